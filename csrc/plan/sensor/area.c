/* The frame program of an area CCD: interline, full-frame or frame-transfer. */
#include "plan/sensor/area_lines.h"

#include <assert.h>
#include <math.h>

enum { DEFAULT_EXPOSURE_LINES = 32, MAX_BIN_ROWS = 16 };

/* Above this share of the exposure, the light that rows gather on their way out gets a note. */
#define NOTABLE_SMEAR 0.01
#define USUAL_AMP_SETTLE_PS CCDTG_MS(1)

struct frame {
    struct ccdtg_area area;
    const struct ccdtg_readout *readout;
    /* No exposure may overlap a readout, which takes as long as the link likes or needs the
     * amplifier, or if the driver is to change it. */
    bool apart;
    struct ccdtg_routine unkept;
    struct ccdtg_routine kept;
    struct ccdtg_routine dump;
    struct ccdtg_routine clean; /* empties the horizontal register after a dump */
    struct ccdtg_routine flush; /* a dump that moves the image as well as its store */
    struct ccdtg_routine transfers[2];
    int64_t transfer_ends[2]; /* the pixel of that line at which the exposure ends */
    struct ccdtg_call drain;
    int64_t drain_end; /* the pixel of that call at which the exposure begins */
    struct ccdtg_outline outline;
};

static struct ccdtg_routine store_row_line(const struct frame *frame, enum ccdtg_line_role role,
                                           uint32_t rows, uint32_t pins) {
    return ccdtg_area_store(&frame->area, ccdtg_area_row_line(&frame->area, role, rows, pins));
}

/* Drives the pins that are high during the exposure. */
static void mark_exposure(const struct frame *frame, struct ccdtg_line *line, int64_t first,
                          int64_t end) {
    const struct ccdtg_line_basis *const basis = frame->area.basis;
    if (frame->readout->strobe && !ccdtg_scenario_is_dark(basis->request->scenario)) {
        ccdtg_line_drive(basis, line, CCDTG_LANE_STROBE, first, end);
    }
    if (frame->readout->amp_off) {
        ccdtg_line_drive(basis, line, ccdtg_sensor_amp_off_lane(frame->area.sensor), first, end);
    }
}

static struct ccdtg_routine store_transfer_line(struct frame *frame, uint32_t field, bool lit) {
    struct ccdtg_line line =
        ccdtg_area_transfer_line(&frame->area, field, &frame->transfer_ends[field]);
    if (lit) {
        mark_exposure(frame, &line, CCDTG_LINE_START, frame->transfer_ends[field]);
    }
    return ccdtg_area_store(&frame->area, line);
}

/* Lets exactly this many pixels pass: none, or a line's least and more. Whole lines keep the
 * registers empty and the OB clamp running, though rows that gather light stand still, and so
 * does a register that a limit holds away from the shutter. With the amplifier off there is no
 * black to read. */
static void add_wait(const struct frame *frame, struct ccdtg_calls *calls, int64_t pixels) {
    const struct ccdtg_area *const area = &frame->area;
    struct ccdtg_line line =
        ccdtg_area_row_line(area, frame->readout->amp_off ? CCDTG_LINE_JUNK : CCDTG_LINE_UNKEPT,
                            ccdtg_sensor_has_lit_rows(area->sensor) ? 0 : 1, area->read_pins);
    const uint32_t clocks = ccdtg_pixel_pins(&area->sensor->pins);
    const bool quiet = ccdtg_area_limits_link(area, area->sensor->pins.shutter, clocks);
    const struct ccdtg_stretch *const stretch = area->basis->request->stretch;
    /* A very long wait takes longer lines, so that one entry can count them. */
    if (stretch != NULL) {
        line = quiet ? ccdtg_area_blank_line(area) : line;
        line.wait = quiet ? 0 : line.pixels;
        line.pixels += 1 + stretch->more[1];
    } else if (pixels / CCDTG_ENTRY_MAX_REPEATS > line.pixels) {
        line.wait = line.pixels;
        line.pixels = pixels / CCDTG_ENTRY_MAX_REPEATS;
    }
    const int64_t line_pixels = line.pixels + area->basis->map->pad_pixels;
    int64_t lines = quiet ? 0 : pixels / line_pixels;
    if (lines > 0 && pixels - lines * line_pixels < CCDTG_MIN_LINE_PIXELS) {
        lines--;
    }
    int64_t blank = pixels - lines * line_pixels;
    if (stretch != NULL && pixels > 0) {
        area->program->wait_line_pixels = line_pixels - stretch->more[1];
        lines = stretch->wait_lines ? 1 + stretch->more[0] : 0;
        blank = pixels - (stretch->wait_lines ? area->program->wait_line_pixels : 0);
    }
    if (lines > 0) {
        mark_exposure(frame, &line, CCDTG_LINE_START, CCDTG_LINE_END);
        ccdtg_calls_add(calls, ccdtg_area_store(area, line), lines);
    }
    if (pixels > 0) {
        line = ccdtg_area_blank_line(area);
        line.pixels = blank;
        mark_exposure(frame, &line, CCDTG_LINE_START, CCDTG_LINE_END);
        ccdtg_calls_add(calls, ccdtg_program_store(area->basis, area->program, &line, 1), 1);
    }
}

static void add_dump(const struct frame *frame, struct ccdtg_calls *calls,
                     struct ccdtg_routine dump, int64_t rows) {
    ccdtg_calls_add(calls, dump, rows);
    ccdtg_calls_add(calls, frame->clean, 1);
}

/* Rows that are not kept go out as lines where they are few, and in a fast dump otherwise. */
static void skip_rows(const struct frame *frame, struct ccdtg_calls *calls, int64_t rows,
                      bool fast) {
    if (fast) {
        add_dump(frame, calls, frame->dump, rows);
    } else {
        ccdtg_calls_add(calls, frame->unkept, rows);
    }
}

static void add_flush(const struct frame *frame, struct ccdtg_calls *calls) {
    const struct ccdtg_sensor_spec *const sensor = frame->area.sensor;
    add_dump(frame, calls, frame->flush,
             (int64_t)ccdtg_sensor_image_rows(sensor) + ccdtg_sensor_store_rows(sensor) +
                 sensor->row_cycle.latency);
}

static int64_t field_rows(const struct ccdtg_sensor_spec *sensor, uint32_t rows, uint32_t field) {
    return (rows + sensor->fields - 1 - field) / sensor->fields;
}

/* What follows a field's transfer. */
static struct ccdtg_calls field_readout(const struct frame *frame, uint32_t field) {
    const struct ccdtg_sensor_spec *const sensor = frame->area.sensor;
    const struct ccdtg_pairing *const pairing = frame->area.basis->pairing;
    assert(sensor->fields > 0);
    const int64_t above = pairing->frame.y0 / sensor->fields;
    const int64_t kept = field_rows(sensor, ccdtg_frame_active_height(&pairing->frame), field);
    const int64_t below =
        field_rows(sensor, sensor->height, field) - above - kept * pairing->frame.bin_y;
    struct ccdtg_calls calls = {0};
    if (frame->readout->amp_off) {
        const ccdtg_ps asked_ps = frame->readout->amp_settle_ps;
        const int64_t settling = ccdtg_pixels_for(frame->area.basis->pixel,
                                                  asked_ps != 0 ? asked_ps : USUAL_AMP_SETTLE_PS);
        ccdtg_calls_add(&calls, frame->clean, settling / frame->clean.pixels + 1);
    }
    skip_rows(frame, &calls,
              above + sensor->dummy_rows + sensor->lead_black_rows + sensor->row_cycle.latency -
                  ccdtg_area_transfer_moves_row(&frame->area, field),
              above > 0 || field > 0);
    ccdtg_calls_add(&calls, frame->kept, kept);
    skip_rows(frame, &calls, below + sensor->trail_black_rows, below > 0);
    ccdtg_calls_add(&calls, frame->kept, field_rows(sensor, pairing->frame.height, field) - kept);
    const int64_t uncounted =
        (pairing->line_period - pairing->frame.stream_rows % pairing->line_period) %
        pairing->line_period;
    if (field + 1 == sensor->fields && uncounted > 0) {
        ccdtg_calls_add(&calls, store_row_line(frame, CCDTG_LINE_COUNTED, 1, frame->area.read_pins),
                        uncounted);
    }
    return calls;
}

static void add_all(struct ccdtg_calls *calls, const struct ccdtg_calls *more) {
    for (size_t i = 0; i < more->count; i++) {
        ccdtg_calls_add(calls, more->calls[i].routine, more->calls[i].repeats);
    }
}

static bool drains_in_cycle(const struct frame *frame) {
    return (ccdtg_cycle_pins(&frame->area.sensor->row_cycle) & frame->area.sensor->pins.drain) != 0;
}

/* Begins an exposure outside any readout. */
static void store_drain(struct frame *frame) {
    const struct ccdtg_area *const area = &frame->area;
    const uint32_t asked = frame->readout->clear_pulses;
    const int64_t pulses =
        asked != 0 ? asked
                   : ccdtg_least(ccdtg_most(area->sensor->lag_pulses, 1), CCDTG_MAX_CLEAR_PULSES);
    struct ccdtg_line line = drains_in_cycle(frame) ? ccdtg_area_dump_line(area, UINT32_MAX)
                                                    : ccdtg_area_drain_line(area, pulses);
    frame->drain_end = drains_in_cycle(frame) ? ccdtg_area_drain_end(area) : line.pixels;
    mark_exposure(frame, &line, frame->drain_end, CCDTG_LINE_END);
    frame->drain =
        (struct ccdtg_call){ccdtg_area_store(area, line), drains_in_cycle(frame) ? pulses : 1};
}

/* Adds it, and returns the pixels of the exposure that have then gone by. */
static int64_t add_drain(const struct frame *frame, struct ccdtg_calls *calls) {
    ccdtg_calls_add(calls, frame->drain.routine, frame->drain.repeats);
    return frame->drain.routine.pixels - frame->drain_end;
}

/* Appends the readout, with the drain's pulse as early as leaves at most `pixels` after it, and
 * returns the pixels that do follow it. A drain that has a place in the row's cycle pulses in one
 * of the readout's own lines. */
static int64_t add_drained_readout(const struct frame *frame, struct ccdtg_calls *calls,
                                   const struct ccdtg_calls *readout, int64_t pixels) {
    const bool in_cycle = drains_in_cycle(frame);
    const int64_t lead = (in_cycle ? 0 : frame->drain.routine.pixels) - frame->drain_end;
    int64_t after = ccdtg_calls_pixels(readout) + lead;
    bool placed = false;
    for (size_t i = 0; i < readout->count; i++) {
        const struct ccdtg_call call = readout->calls[i];
        const bool kept = call.routine.step == frame->kept.step;
        const bool can = !in_cycle || (frame->drain.repeats == 1 &&
                                       (kept || call.routine.step == frame->unkept.step));
        const int64_t needed =
            (ccdtg_most(after - pixels, 0) + call.routine.pixels - 1) / call.routine.pixels;
        int64_t done = placed ? 0 : can ? ccdtg_least(needed, call.repeats) : call.repeats;
        ccdtg_calls_add(calls, call.routine, done);
        after -= done * call.routine.pixels;
        if (!placed && done < call.repeats) {
            const uint32_t rows = kept ? frame->area.basis->pairing->frame.bin_y : 1;
            ccdtg_calls_add(calls,
                            in_cycle
                                ? store_row_line(frame, kept ? CCDTG_LINE_KEPT : CCDTG_LINE_UNKEPT,
                                                 rows, UINT32_MAX)
                                : frame->drain.routine,
                            1);
            after -= in_cycle ? (rows - 1) * frame->area.times.length : 0;
            done += in_cycle ? 1 : 0;
            placed = true;
        }
        ccdtg_calls_add(calls, call.routine, call.repeats - done);
    }
    return placed ? after : add_drain(frame, calls);
}

static bool choose_exposure(const struct frame *frame, int64_t least, int64_t usual,
                            int64_t *pixels) {
    const struct ccdtg_line_basis *const basis = frame->area.basis;
    const ccdtg_ps asked_ps = frame->readout->exposure_ps;
    least =
        ccdtg_most(least, ccdtg_pixels_for(basis->pixel, basis->request->sensor->min_exposure_ps));
    *pixels = frame->readout->frame == CCDTG_FRAME_BIAS ? least
              : asked_ps != 0 ? llround((double)asked_ps / ccdtg_pixel_ps(basis->pixel))
                              : ccdtg_most(usual, least);
    frame->area.program->exposure_ps = llround((double)*pixels * ccdtg_pixel_ps(basis->pixel));
    return *pixels >= least || CCDTG_FAIL(basis->request->error,
                                          "readout.exposure: this sensor and readout expose for at "
                                          "least %.3f us; ask for that or more",
                                          (double)least * ccdtg_pixel_ps(basis->pixel) / 1e6);
}

static bool expose_by_drain(struct frame *frame) {
    struct ccdtg_outline *const outline = &frame->outline;
    const uint32_t fields = frame->area.sensor->fields;
    int64_t exposure = 0;
    store_drain(frame);
    if (!choose_exposure(frame,
                         frame->drain.routine.pixels - frame->drain_end +
                             frame->transfer_ends[fields - 1] + CCDTG_MIN_LINE_PIXELS,
                         DEFAULT_EXPOSURE_LINES * frame->unkept.pixels, &exposure)) {
        return false;
    }
    for (uint32_t field = 0; field < fields; field++) {
        const uint32_t next = (field + 1) % fields;
        const struct ccdtg_calls readout = field_readout(frame, field);
        ccdtg_calls_add(&outline->frame, frame->transfers[field], 1);
        struct ccdtg_calls *const after = next == 0 ? &outline->gap : &outline->frame;
        int64_t wait = exposure - frame->transfer_ends[next];
        if (frame->readout->strobe || frame->apart) {
            /* A flash must fire neither during readout nor before a next frame is asked for. */
            add_all(&outline->frame, &readout);
            wait -= add_drain(frame, after);
        } else {
            /* A wait cannot be shorter than a line's least. */
            wait -=
                add_drained_readout(frame, &outline->frame, &readout, wait - CCDTG_MIN_LINE_PIXELS);
        }
        add_wait(frame, after, wait);
    }
    if (frame->readout->flush) {
        add_flush(frame, &outline->lead_in);
        const int64_t gone = add_drain(frame, &outline->lead_in);
        add_wait(frame, &outline->lead_in, exposure - gone - frame->transfer_ends[0]);
    }
    return true;
}

/* With no drain the exposure runs from transfer to transfer. */
static bool expose_by_transfer(struct frame *frame) {
    struct ccdtg_outline *const outline = &frame->outline;
    const struct ccdtg_calls readout = field_readout(frame, 0);
    ccdtg_calls_add(&outline->frame, frame->transfers[0], 1);
    add_all(&outline->frame, &readout);
    if (frame->readout->flush) {
        ccdtg_calls_add(&outline->lead_in, store_transfer_line(frame, 0, false), 1);
        add_flush(frame, &outline->lead_in);
    }
    const int64_t lead_in = ccdtg_calls_pixels(&outline->lead_in);
    const bool apart = frame->apart && lead_in > 0;
    const int64_t read = apart ? 0 : ccdtg_calls_pixels(&outline->frame);
    int64_t exposure = 0;
    if (!choose_exposure(frame, ccdtg_most(read, lead_in) + CCDTG_MIN_LINE_PIXELS, 0, &exposure)) {
        return false;
    }
    add_wait(frame, &outline->gap, apart ? 0 : exposure - read);
    add_wait(frame, &outline->lead_in, lead_in > 0 ? exposure - lead_in : 0);
    if (apart) {
        outline->gap = outline->lead_in;
    }
    return true;
}

static bool expose_photodiodes(struct frame *frame) {
    const struct ccdtg_sensor_spec *const sensor = frame->area.sensor;
    for (uint32_t field = 0; field < sensor->fields; field++) {
        frame->transfers[field] = store_transfer_line(frame, field, true);
    }
    if (!(sensor->pins.drain != 0 ? expose_by_drain(frame) : expose_by_transfer(frame))) {
        return false;
    }
    const double read_ps = (double)ccdtg_calls_pixels(&frame->outline.frame) *
                           ccdtg_pixel_ps(frame->area.basis->pixel);
    frame->area.program->smear =
        frame->area.basis->request->scenario->run.ideal
            ? 0.0
            : sensor->smear * read_ps / (double)frame->area.program->exposure_ps;
    return true;
}

static struct ccdtg_routine store_pause(const struct frame *frame, ccdtg_ps pause_ps,
                                        uint32_t from) {
    const struct ccdtg_line_basis *const basis = frame->area.basis;
    struct ccdtg_line line = ccdtg_area_blank_line(&frame->area);
    line.pixels += ccdtg_most(ccdtg_pixels_for(basis->pixel, pause_ps),
                              ccdtg_gap_pixels(basis->request, basis->pixel, from, ~from));
    return ccdtg_area_store(&frame->area, line);
}

/* Moves the image into its store, if it has one, and reads it. */
static void add_lit_readout(struct frame *frame) {
    const struct ccdtg_calls readout = field_readout(frame, 0);
    if (frame->area.sensor->pins.image != 0) {
        add_dump(frame, &frame->outline.frame, frame->flush,
                 ccdtg_sensor_store_rows(frame->area.sensor));
    }
    add_all(&frame->outline.frame, &readout);
}

/* The shutter is open by default for as long as a readout takes. A bias has no exposure. */
static bool expose_by_shutter(struct frame *frame) {
    struct ccdtg_outline *const outline = &frame->outline;
    const struct ccdtg_line_basis *const basis = frame->area.basis;
    const struct ccdtg_sensor_spec *const sensor = frame->area.sensor;
    if (!frame->readout->strobe) {
        return CCDTG_FAIL(basis->request->error,
                          "readout.strobe: that pin opens a full-frame sensor's shutter; remove "
                          "the key, and for a dark frame set readout.frame = dark");
    }
    int64_t exposure = 0;
    if (frame->readout->frame != CCDTG_FRAME_BIAS &&
        !choose_exposure(
            frame,
            ccdtg_most(CCDTG_MIN_LINE_PIXELS, ccdtg_gate_pixels(basis->request, basis->pixel)),
            sensor->height * frame->unkept.pixels, &exposure)) {
        return false;
    }
    ccdtg_calls_add(&outline->frame, store_pause(frame, sensor->gate_hold_ps, sensor->pins.shutter),
                    1);
    add_lit_readout(frame);
    ccdtg_calls_add(&outline->gap, store_pause(frame, sensor->gate_setup_ps, ~sensor->pins.shutter),
                    1);
    add_wait(frame, &outline->gap, exposure);
    if (frame->readout->flush) {
        add_flush(frame, &outline->lead_in);
    }
    add_all(&outline->lead_in, &outline->gap);
    return true;
}

/* With no shutter an exposure lasts while the image stands still: from the last transfer if the
 * store is read in that time and leaves the image alone, and else from a flush. */
static bool expose_between_transfers(struct frame *frame) {
    struct ccdtg_outline *const outline = &frame->outline;
    const struct ccdtg_sensor_spec *const sensor = frame->area.sensor;
    const struct ccdtg_cell *const cell = &sensor->cells.image;
    const bool fenced = (sensor->pins.idle & cell->gates[0]) != 0 &&
                        (sensor->pins.idle & cell->gates[cell->count - 1]) == 0;
    const int64_t transfer = ccdtg_sensor_store_rows(sensor) * frame->flush.pixels;
    const int64_t passing = 2 * (int64_t)ccdtg_sensor_image_rows(sensor) * frame->flush.pixels;
    const int64_t flushed = frame->flush.pixels + frame->clean.pixels;
    add_lit_readout(frame);
    const int64_t read = ccdtg_calls_pixels(&outline->frame) - transfer + frame->flush.pixels;
    int64_t exposure = 0;
    if (!choose_exposure(frame, flushed + CCDTG_MIN_LINE_PIXELS,
                         ccdtg_most(read + CCDTG_MIN_LINE_PIXELS,
                                    (int64_t)ceil((double)passing / NOTABLE_SMEAR)),
                         &exposure)) {
        return false;
    }
    const bool overlaps = fenced && exposure >= read + CCDTG_MIN_LINE_PIXELS &&
                          !frame->readout->strobe && !frame->apart;
    if (!overlaps) {
        add_flush(frame, &outline->gap);
    }
    add_wait(frame, &outline->gap, exposure - (overlaps ? read : flushed));
    if (frame->readout->flush) {
        add_flush(frame, &outline->lead_in);
        add_wait(frame, &outline->lead_in, exposure - flushed);
    }
    frame->area.program->smear = (double)passing / (double)exposure;
    return true;
}

static ccdtg_ps row_delay_ps(const struct frame *frame) {
    const struct ccdtg_calls *const calls = &frame->outline.frame;
    int64_t pixels = -frame->transfer_ends[0];
    for (size_t i = 0; i < calls->count && !calls->calls[i].routine.keeps; i++) {
        pixels += calls->calls[i].routine.pixels * calls->calls[i].repeats;
    }
    return llround((double)pixels * ccdtg_pixel_ps(frame->area.basis->pixel));
}

static bool check_readout(const struct ccdtg_line_basis *basis) {
    const struct ccdtg_sensor_spec *const sensor = basis->request->sensor;
    if (sensor->fields > 1 && sensor->pins.drain == 0) {
        return CCDTG_FAIL(
            basis->request->error,
            "sensor.fields: two fields need a shutter, to expose both alike; name its "
            "pin in the file's charge.drain, or with a kind set sensor.has_shutter");
    }
    if (sensor->fields > 1 && sensor->dummy_rows + sensor->lead_black_rows == 0) {
        return CCDTG_FAIL(basis->request->error, "sensor.fields: two fields need a dummy or black "
                                                 "row ahead of each; set sensor.dummy_rows");
    }
    const struct ccdtg_readout *const readout = &basis->request->scenario->readout;
    if (readout->amp_off && !readout->flush && sensor->pins.transfer != 0 &&
        sensor->pins.drain == 0) {
        return CCDTG_FAIL(basis->request->error,
                          "readout.amp_off: with readout.flush = no this sensor exposes while it "
                          "is read; remove one of the two keys");
    }
    return basis->pairing->frame.bin_y <= MAX_BIN_ROWS ||
           CCDTG_FAIL(
               basis->request->error,
               "readout.bin_y: the core's step memory holds at most %d rows a bin; use fewer",
               MAX_BIN_ROWS);
}

bool ccdtg_plan_area_program(const struct ccdtg_line_basis *basis, struct ccdtg_program *program) {
    const struct ccdtg_sensor_spec *const sensor = basis->request->sensor;
    const uint32_t read_pins = sensor->pins.columns & ~sensor->pins.image;

    if (!check_readout(basis)) {
        return false;
    }
    const struct ccdtg_scenario *const scenario = basis->request->scenario;
    struct frame frame = {{basis, program, sensor, ccdtg_time_row_cycle(basis), read_pins},
                          .readout = &scenario->readout,
                          .apart = ccdtg_scenario_is_paced(scenario) || scenario->readout.amp_off ||
                                   basis->request->stretch != NULL};
    if (ccdtg_scenario_is_paced(scenario)) {
        (void)store_row_line(&frame, CCDTG_LINE_JUNK, 0, 0);
    }
    struct ccdtg_line line =
        ccdtg_area_row_line(&frame.area, CCDTG_LINE_KEPT, basis->pairing->frame.bin_y, read_pins);
    frame.kept = ccdtg_area_store(&frame.area, line);
    line.pixels = frame.kept.pixels;
    ccdtg_program_describe_line(basis, program, &line, frame.kept);
    line = ccdtg_area_row_line(&frame.area, CCDTG_LINE_UNKEPT, 1, read_pins);
    frame.unkept = ccdtg_area_store(&frame.area, line);
    line.pixels = frame.unkept.pixels;
    program->settle_clamp_pixels = ccdtg_program_clamped_pixels(basis, &line);
    frame.dump = ccdtg_area_store(&frame.area, ccdtg_area_dump_line(&frame.area, read_pins));
    frame.flush =
        ccdtg_area_store(&frame.area, ccdtg_area_dump_line(&frame.area, sensor->pins.columns));
    frame.clean = store_row_line(&frame, CCDTG_LINE_JUNK, 0, 0);
    frame.outline.settle = frame.outline.idle =
        store_row_line(&frame, CCDTG_LINE_UNKEPT, 1, sensor->pins.columns);
    if (!(sensor->pins.transfer != 0  ? expose_photodiodes(&frame)
          : sensor->pins.shutter != 0 ? expose_by_shutter(&frame)
                                      : expose_between_transfers(&frame))) {
        return false;
    }
    program->row_delay_ps = row_delay_ps(&frame);
    program->smear = ccdtg_scenario_is_dark(scenario) ? 0.0 : program->smear;
    if (program->smear > NOTABLE_SMEAR) {
        ccdtg_plan_note(
            basis->request,
            "Rows gather light on their way out, up to %.3g %% of the brightest pixel's "
            "(smear). Lengthen readout.exposure, or shade the sensor while it is read.",
            100.0 * program->smear);
    }
    return ccdtg_program_link(basis, program, &frame.outline);
}
