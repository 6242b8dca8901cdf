/* What `sim --wave` gives for a review: the stretch, the markers, the words and the core. */
#include "fixtures/shell.h"
#include "part/part.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

TestSuite(cli_wave, .init = shell_open, .fini = shell_close);

/* Prints "TIME VALUE" for each change of one signal of a VCD. */
#define CHANGES(name, file)                                                                        \
    "awk '$5 == \"" name "\" { code = $4 } /^#/ { now = substr($1, 2) } "                          \
    "NF == 2 && $2 == code { print now, substr($1, 2) }' " file

#define LATE_CLOCK "small.ini --set fault.clk_delay=15ns"

static long long number(const char *command) {
    return strtoll(shell("%s", command)->out, NULL, 10);
}

static long long first_ps(const char *rule) {
    json_t *const report = shell_json("a/report.json");
    const json_t *const violations = json_object_get(report, "violations");
    long long time_ps = -1;
    for (size_t i = 0; i < json_array_size(violations); i++) {
        const json_t *const violation = json_array_get(violations, i);
        if (strcmp(json_string_value(json_object_get(violation, "rule")), rule) == 0) {
            time_ps = json_integer_value(json_object_get(violation, "first_ps"));
        }
    }
    json_decref(report);
    cr_assert_geq(time_ps, 0, "no %s", rule);
    return time_ps;
}

Test(cli_wave, the_stretch_around_the_first_error_is_recorded_and_marked) {
    shell_expect(1, "FAIL", "ccdtg sim " LATE_CLOCK " --out a --wave w.vcd --wave-violation");
    const long long shp_ps = first_ps("lm98503.t_shp");
    const long long shd_ps = first_ps("lm98503.t_shd");
    const long long error_ps = shp_ps < shd_ps ? shp_ps : shd_ps;
    const long long from_ps = number("sed -n 's/^#//p' w.vcd | head -n 1");
    const long long to_ps = number("sed -n 's/^#//p' w.vcd | tail -n 1");
    cr_expect_eq(error_ps - from_ps, to_ps - error_ps);
    cr_expect(to_ps - from_ps > 3LL * 32 * 55556 && to_ps - from_ps < 100000000);

    /* The cursor and then the markers follow the zoom, and each name begins with its letter. */
    static const char *const views[] = {"w.gtkw", "w.line.gtkw"};
    for (size_t i = 0; i < CCDTG_COUNT(views); i++) {
        char wanted[128];
        (void)snprintf(wanted, sizeof wanted, " %lld %lld %lld\n[markername] Alm98503.t_sh%c\n",
                       error_ps, error_ps, shp_ps + shd_ps - error_ps, shp_ps < shd_ps ? 'p' : 'd');
        shell_expect(0, wanted, "cat %s", views[i]);
    }
    const long long start_ps = number("sed -n 's/^.timestart. //p' w.gtkw");
    cr_expect(error_ps - start_ps > 55556 && error_ps - start_ps < 4LL * 55556);

    shell_expect(1, "FAIL",
                 "ccdtg sim " LATE_CLOCK
                 " --out b --wave t.vcd --wave-from %lldps --wave-to %lldps",
                 from_ps, to_ps);
    shell_expect(0, "", "cmp w.vcd t.vcd && cmp w.gtkw t.gtkw && diff -r a b");
}

Test(cli_wave, with_no_error_the_first_lines_are_recorded_and_advisories_marked) {
    shell_expect(0, "advisory adc.clipped",
                 "set -- small.ini --set afe.gain=12dB --set sensor.height=2; "
                 "ccdtg sim \"$@\" --wave w.vcd --wave-violation && "
                 "ccdtg sim \"$@\" --wave t.vcd --wave-lines 3 && cmp w.vcd t.vcd");
    shell_expect(0, "[markername] Aadc.clipped", "cat w.gtkw");
}

/* GTKWave ignores a start from which its window would pass the end of the waveform. */
Test(cli_wave, a_view_of_an_error_at_the_very_end_stays_within_the_waveform) {
    shell_expect(1, "FAIL",
                 "ccdtg sim small.ini --set fault.d_stuck=1 --out a --wave w.vcd --wave-violation "
                 "--wave-lines 4");
    shell_expect(0, "Apicture.mismatch", "cat w.line.gtkw");
    const long long start_ps = number("sed -n 's/^.timestart. //p' w.line.gtkw");
    const long long width_ps =
        number("awk '/^[*]/ { printf \"%.0f\", 5 * 2 ^ -substr($1, 2) }' w.line.gtkw");
    cr_expect_gt(start_ps, number("sed -n 's/^#//p' w.vcd | head -n 1"));
    cr_expect_leq(start_ps + width_ps, number("sed -n 's/^#//p' w.vcd | tail -n 1"));
    cr_expect_gt(start_ps + width_ps * 21 / 20, first_ps("picture.mismatch"));
}

Test(cli_wave, a_long_exposure_before_the_stretch_is_skipped) {
    const struct shell_result *const result =
        shell("ccdtg sim small.ini --set readout.exposure=20s --set run.ideal=yes --wave w.fst "
              "--wave-lines 1 --wave-rtl");
    cr_expect(result->status == 0 && strstr(result->out, "not skipped") == NULL, "%s%s",
              result->out, result->err);
}

Test(cli_wave, elements_are_named_and_the_lit_ones_last_as_long_as_there_are) {
    shell_expect(
        0, "",
        "ccdtg sim small.ini --set sensor.lead_dummy=3 --set sensor.lead_black=20 "
        "--set sensor.lead_guard=0 --set sensor.trail_guard=0 --wave w.vcd --wave-lines 1");
    shell_expect(
        0, " dummy:3 black:20 lit:32 black:",
        CHANGES("element", "w.vcd") " | awk '{ if (NR > 1) printf \" %%s:%%.0f\", "
                                    "kind, ($1 - since) / 55555.6; since = $1; kind = $2 }'");
}

Test(cli_wave, serial_frames_are_named_from_their_first_clock) {
    shell_expect(0, "",
                 "ccdtg sim \"$ROOT\"/tb/scenarios/xrd9853.ini --set sensor.width=16 "
                 "--set sensor.height=2 --out a --wave w.vcd --wave-to 200us");
    json_t *const report = shell_json("a/report.json");
    const json_t *const words = json_object_get(report, "serial");
    cr_assert_gt(json_array_size(words), 1);
    const char *at = shell("%s | tail -n +2", CHANGES("serial", "w.vcd"))->out;
    for (size_t i = 0; i < json_array_size(words); i++) {
        const json_t *const word = json_array_get(words, i);
        char wanted[64];
        (void)snprintf(wanted, sizeof wanted, " %s=0x%02x\n",
                       json_string_value(json_object_get(word, "register")),
                       (unsigned)json_integer_value(json_object_get(word, "data")));
        char *name = NULL;
        const long long early_ps =
            json_integer_value(json_object_get(word, "time_ps")) - strtoll(at, &name, 10);
        cr_assert(strncmp(name, wanted, strlen(wanted)) == 0, "%s is not %s", name, wanted);
        cr_expect(early_ps > 450000 && early_ps < 20000000, "%lld", early_ps);
        at = name + strlen(wanted);
    }
    json_decref(report);
}

Test(cli_wave, the_core_is_shown_in_every_family_and_changes_no_result) {
    const struct ccdtg_part *part;
    for (size_t i = 0; (part = ccdtg_part_at(i)) != NULL; i++) {
        if (part->variant != 0) {
            continue;
        }
        shell_expect(
            0, "",
            "printf '[afe]\\npart=%s\\n[sensor]\\nwidth=16\\nheight=2\\n' >p.ini && "
            "ccdtg sim p.ini --out a --wave p.vcd --wave-lines 1 && "
            "ccdtg sim p.ini --out b --wave w.vcd --wave-lines 1 --wave-rtl && diff -r a b",
            part->name);
        shell_expect(0, "", "grep -q 'module rtl' w.vcd && ! grep -q rtl p.vcd p.gtkw");
        shell_expect(0, "keep+shift", "%s", CHANGES("state", "w.vcd"));
        /* A name that the core shared with a pin would leave `check` two to choose from. */
        shell_expect(0, "", "test -z \"$(awk '/^.var/ { print $5 }' w.vcd | sort | uniq -d)\"");
    }
}

Test(cli_wave, the_sequencer_counts_down_the_pixels_that_it_keeps) {
    shell_expect(0, "", "ccdtg sim small.ini --wave w.vcd --wave-lines 1 --wave-rtl");
    shell_expect(
        0, "=32=", "%s",
        CHANGES("state", "w.vcd") " | awk 'keeps { sum += $1 - since } { since = $1; "
                                  "keeps = /keep/ } END { printf \"=%.0f=\", sum / 55555.6 }'");
    shell_expect(0, "h1+h2+rg+", "%s", CHANGES("driven_pins", "w.vcd"));
    shell_expect(0, " 11 10 1 0 ", "%s",
                 CHANGES("pixels_left", "w.vcd") " | awk '{ printf \" %d\", $2 }'");
    shell_expect(0, "", "ccdtg sim small.ini --wave w.vcd --wave-to 1us --wave-rtl");
    shell_expect(0, "0 stopped", "%s", CHANGES("state", "w.vcd"));
}

Test(cli_wave, options_that_make_no_sense_together_are_refused) {
    shell_expect(2, "add --wave", "ccdtg sim small.ini --wave-rtl");
    shell_expect(2, "add --wave", "ccdtg sim small.ini --wave-violation");
    shell_expect(2, "either --wave-violation",
                 "ccdtg sim small.ini --wave w.fst --wave-violation --wave-to 1us");
}
