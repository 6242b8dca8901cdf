#include "wave/write/file.h"

#include <string.h>

/* Letters only, so that no reader can take a signal's code for a keyword or a time. */
static char code_of(int signal) {
    static const char codes[CCDTG_WAVE_SIGNALS + 1] = "acdefghijklmnopqstuvwyACDEFGHIJKLMNOPQST";
    return codes[signal];
}

static void declare(FILE *stream, const struct ccdtg_wave_signal *signal, char code) {
    if (signal->bits == 0) {
        (void)fprintf(stream, "$var real 64 %c %s $end\n", code, signal->name);
    } else if (signal->bits == 1) {
        (void)fprintf(stream, "$var wire 1 %c %s $end\n", code, signal->name);
    } else {
        (void)fprintf(stream, "$var wire %d %c %s [%d:0] $end\n", signal->bits, code, signal->name,
                      signal->bits - 1);
    }
}

static bool begin(struct ccdtg_wave_file *file, struct ccdtg_error *error) {
    (void)error;
    FILE *const stream = file->output.stream;
    (void)fputs("$version ccdtg " CCDTG_VERSION " $end\n$timescale 1ps $end\n", stream);
    for (size_t scope = 0; scope < CCDTG_COUNT(ccdtg_wave_scopes); scope++) {
        (void)fprintf(stream, "$scope module %s $end\n", ccdtg_wave_scopes[scope]);
        for (int i = 0; i < file->signals->count; i++) {
            if (strcmp(file->signals->list[i].scope, ccdtg_wave_scopes[scope]) == 0) {
                declare(stream, &file->signals->list[i], code_of(i));
            }
        }
        (void)fputs("$upscope $end\n", stream);
    }
    (void)fputs("$enddefinitions $end\n", stream);
    return true;
}

/* Lines are built backwards from the end of a buffer, which is far quicker than printf. */
static char *prepend_digits(char *at, uint64_t value, unsigned fewest) {
    for (unsigned count = 0; count < fewest || value > 0; count++, value /= 10) {
        *--at = (char)('0' + value % 10);
    }
    return at;
}

static void put_line(struct ccdtg_wave_file *file, const char *from, const char *end) {
    for (; from < end; from++) {
        (void)putc_unlocked(*from, file->output.stream);
    }
    (void)putc_unlocked('\n', file->output.stream);
}

static void write_time(struct ccdtg_wave_file *file, ccdtg_ps now_ps) {
    char line[32];
    char *at = prepend_digits(line + sizeof line, (uint64_t)now_ps, 1);
    *--at = '#';
    put_line(file, at, line + sizeof line);
}

static void write_change(struct ccdtg_wave_file *file, int signal, ccdtg_wave_value value) {
    const unsigned bits = file->signals->list[signal].bits;
    char line[32];
    char *at = line + sizeof line;
    *--at = code_of(signal);
    if (bits != 1) {
        *--at = ' ';
    }
    if (bits == 0) {
        const uint64_t microvolts = (uint64_t)(value < 0 ? -value : value);
        at = prepend_digits(at, microvolts % 1000000, 6);
        *--at = '.';
        at = prepend_digits(at, microvolts / 1000000, 1);
        if (value < 0) {
            *--at = '-';
        }
    } else {
        at -= bits;
        ccdtg_wave_spell(value, bits, at);
    }
    if (bits != 1) {
        *--at = bits == 0 ? 'r' : 'b';
    }
    put_line(file, at, line + sizeof line);
}

static bool end(struct ccdtg_wave_file *file, struct ccdtg_error *error) {
    (void)file;
    (void)error;
    return true;
}

const struct ccdtg_wave_format ccdtg_wave_vcd = {".vcd", begin, write_time, write_change, end};
