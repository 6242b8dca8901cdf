// Turns requests into bus accesses, and answers each. docs/link.md has the frame. A request that is
// damaged gets no answer and does nothing. One that repeats the last sequence number is answered
// again, but never written twice. From a valid request to the end of its answer, input is ignored.
`default_nettype none

module ccdtg_link (
    input  wire        clk_i,
    input  wire        rst_i,
    input  wire        rx_bit_i,  // these four as in ccdtg_uart_rx
    input  wire        rx_first_i,
    input  wire        rx_rest_i,
    input  wire        rx_stop_i,
    output wire        busy_o,    // deaf
    input  wire        free_i,    // an access and its answer may begin
    output reg         tx_valid_o,
    output wire [7:0]  tx_byte_o,
    input  wire        tx_ready_i,
    // An access begins with one clock of start_o, and its fields stand until done_i.
    output reg         start_o,
    output wire        write_o,
    output wire [15:0] address_o,
    output wire [31:0] wdata_o,
    input  wire        low_i,     // takes the low half of rdata_i, with done_i or before it
    input  wire        done_i,    // takes the high half
    input  wire        refused_i,
    input  wire [31:0] rdata_i
);
    // As {bytes, bits of the seven in the next}: the fields, and the frame with their CRC.
    localparam [6:0]  FIELDS = {4'd7, 3'd5}, FRAME = {4'd10, 3'd0};
    localparam [15:0] POLYNOMIAL = 16'h1021, REQUEST_SEED = 16'hffff, REPLY_SEED = 16'h1d0f;
    localparam [2:0]  HUNT = 3'd0, RECEIVE = 3'd1, DUE = 3'd4, ACCESS = 3'd5, REPLY = 3'd6;

    reg [2:0]  state_q;
    // {refused, write, sequence[5:0], address[15:2], data}. A reply goes round from the top, so
    // that each of its bytes comes to lie at the bottom.
    reg [53:0] fields_q;
    reg [15:0] crc_q;
    reg [6:0]  count_q;
    reg [5:0]  last_sequence_q;
    reg        last_refused_q;
    reg        answered_q;

    wire       replying  = state_q == REPLY;
    wire       in_fields = count_q < FIELDS;
    wire       whole     = count_q == FRAME;
    wire       byte_ends = count_q[2:1] == 2'b11;
    wire       line_bit  = !replying ? rx_bit_i : in_fields ? fields_q[53] : crc_q[15];
    wire       shift     = replying ? !tx_valid_o : state_q == RECEIVE && rx_rest_i;
    wire [5:0] number    = fields_q[51:46];
    wire       repeated  = write_o && number == last_sequence_q;

    assign busy_o    = state_q[2];
    assign write_o   = fields_q[52];
    assign address_o = {fields_q[45:32], 2'b00};
    assign wdata_o   = fields_q[31:0];
    assign tx_byte_o = {fields_q[0], fields_q[1], fields_q[2], fields_q[3], fields_q[4], fields_q[5],
                        fields_q[6], count_q[6:3] == 4'd1};

    always @(posedge clk_i) begin
        start_o    <= 1'b0;
        answered_q <= done_i;
        if (tx_ready_i) tx_valid_o <= 1'b0;
        if (shift) begin
            count_q    <= count_q + (byte_ends ? 7'd2 : 7'd1);
            tx_valid_o <= replying && byte_ends;
            crc_q      <= {crc_q[14:0], 1'b0} ^ (crc_q[15] != line_bit ? POLYNOMIAL : 16'd0);
            if (in_fields || replying) fields_q <= {fields_q[52:0], line_bit};
        end
        if (done_i)             last_refused_q  <= refused_i;
        if (low_i && !write_o)  fields_q[15:0]  <= rdata_i[15:0];
        if (done_i && !write_o) fields_q[31:16] <= rdata_i[31:16];

        if (!busy_o && rx_first_i && rx_bit_i) begin
            state_q <= RECEIVE;
            count_q <= 7'd0;
            crc_q   <= REQUEST_SEED;
        end else if (state_q == RECEIVE && rx_stop_i && (whole || !rx_bit_i)) begin
            state_q <= rx_bit_i && crc_q == 16'd0 ? DUE : HUNT;
        end else if (state_q == DUE && free_i) begin
            state_q         <= ACCESS;
            start_o         <= !repeated;
            answered_q      <= repeated;
            last_sequence_q <= number;
        end else if (answered_q) begin
            state_q      <= REPLY;
            count_q      <= 7'd0;
            crc_q        <= REPLY_SEED;
            fields_q[53] <= last_refused_q;
        end else if (tx_valid_o && tx_ready_i && whole) begin
            state_q <= HUNT;
        end

        if (rst_i) begin
            state_q         <= HUNT;
            tx_valid_o      <= 1'b0;
            start_o         <= 1'b0;
            answered_q      <= 1'b0;
            last_sequence_q <= 6'd0;
            last_refused_q  <= 1'b1;
        end
    end
endmodule

`default_nettype wire
