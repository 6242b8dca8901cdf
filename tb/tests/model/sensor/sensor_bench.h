/* Drives a sensor's pins by hand: a bare sensor, or one on a board. */
#ifndef CCDTG_TESTS_MODEL_SENSOR_SENSOR_BENCH_H
#define CCDTG_TESTS_MODEL_SENSOR_SENSOR_BENCH_H

#include "model/circuit.h"
#include "model/sensor/sensor.h"

enum {
    H1 = 1 << CCDTG_LANE_H1,
    H2 = 1 << CCDTG_LANE_H2,
    RG = 1 << CCDTG_LANE_RG,
    CP = 1 << CCDTG_LANE_CP,
    GATE = 1 << CCDTG_LANE_GATE,
    V1 = 1 << CCDTG_LANE_V1,
    V2 = 1 << CCDTG_LANE_V2,
    V3 = 1 << CCDTG_LANE_V3,
    V4 = 1 << CCDTG_LANE_V4,
    SUB = 1 << CCDTG_LANE_SUB,
    STEP = 1 << CCDTG_LANE_STEP,
    STROBE = 1 << CCDTG_LANE_STROBE,
    CK = H1,
    SHUTTER = CP,
    SENSOR_CLOCKS = H1 | H2 | RG | CP,
};

/* The line of small_sensor(): 2 dummy, 3 black, 1 guard, 8 active, 1 guard, 2 black, 1 dummy. */
enum { FIRST_BLACK = 2, FIRST_ACTIVE = 6, SMALL_WIDTH = 8, SMALL_HEIGHT = 4, SMALL_LINE = 18 };

struct sensor_bench {
    struct ccdtg_sensor_spec spec;
    struct ccdtg_sensor *sensor; /* one of these two */
    struct ccdtg_circuit *circuit;
    struct ccdtg_picture scene; /* RGB, full scale 1000, black at first */
    ccdtg_ps now_ps;
    uint32_t lanes;
    /* A pixel lasts 100 ns at first, with RG from 5 to 15 ns, CP from 10 to 20 ns and the packet
     * from 45 to 95 ns. */
    ccdtg_ps pixel_ps;
    ccdtg_ps toggles_ps[CCDTG_LANES][2];
    /* Of a bare sensor, in the last pixel. The signal is the video's distance from the reference,
     * or from the DC level where there is none. */
    double reference_v[CCDTG_MAX_OUTPUTS];
    double signal_v[CCDTG_MAX_OUTPUTS];
};

/* Full scale builds up 1 V in 1 ms. */
#define WHITE_V_PER_S 1000.0

/* A preset cut down to a few pixels, with no filter, no noise and no other imperfection. */
struct ccdtg_sensor_spec small_sensor(const char *preset);

/* Both power up at rest. The board gets the bench's scene, and the AFE's pins start idle. */
void sensor_bench_start(struct sensor_bench *bench, const struct ccdtg_sensor_spec *spec,
                        bool ideal, uint64_t seed);
void sensor_bench_start_board(struct sensor_bench *bench, struct ccdtg_circuit_config config);
void sensor_bench_stop(struct sensor_bench *bench);

void sensor_bench_paint(struct sensor_bench *bench, uint32_t x, uint32_t y, uint16_t level);
void sensor_bench_flood(struct sensor_bench *bench, uint16_t level);

void sensor_bench_toggle(struct sensor_bench *bench, ccdtg_ps after_ps, uint32_t lanes);
void sensor_bench_pulse(struct sensor_bench *bench, ccdtg_ps after_ps, uint32_t lanes,
                        ccdtg_ps width_ps);
/* Pixels in which these lanes toggle at their toggles_ps. */
void sensor_bench_pixels(struct sensor_bench *bench, uint32_t count, uint32_t lanes);
/* A legal gate or start sequence of the sensor's kind, which ends the exposure at at_ps. */
void sensor_bench_gate(struct sensor_bench *bench, ccdtg_ps at_ps);
/* One legal vertical cycle. */
void sensor_bench_row(struct sensor_bench *bench);
/* Shifts a whole line out, and gives each element's signal for one colour row if not NULL. */
void sensor_bench_line(struct sensor_bench *bench, uint32_t colour_row, double *signals_v);

const struct ccdtg_tally *sensor_bench_check(const struct sensor_bench *bench, const char *rule);
/* The sensor's and the board's broken rules, space-separated, until the next call. */
const char *sensor_bench_broken(const struct sensor_bench *bench);

#endif
