// Analog Devices AD9826, by its pins. Analog pins are volts. SDATA goes both ways, and a fight on
// it is seen only where it changes the level.
module ccdtg_ad9826_model #(
    parameter string SETTINGS  = "",   // such as "run.seed=2; run.ideal=yes"
    parameter bit    USE_ERROR = 1'b1  // report with $error, or else only print and count
) (
    input  wire       cdsclk1, cdsclk2, adcclk, oeb, sload, sclk,
    input  real       vinr, ving, vinb, offset,
    output wire [7:0] d,
    inout  wire       sdata
);
    timeunit 1ps;
    timeprecision 1ps;
    import ccdtg_dpi::*;

    localparam string NAME = "ad9826";

    output_t d_now = '0, sdata_now = '0;

    assign d = d_now.driven ? 8'(levels(d_now)) : 'z;
    assign sdata = sdata_now.driven ? |levels(sdata_now) : 1'bz;

    // The wire may lag the chip's own drive within an instant, and only the instant's end counts.
    task automatic exchange;
        set_pin(model, "cdsclk1", cdsclk1);
        set_pin(model, "cdsclk2", cdsclk2);
        set_pin(model, "adcclk", adcclk);
        set_pin(model, "oeb", oeb);
        set_pin(model, "sload", sload);
        set_pin(model, "sclk", sclk);
        set_pin(model, "sdata", sdata === 1'b1);
        set_pin(model, "sdata_dir", sdata_now.driven && sdata !== |levels(sdata_now));
        set_volts(model, "vinr", vinr);
        set_volts(model, "ving", ving);
        set_volts(model, "vinb", vinb);
        set_volts(model, "offset", offset);
        d_now = read(model, "d");
        sdata_now = read(model, "sdata");
    endtask

    `define CCDTG_INPUTS cdsclk1, cdsclk2, adcclk, oeb, sload, sclk, sdata, vinr, ving, vinb, offset
    `include "ccdtg_shell.svh"
endmodule
