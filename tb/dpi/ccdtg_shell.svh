// The body that the models' modules share. The module defines NAME, SETTINGS, USE_ERROR, the task
// `exchange`, which hands over its inputs and takes its outputs, and the macro CCDTG_INPUTS. It may
// define CCDTG_OPENED, a statement that runs once the model is open.

// Inlined, the module's delays would take the time unit of its parent.
/*verilator no_inline_module*/

chandle model  = null;  // for the functions in ccdtg_dpi
int     errors = 0;     // rules of severity error that have been broken so far
string  place  = $sformatf("%m");
longint wake_ps = 0;
longint due_ps  = -1;

task automatic wake_at(longint at_ps);
    // verilator lint_off ZERODLY
    // What was due by now has been done, so the delay is never 0.
    #(at_ps - longint'($time)) wake_ps = longint'($time);
    // verilator lint_on ZERODLY
endtask

initial begin
    model = ccdtg_model_open(NAME, SETTINGS);
    require(model, ccdtg_model_error(model) == "");
    if (ccdtg_model_warnings(model) != "") $warning("ccdtg: %s: %s", place, ccdtg_model_warnings(model));
`ifdef CCDTG_OPENED
    `CCDTG_OPENED
    `undef CCDTG_OPENED
`endif
    forever begin
        require(model, ccdtg_model_advance(model, longint'($time)));
        exchange();
        errors += report(model, place, 1'b0, USE_ERROR);
        due_ps = ccdtg_model_next_ps(model);
        if (due_ps >= 0) fork wake_at(due_ps); join_none
        @(`CCDTG_INPUTS, wake_ps);
    end
end

final begin
    void'(ccdtg_model_advance(model, longint'($time) + 1));
    errors += report(model, place, 1'b1, USE_ERROR);
end

`undef CCDTG_INPUTS
