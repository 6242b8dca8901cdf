/* The serial port. Each load resets the chip, and stops at the first register that reads wrong. */
#include "probe/search.h"

/* The planner slows SCLK by SDO's delay. With this much, no late wire passes for a later bit. */
#define SLOW_SDO_PS CCDTG_US(1)

/* Steps through all the values of the port's assumptions, like an odometer. */
static bool next_values(const struct ccdtg_family *family, double *assume) {
    for (int i = 0; (i = ccdtg_role_find(family, CCDTG_ROLE_SERIAL, i)) >= 0; i++) {
        if (assume[i] < family->assumptions[i].max) {
            assume[i]++;
            return true;
        }
        assume[i] = family->assumptions[i].min;
    }
    return false;
}

bool ccdtg_probe_serial(struct ccdtg_search *search) {
    const struct ccdtg_family *const family = search->family;
    if (!family->readable) {
        return true;
    }
    struct ccdtg_scenario trial = search->best;
    for (int i = 0; (i = ccdtg_role_find(family, CCDTG_ROLE_SERIAL, i)) >= 0; i++) {
        trial.assume[i] = family->assumptions[i].min;
    }
    const ccdtg_ps given_ps = trial.board.wiring.sdo.delay_ps;
    trial.board.wiring.sdo.delay_ps = SLOW_SDO_PS;
    unsigned passed = 0;
    do {
        if (ccdtg_search_load(search, &trial) && passed++ == 0) {
            search->best = trial;
        }
    } while (next_values(family, trial.assume));
    ccdtg_ps *const sdo_ps = &search->best.board.wiring.sdo.delay_ps;
    *sdo_ps = given_ps;
    bool reads = passed > 0 && ccdtg_search_load(search, &search->best);
    if (passed > 0 && !reads) {
        *sdo_ps = CCDTG_MAX_RETURN_DELAY_PS;
        reads = ccdtg_search_load(search, &search->best);
    }
    if (!reads) {
        return ccdtg_search_fail(search, "serial port", "no register read back as it should",
                                 CCDTG_CLOCK_LANE | CCDTG_SERIAL_LANES | CCDTG_STATIC_LANES,
                                 "sdo and the chip's supplies");
    }
    ccdtg_search_say_of(search, "serial port", CCDTG_MEASURED, "every register reads back%s",
                        *sdo_ps != given_ps ? ", but only with a slow clock: a wire is late" : "");
    for (int i = 0; (i = ccdtg_role_find(family, CCDTG_ROLE_SERIAL, i)) >= 0; i++) {
        ccdtg_search_say(search, i, passed == 1 ? CCDTG_MEASURED : CCDTG_COULD_NOT_TELL,
                         passed == 1 ? "no other value reads back" : "several values read back");
    }
    return true;
}
