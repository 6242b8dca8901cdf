#include "wave/write/queue.h"

#include <stdlib.h>
#include <string.h>

bool ccdtg_wave_queue_make_room(struct ccdtg_wave_queue *queue) {
    const size_t room = 2 * queue->room + 1024;
    struct ccdtg_wave_change *const changes = realloc(queue->changes, room * sizeof *changes);
    if (changes == NULL) {
        queue->out_of_memory = true;
        return false;
    }
    queue->changes = changes;
    queue->room = room;
    return true;
}

static bool overridden(const struct ccdtg_wave_change *change,
                       const struct ccdtg_wave_change *end) {
    for (const struct ccdtg_wave_change *later = change + 1;
         later < end && later->time_ps == change->time_ps; later++) {
        if (later->signal == change->signal && later->deadband <= change->deadband) {
            return true;
        }
    }
    return false;
}

void ccdtg_wave_queue_write(struct ccdtg_wave_queue *queue, struct ccdtg_wave_file *file,
                            ccdtg_ps before_ps) {
    if (queue->end == 0) {
        return;
    }
    const struct ccdtg_wave_change *const end = queue->changes + queue->end;
    const struct ccdtg_wave_change *change = queue->changes;
    struct ccdtg_wave_change *kept = queue->changes;
    for (; change < end && change->time_ps < before_ps; change++) {
        const int signal = change->signal;
        const bool news = llabs(change->value - queue->written[signal]) > change->deadband ||
                          !queue->known[signal];
        if (news && !overridden(change, end)) {
            queue->known[signal] = true;
            queue->written[signal] = change->value;
            *kept++ = *change;
        }
    }
    file->format->write(file, queue->changes, (size_t)(kept - queue->changes));
    queue->end = (size_t)(end - change);
    memmove(queue->changes, change, queue->end * sizeof *change);
}

bool ccdtg_wave_queue_finish(struct ccdtg_wave_queue *queue, struct ccdtg_wave_file *file,
                             ccdtg_ps end_ps, struct ccdtg_error *error) {
    ccdtg_wave_queue_write(queue, file, end_ps + 1);
    free(queue->changes);
    queue->changes = NULL;
    return file->format->end(file, end_ps, error);
}
