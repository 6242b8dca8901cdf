/* The registers and the serial port of the LM98503 and LM98513. */
#include "model/afe/national_bench.h"

TestSuite(national_port, .fini = national_stop);

static const uint8_t after_reset[2][16] = {
    {0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 32, 78, 0, 170, 90},
    {0, 0, 0, 0, 32, 83, 0, 0, 128, 128, 0, 0, 170, 90, 0, 0},
};

static void expect_reset_values(enum national_chip chip) {
    for (unsigned address = 0; address < 16; address++) {
        cr_expect_eq(national_read(address), after_reset[chip][address], "register %u", address);
    }
}

Test(national_port, every_bit_is_stored_until_reset) {
    static const uint8_t bits[2][16] = {
        {255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 0x0f, 255, 255, 0x3b, 255, 255},
        {255, 255, 0, 0, 255, 0x7f, 0x3f, 0, 255, 255, 0x1f, 0x1f, 255, 255, 0, 0},
    };
    for (enum national_chip chip = NATIONAL_503; chip <= NATIONAL_513; chip++) {
        const unsigned control = chip == NATIONAL_503 ? 0xc : 0x5;
        national_start(chip);
        expect_reset_values(chip);
        national_write(control, 0x40);
        for (unsigned address = 0; address < 16; address++) {
            for (unsigned bit = 1; bit < 256; bit <<= 1) {
                const unsigned data = address == control ? bit | 0x40 : bit;
                national_write(address, data);
                EXPECT_IS(national_read(address), data & bits[chip][address]);
            }
        }
        afe_pulse(&national, CCDTG_AFE_PIN_STATIC, CCDTG_NS(100));
        expect_reset_values(chip);
    }
}

Test(national_port, twenty_bits_keep_the_last_and_a_write_is_echoed) {
    for (enum national_chip chip = NATIONAL_503; chip <= NATIONAL_513; chip++) {
        national_start(chip);
        const unsigned bits = national_frame_bits();
        afe_frame(&national, &afe_easy_frame, 0xfffffU << bits | 0x1c5, 20);
        cr_expect(!national.word.read && national.word.address == 1 && national.word.data == 0xc5);
        EXPECT_IS(national_send(CCDTG_BIT(bits - 1) | 0x1ff) >> (bits - 8), 0xc5);
        cr_expect(national.word.read && national.word.data == 0xc5);
        EXPECT_IS(national.afe->registers[1], 0xc5);
        EXPECT_BROKEN("");
    }
}

Test(national_port, a_locked_offset_keeps_its_value) {
    national_start(NATIONAL_503);
    national_write(0x5, 50);
    EXPECT_IS(national_read(0x5), 0);
    national_start(NATIONAL_513);
    national_write(0x9, 50);
    EXPECT_IS(national_read(0x9), 128);
}

static enum ccdtg_bus_state sdo_state(const struct afe_bench *bench, ccdtg_ps from_now_ps) {
    return ccdtg_bus_read(&bench->afe->sdo, bench->now_ps + from_now_ps).state;
}

static void expect_sdo_valid_after(ccdtg_ps delay_ps) {
    national_write(0, 0x80);
    EXPECT_IS(sdo_state(&national, 0), CCDTG_BUS_UNDRIVEN);
    afe_set(&national, CCDTG_AFE_PIN_SELECT, false);
    afe_wait(&national, CCDTG_NS(20));
    afe_set(&national, CCDTG_AFE_PIN_SCLK, true);
    EXPECT_IS(sdo_state(&national, delay_ps - 1), CCDTG_BUS_CHANGING);
    EXPECT_IS(sdo_state(&national, delay_ps), CCDTG_BUS_VALID);
}

Test(national_port, sdo_delay) {
    national_start(NATIONAL_513);
    expect_sdo_valid_after(15000);
    national_start(NATIONAL_503);
    expect_sdo_valid_after(15000);
    national_start_assuming(NATIONAL_503, LM98503_SDO_VALID_NS, 22);
    expect_sdo_valid_after(22000);
}

Test(national_port, lm98503_answers_only_with_serial_output_on) {
    national_start(NATIONAL_503);
    national_write(0xc, 0x0e);
    EXPECT_IS(national_read(0xe), 0);
    EXPECT_IS(national.afe->sdo.count, 0);
}

Test(national_port, other_field_orders) {
    national_start_assuming(NATIONAL_503, LM98503_SERIAL_ORDER, 1);
    national_send(0x3U << 9 | 0xa7);
    EXPECT_IS(national.afe->registers[3], 0xa7);
    national_start_assuming(NATIONAL_503, LM98503_SERIAL_ORDER, 2);
    national_send(0xa7U << 5 | 0x3U << 1);
    EXPECT_IS(national.afe->registers[3], 0xa7);
    national_start_assuming(NATIONAL_513, LM98513_SERIAL_ORDER, 1);
    national_send(0x4U << 9 | 0xa7);
    EXPECT_IS(national.afe->registers[4], 0xa7);
    national_start_assuming(NATIONAL_513, LM98513_SERIAL_ORDER, 2);
    national_send(0xa7U << 7 | 0x4U << 1);
    EXPECT_IS(national.afe->registers[4], 0xa7);
}

Test(national_port, the_answer_may_start_later) {
    national_start_assuming(NATIONAL_503, LM98503_READ_FIRST_CLOCK, 5);
    national_write(0, 0xa7);
    EXPECT_IS(national_send(0), 0xa7);
    national_start_assuming(NATIONAL_513, LM98513_READ_FIRST_CLOCK, 7);
    national_write(0, 0xa7);
    EXPECT_IS(national_send(0), 0xa7);
}

Test(national_port, the_black_level_after_reset_is_assumed_unless_preset) {
    national_start_assuming(NATIONAL_503, LM98503_BLACK_RESET, 16);
    EXPECT_IS(national_read(0xb), 16);
    struct ccdtg_afe_config config = national.afe->config;
    config.preset_mask = 1 << 0xb | 1 << 0;
    config.presets[0xb] = 20;
    config.presets[0] = 160;
    national_start_with(&config);
    EXPECT_IS(national_read(0xb), 20);
    EXPECT_IS(national_pixels(1, 0.05), 512);
    afe_pulse(&national, LM98503_RESET, CCDTG_NS(100));
    EXPECT_IS(national_read(0xb), 16);
}

/* The address pins change after reset, to show that they were latched. */
static void start_at_address(struct afe_bench *bench, unsigned address) {
    const struct ccdtg_afe_config config = national_config(NATIONAL_513);
    const uint32_t idle = ccdtg_lm98513_family.idle_pins;
    afe_bench_start(bench, &ccdtg_lm98513_model, &config, idle ^ CCDTG_BIT(LM98513_RESET_N));
    afe_clock(bench, 20000, 20000);
    afe_set(bench, LM98513_CE0, (address & 1) != 0);
    afe_set(bench, LM98513_CE1, (address & 2) != 0);
    afe_wait(bench, CCDTG_NS(100));
    afe_set(bench, LM98513_RESET_N, true);
    afe_wait(bench, CCDTG_NS(300));
    afe_drive(bench, bench->pins ^ CCDTG_BIT(LM98513_CE0) ^ CCDTG_BIT(LM98513_CE1));
}

Test(national_port, four_lm98513_share_a_bus) {
    struct afe_bench chips[4] = {0};
    for (unsigned i = 0; i < 4; i++) {
        start_at_address(&chips[i], i);
    }
    for (unsigned frame = 0; frame < 9; frame++) {
        const unsigned target = frame % 4;
        const uint32_t word = (frame < 4 ? 0x50 + target : 0x4000) | target << 12;
        for (unsigned i = 0; i < 4; i++) {
            const uint32_t launches = chips[i].afe->sdo.count;
            const uint32_t answer = afe_frame(&chips[i], &afe_easy_frame, word, 15) >> 7;
            const bool its_turn = frame > 0 && i == (frame - 1) % 4;
            EXPECT_IS(chips[i].afe->sdo.count != launches, its_turn);
            EXPECT_IS(answer, its_turn ? 0x50 + i : 0);
            EXPECT_IS(sdo_state(&chips[i], 0), CCDTG_BUS_UNDRIVEN);
            EXPECT_IS(chips[i].word.chip, target);
        }
    }
    for (unsigned i = 0; i < 4; i++) {
        cr_expect_str_eq(afe_broken(&chips[i]), "");
        afe_bench_stop(&chips[i]);
    }
}

Test(national_port, sdi_that_changes_with_the_rise_counts_at_its_old_level) {
    const uint32_t sclk = CCDTG_BIT(CCDTG_AFE_PIN_SCLK);
    national_start(NATIONAL_503);
    afe_set(&national, CCDTG_AFE_PIN_SELECT, false);
    for (unsigned bit = 13; bit-- > 0;) {
        afe_set(&national, CCDTG_AFE_PIN_SDI, (0x1c5U >> bit & 1) != 0);
        afe_wait(&national, CCDTG_NS(50));
        afe_drive(&national, national.pins ^ sclk ^ CCDTG_BIT(CCDTG_AFE_PIN_SDI));
        afe_wait(&national, CCDTG_NS(50));
        afe_drive(&national, national.pins ^ sclk);
    }
    afe_set(&national, CCDTG_AFE_PIN_SELECT, true);
    EXPECT_IS(national.afe->registers[1], 0xc5);
}
