// The host drives a two-way data wire only within a frame. In a write it does so throughout. In a
// read, whose first bit is 1, it lets go with the fourth fall of SCLK. It needs ccdtg_prove_serial
// beside it.
`default_nettype none

module ccdtg_prove_turn (
    input wire       clk_i, rst_i,
    input wire       framing_i, sclk_i, sdata_i, driving_i,
    input wire       active_i, waiting_i, reads_i, next_bit_i,  // inside the serial master
    input wire [5:0] half_i
);

    reg       sclk_q  = 1'b0;
    reg       read_q  = 1'b0;
    reg [4:0] falls_q = 5'd0;

    wire [4:0] falls = falls_q + {4'd0, sclk_q & !sclk_i};

    always @(posedge clk_i) begin
        sclk_q  <= sclk_i;
        falls_q <= framing_i ? falls : 5'd0;
        if (sclk_i && falls == 5'd0) read_q <= sdata_i;
        if (rst_i) {sclk_q, falls_q} <= 6'd0;
    end

    always @* begin
        assert (driving_i == (framing_i && !(read_q && falls >= 5'd4)));

        cover (framing_i && !driving_i);
        cover (driving_i && falls == 5'd5);

        // For the induction.
        if (framing_i) assert (falls == half_i[5:1] - 5'd2);
        if (framing_i && falls != 5'd0) assert (read_q == reads_i);
        if (waiting_i || (active_i && half_i < 6'd6)) assert (next_bit_i == reads_i);
        if (active_i) assert (half_i >= 6'd3);
        if (!active_i || half_i == 6'd3) assert (falls == 5'd0);
    end

endmodule

`default_nettype wire
