#include "report/report.h"

#include <string.h>

void ccdtg_report_init(struct ccdtg_report *report, const struct ccdtg_part *part) {
    memset(report, 0, sizeof *report);
    report->part = part;
    report->figures = CCDTG_NO_FIGURES;
}

void ccdtg_report_add_check(struct ccdtg_report *report, const struct ccdtg_check *check) {
    if (report->check_count < CCDTG_REPORT_CHECKS) {
        report->checks[report->check_count++] = *check;
    }
}

void ccdtg_report_add_serial(struct ccdtg_report *report, const struct ccdtg_serial_word *word) {
    if (report->serial_words < CCDTG_REPORT_SERIAL_WORDS) {
        report->serial[report->serial_words] = *word;
    }
    report->serial_words++;
}

const struct ccdtg_check *ccdtg_report_find(const struct ccdtg_report *report, const char *rule) {
    for (size_t i = 0; i < report->check_count; i++) {
        if (strcmp(report->checks[i].rule->name, rule) == 0) {
            return &report->checks[i];
        }
    }
    return NULL;
}

size_t ccdtg_report_broken(const struct ccdtg_report *report, enum ccdtg_severity severity) {
    size_t count = 0;
    for (size_t i = 0; i < report->check_count; i++) {
        count += report->checks[i].violations > 0 && report->checks[i].rule->severity == severity;
    }
    return count;
}
