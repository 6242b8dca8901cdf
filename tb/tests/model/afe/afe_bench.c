#include "model/afe/afe_bench.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const struct afe_frame_timing afe_easy_frame = {CCDTG_NS(50), CCDTG_NS(50),  CCDTG_NS(50),
                                                CCDTG_NS(50), CCDTG_NS(100), CCDTG_NS(200)};

static double on_hold(void *context, unsigned input, enum ccdtg_hold kind, ccdtg_ps now_ps) {
    struct afe_bench *const bench = context;
    bench->held_ps[input][kind] = now_ps;
    bench->holds[input]++;
    return bench->volts[input][kind];
}

static void on_load(void *context, unsigned input, const struct ccdtg_input_load *load,
                    ccdtg_ps now_ps) {
    (void)now_ps;
    ((struct afe_bench *)context)->loads[input] = *load;
}

static void on_black(void *context, unsigned input, ccdtg_ps held_ps) {
    struct afe_bench *const bench = context;
    bench->blacks[input]++;
    if (bench->first_black_ps == 0) {
        bench->first_black_ps = held_ps;
    }
}

static void on_serial(void *context, const struct ccdtg_serial_word *word) {
    struct afe_bench *const bench = context;
    bench->word = *word;
    bench->words++;
}

static void on_code(void *context, unsigned channel, uint16_t code, ccdtg_ps held_ps) {
    struct afe_bench *const bench = context;
    (void)held_ps;
    bench->codes[channel] = code;
    bench->code = code;
    bench->channel = channel;
}

struct ccdtg_afe_config afe_ideal(const struct ccdtg_family *family) {
    struct ccdtg_afe_config config = ccdtg_afe_default_config(&family->parts[0]);
    config.ideal = true;
    return config;
}

void afe_bench_start(struct afe_bench *bench, const struct ccdtg_afe_model *model,
                     const struct ccdtg_afe_config *config, uint32_t pins) {
    const struct ccdtg_afe_hooks hooks = {.context = bench,
                                          .hold = on_hold,
                                          .load = on_load,
                                          .black = on_black,
                                          .serial = on_serial,
                                          .code = on_code};
    afe_bench_stop(bench);
    *bench = (struct afe_bench){.afe = malloc(model->size), .pins = pins};
    cr_assert_not_null(bench->afe);
    ccdtg_afe_init(bench->afe, model, config, &hooks, pins);
}

void afe_bench_stop(struct afe_bench *bench) {
    free(bench->afe);
    bench->afe = NULL;
}

void afe_drive(struct afe_bench *bench, uint32_t pins) {
    bench->pins = pins;
    ccdtg_afe_step(bench->afe, bench->now_ps, pins);
}

void afe_set(struct afe_bench *bench, unsigned pin, bool level) {
    afe_drive(bench, level ? bench->pins | CCDTG_BIT(pin) : bench->pins & ~CCDTG_BIT(pin));
}

static void begin_phase(struct afe_bench *bench) {
    bench->toggle_ps = bench->now_ps + ((bench->pins & 1) != 0 ? bench->high_ps : bench->low_ps);
}

void afe_wait(struct afe_bench *bench, ccdtg_ps span_ps) {
    const ccdtg_ps end_ps = bench->now_ps + span_ps;
    while (bench->high_ps > 0 && bench->toggle_ps <= end_ps) {
        bench->now_ps = bench->toggle_ps;
        afe_drive(bench, bench->pins ^ 1);
        begin_phase(bench);
    }
    bench->now_ps = end_ps;
    ccdtg_afe_advance(bench->afe, end_ps);
}

void afe_pulse(struct afe_bench *bench, unsigned pin, ccdtg_ps span_ps) {
    afe_drive(bench, bench->pins ^ CCDTG_BIT(pin));
    afe_wait(bench, span_ps);
    afe_drive(bench, bench->pins ^ CCDTG_BIT(pin));
}

void afe_clock(struct afe_bench *bench, ccdtg_ps high_ps, ccdtg_ps low_ps) {
    bench->high_ps = high_ps;
    bench->low_ps = low_ps;
    begin_phase(bench);
}

void afe_falls(struct afe_bench *bench, unsigned count, ccdtg_ps after_ps) {
    const ccdtg_ps first_ps = bench->toggle_ps + ((bench->pins & 1) != 0 ? 0 : bench->high_ps);
    const ccdtg_ps last_ps = first_ps + (ccdtg_ps)(count - 1) * (bench->high_ps + bench->low_ps);
    afe_wait(bench, last_ps + after_ps - bench->now_ps);
}

/* Two pins take their levels at these times from now, in whichever order that is. */
static void set_two(struct afe_bench *bench, ccdtg_ps sclk_falls_ps, unsigned pin, bool level,
                    ccdtg_ps pin_ps) {
    if (pin_ps < sclk_falls_ps) {
        afe_wait(bench, pin_ps);
        afe_set(bench, pin, level);
        afe_wait(bench, sclk_falls_ps - pin_ps);
        afe_set(bench, CCDTG_AFE_PIN_SCLK, false);
    } else {
        afe_wait(bench, sclk_falls_ps);
        afe_set(bench, CCDTG_AFE_PIN_SCLK, false);
        afe_wait(bench, pin_ps - sclk_falls_ps);
        afe_set(bench, pin, level);
    }
}

uint32_t afe_frame(struct afe_bench *bench, const struct afe_frame_timing *timing, uint32_t bits,
                   unsigned count) {
    uint32_t answer = 0;
    afe_set(bench, CCDTG_AFE_PIN_SDI, ((bits >> (count - 1)) & 1) != 0);
    afe_set(bench, CCDTG_AFE_PIN_SELECT, false);
    afe_wait(bench, timing->lead_ps);
    for (unsigned left = count; left-- > 0;) {
        const ccdtg_ps next_ps = bench->now_ps + timing->high_ps + timing->low_ps;
        afe_set(bench, CCDTG_AFE_PIN_SCLK, true);
        answer = answer << 1 | ccdtg_bus_read(&bench->afe->sdo, next_ps).value;
        if (left > 0) {
            set_two(bench, timing->high_ps, CCDTG_AFE_PIN_SDI, ((bits >> (left - 1)) & 1) != 0,
                    timing->sdi_ps);
            afe_wait(bench, next_ps - bench->now_ps);
        }
    }
    set_two(bench, timing->high_ps, CCDTG_AFE_PIN_SELECT, true, timing->trail_ps);
    afe_wait(bench, timing->gap_ps);
    return answer;
}

struct ccdtg_bus_reading afe_bus(const struct afe_bench *bench, ccdtg_ps from_now_ps) {
    return ccdtg_bus_read(&bench->afe->bus, bench->now_ps + from_now_ps);
}

const char *afe_broken(const struct afe_bench *bench) {
    static char names[512];
    int length = 0;
    names[0] = '\0';
    for (size_t i = 0; i < bench->afe->model->family->rule_count; i++) {
        struct ccdtg_tally tally = bench->afe->tallies[i];
        ccdtg_tally_conclude(&tally);
        if (tally.violations > 0) {
            length += snprintf(names + length, sizeof names - (size_t)length, "%s%s",
                               length > 0 ? " " : "", strchr(tally.rule->name, '.') + 1);
        }
    }
    return names;
}
