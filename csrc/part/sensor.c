#include "part/sensor.h"

#include <inttypes.h>
#include <string.h>

#define MAX_COUNT 65535.0
#define MAX_AREA_ELEMENTS (UINT64_C(1) << 26)

struct range {
    const char *key;
    double value;
    double min;
    double max;
    const char *unit;
};

static double ns(ccdtg_ps ps) {
    return (double)ps / 1e3;
}

static bool check_ranges(const struct ccdtg_sensor_spec *spec, struct ccdtg_error *error) {
    const struct range ranges[] = {
        {"lead_dummy", spec->lead_dummy, 0, MAX_COUNT, ""},
        {"lead_black", spec->lead_black, 0, MAX_COUNT, ""},
        {"lead_guard", spec->lead_guard, 0, MAX_COUNT, ""},
        {"width", spec->width, 1, MAX_COUNT, ""},
        {"trail_guard", spec->trail_guard, 0, MAX_COUNT, ""},
        {"trail_black", spec->trail_black, 0, MAX_COUNT, ""},
        {"trail_dummy", spec->trail_dummy, 0, MAX_COUNT, ""},
        {"trail_test", spec->trail_test, 0, MAX_COUNT, ""},
        {"dummy_rows", spec->dummy_rows, 0, MAX_COUNT, ""},
        {"lead_black_rows", spec->lead_black_rows, 0, MAX_COUNT, ""},
        {"height", spec->height, 1, MAX_COUNT, ""},
        {"trail_black_rows", spec->trail_black_rows, 0, MAX_COUNT, ""},
        {"fields", spec->fields, 1, 2, ""},
        {"taps", spec->taps, 1, 2, ""},
        {"row_spacing", spec->row_spacing, 0, 1024, ""},
        {"min_rate", (double)spec->min_rate_hz / 1e6, 0, 1000, " MHz"},
        {"max_rate", (double)spec->max_rate_hz / 1e6, 0, 1000, " MHz"},
        {"clocks_per_pixel", spec->clocks_per_pixel, 1, 16, ""},
        {"min_duty", spec->min_duty_percent, 0, 50, " %"},
        {"clock_width", ns(spec->clock_width_ps), 0, 1e6, " ns"},
        {"clock_skew", ns(spec->clock_skew_ps), 0, 1e6, " ns"},
        {"reset_width", ns(spec->reset_width_ps), 0, 1e6, " ns"},
        {"gate_width", ns(spec->gate_width_ps), 0, 1e9, " ns"},
        {"gate_width_max", ns(spec->gate_width_max_ps), 0, 1e9, " ns"},
        {"cp_hold", ns(spec->cp_hold_ps), 0, 1e6, " ns"},
        {"gate_setup", ns(spec->gate_setup_ps), 0, 1e9, " ns"},
        {"gate_setup_max", ns(spec->gate_setup_max_ps), 0, 1e9, " ns"},
        {"gate_hold", ns(spec->gate_hold_ps), 0, 1e9, " ns"},
        {"shutter_width", ns(spec->shutter_width_ps), 0, 1e9, " ns"},
        {"min_exposure", ns(spec->min_exposure_ps) / 1e9, 0, 60, " s"},
        {"v_overlap", ns(spec->v_overlap_ps), 0, 1e9, " ns"},
        {"v_hold", ns(spec->v_hold_ps), 0, 1e9, " ns"},
        {"delay", ns(spec->delay_ps), 0, 1e3, " ns"},
        {"settle", ns(spec->settle_ps), 0.001, 1e6, " ns"},
        {"dc", spec->dc_v, -30, 30, " V"},
        {"feedthrough", spec->feedthrough_v, -10, 10, " V"},
        {"saturation", spec->saturation_v, 0.001, 30, " V"},
        {"output", spec->output_ohm, 0, 1e6, " ohm"},
        {"black_offset", spec->black_offset_v, -10, 10, " V"},
        {"dummy_offset", spec->dummy_offset_v, -10, 10, " V"},
        {"ktc", spec->ktc_v, 0, 1, " V"},
        {"read_noise", spec->read_noise_v, 0, 1, " V"},
        {"electron", spec->electron_v, 0, 1, " V"},
        {"dark", spec->dark_v_per_s, 0, 1e6, " V/s"},
        {"prnu", spec->prnu, 0, 0.2, ""},
        {"transfer_loss", spec->transfer_loss, 0, 0.5, ""},
        {"lag", spec->lag, 0, 0.9, ""},
        {"tap_gain_error", spec->tap_gain_error, -0.9, 0.9, ""},
        {"tap_offset", spec->tap_offset_v, -10, 10, " V"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(ranges); i++) {
        const struct range *const range = &ranges[i];
        if (!(range->value >= range->min && range->value <= range->max)) {
            return CCDTG_FAIL(error, "sensor.%s is %.10g%s: give %.10g to %.10g%s", range->key,
                              range->value, range->unit, range->min, range->max, range->unit);
        }
    }
    return true;
}

static bool cfa_is_sound(const struct ccdtg_sensor_spec *spec) {
    const size_t length = strnlen(spec->cfa, sizeof spec->cfa);
    return (length == 0 || length == 3 || length == 4 || length == 8) &&
           strspn(spec->cfa, "rgb") == length;
}

static bool check_contradictions(const struct ccdtg_sensor_spec *spec, struct ccdtg_error *error) {
    const bool area = ccdtg_sensor_is_area(spec);
    const bool interline = spec->kind == CCDTG_SENSOR_AREA;
    const bool linear = spec->kind == CCDTG_SENSOR_LINEAR;
    const bool ccd = area || linear;
    const bool by_shutter = !ccd && spec->start == CCDTG_START_SHUTTER;
    const struct {
        bool found;
        const char *text;
    } contradictions[] = {
        {!cfa_is_sound(spec), "sensor.cfa is no filter pattern: give none, or 3, 4 or 8 of the "
                              "letters r, g and b, such as grbg"},
        {spec->colour_rows != 1 && spec->colour_rows != 3,
         "sensor.colour_rows is neither 1 nor 3: give 3 for red, green and blue rows, or else 1"},
        {spec->colour_rows == 3 && area,
         "sensor.colour_rows is 3 on an area sensor: give 1, and a sensor.cfa for colour"},
        {spec->colour_rows == 3 && spec->cfa[0] != '\0',
         "sensor.cfa and sensor.colour_rows both give colours: set sensor.cfa to none"},
        {spec->taps == 2 && !linear,
         "sensor.taps is 2, which only a linear CCD can have: give 1, or change sensor.kind"},
        {spec->taps == 2 && (ccdtg_sensor_first_active(spec) % 2 != 0),
         "sensor.lead_dummy, lead_black and lead_guard add up to an odd number, but sensor.taps "
         "is 2: count the elements of both outputs"},
        {spec->taps == 2 && spec->width % 2 != 0,
         "sensor.width is odd, but sensor.taps is 2: give an even width"},
        {spec->fields == 2 && !interline,
         "sensor.fields is 2, which only an interline area sensor can have: give 1"},
        {spec->fields == 2 && spec->height % 2 != 0,
         "sensor.height is odd, but sensor.fields is 2: give an even height"},
        {spec->max_rate_hz != 0 && spec->min_rate_hz > spec->max_rate_hz,
         "sensor.min_rate is above sensor.max_rate: lower the one or raise the other"},
        {spec->gate_setup_max_ps != 0 && spec->gate_setup_ps > spec->gate_setup_max_ps,
         "sensor.gate_setup is above sensor.gate_setup_max: lower the one or raise the other"},
        {spec->clocks_per_pixel != 1 && ccd,
         "sensor.clocks_per_pixel counts ck, which an area or linear CCD does not have: give 1"},
        {spec->half_rate_clock && !ccd,
         "sensor.half_rate_clock needs h1 and h2, which this sensor.kind does not have: say no"},
        {spec->has_cp && !linear, "sensor.has_cp is only for a linear CCD: say no"},
        {spec->has_shutter && !interline && !by_shutter,
         "sensor.has_shutter needs an interline area sensor, or a self-clocked one whose "
         "sensor.start is "
         "shutter: say no"},
        {by_shutter && !spec->has_shutter,
         "sensor.start is shutter, but sensor.has_shutter is no: say yes"},
        {spec->gate_width_max_ps != 0 && spec->gate_width_ps > spec->gate_width_max_ps,
         "sensor.gate_width is above sensor.gate_width_max: lower the one or raise the other"},
        {spec->leds == 2 || spec->leds > CCDTG_LAMPS,
         "sensor.leds is none of 0, 1 and 3: give 1 for a white lamp, or 3 for red, green and "
         "blue"},
        {spec->leds != 0 && (spec->kind != CCDTG_SENSOR_CONTACT || by_shutter),
         "sensor.leds needs a contact sensor with no shutter: give 0"},
        {spec->leds == CCDTG_LAMPS && (spec->colour_rows == 3 || spec->cfa[0] != '\0'),
         "sensor.leds is 3, but this sensor has colour filters: give 1 for a white lamp"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(contradictions); i++) {
        if (contradictions[i].found) {
            return CCDTG_FAIL(error, "%s", contradictions[i].text);
        }
    }
    return true;
}

static bool check_toggles(const char *key, const uint32_t toggles[2], uint32_t v_clocks,
                          struct ccdtg_error *error) {
    if (toggles[0] >= toggles[1] || toggles[1] > v_clocks) {
        return CCDTG_FAIL(error,
                          "sensor.%s has %" PRIu32 " and %" PRIu32 ": give two rising times "
                          "within sensor.v_clocks, which is %" PRIu32,
                          key, toggles[0], toggles[1], v_clocks);
    }
    return true;
}

static bool check_pulses(const struct ccdtg_sensor_spec *spec, struct ccdtg_error *error) {
    const uint32_t pulses = ccdtg_sensor_v_pulses(spec);
    if (spec->v_values % 2 != 0 || pulses < spec->v_phases || pulses > CCDTG_MAX_V_PULSES) {
        return CCDTG_FAIL(error,
                          "sensor.v_toggles has %" PRIu32 " values: give two for each of the "
                          "%" PRIu32 " phases, and two for any further pulse",
                          spec->v_values, spec->v_phases);
    }
    if (spec->v_again > spec->v_phases || (spec->v_again != 0 && pulses == spec->v_phases)) {
        return CCDTG_FAIL(error, "sensor.v_again names no phase that pulses twice: give one of "
                                 "sensor.v_phases, and a further pair in sensor.v_toggles");
    }
    uint32_t before = ccdtg_sensor_v_phase(spec, spec->v_phases);
    for (uint32_t pulse = 0; pulse < pulses; pulse++) {
        if (!check_toggles("v_toggles", spec->v_toggles[pulse], spec->v_clocks, error)) {
            return false;
        }
        if (pulse >= spec->v_phases && spec->v_toggles[pulse][0] <= spec->v_toggles[before][1]) {
            return CCDTG_FAIL(error,
                              "sensor.v_toggles has a further pulse of v%" PRIu32 " at %" PRIu32
                              ", before its last has ended: move it, leave it out, or name its "
                              "phase in sensor.v_again",
                              ccdtg_sensor_v_phase(spec, pulse) + 1, spec->v_toggles[pulse][0]);
        }
        before = pulse >= spec->v_phases ? pulse : before;
    }
    return true;
}

static bool check_vertical(const struct ccdtg_sensor_spec *spec, struct ccdtg_error *error) {
    if (spec->v_phases < 2 || spec->v_phases > CCDTG_MAX_V_PHASES) {
        return CCDTG_FAIL(error, "sensor.v_phases is %" PRIu32 ": give 2 to 4", spec->v_phases);
    }
    if (spec->v_idle >> spec->v_phases != 0) {
        return CCDTG_FAIL(error,
                          "sensor.v_idle sets a phase beyond sensor.v_phases, which is "
                          "%" PRIu32 ": leave it out",
                          spec->v_phases);
    }
    if (!check_pulses(spec, error)) {
        return false;
    }
    const uint64_t rows =
        (uint64_t)spec->dummy_rows + spec->lead_black_rows + spec->height + spec->trail_black_rows;
    if (rows * ccdtg_sensor_elements(spec) > MAX_AREA_ELEMENTS) {
        return CCDTG_FAIL(error,
                          "sensor.width and sensor.height make %" PRIu64 " elements, dummy and "
                          "black ones included: the most is %" PRIu64,
                          rows * ccdtg_sensor_elements(spec), MAX_AREA_ELEMENTS);
    }
    return !spec->has_shutter ||
           check_toggles("sub_toggles", spec->sub_toggles, spec->v_clocks, error);
}

bool ccdtg_sensor_validate(const struct ccdtg_sensor_spec *spec, struct ccdtg_error *error) {
    if ((unsigned)spec->kind > CCDTG_SENSOR_FULL_FRAME ||
        (unsigned)spec->start > CCDTG_START_EXPOSURE) {
        return CCDTG_FAIL(error, "sensor.kind or sensor.start is none of its choices");
    }
    return check_ranges(spec, error) && check_contradictions(spec, error) &&
           (!ccdtg_sensor_is_area(spec) || check_vertical(spec, error));
}

/* The lanes V1 to V4, counted from 0. A single lamp is on the green one's pin. */
static const char *phase_or_lamp_name(const struct ccdtg_sensor_spec *spec, uint32_t index) {
    static const char *const phases[CCDTG_MAX_V_PHASES] = {"v1", "v2", "v3", "v4"};
    static const char *const lamps[CCDTG_MAX_V_PHASES] = {"led_r", "led_g", "led_b", NULL};
    if (ccdtg_sensor_is_area(spec)) {
        return index < spec->v_phases ? phases[index] : NULL;
    }
    return spec->leds == CCDTG_LAMPS || (spec->leds == 1 && index == CCDTG_GREEN) ? lamps[index]
                                                                                  : NULL;
}

const char *ccdtg_sensor_pin_name(const struct ccdtg_sensor_spec *spec, enum ccdtg_lane lane) {
    const bool area = ccdtg_sensor_is_area(spec);
    const bool ccd = ccdtg_sensor_has_reference(spec);
    switch (lane) {
    case CCDTG_LANE_H1:
        return ccd ? "h1" : "ck";
    case CCDTG_LANE_H2:
        return ccd ? "h2" : NULL;
    case CCDTG_LANE_RG:
        return ccd ? "rg" : NULL;
    case CCDTG_LANE_CP:
        if (ccd) {
            return spec->has_cp ? "cp" : NULL;
        }
        return spec->has_shutter ? "shutter" : NULL;
    case CCDTG_LANE_GATE:
        if (area) {
            return spec->kind == CCDTG_SENSOR_AREA ? "sg" : NULL;
        }
        return ccd ? "sh" : "start";
    case CCDTG_LANE_V1:
    case CCDTG_LANE_V2:
    case CCDTG_LANE_V3:
    case CCDTG_LANE_V4:
        return phase_or_lamp_name(spec, (uint32_t)lane - CCDTG_LANE_V1);
    case CCDTG_LANE_SUB:
        return area && spec->has_shutter ? "sub" : NULL;
    case CCDTG_LANE_STEP:
        return area ? NULL : "step";
    case CCDTG_LANE_STROBE:
        return "strobe";
    default:
        return NULL;
    }
}

uint32_t ccdtg_sensor_rest_lanes(const struct ccdtg_sensor_spec *spec) {
    const bool start_rests_high = ccdtg_sensor_starts(spec, CCDTG_START_GATE) ||
                                  ccdtg_sensor_starts(spec, CCDTG_START_SHUTTER);
    const bool clock_rests_high =
        ccdtg_sensor_has_reference(spec) || spec->clock_edge == CCDTG_CLOCK_FALLING;
    return (clock_rests_high ? CCDTG_BIT(CCDTG_LANE_H1) : 0) |
           (start_rests_high ? CCDTG_BIT(CCDTG_LANE_GATE) : 0) |
           (ccdtg_sensor_is_area(spec) ? spec->v_idle << CCDTG_LANE_V1 : 0);
}

enum ccdtg_colour ccdtg_sensor_colour_at(const struct ccdtg_sensor_spec *spec, uint32_t x,
                                         uint32_t y) {
    const size_t length = strlen(spec->cfa);
    if (length == 0) {
        return CCDTG_GREY;
    }
    const size_t columns = length == 3 ? 3 : length / 2;
    const char letter = spec->cfa[(length == 3 ? 0 : y % 2 * columns) + x % columns];
    if (letter == 'g') {
        return CCDTG_GREEN;
    }
    return letter == 'r' ? CCDTG_RED : CCDTG_BLUE;
}
