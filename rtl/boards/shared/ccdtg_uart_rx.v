// Receives 8N1 bytes a bit at a time, least significant first. The line is asynchronous, and is
// synchronised here. With few clocks in a bit it is sampled on both edges of the clock.
//
// A start bit that is over before the middle of a slow one belongs to a faster rate, and its length
// says which. So the first such byte must have bit 0 set. That rate holds until the line idles for
// 2 to 4 slow bits. At two clocks a bit, a sender that may be fast needs a second stop bit.
`default_nettype none

module ccdtg_uart_rx #(
    // The length of a bit at each rate in 64ths of a clock, at least 128, or 0 for no such rate.
    parameter integer SLOW = 6656,
    parameter integer FAST = 0,  // under half of SLOW
    parameter integer TOP  = 0   // at most half of FAST, which it needs
) (
    input  wire       clk_i,
    input  wire       rst_i,
    input  wire       rx_i,
    output reg        bit_o  = 1'b1,
    output wire       first_o,  // bit_o is bit 0 of a byte
    output wire       rest_o,   // bit_o is one of bits 1 to 7
    output wire       stop_o,   // bit_o is the stop bit, which is 1 in a sound byte
    output reg  [1:0] rate_o = 2'b00  // {TOP, FAST or TOP}
);
    localparam integer SHORTEST = TOP != 0 ? TOP : FAST != 0 ? FAST : SLOW;
    localparam integer SIGN     = $clog2(SLOW), REST = SIGN - 5;
    // The clocks that are left of half a slow bit while a start bit may still be one of TOP.
    localparam integer TOP_LEFT = (SLOW / 2 - FAST * 3 / 4) / 64;
    localparam [3:0]   START    = 4'd0, FIRST = 4'd1, STOP = 4'd9, IDLE = 4'd10;

    (* ASYNC_REG = "TRUE" *) reg       between_q = 1'b1;
    (* ASYNC_REG = "TRUE" *) reg [1:0] early_q   = 2'b11;
    (* ASYNC_REG = "TRUE" *) reg [1:0] late_q    = 2'b11;
    reg [SIGN:0] time_q   = {SIGN + 1{1'b0}};  // until a bit's middle, less a clock
    reg [REST:0] rested_q = {REST + 1{1'b0}};
    reg [3:0]    place_q  = IDLE;
    reg          middle_q = 1'b0;
    reg          short_q  = 1'b0;

    wire late   = late_q[1];
    wire early  = SHORTEST < 8 * 64 ? early_q[1] : late;
    wire level  = time_q[5] ? late : early;
    wire idle   = place_q == IDLE;
    wire due    = time_q[SIGN] && !idle;
    wire faster = FAST != 0 && !rate_o[0] && place_q == START && late;
    wire [1:0] rate = faster ? {short_q, 1'b1} : rate_o;

    // What a clock adds to time_q: that to the next middle from an edge, or from this one.
    function [SIGN:0] span(input [SIGN:0] length, input from_edge);
        span = from_edge ? (length >> 1) - 128 : length - 64;
    endfunction

    wire anew = idle || faster;
    wire [SIGN:0] from = anew ? {{SIGN - 5{1'b0}}, early == idle, 5'd0} : time_q;
    wire [SIGN:0] step = !anew && !due ? span(0, 1'b0) : rate[1] ? span(TOP[SIGN:0], anew)
                       : rate[0] ? span(FAST[SIGN:0], anew) : span(SLOW[SIGN:0], anew);

    assign first_o = middle_q && place_q == FIRST + 4'd1;
    assign stop_o  = middle_q && idle;
    assign rest_o  = middle_q && !first_o && !idle;

    always @(negedge clk_i) between_q <= rx_i;

    always @(posedge clk_i) begin
        early_q  <= {early_q[0], between_q};
        late_q   <= {late_q[0], rx_i};
        time_q   <= from + step;
        short_q  <= TOP != 0 && (idle || time_q[SIGN-1:6] >= TOP_LEFT[SIGN-7:0]);
        bit_o    <= level;
        middle_q <= due && place_q != START;
        rested_q <= idle ? rested_q + 1'b1 : {REST + 1{1'b0}};
        rate_o   <= rested_q[REST] ? 2'b00 : rate;
        if (idle) begin
            place_q <= late ? IDLE : START;
        end else if (faster) begin
            place_q <= FIRST;
        end else if (due) begin
            // A start bit that is over by its middle was a glitch.
            place_q <= place_q == STOP || (place_q == START && level) ? IDLE : place_q + 4'd1;
        end
        if (rst_i) place_q <= IDLE;
    end
endmodule

`default_nettype wire
