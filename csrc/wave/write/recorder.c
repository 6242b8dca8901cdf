#include "wave/write/recorder.h"

#include "wave/write/curves.h"
#include "wave/write/elements.h"
#include "wave/write/view.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { BATCH = 4096, PIXELS_SHOWN = 5 };

/* The front end's pins that can make it hold a level. */
#define SAMPLING_LANES CCDTG_AFE_LANES(7)
#define SCLK_LANE CCDTG_LANE_BIT(CCDTG_LANE_AFE + CCDTG_AFE_PIN_SCLK)
/* A serial frame's name stands from its first clock, if that is no longer ago than this. */
#define LONGEST_FRAME_PS CCDTG_US(200)

struct ccdtg_wave {
    const struct ccdtg_plan *plan;
    const struct ccdtg_circuit *circuit;
    const struct ccdtg_afe *afe;
    unsigned bus_bits;
    struct ccdtg_time_span span;
    struct ccdtg_wave_signals signals;
    int first_extra;
    struct ccdtg_wave_file file;
    struct ccdtg_wave_queue queue;
    size_t write_at; /* this length of the queue */
    struct ccdtg_curves curves;

    bool powered;
    bool recording;
    ccdtg_lane_mask lanes;
    ccdtg_ps seen_ps;   /* the circuit's latest event */
    ccdtg_ps extras_ps; /* their latest values */
    ccdtg_ps first_capture_ps;

    /* The chip's outputs stand until this time, unless it launches more. */
    ccdtg_ps outputs_until_ps;
    uint32_t launches;

    struct ccdtg_elements elements;
    ccdtg_wave_value serial;
    ccdtg_ps frame_start_ps; /* of the serial frame under way */

    struct ccdtg_wave_marker markers[CCDTG_WAVE_MARKERS];
    size_t marker_count;
};

static ccdtg_ps earlier(ccdtg_ps a, ccdtg_ps b) {
    return a < b ? a : b;
}

static ccdtg_ps later(ccdtg_ps a, ccdtg_ps b) {
    return a > b ? a : b;
}

static CCDTG_INLINE void put(struct ccdtg_wave *wave, int signal, ccdtg_ps time_ps,
                             ccdtg_wave_value value) {
    ccdtg_wave_queue_add(&wave->queue, signal, time_ps, value);
}

static void put_lanes(struct ccdtg_wave *wave, ccdtg_ps now_ps, ccdtg_lane_mask which) {
    for (which &= CCDTG_LANE_BIT(CCDTG_LANES) - 1; which != 0; which &= which - 1) {
        const int lane = __builtin_ctzll(which);
        put(wave, wave->signals.lanes[lane], now_ps, (wave->lanes & CCDTG_LANE_BIT(lane)) != 0);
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
    for (unsigned bit = 0; bit < wave->bus_bits; bit++) {
        const ccdtg_lane_mask lane = wave->signals.bus_lanes[bit];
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
    const struct ccdtg_afe *const afe = wave->afe;
    const struct ccdtg_wave_signals *const signals = &wave->signals;
    const unsigned bits = wave->bus_bits;
    const uint32_t launches = afe->bus.count + afe->sdo.count;
    ccdtg_ps at_ps = launches != wave->launches ? from_ps : later(from_ps, wave->outputs_until_ps);
    while (at_ps < to_ps) {
        const struct ccdtg_bus_reading bus = ccdtg_bus_read(&afe->bus, at_ps);
        const struct ccdtg_bus_reading sdo = ccdtg_bus_read(&afe->sdo, at_ps);
        put(wave, signals->bus, at_ps, with_host_bits(wave, field_of(bus, 0, bits)));
        put(wave, signals->flags[0], at_ps, field_of(bus, bits, 1));
        put(wave, signals->flags[1], at_ps, field_of(bus, bits + 1, 1));
        put(wave, signals->sdo, at_ps, field_of(sdo, 0, 1));
        at_ps = earlier(bus.until_ps, sdo.until_ps);
    }
    wave->outputs_until_ps = at_ps;
    wave->launches = launches;
    for (size_t tap = 0; tap < CCDTG_WAVE_TAPS && signals->taps[tap] != CCDTG_WAVE_ABSENT; tap++) {
        put(wave, signals->taps[tap], from_ps, ccdtg_wave_microvolts(afe->tap_v[tap]));
    }
}

static void follow_elements(struct ccdtg_wave *wave) {
    struct ccdtg_elements *const elements = &wave->elements;
    while (ccdtg_elements_next(elements, wave->circuit)) {
        if (wave->recording) {
            put(wave, wave->signals.element, later(elements->since_ps, wave->span.from_ps),
                elements->code);
        }
    }
}

static CCDTG_RARE void begin_recording(struct ccdtg_wave *wave, ccdtg_ps now_ps) {
    wave->recording = true;
    put_lanes(wave, now_ps, UINT64_MAX);
    put(wave, wave->signals.element, now_ps, wave->elements.code);
    put(wave, wave->signals.serial, now_ps, wave->serial);
    ccdtg_curves_begin(&wave->curves, now_ps);
}

/* A capture is told of when it reaches the FPGA, and a serial frame at its end. */
static CCDTG_APART void write_what_is_settled(struct ccdtg_wave *wave, ccdtg_ps now_ps) {
    ccdtg_ps before_ps = earlier(now_ps - 2 * CCDTG_MAX_RETURN_DELAY_PS, wave->extras_ps);
    if (wave->frame_start_ps > now_ps - LONGEST_FRAME_PS) {
        before_ps = earlier(before_ps, wave->frame_start_ps);
    }
    ccdtg_wave_queue_write(&wave->queue, &wave->file, before_ps);
    wave->write_at = 2 * ccdtg_wave_queue_length(&wave->queue) + BATCH;
}

/* Everything but the lanes is traced in arrears, for the time since the circuit's last event. */
static void on_before(void *context, ccdtg_ps now_ps) {
    struct ccdtg_wave *const wave = context;
    const ccdtg_ps from_ps = later(wave->seen_ps, wave->span.from_ps);
    const ccdtg_ps to_ps = earlier(now_ps, wave->span.to_ps);
    wave->seen_ps = now_ps;
    if (!wave->powered || from_ps >= to_ps) {
        if (!wave->recording) {
            follow_elements(wave);
        }
        return;
    }
    if (!wave->recording) {
        begin_recording(wave, from_ps);
    }
    ccdtg_curves_trace(&wave->curves, from_ps, to_ps);
    trace_outputs(wave, from_ps, to_ps);
    follow_elements(wave);
    if (ccdtg_wave_queue_length(&wave->queue) >= wave->write_at) {
        write_what_is_settled(wave, to_ps);
    }
}

static void on_pins(void *context, ccdtg_ps now_ps, ccdtg_lane_mask lanes) {
    struct ccdtg_wave *const wave = context;
    const ccdtg_lane_mask changed = lanes ^ wave->lanes;
    wave->lanes = lanes;
    wave->powered = true;
    if (changed & SAMPLING_LANES) {
        ccdtg_curves_note_edge(&wave->curves, now_ps);
    }
    if ((changed & lanes & SCLK_LANE) && wave->frame_start_ps <= now_ps - LONGEST_FRAME_PS) {
        wave->frame_start_ps = now_ps;
    }
    if ((lanes | changed) & wave->signals.turn_lane) {
        wave->outputs_until_ps = now_ps;
    }
    if (wave->recording && now_ps <= wave->span.to_ps) {
        put_lanes(wave, now_ps, changed);
    }
}

static void on_serial(void *context, const struct ccdtg_serial_word *word) {
    struct ccdtg_wave *const wave = context;
    const bool known = wave->frame_start_ps > word->time_ps - LONGEST_FRAME_PS;
    const ccdtg_ps start_ps = known ? wave->frame_start_ps : word->time_ps;
    wave->frame_start_ps = CCDTG_LONG_AGO;
    wave->serial = ccdtg_wave_serial_code(word);
    if (wave->recording && start_ps <= wave->span.to_ps) {
        put(wave, wave->signals.serial, later(start_ps, wave->span.from_ps), wave->serial);
    }
}

static void on_capture(void *context, ccdtg_ps at_ps) {
    struct ccdtg_wave *const wave = context;
    if (at_ps > wave->span.from_ps && at_ps < wave->span.to_ps) {
        put(wave, wave->signals.capture, at_ps, 1);
        put(wave, wave->signals.capture, at_ps + ccdtg_slot_time(wave->plan->slot_clock, 1), 0);
        wave->first_capture_ps = earlier(at_ps, wave->first_capture_ps);
    }
}

static ccdtg_ps rests_until(void *context, ccdtg_ps now_ps) {
    const struct ccdtg_wave *const wave = context;
    return wave->seen_ps >= wave->span.to_ps ? CCDTG_NEVER : later(now_ps, wave->span.from_ps);
}

void ccdtg_wave_put_extras(struct ccdtg_wave *wave, ccdtg_ps now_ps,
                           const ccdtg_wave_value *values) {
    for (int signal = wave->first_extra; signal < wave->signals.count; signal++) {
        put(wave, signal, now_ps, values[signal - wave->first_extra]);
    }
    wave->extras_ps = now_ps;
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

struct ccdtg_wave *ccdtg_wave_open(const char *path, const struct ccdtg_scenario *scenario,
                                   const struct ccdtg_plan *plan,
                                   const struct ccdtg_wave_signal *extras, size_t extra_count,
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
        .plan = plan,
        .bus_bits = scenario->afe.part->family->bus_bits,
        .file = {.format = format, .signals = &wave->signals, .now_ps = CCDTG_LONG_AGO},
        .write_at = BATCH,
        .extras_ps = extra_count > 0 ? 0 : CCDTG_NEVER,
        .first_capture_ps = CCDTG_NEVER,
        .serial = CCDTG_WAVE_NO_WORDS,
        .frame_start_ps = CCDTG_LONG_AGO,
    };
    ccdtg_wave_signals_list(scenario, plan->input_source, &wave->signals);
    wave->first_extra = wave->signals.count;
    for (size_t i = 0; i < extra_count; i++) {
        wave->signals.list[wave->signals.count++] = extras[i];
    }
    ccdtg_wave_queue_init(&wave->queue);
    ccdtg_curves_init(&wave->curves, &wave->signals, plan, &wave->queue);
    if (ccdtg_output_open(&wave->file.output, path, error) && format->begin(&wave->file, error)) {
        return wave;
    }
    ccdtg_output_discard(&wave->file.output);
    free(wave);
    return NULL;
}

bool ccdtg_wave_attach(struct ccdtg_wave *wave, struct ccdtg_circuit *circuit,
                       struct ccdtg_time_span span, struct ccdtg_error *error) {
    const struct ccdtg_circuit_observer observer = {.context = wave,
                                                    .before = on_before,
                                                    .pins = on_pins,
                                                    .serial = on_serial,
                                                    .capture = on_capture,
                                                    .rests_until = rests_until};
    wave->circuit = wave->curves.circuit = circuit;
    wave->span = span;
    wave->afe = ccdtg_circuit_afe(circuit);
    ccdtg_elements_init(&wave->elements, circuit);
    put(wave, wave->signals.capture, span.from_ps, 0);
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
    return ccdtg_wave_queue_finish(&wave->queue, &wave->file,
                                   earlier(wave->seen_ps, wave->span.to_ps), error);
}

/* What is judged as the run ends lies a little after the last edge. */
void ccdtg_wave_mark(struct ccdtg_wave *wave, const char *name, ccdtg_ps time_ps) {
    if (time_ps >= wave->span.from_ps && time_ps <= wave->span.to_ps &&
        wave->marker_count < CCDTG_WAVE_MARKERS) {
        wave->markers[wave->marker_count++] =
            (struct ccdtg_wave_marker){name, earlier(time_ps, wave->seen_ps)};
    }
}

/* With no marker, the views show the first line that keeps pixels, and the middle of that line. */
static bool write_views(const struct ccdtg_wave *wave, struct ccdtg_error *error) {
    const struct ccdtg_plan *const plan = wave->plan;
    const int64_t lead = plan->line.kept.first + CCDTG_MAX_LATENCY_PIXELS + 1;
    struct ccdtg_wave_view views[] = {
        {CCDTG_WAVE_PIXEL_VIEW, plan->pixel_ps * (plan->line.kept.count / 2),
         .width_ps = plan->pixel_ps * PIXELS_SHOWN},
        {CCDTG_WAVE_LINE_VIEW, -plan->pixel_ps * lead,
         .width_ps = plan->pixel_ps * (int64_t)plan->line.pixels * 5 / 4},
    };
    bool ok = true;
    for (struct ccdtg_wave_view *view = views; ok && view < views + CCDTG_COUNT(views); view++) {
        view->start_ps = wave->marker_count > 0 ? wave->markers[0].time_ps - view->width_ps / 2
                                                : view->start_ps + wave->first_capture_ps;
        /* GTKWave goes back to the beginning if its window would pass the end. */
        const ccdtg_ps last_start_ps = wave->file.now_ps - view->width_ps - view->width_ps / 48;
        if (wave->marker_count == 0 && wave->first_capture_ps == CCDTG_NEVER) {
            view->start_ps = 0;
        }
        view->start_ps = later(earlier(view->start_ps, last_start_ps), wave->span.from_ps);
        view->markers = wave->markers;
        view->marker_count = wave->marker_count;
        ok = ccdtg_wave_view_write(wave->file.output.path, &wave->signals, view, error);
    }
    return ok;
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
    ok = ok && ccdtg_wave_sound(wave, error) && ccdtg_output_commit(output, error) &&
         (output->in_place || write_views(wave, error));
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
