/* A frame that streams from the emulator: from one exposure, and whole or not stored. */
#include "base/noise.h"
#include "fixtures/emulated.h"
#include "picture/file.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

TestSuite(board_stream, .init = shell_open, .fini = emulated_close);

#define CAPTURE BOARD "capture ideal.ini --out taken"
#define SIZE(width, height) "\nsensor.width = " #width "\nsensor.height = " #height
#define FIFO "board.file=tb/checks/boards/ulx3s_fifo.board"

/* Only samples make the board send more than one reply to a request. */
static size_t sent_before;
static size_t first_sample; /* about; 0 until one has come */

static void watch_for_samples(size_t sent) {
    if (first_sample == 0 && sent > sent_before + 10) {
        first_sample = sent;
    }
    sent_before = sent;
}

static void start(struct emulated_options options) {
    /* A search for a wait can delay a reply, and the repeats would be taken for samples. */
    options.no_skip = options.meddle != NULL;
    sent_before = first_sample = 0;
    (void)shell("rm -rf taken");
    emulated_start("ideal.ini", options);
}

static void darken_at_the_first_sample(struct ccdtg_emulator *emulator, size_t sent) {
    watch_for_samples(sent);
    ccdtg_emulator_set_light(emulator, first_sample != 0 ? CCDTG_LIGHT_DARK : CCDTG_LIGHT_SCENE);
}

/* The most by which two samples of one row and colour differ. *first is the picture's first. */
static int unevenness(const char *path, int *first, int *last) {
    struct ccdtg_picture picture;
    struct ccdtg_error error;
    cr_assert(ccdtg_picture_read(shell_path(path), &picture, &error), "%s", error.text);
    const size_t row = (size_t)picture.width * picture.channels;
    int most = 0;
    for (size_t i = 0; i < row * picture.height; i++) {
        const int apart =
            abs(picture.samples[i] - picture.samples[i / row * row + i % picture.channels]);
        most = apart > most ? apart : most;
    }
    *first = picture.samples[0];
    *last = picture.samples[row * picture.height - 1];
    ccdtg_picture_free(&picture);
    return most;
}

/* The light goes out as soon as samples come. An earlier bitstream shows what a splice looks like.
 */
Test(board_stream, takes_each_wide_row_from_one_exposure) {
    static const struct {
        const char *keys;
        const char *file;
        bool scans;
    } cases[] = {
        {"afe.part = ad9826\nsensor.kind = full_frame\nreadout.exposure = 5 ms" SIZE(3326, 3),
         "taken/frame_000.pgm", false},
        {"afe.part = adc\nafe.pixel_rate = 500 kHz\nafe.bits = 16\nsensor.preset = tcd1304\n"
         "sensor.height = 3\nreadout.exposure = 10 ms",
         "taken/frame_000.pgm", true},
        {"afe.part = ad9826\nsensor.preset = upd3798" SIZE(5348, 2), "taken/frame_000.ppm", true},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        emulated_write("ideal.ini", "run.ideal = yes\nscene.pattern = flat\n%s\n", cases[i].keys);
        int first = 0;
        int last = 0;
        start((struct emulated_options){.meddle = darken_at_the_first_sample, .wire_time = true});
        shell_expect(0, "captured", CAPTURE);
        cr_expect_leq(unevenness(cases[i].file, &first, &last), 1, "%s", cases[i].keys);
        cr_expect(first > 30000 && (cases[i].scans ? last < 10000 : last == first), "%s: %d, %d",
                  cases[i].keys, first, last);
        (void)emulated_stop();
        cr_expect_null(emulated_broken("."), "%s: %s", cases[i].keys, emulated_broken("."));

        start((struct emulated_options){.meddle = darken_at_the_first_sample, .release = 2});
        shell_expect(0, "exposures", CAPTURE);
        cr_expect_gt(unevenness(cases[i].file, &first, &last), 20000, "%s", cases[i].keys);
    }
}

static void simulate(const char *keys, const char *board) {
    emulated_write("ideal.ini", "run.ideal = yes\nscene.pattern = random\n%s\n", keys);
    char *const file = realpath(strchr(board, '=') + 1, NULL);
    shell_expect(0, "", "rm -rf simulated; ccdtg sim ideal.ini --out simulated --set '%s%s'",
                 file != NULL ? "board.file=" : "", file != NULL ? file : board);
    free(file);
}

static bool is_as_simulated(void) {
    return shell("diff -r -x report.json taken simulated")->status == 0;
}

/* Each frame has several times the samples of the buffer. */
Test(board_stream, waits_between_rows_and_gives_what_sim_gives) {
    static const char *const cases[][2] = {
        {"afe.part = lm98503\nafe.gain = 6 dB, 3 dB, 4 dB\nrun.frames = 2" SIZE(500, 15)},
        {"afe.part = lm98503\nsensor.fields = 2\nsensor.cfa = none" SIZE(500, 12)},
        {"afe.part = lm98503\nsensor.has_shutter = no\nreadout.exposure = 2 ms\nrun.frames = "
         "2" SIZE(500, 12)},
        {"afe.part = lm9820\nsensor.preset = full_frame\nreadout.exposure = 2 ms" SIZE(400, 16)},
        {"afe.part = lm98513\nboard.coupling = 33 nF\nafe.offset = 20" SIZE(1000, 8)},
        {"afe.part = lm9810\nsensor.preset = trilinear" SIZE(300, 4)},
        {"afe.part = lm9820\nsensor.preset = cis\nsensor.leds = 3\nrun.frames = 2" SIZE(400, 5)},
        {"afe.part = lm9820\nsensor.preset = tcd2905_600\nsensor.row_spacing = 1\nsensor.leds = 3\n"
         "readout.exposure = 900 us, 600 us, 300 us\nreadout.steps = 8\n"
         "readout.direction = reverse" SIZE(400, 4)},
        {"afe.part = lm98503\nrun.frames = 2" SIZE(4000, 30), FIFO},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        const char *const board = cases[i][1] != NULL ? cases[i][1] : "board.fpga=hx8k";
        simulate(cases[i][0], board);
        start((struct emulated_options){.wire_time = true, .board = board});
        shell_expect(0, "captured", CAPTURE " >said && ! grep lost said && cat said");
        cr_expect(is_as_simulated(), "%s", cases[i][0]);
        (void)emulated_stop();
        for (size_t k = 0; k < 3; k++) {
            const char *const broken =
                emulated_broken((const char *[]){"sensor.", "charge.", "fifo."}[k]);
            cr_expect_null(broken, "%s: %s", cases[i][0], broken);
        }
    }
}

enum mishap { FLIP, LOSE, DELAY, STALL, LOSE_PACKET, RESET, UNPLUG, MISHAPS };

/* It strikes `times` times, each `gap` bytes after the first samples of a try. */
static struct {
    enum mishap kind;
    size_t gap;
    unsigned times;
    uint64_t chance;
    size_t losing;
} plot;

static bool strikes(size_t sent) {
    const bool due = plot.times > 0 && first_sample != 0 && sent >= first_sample + plot.gap;
    plot.times -= due;
    first_sample = due ? 0 : first_sample;
    return due;
}

static int spoil(size_t count, uint8_t byte) {
    if (plot.losing > 0) {
        plot.losing--;
        return EMULATED_LOST;
    }
    if (plot.kind == STALL || plot.kind == RESET || !strikes(count)) {
        return byte;
    }
    if (plot.kind == DELAY) {
        (void)nanosleep(&(struct timespec){.tv_nsec = 600000000}, NULL);
        return byte;
    }
    plot.losing = plot.kind == LOSE_PACKET ? 261 : 0;
    return plot.kind == FLIP     ? byte ^ 1 << plot.chance % 8
           : plot.kind == UNPLUG ? EMULATED_UNPLUGGED
                                 : EMULATED_LOST;
}

static void disturb(struct ccdtg_emulator *emulator, size_t sent) {
    watch_for_samples(sent);
    if (plot.kind == STALL && strikes(sent)) {
        emulated_stall(CCDTG_MS(1) * (ccdtg_ps)(8 + plot.chance % 8));
    } else if (plot.kind == RESET && strikes(sent)) {
        ccdtg_emulator_reset(emulator);
    }
}

static const char *const narrow = "afe.part = lm98503" SIZE(300, 24);
static const char *const wide =
    "afe.part = adc\nsensor.preset = full_frame\nafe.pixel_rate = 550 kHz\n"
    "readout.exposure = 1 ms" SIZE(5000, 2);

static const struct shell_result *suffer(const char *board, enum mishap kind, size_t gap,
                                         unsigned times) {
    plot.kind = kind;
    plot.gap = gap;
    plot.times = times;
    plot.losing = 0;
    start((struct emulated_options){.to_host = spoil, .meddle = disturb, .board = board});
    return shell(CAPTURE " 2>&1");
}

/* STREAM_SEEDS draws more. */
Test(board_stream, never_stores_a_wrong_frame, .timeout = 3600) {
    const char *const asked = getenv("STREAM_SEEDS");
    const uint64_t seeds = asked != NULL ? strtoull(asked, NULL, 10) : (uint64_t)3 * MISHAPS;
    unsigned retaken = 0;
    unsigned refused = 0;
    for (uint64_t seed = 0; seed < seeds; seed++) {
        const uint64_t rig = seed / MISHAPS % 3;
        const char *const board = rig == 2 ? FIFO : "board.fpga=hx8k";
        if (seed % MISHAPS == 0) {
            simulate(rig == 0   ? narrow
                     : rig == 1 ? wide
                                : "afe.part = lm98503" SIZE(640, 120),
                     board);
        }
        plot.chance = ccdtg_hash(seed);
        const unsigned times = 1 + (plot.chance >> 60U) % 2;
        const struct shell_result *const result =
            suffer(board, (enum mishap)(seed % MISHAPS), plot.chance / 8 % 12000, times);
        const int status = result->status;
        retaken += status == 0 && strstr(result->out, "is taken again") != NULL;
        refused += status == 2;
        /* These last into the next load if the host's timing will have it, and then end the run. */
        const bool may_end = plot.kind == LOSE_PACKET || (plot.kind == RESET && times == 2);
        cr_expect(status == (plot.kind == UNPLUG ? 2 : 0) || (status == 2 && may_end),
                  "seed %d exits %d: %s", (int)seed, status, result->out);
        cr_expect(status == 0 ? is_as_simulated() : shell("ls taken/*")->status != 0, "seed %d",
                  (int)seed);
    }
    cr_log_info("%u of %d frames were taken again, and %u refused", retaken, (int)seeds, refused);
    cr_expect(retaken >= seeds / 3 && refused >= seeds / MISHAPS, "%u and %u", retaken, refused);
}

static void expect_said(const struct shell_result *result, int status, const char *words) {
    cr_expect(result->status == status && strstr(result->out, words) != NULL, "%d: %s",
              result->status, result->out);
}

Test(board_stream, says_why_a_frame_was_lost) {
    simulate(narrow, "board.fpga=hx8k");
    expect_said(suffer(NULL, RESET, 1000, 1), 0, "because the board was reset, and is taken again");
    expect_said(suffer(NULL, FLIP, 1000, 3), 0, "because bytes were damaged or lost");
    cr_expect(is_as_simulated());
    expect_said(suffer(NULL, FLIP, 3000, 99), 2,
                "lost 4 times, the last because bytes were damaged");
    cr_expect_neq(shell("ls taken/*")->status, 0);
    const struct shell_result *const stalled = suffer(NULL, STALL, 1000, 2);
    cr_expect(stalled->status == 0 && strstr(stalled->out, "lost") == NULL,
              "a row that fits can wait");
    cr_expect_eq(plot.times, 0);
    simulate(wide, "board.fpga=hx8k");
    expect_said(suffer(NULL, STALL, 100, 1), 0, "because the board's buffer overran");
}

static size_t requests_left;

static void reset_at_a_request(struct ccdtg_emulator *emulator, size_t sent) {
    (void)sent;
    if (--requests_left == 0) {
        ccdtg_emulator_reset(emulator);
    }
}

/* The load takes some 150 requests, and the exposure as many. No half-written program may run. */
Test(board_stream, loads_again_after_a_reset_at_any_time) {
    simulate("afe.part = lm9820\nsensor.preset = full_frame\nreadout.exposure = 15 ms" SIZE(16, 2),
             "board.fpga=hx8k");
    for (size_t request = 20; request < 280; request += 23) {
        requests_left = request;
        start((struct emulated_options){.meddle = reset_at_a_request});
        expect_said(shell(CAPTURE " --timeout 50ms 2>&1"), 0, "captured 16 x 2 in 0.");
        cr_expect(is_as_simulated(), "request %zu", request);
        (void)emulated_stop();
        cr_expect_gt(requests_left, SIZE_MAX / 2, "request %zu never came", request);
        cr_expect_null(emulated_broken("sensor.shifts"), "request %zu", request);
    }
}

Test(board_stream, keeps_to_the_rate_that_is_named_or_says_what_would_do) {
    emulated_write("ideal.ini",
                   "afe.part = adc\nafe.pixel_rate = 500 kHz\nsensor.preset = tcd1304\n"
                   "sensor.height = 1\n");
    start((struct emulated_options){.board = "board.fpga=ulx3s"});
    shell_expect(0, "a UART at 3000000 baud\nbuffer      32768 samples", BOARD "status");
    shell_expect(2, "built for at most 3000000 baud", BOARD "--baud 12000000 status");
    shell_expect(2, "from 9600 to 12000000", BOARD "--baud fast status");
    start((struct emulated_options){0});
    shell_expect(0, "kHz and not 500 kHz", CAPTURE " --baud 3000000");
    shell_expect(2, "at most 2044 columns, or a UART at 3000000 baud", CAPTURE " --baud 460800");
}

Test(board_stream, shows_its_progress_only_on_a_terminal) {
    emulated_write("ideal.ini", "%s\n", narrow);
    start((struct emulated_options){0});
    cr_expect_str_empty(shell(CAPTURE)->err);
    shell_expect(
        0, "\rfetching  5",
        "script -qec '\"$CCDTG\" board --port port capture ideal.ini --out taken' /dev/null");
}
