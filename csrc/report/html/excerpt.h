/* What the pins did around the first violation of each rule. It is gathered in a second pass over
 * the run or the trace, a column of the drawing at a time, so its size is fixed. */
#ifndef CCDTG_REPORT_HTML_EXCERPT_H
#define CCDTG_REPORT_HTML_EXCERPT_H

#include "model/circuit.h"
#include "report/report.h"

#include <stdio.h>

enum { CCDTG_EXCERPT_COLUMNS = 1000 };

struct ccdtg_excerpt {
    const struct ccdtg_tally *tally;
    ccdtg_ps from_ps;
    ccdtg_ps column_ps;
    struct ccdtg_excerpt_column {
        ccdtg_lane_mask lanes; /* at its end */
        ccdtg_lane_mask moved;
        float volts; /* at its start */
    } columns[CCDTG_EXCERPT_COLUMNS];
    size_t first; /* the columns that the run reached */
    size_t end;
    size_t volts_end;
};

struct ccdtg_excerpts {
    const char *names[CCDTG_LANES]; /* NULL for a lane that is not drawn */
    const char *input_name;         /* of the voltage, or NULL */
    const struct ccdtg_circuit *circuit;
    unsigned input;
    bool begun;
    ccdtg_lane_mask lanes;
    ccdtg_ps end_ps; /* of the last excerpt */
    size_t count;
    struct ccdtg_excerpt items[];
};

/* One for each broken rule of the report, which must outlive them. Set the names; free() them. */
struct ccdtg_excerpts *ccdtg_excerpts_create(const struct ccdtg_report *report,
                                             struct ccdtg_error *error);

/* The levels from now on. Call it at the end too. */
void ccdtg_excerpts_pins(void *context, ccdtg_ps now_ps, ccdtg_lane_mask lanes);

/* Follows a circuit's pins, and the voltage on the input whose name has been set. */
struct ccdtg_circuit_observer ccdtg_excerpts_observer(struct ccdtg_excerpts *excerpts,
                                                      const struct ccdtg_circuit *circuit);

/* As SVG. */
void ccdtg_excerpt_draw(FILE *stream, const struct ccdtg_excerpts *excerpts,
                        const struct ccdtg_tally *tally);

#endif
