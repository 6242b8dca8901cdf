// One AXI channel: what is offered stays, unchanged, until it is taken, and a reset withdraws it.
// That is proved of a channel that the core drives, and assumed of one that the host drives.
`default_nettype none

module ccdtg_prove_channel #(
    parameter       WIDTH     = 1,
    parameter [0:0] FROM_HOST = 1'b0
) (
    input wire             clk_i, rst_i, valid_i, ready_i,
    input wire [WIDTH-1:0] payload_i
);

    reg             fresh_q   = 1'b1;  // after power-up or a reset
    reg             stalled_q = 1'b0;
    reg [WIDTH-1:0] payload_q = {WIDTH{1'b0}};

    always @(posedge clk_i) begin
        fresh_q   <= rst_i;
        stalled_q <= valid_i & !ready_i & !rst_i;
        payload_q <= payload_i;
    end

    wire holds = !stalled_q || (valid_i && payload_i == payload_q);

    generate
        if (FROM_HOST) begin : g_host
            always @* assume (holds || rst_i);
            wire unused = fresh_q;
        end else begin : g_core
            always @* begin
                assert (holds);
                assert (!(fresh_q && valid_i));
                cover (stalled_q && ready_i && payload_i != {WIDTH{1'b0}});
            end
        end
    endgenerate

endmodule

`default_nettype wire
