// Somebody's own timing for an LM98503, as Icarus traces it: names in upper case, x until reset,
// one serial write, and a video level 250 mV below the reference.
`timescale 1ns / 10ps
`default_nettype none

module own_generator #(
    parameter real SHD_NS = 20.0  // from CLK's rise to SHD's fall; the chip needs 14
);
  localparam [12:0] FRAME = {1'b0, 4'd0, 8'd48};  // write, gain 0, 6 dB

  reg CLK, SHP, SHD, CE_N, SCLK, SDI;
  real VIN = 1.5;
  integer i;

  initial begin
    $dumpfile("icarus.vcd");
    $dumpvars;
    #100 {CLK, SHP, SHD, CE_N, SCLK, SDI} = 6'b011100;
    #500 CE_N = 1'b0;
    for (i = 12; i >= 0; i = i - 1) begin
      SDI = FRAME[i];
      #50 SCLK = 1'b1;
      #50 SCLK = 1'b0;
    end
    #50 CE_N = 1'b1;
    #2000 $finish;
  end

  initial begin
    #200;
    forever begin
      {CLK, SHP} = 2'b11;
      VIN = 1.25;
      #(SHD_NS) SHD = 1'b0;
      #(30.0 - SHD_NS) {CLK, SHD} = 2'b01;
      VIN = 1.5;
      #16 SHP = 1'b0;
      #10;
    end
  end
endmodule

`default_nettype wire
