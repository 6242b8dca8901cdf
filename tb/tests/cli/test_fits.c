/* FITS files are read here by the standard's own words, without CFITSIO. */
#include "fixtures/emulated.h"
#include "fixtures/scratch.h"
#include "picture/file.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { CARD = 80, BLOCK = 2880 };

TestSuite(cli_fits, .init = shell_open, .fini = emulated_close);

static const char *bytes;
static size_t size;

/* The card's value, or NULL. */
static const char *value_of(const char *key) {
    char start[16];
    (void)snprintf(start, sizeof start, "%-8s", key);
    for (size_t at = 0; at + CARD <= size; at += CARD) {
        if (strncmp(bytes + at, start, 8) == 0) {
            return bytes + at + 10;
        }
    }
    return NULL;
}

static double number(const char *key) {
    cr_assert_not_null(value_of(key), "%s", key);
    return strtod(value_of(key), NULL);
}

static void expect_the_codes_of(const char *path) {
    struct ccdtg_picture picture;
    struct ccdtg_error error;
    cr_assert(ccdtg_picture_read(shell_path(path), &picture, &error));
    bytes = scratch_read(shell_path("o[1]/frame_000.fits"), &size);
    const size_t pixels = (size_t)picture.width * picture.height;
    const size_t data = ((size_t)(value_of("END") - bytes) / BLOCK + 1) * BLOCK;
    cr_assert_eq(size, data + (2 * pixels * picture.channels + BLOCK - 1) / BLOCK * BLOCK);
    cr_expect(number("BITPIX") == 16 && number("BZERO") == 32768);
    cr_expect(number("NAXIS1") == picture.width && number("NAXIS2") == picture.height);
    cr_expect_eq(number("NAXIS"), picture.channels == 3 ? 3 : 2);
    for (size_t i = 0; i < pixels * picture.channels; i++) {
        const uint8_t *const word = (const uint8_t *)bytes + data + 2 * i;
        if (((word[0] << 8 | word[1]) ^ 0x8000) !=
            picture.samples[i % pixels * picture.channels + i / pixels]) {
            cr_assert_fail("sample %zu", i);
        }
    }
    ccdtg_picture_free(&picture);
}

Test(cli_fits, holds_the_codes_with_exposure_gain_and_binning) {
    shell_expect(0, "PASS",
                 "ccdtg sim small.ini --fits --out 'o[1]' --set readout.exposure=2ms --set "
                 "afe.gain=6dB --set readout.bin_x=2 --set readout.bin_y=4 --set scene.white=40mV");
    expect_the_codes_of("o[1]/frame_000.pgm");
    cr_expect_float_eq(number("EXPTIME"), 2e-3, 2e-5);
    cr_expect_float_eq(number("AFEGAIN"), 1.995, 0.001);
    cr_expect(number("XBINNING") == 2 && number("YBINNING") == 4);
    cr_expect_null(value_of("BAYERPAT"));
}

Test(cli_fits, names_the_filters_of_its_window_and_gives_each_colour_a_plane) {
    shell_expect(0, "PASS", "ccdtg sim small.ini --fits --out 'o[1]' --set readout.window=1,0,8,4");
    expect_the_codes_of("o[1]/frame_000.pgm");
    cr_expect(strncmp(value_of("BAYERPAT"), "'RGGB", 5) == 0 && number("XORGSUBF") == 1);
    shell_expect(0, "PASS",
                 "ccdtg sim small.ini --fits --out 'o[1]' --set afe.part=lm9820 --set "
                 "sensor.preset=trilinear");
    expect_the_codes_of("o[1]/frame_000.ppm");
    cr_expect_not_null(value_of("GAIN3"));
}

Test(cli_fits, a_later_run_leaves_none_of_an_earlier_one) {
    shell_expect(0, "frame_001.fits",
                 "ccdtg sim small.ini --fits --out o --set run.frames=2; ls o");
    shell_expect(0, "PASS", "ccdtg sim small.ini --out o");
    cr_expect_str_eq(shell("ls o")->out, "frame_000.pgm\npreview.png\nreport.json\n");
}

static void expect_text(const char *key, const char *start) {
    cr_assert_not_null(value_of(key), "%s", key);
    cr_expect(strncmp(value_of(key), start, strlen(start)) == 0, "%s is %.30s", key, value_of(key));
}

#define CAMERA                                                                                     \
    "afe.part = lm9820\nsensor.preset = full_frame\nsensor.width = 12\nsensor.height = 6\n"        \
    "sensor.pixel_size = 5 um, 9 um\nsensor.electron = 10 uV\nafe.gain = 2x\nrun.ideal = yes\n"    \
    "readout.bin_x = 2\nreadout.overscan = 4, 2\nreadout.amp_off = yes\nreadout.exposure = 2 ms\n" \
    "readout.trigger = single\nboard.fpga = hx8k\n"

Test(cli_fits, says_what_astronomers_tools_ask_and_repeats_itself) {
    emulated_write("camera.ini", CAMERA "readout.frame = flat\nrun.pause = 3 s\n");
    shell_expect(
        0, "PASS",
        "ccdtg sim camera.ini --fits --out again; ccdtg sim camera.ini --fits --out 'o[1]'");
    shell_expect(0, "", "cmp again/frame_000.fits 'o[1]/frame_000.fits'");
    expect_the_codes_of("o[1]/frame_000.pgm");
    expect_text("IMAGETYP", "'Flat Frame'");
    expect_text("DATE-OBS", "'1970-01-01T00:00:03.00");
    expect_text("DATASEC", "'[1:6,1:6]'");
    expect_text("BIASSEC", "'[7:10,1:8]'");
    cr_expect(number("XPIXSZ") == 10 && number("YPIXSZ") == 9);
    /* The LM9820 spreads 4096 codes over 2 V. */
    cr_expect_float_eq(number("GAIN") * number("AFEGAIN") * 10e-6, 2.0 / 4096, 1e-7);
    cr_expect_eq(number("EGAIN"), number("GAIN"));
}

Test(cli_fits, has_the_gain_that_the_chip_was_given) {
    shell_expect(1, "gain high by",
                 "ccdtg sim small.ini --fits --out 'o[1]' --set sensor.cfa=none --set "
                 "registers.0=64");
    expect_the_codes_of("o[1]/frame_000.pgm");
    cr_expect_float_eq(number("AFEGAIN"), 2.512, 0.01, "64 steps of 0.125 dB");
    cr_expect_null(value_of("BLKLEVEL"));
}

/* Bit 7 of the AD9826's first register doubles its input range. */
Test(cli_fits, has_no_gain_where_a_register_may_scale_the_codes) {
    emulated_write("a.ini", "afe.part = ad9826\nsensor.width = 16\nsensor.height = 2\nafe.span = 2 "
                            "V\nregisters.0 = 0xd8\n");
    shell_expect(1, "gain low by", "ccdtg sim a.ini --fits --out 'o[1]'");
    expect_the_codes_of("o[1]/frame_000.pgm");
    cr_expect(value_of("GAIN") == NULL && value_of("GAIN2") == NULL &&
              value_of("BLKLEVEL") == NULL);
}

Test(cli_fits, has_each_colours_exposure) {
    emulated_write("a.ini", "afe.part = ad9826\nsensor.preset = tcd2905\nsensor.width = "
                            "16\nsensor.height = 2\nreadout.exposure = 1 ms, 3 ms, 2 ms\n");
    shell_expect(0, "PASS", "ccdtg sim a.ini --fits --out 'o[1]'");
    expect_the_codes_of("o[1]/frame_000.ppm");
    cr_expect_float_eq(number("EXPTIME1"), 1e-3, 1e-6);
    cr_expect_float_eq(number("EXPTIME2"), 3e-3, 1e-6);
    cr_expect_float_eq(number("EXPTIME3"), 2e-3, 1e-6);
}

static void utc_now(char text[CARD]) {
    const time_t now = time(NULL);
    struct tm utc;
    cr_assert_gt(strftime(text, CARD, "'%Y-%m-%dT%H:%M:%S", gmtime_r(&now, &utc)), 0);
}

Test(cli_fits, from_the_emulator_is_dated_simulated_and_as_from_sim) {
    char before[CARD];
    char after[CARD];
    emulated_write("camera.ini", CAMERA);
    emulated_start("camera.ini", (struct emulated_options){0});
    utc_now(before);
    static const char *const types[] = {"light", "dark", "bias"};
    for (size_t i = 0; i < CCDTG_COUNT(types); i++) {
        shell_expect(0, "captured",
                     "TZ=JST-9 " BOARD
                     "capture camera.ini --fits --out 'o[1]' --set readout.frame=%s",
                     types[i]);
        shell_expect(0, "",
                     "ccdtg sim camera.ini --out s --set readout.frame=%s && "
                     "cmp s/frame_000.pgm 'o[1]/frame_000.pgm'",
                     types[i]);
    }
    shell_expect(0, "set readout.frame = dark",
                 BOARD "capture camera.ini --out s --set scene.pattern=dark");
    utc_now(after);
    expect_the_codes_of("o[1]/frame_000.pgm");
    expect_text("IMAGETYP", "'Bias Frame'");
    expect_text("SIMULATE", "                   T");
    cr_expect_eq(number("EXPTIME"), 0.0);
    cr_expect(strncmp(value_of("DATE-OBS"), before, strlen(before)) >= 0 &&
                  strncmp(value_of("DATE-OBS"), after, strlen(after)) <= 0,
              "%.30s", value_of("DATE-OBS"));
    shell_expect(2, "cannot show white",
                 BOARD "capture camera.ini --set readout.frame=dark --set run.calibrate=yes");
}

Test(cli_fits, a_board_file_names_amp_off_and_check_takes_these_frames) {
    emulated_write("camera.ini", CAMERA);
    shell_expect(
        0, "R3",
        "ccdtg list boards hx8k | sed 's/^aux_o.0./amp_off/' > own.board; "
        "ccdtg plan camera.ini --set board.file=own.board > plan && grep ^amp_off own.board");
    shell_expect(0, "aux_o[0]", "grep amp_off plan");
    shell_expect(0, "", "ccdtg plan small.ini --set board.file=own.board");
    shell_expect(
        0, "1 frame",
        "ccdtg sim camera.ini --wave w.fst > log; ccdtg check w.fst --scenario camera.ini");
    shell_expect(0, "PARTIAL",
                 "ccdtg sim camera.ini --set readout.frame=dark --wave w.fst > log; "
                 "ccdtg check w.fst --scenario camera.ini --set readout.frame=dark");
}
