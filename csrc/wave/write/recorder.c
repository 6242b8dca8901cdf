#include "wave/write/recorder.h"

#include "wave/write/queue.h"
#include "wave/write/view.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* A voltage gets more points wherever it moves by more than STEP_UV between two of them. Between
 * the instants that matter to the chip, a move within DEADBAND_UV is left out. */
enum { STEP_UV = 2000, DEADBAND_UV = 200, FINEST_STEP_PS = 100, RECENT_EDGES = 4, BATCH = 8192 };

/* The front end's pins that can make it hold a level. */
#define SAMPLING_LANES (UINT32_C(7) << CCDTG_LANE_AFE)

struct ccdtg_wave {
    const struct ccdtg_part *part;
    const struct ccdtg_plan *plan;
    const struct ccdtg_circuit *circuit;
    struct ccdtg_time_span span;
    ccdtg_ps step_ps;
    struct ccdtg_wave_signals signals;
    struct ccdtg_wave_file file;
    struct ccdtg_wave_queue queue;

    bool powered;
    bool recording;
    uint32_t lanes;
    ccdtg_ps seen_ps; /* the circuit's latest event */
    ccdtg_ps first_capture_ps;
    ccdtg_ps edges_ps[RECENT_EDGES]; /* of the sampling lanes */
    unsigned edge_count;
};

static void put(struct ccdtg_wave *wave, int signal, ccdtg_ps time_ps, ccdtg_wave_value value,
                int32_t deadband) {
    if (signal != CCDTG_WAVE_ABSENT && time_ps <= wave->span.to_ps) {
        ccdtg_wave_queue_add(&wave->queue,
                             (struct ccdtg_wave_change){time_ps, value, signal, deadband});
    }
}

static void put_lanes(struct ccdtg_wave *wave, ccdtg_ps now_ps, uint32_t which) {
    for (which &= CCDTG_BIT(CCDTG_LANES) - 1; which != 0; which &= which - 1) {
        const int lane = __builtin_ctz(which);
        put(wave, wave->signals.lanes[lane], now_ps, (wave->lanes >> lane) & 1, 0);
    }
}

/* `bits` of a reading, from bit `first` up. */
static ccdtg_wave_value field_of(struct ccdtg_bus_reading reading, unsigned first, unsigned bits) {
    const ccdtg_wave_value mask = (INT64_C(1) << bits) - 1;
    if (reading.state == CCDTG_BUS_VALID) {
        return (reading.value >> first) & mask;
    }
    return mask << (reading.state == CCDTG_BUS_CHANGING ? CCDTG_WAVE_X_SHIFT : CCDTG_WAVE_Z_SHIFT);
}

/* A bit that both the chip and the host drive is unknown. */
static ccdtg_wave_value with_host_bits(const struct ccdtg_wave *wave, ccdtg_wave_value value) {
    if ((wave->lanes & wave->signals.turn_lane) == 0) {
        return value;
    }
    for (unsigned bit = 0; bit < wave->part->family->bus_bits; bit++) {
        const uint32_t lane = wave->signals.bus_lanes[bit];
        const ccdtg_wave_value one = INT64_C(1) << bit;
        if (lane != 0 && (value & one << CCDTG_WAVE_Z_SHIFT)) {
            value = (value & ~(one << CCDTG_WAVE_Z_SHIFT)) | (wave->lanes & lane ? one : 0);
        } else if (lane != 0) {
            value = (value & ~one) | one << CCDTG_WAVE_X_SHIFT;
        }
    }
    return value;
}

static void trace_outputs(struct ccdtg_wave *wave, ccdtg_ps from_ps, ccdtg_ps to_ps) {
    const struct ccdtg_afe *const afe = ccdtg_circuit_afe(wave->circuit);
    const struct ccdtg_wave_signals *const signals = &wave->signals;
    const unsigned bits = wave->part->family->bus_bits;
    for (ccdtg_ps at_ps = from_ps; at_ps < to_ps;) {
        const struct ccdtg_bus_reading bus = ccdtg_bus_read(&afe->bus, at_ps);
        const struct ccdtg_bus_reading sdo = ccdtg_bus_read(&afe->sdo, at_ps);
        put(wave, signals->bus, at_ps, with_host_bits(wave, field_of(bus, 0, bits)), 0);
        put(wave, signals->flags[0], at_ps, field_of(bus, bits, 1), 0);
        put(wave, signals->flags[1], at_ps, field_of(bus, bits + 1, 1), 0);
        put(wave, signals->sdo, at_ps, field_of(sdo, 0, 1), 0);
        at_ps = bus.until_ps < sdo.until_ps ? bus.until_ps : sdo.until_ps;
    }
    for (size_t tap = 0; tap < CCDTG_WAVE_TAPS; tap++) {
        put(wave, signals->taps[tap], from_ps, llround(afe->tap_v[tap] * 1e6), 0);
    }
}

struct point {
    ccdtg_ps time_ps;
    int64_t microvolts;
};

static struct point sample(struct ccdtg_wave *wave, unsigned input, ccdtg_ps at_ps,
                           int32_t deadband) {
    const struct point point = {at_ps,
                                llround(ccdtg_circuit_volts(wave->circuit, input, at_ps) * 1e6)};
    put(wave, wave->signals.inputs[input], at_ps, point.microvolts, deadband);
    return point;
}

static void fill_in(struct ccdtg_wave *wave, unsigned input, struct point from, struct point to) {
    while (to.time_ps - from.time_ps > wave->step_ps &&
           llabs(to.microvolts - from.microvolts) > STEP_UV) {
        const struct point middle =
            sample(wave, input, from.time_ps + (to.time_ps - from.time_ps) / 2, DEADBAND_UV);
        fill_in(wave, input, from, middle);
        from = middle;
    }
}

static void trace_input(struct ccdtg_wave *wave, unsigned input, ccdtg_ps from_ps, ccdtg_ps to_ps) {
    const struct point first = sample(wave, input, from_ps + 1, STEP_UV);
    fill_in(wave, input, first, sample(wave, input, to_ps, 0));
    const ccdtg_ps apertures_ps[] = {wave->part->reference_aperture_ps,
                                     wave->part->video_aperture_ps};
    for (unsigned i = 0; i < 2 * RECENT_EDGES; i++) {
        const ccdtg_ps hold_ps = wave->edges_ps[i / 2] + apertures_ps[i % 2];
        if (hold_ps > from_ps && hold_ps < to_ps) {
            (void)sample(wave, input, hold_ps, 0);
        }
    }
}

static void begin_recording(struct ccdtg_wave *wave, ccdtg_ps now_ps) {
    wave->recording = true;
    put_lanes(wave, now_ps, UINT32_MAX);
    put(wave, wave->signals.capture, now_ps, 0, 0);
    for (unsigned input = 0; input < CCDTG_MAX_INPUTS; input++) {
        if (wave->signals.inputs[input] != CCDTG_WAVE_ABSENT) {
            (void)sample(wave, input, now_ps, 0);
        }
    }
}

/* Everything but the lanes is traced in arrears, for the time since the circuit's last event. */
static void on_before(void *context, ccdtg_ps now_ps) {
    struct ccdtg_wave *const wave = context;
    const struct ccdtg_time_span span = wave->span;
    const ccdtg_ps from_ps = wave->seen_ps > span.from_ps ? wave->seen_ps : span.from_ps;
    const ccdtg_ps to_ps = now_ps < span.to_ps ? now_ps : span.to_ps;
    wave->seen_ps = now_ps;
    if (!wave->powered || from_ps >= to_ps) {
        return;
    }
    if (!wave->recording) {
        begin_recording(wave, from_ps);
    }
    trace_outputs(wave, from_ps, to_ps);
    for (unsigned input = 0; input < CCDTG_MAX_INPUTS; input++) {
        if (wave->signals.inputs[input] != CCDTG_WAVE_ABSENT) {
            trace_input(wave, input, from_ps, to_ps);
        }
    }
    /* A capture is told of when it reaches the FPGA, and then lies that far in the past. */
    if (wave->queue.end >= BATCH) {
        ccdtg_wave_queue_write(&wave->queue, &wave->file, to_ps - 2 * CCDTG_MAX_RETURN_DELAY_PS);
    }
}

static void on_pins(void *context, ccdtg_ps now_ps, uint32_t lanes) {
    struct ccdtg_wave *const wave = context;
    const uint32_t changed = lanes ^ wave->lanes;
    wave->lanes = lanes;
    wave->powered = true;
    if (changed & SAMPLING_LANES) {
        wave->edges_ps[wave->edge_count++ % RECENT_EDGES] = now_ps;
    }
    if (wave->recording) {
        put_lanes(wave, now_ps, changed);
    }
}

static void on_capture(void *context, ccdtg_ps at_ps) {
    struct ccdtg_wave *const wave = context;
    if (at_ps > wave->span.from_ps && at_ps < wave->span.to_ps) {
        put(wave, wave->signals.capture, at_ps, 1, 0);
        put(wave, wave->signals.capture, at_ps + ccdtg_slot_time(wave->plan->slot_clock, 1), 0, 0);
        wave->first_capture_ps = at_ps < wave->first_capture_ps ? at_ps : wave->first_capture_ps;
    }
}

static const struct ccdtg_wave_format *format_of(const char *path) {
    static const struct ccdtg_wave_format *const formats[] = {&ccdtg_wave_fst, &ccdtg_wave_vcd};
    const char *const extension = strrchr(path, '.');
    for (size_t i = 0; extension != NULL && i < CCDTG_COUNT(formats); i++) {
        if (strcasecmp(extension, formats[i]->extension) == 0) {
            return formats[i];
        }
    }
    return NULL;
}

static ccdtg_ps finest_step(const struct ccdtg_scenario *scenario, const struct ccdtg_plan *plan) {
    const ccdtg_ps of_pixel = plan->pixel_ps / 32;
    const ccdtg_ps of_settling = scenario->sensor.settle_ps / 8;
    const ccdtg_ps step_ps = of_pixel < of_settling ? of_pixel : of_settling;
    return step_ps > FINEST_STEP_PS ? step_ps : FINEST_STEP_PS;
}

struct ccdtg_wave *ccdtg_wave_open(const char *path, const struct ccdtg_scenario *scenario,
                                   const struct ccdtg_plan *plan, struct ccdtg_time_span span,
                                   struct ccdtg_error *error) {
    const struct ccdtg_wave_format *const format = format_of(path);
    if (format == NULL) {
        ccdtg_error_set(error, "%s: a waveform's name must end in .fst or .vcd", path);
        return NULL;
    }
    struct ccdtg_wave *const wave = malloc(sizeof *wave);
    if (wave == NULL) {
        ccdtg_error_set(error, "%s: no memory for a waveform", path);
        return NULL;
    }
    *wave = (struct ccdtg_wave){
        .part = scenario->afe.part,
        .plan = plan,
        .span = span,
        .step_ps = finest_step(scenario, plan),
        .file = {.format = format, .signals = &wave->signals, .now_ps = CCDTG_LONG_AGO},
        .first_capture_ps = CCDTG_NEVER,
    };
    ccdtg_wave_signals_list(scenario, plan->input_source, &wave->signals);
    if (ccdtg_output_open(&wave->file.output, path, error) && format->begin(&wave->file, error)) {
        return wave;
    }
    ccdtg_output_discard(&wave->file.output);
    free(wave);
    return NULL;
}

bool ccdtg_wave_attach(struct ccdtg_wave *wave, struct ccdtg_circuit *circuit,
                       struct ccdtg_error *error) {
    const struct ccdtg_circuit_observer observer = {
        .context = wave, .before = on_before, .pins = on_pins, .capture = on_capture};
    wave->circuit = circuit;
    return ccdtg_circuit_observe(circuit, &observer) ||
           CCDTG_FAIL(error, "the circuit has no room for the waveform's observer");
}

bool ccdtg_wave_sound(struct ccdtg_wave *wave, struct ccdtg_error *error) {
    const char *const path = wave->file.output.path;
    if (wave->queue.out_of_memory) {
        return CCDTG_FAIL(error, "%s: no memory for the waveform", path);
    }
    return !ferror(wave->file.output.stream) ||
           CCDTG_FAIL(error, "%s: cannot write the waveform; is the disk full?", path);
}

static bool end_file(struct ccdtg_wave *wave, struct ccdtg_error *error) {
    const ccdtg_ps end_ps = wave->seen_ps < wave->span.to_ps ? wave->seen_ps : wave->span.to_ps;
    return ccdtg_wave_queue_finish(&wave->queue, &wave->file, end_ps, error);
}

/* The middle of the first line that keeps pixels. */
static ccdtg_ps worth_a_look(const struct ccdtg_wave *wave) {
    const ccdtg_ps middle_ps =
        wave->first_capture_ps + wave->plan->pixel_ps * (wave->plan->line.kept.count / 2);
    return middle_ps < wave->file.now_ps ? middle_ps : wave->span.from_ps;
}

bool ccdtg_wave_commit(struct ccdtg_wave *wave, struct ccdtg_error *error) {
    struct ccdtg_output *const output = &wave->file.output;
    bool ok = end_file(wave, error);
    if (!wave->recording) {
        ok = CCDTG_FAIL(
            error,
            "%s: the run ended at %.3f us, before the waveform was to begin; start it earlier",
            output->path, (double)wave->seen_ps / 1e6);
    }
    ok =
        ok && ccdtg_wave_sound(wave, error) && ccdtg_output_commit(output, error) &&
        (output->in_place || ccdtg_wave_view_write(output->path, &wave->signals, worth_a_look(wave),
                                                   wave->plan->pixel_ps, error));
    ccdtg_output_discard(output);
    free(wave);
    return ok;
}

void ccdtg_wave_discard(struct ccdtg_wave *wave) {
    if (wave != NULL) {
        struct ccdtg_error ignored;
        (void)end_file(wave, &ignored);
        ccdtg_output_discard(&wave->file.output);
        free(wave);
    }
}
