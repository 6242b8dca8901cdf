// The link's receiver and transmitter at one core clock, against a host whose two rates are in real
// time and up to 1.5 % off. The emulator has only a whole number of clocks in a fast bit.
`timescale 1ns / 1ps
`default_nettype none

module ccdtg_uart_test #(
    parameter integer CORE_HZ = 25500000
);
    localparam integer BIT_CLOCKS = (CORE_HZ + 230400) / 460800;
    localparam integer FAST_SIXTEENTHS = (CORE_HZ + 93750) / 187500;

    reg clk = 1'b0, rst = 1'b1, rx = 1'b1, send = 1'b0, tx_fast = 1'b0;
    reg [7:0] got = 8'd0, value, wanted, heard, sending = 8'h4b;
    integer bytes = 0, round, i, place;
    real bit_ns;
    wire level, first, rest, stop, fast, taken, tx;

    always #(0.5e9 / CORE_HZ) clk = !clk;

    ccdtg_uart_rx #(.BIT_CLOCKS(BIT_CLOCKS), .FAST_SIXTEENTHS(FAST_SIXTEENTHS)) receiver (
        .clk_i(clk), .rst_i(rst), .rx_i(rx), .bit_o(level), .first_o(first), .rest_o(rest),
        .stop_o(stop), .fast_o(fast)
    );
    ccdtg_uart_tx #(.BIT_CLOCKS(BIT_CLOCKS), .FAST_SIXTEENTHS(FAST_SIXTEENTHS)) transmitter (
        .clk_i(clk), .rst_i(rst), .send_i(send), .bit_i(sending[0]), .marker_o(), .taken_o(taken),
        .stop_o(), .tx_o(tx), .fast_i(tx_fast)
    );

    always @(posedge clk) begin
        if (first || rest) got <= {level, got[7:1]};
        if (first) wanted <= value;
        if (taken) sending <= {sending[0], sending[7:1]};
        if (stop && (!level || got != wanted || fast != tx_fast)) $fatal(1, "read %h as %h", wanted, got);
        if (stop) bytes <= bytes + 1;
    end

    initial begin
        #500 rst = 1'b0;
        for (round = 0; round < 18; round = round + 1) begin
            tx_fast = round % 3 != 0;
            bit_ns  = (tx_fast ? 1e9 / 3000000 : 1e9 / 460800) * (1.0 + 0.015 * (round / 3 % 3 - 1));
            #(12000 + 7 * round);
            for (i = 0; i < 10; i = i + 1) begin
                value = i == 0 ? $random | 1 : $random & 8'hfe;
                for (place = 0; place < 10; place = place + 1) begin
                    rx = {1'b1, value, 1'b0} >> place;
                    #(bit_ns);
                end
            end
            send = 1'b1;
            for (i = 0; i < 4; i = i + 1) begin
                @(negedge tx) send = i < 3;
                #(bit_ns / 2);
                for (place = 0; place < 8; place = place + 1) #(bit_ns) heard = {tx, heard[7:1]};
                #(bit_ns) if (heard != 8'h4b || !tx) $fatal(1, "sent 4b as %h", heard);
            end
        end
        if (bytes != 180) $fatal(1, "read %0d bytes of 180", bytes);
        $display("PASS");
        $finish;
    end
endmodule

`default_nettype wire
