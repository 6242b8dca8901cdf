// Any sensor, by its pins; it ignores those that it lacks. h1 is also ck, cp the shutter, v1 to v3 the
// lamps, and gate is sg, sh, start or a full-frame sensor's strobe. Output n is colour row n / taps,
// tap n % taps, in volts, and settles in steps of 1/16 of its settling time.
module ccdtg_sensor_model #(
    parameter string PRESET    = "area",  // see `ccdtg list sensors`
    parameter string SETTINGS  = "",   // such as "run.seed=2; run.ideal=yes"
    parameter bit    USE_ERROR = 1'b1  // report with $error, or else only print and count
) (
    input  wire       h1, h2, rg, cp, gate, v1, v2, v3, v4, sub, step,
    output real       out0, out1, out2, out3, out4, out5
);
    timeunit 1ps;
    timeprecision 1ps;
    import ccdtg_dpi::*;

    localparam string NAME = PRESET;

    task automatic exchange;
        set_pin(model, "h1", h1);
        set_pin(model, "h2", h2);
        set_pin(model, "rg", rg);
        set_pin(model, "cp", cp);
        set_pin(model, "gate", gate);
        set_pin(model, "strobe", gate);
        set_pin(model, "v1", v1);
        set_pin(model, "v2", v2);
        set_pin(model, "v3", v3);
        set_pin(model, "v4", v4);
        set_pin(model, "sub", sub);
        set_pin(model, "step", step);
        out0 = read_volts(model, "out0");
        out1 = read_volts(model, "out1");
        out2 = read_volts(model, "out2");
        out3 = read_volts(model, "out3");
        out4 = read_volts(model, "out4");
        out5 = read_volts(model, "out5");
    endtask

    `define CCDTG_INPUTS h1, h2, rg, cp, gate, v1, v2, v3, v4, sub, step
    `include "ccdtg_shell.svh"
endmodule
