/* Places the cycles of the sensor's description: a pixel's within the pixel, a row's in a line. */
#ifndef CCDTG_PLAN_SENSOR_CYCLES_H
#define CCDTG_PLAN_SENSOR_CYCLES_H

#include "plan/line.h"
#include "plan/pixel.h"

static inline int64_t ccdtg_clock_slots(const struct ccdtg_pairing *pairing,
                                        const struct ccdtg_pixel *pixel) {
    return pixel->edges.pixel_slots / pairing->sensor_periods;
}

/* Declares the pins that pulse in every pixel, with their order and the limits between them. */
void ccdtg_constrain_pixel_cycle(const struct ccdtg_request *request,
                                 const struct ccdtg_pairing *pairing, struct ccdtg_pixel *pixel);

/* Of a limit between those pins, whether the edges keep it as they were placed. */
bool ccdtg_pixel_keeps_minimum(const struct ccdtg_sensor_spec *sensor,
                               const struct ccdtg_pixel *pixel,
                               const struct ccdtg_edge_limit *limit);

/* The pins whose edges bring a pixel's first packet, and that edge of one of them. */
uint32_t ccdtg_packet_pins(const struct ccdtg_sensor_spec *sensor);
struct ccdtg_instant ccdtg_packet_edge(const struct ccdtg_sensor_spec *sensor, unsigned lane);

/* The pins whose first edges in a pixel end the video of the one before. */
uint32_t ccdtg_video_end_pins(const struct ccdtg_sensor_spec *sensor);
struct ccdtg_instant ccdtg_video_end_edge(const struct ccdtg_sensor_spec *sensor,
                                          const struct ccdtg_pixel *pixel, unsigned lane);

/* A row's cycle, in pixels from its start. */
struct ccdtg_row_times {
    int64_t at[CCDTG_MAX_CYCLE_STEPS];
    int64_t length;
};

struct ccdtg_row_times ccdtg_time_row_cycle(const struct ccdtg_line_basis *basis);

/* Adds the edges that these pins have in a cycle at the line's end. */
void ccdtg_line_add_cycle(const struct ccdtg_line_basis *basis, struct ccdtg_line *line,
                          const struct ccdtg_row_times *times, uint32_t pins);

#endif
