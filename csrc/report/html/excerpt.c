#include "report/html/excerpt.h"

#include <stdlib.h>

/* A few pixels, or more if the rule measured a longer time, but not so many that gathering them
 * would be slow. A third lies after the violation. */
static ccdtg_ps span_for(const struct ccdtg_tally *tally, ccdtg_ps pixel_ps) {
    const ccdtg_ps least_ps = pixel_ps > 0 ? 6 * pixel_ps : CCDTG_US(1);
    const ccdtg_ps measured_ps = tally->rule->unit == CCDTG_UNIT_PS ? llabs(tally->first_value) : 0;
    const ccdtg_ps most_ps = 20000 * least_ps;
    if (measured_ps > most_ps / 2) {
        return most_ps;
    }
    return 2 * measured_ps > least_ps ? 2 * measured_ps : least_ps;
}

struct ccdtg_excerpts *ccdtg_excerpts_create(const struct ccdtg_report *report,
                                             struct ccdtg_error *error) {
    const size_t broken =
        ccdtg_report_broken(report, CCDTG_ERROR) + ccdtg_report_broken(report, CCDTG_ADVISORY);
    struct ccdtg_excerpts *const excerpts =
        calloc(1, sizeof *excerpts + broken * sizeof excerpts->items[0]);
    if (excerpts == NULL) {
        ccdtg_error_set(error, "no memory for the page's drawings");
        return NULL;
    }
    for (size_t i = 0; i < report->tally_count; i++) {
        const struct ccdtg_tally *const tally = &report->tallies[i];
        if (tally->violations > 0) {
            struct ccdtg_excerpt *const item = &excerpts->items[excerpts->count++];
            item->tally = tally;
            item->column_ps = span_for(tally, report->pixel_period_ps) / CCDTG_EXCERPT_COLUMNS + 1;
            item->from_ps = tally->first_ps - item->column_ps * (CCDTG_EXCERPT_COLUMNS * 2 / 3);
            const ccdtg_ps end_ps = item->from_ps + item->column_ps * CCDTG_EXCERPT_COLUMNS;
            excerpts->end_ps = end_ps > excerpts->end_ps ? end_ps : excerpts->end_ps;
        }
    }
    return excerpts;
}

/* How many columns have begun by this time; one more than there are, once all are over. */
static size_t columns_begun(const struct ccdtg_excerpt *item, ccdtg_ps now_ps) {
    if (now_ps < item->from_ps) {
        return 0;
    }
    const ccdtg_ps column = (now_ps - item->from_ps) / item->column_ps;
    return (size_t)(column < CCDTG_EXCERPT_COLUMNS ? column : CCDTG_EXCERPT_COLUMNS) + 1;
}

void ccdtg_excerpts_pins(void *context, ccdtg_ps now_ps, ccdtg_lane_mask lanes) {
    struct ccdtg_excerpts *const excerpts = context;
    const ccdtg_lane_mask before = excerpts->begun ? excerpts->lanes : lanes;
    for (size_t i = 0; i < excerpts->count; i++) {
        struct ccdtg_excerpt *const item = &excerpts->items[i];
        const size_t begun = columns_begun(item, now_ps);
        if (!excerpts->begun && begun > 0) {
            item->first = item->end = item->volts_end = begun - 1;
        }
        for (; item->end < begun && item->end < CCDTG_EXCERPT_COLUMNS; item->end++) {
            item->columns[item->end].lanes = before;
        }
        if (begun > 0 && begun <= CCDTG_EXCERPT_COLUMNS) {
            item->columns[begun - 1].lanes = lanes;
            item->columns[begun - 1].moved |= lanes ^ before;
        }
    }
    excerpts->lanes = lanes;
    excerpts->begun = true;
}

static void take_volts(void *context, ccdtg_ps now_ps) {
    struct ccdtg_excerpts *const excerpts = context;
    for (size_t i = 0; excerpts->begun && i < excerpts->count; i++) {
        struct ccdtg_excerpt *const item = &excerpts->items[i];
        const size_t begun = columns_begun(item, now_ps);
        for (; item->volts_end < begun && item->volts_end < CCDTG_EXCERPT_COLUMNS;
             item->volts_end++) {
            const ccdtg_ps at_ps = item->from_ps + item->column_ps * (ccdtg_ps)item->volts_end;
            item->columns[item->volts_end].volts = (float)ccdtg_circuit_volts(
                excerpts->circuit, excerpts->input, at_ps > 0 ? at_ps : 0);
        }
    }
}

static ccdtg_ps rests_until(void *context, ccdtg_ps now_ps) {
    const struct ccdtg_excerpts *const excerpts = context;
    ccdtg_ps until_ps = CCDTG_NEVER;
    for (size_t i = 0; i < excerpts->count; i++) {
        const struct ccdtg_excerpt *const item = &excerpts->items[i];
        if (columns_begun(item, now_ps) <= CCDTG_EXCERPT_COLUMNS && item->from_ps < until_ps) {
            until_ps = item->from_ps;
        }
    }
    return until_ps > now_ps ? until_ps : now_ps;
}

struct ccdtg_circuit_observer ccdtg_excerpts_observer(struct ccdtg_excerpts *excerpts,
                                                      const struct ccdtg_circuit *circuit) {
    excerpts->circuit = circuit;
    return (struct ccdtg_circuit_observer){.context = excerpts,
                                           .before =
                                               excerpts->input_name != NULL ? take_volts : NULL,
                                           .pins = ccdtg_excerpts_pins,
                                           .rests_until = rests_until};
}
