// Turns requests on a UART into bus accesses, and answers each. docs/link.md has the frame.
// A request that is damaged gets no answer and does nothing. One that repeats the last sequence
// number is answered again, but never written twice. The link is deaf while it answers,
// which it does at the request's own rate.
`default_nettype none

module ccdtg_link #(
    parameter integer BIT_CLOCKS      = 104,  // clocks in a bit on the UART
    parameter integer FAST_SIXTEENTHS = 0,    // as in ccdtg_uart_rx
    parameter [0:0]   BLOCKS          = 1'b0  // a block follows the reply to a read from 0xb000 up
) (
    input  wire        clk_i,
    input  wire        rst_i,
    input  wire        rx_i,
    output wire        tx_o,
    // An access begins with one clock of start_o, and its fields stand until done_i.
    output reg         start_o,
    output wire        write_o,
    output wire [15:0] address_o,
    output wire [31:0] wdata_o,
    input  wire        done_i,
    input  wire        refused_i,
    input  wire [31:0] rdata_i,
    // A block's words come from a memory, which has two clocks to answer.
    output reg         in_block_o,
    output reg  [9:0]  block_address_o,
    input  wire [31:0] block_data_i
);
    // The fields fill all of the first 7 bytes and 5 bits of the next. The CRC follows.
    localparam [6:0] FIELD_BITS = 7'd54, FRAME_BITS = 7'd70;
    localparam [15:0] POLYNOMIAL = 16'h1021, REQUEST_SEED = 16'hffff, REPLY_SEED = 16'h1d0f;
    localparam [31:0] BLOCK_POLYNOMIAL = 32'hedb88320;
    localparam [1:0] HUNT = 2'd0, RECEIVE = 2'd1, ACCESS = 2'd2, REPLY = 2'd3;

    reg [1:0] state_q;
    reg [53:0] fields_q;  // {refused, write, sequence[5:0], address[15:2], data}, sent from the top
    reg [15:0] crc_q;
    reg [6:0] count_q;
    reg [5:0] last_sequence_q;
    reg last_refused_q;
    reg fast_q;
    reg block_due_q;
    reg [10:0] words_left_q;  // less one; -1 during the block's CRC, and -2 after it
    reg [4:0] block_bit_q;
    reg [31:0] block_crc_q;
    reg block_tx_q;

    wire rx_fast, rx_bit, rx_first, rx_rest, rx_stop, tx_marker, tx_taken, tx_stop;
    wire replying = state_q == REPLY;
    wire in_fields = count_q < FIELD_BITS;
    wire whole = count_q == FRAME_BITS;
    wire tx_bit = in_fields ? fields_q[53] : crc_q[15];
    wire line_bit = replying ? tx_bit : rx_bit;
    wire shift = replying ? tx_taken && !tx_marker && !in_block_o : state_q == RECEIVE && rx_rest;
    wire begins = !state_q[1] && rx_first && rx_bit;
    wire [5:0] sequence_number = fields_q[51:46];
    wire repeated = write_o && sequence_number == last_sequence_q;
    wire block_ends = words_left_q[10] && !words_left_q[0];
    wire goes_on = block_due_q && !block_ends;
    reg answered_q;

    assign write_o = fields_q[52];
    assign address_o = {fields_q[45:32], 2'b00};
    assign wdata_o = fields_q[31:0];

    ccdtg_uart_rx #(.BIT_CLOCKS(BIT_CLOCKS), .FAST_SIXTEENTHS(FAST_SIXTEENTHS)) receiver (
        .clk_i(clk_i), .rst_i(rst_i), .rx_i(rx_i), .fast_o(rx_fast),
        .bit_o(rx_bit), .first_o(rx_first), .rest_o(rx_rest), .stop_o(rx_stop)
    );

    ccdtg_uart_tx #(.BIT_CLOCKS(BIT_CLOCKS), .FAST_SIXTEENTHS(FAST_SIXTEENTHS)) transmitter (
        .clk_i(clk_i), .rst_i(rst_i), .send_i(replying), .fast_i(fast_q),
        .bit_i(in_block_o ? block_tx_q : tx_marker ? count_q == 7'd0 : tx_bit),
        .marker_o(tx_marker), .taken_o(tx_taken), .stop_o(tx_stop), .tx_o(tx_o)
    );

    always @(posedge clk_i) begin
        if (in_block_o) begin
            block_tx_q <= words_left_q[10] ? !block_crc_q[0] : block_data_i[block_bit_q];
            if (tx_taken) begin
                block_crc_q <= block_crc_q >> 1
                    ^ (!words_left_q[10] && block_crc_q[0] != block_tx_q ? BLOCK_POLYNOMIAL : 32'd0);
                block_bit_q <= block_bit_q + 5'd1;
                if (&block_bit_q) begin
                    block_address_o <= block_address_o + 10'd1;
                    words_left_q <= words_left_q - 11'd1;
                end
            end
        end
        if (replying && tx_stop && whole) in_block_o <= goes_on;
        if (start_o) begin
            block_due_q <= BLOCKS && !write_o && address_o[15:12] == 4'hb;
            block_address_o <= address_o[11:2];
            words_left_q <= {1'b0, wdata_o[9:0]};
            block_bit_q <= 5'd0;
            block_crc_q <= 32'hffffffff;
        end
        if (rst_i) begin
            in_block_o <= 1'b0;
            block_due_q <= 1'b0;
            words_left_q <= 11'd0;
        end
    end

    always @(posedge clk_i) begin
        start_o <= 1'b0;
        answered_q <= done_i;
        if (shift) begin
            count_q <= count_q + 7'd1;
            crc_q <= {crc_q[14:0], 1'b0} ^ (crc_q[15] != line_bit ? POLYNOMIAL : 16'd0);
            if (in_fields) begin
                fields_q <= {fields_q[52:0], rx_bit};
            end
        end
        if (done_i) begin
            last_refused_q <= refused_i;
            if (!write_o) begin
                fields_q[31:0] <= rdata_i;
            end
        end

        if (begins) begin
            state_q <= RECEIVE;
            count_q <= 7'd0;
            crc_q <= REQUEST_SEED;
        end else if (state_q == RECEIVE && rx_stop && (whole || !rx_bit)) begin
            state_q <= HUNT;
            if (rx_bit && crc_q == 16'd0) begin
                state_q <= ACCESS;
                start_o <= !repeated;
                answered_q <= repeated;
                last_sequence_q <= sequence_number;
                fast_q <= rx_fast;
            end
        end else if (answered_q) begin
            state_q <= REPLY;
            count_q <= 7'd0;
            crc_q <= REPLY_SEED;
            fields_q[53] <= last_refused_q;
        end else if (replying && tx_stop && whole && !goes_on) begin
            state_q <= HUNT;
        end

        if (rst_i) begin
            state_q <= HUNT;
            start_o <= 1'b0;
            answered_q <= 1'b0;
            last_sequence_q <= 6'd0;
            last_refused_q <= 1'b1;
            fast_q <= 1'b0;
        end
    end
endmodule

`default_nettype wire
