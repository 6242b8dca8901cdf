#include "wave/write/queue.h"

#include <stdlib.h>
#include <string.h>

static bool make_room(struct ccdtg_wave_queue *queue) {
    if (queue->first > queue->room / 2) {
        queue->end -= queue->first;
        memmove(queue->changes, queue->changes + queue->first, queue->end * sizeof *queue->changes);
        queue->first = 0;
        return true;
    }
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

void ccdtg_wave_queue_add(struct ccdtg_wave_queue *queue, struct ccdtg_wave_change change) {
    if (queue->end == queue->room && !make_room(queue)) {
        return;
    }
    size_t at = queue->end++;
    for (; at > queue->first && queue->changes[at - 1].time_ps > change.time_ps; at--) {
        queue->changes[at] = queue->changes[at - 1];
    }
    queue->changes[at] = change;
}

static bool overridden(const struct ccdtg_wave_queue *queue, size_t index) {
    const struct ccdtg_wave_change *const change = &queue->changes[index];
    for (size_t i = index + 1; i < queue->end && queue->changes[i].time_ps == change->time_ps;
         i++) {
        if (queue->changes[i].signal == change->signal &&
            queue->changes[i].deadband <= change->deadband) {
            return true;
        }
    }
    return false;
}

static void write_time(struct ccdtg_wave_queue *queue, struct ccdtg_wave_file *file,
                       ccdtg_ps time_ps) {
    if (!queue->begun || time_ps > queue->written_ps) {
        file->format->time(file, time_ps);
        queue->begun = true;
        queue->written_ps = time_ps;
    }
}

void ccdtg_wave_queue_write(struct ccdtg_wave_queue *queue, struct ccdtg_wave_file *file,
                            ccdtg_ps before_ps) {
    for (; queue->first < queue->end && queue->changes[queue->first].time_ps < before_ps;
         queue->first++) {
        const struct ccdtg_wave_change *const change = &queue->changes[queue->first];
        const int signal = change->signal;
        const bool news = !queue->known[signal] ||
                          llabs(change->value - queue->written[signal]) > change->deadband;
        if (news && !overridden(queue, queue->first)) {
            write_time(queue, file, change->time_ps);
            file->format->change(file, signal, change->value);
            queue->known[signal] = true;
            queue->written[signal] = change->value;
        }
    }
}

void ccdtg_wave_queue_finish(struct ccdtg_wave_queue *queue, struct ccdtg_wave_file *file,
                             ccdtg_ps end_ps) {
    ccdtg_wave_queue_write(queue, file, end_ps + 1);
    write_time(queue, file, end_ps);
    free(queue->changes);
    queue->changes = NULL;
}
