/* Netpbm's formats: P1 to P3 are plain, and P4 to P6 binary, each as bitmap, grey and colour. */
#include "base/output_file.h"
#include "base/text.h"
#include "picture/formats.h"

#include <inttypes.h>

enum { END = -1, NOT_A_NUMBER = -2, HUGE_NUMBER = 999999999 };

static bool is_space(int byte) {
    return byte >= 0 && byte <= ' ' && ccdtg_text_is_space((uint32_t)byte);
}

/* A comment reads as the line end that closes it. */
static int next_byte(FILE *stream) {
    int byte = getc_unlocked(stream);
    if (byte == '#') {
        while (byte != '\n' && byte != '\r' && byte != EOF) {
            byte = getc_unlocked(stream);
        }
    }
    return byte;
}

static int next_visible(FILE *stream) {
    int byte = next_byte(stream);
    while (is_space(byte)) {
        byte = next_byte(stream);
    }
    return byte;
}

/* Also takes the one byte after the number, and gives it in *after. */
static int32_t read_number(FILE *stream, int *after) {
    int byte = next_visible(stream);
    if (byte < '0' || byte > '9') {
        return byte == EOF ? END : NOT_A_NUMBER;
    }
    int32_t value = 0;
    for (; byte >= '0' && byte <= '9'; byte = next_byte(stream)) {
        value = value > HUGE_NUMBER / 10 ? HUGE_NUMBER : value * 10 + (byte - '0');
    }
    *after = byte;
    return byte == EOF || is_space(byte) ? value : NOT_A_NUMBER;
}

struct raster {
    FILE *stream;
    char kind;
    bool wide;
    int last; /* the byte after a number, or the byte that a bitmap's pixels come from */
};

static int32_t read_sample(struct raster *raster, size_t column) {
    switch (raster->kind) {
    case '1': {
        const int byte = next_visible(raster->stream);
        return byte == '0' || byte == '1' ? '1' - byte : byte == EOF ? END : NOT_A_NUMBER;
    }
    case '2':
    case '3':
        return read_number(raster->stream, &raster->last);
    case '4':
        raster->last = column % 8 == 0 ? getc_unlocked(raster->stream) : raster->last;
        return raster->last == EOF ? END : !(raster->last >> (7 - column % 8) & 1);
    default: {
        const int high = raster->wide ? getc_unlocked(raster->stream) : 0;
        const int low = getc_unlocked(raster->stream);
        return high == EOF || low == EOF ? END : high << 8 | low;
    }
    }
}

static bool read_row(struct raster *raster, const struct ccdtg_picture *picture, uint32_t y,
                     struct ccdtg_error *error) {
    uint16_t *const row = ccdtg_picture_at(picture, 0, y);
    for (size_t i = 0; i < (size_t)picture->width * picture->channels; i++) {
        const int32_t sample = read_sample(raster, i);
        if (sample < 0 || sample > picture->full_scale) {
            return CCDTG_FAIL(error, "%s in row %" PRIu32 " of %" PRIu32,
                              sample == END            ? "is cut short"
                              : sample == NOT_A_NUMBER ? "has a sample that is no whole number"
                                                       : "has a sample above its maxval",
                              y + 1, picture->height);
        }
        row[i] = (uint16_t)sample;
    }
    return true;
}

static bool read_raster(struct raster *raster, const struct ccdtg_picture *picture,
                        struct ccdtg_error *error) {
    const bool doubtful = raster->kind >= '4' && raster->last == '\r';
    for (uint32_t y = 0; y < picture->height; y++) {
        if (!read_row(raster, picture, y, error)) {
            return false;
        }
    }
    /* Only another picture may follow. Anything else means that the rows were misread. */
    const int after = doubtful ? getc_unlocked(raster->stream) : next_visible(raster->stream);
    return after == EOF || (after == 'P' && !doubtful) ||
           CCDTG_FAIL(error, doubtful ? "is binary, but its line ends were changed to CR LF"
                                      : "has more samples than its header says");
}

bool ccdtg_pnm_read(FILE *stream, char kind, struct ccdtg_picture *picture,
                    struct ccdtg_error *error) {
    struct raster raster = {.stream = stream, .kind = kind};
    const int32_t width = read_number(stream, &raster.last);
    const int32_t height = read_number(stream, &raster.last);
    const int32_t maxval = kind == '1' || kind == '4' ? 1 : read_number(stream, &raster.last);
    raster.wide = maxval > UINT8_MAX;
    if (width < 0 || height < 0 || maxval < 0) {
        ccdtg_error_set(error, "its header lacks a width, a height or a maxval");
    } else if (maxval < 1 || maxval > UINT16_MAX) {
        ccdtg_error_set(error, "its maxval is not from 1 to %d", UINT16_MAX);
    } else if (!ccdtg_picture_size_allowed((uint32_t)width, (uint32_t)height, error) ||
               !ccdtg_picture_create(picture, (uint32_t)width, (uint32_t)height,
                                     kind == '3' || kind == '6' ? 3 : 1, (uint16_t)maxval, error)) {
        return false;
    } else if (read_raster(&raster, picture, error)) {
        return true;
    }
    ccdtg_error_append(error, "; copy or export the image again");
    return false;
}

enum { BLOCK_SAMPLES = 4096 };

/* A failed write is left for ccdtg_output_commit(), which knows the cause. */
static void write_block(const uint16_t *samples, size_t count, bool wide, FILE *stream) {
    uint8_t bytes[2 * BLOCK_SAMPLES];
    if (wide) {
        for (size_t i = 0; i < count; i++) {
            bytes[2 * i] = (uint8_t)(samples[i] >> 8);
            bytes[2 * i + 1] = (uint8_t)samples[i];
        }
    } else {
        for (size_t i = 0; i < count; i++) {
            bytes[i] = (uint8_t)samples[i];
        }
    }
    (void)fwrite(bytes, wide ? 2 : 1, count, stream);
}

bool ccdtg_picture_write_pnm(const char *path, const struct ccdtg_picture *picture,
                             struct ccdtg_error *error) {
    struct ccdtg_output output;
    if (!ccdtg_output_open(&output, path, error)) {
        return false;
    }
    FILE *const stream = output.stream;
    (void)fprintf(stream, "P%d\n%" PRIu32 " %" PRIu32 "\n%d\n", picture->channels == 1 ? 5 : 6,
                  picture->width, picture->height, picture->full_scale);
    const size_t count = (size_t)picture->width * picture->channels;
    for (uint32_t y = 0; y < picture->height; y++) {
        const uint16_t *const row = ccdtg_picture_row(picture, y);
        for (size_t at = 0; at < count; at += BLOCK_SAMPLES) {
            write_block(row + at, count - at < BLOCK_SAMPLES ? count - at : BLOCK_SAMPLES,
                        picture->full_scale > UINT8_MAX, stream);
        }
    }
    return ccdtg_output_commit(&output, error);
}
