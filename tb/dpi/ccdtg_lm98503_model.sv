// National LM98503, by its pins. Analog pins are volts.
module ccdtg_lm98503_model #(
    parameter string SETTINGS  = "",   // such as "run.seed=2; run.ideal=yes"
    parameter bit    USE_ERROR = 1'b1  // report with $error, or else only print and count
) (
    input  wire       clk, shp, shd, bol, blkclp, aclp, reset, ce_n, sclk, sdi,
    input  real       vin, aux_in,
    output wire [9:0] d,
    output wire       sdo
);
    timeunit 1ps;
    timeprecision 1ps;
    import ccdtg_dpi::*;

    localparam string NAME = "lm98503";

    output_t d_now = '0, sdo_now = '0;

    assign d = d_now.driven ? levels(d_now) : 'z;
    assign sdo = sdo_now.driven ? |levels(sdo_now) : 1'bz;

    task automatic exchange;
        set_pin(model, "clk", clk);
        set_pin(model, "shp", shp);
        set_pin(model, "shd", shd);
        set_pin(model, "bol", bol);
        set_pin(model, "blkclp", blkclp);
        set_pin(model, "aclp", aclp);
        set_pin(model, "reset", reset);
        set_pin(model, "ce_n", ce_n);
        set_pin(model, "sclk", sclk);
        set_pin(model, "sdi", sdi);
        set_volts(model, "vin", vin);
        set_volts(model, "aux_in", aux_in);
        d_now = read(model, "d");
        sdo_now = read(model, "sdo");
    endtask

    `define CCDTG_INPUTS clk, shp, shd, bol, blkclp, aclp, reset, ce_n, sclk, sdi, vin, aux_in
    `include "ccdtg_shell.svh"
endmodule
