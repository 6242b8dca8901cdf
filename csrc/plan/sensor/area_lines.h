/* The kinds of line that an area CCD's program is made of. */
#ifndef CCDTG_PLAN_SENSOR_AREA_LINES_H
#define CCDTG_PLAN_SENSOR_AREA_LINES_H

#include "plan/program.h"
#include "plan/sensor/cycles.h"

struct ccdtg_area {
    const struct ccdtg_line_basis *basis;
    struct ccdtg_program *program;
    const struct ccdtg_sensor_spec *sensor;
    struct ccdtg_row_times times;
    uint32_t read_pins; /* those of the columns that move while a frame is read */
};

/* Whether a limit keeps some of these pins' edges away from some of those, either way round. */
bool ccdtg_area_limits_link(const struct ccdtg_area *area, uint32_t pins, uint32_t others);

/* Moves rows with these pins of the row's cycle, and then shifts the register out. */
struct ccdtg_line ccdtg_area_row_line(const struct ccdtg_area *area, enum ccdtg_line_role role,
                                      uint32_t rows, uint32_t pins);
/* Moves one row, which piles up in the register unless a dump gate takes it. */
struct ccdtg_line ccdtg_area_dump_line(const struct ccdtg_area *area, uint32_t pins);
/* Moves no charge. */
struct ccdtg_line ccdtg_area_blank_line(const struct ccdtg_area *area);
/* Reads a field from the photodiodes, whose exposure ends at the pixel `*end`. */
struct ccdtg_line ccdtg_area_transfer_line(const struct ccdtg_area *area, uint32_t field,
                                           int64_t *end);
/* Whether that line also moves the field on by a row. */
bool ccdtg_area_transfer_moves_row(const struct ccdtg_area *area, uint32_t field);
/* Pulses the drain, which begins an exposure as the line ends. */
struct ccdtg_line ccdtg_area_drain_line(const struct ccdtg_area *area, int64_t pulses);
/* Where the drain has a place in the row's cycle: the pixel of a line at which its pulse ends. */
int64_t ccdtg_area_drain_end(const struct ccdtg_area *area);

/* Adds the quiet pixels that end every line, and stores it. */
struct ccdtg_routine ccdtg_area_store(const struct ccdtg_area *area, struct ccdtg_line line);

#endif
