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
static uint32_t store_steps(struct ccdtg_program *program, struct ccdtg_step *steps, size_t count) {
    steps[count - 1].outputs |= CCDTG_STEP_LINE_END;
    for (size_t first = 0; first + count <= program->step_count; first++) {
        if (same_steps(&program->steps[first], steps, count)) {
            return (uint32_t)first;
        }
    }
    if (program->step_count + count > CCDTG_STEPS) {
        program->overfull = true;
        return 0;
    }
    for (size_t i = 0; i < count; i++) {
        program->steps[program->step_count++] = steps[i];
    }
    return (uint32_t)(program->step_count - count);
}

static struct ccdtg_routine store_as_it_is(const struct ccdtg_line_basis *basis,
                                           struct ccdtg_program *program,
                                           const struct ccdtg_line *lines, size_t count) {
    struct ccdtg_step steps[CCDTG_STEPS];
    size_t step_count = 0;
    struct ccdtg_routine routine = {0};
    for (size_t i = 0; i < count; i++) {
        program->overfull |= !ccdtg_line_steps(basis, &lines[i], steps, &step_count);
        routine.pixels += lines[i].pixels;
        routine.keeps |= lines[i].role == CCDTG_LINE_KEPT;
    }
    assert(routine.pixels >= CCDTG_MIN_LINE_PIXELS);
    routine.step = step_count > 0 ? store_steps(program, steps, step_count) : 0;
    return routine;
}

struct ccdtg_routine ccdtg_program_store(const struct ccdtg_line_basis *basis,
                                         struct ccdtg_program *program, struct ccdtg_line *lines,
                                         size_t count) {
    for (size_t i = 0; i < count; i++) {
        basis->request->family->gate_line(basis, &lines[i]);
    }
    return store_as_it_is(basis, program, lines, count);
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
    return (struct ccdtg_planned_span){moved.first, ccdtg_span_pixels(moved)};
}

int64_t ccdtg_program_clamped_pixels(const struct ccdtg_line_basis *basis,
                                     const struct ccdtg_line *line) {
    if (basis->map->input.every_pixel) {
        return line->pixels;
    }
    const bool in_wait = line->wait != 0 && basis->map->clamp.first == CCDTG_LINE_START;
    return in_line(line, basis->map->clamp).count + (in_wait ? line->pixels - line->wait : 0);
}

void ccdtg_program_describe_line(const struct ccdtg_line_basis *basis,
                                 struct ccdtg_program *program, const struct ccdtg_line *line,
                                 struct ccdtg_routine routine) {
    const struct ccdtg_line_map *const map = basis->map;

    program->kept_clamp_pixels = ccdtg_program_clamped_pixels(basis, line);
    program->line = (struct ccdtg_planned_line){
        .pixels = (uint64_t)line->pixels,
        .shifting = in_line(line, (struct ccdtg_span){0, map->end}),
        .kept = in_line(line, map->kept),
        .overscan = in_line(line, map->overscan),
        .clamp = in_line(line, map->clamp),
        .black = in_line(line, map->black),
        .first_step = routine.step,
        .elements = in_line(line, (struct ccdtg_span){0, map->elements_end}),
        .lead_black = in_line(line, map->lead_black),
        .lit = in_line(line, map->lit),
        .trail_black = in_line(line, map->trail_black),
        .divider = program->divider,
    };
}

int64_t ccdtg_half_sclk_clocks(const struct ccdtg_request *request,
                               const struct ccdtg_pairing *pairing,
                               const struct ccdtg_pixel *pixel) {
    const struct ccdtg_wiring *const wiring = &request->scenario->board.wiring;
    ccdtg_ps delays_ps = wiring->sdo.delay_ps;
    for (unsigned pin = CCDTG_AFE_PIN_SELECT; pin <= CCDTG_AFE_PIN_SDI; pin++) {
        delays_ps += wiring->lanes[CCDTG_LANE_AFE + pin].delay_ps;
    }
    /* Half the datasheet's speed, and slow enough that a frame spans several pixel clocks. */
    const double half_ps = (double)(pairing->sclk_period_ps + delays_ps);
    const int64_t clocks = (int64_t)ceil(half_ps / (pixel->edges.slot_ps * CCDTG_SLOTS));
    const int64_t master_clocks = pixel->pixel_clocks / pixel->master_periods;
    return ccdtg_least(ccdtg_most(ccdtg_most(clocks, 4), master_clocks), 256);
}

/* The sensor's clocks run, and no gate opens. */
static struct ccdtg_routine store_service_line(const struct ccdtg_line_basis *basis,
                                               struct ccdtg_program *program,
                                               struct ccdtg_pulse_train shutter) {
    const int64_t bits =
        ccdtg_serial_layout(basis->request->family->family, basis->pairing->serial_order).bits;
    const int64_t frame_clocks =
        (bits + 8) * 2 * ccdtg_half_sclk_clocks(basis->request, basis->pairing, basis->pixel) + 32;
    const int64_t frame_pixels = frame_clocks / basis->pixel->pixel_clocks + basis->map->pad_pixels;
    const struct ccdtg_sensor_pins *const pins = &basis->request->sensor->pins;
    const uint32_t clocks = ccdtg_pixel_pins(pins);
    const int64_t lead = ccdtg_line_lead_pixels(basis, ~(clocks | pins->columns), clocks);
    struct ccdtg_line line = {.role = CCDTG_LINE_SERVICE, .pixels = 8 * frame_pixels + lead};
    const struct ccdtg_stretch *const stretch = basis->request->stretch;
    if (shutter.period != 0) {
        line.pixels += stretch != NULL && shutter.divided
                           ? stretch->more[1]
                           : shutter.period - 1 - (line.pixels - 1) % shutter.period;
        ccdtg_line_drive_train(&line, shutter);
    }
    /* H1, H2 and RG start and stop together, which their delays allow only inside the line. */
    const struct ccdtg_span running =
        ccdtg_sensor_has_reference(basis->request->sensor)
            ? (struct ccdtg_span){basis->map->pad_pixels + lead,
                                  line.pixels - basis->map->pad_pixels}
            : (struct ccdtg_span){CCDTG_LINE_START, CCDTG_LINE_END};
    ccdtg_line_drive_pins(basis, &line, clocks, running.first, running.end);
    ccdtg_line_set(&line, CCDTG_STEP_SERIAL, basis->map->pad_pixels, line.pixels - frame_pixels);
    return ccdtg_program_store(basis, program, &line, 1);
}

/* Each entry goes on to the one after it, until set_next() says otherwise. */
static size_t add_entries(struct ccdtg_program *program, struct ccdtg_routine routine,
                          int64_t repeats) {
    const size_t first = program->entry_count;
    for (; repeats > 0; repeats -= CCDTG_ENTRY_MAX_REPEATS) {
        if (program->entry_count == CCDTG_ENTRIES - 1) {
            program->overfull = true;
            break;
        }
        const uint32_t next = (uint32_t)program->entry_count + 1;
        program->entries[program->entry_count++] = (struct ccdtg_entry){
            (uint64_t)ccdtg_least(repeats, CCDTG_ENTRY_MAX_REPEATS),
            routine.step << CCDTG_ENTRY_STEP_SHIFT | next << CCDTG_ENTRY_NEXT_SHIFT};
    }
    return first;
}

static size_t add_calls(const struct ccdtg_line_basis *basis, struct ccdtg_program *program,
                        const struct ccdtg_calls *calls) {
    const size_t first = program->entry_count;
    for (const struct ccdtg_call *call = calls->calls; call < calls->calls + calls->count; call++) {
        const bool waits = call->routine.keeps && ccdtg_scenario_is_paced(basis->request->scenario);
        for (size_t i = add_entries(program, call->routine, call->repeats);
             waits && i < program->entry_count; i++) {
            program->entries[i].word |= CCDTG_ENTRY_WAIT;
        }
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

bool ccdtg_program_link(const struct ccdtg_line_basis *basis, struct ccdtg_program *program,
                        const struct ccdtg_outline *outline) {
    struct ccdtg_entry *const entries = program->entries;
    const struct ccdtg_line rest = {
        .pixels =
            ccdtg_most(ccdtg_pixels_for(basis->pixel, CCDTG_POWER_UP_PS), basis->map->pad_pixels)};
    const struct ccdtg_routine service = store_service_line(basis, program, outline->shutter);
    add_entries(program, store_as_it_is(basis, program, &rest, 1), 1);
    add_entries(program, service, 1);
    program->settle_entry = add_entries(program, outline->settle, 1);
    const size_t lead_in = add_calls(basis, program, &outline->lead_in);
    const size_t frame = add_calls(basis, program, &outline->frame);
    const size_t gap = add_calls(basis, program, &outline->gap);
    const size_t idle = add_entries(program, outline->idle, 1);
    if (program->overfull) {
        return CCDTG_FAIL(
            basis->request->error,
            "readout: the program needs more than the core's %u steps or %u entries; bin fewer "
            "rows, or shorten the exposure or the sensor's gate and vertical times",
            CCDTG_STEPS, CCDTG_ENTRIES);
    }
    set_branch(&entries[SERVICE_ENTRY], program->settle_entry, SERVICE_ENTRY);
    set_branch(&entries[gap - 1], gap == idle ? frame : gap, idle);
    if (gap != idle) {
        set_next(&entries[idle - 1], frame);
    }
    set_branch(&entries[idle], lead_in, idle);
    entries[frame].word |= CCDTG_ENTRY_FRAME_START;

    program->frame_end = gap;
    program->settle_line_pixels = outline->settle.pixels;
    program->service_pixels = (uint64_t)service.pixels;
    program->lead_in_pixels = (uint64_t)ccdtg_calls_pixels(&outline->lead_in);
    program->prelude_pixels =
        (uint64_t)(rest.pixels + service.pixels + outline->idle.pixels) + program->lead_in_pixels;
    program->frame_pixels =
        (uint64_t)(ccdtg_calls_pixels(&outline->frame) + ccdtg_calls_pixels(&outline->gap));
    return true;
}
