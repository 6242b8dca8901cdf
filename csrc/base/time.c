#include "base/time.h"

__extension__ typedef __int128 wide;

struct ccdtg_slot_clock ccdtg_slot_clock_from_rate(int64_t numerator_hz, int64_t denominator) {
    const int64_t ps = CCDTG_PS_PER_S * denominator;
    int64_t divisor = ps;
    for (int64_t rest = numerator_hz; rest != 0;) {
        const int64_t next = divisor % rest;
        divisor = rest;
        rest = next;
    }
    return (struct ccdtg_slot_clock){.ps = ps / divisor, .slots = numerator_hz / divisor};
}

ccdtg_ps ccdtg_slot_time(struct ccdtg_slot_clock clock, int64_t slot) {
    return (ccdtg_ps)(((wide)slot * clock.ps + clock.slots / 2) / clock.slots);
}

double ccdtg_slot_ps(struct ccdtg_slot_clock clock) {
    return (double)clock.ps / (double)clock.slots;
}
