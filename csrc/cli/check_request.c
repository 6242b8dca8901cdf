#include "cli/check_request.h"

#include "base/nearest.h"
#include "base/output_guard.h"
#include "base/text.h"
#include "check/expect.h"
#include "cli/load.h"
#include "scenario/keys.h"
#include "scenario/reader.h"
#include "scenario/scene.h"
#include "scenario/sensor_file.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static bool find_part(const char *name, const struct ccdtg_part **part, struct ccdtg_error *error) {
    *part = name == NULL ? NULL : ccdtg_part_find(name);
    if (name == NULL || *part != NULL) {
        return true;
    }
    struct ccdtg_nearest nearest = {.typed = name};
    for (size_t i = 0; ccdtg_part_at(i) != NULL; i++) {
        ccdtg_nearest_offer(&nearest, ccdtg_part_at(i)->name);
    }
    ccdtg_error_set(error, "--part %s: no such part", name);
    (void)ccdtg_nearest_append(&nearest, error);
    return false;
}

static bool check_sensor(const char *name, struct ccdtg_error *error) {
    if (name == NULL || ccdtg_sensor_preset_find(name) != NULL || ccdtg_names_sensor_file(name)) {
        return true;
    }
    struct ccdtg_nearest nearest = {.typed = name};
    ccdtg_offer_presets(&nearest);
    ccdtg_error_set(error, "--sensor %s: no such preset or file", name);
    (void)ccdtg_nearest_append(&nearest, error);
    return false;
}

static bool describes_chip(const struct ccdtg_part *part, const char *set) {
    static const char *const keys[] = {"assume.",     "registers.", "run.ideal",
                                       "run.seed",    "run.corner", "board.dac_resistor",
                                       "board.ladder"};
    for (size_t i = 0; i < CCDTG_COUNT(keys); i++) {
        if (ccdtg_text_after(set, keys[i]) != NULL) {
            return true;
        }
    }
    return ccdtg_key_describes_converter(part->family, set);
}

/* What the options name. With a scenario, neither the part nor the sensor. */
struct named {
    const struct ccdtg_part *part;
    const char *sensor;
    bool has_scene;
    struct ccdtg_check_subject *subject;
};

/* A circuit that we could not wire or drive is still judged. Only a key that is wrong in itself,
 * whoever makes the timing, is refused. */
static bool accept_circuit(struct ccdtg_scenario *scenario, const struct ccdtg_settings *settings,
                           struct ccdtg_error *error) {
    struct ccdtg_expectation expected;
    char key[CCDTG_KEY_NAME_SIZE];
    ccdtg_guard_files(scenario);
    ccdtg_expect(scenario, &(struct ccdtg_seen){0}, &expected);
    *error = expected.unpredicted;
    (void)snprintf(key, sizeof key, "%.*s", (int)strcspn(error->text, ": "), error->text);
    const bool blames_key = ccdtg_settings_find(settings, key) != NULL &&
                            strcmp(key, "afe.part") != 0 &&
                            ccdtg_text_after(key, "sensor.") == NULL;
    return !blames_key && ccdtg_scene_check(scenario, error);
}

/* With no scenario there is no page to scan, so a line is a picture. Of the patterns, only the
 * random one has colour and contrast at every size. */
static void choose_scene(struct ccdtg_scenario *scenario, const struct ccdtg_settings *settings) {
    struct ccdtg_sensor_spec *const sensor = &scenario->sensor;
    if (ccdtg_settings_find(settings, "scene.pattern") == NULL) {
        scenario->scene.pattern = CCDTG_PATTERN_RANDOM;
    }
    if (!ccdtg_sensor_has_rows(sensor) && ccdtg_settings_find(settings, "sensor.height") == NULL) {
        sensor->height = 1;
        sensor->row_spacing = sensor->stagger = 0;
    }
}

static bool accept(void *context, struct ccdtg_scenario *scenario,
                   const struct ccdtg_settings *settings, struct ccdtg_error *error) {
    const struct named *const named = context;
    const bool joined = (named->part != NULL) == (named->sensor != NULL);
    char *const given = named->subject->given;
    given[0] = '\0';
    for (size_t i = 0; i < settings->count; i++) {
        const char *const key = settings->items[i].name;
        (void)snprintf(given + strlen(given), sizeof named->subject->given - strlen(given), "%s ",
                       key);
        if (settings->items[i].override == NULL || (named->part == NULL && named->sensor == NULL)) {
            continue;
        }
        if (ccdtg_text_has_word("afe.part sensor.preset sensor.file", key)) {
            return CCDTG_FAIL(error, "%s needs --scenario; without one, use --part or --sensor",
                              key);
        }
        if (!joined && !(named->part != NULL && describes_chip(named->part, key)) &&
            !(named->sensor != NULL && ccdtg_text_after(key, "sensor.") != NULL) &&
            !(named->has_scene && ccdtg_text_after(key, "scene.") != NULL)) {
            return CCDTG_NO_EFFECT(error, key, "without --scenario this check has only the %s",
                                   named->part == NULL ? "sensor" : "chip");
        }
    }
    if (joined && named->sensor != NULL) {
        choose_scene(scenario, settings);
    }
    return ccdtg_scenario_validate_chip(scenario, error) &&
           (!joined || accept_circuit(scenario, settings, error));
}

/* A scenario must name a part, so a sensor alone is read beside one that is then left out. */
static bool describe(const struct ccdtg_check_arguments *arguments, bool has_scene,
                     struct ccdtg_check_subject *subject, struct ccdtg_error *error) {
    const struct ccdtg_part *part = NULL;
    const char *const sensor = arguments->sensor;
    const bool has_file = arguments->scenario != NULL;
    if (has_file && (arguments->part != NULL || sensor != NULL)) {
        return CCDTG_FAIL(error,
                          "--scenario names the part and the sensor; to change one, use --set "
                          "afe.part=PART or --set sensor.preset=PRESET");
    }
    if (!find_part(arguments->part, &part, error) || !check_sensor(sensor, error)) {
        return false;
    }
    const struct ccdtg_part *const front_end = part != NULL ? part : ccdtg_part_find("lm98503");
    char text[CCDTG_PATH_SIZE + 128];
    (void)snprintf(text, sizeof text,
                   "[afe]\npart = %s\n[run]\nideal = yes\n[sensor]\n%s = \"%s\"\n", front_end->name,
                   sensor != NULL && ccdtg_names_sensor_file(sensor) ? "file" : "preset",
                   sensor != NULL ? sensor : front_end->family->default_sensor);
    struct named named = {part, sensor, has_scene, subject};
    const struct ccdtg_source source = {.path = has_file       ? arguments->scenario
                                                : part != NULL ? "--part"
                                                               : "--sensor",
                                        .text = has_file ? NULL : text,
                                        .overrides = arguments->sets.items,
                                        .override_count = arguments->sets.count,
                                        .accept = accept,
                                        .warn = ccdtg_warn_once,
                                        .context = &named};
    if (has_file) {
        ccdtg_guard_input(arguments->scenario);
    }
    if (!ccdtg_scenario_load(&source, &subject->scenario, error)) {
        return false;
    }
    struct ccdtg_trace_request *const request = &subject->request;
    if (has_file || part != NULL) {
        request->afe =
            (has_file ? ccdtg_scenario_chip : ccdtg_scenario_lone_chip)(&subject->scenario);
    }
    request->sensor = has_file || sensor != NULL ? &subject->scenario.sensor : NULL;
    request->scenario =
        request->afe.part != NULL && request->sensor != NULL ? &subject->scenario : NULL;
    request->has_board = has_file;
    request->given = subject->given;
    return true;
}

bool ccdtg_check_configure_program(const struct ccdtg_check_arguments *arguments,
                                   struct ccdtg_check_subject *subject, struct ccdtg_error *error) {
    return describe(arguments, true, subject, error);
}

/* Analysers give their rate as "24 MS/s" or "24 MSa/s", which is 24 MHz. */
static bool read_rate(const char *text, double *rate_hz) {
    char hertz[CCDTG_QUANTITY_SIZE];
    size_t length = strlen(text);
    static const char *const endings[] = {"Sa/s", "S/s", "Sps"};
    for (size_t i = 0; i < CCDTG_COUNT(endings); i++) {
        const size_t ending = strlen(endings[i]);
        if (length > ending && strcasecmp(text + length - ending, endings[i]) == 0) {
            (void)snprintf(hertz, sizeof hertz, "%.*sHz", (int)(length - ending), text);
            text = hertz;
            break;
        }
    }
    struct ccdtg_error unused;
    return ccdtg_quantity_parse(text, CCDTG_QUANTITY_FREQUENCY, rate_hz, &unused) &&
           *rate_hz >= 1.0;
}

static bool read_resolution(const char *text, struct ccdtg_check_subject *subject,
                            struct ccdtg_error *error) {
    ccdtg_ps *const resolution_ps = &subject->request.resolution_ps;
    double rate_hz = 0.0;
    if (text == NULL || (ccdtg_time_parse(text, resolution_ps, error) && *resolution_ps >= 0 &&
                         *resolution_ps <= CCDTG_PS_PER_S)) {
        subject->period_ps = (double)*resolution_ps;
        return true;
    }
    if (read_rate(text, &rate_hz)) {
        subject->period_ps = 1e12 / rate_hz;
        *resolution_ps = (ccdtg_ps)ceil(subject->period_ps);
        return true;
    }
    return CCDTG_FAIL(error,
                      "--resolution %s: give the analyser's sample period, from 0 to 1 s, or its "
                      "rate, with the unit: 10ns or 100MHz",
                      text);
}

static bool read_time(const char *option, const char *text, ccdtg_ps least_ps, ccdtg_ps *time_ps,
                      struct ccdtg_error *error) {
    if (text == NULL || (ccdtg_time_parse(text, time_ps, error) &&
                         (*time_ps >= least_ps ||
                          CCDTG_FAIL(error, "give a time %s, as the report counts it",
                                     least_ps > 0 ? "after the stretch's start" : "from 0 on")))) {
        return true;
    }
    ccdtg_error_prefix(error, "--%s %s: ", option, text);
    return false;
}

bool ccdtg_check_configure(const struct ccdtg_check_arguments *arguments,
                           struct ccdtg_check_subject *subject, struct ccdtg_error *error) {
    struct ccdtg_trace_request *const request = &subject->request;
    *request = (struct ccdtg_trace_request){.maps = arguments->maps.items,
                                            .map_count = arguments->maps.count,
                                            .pixels = arguments->pixels,
                                            .has_threshold = arguments->threshold != NULL};
    if (arguments->part == NULL && arguments->sensor == NULL && arguments->scenario == NULL) {
        return CCDTG_FAIL(error, "say what the trace drives, with --part PART, --sensor PRESET or "
                                 "--scenario FILE.ini; `ccdtg list` has the names");
    }
    if (arguments->pixels != NULL && arguments->part == NULL && arguments->scenario == NULL) {
        return CCDTG_FAIL(error, "--pixels holds the samples against a front end's codes; name it "
                                 "with --part");
    }
    struct ccdtg_error unused;
    if (request->has_threshold &&
        !ccdtg_quantity_parse(arguments->threshold, CCDTG_QUANTITY_NUMBER, &request->threshold_v,
                              &unused) &&
        !ccdtg_quantity_parse(arguments->threshold, CCDTG_QUANTITY_VOLTAGE, &request->threshold_v,
                              error)) {
        ccdtg_error_prefix(error, "--threshold %s: ", arguments->threshold);
        return false;
    }
    return read_time("from", arguments->from, 0, &request->from_ps, error) &&
           read_time("to", arguments->to, request->from_ps + 1, &request->to_ps, error) &&
           read_resolution(arguments->resolution, subject, error) &&
           describe(arguments, false, subject, error);
}
