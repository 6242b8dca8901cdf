#include "check/lock.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

enum {
    LEAST_ELEMENTS = 8, /* of a run that is judged */
    MOST_GAPS = 3,      /* so few may lie between windows */
    FREE_SAMPLES = 3,   /* to an element: with these, the host can pick one that has settled */
};

const struct ccdtg_rule ccdtg_lock_rule_table[CCDTG_LOCK_RULES] = {
    [CCDTG_VIDEO_MISSED] = {.name = "video.missed",
                            .unit = CCDTG_UNIT_NONE,
                            .limit = "at most 3 gaps among a line's samples",
                            .what = "lit elements are never sampled",
                            .cure = "clock the converter once for each element"},
    [CCDTG_VIDEO_UNLOCKED] = {.name = "video.unlocked",
                              .unit = CCDTG_UNIT_NONE,
                              .limit = "a quarter of a sample period along a line",
                              .what = "the converter is not locked to the sensor",
                              .cure = "divide both clocks from one, at a whole ratio"},
};

void ccdtg_lock_init(struct ccdtg_lock *lock, ccdtg_ps resolution_ps) {
    *lock = (struct ccdtg_lock){.resolution_ps = resolution_ps};
    for (size_t i = 0; i < CCDTG_LOCK_RULES; i++) {
        ccdtg_tally_init(&lock->tallies[i], &ccdtg_lock_rule_table[i]);
    }
}

static bool paces_differ(const struct ccdtg_lock *lock, ccdtg_ps a_ps, ccdtg_ps b_ps) {
    return llabs(a_ps - b_ps) > ccdtg_most(a_ps, b_ps) / 4 + 2 * lock->resolution_ps;
}

static void end_run(struct ccdtg_lock *lock) {
    const struct ccdtg_lock_run *const run = &lock->run;
    struct ccdtg_lock_run *const slowest = &lock->slowest;
    if (run->elements >= LEAST_ELEMENTS &&
        (slowest->elements > 0 && paces_differ(lock, run->element_ps, slowest->element_ps)
             ? run->element_ps > slowest->element_ps
             : run->elements > slowest->elements)) {
        *slowest = *run;
    }
}

static void end_line(struct ccdtg_lock *lock) {
    end_run(lock);
    const struct ccdtg_lock_run run = lock->slowest;
    lock->slowest = (struct ccdtg_lock_run){0};
    if (run.elements == 0) {
        return;
    }
    lock->samples += (double)run.samples * (double)(run.start_ps - run.first_start_ps) /
                     (double)(run.last_ps - run.first_ps);
    lock->elements += run.elements;
    struct ccdtg_tally *tally = &lock->tallies[CCDTG_VIDEO_MISSED];
    if (!ccdtg_tally_that(tally, run.first_ps,
                          run.gaps <= MOST_GAPS && (run.gaps < 2 || run.gaps < run.samples))) {
        ccdtg_tally_detail(tally, "%" PRId64 " samples for %" PRId64 " elements", run.samples,
                           run.elements);
    }
    const ccdtg_ps period_ps = (run.last_ps - run.first_ps) / ccdtg_most(run.samples, run.elements);
    const ccdtg_ps drift_ps = run.most_phase_ps - run.least_phase_ps;
    const bool drifts = drift_ps > period_ps / 4 + 2 * lock->resolution_ps;
    lock->drifts |= drifts;
    tally = &lock->tallies[CCDTG_VIDEO_UNLOCKED];
    if (!ccdtg_tally_that(tally, run.first_ps,
                          !drifts || run.samples >= FREE_SAMPLES * run.elements)) {
        ccdtg_tally_detail(tally, "its samples move through %.0f ns of an element",
                           (double)drift_ps / 1e3);
    }
}

static bool is_lit(const struct ccdtg_segment *segment) {
    return segment->level == CCDTG_LEVEL_VIDEO && segment->content == CCDTG_CONTENT_LIT;
}

/* Packets that are summed between two resets count as one element. */
static uint32_t elements_between(const struct ccdtg_sensor *sensor, uint32_t last, uint32_t now) {
    bool emptied = false;
    uint32_t count = 0;
    for (uint32_t number = last; number != now; number++) {
        const struct ccdtg_segment *const next = ccdtg_output_segment(&sensor->output, number + 1);
        emptied |= next->level == CCDTG_LEVEL_RESET || !ccdtg_sensor_has_reference(&sensor->spec);
        count += emptied && is_lit(next);
        emptied &= !is_lit(next);
    }
    return count;
}

void ccdtg_lock_hold(struct ccdtg_lock *lock, const struct ccdtg_lines *lines, unsigned input,
                     ccdtg_ps now_ps) {
    const struct ccdtg_output *const output = &lines->sensor->output;
    const uint32_t number = ccdtg_lines_video_at(lines, now_ps);
    const struct ccdtg_segment *const segment = ccdtg_output_segment(output, number);
    const uint64_t line = lines->origins[number % CCDTG_SEGMENTS].number;
    struct ccdtg_lock_run *const run = &lock->run;
    const bool lit = is_lit(segment);
    const bool same_line = run->holds > 0 && line == run->line;
    if (same_line && input != run->input) {
        return;
    }
    /* After a long gap the output has forgotten its segments. */
    const bool follows = same_line && output->newest - run->segment < CCDTG_SEGMENTS;
    const uint32_t elements =
        lit && follows ? elements_between(lines->sensor, run->segment, number) : 0;
    if (!lit || (follows && elements == 0)) {
        run->holds += same_line;
        return;
    }
    const ccdtg_ps phase_ps = now_ps - segment->start_ps;
    const ccdtg_ps element_ps = follows ? (segment->start_ps - run->start_ps) / elements : 0;
    if (!follows || paces_differ(lock, element_ps, run->element_ps)) {
        (same_line ? end_run : end_line)(lock);
        *run = (struct ccdtg_lock_run){line,
                                       input,
                                       .first_start_ps = segment->start_ps,
                                       .first_ps = now_ps,
                                       .least_phase_ps = phase_ps,
                                       .most_phase_ps = phase_ps};
    } else {
        run->elements += elements;
        run->gaps += elements > 1;
    }
    run->segment = number;
    run->start_ps = segment->start_ps;
    run->element_ps = element_ps;
    run->last_ps = now_ps;
    run->samples = run->holds++;
    run->least_phase_ps = ccdtg_least(run->least_phase_ps, phase_ps);
    run->most_phase_ps = ccdtg_most(run->most_phase_ps, phase_ps);
}

void ccdtg_lock_conclude(struct ccdtg_lock *lock, struct ccdtg_trace_findings *findings) {
    end_line(lock);
    for (size_t i = 0; i < CCDTG_LOCK_RULES; i++) {
        ccdtg_report_add_tally(&findings->report, &lock->tallies[i]);
    }
    if (lock->elements > 0) {
        findings->samples_an_element = round(1e3 * lock->samples / (double)lock->elements) / 1e3;
        findings->lock = lock->tallies[CCDTG_VIDEO_MISSED].violations > 0 ? "missing elements"
                         : lock->drifts                                   ? "drifting"
                                                                          : "locked to the sensor";
    }
}
