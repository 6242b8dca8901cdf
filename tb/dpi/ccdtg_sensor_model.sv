// Any sensor, by its pins; it ignores those that it lacks. h1 is also ck, cp the shutter, v1 to v3 the
// LEDs, and gate is sg, sh, start or a full-frame sensor's strobe. Output n is colour row n / taps,
// tap n % taps, in volts, and settles in steps of 1/16 of its settling time. A sensor with pins beyond these
// needs ccdtg_sensor_file_model.
module ccdtg_sensor_model #(
    parameter string PRESET    = "area",  // see `ccdtg list sensors`; or a sensor file
    parameter string SETTINGS  = "",   // such as "run.seed=2; run.ideal=yes"
    parameter bit    USE_ERROR = 1'b1  // report with $error, or else only print and count
) (
    input  wire       h1, h2, rg, cp, gate, v1, v2, v3, v4, sub, step,
    output real       out0, out1, out2, out3, out4, out5
);
    timeunit 1ps;
    timeprecision 1ps;
    import ccdtg_dpi::*;
    // verilator lint_off BLKSEQ
    // This is a model, and no logic to synthesize.
    `include "ccdtg_inputs.svh"

    localparam string NAME = PRESET;

    task automatic exchange(bit unused_due);
        set_ports({8'd0, gate, step, sub, v4, v3, v2, v1, gate, cp, rg, h2, h1});
        out0 = read_volts(model, "out0");
        out1 = read_volts(model, "out1");
        out2 = read_volts(model, "out2");
        out3 = read_volts(model, "out3");
        out4 = read_volts(model, "out4");
        out5 = read_volts(model, "out5");
    endtask

    // There is no aux port, and gate cannot be the shutter if it has a pin of its own.
    task automatic check_ports;
        bit fits = ccdtg_model_pin_on(model, "gate") == "" || ccdtg_model_pin_on(model, "strobe") == "";
        for (int i = 0; i < 8; i++) fits &= ccdtg_model_pin_on(model, $sformatf("aux%0d", i)) == "";
        if (!fits) $fatal(1, "ccdtg: %s: %s needs more ports; use ccdtg_sensor_file_model with%s",
                          place, PRESET, sensor_wiring(model));
    endtask

    `define CCDTG_OPENED check_ports();
    `define CCDTG_INPUTS h1, h2, rg, cp, gate, v1, v2, v3, v4, sub, step
    `include "ccdtg_shell.svh"
    // verilator lint_on BLKSEQ
endmodule
