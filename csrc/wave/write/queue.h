/* Takes value changes a little out of order, and writes them to a file in order. */
#ifndef CCDTG_WAVE_WRITE_QUEUE_H
#define CCDTG_WAVE_WRITE_QUEUE_H

#include "wave/write/file.h"

struct ccdtg_wave_change {
    ccdtg_ps time_ps;
    ccdtg_wave_value value;
    int signal;
    int32_t deadband; /* left out unless it is further than this from the value last written */
};

/* All zero is an empty queue. */
struct ccdtg_wave_queue {
    struct ccdtg_wave_change *changes; /* by time, and then as they came */
    size_t first;
    size_t end;
    size_t room;
    bool out_of_memory;

    bool begun;
    ccdtg_ps written_ps;
    bool known[CCDTG_WAVE_SIGNALS];
    ccdtg_wave_value written[CCDTG_WAVE_SIGNALS];
};

void ccdtg_wave_queue_add(struct ccdtg_wave_queue *queue, struct ccdtg_wave_change change);

/* Writes all that lies before this time. Of a signal's changes at one instant the last counts. */
void ccdtg_wave_queue_write(struct ccdtg_wave_queue *queue, struct ccdtg_wave_file *file,
                            ccdtg_ps before_ps);

/* Writes all up to and including this time, marks it as the file's end and frees the queue. */
void ccdtg_wave_queue_finish(struct ccdtg_wave_queue *queue, struct ccdtg_wave_file *file,
                             ccdtg_ps end_ps);

#endif
