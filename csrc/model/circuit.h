/* The circuit: wires an FPGA's pins to a sensor and a front end through delays and coupling
 * capacitors, and judges the rules that need both ends in view. Every engine drives one of these.
 * It allocates when it is created and never after. */
#ifndef CCDTG_MODEL_CIRCUIT_H
#define CCDTG_MODEL_CIRCUIT_H

#include "model/afe/afe.h"
#include "part/sensor.h"
#include "picture/picture.h"

struct ccdtg_wire {
    ccdtg_ps delay_ps; /* 0 to CCDTG_MAX_FAST_DELAY_PS, or CCDTG_MAX_SLOW_DELAY_PS on slow pins */
    bool inverted;
    enum { CCDTG_WIRE_SOUND, CCDTG_WIRE_STUCK_LOW, CCDTG_WIRE_STUCK_HIGH } stuck;
};

/* Fast pins are those that can pulse in every pixel: sensor lanes 0-3, AFE pins 0-2, and serial. */
#define CCDTG_MAX_FAST_DELAY_PS CCDTG_US(1)
#define CCDTG_MAX_SLOW_DELAY_PS CCDTG_MS(1)
#define CCDTG_MAX_RETURN_DELAY_PS CCDTG_NS(200)

static inline ccdtg_ps ccdtg_lane_max_delay_ps(unsigned lane) {
    const uint32_t fast_afe_pins = 0x7U | 0x7U << CCDTG_AFE_PIN_SELECT;
    const ccdtg_lane_mask fast = 0xfU | CCDTG_AFE_LANES(fast_afe_pins);
    return (fast & CCDTG_LANE_BIT(lane)) != 0 ? CCDTG_MAX_FAST_DELAY_PS : CCDTG_MAX_SLOW_DELAY_PS;
}

enum { CCDTG_UNWIRED = -1 }; /* such an input sees a capacitor to ground */

/* What stands on an input that has no capacitor: gain * source + offset_v. */
struct ccdtg_buffer {
    double gain;
    double offset_v;
};

struct ccdtg_circuit_config {
    struct ccdtg_afe_config afe; /* its `ideal` and `seed` hold for the whole circuit */
    struct ccdtg_sensor_spec sensor;
    /* The sensor output (colour row * taps + tap) on each AFE input. Inputs with the same output
     * are tied together behind one capacitor. */
    int8_t input_source[CCDTG_MAX_INPUTS];
    double coupling_f; /* 0 for 100 nF */
    struct ccdtg_buffer buffers[CCDTG_MAX_INPUTS];
    struct ccdtg_wire wires[CCDTG_LANES];
    struct ccdtg_wire bus_wire; /* back to the FPGA */
    struct ccdtg_wire sdo_wire;
    ccdtg_ps video_delay_ps; /* from the sensor's output to the AFE's input */
    ccdtg_ps jitter_ps;      /* rms, on every edge; it shifts the chips' time by 5 jitter_ps */
    /* The light: a picture of the sensor's width and height, which the caller keeps, and the rate
     * at which its full scale builds up signal. */
    const struct ccdtg_picture *scene;
    double white_v_per_s;
    bool unlit;          /* the shutter is meant to stay shut, and the LEDs off */
    bool only_chip_pins; /* nothing tells the direction of a buffer before a two-way pin */
};

/* Where the word that the FPGA captured came from. */
struct ccdtg_origin {
    bool lit; /* it is the video level of a lit element; if not, the next three say nothing */
    uint32_t element; /* the last one of a bin, as is the row */
    uint16_t row;     /* of the scene under the first colour row, modulo 2^16 */
    uint8_t colour_row;
    bool low_half;
};

/* For waveforms, baselines and reports. Any member may be NULL. */
struct ccdtg_circuit_observer {
    void *context;
    /* The lanes at the chips changed, or were first set. `before` comes just ahead of the change,
     * and ahead of every other event that moves a voltage, while ccdtg_circuit_volts() can still
     * give any instant since its previous call. */
    void (*before)(void *context, ccdtg_ps now_ps);
    void (*pins)(void *context, ccdtg_ps now_ps, ccdtg_lane_mask lanes);
    void (*serial)(void *context, const struct ccdtg_serial_word *word);
    /* The FPGA kept a sample of the bus, at this time as seen from the chip's pins. */
    void (*capture)(void *context, ccdtg_ps at_ps);
    /* Follows each `capture`, for the first observer alone. The origin is NULL if the bus was not
     * valid. */
    void (*origin)(void *context, ccdtg_ps at_ps, const struct ccdtg_origin *origin);
    /* The time before which it can do without `before` and `pins`, so that a wait may be skipped.
     * The lanes are the same after a skip as before it. With NULL it misses nothing. */
    ccdtg_ps (*rests_until)(void *context, ccdtg_ps now_ps);
    /* In place of that, for one that can fill in what it misses. A wait has been skipped from
     * from_ps on. The pins repeated with this period all through it, for two periods before it, and
     * will for one after it. */
    void (*skipped)(void *context, ccdtg_ps from_ps, int64_t period_slots);
};

struct ccdtg_circuit;

/* Refuses what ccdtg_circuit_create() would, and allocates nothing. */
bool ccdtg_circuit_validate(const struct ccdtg_circuit_config *config, struct ccdtg_error *error);

struct ccdtg_circuit *ccdtg_circuit_create(const struct ccdtg_circuit_config *config,
                                           struct ccdtg_error *error);
void ccdtg_circuit_destroy(struct ccdtg_circuit *circuit);

/* Takes up to four observers; false if there is no room. */
bool ccdtg_circuit_observe(struct ccdtg_circuit *circuit,
                           const struct ccdtg_circuit_observer *observer);

/* The FPGA's lanes from now on. The first call, at time 0, sets the power-up levels. Times rise
 * from call to call, here and in the functions below. */
void ccdtg_circuit_drive(struct ccdtg_circuit *circuit, ccdtg_ps now_ps, ccdtg_lane_mask lanes);

/* The data bus at the FPGA's pins. If `kept`, the sample is part of the picture, and
 * capture.window and clamp.missing are judged. Reading never changes what the models do. */
uint16_t ccdtg_circuit_read_bus(struct ccdtg_circuit *circuit, ccdtg_ps now_ps, bool kept);
bool ccdtg_circuit_read_sdo(struct ccdtg_circuit *circuit, ccdtg_ps now_ps);

/* The data bus or SDO at the FPGA's pins, for an engine that follows them by events. until_ps is
 * when to look again if no lane changes first. Nothing is judged. */
struct ccdtg_bus_reading ccdtg_circuit_watch(struct ccdtg_circuit *circuit, ccdtg_ps now_ps,
                                             bool sdo);

/* Lets holds happen up to this time, and delayed edges up to just before it. */
void ccdtg_circuit_advance(struct ccdtg_circuit *circuit, ccdtg_ps now_ps);

/* Advances, and judges what only the end of a run can show. The run may go on after it. */
void ccdtg_circuit_conclude(struct ccdtg_circuit *circuit, ccdtg_ps now_ps);

/* The least time in which a line's lit pixels have come out, or 0 if none have. */
ccdtg_ps ccdtg_circuit_lit_ps(const struct ccdtg_circuit *circuit);

/* Puts another picture of the same size under the sensor, as for calibration. */
void ccdtg_circuit_set_scene(struct ccdtg_circuit *circuit, ccdtg_ps now_ps,
                             const struct ccdtg_picture *scene, double white_v_per_s);

/* The voltage on an AFE input, without the noise of a sample. It changes no state. */
double ccdtg_circuit_volts(const struct ccdtg_circuit *circuit, unsigned input, ccdtg_ps at_ps);

/* Valid from creation; powered up by the first ccdtg_circuit_drive(). */
const struct ccdtg_afe *ccdtg_circuit_afe(const struct ccdtg_circuit *circuit);

/* Counts through the AFE's, the sensor's and the circuit's own tallies; NULL past the last. */
const struct ccdtg_tally *ccdtg_circuit_tally_at(const struct ccdtg_circuit *circuit, size_t index);

/* Counts through the rules that no one family owns, for listings; NULL past the last. */
const struct ccdtg_rule *ccdtg_circuit_rule_at(size_t index);

#endif
