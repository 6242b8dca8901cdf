// A plain converter, by its pins. The input is volts. The bits of d above afe.bits are 0.
module ccdtg_adc_model #(
    parameter string SETTINGS  = "",   // such as "afe.bits=14; afe.span=3.3V"
    parameter bit    USE_ERROR = 1'b1  // report with $error, or else only print and count
) (
    input  wire        clk,
    input  real        vin,
    output wire [15:0] d
);
    timeunit 1ps;
    timeprecision 1ps;
    import ccdtg_dpi::*;

    localparam string NAME = "adc";

    output_t d_now = '0;

    assign d = wide_levels(d_now);

    task automatic exchange;
        set_pin(model, "clk", clk);
        set_volts(model, "vin", vin);
        d_now = read(model, "d");
    endtask

    `define CCDTG_INPUTS clk, vin
    `include "ccdtg_shell.svh"
endmodule
