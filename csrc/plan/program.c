#include "plan/program.h"

#include "plan/pixel.h"

#include <assert.h>
#include <math.h>

enum { SERVICE_ENTRY = 1 };

static bool same_steps(const struct ccdtg_step *a, const struct ccdtg_step *b, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (a[i].pixels != b[i].pixels || a[i].outputs != b[i].outputs) {
            return false;
        }
    }
    return true;
}

/* Lines that are alike share their steps. */
static uint32_t store_steps(struct ccdtg_planner *planner, struct ccdtg_step *steps, size_t count) {
    struct ccdtg_plan *const plan = planner->plan;
    steps[count - 1].outputs |= CCDTG_STEP_LINE_END;
    for (size_t first = 0; first + count <= plan->step_count; first++) {
        if (same_steps(&plan->steps[first], steps, count)) {
            return (uint32_t)first;
        }
    }
    if (plan->step_count + count > CCDTG_STEPS) {
        planner->overfull = true;
        return 0;
    }
    for (size_t i = 0; i < count; i++) {
        plan->steps[plan->step_count++] = steps[i];
    }
    return (uint32_t)(plan->step_count - count);
}

static struct ccdtg_routine store_as_it_is(struct ccdtg_planner *planner,
                                           const struct ccdtg_line *lines, size_t count) {
    struct ccdtg_step steps[CCDTG_STEPS];
    size_t step_count = 0;
    struct ccdtg_routine routine = {0};
    for (size_t i = 0; i < count; i++) {
        planner->overfull |= !ccdtg_line_steps(planner, &lines[i], steps, &step_count);
        planner->overlong |= lines[i].pixels > UINT32_MAX;
        routine.pixels += lines[i].pixels;
    }
    assert(step_count > 0 && routine.pixels >= CCDTG_MIN_LINE_PIXELS);
    routine.step = store_steps(planner, steps, step_count);
    return routine;
}

struct ccdtg_routine ccdtg_program_store(struct ccdtg_planner *planner, struct ccdtg_line *lines,
                                         size_t count) {
    for (size_t i = 0; i < count; i++) {
        planner->family->gate_line(planner, &lines[i]);
    }
    return store_as_it_is(planner, lines, count);
}

void ccdtg_calls_add(struct ccdtg_calls *calls, struct ccdtg_routine routine, int64_t repeats) {
    if (repeats > 0) {
        assert(calls->count < CCDTG_MAX_CALLS);
        calls->calls[calls->count++] = (struct ccdtg_call){routine, repeats};
    }
}

int64_t ccdtg_calls_pixels(const struct ccdtg_calls *calls) {
    int64_t pixels = 0;
    for (size_t i = 0; i < calls->count; i++) {
        pixels += calls->calls[i].routine.pixels * calls->calls[i].repeats;
    }
    return pixels;
}

static struct ccdtg_planned_span in_line(const struct ccdtg_line *line, struct ccdtg_span span) {
    const struct ccdtg_span moved = {ccdtg_most(line->element_0 + span.first, 0),
                                     line->element_0 + span.end};
    return (struct ccdtg_planned_span){(uint32_t)moved.first, (uint32_t)ccdtg_span_pixels(moved)};
}

int64_t ccdtg_program_clamped_pixels(const struct ccdtg_planner *planner,
                                     const struct ccdtg_line *line) {
    const bool in_wait = line->wait != 0 && planner->map.clamp.first == CCDTG_LINE_START;
    return in_line(line, planner->map.clamp).count + (in_wait ? line->pixels - line->wait : 0);
}

void ccdtg_program_describe_line(struct ccdtg_planner *planner, const struct ccdtg_line *line,
                                 struct ccdtg_routine routine) {
    const struct ccdtg_line_map *const map = &planner->map;
    planner->kept_clamp_pixels = ccdtg_program_clamped_pixels(planner, line);
    planner->plan->line = (struct ccdtg_planned_line){
        .pixels = (uint32_t)line->pixels,
        .shifting = in_line(line, (struct ccdtg_span){0, map->end}),
        .kept = in_line(line, map->kept),
        .clamp = in_line(line, map->clamp),
        .black = in_line(line, map->black),
        .first_step = routine.step,
        .elements = in_line(line, (struct ccdtg_span){0, map->elements_end}),
        .lead_black = in_line(line, map->lead_black),
        .lit = in_line(line, map->lit),
        .trail_black = in_line(line, map->trail_black),
    };
}

int64_t ccdtg_half_sclk_clocks(const struct ccdtg_planner *planner) {
    const struct ccdtg_wiring *const wiring = &planner->scenario->board.wiring;
    ccdtg_ps delays_ps = wiring->sdo.delay_ps;
    for (unsigned pin = CCDTG_AFE_PIN_SELECT; pin <= CCDTG_AFE_PIN_SDI; pin++) {
        delays_ps += wiring->lanes[CCDTG_LANE_AFE + pin].delay_ps;
    }
    /* Half the sheet's speed, and slow enough that a frame spans several pixel clocks. */
    const double half_ps = (double)(planner->sclk_period_ps + delays_ps);
    const int64_t clocks = (int64_t)ceil(half_ps / (planner->edges.slot_ps * CCDTG_SLOTS));
    const int64_t master_clocks = planner->plan->pixel_clocks / planner->master_periods;
    return ccdtg_least(ccdtg_most(ccdtg_most(clocks, 4), master_clocks), 256);
}

/* The sensor's clocks run, and no gate opens. */
static struct ccdtg_routine store_service_line(struct ccdtg_planner *planner) {
    const int64_t bits = ccdtg_serial_layout(planner->family->family, planner->serial_order).bits;
    const int64_t frame_clocks = (bits + 8) * 2 * ccdtg_half_sclk_clocks(planner) + 32;
    const int64_t frame_pixels = frame_clocks / planner->plan->pixel_clocks + planner->pad_pixels;
    struct ccdtg_line line = {.role = CCDTG_LINE_SERVICE, .pixels = 8 * frame_pixels};
    /* H1, H2 and RG start and stop together, which their delays allow only inside the line. */
    const struct ccdtg_span running =
        ccdtg_sensor_has_reference(planner->sensor)
            ? (struct ccdtg_span){planner->pad_pixels, line.pixels - planner->pad_pixels}
            : (struct ccdtg_span){CCDTG_LINE_START, CCDTG_LINE_END};
    for (unsigned lane = CCDTG_LANE_H1; lane <= CCDTG_LANE_CP; lane++) {
        if (planner->pins[lane].mode != CCDTG_PIN_LEVEL) {
            ccdtg_line_drive(planner, &line, lane, running.first, running.end);
        }
    }
    ccdtg_line_mark(&line, CCDTG_STEP_SERIAL, planner->pad_pixels, line.pixels - frame_pixels);
    return ccdtg_program_store(planner, &line, 1);
}

/* Each entry goes on to the one after it, until set_next() says otherwise. */
static size_t add_entries(struct ccdtg_planner *planner, struct ccdtg_routine routine,
                          int64_t repeats) {
    const size_t first = planner->entry_count;
    for (; repeats > 0; repeats -= CCDTG_ENTRY_MAX_REPEATS) {
        if (planner->entry_count == CCDTG_ENTRIES - 1) {
            planner->overfull = true;
            break;
        }
        const uint32_t next = (uint32_t)planner->entry_count + 1;
        planner->entries[planner->entry_count++] = (struct ccdtg_entry){
            (uint64_t)ccdtg_least(repeats, CCDTG_ENTRY_MAX_REPEATS),
            routine.step << CCDTG_ENTRY_STEP_SHIFT | next << CCDTG_ENTRY_NEXT_SHIFT};
    }
    return first;
}

static size_t add_calls(struct ccdtg_planner *planner, const struct ccdtg_calls *calls) {
    const size_t first = planner->entry_count;
    for (size_t i = 0; i < calls->count; i++) {
        add_entries(planner, calls->calls[i].routine, calls->calls[i].repeats);
    }
    return first;
}

static void set_next(struct ccdtg_entry *entry, size_t next) {
    entry->word &= ~((CCDTG_ENTRIES - 1) << CCDTG_ENTRY_NEXT_SHIFT);
    entry->word |= (uint32_t)next << CCDTG_ENTRY_NEXT_SHIFT;
}

static void set_branch(struct ccdtg_entry *entry, size_t next, size_t otherwise) {
    set_next(entry, next);
    entry->word |= CCDTG_ENTRY_BRANCH | (uint32_t)otherwise << CCDTG_ENTRY_OTHERWISE_SHIFT;
}

bool ccdtg_program_link(struct ccdtg_planner *planner, const struct ccdtg_program *program) {
    struct ccdtg_entry *const entries = planner->entries;
    const struct ccdtg_line rest = {
        .pixels = ccdtg_most(ccdtg_pixels_for(planner, CCDTG_POWER_UP_PS), planner->pad_pixels)};
    const struct ccdtg_routine service = store_service_line(planner);
    add_entries(planner, store_as_it_is(planner, &rest, 1), 1);
    add_entries(planner, service, 1);
    planner->settle_entry = add_entries(planner, program->settle, 1);
    const size_t lead_in = add_calls(planner, &program->lead_in);
    const size_t frame = add_calls(planner, &program->frame);
    const size_t gap = add_calls(planner, &program->gap);
    const size_t idle = add_entries(planner, program->idle, 1);
    if (planner->overlong) {
        return CCDTG_FAIL(
            planner->error,
            "readout.exposure: a line lasts at most 2^32 pixels; shorten the exposure "
            "or the sensor's gate and vertical times, or lower afe.pixel_rate");
    }
    if (planner->overfull) {
        return CCDTG_FAIL(
            planner->error,
            "readout: the program needs more than the core's %u steps or %u entries; bin fewer "
            "rows, or shorten the exposure",
            CCDTG_STEPS, CCDTG_ENTRIES);
    }
    set_branch(&entries[SERVICE_ENTRY], planner->settle_entry, SERVICE_ENTRY);
    set_branch(&entries[gap - 1], gap == idle ? frame : gap, idle);
    if (gap != idle) {
        set_next(&entries[idle - 1], frame);
    }
    set_branch(&entries[idle], lead_in, idle);
    entries[frame].word |= CCDTG_ENTRY_FRAME_START;

    struct ccdtg_plan *const plan = planner->plan;
    planner->settle_line_pixels = program->settle.pixels;
    plan->service_pixels = (uint64_t)service.pixels;
    plan->prelude_pixels = (uint64_t)(rest.pixels + service.pixels + program->idle.pixels +
                                      ccdtg_calls_pixels(&program->lead_in));
    plan->frame_pixels =
        (uint64_t)(ccdtg_calls_pixels(&program->frame) + ccdtg_calls_pixels(&program->gap));
    return true;
}
