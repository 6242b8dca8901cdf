#include "check/joint.h"

#include "base/units.h"
#include "check/expect.h"
#include "scenario/scene.h"
#include "sim/picture_rules.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

struct job {
    struct ccdtg_playback *playback;
    const struct ccdtg_trace_request *request;
    struct ccdtg_trace_findings *findings;
    struct ccdtg_player_setup setup;
    struct ccdtg_afe_config chip;
    struct ccdtg_circuit_config circuit;
    struct ccdtg_picture scene;
    struct ccdtg_prediction prediction;
    struct ccdtg_scouted scouted;
    struct ccdtg_tally tallies[CCDTG_SIM_RULES];
    struct ccdtg_figures figures;
    uint16_t registers[CCDTG_MAX_REGISTERS]; /* at the trace's end */
    struct ccdtg_seen seen;
    struct ccdtg_expectation expected;
    struct ccdtg_error unpredicted; /* why a picture was not held against the scene */
    uint64_t codes;                 /* from an input that was then passed over */
    bool recorded;                  /* the video comes from the trace */
    bool running;                   /* the registers are taken as planned */
    bool preset;                    /* the trace does not show the chip being set up */
};

static bool is_recording(const struct ccdtg_playback *playback, unsigned port) {
    return playback->ports[port].mapped || ccdtg_trace_facts(playback->trace)->from_analyser;
}

/* A simulation's own record of an input is passed over, because the sensor model makes it anew.
 * With no scenario it still gives codes.csv, as it does for a front end alone. */
static bool choose_video(struct job *job, struct ccdtg_error *error) {
    struct ccdtg_playback *const playback = job->playback;
    bool simulated = false;
    for (unsigned port = CCDTG_ANALOG_PORT; port < CCDTG_PORTS; port++) {
        *(is_recording(playback, port) ? &job->recorded : &simulated) |=
            playback->ports[port].source != CCDTG_PORT_ABSENT;
    }
    if (simulated && !job->recorded && !job->request->has_board) {
        const struct ccdtg_trace_sinks sinks = {job->request->sinks.context,
                                                .code = job->request->sinks.code};
        const struct ccdtg_player_setup alone = {&job->chip, .absent = job->setup.absent,
                                                 .sinks = &sinks};
        if (!ccdtg_playback_run(playback, &alone, job->findings, error)) {
            return false;
        }
        job->codes = job->findings->codes;
    }
    for (unsigned port = CCDTG_ANALOG_PORT; port < CCDTG_PORTS; port++) {
        if (!is_recording(playback, port)) {
            playback->ports[port] = (struct ccdtg_port){.source = CCDTG_PORT_ABSENT};
        }
    }
    return true;
}

/* The trace is taken at the chips' pins, so what the wires do to the edges is in it already. */
static void build_circuit(struct job *job) {
    const struct ccdtg_expectation *const expected = &job->expected;
    ccdtg_expect(job->request->scenario, &job->seen, &job->expected);
    job->circuit = ccdtg_plan_circuit(&expected->scenario, &expected->plan, &job->scene);
    job->circuit.jitter_ps = 0;
    job->circuit.only_chip_pins = (job->setup.absent & job->chip.part->family->optional_pins) != 0;
    job->circuit.afe.preset_mask = job->chip.preset_mask;
    memcpy(job->circuit.afe.presets, job->chip.presets, sizeof job->chip.presets);
    memset(job->circuit.wires, 0, sizeof job->circuit.wires);
    job->setup.afe = &job->circuit.afe;
    job->setup.circuit = &job->circuit;
}

static bool scout(struct job *job, struct ccdtg_error *error) {
    ccdtg_framer_destroy(job->setup.framer);
    job->setup.framer = NULL;
    job->setup.sinks = NULL;
    if (job->expected.wired) {
        job->setup.framer =
            ccdtg_framer_create(&job->expected.scenario, &job->expected.plan, error);
    }
    return (job->setup.framer != NULL || !job->expected.wired) &&
           ccdtg_playback_run(job->playback, &job->setup, job->findings, error);
}

/* [registers] gives those that the trace never writes. A capture of a running board shows no serial
 * frame, whole or broken, and a scenario then says how it was set up. Returns whether any is new.
 */
static bool preset_registers(struct job *job) {
    const struct ccdtg_trace_findings *const findings = job->findings;
    const uint32_t serial = CCDTG_BIT(CCDTG_AFE_PIN_SELECT) | CCDTG_BIT(CCDTG_AFE_PIN_SCLK);
    const uint16_t known = job->chip.preset_mask | findings->written;
    const struct ccdtg_afe_settings *const afe = &job->request->scenario->afe;
    const bool described = job->request->has_board || afe->gain.count + afe->offset.count > 0 ||
                           afe->black_level.given || afe->cds != CCDTG_AUTO ||
                           afe->colour_mode != CCDTG_MODE_AUTO;
    job->running =
        described && findings->report.serial_words == 0 &&
        ((findings->moved_ports & serial) == 0 || job->chip.part->family->bus_turn_pin != 0);
    for (unsigned address = 0; address < CCDTG_MAX_REGISTERS; address++) {
        const struct ccdtg_optional given = job->request->scenario->registers[address];
        const struct ccdtg_optional value =
            given.given || !job->running ? given : job->expected.plan.registers[address];
        if (value.given && (known & CCDTG_BIT(address)) == 0) {
            job->chip.preset_mask |= (uint16_t)CCDTG_BIT(address);
            job->chip.presets[address] = (uint16_t)value.value;
            job->preset = true;
        }
    }
    return job->preset;
}

/* With no `step`, the scene moves so that the trace's last whole line ends a frame. */
static bool step_scene(struct job *job) {
    const struct ccdtg_scenario *const scenario = job->request->scenario;
    if (ccdtg_sensor_has_rows(&scenario->sensor) ||
        (job->findings->absent_ports & CCDTG_PORT_BIT(CCDTG_SENSOR_PORT + CCDTG_LANE_STEP)) == 0) {
        return false;
    }
    job->setup.lines_a_step = job->expected.plan.frame.layout == CCDTG_LAYOUT_LINE_COLOUR ? 3 : 1;
    const uint64_t last = job->findings->lines.last_whole;
    const uint64_t frame =
        (uint64_t)job->setup.lines_a_step * ccdtg_sensor_scan_rows(&scenario->sensor);
    /* The first line's exposure began before the trace did. */
    const uint64_t fit = last > 0 ? (last - 1) / frame : 0;
    const uint64_t frames = fit < scenario->run.frames ? fit : scenario->run.frames;
    job->setup.first_stepped_line = frames > 0 ? last - frames * frame + 1 : 2;
    return true;
}

/* The trace's registers and rate decide the circuit, and the circuit where its frames lie. */
static bool find_frames(struct job *job, struct ccdtg_error *error) {
    build_circuit(job);
    if (!scout(job, error)) {
        return false;
    }
    if (preset_registers(job)) {
        build_circuit(job);
        if (!scout(job, error)) {
            return false;
        }
    }
    const struct ccdtg_plan first = job->expected.plan;
    job->seen.registers =
        memcpy(job->registers, job->findings->report.registers, sizeof job->registers);
    job->seen.clock_period_ps = job->findings->clock_period_ps;
    build_circuit(job);
    const bool rewired = !ccdtg_same_wiring(&first, &job->expected.plan);
    return !(step_scene(job) || rewired) || scout(job, error);
}

static void take_picture(void *context, const struct ccdtg_kept_frame *kept) {
    struct job *const job = context;
    const struct ccdtg_trace_request *const request = job->request;
    const struct ccdtg_expectation *expected = &job->expected;
    struct ccdtg_expectation earlier;
    if (!ccdtg_registers_as_planned(&expected->scenario, kept->registers, &expected->plan) &&
        memcmp(kept->registers, job->registers, sizeof job->registers) != 0) {
        struct ccdtg_seen then = job->seen;
        then.registers = kept->registers;
        ccdtg_expect(request->scenario, &then, &earlier);
        expected = &earlier;
    }
    struct ccdtg_frame frame = {
        .index = kept->index, .picture = kept->picture, .plan = &job->expected.plan};
    if (kept->rewritten || !ccdtg_same_wiring(&expected->plan, frame.plan)) {
        ccdtg_error_set(&job->unpredicted, "the chip is set up anew during or after frame %" PRIu32,
                        kept->index);
    } else if (expected->unpredicted.text[0] != '\0') {
        job->unpredicted = expected->unpredicted;
    } else if (!job->recorded) {
        frame.plan = &expected->plan;
        frame.prediction = &job->prediction;
        job->figures = ccdtg_judge_picture(&expected->scenario, &job->prediction, &frame,
                                           kept->end_ps, job->tallies, &job->findings->report);
        frame.any_wrong = job->tallies[CCDTG_PICTURE_MISMATCH].violations > 0;
    }
    if (request->sinks.picture != NULL) {
        request->sinks.picture(request->sinks.context, &frame);
    }
}

static void report_pictures(struct job *job) {
    const struct ccdtg_plan *const plan = &job->expected.plan;
    struct ccdtg_report *const report = &job->findings->report;
    struct ccdtg_tally *const mismatch = &job->tallies[CCDTG_PICTURE_MISMATCH];
    struct ccdtg_tally *const clamp =
        &report->tallies[ccdtg_report_find(report, "clamp.missing") - report->tallies];
    /* A clamp that is still on its way moves black, and leaves the gain alone. */
    const bool unsettled = clamp->violations > 0 ||
                           ((job->preset || job->request->from_ps > 0 || plan->black_loop) &&
                            mismatch->violations > 0 && !(fabs(job->figures.gain_error) > 0.15));
    struct ccdtg_error why = {""};
    report->frames = job->scouted.frames;
    report->figures = job->figures;
    if (!job->expected.wired) {
        ccdtg_error_set(&why, "the picture and the clamp's level, for want of a board (%s)",
                        job->expected.unpredicted.text);
    } else if (plan->frame.stagger != 0) {
        ccdtg_error_set(
            &why, "check makes no picture from staggered rows, so the clamp's level is not judged");
    } else if (job->scouted.frames == 0) {
        ccdtg_error_set(&why,
                        "no whole frame is converted (%" PRIu32 " of %" PRIu32
                        " rows), so there is no picture, and the clamp's level is not judged. If "
                        "the design bins or reads a window, set readout.bin_x, bin_y or window",
                        job->scouted.most_rows, plan->frame.height);
    } else if (unsettled && job->scouted.first_line <= plan->settle_lines) {
        ccdtg_error_set(&why,
                        "black is not judged: the models need %" PRIu32
                        " lines to settle ahead of the frame",
                        plan->settle_lines);
        ccdtg_tally_init(clamp, clamp->rule);
        ccdtg_tally_init(mismatch, mismatch->rule);
    } else if (job->unpredicted.text[0] != '\0' && !job->recorded) {
        ccdtg_error_set(&why, "the picture, which cannot be predicted (%s)", job->unpredicted.text);
    }
    if (job->expected.overruled != NULL &&
        !ccdtg_tally_that(mismatch, job->findings->end_ps, false)) {
        ccdtg_tally_detail(mismatch, "the trace's registers do not set %s as it is stated",
                           job->expected.overruled);
    } else if (job->expected.rewired) {
        ccdtg_report_leave_out(
            report, "whether it is meant that the trace's registers need other inputs or "
                    "another coupling than the scenario has; if so, state afe.cds, "
                    "afe.colour_mode or board.buffer_inverts");
    }
    ccdtg_report_add_tally(report, mismatch);
    ccdtg_report_add_tally(report, &job->tallies[CCDTG_ADC_CLIPPED]);
    if (why.text[0] == '\0' && job->scouted.frames < job->request->scenario->run.frames) {
        ccdtg_error_set(&why,
                        "the trace has only %" PRIu32 " of the %" PRIu32
                        " frames of run.frames, as when it is short or the transfer gate stops",
                        job->scouted.frames, job->request->scenario->run.frames);
    }
    if (why.text[0] != '\0') {
        ccdtg_report_leave_out(report, why.text);
    }
}

static void note_levels(const struct ccdtg_plan *plan, struct ccdtg_trace_findings *findings) {
    struct ccdtg_error words = {""};
    for (uint32_t i = 0; i < plan->channel_count; i++) {
        ccdtg_error_append(&words, "; %s%sgain %.3g, black %.0f",
                           plan->channel_count > 1 ? plan->channels[i].name : "",
                           plan->channel_count > 1 ? " " : "", plan->channels[i].gain,
                           plan->channels[i].black_code);
    }
    ccdtg_findings_note(
        findings, "for a white of %s, the picture is predicted from the trace's registers: %s%s%s",
        CCDTG_SHOW(VOLTAGE, plan->white_v, 3),
        plan->frame.colour != CCDTG_GREY ? "one colour, " : "",
        plan->reset_noise_removed ? "CDS" : "no CDS", words.text);
}

static bool has_colour(const struct ccdtg_picture *scene) {
    bool coloured = false;
    for (uint32_t y = 0; scene->channels == 3 && y < scene->height && !coloured; y++) {
        const uint16_t *pixel = ccdtg_picture_row(scene, y);
        for (uint32_t x = 0; x < scene->width; x++, pixel += 3) {
            coloured |= pixel[0] != pixel[1] || pixel[1] != pixel[2];
        }
    }
    return coloured;
}

static void note_light(const struct job *job) {
    const struct ccdtg_plan *const plan = &job->expected.plan;
    const struct ccdtg_light_times *const seen = &job->scouted.light;
    const ccdtg_ps light_ps = ccdtg_light_ps(plan->exposure_ps, &plan->lamps);
    if (ccdtg_times_differ(seen->exposure_ps, plan->exposure_ps) && plan->lamps.light_ps == 0) {
        ccdtg_findings_note(job->findings,
                            "the trace exposes for %s and the scenario for %s. If that is meant, "
                            "set readout.exposure",
                            CCDTG_SHOW_PS(seen->exposure_ps, 6),
                            CCDTG_SHOW_PS(plan->exposure_ps, 6));
    } else if (ccdtg_times_differ(light_ps, job->expected.usual_light_ps)) {
        ccdtg_findings_note(
            job->findings, "the trace exposes for %s%s", CCDTG_SHOW_PS(light_ps, 6),
            job->request->scenario->scene.white_exposure_ps == 0 ? ", so the light is scaled" : "");
    }
    if (ccdtg_sensor_leds_take_turns(job->request->sensor) &&
        ccdtg_frame_planes(&plan->frame) > 1 && plan->white_v > 0.0 && !has_colour(&job->scene)) {
        ccdtg_report_leave_out(
            &job->findings->report,
            "the order of the LEDs, since the scene is grey; try scene.pattern = random");
    }
    /* An inverted LED shines for the few pixels that it should be off. */
    if (plan->lamps.light_ps != 0 && job->request->scenario->readout.led_time.count == 0 &&
        ccdtg_times_differ(light_ps, job->expected.usual_light_ps) &&
        light_ps < seen->exposure_ps / 4) {
        ccdtg_report_leave_out(&job->findings->report,
                               "whether it is meant that the LEDs are off for most of the "
                               "exposure, as when they are inverted; if so, set readout.led_time");
    }
}

static void note_choices(const struct job *job) {
    struct ccdtg_trace_findings *const findings = job->findings;
    bool faulty = false;
    for (unsigned lane = 0; lane < CCDTG_LANES; lane++) {
        const struct ccdtg_wire *const wire = &job->request->scenario->fault.wiring.lanes[lane];
        faulty |= wire->delay_ps != 0 || wire->inverted || wire->stuck != CCDTG_WIRE_SOUND;
    }
    if (faulty) {
        ccdtg_findings_note(findings, "the trace is taken at the chips' pins, so the faults on "
                                      "wires under [fault] are not added to it");
    }
    if (job->recorded) {
        ccdtg_findings_note(findings, "the codes come from the recorded video, so no picture is "
                                      "held against the scene");
    } else if (job->tallies[CCDTG_ADC_CLIPPED].checks > 0) {
        const struct ccdtg_afe_settings *const stated = &job->request->scenario->afe;
        if (job->expected.own_levels && stated->gain.count + stated->offset.count == 0 &&
            !stated->black_level.given) {
            note_levels(&job->expected.plan, findings);
        }
        note_light(job);
    }
    if (job->setup.lines_a_step != 0 && job->scouted.frames > 0 &&
        job->expected.plan.frame.height > 1) {
        ccdtg_findings_note(findings, "with no step pin, the scene moves on after each row");
    }
}

static bool keep_pictures(struct job *job, struct ccdtg_error *error) {
    const ccdtg_port_mask still = ~job->findings->absent_ports & ~job->findings->moved_ports;
    if (job->expected.wired) {
        job->scouted = ccdtg_framer_keep(job->setup.framer, take_picture, job);
        /* A shutter that never moves is no choice of exposure. */
        if ((still & CCDTG_PORT_BIT(CCDTG_SENSOR_PORT + CCDTG_LANE_SUB)) == 0) {
            job->seen.light = job->scouted.light;
        }
        build_circuit(job);
        job->setup.prediction = &job->prediction;
        if (!ccdtg_prediction_create(&job->prediction, job->request->scenario, &job->expected.plan,
                                     &job->scene, error)) {
            return false;
        }
    }
    job->setup.sinks = &job->request->sinks;
    if (!ccdtg_playback_run(job->playback, &job->setup, job->findings, error)) {
        return false;
    }
    report_pictures(job);
    return true;
}

/* The pins that make, sample or clamp the video. Without one, the circuit is not the user's. */
static bool explain_no_circuit(const struct job *job, struct ccdtg_error *why) {
    const struct ccdtg_trace_findings *const findings = job->findings;
    const struct ccdtg_sensor_spec *const sensor = job->request->sensor;
    const uint32_t lanes =
        ccdtg_vital_lanes(sensor) | ccdtg_lanes_of_rule(sensor, CCDTG_SENSOR_LAMP_DARK) |
        (job->request->scenario->readout.exposure_ps != 0 ? CCDTG_BIT(CCDTG_LANE_SUB) : 0);
    ccdtg_port_mask needed =
        CCDTG_SENSOR_PORTS_OF(lanes) | CCDTG_PORT_BIT(job->chip.part->family->pixel_pin);
    for (unsigned pin = 0; pin < CCDTG_AFE_PIN_SELECT; pin++) {
        needed |= job->expected.plan.pins[CCDTG_LANE_AFE + pin].used ? CCDTG_BIT(pin) : 0;
    }
    *why = (struct ccdtg_error){""};
    ccdtg_append_port_names(why, &findings->pinout,
                            needed & findings->absent_ports & ~findings->derived_ports);
    if (why->text[0] != '\0') {
        ccdtg_error_prefix(why, "samples, clamps and the picture are not judged without ");
    } else if (findings->pauses > 0) {
        ccdtg_error_set(why, "samples, clamps and the picture are not judged across a $dumpoff");
    }
    return why->text[0] != '\0';
}

static bool run(struct job *job, const struct ccdtg_player_setup *apart,
                struct ccdtg_error *error) {
    struct ccdtg_error why;
    if (!ccdtg_scene_create(job->request->scenario, &job->scene, error) ||
        !find_frames(job, error)) {
        return false;
    }
    if (!explain_no_circuit(job, &why)) {
        return keep_pictures(job, error);
    }
    struct ccdtg_player_setup setup = *apart;
    setup.afe = &job->circuit.afe;
    if (!ccdtg_playback_run(job->playback, &setup, job->findings, error)) {
        return false;
    }
    ccdtg_report_leave_out(&job->findings->report, why.text);
    return true;
}

bool ccdtg_check_jointly(struct ccdtg_playback *playback, const struct ccdtg_trace_request *request,
                         const struct ccdtg_player_setup *apart,
                         struct ccdtg_trace_findings *findings, struct ccdtg_error *error) {
    struct job job = {.playback = playback,
                      .request = request,
                      .findings = findings,
                      .setup = *apart,
                      .chip = request->afe,
                      .seen.has_board = request->has_board,
                      .figures = CCDTG_NO_FIGURES};
    for (size_t i = 0; i < CCDTG_SIM_RULES; i++) {
        ccdtg_tally_init(&job.tallies[i], ccdtg_sim_rule_at(i));
    }
    const bool ok = choose_video(&job, error) && run(&job, apart, error);
    if (ok) {
        note_choices(&job);
        findings->codes += job.codes;
        findings->as_planned = job.running;
    }
    ccdtg_framer_destroy(job.setup.framer);
    ccdtg_prediction_free(&job.prediction);
    ccdtg_picture_free(&job.scene);
    return ok;
}
