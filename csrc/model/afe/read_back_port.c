#include "model/afe/read_back_port.h"

enum { GAP_CLOCKS = 2 };

static void judge_since(struct ccdtg_tally *tally, ccdtg_ps now_ps, ccdtg_ps then_ps) {
    if (tally != NULL) {
        ccdtg_tally_since(tally, now_ps, then_ps);
    }
}

static void launch_sdo(struct ccdtg_read_back_port *port, struct ccdtg_afe *afe, ccdtg_ps now_ps,
                       bool driven, uint16_t level) {
    if (driven || port->driving) {
        const ccdtg_ps valid_ps = now_ps + port->setup.sdo_valid_ps;
        ccdtg_bus_launch(&afe->sdo,
                         (struct ccdtg_bus_change){now_ps, valid_ps, {.value = level}, driven});
    }
    port->driving = driven;
}

void ccdtg_port_restart(struct ccdtg_read_back_port *port, struct ccdtg_afe *afe, ccdtg_ps now_ps,
                        ccdtg_ps reset_ps) {
    launch_sdo(port, afe, now_ps, false, 0);
    *port = (struct ccdtg_read_back_port){
        .setup = port->setup,
        .reset_ps = reset_ps,
        .select_ps = CCDTG_LONG_AGO,
        .deselect_ps = CCDTG_LONG_AGO,
        .rise_ps = CCDTG_LONG_AGO,
        .fall_ps = CCDTG_LONG_AGO,
        .sdi_ps = CCDTG_LONG_AGO,
        .taken_ps = CCDTG_LONG_AGO,
    };
}

static void begin_frame(struct ccdtg_read_back_port *port, const struct ccdtg_clock_watch *clock,
                        ccdtg_ps now_ps) {
    const struct ccdtg_port_tallies *const tallies = &port->setup.tallies;
    judge_since(tallies->after_reset, now_ps, port->reset_ps);
    if (tallies->gap != NULL) {
        ccdtg_clock_watch_span(clock, tallies->gap, now_ps, port->deselect_ps, GAP_CLOCKS);
    }
    port->reset_ps = CCDTG_LONG_AGO;
    port->select_ps = now_ps;
    port->rise_ps = CCDTG_LONG_AGO;
    port->bits = 0;
    port->clock_stopped = false;
}

/* To the nearest permille, but never rounded back inside a limit. */
static void judge_duty(struct ccdtg_tally *tally, ccdtg_ps now_ps, ccdtg_ps high_ps,
                       ccdtg_ps period_ps) {
    const double exact = 1000.0 * (double)high_ps / (double)period_ps;
    int64_t permille = (int64_t)(exact + 0.5);
    if (permille == tally->limit_min && exact < (double)permille) {
        permille--;
    } else if (permille == tally->limit_max && exact > (double)permille) {
        permille++;
    }
    ccdtg_tally_value(tally, now_ps, permille);
}

static void take_bit(struct ccdtg_read_back_port *port, struct ccdtg_afe *afe, ccdtg_ps now_ps,
                     bool level) {
    const struct ccdtg_port_tallies *const tallies = &port->setup.tallies;
    if (port->rise_ps == CCDTG_LONG_AGO) {
        judge_since(tallies->lead, now_ps, port->select_ps);
    } else if (now_ps > port->rise_ps) {
        judge_since(tallies->period, now_ps, port->rise_ps);
        judge_duty(tallies->duty, now_ps, port->fall_ps - port->rise_ps, now_ps - port->rise_ps);
    }
    judge_since(tallies->setup, now_ps, port->sdi_ps);
    port->rise_ps = now_ps;
    port->taken_ps = now_ps;
    port->shifted = port->shifted << 1 | (level ? 1U : 0U);

    const int64_t sent = port->bits++ - port->setup.first_answer_clock;
    if (port->answers && sent >= 0 && sent < 8) {
        launch_sdo(port, afe, now_ps, true, (port->answer >> (7 - sent)) & 1);
    }
}

static uint8_t field(uint32_t shifted, unsigned shift, unsigned bits) {
    return (uint8_t)((shifted >> shift) & (CCDTG_BIT(bits) - 1));
}

static bool end_frame(struct ccdtg_read_back_port *port, struct ccdtg_afe *afe,
                      const struct ccdtg_clock_watch *clock, ccdtg_ps now_ps,
                      struct ccdtg_serial_word *word) {
    const struct ccdtg_port_tallies *const tallies = &port->setup.tallies;
    const struct ccdtg_family *const family = afe->model->family;
    const struct ccdtg_serial_layout layout = ccdtg_serial_layout(family, port->setup.order);
    judge_since(tallies->trail, now_ps, port->rise_ps);
    if (port->select_ps != CCDTG_LONG_AGO) {
        const bool started = ccdtg_clock_watch_last_edge(clock) != CCDTG_LONG_AGO;
        if (ccdtg_tally_value(tallies->bits, now_ps, port->bits)) {
            judge_since(tallies->frame, now_ps, port->select_ps);
        }
        ccdtg_tally_that(tallies->clock_running, now_ps, started && !port->clock_stopped);
    }
    port->deselect_ps = now_ps;
    launch_sdo(port, afe, now_ps, false, 0);
    *word = (struct ccdtg_serial_word){
        .time_ps = now_ps,
        .read = field(port->shifted, layout.read_shift, 1) != 0,
        .chip = field(port->shifted, layout.chip_shift, family->chip_bits),
        .address = field(port->shifted, layout.address_shift, family->address_bits),
        .data = field(port->shifted, layout.data_shift, family->data_bits),
    };
    return port->bits >= layout.bits;
}

bool ccdtg_port_step(struct ccdtg_read_back_port *port, struct ccdtg_afe *afe,
                     const struct ccdtg_clock_watch *clock, ccdtg_ps now_ps, uint32_t changed,
                     struct ccdtg_serial_word *word) {
    const uint32_t before = afe->pins ^ changed;
    const uint32_t rose = changed & afe->pins;
    const uint32_t fell = changed & before;
    const uint32_t select = CCDTG_BIT(CCDTG_AFE_PIN_SELECT);
    if ((fell & select) != 0) {
        begin_frame(port, clock, now_ps);
    }
    if ((before & afe->pins & select) == 0) {
        const ccdtg_ps longest_ps = port->setup.tallies.clock_period->rule->max;
        port->clock_stopped |= ccdtg_clock_watch_stopped(clock, now_ps, longest_ps);
        if ((rose & CCDTG_BIT(CCDTG_AFE_PIN_SCLK)) != 0) {
            take_bit(port, afe, now_ps, (before & CCDTG_BIT(CCDTG_AFE_PIN_SDI)) != 0);
        } else if ((fell & CCDTG_BIT(CCDTG_AFE_PIN_SCLK)) != 0) {
            port->fall_ps = now_ps;
        }
    }
    if ((changed & CCDTG_BIT(CCDTG_AFE_PIN_SDI)) != 0) {
        judge_since(port->setup.tallies.hold, now_ps, port->taken_ps);
        port->taken_ps = CCDTG_LONG_AGO;
        port->sdi_ps = now_ps;
    }
    return (rose & select) != 0 && end_frame(port, afe, clock, now_ps, word);
}

void ccdtg_port_answer(struct ccdtg_read_back_port *port, struct ccdtg_afe *afe,
                       struct ccdtg_serial_word word, bool answers) {
    port->answers = answers;
    port->answer = afe->registers[word.address];
    if (word.read) {
        word.data = answers ? port->answer : 0;
    }
    if (afe->hooks.serial != NULL) {
        afe->hooks.serial(afe->hooks.context, &word);
    }
}
