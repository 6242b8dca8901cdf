// Radiona's ULX3S, with the ECP5 PHY. Pins: constraints/ulx3s.lpf.
`default_nettype none

module ccdtg_ulx3s #(
    parameter         INIT_FILE = "image.hex",
    parameter integer BAUD      = 460800
) (
    input  wire        oscillator_i, reset_n_i, trigger_i, uart_rx_i,
    output wire        uart_tx_o,
    output wire        wifi_en_o,  // low: the ESP32 shares header pins, and must stay off them
    output wire        wifi_en_v31_o,  // the same for boards 3.1.x, which moved that pin
    output wire [2:0]  led_o,
    output wire        video_clk_o, video_valid_o, video_frame_o, video_last_o,
    output wire [11:0] video_data_o, sensor_o,
    output wire [13:0] afe_o,
    input  wire [11:0] bus_i,
    input  wire        sdo_i,
    output wire [4:0]  aux_o  // the board has no free pins for the other three
);
    `include "parameters.vh"  // from `ccdtg plan --verilog`

    wire clk, clk_fast, feedback, locked;
    wire [2:0] unused_aux;

    assign {wifi_en_o, wifi_en_v31_o} = 2'b00;

    // verilator lint_off PINMISSING
    // The PLL's other pins serve modes that are not used.
    (* ICP_CURRENT = "12", LPF_RESISTOR = "8", MFG_ENABLE_FILTEROPAMP = "1", MFG_GMCREF_SEL = "2" *)
    EHXPLLL #(
        .CLKI_DIV(PLL_INPUT_DIVIDER), .CLKFB_DIV(1), .FEEDBK_PATH("CLKOP"),
        .CLKOP_ENABLE("ENABLED"), .CLKOP_DIV(PLL_MULTIPLIER), .CLKOP_CPHASE(PLL_MULTIPLIER - 1),
        .CLKOS_ENABLE("ENABLED"), .CLKOS_DIV(PLL_CORE_DIVIDER / 4),
        .CLKOS_CPHASE(PLL_CORE_DIVIDER / 4 - 1),
        .CLKOS2_ENABLE("ENABLED"), .CLKOS2_DIV(PLL_CORE_DIVIDER),
        .CLKOS2_CPHASE(PLL_CORE_DIVIDER - 1)
    ) pll (
        .CLKI(oscillator_i), .CLKFB(feedback), .RST(1'b0), .STDBY(1'b0),
        .CLKOP(feedback), .CLKOS(clk_fast), .CLKOS2(clk), .LOCK(locked)
    );
    // verilator lint_on PINMISSING

    ODDRX1F video_clock (.SCLK(clk), .RST(1'b0), .D0(1'b0), .D1(1'b1), .Q(video_clk_o));

    // verilator lint_off PINCONNECTEMPTY
    // The header has pins for 12 bits of video.
    ccdtg_system #(
        .BOARD(2), .FAMILY(FAMILY), .INIT_FILE(INIT_FILE), .CORE_HZ(CORE_HZ), .BAUD(BAUD),
        .SENSOR_SAFE(SENSOR_SAFE[11:0]), .AUX_SAFE(SENSOR_SAFE[19:12]), .RESET_CLOCKS_LOG2(8)
    ) system (
        .clk_i(clk), .clk_fast_i(clk_fast), .clk_gear_i(locked), .locked_i(locked),
        .reset_n_i(reset_n_i), .trigger_i(trigger_i), .uart_rx_i(uart_rx_i), .uart_tx_o(uart_tx_o),
        .led_o(led_o), .video_valid_o(video_valid_o), .video_frame_o(video_frame_o),
        .video_last_o(video_last_o), .video_data_o(video_data_o), .video_high_o(),
        .sensor_o(sensor_o), .aux_o({unused_aux, aux_o}),
        .afe_o(afe_o), .bus_i(bus_i), .sdo_i(sdo_i)
    );
    // verilator lint_on PINCONNECTEMPTY
endmodule

`default_nettype wire
