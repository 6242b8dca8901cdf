// The fast engine's stand-in for the PHY, with the generic one's round trip of 3 clocks. It has no
// pins: ccdtg_bench reads the words here, and puts in what the pins would have sampled.
`default_nettype none

// verilator lint_off UNUSED
// It keeps the PHY's parameters and ports, and needs few of them.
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

    localparam STAGE = BUS_BITS + 6;

    wire [16:0]        sampled;  // {sdo, bus}
    reg  [3*STAGE-1:0] trip_q = {3 * STAGE{1'b0}};

    always @(posedge clk_i) begin
        trip_q <= {trip_q[2*STAGE-1:0], tag_i, sampled[16], sampled[BUS_BITS-1:0]};
    end

    assign {tag_o, sdo_o, bus_o} = trip_q[2*STAGE +: STAGE];
    assign {timed_o, levels_o}   = 0;

    wire [CELLS-1:0] used = TIMED_USED;

endmodule
// verilator lint_on UNUSED

`default_nettype wire
