// Keeps one piece, of up to 2048 samples, of one row of the next frame on the video stream.
// A read takes a clock, and gives two neighbouring samples.
`default_nettype none

module ccdtg_line_buffer #(
    parameter integer BITS = 12  // in a sample
) (
    input  wire        clk_i,
    input  wire        rst_i,
    input  wire        valid_i,
    input  wire        frame_start_i,
    input  wire        row_end_i,
    input  wire [BITS-1:0] sample_i,
    input  wire        arm_i,
    input  wire [15:0] row_i,
    input  wire [ 7:0] piece_i,
    output wire        busy_o,
    output reg         last_o,     // the piece holds the end of the row
    output reg         missing_o,  // the frame has no such row, or the row no such piece
    output reg  [10:0] index_o,    // of the piece's last sample
    input  wire [ 9:0] pair_i,
    output reg  [BITS-1:0] even_o,
    output reg  [BITS-1:0] odd_o
);
    // Samples are read only once they stand still, so no read meets a write.
    (* no_rw_check *) reg [BITS-1:0] evens[0:1023];
    (* no_rw_check *) reg [BITS-1:0] odds[0:1023];
    reg [15:0] rows_left_q;
    reg [7:0] pieces_left_q;
    reg armed_q, in_frame_q;

    wire takes = valid_i && armed_q && (in_frame_q || frame_start_i);
    wire in_row = rows_left_q == 16'd0;
    wire in_piece = pieces_left_q == 8'd0;
    wire full = &index_o;

    assign busy_o = armed_q;

    always @(posedge clk_i) begin
        if (armed_q && !index_o[0]) begin
            evens[index_o[10:1]] <= sample_i;
        end
        if (armed_q && index_o[0]) begin
            odds[index_o[10:1]] <= sample_i;
        end
        even_o <= evens[pair_i];
        odd_o <= odds[pair_i];

        if (takes) begin
            in_frame_q <= 1'b1;
            if (in_frame_q && frame_start_i) begin
                armed_q <= 1'b0;
                missing_o <= 1'b1;
            end else if (!in_row) begin
                rows_left_q <= rows_left_q - {15'd0, row_end_i};
            end else if (row_end_i || (full && in_piece)) begin
                armed_q <= 1'b0;
                last_o <= row_end_i;
                missing_o <= !in_piece;
            end else begin
                index_o <= index_o + 11'd1;
                pieces_left_q <= pieces_left_q - {7'd0, full};
            end
        end
        if (arm_i || rst_i) begin
            armed_q <= !rst_i;
            in_frame_q <= 1'b0;
            last_o <= 1'b0;
            missing_o <= rst_i;
            index_o <= 11'd0;
            rows_left_q <= row_i;
            pieces_left_q <= piece_i;
        end
    end
endmodule

`default_nettype wire
