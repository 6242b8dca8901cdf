// Exar XRD9853 or XRD98L53, by its pins. Analog pins are volts.
module ccdtg_xrd9853_model #(
    parameter string PART      = "xrd9853",  // or "xrd98l53"
    parameter string SETTINGS  = "",   // such as "run.seed=2; run.ideal=yes"
    parameter bit    USE_ERROR = 1'b1  // report with $error, or else only print and count
) (
    input  wire       shp, shd, rstccd, clamp, enablecal, clk_pol, reset, stby1_n, stby2_n, oe_n,
                      load, sclk, sdi,
    input  real       in_neg, in_pos, testvin,
    output wire [9:0] db,
    output wire       over, under
);
    timeunit 1ps;
    timeprecision 1ps;
    import ccdtg_dpi::*;

    localparam string NAME = PART;

    output_t db_now = '0, over_now = '0, under_now = '0;

    assign db = db_now.driven ? levels(db_now) : 'z;
    assign over = over_now.driven ? |levels(over_now) : 1'bz;
    assign under = under_now.driven ? |levels(under_now) : 1'bz;

    task automatic exchange;
        set_pin(model, "shp", shp);
        set_pin(model, "shd", shd);
        set_pin(model, "rstccd", rstccd);
        set_pin(model, "clamp", clamp);
        set_pin(model, "enablecal", enablecal);
        set_pin(model, "clk_pol", clk_pol);
        set_pin(model, "reset", reset);
        set_pin(model, "stby1_n", stby1_n);
        set_pin(model, "stby2_n", stby2_n);
        set_pin(model, "oe_n", oe_n);
        set_pin(model, "load", load);
        set_pin(model, "sclk", sclk);
        set_pin(model, "sdi", sdi);
        set_volts(model, "in_neg", in_neg);
        set_volts(model, "in_pos", in_pos);
        set_volts(model, "testvin", testvin);
        db_now = read(model, "db");
        over_now = read(model, "over");
        under_now = read(model, "under");
    endtask

    `define CCDTG_INPUTS shp, shd, rstccd, clamp, enablecal, clk_pol, reset, stby1_n, stby2_n, oe_n, \
        load, sclk, sdi, in_neg, in_pos, testvin
    `include "ccdtg_shell.svh"
endmodule
