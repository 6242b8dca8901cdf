/* A pin's name among a designer's prefixes and suffixes, as in o_ccd_h1 or ad_sclk_o. */
#ifndef CCDTG_CHECK_AFFIXES_H
#define CCDTG_CHECK_AFFIXES_H

#include "check/pinout.h"

/* Whether a signal's name holds the pin's as its last words, but for a suffix that says no more
 * than "output", or a bit's number. Gives the length of the prefix, and that of the name without
 * the number. A prefix that makes it another signal, as next_ or n_ does, is no match. */
bool ccdtg_name_holds_pin(const char *name, const char *pin, size_t *prefix, size_t *length);

/* Whether a prefix ends in a word for the chip that this port is on, such as adc or tcd1304. */
bool ccdtg_prefix_names_chip(const char *name, size_t prefix, const struct ccdtg_pinout *pinout,
                             unsigned port);

/* Such as o_ or o_pin_. */
bool ccdtg_prefix_says_output(const char *name, size_t prefix);

enum ccdtg_name_fit {
    CCDTG_FITS_NOT,
    CCDTG_FITS_ANY,     /* a name that any design has for its own use: clk, i_clk, sys_start */
    CCDTG_FITS_LOOSELY, /* the pin's name under a prefix that tells nothing: uart_clk, kaf_h1 */
    CCDTG_FITS_PIN,     /* the datasheet's, or marked as an output or the chip's: icg, o_clk */
};

enum ccdtg_name_fit ccdtg_name_fit(const char *name, const struct ccdtg_pinout *pinout,
                                   unsigned port);

/* Whether it holds "clk" or "clock" anywhere. */
bool ccdtg_name_says_clock(const char *name);

#endif
