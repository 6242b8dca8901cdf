// Says in which clocks the PHY's sample of the bus is kept, and makes samples of what comes back.
//
// A kept pixel's marks enter a shift register LATENCY places from its end. A commit that changes
// the latency therefore repeats no sample. tag_o is in step with the cells' words.
`default_nettype none

module ccdtg_capture #(
    parameter [0:0] SPLIT_BUS = 1'b0  // words A and B are the high and low six bits of one sample
) (
    input  wire        clk_i,
    input  wire        rst_i,
    input  wire [8:0]  clock_i,    // in the pixel, of word A
    input  wire [3:0]  latency_i,  // pixels
    input  wire [8:0]  gap_i,      // clocks from word A to word B
    input  wire        narrow_i,   // drop the lowest two bits

    input  wire [8:0]  pixel_count_i,
    input  wire        first_i,        // the pixel's first clock, when the next three count
    input  wire        keep_a_i,
    input  wire        keep_b_i,
    input  wire        row_end_i,
    input  wire        frame_start_i,  // a pulse: the next kept sample is a frame's first

    output wire [3:0]  tag_o,  // {row end, frame start, word B, word A}
    input  wire [3:0]  tag_i,
    input  wire [9:0]  bus_i,

    output reg         valid_o       = 1'b0,
    output reg  [11:0] sample_o      = 12'd0,
    output reg         frame_start_o = 1'b0,
    output reg         row_end_o     = 1'b0
);

    reg        starting_q = 1'b0;
    reg [63:0] marks_q    = 64'd0;  // 16 tags; the lowest is this pixel's
    reg        due_q      = 1'b0;
    reg [8:0]  gap_q      = 9'd0;
    reg [2:0]  b_marks_q  = 3'd0;   // {row end, frame start, pending}
    reg [5:0]  high_q     = 6'd0;

    wire [3:0] mark = {row_end_i, starting_q, keep_b_i, keep_a_i};

    wire take_a  = due_q & marks_q[0];
    wire take_b  = b_marks_q[0] & (gap_q == 9'd1);
    wire a_gives = marks_q[0] & !SPLIT_BUS;

    assign tag_o = take_a ? {marks_q[3] & !marks_q[1], marks_q[2], 2'b01}
                 : take_b ? {b_marks_q[2:1], 2'b10} : 4'd0;

    wire [11:0] whole = SPLIT_BUS ? {high_q, bus_i[5:0]} : {2'd0, bus_i};

    always @(posedge clk_i) begin
        if (due_q) begin
            gap_q     <= gap_i;
            b_marks_q <= {marks_q[3], marks_q[2] & !a_gives, marks_q[1]};
        end else if (b_marks_q[0]) begin
            gap_q        <= gap_q - 9'd1;
            b_marks_q[0] <= !take_b;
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
            high_q                     <= bus_i[5:0];
        end

        if (rst_i) begin
            starting_q <= 1'b0;
            marks_q    <= 64'd0;
            b_marks_q  <= 3'd0;
            valid_o    <= 1'b0;
        end
    end

endmodule

`default_nettype wire
