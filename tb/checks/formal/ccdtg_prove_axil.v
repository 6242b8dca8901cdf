// The AXI4-Lite slave: each request gets one response, in bounded time, and there is no other.
`default_nettype none

module ccdtg_prove_axil (
    input wire        clk_i, rst_i,
    input wire        awvalid_i, awready_i, wvalid_i, wready_i, bvalid_i, bready_i,
    input wire        arvalid_i, arready_i, rvalid_i, rready_i,
    input wire [15:0] awaddr_i, araddr_i,
    input wire [31:0] wdata_i, rdata_i,
    input wire [3:0]  wstrb_i,
    input wire [1:0]  bresp_i, rresp_i,
    input wire [1:0]  reading_i  // inside the slave: {asking, answering}
);

    localparam [3:0] READ_CLOCKS = 4'd10;  // the most between taking a read and RVALID

    ccdtg_prove_channel #(16, 1'b1) aw (clk_i, rst_i, awvalid_i, awready_i, awaddr_i);
    ccdtg_prove_channel #(36, 1'b1) w  (clk_i, rst_i, wvalid_i, wready_i, {wstrb_i, wdata_i});
    ccdtg_prove_channel #(16, 1'b1) ar (clk_i, rst_i, arvalid_i, arready_i, araddr_i);
    ccdtg_prove_channel #(2, 1'b0)  b  (clk_i, rst_i, bvalid_i, bready_i, bresp_i);
    ccdtg_prove_channel #(34, 1'b0) r  (clk_i, rst_i, rvalid_i, rready_i, {rresp_i, rdata_i});

    wire takes_address = awvalid_i & awready_i;
    wire takes_data    = wvalid_i & wready_i;
    wire takes_read    = arvalid_i & arready_i;

    reg       write_offered_q = 1'b0;
    reg       write_owed_q    = 1'b0;
    reg       read_owed_q     = 1'b0;
    reg [3:0] read_waited_q   = 4'd0;

    always @(posedge clk_i) begin
        write_offered_q <= awvalid_i & wvalid_i & !awready_i & !write_owed_q;
        write_owed_q    <= takes_address | (write_owed_q & !(bvalid_i & bready_i));
        read_owed_q     <= takes_read | (read_owed_q & !(rvalid_i & rready_i));
        read_waited_q   <= read_owed_q & !rvalid_i ? read_waited_q + 4'd1 : 4'd0;
        if (rst_i) {write_offered_q, write_owed_q, read_owed_q, read_waited_q} <= 7'd0;
    end

    always @* begin
        assert (awready_i == write_offered_q && wready_i == write_offered_q);
        assert (rst_i || takes_address == takes_data);
        assert (!(write_owed_q && awready_i));
        assert (bvalid_i == write_owed_q);

        assert (arready_i == !read_owed_q);
        assert (read_owed_q || !rvalid_i);
        assert (read_waited_q <= READ_CLOCKS);

        // For the induction: a read is in exactly one stage.
        assert ({1'b0, reading_i[1]} + {1'b0, reading_i[0]} + {1'b0, rvalid_i}
                == {1'b0, read_owed_q});

        cover (bvalid_i && bready_i && bresp_i == 2'b00);
        cover (rvalid_i && rready_i && rresp_i == 2'b00 && read_waited_q > 4'd2);
    end

endmodule

`default_nettype wire
