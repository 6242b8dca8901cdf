// Runs the register image in INIT_FILE after power-up and after each reset, as the driver would.
//
// A wrong header or family, an unknown operation, a refused write or a failed VERIFY stops it with
// fault_o high. It takes one step in four clocks, so each write has shown its effect by the next.
`default_nettype none

module ccdtg_boot #(
    parameter       INIT_FILE = "",  // for $readmemh: at most 1024 words, one a line
    parameter [7:0] FAMILY    = 8'd0
) (
    input  wire        clk_i,
    input  wire        rst_i,
    input  wire        boot_i,  // low during a reset: do not run after it
    output reg         booting_o = 1'b1,
    output reg         fault_o   = 1'b0,
    output wire        write_o,
    output wire [9:0]  address_o,  // in words
    output wire [31:0] data_o,
    input  wire        refused_i,
    input  wire        commit_pending_i,
    input  wire        serial_busy_i,
    input  wire [15:0] serial_reply_i
);

    localparam [31:0] IMAGE_HEADER = 32'hccd71a01;
    localparam [3:0]  OP_END = 4'd0, OP_FAMILY = 4'd1, OP_WRITE = 4'd2, OP_COMMIT = 4'd3,
                      OP_DELAY = 4'd4, OP_SERIAL = 4'd5, OP_VERIFY = 4'd6;
    localparam [9:0]  COMMAND = 10'h002, SERIAL = 10'h007;
    localparam [2:0]  HEADER = 3'd0, DECODE = 3'd1, COPY = 3'd2, COMMITTING = 3'd3,
                      DELAYING = 3'd4, SENDING = 3'd5, VERIFY = 3'd6;

    reg [31:0] image [0:1023];
    initial $readmemh(INIT_FILE, image);

    reg [31:0] word_q;
    reg [9:0]  index_q   = 10'd0;
    reg [1:0]  phase_q   = 2'd0;
    reg [2:0]  state_q   = HEADER;
    reg [17:0] count_q   = 18'd0;  // words to copy, or steps to wait
    reg [9:0]  address_q = 10'd0;

    wire       steps   = booting_o & (phase_q == 2'd3);
    wire [3:0] op      = word_q[31:28];
    wire       counted = count_q == 18'd0;
    wire       commits = (state_q == DECODE) & (op == OP_COMMIT);
    wire       sends   = (state_q == DECODE) & (op == OP_SERIAL);

    assign write_o   = steps & (commits | sends | ((state_q == COPY) & !counted));
    assign address_o = state_q == COPY ? address_q : commits ? COMMAND : SERIAL;
    assign data_o    = {word_q[31:3], commits ? 3'b001 : word_q[2:0]};

    reg [2:0] state;
    reg       consumes;
    reg       fails;

    always @* begin
        state    = DECODE;
        consumes = 1'b0;
        fails    = 1'b0;
        case (state_q)
            HEADER: {consumes, fails} = {1'b1, word_q != IMAGE_HEADER};
            DECODE: begin
                consumes = 1'b1;
                case (op)
                    OP_END:    state = DECODE;
                    OP_FAMILY: fails = word_q[7:0] != FAMILY;
                    OP_WRITE:  {state, fails} = {COPY, (word_q[15:0] & 16'hf003) != 16'd0};
                    OP_COMMIT: state = COMMITTING;
                    OP_DELAY:  state = DELAYING;
                    OP_SERIAL: state = SENDING;
                    OP_VERIFY: state = VERIFY;
                    default:   fails = 1'b1;
                endcase
            end
            COPY:       if (!counted)         {consumes, state} = {1'b1, COPY};
            COMMITTING: if (commit_pending_i) state = COMMITTING;
            DELAYING:   if (!counted)         state = DELAYING;
            SENDING:    if (serial_busy_i)    state = SENDING;
            default: {consumes, fails} = {1'b1, (serial_reply_i & word_q[31:16]) != word_q[15:0]};
        endcase
    end

    always @(posedge clk_i) begin
        word_q  <= image[index_q];
        phase_q <= phase_q + 2'd1;

        if (steps) begin
            state_q <= state;
            if (consumes) index_q <= index_q + 10'd1;
            if (state_q == DECODE) begin
                count_q   <= op == OP_WRITE ? {6'd0, word_q[27:16]} : word_q[19:2];
                address_q <= word_q[11:2];
                booting_o <= op != OP_END;
            end else begin
                count_q   <= count_q - 18'd1;
                address_q <= address_q + 10'd1;
            end
        end
        if ((steps & fails) | (booting_o & refused_i)) {booting_o, fault_o} <= 2'b01;

        if (rst_i) begin
            booting_o <= boot_i;
            fault_o   <= 1'b0;
            index_q   <= 10'd0;
            phase_q   <= 2'd0;
            state_q   <= HEADER;
        end
    end

endmodule

`default_nettype wire
