#include "wave/write/file.h"

#include <string.h>

/* Letters only, so that no reader can take a signal's code for a keyword or a time. */
static char *prepend_code(char *at, int signal) {
    static const char letters[] = "acdefghijklmnopqstuvwyACDEFGHIJKLMNOPQST";
    enum { LETTERS = sizeof letters - 1 };
    if (signal >= LETTERS) {
        *--at = letters[signal / LETTERS];
    }
    *--at = letters[signal % LETTERS];
    return at;
}

static void declare(FILE *stream, const struct ccdtg_wave_signal *signal, int index) {
    char room[3] = "";
    const char *const code = prepend_code(room + 2, index);
    if (signal->bits == CCDTG_WAVE_VOLTS) {
        (void)fprintf(stream, "$var real 64 %s %s $end\n", code, signal->name);
    } else if (signal->bits == CCDTG_WAVE_WORDS) {
        (void)fprintf(stream, "$var string 1 %s %s $end\n", code, signal->name);
    } else if (signal->bits == 1) {
        (void)fprintf(stream, "$var wire 1 %s %s $end\n", code, signal->name);
    } else {
        (void)fprintf(stream, "$var wire %d %s %s [%d:0] $end\n", signal->bits, code, signal->name,
                      signal->bits - 1);
    }
}

static bool begin(struct ccdtg_wave_file *file, struct ccdtg_error *error) {
    (void)error;
    FILE *const stream = file->output.stream;
    (void)fputs("$version ccdtg " CCDTG_VERSION " $end\n$timescale 1ps $end\n", stream);
    for (size_t scope = 0; scope < CCDTG_COUNT(ccdtg_wave_scopes); scope++) {
        bool open = false;
        for (int i = 0; i < file->signals->count; i++) {
            if (strcmp(file->signals->list[i].scope, ccdtg_wave_scopes[scope]) == 0) {
                if (!open) {
                    (void)fprintf(stream, "$scope module %s $end\n", ccdtg_wave_scopes[scope]);
                }
                open = true;
                declare(stream, &file->signals->list[i], i);
            }
        }
        (void)fputs(open ? "$upscope $end\n" : "", stream);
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

static void move_to(struct ccdtg_wave_file *file, ccdtg_ps now_ps) {
    if (now_ps <= file->now_ps) {
        return;
    }
    file->now_ps = now_ps;
    char line[32];
    char *at = prepend_digits(line + sizeof line, (uint64_t)now_ps, 1);
    *--at = '#';
    put_line(file, at, line + sizeof line);
}

static void write_change(struct ccdtg_wave_file *file, int signal, ccdtg_wave_value value) {
    const unsigned bits = file->signals->list[signal].bits;
    char line[CCDTG_WAVE_WORDS_SIZE + 8];
    char *at = prepend_code(line + sizeof line, signal);
    if (bits != 1) {
        *--at = ' ';
    }
    if (bits == CCDTG_WAVE_VOLTS) {
        const uint64_t microvolts = (uint64_t)(value < 0 ? -value : value);
        at = prepend_digits(at, microvolts % 1000000, 6);
        *--at = '.';
        at = prepend_digits(at, microvolts / 1000000, 1);
        if (value < 0) {
            *--at = '-';
        }
    } else if (bits == CCDTG_WAVE_WORDS) {
        char text[CCDTG_WAVE_WORDS_SIZE];
        file->signals->list[signal].words(file->signals->scenario, value, text);
        for (size_t i = strlen(text); i-- > 0;) {
            *--at = text[i];
        }
    } else {
        at -= bits;
        ccdtg_wave_spell(value, bits, at);
    }
    if (bits != 1) {
        *--at = (char)(bits == CCDTG_WAVE_VOLTS ? 'r' : bits == CCDTG_WAVE_WORDS ? 's' : 'b');
    }
    put_line(file, at, line + sizeof line);
}

static void write_all(struct ccdtg_wave_file *file, const struct ccdtg_wave_change *changes,
                      size_t count) {
    for (size_t i = 0; i < count; i++) {
        move_to(file, changes[i].time_ps);
        write_change(file, changes[i].signal, changes[i].value);
    }
}

static bool end(struct ccdtg_wave_file *file, ccdtg_ps end_ps, struct ccdtg_error *error) {
    (void)error;
    move_to(file, end_ps);
    return true;
}

const struct ccdtg_wave_format ccdtg_wave_vcd = {".vcd", begin, write_all, end};
