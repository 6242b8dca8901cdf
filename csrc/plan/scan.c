/* The lines and the frame program of a linear CCD, a self-clocked CCD or a contact sensor. */
#include "plan/levels.h"
#include "plan/pixel.h"
#include "plan/program.h"

#include <math.h>

#define STEP_PULSE_PS CCDTG_US(2)

struct scan {
    const struct ccdtg_line_basis *basis;
    struct ccdtg_program *program;
    int64_t gate_first;
    int64_t exposure_end; /* the pixel at whose start one exposure ends and the next begins */
    int64_t element_0;
    int64_t least_pixels;
    int64_t shutter_pixels; /* the exposure, if a shutter makes it shorter than the line */
};

struct scan_line {
    enum ccdtg_line_role role;
    int64_t pixels;
    bool gated;
    bool steps;
    bool lit; /* the strobe is on */
};

static bool starts(const struct scan *scan, enum ccdtg_sensor_start start) {
    return scan->basis->request->sensor->kind != CCDTG_SENSOR_LINEAR &&
           scan->basis->request->sensor->start == start;
}

static struct scan lay_out(const struct ccdtg_line_basis *basis, struct ccdtg_program *program) {
    const struct ccdtg_sensor_spec *const sensor = basis->request->sensor;
    struct scan scan = {.basis = basis, .program = program};
    const int64_t setup = ccdtg_pixels_for(basis->pixel, sensor->gate_setup_ps) + 2;
    scan.gate_first = basis->map->pad_pixels + ccdtg_most(setup, basis->map->least_blank_pixels);
    if (starts(&scan, CCDTG_START_CLOCKED)) {
        scan.exposure_end = scan.gate_first + (sensor->clocks_per_pixel > 1 ? 1 : 0);
        scan.element_0 = scan.gate_first + 1;
    } else {
        scan.exposure_end =
            scan.gate_first + ccdtg_pixels_for(basis->pixel, sensor->gate_width_ps) + 1;
        scan.element_0 =
            scan.exposure_end + ccdtg_pixels_for(basis->pixel, sensor->gate_hold_ps) + 2;
    }
    scan.least_pixels = scan.element_0 + basis->map->end + basis->map->pad_pixels;
    return scan;
}

static void add_gate(const struct scan *scan, struct ccdtg_line *line) {
    const struct ccdtg_line_basis *const basis = scan->basis;
    if (starts(scan, CCDTG_START_SHUTTER)) {
        ccdtg_line_drive(basis, line, CCDTG_LANE_GATE, scan->gate_first, scan->element_0);
        ccdtg_line_drive(basis, line, CCDTG_LANE_CP, scan->gate_first, scan->exposure_end);
    } else {
        ccdtg_line_drive(basis, line, CCDTG_LANE_GATE, scan->gate_first,
                         starts(scan, CCDTG_START_CLOCKED) ? scan->element_0 : scan->exposure_end);
    }
}

/* Clocks that rest during the gate run again in a wait, so that the register stays empty. */
static void add_clocks(const struct scan *scan, struct ccdtg_line *line) {
    const struct ccdtg_line_basis *const basis = scan->basis;
    const int64_t last = line->pixels - basis->map->pad_pixels;
    if (starts(scan, CCDTG_START_SHUTTER) || starts(scan, CCDTG_START_CLOCKED)) {
        ccdtg_line_drive(basis, line, CCDTG_LANE_H1, CCDTG_LINE_START, CCDTG_LINE_END);
        return;
    }
    const int64_t odd = basis->request->sensor->half_rate_clock ? (last - line->element_0) % 2 : 0;
    for (unsigned lane = CCDTG_LANE_H1; lane <= CCDTG_LANE_CP; lane++) {
        ccdtg_line_drive(basis, line, lane, line->element_0, last - odd);
    }
}

/* A shutter's exposure runs on to the next line's gate. Without one the exposures adjoin, and the
 * strobe drops between lines so that each has its edge. */
static void add_strobe(const struct scan *scan, struct ccdtg_line *line, struct scan_line kind,
                       int64_t exposure_start) {
    const struct ccdtg_line_basis *const basis = scan->basis;
    const bool shuttered = scan->shutter_pixels != 0;
    const bool after_lit = kind.steps || kind.role != CCDTG_LINE_UNKEPT;
    ccdtg_line_drive(basis, line, CCDTG_LANE_STROBE, exposure_start,
                     shuttered ? CCDTG_LINE_END : kind.pixels - basis->map->pad_pixels);
    if (shuttered && after_lit) {
        ccdtg_line_drive(basis, line, CCDTG_LANE_STROBE, CCDTG_LINE_START, scan->exposure_end);
    }
}

static struct ccdtg_line build_line(const struct scan *scan, struct scan_line kind) {
    const struct ccdtg_line_basis *const basis = scan->basis;
    struct ccdtg_line line = {
        .role = kind.role, .pixels = kind.pixels, .element_0 = scan->element_0};
    int64_t exposure_start = scan->exposure_end;
    if (kind.pixels > scan->least_pixels) {
        line.wait = scan->least_pixels;
    }
    ccdtg_line_read_out(basis, &line);
    add_clocks(scan, &line);
    if (kind.gated) {
        add_gate(scan, &line);
    }
    if (kind.gated && scan->shutter_pixels != 0) {
        exposure_start = kind.pixels + scan->exposure_end - scan->shutter_pixels;
        ccdtg_line_drive(basis, &line, CCDTG_LANE_CP,
                         exposure_start - (scan->exposure_end - scan->gate_first), exposure_start);
    }
    if (kind.steps) {
        const int64_t width =
            ccdtg_least(ccdtg_pixels_for(basis->pixel, STEP_PULSE_PS), basis->map->end);
        ccdtg_line_drive(basis, &line, CCDTG_LANE_STEP, scan->exposure_end,
                         scan->exposure_end + width);
    }
    if (kind.lit && basis->request->scenario->readout.strobe) {
        add_strobe(scan, &line, kind, exposure_start);
    }
    return line;
}

static struct ccdtg_routine store_line(const struct scan *scan, struct scan_line kind) {
    struct ccdtg_line line = build_line(scan, kind);
    return ccdtg_program_store(scan->basis, scan->program, &line, 1);
}

/* With no CDS and no black loop, charge that the clamp has no time to give back shifts black.
 * Unless the user sets the exposure, the line grows by up to its own length to give it time. */
static int64_t usual_line_pixels(const struct scan *scan) {
    const struct ccdtg_line_basis *const basis = scan->basis;
    const struct ccdtg_input_needs *const input = &basis->map->input;
    if (!input->restored || basis->pairing->reset_noise_removed || basis->pairing->black_loop) {
        return scan->least_pixels;
    }
    const double charge_c =
        ccdtg_line_charge_c(basis->pairing, basis->pixel, basis->map,
                            ccdtg_nominal_white_v(basis->request), scan->least_pixels);
    const double needed_ps = 1e12 * charge_c *
                             (input->clamp_ohm + basis->request->sensor->output_ohm) /
                             input->droop_limit_v;
    const double wait = needed_ps / (input->clamp_duty * ccdtg_pixel_ps(basis->pixel)) -
                        (double)(scan->element_0 + basis->map->clamp.end);
    return scan->least_pixels + (int64_t)fmin(fmax(wait, 0.0), (double)scan->least_pixels);
}

static bool choose_line_pixels(struct scan *scan, int64_t *pixels) {
    const struct ccdtg_line_basis *const basis = scan->basis;
    const ccdtg_ps asked_ps = basis->request->scenario->readout.exposure_ps;
    const int64_t sensor_least =
        ccdtg_pixels_for(basis->pixel, basis->request->sensor->min_exposure_ps);
    const int64_t exposure = asked_ps != 0
                                 ? llround((double)asked_ps / ccdtg_pixel_ps(basis->pixel))
                                 : ccdtg_most(usual_line_pixels(scan), sensor_least);
    const bool shutter = basis->request->sensor->has_shutter && starts(scan, CCDTG_START_SHUTTER);
    const int64_t least =
        ccdtg_most(shutter ? scan->exposure_end + 1 : scan->least_pixels, sensor_least);
    if (exposure < least) {
        return CCDTG_FAIL(basis->request->error,
                          "readout.exposure: %s takes at least %.3f us; ask for that or more, or "
                          "raise the pixel rate",
                          shutter ? "the shutter" : "with no shutter, a line",
                          (double)least * ccdtg_pixel_ps(basis->pixel) / 1e6);
    }
    *pixels = exposure;
    if (exposure < scan->least_pixels) {
        /* The pulse that throws charge away must come after start has risen again. */
        const int64_t clear = scan->element_0 - scan->gate_first + basis->map->pad_pixels;
        scan->shutter_pixels = exposure;
        *pixels = ccdtg_most(scan->least_pixels, exposure + clear);
    }
    scan->program->exposure_ps = llround((double)exposure * ccdtg_pixel_ps(basis->pixel));
    return true;
}

/* One row of the scene: a line, or one for each colour. The scene moves on after the last gate. */
static struct ccdtg_routine store_kept_row(const struct scan *scan, int64_t pixels) {
    const size_t count = scan->basis->pairing->frame.layout == CCDTG_LAYOUT_LINE_COLOUR ? 3 : 1;
    struct ccdtg_line lines[3];
    for (size_t i = 0; i < count; i++) {
        lines[i] = build_line(
            scan, (struct scan_line){CCDTG_LINE_KEPT, pixels, true, i + 1 == count, true});
    }
    const struct ccdtg_routine routine =
        ccdtg_program_store(scan->basis, scan->program, lines, count);
    ccdtg_program_describe_line(scan->basis, scan->program, &lines[0], routine);
    return routine;
}

static void add_frame(const struct scan *scan, struct ccdtg_calls *calls, int64_t pixels) {
    const struct ccdtg_line_basis *const basis = scan->basis;
    const struct ccdtg_planned_frame *const frame = &basis->pairing->frame;
    const int64_t rows = ccdtg_sensor_scan_rows(basis->request->sensor);
    const int64_t kept = frame->layout >= CCDTG_LAYOUT_LINE_COLOUR ? rows : frame->height;
    const int64_t before = frame->colour == CCDTG_GREY
                               ? 0
                               : (int64_t)frame->colour * basis->request->sensor->row_spacing;
    const int64_t uncounted =
        (basis->pairing->line_period - frame->stream_rows % basis->pairing->line_period) %
        basis->pairing->line_period;
    struct ccdtg_routine passed = {0};
    if (kept < rows) {
        passed = store_line(scan, (struct scan_line){CCDTG_LINE_UNKEPT, pixels, true, true, true});
    }
    ccdtg_calls_add(calls, passed, before);
    ccdtg_calls_add(calls, store_kept_row(scan, pixels), kept);
    ccdtg_calls_add(calls, passed, rows - before - kept);
    if (uncounted > 0) {
        ccdtg_calls_add(
            calls,
            store_line(scan, (struct scan_line){CCDTG_LINE_COUNTED, pixels, true, false, true}),
            uncounted);
    }
}

bool ccdtg_plan_scan_program(const struct ccdtg_line_basis *basis, struct ccdtg_program *program) {
    const bool flush = basis->request->scenario->readout.flush;
    struct scan scan = lay_out(basis, program);
    int64_t pixels = 0;
    if (!choose_line_pixels(&scan, &pixels)) {
        return false;
    }
    /* Settling does not sit through a long exposure line after line. */
    const int64_t sensor_least =
        ccdtg_pixels_for(basis->pixel, basis->request->sensor->min_exposure_ps);
    struct scan_line waiting = {
        .role = CCDTG_LINE_UNKEPT,
        .pixels = ccdtg_least(pixels, ccdtg_most(2 * scan.least_pixels, sensor_least)),
        .gated = true};
    struct ccdtg_line settle = build_line(&scan, waiting);
    struct ccdtg_outline outline = {.settle = ccdtg_program_store(basis, program, &settle, 1)};
    program->settle_clamp_pixels = ccdtg_program_clamped_pixels(basis, &settle);
    waiting.gated = flush;
    outline.idle = store_line(&scan, waiting);
    if (flush) {
        ccdtg_calls_add(
            &outline.lead_in,
            store_line(&scan, (struct scan_line){CCDTG_LINE_UNKEPT, pixels, true, false, true}), 1);
    }
    add_frame(&scan, &outline.frame, pixels);
    return ccdtg_program_link(basis, program, &outline);
}
