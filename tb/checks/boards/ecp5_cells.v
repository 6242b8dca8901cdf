// The ECP5's gearing cells, for which Yosys has no models. The order of the bits and the latencies
// are those of Lattice's simulation models; the rest is as simple as it can be.
`default_nettype none

module ECLKBRIDGECS (input wire CLK0, CLK1, SEL, output wire ECSOUT);
    assign ECSOUT = SEL ? CLK1 : CLK0;
endmodule

module ECLKSYNCB (input wire ECLKI, STOP, output wire ECLKO);
    reg stopped_q = 1'b0;
    always @(negedge ECLKI) stopped_q <= STOP;
    assign ECLKO = ECLKI && !stopped_q;
endmodule

// Each cell counts for itself, and the gearboxes power up out of step with the divider, so that
// only a reset brings them together.
module ccdtg_ecp5_count #(parameter [0:0] FIRST = 1'b0) (
    input wire clk_i, rst_i, output reg takes_o = FIRST
);
    always @(posedge clk_i or posedge rst_i) takes_o <= !rst_i && !takes_o;
endmodule

module CLKDIVF #(parameter DIV = "2.0") (input wire CLKI, RST, ALIGNWD, output reg CDIVX = 1'b0);
    wire takes;
    ccdtg_ecp5_count #(.FIRST(1'b1)) count (.clk_i(CLKI), .rst_i(RST), .takes_o(takes));
    always @(posedge CLKI or posedge RST) CDIVX <= !RST && takes;
endmodule

// D0 reaches Q 5 ECLK after the SCLK edge that took it.
module ODDRX2F (input wire SCLK, ECLK, RST, D0, D1, D2, D3, output reg Q = 1'b0);
    reg [3:0] taken_q = 4'd0;
    reg [9:0] queue_q = 10'd0;
    wire      takes;
    ccdtg_ecp5_count count (.clk_i(ECLK), .rst_i(RST), .takes_o(takes));
    always @(posedge SCLK) taken_q <= {D3, D2, D1, D0};
    always @(posedge ECLK or negedge ECLK) begin
        queue_q <= ECLK && takes ? {1'b0, taken_q, queue_q[5:1]} : queue_q >> 1;
        Q       <= queue_q[0] && !RST;
    end
endmodule

// Q0 shows, from an SCLK edge, the sample of 3 ECLK before.
module IDDRX2F (input wire SCLK, ECLK, RST, ALIGNWD, D, output reg Q0, Q1, Q2, Q3);
    reg [5:0] samples_q = 6'd0;
    reg [3:0] word_q    = 4'd0;
    wire      takes;
    ccdtg_ecp5_count count (.clk_i(ECLK), .rst_i(RST), .takes_o(takes));
    always @(posedge ECLK or negedge ECLK) samples_q <= {D, samples_q[5:1]};
    always @(posedge ECLK) if (takes) word_q <= samples_q[3:0];
    always @(posedge SCLK) {Q3, Q2, Q1, Q0} <= word_q;
endmodule

module OBZ (input wire I, T, output wire O);
    assign O = T ? 1'bz : I;
endmodule

`default_nettype wire
