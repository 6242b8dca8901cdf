// Receives 8N1 bytes a bit at a time, least significant first. The line is asynchronous, and is
// synchronised here.
`default_nettype none

module ccdtg_uart_rx #(
    parameter integer BIT_CLOCKS = 104  // clocks in a bit, at least 8
) (
    input  wire clk_i,
    input  wire rst_i,
    input  wire rx_i,
    output wire bit_o,
    output wire first_o,  // bit_o is bit 0 of a byte
    output wire rest_o,   // bit_o is one of bits 1 to 7
    output wire stop_o    // bit_o is the stop bit, which is 1 in a sound byte
);
    localparam integer WIDTH = $clog2(BIT_CLOCKS);
    localparam integer WHOLE = BIT_CLOCKS - 1;
    localparam integer HALF = BIT_CLOCKS / 2 - 1;
    localparam [3:0] START = 4'd0, FIRST = 4'd1, STOP = 4'd9, IDLE = 4'd10;

    (* ASYNC_REG = "TRUE" *) reg [1:0] line_q;
    reg [WIDTH-1:0] timer_q;
    reg [3:0] place_q;
    reg middle_q;

    assign bit_o = line_q[1];
    assign first_o = middle_q && place_q == FIRST;
    assign rest_o = middle_q && place_q > FIRST && place_q < STOP;
    assign stop_o = middle_q && place_q == STOP;

    always @(posedge clk_i) begin
        line_q <= {line_q[0], rx_i};
        middle_q <= timer_q == 1;
        timer_q <= middle_q ? WHOLE[WIDTH-1:0] : timer_q - 1'b1;
        if (place_q == IDLE) begin
            timer_q <= HALF[WIDTH-1:0];
            place_q <= bit_o ? IDLE : START;
        end else if (middle_q) begin
            // A start bit that is over by its middle was a glitch.
            place_q <= place_q == START && bit_o ? IDLE : place_q + 4'd1;
        end
        if (rst_i) begin
            place_q <= IDLE;
            middle_q <= 1'b0;
        end
    end
endmodule

`default_nettype wire
