// All that the boards share: reset, the timing generator, the link to a computer with its own
// registers (csrc/link/link.h), the parallel video port and the LEDs.
`default_nettype none

module ccdtg_system #(
    parameter integer BOARD             = 1,  // as in csrc/part/fpga.c
    parameter integer FAMILY            = 1,  // 0 leaves the timing generator to `ccdtg emulate`
    parameter         INIT_FILE         = "",
    parameter [11:0]  SENSOR_SAFE       = 12'd0,
    parameter integer CORE_HZ           = 48000000,
    parameter integer BAUD              = 460800,
    parameter integer RESET_CLOCKS_LOG2 = 4,
    parameter integer FAST_BAUD         = 3000000, // used if 4 x BAUD or more, and 8 clocks a bit
    parameter integer BUS_BITS          = 12,
    parameter [7:0]   AUX_SAFE          = 8'd0
) (
    input  wire        clk_i,
    input  wire        clk_fast_i,
    input  wire        clk_gear_i,
    input  wire        locked_i,   // asynchronous, as are the next three
    input  wire        reset_n_i,
    input  wire        trigger_i,
    input  wire        uart_rx_i,
    output wire        uart_tx_o,
    output wire [2:0]  led_o,      // {out of reset, fault, running}

    output wire        video_valid_o,  // these four change as clk_i rises
    output wire        video_frame_o,
    output wire        video_last_o,
    output wire [11:0] video_data_o,

    output wire [11:0] sensor_o,
    output wire [13:0] afe_o,
    input  wire [BUS_BITS-1:0] bus_i,
    input  wire        sdo_i,
    output wire [3:0]  video_high_o,  // above video_data_o
    output wire [7:0]  aux_o
);
    localparam [31:0] LINK_ID = {16'hccd8, 8'd1, BOARD[7:0]};
    localparam [2:0]  ID = 3'd0, CLOCK = 3'd1, RESTART = 3'd2, LINE = 3'd3, EXTRAS = 3'd4;
    localparam integer FAST = FAST_BAUD >= 4 * BAUD && CORE_HZ >= 8 * FAST_BAUD ? FAST_BAUD : 0;
    localparam integer FAST_SIXTEENTHS = FAST != 0 ? (CORE_HZ + FAST / 32) / (FAST / 16) : 0;
    localparam integer MS_CLOCKS = (CORE_HZ + 500) / 1000 - 2;  // the count goes on down to -1

    // Constants, which `ccdtg emulate` overwrites.
    reg [31:0] link_id     = LINK_ID;
    reg [31:0] core_hz     = CORE_HZ;
    reg [19:0] sensor_safe = {AUX_SAFE, SENSOR_SAFE};

    wire        rst, start, write;
    wire [15:0] address;
    wire [31:0] wdata, rdata;
    wire        awready, wready, bvalid, arready, rvalid;
    wire        line_busy, line_last, line_missing;
    wire [10:0] line_index;
    wire [15:0] even_sample, odd_sample, tdata;
    wire        in_block;
    wire [9:0]  block_address;
    // verilator lint_off UNUSEDSIGNAL
    // A response's low bit and the mark of a break say nothing here.
    wire [1:0]  bresp, rresp, tuser;
    // verilator lint_on UNUSEDSIGNAL
    wire        tvalid, tlast;

    reg awvalid_q, wvalid_q, arvalid_q, own_done_q;
    reg core_rst_q = 1'b1;
    reg boot_q     = 1'b1;
    reg fresh_q    = 1'b1;  // reset since the host last said that it knew
    reg [18:0] video_q = 19'd0;
    reg [17:0] ms_clocks_q;
    reg [23:0] ms_q;
    reg [31:0] own_data;

    wire own       = address[15];
    wire own_write = start && own && write && !address[12];
    wire restart   = own_write && address[4:2] == RESTART;

    assign led_o[2] = !rst;
    assign {video_valid_o, video_frame_o, video_last_o, video_high_o, video_data_o} = video_q;

    always @* begin
        case (address[4:2])
            ID:      own_data = link_id;
            CLOCK:   own_data = core_hz;
            RESTART: own_data = {12'd0, sensor_safe};
            LINE:    own_data = {12'd0, fresh_q, line_missing, line_last, line_busy, 5'd0, line_index};
            EXTRAS:  own_data = {8'd1, FAST[23:0]};
            default: own_data = {8'd0, ms_q};
        endcase
        if (address[12]) own_data = {odd_sample, even_sample};
    end

    always @(posedge clk_i) begin
        awvalid_q  <= (start && !own && write) || (awvalid_q && !awready);
        wvalid_q   <= (start && !own && write) || (wvalid_q && !wready);
        arvalid_q  <= (start && !own && !write) || (arvalid_q && !arready);
        own_done_q <= start && own;
        core_rst_q <= rst || restart;
        video_q    <= {tvalid, tvalid && tuser[0], tvalid && tlast, tdata};
        if (restart) boot_q <= wdata[0];
        if (own_write && address[4:2] == EXTRAS) fresh_q <= 1'b0;
        ms_clocks_q <= ms_clocks_q[17] ? MS_CLOCKS[17:0] : ms_clocks_q - 18'd1;
        if (ms_clocks_q[17]) ms_q <= ms_q + 24'd1;

        if (rst) begin
            ms_clocks_q <= MS_CLOCKS[17:0];
            ms_q <= 24'd0;
            fresh_q <= 1'b1;
            {awvalid_q, wvalid_q, arvalid_q, own_done_q} <= 4'd0;
            boot_q <= 1'b1;
        end
    end

    ccdtg_reset #(.CLOCKS_LOG2(RESET_CLOCKS_LOG2)) reset (
        .clk_i(clk_i), .good_i(locked_i && reset_n_i), .rst_o(rst)
    );

    ccdtg_link #(
        .BIT_CLOCKS((CORE_HZ + BAUD / 2) / BAUD), .FAST_SIXTEENTHS(FAST_SIXTEENTHS), .BLOCKS(1'b1)
    ) link (
        .clk_i(clk_i), .rst_i(rst), .rx_i(uart_rx_i), .tx_o(uart_tx_o),
        .start_o(start), .write_o(write), .address_o(address), .wdata_o(wdata),
        .done_i(own_done_q || bvalid || rvalid),
        .refused_i((bvalid && bresp[1]) || (rvalid && rresp[1])), .rdata_i(own ? own_data : rdata),
        .in_block_o(in_block), .block_address_o(block_address),
        .block_data_i({odd_sample, even_sample})
    );

    ccdtg_line_buffer #(.BITS(16)) line (
        .clk_i(clk_i), .rst_i(core_rst_q),
        .valid_i(video_valid_o), .frame_start_i(video_frame_o), .row_end_i(video_last_o),
        .sample_i({video_high_o, video_data_o}),
        .arm_i(own_write && address[4:2] == LINE), .row_i(wdata[15:0]), .piece_i(wdata[23:16]),
        .busy_o(line_busy), .last_o(line_last), .missing_o(line_missing), .index_o(line_index),
        .pair_i(in_block ? block_address : address[11:2]),
        .even_o(even_sample), .odd_o(odd_sample)
    );

    generate
        if (FAMILY != 0) begin : g_core
            // verilator lint_off UNUSEDSIGNAL
            // A family of 16 bits leaves four lanes spare, and they carry the video's high bits.
            wire [13:0] afe;
            // verilator lint_on UNUSEDSIGNAL

            assign afe_o = FAMILY < 5 ? afe
                         : {video_high_o[3:1], afe[10:6], video_high_o[0], afe[4:0]};

            ccdtg_family #(
                .FAMILY(FAMILY), .INIT_FILE(INIT_FILE), .SENSOR_SAFE(SENSOR_SAFE),
                .AUX_SAFE(AUX_SAFE), .BUS_BITS(BUS_BITS)
            ) family (
                .clk_i(clk_i), .clk_fast_i(clk_fast_i), .clk_gear_i(clk_gear_i), .rst_i(core_rst_q),
                .boot_i(boot_q), .trigger_i(trigger_i), .running_o(led_o[0]), .fault_o(led_o[1]),
                .address_i(address), .wdata_i(wdata), .awvalid_i(awvalid_q), .awready_o(awready),
                .wvalid_i(wvalid_q), .wready_o(wready), .bvalid_o(bvalid), .bresp_o(bresp),
                .arvalid_i(arvalid_q), .arready_o(arready), .rvalid_o(rvalid), .rresp_o(rresp),
                .rdata_o(rdata), .tvalid_o(tvalid), .tdata_o(tdata), .tuser_o(tuser),
                .tlast_o(tlast), .sensor_o(sensor_o), .aux_o(aux_o),
                .afe_o(afe), .bus_i(bus_i), .sdo_i(sdo_i)
            );
        end
    endgenerate
endmodule

`default_nettype wire
