/* Draws a hidden truth, probes, captures, and holds the picture against a sound circuit's.
 * DRAWS=200 draws that many and not one for each family; FIRST_DRAW says where to begin. */
#include "base/noise.h"
#include "fixtures/emulated.h"
#include "picture/file.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

TestSuite(draws, .init = shell_open, .fini = emulated_close);

/* Unequal gains make the colours' delay and first line matter. */
static const struct family_case {
    const char *part;
    const char *keys;
    const char *bus;
    const char *pins[3];
    const char *assumptions[10];
} cases[] = {
    {"lm98503",
     "afe.gain = 4.5 dB, 1.5 dB, 3 dB\nreadout.exposure = 30 us",
     "d",
     {"clk", "shp", "shd"},
     {"serial_order", "read_first_clock", "sample_clk_high", "polarity_set_falls",
      "aclp_active_high", "dac_sign_magnitude", "control_delay_clocks", "first_cfa_line"}},
    {"lm98513",
     "afe.pixel_rate = 16 MHz\nboard.coupling = 6.8 nF\nreadout.exposure = 12 us",
     "dout",
     {"mclk", "pulse_n", "shd"},
     {"serial_order", "read_first_clock", "odd_on_fall", "even_hold_lag", "format_set_is_binary",
      "control_delay_clocks"}},
    {"lm9820",
     "sensor.cfa = rgb\nafe.gain = 2x, 1.5x, 1.2x\nreadout.exposure = 30 us",
     "d",
     {"mclk", "sampclk"},
     {"output_half_clocks", "control_delay", "newline_flushes"}},
    {"xrd9853",
     "readout.exposure = 30 us",
     "db",
     {"rstccd", "shp", "shd"},
     {"latency_rises", "pol_high_shd_falls", "control_delay"}},
    {"ad9826",
     "board.coupling = 1 nF\nreadout.exposure = 15 us",
     "d",
     {"adcclk", "cdsclk1", "cdsclk2"},
     {"offset_raises"}},
    {"adc", "readout.exposure = 20 us", "d", {"clk"}, {NULL}},
};

struct draw {
    const struct family_case *family;
    const struct ccdtg_family *facts;
    double truth[CCDTG_MAX_ASSUMPTIONS];
    char faults[1024];
};

static unsigned below(struct ccdtg_noise *noise, unsigned count) {
    return (unsigned)(ccdtg_noise_bits(noise) % count);
}

#define ADD(draw, ...)                                                                             \
    (void)snprintf((draw)->faults + strlen((draw)->faults),                                        \
                   sizeof(draw)->faults - strlen((draw)->faults), __VA_ARGS__)

/* Every listed assumption at once, up to 20 ns more on the bus, 6 ns on the video and 5 on a pin.
 */
static struct draw draw_truth(unsigned seed) {
    static const char *const patterns[] = {"chart", "random", "flat", "ramp"};
    struct ccdtg_noise noise = ccdtg_noise_stream(seed, 14);
    struct draw draw = {.family = &cases[seed % CCDTG_COUNT(cases)]};
    draw.facts = ccdtg_part_find(draw.family->part)->family;
    ccdtg_default_assumptions(draw.facts, draw.truth);
    for (size_t i = 0; i < draw.facts->assumption_count; i++) {
        const struct ccdtg_assumption *const range = &draw.facts->assumptions[i];
        for (const char *const *name = draw.family->assumptions; *name != NULL; name++) {
            if (strcmp(*name, range->name) == 0) {
                draw.truth[i] = range->min + below(&noise, (unsigned)(range->max - range->min) + 1);
                ADD(&draw, "fault.assume_%s = %g\n", *name, draw.truth[i]);
            }
        }
    }
    ADD(&draw, "fault.%s_delay = %u ps\n", draw.family->bus, below(&noise, 20000));
    ADD(&draw, "fault.video_delay = %u ps\n", below(&noise, 6000));
    for (size_t i = 0; i < CCDTG_COUNT(draw.family->pins) && draw.family->pins[i] != NULL; i++) {
        ADD(&draw, "fault.%s_delay = %u ps\n", draw.family->pins[i], below(&noise, 5000));
    }
    const char *const common = "afe.part = %s\n%s\nsensor.width = 24\nsensor.height = 4\n"
                               "scene.pattern = %s\nrun.seed = %u\n%s";
    const char *const pattern = patterns[below(&noise, CCDTG_COUNT(patterns))];
    emulated_write("known.ini", common, draw.family->part, draw.family->keys, "dark", 1, "");
    emulated_write("sound.ini", common, draw.family->part, draw.family->keys, pattern, seed, "");
    emulated_write("hidden.ini", common, draw.family->part, draw.family->keys, pattern, seed,
                   draw.faults);
    ADD(&draw, "%s, %s, seed %u\n", draw.family->part, pattern, seed);
    return draw;
}

/* Returns how many assumptions the probe says that it measured. */
static unsigned check_claims(const struct draw *draw, const char *said) {
    unsigned measured = 0;
    for (size_t i = 0; i < draw->facts->assumption_count; i++) {
        char start[64];
        (void)snprintf(start, sizeof start, "\n%s = ", draw->facts->assumptions[i].name);
        const char *const claim = strstr(said, start);
        measured += claim != NULL;
        cr_expect(claim == NULL || strtod(claim + strlen(start), NULL) == draw->truth[i],
                  "a wrong claim:%s\n%s%s", start, draw->faults, said);
    }
    return measured;
}

/* The greatest difference, as a share of the range. */
static double picture_error(void) {
    struct ccdtg_picture pictures[2] = {{0}};
    struct ccdtg_error error;
    const char *const kind = shell("ls taken/*.pgm")->status == 0 ? "pgm" : "ppm";
    for (size_t i = 0; i < 2; i++) {
        char name[32];
        (void)snprintf(name, sizeof name, "%s/frame_000.%s", i == 0 ? "taken" : "sound", kind);
        cr_assert(ccdtg_picture_read(shell_path(name), &pictures[i], &error), "%s", error.text);
    }
    double most = 0.0;
    for (size_t i = 0; i < (size_t)pictures[0].width * pictures[0].height * pictures[0].channels;
         i++) {
        most = fmax(most, fabs((double)pictures[0].samples[i] - pictures[1].samples[i]));
    }
    most /= pictures[0].full_scale;
    ccdtg_picture_free(&pictures[0]);
    ccdtg_picture_free(&pictures[1]);
    return most;
}

/* False if the probe said that it had failed. */
static bool try_draw(unsigned seed, unsigned *measured) {
    static struct shell_result probed;
    const struct draw draw = draw_truth(seed);
    emulated_start("hidden.ini", (struct emulated_options){0});
    probed = *shell("rm -rf found.ini taken sound; echo; " BOARD "probe known.ini --out found.ini");
    *measured += check_claims(&draw, probed.out);
    if (probed.status == 0) {
        shell_expect(0, "captured 24 x 4", BOARD "capture found.ini --out taken");
        (void)shell("ccdtg sim sound.ini --set board.fpga=hx8k --out sound");
        const double error = picture_error();
        cr_expect(error < 0.03, "%.3f of the range off:\n%s%s", error, draw.faults, probed.out);
    } else {
        cr_expect(probed.status == 1 && strstr(probed.out, "No working setting") != NULL, "%s",
                  probed.err);
        cr_log_warn("%s%s", draw.faults, strstr(probed.out, "No working setting"));
    }
    (void)emulated_stop();
    cr_expect_null(emulated_broken("sensor."), "%s\n%s", emulated_broken("sensor."), draw.faults);
    cr_expect_null(emulated_broken("reserved"), "a test register was written\n%s", draw.faults);
    return probed.status == 0;
}

static unsigned from_environment(const char *name, unsigned usual) {
    const char *const text = getenv(name);
    return text != NULL ? (unsigned)strtoul(text, NULL, 10) : usual;
}

Test(draws, give_the_scene_and_no_wrong_claim) {
    const unsigned count = from_environment("DRAWS", CCDTG_COUNT(cases));
    const unsigned first = from_environment("FIRST_DRAW", 0);
    unsigned worked = 0;
    unsigned measured = 0;
    for (unsigned seed = first; seed < first + count; seed++) {
        worked += try_draw(seed, &measured);
        if (getenv("DRAWS") != NULL) {
            cr_log_warn("%u of %u draws worked, with %u assumptions measured", worked,
                        seed - first + 1, measured);
        }
    }
    cr_expect(worked >= count - count / 10 && measured >= worked, "%u worked, %u measured", worked,
              measured);
}

Test(draws, cover_every_family) {
    const struct ccdtg_part *part = NULL;
    for (size_t i = 0; (part = ccdtg_part_at(i)) != NULL; i++) {
        bool covered = false;
        for (size_t j = 0; j < CCDTG_COUNT(cases); j++) {
            covered |= ccdtg_part_find(cases[j].part)->family == part->family;
        }
        cr_expect(covered, "%s has no row in the draws", part->name);
    }
}
