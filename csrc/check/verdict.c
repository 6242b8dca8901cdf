#include "check/verdict.h"

#include "base/text.h"

#include <inttypes.h>

static void append_pins(struct ccdtg_error *words, const struct ccdtg_family *family,
                        uint32_t pins) {
    const char *before = "";
    for (unsigned pin = 0; pin < CCDTG_AFE_PINS; pin++) {
        if ((pins & CCDTG_BIT(pin)) != 0 && family->pin_names[pin] != NULL) {
            ccdtg_error_append(words, "%s%s", before, family->pin_names[pin]);
            before = ", ";
        }
    }
}

static void leave_out_pins(struct ccdtg_report *report, const char *clause, uint32_t pins) {
    struct ccdtg_error names = {""};
    append_pins(&names, report->part->family, pins);
    if (names.text[0] != '\0') {
        ccdtg_error_prefix(&names, "%s", clause);
        ccdtg_report_leave_out(report, names.text);
    }
}

void ccdtg_verdict_leave_out(struct ccdtg_trace_findings *findings) {
    struct ccdtg_report *const report = &findings->report;
    leave_out_pins(report, "the trace lacks ", findings->absent_pins);
    if (findings->conversions == 0) {
        ccdtg_report_leave_out(report, "not one pixel was converted");
    }
    if (findings->too_short != 0) {
        ccdtg_report_leave_out(report, "no whole line is seen, so the clamps are not judged");
    }
    uint64_t undecided = 0;
    for (size_t i = 0; i < report->tally_count; i++) {
        undecided +=
            report->tallies[i].rule->severity == CCDTG_ERROR && report->tallies[i].undecided > 0;
    }
    if (undecided > 0) {
        struct ccdtg_error words;
        ccdtg_error_set(&words, "%" PRIu64 " %s undecided at this resolution", undecided,
                        undecided == 1 ? "rule is" : "rules are");
        ccdtg_report_leave_out(report, words.text);
    }
}

static bool refuse_unmeasured(const struct ccdtg_trace_findings *findings,
                              struct ccdtg_error *error) {
    const struct ccdtg_report *const report = &findings->report;
    uint32_t lacking = 0;
    for (size_t i = 0; i < report->tally_count; i++) {
        lacking |= report->tallies[i].rule->pins & findings->absent_pins;
    }
    ccdtg_error_set(error, "no rule of the %s finds anything to measure.%s", report->part->name,
                    lacking != 0 ? " It lacks " : "");
    append_pins(error, report->part->family, lacking);
    ccdtg_error_append(
        error,
        "%s Check --part, name the pins with --map PIN=SIGNAL, or record while the clocks run",
        lacking != 0 ? "." : "");
    return false;
}

bool ccdtg_verdict_usable(const char *file, ccdtg_ps resolution_ps,
                          const struct ccdtg_trace_findings *findings, struct ccdtg_error *error) {
    const struct ccdtg_report *const report = &findings->report;
    bool measured = false;
    bool decided = false;
    for (size_t i = 0; i < report->tally_count; i++) {
        const struct ccdtg_tally *const tally = &report->tallies[i];
        measured |= tally->checks > 0 && tally->rule->unit != CCDTG_UNIT_NONE;
        decided |= tally->checks > 0 && tally->rule->unit == CCDTG_UNIT_PS && tally->undecided == 0;
    }
    const bool aliased = report->pixel_period_ps > 0 && report->pixel_period_ps < 2 * resolution_ps;
    if (!ccdtg_report_passed(report) ||
        (measured && (resolution_ps == 0 || (decided && !aliased)))) {
        return true;
    }
    if (measured) {
        char period[32];
        ccdtg_rule_format(CCDTG_UNIT_PS, resolution_ps, period, sizeof period);
        ccdtg_error_set(
            error,
            "no timing can be decided from samples %s apart; sample faster, or record more periods",
            period);
    } else {
        (void)refuse_unmeasured(findings, error);
    }
    return ccdtg_error_in_file(error, file, 0);
}
