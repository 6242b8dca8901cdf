// The LM98503 model finds the fault in my_timing.v. Run with +mended to see it pass.
//
//     $ verilator --binary --top-module bench -F $(pkg-config --variable=dpidir ccdtg)/files.f \
//           bench.sv my_timing.v $(pkg-config --variable=libdir ccdtg)/libccdtg.a
//     $ obj_dir/Vbench
`timescale 1ns / 1ps

module bench;
    logic      tick = 1'b0;
    wire       clk, shp, shd;
    wire [9:0] d;
    real       vin;

    initial forever #2.5 tick = !tick;
    assign vin = clk ? 1.25 : 1.5;  // 250 mV of video

    my_timing timing (
        .tick_i(tick), .mended_i($test$plusargs("mended") != 0), .clk_o(clk), .shp_o(shp), .shd_o(shd)
    );

    // verilator lint_off PINCONNECTEMPTY
    // Nothing is read back here.
    ccdtg_lm98503_model #(.SETTINGS("run.ideal=yes"), .USE_ERROR(1'b0)) afe (
        .clk, .shp, .shd, .bol(1'b0), .blkclp(1'b0), .aclp(1'b0), .reset(1'b0),
        .ce_n(1'b1), .sclk(1'b0), .sdi(1'b0), .sdo(), .vin, .aux_in(0.0), .d
    );
    // verilator lint_on PINCONNECTEMPTY

    initial begin
        repeat (20) @(negedge clk);
        $display("code %0d, broken rules %0d", d, afe.errors);
        $finish;
    end
endmodule
