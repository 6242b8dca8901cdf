#include "wave/write/file.h"

#include <gtkwave/fstapi.h>
#include <string.h>
#include <sys/stat.h>

/* Left alone, the library gathers 128 MB or more before it writes a block. */
enum { CHANGES_PER_BLOCK = 1 << 18, PICOSECONDS = -12 };

static void declare(struct ccdtg_wave_file *file, int index) {
    const struct ccdtg_wave_signal *const signal = &file->signals->list[index];
    char name[64];
    if (signal->bits > 1) {
        (void)snprintf(name, sizeof name, "%s [%d:0]", signal->name, signal->bits - 1);
    } else {
        (void)snprintf(name, sizeof name, "%s", signal->name);
    }
    file->handles[index] =
        fstWriterCreateVar(file->fst, signal->bits == 0 ? FST_VT_VCD_REAL : FST_VT_VCD_WIRE,
                           FST_VD_IMPLICIT, signal->bits == 0 ? 64 : signal->bits, name, 0);
}

static bool begin(struct ccdtg_wave_file *file, struct ccdtg_error *error) {
    /* The library unlinks the path that it is given, and seeks in it. */
    if (file->output.in_place) {
        return CCDTG_FAIL(error, "%s: an FST needs an ordinary file; use .vcd for a pipe or device",
                          file->output.path);
    }
    file->fst = fstWriterCreate(file->output.writing, 1);
    if (file->fst == NULL) {
        return CCDTG_FAIL(error, "%s: cannot start an FST; check the space there and in /tmp",
                          file->output.path);
    }
    fstWriterSetPackType(file->fst, FST_WR_PT_LZ4);
    fstWriterSetTimescale(file->fst, PICOSECONDS);
    fstWriterSetVersion(file->fst, "ccdtg " CCDTG_VERSION);
    fstWriterSetDate(file->fst, "undated"); /* so that the same run gives the same bytes */
    for (size_t scope = 0; scope < CCDTG_COUNT(ccdtg_wave_scopes); scope++) {
        fstWriterSetScope(file->fst, FST_ST_VCD_MODULE, ccdtg_wave_scopes[scope], NULL);
        for (int i = 0; i < file->signals->count; i++) {
            if (strcmp(file->signals->list[i].scope, ccdtg_wave_scopes[scope]) == 0) {
                declare(file, i);
            }
        }
        fstWriterSetUpscope(file->fst);
    }
    return true;
}

static void write_time(struct ccdtg_wave_file *file, ccdtg_ps now_ps) {
    if (file->unflushed >= CHANGES_PER_BLOCK) {
        fstWriterFlushContext(file->fst);
        file->unflushed = 0;
    }
    fstWriterEmitTimeChange(file->fst, (uint64_t)now_ps);
}

static void write_change(struct ccdtg_wave_file *file, int signal, ccdtg_wave_value value) {
    const unsigned bits = file->signals->list[signal].bits;
    const double volts = (double)value / 1e6;
    char text[16];
    ccdtg_wave_spell(value, bits, text);
    fstWriterEmitValueChange(file->fst, file->handles[signal],
                             bits == 0 ? (const void *)&volts : text);
    file->unflushed++;
}

/* The library does not report failed writes. A whole file is a chain of blocks, each a type and a
 * length, that ends with the hierarchy exactly at the end of the file. */
static bool is_whole(const char *path) {
    FILE *const stream = fopen(path, "rb");
    if (stream == NULL) {
        return false;
    }
    struct stat status;
    uint64_t left = fstat(fileno(stream), &status) == 0 ? (uint64_t)status.st_size : 0;
    unsigned char head[9] = {FST_BL_SKIP};
    while (left > 0 && fread(head, sizeof head, 1, stream) == 1 && head[0] != FST_BL_SKIP) {
        uint64_t length = 0;
        for (size_t i = 1; i < sizeof head; i++) {
            length = length << 8 | head[i];
        }
        if (length < 8 || length >= left || fseeko(stream, (off_t)length - 8, SEEK_CUR) != 0) {
            break;
        }
        left -= length + 1;
    }
    (void)fclose(stream);
    return left == 0 && (head[0] == FST_BL_HIER_LZ4 || head[0] == FST_BL_HIER_LZ4DUO);
}

static bool end(struct ccdtg_wave_file *file, struct ccdtg_error *error) {
    const bool seeks_worked = !fstWriterGetFseekFailed(file->fst);
    fstWriterClose(file->fst);
    return (seeks_worked && is_whole(file->output.writing)) ||
           CCDTG_FAIL(error, "%s: the waveform could not be written whole; is the disk full?",
                      file->output.path);
}

const struct ccdtg_wave_format ccdtg_wave_fst = {".fst", begin, write_time, write_change, end};
