/* Sets each channel's gain and offset from dark and white captures. docs/calibration.md has an
 * example. It is freestanding: no C library, heap, floating point or writable globals. */
#ifndef CCDTG_CALIBRATE_H
#define CCDTG_CALIBRATE_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define CCDTG_CALIBRATION_SETS 4U /* gain and offset sets, in the order of their registers */
/* Levels count sixteenths of a code. A chip of more than 12 bits is taken for one of 12, so that on
 * one of 16 they count its own whole codes. */
#define CCDTG_CALIBRATION_CODE 16U

enum ccdtg_offset_format {
    CCDTG_OFFSET_SIGN_MAGNITUDE,
    CCDTG_OFFSET_TWOS_COMPLEMENT,
    CCDTG_OFFSET_BINARY,
    CCDTG_OFFSET_SIGN_RAISES, /* sign and magnitude, where a set sign bit raises the code */
};

/* The figures are only first guesses: what the captures show decides. */
struct ccdtg_calibration_chip {
    uint8_t family; /* as in the core's ID register */
    uint8_t adc_bits;
    uint8_t sets;
    uint8_t gain_register; /* of set 0 */
    /* With no boost, each of 256 gain codes adds 1 / gain_divisor to the gain before it. With one,
     * each code below that bit adds 1 / gain_divisor of the lowest gain, and the bit triples it.
     * A divisor of 0 stands for 64 codes, of which code n gives 378 / (378 - 5 n). */
    uint8_t gain_divisor;
    uint8_t boost_bit;
    uint8_t offset_register; /* of set 0 */
    uint8_t offset_bits;     /* 0 if only the chip's own loop can reach the DAC */
    enum ccdtg_offset_format offset_format;
    uint16_t offset_step; /* in 256ths of a code, at the lowest gain */
    bool has_loop;
    uint8_t black_register; /* the loop's target */
};

/* A chip as it is after reset; NULL if there is none. Copy it to change the offset format. */
const struct ccdtg_calibration_chip *ccdtg_calibration_chip_of(uint32_t family, uint32_t adc_bits);

/* Each function returns false if it failed. */
struct ccdtg_calibration_port {
    void *context;
    bool (*write)(void *context, uint32_t address, uint32_t value);
    /* Gives the mean level of each set in use, with the sensor dark or under a flat white. The
     * light, the last write and the chip's loop must have settled before the pixels are taken. */
    bool (*capture)(void *context, bool white, uint16_t levels[CCDTG_CALIBRATION_SETS]);
};

struct ccdtg_calibration_set {
    bool used;
    uint16_t black_target;
    uint16_t white_target; /* above black, and at most 31/32 of full scale */
    uint8_t gain;          /* register values: where to start, and then the result */
    uint8_t offset;

    uint16_t black; /* the levels reached */
    uint16_t white;
    bool black_missed;
    bool white_missed;
};

struct ccdtg_calibration {
    const struct ccdtg_calibration_chip *chip;
    struct ccdtg_calibration_port port;
    /* The caller has switched the chip's loop on. Its target is then set, and not the offsets. */
    bool chip_loop;
    uint8_t black_level; /* that target: where to start, and then the result */
    struct ccdtg_calibration_set sets[CCDTG_CALIBRATION_SETS];
    uint8_t captures; /* that were taken */
};

enum ccdtg_calibration_result {
    CCDTG_CALIBRATION_OK,
    CCDTG_CALIBRATION_MISSED,      /* the sets say what; the chip has the nearest settings */
    CCDTG_CALIBRATION_UNSTEADY,    /* the levels did not settle; the light may be changing */
    CCDTG_CALIBRATION_PORT_FAILED, /* the chip is left with settings from the search */
    CCDTG_CALIBRATION_BAD_REQUEST, /* nothing was written */
};

enum ccdtg_calibration_result ccdtg_calibrate(struct ccdtg_calibration *calibration);

/* The same for offset registers of any width; the call above refuses one of more than 8 bits. The
 * sets' offsets are in the array, and their own `offset` is not used. */
enum ccdtg_calibration_result ccdtg_calibrate_wide(struct ccdtg_calibration *calibration,
                                                   uint16_t offsets[CCDTG_CALIBRATION_SETS]);

#ifdef __cplusplus
}
#endif

#endif
