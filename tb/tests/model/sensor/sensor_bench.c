#include "model/sensor/sensor_bench.h"

#include "scenario/sensor_file.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

struct ccdtg_sensor_spec small_sensor(const char *preset) {
    struct ccdtg_sensor_spec spec = *ccdtg_sensor_preset_find(preset);
    spec.lead_dummy = spec.trail_black = 2;
    spec.lead_black = 3;
    spec.lead_guard = spec.trail_guard = spec.trail_dummy = 1;
    spec.trail_test = 0;
    spec.width = SMALL_WIDTH;
    spec.height = SMALL_HEIGHT;
    spec.dummy_rows = spec.lead_black_rows = spec.trail_black_rows = spec.min_line_clocks = 0;
    spec.cfa[0] = '\0';
    spec.black_offset_v = spec.dummy_offset_v = spec.tap_offset_v = spec.tap_gain_error = 0.0;
    spec.ktc_v = spec.read_noise_v = spec.electron_v = spec.dark_v_per_s = 0.0;
    spec.prnu = spec.transfer_loss = spec.lag = spec.smear = 0.0;
    return spec;
}

static void prepare(struct sensor_bench *bench, struct ccdtg_sensor_spec *spec) {
    struct ccdtg_error error;
    cr_assert(ccdtg_sensor_describe(spec, &error), "%s", error.text);
    /* Sensors with ck are slower. */
    const ccdtg_ps ns = ccdtg_sensor_has_reference(spec) ? 1000 : 10000 / spec->clocks_per_pixel;
    *bench = (struct sensor_bench){
        .spec = *spec,
        .lanes = ccdtg_sensor_rest_lanes(spec),
        .pixel_ps = 100 * ns,
        .toggles_ps = {{45 * ns, 95 * ns}, {45 * ns, 95 * ns}, {5000, 15000}, {10000, 20000}},
    };
    if (spec->output_phase == CCDTG_OUTPUT_H2) {
        for (unsigned lane = CCDTG_LANE_H1; lane <= CCDTG_LANE_H2; lane++) {
            bench->toggles_ps[lane][0] = 2 * ns;
            bench->toggles_ps[lane][1] = 55 * ns;
        }
        bench->toggles_ps[CCDTG_LANE_CP][1] = 25 * ns;
    }
    cr_assert(ccdtg_picture_create(&bench->scene, spec->width, spec->height, 3, 1000, &error));
}

void sensor_bench_start(struct sensor_bench *bench, const struct ccdtg_sensor_spec *spec,
                        bool ideal, uint64_t seed) {
    struct ccdtg_sensor_config config = {.spec = *spec, .ideal = ideal, .seed = seed};
    prepare(bench, &config.spec);
    bench->sensor = malloc(ccdtg_sensor_size(&config.spec));
    ccdtg_sensor_init(bench->sensor, &config);
    ccdtg_sensor_set_scene(bench->sensor, 0, &bench->scene, WHITE_V_PER_S);
    ccdtg_sensor_power_up(bench->sensor, bench->lanes);
}

void sensor_bench_start_board(struct sensor_bench *bench, struct ccdtg_circuit_config config) {
    struct ccdtg_error error;
    prepare(bench, &config.sensor);
    config.scene = &bench->scene;
    config.white_v_per_s = WHITE_V_PER_S;
    bench->circuit = ccdtg_circuit_create(&config, &error);
    cr_assert_not_null(bench->circuit, "%s", error.text);
    bench->lanes |= config.afe.part->family->idle_pins << CCDTG_LANE_AFE;
    ccdtg_circuit_drive(bench->circuit, 0, bench->lanes);
}

void sensor_bench_stop(struct sensor_bench *bench) {
    free(bench->sensor);
    ccdtg_circuit_destroy(bench->circuit);
    ccdtg_picture_free(&bench->scene);
}

void sensor_bench_paint(struct sensor_bench *bench, uint32_t x, uint32_t y, uint16_t level) {
    uint16_t *const samples = ccdtg_picture_at(&bench->scene, x, y);
    samples[0] = samples[1] = samples[2] = level;
}

void sensor_bench_flood(struct sensor_bench *bench, uint16_t level) {
    for (uint32_t i = 0; i < bench->spec.width * bench->spec.height; i++) {
        sensor_bench_paint(bench, i % bench->spec.width, i / bench->spec.width, level);
    }
}

void sensor_bench_toggle(struct sensor_bench *bench, ccdtg_ps after_ps, uint32_t lanes) {
    if (after_ps < 0) {
        cr_assert_fail("the test turns time back by %lld ps", (long long)-after_ps);
    }
    bench->now_ps += after_ps;
    bench->lanes ^= lanes;
    if (bench->circuit != NULL) {
        ccdtg_circuit_drive(bench->circuit, bench->now_ps, bench->lanes);
    } else {
        ccdtg_sensor_step(bench->sensor, bench->now_ps, bench->lanes);
    }
}

void sensor_bench_pulse(struct sensor_bench *bench, ccdtg_ps after_ps, uint32_t lanes,
                        ccdtg_ps width_ps) {
    sensor_bench_toggle(bench, after_ps, lanes);
    sensor_bench_toggle(bench, width_ps, lanes);
}

/* Plays the lanes' pairs of toggles in order of time, counted in units from now. */
static void play(struct sensor_bench *bench, uint32_t lanes, ccdtg_ps toggles[][2],
                 ccdtg_ps unit_ps, ccdtg_ps length) {
    const ccdtg_ps start_ps = bench->now_ps;
    for (ccdtg_ps done = -1; done < length;) {
        ccdtg_ps next = length;
        uint32_t due = 0;
        for (unsigned edge = 0; edge < 2 * CCDTG_LANES; edge++) {
            const ccdtg_ps time = toggles[edge / 2][edge % 2];
            if ((lanes & CCDTG_LANE_BIT(edge / 2)) != 0 && time > done && time <= next) {
                due = (time == next ? due : 0) | CCDTG_BIT(edge / 2);
                next = time;
            }
        }
        sensor_bench_toggle(bench, start_ps + next * unit_ps - bench->now_ps, due);
        done = next;
    }
}

static void measure(struct sensor_bench *bench) {
    const struct ccdtg_sensor_spec *const spec = &bench->spec;
    for (unsigned i = 0; i < spec->taps * spec->colour_rows; i++) {
        const ccdtg_ps packet_ps = bench->now_ps - bench->pixel_ps +
                                   bench->toggles_ps[0][spec->output_phase == CCDTG_OUTPUT_H2];
        bench->reference_v[i] = ccdtg_sensor_has_reference(spec)
                                    ? ccdtg_sensor_volts(bench->sensor, i, packet_ps)
                                    : spec->dc_v;
        const double video_v = ccdtg_sensor_volts(bench->sensor, i, bench->now_ps - CCDTG_NS(5));
        bench->signal_v[i] = (video_v - bench->reference_v[i]) * (spec->rising ? 1 : -1);
    }
}

void sensor_bench_pixels(struct sensor_bench *bench, uint32_t count, uint32_t lanes) {
    const uint32_t absent = ccdtg_sensor_has_reference(&bench->spec) ? 0 : H2 | RG | CP;
    for (uint32_t i = 0; i < count; i++) {
        play(bench, lanes & ~absent, bench->toggles_ps, 1, bench->pixel_ps);
    }
    if (bench->sensor != NULL) {
        measure(bench);
    }
}

void sensor_bench_gate(struct sensor_bench *bench, ccdtg_ps at_ps) {
    const ccdtg_ps wait_ps = at_ps - bench->now_ps;
    const bool has_ck = !ccdtg_sensor_has_reference(&bench->spec);
    if (bench->spec.kind == CCDTG_SENSOR_FULL_FRAME) {
        sensor_bench_pulse(bench, 0, STROBE, wait_ps);
        sensor_bench_toggle(bench, bench->spec.gate_hold_ps, 0);
    } else if (has_ck && bench->spec.start == CCDTG_START_CLOCKED) {
        sensor_bench_toggle(bench, wait_ps - CCDTG_NS(500), GATE);
        sensor_bench_pulse(bench, CCDTG_NS(500), CK, CCDTG_NS(500));
        sensor_bench_toggle(bench, 0, GATE);
    } else if (has_ck && bench->spec.start == CCDTG_START_SHUTTER) {
        sensor_bench_toggle(bench, wait_ps - CCDTG_NS(1500), GATE);
        sensor_bench_pulse(bench, CCDTG_NS(500), SHUTTER, CCDTG_US(1));
        sensor_bench_toggle(bench, CCDTG_US(1), GATE);
    } else {
        sensor_bench_pulse(bench, wait_ps - CCDTG_US(3), GATE, CCDTG_US(3));
        sensor_bench_toggle(bench, CCDTG_US(1), 0);
    }
}

void sensor_bench_row(struct sensor_bench *bench) {
    ccdtg_ps toggles[CCDTG_LANES][2] = {{0}};
    for (unsigned edge = 0; edge < 2 * bench->spec.v_phases; edge++) {
        toggles[CCDTG_LANE_V1 + edge / 2][edge % 2] = bench->spec.v_toggles[edge / 2][edge % 2];
    }
    play(bench, (CCDTG_BIT(bench->spec.v_phases) - 1) << CCDTG_LANE_V1, toggles,
         bench->spec.kind == CCDTG_SENSOR_FULL_FRAME ? bench->spec.v_overlap_ps : CCDTG_NS(100),
         bench->spec.v_clocks);
}

void sensor_bench_line(struct sensor_bench *bench, uint32_t colour_row, double *signals_v) {
    const struct ccdtg_sensor_spec *const spec = &bench->spec;
    for (uint32_t element = 0; element < ccdtg_sensor_elements(spec); element++) {
        if (element % spec->taps == 0) {
            sensor_bench_pixels(bench, spec->clocks_per_pixel,
                                element < ccdtg_sensor_unclocked(spec) ? RG | CP : SENSOR_CLOCKS);
        }
        if (signals_v != NULL) {
            signals_v[element] = bench->signal_v[colour_row * spec->taps + element % spec->taps];
        }
    }
}

static const struct ccdtg_tally *tally_at(const struct sensor_bench *bench, size_t index) {
    if (bench->circuit != NULL) {
        const size_t afe_rules = ccdtg_circuit_afe(bench->circuit)->model->family->rule_count;
        return ccdtg_circuit_tally_at(bench->circuit, afe_rules + index);
    }
    static struct ccdtg_tally concluded[CCDTG_SENSOR_TALLIES];
    if (index >= bench->sensor->tally_count) {
        return NULL;
    }
    concluded[index] = bench->sensor->tallies[index];
    ccdtg_tally_conclude(&concluded[index]);
    return &concluded[index];
}

const struct ccdtg_tally *sensor_bench_check(const struct sensor_bench *bench, const char *rule) {
    const struct ccdtg_tally *tally = tally_at(bench, 0);
    for (size_t i = 1; tally != NULL && strcmp(tally->rule->name, rule) != 0; i++) {
        tally = tally_at(bench, i);
    }
    cr_assert_not_null(tally, "there is no rule %s", rule);
    return tally;
}

const char *sensor_bench_broken(const struct sensor_bench *bench) {
    static struct ccdtg_error names;
    names.text[0] = '\0';
    for (size_t i = 0; tally_at(bench, i) != NULL; i++) {
        if (tally_at(bench, i)->violations > 0) {
            ccdtg_error_append(&names, "%s%s", names.text[0] != '\0' ? " " : "",
                               tally_at(bench, i)->rule->name);
        }
    }
    return names.text;
}
