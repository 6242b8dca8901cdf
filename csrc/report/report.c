#include "report/report.h"

#include <stdio.h>
#include <string.h>

void ccdtg_report_init(struct ccdtg_report *report, const struct ccdtg_part *part) {
    memset(report, 0, sizeof *report);
    report->part = part;
    report->figures = CCDTG_NO_FIGURES;
}

void ccdtg_report_add_tally(struct ccdtg_report *report, const struct ccdtg_tally *tally) {
    if (report->tally_count < CCDTG_REPORT_TALLIES) {
        report->tallies[report->tally_count] = *tally;
        ccdtg_tally_conclude(&report->tallies[report->tally_count++]);
    }
}

void ccdtg_report_leave_out(struct ccdtg_report *report, const char *clause) {
    if (report->left_out_count < CCDTG_REPORT_OMISSIONS) {
        (void)snprintf(report->left_out[report->left_out_count++], sizeof report->left_out[0],
                       "%.*s", (int)sizeof report->left_out[0] - 1, clause);
    }
}

const char *ccdtg_report_verdict(const struct ccdtg_report *report) {
    return !ccdtg_report_passed(report) ? "FAIL" : report->left_out_count > 0 ? "PARTIAL" : "PASS";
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
