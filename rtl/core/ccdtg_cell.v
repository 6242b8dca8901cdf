// One timed pin: turns its CELL register and a gate into 8 slots a clock.
//
// word_o belongs to the previous clock's count_i and gate_i. So a commit comes in two clocks:
// apply_i for what meets the count, then apply_late_i for what shapes the word. From power-up
// or reset until the first commit the word is all SAFE.
`default_nettype none

module ccdtg_cell #(
    parameter [0:0] SAFE       = 1'b0,
    parameter [0:0] CAN_TOGGLE = 1'b0
) (
    input  wire        clk_i,
    input  wire        rst_i,
    input  wire        write_i,
    input  wire [26:0] data_i,
    input  wire        apply_i,
    input  wire        apply_late_i,
    input  wire [8:0]  count_i,  // core clocks into the cell's period
    input  wire        gate_i,
    output wire [7:0]  word_o
);

    reg [26:0] staged_q = 27'd0;

    reg [8:0] start_clock_q = 9'd0;
    reg [8:0] end_clock_q   = 9'd0;
    reg       level_q       = 1'b0;
    reg [7:0] from_start_q  = 8'hff;  // the slots from START on
    reg [7:0] from_end_q    = 8'hff;
    reg       end_first_q   = 1'b0;   // matters only when both fall in one clock
    reg       toggle_q      = 1'b0;
    reg       invert_q      = SAFE;

    reg set_q   = 1'b0;
    reg clear_q = 1'b0;
    reg state_q = 1'b0;

    // Whether each event really flips the state, given the other one.
    wire start_flips = set_q & (toggle_q | !state_q | (clear_q & end_first_q));
    wire end_flips   = clear_q & !toggle_q & (state_q | (set_q & !end_first_q));

    assign word_o = {8{state_q ^ invert_q}}
                  ^ ({8{start_flips}} & from_start_q) ^ ({8{end_flips}} & from_end_q);

    always @(posedge clk_i) begin
        state_q <= state_q ^ start_flips ^ end_flips;
        set_q   <= (count_i == start_clock_q) & gate_i;
        clear_q <= (count_i == end_clock_q) & !(level_q & gate_i);

        if (apply_i) begin
            start_clock_q <= staged_q[11:3];
            end_clock_q   <= staged_q[23:15];
            level_q       <= staged_q[24];
        end
        if (apply_late_i) begin
            from_start_q <= 8'hff << staged_q[2:0];
            from_end_q   <= 8'hff << staged_q[14:12];
            end_first_q  <= staged_q[14:12] < staged_q[2:0];
            toggle_q     <= staged_q[25] & CAN_TOGGLE;
            invert_q     <= staged_q[26];
        end
        if (write_i) staged_q <= data_i;

        if (rst_i) begin
            set_q    <= 1'b0;
            state_q  <= 1'b0;
            invert_q <= SAFE;
        end
    end

endmodule

`default_nettype wire
