/* check --sensor, on a short TCD1304 whose timing is typed here, in each format. */
#include "fixtures/shell.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zip.h>

TestSuite(check_sensor, .init = shell_open, .fini = shell_close);

#define CHECK "ccdtg check --sensor tcd1304 --set sensor.width=8 --out o "

enum { FM = 1, SH = 2, ICG = 4, LINE_NS = 150000, END_NS = 2 * LINE_NS + 30000 };

/* What a test changes of a sound timing. */
static struct {
    int from_ns;
    int to_ns;
    int sh_ns;
    int clock_stops_ns;
    unsigned inverted;
    unsigned dead;
} timing = {.to_ns = END_NS, .sh_ns = 1730, .clock_stops_ns = END_NS};

/* fM at 2 MHz. ICG is low for 5 us, and SH rises 430 ns into that. */
static unsigned pins_at(double time_ns) {
    const double into_ns = fmod(time_ns + LINE_NS - 10113, LINE_NS);
    const unsigned pins = (fmod(fmin(time_ns, timing.clock_stops_ns), 500) < 250 ? FM : 0) |
                          (into_ns >= 430 && into_ns < 430 + timing.sh_ns ? SH : 0) |
                          (into_ns >= 5000 ? ICG : 0);
    return ((pins & ~timing.dead) | (timing.dead & ICG)) ^ timing.inverted;
}

/* A row for each change: a VCD, or a logic analyser's CSV. */
static void write_changes(const char *name, bool vcd) {
    FILE *const file = fopen(shell_path(name), "w");
    (void)fputs(vcd ? "$timescale 1ns $end $var wire 1 a fM $end $var wire 1 b SH $end\n"
                      "$var wire 1 c ICG $end $enddefinitions $end\n"
                    : "Time [s],fM,SH,ICG\n",
                file);
    for (int now = timing.from_ns; now <= timing.to_ns; now++) {
        const unsigned pins = pins_at(now);
        if (now == timing.from_ns || now == timing.to_ns || pins != pins_at(now - 1)) {
            (void)fprintf(file, vcd ? "#%d %ua %ub %uc\n" : "0.%09d,%u,%u,%u\n", now, pins & 1,
                          pins >> 1 & 1, pins >> 2);
        }
    }
    (void)fclose(file);
}

/* 50 MS/s, with noise, an overshoot after each edge, and decimal commas. */
static void write_scope(const char *name) {
    FILE *const file = fopen(shell_path(name), "w");
    (void)fputs("Zeit;fM;SH;ICG\n(ns);(V);(V);(V)\n\n", file);
    for (int now = 0; now <= END_NS; now += 20) {
        (void)fprintf(file, "%d", now - 100000);
        for (unsigned pin = FM; pin <= ICG; pin *= 2) {
            const int high = (pins_at(now) & pin) != 0;
            const int mv =
                1000 + 3000 * high + 900 * (high - ((pins_at(now - 20) & pin) != 0)) + now % 70;
            (void)fprintf(file, ";%d,%03d", mv / 1000, mv % 1000);
        }
        (void)fputc('\n', file);
    }
    (void)fclose(file);
}

static void write_session(const char *name) {
    static const char metadata[] = "[device 1]\ncapturefile=logic-1\nsamplerate=24 MHz\n"
                                   "probe1=fM\nprobe2=SH\nprobe3=ICG\nunitsize=1\n";
    static unsigned char samples[END_NS * 24 / 1000];
    for (size_t i = 0; i < sizeof samples; i++) {
        samples[i] = (unsigned char)pins_at((double)i * 1000 / 24);
    }
    zip_t *const zip = zip_open(shell_path(name), ZIP_CREATE, NULL);
    (void)zip_file_add(zip, "version", zip_source_buffer(zip, "2", 1, 0), 0);
    (void)zip_file_add(zip, "metadata", zip_source_buffer(zip, metadata, strlen(metadata), 0), 0);
    (void)zip_file_add(zip, "logic-1-1", zip_source_buffer(zip, samples, sizeof samples, 0), 0);
    cr_assert_eq(zip_close(zip), 0);
}

static json_int_t margin_ps(const char *rule) {
    json_t *const report = shell_json("o/report.json");
    json_int_t margin = INT64_MIN / 2;
    size_t i;
    json_t *entry;
    json_array_foreach(json_object_get(report, "rules"), i, entry) {
        if (strcmp(json_string_value(json_object_get(entry, "rule")), rule) == 0) {
            margin = json_integer_value(json_object_get(entry, "margin"));
        }
    }
    json_decref(report);
    return margin;
}

/* The datasheet asks for 100 to 1000 ns from ICG to SH, 1000 ns of SH, and 1000 ns from SH to ICG.
 */
Test(check_sensor, every_format_gives_the_sheets_margins_to_its_sample_period) {
    static const struct {
        const char *file, *words;
        json_int_t period_ps;
    } traces[] = {{"t.vcd", "\nPASS", 0},
                  {"edges.csv", "Give the sample period with --resolution.\nPASS", 0},
                  {"t.sr", "in samples 41.667 ns apart", 41667},
                  {"scope.csv", "ICG, switching at 2.5", 20000}};
    write_changes("t.vcd", true);
    write_changes("edges.csv", false);
    write_session("t.sr");
    write_scope("scope.csv");
    for (size_t i = 0; i < CCDTG_COUNT(traces); i++) {
        shell_expect(0, traces[i].words, "cat %s | " CHECK "/dev/stdin", traces[i].file);
        shell_expect(0, "\"verdict\": \"PASS\"", "cat o/report.json");
        cr_expect_leq(llabs(margin_ps("sensor.gate_setup") - 330000), traces[i].period_ps);
        cr_expect_leq(llabs(margin_ps("sensor.gate_width") - 730000), traces[i].period_ps);
        cr_expect_leq(llabs(margin_ps("sensor.gate_hold") - 1840000), traces[i].period_ps);
    }
    shell_expect(1, "ck never", CHECK "scope.csv --threshold 5.5V");
    shell_expect(0, "switching at 3.00 V", CHECK "scope.csv --threshold 3");
    shell_expect(0, "\nPASS",
                 "sed -E '4,$s/;([0-9]),/;0,\\1/g' scope.csv >probed.csv && " CHECK "probed.csv");
}

Test(check_sensor, a_reset_that_runs_alone_is_no_dead_clock) {
    shell_expect(0, "\nPARTIAL",
                 "awk 'BEGIN { print \"Time [ns],h1,h2,rg,sh\"; for (t = 0; t < 60; t++) print t * "
                 "500 \",1,0,0,0\\n\" t * 500 + 400 \",1,0,1,0\" }' >t.csv && ccdtg check t.csv "
                 "--sensor linear --out o");
}

Test(check_sensor, the_files_sample_period_leaves_a_close_call_undecided) {
    timing.sh_ns = 985;
    write_changes("t.vcd", true);
    write_session("t.sr");
    shell_expect(1, "error sensor.gate_width", CHECK "t.vcd");
    shell_expect(0, "undecided sensor.gate_width", CHECK "t.sr");
    shell_expect(0, "\nPARTIAL", CHECK "t.vcd --resolution 24MS/s");
}

Test(check_sensor, each_wrong_wiring_gets_the_map_that_undoes_it) {
    for (timing.inverted = 1; timing.inverted <= (FM | SH | ICG); timing.inverted++) {
        write_changes("t.vcd", true);
        char maps[96];
        (void)snprintf(maps, sizeof maps, "   %s%s%s\n",
                       timing.inverted & FM ? " --map 'ck=!fM'" : "",
                       timing.inverted & SH ? " --map 'shutter=!SH'" : "",
                       timing.inverted & ICG ? " --map 'start=!ICG'" : "");
        shell_expect(1, maps, CHECK "t.vcd");
        shell_expect(0, "\nPASS", CHECK "t.vcd %s", maps);
    }
    timing.inverted = 0;
    write_changes("t.vcd", true);
    shell_expect(1, "shutter and start look swapped", CHECK "t.vcd --map SH=ICG --map ICG=SH");
    timing.sh_ns = 700;
    write_changes("t.vcd", true);
    shell_expect(0, "rules checked", CHECK "t.vcd >said; ! grep Hint said && cat said");
    shell_expect(1, "start looks inverted: a short pulse", CHECK "t.vcd --map 'start=!ICG'");
}

Test(check_sensor, a_front_ends_pins_get_hints_too) {
    shell_expect(0, "", "ccdtg sim small.ini --out sim --wave w.fst");
    shell_expect(1, "sclk and sdi look swapped",
                 "ccdtg check w.fst --part lm98503 --out o --map sclk=sdi --map sdi=sclk");
    shell_expect(0, "PASS  lm98503 and area",
                 "ccdtg check w.fst --part lm98503 --sensor area --set sensor.width=32 --set "
                 "sensor.height=8 --out o");
}

Test(check_sensor, a_capture_may_begin_anywhere) {
    static const int starts_ns[] = {130, 10300, 11000, 14000, 60000};
    for (size_t i = 0; i < CCDTG_COUNT(starts_ns); i++) {
        timing.from_ns = starts_ns[i];
        write_changes("t.vcd", true);
        shell_expect(0, "\nPASS", CHECK "t.vcd");
    }
}

Test(check_sensor, pins_that_are_dead_or_missing_or_give_no_line_are_no_pass) {
    write_changes("t.vcd", true);
    shell_expect(0, "A line needs 216 clocks, and got 290", CHECK "t.vcd");
    shell_expect(0, "sensor.gate_hold             needs shutter",
                 "sed 's/ SH / x /' t.vcd >two.vcd; " CHECK "two.vcd");
    shell_expect(0, "left out: the trace lacks shutter", CHECK "two.vcd");
    shell_expect(1, "error sensor.shifts", CHECK "t.vcd --set sensor.width=40");
    static const char *const words[] = {
        [FM] = "ck is low", [SH] = "no shutter pulse", [ICG] = "start never moves"};
    for (timing.dead = FM; timing.dead <= ICG; timing.dead *= 2) {
        write_changes("t.vcd", true);
        shell_expect(1, words[timing.dead], CHECK "t.vcd");
    }
    timing.dead = 0;
    timing.clock_stops_ns = 200000;
    timing.to_ns = 300000;
    write_changes("t.vcd", true);
    shell_expect(1, "error sensor.clock_stopped", CHECK "t.vcd");
    timing.to_ns = 100000;
    write_changes("t.vcd", true);
    shell_expect(0, "left out: no whole line comes out", CHECK "t.vcd");
}

Test(check_sensor, unusable_calls_are_refused) {
    write_changes("t.vcd", true);
    shell_expect(2, "did you mean tcd1304", "ccdtg check t.vcd --sensor tcd1340");
    shell_expect(2, "the tcd1304 has no pin 'h1'", CHECK "t.vcd --map h1=fM");
    shell_expect(2, "--threshold 3A:", CHECK "t.vcd --threshold 3A");
    shell_expect(2, "(h1, h2, rg, ",
                 "sed 's/ SH / x /' t.vcd >two.vcd; ccdtg check two.vcd --sensor area");
}

/* The capture begins at an edge of a vertical phase, while RG runs on. */
Test(check_sensor, a_capture_of_an_area_sensor_may_begin_within_a_vertical_cycle) {
    shell_expect(0, "",
                 "ccdtg sim small.ini --set afe.part=lm9820 --set sensor.preset=area --set "
                 "sensor.height=2 --set run.frames=2 --out sim --wave w.vcd");
    shell_expect(0, "",
                 "awk '!body { print; body = /enddefinitions/; if ($5 == \"v1\") v1 = $4; next } "
                 "on { print; next } /^#/ { time = $0 } /^[01]/ { level[substr($0, 2)] = $0 } "
                 "substr($0, 2) == v1 && ++edges == 4 { on = 1; print time; for (pin in level) "
                 "print level[pin] }' w.vcd >late.vcd");
#define AREA                                                                                       \
    "ccdtg check late.vcd --sensor area --set sensor.width=32 --set sensor.height=2 --out o "
    shell_expect(0, "\nPASS", AREA);
    shell_expect(1, "--map 'v1=v1'", AREA "--map 'v1=!v1'");
}

/* Each edge of fM lingers at half its swing, with 30 mV of noise. */
Test(check_sensor, noise_at_the_threshold_makes_no_edges) {
    FILE *const file = fopen(shell_path("slow.csv"), "w");
    (void)fputs("Time [s],fM,SH,ICG\n", file);
    for (int now = 0; now <= END_NS; now += 10) {
        const unsigned pins = pins_at(now);
        const bool lingers = ((pins ^ pins_at(now - 40)) & FM) != 0 && now > 40;
        (void)fprintf(file, "0.%09d,%.2f,%u,%u\n", now,
                      lingers ? 2.0 + (now % 20 == 0 ? 0.03 : -0.03) : 4.0 * (pins & FM),
                      pins >> 1 & 1, pins >> 2);
    }
    (void)fclose(file);
    shell_expect(0, "A line needs 216 clocks, and got 290", CHECK "slow.csv");
}

/* fM's period is 500 ns. */
Test(check_sensor, a_clock_with_under_two_samples_a_period_decides_nothing) {
    write_changes("t.vcd", true);
    shell_expect(2, "no timing can be decided", CHECK "t.vcd --resolution 300ns");
}
