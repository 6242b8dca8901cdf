// One family's top with every input free, and one proof on its ports. run.sh chooses both.
`default_nettype none

module ccdtg_proof #(
    parameter [63:0] PROOF = "axil"
) (
    input wire        clk, rst, boot, trigger,
    input wire        awvalid, wvalid, bready, arvalid, rready, tready,
    input wire [15:0] awaddr, araddr,
    input wire [31:0] wdata,
    input wire [3:0]  wstrb
);

    // verilator lint_off UNUSEDSIGNAL
    // verilator lint_off UNDRIVEN
    // verilator lint_off PINMISSING
    // Each proof reads a few of the top's pins. run.sh joins each \core wire to the register of that
    // name; these only help the induction, and nothing is assumed of them.
    wire        awready, wready, bvalid, arready, rvalid, tvalid, tlast;
    wire [1:0]  bresp, rresp, tuser;
    wire [31:0] rdata;
    wire [15:0] tdata;
    wire        select_n, latch, sclk, sdi, newline, d_dir, sdata_dir, clamp, enablecal, clk_pol;

    wire       \core.axil.asking_q , \core.axil.answer_o ;
    wire       \core.serial.active_o , \core.serial.drive_o ;
    wire       \core.serial.ticking_q , \core.serial.waiting_o ;
    wire [5:0] \core.serial.half_q ;

    // The serial frames are as long as the datasheets say.
`ifdef CCDTG_lm98503
    localparam [4:0] BITS = 5'd13;
    `define CCDTG_PINS .ce_n_o(select_n), .sclk_o(sclk), .sdi_o(sdi)
`elsif CCDTG_lm98513
    localparam [4:0] BITS = 5'd15;
    `define CCDTG_PINS .sen_n_o(select_n), .sclk_o(sclk), .sdi_o(sdi)
`elsif CCDTG_lm98x0
    localparam [4:0] BITS = 5'd9;
    `define CCDTG_PINS .d_o({sclk, latch, sdi}), .d_dir_o(d_dir), .newline_o(newline)
`elsif CCDTG_ad9826
    localparam [4:0] BITS = 5'd16;
    `define CCDTG_PINS .sload_o(select_n), .sclk_o(sclk), .sdata_o(sdi), .sdata_dir_o(sdata_dir)
`elsif CCDTG_adc
    localparam [4:0] BITS = 5'd2;  // of a serial master that has no pins
    `define CCDTG_PINS .d_i(16'd0)
`else
    localparam [4:0] BITS = 5'd10;
    `define CCDTG_PINS .load_o(select_n), .sclk_o(sclk), .sdi_o(sdi), \
        .clamp_o(clamp), .enablecal_o(enablecal), .clk_pol_o(clk_pol)
`endif
    localparam [0:0] LATCHED = BITS == 5'd9;
    localparam [0:0] TURNS   = BITS == 5'd16;

    wire            \core.serial.reads_q ;
    wire [BITS-1:0] \core.serial.shift_q ;

    // Any name brings the boot loader in. Its image, like every RAM, may hold anything.
    `CCDTG_TOP #(.INIT_FILE("/dev/null")) top (
        .clk_i(clk), .rst_i(rst), .boot_i(boot), .trigger_i(trigger),
        .s_axil_awaddr_i(awaddr), .s_axil_awvalid_i(awvalid), .s_axil_awready_o(awready),
        .s_axil_wdata_i(wdata), .s_axil_wstrb_i(wstrb), .s_axil_wvalid_i(wvalid),
        .s_axil_wready_o(wready),
        .s_axil_bresp_o(bresp), .s_axil_bvalid_o(bvalid), .s_axil_bready_i(bready),
        .s_axil_araddr_i(araddr), .s_axil_arvalid_i(arvalid), .s_axil_arready_o(arready),
        .s_axil_rdata_o(rdata), .s_axil_rresp_o(rresp), .s_axil_rvalid_o(rvalid),
        .s_axil_rready_i(rready),
        .m_axis_tdata_o(tdata), .m_axis_tuser_o(tuser), .m_axis_tlast_o(tlast),
        .m_axis_tvalid_o(tvalid), .m_axis_tready_i(tready),
        `CCDTG_PINS
    );

    generate
        if (PROOF == "axil") begin : g_axil
            ccdtg_prove_axil proof (
                .clk_i(clk), .rst_i(rst),
                .awaddr_i(awaddr), .awvalid_i(awvalid), .awready_i(awready),
                .wdata_i(wdata), .wstrb_i(wstrb), .wvalid_i(wvalid), .wready_i(wready),
                .bresp_i(bresp), .bvalid_i(bvalid), .bready_i(bready),
                .araddr_i(araddr), .arvalid_i(arvalid), .arready_i(arready),
                .rdata_i(rdata), .rresp_i(rresp), .rvalid_i(rvalid), .rready_i(rready),
                .reading_i({\core.axil.asking_q , \core.axil.answer_o })
            );
        end else if (PROOF == "stream") begin : g_stream
            ccdtg_prove_channel #(19, 1'b0) proof (clk, rst, tvalid, tready, {tlast, tuser, tdata});
        end else if (PROOF == "serial" || PROOF == "sdata") begin : g_serial
            ccdtg_prove_serial #(.BITS(BITS), .LATCHED(LATCHED)) proof (
                .clk_i(clk), .rst_i(rst), .framing_i(LATCHED ? d_dir : !select_n),
                .latch_i(LATCHED & latch), .sclk_i(sclk), .sdi_i(sdi),
                .active_i(\core.serial.active_o ),
                .driving_i(TURNS ? !select_n : \core.serial.drive_o ),
                .ticking_i(\core.serial.ticking_q ), .waiting_i(\core.serial.waiting_o ),
                .half_i(\core.serial.half_q )
            );
            if (PROOF == "sdata") begin : g_sdata
                ccdtg_prove_turn turn (
                    .clk_i(clk), .rst_i(rst), .framing_i(!select_n), .sclk_i(sclk), .sdata_i(sdi),
                    .driving_i(sdata_dir), .active_i(\core.serial.active_o ),
                    .waiting_i(\core.serial.waiting_o ), .reads_i(\core.serial.reads_q ),
                    .next_bit_i(\core.serial.shift_q [BITS-1]), .half_i(\core.serial.half_q )
                );
            end
        end else if (PROOF == "clamp") begin : g_clamp
            wire clamping = clamp == clk_pol;

            always @* begin
                assert (!(clamping && enablecal));
                cover (enablecal && clk_pol);
                cover (enablecal && !clk_pol);
                cover (clamping && clk_pol);
                cover (clamping && !clk_pol);
            end
        end else if (PROOF == "bus") begin : g_bus
            wire [5:0] half = \core.serial.half_q ;

            always @* begin
                assert (newline || !d_dir);
                cover (d_dir && sclk);
                cover (!newline);

                // For the induction.
                if (d_dir) assert (\core.serial.active_o && half >= 6'd4 && half < 6'd30);
            end
        end else begin : g_unknown
            ccdtg_no_such_proof error ();
        end
    endgenerate

endmodule

`default_nettype wire
