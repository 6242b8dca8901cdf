#include "check/check.h"

#include "check/behaviour.h"
#include "check/excerpts.h"
#include "check/hints.h"
#include "check/joint.h"
#include "check/threshold.h"
#include "check/verdict.h"
#include "report/assumed.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FEWEST_SAMPLES_IN_A_CLOCK = 4 };

static void describe_ports(const struct ccdtg_port ports[CCDTG_PORTS],
                           struct ccdtg_trace_findings *findings) {
    for (unsigned port = 0; port < CCDTG_PORTS; port++) {
        struct ccdtg_port_finding *const finding = &findings->ports[port];
        ccdtg_port_describe(&ports[port], finding->source, sizeof finding->source);
        finding->never_known =
            ports[port].signal != NULL && (findings->absent_ports & CCDTG_PORT_BIT(port)) != 0;
        finding->in_volts = ports[port].in_volts;
        finding->threshold_v = ports[port].threshold_v;
    }
}

static void note_trace(const struct ccdtg_trace_facts *trace,
                       const struct ccdtg_trace_request *request,
                       struct ccdtg_trace_findings *findings) {
    if (request->from_ps > 0 || request->to_ps > 0) {
        ccdtg_findings_note(findings, "only the stretch from %.3f us to %.3f us is judged",
                            (double)findings->start_ps / 1e6, (double)findings->end_ps / 1e6);
    }
    if (findings->cut_frames > 0) {
        ccdtg_findings_note(findings,
                            "the trace begins within a serial frame, which is passed over");
    }
    if (findings->pauses > 0) {
        ccdtg_findings_note(findings, "nothing is measured across a $dumpoff");
    }
    if (trace->unfinished) {
        ccdtg_findings_note(findings,
                            "the last line has no line end, so the trace may be cut short there");
    }
    if (trace->origin_s != 0.0) {
        ccdtg_findings_note(findings, "times count from %.16g s in the file", trace->origin_s);
    }
    if (trace->from_analyser && request->resolution_ps == 0) {
        ccdtg_findings_note(findings,
                            "times count as exact. Give the sample period with --resolution");
    }
    if (findings->clock_period_ps > 0 &&
        findings->clock_period_ps < FEWEST_SAMPLES_IN_A_CLOCK * request->resolution_ps) {
        ccdtg_findings_note(findings, "a clock period has under four samples, so edges may be "
                                      "missing or out of order. Sample faster");
    }
}

static bool uses_threshold(const struct ccdtg_port ports[CCDTG_PORTS]) {
    for (unsigned port = 0; port < CCDTG_ANALOG_PORT; port++) {
        if (ports[port].in_volts) {
            return true;
        }
    }
    return false;
}

/* Plays what comes before the stretch to the front end alone, for the registers that it leaves. */
static bool take_earlier_registers(struct ccdtg_playback *playback,
                                   struct ccdtg_trace_request *request, ccdtg_port_mask absent,
                                   struct ccdtg_trace_findings *findings,
                                   struct ccdtg_error *error) {
    const struct ccdtg_afe_config chip =
        request->scenario != NULL ? ccdtg_scenario_lone_chip(request->scenario) : request->afe;
    const struct ccdtg_player_setup alone = {&chip, .absent = absent};
    playback->batch.to_ps = request->from_ps;
    if (!ccdtg_playback_run(playback, &alone, findings, error)) {
        return false;
    }
    playback->opening.count = 0;
    playback->opening.closed = false;
    if (findings->report.serial_words > 0) {
        request->afe.preset_mask = UINT16_MAX;
        memcpy(request->afe.presets, findings->report.registers, sizeof request->afe.presets);
    }
    return true;
}

static bool play(struct ccdtg_playback *playback, const struct ccdtg_trace_request *request,
                 struct ccdtg_player_setup setup, struct ccdtg_trace_findings *findings,
                 struct ccdtg_error *error) {
    if (request->pixels != NULL) {
        setup.pixels = ccdtg_pixels_create(playback->trace, request, error);
        playback->played = true;
    }
    const bool ok =
        (request->pixels == NULL || setup.pixels != NULL) &&
        (request->scenario != NULL ? ccdtg_check_jointly(playback, request, &setup, findings, error)
                                   : ccdtg_playback_run(playback, &setup, findings, error)) &&
        (setup.pixels == NULL ||
         ccdtg_pixels_conclude(setup.pixels, playback->trace, findings, error));
    ccdtg_pixels_destroy(setup.pixels);
    return ok;
}

static bool judge(struct ccdtg_playback *playback, struct ccdtg_trace_request *request,
                  struct ccdtg_trace_findings *findings, struct ccdtg_error *error) {
    const struct ccdtg_trace_facts *const facts = ccdtg_trace_facts(playback->trace);
    const struct ccdtg_part *const part = request->afe.part;
    const struct ccdtg_pinout pinout = {part != NULL ? part->family : NULL, request->sensor};
    if (!ccdtg_ports_find(facts, &pinout, request->maps, request->map_count, playback->ports,
                          error) ||
        !ccdtg_ports_weigh(playback->trace, &pinout, playback->ports, error) ||
        !ccdtg_find_thresholds(playback->trace, request->has_threshold ? request->threshold_v : NAN,
                               playback->ports, error)) {
        return false;
    }
    struct ccdtg_player_setup setup = {.afe = part != NULL ? &request->afe : NULL,
                                       .sensor = request->sensor,
                                       .absent = ccdtg_playback_absent(playback),
                                       .is_stretch = request->from_ps > 0 || request->to_ps > 0,
                                       .resolution_ps = request->resolution_ps,
                                       .sinks = &request->sinks};
    if (request->from_ps > 0 && part != NULL &&
        !take_earlier_registers(playback, request, setup.absent, findings, error)) {
        return false;
    }
    playback->batch.from_ps = request->from_ps;
    playback->batch.to_ps = request->to_ps;
    if (!play(playback, request, setup, findings, error)) {
        return false;
    }
    if ((~findings->absent_ports &
         (CCDTG_AFE_PORTS | (request->sensor != NULL ? CCDTG_SENSOR_PORTS : 0))) == 0) {
        return CCDTG_FAIL(
            error,
            "%s: every pin is x or z from start to end, so there is nothing to judge; "
            "simulate past the reset, or --map other signals",
            facts->path);
    }
    if (request->from_ps > 0 && findings->cut_frames > 0 && findings->pauses == 0) {
        return CCDTG_FAIL(error, "--from: that time lies within a serial frame, whose register "
                                 "would be lost; give one between two frames");
    }
    describe_ports(playback->ports, findings);
    note_trace(facts, request, findings);
    ccdtg_ports_note_choices(&pinout, playback->ports, &findings->report);
    struct ccdtg_error advice;
    if (ccdtg_ports_advise(facts, &pinout, playback->ports,
                           ccdtg_verdict_expected_ports(&pinout) & ~findings->derived_ports,
                           &advice)) {
        ccdtg_findings_note(findings, "%s", advice.text);
    }
    if (request->has_threshold && !uses_threshold(playback->ports)) {
        ccdtg_findings_note(findings, "no pin is recorded in volts, so --threshold has no effect");
    }
    if (uses_threshold(playback->ports)) {
        ccdtg_findings_note(findings,
                            "the logic levels are not judged, only the times at which they "
                            "switch. Compare the volts with the datasheet");
    }
    for (size_t i = 0; i < findings->report.tally_count; i++) {
        (void)ccdtg_mark_assumed(&findings->report, i, request->sensor, request->given);
    }
    ccdtg_verdict_leave_out(request, findings);
    ccdtg_find_hint(playback, &setup, findings);
    if (request->excerpts != NULL) {
        *request->excerpts = ccdtg_trace_excerpts(playback, findings, error);
    }
    return request->excerpts == NULL || *request->excerpts != NULL;
}

bool ccdtg_check_trace(struct ccdtg_trace *trace, const struct ccdtg_trace_request *request,
                       struct ccdtg_trace_findings *findings, struct ccdtg_error *error) {
    struct ccdtg_playback *const playback = calloc(1, sizeof *playback);
    if (playback == NULL) {
        return CCDTG_FAIL(error, "out of memory");
    }
    playback->trace = trace;
    struct ccdtg_trace_request own = *request;
    const bool ok = judge(playback, &own, findings, error);
    free(playback);
    return ok;
}
