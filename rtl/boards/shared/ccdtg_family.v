// The top of one family, with its pins in the order that all boards share: sensor_o and afe_o are
// numbered as the lanes of csrc/part/pins.h. docs/boards.md has the table. Spare outputs are low.
`default_nettype none

module ccdtg_family #(
    parameter integer FAMILY      = 1,  // as in the core's ID register
    parameter         INIT_FILE   = "",
    parameter [11:0]  SENSOR_SAFE = 12'd0
) (
    input  wire        clk_i,
    input  wire        clk_fast_i,
    input  wire        clk_gear_i,
    input  wire        rst_i,
    input  wire        boot_i,
    input  wire        trigger_i,
    output wire        running_o,
    output wire        fault_o,

    // AXI4-Lite, from a master that writes whole words and is always ready for the answer
    input  wire [15:0] address_i,
    input  wire [31:0] wdata_i,
    input  wire        awvalid_i,
    output wire        awready_o,
    input  wire        wvalid_i,
    output wire        wready_o,
    output wire        bvalid_o,
    output wire [1:0]  bresp_o,
    input  wire        arvalid_i,
    output wire        arready_o,
    output wire        rvalid_o,
    output wire [1:0]  rresp_o,
    output wire [31:0] rdata_o,

    // AXI4-Stream, to a sink that is always ready
    output wire        tvalid_o,
    output wire [15:0] tdata_o,
    output wire [1:0]  tuser_o,
    output wire        tlast_o,

    output wire [11:0] sensor_o,
    output wire [13:0] afe_o,
    // verilator lint_off UNUSEDSIGNAL
    // No chip has all of these.
    input  wire [11:0] bus_i,
    input  wire        sdo_i
    // verilator lint_on UNUSEDSIGNAL
);
    // Nothing stalls the stream, so the FIFO can be as short as it may be.
`define CCDTG_PARAMETERS .INIT_FILE(INIT_FILE), .FIFO_DEPTH_LOG2(1), .SENSOR_SAFE(SENSOR_SAFE)
`define CCDTG_PORTS \
    .clk_i(clk_i), .clk_fast_i(clk_fast_i), .clk_gear_i(clk_gear_i), .rst_i(rst_i), \
    .boot_i(boot_i), .trigger_i(trigger_i), .running_o(running_o), .fault_o(fault_o), \
    .s_axil_awaddr_i(address_i), .s_axil_awvalid_i(awvalid_i), .s_axil_awready_o(awready_o), \
    .s_axil_wdata_i(wdata_i), .s_axil_wstrb_i(4'hf), .s_axil_wvalid_i(wvalid_i), \
    .s_axil_wready_o(wready_o), .s_axil_bresp_o(bresp_o), .s_axil_bvalid_o(bvalid_o), \
    .s_axil_bready_i(1'b1), .s_axil_araddr_i(address_i), .s_axil_arvalid_i(arvalid_i), \
    .s_axil_arready_o(arready_o), .s_axil_rdata_o(rdata_o), .s_axil_rresp_o(rresp_o), \
    .s_axil_rvalid_o(rvalid_o), .s_axil_rready_i(1'b1), \
    .m_axis_tdata_o(tdata_o), .m_axis_tuser_o(tuser_o), .m_axis_tlast_o(tlast_o), \
    .m_axis_tvalid_o(tvalid_o), .m_axis_tready_i(1'b1), \
    .h1_o(sensor_o[0]), .h2_o(sensor_o[1]), .rg_o(sensor_o[2]), .cp_o(sensor_o[3]), \
    .gate_o(sensor_o[4]), .v1_o(sensor_o[5]), .v2_o(sensor_o[6]), .v3_o(sensor_o[7]), \
    .v4_o(sensor_o[8]), .sub_o(sensor_o[9]), .step_o(sensor_o[10]), .strobe_o(sensor_o[11])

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
        end else begin : g_illegal
            ccdtg_family_must_be_1_to_4 illegal ();
        end
    endgenerate

`undef CCDTG_PARAMETERS
`undef CCDTG_PORTS
endmodule

`default_nettype wire
