// The boards' shared logic without its timing generator, for `ccdtg emulate`, which puts the fast
// engine in that place. One model thus serves every family, board and core clock.
`default_nettype none

module ccdtg_link_bench (
    input  wire        phase_i,  // each change is one clock
    input  wire [7:0]  board_i,
    input  wire [31:0] core_hz_i,
    input  wire [19:0] sensor_safe_i,

    input  wire        rx_i,
    output wire        tx_o,
    output wire        receiving_o, answering_o,

    output wire        restart_o, boot_o, begins_o, writes_o, waits_o,
    output wire [15:0] address_o,
    output wire [31:0] wdata_o,
    input  wire        answer_i, refused_i,
    input  wire [31:0] rdata_i,

    output wire        armed_o,
    input  wire        beat_i, frame_start_i, row_end_i,
    input  wire [15:0] sample_i
);

    reg  phase_q = 1'b0;
    wire clk     = phase_i ^ phase_q;

    always @(posedge clk) begin
        phase_q             <= phase_i;
        system.link_id[7:0] <= board_i;
        system.core_hz      <= core_hz_i;
        system.sensor_safe  <= sensor_safe_i;
    end

    // verilator lint_off PINMISSING
    // The chips' pins belong to the engine. The clock is the slowest that the fast rate allows.
    ccdtg_system #(.FAMILY(0), .CORE_HZ(24000000)) system (
        .clk_i(clk), .locked_i(1'b1), .reset_n_i(1'b1), .uart_rx_i(rx_i), .uart_tx_o(tx_o)
    );
    // verilator lint_on PINMISSING

    assign receiving_o = system.link.state_q == 2'd1;
    assign answering_o = system.link.state_q[1];
    assign restart_o   = system.core_rst_q;
    assign boot_o      = system.boot_q;
    assign begins_o    = system.start;
    assign writes_o    = system.write;
    assign waits_o     = system.awvalid_q | system.arvalid_q;
    assign address_o   = system.address;
    assign wdata_o     = system.wdata;
    assign armed_o     = system.line_busy;

    assign {system.awready, system.wready, system.bvalid} = {3{answer_i}};
    assign {system.arready, system.rvalid}                = {2{answer_i}};
    assign {system.bresp, system.rresp}                   = {2{refused_i, 1'b0}};
    assign system.rdata                                   = rdata_i;
    assign {system.tvalid, system.tlast, system.tdata}    = {beat_i, row_end_i, sample_i};
    assign system.tuser                                   = {1'b0, frame_start_i};

endmodule

`default_nettype wire
