// Holds a synchronous reset from power-up, and until good_i has been high for a while.
`default_nettype none

module ccdtg_reset #(
    parameter integer CLOCKS_LOG2 = 4  // of that while
) (
    input  wire clk_i,
    input  wire good_i,  // asynchronous
    output wire rst_o
);
    (* ASYNC_REG = "TRUE" *) reg [1:0] good_q = 2'b00;
    reg [CLOCKS_LOG2:0] count_q = {CLOCKS_LOG2 + 1{1'b0}};

    assign rst_o = !count_q[CLOCKS_LOG2];

    always @(posedge clk_i) begin
        good_q <= {good_q[0], good_i};
        if (rst_o)      count_q <= count_q + 1'b1;
        if (!good_q[1]) count_q <= {CLOCKS_LOG2 + 1{1'b0}};
    end
endmodule

`default_nettype wire
