/* The XRD9853's serial port. */
#include "model/afe/xrd9853_chip.h"

enum { FRAME_BITS = 10 };

static void take_bit(struct xrd9853 *chip, ccdtg_ps now_ps) {
    struct xrd9853_port *const port = &chip->port;
    ccdtg_tally_since(&chip->afe.tallies[XRD9853_T_SC], now_ps, port->sclk_ps);
    ccdtg_tally_since(&chip->afe.tallies[XRD9853_T_SET], now_ps, port->sdi_ps);
    port->sclk_ps = now_ps;
    port->shift = port->shift << 1 | ((chip->afe.pins & XRD9853_PIN(SDI)) != 0);
    port->bits++;
}

/* A short frame is stored too, filled up with the bits that were left in the shift register. */
static void load(struct xrd9853 *chip, ccdtg_ps now_ps) {
    struct ccdtg_afe *const afe = &chip->afe;
    const struct xrd9853_port *const port = &chip->port;
    const struct ccdtg_serial_word word = {
        .time_ps = now_ps, .address = (port->shift >> 8) & 3, .data = port->shift & 0xff};
    if (!port->frame_start_seen && port->bits < FRAME_BITS) {
        return;
    }
    ccdtg_tally_value(&afe->tallies[XRD9853_FRAME_BITS], now_ps, port->bits);
    const bool documented = word.address < XRD9853_TEST ||
                            (word.address == XRD9853_TEST && (word.data == XRD9853_TEST_NORMAL ||
                                                              word.data == XRD9853_TEST_TESTVIN));
    if (port->bits >= FRAME_BITS &&
        !ccdtg_tally_that(&afe->tallies[XRD9853_RESERVED], now_ps, documented)) {
        ccdtg_tally_detail(&afe->tallies[XRD9853_RESERVED], "0x%02x to register %u", word.data,
                           word.address);
    }
    if (word.address <= XRD9853_TEST) {
        afe->registers[word.address] = word.data;
        ccdtg_xrd9853_set_gain(chip);
    }
    if (port->bits >= FRAME_BITS && afe->hooks.serial != NULL) {
        afe->hooks.serial(afe->hooks.context, &word);
    }
}

void ccdtg_xrd9853_port_step(struct xrd9853 *chip, ccdtg_ps now_ps, uint32_t changed) {
    struct xrd9853_port *const port = &chip->port;
    const uint32_t pins = chip->afe.pins;
    const bool selected = (pins & XRD9853_PIN(LOAD)) == 0;
    if ((changed & XRD9853_PIN(SDI)) != 0) {
        port->sdi_ps = now_ps;
    }
    if ((changed & XRD9853_PIN(LOAD)) != 0) {
        if (!selected) {
            load(chip, now_ps);
        }
        port->frame_start_seen = true;
        port->bits = 0;
        port->sclk_ps = CCDTG_LONG_AGO;
    }
    if (selected && (changed & pins & XRD9853_PIN(SCLK)) != 0) {
        take_bit(chip, now_ps);
    }
}
