/* `ccdtg board capture` on the emulator. With ideal chips it must give `ccdtg sim`'s very bytes. */
#include "base/noise.h"
#include "fixtures/emulated.h"
#include "link/link.h"
#include "picture/file.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

TestSuite(board_capture, .init = shell_open, .fini = emulated_close);

#define CAPTURE BOARD "capture ideal.ini --out taken"

static void start(const char *keys, struct emulated_options options) {
    emulated_write("ideal.ini", "run.ideal = yes\nscene.pattern = random\n%s\n", keys);
    (void)shell("rm -rf taken simulated");
    shell_expect(0, "", "ccdtg sim ideal.ini --set board.fpga=hx8k --out simulated");
    emulated_start("ideal.ini", options);
}

static void expect_same(const char *keys) {
    const struct shell_result *const result = shell("diff -r -x report.json taken simulated");
    cr_expect_eq(result->status, 0, "%s\n%s", keys, result->out);
}

#define SIZE(width, height) "\nsensor.width = " #width "\nsensor.height = " #height
#define SMALL "afe.part = lm98503" SIZE(60, 6)

Test(board_capture, gives_what_sim_gives_and_breaks_no_sensor_rule) {
    static const char *const scenarios[] = {
        "afe.part = lm98503\nafe.gain = 6 dB, 3 dB, 4 dB\nrun.frames = 2" SIZE(25, 5),
        "afe.part = lm98503\nsensor.fields = 2\nsensor.cfa = none" SIZE(24, 6),
        "afe.part = xrd9853\nreadout.window = 4, 2, 16, 8\nreadout.bin_y = 2" SIZE(24, 12),
        "afe.part = lm9820\nsensor.preset = full_frame\nreadout.exposure = 200 us" SIZE(12, 6),
        "afe.part = lm98513\nboard.coupling = 4.7 nF\nafe.offset = 20" SIZE(26, 4),
        "afe.part = lm9810\nsensor.preset = trilinear" SIZE(24, 4),
        "afe.part = lm9820\nsensor.preset = cis\nsensor.leds = 3" SIZE(24, 3),
        "afe.part = adc\nsensor.preset = tcd1304\nreadout.exposure = 10 us" SIZE(24, 3),
    };
    for (size_t i = 0; i < CCDTG_COUNT(scenarios); i++) {
        start(scenarios[i], (struct emulated_options){.wire_time = i % 2 == 0});
        shell_expect(0, "captured", CAPTURE);
        expect_same(scenarios[i]);
        (void)emulated_stop();
        cr_expect_null(emulated_broken("sensor."), "%s: %s", scenarios[i],
                       emulated_broken("sensor."));
        cr_expect_null(emulated_broken("charge."), "%s: %s", scenarios[i],
                       emulated_broken("charge."));
    }
}

Test(board_capture, says_what_pacing_costs_only_if_it_shows) {
    start(SMALL, (struct emulated_options){.wire_time = true});
    shell_expect(0, "captured", CAPTURE " --baud 460800 >said && ! grep paced said && cat said");
    shell_expect(0, "of dark signal", CAPTURE " --baud 460800 --set sensor.dark=1V/s | grep paced");
    shell_expect(0, "of smear", CAPTURE " --baud 460800 --set sensor.smear=0.01%% | grep paced");
}

Test(board_capture, takes_a_wide_row_from_an_earlier_bitstream_in_pieces_and_says_so) {
    static const char *const scenarios[] = {
        "afe.part = lm98503" SIZE(2049, 2), "afe.part = lm9820" SIZE(2100, 3),
        "afe.part = adc\nsensor.preset = tcd1304\nreadout.exposure = 10 us" SIZE(3648, 2)};
    for (size_t i = 0; i < CCDTG_COUNT(scenarios); i++) {
        start(scenarios[i], (struct emulated_options){.release = 2});
        shell_expect(0, "it came from 2 exposures", CAPTURE);
        expect_same(scenarios[i]);
    }
}

/* Arms the buffer at 0x800c, and returns that register once it is no longer busy. */
static uint32_t catch_piece(struct ccdtg_link *link, uint32_t row, uint32_t piece) {
    struct ccdtg_error error;
    uint32_t state = 0;
    cr_assert(ccdtg_link_read(link, 0x800c, &state, &error) &&
                  ccdtg_link_write(link, 0x800c, piece << 16 | row, &error),
              "%s", error.text);
    for (unsigned polls = 0; polls == 0 || (state >> 16 & 1) != 0; polls++) {
        cr_assert(polls < 1000 && ccdtg_link_read(link, 0x800c, &state, &error));
    }
    return state;
}

/* The core runs freely, so most of these requests come in the middle of a frame. */
Test(board_capture, the_buffer_waits_for_a_frames_start_and_misses_what_is_not_there) {
    static struct ccdtg_link link;
    struct ccdtg_picture frame;
    struct ccdtg_error error;
    start("afe.part = adc\nsensor.preset = area" SIZE(16, 40),
          (struct emulated_options){.wire_time = true});
    cr_assert(ccdtg_picture_read(shell_path("simulated/frame_000.pgm"), &frame, &error) &&
                  ccdtg_link_open(&link, shell_path("port"), CCDTG_LINK_BAUD, &error),
              "%s", error.text);
    for (uint32_t row = 0; row < 40; row += 13) {
        uint16_t samples[16];
        cr_expect_eq(catch_piece(&link, row, 0) & 0x607ff, 0x20000 | 15);
        cr_assert(ccdtg_link_read_samples(&link, samples, 16, &error), "%s", error.text);
        cr_expect_arr_eq(samples, ccdtg_picture_at(&frame, 0, row), sizeof samples, "row %u", row);
    }
    cr_expect_eq(catch_piece(&link, 0, 1) >> 18 & 1, 1);
    cr_expect_eq(catch_piece(&link, 40, 0) >> 18 & 1, 1);
    ccdtg_link_close(&link);
    ccdtg_picture_free(&frame);
}

Test(board_capture, leaves_the_scenario_running) {
    start(SMALL, (struct emulated_options){0});
    shell_expect(0, "at 12000000 baud", CAPTURE);
    shell_expect(0, "running", BOARD "status");
    shell_expect(0, "0x2a", BOARD "write gain_0 42 && " BOARD "read gain_0");
}

Test(board_capture, writes_and_reads_all_nine_bits_of_an_ad9826_offset) {
    start("afe.part = ad9826\nboard.coupling = 1 nF" SIZE(16, 2), (struct emulated_options){0});
    shell_expect(0, "verified", BOARD "load ideal.ini");
    shell_expect(0, "0x10a", BOARD "write red_offset 0x10a && " BOARD "read red_offset");
    shell_expect(0, "0x1ff", BOARD "write blue_offset 511 && " BOARD "read");
    shell_expect(2, "from 0 to 511", BOARD "write red_offset 0x200");
    shell_expect(2, "has only the bits 0x3f", BOARD "write red_gain 0x10a");
}

/* 480 such rows must take under 10 s, with the load. */
Test(board_capture, fetches_a_vga_row_from_an_earlier_bitstream_in_under_10_ms) {
    start("afe.part = lm98503" SIZE(640, 9), (struct emulated_options){.release = 2});
    const char *const took =
        strstr(shell(CAPTURE " --set sensor.dark=1V/s")->out, "the rows took ");
    cr_assert_not_null(took);
    const long ms = strtol(took + strlen("the rows took "), NULL, 10);
    cr_expect(ms >= 8 * 640 * 20 / 3000 && ms < 80, "8 rows after the first took %ld ms", ms);
}

Test(board_capture, works_with_an_earlier_bitstream_and_a_slow_bridge) {
    start(SMALL, (struct emulated_options){.release = 1});
    shell_expect(0, "computer's time over a UART at 460800 baud", CAPTURE);
    expect_same("earlier");
    start(SMALL, (struct emulated_options){.slow_only = true});
    shell_expect(0, "board's time over a UART at 460800 baud", CAPTURE);
    expect_same("slow");
}

static int spoil_some(size_t count, uint8_t byte) {
    const uint64_t chance = ccdtg_hash(count);
    return chance % 300 == 0   ? EMULATED_LOST
           : chance % 300 == 1 ? byte ^ 1 << chance / 300 % 8
                               : byte;
}

Test(board_capture, fetches_damaged_and_lost_bytes_again_from_an_earlier_bitstream) {
    start("afe.part = lm9820" SIZE(400, 4),
          (struct emulated_options){.to_board = spoil_some, .to_host = spoil_some, .release = 2});
    shell_expect(0, "were repeated", CAPTURE);
    expect_same("damaged");
}

static size_t bytes_sent;

static int count_bytes(size_t count, uint8_t byte) {
    bytes_sent = count;
    return byte;
}

static int unplug_late(size_t count, uint8_t byte) {
    return count + 2500 > bytes_sent ? EMULATED_UNPLUGGED : byte;
}

Test(board_capture, keeps_earlier_files_when_the_cable_is_pulled) {
    start("afe.part = lm9820" SIZE(400, 8), (struct emulated_options){.to_host = count_bytes});
    shell_expect(0, "captured", CAPTURE);
    emulated_start("ideal.ini", (struct emulated_options){.to_host = unplug_late});
    shell_expect(2, "of the frame's 3200 samples: the port has gone", CAPTURE " --set afe.gain=1x");
    expect_same("unplugged");
}

Test(board_capture, leaves_only_its_own_frames_when_the_cable_is_pulled_later) {
    start("afe.part = lm9820\nrun.frames = 2" SIZE(400, 8),
          (struct emulated_options){.to_host = count_bytes});
    shell_expect(0, "captured", CAPTURE);
    shell_expect(0, "",
                 "ccdtg sim ideal.ini --out taken --html --fits --set afe.gain=1x --wave "
                 "taken/w.fst --wave-to 1us");
    emulated_start("ideal.ini", (struct emulated_options){.to_host = unplug_late});
    shell_expect(2, "the port has gone", CAPTURE);
    cr_expect_str_eq(shell("ls -A taken")->out, "frame_000.pgm\npreview.png\n");
    shell_expect(0, "", "cmp taken/frame_000.pgm simulated/frame_000.pgm");
}

Test(board_capture, refuses_what_it_cannot_do) {
    start(SMALL, (struct emulated_options){0});
    shell_expect(2, "--lamp serves calibration", CAPTURE " --lamp true");
    shell_expect(2, "nobody set the light", CAPTURE " --set run.calibrate=yes </dev/null");
    shell_expect(2, "failed when asked for", CAPTURE " --set run.calibrate=yes --lamp false");
    shell_expect(2, "--out does not go with `status`", BOARD "status --out taken");
    shell_expect(2, "the frame did not come",
                 CAPTURE " --set readout.trigger=external --timeout 1ms");
    cr_expect_neq(shell("ls taken/*")->status, 0);
}

Test(board_capture, prints_no_design_note) {
    start(SMALL, (struct emulated_options){0});
    shell_expect(0, "Schottky", "ccdtg plan ideal.ini --set board.fpga=hx8k");
    shell_expect(0, "", CAPTURE " >said && " BOARD "load ideal.ini >>said");
    shell_expect(1, "", "grep -e Schottky -e pads said");
}
