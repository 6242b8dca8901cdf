/* Sensor files through the program: as presets, in scenarios, and under check. */
#include "fixtures/shell.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

TestSuite(sensor_files, .init = shell_open, .fini = shell_close);

#define ADC "small.ini --set afe.part=adc "

Test(sensor_files, a_printed_preset_plans_as_the_preset_does) {
    shell_expect(0, "same",
                 "for s in icx204 tcd1304 lbnl; do ccdtg list sensors $s >own.sensor && "
                 "ccdtg plan " ADC "--set sensor.preset=$s --hex a.hex >/dev/null && "
                 "ccdtg plan " ADC "--set sensor.file=own.sensor --hex b.hex >/dev/null && "
                 "cmp a.hex b.hex || exit 3; done; echo same");
    shell_expect(2, "use sensor.file", "ccdtg plan " ADC "--set sensor.preset=own.sensor");
    shell_expect(2, "none.sensor", "ccdtg plan " ADC "--set sensor.file=none.sensor");
}

Test(sensor_files, a_result_may_replace_a_presets_namesake_but_not_the_sensors_file) {
    shell_expect(0, "", "ccdtg list sensors area >area");
    shell_expect(2, "replace the input", "ccdtg plan " ADC "--set sensor.file=area --hex area");
    shell_expect(0, "", "ccdtg plan " ADC "--set sensor.preset=area --hex area");
}

Test(sensor_files, a_preset_that_names_its_gates_takes_no_kind) {
    shell_expect(0, "sensor.kind has no effect",
                 "ccdtg plan " ADC "--set sensor.preset=lbnl --set sensor.kind=area 2>&1");
}

Test(sensor_files, a_minimum_rate_need_suit_only_the_supply_in_use) {
    const char *const plan =
        "ccdtg plan " ADC "--set sensor.preset=tcd1304 --set sensor.min_rate=700kHz";
    shell_expect(0, "", "%s", plan);
    shell_expect(2, "sensor.low_supply_rate", "%s --set sensor.supply=3.3V", plan);
}

Test(sensor_files, the_buffer_for_a_negative_output_adds_its_level) {
    shell_expect(0, "(sensor output + 15.", "ccdtg plan " ADC "--set sensor.preset=lbnl");
}

Test(sensor_files, the_plan_names_each_pins_port_and_idle_level) {
    shell_expect(0, "  tg              aux_o[2]  high\n",
                 "ccdtg plan " ADC "--set sensor.preset=lbnl");
}

Test(sensor_files, check_judges_a_trace_by_a_file_and_finds_pins_by_their_other_names) {
    shell_expect(
        0, "PASS",
        "ccdtg list sensors lbnl >own.sensor && ccdtg sim " ADC "--set sensor.file=own.sensor "
        "--set readout.exposure=300ms --set run.frames=2 --out s --wave t.vcd --wave-from 0s");
    shell_expect(0, "TG_U2",
                 "sed -i 's/ tg / TG_U2 /' t.vcd && ccdtg check t.vcd --sensor own.sensor "
                 "--set sensor.width=32 --set sensor.height=8 --out o --strict");
    shell_expect(1, "move tg's rise later",
                 "sed -i 's/tg rises >= 50 us/tg rises >= 200 us/' own.sensor && ccdtg check t.vcd "
                 "--sensor own.sensor --set sensor.width=32 --set sensor.height=8 --out o");
}

/* Makes t.vcd with the faults, and checks it by the sensor's pins alone. */
#define TRACE(faults, keys)                                                                        \
    "ccdtg sim " ADC "--set sensor.file=own.sensor --set run.frames=2 --out s --wave t.vcd "       \
    "--wave-from 0s " faults " >/dev/null; ccdtg check t.vcd --sensor own.sensor --out o " keys

static void write_own(const char *charge) {
    (void)shell("printf '[sensor]\\nformat=1\\nlead_dummy=20\\nwidth=32\\nheight=8\\n[charge]\\n"
                "image=p1 p2 p3\\nregister=s2 s1\\nfed=s1\\nreset=r\\n%s' >own.sensor",
                charge);
}

Test(sensor_files, a_drain_or_a_dump_gate_that_stays_on_is_named) {
    write_own("drain=dr\\ndump=dg\\ndump_row=1\\n");
    shell_expect(0, "\nPASS", TRACE("", ""));
    shell_expect(1, "dr throws charge away all the time", TRACE("--set fault.dr_stuck=1", ""));
    shell_expect(1, "dg throws charge away all the time", TRACE("--set fault.dg_stuck=1", ""));
    shell_expect(1, "picture.mismatch",
                 "ccdtg sim " ADC "--set sensor.file=own.sensor --set fault.dr_stuck=1 --out s");
    write_own("transfer=sg\\ndrain=ofd\\n");
    shell_expect(1, "ofd is high", TRACE("--set fault.ofd_invert=yes", ""));
}

Test(sensor_files, lines_and_frames_that_do_not_come_out_whole_are_no_pass) {
    write_own("[limits]\\nt_x = p1 falls -> s1 falls >= 1 us\\n");
    shell_expect(1, "still held some of the line before", TRACE("", "--set sensor.width=48"));
    shell_expect(1, "was not shifted out", TRACE("", "--map p1=p2 --map p2=p1"));
    shell_expect(0, "\nPARTIAL", TRACE("", "--set sensor.height=9"));
    cr_expect_null(strstr(
        shell(
            "sed -i 's/>= 1 us/>= 1 ms/' own.sensor; ccdtg check t.vcd --sensor own.sensor --out o")
            ->out,
        "Hint"));
    shell_expect(1, "error sensor.t_y",
                 "echo 't_y = strobe falls -> strobe rises <= 1 us' >>own.sensor; "
                 "sed -i /t_x/d own.sensor; " TRACE("--set run.frames=1", ""));
}

/* Three lines of a short TCD1209 at 2 MHz. RS and CP rise so long after phi2 does. */
static void write_toshiba(int rs_ns, int cp_ns) {
    FILE *const file = fopen(shell_path("t.vcd"), "w");
    (void)fputs("$timescale 1ns $end $var wire 1 a phi1 $end $var wire 1 b phi2 $end\n"
                "$var wire 1 c RS $end $var wire 1 d CP $end $var wire 1 e SH $end\n"
                "$enddefinitions $end\n",
                file);
    for (int now = 0; now < 3 * 35000 + 1000; now += 10) {
        const int into = now % 35000 - 4000;
        const bool runs = into >= 0 && into < 60 * 500;
        const bool phi2 = runs && into % 500 < 250;
        (void)fprintf(file, "#%d %da %db %dc %dd %de\n", now, !phi2, phi2,
                      runs && into % 500 >= rs_ns && into % 500 < rs_ns + 40,
                      runs && into % 500 >= cp_ns && into % 500 < cp_ns + 40,
                      into >= -3000 && into < -1000);
    }
    (void)fclose(file);
}

#define TOSHIBA "ccdtg check t.vcd --sensor tcd1209 --set sensor.width=16 --out o"

Test(sensor_files, a_reset_or_a_clamp_after_the_packet_fails_with_the_way_to_move_it) {
    write_toshiba(20, 100);
    shell_expect(0, "\nPASS", TOSHIBA);
    write_toshiba(260, 100);
    shell_expect(1, "error charge.reset", TOSHIBA);
    write_toshiba(20, 280);
    shell_expect(1, "cp ends while h2 is low, just after the packet; move it earlier", TOSHIBA);
}
