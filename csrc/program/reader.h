/* What a language's reader is, and what it builds a program with. */
#ifndef CCDTG_PROGRAM_READER_H
#define CCDTG_PROGRAM_READER_H

#include "program/program.h"

struct ccdtg_reading {
    struct ccdtg_controller_program *program;
    const struct ccdtg_program_host *host;
    struct ccdtg_error *error;
    struct ccdtg_source_line line; /* that errors, warnings and new operations name */
    const char *routine;
};

struct ccdtg_language {
    const char *name;
    const char *openings; /* the sections that a file may begin with, with spaces between them */
    bool (*read)(struct ccdtg_reading *reading);
};

extern const struct ccdtg_language ccdtg_seq_language;
extern const struct ccdtg_language ccdtg_acf_language;

void ccdtg_reading_error(struct ccdtg_reading *reading, const char *format, ...) CCDTG_PRINTF(2, 3);
void ccdtg_reading_warn(const struct ccdtg_reading *reading, const char *format, ...)
    CCDTG_PRINTF(2, 3);
#define CCDTG_REJECT(reading, ...) (ccdtg_reading_error((reading), __VA_ARGS__), false)

/* Copies that last as long as the program, of a file and of a text; NULL on failure. */
char *ccdtg_reading_load(struct ccdtg_reading *reading, const char *path);
char *ccdtg_reading_copy(struct ccdtg_reading *reading, const char *text);

/* Makes room for one more item in an array of `count` that only this has allocated. `array` is the
 * address of its pointer. */
bool ccdtg_reading_grow(struct ccdtg_reading *reading, void *array, size_t count, size_t size);

bool ccdtg_reading_emit(struct ccdtg_reading *reading, enum ccdtg_op_code code, uint32_t target,
                        uint32_t count, uint32_t parameter);
bool ccdtg_reading_add_state(struct ccdtg_reading *reading,
                             const struct ccdtg_program_state *state);
const struct ccdtg_program_clock *ccdtg_program_add_clock(struct ccdtg_controller_program *program,
                                                          const char *name, uint32_t wire);
/* In any letter case; NULL if there is none. */
const struct ccdtg_program_clock *
ccdtg_program_clock(const struct ccdtg_controller_program *program, const char *name);

/* Ends the text at its first `separator`, moves *rest past that or to NULL, and returns the piece
 * without the spaces around it. With *rest NULL the piece is empty. */
char *ccdtg_cut(char **rest, char separator);
/* The same for the first word. *rest is empty after the last. */
char *ccdtg_cut_word(char **rest);

#endif
