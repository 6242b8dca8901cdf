/* The AD9826's serial port, after figures 9 and 10. While SLOAD is low, each SCLK rise takes a bit:
 * R/Wb, A2..A0, three idle bits, D8..D0. SLOAD's rise stores a write of exactly 16 bits. In a read
 * the chip drives SDATA from the seventh fall of SCLK until SLOAD rises. */
#include "model/afe/ad9826_chip.h"

enum { HEAD_BITS = 4, BEFORE_DATA_BITS = 7, FRAME_BITS = 16, DATA_MASK = 0x1ff };
#define ANSWER_VALID_PS CCDTG_NS(10) /* tRDV, which the datasheet gives as a minimum */

static struct ccdtg_tally *tally(struct ad9826 *chip, enum ad9826_rule rule) {
    return &chip->afe.tallies[rule];
}

void ccdtg_ad9826_port_init(struct ad9826 *chip) {
    chip->port = (struct ad9826_port){.select_ps = CCDTG_LONG_AGO,
                                      .rise_ps = CCDTG_LONG_AGO,
                                      .sdata_ps = CCDTG_LONG_AGO,
                                      .taken_ps = CCDTG_LONG_AGO};
}

/* R/Wb and the address, once they are in. */
static uint32_t head_of(const struct ad9826_port *port) {
    const bool known = port->bits >= HEAD_BITS && port->bits <= FRAME_BITS;
    return known ? port->shift >> (port->bits - HEAD_BITS) & 0xfU : 0;
}

static bool reads(const struct ad9826_port *port) {
    return (head_of(port) & 8U) != 0;
}

static void take_bit(struct ad9826 *chip, ccdtg_ps now_ps, bool level) {
    struct ad9826_port *const port = &chip->port;
    if (port->rise_ps == CCDTG_LONG_AGO) {
        ccdtg_tally_since(tally(chip, AD9826_T_LS), now_ps, port->select_ps);
    }
    ccdtg_tally_since(tally(chip, AD9826_T_SCLK), now_ps, port->rise_ps);
    port->rise_ps = now_ps;
    port->taken_ps = CCDTG_LONG_AGO;
    if (port->bits < HEAD_BITS || (port->bits >= BEFORE_DATA_BITS && !reads(port))) {
        ccdtg_tally_since(tally(chip, AD9826_T_DS), now_ps, port->sdata_ps);
        port->taken_ps = now_ps;
    }
    port->shift = port->shift << 1 | (level ? 1U : 0U);
    port->bits++;
}

static void answer(struct ad9826 *chip, ccdtg_ps now_ps) {
    struct ad9826_port *const port = &chip->port;
    if (reads(port) && port->bits >= BEFORE_DATA_BITS && port->bits < FRAME_BITS) {
        port->answering = true;
        port->answer = chip->afe.registers[head_of(port) & 7U];
        const uint16_t level = (port->answer >> (FRAME_BITS - 1 - port->bits)) & 1;
        ccdtg_bus_launch(
            &chip->afe.sdo,
            (struct ccdtg_bus_change){now_ps, now_ps + ANSWER_VALID_PS, {.value = level}, true});
    }
}

static int end_frame(struct ad9826 *chip, ccdtg_ps now_ps) {
    struct ad9826_port *const port = &chip->port;
    ccdtg_tally_since(tally(chip, AD9826_T_LH), now_ps, port->rise_ps);
    if (port->select_ps != CCDTG_LONG_AGO) {
        ccdtg_tally_value(tally(chip, AD9826_FRAME_BITS), now_ps, port->bits);
    }
    if (port->answering) {
        ccdtg_bus_launch(&chip->afe.sdo,
                         (struct ccdtg_bus_change){now_ps, now_ps + ANSWER_VALID_PS, {0}, false});
        port->answering = false;
    }
    if (port->bits != FRAME_BITS) {
        return -1;
    }
    const struct ccdtg_serial_word word = {.time_ps = now_ps,
                                           .read = reads(port),
                                           .address = head_of(port) & 7U,
                                           .data = reads(port) ? port->answer
                                                               : port->shift & DATA_MASK};
    if (chip->afe.hooks.serial != NULL) {
        chip->afe.hooks.serial(chip->afe.hooks.context, &word);
    }
    if (word.read) {
        return -1;
    }
    const uint16_t mask = ccdtg_ad9826_family.registers[word.address].mask;
    if (!ccdtg_tally_that(tally(chip, AD9826_RESERVED), now_ps, (word.data & ~mask) == 0)) {
        ccdtg_tally_detail(tally(chip, AD9826_RESERVED), "0x%03x in register %u",
                           (unsigned)(word.data & ~mask), word.address);
    }
    chip->afe.registers[word.address] = word.data & mask;
    return word.address;
}

/* Where the host's driver is wired up, it reaches SDATA only while SDATA_DIR is high. Otherwise
 * the wire is pulled low. */
static uint32_t on_the_wire(const struct ad9826 *chip, uint32_t pins) {
    const bool released = chip->afe.config.all_wired && (pins & AD9826_PIN(SDATA_DIR)) == 0;
    return released ? pins & ~AD9826_PIN(SDATA) : pins;
}

/* An SCLK rise with an edge of SLOAD is inside the frame, and finds SDATA as it was before. */
int ccdtg_ad9826_port_step(struct ad9826 *chip, ccdtg_ps now_ps, uint32_t changed) {
    struct ad9826_port *const port = &chip->port;
    const uint32_t before = on_the_wire(chip, chip->afe.pins ^ changed);
    changed = before ^ on_the_wire(chip, chip->afe.pins);
    const uint32_t rose = changed & ~before;
    if ((changed & before & AD9826_PIN(SLOAD)) != 0) {
        port->select_ps = now_ps;
        port->rise_ps = CCDTG_LONG_AGO;
        port->bits = 0;
    }
    if ((before & chip->afe.pins & AD9826_PIN(SLOAD)) == 0) {
        if ((rose & AD9826_PIN(SCLK)) != 0) {
            take_bit(chip, now_ps, (before & AD9826_PIN(SDATA)) != 0);
        } else if ((changed & AD9826_PIN(SCLK)) != 0) {
            answer(chip, now_ps);
        }
    }
    if ((changed & AD9826_PIN(SDATA)) != 0) {
        ccdtg_tally_since(tally(chip, AD9826_T_DH), now_ps, port->taken_ps);
        port->taken_ps = CCDTG_LONG_AGO;
        port->sdata_ps = now_ps;
    }
    const int address = (rose & AD9826_PIN(SLOAD)) != 0 ? end_frame(chip, now_ps) : -1;
    if (port->answering) {
        ccdtg_tally_that(tally(chip, AD9826_CONTENTION), now_ps,
                         !ad9826_is_high(chip, AD9826_SDATA_DIR));
    }
    return address;
}
