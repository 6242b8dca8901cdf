// The hx8k board's top, as RTL or as a netlist, with the ports that tb/checks/boards/pads.h has.
`default_nettype none

module ccdtg_pads (
    input  wire        pll_clock_i, pll_lock_i, reset_n_i, uart_rx_i, sdo_i,
    input  wire [1:0]  swap_i,  // the DDR halves of {inputs, outputs}
    input  wire [15:0] bus_i,  // most designs take the low 12
    output wire [31:0] pll_hz_o,
    output wire [35:0] lanes_o,
    output wire [2:0]  led_o,
    output wire        uart_tx_o, video_clk_o, video_valid_o, video_frame_o, video_last_o,
    output wire [11:0] video_data_o
);
    assign lanes_o[35:34] = 2'd0;

    ccdtg_hx8k `CCDTG_OVERRIDES board (
        .oscillator_i(1'b0), .reset_n_i(reset_n_i), .trigger_i(1'b0), .uart_rx_i(uart_rx_i),
        .uart_tx_o(uart_tx_o), .led_o(led_o), .video_clk_o(video_clk_o),
        .video_valid_o(video_valid_o), .video_frame_o(video_frame_o), .video_last_o(video_last_o),
        .video_data_o(video_data_o), .sensor_o(lanes_o[11:0]), .afe_o(lanes_o[33:20]),
        .aux_o(lanes_o[19:12]), .bus_i(bus_i), .sdo_i(sdo_i)
    );
endmodule

`default_nettype wire
