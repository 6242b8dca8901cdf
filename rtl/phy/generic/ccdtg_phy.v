// The PHY: shifts slot words out and samples the AFE's outputs. This one uses plain flip-flops.
//
// Every rtl/phy/NAME/ccdtg_phy.v has these parameters and ports, and keeps this contract:
// - The inputs come through a few gates, so the PHY registers them on clk_i first.
// - Bit 0 of a word goes out first. A level changes together with bit 0 of that clock's words.
// - bus_i is sampled at the instant when slot bus_slot_i of that clock's words reaches the pins,
//   and sdo_i at any instant while those words go out.
// - Both samples come back beside that clock's tag, 1 to 16 clocks later. The core never counts
//   the clocks, so one register image suits every PHY.
// - There are as many levels as LEVELS_SAFE has bits. The tops have 25.
// - The pins stand at their SAFE levels from power-up, with no clock. Nothing follows the PHY but
//   the pads.
//
// Here clk_fast_i is 8 times clk_i, from the same PLL, with rising edges aligned. Slot 0 reaches
// the pins 11 slots after the start of the clock that made it, and the round trip is 3 clocks.
`default_nettype none

module ccdtg_phy #(
    parameter [10:0] TIMED_USED  = 11'h7ff,  // the cells that have a pin; the rest stay SAFE
    parameter [10:0] TIMED_SAFE  = 11'h000,
    parameter        LEVELS_SAFE = 17'h00000,
    parameter        BUS_BITS    = 10,

    // Leave these as they are.
    parameter        CELLS       = 11,
    parameter        SLOTS       = 8,
    parameter        LEVELS      = $clog2({1'b1, LEVELS_SAFE ^ LEVELS_SAFE})  // bits in LEVELS_SAFE
) (
    input  wire                   clk_i,
    input  wire                   clk_fast_i,
    // verilator lint_off UNUSEDSIGNAL
    // Only a PHY with a gearbox needs a clock between the other two, and a reset to align it.
    input  wire                   clk_gear_i,
    input  wire                   rst_i,
    // verilator lint_on UNUSEDSIGNAL

    // The core's side
    input  wire [CELLS*SLOTS-1:0] words_i,     // for each cell: sensor lanes 0-4, AFE pins 0-5
    input  wire [LEVELS-1:0]      levels_i,    // sensor lanes 5-11, AFE pins 6-15, lanes 12-19
    input  wire [2:0]             bus_slot_i,  // changes only at a commit
    input  wire [4:0]             tag_i,
    output wire [4:0]             tag_o,
    output wire [BUS_BITS-1:0]    bus_o,
    output wire                   sdo_o,

    // The pins' side
    output wire [CELLS-1:0]       timed_o,
    output wire [LEVELS-1:0]      levels_o,
    input  wire [BUS_BITS-1:0]    bus_i,
    input  wire                   sdo_i
);

    reg              toggle_q   = 1'b0;
    reg [LEVELS-1:0] levels_q   = LEVELS_SAFE;
    reg [7:0]        bus_slot_q = 8'd0;  // one-hot
    reg [14:0]       tags_q     = 15'd0;
    reg [BUS_BITS:0] sample_q   = {BUS_BITS + 1{1'b0}};

    reg [1:0]        fast_toggle_q = 2'b00;
    reg              fast_load_q   = 1'b0;
    reg              fast_loaded_q = 1'b0;
    reg [LEVELS-1:0] fast_levels_q = LEVELS_SAFE;
    reg [7:0]        fast_pick_q   = 8'd0;
    reg [BUS_BITS:0] fast_pins_q   = {BUS_BITS + 1{1'b0}};
    reg [BUS_BITS:0] fast_picked_q = {BUS_BITS + 1{1'b0}};
    reg [BUS_BITS:0] fast_sample_q = {BUS_BITS + 1{1'b0}};

    always @(posedge clk_i) begin
        toggle_q   <= !toggle_q;
        levels_q   <= levels_i;
        bus_slot_q <= 8'd1 << bus_slot_i;
        tags_q     <= {tags_q[9:0], tag_i};
        sample_q   <= fast_sample_q;
    end

    // Words cross 3 slots after a core edge, and samples 4 slots before one. Only toggle_q has to
    // cross within a single slot.
    always @(posedge clk_fast_i) begin
        fast_toggle_q <= {fast_toggle_q[0], toggle_q};
        fast_load_q   <= fast_toggle_q[0] != fast_toggle_q[1];
        fast_loaded_q <= fast_load_q;
        fast_pick_q   <= fast_load_q ? bus_slot_q : fast_pick_q >> 1;
        fast_pins_q   <= {sdo_i, bus_i};
        if (fast_load_q)    fast_levels_q <= levels_q;
        if (fast_pick_q[0]) fast_picked_q <= fast_pins_q;
        if (fast_loaded_q)  fast_sample_q <= fast_picked_q;
    end

    genvar i;
    generate
        for (i = 0; i < CELLS; i = i + 1) begin : g_lane
            reg [SLOTS-1:0] word_q       = {SLOTS{TIMED_SAFE[i]}};
            reg [SLOTS-1:0] fast_shift_q = {SLOTS{TIMED_SAFE[i]}};

            always @(posedge clk_i) word_q <= words_i[SLOTS*i +: SLOTS];

            always @(posedge clk_fast_i) begin
                fast_shift_q <= fast_load_q ? word_q
                              : {fast_shift_q[SLOTS-1], fast_shift_q[SLOTS-1:1]};
            end

            assign timed_o[i] = TIMED_USED[i] ? fast_shift_q[0] : TIMED_SAFE[i];
        end
    endgenerate

    assign levels_o       = fast_levels_q;
    assign tag_o          = tags_q[14:10];
    assign {sdo_o, bus_o} = sample_q;

endmodule

`default_nettype wire
