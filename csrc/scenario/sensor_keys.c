#include "scenario/sensor_keys.h"

#include "base/text.h"

#include <string.h>

bool ccdtg_sensor_takes_key(const struct ccdtg_sensor_spec *sensor, const char *name,
                            struct ccdtg_error *error) {
    const bool ccd = ccdtg_sensor_has_reference(sensor);
    const bool full_frame = sensor->kind == CCDTG_SENSOR_FULL_FRAME;
    const bool clocked = ccdtg_sensor_starts(sensor, CCDTG_START_CLOCKED);
    const struct {
        const char *keys;
        bool apply;
        const char *otherwise;
    } groups[] = {
        {"dummy_rows lead_black_rows trail_black_rows v_phases v_idle v_toggles v_again v_clocks "
         "v_overlap v_hold",
         ccdtg_sensor_is_area(sensor), "only an area sensor has rows and vertical phases"},
        {"clock_skew reset_width output_phase half_rate_clock", ccd,
         "this sensor has one clock, ck, and no h1, h2 or rg"},
        {"feedthrough", ccd, "this sensor's output has no reset feedthrough"},
        {"start clock_edge clocks_per_pixel", !ccd,
         "only a self-clocked or contact sensor has ck and start"},
        {"gate_width gate_width_max", !clocked,
         "with sensor.start = clocked the pulse must cover just one edge of ck, so "
         "sensor.gate_setup and sensor.gate_hold describe it"},
        {"gate_setup_max", !clocked && !full_frame, "this sensor has no longest set-up time"},
        {"lag", !full_frame, "a full-frame CCD has no photodiodes to leave charge in"},
        {"cp_hold", sensor->has_cp, "this sensor has no cp (sensor.has_cp)"},
        {"shutter_width lag_pulses", sensor->has_shutter,
         "this sensor has no SUB or shutter pin (sensor.has_shutter)"},
        {"sub_toggles", sensor->has_shutter && ccd,
         "only an interline area sensor with a shutter has SUB"},
        {"row_spacing", sensor->colour_rows > 1, "this sensor has one row (sensor.colour_rows)"},
        {"tap_gain_error tap_offset", sensor->taps > 1,
         "this sensor has no second tap (sensor.taps)"},
        {"led_r led_g led_b", sensor->leds == CCDTG_LAMPS,
         "this sensor has no red, green and blue LEDs (sensor.leds)"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(groups); i++) {
        if (!groups[i].apply && ccdtg_text_has_word(groups[i].keys, name + strlen("sensor."))) {
            return CCDTG_NO_EFFECT(error, name, "%s", groups[i].otherwise);
        }
    }
    return true;
}

bool ccdtg_sensor_trim_toggles(struct ccdtg_sensor_spec *sensor, struct ccdtg_error *warning) {
    struct ccdtg_sensor_spec trimmed = *sensor;
    trimmed.v_values = 2 * sensor->v_phases;
    if (sensor->kind != CCDTG_SENSOR_AREA || sensor->v_values <= trimmed.v_values ||
        ccdtg_sensor_validate(sensor, warning) || !ccdtg_sensor_validate(&trimmed, warning)) {
        return false;
    }
    *sensor = trimmed;
    ccdtg_error_set(warning,
                    "sensor.v_toggles has no effect after its first %u values: the rest are no "
                    "further pulses of the last phase (sensor.v_phases, sensor.v_again)",
                    trimmed.v_values);
    return true;
}
