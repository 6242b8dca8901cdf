/* The driver's faults in words. Firmware that prints nothing can leave this file out. */
#include "ccdtg_driver.h"

/* %w, %a, %e and %f stand for the fault's word, address, expected and found; %E and %F in decimal.
 */
static const char *const patterns[] = {
    [CCDTG_DRIVER_OK] = "no fault",
    [CCDTG_DRIVER_BUS_FAILED] = "the access to the core's register %a was refused or not answered; "
                                "check the link, and that the core is clocked and out of reset",
    [CCDTG_DRIVER_NO_CORE] = "the ID register reads %f, which is no timing core's; check the base "
                             "address and the bitstream",
    [CCDTG_DRIVER_CORE_VERSION] = "the core's register map is version %f and this driver's is %e; "
                                  "take both from one release",
    [CCDTG_DRIVER_IMAGE_HEADER] = "the register image begins with %f and not %e; make it again "
                                  "with this release's `ccdtg plan`",
    [CCDTG_DRIVER_IMAGE_DAMAGED] = "the register image is damaged or cut short at word %w; make it "
                                   "again with `ccdtg plan`",
    [CCDTG_DRIVER_WRONG_FAMILY] = "the register image is for AFE family %e and the core for family "
                                  "%f; plan for the core's part, or build the core for this one",
    [CCDTG_DRIVER_BOOT_TIMEOUT] = "the core is still running its boot image (STATUS %f); allow "
                                  "more polls, or reset it",
    [CCDTG_DRIVER_COMMIT_TIMEOUT] = "no frame boundary came to take the new settings (STATUS %f); "
                                    "allow more polls than the longest frame needs, or reset the "
                                    "core",
    [CCDTG_DRIVER_SERIAL_TIMEOUT] = "a serial frame did not go out (STATUS %f); allow more polls "
                                    "than the longest frame needs, or reset the core",
    [CCDTG_DRIVER_AFE_MISMATCH] = "AFE register %a reads back as %f and not %e; check the chip's "
                                  "supply, reset, clock and serial pins, and the assumed order of "
                                  "the serial fields",
    [CCDTG_DRIVER_NOT_LOADED] =
        "the core has no settings, or those of another image; load a register image first",
    [CCDTG_DRIVER_NOT_READABLE] = "this AFE's registers cannot be read back; keep a copy of what "
                                  "was written",
    [CCDTG_DRIVER_OUT_OF_RANGE] = "%f does not fit the AFE's serial frame; the largest value that "
                                  "does is %e",
    [CCDTG_DRIVER_NO_AUX_PINS] =
        "the register image drives sensor pins on aux_o (mask %e), which this core lacks; build "
        "the bitstream again from release 0.3.0 or later",
    [CCDTG_DRIVER_NO_DIVIDER] =
        "the register image makes its shutter pulses with the divider, which this core lacks; "
        "build the bitstream again from release 0.3.0 or later",
    [CCDTG_DRIVER_NO_OUTLINE] =
        "the register image has no exposure table, so its exposure is fixed; make "
        "it again with this release's `ccdtg plan`, which tells the range or why there is none",
    [CCDTG_DRIVER_EXPOSURE_RANGE] =
        "this sensor and readout cannot make that exposure; ask for %E us to %F us",
};

struct writer {
    char *next;
    size_t room; /* the null included */
};

static void put(struct writer *writer, char letter) {
    if (writer->room > 1) {
        *writer->next++ = letter;
        writer->room--;
    }
}

static void put_hex(struct writer *writer, uint32_t value) {
    put(writer, '0');
    put(writer, 'x');
    for (int shift = 28; shift >= 0; shift -= 4) {
        if (shift < 8 || value >> shift != 0) {
            put(writer, "0123456789abcdef"[(value >> shift) & 0xfU]);
        }
    }
}

static void put_decimal(struct writer *writer, uint32_t value) {
    for (uint32_t place = 1000000000U; place > 0; place /= 10) {
        if (place == 1 || value >= place) {
            put(writer, (char)('0' + value / place % 10));
        }
    }
}

static uint32_t member(const struct ccdtg_driver_fault *fault, char letter) {
    if (letter == 'w' || letter == 'a') {
        return letter == 'w' ? fault->word : fault->address;
    }
    return letter == 'e' || letter == 'E' ? fault->expected : fault->found;
}

void ccdtg_driver_describe(const struct ccdtg_driver_fault *fault, char *text, size_t size) {
    const bool known = (size_t)fault->result < sizeof patterns / sizeof patterns[0];
    struct writer writer = {text, size};
    for (const char *at = known ? patterns[fault->result] : "unknown fault"; *at != '\0'; at++) {
        if (*at == '%') {
            at++;
            (*at < 'a' ? put_decimal : put_hex)(&writer, member(fault, *at));
        } else {
            put(&writer, *at);
        }
    }
    if (size > 0) {
        text[size - writer.room] = '\0';
    }
}
