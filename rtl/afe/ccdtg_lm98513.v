// The timing generator for a National LM98513. Word A of a pixel is the odd channel's sample and
// word B the even one's. Until it is loaded, the chip is held in reset with its bus undriven.
//
// docs/rtl.md explains the ports that all the tops share.
`default_nettype none

module ccdtg_lm98513 #(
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

    output wire        mclk_o, pulse_n_o, shp_o, shd_o, clpin_o, blkclp_o,
    output wire        reset_n_o, oe_o, ce0_o, ce1_o,
    output wire        sen_n_o, sclk_o, sdi_o,
    input  wire        sdo_i,
    input  wire [9:0]  dout_i,

    output wire [7:0]  aux_o  // more sensor pins, which change as v1_o does
);

    localparam CELLS = 11, SLOTS = 8, LEVELS = 17;  // as in the PHY; aux_o lies above the levels

    localparam [CELLS-1:0] TIMED_SAFE    = {6'b000010, SENSOR_SAFE[4:0]};  // /PULSE high
    localparam [6:0]       AFE_PINS_SAFE = 7'b0000000;  // /RESET and OE low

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
    wire [9:0]  bus;
    // verilator lint_on UNUSEDSIGNAL

    assign {gate_o, cp_o, rg_o, h2_o, h1_o} = timed[4:0];
    assign {strobe_o, step_o, sub_o, v4_o, v3_o, v2_o, v1_o} = levels[6:0];
    assign {blkclp_o, clpin_o, shd_o, pulse_n_o, mclk_o} = timed[9:5];
    assign {shp_o, ce1_o, ce0_o, oe_o, reset_n_o, sdi_o, sclk_o, sen_n_o} = levels[14:7];

    ccdtg_core #(
        .INIT_FILE(INIT_FILE), .FIFO_DEPTH_LOG2(FIFO_DEPTH_LOG2),
        .TIMED_SAFE(TIMED_SAFE), .SENSOR_SAFE(SENSOR_SAFE[11:5]), .AFE_PINS_SAFE(AFE_PINS_SAFE),
        .AUX_SAFE(AUX_SAFE), .FAMILY(8'd2), .SERIAL_BITS(15)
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
        .TIMED_USED({6'b011111, 5'h1f}), .TIMED_SAFE(TIMED_SAFE),
        .LEVELS_SAFE({AUX_SAFE, AFE_PINS_SAFE, 3'b001, SENSOR_SAFE[11:5]}), .BUS_BITS(10)
    ) phy (
        .clk_i(clk_i), .clk_fast_i(clk_fast_i), .clk_gear_i(clk_gear_i), .rst_i(rst_i),
        .bus_slot_i(bus_slot), .tag_i(tag), .tag_o(tag_back), .bus_o(bus), .sdo_o(sdo),
        .timed_o(timed), .levels_o({aux_o, levels}),
        .words_i(words), .levels_i({aux, afe_pins, sdi, sclk, !select, sensor_levels}),
        .bus_i(dout_i), .sdo_i(sdo_i)
    );

endmodule

`default_nettype wire
