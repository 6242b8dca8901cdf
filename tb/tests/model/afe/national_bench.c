#include "model/afe/national_bench.h"

struct afe_bench national;

struct ccdtg_afe_config national_config(enum national_chip chip) {
    return afe_ideal(chip == NATIONAL_503 ? &ccdtg_lm98503_family : &ccdtg_lm98513_family);
}

static bool is_503(const struct ccdtg_afe_config *config) {
    return config->part->family == &ccdtg_lm98503_family;
}

void national_power_up(const struct ccdtg_afe_config *config, uint32_t flipped) {
    const uint32_t idle_503 =
        CCDTG_BIT(LM98503_SHP) | CCDTG_BIT(LM98503_SHD) | CCDTG_BIT(LM98503_CE_N);
    const uint32_t idle_513 = CCDTG_BIT(LM98513_PULSE_N) | CCDTG_BIT(LM98513_SEN_N) |
                              CCDTG_BIT(LM98513_RESET_N) | CCDTG_BIT(LM98513_OE);
    const uint32_t idle = is_503(config) ? idle_503 : idle_513;
    cr_assert_eq(config->part->family->idle_pins, idle);
    afe_bench_start(&national, is_503(config) ? &ccdtg_lm98503_model : &ccdtg_lm98513_model, config,
                    idle ^ flipped);
}

void national_start_with(const struct ccdtg_afe_config *config) {
    national_power_up(config, 0);
    afe_clock(&national, is_503(config) ? 30000 : 20000, is_503(config) ? 25556 : 20000);
    national_pixels(3, 0.0);
}

void national_start(enum national_chip chip) {
    const struct ccdtg_afe_config config = national_config(chip);
    national_start_with(&config);
}

void national_start_assuming(enum national_chip chip, unsigned assumption, double value) {
    struct ccdtg_afe_config config = national_config(chip);
    const struct ccdtg_assumption *const row = &config.part->family->assumptions[assumption];
    cr_assert(value >= row->min && value <= row->max, "%s cannot be %g", row->name, value);
    config.assume[assumption] = value;
    national_start_with(&config);
}

void national_stop(void) {
    afe_bench_stop(&national);
}

unsigned national_frame_bits(void) {
    return is_503(&national.afe->config) ? 13 : 15;
}

uint32_t national_send(uint32_t bits) {
    const uint32_t answer = afe_frame(&national, &afe_easy_frame, bits, national_frame_bits());
    afe_falls(&national, 1, CCDTG_NS(5));
    return answer;
}

void national_write(unsigned address, unsigned data) {
    national_send(address << 8 | data);
}

unsigned national_read(unsigned address) {
    const uint32_t word = CCDTG_BIT(national_frame_bits() - 1) | address << 8;
    national_send(word);
    return national_send(word) >> (national_frame_bits() - 8);
}

unsigned national_pixels(unsigned count, double signal_v) {
    for (unsigned input = 0; input < CCDTG_MAX_INPUTS; input++) {
        national.volts[input][CCDTG_HOLD_REFERENCE] = 1.5;
        national.volts[input][CCDTG_HOLD_VIDEO] = 1.5 - signal_v;
    }
    afe_falls(&national, count, CCDTG_NS(5));
    return national.code;
}

unsigned national_pixels_under(unsigned pin, unsigned count, double signal_v) {
    afe_drive(&national, national.pins ^ CCDTG_BIT(pin));
    national_pixels(count, signal_v);
    afe_drive(&national, national.pins ^ CCDTG_BIT(pin));
    return national_pixels(1, signal_v);
}
