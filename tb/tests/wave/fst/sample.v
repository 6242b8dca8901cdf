// The design behind the traces in this folder: aliases, nets that change alike, x and z, a real,
// a wide bus, and a pause. test_fst.c says which tool wrote each.
`timescale 1ns / 100fs

module inner (input wire clock, input wire [0:2] rising);
endmodule

module sample;
    reg        clock = 1'b0, twin = 1'b0, still = 1'b1, floats = 1'bz;
    reg [2:0]  count = 3'd0;
    reg [69:0] wide  = 70'd1;
    real       volts = 0.5;

    inner inner (.clock(clock), .rising(count));

    initial begin
        $dumpfile(`FILE);
        $dumpvars;
        repeat (120) begin
            #2.0005 {clock, twin} = {2{!clock}};
            if (clock) count = count + 3'd1;
            if (count == 3'd7) {wide, floats} = {wide[68:0], floats, clock ? 1'bx : 1'bz};
            volts = count * -0.25;
        end
        #1 $dumpoff;
        #1 clock = 1'b1;
        #1 $dumpon;
        #1 clock = 1'b0;
        #1 $finish;
    end
endmodule
