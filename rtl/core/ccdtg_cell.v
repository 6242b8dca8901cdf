// One timed pin: turns its CELL register and a gate into 8 slots a clock.
//
// word_o belongs to the previous clock's count_i and gate_i. From power-up or reset until the
// first apply_i it is all SAFE, provided that gate_i is low.
`default_nettype none

module ccdtg_cell #(
    parameter [0:0] SAFE       = 1'b0,
    parameter [0:0] CAN_TOGGLE = 1'b0
) (
    input  wire        clk_i,
    input  wire        rst_i,
    input  wire        write_i,
    input  wire [27:0] data_i,
    input  wire        apply_i,  // what was written holds from the next clock on
    input  wire [8:0]  count_i,  // core clocks into the cell's period
    input  wire        gate_i,
    output reg  [7:0]  word_o = {8{SAFE}},

    // Fields of the live register, for ccdtg_divider.
    output wire [11:0] start_o,
    output wire [11:0] end_o,
    output reg         divided_o = 1'b0
);

    reg [27:0] staged_q = 28'd0;

    reg [8:0] start_clock_q = 9'd0;
    reg [2:0] start_slot_q  = 3'd0;
    reg [8:0] end_clock_q   = 9'd0;
    reg [2:0] end_slot_q    = 3'd0;
    reg       level_q       = 1'b0;
    reg       toggle_q      = 1'b0;
    reg [7:0] invert_q      = {8{SAFE}};
    reg       state_q       = 1'b0;

    assign start_o = {start_clock_q, start_slot_q};
    assign end_o   = {end_clock_q, end_slot_q};

    // Conditions are nested, here and elsewhere, so that a simulator skips what is idle.
    always @(posedge clk_i) begin : shape
        reg [7:0] slots;  // the state in each slot of this clock
        reg [7:0] raised;

        slots  = {8{state_q}};
        raised = 8'h00;
        if (count_i == start_clock_q) begin
            if (gate_i) begin
                raised = 8'hff << start_slot_q;
                slots  = CAN_TOGGLE && toggle_q ? slots ^ raised : slots | raised;
            end
        end
        if (count_i == end_clock_q) begin
            if (!(level_q && gate_i) && !(CAN_TOGGLE && toggle_q)) begin
                slots = slots & ~(8'hff << end_slot_q);
                if (end_slot_q < start_slot_q) slots = slots | raised;
            end
        end
        state_q <= slots[7];
        word_o  <= slots ^ invert_q;

        if (rst_i) begin
            state_q <= 1'b0;
            word_o  <= {8{SAFE}};
        end
    end

    always @(posedge clk_i) begin
        if (apply_i) begin
            {start_clock_q, start_slot_q} <= staged_q[11:0];
            {end_clock_q, end_slot_q}     <= staged_q[23:12];
            {toggle_q, level_q}           <= staged_q[25:24];
            invert_q                      <= {8{staged_q[26]}};
            divided_o                     <= staged_q[27];
        end

        if (rst_i) invert_q <= {8{SAFE}};
    end

    always @(posedge clk_i) begin
        if (write_i) staged_q <= data_i;
    end

endmodule

`default_nettype wire
