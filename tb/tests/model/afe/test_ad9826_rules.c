/* Each of the AD9826's rules, at its limit and 1 ps past it. The limits are those on page 3 of the
 * datasheet. */
#include "model/afe/ad9826_bench.h"

#include <criterion/criterion.h>
#include <string.h>

#define NS CCDTG_NS
enum { THREE = 0xf8, FEWER = 0xd8, SHA = 0xc8, RED = 0xc0, RED_GREEN = 0xe0 };

static struct afe_bench bench;

static void tear_down(void) {
    afe_bench_stop(&bench);
}

TestSuite(ad9826_rules, .fini = tear_down);

static const char *broken_by(struct ad9826_pixel pixel, unsigned configuration, unsigned mux) {
    ad9826_start(&bench, configuration, mux);
    ad9826_play(&bench, &pixel, 40, NULL);
    return afe_broken(&bench);
}

/* Sets one time of a pixel to its limit, and then 1 ps further in that direction. */
#define EXPECT_LIMIT(pixel, configuration, member, limit_ps, direction, at_limit, past)            \
    do {                                                                                           \
        struct ad9826_pixel moved = (pixel);                                                       \
        moved.member = (limit_ps);                                                                 \
        cr_expect_str_eq(broken_by(moved, configuration, RED), at_limit);                          \
        moved.member += (direction);                                                               \
        cr_expect_str_eq(broken_by(moved, configuration, RED), past);                              \
    } while (0)

Test(ad9826_rules, pulse_widths) {
    struct ad9826_pixel late = ad9826_one;
    EXPECT_LIMIT(ad9826_one, FEWER, cdsclk1.rise_ps, NS(42), 1, "", "t_c1");
    EXPECT_LIMIT(ad9826_one, FEWER, cdsclk2.rise_ps, NS(112), 1, "", "t_c2");
    EXPECT_LIMIT(ad9826_one, FEWER, adcclk.rise_ps, NS(160), 1, "", "t_adclk");
    late.cdsclk1 = (struct ad9826_pulse){NS(105), NS(121)};
    late.cdsclk2 = (struct ad9826_pulse){NS(125), NS(135)};
    EXPECT_LIMIT(late, FEWER, adcclk.fall_ps, NS(310), 1, "", "t_adclk");
}

Test(ad9826_rules, between_the_two_sampling_clocks) {
    EXPECT_LIMIT(ad9826_one, FEWER, cdsclk1.fall_ps, NS(80), 1, "", "t_c1c2");
    EXPECT_LIMIT(ad9826_one, FEWER, cdsclk1.rise_ps, NS(-75), -1, "", "t_c2c1");
    struct ad9826_pixel early = ad9826_one;
    early.cdsclk1.rise_ps = NS(-90);
    cr_expect_str_eq(broken_by(early, FEWER, RED), "t_c2c1");
    cr_expect_eq(bench.afe->tallies[AD9826_T_C2C1].margin, NS(-15));
}

Test(ad9826_rules, between_cdsclk2_and_adcclk) {
    struct ad9826_pixel late = ad9826_three;
    EXPECT_LIMIT(ad9826_three, THREE, cdsclk2.rise_ps, NS(120), -1, "", "t_adc2");
    late.cdsclk2.fall_ps = NS(185);
    EXPECT_LIMIT(late, THREE, cdsclk2.rise_ps, NS(165), 1, "early_hold", "t_c2adr early_hold");
    EXPECT_LIMIT(late, THREE, cdsclk2.fall_ps, NS(190), 1, "early_hold", "t_c2adf early_hold");
    late.cdsclk2 = (struct ad9826_pulse){NS(135), NS(240)};
    cr_expect_str_eq(broken_by(late, THREE, RED), "t_c2adf early_hold");
    cr_expect_eq(bench.afe->tallies[AD9826_T_C2ADF].margin, NS(-50));
    late.cdsclk2 = (struct ad9826_pulse){NS(172), NS(185)};
    cr_expect_str_eq(broken_by(late, THREE, RED), "t_c2adr");
    cr_expect_eq(bench.afe->tallies[AD9826_T_C2ADR].margin, NS(-7));
}

Test(ad9826_rules, only_one_channel_needs_cdsclk1_to_fall_in_adcclk_s_low_time) {
    struct ad9826_pixel early = ad9826_one;
    early.cdsclk1.rise_ps = NS(-30);
    EXPECT_LIMIT(early, FEWER, cdsclk1.fall_ps, NS(-10), -1, "", "c1_in_low");
    cr_expect_str_empty(broken_by(ad9826_two, FEWER, RED_GREEN));
    struct ad9826_pixel late = ad9826_one;
    late.cdsclk1.rise_ps = NS(125);
    EXPECT_LIMIT(late, FEWER, cdsclk1.fall_ps, NS(140), 1, "", "c1_in_low quiet_fall");
}

Test(ad9826_rules, the_pixel_period_in_each_mode) {
    const struct ad9826_pixel one = {
        NS(80), 1, {NS(45), NS(80)}, {NS(2), NS(12)}, {NS(20), NS(40)}};
    struct ad9826_pixel two = {NS(200), 2, {NS(50), NS(100)}, {NS(5), NS(20)}, {NS(110), NS(140)}};
    struct ad9826_pixel three = {200001, 3, {NS(33), NS(66)}, {NS(5), NS(20)}, {NS(75), NS(95)}};
    EXPECT_LIMIT(one, FEWER, period_ps, NS(80), -1, "", "t_pr");
    cr_expect_str_empty(broken_by(three, THREE, RED));
    three.period_ps = 199998;
    cr_expect_str_eq(broken_by(three, THREE, RED), "t_pr");
    cr_expect_str_empty(broken_by(two, FEWER, RED_GREEN));
    two.period_ps -= 2;
    cr_expect_str_eq(broken_by(two, FEWER, RED_GREEN), "t_pr");
}

Test(ad9826_rules, a_conversion_for_each_channel) {
    cr_expect_str_eq(broken_by(ad9826_two, THREE, RED), "conversions");
    cr_expect_str_eq(broken_by(ad9826_three, FEWER, RED_GREEN), "surplus");
    cr_expect_str_eq(broken_by(ad9826_one, FEWER, 0x80), "channels");
    cr_expect_str_eq(broken_by(ad9826_one, FEWER, 0xf0), "channels");
    cr_expect_str_empty(broken_by(ad9826_three, THREE, 0x80));
}

Test(ad9826_rules, a_pause_between_lines_is_no_surplus) {
    struct ad9826_pixel paused = ad9826_three;
    paused.cdsclk1.fall_ps = paused.cdsclk1.rise_ps;
    paused.cdsclk2.fall_ps = paused.cdsclk2.rise_ps;
    ad9826_start(&bench, THREE, RED);
    for (unsigned line = 0; line < 3; line++) {
        ad9826_play(&bench, &ad9826_three, 5, NULL);
        ad9826_play(&bench, &paused, 5, NULL);
    }
    cr_expect_str_empty(afe_broken(&bench));
}

Test(ad9826_rules, clocks_before_the_first_set_up_are_not_held_to_the_power_on_mode) {
    const struct ccdtg_afe_config config = afe_ideal(&ccdtg_ad9826_family);
    afe_bench_start(&bench, &ccdtg_ad9826_model, &config, CCDTG_BIT(AD9826_SLOAD));
    ad9826_play(&bench, &ad9826_one, 20, NULL);
    cr_expect_str_eq(afe_broken(&bench), "conversions");
    ad9826_write(&bench, 0, FEWER);
    ad9826_play(&bench, &ad9826_one, 20, NULL);
    cr_expect_str_empty(afe_broken(&bench));
    ad9826_write(&bench, 0, THREE);
    ad9826_play(&bench, &ad9826_one, 20, NULL);
    ad9826_write(&bench, 0, FEWER);
    cr_expect_str_eq(afe_broken(&bench), "conversions", "a later change withdraws nothing");
}

Test(ad9826_rules, a_pixel_is_not_held_to_a_mode_that_was_set_after_it) {
    ad9826_start(&bench, FEWER, RED);
    ad9826_play(&bench, &ad9826_one, 5, NULL);
    ad9826_write(&bench, 0, THREE);
    ad9826_play(&bench, &ad9826_three, 5, NULL);
    cr_expect_str_empty(afe_broken(&bench));
}

/* Between the two writes the chip has one channel, for which figure 3's CDSCLK1 falls wrongly. */
Test(ad9826_rules, two_channels_may_be_set_up_while_the_clocks_run) {
    const struct ccdtg_afe_config config = afe_ideal(&ccdtg_ad9826_family);
    afe_bench_start(&bench, &ccdtg_ad9826_model, &config, CCDTG_BIT(AD9826_SLOAD));
    ad9826_write(&bench, 0, FEWER);
    ad9826_play(&bench, &ad9826_two, 5, NULL);
    afe_wait(&bench, NS(50));
    afe_set(&bench, AD9826_ADCCLK, true);
    afe_pulse(&bench, AD9826_CDSCLK1, NS(30));
    ad9826_write(&bench, 1, RED_GREEN);
    afe_set(&bench, AD9826_ADCCLK, false);
    afe_wait(&bench, NS(50));
    ad9826_play(&bench, &ad9826_two, 5, NULL);
    cr_expect_str_empty(afe_broken(&bench));
}

Test(ad9826_rules, page_18_keeps_a_direct_input_to_4_volts) {
    struct ad9826_pixel pixel = ad9826_one;
    pixel.cdsclk1.fall_ps = pixel.cdsclk1.rise_ps;
    for (unsigned over = 0; over < 2; over++) {
        ad9826_start(&bench, SHA, RED);
        bench.volts[AD9826_OFFSET][CCDTG_HOLD_VIDEO] = 2.0;
        bench.volts[AD9826_VINR][CCDTG_HOLD_VIDEO] = over ? 4.001 : 4.0;
        ad9826_play(&bench, &pixel, 2, NULL);
        cr_expect_str_eq(afe_broken(&bench), over ? "sha_input" : "");
    }
}

Test(ad9826_rules, the_advice_on_pages_8_13_and_18) {
    struct ad9826_pixel early = ad9826_one;
    early.cdsclk1.rise_ps = NS(-30);
    EXPECT_LIMIT(early, FEWER, cdsclk1.fall_ps, 0, -1, "", "quiet_fall");
    early = ad9826_three;
    early.cdsclk2.rise_ps = NS(121);
    EXPECT_LIMIT(early, THREE, cdsclk2.fall_ps, NS(130), -1, "", "quiet_fall");
    EXPECT_LIMIT(ad9826_three, THREE, cdsclk2.fall_ps, NS(170), 1, "", "quiet_fall early_hold");
    cr_expect_str_eq(broken_by(ad9826_one, SHA, RED), "sha_cdsclk1");
    cr_expect_str_eq(broken_by(ad9826_one, FEWER & ~0x40, RED), "external_vref");
    for (unsigned rule = AD9826_QUIET_FALL; rule <= AD9826_EXTERNAL_VREF; rule++) {
        cr_expect_eq(ccdtg_ad9826_family.rules[rule].severity, CCDTG_ADVISORY);
    }
}

static const char *broken_by_frame(struct afe_frame_timing timing, uint32_t bits, unsigned count) {
    ad9826_start(&bench, THREE, RED);
    (void)afe_frame(&bench, &timing, bits, count);
    return afe_broken(&bench);
}

#define EXPECT_FRAME_LIMIT(member, limit_ps, direction, rule)                                      \
    do {                                                                                           \
        struct afe_frame_timing moved = ad9826_easy_frame;                                         \
        moved.member = (limit_ps);                                                                 \
        cr_expect_str_empty(broken_by_frame(moved, 0x5155, 16));                                   \
        moved.member += (direction);                                                               \
        cr_expect_str_eq(broken_by_frame(moved, 0x5155, 16), rule);                                \
    } while (0)

Test(ad9826_rules, the_serial_port_s_times) {
    struct afe_frame_timing fast = ad9826_easy_frame;
    EXPECT_FRAME_LIMIT(lead_ps, NS(10), -1, "t_ls");
    EXPECT_FRAME_LIMIT(trail_ps, NS(10), -1, "t_lh");
    EXPECT_FRAME_LIMIT(sdi_ps, NS(10), -1, "t_dh");
    EXPECT_FRAME_LIMIT(sdi_ps, NS(110), 1, "t_ds");
    for (fast.low_ps = NS(40); fast.low_ps >= NS(40) - 1; fast.low_ps--) {
        const struct ccdtg_afe_config config = afe_ideal(&ccdtg_ad9826_family);
        afe_bench_start(&bench, &ccdtg_ad9826_model, &config, CCDTG_BIT(AD9826_SLOAD));
        (void)afe_frame(&bench, &fast, 0x5155, 16);
        cr_expect_str_eq(afe_broken(&bench), fast.low_ps == NS(40) ? "" : "t_sclk");
    }
}

/* SDATA rises late, ahead of one bit. The three after the address do not matter. */
Test(ad9826_rules, each_bit_that_matters_has_a_set_up_time) {
    struct afe_frame_timing late = ad9826_easy_frame;
    late.sdi_ps = NS(115);
    for (unsigned bit = 0; bit < 15; bit++) {
        cr_expect_eq(strstr(broken_by_frame(late, (2U << bit) - 1, 16), "t_ds") != NULL,
                     bit <= 8 || bit >= 12, "bit %u", bit);
    }
}

Test(ad9826_rules, the_chip_s_own_answer_has_no_set_up_time) {
    struct afe_frame_timing late = ad9826_easy_frame;
    late.sdi_ps = NS(115);
    cr_expect_str_empty(broken_by_frame(late, 0xf155, 16));
}

Test(ad9826_rules, a_frame_of_another_length_writes_nothing) {
    cr_expect_str_eq(broken_by_frame(ad9826_easy_frame, 0x5001, 15), "frame_bits");
    cr_expect_eq(bench.afe->registers[5], 0);
    cr_expect_str_eq(broken_by_frame(ad9826_easy_frame, 0x5001, 17), "frame_bits");
    cr_expect_eq(bench.afe->registers[5], 0);
    cr_expect_eq(bench.afe->registers[0], THREE);
}

Test(ad9826_rules, table_1_s_zeros_are_reserved) {
    static const unsigned zeros[] = {0x102, 0x10f, 0x1c0, 0x1c0, 0x1c0, 0, 0, 0};
    for (unsigned i = 0; i < 8 * 9; i++) {
        const unsigned bit = 1U << i % 9;
        cr_expect_str_eq(broken_by_frame(ad9826_easy_frame, i / 9 << 12 | bit, 16),
                         (zeros[i / 9] & bit) != 0 ? "reserved" : "");
    }
}

Test(ad9826_rules, the_host_must_let_go_before_the_seventh_fall_of_a_read) {
    for (unsigned last = 6; last <= 7; last++) {
        ad9826_start(&bench, THREE, RED);
        afe_drive(&bench, CCDTG_BIT(AD9826_SDATA) | CCDTG_BIT(AD9826_SDATA_DIR));
        for (unsigned clock = 1; clock <= 16; clock++) {
            afe_wait(&bench, NS(50));
            afe_pulse(&bench, AD9826_SCLK, NS(60));
            afe_wait(&bench, NS(10));
            afe_set(&bench, AD9826_SDATA_DIR, clock < last);
        }
        afe_set(&bench, AD9826_SLOAD, true);
        cr_expect_str_eq(afe_broken(&bench), last == 7 ? "contention" : "");
    }
}
