#include "report/report.h"

#include <inttypes.h>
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
    for (size_t i = 0; i < report->left_out_count; i++) {
        if (strcmp(report->left_out[i], clause) == 0) {
            return;
        }
    }
    if (report->left_out_count < CCDTG_REPORT_OMISSIONS) {
        (void)snprintf(report->left_out[report->left_out_count++], sizeof report->left_out[0],
                       "%.*s", (int)sizeof report->left_out[0] - 1, clause);
    }
}

void ccdtg_report_add_note(struct ccdtg_report *report, const char *note) {
    if (report->note_count < CCDTG_REPORT_NOTES) {
        (void)snprintf(report->notes[report->note_count++], sizeof report->notes[0], "%s", note);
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

void ccdtg_report_headline(const struct ccdtg_report *report, struct ccdtg_error *line) {
    size_t checked = 0;
    for (size_t i = 0; i < report->tally_count; i++) {
        checked += report->tallies[i].checks > 0;
    }
    const size_t errors = ccdtg_report_broken(report, CCDTG_ERROR);
    const size_t advisories = ccdtg_report_broken(report, CCDTG_ADVISORY);
    ccdtg_error_set(
        line, "%s%s%s: %zu %s, %zu %s; %zu of %zu rules checked over %" PRIu64 " pixel periods",
        report->part != NULL ? report->part->name : "",
        report->part != NULL && report->sensor != NULL ? " and " : "",
        report->sensor != NULL ? report->sensor : "", errors, errors == 1 ? "error" : "errors",
        advisories, advisories == 1 ? "advisory" : "advisories", checked, report->tally_count,
        report->pixel_periods);
}

void ccdtg_report_left_out_line(const struct ccdtg_report *report, struct ccdtg_error *line) {
    line->text[0] = '\0';
    for (size_t i = 0; i < report->left_out_count; i++) {
        ccdtg_error_append(line, "%s%s", i == 0 ? "left out: " : "; ", report->left_out[i]);
    }
}

static void append_figure(struct ccdtg_error *line, const char *name, double value,
                          const char *unit) {
    if (isfinite(value)) {
        ccdtg_error_append(line, ", %s %.2f %s", name, fabs(value) < 0.005 ? 0.0 : value, unit);
    }
}

void ccdtg_report_figures_line(const struct ccdtg_report *report, struct ccdtg_error *line) {
    line->text[0] = '\0';
    if (report->frames > 0) {
        ccdtg_error_set(line, "%" PRIu32 " %s", report->frames,
                        report->frames == 1 ? "frame" : "frames");
        append_figure(line, "gain error", 100.0 * report->figures.gain_error, "%");
        append_figure(line, "black", report->figures.black_codes, "codes");
        append_figure(line, "noise", report->figures.noise_codes, "codes");
        append_figure(line, "odd/even", report->figures.odd_even_codes, "codes");
        if (fabs(report->figures.chip_gain_error) >= 0.01) {
            ccdtg_error_append(line, "; this chip's own gain error is %.2f %%",
                               100.0 * report->figures.chip_gain_error);
        }
    }
}
