#include "program/judge.h"

#include "base/intern.h"
#include "base/path.h"
#include "base/text.h"
#include "program/video.h"
#include "report/assumed.h"
#include "scenario/scene.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define WHITE_SHARE 0.25 /* of saturation, so that four pixels can be binned */

struct judge {
    const struct ccdtg_controller_program *program;
    const struct ccdtg_program_request *request;
    struct ccdtg_program_findings *findings;
    struct ccdtg_error *error;
    const struct ccdtg_sensor_spec *spec; /* or NULL */
    struct ccdtg_program_run run;
    struct ccdtg_video video;
};

/* The controller's shutter stands before a sensor that names none, and asks for no times. */
static bool take_sensor(struct judge *judge) {
    struct ccdtg_sensor_spec *const spec = &judge->findings->sensor;
    *spec = judge->request->scenario->sensor;
    if (!ccdtg_sensor_has_lit_rows(spec) || spec->taps != 1) {
        return CCDTG_FAIL(
            judge->error,
            "--sensor %s: a program needs a full-frame or frame-transfer CCD with one "
            "output; describe one, with `image` and no `transfer` under [charge]",
            spec->name);
    }
    if (spec->pins.shutter == 0) {
        spec->pins.shutter = CCDTG_BIT(CCDTG_LANE_STROBE);
        spec->pins.all |= spec->pins.shutter;
        spec->pins.names[CCDTG_LANE_STROBE] = "shutter";
        spec->gate_width_ps = spec->gate_width_max_ps = spec->gate_hold_ps = 0;
        spec->gate_setup_ps = spec->gate_setup_max_ps = 0;
    }
    judge->spec = spec;
    judge->findings->report.sensor = spec->name;
    return true;
}

static bool play(struct judge *judge, struct ccdtg_sensor *sensor, bool stops_at_frame) {
    ccdtg_video_init(&judge->video, judge->program, judge->spec, sensor, judge->run.wiring->idle);
    judge->video.stops_at_frame = stops_at_frame;
    const bool ok = ccdtg_program_run(&judge->run, &judge->video.listener, judge->error);
    ccdtg_video_finish(&judge->video, judge->run.now_ps);
    return ok;
}

/* A time that the sensor's file leaves out is a generic sensor's, and fails no program. Only
 * sensor.v_overlap stays an error, because the model splits the rows for it. */
static void mark_assumed_limit(const struct judge *judge, struct ccdtg_report *report) {
    struct ccdtg_tally *const tally = &report->tallies[report->tally_count - 1];
    if (!ccdtg_mark_assumed(report, report->tally_count - 1, judge->spec, judge->request->given) ||
        !ccdtg_text_has_word("sensor.rate sensor.clock_width sensor.clock_skew sensor.reset_width "
                             "sensor.gate_width sensor.gate_setup sensor.gate_hold sensor.v_hold",
                             tally->rule->name)) {
        return;
    }
    struct ccdtg_rule rule = *tally->rule;
    rule.severity = CCDTG_ADVISORY;
    const struct ccdtg_rule *const kept = ccdtg_intern(&rule, sizeof rule);
    tally->rule = kept != NULL ? kept : tally->rule;
}

static void report_rules(struct judge *judge, struct ccdtg_sensor *sensor) {
    struct ccdtg_report *const report = &judge->findings->report;
    const struct ccdtg_video *const video = &judge->video;
    if (video->whole_frames > 0 && video->measured_samples > 0 && sensor->shown.number == 0) {
        ccdtg_sensor_keep(sensor, video->sample_ps, CCDTG_SOME_ELEMENT);
    }
    /* A program may end with a row half read. */
    ccdtg_sensor_conclude(sensor, judge->run.now_ps);
    for (uint32_t i = 0; i < sensor->tally_count; i++) {
        if (i != CCDTG_SENSOR_CLOCK_STOPPED) {
            ccdtg_report_add_tally(report, &sensor->tallies[i]);
            mark_assumed_limit(judge, report);
        }
    }
    for (size_t i = 0; i < CCDTG_VIDEO_RULES; i++) {
        ccdtg_report_add_tally(report, &video->tallies[i]);
    }
}

/* A first run, without the sensor, finds the exposure to which the light is scaled. */
static bool play_to_sensor(struct judge *judge) {
    const struct ccdtg_scenario *const scenario = judge->request->scenario;
    struct ccdtg_program_findings *const findings = judge->findings;
    struct ccdtg_picture scene;
    if (!play(judge, NULL, true) || !ccdtg_scene_create(scenario, &scene, judge->error)) {
        return false;
    }
    findings->exposure_ps = judge->video.sampler.open_ps;
    const ccdtg_ps white_ps = scenario->scene.white_exposure_ps != 0
                                  ? scenario->scene.white_exposure_ps
                              : findings->exposure_ps != 0 ? findings->exposure_ps
                                                           : CCDTG_PS_PER_S;
    const double white_v = scenario->scene.white_v != 0.0 ? scenario->scene.white_v
                                                          : WHITE_SHARE * judge->spec->saturation_v;
    struct ccdtg_sensor *const sensor = malloc(ccdtg_sensor_size(judge->spec));
    bool ok = sensor != NULL || CCDTG_FAIL(judge->error, "no memory for the sensor");
    if (ok) {
        ccdtg_sensor_init(sensor, &(struct ccdtg_sensor_config){
                                      .spec = *judge->spec, .ideal = true, .sampled = true});
        ccdtg_sensor_set_scene(sensor, 0, &scene,
                               white_v * (double)CCDTG_PS_PER_S / (double)white_ps);
        ccdtg_sensor_start_exposed(sensor, (uint32_t)judge->run.wiring->idle, white_ps);
        ok = play(judge, sensor, false);
        report_rules(judge, sensor);
        ok = ok && (judge->video.stored == 0 ||
                    ccdtg_video_picture(&judge->video, &findings->picture, judge->error));
        free(judge->video.samples);
    }
    free(sensor);
    ccdtg_picture_free(&scene);
    return ok;
}

static void leave_out_of_frame(const struct judge *judge, struct ccdtg_error *clause) {
    const struct ccdtg_controller_program *const program = judge->program;
    const struct ccdtg_video *const video = &judge->video;
    const uint64_t size = (uint64_t)program->columns * program->rows;
    if (video->overflowed) {
        ccdtg_error_set(clause, "the frame has more samples than can be stored");
    } else if (video->stored == 0) {
        ccdtg_error_set(clause, "%s takes no frame%s%s", program->entry_name,
                        program->choices.text[0] != '\0' ? "; " : "", program->choices.text);
    } else if (size != 0 && video->stored != size) {
        ccdtg_error_set(clause,
                        "the frame gets %" PRIu64 " of the %" PRIu32 " x %" PRIu32
                        " samples that the controller waits for",
                        video->stored, program->columns, program->rows);
    } else if (video->whole_frames != video->frames) {
        ccdtg_error_set(clause, "a frame begins and does not end");
    } else if (video->stored != (uint64_t)video->width * video->height) {
        ccdtg_error_set(clause, "the frame's rows differ in length, and are filled up with 0");
    } else if (video->stranded) {
        ccdtg_error_set(clause, "the frame ends in empty rows while harmed ones stay in the array, "
                                "as when they are clocked backwards");
    } else if (judge->findings->picture.samples != NULL && video->lit_samples == 0 &&
               ccdtg_report_passed(&judge->findings->report)) {
        ccdtg_error_set(clause, "no sample holds charge from the scene, as in a bias frame%s%s",
                        program->choices.text[0] != '\0' ? "; " : "", program->choices.text);
    }
}

static void leave_out(const struct judge *judge) {
    struct ccdtg_report *const report = &judge->findings->report;
    const uint32_t absent = judge->run.wiring->absent;
    struct ccdtg_error clause = {""};
    if (judge->spec == NULL) {
        ccdtg_report_leave_out(report, "no charge is followed without --sensor");
    } else if (absent != 0) {
        for (uint32_t left = absent; left != 0; left &= left - 1) {
            ccdtg_error_append(&clause, " %s", judge->spec->pins.names[ccdtg_lowest_lane(left)]);
        }
        ccdtg_error_prefix(&clause,
                           "no charge is followed until --map PIN=CLOCK gives a clock for");
        ccdtg_report_leave_out(report, clause.text);
    }
    if (judge->run.ending == CCDTG_ENDED_AT_LIMIT) {
        ccdtg_error_set(&clause,
                        "the run was stopped after %.6g s, at the limit of its steps or its time",
                        (double)judge->run.now_ps / (double)CCDTG_PS_PER_S);
        ccdtg_report_leave_out(report, clause.text);
    }
    clause.text[0] = '\0';
    leave_out_of_frame(judge, &clause);
    if (clause.text[0] != '\0') {
        ccdtg_report_leave_out(report, clause.text);
    }
}

static void sum_up(const struct judge *judge) {
    struct ccdtg_program_findings *const findings = judge->findings;
    struct ccdtg_report *const report = &findings->report;
    const struct ccdtg_video *const video = &judge->video;
    findings->end_ps = judge->run.now_ps;
    findings->skipped_ps = judge->run.skipped_ps;
    findings->width = video->width;
    findings->height = video->height;
    report->frames = findings->picture.samples != NULL;
    report->pixel_period_ps = video->pixel_period_ps;
    report->row_period_ps = video->row_period_ps;
    report->pixel_periods = video->listener.samples;
    struct ccdtg_error note;
    if (judge->run.ending == CCDTG_ENDED_REPEATING) {
        ccdtg_report_add_note(report,
                              "the program never ends, and was run until it repeated itself");
    }
    if (video->frames > 1) {
        ccdtg_error_set(&note, "%" PRIu32 " frames were judged, and the first is written",
                        video->frames);
        ccdtg_report_add_note(report, note.text);
    } else if (video->lit_samples > 0 &&
               video->lit_samples != (uint64_t)findings->sensor.width * findings->sensor.height) {
        ccdtg_error_set(&note,
                        "%" PRIu64 " samples hold charge from the sensor's %" PRIu32 " x %" PRIu32
                        " pixels, as with a window or binning",
                        video->lit_samples, findings->sensor.width, findings->sensor.height);
        ccdtg_report_add_note(report, note.text);
    }
    leave_out(judge);
}

struct replay {
    struct ccdtg_listener listener;
    struct ccdtg_excerpts *excerpts; /* or NULL */
};

static void draw(struct ccdtg_listener *listener, ccdtg_ps now_ps, uint64_t levels) {
    struct ccdtg_excerpts *const excerpts = ((struct replay *)listener)->excerpts;
    if (excerpts != NULL) {
        ccdtg_excerpts_pins(excerpts, now_ps,
                            (ccdtg_lane_mask)(uint32_t)levels |
                                (ccdtg_lane_mask)(levels >> CCDTG_FIRST_CONTROL) << CCDTG_LANE_AFE);
    }
}

static ccdtg_ps next_excerpt(struct ccdtg_listener *listener, ccdtg_ps now_ps) {
    struct ccdtg_excerpts *const excerpts = ((struct replay *)listener)->excerpts;
    return excerpts != NULL ? ccdtg_excerpts_observer(excerpts, NULL).rests_until(excerpts, now_ps)
                            : CCDTG_NEVER;
}

static bool replay(struct judge *judge, struct ccdtg_excerpts *excerpts, ccdtg_ps until_ps) {
    struct replay again = {{.change = draw, .rests_until = next_excerpt}, excerpts};
    judge->run.until_ps = ccdtg_most(until_ps, 1);
    draw(&again.listener, 0, judge->run.wiring->idle);
    return ccdtg_program_run(&judge->run, &again.listener, judge->error);
}

/* Notes the line that was running as each rule was first broken. */
static bool locate_faults(struct judge *judge) {
    struct ccdtg_report *const report = &judge->findings->report;
    const struct ccdtg_program_run *const run = &judge->run;
    for (size_t i = 0; i < report->tally_count; i++) {
        const struct ccdtg_tally *const tally = &report->tallies[i];
        if (tally->violations == 0) {
            continue;
        }
        if (!replay(judge, NULL, tally->first_ps + 1)) {
            return false;
        }
        struct ccdtg_error note;
        ccdtg_error_set(&note, "%s is first broken", tally->rule->name);
        for (uint32_t depth = 0; depth < run->trail_length && depth < 3; depth++) {
            const struct ccdtg_op *const op = run->trail[depth];
            if (depth == 0 || op != &judge->program->ops[judge->program->entry]) {
                ccdtg_error_append(&note, "%s %s (%s:%" PRIu32 ")",
                                   depth == 0 ? " in" : ", called from", op->routine,
                                   ccdtg_path_name(op->line.path), op->line.number);
            }
        }
        if (run->trail_length > 0 && run->now_ps > tally->first_ps) {
            ccdtg_report_add_note(report, note.text);
        }
    }
    return true;
}

static bool gather_excerpts(struct judge *judge) {
    struct ccdtg_program_findings *const findings = judge->findings;
    struct ccdtg_excerpts *const excerpts = ccdtg_excerpts_create(&findings->report, judge->error);
    findings->excerpts = excerpts;
    if (excerpts == NULL || excerpts->count == 0) {
        return excerpts != NULL;
    }
    _Static_assert(CCDTG_LANE_AFE + CCDTG_CONTROLS <= CCDTG_LANES, "the controls need lanes");
    for (uint32_t lane = 0; lane < CCDTG_LANE_AFE; lane++) {
        excerpts->names[lane] =
            findings->wiring.pins[lane].clock != NULL ? findings->sensor.pins.names[lane] : NULL;
    }
    for (uint32_t i = 0; i < CCDTG_CONTROL_SHUTTER; i++) {
        const struct ccdtg_program_clock *const clock = judge->program->controls[i];
        excerpts->names[CCDTG_LANE_AFE + i] = clock != NULL ? clock->name : NULL;
    }
    const bool ok = replay(judge, excerpts, excerpts->end_ps);
    ccdtg_excerpts_pins(excerpts, judge->run.now_ps, excerpts->lanes);
    return ok;
}

bool ccdtg_program_judge(const struct ccdtg_controller_program *program,
                         const struct ccdtg_program_request *request,
                         struct ccdtg_program_findings *findings, struct ccdtg_error *error) {
    struct judge judge = {
        program, request, findings, error,
        .run = {program, &findings->wiring, request->max_steps, .no_skip = request->no_skip}};
    memset(findings, 0, sizeof *findings);
    ccdtg_report_init(&findings->report, NULL);
    findings->report.sensor = "no sensor";
    if ((request->scenario != NULL && !take_sensor(&judge)) ||
        !ccdtg_wire_program(program, judge.spec, request->maps, request->map_count,
                            &findings->wiring, error) ||
        !(judge.spec != NULL && findings->wiring.absent == 0 ? play_to_sensor(&judge)
                                                             : play(&judge, NULL, false))) {
        return false;
    }
    sum_up(&judge);
    return locate_faults(&judge) && (!request->excerpts || gather_excerpts(&judge));
}

void ccdtg_program_findings_free(struct ccdtg_program_findings *findings) {
    free(findings->wiring.states);
    free(findings->excerpts);
    ccdtg_picture_free(&findings->picture);
}
