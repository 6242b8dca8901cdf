#include "program/video.h"

#include "model/sensor/state.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { PIXELS_A_STEP = 32 }; /* that the model can copy or expose in the time of one operation */

static const struct ccdtg_rule rules[CCDTG_VIDEO_RULES] = {
    {.name = "program.reset_window",
     .unit = CCDTG_UNIT_NONE,
     .limit = "the reset window lies on the settled reset level",
     .what = "a sample's reset window missed the reset level",
     .cure = "put it after the reset, and before the packet arrives"},
    {.name = "program.signal_window",
     .unit = CCDTG_UNIT_NONE,
     .limit = "the signal window lies on one settled packet",
     .what = "a sample's signal window missed the signal",
     .cure = "put it after the packet arrives, and before the next reset"},
};

static const char *flaw_of(const struct ccdtg_video *video, enum ccdtg_video_rule which,
                           struct ccdtg_window window, const struct ccdtg_segment *last) {
    static const char *const levels[] = {[CCDTG_LEVEL_RESET] = "the output is being reset",
                                         [CCDTG_LEVEL_REFERENCE] = "no packet has arrived",
                                         [CCDTG_LEVEL_VIDEO] = "a packet is on the output"};
    const struct ccdtg_sampler *const sampler = &video->sampler;
    const bool clamped =
        sampler->rose_ps[CCDTG_CONTROL_CLAMP] < window.to_ps &&
        ((sampler->levels & CCDTG_CONTROL_BIT(CLAMP)) != 0 || sampler->clamped_ps > window.from_ps);
    const uint8_t wanted =
        which == CCDTG_VIDEO_RESET_WINDOW ? CCDTG_LEVEL_REFERENCE : CCDTG_LEVEL_VIDEO;
    return last->level != wanted ? levels[last->level]
           : last->start_ps + video->sensor->spec.settle_ps > window.from_ps
               ? "it begins before the output has settled"
           : clamped                                           ? "the clamp is on"
           : (sampler->levels & CCDTG_CONTROL_BIT(CLEAR)) != 0 ? "the integrator is held clear"
           : sampler->converted ? "the integrator was not cleared after the sample before"
                                : NULL;
}

/* The model's levels settle at once, so a window is a sum over the output's segments. */
static void integrate(struct ccdtg_video *video, enum ccdtg_video_rule which,
                      struct ccdtg_window window) {
    struct ccdtg_sensor *const sensor = video->sensor;
    const struct ccdtg_output *const output = &sensor->output;
    struct ccdtg_integral *const integral = &video->sampler.integrals[which];
    uint32_t number = ccdtg_output_find(output, window.to_ps);
    const struct ccdtg_segment *const last = ccdtg_output_segment(output, number);
    for (ccdtg_ps to_ps = window.to_ps; to_ps > window.from_ps; number--) {
        const ccdtg_ps from_ps =
            output->newest - number < CCDTG_SEGMENTS - 1
                ? ccdtg_most(ccdtg_output_segment(output, number)->start_ps, window.from_ps)
                : window.from_ps;
        integral->v_ps +=
            output->swings[0][number % CCDTG_SEGMENTS].to_v * (double)(to_ps - from_ps);
        to_ps = from_ps;
    }
    const bool first = integral->span_ps == 0;
    if (integral->flaw == NULL) {
        integral->flaw = flaw_of(video, which, window, last);
        integral->at_ps = window.from_ps;
    }
    if (integral->flaw == NULL && !first && integral->level_ps != last->start_ps) {
        integral->flaw = "the integrator also holds a window of another pixel";
    }
    integral->span_ps += window.to_ps - window.from_ps;
    integral->level_ps = last->start_ps;
    if (first && which == CCDTG_VIDEO_SIGNAL_WINDOW && last->level == CCDTG_LEVEL_VIDEO &&
        last->content == CCDTG_CONTENT_LIT) {
        video->lit_samples++;
        video->lit_row = video->row;
        ccdtg_sensor_keep(sensor, window.to_ps, last->element);
    }
}

static void clear_integrator(struct ccdtg_sampler *sampler) {
    memset(sampler->integrals, 0, sizeof sampler->integrals);
    sampler->converted = false;
}

/* A converter that runs a pixel behind has nothing for the first sample of a row. */
static uint16_t convert(struct ccdtg_video *video, ccdtg_ps now_ps) {
    const struct ccdtg_integral *const integrals = video->sampler.integrals;
    const bool empty = integrals[0].span_ps + integrals[1].span_ps == 0;
    if (video->sensor == NULL || (empty && (video->column == 1 || video->lit_samples == 0))) {
        return CCDTG_VIDEO_BIAS_CODE;
    }
    video->measured_samples++;
    for (size_t i = 0; i < CCDTG_VIDEO_RULES; i++) {
        const bool missing = integrals[i].span_ps == 0;
        const char *const flaw =
            missing ? "the integrator holds no such window" : integrals[i].flaw;
        if (!ccdtg_tally_that(&video->tallies[i], missing ? now_ps : integrals[i].at_ps,
                              flaw == NULL)) {
            ccdtg_tally_detail(&video->tallies[i], "%s, in sample %" PRIu32 " of row %" PRIu32,
                               flaw, video->column - 1, video->row - 1);
        }
    }
    if (integrals[0].span_ps == 0 || integrals[1].span_ps == 0) {
        return CCDTG_VIDEO_BIAS_CODE;
    }
    const double step_v = integrals[1].v_ps / (double)integrals[1].span_ps -
                          integrals[0].v_ps / (double)integrals[0].span_ps;
    const double code = CCDTG_VIDEO_BIAS_CODE + 0.5 +
                        step_v * video->sensor->polarity * CCDTG_VIDEO_SATURATION_CODES /
                            video->sensor->spec.saturation_v;
    return code >= UINT16_MAX ? UINT16_MAX : code > 0.0 ? (uint16_t)code : 0;
}

static void store(struct ccdtg_video *video, uint16_t code) {
    if (video->frames > 1) {
        return;
    }
    const uint32_t width = video->column > video->width ? video->column : video->width;
    if (video->sensor != NULL && video->stored == video->room) {
        void *const grown =
            realloc(video->samples, (2 * video->room + 1024) * sizeof *video->samples);
        video->samples = grown != NULL ? grown : video->samples;
        video->room = grown != NULL ? 2 * video->room + 1024 : video->room;
        video->overflowed = grown == NULL;
    }
    if (video->overflowed || (uint64_t)width * video->row > CCDTG_VIDEO_MAX_SAMPLES) {
        video->overflowed = video->listener.done = true;
        return;
    }
    if (video->sensor != NULL) {
        video->samples[video->stored] = (struct ccdtg_stored_sample){code, video->column == 1};
    }
    video->stored++;
    video->width = width;
    video->height = video->row;
}

static void note_period(ccdtg_ps *shortest_ps, ccdtg_ps period_ps) {
    *shortest_ps = *shortest_ps == 0 ? period_ps : ccdtg_least(*shortest_ps, period_ps);
}

static void count_sample(struct ccdtg_video *video, ccdtg_ps now_ps, bool begins_row) {
    if (begins_row || video->row == 0) {
        if (video->row++ > 0) {
            note_period(&video->row_period_ps, now_ps - video->row_ps);
        }
        video->row_ps = now_ps;
        video->column = 0;
    } else {
        note_period(&video->pixel_period_ps, now_ps - video->sample_ps);
    }
    video->sample_ps = now_ps;
    video->column++;
    video->listener.samples++;
}

static void begin_frame(struct ccdtg_video *video) {
    video->sampler.in_frame = true;
    video->frames++;
    video->row = video->lit_row = 0;
    video->listener.moves++;
    video->listener.done |= video->stops_at_frame;
}

static void blame_stranded_row(struct ccdtg_video *video, const struct ccdtg_mishap *mishap) {
    struct ccdtg_tally *const tally =
        &video->sensor->tallies[CCDTG_CHARGE_SPLIT + mishap->kind - CCDTG_SPLIT];
    struct ccdtg_error change = {""};
    (void)ccdtg_tally_that(tally, mishap->at_ps, false);
    ccdtg_tell_change(&video->sensor->spec, mishap->about, mishap->before, mishap->after, &change);
    ccdtg_tally_detail(tally, "at %.3f us %s, and the frame is empty from row %" PRIu32,
                       (double)mishap->at_ps / 1e6, change.text, video->lit_row);
}

/* The model judges only charge that is sampled. A frame that ends in empty rows has also missed
 * those that were harmed and never left the array. That is a fault if the harm also came to the
 * array's middle. Rows that were clocked backwards off its far end may be meant. */
static void end_frame(struct ccdtg_video *video) {
    video->whole_frames++;
    if (video->sensor == NULL || video->lit_row == 0 || video->lit_row == video->row) {
        return;
    }
    const struct ccdtg_column *const column = &video->sensor->column;
    for (uint32_t i = 0; i < column->packet_count; i++) {
        const uint64_t row = column->packets[i].row;
        const struct ccdtg_mishap *const harm = row != 0 ? &column->rows[row - 1].mishap : NULL;
        if (harm == NULL || harm->kind == CCDTG_NO_MISHAP) {
            continue;
        }
        for (uint32_t run = 0; run < column->run_count; run++) {
            if (column->runs[run].mishaps > 0 && column->runs[run].mishap.at_ps >= harm->at_ps) {
                blame_stranded_row(video, harm);
                return;
            }
        }
        video->stranded = true;
    }
}

/* Wires open the windows, and a frame lies between two pulses. */
static void follow_wires(struct ccdtg_video *video, ccdtg_ps now_ps, uint64_t rose, uint64_t fell) {
    struct ccdtg_sampler *const sampler = &video->sampler;
    for (uint32_t i = 0; i < CCDTG_VIDEO_RULES && video->sensor != NULL && sampler->in_frame; i++) {
        if ((fell & CCDTG_CONTROL_BIT(RESET_WINDOW) << i) != 0) {
            integrate(
                video, i,
                (struct ccdtg_window){sampler->rose_ps[CCDTG_CONTROL_RESET_WINDOW + i], now_ps});
        }
    }
    if ((rose & CCDTG_CONTROL_BIT(FRAME)) != 0) {
        begin_frame(video);
        clear_integrator(sampler);
    }
    if ((rose & CCDTG_CONTROL_BIT(SAMPLE)) != 0 && sampler->in_frame) {
        count_sample(video, now_ps, sampler->row_moved);
        store(video, convert(video, now_ps));
        sampler->row_moved = false;
        sampler->converted = true;
        if (video->program->controls[CCDTG_CONTROL_CLEAR] == NULL) {
            clear_integrator(sampler);
        }
    }
    if (((rose | fell) & CCDTG_CONTROL_BIT(CLEAR)) != 0) {
        clear_integrator(sampler);
    }
    if ((rose & CCDTG_CONTROL_BIT(FRAME_END)) != 0 && sampler->in_frame) {
        sampler->in_frame = false;
        end_frame(video);
        video->listener.moves++;
    }
}

/* The next pulse may cut the windows short. */
static void take_timed_sample(struct ccdtg_video *video, ccdtg_ps now_ps) {
    const struct ccdtg_controller_program *const program = video->program;
    struct ccdtg_sampler *const sampler = &video->sampler;
    clear_integrator(sampler);
    for (uint32_t i = 0; i < CCDTG_VIDEO_RULES && video->sensor != NULL; i++) {
        const struct ccdtg_window window = {video->sample_ps + program->windows[i].from_ps,
                                            video->sample_ps + program->windows[i].to_ps};
        integrate(video, i, window);
        if (window.to_ps > now_ps) {
            sampler->integrals[i].flaw = "the next pixel begins before it ends";
        }
    }
    store(video, convert(video, now_ps));
    sampler->due_ps = CCDTG_NEVER;
    if (video->row == program->rows && video->column == program->columns) {
        end_frame(video);
        video->listener.done = true;
    }
}

/* The pulse starts the windows, and the controller stores so many samples of so many rows. */
static void follow_pulse(struct ccdtg_video *video, ccdtg_ps now_ps, uint64_t levels) {
    const struct ccdtg_controller_program *const program = video->program;
    struct ccdtg_sampler *const sampler = &video->sampler;
    const bool frame = (levels & CCDTG_CONTROL_BIT(FRAME)) != 0;
    const bool row = (levels & CCDTG_CONTROL_BIT(ROW)) != 0;
    if (sampler->due_ps != CCDTG_NEVER) {
        take_timed_sample(video, now_ps);
    }
    if (sampler->in_frame && (frame || (row && video->row == program->rows))) {
        video->listener.done = true;
    } else if (frame) {
        begin_frame(video);
    }
    if (sampler->in_frame && !video->listener.done && (row || video->column < program->columns)) {
        count_sample(video, now_ps, row);
        sampler->due_ps = now_ps + ccdtg_most(program->windows[0].to_ps, program->windows[1].to_ps);
    }
}

static void follow_controls(struct ccdtg_video *video, ccdtg_ps now_ps, uint64_t levels) {
    struct ccdtg_sampler *const sampler = &video->sampler;
    const uint64_t rose = levels & ~sampler->levels;
    const uint64_t fell = ~levels & sampler->levels;
    if (video->program->rows == 0) {
        follow_wires(video, now_ps, rose, fell);
    } else if ((rose & CCDTG_CONTROL_BIT(SAMPLE)) != 0) {
        follow_pulse(video, now_ps, levels);
    }
    for (uint64_t left = rose >> CCDTG_FIRST_CONTROL; left != 0; left &= left - 1) {
        sampler->rose_ps[__builtin_ctzll(left)] = now_ps;
    }
    if ((fell & CCDTG_CONTROL_BIT(CLAMP)) != 0) {
        sampler->clamped_ps = now_ps;
    }
}

static bool holds_charge(const struct ccdtg_sensor *sensor) {
    return sensor->column.free_count < sensor->column.capacity ||
           sensor->line.content != CCDTG_CONTENT_EMPTY || sensor->photodiodes.shining != 0;
}

/* The array's charge is too large to compare, and only these edges can change it unseen. */
static CCDTG_APART void follow_slow_pins(struct ccdtg_video *video, ccdtg_ps now_ps,
                                         uint64_t levels) {
    struct ccdtg_sampler *const sampler = &video->sampler;
    const struct ccdtg_sensor *const sensor = video->sensor;
    const uint64_t changed = levels ^ sampler->levels;
    sampler->row_moved |= (changed & video->row_lanes) != 0;
    if ((changed & sampler->shutter) != 0) {
        sampler->open_ps += sampler->opened_ps != CCDTG_NEVER ? now_ps - sampler->opened_ps : 0;
        sampler->opened_ps = sampler->opened_ps != CCDTG_NEVER ? CCDTG_NEVER : now_ps;
    }
    if (sensor != NULL) {
        const uint64_t rows = sensor->photodiodes.shining != 0 ? sensor->spec.height / 8 + 1 : 1;
        video->listener.moves += holds_charge(sensor);
        video->listener.steps += 16 + rows * sensor->line.shifts / PIXELS_A_STEP;
    }
}

static void change(struct ccdtg_listener *listener, ccdtg_ps now_ps, uint64_t levels) {
    struct ccdtg_video *const video = (struct ccdtg_video *)listener;
    const uint64_t changed = levels ^ video->sampler.levels;
    if (now_ps >= video->sampler.due_ps) {
        take_timed_sample(video, now_ps);
    }
    if (changed >> CCDTG_FIRST_CONTROL != 0) {
        follow_controls(video, now_ps, levels);
    }
    if ((uint32_t)changed >> CCDTG_LANE_V1 != 0) {
        follow_slow_pins(video, now_ps, levels);
    }
    if (video->sensor != NULL) {
        ccdtg_sensor_step(video->sensor, now_ps, (uint32_t)levels);
    }
    video->sampler.levels = levels;
}

/* The model is ideal, so its noise decides nothing. */
static void describe(struct ccdtg_listener *listener, struct ccdtg_state *state) {
    struct ccdtg_video *const video = (struct ccdtg_video *)listener;
    struct ccdtg_sensor *const sensor = video->sensor;
    ccdtg_state_block(state, "the sampler", &video->sampler, sizeof video->sampler);
    CCDTG_STATE_COUNT(state, video->sampler.open_ps);
    if (sensor == NULL) {
        return;
    }
    ccdtg_sensor_describe_state(sensor, state);
    for (uint32_t i = 0; i < sensor->tally_count; i++) {
        CCDTG_STATE_COUNT(state, sensor->tallies[i].checks);
        CCDTG_STATE_COUNT(state, sensor->tallies[i].violations);
    }
    CCDTG_STATE_IGNORE(state, sensor->nodes[0].reset_noise);
}

void ccdtg_video_init(struct ccdtg_video *video, const struct ccdtg_controller_program *program,
                      const struct ccdtg_sensor_spec *spec, struct ccdtg_sensor *sensor,
                      uint64_t levels) {
    memset(video, 0, sizeof *video);
    video->listener = (struct ccdtg_listener){.change = change, .describe = describe};
    video->program = program;
    video->sensor = sensor;
    video->sampler.levels = levels;
    video->sampler.due_ps = video->sampler.opened_ps = CCDTG_NEVER;
    if (spec != NULL) {
        video->row_lanes = spec->pins.columns;
        video->sampler.shutter = spec->pins.shutter;
        video->sampler.opened_ps =
            ((levels ^ spec->pins.on_low) & spec->pins.shutter) != 0 ? 0 : CCDTG_NEVER;
    }
    for (size_t i = 0; i < CCDTG_VIDEO_RULES; i++) {
        ccdtg_tally_init(&video->tallies[i], &rules[i]);
    }
}

void ccdtg_video_finish(struct ccdtg_video *video, ccdtg_ps now_ps) {
    struct ccdtg_sampler *const sampler = &video->sampler;
    if (sampler->due_ps != CCDTG_NEVER && !video->listener.done) {
        take_timed_sample(video, sampler->due_ps);
    }
    sampler->open_ps += sampler->opened_ps != CCDTG_NEVER ? now_ps - sampler->opened_ps : 0;
}

bool ccdtg_video_picture(const struct ccdtg_video *video, struct ccdtg_picture *picture,
                         struct ccdtg_error *error) {
    if (!ccdtg_picture_create(picture, video->width, video->height, 1, UINT16_MAX, error)) {
        return false;
    }
    uint16_t *next = picture->samples;
    uint32_t rows = 0;
    for (uint64_t i = 0; i < video->stored; i++) {
        next = video->samples[i].begins_row ? ccdtg_picture_at(picture, 0, rows++) : next;
        *next++ = video->samples[i].code;
    }
    return true;
}
