/* The lines and the frame program of a linear CCD, a self-clocked CCD or a contact sensor. */
#include "plan/levels.h"
#include "plan/pixel.h"
#include "plan/program.h"
#include "plan/sensor/lamps.h"

#include <math.h>
#include <stdlib.h>

#define STEP_PULSE_PS CCDTG_US(2)

enum { COLOURS = 3 };

struct scan {
    const struct ccdtg_line_basis *basis;
    struct ccdtg_program *program;
    int64_t gate_first;
    int64_t exposure_end; /* the pixel at whose start an exposure ends */
    int64_t element_0;
    int64_t least_pixels;
    int64_t pixels;
    /* An exposure runs from the end of the last one, or else lasts this long. It then begins in the
     * line before, or if it is short or start times it, in the line that reads it. */
    int64_t timed_pixels;
    bool own_line;
    int64_t clear_pulses; /* of the shutter, evenly spaced, up to the exposure's start */
    int64_t clear_cycle;
    struct ccdtg_pulse_train train; /* instead, where each period must be the exposure */
    /* A colour whose exposure is shorter than the line has its gate pulsed again this much later
     * than the one that reads it, and that charge is shifted out unseen. 0 for the others. */
    int64_t dumps[COLOURS];
    struct ccdtg_lamp_pixels lamps;
    int64_t step_width;
    int64_t step_period;
};

struct scan_line {
    enum ccdtg_line_role role;
    bool gated;
    bool steps;
    bool lit;       /* a picture follows: the strobe or an LED is on, and the shutter clears */
    uint32_t plane; /* the colour that it reads, where they take turns */
};

static bool starts(const struct scan *scan, enum ccdtg_sensor_start start) {
    return ccdtg_sensor_starts(scan->basis->request->sensor, start);
}

static int64_t pixels_for(const struct scan *scan, ccdtg_ps span_ps) {
    return ccdtg_pixels_for(scan->basis->pixel, span_ps);
}

static int64_t start_gap_pixels(const struct scan *scan, bool from_rise, bool to_rise) {
    const struct ccdtg_sensor_spec *const sensor = scan->basis->request->sensor;
    const ccdtg_edge_set edges[] = {ccdtg_edges_of(sensor->pins.transfer, 0),
                                    ccdtg_edges_of(0, sensor->pins.transfer)};
    return pixels_for(scan, ccdtg_sensor_gap_ps(sensor, edges[from_rise], edges[to_rise],
                                                ccdtg_pixel_ps(scan->basis->pixel)));
}

/* The shortest line that keeps the limits on the gate's period and on its idle time, less any
 * exposure that start times. */
static int64_t least_start_cycle(const struct scan *scan) {
    const struct ccdtg_line_basis *const basis = scan->basis;
    const uint32_t gates = basis->request->sensor->pins.transfer;
    if (!starts(scan, CCDTG_START_EXPOSURE)) {
        return scan->exposure_end - scan->gate_first +
               ccdtg_gap_pixels(basis->request, basis->pixel, gates, gates) + 2;
    }
    const int64_t period =
        ccdtg_most(start_gap_pixels(scan, true, true), start_gap_pixels(scan, false, false));
    return ccdtg_most(period - ccdtg_gate_pixels(basis->request, basis->pixel),
                      start_gap_pixels(scan, false, true));
}

static struct scan lay_out(const struct ccdtg_line_basis *basis, struct ccdtg_program *program) {
    const struct ccdtg_sensor_spec *const sensor = basis->request->sensor;
    struct scan scan = {.basis = basis, .program = program};
    const uint32_t gates = sensor->pins.transfer;
    const uint32_t clocks =
        ccdtg_sensor_has_reference(sensor) ? ccdtg_pixel_pins(&sensor->pins) : 0;
    const int64_t setup =
        ccdtg_most(pixels_for(&scan, sensor->gate_setup_ps),
                   ccdtg_gap_pixels(basis->request, basis->pixel, clocks, gates)) +
        2;
    const int64_t hold = ccdtg_most(pixels_for(&scan, sensor->gate_hold_ps),
                                    ccdtg_gap_pixels(basis->request, basis->pixel, gates, clocks)) +
                         2;
    scan.gate_first = basis->map->pad_pixels + ccdtg_most(setup, basis->map->least_blank_pixels);
    if (starts(&scan, CCDTG_START_CLOCKED)) {
        scan.exposure_end = scan.gate_first + (sensor->clocks_per_pixel > 1 ? 1 : 0);
        scan.element_0 = scan.gate_first + 1;
    } else if (starts(&scan, CCDTG_START_EXPOSURE)) {
        scan.element_0 = scan.gate_first;
        scan.exposure_end = scan.element_0 + sensor->exposure_end_clocks;
    } else {
        scan.exposure_end = scan.gate_first + ccdtg_gate_pixels(basis->request, basis->pixel);
        scan.element_0 = scan.exposure_end + hold + sensor->pixel_cycle.latency;
    }
    scan.pixels = scan.least_pixels = ccdtg_most(
        scan.element_0 + basis->map->end + basis->map->pad_pixels, least_start_cycle(&scan));
    return scan;
}

static void delay_readout(struct scan *scan, int64_t later) {
    scan->gate_first += starts(scan, CCDTG_START_EXPOSURE) ? 0 : later;
    scan->exposure_end += later;
    scan->element_0 += later;
    scan->pixels = scan->least_pixels += later;
}

/* Makes room for an exposure at the start of the line that reads it. */
static void expose_in_line(struct scan *scan, int64_t exposure, int64_t earliest) {
    scan->timed_pixels = exposure;
    scan->own_line = true;
    delay_readout(scan, ccdtg_most(earliest + exposure - scan->exposure_end, 0));
}

static int64_t first_dump(const struct scan *scan) {
    return ccdtg_least(scan->dumps[0], ccdtg_least(scan->dumps[1], scan->dumps[2]));
}

static int64_t last_dump(const struct scan *scan) {
    return ccdtg_most(scan->dumps[0], ccdtg_most(scan->dumps[1], scan->dumps[2]));
}

/* The first dump that is later than this, or else the line's end. */
static int64_t next_dump(const struct scan *scan, int64_t after) {
    int64_t next = scan->pixels;
    for (size_t colour = 0; colour < COLOURS; colour++) {
        next = scan->dumps[colour] > after ? ccdtg_least(next, scan->dumps[colour]) : next;
    }
    return next;
}

/* Where the longest exposure begins, in the line that holds its beginning. */
static int64_t exposure_start(const struct scan *scan) {
    if (scan->timed_pixels == 0) {
        return scan->exposure_end + first_dump(scan);
    }
    return scan->exposure_end - scan->timed_pixels + (scan->own_line ? 0 : scan->pixels);
}

static void add_gate(const struct scan *scan, struct ccdtg_line *line) {
    const struct ccdtg_line_basis *const basis = scan->basis;
    if (starts(scan, CCDTG_START_SHUTTER)) {
        ccdtg_line_drive(basis, line, CCDTG_LANE_GATE, scan->gate_first, scan->element_0);
        ccdtg_line_drive(basis, line, CCDTG_LANE_CP, scan->gate_first, scan->exposure_end);
    } else {
        const bool sampled =
            starts(scan, CCDTG_START_CLOCKED) || starts(scan, CCDTG_START_EXPOSURE);
        ccdtg_line_drive_pins(basis, line, basis->request->sensor->pins.transfer, scan->gate_first,
                              sampled ? scan->element_0 : scan->exposure_end);
    }
    for (size_t colour = 0; colour < COLOURS; colour++) {
        const int64_t dump = scan->dumps[colour];
        ccdtg_line_drive_pins(basis, line,
                              dump != 0 ? basis->request->sensor->pins.colour_transfers[colour] : 0,
                              dump + scan->gate_first, dump + scan->exposure_end);
    }
}

static void add_clearing(const struct scan *scan, struct ccdtg_line *line, int64_t pulses) {
    const int64_t width = scan->exposure_end - scan->gate_first;
    for (int64_t pulse = 0; pulse < pulses; pulse++) {
        const int64_t end = exposure_start(scan) - pulse * scan->clear_cycle +
                            (scan->own_line && pulse > 0 ? scan->pixels : 0);
        ccdtg_line_drive(scan->basis, line, CCDTG_LANE_CP, end - width, end);
    }
}

/* Clocks that rest during the gate run again in a wait, so that the register stays empty. They
 * rest for a dump as they do at the start of a line. */
static void add_clocks(const struct scan *scan, struct ccdtg_line *line) {
    const struct ccdtg_line_basis *const basis = scan->basis;
    const struct ccdtg_sensor_spec *const sensor = basis->request->sensor;
    if (!ccdtg_sensor_has_reference(sensor) && sensor->start != CCDTG_START_GATE) {
        ccdtg_line_drive(basis, line, CCDTG_LANE_H1, CCDTG_LINE_START, CCDTG_LINE_END);
        return;
    }
    for (int64_t from = 0; from < line->pixels; from = next_dump(scan, from)) {
        const int64_t first = from + line->element_0 + ccdtg_first_shift(sensor);
        const int64_t last = next_dump(scan, from) - basis->map->pad_pixels;
        const int64_t odd = sensor->half_rate_clock ? (last - first) % 2 : 0;
        if (last - odd > from + line->element_0) {
            ccdtg_line_drive_pins(basis, line, sensor->pins.serial, first, last - odd);
            ccdtg_line_drive_pins(basis, line, sensor->pins.reset | sensor->pins.clamp,
                                  from + line->element_0, last - odd);
        }
    }
}

/* A shutter's exposure runs on to the next line's gate. Without one the exposures adjoin, and the
 * strobe drops between lines so that each has its edge. */
static void add_strobe(const struct scan *scan, struct ccdtg_line *line, struct scan_line kind) {
    const struct ccdtg_line_basis *const basis = scan->basis;
    const bool timed = scan->timed_pixels != 0;
    if (!scan->own_line) {
        ccdtg_line_drive(basis, line, CCDTG_LANE_STROBE, exposure_start(scan),
                         timed ? CCDTG_LINE_END : line->pixels - basis->map->pad_pixels);
    }
    if (timed && (kind.steps || kind.role != CCDTG_LINE_UNKEPT)) {
        ccdtg_line_drive(basis, line, CCDTG_LANE_STROBE,
                         scan->own_line ? exposure_start(scan) : CCDTG_LINE_START,
                         scan->exposure_end);
    }
}

/* The part of an exposure in which an LED may shine: clear of its ends, and within one line. */
static struct ccdtg_span lamp_window(const struct scan *scan) {
    const int64_t pad = scan->basis->map->pad_pixels;
    return (struct ccdtg_span){exposure_start(scan) + pad,
                               (scan->own_line ? scan->exposure_end : scan->pixels) - pad};
}

/* LEDs that take turns light the colour that the next line reads, unless this one holds its own
 * exposure. Where the colours' exposures begin apart, the LEDs shine at the end, which all share.
 */
static void add_lamps(const struct scan *scan, struct ccdtg_line *line, struct scan_line kind) {
    const bool for_next = kind.role == CCDTG_LINE_KEPT && !scan->own_line;
    const uint32_t turn = ccdtg_lamp_of_plane(scan->basis, kind.plane + (for_next ? 1 : 0));
    const struct ccdtg_span window = lamp_window(scan);
    for (uint32_t lamp = 0; lamp < CCDTG_LAMPS; lamp++) {
        const int64_t on = scan->lamps.on[lamp];
        const int64_t first = last_dump(scan) != 0 ? window.end - on : window.first;
        if (lamp == turn || !ccdtg_sensor_leds_take_turns(scan->basis->request->sensor)) {
            ccdtg_line_drive(scan->basis, line, CCDTG_LANE_V1 + lamp, first, first + on);
        }
    }
}

static int64_t motor_steps(const struct scan *scan) {
    const struct ccdtg_readout *const readout = &scan->basis->request->scenario->readout;
    return readout->motor_off ? 0 : ccdtg_most(readout->steps, 1);
}

/* The first pulse comes as the exposure ends. The others follow at an even rate through the lines,
 * or closer if the last would not end within its own line. */
static bool plan_motor(struct scan *scan) {
    const struct ccdtg_line_basis *const basis = scan->basis;
    const ccdtg_ps asked_ps = basis->request->scenario->readout.step_width_ps;
    const int64_t steps = motor_steps(scan);
    const int64_t room = scan->pixels - basis->map->pad_pixels - scan->exposure_end;
    scan->step_width = pixels_for(scan, asked_ps != 0 ? asked_ps : STEP_PULSE_PS);
    if (steps == 0 || (steps == 1 && asked_ps == 0)) {
        scan->step_width =
            ccdtg_least(scan->step_width,
                        basis->map->end - ccdtg_most(scan->exposure_end - scan->element_0, 0));
        return true;
    }
    scan->step_period = scan->pixels / steps;
    if (steps > 1) {
        scan->step_period = ccdtg_least(scan->step_period, (room - scan->step_width) / (steps - 1));
        scan->program->motor_period = scan->step_period;
    }
    /* Firmware that sets another exposure keeps the motor's rate. */
    if (steps > 1 && basis->request->stretch != NULL) {
        scan->step_period = basis->request->stretch->motor_period;
        return (steps - 1) * scan->step_period + scan->step_width <= room;
    }
    const double pixel_us = ccdtg_pixel_ps(basis->pixel) / 1e6;
    return (scan->step_width <= room && scan->step_period >= 2 * scan->step_width) ||
           CCDTG_FAIL(
               basis->request->error,
               "%s: the motor needs %.3f us for %lld pulse%s of %.3f us and as long a pause "
               "after each, and a line has room for %.3f us; lower readout.steps or "
               "readout.step_width, or lengthen the line with %s",
               steps > 1 ? "readout.steps" : "readout.step_width",
               (double)(2 * steps * scan->step_width) * pixel_us, (long long)steps,
               steps > 1 ? "s" : "", (double)scan->step_width * pixel_us, (double)room * pixel_us,
               starts(scan, CCDTG_START_EXPOSURE) ? "a lower afe.pixel_rate" : "readout.exposure");
}

static struct ccdtg_line build_line(const struct scan *scan, struct scan_line kind) {
    const struct ccdtg_line_basis *const basis = scan->basis;
    struct ccdtg_line line = {
        .role = kind.role, .pixels = scan->pixels, .element_0 = scan->element_0};
    if (scan->pixels > last_dump(scan) + scan->least_pixels) {
        line.wait = last_dump(scan) + scan->least_pixels;
    }
    if (last_dump(scan) != 0) {
        line.dumped_end = last_dump(scan) + scan->element_0 + basis->map->end;
    }
    ccdtg_line_read_out(basis, &line);
    add_clocks(scan, &line);
    ccdtg_line_drive_train(&line, scan->train);
    if (kind.gated) {
        add_gate(scan, &line);
        add_clearing(scan, &line,
                     kind.lit ? scan->clear_pulses : ccdtg_least(scan->clear_pulses, 1));
    }
    for (int64_t step = 0; kind.steps && step < motor_steps(scan); step++) {
        const int64_t first = scan->exposure_end + step * scan->step_period;
        ccdtg_line_drive(basis, &line, CCDTG_LANE_STEP, first, first + scan->step_width);
    }
    if (kind.lit && basis->request->scenario->readout.strobe &&
        !ccdtg_scenario_is_dark(basis->request->scenario)) {
        add_strobe(scan, &line, kind);
    }
    if (kind.lit) {
        add_lamps(scan, &line, kind);
    }
    return line;
}

static struct ccdtg_routine store_line(const struct scan *scan, struct scan_line kind) {
    struct ccdtg_line line = build_line(scan, kind);
    return ccdtg_program_store(scan->basis, scan->program, &line, 1);
}

/* With no CDS and no OB clamp, charge that the clamp has no time to give back shifts black.
 * Unless the user sets the exposure, the line grows by up to its own length to give it time. */
static int64_t usual_line_pixels(const struct scan *scan) {
    const struct ccdtg_line_basis *const basis = scan->basis;
    const struct ccdtg_input_needs *const input = &basis->map->input;
    if (!input->restored || basis->pairing->reset_noise_removed || basis->pairing->black_loop) {
        return scan->least_pixels;
    }
    const double charge_c = ccdtg_line_charge_c(
        basis->pixel, basis->map,
        ccdtg_swing_v(basis->request, ccdtg_nominal_white_v(basis->request)), scan->least_pixels);
    const double needed_ps = 1e12 * charge_c *
                             (input->clamp_ohm + basis->request->sensor->output_ohm) /
                             input->droop_limit_v;
    const double wait = needed_ps / (input->clamp_duty * ccdtg_pixel_ps(basis->pixel)) -
                        (double)(scan->element_0 + basis->map->clamp.end);
    return scan->least_pixels + (int64_t)fmin(fmax(wait, 0.0), (double)scan->least_pixels);
}

/* The shutter's pulses keep one cycle, no shorter than the least exposure, as Toshiba's datasheets
 * ask. By default there are as many as clear the lag, if the readout has time for them. */
static void expose_by_shutter(struct scan *scan, int64_t exposure) {
    const struct ccdtg_request *const request = scan->basis->request;
    const int64_t pad = scan->basis->map->pad_pixels;
    const int64_t width = scan->exposure_end - scan->gate_first;
    scan->timed_pixels = exposure;
    if (exposure < scan->exposure_end + pad) {
        expose_in_line(scan, exposure, pad + width);
    }
    /* The first pulse comes after start has risen again, and the last but one within its line. */
    int64_t cycle =
        ccdtg_most(scan->element_0 - scan->gate_first, scan->exposure_end - exposure) + pad;
    cycle = ccdtg_most(cycle, pixels_for(scan, request->sensor->min_exposure_ps));
    /* A line that can be stretched clears alike before every exposure. */
    const int64_t spare = scan->least_pixels - (request->stretch != NULL ? 0 : exposure);
    const int64_t most = CCDTG_MAX_CLEAR_PULSES /
                         (scan->basis->pairing->frame.layout == CCDTG_LAYOUT_LINE_COLOUR ? 3 : 1);
    const int64_t usual =
        ccdtg_least(ccdtg_least(spare / cycle, request->sensor->lag_pulses), most);
    const uint32_t asked = request->scenario->readout.clear_pulses;
    scan->clear_pulses = asked != 0 ? asked : ccdtg_most(usual, 1);
    scan->clear_cycle = ccdtg_most(cycle, (spare + scan->clear_pulses - 1) / scan->clear_pulses);
    scan->pixels = exposure + scan->clear_pulses * scan->clear_cycle;
}

static bool cycle_is_exposure(const struct scan *scan) {
    return starts(scan, CCDTG_START_SHUTTER) &&
           scan->basis->request->sensor->shutter_cycle == CCDTG_CYCLE_EXPOSURE;
}

/* The shutter's edges move with STEP's wire, by up to half a pixel. */
static double shutter_late_ps(const struct scan *scan) {
    const struct ccdtg_wire *const wires = scan->basis->request->scenario->board.wiring.lanes;
    return remainder((double)(wires[CCDTG_LANE_STEP].delay_ps - wires[CCDTG_LANE_H1].delay_ps),
                     ccdtg_pixel_ps(scan->basis->pixel));
}

/* The pixels that must lie between element 0 and the next shutter pulse. */
static int64_t least_rest(const struct scan *scan) {
    return shutter_late_ps(scan) < 0.0 ? 1 : 0;
}

/* The same from the end of the exposure to element 0. start rises a quarter of ck before that. */
static int64_t least_hold(const struct scan *scan) {
    const struct ccdtg_sensor_spec *const sensor = scan->basis->request->sensor;
    const double early_ps = ccdtg_pixel_ps(scan->basis->pixel) / (2.0 * sensor->clocks_per_pixel);
    return pixels_for(scan, sensor->gate_hold_ps + llround(early_ps + shutter_late_ps(scan)));
}

static bool can_divide(struct ccdtg_pulse_train train) {
    return train.period <= CCDTG_MAX_DIVIDER_PERIOD && train.width <= CCDTG_MAX_DIVIDER_WIDTH;
}

/* One train of pulses runs through all lines, and start picks the pulse that reads each. */
static void expose_by_train(struct scan *scan, int64_t exposure, int64_t clear_pulses) {
    const int64_t pad = scan->basis->map->pad_pixels;
    const int64_t width = scan->exposure_end - scan->gate_first;
    const int64_t usual_hold = scan->element_0 - scan->exposure_end;
    scan->element_0 =
        scan->exposure_end + ccdtg_least(usual_hold, exposure - width - least_rest(scan));
    scan->timed_pixels = exposure;
    if (exposure < scan->exposure_end + pad) {
        expose_in_line(scan, exposure, pad + width);
    }
    scan->train = ccdtg_pulse_train(
        scan->basis, (struct ccdtg_span){scan->gate_first, scan->exposure_end}, exposure);
    if (scan->train.first + scan->train.width > exposure) {
        delay_readout(scan, exposure - scan->train.first);
        scan->train.first = 0;
    }
    scan->pixels =
        exposure * ccdtg_most((scan->least_pixels + exposure - 1) / exposure, clear_pulses + 1);
    /* The driver pads this line to whole periods. That moves the start of a light, which therefore
     * waits for the readout's end. */
    const struct ccdtg_request *const request = scan->basis->request;
    if (request->stretch != NULL && can_divide(scan->train)) {
        const bool lights = request->sensor->leds != 0 || request->scenario->readout.strobe;
        scan->train.divided = true;
        scan->pixels = ccdtg_most(scan->least_pixels + 2 + (lights ? exposure : 0),
                                  exposure * (clear_pulses + 1)) +
                       request->stretch->more[0];
    }
}

static int64_t least_exposure(const struct scan *scan) {
    const struct ccdtg_line_basis *const basis = scan->basis;
    int64_t least = scan->least_pixels;
    if (starts(scan, CCDTG_START_SHUTTER)) {
        /* The pulse that begins the exposure ends before start falls. */
        least = scan->exposure_end - scan->gate_first +
                pixels_for(scan, ccdtg_start_lead_ps(basis->request, basis->pixel));
        if (cycle_is_exposure(scan)) {
            least = ccdtg_most(least, scan->exposure_end - scan->gate_first + least_hold(scan) +
                                          least_rest(scan));
        }
    } else if (starts(scan, CCDTG_START_EXPOSURE)) {
        least = ccdtg_gate_pixels(basis->request, basis->pixel) +
                basis->request->sensor->exposure_end_clocks -
                basis->request->sensor->exposure_start_clocks;
    }
    return ccdtg_most(least, pixels_for(scan, basis->request->sensor->min_exposure_ps));
}

/* A line that exposes no picture need not clear the lag. */
static void set_exposure(struct scan *scan, int64_t exposure, bool lit) {
    const struct ccdtg_request *const request = scan->basis->request;
    const uint32_t pulses =
        lit || !cycle_is_exposure(scan) ? request->scenario->readout.clear_pulses : 0;
    if (starts(scan, CCDTG_START_EXPOSURE)) {
        expose_in_line(scan, exposure, scan->gate_first + request->sensor->exposure_start_clocks);
    } else if (exposure >= scan->least_pixels && pulses == 0) {
        scan->pixels = exposure;
    } else if (cycle_is_exposure(scan)) {
        expose_by_train(scan, exposure, pulses);
    } else {
        expose_by_shutter(scan, exposure);
    }
}

/* A dump must wait for the readout, so the line outlasts even the longest exposure if another is
 * within a readout of that. Each exposure is long enough to shift out what was dumped before it. */
static void expose_colours(struct scan *scan, const int64_t exposures[COLOURS], int64_t longest) {
    for (size_t colour = 0; colour < COLOURS; colour++) {
        const int64_t less = longest - exposures[colour];
        if (less != 0 && less < scan->least_pixels) {
            scan->pixels = longest + scan->least_pixels;
        }
    }
    for (size_t colour = 0; colour < COLOURS; colour++) {
        scan->dumps[colour] = scan->pixels - exposures[colour];
        scan->program->lamps.shares[colour] = (double)exposures[colour] / (double)longest;
    }
    const double pixel_us = ccdtg_pixel_ps(scan->basis->pixel) / 1e6;
    ccdtg_plan_design_note(
        scan->basis->request,
        "Red, green and blue are exposed for %.1f, %.1f and %.1f us, in a line "
        "of %.1f us.",
        (double)exposures[CCDTG_RED] * pixel_us, (double)exposures[CCDTG_GREEN] * pixel_us,
        (double)exposures[CCDTG_BLUE] * pixel_us, (double)scan->pixels * pixel_us);
}

/* Where one colour is read, all take its exposure. 0 leaves it to the planner. */
static ccdtg_ps asked_exposure_ps(const struct scan *scan, uint32_t colour) {
    const struct ccdtg_readout *const readout = &scan->basis->request->scenario->readout;
    const enum ccdtg_colour only = scan->basis->pairing->frame.colour;
    const double share = readout->exposure_shares[only != CCDTG_GREY ? only : colour];
    if (readout->frame == CCDTG_FRAME_BIAS) {
        return 0;
    }
    return share != 0.0 ? llround((double)readout->exposure_ps * share) : readout->exposure_ps;
}

static bool choose_exposure(const struct scan *scan, ccdtg_ps asked_ps, int64_t *exposure) {
    const struct ccdtg_request *const request = scan->basis->request;
    const double pixel_ps = ccdtg_pixel_ps(scan->basis->pixel);
    const bool bias = request->scenario->readout.frame == CCDTG_FRAME_BIAS;
    const int64_t least = least_exposure(scan);
    const int64_t usual = ccdtg_most(usual_line_pixels(scan),
                                     ccdtg_lamps_line_pixels(scan->basis, scan->exposure_end));
    *exposure =
        asked_ps != 0 ? llround((double)asked_ps / pixel_ps) : ccdtg_most(bias ? 0 : usual, least);
    if (*exposure < least) {
        const bool timed = starts(scan, CCDTG_START_SHUTTER) || starts(scan, CCDTG_START_EXPOSURE);
        return CCDTG_FAIL(request->error,
                          "readout.exposure: %s takes at least %.3f us; ask for that or more, or "
                          "raise the pixel rate",
                          timed ? "the shutter" : "with no shutter, a line",
                          (double)least * pixel_ps / 1e6);
    }
    return true;
}

/* Times the exposures and the LEDs. Gives the longest exposure. */
static bool expose(struct scan *scan, int64_t *longest) {
    const struct ccdtg_line_basis *const basis = scan->basis;
    const double pixel_ps = ccdtg_pixel_ps(basis->pixel);
    int64_t exposures[COLOURS];
    ccdtg_ps asked_ps = 0;
    for (uint32_t colour = 0; colour < COLOURS; colour++) {
        if (!choose_exposure(scan, asked_exposure_ps(scan, colour), &exposures[colour])) {
            return false;
        }
        asked_ps = ccdtg_most(asked_ps, asked_exposure_ps(scan, colour));
        *longest = ccdtg_most(*longest, exposures[colour]);
    }
    scan->program->exposure_ps = llround((double)*longest * pixel_ps);
    if (asked_ps != 0 && llabs(scan->program->exposure_ps - asked_ps) > asked_ps / 100) {
        ccdtg_plan_note(basis->request,
                        "The exposure is %.3f us, the nearest whole number of pixels.",
                        (double)scan->program->exposure_ps / 1e6);
    }
    set_exposure(scan, *longest, true);
    if (exposures[0] != exposures[1] || exposures[1] != exposures[2]) {
        expose_colours(scan, exposures, *longest);
    }
    const struct ccdtg_span window = lamp_window(scan);
    int64_t room[COLOURS];
    for (size_t colour = 0; colour < COLOURS; colour++) {
        room[colour] = window.end - exposure_start(scan) - (*longest - exposures[colour]);
    }
    return ccdtg_scenario_is_dark(basis->request->scenario) ||
           ccdtg_plan_lamps(basis, ccdtg_span_pixels(window), room, &scan->lamps,
                            &scan->program->lamps);
}

/* One row of the scene: a line, or one for each colour. The scene moves on after the last gate. */
static struct ccdtg_routine store_kept_row(const struct scan *scan) {
    const uint32_t count = scan->basis->pairing->frame.layout == CCDTG_LAYOUT_LINE_COLOUR ? 3 : 1;
    struct ccdtg_line lines[3];
    for (uint32_t i = 0; i < count; i++) {
        lines[i] =
            build_line(scan, (struct scan_line){CCDTG_LINE_KEPT, true, i + 1 == count, true, i});
    }
    const struct ccdtg_routine routine =
        ccdtg_program_store(scan->basis, scan->program, lines, count);
    ccdtg_program_describe_line(scan->basis, scan->program, &lines[0], routine);
    return routine;
}

static void add_frame(const struct scan *scan, struct ccdtg_calls *calls) {
    const struct ccdtg_line_basis *const basis = scan->basis;
    const struct ccdtg_planned_frame *const frame = &basis->pairing->frame;
    const int64_t rows = ccdtg_sensor_scan_rows(basis->request->sensor);
    const int64_t kept = frame->layout >= CCDTG_LAYOUT_LINE_COLOUR ? rows : frame->stream_rows;
    const int64_t before = frame->colour == CCDTG_GREY || basis->request->sensor->colour_rows == 1
                               ? 0
                               : (int64_t)frame->colour * basis->request->sensor->row_spacing;
    const int64_t uncounted =
        (basis->pairing->line_period - frame->stream_rows % basis->pairing->line_period) %
        basis->pairing->line_period;
    struct ccdtg_routine passed = {0};
    if (kept < rows) {
        passed = store_line(scan, (struct scan_line){CCDTG_LINE_UNKEPT, true, true, true, 0});
    }
    ccdtg_calls_add(calls, passed, before);
    ccdtg_calls_add(calls, store_kept_row(scan), kept);
    ccdtg_calls_add(calls, passed, rows - before - kept);
    if (uncounted > 0) {
        ccdtg_calls_add(
            calls, store_line(scan, (struct scan_line){CCDTG_LINE_COUNTED, true, false, true, 0}),
            uncounted);
    }
}

/* `waiting` lays out the lines outside a frame. */
static bool store_program(const struct scan *scan, const struct scan *waiting) {
    const struct ccdtg_line_basis *const basis = scan->basis;
    struct ccdtg_program *const program = scan->program;
    const bool flush = basis->request->scenario->readout.flush;
    /* This line exposes the next as a captured one does, but its own charge is dropped. */
    const struct scan_line exposing = {CCDTG_LINE_UNKEPT, .gated = true, .lit = true};
    if (ccdtg_scenario_is_paced(basis->request->scenario)) {
        (void)store_line(scan, exposing);
    }
    struct ccdtg_line settle =
        build_line(waiting, (struct scan_line){CCDTG_LINE_UNKEPT, .gated = true});
    struct ccdtg_outline outline = {.settle = ccdtg_program_store(basis, program, &settle, 1),
                                    .shutter = waiting->train};
    program->settle_clamp_pixels = ccdtg_program_clamped_pixels(basis, &settle);
    outline.idle = store_line(waiting, (struct scan_line){CCDTG_LINE_UNKEPT, .gated = flush});
    if (flush) {
        ccdtg_calls_add(&outline.lead_in, store_line(scan, exposing), 1);
    }
    add_frame(scan, &outline.frame);
    if (ccdtg_program_link(basis, program, &outline)) {
        return true;
    }
    return motor_steps(scan) > 1 &&
           CCDTG_FAIL(basis->request->error,
                      "readout.steps: each of the motor's %lld pulses takes two of the core's %u "
                      "steps, and the program does not fit; ask for fewer, and give the motor's "
                      "driver larger microsteps",
                      (long long)motor_steps(scan), CCDTG_STEPS);
}

/* `board capture` and `board probe` add a copy of the captured lines. */
static bool has_room_for_copy(const struct ccdtg_program *program) {
    size_t last = program->line.first_step;
    while ((program->steps[last].outputs & CCDTG_STEP_LINE_END) == 0) {
        last++;
    }
    return program->step_count + last - program->line.first_step < CCDTG_STEPS;
}

/* Older cores have no divider, so it makes the pulses only where the steps cannot. */
static bool store_with_train(struct scan *scan, struct scan *waiting) {
    struct ccdtg_program *const program = scan->program;
    const struct ccdtg_program empty = *program;
    const struct ccdtg_pulse_train train = scan->train;
    const bool stored = !train.divided && store_program(scan, waiting);
    if ((stored && has_room_for_copy(program)) || !can_divide(train)) {
        return stored;
    }
    *program = empty;
    program->divider = (struct ccdtg_planned_divider){train.period, train.width};
    scan->train.divided = true;
    waiting->train.divided = waiting->train.period != 0;
    ccdtg_plan_design_note(scan->basis->request,
                           "The core's divider makes the %lld shutter pulses of a line. It needs a "
                           "bitstream of release 0.3.0 or later.",
                           (long long)(scan->pixels / train.period));
    return store_program(scan, waiting);
}

bool ccdtg_plan_scan_program(const struct ccdtg_line_basis *basis, struct ccdtg_program *program) {
    struct scan scan = lay_out(basis, program);
    struct scan waiting = scan;
    int64_t exposure = 0;
    if (!expose(&scan, &exposure) || !plan_motor(&scan)) {
        return false;
    }
    /* Settling does not sit through a long exposure line after line. */
    set_exposure(
        &waiting,
        ccdtg_least(exposure, ccdtg_most(2 * waiting.least_pixels, least_exposure(&waiting))),
        false);
    if (scan.train.period == 0) {
        return store_program(&scan, &waiting);
    }
    const uint32_t asked = basis->request->scenario->readout.clear_pulses;
    if (asked != 0 && scan.pixels > (asked + 1) * exposure) {
        ccdtg_plan_design_note(
            basis->request,
            "The shutter's period must be the exposure, so a line has %lld clearing "
            "pulses, and not the %u of readout.clear_pulses.",
            (long long)(scan.pixels / exposure - 1), asked);
    }
    /* With no flush, the first picture is exposed in a waiting line. */
    if (!basis->request->scenario->readout.flush || scan.train.divided) {
        waiting = scan;
    }
    return store_with_train(&scan, &waiting);
}
