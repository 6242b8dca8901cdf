// Lattice's iCE40-HX8K breakout board, with the iCE40 PHY. Pins: constraints/hx8k.pcf.
`default_nettype none

module ccdtg_hx8k #(
    parameter         INIT_FILE = "image.hex",
    parameter integer BAUD      = 460800
) (
    oscillator_i, reset_n_i, trigger_i, uart_rx_i, uart_tx_o, led_o,
    video_clk_o, video_valid_o, video_frame_o, video_last_o, video_data_o,
    sensor_o, afe_o, bus_i, sdo_i, aux_o
);
    `include "parameters.vh"  // from `ccdtg plan --verilog`

    localparam integer BUS_BITS = FAMILY == 6 ? 16 : 12;  // only a plain converter needs more pins

    input  wire        oscillator_i, reset_n_i, trigger_i, uart_rx_i;
    output wire        uart_tx_o;
    output wire [2:0]  led_o;
    output wire        video_clk_o, video_valid_o, video_frame_o, video_last_o;
    output wire [11:0] video_data_o, sensor_o;
    output wire [13:0] afe_o;
    input  wire [BUS_BITS-1:0] bus_i;
    input  wire        sdo_i;
    output wire [7:0]  aux_o;

    wire clk, clk_fast, clk_gear, locked;

    ccdtg_ice40_clocks #(
        .INPUT_DIVIDER(PLL_INPUT_DIVIDER), .MULTIPLIER(PLL_MULTIPLIER),
        .CORE_DIVIDER(PLL_CORE_DIVIDER)
    ) clocks (
        .oscillator_i(oscillator_i), .clk_o(clk), .clk_fast_o(clk_fast), .clk_gear_o(clk_gear),
        .locked_o(locked)
    );

    // verilator lint_off PINMISSING
    // The cell is an output only.
    SB_IO #(.PIN_TYPE(6'b010001)) video_clock (
        .PACKAGE_PIN(video_clk_o), .OUTPUT_CLK(clk), .CLOCK_ENABLE(1'b1),
        .D_OUT_0(1'b0), .D_OUT_1(1'b1)
    );
    // verilator lint_on PINMISSING

    // verilator lint_off PINCONNECTEMPTY
    // The header has pins for 12 bits of video.
    ccdtg_system #(
        .BOARD(1), .FAMILY(FAMILY), .INIT_FILE(INIT_FILE), .CORE_HZ(CORE_HZ), .BAUD(BAUD),
        .SENSOR_SAFE(SENSOR_SAFE[11:0]), .AUX_SAFE(SENSOR_SAFE[19:12]), .BUS_BITS(BUS_BITS)
    ) system (
        .clk_i(clk), .clk_fast_i(clk_fast), .clk_gear_i(clk_gear), .locked_i(locked),
        .reset_n_i(reset_n_i), .trigger_i(trigger_i), .uart_rx_i(uart_rx_i), .uart_tx_o(uart_tx_o),
        .led_o(led_o), .video_valid_o(video_valid_o), .video_frame_o(video_frame_o),
        .video_last_o(video_last_o), .video_data_o(video_data_o), .video_high_o(),
        .sensor_o(sensor_o), .aux_o(aux_o), .afe_o(afe_o), .bus_i(bus_i), .sdo_i(sdo_i)
    );
    // verilator lint_on PINCONNECTEMPTY
endmodule

`default_nettype wire
