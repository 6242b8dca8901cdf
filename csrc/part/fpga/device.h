/* The FPGAs that a board file can name: their PLLs, their RAM, and the pads of their packages. */
#ifndef CCDTG_PART_FPGA_DEVICE_H
#define CCDTG_PART_FPGA_DEVICE_H

#include "part/fpga.h"

/* Devices that share a PHY, a PLL and a tool chain. */
enum ccdtg_architecture { CCDTG_ICE40, CCDTG_ECP5, CCDTG_XC7, CCDTG_GOWIN };

/* What can make a pad unfit for a signal. */
enum ccdtg_pad_trait {
    CCDTG_PAD_RESERVED, /* from every job */
    CCDTG_PAD_NO_GEARBOX,
    CCDTG_PAD_CONFIGURATION,
    CCDTG_PAD_OPEN_DRAIN,
    CCDTG_PAD_LOW_VOLTAGE,
    CCDTG_PAD_PLL, /* a PLL that is in use takes over its input path */
    CCDTG_PAD_NO_CLOCK,
    CCDTG_PAD_TRAITS,
};

enum { CCDTG_PAD_SIZE = 4, CCDTG_MAX_BANDS = 2 };

/* Each list has spaces between its pads, and may be NULL. */
struct ccdtg_package {
    const char *name;
    const char *devices; /* that come in it */
    const char *pads;    /* a "/" joins two that share an I/O tile, and so their clocks */
    const char *clocks;  /* if only these can take a clock */
    const char *with[CCDTG_PAD_NO_CLOCK];
};

/* PLL settings that differ only in the multiplier. */
struct ccdtg_pll_band {
    uint32_t core_divider;
    int64_t detector_hz; /* the input is divided down as near to this as it can be, from above */
    int64_t min_hz;      /* of the core clock */
    int64_t max_hz;
};

struct ccdtg_pll {
    int64_t min_input_hz;
    int64_t max_input_hz;
    int64_t min_vco_hz;
    int64_t max_vco_hz;
    uint32_t max_multiplier;
};

struct ccdtg_device {
    const char *name;
    const struct ccdtg_pll *pll;
    const struct ccdtg_pll_band *bands; /* CCDTG_MAX_BANDS of them; an unused one is all zero */
    enum ccdtg_architecture architecture;
    uint8_t buffer_log2; /* of the samples that its RAM holds beside the core */
    bool single_port;
};

/* Each counts through its table; NULL past the last. */
const struct ccdtg_device *ccdtg_device_at(size_t index);
const struct ccdtg_package *ccdtg_package_at(size_t index);

/* As in the names of rtl/boards/ccdtg_clocks_*.v. */
const char *ccdtg_architecture_name(enum ccdtg_architecture architecture);

/* For ccdtg_fpga.clock_at: what the device's PLL makes of the oscillator, and the link can use. */
bool ccdtg_device_clock_at(const struct ccdtg_fpga *fpga, size_t index,
                           struct ccdtg_core_clock *clock);

/* Takes the next pad of a list; false at its end. */
bool ccdtg_pad_next(const char **list, char pad[CCDTG_PAD_SIZE]);
bool ccdtg_pad_exists(const struct ccdtg_package *package, const char *pad);
/* A bit for each enum ccdtg_pad_trait. */
uint32_t ccdtg_pad_traits(const struct ccdtg_package *package, const char *pad);
bool ccdtg_pads_share_tile(const struct ccdtg_package *package, const char *one, const char *other);

#endif
