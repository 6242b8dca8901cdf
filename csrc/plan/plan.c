/* Runs the planner's stages in order. */
#include "base/units.h"
#include "driver/ccdtg_driver.h"
#include "plan/planner.h"

#include <string.h>

/* Beyond this, settling would outlast anybody's patience, on a board as in simulation. */
enum { MAX_SETTLE_LINES = 100000 };

const struct ccdtg_family_planner *ccdtg_family_planner_of(const struct ccdtg_part *part) {
#define CCDTG_FAMILY(name)                                                                         \
    if (part->family == &ccdtg_##name##_family) {                                                  \
        return &ccdtg_##name##_planner;                                                            \
    }
#include "part/families.def"
#undef CCDTG_FAMILY
    abort();
}

static bool refuse_settling(const struct ccdtg_request *request,
                            const struct ccdtg_planned_coupling *coupling) {
    const double smaller_f = 2.0 * coupling->min_farads;
    ccdtg_error_set(request->error, "board.coupling: the clamp would need %u lines to charge it; ",
                    coupling->lines);
    if (coupling->lines * smaller_f / coupling->farads <= MAX_SETTLE_LINES) {
        ccdtg_error_append(request->error, "use %s or so", CCDTG_SHOW(CAPACITANCE, smaller_f, 3));
    } else {
        ccdtg_error_append(request->error, "shorten the line, or lower scene.white");
    }
    return false;
}

/* What the stages up to the register image decide. */
struct decisions {
    struct ccdtg_pairing pairing;
    struct ccdtg_pixel pixel;
    struct ccdtg_line_map map;
    struct ccdtg_program program;
    struct ccdtg_analog analog;
    struct ccdtg_levels levels;
    uint32_t settle_lines;
};

static bool decide(const struct ccdtg_request *request, struct decisions *d) {
    const struct ccdtg_line_basis basis = {request, &d->pairing, &d->pixel, &d->map};
    memset(d, 0, sizeof *d);
    if (!ccdtg_plan_pairing(request, &d->pairing) ||
        !ccdtg_plan_clock_and_pixel(request, &d->pairing, &d->pixel) ||
        !ccdtg_plan_line_map(request, &d->pairing, &d->pixel, &d->map) ||
        !ccdtg_plan_program(&basis, &d->program)) {
        return false;
    }
    ccdtg_plan_analog(request, &d->pairing, &d->pixel, &d->map, &d->program, &d->analog);
    if (!ccdtg_plan_levels(request, &d->pairing, &d->map, &d->analog, &d->levels)) {
        return false;
    }
    d->settle_lines = (uint32_t)ccdtg_most(d->analog.coupling.lines + d->levels.loop_lines + 1,
                                           request->sensor->warm_up_lines);
    return d->analog.coupling.lines <= MAX_SETTLE_LINES ||
           refuse_settling(request, &d->analog.coupling);
}

static struct ccdtg_request request_for(const struct ccdtg_scenario *scenario, int64_t paced_hz,
                                        struct ccdtg_notes *notes, struct ccdtg_error *error) {
    return (struct ccdtg_request){scenario,
                                  &scenario->sensor,
                                  ccdtg_family_planner_of(scenario->afe.part),
                                  notes,
                                  error,
                                  paced_hz,
                                  NULL};
}

void ccdtg_scenario_apply_change(struct ccdtg_scenario *scenario) {
    const struct ccdtg_change change = scenario->change;
    memset(&scenario->change, 0, sizeof scenario->change);
    if (change.gain.count != 0) {
        scenario->afe.gain = change.gain;
    }
    if (change.black_level.given) {
        scenario->afe.black_level = change.black_level;
        scenario->afe.offset.count = 0;
    }
    if (change.offset.count != 0) {
        scenario->afe.offset = change.offset;
        scenario->afe.blkclp = CCDTG_BLKCLP_AUTO;
        scenario->afe.black_level = change.black_level;
    }
}

/* The one program must settle the settings that come later too. */
static bool allow_for_change(const struct ccdtg_request *request, struct decisions *first) {
    if (request->scenario->change.after_frames == 0) {
        return true;
    }
    struct ccdtg_scenario changed = *request->scenario;
    struct ccdtg_notes unheard = {0};
    struct decisions later;
    ccdtg_scenario_apply_change(&changed);
    const struct ccdtg_request again =
        request_for(&changed, request->paced_hz, &unheard, request->error);
    if (!decide(&again, &later)) {
        ccdtg_error_prefix(request->error,
                           "change.after_frames: with the settings under [change], ");
        return false;
    }
    if (later.pairing.black_loop && !first->pairing.black_loop) {
        return CCDTG_FAIL(request->error,
                          "change.black_level: with afe.offset the lines have no black window for "
                          "the loop; use change.offset, or remove afe.offset");
    }
    first->settle_lines = (uint32_t)ccdtg_most(first->settle_lines, later.settle_lines);
    return true;
}

static void note_choices(const struct ccdtg_request *request) {
    const struct ccdtg_scenario *const scenario = request->scenario;
    const struct ccdtg_fpga *const fpga = scenario->board.fpga;
    if (scenario->timing.latency_pixels.value != 0) {
        ccdtg_plan_note(request, "timing.latency shifts the picture, unless the chip or the board "
                                 "is that much slower or faster than planned.");
    }
    if (ccdtg_scenario_needs_cap(scenario)) {
        ccdtg_plan_note(request,
                        "This sensor has no shutter or LED of its own, so cap it for this frame%s. "
                        "A simulation of this scenario does.",
                        scenario->readout.strobe ? ", unless strobe alone lets light in" : "");
    }
    if (scenario->readout.frame == CCDTG_FRAME_BIAS && scenario->readout.exposure_ps != 0) {
        ccdtg_plan_design_note(request, "A bias has the shortest exposure that the sensor can "
                                        "make, whatever readout.exposure says.");
    }
    if (request->sensor->pins.shutter != 0 && request->sensor->gate_hold_ps < CCDTG_MS(1)) {
        ccdtg_plan_design_note(request,
                               "The rows move %s after the shutter's pin closes it. A mechanical "
                               "shutter is slower: set sensor.gate_hold to its closing time.",
                               CCDTG_SHOW_PS(request->sensor->gate_hold_ps, 3));
    }
    if (!scenario->readout.flush) {
        ccdtg_plan_note(request,
                        "With readout.flush = no, the first %s after %s holds whatever charge had "
                        "gathered, and not the planned exposure.",
                        ccdtg_sensor_has_rows(request->sensor) ? "frame" : "line",
                        scenario->readout.trigger == CCDTG_FREE_RUNNING ? "start-up"
                                                                        : "each trigger");
    }
    if (fpga != NULL && scenario->board.wiring.bus.delay_ps == fpga->pads_ps) {
        ccdtg_plan_design_note(request,
                               "The capture allows %s for the pads of the board %s, out and back. "
                               "board.%s_delay replaces that.",
                               CCDTG_SHOW_PS(fpga->pads_ps, 3), fpga->name,
                               request->family->family->bus_name);
    }
}

/* Optical black gathers dark signal too, so the chip's own offset then follows the exposure. */
static void note_black_loop(const struct ccdtg_request *request, const struct ccdtg_plan *plan) {
    const struct ccdtg_planned_frame *const frame = &plan->frame;
    const double codes = request->sensor->dark_v_per_s * (double)plan->exposure_ps * 1e-12 *
                         frame->bin_y * plan->channels[0].codes_per_volt;
    if (plan->black_loop && codes >= 1.0 &&
        (ccdtg_scenario_is_dark(request->scenario) ||
         frame->overscan_columns + frame->overscan_rows > 0)) {
        ccdtg_plan_note(request,
                        "The optical-black clamp subtracts %.0f codes of dark signal, so a bias or "
                        "an overscan does not show this frame's offset. Set afe.offset to turn the "
                        "clamp off.",
                        codes);
    }
}

static void note_long_waits(const struct ccdtg_request *request, const struct ccdtg_plan *plan) {
    const uint64_t pixels = plan->prelude_pixels + plan->frame_pixels;
    const uint64_t polls = pixels * plan->pixel_clocks / CCDTG_DRIVER_POLL_CLOCKS + 1;
    if (polls > CCDTG_DRIVER_POLL_LIMIT) {
        ccdtg_plan_design_note(
            request,
            "If your firmware uses the C driver to write registers while frames run, give it a "
            "poll_limit of %llu, since a frame can outlast its usual wait.",
            (unsigned long long)polls);
    }
}

static void publish(const struct ccdtg_request *request, const struct decisions *d,
                    struct ccdtg_plan *plan) {
    *plan = (struct ccdtg_plan){
        .paced_hz = request->paced_hz,
        .core_clock = d->pixel.core_clock,
        .slot_clock = d->pixel.slot_clock,
        .pixel_clocks = d->pixel.pixel_clocks,
        .pixel_ps = d->pixel.pixel_ps,
        .pixel_rate_hz = d->pixel.pixel_rate_hz,
        .line = d->program.line,
        .frame = d->pairing.frame,
        .channel_count = d->pairing.channel_count,
        .coupling = d->analog.coupling,
        .black_level = d->levels.black_level,
        .black_loop = d->pairing.black_loop,
        .reset_noise_removed = d->pairing.reset_noise_removed,
        .exposure_ps = d->program.exposure_ps,
        .smear = d->program.smear,
        .lamps = d->program.lamps,
        .row_delay_ps = d->program.row_delay_ps,
        .white_v_per_s = d->analog.white_v_per_s,
        .white_v = d->analog.white_v,
        .swing_v = d->analog.swing_v,
        .signal_v = d->analog.signal_v,
        .sample_words = request->family->family->bus_bits < request->scenario->afe.part->adc_bits &&
                                (d->pairing.capture_flags & CCDTG_CAPTURE_HIGH_ONLY) == 0
                            ? 2
                            : 1,
        .lead_in_pixels = d->program.lead_in_pixels,
        .input_limit_v = d->levels.input_limit_v,
        .prelude_pixels = d->program.prelude_pixels,
        .service_pixels = d->program.service_pixels,
        .frame_pixels = d->program.frame_pixels,
        .step_count = d->program.step_count,
        .settle_lines = d->settle_lines,
    };
    const struct ccdtg_part *const part = request->scenario->afe.part;
    const int64_t lost_bits = part->adc_bits - (int64_t)plan->sample_words * part->family->bus_bits;
    plan->top_code = (uint16_t)(CCDTG_BIT(part->adc_bits) - CCDTG_BIT(ccdtg_most(lost_bits, 0)));
    memcpy(plan->input_source, d->pairing.input_source, sizeof plan->input_source);
    memcpy(plan->buffers, d->levels.buffers, sizeof plan->buffers);
    memcpy(plan->channels, d->levels.channels, sizeof plan->channels);
    memcpy(plan->registers, d->levels.registers, sizeof plan->registers);
    memcpy(plan->steps, d->program.steps, sizeof plan->steps);
    for (size_t i = d->program.settle_entry; i < d->program.frame_end; i++) {
        plan->calls[plan->call_count++] =
            (struct ccdtg_planned_call){d->program.entries[i].word & (CCDTG_STEPS - 1U),
                                        (uint32_t)d->program.entries[i].repeats};
    }
    ccdtg_publish_pixel(request, &d->pixel, plan);
}

bool ccdtg_plan_at(const struct ccdtg_scenario *scenario, int64_t paced_hz, struct ccdtg_plan *plan,
                   struct ccdtg_error *error) {
    struct ccdtg_notes notes = {0};
    struct ccdtg_image image = {0};
    const struct ccdtg_request request = request_for(scenario, paced_hz, &notes, error);
    struct decisions d;
    memset(plan, 0, sizeof *plan);
    if (!decide(&request, &d) || !allow_for_change(&request, &d)) {
        return false;
    }
    d.program.entries[d.program.settle_entry].repeats = d.settle_lines;
    d.program.prelude_pixels += d.settle_lines * (uint64_t)d.program.settle_line_pixels;
    if (!ccdtg_plan_image(&request, &d.pairing, &d.pixel, &d.map, &d.program, &d.levels, &image)) {
        return false;
    }
    publish(&request, &d, plan);
    ccdtg_note_sensor_limits(&request, &d.pixel);
    note_choices(&request);
    note_black_loop(&request, plan);
    note_long_waits(&request, plan);
    memcpy(plan->image, image.words, sizeof plan->image);
    plan->image_words = image.count;
    plan->steps_at = image.steps_at;
    plan->afe_at = image.afe_at;
    plan->proof_end = image.proof_end;
    plan->verifies = image.verifies;
    plan->capture_word = image.capture_word;
    memcpy(plan->cells, image.cells, sizeof plan->cells);
    memcpy(plan->notes, notes.text, sizeof plan->notes);
    memcpy(plan->note_on_design, notes.on_design, sizeof plan->note_on_design);
    plan->note_count = notes.count;
    memcpy(plan->flaw, notes.flaw, sizeof plan->flaw);
    return true;
}
