// The PHY's contract, for the proofs. In each clock the pins show any one slot of the words, so
// what is proved of them holds in every slot. Tags and samples come back as anything at all.
`default_nettype none

// verilator lint_off UNUSED
// verilator lint_off UNDRIVEN
// The solver drives the anyseq wires, and needs neither the clocks nor the chip.
module ccdtg_phy #(
    parameter [10:0] TIMED_USED  = 11'h7ff,
    parameter [10:0] TIMED_SAFE  = 11'h000,
    parameter        LEVELS_SAFE = 17'h00000,
    parameter        BUS_BITS    = 10,

    // Leave these as they are.
    parameter        CELLS       = 11,
    parameter        SLOTS       = 8,
    parameter        LEVELS      = $clog2({1'b1, LEVELS_SAFE ^ LEVELS_SAFE})  // bits in LEVELS_SAFE
) (
    input  wire                   clk_i, clk_fast_i, clk_gear_i, rst_i,
    input  wire [CELLS*SLOTS-1:0] words_i,
    input  wire [LEVELS-1:0]      levels_i,
    input  wire [2:0]             bus_slot_i,
    input  wire [4:0]             tag_i,
    output wire [4:0]             tag_o,
    output wire [BUS_BITS-1:0]    bus_o,
    output wire                   sdo_o,
    output wire [CELLS-1:0]       timed_o,
    output wire [LEVELS-1:0]      levels_o,
    input  wire [BUS_BITS-1:0]    bus_i,
    input  wire                   sdo_i
);

    (* anyseq *) wire [2:0]          slot;
    (* anyseq *) wire [BUS_BITS+5:0] returned;

    assign {tag_o, bus_o, sdo_o} = returned;
    assign levels_o              = levels_i;

    genvar i;
    generate
        for (i = 0; i < CELLS; i = i + 1) begin : g_lane
            wire [7:0] word = words_i[SLOTS*i +: SLOTS];
            assign timed_o[i] = TIMED_USED[i] ? word[slot] : TIMED_SAFE[i];
        end
    endgenerate

endmodule

`default_nettype wire
