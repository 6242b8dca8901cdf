// Says in which clocks the PHY's bus sample is captured, and makes samples of what comes back.
//
// A pixel's words follow each other gap_i clocks apart: first group A, then group B. A captured
// pixel's marks enter a shift register LATENCY places from its end. A commit that changes the
// latency therefore repeats no sample. tag_o is in step with the cells' words.
`default_nettype none

module ccdtg_capture #(
    parameter       BUS_BITS    = 10,
    parameter       SAMPLE_BITS = 12,    // at least BUS_BITS, unless SPLIT_BUS
    parameter [0:0] SPLIT_BUS   = 1'b0,  // a sample comes as two words, the high half first
    parameter       WORDS       = 2      // the maximum in a pixel, 2 to 6
) (
    input  wire       clk_i,
    input  wire       rst_i,
    input  wire [8:0] clock_i,      // in the pixel, of the first word
    input  wire [3:0] latency_i,    // pixels
    input  wire [8:0] gap_i,        // clocks from one word to the next
    input  wire       narrow_i,     // drop the lowest two bits
    input  wire       a_words_i,    // in group A, less one
    input  wire [1:0] b_words_i,    // in group B, less one
    input  wire       high_only_i,  // on a split bus: every word is the high half of a sample

    input  wire [8:0] pixel_count_i,
    input  wire       first_i,        // the pixel's first clock, when the next three count
    input  wire       keep_a_i,
    input  wire       keep_b_i,
    input  wire       row_end_i,
    input  wire       frame_start_i,  // a pulse: the next captured sample is a frame's first

    // {row end, frame start, an odd word, an even word}, counting from 0. Both: a lone high half.
    output wire [3:0]          tag_o,
    input  wire [3:0]          tag_i,
    // verilator lint_off UNUSEDSIGNAL
    // A split bus may be wider than half a sample.
    input  wire [BUS_BITS-1:0] bus_i,
    // verilator lint_on UNUSEDSIGNAL

    output reg                   valid_o       = 1'b0,
    output reg [SAMPLE_BITS-1:0] sample_o      = {SAMPLE_BITS{1'b0}},
    output reg                   frame_start_o = 1'b0,
    output reg                   row_end_o     = 1'b0
);

    localparam HALF = SAMPLE_BITS / 2;
    localparam [WORDS-2:0] NONE = {WORDS - 1{1'b0}};

    reg             starting_q = 1'b0;
    reg [63:0]      marks_q    = 64'd0;  // 16 marks; the lowest is this pixel's
    reg             due_q      = 1'b0;
    reg [8:0]       gap_q      = 9'd0;
    reg [WORDS-2:0] wanted_q   = NONE;   // of the words still to come, the next in bit 0
    reg             odd_q      = 1'b1;
    reg             starts_q   = 1'b0;
    reg             ends_q     = 1'b0;

    wire [3:0] mark = {row_end_i, starting_q, keep_b_i, keep_a_i};

    wire [4:0] group_b = marks_q[1] ? ~(5'b11110 << b_words_i) : 5'd0;
    // verilator lint_off UNUSEDSIGNAL
    // Only WORDS of them can be wanted.
    wire [4:0] later   = a_words_i ? {group_b[3:0], marks_q[0]} : group_b;
    // verilator lint_on UNUSEDSIGNAL

    wire take_first = due_q & marks_q[0];
    wire take_later = wanted_q[0] & (gap_q == 9'd1);
    wire all_give   = high_only_i | !SPLIT_BUS;

    wire [1:0] lone = {2{high_only_i}};

    assign tag_o = take_first ? {marks_q[3] & (later[WORDS-2:0] == NONE), marks_q[2], lone | 2'b01}
                 : take_later ? {ends_q & (wanted_q >> 1 == NONE), starts_q, lone | {odd_q, !odd_q}}
                 : 4'd0;

    wire [SAMPLE_BITS-1:0] whole;

    generate
        if (SPLIT_BUS) begin : g_halves
            reg [HALF-1:0] high_q = {HALF{1'b0}};

            always @(posedge clk_i) if (tag_i != 4'd0) high_q <= bus_i[HALF-1:0];

            assign whole = WORDS > 2 && tag_i[0] ? {bus_i[HALF-1:0], {HALF{1'b0}}}
                                                 : {high_q, bus_i[HALF-1:0]};
        end else if (SAMPLE_BITS > BUS_BITS) begin : g_padded
            assign whole = {{SAMPLE_BITS - BUS_BITS{1'b0}}, bus_i};
        end else begin : g_whole
            assign whole = bus_i;
        end
    endgenerate

    always @(posedge clk_i) begin
        if (due_q) begin
            gap_q    <= gap_i;
            wanted_q <= later[WORDS-2:0];
            odd_q    <= 1'b1;
            starts_q <= marks_q[2] & !(marks_q[0] & all_give);
            ends_q   <= marks_q[3];
        end else if (wanted_q != NONE) begin
            gap_q <= gap_q - 9'd1;
            if (gap_q == 9'd1) begin
                wanted_q <= wanted_q >> 1;
                if (WORDS > 2) begin
                    gap_q <= gap_i;
                    odd_q <= !odd_q;
                    if (wanted_q[0] & (odd_q | all_give)) starts_q <= 1'b0;
                end
            end
        end
        due_q <= pixel_count_i == clock_i;

        if (first_i) begin
            marks_q <= marks_q >> 4;
            if (keep_a_i | keep_b_i) begin
                marks_q    <= marks_q >> 4 | {60'd0, mark} << {latency_i, 2'b00};
                starting_q <= 1'b0;
            end
        end
        if (frame_start_i) starting_q <= 1'b1;

        valid_o <= 1'b0;
        if (tag_i != 4'd0) begin
            valid_o                    <= tag_i[1] | !SPLIT_BUS;
            {row_end_o, frame_start_o} <= tag_i[3:2];
            sample_o                   <= narrow_i ? whole >> 2 : whole;
        end

        if (rst_i) begin
            starting_q <= 1'b0;
            marks_q    <= 64'd0;
            wanted_q   <= NONE;
            valid_o    <= 1'b0;
        end
    end

endmodule

`default_nettype wire
