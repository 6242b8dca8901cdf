/* Takes value changes a little out of order, and writes them to a file in order. */
#ifndef CCDTG_WAVE_WRITE_QUEUE_H
#define CCDTG_WAVE_WRITE_QUEUE_H

#include "wave/write/file.h"

/* All zero is an empty queue. */
struct ccdtg_wave_queue {
    struct ccdtg_wave_change *changes; /* by time, and then as they came */
    size_t end;
    size_t room;
    bool out_of_memory;

    bool known[CCDTG_WAVE_SIGNALS];
    ccdtg_wave_value written[CCDTG_WAVE_SIGNALS];
};

CCDTG_RARE bool ccdtg_wave_queue_make_room(struct ccdtg_wave_queue *queue);

static inline void ccdtg_wave_queue_add(struct ccdtg_wave_queue *queue,
                                        struct ccdtg_wave_change change) {
    if (queue->end == queue->room && !ccdtg_wave_queue_make_room(queue)) {
        return;
    }
    struct ccdtg_wave_change *at = queue->changes + queue->end++;
    for (; at > queue->changes && at[-1].time_ps > change.time_ps; at--) {
        at[0] = at[-1];
    }
    *at = change;
}

/* Writes all that lies before this time. Of a signal's changes at one instant the last counts. */
void ccdtg_wave_queue_write(struct ccdtg_wave_queue *queue, struct ccdtg_wave_file *file,
                            ccdtg_ps before_ps);

/* Writes all up to and including this time, ends the file there and frees the queue. */
bool ccdtg_wave_queue_finish(struct ccdtg_wave_queue *queue, struct ccdtg_wave_file *file,
                             ccdtg_ps end_ps, struct ccdtg_error *error);

#endif
