// Carries a steady flow of words between two clocks from one PLL, whose phase is unknown but does
// not change. Only the start of the flow is synchronised. From then on the reader follows the
// writer round a ring of four words, between 1.5 and 3 words behind.
`default_nettype none

module ccdtg_ecp5_crossing #(
    parameter WIDTH       = 8,
    parameter READ_CLOCKS = 1  // of read_clk_i to a word: 1 or 2
) (
    input  wire             write_clk_i,
    input  wire             running_i,
    input  wire             write_i,  // at the pace at which words are read
    input  wire [WIDTH-1:0] data_i,

    input  wire             read_clk_i,
    output reg              flowing_o = 1'b0,
    output reg              fresh_o   = 1'b0,          // data_o has just changed
    output reg  [WIDTH-1:0] data_o    = {WIDTH{1'b0}}  // zero unless flowing_o
);
    // Flip-flops, so that the timing report shows the paths between the clocks.
    (* mem2reg *) reg [WIDTH-1:0] ring [0:3];

    reg [1:0] head_q    = 2'd0;
    reg [1:0] tail_q    = 2'd0;
    reg       started_q = 1'b0;
    reg       turn_q    = 1'b0;
    (* ASYNC_REG = "TRUE" *) reg [READ_CLOCKS:0] seen_q = {READ_CLOCKS + 1{1'b0}};

    wire reads = READ_CLOCKS == 1 ? seen_q[1] : turn_q;

    always @(posedge write_clk_i) begin
        if (write_i) begin
            ring[head_q] <= data_i;
            head_q       <= head_q + 2'd1;
            started_q    <= 1'b1;
        end
        if (!running_i) begin
            head_q    <= 2'd0;
            started_q <= 1'b0;
        end
    end

    always @(posedge read_clk_i) begin
        seen_q    <= {seen_q[READ_CLOCKS-1:0], started_q};
        turn_q    <= seen_q[1] && !turn_q;
        flowing_o <= seen_q[READ_CLOCKS];
        fresh_o   <= reads;
        if (reads) begin
            data_o <= ring[tail_q];
            tail_q <= tail_q + 2'd1;
        end
        if (!seen_q[READ_CLOCKS]) begin
            data_o <= {WIDTH{1'b0}};
            tail_q <= 2'd0;
        end
    end
endmodule

`default_nettype wire
