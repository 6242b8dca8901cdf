#include "sim/recording.h"

#include "sim/replay.h"

#include <stdlib.h>
#include <string.h>

bool ccdtg_recording_open(struct ccdtg_recording *recording,
                          const struct ccdtg_recording_request *request,
                          const struct ccdtg_sim *sim, struct ccdtg_error *error) {
    *recording = (struct ccdtg_recording){*request, sim, .waiting = request->violation};
    if (request->path == NULL) {
        return true;
    }
    struct ccdtg_wave_signal probes[CCDTG_MAX_PROBES];
    recording->wave = ccdtg_wave_open(request->path, sim->scenario, sim->plan, probes,
                                      request->rtl ? ccdtg_probes_list(probes) : 0, error);
    return recording->wave != NULL &&
           (request->lines == 0 || request->violation ||
            ccdtg_find_line_span(sim, request->lines, &recording->request.span, error));
}

bool ccdtg_recording_on_board(struct ccdtg_recording *recording, struct ccdtg_circuit *circuit,
                              struct ccdtg_error *error) {
    if (recording->waiting) {
        return ccdtg_line_search_attach(&recording->search, recording->sim->plan,
                                        recording->request.lines, circuit, error);
    }
    return recording->wave == NULL ||
           ccdtg_wave_attach(recording->wave, circuit, recording->request.span, error);
}

bool ccdtg_recording_on_engine(struct ccdtg_recording *recording, struct ccdtg_engine *engine,
                               struct ccdtg_error *error) {
    return !recording->request.rtl || recording->waiting ||
           ccdtg_probes_attach(&recording->probes, engine, recording->sim->plan->slot_clock,
                               recording->wave, recording->request.span, error);
}

bool ccdtg_recording_on_progress(struct ccdtg_recording *recording, struct ccdtg_error *error) {
    return recording->wave == NULL || ccdtg_wave_sound(recording->wave, error);
}

struct violation {
    const char *name;
    bool error;
    ccdtg_ps time_ps;
};

static int errors_first_by_time(const void *first, const void *second) {
    const struct violation *const a = first;
    const struct violation *const b = second;
    return a->error != b->error       ? b->error - a->error
           : a->time_ps != b->time_ps ? (a->time_ps > b->time_ps) - (a->time_ps < b->time_ps)
                                      : strcmp(a->name, b->name);
}

/* A broken plan is no event, and is left out. */
static size_t list_violations(const struct ccdtg_report *report,
                              struct violation list[CCDTG_REPORT_TALLIES]) {
    size_t count = 0;
    for (size_t i = 0; i < report->tally_count; i++) {
        const struct ccdtg_tally *const tally = &report->tallies[i];
        if (tally->violations > 0 && strcmp(tally->rule->name, "plan.broken") != 0) {
            list[count++] = (struct violation){
                tally->rule->name, tally->rule->severity == CCDTG_ERROR, tally->first_ps};
        }
    }
    qsort(list, count, sizeof *list, errors_first_by_time);
    return count;
}

static struct ccdtg_time_span span_around(const struct ccdtg_recording *recording,
                                          ccdtg_ps time_ps) {
    const struct ccdtg_plan *const plan = recording->sim->plan;
    const double half_ps =
        0.5 * recording->request.lines * (double)plan->line.pixels * (double)plan->pixel_ps;
    const ccdtg_ps reach_ps = (ccdtg_ps)fmin(half_ps, (double)CCDTG_NEVER);
    return (struct ccdtg_time_span){time_ps > reach_ps ? time_ps - reach_ps : 0,
                                    time_ps + reach_ps};
}

bool ccdtg_recording_commit(struct ccdtg_recording *recording, const struct ccdtg_report *report,
                            struct ccdtg_error *error) {
    struct ccdtg_wave *const wave = recording->wave;
    if (wave == NULL) {
        return true;
    }
    struct violation violations[CCDTG_REPORT_TALLIES];
    const size_t count = list_violations(report, violations);
    if (recording->waiting) {
        recording->waiting = false;
        recording->request.span = count > 0 && violations[0].error
                                      ? span_around(recording, violations[0].time_ps)
                                      : recording->search.span;
        if (!ccdtg_sim_replay(recording->sim, recording->request.span.to_ps, error)) {
            return false;
        }
    }
    for (size_t i = 0; i < count; i++) {
        ccdtg_wave_mark(wave, violations[i].name, violations[i].time_ps);
    }
    recording->wave = NULL;
    return ccdtg_wave_commit(wave, error);
}

void ccdtg_recording_discard(struct ccdtg_recording *recording) {
    ccdtg_wave_discard(recording->wave);
    recording->wave = NULL;
}
