// Receives 8N1 bytes a bit at a time, least significant first. The line is asynchronous, and is
// synchronised here.
//
// With a second, fast rate, a start bit that is over before its middle is one of that rate. So the
// first fast byte must have bit 0 set. The fast rate holds until the line rests for 2 to 4 slow bits.
`default_nettype none

module ccdtg_uart_rx #(
    parameter integer BIT_CLOCKS      = 104,  // clocks in a bit, at least 8
    parameter integer FAST_SIXTEENTHS = 0     // of a clock in a fast bit: 0, or 128 to 4 x BIT_CLOCKS
) (
    input  wire clk_i,
    input  wire rst_i,
    input  wire rx_i,
    output wire bit_o,
    output wire first_o,  // bit_o is bit 0 of a byte
    output wire rest_o,   // bit_o is one of bits 1 to 7
    output wire stop_o,   // bit_o is the stop bit, which is 1 in a sound byte
    output reg  fast_o
);
    localparam integer WIDTH = $clog2(BIT_CLOCKS);
    localparam integer WHOLE = BIT_CLOCKS - 1;
    localparam integer HALF = BIT_CLOCKS / 2 - 1;
    localparam integer FAST_LONG = FAST_SIXTEENTHS / 16;
    localparam integer FAST_SHORT = FAST_LONG - 1;
    localparam integer FAST_HALF = FAST_SIXTEENTHS / 32 - 1;
    localparam [3:0] START = 4'd0, FIRST = 4'd1, STOP = 4'd9, IDLE = 4'd10;

    (* ASYNC_REG = "TRUE" *) reg [1:0] line_q;
    reg [WIDTH-1:0] timer_q;
    reg [WIDTH+1:0] rested_q;
    reg [3:0] place_q;
    reg [3:0] fraction_q;
    reg middle_q;

    wire [4:0] fraction = {1'b0, fraction_q} + {1'b0, FAST_SIXTEENTHS[3:0]};
    wire [WIDTH-1:0] whole = !fast_o ? WHOLE[WIDTH-1:0]
                           : fraction[4] ? FAST_LONG[WIDTH-1:0] : FAST_SHORT[WIDTH-1:0];
    wire turns_fast = FAST_SIXTEENTHS != 0 && !fast_o && place_q == START && bit_o;

    assign bit_o = line_q[1];
    assign first_o = middle_q && place_q == FIRST;
    assign rest_o = middle_q && place_q > FIRST && place_q < STOP;
    assign stop_o = middle_q && place_q == STOP;

    always @(posedge clk_i) begin
        line_q <= {line_q[0], rx_i};
        middle_q <= timer_q == 1;
        timer_q <= middle_q ? whole : timer_q - 1'b1;
        rested_q <= place_q == IDLE ? rested_q + 1'b1 : {WIDTH + 2{1'b0}};
        if (rested_q[WIDTH+1]) fast_o <= 1'b0;
        if (place_q == IDLE) begin
            timer_q <= fast_o ? FAST_HALF[WIDTH-1:0] : HALF[WIDTH-1:0];
            fraction_q <= FAST_SIXTEENTHS[4:1];
            place_q <= bit_o ? IDLE : START;
        end else if (turns_fast) begin
            fast_o <= 1'b1;
            middle_q <= 1'b0;
            timer_q <= FAST_HALF[WIDTH-1:0];
            place_q <= FIRST;
        end else if (middle_q) begin
            fraction_q <= fraction[3:0];
            // A start bit that is over by its middle was a glitch.
            place_q <= place_q == START && bit_o ? IDLE : place_q + 4'd1;
        end
        if (rst_i) begin
            place_q <= IDLE;
            rested_q <= {WIDTH + 2{1'b0}};
            middle_q <= 1'b0;
            fast_o <= 1'b0;
        end
    end
endmodule

`default_nettype wire
