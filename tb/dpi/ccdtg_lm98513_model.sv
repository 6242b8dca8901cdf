// National LM98513, by its pins. Analog pins are volts.
module ccdtg_lm98513_model #(
    parameter string SETTINGS  = "",   // such as "run.seed=2; run.ideal=yes"
    parameter bit    USE_ERROR = 1'b1  // report with $error, or else only print and count
) (
    input  wire       mclk, shp, shd, clpin, pulse_n, blkclp, reset_n, oe, ce0, ce1, sen_n, sclk,
                      sdi,
    input  real       vin_even, vin_odd, vin_test,
    output wire [9:0] dout,
    output wire       sdo
);
    timeunit 1ps;
    timeprecision 1ps;
    import ccdtg_dpi::*;

    localparam string NAME = "lm98513";

    output_t dout_now = '0, sdo_now = '0;

    assign dout = dout_now.driven ? levels(dout_now) : 'z;
    assign sdo = sdo_now.driven ? |levels(sdo_now) : 1'bz;

    task automatic exchange;
        set_pin(model, "mclk", mclk);
        set_pin(model, "shp", shp);
        set_pin(model, "shd", shd);
        set_pin(model, "clpin", clpin);
        set_pin(model, "pulse_n", pulse_n);
        set_pin(model, "blkclp", blkclp);
        set_pin(model, "reset_n", reset_n);
        set_pin(model, "oe", oe);
        set_pin(model, "ce0", ce0);
        set_pin(model, "ce1", ce1);
        set_pin(model, "sen_n", sen_n);
        set_pin(model, "sclk", sclk);
        set_pin(model, "sdi", sdi);
        set_volts(model, "vin_even", vin_even);
        set_volts(model, "vin_odd", vin_odd);
        set_volts(model, "vin_test", vin_test);
        dout_now = read(model, "dout");
        sdo_now = read(model, "sdo");
    endtask

    `define CCDTG_INPUTS mclk, shp, shd, clpin, pulse_n, blkclp, reset_n, oe, ce0, ce1, sen_n, sclk, \
        sdi, vin_even, vin_odd, vin_test
    `include "ccdtg_shell.svh"
endmodule
