/* The lines and the frame program of an interline or a full-frame CCD. */
#include "plan/pixel.h"
#include "plan/program.h"

#include <assert.h>
#include <math.h>

enum { DEFAULT_EXPOSURE_LINES = 32, MAX_BIN_ROWS = 16 };

struct area {
    const struct ccdtg_line_basis *basis;
    struct ccdtg_program *program;
    int64_t stretch; /* pixels to one of the sensor's v_clocks */
    struct ccdtg_routine unkept;
    struct ccdtg_routine kept;
    struct ccdtg_routine dump;
    struct ccdtg_routine clean; /* empties the horizontal register after a dump */
    struct ccdtg_routine gates[2];
    int64_t gate_falls[2]; /* the pixel of that line at which the exposure ends */
    struct ccdtg_routine shutter;
};

/* Slows the vertical cycle by a whole factor, until its closest edges keep their overlap. */
static int64_t vertical_stretch(const struct ccdtg_line_basis *basis) {
    const struct ccdtg_sensor_spec *const sensor = basis->request->sensor;
    const struct ccdtg_wire *const wires =
        &basis->request->scenario->board.wiring.lanes[CCDTG_LANE_V1];
    int64_t closest = sensor->v_clocks;
    int64_t uneven = 0; /* delays are made up for in whole pixels only */
    for (uint32_t a = 0; a < 2 * ccdtg_sensor_v_pulses(sensor); a++) {
        for (uint32_t b = 0; b < 2 * ccdtg_sensor_v_pulses(sensor); b++) {
            const int64_t apart =
                (int64_t)sensor->v_toggles[a / 2][a % 2] - sensor->v_toggles[b / 2][b % 2];
            closest = ccdtg_least(
                closest, apart > 0 ? apart : apart + ccdtg_most(sensor->v_clocks, 1 - apart));
        }
        uneven |= wires[ccdtg_sensor_v_phase(sensor, a / 2)].delay_ps != wires[0].delay_ps;
    }
    const int64_t needed = ccdtg_pixels_for(basis->pixel, sensor->v_overlap_ps + 1) + uneven;
    return ccdtg_most((needed + closest - 1) / ccdtg_most(closest, 1), 1);
}

/* Adds a vertical cycle at the line's end. The edges after V1's first wait `pause` pixels. */
static void add_cycle(const struct area *area, struct ccdtg_line *line, int64_t pause) {
    const struct ccdtg_sensor_spec *const sensor = area->basis->request->sensor;
    for (uint32_t pulse = 0; pulse < ccdtg_sensor_v_pulses(sensor); pulse++) {
        int64_t at[2];
        for (size_t i = 0; i < 2; i++) {
            const uint32_t toggle = sensor->v_toggles[pulse][i];
            at[i] = line->pixels + toggle * area->stretch +
                    (toggle > sensor->v_toggles[0][0] ? pause : 0);
        }
        ccdtg_line_drive(area->basis, line, CCDTG_LANE_V1 + ccdtg_sensor_v_phase(sensor, pulse),
                         at[0], at[1]);
    }
    line->pixels += sensor->v_clocks * area->stretch + pause;
}

static struct ccdtg_line begin_line(const struct area *area, enum ccdtg_line_role role) {
    struct ccdtg_line line = {.role = role, .pixels = area->basis->map->pad_pixels};
    ccdtg_line_drive(area->basis, &line, CCDTG_LANE_RG, CCDTG_LINE_START, CCDTG_LINE_END);
    ccdtg_line_drive(area->basis, &line, CCDTG_LANE_CP, CCDTG_LINE_START, CCDTG_LINE_END);
    return line;
}

static struct ccdtg_routine end_line(const struct area *area, struct ccdtg_line *line) {
    line->pixels += area->basis->map->pad_pixels;
    return ccdtg_program_store(area->basis, area->program, line, 1);
}

static struct ccdtg_line row_line(const struct area *area, enum ccdtg_line_role role,
                                  uint32_t rows) {
    const struct ccdtg_line_basis *const basis = area->basis;
    struct ccdtg_line line = begin_line(area, role);
    for (uint32_t row = 0; row < rows; row++) {
        add_cycle(area, &line, 0);
    }
    const int64_t hold =
        rows > 0 ? ccdtg_pixels_for(basis->pixel, basis->request->sensor->v_hold_ps) : 0;
    line.element_0 =
        ccdtg_most(line.pixels + hold + 2, basis->map->least_blank_pixels + basis->map->pad_pixels);
    line.element_0 = ccdtg_most(line.element_0, basis->request->sensor->min_line_clocks -
                                                    basis->map->end - basis->map->pad_pixels);
    line.pixels = line.element_0 + basis->map->end;
    ccdtg_line_read_out(basis, &line);
    return line;
}

static struct ccdtg_routine store_row_line(const struct area *area, enum ccdtg_line_role role,
                                           uint32_t rows) {
    struct ccdtg_line line = row_line(area, role, rows);
    return end_line(area, &line);
}

/* The second field's gate opens in the middle of a vertical cycle, which then moves one row. */
static struct ccdtg_routine store_gate_line(struct area *area, uint32_t field, bool strobe) {
    const struct ccdtg_line_basis *const basis = area->basis;
    const struct ccdtg_sensor_spec *const sensor = basis->request->sensor;
    struct ccdtg_line line = begin_line(area, CCDTG_LINE_BLANK);
    const int64_t setup = ccdtg_pixels_for(basis->pixel, sensor->gate_setup_ps) + 2;
    const int64_t width = ccdtg_gate_pixels(basis->request, basis->pixel);
    const int64_t whole = setup + width + ccdtg_pixels_for(basis->pixel, sensor->gate_hold_ps) + 2;
    const int64_t rise =
        line.pixels + setup + (field == 0 ? 0 : sensor->v_toggles[0][0] * area->stretch);
    ccdtg_line_drive(basis, &line, CCDTG_LANE_GATE, rise, rise + width);
    area->gate_falls[field] = rise + width;
    if (strobe) {
        ccdtg_line_drive(basis, &line, CCDTG_LANE_STROBE, CCDTG_LINE_START, rise + width);
    }
    if (field == 0) {
        line.pixels += whole;
    } else {
        add_cycle(area, &line, whole);
    }
    return end_line(area, &line);
}

/* The exposure begins pad_pixels before this line ends. */
static struct ccdtg_routine store_shutter_line(const struct area *area) {
    const struct ccdtg_line_basis *const basis = area->basis;
    const struct ccdtg_sensor_spec *const sensor = basis->request->sensor;
    struct ccdtg_line line = begin_line(area, CCDTG_LINE_BLANK);
    const int64_t width = ccdtg_most(ccdtg_pixels_for(basis->pixel, sensor->shutter_width_ps) + 1,
                                     (int64_t)sensor->sub_toggles[1] - sensor->sub_toggles[0]);
    const uint32_t asked = basis->request->scenario->readout.clear_pulses;
    const int64_t pulses =
        asked != 0 ? asked : ccdtg_least(ccdtg_most(sensor->lag_pulses, 1), CCDTG_MAX_CLEAR_PULSES);
    for (int64_t pulse = 0; pulse < pulses; pulse++) {
        line.pixels += pulse > 0 ? width : 0;
        ccdtg_line_drive(basis, &line, CCDTG_LANE_SUB, line.pixels, line.pixels + width);
        line.pixels += width;
    }
    if (basis->request->scenario->readout.strobe) {
        ccdtg_line_drive(basis, &line, CCDTG_LANE_STROBE, line.pixels, CCDTG_LINE_END);
    }
    return end_line(area, &line);
}

static void add_strobe(const struct area *area, struct ccdtg_line *line) {
    if (area->basis->request->scenario->readout.strobe) {
        ccdtg_line_drive(area->basis, line, CCDTG_LANE_STROBE, CCDTG_LINE_START, CCDTG_LINE_END);
    }
}

/* Lets exactly this many pixels pass: none, or a line's least and more. Whole lines keep the
 * registers empty and the black loop running, though a full-frame sensor's rows stand still. */
static void add_wait(const struct area *area, struct ccdtg_calls *calls, int64_t pixels) {
    const bool rows_move = area->basis->request->sensor->kind != CCDTG_SENSOR_FULL_FRAME;
    struct ccdtg_line line = row_line(area, CCDTG_LINE_UNKEPT, rows_move ? 1 : 0);
    /* A very long wait takes longer lines, so that one entry can count them. */
    if (pixels / CCDTG_ENTRY_MAX_REPEATS > line.pixels) {
        line.wait = line.pixels;
        line.pixels = pixels / CCDTG_ENTRY_MAX_REPEATS;
    }
    const int64_t line_pixels = line.pixels + area->basis->map->pad_pixels;
    int64_t lines = pixels / line_pixels;
    if (lines > 0 && pixels - lines * line_pixels < CCDTG_MIN_LINE_PIXELS) {
        lines--;
    }
    if (lines > 0) {
        add_strobe(area, &line);
        ccdtg_calls_add(calls, end_line(area, &line), lines);
    }
    if (pixels > 0) {
        line = begin_line(area, CCDTG_LINE_BLANK);
        line.pixels = pixels - lines * line_pixels;
        add_strobe(area, &line);
        ccdtg_calls_add(calls, ccdtg_program_store(area->basis, area->program, &line, 1), 1);
    }
}

/* Rows that are not kept go out as lines where they are few, and in a fast dump otherwise. */
static void skip_rows(const struct area *area, struct ccdtg_calls *calls, int64_t rows, bool fast) {
    ccdtg_calls_add(calls, fast ? area->dump : area->unkept, rows);
    ccdtg_calls_add(calls, area->clean, fast ? 1 : 0);
}

static int64_t field_rows(const struct ccdtg_sensor_spec *sensor, uint32_t rows, uint32_t field) {
    return (rows + sensor->fields - 1 - field) / sensor->fields;
}

/* What follows a field's gate line. */
static struct ccdtg_calls field_readout(const struct area *area, uint32_t field) {
    const struct ccdtg_line_basis *const basis = area->basis;
    const struct ccdtg_sensor_spec *const sensor = basis->request->sensor;
    const struct ccdtg_planned_frame *const frame = &basis->pairing->frame;
    const int64_t above = frame->y0 / sensor->fields;
    const int64_t kept = field_rows(sensor, frame->height, field);
    const int64_t below = field_rows(sensor, sensor->height, field) - above - kept * frame->bin_y;
    struct ccdtg_calls calls = {0};
    skip_rows(area, &calls, above + sensor->dummy_rows + sensor->lead_black_rows - field,
              above > 0 || field > 0);
    ccdtg_calls_add(&calls, area->kept, kept);
    skip_rows(area, &calls, below + sensor->trail_black_rows, below > 0);
    const int64_t uncounted =
        (basis->pairing->line_period - frame->stream_rows % basis->pairing->line_period) %
        basis->pairing->line_period;
    if (field + 1 == sensor->fields && uncounted > 0) {
        ccdtg_calls_add(&calls, store_row_line(area, CCDTG_LINE_COUNTED, 1), uncounted);
    }
    return calls;
}

/* Appends the readout, with the shutter line as early as leaves at most `pixels` after it.
 * Returns how many of them are still to be waited. */
static int64_t add_shuttered(const struct area *area, struct ccdtg_calls *calls,
                             const struct ccdtg_calls *readout, int64_t pixels) {
    /* A wait cannot be shorter than a line's least. */
    const int64_t overlap = pixels - CCDTG_MIN_LINE_PIXELS;
    int64_t after = ccdtg_calls_pixels(readout);
    bool placed = false;
    for (size_t i = 0; i < readout->count; i++) {
        const struct ccdtg_call call = readout->calls[i];
        const int64_t needed =
            (ccdtg_most(after - overlap, 0) + call.routine.pixels - 1) / call.routine.pixels;
        const int64_t before = placed ? 0 : ccdtg_least(needed, call.repeats);
        ccdtg_calls_add(calls, call.routine, before);
        after -= before * call.routine.pixels;
        if (!placed && before < call.repeats) {
            ccdtg_calls_add(calls, area->shutter, 1);
            placed = true;
        }
        ccdtg_calls_add(calls, call.routine, call.repeats - before);
    }
    ccdtg_calls_add(calls, area->shutter, placed ? 0 : 1);
    return pixels - after;
}

static void add_flush(const struct area *area, struct ccdtg_calls *calls) {
    const struct ccdtg_sensor_spec *const sensor = area->basis->request->sensor;
    const int64_t rows = field_rows(sensor, sensor->height, 0) + sensor->dummy_rows +
                         sensor->lead_black_rows + sensor->trail_black_rows;
    skip_rows(area, calls, rows, true);
}

static bool choose_exposure(const struct area *area, int64_t least, int64_t usual,
                            int64_t *pixels) {
    const struct ccdtg_line_basis *const basis = area->basis;
    const ccdtg_ps asked_ps = basis->request->scenario->readout.exposure_ps;
    least =
        ccdtg_most(least, ccdtg_pixels_for(basis->pixel, basis->request->sensor->min_exposure_ps));
    *pixels = asked_ps != 0 ? llround((double)asked_ps / ccdtg_pixel_ps(basis->pixel))
                            : ccdtg_most(usual, least);
    area->program->exposure_ps = llround((double)*pixels * ccdtg_pixel_ps(basis->pixel));
    return *pixels >= least || CCDTG_FAIL(basis->request->error,
                                          "readout.exposure: this sensor and readout expose for at "
                                          "least %.3f us; ask for that or more",
                                          (double)least * ccdtg_pixel_ps(basis->pixel) / 1e6);
}

static void add_all(struct ccdtg_calls *calls, const struct ccdtg_calls *more) {
    for (size_t i = 0; i < more->count; i++) {
        ccdtg_calls_add(calls, more->calls[i].routine, more->calls[i].repeats);
    }
}

static bool expose_by_shutter(struct area *area, struct ccdtg_outline *outline) {
    const struct ccdtg_line_basis *const basis = area->basis;
    const uint32_t fields = basis->request->sensor->fields;
    int64_t exposure = 0;
    if (!choose_exposure(
            area, basis->map->pad_pixels + area->gate_falls[fields - 1] + CCDTG_MIN_LINE_PIXELS,
            DEFAULT_EXPOSURE_LINES * area->unkept.pixels, &exposure)) {
        return false;
    }
    area->shutter = store_shutter_line(area);
    for (uint32_t field = 0; field < fields; field++) {
        const uint32_t next = (field + 1) % fields;
        const struct ccdtg_calls readout = field_readout(area, field);
        ccdtg_calls_add(&outline->frame, area->gates[field], 1);
        struct ccdtg_calls *const after = next == 0 ? &outline->gap : &outline->frame;
        int64_t wait = exposure - basis->map->pad_pixels - area->gate_falls[next];
        if (basis->request->scenario->readout.strobe) {
            /* A flash must fire neither during readout nor before a next frame is asked for. */
            add_all(&outline->frame, &readout);
            ccdtg_calls_add(after, area->shutter, 1);
        } else {
            wait = add_shuttered(area, &outline->frame, &readout, wait);
        }
        add_wait(area, after, wait);
    }
    if (basis->request->scenario->readout.flush) {
        add_flush(area, &outline->lead_in);
        ccdtg_calls_add(&outline->lead_in, area->shutter, 1);
        add_wait(area, &outline->lead_in, exposure - basis->map->pad_pixels - area->gate_falls[0]);
    }
    return true;
}

/* With no shutter the exposure runs from gate to gate. */
static bool expose_by_gate(struct area *area, struct ccdtg_outline *outline) {
    const struct ccdtg_calls readout = field_readout(area, 0);
    ccdtg_calls_add(&outline->frame, area->gates[0], 1);
    add_all(&outline->frame, &readout);
    if (area->basis->request->scenario->readout.flush) {
        ccdtg_calls_add(&outline->lead_in, store_gate_line(area, 0, false), 1);
        add_flush(area, &outline->lead_in);
    }
    const int64_t frame = ccdtg_calls_pixels(&outline->frame);
    const int64_t lead_in = ccdtg_calls_pixels(&outline->lead_in);
    int64_t exposure = 0;
    if (!choose_exposure(area, ccdtg_most(frame, lead_in) + CCDTG_MIN_LINE_PIXELS, 0, &exposure)) {
        return false;
    }
    add_wait(area, &outline->gap, exposure - frame);
    add_wait(area, &outline->lead_in, lead_in > 0 ? exposure - lead_in : 0);
    return true;
}

static struct ccdtg_routine store_pause(const struct area *area, ccdtg_ps pause_ps) {
    struct ccdtg_line line = begin_line(area, CCDTG_LINE_BLANK);
    line.pixels += ccdtg_pixels_for(area->basis->pixel, pause_ps);
    return end_line(area, &line);
}

/* The strobe pin holds the mechanical shutter open, by default for as long as a readout takes. */
static bool expose_full_frame(const struct area *area, struct ccdtg_outline *outline) {
    const struct ccdtg_request *const request = area->basis->request;
    if (!request->scenario->readout.strobe) {
        return CCDTG_FAIL(request->error,
                          "readout.strobe: that pin opens a full-frame sensor's shutter; remove "
                          "the key, and for a dark frame set scene.pattern = dark");
    }
    const struct ccdtg_calls readout = field_readout(area, 0);
    const int64_t least =
        ccdtg_most(CCDTG_MIN_LINE_PIXELS, ccdtg_gate_pixels(request, area->basis->pixel));
    int64_t exposure = 0;
    if (!choose_exposure(area, least, request->sensor->height * area->unkept.pixels, &exposure)) {
        return false;
    }
    ccdtg_calls_add(&outline->frame, store_pause(area, request->sensor->gate_hold_ps), 1);
    add_all(&outline->frame, &readout);
    ccdtg_calls_add(&outline->gap, store_pause(area, request->sensor->gate_setup_ps), 1);
    add_wait(area, &outline->gap, exposure);
    if (request->scenario->readout.flush) {
        add_flush(area, &outline->lead_in);
    }
    add_all(&outline->lead_in, &outline->gap);
    return true;
}

bool ccdtg_plan_area_program(const struct ccdtg_line_basis *basis, struct ccdtg_program *program) {
    const struct ccdtg_sensor_spec *const sensor = basis->request->sensor;
    assert(sensor->fields > 0);
    if (sensor->fields > 1 &&
        (!sensor->has_shutter || sensor->dummy_rows + sensor->lead_black_rows == 0)) {
        return CCDTG_FAIL(
            basis->request->error,
            "sensor.fields: two fields need a shutter, to expose both alike, and a dummy "
            "or black row ahead of each; set sensor.has_shutter and sensor.dummy_rows");
    }
    if (basis->pairing->frame.bin_y > MAX_BIN_ROWS) {
        return CCDTG_FAIL(
            basis->request->error,
            "readout.bin_y: the core's step memory holds at most %d rows a bin; use fewer",
            MAX_BIN_ROWS);
    }
    struct area area = {.basis = basis, .program = program, .stretch = vertical_stretch(basis)};
    struct ccdtg_line line = row_line(&area, CCDTG_LINE_KEPT, basis->pairing->frame.bin_y);
    area.kept = end_line(&area, &line);
    ccdtg_program_describe_line(basis, program, &line, area.kept);
    line = row_line(&area, CCDTG_LINE_UNKEPT, 1);
    area.unkept = end_line(&area, &line);
    program->settle_clamp_pixels = ccdtg_program_clamped_pixels(basis, &line);
    line = begin_line(&area, CCDTG_LINE_BLANK);
    add_cycle(&area, &line, 0);
    area.dump = end_line(&area, &line);
    area.clean = store_row_line(&area, CCDTG_LINE_JUNK, 0);
    struct ccdtg_outline outline = {.settle = area.unkept, .idle = area.unkept};
    if (sensor->kind == CCDTG_SENSOR_FULL_FRAME) {
        return expose_full_frame(&area, &outline) && ccdtg_program_link(basis, program, &outline);
    }
    for (uint32_t field = 0; field < sensor->fields; field++) {
        area.gates[field] = store_gate_line(&area, field, basis->request->scenario->readout.strobe);
    }
    return (sensor->has_shutter ? expose_by_shutter(&area, &outline)
                                : expose_by_gate(&area, &outline)) &&
           ccdtg_program_link(basis, program, &outline);
}
