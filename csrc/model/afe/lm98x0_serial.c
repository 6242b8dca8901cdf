/* The LM98x0's serial port on D2..D0, and the turn-round of that bus. */
#include "model/afe/lm98x0_chip.h"

#include <inttypes.h>
#include <math.h>

#define LANES (LM98X0_PIN(D1_LATCH) | LM98X0_PIN(D2_SCLK) | LM98X0_PIN(D0_SDI))

enum { FRAME_BITS = 9, LATCH_CLOCKS = 3, SAMPCLKS_AFTER_WRITE = 3, RESERVED_MODE = 2 };

static void judge_drivers(struct lm98x0 *chip, ccdtg_ps now_ps) {
    const uint32_t pins = chip->afe.pins;
    struct ccdtg_tally *const tally = &chip->afe.tallies[LM98X0_CONTENTION];
    const bool reading = (pins & LM98X0_PIN(NEWLINE)) == 0;
    const bool host = (pins & LM98X0_PIN(D_DIR)) != 0;
    chip->port.has_direction |= host;
    if (chip->port.has_direction &&
        !ccdtg_tally_that(tally, now_ps, !host || (!reading && now_ps >= chip->port.release_ps))) {
        ccdtg_tally_detail(tally, "%s",
                           reading ? "NewLine was low" : "too soon after NewLine's rise");
    }
}

void ccdtg_lm98x0_port_init(struct lm98x0 *chip) {
    chip->port = (struct lm98x0_port){
        .lanes = chip->afe.pins & LANES,
        .has_direction = chip->afe.config.all_wired,
        .release_ps = CCDTG_LONG_AGO,
        .first_sclk_ps = CCDTG_NEVER,
        .sclk_ps = CCDTG_LONG_AGO,
        .bit_ps = CCDTG_LONG_AGO,
        .latch_ps = CCDTG_LONG_AGO,
        .write_ps = CCDTG_LONG_AGO,
    };
    judge_drivers(chip, 0);
}

static void sclk_rises(struct lm98x0 *chip, ccdtg_ps now_ps, bool shifts) {
    struct lm98x0_port *const port = &chip->port;
    lm98x0_judge_mclks(chip, LM98X0_T_SCLK, now_ps, port->sclk_ps, 1);
    if (port->sclk_ps != CCDTG_LONG_AGO) {
        port->sclk_period_ps = now_ps - port->sclk_ps;
    }
    port->sclk_ps = now_ps;
    if (shifts) {
        port->shift = port->shift << 1 | ((port->lanes & LM98X0_PIN(D0_SDI)) != 0);
        port->bit_ps = now_ps;
        port->first_sclk_ps = port->bits++ == 0 ? now_ps : port->first_sclk_ps;
    } else if (port->latch_cycles++ == 0) {
        ccdtg_tally_since(&chip->afe.tallies[LM98X0_T_LASCLK], now_ps, port->latch_ps);
    }
}

static int store(struct lm98x0 *chip, ccdtg_ps now_ps) {
    struct ccdtg_afe *const afe = &chip->afe;
    const struct ccdtg_serial_word word = {
        .time_ps = now_ps, .address = (chip->port.shift >> 6) & 7, .data = chip->port.shift & 0x3f};
    const bool reserved = (word.address == LM98X0_MODE && (word.data & 7) == RESERVED_MODE) ||
                          (word.address == LM98X0_TEST && word.data > LM98X0_POWER_DOWN);
    if (!ccdtg_tally_that(&afe->tallies[LM98X0_RESERVED], now_ps, !reserved)) {
        ccdtg_tally_detail(&afe->tallies[LM98X0_RESERVED], "0x%02x to register %u", word.data,
                           word.address);
    }
    afe->registers[word.address] = word.data;
    if (chip->port.bits >= FRAME_BITS && afe->hooks.serial != NULL) {
        afe->hooks.serial(afe->hooks.context, &word);
    }
    return word.address;
}

static int latch_rises(struct lm98x0 *chip, ccdtg_ps now_ps) {
    struct lm98x0_port *const port = &chip->port;
    /* A trace may begin within a frame, which is then short through no fault of the host. */
    const bool seen_whole = port->frame_start_seen || port->bits >= FRAME_BITS ||
                            (port->bits > 1 && port->first_sclk_ps > 2 * port->sclk_period_ps);
    int address = -1;
    ccdtg_tally_since(&chip->afe.tallies[LM98X0_T_SCLKLA], now_ps, port->bit_ps);
    if (seen_whole) {
        ccdtg_tally_value(&chip->afe.tallies[LM98X0_FRAME_BITS], now_ps, port->bits);
        address = store(chip, now_ps);
    }
    port->latch_ps = now_ps;
    port->write_ps = now_ps;
    port->latch_cycles = 0;
    return address;
}

static void latch_ends(struct lm98x0 *chip, ccdtg_ps now_ps) {
    struct lm98x0_port *const port = &chip->port;
    struct ccdtg_tally *const tally = &chip->afe.tallies[LM98X0_T_LA];
    if (port->latch_cycles >= LATCH_CLOCKS || port->sclk_period_ps == 0) {
        lm98x0_judge_mclks(chip, LM98X0_T_LA, now_ps, port->latch_ps, LATCH_CLOCKS);
    } else if (port->latch_ps != CCDTG_LONG_AGO) {
        /* Only the time in which SCLK ran counts. */
        ccdtg_tally_limits(tally, LATCH_CLOCKS * port->sclk_period_ps, CCDTG_NO_MAX);
        if (!ccdtg_tally_value(tally, now_ps, port->latch_cycles * port->sclk_period_ps)) {
            ccdtg_tally_detail(tally, "it lasted %" PRId64 " SCLK cycles", port->latch_cycles);
        }
    }
    port->latch_ps = CCDTG_LONG_AGO;
    port->bit_ps = CCDTG_LONG_AGO;
    port->bits = 0;
    port->frame_start_seen = true;
}

static void port_closes(struct lm98x0 *chip, ccdtg_ps now_ps) {
    struct lm98x0_port *const port = &chip->port;
    /* SampCLK may be gated, so its period is the shortest that it has shown. */
    const struct ccdtg_tally *const periods = &chip->afe.tallies[LM98X0_T_SAMPCLK];
    const ccdtg_ps period_ps = periods->checks > 0 ? periods->min : 4 * chip->mclk_period_ps;
    latch_ends(chip, now_ps);
    if (port->write_ps != CCDTG_LONG_AGO && period_ps != 0) {
        ccdtg_tally_clocks(&chip->afe.tallies[LM98X0_T_LANL], now_ps, now_ps - port->write_ps,
                           SAMPCLKS_AFTER_WRITE, period_ps);
    }
    port->write_ps = CCDTG_LONG_AGO;
    port->sclk_ps = CCDTG_LONG_AGO;
}

/* An SCLK rise at the very instant of Latch's rise takes a bit, and breaks t_sclkla. */
static int follow_lanes(struct lm98x0 *chip, ccdtg_ps now_ps, uint32_t lanes) {
    struct lm98x0_port *const port = &chip->port;
    const uint32_t rose = lanes & ~port->lanes;
    const uint32_t fell = port->lanes & ~lanes;
    if ((fell & LM98X0_PIN(D1_LATCH)) != 0) {
        latch_ends(chip, now_ps);
    }
    if ((rose & LM98X0_PIN(D2_SCLK)) != 0) {
        sclk_rises(chip, now_ps, (lanes & port->lanes & LM98X0_PIN(D1_LATCH)) == 0);
    }
    if (((rose | fell) & LM98X0_PIN(D0_SDI)) != 0) {
        ccdtg_tally_since(&chip->afe.tallies[LM98X0_T_DH], now_ps, port->bit_ps);
    }
    return (rose & LM98X0_PIN(D1_LATCH)) != 0 ? latch_rises(chip, now_ps) : -1;
}

int ccdtg_lm98x0_port_step(struct lm98x0 *chip, ccdtg_ps now_ps, uint32_t changed) {
    struct lm98x0_port *const port = &chip->port;
    const uint32_t pins = chip->afe.pins;
    const bool open = (pins & LM98X0_PIN(NEWLINE)) != 0;
    const bool host = (pins & LM98X0_PIN(D_DIR)) != 0;
    if ((changed & LM98X0_PIN(NEWLINE)) != 0 && open) {
        port->release_ps =
            now_ps + llround(chip->afe.config.assume[LM98X0_BUS_RELEASE_NS] * CCDTG_NS(1));
        port->frame_start_seen = true;
    } else if ((changed & LM98X0_PIN(NEWLINE)) != 0) {
        port_closes(chip, now_ps);
    }
    if ((changed & (LM98X0_PIN(NEWLINE) | LM98X0_PIN(D_DIR))) != 0) {
        judge_drivers(chip, now_ps);
    }
    /* In a trace of the real pins, D2..D0 show the chip's own data until it lets go. */
    const uint32_t lanes = port->has_direction && !host ? 0 : pins & LANES;
    const bool listens = open && (host || now_ps >= port->release_ps);
    for (unsigned i = 0; i < 3 && listens; i++) {
        ccdtg_needs_set_state(&chip->afe.needs, now_ps, LM98X0_PORT_LATCH + i,
                              (pins & CCDTG_BIT(LM98X0_D1_LATCH + i)) != 0);
    }
    const int address = listens ? follow_lanes(chip, now_ps, lanes) : -1;
    port->lanes = lanes;
    return address;
}
