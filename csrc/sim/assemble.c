#include "sim/assemble.h"

#include <stdlib.h>
#include <string.h>

/* The picture has memory for so many rows. */
static bool create(struct ccdtg_assembler *assembler, const struct ccdtg_planned_frame *frame,
                   uint16_t full_scale, uint32_t room_rows, struct ccdtg_error *error) {
    const uint32_t planes = ccdtg_frame_planes(frame);
    const uint32_t phases = ccdtg_frame_row_samples(frame) / frame->width;
    const uint32_t period = phases * (frame->stagger != 0 ? 2 : 1);
    *assembler = (struct ccdtg_assembler){
        .frame = *frame,
        .phases = phases,
        .period = period,
        .rows = calloc(frame->stream_rows, period * sizeof(uint16_t *)),
    };
    if (assembler->rows == NULL) {
        return CCDTG_FAIL(error, "no memory for the picture; use a smaller sensor");
    }
    if (!ccdtg_picture_create(&assembler->picture, frame->width, room_rows, planes, full_scale,
                              error)) {
        ccdtg_assembler_free(assembler);
        return false;
    }
    assembler->picture.height = frame->height;
    for (uint32_t y = 0; y < frame->height; y++) {
        for (uint32_t i = 0; i < planes * period / phases; i++) {
            const uint32_t plane = i % planes;
            const uint32_t x = i / planes;
            const uint32_t row =
                ccdtg_frame_stream_row(frame, y + (frame->x0 + x + 1) % 2 * frame->stagger, plane);
            if (row < frame->stream_rows) {
                assembler->rows[(size_t)row * period + (x * phases + plane % phases)] =
                    ccdtg_picture_at(&assembler->picture, 0, y) + plane;
            }
        }
    }
    return true;
}

bool ccdtg_assembler_create(struct ccdtg_assembler *assembler,
                            const struct ccdtg_planned_frame *frame, uint16_t full_scale,
                            struct ccdtg_error *error) {
    return create(assembler, frame, full_scale, frame->height, error);
}

/* No sample goes to a later row than it came in, unless the frame is interlaced. So the stream can
 * begin one row after the picture does, and stay ahead of it. */
bool ccdtg_assembler_create_with_stream(struct ccdtg_assembler *assembler,
                                        const struct ccdtg_planned_frame *frame,
                                        uint16_t full_scale, size_t samples,
                                        struct ccdtg_error *error) {
    const uint32_t lead_rows = frame->layout == CCDTG_LAYOUT_INTERLACED ? frame->height : 1;
    const size_t rows = samples / ((size_t)frame->width * ccdtg_frame_planes(frame)) + 1;
    if (!create(assembler, frame, full_scale, lead_rows + (uint32_t)rows, error)) {
        return false;
    }
    assembler->stream = ccdtg_picture_at(&assembler->picture, 0, lead_rows);
    return true;
}

void ccdtg_assembler_free(struct ccdtg_assembler *assembler) {
    free(assembler->rows);
    assembler->rows = NULL;
    assembler->stream = NULL;
    ccdtg_picture_free(&assembler->picture);
}

void ccdtg_assembler_begin(struct ccdtg_assembler *assembler) {
    const struct ccdtg_picture *const picture = &assembler->picture;
    memset(picture->samples, 0,
           (size_t)picture->width * picture->height * picture->channels * sizeof(uint16_t));
    assembler->x = 0;
    assembler->row = 0;
    assembler->received = 0;
    assembler->misshapen = false;
}

/* Puts sample x of a row of the stream in its place, if it has one. */
static void place(const struct ccdtg_assembler *assembler, uint32_t x, uint32_t stream_row,
                  uint16_t code) {
    uint16_t *const row =
        assembler->rows[(size_t)stream_row * assembler->period + x % assembler->period];
    if (row != NULL) {
        row[(size_t)(x / assembler->phases) * assembler->picture.channels] =
            code & assembler->picture.full_scale;
    }
}

void ccdtg_assembler_sort(const struct ccdtg_assembler *assembler) {
    const uint32_t width = ccdtg_frame_row_samples(&assembler->frame);
    const uint16_t *sample = assembler->stream;
    for (uint32_t row = 0; row < assembler->frame.stream_rows; row++) {
        for (uint32_t x = 0; x < width; x++) {
            place(assembler, x, row, *sample++);
        }
    }
}

/* Takes the beats without flags that continue the row under way, which is nearly all of them. */
static size_t take_plain(struct ccdtg_assembler *assembler, const struct ccdtg_beat *beats,
                         size_t count) {
    uint16_t *const row = assembler->rows[assembler->row];
    if (assembler->period > 1 || row == NULL || assembler->x >= assembler->frame.width) {
        return 0;
    }
    const size_t room = assembler->frame.width - assembler->x;
    const size_t most = count < room ? count : room;
    const size_t step = assembler->picture.channels;
    const uint16_t mask = assembler->picture.full_scale;
    size_t taken = 0;
    for (; taken < most && beats[taken].flags == 0; taken++) {
        row[(assembler->x + taken) * step] = beats[taken].data & mask;
    }
    assembler->x += (uint32_t)taken;
    assembler->received += taken;
    return taken;
}

size_t ccdtg_assembler_take(struct ccdtg_assembler *assembler, const struct ccdtg_beat *beats,
                            size_t count) {
    const uint32_t width = ccdtg_frame_row_samples(&assembler->frame);
    size_t taken = 0;
    for (; taken < count && !ccdtg_assembler_full(assembler); taken++) {
        taken += take_plain(assembler, beats + taken, count - taken - 1);
        const struct ccdtg_beat beat = beats[taken];
        if (beat.flags != 0 && assembler->received > 0) {
            if (beat.flags & CCDTG_BEAT_FRAME_START) {
                break;
            }
            assembler->misshapen |= (beat.flags & CCDTG_BEAT_AFTER_BREAK) != 0;
        }
        if (assembler->x < width) {
            place(assembler, assembler->x, assembler->row, beat.data);
        }
        assembler->x++;
        assembler->received++;
        if (beat.flags & CCDTG_BEAT_ROW_END) {
            assembler->misshapen |= assembler->x != width;
            assembler->x = 0;
            assembler->row++;
        }
    }
    return taken;
}
