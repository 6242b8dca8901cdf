/* Runs trials on the board, and reports what they show. */
#include "probe/search.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define KEEPS (CCDTG_STEP_KEEP_A | CCDTG_STEP_KEEP_B)
#define SLOT_MASK 0xfffU
#define LATENCY_MASK 0xfU

enum { DRIVEN_PIXELS = 6 };

/* Only differences between the wires count. But the clock's delay is also a part of the measured
 * way out and back, and so can be no more than the bus has to give. */
void ccdtg_search_legalise(struct ccdtg_wiring *wiring, const struct ccdtg_family *family) {
    struct ccdtg_wire *const pins = &wiring->lanes[CCDTG_LANE_AFE];
    ccdtg_ps lack_ps = wiring->video_delay_ps < 0 ? -wiring->video_delay_ps : 0;
    for (unsigned pin = 1; pin < CCDTG_AFE_PIN_SELECT; pin++) {
        lack_ps = -pins[pin].delay_ps > lack_ps ? -pins[pin].delay_ps : lack_ps;
    }
    for (unsigned pin = 1; pin < CCDTG_AFE_PIN_SELECT; pin++) {
        pins[pin].delay_ps += family->pin_names[pin] != NULL ? lack_ps : 0;
    }
    wiring->video_delay_ps += lack_ps;
    const ccdtg_ps moved_ps = lack_ps < wiring->bus.delay_ps ? lack_ps : wiring->bus.delay_ps;
    pins[0].delay_ps += moved_ps;
    wiring->bus.delay_ps -= moved_ps;
}

void ccdtg_search_divide_rate(struct ccdtg_search *search, uint32_t divisor) {
    search->pixel_clocks = search->pixel_clocks / search->divisor * divisor;
    search->pixel_slots = (int64_t)search->pixel_clocks * CCDTG_SLOTS;
    search->divisor = divisor;
}

double ccdtg_search_rate_hz(const struct ccdtg_search *search) {
    return 1e12 / (search->slot_ps * (double)search->pixel_slots);
}

/* Slows the whole pixel, with the chip's master clock. A line may then outlast the exposure. */
static bool plan_slower(struct ccdtg_search *search, struct ccdtg_error *refusal) {
    struct ccdtg_scenario *const trial = &search->trial;
    trial->afe.pixel_rate_hz = (int64_t)ccdtg_search_rate_hz(search) + 1;
    trial->afe.master_clock_hz = trial->afe.pixel_rate_hz * search->master_periods;
    trial->board.slots *= search->divisor;
    if (ccdtg_plan(trial, &search->plan, refusal)) {
        return true;
    }
    trial->readout.exposure_ps *= search->divisor;
    return ccdtg_plan(trial, &search->plan, refusal);
}

bool ccdtg_search_plan(struct ccdtg_search *search, const struct ccdtg_scenario *trial) {
    struct ccdtg_error refusal;
    search->trial = *trial;
    ccdtg_search_legalise(&search->trial.board.wiring, search->family);
    if (search->lost ||
        !(search->divisor > 1 ? plan_slower(search, &refusal)
                              : ccdtg_plan(&search->trial, &search->plan, &refusal)) ||
        search->plan.pixel_clocks != search->pixel_clocks) {
        return false;
    }
    ccdtg_camera_program_of(&search->trial, &search->plan, &search->program);
    return true;
}

bool ccdtg_search_load(struct ccdtg_search *search, const struct ccdtg_scenario *trial) {
    if (!ccdtg_search_plan(search, trial)) {
        return false;
    }
    search->result->trials++;
    search->settled = false;
    /* The OB clamps of a chip that is not reset settle sooner. */
    const bool resumes = search->charged && ccdtg_camera_chip_has(search->camera, &search->plan);
    uint32_t *const lines = &search->program.calls[0].repeats;
    const uint32_t charging = search->plan.coupling.lines;
    if (search->charged && *lines > charging) {
        *lines = (*lines - charging - 1) / (resumes ? 4 : 1) + charging / 32 + 1;
    }
    const bool loaded = resumes ? ccdtg_camera_resume(search->camera, &search->plan, search->error)
                                : ccdtg_camera_load(search->camera, &search->plan, search->error);
    search->lost = !loaded && search->camera->driver.fault.result != CCDTG_DRIVER_AFE_MISMATCH;
    return loaded;
}

int64_t ccdtg_search_capture_slot(const struct ccdtg_search *search) {
    const uint32_t capture = search->program.capture;
    return (capture >> CCDTG_CAPTURE_LATENCY_SHIFT & LATENCY_MASK) * search->pixel_slots +
           (capture >> CCDTG_CAPTURE_SLOT_SHIFT & SLOT_MASK);
}

/* A capture that the core cannot make becomes the nearest that it can. */
static uint32_t moved_capture(const struct ccdtg_search *search, int64_t slots) {
    const int64_t last = (CCDTG_MAX_LATENCY_PIXELS + 1) * search->pixel_slots - 1;
    int64_t slot = ccdtg_search_capture_slot(search) + slots;
    slot = slot < 0 ? 0 : slot > last ? last : slot;
    return (search->program.capture & ~(SLOT_MASK << CCDTG_CAPTURE_SLOT_SHIFT |
                                        LATENCY_MASK << CCDTG_CAPTURE_LATENCY_SHIFT)) |
           (uint32_t)(slot % search->pixel_slots) << CCDTG_CAPTURE_SLOT_SHIFT |
           (uint32_t)(slot / search->pixel_slots) << CCDTG_CAPTURE_LATENCY_SHIFT;
}

static void lay_out(const struct ccdtg_search *search, struct ccdtg_look *look) {
    const struct ccdtg_sensor_spec *const sensor = &search->trial.sensor;
    const struct ccdtg_plan *const plan = &search->plan;
    const int64_t lit = plan->line.lit.first;
    const int64_t dark = lit + plan->line.lit.count;
    const int64_t first = lit > CCDTG_LOOK_MARGIN_PIXELS ? lit - CCDTG_LOOK_MARGIN_PIXELS : 0;
    const int64_t after = (int64_t)plan->line.pixels - dark;
    const int64_t end =
        dark + (after < CCDTG_LOOK_MARGIN_PIXELS ? after : CCDTG_LOOK_MARGIN_PIXELS);
    const int64_t words = plan->frame.layout == CCDTG_LAYOUT_PIXEL_COLOUR ? 3 : sensor->taps;
    const uint32_t active = ccdtg_sensor_first_active(sensor);
    *look = (struct ccdtg_look){
        .samples = look->samples,
        .width = (end - first) * words,
        .words = words,
        .first_pixel = first,
        .lit_first = (lit - first) * words + (active - sensor->lead_guard) % sensor->taps,
        .lit_end =
            (dark - first) * words - (active + sensor->width + sensor->trail_guard) % sensor->taps,
        .kept_first = (plan->line.kept.first - first) * words + active % sensor->taps,
        .black_code = plan->channels[0].black_code,
        .full_scale = CCDTG_BIT(search->trial.afe.part->adc_bits) - 1,
        .exposure_scale = (double)search->exposure_ps / (double)plan->exposure_ps,
    };
}

/* The pixel of the line in which the core first gates one of the register's pins. */
static uint64_t first_shift(const struct ccdtg_search *search, unsigned lane) {
    uint64_t pixel = 0;
    for (const struct ccdtg_step *step = &search->program.steps[search->plan.line.first_step];
         (step->outputs & (ccdtg_step_output_of(lane) | CCDTG_STEP_LINE_END)) == 0; step++) {
        pixel += step->pixels;
    }
    return pixel;
}

/* Makes each line of the picture capture its dark ends too. With a line for each of three colours,
 * only the first does. */
static bool widen(const struct ccdtg_search *search, struct ccdtg_tweak tweak,
                  struct ccdtg_camera_program *program, struct ccdtg_look *look) {
    uint32_t step = search->plan.line.first_step;
    const uint64_t first = (uint64_t)look->first_pixel;
    const uint64_t end = first + (uint64_t)(look->width / look->words);
    /* A chip that releases the bus after the picture must drive it for some dark pixels more. */
    const struct ccdtg_planned_line *const line = &search->plan.line;
    const int64_t pixels = (int64_t)line->pixels;
    const int64_t driven = line->lit.first + line->lit.count + DRIVEN_PIXELS +
                           ccdtg_search_capture_slot(search) / search->pixel_slots;
    size_t count = 4;
    struct ccdtg_camera_edit edits[4 + CCDTG_LANE_V1] = {
        {(uint64_t)line->kept.first, (uint64_t)(driven < pixels ? driven : pixels - 1),
         search->family->bus_turn_pin << (CCDTG_STEP_GATES_SHIFT + CCDTG_FIRST_AFE_CELL),
         UINT32_MAX},
        {0, UINT64_MAX, KEEPS | CCDTG_STEP_ROW_END, 0},
        {first, end, KEEPS, ccdtg_camera_line_outputs(program, step)},
        {end - 1, end, CCDTG_STEP_ROW_END, CCDTG_STEP_ROW_END},
    };
    for (uint32_t left = search->trial.sensor.pins.serial; left != 0 && tweak.pause_pixel != 0;
         left &= left - 1) {
        const unsigned lane = ccdtg_lowest_lane(left);
        const uint64_t pause = (uint64_t)(tweak.pause_pixel - line->shifting.first) +
                               first_shift(search, lane) + search->trial.sensor.pixel_cycle.latency;
        edits[count++] =
            (struct ccdtg_camera_edit){pause, pause + 2, ccdtg_step_output_of(lane), 0};
    }
    if (!ccdtg_camera_copy_line(program, &step, edits, count, search->error)) {
        return false;
    }
    program->rows = 0;
    program->row_samples = (uint32_t)look->width;
    for (struct ccdtg_planned_call *call = program->calls;
         call < program->calls + program->call_count; call++) {
        if (ccdtg_camera_keeps(program, call->step)) {
            call->step = step;
            call->repeats = call->repeats < CCDTG_LOOK_ROWS ? call->repeats : CCDTG_LOOK_ROWS;
            program->rows += call->repeats;
        }
    }
    look->rows = program->rows;
    return true;
}

bool ccdtg_search_look(struct ccdtg_search *search, struct ccdtg_tweak tweak,
                       struct ccdtg_look *look) {
    struct ccdtg_camera_program program = search->program;
    program.capture = moved_capture(search, tweak.capture_slots);
    if (tweak.cell != 0) {
        program.cells[tweak.cell] = tweak.cell_word;
    }
    lay_out(search, look);
    const struct ccdtg_shot shot = {.settled = search->settled, .samples = look->samples};
    search->lost = search->lost || !widen(search, tweak, &program, look) ||
                   !ccdtg_camera_shoot(search->camera, &program, &shot, search->error);
    search->settled = search->charged = true;
    return !search->lost;
}

bool ccdtg_search_try(struct ccdtg_search *search, const struct ccdtg_scenario *trial,
                      struct ccdtg_look *look) {
    return ccdtg_search_load(search, trial) &&
           ccdtg_search_look(search, (struct ccdtg_tweak){0}, look);
}

double ccdtg_search_faintest(const struct ccdtg_search *search, const struct ccdtg_look *look) {
    return fmax(0.02 * look->full_scale, 3.0 * search->noise_codes);
}

bool ccdtg_search_aligned(const struct ccdtg_search *search, const struct ccdtg_look *look,
                          int64_t late) {
    const struct ccdtg_light_seen seen = ccdtg_look_light(look, late, CCDTG_EVERY_WORD);
    return seen.signal > ccdtg_search_faintest(search, look) &&
           seen.leak < 0.08 * seen.signal + 3.0 * search->noise_codes;
}

static void tell(struct ccdtg_search *search, struct ccdtg_finding *finding, const char *format,
                 va_list arguments) CCDTG_PRINTF(3, 0);

static void tell(struct ccdtg_search *search, struct ccdtg_finding *finding, const char *format,
                 va_list arguments) {
    (void)vsnprintf(finding->detail, sizeof finding->detail, format, arguments);
    if (!search->lost) {
        search->request->on_finding(search->request->context, finding, &search->best);
    }
}

void ccdtg_search_say(struct ccdtg_search *search, int assumption, enum ccdtg_certainty certainty,
                      const char *format, ...) {
    if (assumption < 0) {
        return;
    }
    struct ccdtg_finding finding = {search->family->assumptions[assumption].name, certainty,
                                    .assumption = assumption};
    const enum ccdtg_role role = ccdtg_role_of(search->family, (size_t)assumption);
    search->said |= CCDTG_BIT(assumption);
    if (certainty == CCDTG_MEASURED && search->one_rate &&
        (role == CCDTG_ROLE_LATENCY || role == CCDTG_ROLE_PHASE ||
         role == CCDTG_ROLE_COLOUR_DELAY || role == CCDTG_ROLE_LOOP_DELAY)) {
        ccdtg_search_say_of(search, finding.point, CCDTG_COULD_NOT_TELL,
                            "%g works at this rate, but no slower rate rules out a late signal",
                            search->best.assume[assumption]);
        return;
    }
    search->measured |= certainty == CCDTG_MEASURED ? CCDTG_BIT(assumption) : 0;
    va_list arguments;
    va_start(arguments, format);
    tell(search, &finding, format, arguments);
    va_end(arguments);
}

void ccdtg_search_say_of(struct ccdtg_search *search, const char *point,
                         enum ccdtg_certainty certainty, const char *format, ...) {
    struct ccdtg_finding finding = {point, certainty, .assumption = -1};
    va_list arguments;
    va_start(arguments, format);
    tell(search, &finding, format, arguments);
    va_end(arguments);
}

void ccdtg_search_say_count(struct ccdtg_search *search, int assumption, double count,
                            double (*measure)(struct ccdtg_search *search, int assumption),
                            const char *evidence) {
    search->best.assume[assumption] = count;
    const struct ccdtg_scenario own = search->best;
    search->best.afe.gain.count = 0;
    if (own.scene.white_exposure_ps == 0) {
        search->best.scene.white_exposure_ps = search->exposure_ps;
    }
    /* A wire that added a clock at this rate could add it there too, if its edge lay late in the
     * pixel. So the edges go sooner by a pixel of this rate. */
    for (unsigned pin = 0; pin < CCDTG_AFE_PIN_SELECT; pin++) {
        if (ccdtg_is_control_pin(search->family, pin)) {
            search->best.board.wiring.lanes[CCDTG_LANE_AFE + pin].delay_ps +=
                llround((double)search->pixel_slots * search->slot_ps);
        }
    }
    double slower = NAN;
    for (uint32_t divisor = CCDTG_MAX_DIVISOR; divisor > 1 && isnan(slower); divisor--) {
        ccdtg_search_divide_rate(search, divisor);
        if (ccdtg_search_plan(search, &search->best)) {
            /* The gain is for the white of this exposure, which a slower line may lengthen. */
            search->best.scene.white_v = search->plan.white_v;
            search->best.scene.white_exposure_ps =
                ccdtg_light_ps(search->plan.exposure_ps, &search->plan.lamps);
            slower = ccdtg_search_plan(search, &search->best) ? measure(search, assumption) : NAN;
        }
    }
    ccdtg_search_divide_rate(search, 1);
    search->best = own;
    if (slower == count) {
        ccdtg_search_say(search, assumption, CCDTG_MEASURED, "%s", evidence);
    } else if (isnan(slower)) {
        ccdtg_search_say(search, assumption, CCDTG_COULD_NOT_TELL,
                         "%g works at this rate, but no slower rate rules out a late wire", count);
    } else {
        ccdtg_search_say(search, assumption, CCDTG_COULD_NOT_TELL,
                         "%g works at this rate and %g at a slower one: a control wire's delay is "
                         "not in [board], so the file holds only at this rate",
                         count, slower);
    }
}

bool ccdtg_search_fail(struct ccdtg_search *search, const char *step, const char *what,
                       ccdtg_lane_mask lanes, const char *other_wires) {
    struct ccdtg_error *const failure = &search->result->failure;
    search->result->outcome = CCDTG_PROBE_FAILED;
    ccdtg_error_set(failure, "the step \"%s\" failed: %s. Look at ", step, what);
    for (unsigned lane = 0; lane < CCDTG_LANES; lane++) {
        const char *const name = ccdtg_scenario_pin_name(search->request->scenario, lane);
        if (name != NULL && (lanes & CCDTG_LANE_BIT(lane)) != 0) {
            ccdtg_error_append(failure, "%s, ", name);
        }
    }
    ccdtg_error_append(failure, "%s", other_wires);
    return false;
}
