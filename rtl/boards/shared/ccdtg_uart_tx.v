// Sends 8N1 bytes a bit at a time, least significant first, for as long as send_i is high when a
// byte could begin. Each strobe says that bit_i has been taken.
`default_nettype none

module ccdtg_uart_tx #(
    parameter integer BIT_CLOCKS      = 104,  // clocks in a bit, at least 8
    parameter integer FAST_SIXTEENTHS = 0     // as in ccdtg_uart_rx
) (
    input  wire clk_i,
    input  wire rst_i,
    input  wire send_i,
    input  wire bit_i,
    output wire marker_o,  // the next bit is bit 0 of a byte
    output wire taken_o,
    output wire stop_o,    // the stop bit begins
    output reg  tx_o = 1'b1,
    input  wire fast_i
);
    localparam integer WIDTH = $clog2(BIT_CLOCKS);
    localparam integer WHOLE = BIT_CLOCKS - 1;
    localparam integer FAST_LONG = FAST_SIXTEENTHS / 16;
    localparam integer FAST_SHORT = FAST_LONG - 1;
    localparam [3:0] IDLE = 4'd0, FIRST = 4'd1, STOP = 4'd9;

    reg [WIDTH-1:0] timer_q;
    reg [3:0] place_q;
    reg [3:0] fraction_q;
    reg tick_q;

    wire [4:0] fraction = {1'b0, fraction_q} + {1'b0, FAST_SIXTEENTHS[3:0]};
    wire [WIDTH-1:0] whole = FAST_SIXTEENTHS == 0 || !fast_i ? WHOLE[WIDTH-1:0]
                           : fraction[4] ? FAST_LONG[WIDTH-1:0] : FAST_SHORT[WIDTH-1:0];

    assign marker_o = place_q == FIRST;
    assign taken_o = tick_q && place_q != IDLE && place_q != STOP;
    assign stop_o = tick_q && place_q == STOP;

    always @(posedge clk_i) begin
        tick_q <= timer_q == 1;
        timer_q <= tick_q ? whole : timer_q - 1'b1;
        if (tick_q) begin
            fraction_q <= fraction[3:0];
            tx_o <= place_q == IDLE ? !send_i : place_q == STOP || bit_i;
            place_q <= place_q == STOP || (place_q == IDLE && !send_i) ? IDLE : place_q + 4'd1;
        end
        if (rst_i) begin
            tick_q <= 1'b1;
            fraction_q <= 4'd0;
            place_q <= IDLE;
            tx_o <= 1'b1;
        end
    end
endmodule

`default_nettype wire
