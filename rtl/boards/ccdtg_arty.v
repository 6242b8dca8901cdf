// Digilent's Arty A7, with the generic PHY. Pins and timing: constraints/arty.xdc. It has been
// through Yosys's synth_xilinx only, and never through Vivado.
`default_nettype none

module ccdtg_arty #(
    parameter         INIT_FILE = "image.hex",
    parameter integer BAUD      = 460800
) (
    input  wire        oscillator_i, reset_n_i, trigger_i, uart_rx_i,
    output wire        uart_tx_o,
    output wire [2:0]  led_o,
    output wire        video_clk_o, video_valid_o, video_frame_o, video_last_o,
    output wire [11:0] video_data_o, sensor_o,
    output wire [13:0] afe_o,
    input  wire [11:0] bus_i,
    input  wire        sdo_i,
    output wire [7:0]  aux_o
);
    `include "parameters.vh"  // from `ccdtg plan --verilog`

    wire clk, clk_fast, raw_clk, raw_clk_fast, feedback, locked;

    // verilator lint_off PINMISSING
    // The MMCM's other outputs are not used.
    MMCME2_BASE #(
        .CLKIN1_PERIOD(10.0), .DIVCLK_DIVIDE(PLL_INPUT_DIVIDER), .CLKFBOUT_MULT_F(PLL_MULTIPLIER),
        .CLKOUT1_DIVIDE(PLL_CORE_DIVIDER), .CLKOUT2_DIVIDE(PLL_CORE_DIVIDER / 8)
    ) pll (
        .CLKIN1(oscillator_i), .CLKFBIN(feedback), .RST(1'b0), .PWRDWN(1'b0),
        .CLKFBOUT(feedback), .CLKOUT1(raw_clk), .CLKOUT2(raw_clk_fast), .LOCKED(locked)
    );
    // verilator lint_on PINMISSING

    BUFG core_buffer (.I(raw_clk), .O(clk));
    BUFG fast_buffer (.I(raw_clk_fast), .O(clk_fast));

    ODDR #(.DDR_CLK_EDGE("SAME_EDGE")) video_clock (
        .C(clk), .CE(1'b1), .R(1'b0), .S(1'b0), .D1(1'b0), .D2(1'b1), .Q(video_clk_o)
    );

    // verilator lint_off PINCONNECTEMPTY
    // The header has pins for 12 bits of video.
    ccdtg_system #(
        .BOARD(3), .FAMILY(FAMILY), .INIT_FILE(INIT_FILE), .CORE_HZ(CORE_HZ), .BAUD(BAUD),
        .SENSOR_SAFE(SENSOR_SAFE[11:0]), .AUX_SAFE(SENSOR_SAFE[19:12])
    ) system (
        .clk_i(clk), .clk_fast_i(clk_fast), .clk_gear_i(1'b0), .locked_i(locked),
        .reset_n_i(reset_n_i), .trigger_i(trigger_i), .uart_rx_i(uart_rx_i), .uart_tx_o(uart_tx_o),
        .led_o(led_o), .video_valid_o(video_valid_o), .video_frame_o(video_frame_o),
        .video_last_o(video_last_o), .video_data_o(video_data_o), .video_high_o(),
        .sensor_o(sensor_o), .aux_o(aux_o), .afe_o(afe_o), .bus_i(bus_i), .sdo_i(sdo_i)
    );
    // verilator lint_on PINCONNECTEMPTY
endmodule

`default_nettype wire
