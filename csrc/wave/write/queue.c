#include "wave/write/queue.h"

#include <stdlib.h>
#include <string.h>

void ccdtg_wave_queue_init(struct ccdtg_wave_queue *queue) {
    *queue = (struct ccdtg_wave_queue){.changes = NULL};
    for (size_t i = 0; i < CCDTG_COUNT(queue->latest); i++) {
        queue->latest[i] = INT64_MIN;
    }
}

bool ccdtg_wave_queue_make_room(struct ccdtg_wave_queue *queue) {
    const size_t length = ccdtg_wave_queue_length(queue);
    const size_t room = 2 * length + 1024;
    struct ccdtg_wave_change *const changes = realloc(queue->changes, room * sizeof *changes);
    if (changes == NULL) {
        queue->out_of_memory = true;
        return false;
    }
    queue->changes = changes;
    queue->end = changes + length;
    queue->limit = changes + room;
    return true;
}

void ccdtg_wave_queue_write(struct ccdtg_wave_queue *queue, struct ccdtg_wave_file *file,
                            ccdtg_ps before_ps) {
    const size_t length = ccdtg_wave_queue_length(queue);
    size_t count = length;
    while (count > 0 && queue->changes[count - 1].time_ps >= before_ps) {
        count--;
    }
    if (count > 0) {
        file->format->write(file, queue->changes, count);
        memmove(queue->changes, queue->changes + count, (length - count) * sizeof *queue->changes);
        queue->end -= count;
    }
}

bool ccdtg_wave_queue_finish(struct ccdtg_wave_queue *queue, struct ccdtg_wave_file *file,
                             ccdtg_ps end_ps, struct ccdtg_error *error) {
    ccdtg_wave_queue_write(queue, file, end_ps + 1);
    free(queue->changes);
    queue->changes = queue->end = queue->limit = NULL;
    return file->format->end(file, end_ps, error);
}
