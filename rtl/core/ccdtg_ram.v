// Block RAM with one write port and one read port. data_o follows a read by one clock, and holds.
// No user reads a word in the clock that writes it, so the tools need not order the two.
`default_nettype none

module ccdtg_ram #(
    parameter WIDTH        = 16,  // bits
    parameter ADDRESS_BITS = 8
) (
    input  wire                    clk_i,
    input  wire                    write_i,
    input  wire [ADDRESS_BITS-1:0] write_address_i,
    input  wire [WIDTH-1:0]        data_i,
    input  wire                    read_i,
    input  wire [ADDRESS_BITS-1:0] read_address_i,
    output reg  [WIDTH-1:0]        data_o = {WIDTH{1'b0}}
);

    (* no_rw_check *) reg [WIDTH-1:0] words_q [0:(1 << ADDRESS_BITS) - 1];

    integer i;
    initial begin
        for (i = 0; i < 1 << ADDRESS_BITS; i = i + 1) words_q[i] = {WIDTH{1'b0}};
    end

    always @(posedge clk_i) begin
        if (read_i)  data_o <= words_q[read_address_i];
        if (write_i) words_q[write_address_i] <= data_i;
    end

endmodule

`default_nettype wire
