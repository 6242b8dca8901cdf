/* run.shading and its file, in `sim` and on the emulator. */
#include "fixtures/bench.h"
#include "fixtures/emulated.h"
#include "frame/shading.h"
#include "picture/file.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

TestSuite(shading, .init = shell_open, .fini = emulated_close);

#define SIM "ccdtg sim scan.ini --out o "
#define CAPTURE BOARD "capture scan.ini --out o "
#define TAKE "--set run.calibrate=yes --set run.shading=yes "
#define REUSE "--set run.shading_file=o/scan.shading "
#define LAMP "--lamp 'echo $1 >light' "

/* A weak chip, so that calibration moves its gains. */
static void write_scenario(const char *sensor) {
    emulated_write("scan.ini",
                   "afe.part = ad9826\nboard.coupling = 1 nF\nboard.fpga = hx8k\nrun.corner = min\n"
                   "sensor.preset = %s\nsensor.width = 32\nsensor.height = 16\nsensor.prnu = 5 %%\n"
                   "scene.pattern = flat\n",
                   sensor);
}

/* The furthest that a column and colour lies from the mean of all, as a share of the signal. */
static double unevenness(const char *name) {
    enum { BLACK_CODE = 2048, MAX_COLUMNS = 96 };
    struct ccdtg_picture scan;
    struct ccdtg_error error;
    cr_assert(ccdtg_picture_read(shell_path(name), &scan, &error), "%s", error.text);
    const size_t count = (size_t)scan.width * scan.channels;
    cr_assert_leq(count, MAX_COLUMNS);
    double columns[MAX_COLUMNS] = {0.0};
    double mean = 0.0;
    for (size_t i = 0; i < count * scan.height; i++) {
        columns[i % count] += scan.samples[i] - BLACK_CODE;
        mean += (scan.samples[i] - BLACK_CODE) / (double)count;
    }
    double worst = 0.0;
    for (size_t i = 0; i < count; i++) {
        worst = fmax(worst, fabs(columns[i] / mean - 1.0));
    }
    ccdtg_picture_free(&scan);
    return worst;
}

static void expect_flat(const char *name, const char *what) {
    cr_expect_lt(unevenness(name), 0.01, "%s: %.4f", what, unevenness(name));
}

Test(shading, makes_a_flat_scan_flat_in_sim) {
    write_scenario("upd3798");
    shell_expect(0, "", SIM "--set run.calibrate=yes");
    cr_expect_gt(unevenness("o/frame_000.ppm"), 0.05);
    shell_expect(0, "0 advisories", SIM TAKE);
    expect_flat("o/frame_000.ppm", "taken");
    emulated_write("grey.pgm", "P2 1 1 4 1\n");
    shell_expect(0, "0 advisories", SIM REUSE "--set scene.image=grey.pgm");
    expect_flat("o/frame_000.ppm", "reused on grey");
    write_scenario("tcd1304");
    shell_expect(0, "",
                 SIM "--set afe.part=adc --set afe.bits=16 --set afe.black_level=2048 --set "
                     "sensor.prnu=3%% --set run.shading=yes");
    expect_flat("o/frame_000.pgm", "with no registers");
}

/* Two columns: dark is 0 and 200, and white 1,000 and 3,200. */
Test(shading, takes_each_columns_own_dark_and_white_to_their_means) {
    uint16_t codes[2][2] = {{0, 200}, {1000, 3200}};
    struct ccdtg_shading shading;
    struct bench *const bench = bench_create();
    cr_assert(bench_read_small(bench, "adc", "sensor.width=2; run.shading=yes") &&
              bench_plan(bench) &&
              ccdtg_shading_open(&shading, &bench->scenario, &bench->plan, &bench->error));
    for (enum ccdtg_shading_light light = 0; light < CCDTG_SHADING_LIGHTS; light++) {
        ccdtg_shading_add(&shading, light,
                          &(struct ccdtg_picture){2, 1, 1, 4095, .samples = codes[light]});
    }
    cr_assert(ccdtg_shading_finish(&shading, &bench->plan, &bench->error));
    for (size_t x = 0; x < 2; x++) {
        cr_expect_float_eq(ccdtg_shading_correct(&shading, x, codes[0][x]), 100.0, 1e-9);
        cr_expect_float_eq(ccdtg_shading_correct(&shading, x, codes[1][x]), 2100.0, 1e-9);
    }
    cr_expect_not_null(strstr(shading.doubt.text, "clipped in 1 of 2 samples"));
    ccdtg_shading_free(&shading);
    bench_free(bench);
}

/* Every code is full scale, and the weak columns' correction would take theirs past it. */
Test(shading, keeps_a_clipped_scan_white) {
    write_scenario("linear");
    shell_expect(
        0, "",
        SIM "--set afe.gain=4x --set afe.span=2V --set scene.white=400mV --set run.shading=yes");
    shell_expect(0, "adc.clipped",
                 SIM REUSE "--set afe.gain=4x --set afe.span=2V --set scene.white=800mV");
    cr_expect_lt(unevenness("o/frame_000.pgm"), 0.2);
}

static void follow_light(struct ccdtg_emulator *emulator, size_t sent) {
    (void)sent;
    FILE *const file = fopen(shell_path("light"), "r");
    const int letter = file != NULL ? fgetc(file) : EOF;
    ccdtg_emulator_set_light(emulator, letter == 'd'   ? CCDTG_LIGHT_DARK
                                       : letter == 'w' ? CCDTG_LIGHT_WHITE
                                                       : CCDTG_LIGHT_SCENE);
    if (file != NULL) {
        (void)fclose(file);
    }
}

Test(shading, makes_a_flat_scan_flat_on_the_emulator) {
    write_scenario("upd3798");
    emulated_start("scan.ini", (struct emulated_options){.meddle = follow_light});
    shell_expect(0, "", CAPTURE LAMP "--set run.calibrate=yes");
    cr_expect_gt(unevenness("o/frame_000.ppm"), 0.05);
    shell_expect(0, "", CAPTURE LAMP TAKE "&& " BOARD "read >calibrated");
    expect_flat("o/frame_000.ppm", "taken");
    shell_expect(0, "", BOARD "load scan.ini --set run.shading=yes");
    shell_expect(1, "differ", BOARD "read | cmp - calibrated");
    shell_expect(0, "", CAPTURE REUSE "</dev/null && " BOARD "read | cmp - calibrated");
    expect_flat("o/frame_000.ppm", "reused");

    shell_expect(0, "", "cp -r o before");
    shell_expect(2, "taken with window", CAPTURE REUSE "--set readout.window=2,0,16,16");
    shell_expect(2, "show the sensor a lit white",
                 CAPTURE "--set run.shading=yes --lamp 'echo dark >light'");
    shell_expect(2, "nobody set the light", CAPTURE "--set run.shading=yes </dev/null");
    shell_expect(0, "", "diff -r o before");
}

Test(shading, gives_a_boards_channels_one_gain_in_fits) {
    write_scenario("upd3798");
    emulated_start("scan.ini", (struct emulated_options){.meddle = follow_light});
    shell_expect(0, "BLKLEVEL",
                 CAPTURE LAMP TAKE "--fits && fold o/frame_000.fits | head -72 >cards; cat cards");
    shell_expect(0, "      3 ", "grep -a '^GAIN[123]' cards | cut -c10-30 | uniq -c");
}

Test(shading, says_which_columns_it_cannot_correct) {
    write_scenario("linear");
    shell_expect(0, "will show streaks",
                 SIM "--set run.shading=yes --set afe.gain=4.2x --set afe.span=2V");
    shell_expect(0, "0 advisories", SIM "--set run.shading=yes --set readout.overscan=4");
    shell_expect(2, "cannot show white", SIM "--set run.shading=yes --set readout.frame=dark");
    shell_expect(0, "run.shading has no effect",
                 "ccdtg sim small.ini --out o --set run.shading=yes 2>&1");
}

Test(shading, a_file_that_does_not_suit_is_refused_and_nothing_is_lost) {
    static const char *const others[][2] = {
        {"sensor.preset=tcd1209", "with sensor 'linear, 32 pixels', and this scan has 'tcd1209"},
        {"afe.part=lm9820", "with part 'ad9826"},
        {"readout.window=1,0,31,16", "with window '32 columns from pixel 0'"},
        {"readout.bin_x=2", "with binning '1'"},
        {"afe.gain=2x", "with gain"},
        {"afe.span=4V", "with gain"},
        {"afe.black_level=1000", "with black 'code 2048'"},
        {"registers.2=3", "in register 2, and this scan sets 3"},
        {"run.shading_file=none", "run.shading_file: none"},
        {"run.shading_file=scan.ini", "does not begin as a shading does"},
    };
    static const char *const damage[][2] = {
        {"sed 's/format = 1/format = 2\\n?/'", "use a newer ccdtg"},
        {"head -c -30", "its list of levels is wrong"},
        {"sed '$d'", "its list of levels is missing"},
        {"sed '$s/= /= 1 /'", "its list of levels is wrong"},
        {"sed '$s/= [0-9]*/= nan/'", "its list of levels is wrong"},
        {"sed '$s/= [0-9]/= 1/'", "its checksum is wrong"},
        {"sed 's/^2 = /2 = 1/'", "its checksum is wrong"},
        {"sed 's/^gain =/gain/'", "The shading is damaged"},
    };
    write_scenario("linear");
    shell_expect(0, "", SIM TAKE "&& cp -r o before");
    for (size_t i = 0; i < CCDTG_COUNT(others); i++) {
        shell_expect(2, others[i][1], SIM REUSE "--set %s", others[i][0]);
    }
    for (size_t i = 0; i < CCDTG_COUNT(damage); i++) {
        shell_expect(2, damage[i][1], "%s o/scan.shading >bad && " SIM "--set run.shading_file=bad",
                     damage[i][0]);
    }
    shell_expect(2, "raise scene.white",
                 SIM "--set run.shading=yes --set afe.gain=1x --set scene.white=10mV");
    shell_expect(0, "",
                 "diff -r o before && " SIM REUSE "&& cmp o/scan.shading before/scan.shading");
    shell_expect(0, "", SIM "&& cmp o/scan.shading before/scan.shading");
    shell_expect(1, "differ",
                 SIM "--set run.shading=yes && cmp o/scan.shading before/scan.shading");
}

Test(shading, a_stored_file_of_format_1_still_corrects_its_scan) {
    shell_expect(0, "0 advisories",
                 "ccdtg sim \"$ROOT/tb/tests/stored/format1/0.3.0/shaded.ini\" --out o");
    expect_flat("o/frame_000.ppm", "stored");
}
