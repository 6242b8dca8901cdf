// Somebody's own timing generator for an LM98503: 12 ticks of 5 ns make a pixel.
// The planted fault: SHD falls 2 ticks after CLK rises, and the datasheet wants 14 ns.
`timescale 1ns / 1ps
`default_nettype none

module my_timing (
    input  wire tick_i,
    input  wire mended_i,
    output reg  clk_o,
    output reg  shp_o,
    output reg  shd_o
);

    reg [3:0] count_q;

    initial {count_q, clk_o, shp_o, shd_o} = {4'd0, 1'b0, 1'b1, 1'b1};

    always @(posedge tick_i) begin
        count_q <= count_q == 4'd11 ? 4'd0 : count_q + 4'd1;
        clk_o   <= count_q < 4'd6;
        shp_o   <= count_q != 4'd10;
        shd_o   <= count_q != (mended_i ? 4'd4 : 4'd2);
    end

endmodule

`default_nettype wire
