// The AXI4-Lite slave: one write and one read at a time, with every output registered.
//
// It also carries the boot loader's writes, and refuses the host's until that has finished. Only
// whole, aligned words below 0x1000 are passed on; the rest get SLVERR.
`default_nettype none

module ccdtg_axil (
    input  wire        clk_i,
    input  wire        rst_i,

    input  wire [15:0] s_axil_awaddr_i,
    input  wire        s_axil_awvalid_i,
    output wire        s_axil_awready_o,
    input  wire [31:0] s_axil_wdata_i,
    input  wire [3:0]  s_axil_wstrb_i,
    input  wire        s_axil_wvalid_i,
    output wire        s_axil_wready_o,
    output wire [1:0]  s_axil_bresp_o,
    output reg         s_axil_bvalid_o = 1'b0,
    input  wire        s_axil_bready_i,
    input  wire [15:0] s_axil_araddr_i,
    input  wire        s_axil_arvalid_i,
    output wire        s_axil_arready_o,
    output wire [31:0] s_axil_rdata_o,
    output wire [1:0]  s_axil_rresp_o,
    output reg         s_axil_rvalid_o = 1'b0,
    input  wire        s_axil_rready_i,

    input  wire        booting_i,
    input  wire        boot_write_i,
    input  wire [9:0]  boot_address_i,
    input  wire [31:0] boot_data_i,

    // Addresses count words. write_o lasts one clock, in which write_taken_i answers it.
    output reg         write_o         = 1'b0,
    output reg  [9:0]  write_address_o = 10'd0,
    output reg  [31:0] write_data_o    = 32'd0,
    input  wire        write_taken_i,
    // read_o lasts until read_taken_i. Then answer_o has the answer put in a register.
    output wire        read_o,
    output reg  [9:0]  read_address_o = 10'd0,
    input  wire        read_taken_i,
    output reg         answer_o = 1'b0,
    input  wire        read_mapped_i,
    input  wire [31:0] read_data_i
);

    localparam [9:0] UNMAPPED = 10'h1ff;

    reg accepting_q     = 1'b0;
    reg write_refused_q = 1'b0;
    reg host_wrote_q    = 1'b0;
    reg read_busy_q     = 1'b0;
    reg asking_q        = 1'b0;

    assign s_axil_awready_o = accepting_q;
    assign s_axil_wready_o  = accepting_q;
    assign s_axil_bresp_o   = {write_refused_q, 1'b0};
    assign s_axil_arready_o = !read_busy_q;
    assign s_axil_rresp_o   = {!read_mapped_i, 1'b0};
    assign s_axil_rdata_o   = read_data_i;
    assign read_o           = asking_q & !write_o;  // no RAM sees both in one clock

    always @(posedge clk_i) begin
        accepting_q <= 1'b0;
        write_o     <= 1'b0;

        if (accepting_q) begin
            s_axil_bvalid_o <= 1'b1;
            write_refused_q <= !(host_wrote_q & write_taken_i);
        end else if (s_axil_bvalid_o) begin
            s_axil_bvalid_o <= !s_axil_bready_i;
        end else if (s_axil_awvalid_i & s_axil_wvalid_i) begin
            accepting_q  <= 1'b1;
            host_wrote_q <= !booting_i;
            write_o      <= s_axil_wstrb_i == 4'hf && (s_axil_awaddr_i & 16'hf003) == 16'd0;
        end
        if (s_axil_awvalid_i) begin
            write_address_o <= s_axil_awaddr_i[11:2];
            write_data_o    <= s_axil_wdata_i;
        end
        if (booting_i) begin
            write_o         <= boot_write_i;
            write_address_o <= boot_address_i;
            write_data_o    <= boot_data_i;
        end

        if (!read_busy_q) begin
            if (s_axil_arvalid_i) begin
                read_busy_q    <= 1'b1;
                asking_q       <= 1'b1;
                read_address_o <= (s_axil_araddr_i & 16'hf003) == 16'd0 ? s_axil_araddr_i[11:2]
                                                                        : UNMAPPED;
            end
        end else if (asking_q) begin
            asking_q <= !(read_o & read_taken_i);
            answer_o <= read_o & read_taken_i;
        end else if (answer_o) begin
            answer_o        <= 1'b0;
            s_axil_rvalid_o <= 1'b1;
        end else if (s_axil_rready_i) begin
            s_axil_rvalid_o <= 1'b0;
            read_busy_q     <= 1'b0;
        end

        if (rst_i) begin
            {accepting_q, write_o, s_axil_bvalid_o}            <= 3'd0;
            {read_busy_q, asking_q, answer_o, s_axil_rvalid_o} <= 4'd0;
        end
    end

endmodule

`default_nettype wire
