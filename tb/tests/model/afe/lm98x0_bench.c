#include "model/afe/lm98x0_bench.h"

const struct lm98x0_frame lm98x0_easy_frame = {
    CCDTG_NS(100), CCDTG_NS(20), CCDTG_NS(50), CCDTG_NS(50), 3, CCDTG_NS(50)};

void lm98x0_start(struct afe_bench *bench, const struct ccdtg_afe_config *config) {
    afe_bench_start(bench, &ccdtg_lm98x0_model, config,
                    CCDTG_BIT(LM98X0_SAMPCLK) | CCDTG_BIT(LM98X0_NEWLINE));
    afe_clock(bench, LM98X0_BENCH_MCLK_PS / 2, LM98X0_BENCH_MCLK_PS / 2);
    afe_falls(bench, 4, 0);
}

static void next_sclk_rise(struct afe_bench *bench, ccdtg_ps span_ps) {
    afe_set(bench, LM98X0_D2_SCLK, false);
    afe_wait(bench, span_ps);
    afe_set(bench, LM98X0_D2_SCLK, true);
}

void lm98x0_send(struct afe_bench *bench, const struct lm98x0_frame *frame, uint32_t bits,
                 unsigned count) {
    afe_wait(bench, CCDTG_NS(100));
    afe_set(bench, LM98X0_D_DIR, true);
    for (unsigned left = count; left-- > 0;) {
        afe_wait(bench, frame->sdi_ps);
        afe_set(bench, LM98X0_D0_SDI, ((bits >> left) & 1) != 0);
        next_sclk_rise(bench, frame->sclk_ps - frame->sdi_ps);
    }
    afe_wait(bench, frame->latch_ps);
    afe_set(bench, LM98X0_D1_LATCH, true);
    for (unsigned cycle = 0; cycle < frame->cycles; cycle++) {
        next_sclk_rise(bench, cycle == 0 ? frame->resume_ps : frame->sclk_ps);
    }
    afe_wait(bench, frame->trail_ps);
    afe_drive(bench, bench->pins & (CCDTG_BIT(CCDTG_AFE_PIN_SELECT) - 1));
}

void lm98x0_write(struct afe_bench *bench, unsigned address, unsigned data) {
    afe_set(bench, LM98X0_NEWLINE, true);
    lm98x0_send(bench, &lm98x0_easy_frame, address << 6 | data, 9);
}

void lm98x0_configure(struct afe_bench *bench, unsigned mode, unsigned offset, unsigned gain) {
    lm98x0_write(bench, 0, mode);
    for (unsigned colour = 0; colour < 3; colour++) {
        lm98x0_write(bench, 1 + colour, offset);
        lm98x0_write(bench, 4 + colour, gain);
    }
    lm98x0_write(bench, 7, 0);
}

void lm98x0_line(struct afe_bench *bench) {
    afe_set(bench, LM98X0_NEWLINE, true);
    afe_falls(bench, 12, 0);
    afe_set(bench, LM98X0_NEWLINE, false);
    afe_falls(bench, 2, 0);
}

unsigned lm98x0_pixel(struct afe_bench *bench, double reference_v, double video_v) {
    for (unsigned input = 0; input < 3; input++) {
        bench->volts[input][CCDTG_HOLD_REFERENCE] = reference_v;
        bench->volts[input][CCDTG_HOLD_VIDEO] = video_v;
    }
    afe_pulse(bench, LM98X0_SAMPCLK, 2 * LM98X0_BENCH_MCLK_PS);
    const unsigned high = afe_bus(bench, 0).value;
    afe_wait(bench, 2 * LM98X0_BENCH_MCLK_PS);
    return high << 6 | afe_bus(bench, 0).value;
}
