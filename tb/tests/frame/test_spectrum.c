/* A line sensor's CSV, its plot, and averaging, in `sim` and on the emulator. */
#include "fixtures/emulated.h"
#include "picture/file.h"
#include "picture/plot.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

TestSuite(spectrum, .init = shell_open, .fini = emulated_close);

#define SIM "ccdtg sim line.ini --out o "
#define CAPTURE BOARD "capture line.ini --out o "
#define LINE "afe.part = ad9826\nboard.coupling = 1 nF\nsensor.preset = linear\nboard.fpga = hx8k\n"
#define SIZE(width, height) "sensor.width = " #width "\nsensor.height = " #height "\n"

static struct ccdtg_picture read_picture(const char *name) {
    struct ccdtg_picture picture;
    struct ccdtg_error error;
    cr_assert(ccdtg_picture_read(shell_path(name), &picture, &error), "%s", error.text);
    return picture;
}

static uint32_t preview_width(void) {
    struct ccdtg_picture preview = read_picture("o/preview.png");
    ccdtg_picture_free(&preview);
    return preview.width;
}

Test(spectrum, the_table_has_the_codes_at_the_sensors_own_pixels_and_wavelengths) {
    emulated_write("line.ini", LINE SIZE(24, 2) "scene.pattern = random\n");
    shell_expect(0, "", SIM "--csv");
    struct ccdtg_picture frame = read_picture("o/frame_000.pgm");
    char last[64];
    (void)snprintf(last, sizeof last, "pixel,row_0,row_1\n23,%u,%u\n",
                   *ccdtg_picture_at(&frame, 23, 0), *ccdtg_picture_at(&frame, 23, 1));
    ccdtg_picture_free(&frame);
    cr_expect_str_eq(shell("sed -n '1p;25,$p' o/frame_000.csv")->out, last);

    shell_expect(
        0, "",
        "ccdtg list sensors linear | sed '/^width/a wavelengths = 400, 2, -1E-02' >my.sensor");
    shell_expect(0, "",
                 SIM "--csv --set sensor.file=my.sensor --set readout.window=10,0,4,2 "
                     "--set readout.bin_x=2 --set readout.overscan=1");
    cr_expect_str_eq(shell("cut -d, -f1,2 o/frame_000.csv")->out,
                     "pixel,wavelength_nm\n10.5,419.8975\n12.5,423.4375\n24.5,\n");
    shell_expect(0, "pixel,row_0_red,row_0_green,row_0_blue,row_1_red,",
                 SIM "--csv --set sensor.preset=trilinear && cat o/frame_000.csv");
}

Test(spectrum, the_table_belongs_to_its_run_and_bad_input_leaves_it) {
    emulated_write("line.ini", LINE SIZE(24, 1));
    shell_expect(0, "", SIM "--csv --set run.frames=2 && echo mine >o/frame_002.csv");
    shell_expect(2, "--csv is for line sensors", "ccdtg sim small.ini --out o --csv");
    shell_expect(2, "turn round at pixel 10", SIM "--set 'sensor.wavelengths=400, 2, -0.1'");
    shell_expect(2, "not positive at pixel 0", SIM "--set 'sensor.wavelengths=-400, 2'");
    cr_expect_str_eq(shell("ls o/*.csv")->out,
                     "o/frame_000.csv\no/frame_001.csv\no/frame_002.csv\n");
    cr_expect_str_eq(shell(SIM ">said && ls o/*.csv")->out, "o/frame_002.csv\n");
}

Test(spectrum, few_rows_or_wavelengths_give_a_plot) {
    emulated_write("line.ini", LINE SIZE(24, 17));
    shell_expect(0, "", SIM);
    cr_expect_eq(preview_width(), 24);
    shell_expect(0, "", SIM "--set 'sensor.wavelengths=400, 2'");
    cr_expect_eq(preview_width(), CCDTG_PLOT_WIDTH);
    shell_expect(0, "", SIM "--set sensor.height=16 --html");
    cr_expect_eq(preview_width(), CCDTG_PLOT_WIDTH);
    shell_expect(0, "", "base64 -w0 o/preview.png >png && grep -qFf png o/report.html");
}

/* Of a dark frame with no pattern of its own. */
static double noise_codes(void) {
    struct ccdtg_picture frame = read_picture("o/frame_000.pgm");
    const size_t count = (size_t)frame.width * frame.height;
    double sum = 0.0;
    for (size_t i = 1; i < count; i++) {
        sum += pow(frame.samples[i] - frame.samples[i - 1], 2.0);
    }
    ccdtg_picture_free(&frame);
    return sqrt(sum / 2.0 / (double)(count - 1));
}

Test(spectrum, the_mean_of_16_has_a_quarter_of_the_noise) {
    emulated_write("line.ini", LINE SIZE(300, 2) "scene.pattern = dark\n");
    emulated_start("line.ini", (struct emulated_options){0});
    const char *const commands[] = {SIM, CAPTURE, SIM "--set sensor.preset=area"};
    for (size_t i = 0; i < CCDTG_COUNT(commands); i++) {
        shell_expect(0, "", "%s", commands[i]);
        const double single = noise_codes();
        shell_expect(0, "", "%s --set readout.average=16 --fits", commands[i]);
        cr_expect_float_eq(single / noise_codes(), 4.0, 0.6, "%s: %.2f", commands[i],
                           single / noise_codes());
        shell_expect(0, "",
                     "grep -qa 'NCOMBINE= *16' o/frame_000.fits && test ! -e o/frame_001.pgm");
    }
}

Test(spectrum, sim_judges_each_frame_of_a_mean) {
    emulated_write("line.ini", LINE SIZE(24, 2) "readout.average = 3\nrun.frames = 2\n");
    shell_expect(0, "6 frames", SIM);
    shell_expect(1, "picture.mis", SIM "--set timing.latency=2");
}

/* This motor takes the page only half way round the emulator's loop, so it does not come back by
 * itself. */
Test(spectrum, each_mean_has_only_its_own_frames) {
    shell_expect(0, "",
                 "ccdtg sim small.ini --out o --set run.ideal=yes --set run.frames=2 --set "
                 "readout.average=2 && cmp o/frame_000.pgm o/frame_001.pgm");
}

Test(spectrum, a_scanner_takes_its_page_back_between_passes) {
    emulated_write("line.ini",
                   LINE SIZE(24, 4) "run.ideal = yes\nscene.pattern = random\nreadout.direction = "
                                    "forward\nfault.steps = 2\n");
    emulated_start("line.ini", (struct emulated_options){0});
    shell_expect(0, "", CAPTURE "&& cp o/frame_000.pgm once.pgm");
    shell_expect(0, "", CAPTURE "--set readout.average=3 && cmp o/frame_000.pgm once.pgm");
    emulated_write("line.ini", LINE SIZE(24, 4) "readout.average = 2\n");
    shell_expect(0, "if a motor moves the page", CAPTURE);
    shell_expect(2, "set readout.direction", CAPTURE "--set readout.steps=2");
}
