// What ccdtg_axi has and the boards do not use: two addresses, strobes, and a slow master.
// Then aux_o, at the port of each family.
`default_nettype none

module ccdtg_axi_test;
    parameter integer FAMILY = 1;
    localparam [7:0]  AUX_SAFE = 8'hb2;

    reg         aclk = 1'b0, aresetn = 1'b0, writes = 1'b0, reads = 1'b0, ready = 1'b0;
    reg  [15:0] awaddr = 16'hffff, araddr = 16'hffff;
    reg  [31:0] wdata = 32'd0;
    reg  [3:0]  wstrb = 4'd0;
    wire        awready, bvalid, arready, rvalid;
    wire [1:0]  bresp, rresp, tkeep, tstrb;
    wire [31:0] rdata;
    wire [7:0]  aux;
    reg         clk_fast = 1'b0;
    integer     pin;

    ccdtg_axi #(.FAMILY(FAMILY), .AUX_SAFE(AUX_SAFE)) axi (
        .aclk(aclk), .aresetn(aresetn), .clk_fast_i(clk_fast), .clk_gear_i(1'b0), .boot_i(1'b1),
        .trigger_i(1'b0), .bus_i(16'd0), .sdo_i(1'b0), .aux_o(aux),
        .s_axil_awaddr(awaddr), .s_axil_awprot(3'd2), .s_axil_awvalid(writes),
        .s_axil_awready(awready), .s_axil_wdata(wdata), .s_axil_wstrb(wstrb),
        .s_axil_wvalid(writes), .s_axil_bresp(bresp), .s_axil_bvalid(bvalid), .s_axil_bready(ready),
        .s_axil_araddr(araddr), .s_axil_arprot(3'd2), .s_axil_arvalid(reads),
        .s_axil_arready(arready), .s_axil_rdata(rdata), .s_axil_rresp(rresp),
        .s_axil_rvalid(rvalid), .s_axil_rready(ready),
        .m_axis_tkeep(tkeep), .m_axis_tstrb(tstrb), .m_axis_tready(1'b1)
    );

    always #8 aclk = !aclk;
    initial #7 forever #1 clk_fast = !clk_fast;

    // The answer must still stand after a long wait, and go once it is taken.
    task await(input [3:0] wanted);
        begin
            repeat (20) @(posedge aclk);
            if ({bvalid, rvalid, bvalid ? bresp : rresp} !== wanted) $fatal(1, "wrong answer");
            ready <= 1'b1;
            @(posedge aclk) ready <= 1'b0;
            @(posedge aclk) if (bvalid | rvalid) $fatal(1, "the answer stays");
        end
    endtask

    task write(input [15:0] address, input [31:0] data, input [3:0] strobes, input [1:0] response);
        begin
            {awaddr, wdata, wstrb, writes} <= {address, data, strobes, 1'b1};
            @(posedge aclk) while (!awready) @(posedge aclk);
            {awaddr, writes} <= {16'hffff, 1'b0};
            await({2'b10, response});
        end
    endtask

    task read(input [15:0] address, input [31:0] data);
        begin
            {araddr, reads} <= {address, 1'b1};
            @(posedge aclk) while (!arready) @(posedge aclk);
            {araddr, reads} <= {16'hffff, 1'b0};
            wait (rvalid) @(posedge aclk) if (rdata !== data) $fatal(1, "read %h", rdata);
            await(4'b0100);
        end
    endtask

    // Runs a line of one step for ever.
    task show(input [7:0] levels);
        begin
            write(16'h0040, 32'd1, 4'hf, 2'b00);
            write(16'h0404, 32'h00100000, 4'hf, 2'b00);
            write(16'h040c, 32'h00100000, 4'hf, 2'b00);
            write(16'h0804, {levels, 24'h800000}, 4'hf, 2'b00);
            write(16'h0008, 32'd1, 4'hf, 2'b00);
            if (aux !== levels) $fatal(1, "aux_o is %b, not %b", aux, levels);
        end
    endtask

    initial begin
        #1 if (aux !== AUX_SAFE) $fatal(1, "aux_o powers up as %b", aux);
        @(posedge aclk) aresetn <= 1'b1;
        read(16'h0000, 32'hccd70100 + FAMILY);
        write(16'h0004, 32'd2, 4'hf, 2'b00);
        write(16'h0004, 32'd1, 4'h1, 2'b10);
        read(16'h0004, 32'd2);
        if (aux !== AUX_SAFE) $fatal(1, "aux_o is %b before a commit", aux);
        for (pin = 0; pin < 8; pin = pin + 1) show(8'd1 << pin);
        aresetn <= 1'b0;
        @(posedge aclk) aresetn <= 1'b1;
        read(16'h0004, 32'd0);
        if (aux !== AUX_SAFE) $fatal(1, "aux_o is %b after a reset", aux);
        if ({tkeep, tstrb} !== 4'hf) $fatal(1, "a byte of the stream is not kept");
        $display("PASS");
        $finish;
    end

    initial #40000 $fatal(1, "no answer");
endmodule

`default_nettype wire
