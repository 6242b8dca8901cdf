// Makes the edge clock and the gear clock of the ECP5's gearboxes. Each gearbox counts edge clocks
// by itself, so after every PLL lock all are reset together while the edge clock stands still.
`default_nettype none

module ccdtg_ecp5_gear_clocks (
    input  wire clk_i,
    input  wire clk_fast_i,
    input  wire locked_i,  // asynchronous
    output wire clk_edge_o,
    output wire clk_gear_o,
    output reg  gear_rst_o = 1'b0,
    output reg  ready_o    = 1'b0
);
    // In steps of 16 clocks. The first two let the pins be released before the clock stops.
    localparam [2:0] STOP = 3'd2, RESET = 3'd3, RELEASE = 3'd4, READY = 3'd7;

    (* ASYNC_REG = "TRUE" *) reg [1:0] locked_q = 2'b00;
    reg [6:0] count_q = 7'd0;
    reg       stop_q  = 1'b0;

    wire [2:0] step = count_q[6:4];
    wire       bridged;

    always @(posedge clk_i) begin
        locked_q   <= {locked_q[0], locked_i};
        stop_q     <= step >= STOP && step <= RELEASE;
        gear_rst_o <= step == RESET;
        ready_o    <= step == READY;
        if (step != READY) count_q <= count_q + 7'd1;
        if (!locked_q[1])  count_q <= 7'd0;
    end

    // verilator lint_off PINCONNECTEMPTY
    // The bridge takes the edge clock to both sides of the chip. No constant can reach its CLK1.
    ECLKBRIDGECS bridge (.CLK0(clk_fast_i), .CLK1(), .SEL(1'b0), .ECSOUT(bridged));
    // verilator lint_on PINCONNECTEMPTY
    ECLKSYNCB stopper (.ECLKI(bridged), .STOP(stop_q), .ECLKO(clk_edge_o));
    CLKDIVF #(.DIV("2.0")) divider (
        .CLKI(clk_edge_o), .RST(gear_rst_o), .ALIGNWD(1'b0), .CDIVX(clk_gear_o)
    );
endmodule

`default_nettype wire
