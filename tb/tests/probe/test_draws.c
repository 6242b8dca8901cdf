/* Draws a hidden truth, probes, captures, and holds the picture against a sound circuit's.
 * DRAWS=144 draws that many, which reach every end, and not one for each family; FIRST_DRAW says
 * where to begin. */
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

/* At these ends the scenario may give no picture. The probe must then say so. */
static const char *const hopeless[] = {"lm98513 input_falls = 0", "ad9826 output_max_ns = 28",
                                       "adc aperture_ns = 10000"};
/* This clamp needs more lines after power-up than the plan gives it, which the probe cannot see. */
static const char slow_clamp[] = "lm98513 clamp_ohm = 10000";

struct draw {
    const struct family_case *family;
    const struct ccdtg_family *facts;
    double truth[CCDTG_MAX_ASSUMPTIONS];
    char faults[1024];
    char end[64]; /* the fault that puts an assumption at an end of its range, if any */
    bool hopeless;
    bool slow_clamp;
};

static unsigned below(struct ccdtg_noise *noise, unsigned count) {
    return (unsigned)(ccdtg_noise_bits(noise) % count);
}

#define ADD(draw, ...)                                                                             \
    (void)snprintf((draw)->faults + strlen((draw)->faults),                                        \
                   sizeof(draw)->faults - strlen((draw)->faults), __VA_ARGS__)

static bool is_listed(const struct family_case *family, const char *name) {
    const char *const *listed = family->assumptions;
    while (*listed != NULL && strcmp(*listed, name) != 0) {
        listed++;
    }
    return *listed != NULL;
}

/* Gives the listed assumptions any value, and each end of the others a turn. */
static void draw_assumptions(struct draw *draw, struct ccdtg_noise *noise, unsigned turn) {
    size_t others[CCDTG_MAX_ASSUMPTIONS];
    size_t count = 0;
    for (size_t i = 0; i < draw->facts->assumption_count; i++) {
        const struct ccdtg_assumption *const range = &draw->facts->assumptions[i];
        if (is_listed(draw->family, range->name)) {
            draw->truth[i] = range->min + below(noise, (unsigned)(range->max - range->min) + 1);
            ADD(draw, "fault.assume_%s = %g\n", range->name, draw->truth[i]);
        } else {
            others[count++] = i;
        }
    }
    if (count > 0) {
        const size_t i = others[turn / 2 % count];
        const struct ccdtg_assumption *const range = &draw->facts->assumptions[i];
        draw->truth[i] = turn % 2 == 0 ? range->min : range->max;
        (void)snprintf(draw->end, sizeof draw->end, "fault.assume_%s = %g\n", range->name,
                       draw->truth[i]);
        ADD(draw, "%s", draw->end);
        char name[64];
        (void)snprintf(name, sizeof name, "%s %s = %g", draw->family->part, range->name,
                       draw->truth[i]);
        for (size_t j = 0; j < CCDTG_COUNT(hopeless); j++) {
            draw->hopeless |= strcmp(name, hopeless[j]) == 0;
        }
        draw->slow_clamp = strcmp(name, slow_clamp) == 0;
    }
}

/* Up to 20 ns more on the bus, 30 ns on the video and 5 on a pin. */
static struct draw draw_truth(unsigned seed) {
    static const char *const patterns[] = {"chart", "random", "flat", "ramp"};
    struct ccdtg_noise noise = ccdtg_noise_stream(seed, 14);
    struct draw draw = {.family = &cases[seed % CCDTG_COUNT(cases)]};
    draw.facts = ccdtg_part_find(draw.family->part)->family;
    ccdtg_default_assumptions(draw.facts, draw.truth);
    draw_assumptions(&draw, &noise, 2 + seed / CCDTG_COUNT(cases));
    ADD(&draw, "fault.%s_delay = %u ps\n", draw.family->bus, below(&noise, 20000));
    ADD(&draw, "fault.video_delay = %u ps\n", below(&noise, 30001));
    for (size_t i = 0; i < CCDTG_COUNT(draw.family->pins) && draw.family->pins[i] != NULL; i++) {
        ADD(&draw, "fault.%s_delay = %u ps\n", draw.family->pins[i], below(&noise, 5000));
    }
    const char *const common = "afe.part = %s\n%s\nsensor.width = 24\nsensor.height = 4\n"
                               "scene.pattern = %s\nrun.seed = %u\n%s";
    const char *const pattern = patterns[below(&noise, CCDTG_COUNT(patterns))];
    emulated_write("known.ini", common, draw.family->part, draw.family->keys, "dark", 1, "");
    /* The probe must make up for a time, but not for a chip's own gain or noise. */
    const bool own = strstr(draw.end, "_ns ") == NULL && !draw.hopeless && !draw.slow_clamp;
    emulated_write("sound.ini", common, draw.family->part, draw.family->keys, pattern, seed,
                   own ? draw.end : "");
    emulated_write("hidden.ini", common, draw.family->part, draw.family->keys, pattern, seed,
                   draw.faults);
    ADD(&draw, "%s, %s, seed %u\n", draw.family->part, pattern, seed);
    return draw;
}

struct counts {
    unsigned worked;
    unsigned failed;   /* and said so */
    unsigned hopeless; /* of those */
    unsigned measured;
    unsigned wrong;
};

static void check_claims(const struct draw *draw, const char *said, struct counts *counts) {
    for (size_t i = 0; i < draw->facts->assumption_count; i++) {
        char start[64];
        (void)snprintf(start, sizeof start, "\n%s = ", draw->facts->assumptions[i].name);
        const char *const claim = strstr(said, start);
        const bool wrong = claim != NULL && strtod(claim + strlen(start), NULL) != draw->truth[i];
        counts->measured += claim != NULL;
        counts->wrong += wrong;
        cr_expect(!wrong, "a wrong claim:%s\n%s%s", start, draw->faults, said);
    }
}

/* A trial at a slower rate lengthens the exposure, so the probe may break the two advisories on
 * that. The capture may not. */
static void check_rules(const struct draw *draw, bool probing) {
    const struct ccdtg_emulator *const emulator = emulated_stop();
    const struct ccdtg_tally *tally = NULL;
    for (size_t i = 0; (tally = ccdtg_emulator_tally_at(emulator, i)) != NULL; i++) {
        const char *const name = tally->rule->name;
        const bool excused = strcmp(name, "sensor.no_readout") == 0 ||
                             (probing && (strcmp(name, "sensor.saturation") == 0 ||
                                          strcmp(name, "sensor.stale_charge") == 0));
        const bool sensors = strstr(name, "sensor.") == name || strstr(name, "charge.") == name;
        cr_expect(tally->violations == 0 || excused || !sensors, "%s\n%s", name, draw->faults);
    }
    cr_expect_null(emulated_broken("reserved"), "a test register was written\n%s", draw->faults);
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

static void try_draw(unsigned seed, struct counts *counts) {
    static struct shell_result probed;
    const struct draw draw = draw_truth(seed);
    emulated_start("hidden.ini", (struct emulated_options){0});
    probed = *shell("rm -rf found.ini taken sound; echo; " BOARD "probe known.ini --out found.ini");
    check_claims(&draw, probed.out, counts);
    if (probed.status == 0) {
        if (!draw.slow_clamp) {
            check_rules(&draw, true);
            emulated_start("hidden.ini", (struct emulated_options){0});
        }
        shell_expect(0, "captured 24 x 4", BOARD "capture found.ini --out taken");
        check_rules(&draw, draw.slow_clamp);
        (void)shell("ccdtg sim sound.ini --set board.fpga=hx8k --out sound");
        const double error = picture_error();
        cr_expect(error < 0.03, "%.3f of the range off:\n%s%s", error, draw.faults, probed.out);
        counts->worked += error < 0.03;
    } else {
        check_rules(&draw, true);
        const char *const failure = strstr(probed.out, "No working setting");
        cr_assert(probed.status == 1 && failure != NULL, "%s%s", draw.faults, probed.err);
        (void)fprintf(stderr, "%s%s\n", draw.faults, failure);
        counts->failed++;
        counts->hopeless += draw.hopeless;
    }
}

static unsigned from_environment(const char *name, unsigned usual) {
    const char *const text = getenv(name);
    return text != NULL ? (unsigned)strtoul(text, NULL, 10) : usual;
}

Test(draws, give_the_scene_and_no_wrong_claim) {
    const unsigned count = from_environment("DRAWS", CCDTG_COUNT(cases));
    const unsigned first = from_environment("FIRST_DRAW", 0);
    struct counts counts = {0};
    for (unsigned seed = first; seed < first + count; seed++) {
        try_draw(seed, &counts);
        if (getenv("DRAWS") != NULL) {
            (void)fprintf(stderr,
                          "%u of %u draws worked and %u said that they failed (%u hopeless); %u "
                          "measured, %u wrong\n",
                          counts.worked, seed - first + 1, counts.failed, counts.hopeless,
                          counts.measured, counts.wrong);
        }
    }
    cr_expect(counts.worked + counts.hopeless >= count - count / 10 &&
                  counts.measured >= counts.worked,
              "%u worked, %u measured", counts.worked, counts.measured);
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
