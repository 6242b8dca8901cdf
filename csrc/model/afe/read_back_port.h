/* The four-wire serial port of the LM98503 and LM98513, with its timing rules.
 *
 * While select is low each SCLK rise takes a bit, and the last bits before select rises are the
 * word. A frame with too few is dropped. During the next frame SDO gives the register that the word
 * named. It is undriven before the first bit and after the frame, and keeps the last bit between.
 * SDI that changes with SCLK's rise is taken at its old level, and breaks the hold time. */
#ifndef CCDTG_MODEL_AFE_READ_BACK_PORT_H
#define CCDTG_MODEL_AFE_READ_BACK_PORT_H

#include "model/afe/afe.h"
#include "model/afe/clock_watch.h"

#define CCDTG_PORT_PINS                                                                            \
    (CCDTG_BIT(CCDTG_AFE_PIN_SELECT) | CCDTG_BIT(CCDTG_AFE_PIN_SCLK) | CCDTG_BIT(CCDTG_AFE_PIN_SDI))

/* The chip's tallies. Those from `setup` on are NULL where it has no such rule. */
struct ccdtg_port_tallies {
    const struct ccdtg_tally *clock_period;
    struct ccdtg_tally *period;
    struct ccdtg_tally *duty;
    struct ccdtg_tally *lead; /* select's fall to the first SCLK rise */
    struct ccdtg_tally *bits;
    struct ccdtg_tally *clock_running;
    struct ccdtg_tally *setup;
    struct ccdtg_tally *hold;
    struct ccdtg_tally *trail; /* the last SCLK rise to select's rise */
    struct ccdtg_tally *gap;   /* two clocks between frames */
    struct ccdtg_tally *after_reset;
    struct ccdtg_tally *frame; /* select's low time */
};

struct ccdtg_port_setup {
    struct ccdtg_port_tallies tallies;
    enum ccdtg_serial_order order;
    int64_t first_answer_clock;
    ccdtg_ps sdo_valid_ps;
};

struct ccdtg_read_back_port {
    struct ccdtg_port_setup setup;
    uint32_t shifted;
    int64_t bits;
    bool clock_stopped;
    bool answers; /* in the next frame */
    uint16_t answer;
    bool driving;
    /* Each is CCDTG_LONG_AGO until seen. */
    ccdtg_ps reset_ps;
    ccdtg_ps select_ps;
    ccdtg_ps deselect_ps;
    ccdtg_ps rise_ps; /* SCLK's, within this frame */
    ccdtg_ps fall_ps;
    ccdtg_ps sdi_ps;
    ccdtg_ps taken_ps; /* when SDI's present level was last taken */
};

/* Forgets every edge and lets go of SDO. reset_ps is when reset ended, or CCDTG_LONG_AGO. */
void ccdtg_port_restart(struct ccdtg_read_back_port *port, struct ccdtg_afe *afe, ccdtg_ps now_ps,
                        ccdtg_ps reset_ps);

/* True when a word has arrived. The chip then acts on it and calls ccdtg_port_answer(). */
bool ccdtg_port_step(struct ccdtg_read_back_port *port, struct ccdtg_afe *afe,
                     const struct ccdtg_clock_watch *clock, ccdtg_ps now_ps, uint32_t changed,
                     struct ccdtg_serial_word *word);

/* Reports the word, and sets whether the next frame brings out its register. */
void ccdtg_port_answer(struct ccdtg_read_back_port *port, struct ccdtg_afe *afe,
                       struct ccdtg_serial_word word, bool answers);

#endif
