/* Both sides of every timing limit of the LM98503 and LM98513. */
#include "model/afe/national_bench.h"

TestSuite(national_rules, .fini = national_stop);

#define FOR_BOTH(chip)                                                                             \
    for (enum national_chip chip = NATIONAL_503; (chip) <= NATIONAL_513; (chip)++)

static void power_up(enum national_chip chip, uint32_t flipped) {
    const struct ccdtg_afe_config config = national_config(chip);
    national_power_up(&config, flipped);
}

Test(national_rules, clock) {
    static const struct {
        enum national_chip chip;
        ccdtg_ps high_ps;
        ccdtg_ps low_ps;
        const char *broken;
    } cases[] = {
        {NATIONAL_503, 27500, 22500, "cds_rate"},
        {NATIONAL_503, 30000, 25555, ""},
        {NATIONAL_503, 30000, 25554, "cds_rate"},
        {NATIONAL_503, 27499, 22501, "t_ch cds_rate"},
        {NATIONAL_503, 27501, 22499, "t_cl cds_rate"},
        {NATIONAL_503, 27500, 22499, "t_clk t_cl cds_rate"},
        {NATIONAL_503, 500000, 500000, ""},
        {NATIONAL_503, 500000, 500001, "t_clk"},
        {NATIONAL_513, 15000, 22000, ""},
        {NATIONAL_513, 22000, 15000, ""},
        {NATIONAL_513, 14999, 22001, "t_ch"},
        {NATIONAL_513, 22001, 14999, "t_cl"},
        {NATIONAL_513, 18500, 18499, "t_mclk"},
        {NATIONAL_513, 500000, 500000, ""},
        {NATIONAL_513, 500001, 500000, "t_mclk"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        power_up(cases[i].chip, 0);
        afe_clock(&national, cases[i].high_ps, cases[i].low_ps);
        afe_falls(&national, 3, 0);
        cr_expect_str_eq(afe_broken(&national), cases[i].broken, "case %zu", i);
    }
}

Test(national_rules, sampling_edges) {
    static const struct {
        enum national_chip chip;
        unsigned pin;
        ccdtg_ps after_fall_ps;
        const char *broken;
    } cases[] = {
        {NATIONAL_503, LM98503_SHP, 10000, ""},
        {NATIONAL_503, LM98503_SHP, 9999, "t_shp"},
        {NATIONAL_503, LM98503_SHD, 25556 + 14000, ""},
        {NATIONAL_503, LM98503_SHD, 25556 + 13999, "t_shd"},
        {NATIONAL_513, LM98513_SHD, 20000 + 14000, ""},
        {NATIONAL_513, LM98513_SHD, 20000 + 13999, "t_shd"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        national_start(cases[i].chip);
        afe_falls(&national, 1, cases[i].after_fall_ps);
        afe_pulse(&national, cases[i].pin, CCDTG_NS(3));
        cr_expect_str_eq(afe_broken(&national), cases[i].broken, "case %zu", i);
    }
}

Test(national_rules, shd_may_be_assumed_to_open_sample) {
    for (int opens = 0; opens <= 1; opens++) {
        for (int narrow = 0; narrow <= 1; narrow++) {
            national_start_assuming(NATIONAL_513, LM98513_SHD_OPENS_SAMPLE, opens);
            national_write(6, 0x01);
            afe_falls(&national, 1, 20000 + 4000);
            afe_pulse(&national, LM98513_SHD, 14000 - narrow);
            cr_expect_str_eq(afe_broken(&national), opens && narrow ? "t_shd" : "");
        }
    }
}

Test(national_rules, pulse_widths) {
    static const struct {
        enum national_chip chip;
        unsigned pin;
        unsigned averaging;
        ccdtg_ps least_ps; /* a limit in clocks allows 1 ps for each */
        const char *rule;
    } cases[] = {
        {NATIONAL_503, LM98503_BLKCLP, 0, 20 * INT64_C(55555), "t_blkclp"},
        {NATIONAL_513, LM98513_BLKCLP, 0, 5 * INT64_C(39999), "t_blkclp"},
        {NATIONAL_513, LM98513_BLKCLP, 1, 9 * INT64_C(39999), "t_blkclp"},
        {NATIONAL_513, LM98513_BLKCLP, 2, 17 * INT64_C(39999), "t_blkclp"},
        {NATIONAL_513, LM98513_BLKCLP, 3, 33 * INT64_C(39999), "t_blkclp"},
        {NATIONAL_513, LM98513_CLPIN, 0, 320000, "t_clpin"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        national_start(cases[i].chip);
        national_write(cases[i].chip == NATIONAL_513 ? 5 : 0, 0x41 | cases[i].averaging << 4);
        afe_pulse(&national, cases[i].pin, cases[i].least_ps);
        EXPECT_BROKEN("");
        afe_wait(&national, CCDTG_NS(100));
        afe_pulse(&national, cases[i].pin, cases[i].least_ps - 1);
        EXPECT_BROKEN(cases[i].rule);
    }
}

Test(national_rules, serial_frames) {
    static const struct {
        enum national_chip chip;
        struct afe_frame_timing timing; /* lead, high, low, SDI, trail, gap */
        const char *broken;
    } cases[] = {
        {NATIONAL_503, {10000, 22000, 33000, 1, 1, 1}, "t_dce"},
        {NATIONAL_503, {10000, 22000, 33000, 1, 44999, 1}, "t_dce"},
        {NATIONAL_503, {10000, 22000, 33000, 1, 45000, 1}, ""},
        {NATIONAL_503, {10000, 33000, 22000, 30000, 46000, 1}, ""},
        {NATIONAL_503, {9999, 27500, 27500, 30000, 46000, 1}, "t_cesc"},
        {NATIONAL_503, {10000, 27500, 27499, 30000, 46000, 1}, "t_sclk"},
        {NATIONAL_503, {10000, 21999, 33001, 30000, 46000, 1}, "sclk_duty"},
        {NATIONAL_503, {10000, 33001, 21999, 30000, 46000, 1}, "sclk_duty"},
        {NATIONAL_513, {31000, 14400, 21600, 5000, 5000, 80000}, ""},
        {NATIONAL_513, {30999, 14400, 21600, 5000, 5000, 80000}, "t_dsen"},
        {NATIONAL_513, {10000, 21600, 14400, 30000, 30000, 79998}, ""},
        {NATIONAL_513, {10000, 18000, 17999, 18000, 30000, 80000}, "t_sclk"},
        {NATIONAL_513, {10000, 14399, 21601, 18000, 30000, 80000}, "sclk_duty"},
        {NATIONAL_513, {10000, 21601, 14399, 18000, 30000, 80000}, "sclk_duty"},
        {NATIONAL_513, {10000, 18000, 18000, 30001, 30000, 80000}, "t_is"},
        {NATIONAL_513, {10000, 18000, 18000, 4999, 30000, 80000}, "t_ih"},
        {NATIONAL_513, {9999, 18000, 18000, 18000, 30000, 80000}, "t_sensc"},
        {NATIONAL_513, {40000, 18000, 18000, 18000, 4999, 80000}, "t_scsen"},
        {NATIONAL_513, {10000, 18000, 18000, 18000, 30000, 79997}, "t_senw"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        national_start(cases[i].chip);
        afe_frame(&national, &cases[i].timing, 0x155, national_frame_bits());
        afe_frame(&national, &cases[i].timing, 0x0aa, national_frame_bits());
        cr_expect_str_eq(afe_broken(&national), cases[i].broken, "case %zu", i);
        EXPECT_IS(national.afe->registers[1], 0x55);
    }
}

Test(national_rules, a_frame_one_bit_short_is_named_and_dropped) {
    FOR_BOTH(chip) {
        national_start(chip);
        afe_frame(&national, &afe_easy_frame, 0x155, national_frame_bits() - 1);
        EXPECT_BROKEN("frame_bits");
        EXPECT_IS(national.afe->registers[1], 0);
        EXPECT_IS(national.words, 0);
    }
}

Test(national_rules, the_clock_must_run_during_a_frame) {
    const struct afe_frame_timing quick = {10000, 28000, 28000, 28000, 38000, 80000};
    FOR_BOTH(chip) {
        power_up(chip, 0);
        afe_frame(&national, &quick, 0x155, national_frame_bits());
        EXPECT_BROKEN("clk_running");

        national_start(chip);
        afe_clock(&national, 0, 0);
        afe_frame(&national, &quick, 0x155, national_frame_bits());
        EXPECT_BROKEN("clk_running");

        power_up(chip, 0);
        afe_clock(&national, CCDTG_NS(30), CCDTG_NS(970));
        afe_falls(&national, 2, 1);
        afe_frame(&national, &quick, 0x155, national_frame_bits());
        EXPECT_BROKEN("");
    }
}

Test(national_rules, a_trace_may_begin_in_mid_pulse_and_mid_frame) {
    FOR_BOTH(chip) {
        power_up(chip, 0xff);
        const uint32_t idle = national.afe->model->family->idle_pins;
        afe_wait(&national, 1);
        afe_drive(&national,
                  (idle & ~CCDTG_BIT(CCDTG_AFE_PIN_SELECT)) | CCDTG_BIT(CCDTG_AFE_PIN_SDI));
        afe_wait(&national, CCDTG_NS(6));
        afe_pulse(&national, CCDTG_AFE_PIN_SCLK, CCDTG_NS(6));
        afe_drive(&national, idle);
        EXPECT_BROKEN("");
        EXPECT_IS(national.words, 0);
    }
}

Test(national_rules, nothing_is_judged_or_written_in_reset) {
    const struct afe_frame_timing wild = {1, 1, 9, 1, 2, 1};
    FOR_BOTH(chip) {
        national_start(chip);
        afe_set(&national, CCDTG_AFE_PIN_STATIC, chip == NATIONAL_503);
        afe_clock(&national, 100, 100);
        afe_pulse(&national, 3, 500);
        afe_pulse(&national, 4, 500);
        afe_frame(&national, &wild, 0x155, national_frame_bits());
        EXPECT_IS(national.afe->registers[1], 0);
        afe_set(&national, CCDTG_AFE_PIN_STATIC, chip != NATIONAL_503);
        afe_wait(&national, 1);
        afe_drive(&national, national.pins ^ 1);
        EXPECT_BROKEN("");
    }
}

Test(national_rules, lm98513_reset_times) {
    static const struct {
        ccdtg_ps setup_ps;
        ccdtg_ps wait_ps;
        const char *broken;
    } cases[] = {{5000, 270000, ""}, {4999, 270000, "t_pors"}, {5000, 269999, "t_por"}};
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        national_start(NATIONAL_513);
        afe_set(&national, LM98513_RESET_N, false);
        afe_wait(&national, CCDTG_NS(100));
        afe_set(&national, LM98513_CE1, true);
        afe_wait(&national, cases[i].setup_ps);
        afe_set(&national, LM98513_RESET_N, true);
        afe_wait(&national, cases[i].wait_ps);
        national_write(0, 1);
        EXPECT_BROKEN(cases[i].broken);
    }
}

Test(national_rules, written_values) {
    static const struct {
        enum national_chip chip;
        unsigned address;
        unsigned data;
        const char *broken;
    } cases[] = {
        {NATIONAL_503, 0x3, 1, ""},
        {NATIONAL_503, 0x4, 1, "read_only"},
        {NATIONAL_503, 0x7, 1, "read_only"},
        {NATIONAL_503, 0x8, 1, ""},
        {NATIONAL_503, 0xb, 0, "black_level"},
        {NATIONAL_503, 0xb, 1, ""},
        {NATIONAL_503, 0xb, 36, ""},
        {NATIONAL_503, 0xb, 37, "black_level"},
        {NATIONAL_513, 0x8, 1, "read_only"},
        {NATIONAL_513, 0x9, 1, "read_only"},
        {NATIONAL_513, 0x2, 0, "reserved"},
        {NATIONAL_513, 0x3, 0, "reserved"},
        {NATIONAL_513, 0x7, 0, "reserved"},
        {NATIONAL_513, 0xe, 0, "reserved"},
        {NATIONAL_513, 0xf, 0, "reserved"},
        {NATIONAL_513, 0x6, 0x04, "reserved"},
        {NATIONAL_513, 0x6, 0x02, ""},
        {NATIONAL_513, 0x6, 0x06, ""},
        {NATIONAL_513, 0xa, 0x01, "reserved"},
        {NATIONAL_513, 0xb, 0x01, "reserved"},
        {NATIONAL_513, 0xa, 0x1e, ""},
        {NATIONAL_513, 0xc, 0x01, ""},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        national_start(cases[i].chip);
        national_write(cases[i].address, cases[i].data);
        cr_expect_str_eq(afe_broken(&national), cases[i].broken, "case %zu", i);
    }
}

Test(national_rules, the_resistor_allows_a_high_black_level) {
    struct ccdtg_afe_config config = national_config(NATIONAL_503);
    config.dac_range_doubled = true;
    national_start_with(&config);
    national_write(0xb, 64);
    EXPECT_BROKEN("");
    national_write(0xb, 0);
    EXPECT_BROKEN("black_level");
}

Test(national_rules, the_unused_shp_pin_follows_the_polarity_bit) {
    for (unsigned levels = 0; levels < 4; levels++) {
        national_start(NATIONAL_513);
        national_write(6, levels & 1);
        afe_set(&national, LM98513_SHP, levels >= 2);
        national_pixels_under(LM98513_CLPIN, 8, 0.0);
        EXPECT_BROKEN(levels == 0 || levels == 3 ? "" : "shp_tie");
    }
}

/* BLKCLP is pin 4 on both chips. */
static void clamp_lines(unsigned count, double black_v) {
    for (unsigned line = 0; line < count; line++) {
        national_pixels_under(4, 20, black_v);
    }
}

Test(national_rules, four_updates_past_the_dacs_end_pin_it) {
    FOR_BOTH(chip) {
        national_start(chip);
        clamp_lines(3, 0.5);
        EXPECT_BROKEN("");
        clamp_lines(1, 0.5);
        EXPECT_BROKEN("dac_pinned");
        EXPECT_IS(national.afe->registers[chip == NATIONAL_503 ? 4 : 8],
                  chip == NATIONAL_503 ? 0xff : 0);
    }
}

Test(national_rules, pinning_is_forgiven_only_at_start_up) {
    FOR_BOTH(chip) {
        national_start(chip);
        clamp_lines(30, 0.5);
        clamp_lines(20, 0.01);
        EXPECT_BROKEN("");
        clamp_lines(4, 0.5);
        clamp_lines(20, 0.01);
        EXPECT_BROKEN("dac_pinned");
    }
}

/* While a coupling capacitor charges, black is below code 0 and a slow loop climbs to the end. */
Test(national_rules, a_slow_climb_to_the_dacs_end_is_still_start_up) {
    FOR_BOTH(chip) {
        national_start(chip);
        national_write(chip == NATIONAL_503 ? 0xc : 5, chip == NATIONAL_503 ? 0x7e : 0x5d);
        clamp_lines(80, -0.5);
        EXPECT_BROKEN("dac_pinned");
        clamp_lines(4, 0.0);
        EXPECT_BROKEN("");
    }
}

/* The datasheet wants the address held until the settling after reset has ended, within 270 ns. */
Test(national_rules, lm98513_address_is_held_while_reset_settles) {
    static const struct {
        ccdtg_ps hold_ps;
        const char *broken;
        unsigned gain; /* that a write to chip 0 leaves */
    } cases[] = {{270000, "", 7}, {269999, "t_porh", 0}, {1, "t_porh", 0}};
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        national_start(NATIONAL_513);
        afe_pulse(&national, LM98513_RESET_N, CCDTG_NS(100));
        afe_wait(&national, cases[i].hold_ps);
        afe_set(&national, LM98513_CE0, true);
        afe_wait(&national, CCDTG_NS(300));
        national_write(0, 7);
        EXPECT_BROKEN(cases[i].broken);
        EXPECT_IS(national.afe->registers[0], cases[i].gain);
    }
}
