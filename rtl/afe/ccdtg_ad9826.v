// The timing generator for an Analog Devices AD9826. A pixel is up to six bytes, which make up to
// three samples of 16 bits. Until it is loaded, the clocks are low and the chip's bus is undriven.
//
// SDATA goes both ways. Drive its pad with sdata_o while sdata_dir_o is high, and give it a
// pull-down. Whatever the registers hold, sdata_dir_o is high only while SLOAD is low, and in a read
// it falls with the fourth SCLK, three periods before the chip answers.
//
// docs/rtl.md explains the ports that all tops share.
`default_nettype none

module ccdtg_ad9826 #(
    parameter INIT_FILE       = "",  // a register image to boot from, or none
    parameter FIFO_DEPTH_LOG2 = 9,   // of the samples in the video FIFO
    parameter [11:0] SENSOR_SAFE = 12'd0, // {strobe_o, ..., h1_o} in reset and until loaded
    parameter [7:0]  AUX_SAFE    = 8'd0   // aux_o, likewise
) (
    input  wire        clk_i,
    input  wire        clk_fast_i,
    input  wire        clk_gear_i,
    input  wire        rst_i,
    input  wire        boot_i,  // as it stands in reset: run INIT_FILE afterwards
    input  wire        trigger_i,
    output wire        running_o,
    output wire        fault_o,

    input  wire [15:0] s_axil_awaddr_i,
    input  wire        s_axil_awvalid_i,
    output wire        s_axil_awready_o,
    input  wire [31:0] s_axil_wdata_i,
    input  wire [3:0]  s_axil_wstrb_i,
    input  wire        s_axil_wvalid_i,
    output wire        s_axil_wready_o,
    output wire [1:0]  s_axil_bresp_o,
    output wire        s_axil_bvalid_o,
    input  wire        s_axil_bready_i,
    input  wire [15:0] s_axil_araddr_i,
    input  wire        s_axil_arvalid_i,
    output wire        s_axil_arready_o,
    output wire [31:0] s_axil_rdata_o,
    output wire [1:0]  s_axil_rresp_o,
    output wire        s_axil_rvalid_o,
    input  wire        s_axil_rready_i,

    output wire [15:0] m_axis_tdata_o,
    output wire [1:0]  m_axis_tuser_o,  // {first after a reset or an overflow, frame start}
    output wire        m_axis_tlast_o,
    output wire        m_axis_tvalid_o,
    input  wire        m_axis_tready_i,

    output wire        h1_o, h2_o, rg_o, cp_o, gate_o,
    output wire        v1_o, v2_o, v3_o, v4_o, sub_o, step_o, strobe_o,

    output wire        cdsclk1_o, cdsclk2_o, adcclk_o, oeb_o,
    output wire        sload_o, sclk_o,
    output wire        sdata_dir_o,
    output wire        sdata_o,  // low while sdata_dir_o is low
    input  wire        sdata_i,
    input  wire [7:0]  d_i,

    output wire [7:0]  aux_o  // more sensor pins, which change as v1_o does
);

    localparam CELLS = 11, SLOTS = 8, LEVELS = 17;  // as in the PHY; aux_o lies above the levels

    localparam [CELLS-1:0] TIMED_SAFE    = {6'b000000, SENSOR_SAFE[4:0]};
    localparam [6:0]       AFE_PINS_SAFE = 7'b0000001;  // OEB high

    // verilator lint_off UNUSEDSIGNAL
    // The core and the PHY offer more than any one chip needs.
    wire [CELLS*SLOTS-1:0] words;
    wire [CELLS-1:0]       timed;
    wire [LEVELS-1:0]      levels;

    wire [7:0]  aux;
    wire [6:0]  sensor_levels, afe_pins;
    wire        shaped, serial_active, serial_drive, select, sclk, sdi, sdo;
    wire [2:0]  bus_slot;
    wire [4:0]  tag, tag_back;
    wire [7:0]  bus;
    // verilator lint_on UNUSEDSIGNAL

    assign {gate_o, cp_o, rg_o, h2_o, h1_o} = timed[4:0];
    assign {strobe_o, step_o, sub_o, v4_o, v3_o, v2_o, v1_o} = levels[6:0];
    assign {cdsclk2_o, cdsclk1_o, adcclk_o} = timed[7:5];
    assign {sdata_dir_o, oeb_o, sdata_o, sclk_o, sload_o} = levels[11:7];

    ccdtg_core #(
        .INIT_FILE(INIT_FILE), .FIFO_DEPTH_LOG2(FIFO_DEPTH_LOG2),
        .TIMED_SAFE(TIMED_SAFE), .SENSOR_SAFE(SENSOR_SAFE[11:5]), .AFE_PINS_SAFE(AFE_PINS_SAFE),
        .AUX_SAFE(AUX_SAFE), .FAMILY(8'd5), .SERIAL_BITS(16), .SERIAL_TURN(4),
        .BUS_BITS(8), .SAMPLE_BITS(16), .SPLIT_BUS(1'b1), .BUS_WORDS(6)
    ) core (
        .clk_i(clk_i), .rst_i(rst_i), .boot_i(boot_i), .trigger_i(trigger_i),
        .running_o(running_o), .fault_o(fault_o),
        .s_axil_awaddr_i(s_axil_awaddr_i), .s_axil_awvalid_i(s_axil_awvalid_i),
        .s_axil_awready_o(s_axil_awready_o), .s_axil_wdata_i(s_axil_wdata_i),
        .s_axil_wstrb_i(s_axil_wstrb_i), .s_axil_wvalid_i(s_axil_wvalid_i),
        .s_axil_wready_o(s_axil_wready_o), .s_axil_bresp_o(s_axil_bresp_o),
        .s_axil_bvalid_o(s_axil_bvalid_o), .s_axil_bready_i(s_axil_bready_i),
        .s_axil_araddr_i(s_axil_araddr_i), .s_axil_arvalid_i(s_axil_arvalid_i),
        .s_axil_arready_o(s_axil_arready_o), .s_axil_rdata_o(s_axil_rdata_o),
        .s_axil_rresp_o(s_axil_rresp_o), .s_axil_rvalid_o(s_axil_rvalid_o),
        .s_axil_rready_i(s_axil_rready_i),
        .m_axis_tdata_o(m_axis_tdata_o), .m_axis_tuser_o(m_axis_tuser_o),
        .m_axis_tlast_o(m_axis_tlast_o), .m_axis_tvalid_o(m_axis_tvalid_o),
        .m_axis_tready_i(m_axis_tready_i),
        .words_o(words), .sensor_levels_o(sensor_levels), .afe_pins_o(afe_pins), .shaped_o(shaped),
        .serial_active_o(serial_active), .serial_drive_o(serial_drive), .serial_select_o(select),
        .sclk_o(sclk), .sdi_o(sdi), .bus_slot_o(bus_slot), .tag_o(tag), .tag_i(tag_back),
        .bus_i({2'd0, bus}), .sdo_i(sdo), .aux_o(aux)
    );

    ccdtg_phy #(
        .TIMED_USED({6'b000111, 5'h1f}), .TIMED_SAFE(TIMED_SAFE),
        .LEVELS_SAFE({AUX_SAFE, AFE_PINS_SAFE, 3'b001, SENSOR_SAFE[11:5]}), .BUS_BITS(8)
    ) phy (
        .clk_i(clk_i), .clk_fast_i(clk_fast_i), .clk_gear_i(clk_gear_i), .rst_i(rst_i),
        .bus_slot_i(bus_slot), .tag_i(tag), .tag_o(tag_back), .bus_o(bus), .sdo_o(sdo),
        .timed_o(timed), .levels_o({aux_o, levels}),
        .words_i(words),
        .levels_i({aux, 5'd0, serial_drive, afe_pins[0], sdi, sclk, !select, sensor_levels}),
        .bus_i(d_i), .sdo_i(sdata_i)
    );

endmodule

`default_nettype wire
