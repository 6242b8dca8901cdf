#include "check/verdict.h"

#include "base/text.h"
#include "check/lines.h"

#include <inttypes.h>

static void leave_out_pins(struct ccdtg_trace_findings *findings, const char *clause,
                           ccdtg_port_mask ports) {
    struct ccdtg_error names = {""};
    ccdtg_append_port_names(&names, &findings->pinout, ports);
    if (names.text[0] != '\0') {
        ccdtg_error_prefix(&names, "%s", clause);
        ccdtg_report_leave_out(&findings->report, names.text);
    }
}

static void leave_out_of_sensor(struct ccdtg_trace_findings *findings) {
    const struct ccdtg_sensor_spec *const sensor = findings->pinout.sensor;
    const uint32_t lamps = ccdtg_lanes_of_rule(sensor, CCDTG_SENSOR_LAMP_DARK);
    const ccdtg_port_mask lit =
        sensor->leds == CCDTG_LAMPS ? lamps : lamps & ~(findings->high_ports >> CCDTG_SENSOR_PORT);
    leave_out_pins(findings, "no edge is seen on ",
                   CCDTG_SENSOR_PORTS_OF(ccdtg_vital_lanes(sensor) | lit) &
                       ~findings->absent_ports & ~findings->moved_ports);
    if (findings->lines.whole == 0) {
        ccdtg_report_leave_out(&findings->report, "no whole line comes out of the sensor");
    } else if (ccdtg_sensor_has_rows(sensor) && !findings->lines.last_row_seen) {
        ccdtg_report_leave_out(&findings->report, "no whole frame comes out of the sensor");
    } else if (findings->lines.unread > 0) {
        ccdtg_report_leave_out(&findings->report,
                               "some rows of an exposure never reach the register, as if they were "
                               "dumped or clocked backwards");
    }
}

/* `step` and `strobe` are no pins of a sensor, though a full-frame one needs its shutter. */
ccdtg_port_mask ccdtg_verdict_expected_ports(const struct ccdtg_pinout *pinout) {
    const struct ccdtg_sensor_spec *const sensor = pinout->sensor;
    const ccdtg_port_mask optional = pinout->family != NULL ? pinout->family->optional_pins : 0;
    const uint32_t lanes =
        sensor == NULL
            ? 0
            : ccdtg_vital_lanes(sensor) | (ccdtg_chip_pins(&sensor->pins) & ~sensor->pins.held);
    return (CCDTG_AFE_PORTS & ~optional) | CCDTG_SENSOR_PORTS_OF(lanes);
}

void ccdtg_verdict_leave_out(const struct ccdtg_trace_request *request,
                             struct ccdtg_trace_findings *findings) {
    struct ccdtg_report *const report = &findings->report;
    leave_out_pins(findings, "the trace lacks ",
                   findings->absent_ports & ccdtg_verdict_expected_ports(&findings->pinout));
    if (findings->pinout.sensor != NULL) {
        leave_out_of_sensor(findings);
    }
    if (report->part != NULL && report->part->family->register_count > 0 &&
        report->serial_words == 0 && request->afe.preset_mask == 0) {
        ccdtg_report_leave_out(
            report, findings->as_planned
                        ? "no serial frame is seen, so the registers are taken as planned"
                        : "no serial frame is seen, so the registers are taken as at reset");
    }
    if (report->serial_words > 0 && findings->written == 0 && request->afe.preset_mask == 0) {
        ccdtg_report_leave_out(
            report,
            "whether it is meant that every serial frame is a read, as when SDI is inverted");
    }
    if (report->part != NULL && findings->conversions == 0) {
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
    ccdtg_port_mask lacking = 0;
    for (size_t i = 0; i < report->tally_count; i++) {
        lacking |= findings->lacking[i];
    }
    ccdtg_error_set(error, "no rule of the %s finds anything to measure.%s",
                    report->part != NULL ? report->part->name : report->sensor,
                    lacking != 0 ? " It lacks " : "");
    ccdtg_append_port_names(error, &findings->pinout, lacking);
    ccdtg_error_append(error,
                       "%s Check --part and --sensor, name the pins with --map PIN=SIGNAL, or "
                       "record while the clocks run",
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
        measured |= tally->checks > 0 && tally->rule->unit != CCDTG_UNIT_NONE &&
                    tally->rule->unit != CCDTG_UNIT_MICROVOLTS;
        decided |= tally->checks > 0 && tally->rule->unit == CCDTG_UNIT_PS && tally->undecided == 0;
    }
    const bool aliased =
        findings->clock_period_ps > 0 && findings->clock_period_ps < 2 * resolution_ps;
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
