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

    reg  [12:0] state_q = 13'd0;
    wire [11:0] count   = state_q[11:0];
    wire        off     = state_q[12];

    assign gate_o = gate_i & !(divided_i & off);

    always @(posedge clk_i) begin
        if (divided_i && load_i) begin
            state_q <= !gate_i || count == period_i ? 13'd0
                                                    : {off | count[3:0] == width_i, count + 12'd1};
        end
    end

endmodule

`default_nettype wire
