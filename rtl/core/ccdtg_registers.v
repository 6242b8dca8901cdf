// The register map of csrc/driver/ccdtg_regs.h: decoding, control, status and read-back.
//
// Staged registers read back from a copy in block RAM, and a reset leaves them as they are. From a
// COMMIT until it has happened they refuse writes, and so does a second COMMIT.
`default_nettype none

module ccdtg_registers #(
    parameter       CELLS         = 11,
    parameter [7:0] FAMILY        = 8'd0,
    parameter [6:0] AFE_PINS_SAFE = 7'd0
) (
    input  wire        clk_i,
    input  wire        rst_i,
    input  wire        trigger_i,  // asynchronous

    // As in ccdtg_axil.
    input  wire        write_i,
    input  wire [9:0]  write_address_i,
    input  wire [29:0] write_data_i,
    output wire        write_taken_o,
    input  wire        read_i,
    input  wire [9:0]  read_address_i,
    output wire        read_taken_o,
    input  wire        answer_i,
    output reg         read_mapped_o = 1'b0,
    output reg  [31:0] read_data_o   = 32'd0,

    // Registers that lie in other modules.
    output wire [4:0]  write_setting_o,  // from PIXEL_CLOCKS on
    output wire [CELLS-1:0] write_cell_o,
    output wire        write_entry_o,
    output wire        write_step_o,
    output wire        write_serial_o,
    output wire        clear_o,
    input  wire        entry_free_i,
    input  wire        step_free_i,
    input  wire [31:0] entry_data_i,
    input  wire [31:0] step_data_i,
    input  wire [15:0] serial_reply_i,
    input  wire [15:0] dropped_i,
    input  wire        clocking_i,
    input  wire        serial_waiting_i,
    input  wire        serial_begins_i,
    input  wire        serial_busy_i,
    input  wire        overflow_i,
    input  wire        booting_i,
    input  wire        boot_fault_i,
    input  wire [1:0]  clipped_i,  // {UNDER, OVER} beside a captured sample

    // As in ccdtg_sequencer.
    output reg         want_commit_o = 1'b0,
    output wire        want_service_o,
    output wire        want_frame_o,
    input  wire        commit_i,
    input  wire        branch_i,
    input  wire        frame_i,

    output reg         apply_o          = 1'b0,  // the clock after commit_i
    output reg         apply_late_o     = 1'b0,  // and the one after that
    output reg         commit_pending_o = 1'b0,
    output reg  [6:0]  afe_pins_o       = AFE_PINS_SAFE
);

    localparam [7:0]  VERSION  = 8'd1;
    localparam [31:0] FEATURES = 32'd7;  // WAIT, DIVIDER, AUX

    // Word addresses.
    localparam [9:0] ID            = 10'h000;
    localparam [9:0] CONTROL       = 10'h001;
    localparam [9:0] COMMAND       = 10'h002;
    localparam [9:0] STATUS        = 10'h003;
    localparam [9:0] FRAMES        = 10'h004;
    localparam [9:0] DROPPED       = 10'h005;
    localparam [9:0] AFE_PINS      = 10'h006;
    localparam [9:0] SERIAL        = 10'h007;
    localparam [9:0] SERIAL_FORMAT = 10'h008;
    localparam [9:0] PIXEL_CLOCKS  = 10'h010;
    localparam [9:0] CELL          = 10'h020;

    // A bit for each of the first 64 words.
    localparam [63:0] IMMEDIATE = 64'd1 << CONTROL | 64'd1 << COMMAND | 64'd1 << AFE_PINS
                                | 64'd1 << SERIAL | 64'd1 << SERIAL_FORMAT;
    localparam [63:0] STAGED    = 64'h1f << PIXEL_CLOCKS | ~(~64'd0 << CELLS) << CELL;
    localparam [63:0] READABLE  = 64'h1ff << ID | STAGED;

    localparam WORDS = {22'd0, CELL} + CELLS;  // up to the last cell

    reg [1:0]  control_q     = 2'd0;  // {EXTERNAL, RUN}
    reg        shot_q        = 1'b0;
    reg        serial_sent_q = 1'b0;
    reg        in_frame_q    = 1'b0;
    reg [15:0] frames_q      = 16'd0;
    reg [1:0]  clipped_q     = 2'd0;

    wire [29:0] copy;
    wire        triggered;

    // What this clock's write reaches: {steps, entries, one of the first words}.
    reg [WORDS+1:0] written;

    always @* begin
        written = 0;
        if (write_i) begin
            if (write_address_i[9:6] == 4'd0) begin
                written[WORDS-1:0] = 1 << write_address_i[5:0]
                                   & (IMMEDIATE[WORDS-1:0] | STAGED[WORDS-1:0]);
            end
            written[WORDS +: 2] = {write_address_i[9], write_address_i[9:7] == 3'b010};
            if (serial_busy_i) written[SERIAL[5:0]] = 1'b0;
            if (commit_pending_o) begin
                written = written & IMMEDIATE[WORDS+1:0];
                if (write_data_i[0]) written[COMMAND[5:0]] = 1'b0;
            end
        end
    end

    assign {write_step_o, write_entry_o} = written[WORDS +: 2];
    assign write_setting_o = written[PIXEL_CLOCKS[5:0] +: 5];
    assign write_cell_o    = written[CELL[5:0] +: CELLS];
    assign write_serial_o  = written[SERIAL[5:0]];
    assign write_taken_o   = written != 0;
    assign clear_o         = written[COMMAND[5:0]] & write_data_i[2];
    assign want_service_o  = serial_waiting_i | serial_sent_q;
    assign want_frame_o    = control_q[0] | shot_q;

    always @(posedge clk_i) begin
        apply_o      <= commit_i;
        apply_late_o <= apply_o;
        if (clipped_i != 2'd0 || clear_o) clipped_q <= (clear_o ? 2'd0 : clipped_q) | clipped_i;

        if (branch_i) begin
            in_frame_q    <= frame_i;
            serial_sent_q <= 1'b0;
            if (commit_i) want_commit_o <= 1'b0;
            if (frame_i) begin
                shot_q   <= 1'b0;
                frames_q <= frames_q + 16'd1;
            end
        end
        if (apply_late_o)             commit_pending_o <= 1'b0;
        if (serial_begins_i)          serial_sent_q    <= 1'b1;
        if (control_q[1] & triggered) shot_q           <= 1'b1;

        if (write_i) begin
            if (written[CONTROL[5:0]])  control_q  <= write_data_i[1:0];
            if (written[AFE_PINS[5:0]]) afe_pins_o <= write_data_i[6:0];
            if (written[COMMAND[5:0]]) begin
                if (write_data_i[0]) {want_commit_o, commit_pending_o} <= 2'b11;
                if (write_data_i[1]) shot_q <= 1'b1;
            end
        end

        if (rst_i) begin
            {want_commit_o, commit_pending_o, apply_o, apply_late_o} <= 4'd0;
            {shot_q, serial_sent_q, in_frame_q}                      <= 3'd0;
            control_q  <= 2'd0;
            frames_q   <= 16'd0;
            clipped_q  <= 2'd0;
            afe_pins_o <= AFE_PINS_SAFE;
        end
    end

    wire [8:0] status = {clipped_q, boot_fault_i, booting_i, in_frame_q, overflow_i, serial_busy_i,
                         commit_pending_o, clocking_i};

    assign read_taken_o = read_address_i[9] ? step_free_i : entry_free_i;

    always @(posedge clk_i) begin
        if (answer_i) begin
            read_mapped_o <= 1'b1;
            if (read_address_i[9]) begin
                read_data_o <= step_data_i;
            end else if (read_address_i[8:7] == 2'b10) begin
                read_data_o <= entry_data_i;
            end else if (read_address_i[8:6] != 3'd0 || !READABLE[read_address_i[5:0]]) begin
                read_data_o   <= 32'd0;
                read_mapped_o <= 1'b0;
            end else if (read_address_i[5:3] != 3'd0) begin
                read_data_o <= {2'd0, copy};
            end else begin
                case (read_address_i[2:0])
                    ID[2:0]:       read_data_o <= {16'hccd7, VERSION, FAMILY};
                    CONTROL[2:0]:  read_data_o <= {30'd0, control_q};
                    COMMAND[2:0]:  read_data_o <= FEATURES;
                    STATUS[2:0]:   read_data_o <= {23'd0, status};
                    FRAMES[2:0]:   read_data_o <= {16'd0, frames_q};
                    DROPPED[2:0]:  read_data_o <= {16'd0, dropped_i};
                    AFE_PINS[2:0]: read_data_o <= {25'd0, afe_pins_o};
                    default:       read_data_o <= {16'd0, serial_reply_i};
                endcase
            end
        end
    end

    ccdtg_ram #(.WIDTH(30), .ADDRESS_BITS(6)) copy_ram (
        .clk_i(clk_i),
        .write_i(written[WORDS-1:8] != 0), .write_address_i(write_address_i[5:0]),
        .data_i(write_data_i),
        .read_i(read_i), .read_address_i(read_address_i[5:0]), .data_o(copy)
    );

    ccdtg_sync_rise trigger (.clk_i(clk_i), .async_i(trigger_i), .rise_o(triggered));

endmodule

`default_nettype wire
