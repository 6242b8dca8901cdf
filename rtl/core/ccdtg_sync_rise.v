// The core's only asynchronous crossing: a one-clock pulse for each rising edge of async_i, which
// must stay high, and low, for two clocks. Declare the path to caught_q false.
`default_nettype none

module ccdtg_sync_rise (
    input  wire clk_i,
    input  wire async_i,
    output wire rise_o
);

    (* ASYNC_REG = "TRUE" *) reg caught_q  = 1'b1;
    (* ASYNC_REG = "TRUE" *) reg settled_q = 1'b1;
    reg                          before_q  = 1'b1;

    always @(posedge clk_i) begin
        before_q  <= settled_q;
        settled_q <= caught_q;
        caught_q  <= async_i;
    end

    assign rise_o = settled_q & !before_q;

endmodule

`default_nettype wire
