/* A rule as a datasheet states it. rules/tally.h measures against these. */
#ifndef CCDTG_PART_RULE_H
#define CCDTG_PART_RULE_H

#include <stdint.h>

enum ccdtg_severity { CCDTG_ERROR, CCDTG_ADVISORY };

enum ccdtg_rule_unit {
    CCDTG_UNIT_PS,
    CCDTG_UNIT_COUNT,
    CCDTG_UNIT_PERMILLE,
    CCDTG_UNIT_MICROVOLTS,
    CCDTG_UNIT_NONE, /* kept or broken, with no margin */
};

#define CCDTG_NO_MIN (INT64_MIN / 2)
#define CCDTG_NO_MAX (INT64_MAX / 2)

/* The end of the name of an advisory about an edge that has no effect. A sweep keeps the centre of
 * its window away from such points. */
#define CCDTG_IDLE_EDGE ".idle_edge"

struct ccdtg_rule {
    const char *name;
    enum ccdtg_severity severity;
    enum ccdtg_rule_unit unit;
    int64_t min; /* a value exactly at a limit passes */
    int64_t max;
    const char *limit;     /* in words, where min and max do not say it: "at least 20 clocks" */
    const char *what;      /* what is measured ("CLK high time"), or with no unit what went wrong */
    const char *cure;      /* what to change, as a command: "end SHD later" */
    uint32_t pins;         /* the chip's pins without which a trace cannot be judged */
    const char *cure_over; /* for a value over the maximum, where that takes the opposite change */
};

#endif
