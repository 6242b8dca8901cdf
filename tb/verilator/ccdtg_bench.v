// Gives every family's top the same ports for the fast engine. CCDTG_TOP names the top.
`default_nettype none

module ccdtg_bench #(
    parameter INIT_FILE = ""
) (
    input  wire        phase_i,  // each change is one clock, which saves the simulator a call
    input  wire        rst_i, trigger_i,
    input  wire        awvalid_i, wvalid_i, bready_i, arvalid_i, rready_i, tready_i,
    input  wire [15:0] awaddr_i, araddr_i,
    input  wire [31:0] wdata_i,
    input  wire [3:0]  wstrb_i,
    output wire        awready_o, wready_o, bvalid_o, arready_o, rvalid_o, tvalid_o, tlast_o,
    output wire [1:0]  bresp_o, rresp_o, tuser_o,
    output wire [31:0] rdata_o,
    output wire [15:0] tdata_o,

    output wire [63:0] low_words_o,
    output wire [23:0] high_words_o,
    output wire [10:0] used_o,
    output wire [24:0] levels_o,
    output wire [2:0]  bus_slot_o,
    output wire [4:0]  tag_o,
    input  wire [16:0] sampled_i
);

    reg  phase_q = 1'b0;
    wire clk     = phase_i ^ phase_q;

    always @(posedge clk) phase_q <= phase_i;

    // verilator lint_off PINMISSING
    // The pins differ by family, and the stand-in for the PHY does not move them.
    `CCDTG_TOP #(.INIT_FILE(INIT_FILE)) top (
        .clk_i(clk), .rst_i(rst_i), .boot_i(1'b1), .trigger_i(trigger_i),
        .s_axil_awaddr_i(awaddr_i), .s_axil_awvalid_i(awvalid_i), .s_axil_awready_o(awready_o),
        .s_axil_wdata_i(wdata_i), .s_axil_wstrb_i(wstrb_i), .s_axil_wvalid_i(wvalid_i),
        .s_axil_wready_o(wready_o),
        .s_axil_bresp_o(bresp_o), .s_axil_bvalid_o(bvalid_o), .s_axil_bready_i(bready_i),
        .s_axil_araddr_i(araddr_i), .s_axil_arvalid_i(arvalid_i), .s_axil_arready_o(arready_o),
        .s_axil_rdata_o(rdata_o), .s_axil_rresp_o(rresp_o), .s_axil_rvalid_o(rvalid_o),
        .s_axil_rready_i(rready_i),
        .m_axis_tdata_o(tdata_o), .m_axis_tuser_o(tuser_o), .m_axis_tlast_o(tlast_o),
        .m_axis_tvalid_o(tvalid_o), .m_axis_tready_i(tready_i)
    );
    // verilator lint_on PINMISSING

    assign {high_words_o, low_words_o} = top.phy.words_i;
    assign used_o                      = top.phy.used;
    assign levels_o                    = top.phy.levels_i;
    assign bus_slot_o                  = top.phy.bus_slot_i;
    assign tag_o                       = top.phy.tag_i;
    assign top.phy.sampled             = sampled_i;

endmodule

`default_nettype wire
