// The staged registers other than the cells, and their live copies. A commit takes three clocks,
// so that each value changes just as the first new pixel reaches the stage that uses it.
`default_nettype none

module ccdtg_settings #(
    parameter [0:0] MORE_WORDS = 1'b0  // keep CAPTURE's fields for more than two words in a pixel
) (
    input  wire        clk_i,
    input  wire        rst_i,
    input  wire [4:0]  write_i,  // a bit for each register
    input  wire [29:0] data_i,
    input  wire        commit_i,
    input  wire        apply_i,
    input  wire        apply_late_i,
    output reg  [8:0]  pixel_clocks_o    = 9'd0,
    output reg  [8:0]  sensor_clocks_o   = 9'd0,
    output reg  [8:0]  afe_clocks_o      = 9'd0,
    output reg  [7:0]  serial_clocks_o   = 8'd0,
    output reg  [8:0]  capture_clock_o   = 9'd0,
    output reg  [2:0]  capture_slot_o    = 3'd0,
    output reg  [3:0]  capture_latency_o = 4'd0,
    output reg  [8:0]  capture_gap_o     = 9'd0,
    output reg         capture_narrow_o  = 1'b0,
    output reg  [3:0]  capture_words_o   = 4'd0  // {HIGH_ONLY, B_WORDS, A_WORDS}
);

    reg [8:0]  pixel_clocks_q  = 9'd0;
    reg [8:0]  sensor_clocks_q = 9'd0;
    reg [8:0]  afe_clocks_q    = 9'd0;
    reg [7:0]  serial_clocks_q = 8'd0;
    reg [29:0] capture_q       = 30'd0;

    always @(posedge clk_i) begin
        if (commit_i) pixel_clocks_o <= pixel_clocks_q;
        if (apply_i) begin
            sensor_clocks_o   <= sensor_clocks_q;
            afe_clocks_o      <= afe_clocks_q;
            serial_clocks_o   <= serial_clocks_q;
            capture_clock_o   <= capture_q[11:3];
            capture_latency_o <= capture_q[15:12];
        end
        if (apply_late_i) begin
            capture_slot_o   <= capture_q[2:0];
            capture_gap_o    <= capture_q[24:16];
            capture_narrow_o <= capture_q[25];
            if (MORE_WORDS) capture_words_o <= capture_q[29:26];
        end

        if (write_i != 5'd0) begin
            if (write_i[0]) pixel_clocks_q  <= data_i[8:0];
            if (write_i[1]) sensor_clocks_q <= data_i[8:0];
            if (write_i[2]) afe_clocks_q    <= data_i[8:0];
            if (write_i[3]) serial_clocks_q <= data_i[7:0];
            if (write_i[4]) capture_q       <= data_i;
        end

        if (rst_i) pixel_clocks_o <= 9'd0;
    end

endmodule

`default_nettype wire
