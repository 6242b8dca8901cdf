// The core's only asynchronous crossing: a one-clock pulse for each rising edge of async_i, which
// must stay high, and low, for two clocks. Declare the path to sync_q[0] false.
`default_nettype none

module ccdtg_sync_rise (
    input  wire clk_i,
    input  wire async_i,
    output wire rise_o
);

    (* ASYNC_REG = "TRUE" *) reg [2:0] sync_q = 3'b111;

    always @(posedge clk_i) sync_q <= {sync_q[1:0], async_i};

    assign rise_o = sync_q[1] & !sync_q[2];

endmodule

`default_nettype wire
