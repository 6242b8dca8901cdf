// The top of any family, with its AXI ports named as AXI tools and block designs expect them.
// It adds no register. sensor_o, aux_o and afe_o are in the order of csrc/part/pins.h, and spare
// outputs are low. docs/rtl.md explains the ports, and docs/boards.md has the table of pins.
`default_nettype none

module ccdtg_axi #(
    parameter integer FAMILY          = 1,     // as in the core's ID register
    parameter         INIT_FILE       = "",    // a register image to boot from, or none
    parameter         FIFO_DEPTH_LOG2 = 9,     // of the samples in the video FIFO
    parameter [11:0]  SENSOR_SAFE     = 12'd0, // sensor_o in reset and until loaded
    parameter [7:0]   AUX_SAFE        = 8'd0   // aux_o, likewise
) (
    input  wire        aclk,
    input  wire        aresetn,  // synchronous
    input  wire        clk_fast_i,
    input  wire        clk_gear_i,
    input  wire        boot_i,  // as it stands in reset: run INIT_FILE afterwards
    input  wire        trigger_i,
    output wire        running_o,
    output wire        fault_o,

    input  wire [15:0] s_axil_awaddr,
    input  wire [2:0]  s_axil_awprot,
    input  wire        s_axil_awvalid,
    output wire        s_axil_awready,
    input  wire [31:0] s_axil_wdata,
    input  wire [3:0]  s_axil_wstrb,
    input  wire        s_axil_wvalid,
    output wire        s_axil_wready,
    output wire [1:0]  s_axil_bresp,
    output wire        s_axil_bvalid,
    input  wire        s_axil_bready,
    input  wire [15:0] s_axil_araddr,
    input  wire [2:0]  s_axil_arprot,
    input  wire        s_axil_arvalid,
    output wire        s_axil_arready,
    output wire [31:0] s_axil_rdata,
    output wire [1:0]  s_axil_rresp,
    output wire        s_axil_rvalid,
    input  wire        s_axil_rready,

    output wire [15:0] m_axis_tdata,
    output wire [1:0]  m_axis_tkeep,
    output wire [1:0]  m_axis_tstrb,
    output wire        m_axis_tuser,  // frame start
    output wire        m_axis_tlast,  // row end
    output wire        m_axis_tvalid,
    input  wire        m_axis_tready,
    output wire        after_break_o,  // beside a sample: the first after a reset or an overflow

    output wire [11:0] sensor_o,
    output wire [13:0] afe_o,
    input  wire [15:0] bus_i,
    input  wire        sdo_i,
    output wire [7:0]  aux_o
);

    // Every access is treated alike, and no chip has all of these pins.
    wire unused = &{s_axil_awprot, s_axil_arprot, bus_i, sdo_i};

    assign m_axis_tkeep = 2'b11;
    assign m_axis_tstrb = 2'b11;

`define CCDTG_PARAMETERS \
    .INIT_FILE(INIT_FILE), .FIFO_DEPTH_LOG2(FIFO_DEPTH_LOG2), .SENSOR_SAFE(SENSOR_SAFE), \
    .AUX_SAFE(AUX_SAFE)
`define CCDTG_PORTS \
    .clk_i(aclk), .clk_fast_i(clk_fast_i), .clk_gear_i(clk_gear_i), .rst_i(!aresetn), \
    .boot_i(boot_i), .trigger_i(trigger_i), .running_o(running_o), .fault_o(fault_o), \
    .s_axil_awaddr_i(s_axil_awaddr), .s_axil_awvalid_i(s_axil_awvalid), \
    .s_axil_awready_o(s_axil_awready), .s_axil_wdata_i(s_axil_wdata), \
    .s_axil_wstrb_i(s_axil_wstrb), .s_axil_wvalid_i(s_axil_wvalid), \
    .s_axil_wready_o(s_axil_wready), .s_axil_bresp_o(s_axil_bresp), \
    .s_axil_bvalid_o(s_axil_bvalid), .s_axil_bready_i(s_axil_bready), \
    .s_axil_araddr_i(s_axil_araddr), .s_axil_arvalid_i(s_axil_arvalid), \
    .s_axil_arready_o(s_axil_arready), .s_axil_rdata_o(s_axil_rdata), \
    .s_axil_rresp_o(s_axil_rresp), .s_axil_rvalid_o(s_axil_rvalid), \
    .s_axil_rready_i(s_axil_rready), \
    .m_axis_tdata_o(m_axis_tdata), .m_axis_tuser_o({after_break_o, m_axis_tuser}), \
    .m_axis_tlast_o(m_axis_tlast), .m_axis_tvalid_o(m_axis_tvalid), \
    .m_axis_tready_i(m_axis_tready), \
    .h1_o(sensor_o[0]), .h2_o(sensor_o[1]), .rg_o(sensor_o[2]), .cp_o(sensor_o[3]), \
    .gate_o(sensor_o[4]), .v1_o(sensor_o[5]), .v2_o(sensor_o[6]), .v3_o(sensor_o[7]), \
    .v4_o(sensor_o[8]), .sub_o(sensor_o[9]), .step_o(sensor_o[10]), .strobe_o(sensor_o[11]), \
    .aux_o(aux_o)

    generate
        if (FAMILY == 1) begin : g_chip
            ccdtg_lm98503 #(`CCDTG_PARAMETERS) top (
                `CCDTG_PORTS,
                .afe_clk_o(afe_o[0]), .shp_o(afe_o[1]), .shd_o(afe_o[2]), .bol_o(afe_o[3]),
                .blkclp_o(afe_o[4]), .aclp_o(afe_o[5]), .ce_n_o(afe_o[6]), .sclk_o(afe_o[7]),
                .sdi_o(afe_o[8]), .reset_o(afe_o[9]), .d_i(bus_i[9:0]), .sdo_i(sdo_i)
            );
            assign afe_o[13:10] = 4'd0;
        end else if (FAMILY == 2) begin : g_chip
            ccdtg_lm98513 #(`CCDTG_PARAMETERS) top (
                `CCDTG_PORTS,
                .mclk_o(afe_o[0]), .pulse_n_o(afe_o[1]), .shd_o(afe_o[2]), .clpin_o(afe_o[3]),
                .blkclp_o(afe_o[4]), .sen_n_o(afe_o[6]), .sclk_o(afe_o[7]), .sdi_o(afe_o[8]),
                .reset_n_o(afe_o[9]), .oe_o(afe_o[10]), .ce0_o(afe_o[11]), .ce1_o(afe_o[12]),
                .shp_o(afe_o[13]), .dout_i(bus_i[9:0]), .sdo_i(sdo_i)
            );
            assign afe_o[5] = 1'b0;
        end else if (FAMILY == 3) begin : g_chip
            // A level shifter joins the two directions of D2..D0, and afe_o[9] enables its outputs.
            ccdtg_lm98x0 #(`CCDTG_PARAMETERS) top (
                `CCDTG_PORTS,
                .mclk_o(afe_o[0]), .sampclk_o(afe_o[1]), .newline_o(afe_o[3]),
                .d_o({afe_o[7], afe_o[6], afe_o[8]}), .d_dir_o(afe_o[9]), .d_i(bus_i[5:0])
            );
            assign {afe_o[13:10], afe_o[5:4], afe_o[2]} = 7'd0;
        end else if (FAMILY == 4) begin : g_chip
            ccdtg_xrd9853 #(`CCDTG_PARAMETERS) top (
                `CCDTG_PORTS,
                .rstccd_o(afe_o[0]), .shp_o(afe_o[1]), .shd_o(afe_o[2]), .clamp_o(afe_o[3]),
                .enablecal_o(afe_o[4]), .load_o(afe_o[6]), .sclk_o(afe_o[7]), .sdi_o(afe_o[8]),
                .reset_o(afe_o[9]), .clk_pol_o(afe_o[10]), .stby1_n_o(afe_o[11]),
                .stby2_n_o(afe_o[12]), .oe_n_o(afe_o[13]),
                .db_i(bus_i[9:0]), .over_i(bus_i[10]), .under_i(bus_i[11])
            );
            assign afe_o[5] = 1'b0;
        end else if (FAMILY == 5) begin : g_chip
            // SDATA goes both ways: drive it with afe_o[8] while afe_o[10] is high.
            ccdtg_ad9826 #(`CCDTG_PARAMETERS) top (
                `CCDTG_PORTS,
                .adcclk_o(afe_o[0]), .cdsclk1_o(afe_o[1]), .cdsclk2_o(afe_o[2]),
                .sload_o(afe_o[6]), .sclk_o(afe_o[7]), .sdata_o(afe_o[8]), .oeb_o(afe_o[9]),
                .sdata_dir_o(afe_o[10]), .d_i(bus_i[7:0]), .sdata_i(sdo_i)
            );
            assign {afe_o[13:11], afe_o[5:3]} = 6'd0;
        end else if (FAMILY == 6) begin : g_chip
            ccdtg_adc #(`CCDTG_PARAMETERS) top (`CCDTG_PORTS, .afe_clk_o(afe_o[0]), .d_i(bus_i));
            assign afe_o[13:1] = 13'd0;
        end else begin : g_illegal
            ccdtg_family_must_be_1_to_6 illegal ();
        end
    endgenerate

`undef CCDTG_PARAMETERS
`undef CCDTG_PORTS
endmodule

`default_nettype wire
