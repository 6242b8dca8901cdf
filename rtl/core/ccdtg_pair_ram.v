// Like ccdtg_ram, for pairs of words that are written one by one and read together.
`default_nettype none

module ccdtg_pair_ram #(
    parameter FIRST_BITS  = 32,
    parameter SECOND_BITS = 24,  // at most FIRST_BITS
    parameter INDEX_BITS  = 9
) (
    input  wire                   clk_i,
    input  wire                   write_i,
    input  wire [INDEX_BITS:0]    write_address_i,  // {pair, word}
    input  wire [FIRST_BITS-1:0]  data_i,
    input  wire                   read_i,
    input  wire [INDEX_BITS-1:0]  read_index_i,
    output reg  [FIRST_BITS-1:0]  first_o,
    output reg  [SECOND_BITS-1:0] second_o
);

    localparam BITS = FIRST_BITS + SECOND_BITS;

    (* no_rw_check *) reg [BITS-1:0] pairs_q [0:(1 << INDEX_BITS) - 1];

    wire [INDEX_BITS-1:0] index = write_address_i[INDEX_BITS:1];

    integer i;
    initial begin
        for (i = 0; i < 1 << INDEX_BITS; i = i + 1) pairs_q[i] = {BITS{1'b0}};
    end

    always @(posedge clk_i) begin
        if (read_i) {second_o, first_o} <= pairs_q[read_index_i];
        if (write_i) begin
            if (write_address_i[0]) begin
                pairs_q[index][BITS-1:FIRST_BITS] <= data_i[SECOND_BITS-1:0];
            end else begin
                pairs_q[index][FIRST_BITS-1:0] <= data_i;
            end
        end
    end

endmodule

`default_nettype wire
