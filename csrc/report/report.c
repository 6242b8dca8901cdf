#include "report/report.h"

#include <string.h>

void ccdtg_report_init(struct ccdtg_report *report, const struct ccdtg_part *part) {
    memset(report, 0, sizeof *report);
    report->part = part;
    report->figures = CCDTG_NO_FIGURES;
}

void ccdtg_report_add_tally(struct ccdtg_report *report, const struct ccdtg_tally *tally) {
    if (report->tally_count < CCDTG_REPORT_TALLIES) {
        report->tallies[report->tally_count++] = *tally;
    }
}

void ccdtg_report_add_serial(struct ccdtg_report *report, const struct ccdtg_serial_word *word) {
    if (report->serial_words < CCDTG_REPORT_SERIAL_WORDS) {
        report->serial[report->serial_words] = *word;
    }
    report->serial_words++;
}

const struct ccdtg_tally *ccdtg_report_find(const struct ccdtg_report *report, const char *rule) {
    for (size_t i = 0; i < report->tally_count; i++) {
        if (strcmp(report->tallies[i].rule->name, rule) == 0) {
            return &report->tallies[i];
        }
    }
    return NULL;
}

size_t ccdtg_report_broken(const struct ccdtg_report *report, enum ccdtg_severity severity) {
    size_t count = 0;
    for (size_t i = 0; i < report->tally_count; i++) {
        count += report->tallies[i].violations > 0 && report->tallies[i].rule->severity == severity;
    }
    return count;
}
