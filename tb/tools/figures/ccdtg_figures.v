// Records a few pixels of ccdtg_adc for the figure that +figure= names: cell, capture or commit.
// As the host, it loads first.hex, and for the commit then second.hex.
`timescale 1ps / 1ps
`default_nettype none

module ccdtg_figures;
    localparam CLOCK_PS = 20000, OUTPUT_DELAY_PS = 20000;  // as figures.ini has them
    localparam RG_GATE = 2, KEEP_A = 18;                   // bits of a step
    localparam [3:0] END = 4'd0, WRITE = 4'd2, COMMIT = 4'd3;

    reg         clk = 1'b1, clk_fast = 1'b1, rst = 1'b1, valid = 1'b0;
    reg  [15:0] address = 16'd0;
    reg  [31:0] data = 32'd0;
    reg  [11:0] code = 12'd0, d = 12'd0;
    reg  [31:0] image [0:1023];
    reg  [63:0] figure;
    wire        ready, afe_clk;

    initial forever #(CLOCK_PS / 16) clk_fast = !clk_fast;
    initial forever #(CLOCK_PS / 2) clk = !clk;

    ccdtg_adc top (
        .clk_i(clk), .clk_fast_i(clk_fast), .clk_gear_i(1'b0), .rst_i(rst), .boot_i(1'b0),
        .trigger_i(1'b0), .s_axil_awaddr_i(address), .s_axil_awvalid_i(valid),
        .s_axil_awready_o(ready), .s_axil_wdata_i(data), .s_axil_wstrb_i(4'hf),
        .s_axil_wvalid_i(valid), .s_axil_bready_i(1'b1), .s_axil_araddr_i(16'd0),
        .s_axil_arvalid_i(1'b0), .s_axil_rready_i(1'b1), .m_axis_tready_i(1'b1),
        .afe_clk_o(afe_clk), .d_i({4'd0, d})
    );

    // The ADC counts its conversions, so that a figure shows which one is captured.
    always @(posedge afe_clk) begin
        code <= (code + 12'd1) % 12'd100;
        d    <= 12'bx;
        d    <= #OUTPUT_DELAY_PS code;
    end

    task write(input [15:0] to, input [31:0] word);
        begin
            @(negedge clk) {address, data, valid} = {to, word, 1'b1};
            wait (ready);
            @(posedge clk) valid <= 1'b0;
            repeat (2) @(posedge clk);
        end
    endtask

    // A plain ADC's image has no serial frames.
    task load(input [79:0] name);
        integer at, i;
        begin
            $readmemh(name, image);
            for (at = 1; image[at][31:28] != END; at = at + 1) begin
                if (image[at][31:28] == WRITE) begin
                    for (i = 0; i < image[at][27:16]; i = i + 1) begin
                        write(image[at][15:0] + 4 * i, image[at + 1 + i]);
                    end
                    at = at + i;
                end else if (image[at][31:28] == COMMIT) begin
                    write(16'h0008, 32'd1);
                    wait (!top.core.commit_pending);
                end
            end
        end
    endtask

    initial begin
        if (!$value$plusargs("figure=%s", figure)) $fatal(1, "give +figure=NAME");
        #(4 * CLOCK_PS) rst = 1'b0;
        load("first.hex");
        if (figure == "commit") begin
            wait (top.m_axis_tvalid_o);
            load("second.hex");
        end
    end

    // Each recording ends a fixed time after its event, and the figure shows that end.
    initial begin
        $dumpfile("figure.vcd");
        $dumpvars(0, ccdtg_figures);
        wait (top.running_o);
        case (figure)
            "cell":    @(posedge top.core.step[RG_GATE]) #(8 * CLOCK_PS);
            "capture": @(posedge top.core.step[KEEP_A]) #(29 * CLOCK_PS);
            "commit":  @(posedge top.core.commit) #(14 * CLOCK_PS);
            default:   $fatal(1, "there is no figure %0s", figure);
        endcase
        $finish;
    end

    initial #(100000 * CLOCK_PS) $fatal(1, "the figure's event did not come");
endmodule

`default_nettype wire
