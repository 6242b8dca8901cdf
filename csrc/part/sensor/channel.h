/* How charge moves under gates. A channel is a miniature of a column or of the serial register:
 * three cells of each run, and then the last cell. Bit n of a mask is its gate n, counted towards
 * the output, and the bit after the last gate is the exit. */
#ifndef CCDTG_PART_SENSOR_CHANNEL_H
#define CCDTG_PART_SENSOR_CHANNEL_H

#include "part/sensor.h"

enum {
    CCDTG_RUN_CELLS = 3,
    CCDTG_MAX_RUNS = 2,
    CCDTG_CHANNEL_GATES =
        CCDTG_MAX_RUNS * CCDTG_RUN_CELLS * CCDTG_MAX_PHASES + CCDTG_MAX_CELL_GATES,
};

struct ccdtg_channel {
    uint32_t count;
    uint32_t gates[CCDTG_CHANNEL_GATES]; /* the pins of each */
    uint8_t cell_of[CCDTG_CHANNEL_GATES];
    uint32_t cell_count;
    uint64_t cells[CCDTG_MAX_RUNS * CCDTG_RUN_CELLS + 1];
    uint64_t one_way; /* the gates of two-gate cells, which have barriers built in */
    uint64_t exit;
    uint32_t exit_pins;  /* it is open while one of these is on; always, with none */
    bool exit_is_a_well; /* the register is one, and the output node is not */
};

enum ccdtg_mishap_kind { CCDTG_NO_MISHAP, CCDTG_SPLIT, CCDTG_MIXED, CCDTG_LOST, CCDTG_RESET_EARLY };

struct ccdtg_channel ccdtg_column_channel(const struct ccdtg_sensor_spec *spec);
struct ccdtg_channel ccdtg_register_channel(const struct ccdtg_sensor_spec *spec);

/* The gates that collect while these pins are on, and the exit if it is open. */
uint64_t ccdtg_channel_collecting(const struct ccdtg_channel *channel, uint32_t pins,
                                  uint64_t before);

/* Where a packet goes once these gates collect: to the wells that overlap it, else to those that
 * touch it, else out. 0 if it is lost. */
uint64_t ccdtg_channel_homes(const struct ccdtg_channel *channel, uint64_t collecting,
                             uint64_t packet);

/* Of these gates, the well that is nearest to the output. */
uint64_t ccdtg_channel_front(const struct ccdtg_channel *channel, uint64_t gates);

/* A well that begins in this cell and has none of the gates `taken`, or 0. */
uint64_t ccdtg_channel_new_well(const struct ccdtg_channel *channel, uint64_t collecting,
                                uint64_t taken, uint32_t cell);

/* Where a cell's packet lies when nothing has moved yet; 0 if nowhere. */
uint64_t ccdtg_channel_first_well(const struct ccdtg_channel *channel, uint64_t collecting,
                                  uint32_t cell);

/* The wells of the register that a row would enter. The last cell counts even if its own pin is
 * off. */
uint64_t ccdtg_channel_fed_wells(const struct ccdtg_channel *channel,
                                 const struct ccdtg_sensor_spec *spec, uint64_t collecting);

/* The cell in which a packet begins. */
static inline uint32_t ccdtg_channel_cell(const struct ccdtg_channel *channel, uint64_t packet) {
    return channel->cell_of[__builtin_ctzll(packet)];
}

/* Appends words such as "p2 fell while p1 and p3 were low", about these pins. */
void ccdtg_tell_change(const struct ccdtg_sensor_spec *spec, uint32_t pins, uint32_t before,
                       uint32_t after, struct ccdtg_error *words);

#endif
