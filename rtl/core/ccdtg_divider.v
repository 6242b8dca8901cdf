// Turns a long gate into a train of pulses: on for the first `width` pixels of every `period`,
// counted from the pixel in which gate_i rose. Without divided_i, gate_o is gate_i.
//
// gate_i changes as load_i ends, and gate_o with it. A pixel with gate_i low is its reset.
`default_nettype none

module ccdtg_divider (
    input  wire        clk_i,
    input  wire        load_i,     // a pixel's last clock
    input  wire        divided_i,
    input  wire [11:0] period_i,   // in pixels, less one
    input  wire [3:0]  width_i,    // likewise
    input  wire        gate_i,
    output wire        gate_o
);

    reg [11:0] count_q = 12'd0;
    reg        off_q   = 1'b0;

    assign gate_o = gate_i & !(divided_i & off_q);

    always @(posedge clk_i) begin
        if (load_i) begin
            if (!divided_i || !gate_i || count_q == period_i) begin
                count_q <= 12'd0;
                off_q   <= 1'b0;
            end else begin
                count_q <= count_q + 12'd1;
                off_q   <= off_q | count_q[3:0] == width_i;
            end
        end
    end

endmodule

`default_nettype wire
