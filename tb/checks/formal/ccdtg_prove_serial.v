// A serial frame has exactly BITS clocks before the edge that stores it, unless a reset cuts it.
`default_nettype none

module ccdtg_prove_serial #(
    parameter [4:0] BITS    = 5'd13,
    parameter [0:0] LATCHED = 1'b0
) (
    input wire       clk_i, rst_i,
    input wire       framing_i,  // the select is active; or, if LATCHED, D2..D0 are driven
    input wire       latch_i, sclk_i, sdi_i,
    input wire       active_i, driving_i, ticking_i, waiting_i,  // inside the serial master
    input wire [5:0] half_i
);

    localparam [4:0] CLOCKS = LATCHED ? BITS + 5'd3 : BITS;

    reg       framing_q = 1'b0;
    reg       latch_q   = 1'b0;
    reg       sclk_q    = 1'b0;
    reg       sdi_q     = 1'b0;
    reg [4:0] rises_q   = 5'd0;

    wire [4:0] rises = rises_q + {4'd0, sclk_i & !sclk_q};

    always @(posedge clk_i) begin
        {framing_q, latch_q, sclk_q, sdi_q} <= {framing_i, latch_i, sclk_i, sdi_i};
        rises_q <= framing_i ? rises : 5'd0;
        if (rst_i) {framing_q, latch_q, sclk_q, rises_q} <= 8'd0;
    end

    always @* begin
        if (framing_q && !framing_i) assert (rises == CLOCKS && !sclk_q && !latch_q);
        if (latch_i && !latch_q)     assert (rises == BITS);
        if (latch_q && !latch_i)     assert (rises == CLOCKS);
        if (sclk_i)                  assert (framing_i && framing_q && sdi_i == sdi_q);

        cover (framing_q && !framing_i);
    end

    // For the induction: where the master stands in each half period, the first bit's being 4.
    localparam [5:0] STILL   = 6'd4 + {CLOCKS, 1'b0};
    localparam [5:0] RELEASE = STILL + (LATCHED ? 6'd2 : 6'd1);

    wire ticks = active_i && half_i >= 6'd4 && half_i < STILL;

    always @* begin
        if (active_i) assert (!waiting_i && half_i < RELEASE + 6'd4);
        assert (driving_i == (active_i && half_i >= 6'd4 && half_i < RELEASE));
        assert (framing_i == driving_i);
        assert (ticking_i == ticks);
        assert (sclk_i == (ticks && half_i[0]));
        assert (latch_i == (LATCHED && active_i && half_i >= STILL - 6'd6 && half_i <= STILL));
        if (framing_i) assert (rises == (ticks ? half_i[5:1] + {4'd0, half_i[0]} - 5'd2 : CLOCKS));
        if (!framing_q) assert (rises_q == 5'd0);
    end

endmodule

`default_nettype wire
