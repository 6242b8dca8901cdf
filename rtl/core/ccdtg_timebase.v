// Counts the core clocks of a pixel, and of the two shorter periods that divide it.
//
// Four strobes come in consecutive clocks, once a pixel: fetch, choose, load, first. `load` is a
// pixel's last clock and `first` is the next pixel's first. At two clocks a pixel they overlap.
`default_nettype none

module ccdtg_timebase (
    input  wire       clk_i,
    input  wire       rst_i,
    input  wire [8:0] pixel_clocks_i,   // less one; may change as `choose` ends. 0 acts as 1
    input  wire [8:0] sensor_clocks_i,  // less one; may change as `load` ends
    input  wire [8:0] afe_clocks_i,     // likewise
    output wire       fetch_o,
    output reg        choose_o       = 1'b0,
    output reg        load_o         = 1'b0,
    output reg        first_o        = 1'b0,
    output reg  [8:0] pixel_count_o  = 9'd0,
    output reg  [8:0] sensor_count_o = 9'd0,
    output reg  [8:0] afe_count_o    = 9'd0,
    output reg        sensor_first_o = 1'b0  // in the pixel's first sensor period
);

    reg [8:0] lead_q = 9'd0;  // two clocks ahead of pixel_count_o

    assign fetch_o = !choose_o && lead_q >= pixel_clocks_i;

    always @(posedge clk_i) begin
        choose_o <= fetch_o;
        load_o   <= choose_o;
        first_o  <= load_o;
        lead_q   <= fetch_o ? 9'd0 : lead_q + 9'd1;

        if (load_o) begin
            {pixel_count_o, sensor_count_o, afe_count_o} <= 27'd0;
            sensor_first_o <= 1'b1;
        end else begin
            pixel_count_o  <= pixel_count_o + 9'd1;
            afe_count_o    <= afe_count_o == afe_clocks_i ? 9'd0 : afe_count_o + 9'd1;
            sensor_count_o <= sensor_count_o + 9'd1;
            if (sensor_count_o == sensor_clocks_i) {sensor_first_o, sensor_count_o} <= 10'd0;
        end

        if (rst_i) begin
            choose_o <= 1'b0;
            load_o   <= 1'b0;
            lead_q   <= 9'd0;
        end
    end

endmodule

`default_nettype wire
