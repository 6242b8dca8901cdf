/* Takes value changes a little out of order, and writes them to a file in order. */
#ifndef CCDTG_WAVE_WRITE_QUEUE_H
#define CCDTG_WAVE_WRITE_QUEUE_H

#include "wave/write/file.h"

struct ccdtg_wave_queue {
    struct ccdtg_wave_change *changes; /* by time, and then as they came */
    struct ccdtg_wave_change *end;
    struct ccdtg_wave_change *limit; /* of the room */
    bool out_of_memory;
    ccdtg_wave_value latest[CCDTG_WAVE_SIGNALS];
};

void ccdtg_wave_queue_init(struct ccdtg_wave_queue *queue);

CCDTG_RARE bool ccdtg_wave_queue_make_room(struct ccdtg_wave_queue *queue);

static inline size_t ccdtg_wave_queue_length(const struct ccdtg_wave_queue *queue) {
    return (size_t)(queue->end - queue->changes);
}

/* One signal's values must come in order of time. What changes nothing is left out. */
static CCDTG_INLINE void ccdtg_wave_queue_add(struct ccdtg_wave_queue *queue, int signal,
                                              ccdtg_ps time_ps, ccdtg_wave_value value) {
    if (signal == CCDTG_WAVE_ABSENT || value == queue->latest[signal] ||
        (queue->end == queue->limit && !ccdtg_wave_queue_make_room(queue))) {
        return;
    }
    queue->latest[signal] = value;
    struct ccdtg_wave_change *const first = queue->changes;
    struct ccdtg_wave_change *at = queue->end++;
    for (; at > first && at[-1].time_ps > time_ps; at--) {
        at[0] = at[-1];
    }
    *at = (struct ccdtg_wave_change){time_ps, value, signal};
}

/* Writes all that lies before this time. */
void ccdtg_wave_queue_write(struct ccdtg_wave_queue *queue, struct ccdtg_wave_file *file,
                            ccdtg_ps before_ps);

/* Writes all up to and including this time, ends the file there and frees the queue. */
bool ccdtg_wave_queue_finish(struct ccdtg_wave_queue *queue, struct ccdtg_wave_file *file,
                             ccdtg_ps end_ps, struct ccdtg_error *error);

#endif
