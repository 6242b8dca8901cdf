#include "program/reader.h"

#include "base/text.h"
#include "base/text_file.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static void CCDTG_PRINTF(3, 0)
    put_message(struct ccdtg_error *message, struct ccdtg_source_line line, const char *format,
                va_list arguments) {
    (void)vsnprintf(message->text, sizeof message->text, format, arguments);
    for (char *at = message->text; *at != '\0'; at++) {
        *at = iscntrl((unsigned char)*at) ? (char)' ' : *at;
    }
    (void)ccdtg_error_in_file(message, line.path, line.number);
}

void ccdtg_reading_error(struct ccdtg_reading *reading, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    put_message(reading->error, reading->line, format, arguments);
    va_end(arguments);
}

void ccdtg_reading_warn(const struct ccdtg_reading *reading, const char *format, ...) {
    struct ccdtg_error warning;
    va_list arguments;
    va_start(arguments, format);
    put_message(&warning, reading->line, format, arguments);
    va_end(arguments);
    if (reading->host->warn != NULL) {
        reading->host->warn(warning.text);
    }
}

static char *keep(struct ccdtg_reading *reading, char *text) {
    struct ccdtg_controller_program *const program = reading->program;
    if (text == NULL || program->text_count == CCDTG_PROGRAM_TEXTS) {
        free(text);
        ccdtg_reading_error(reading, "no room for so many includes and --param; use fewer");
        return NULL;
    }
    program->texts[program->text_count++] = text;
    return text;
}

char *ccdtg_reading_load(struct ccdtg_reading *reading, const char *path) {
    char *const text = ccdtg_text_read(path, reading->error);
    return text != NULL ? keep(reading, text) : NULL;
}

char *ccdtg_reading_copy(struct ccdtg_reading *reading, const char *text) {
    return keep(reading, strdup(text));
}

bool ccdtg_reading_grow(struct ccdtg_reading *reading, void *array, size_t count, size_t size) {
    if ((count & (count - 1)) != 0) {
        return true;
    }
    void *items = NULL;
    memcpy(&items, array, sizeof items);
    items = realloc(items, (count > 0 ? 2 * count : 1) * size);
    if (items == NULL) {
        return CCDTG_REJECT(reading, "no memory for the program");
    }
    memcpy(array, &items, sizeof items);
    return true;
}

bool ccdtg_reading_emit(struct ccdtg_reading *reading, enum ccdtg_op_code code, uint32_t target,
                        uint32_t count, uint32_t parameter) {
    struct ccdtg_controller_program *const program = reading->program;
    if (!ccdtg_reading_grow(reading, &program->ops, program->op_count, sizeof *program->ops)) {
        return false;
    }
    program->ops[program->op_count++] =
        (struct ccdtg_op){code, target, count, parameter, reading->line, reading->routine};
    return true;
}

bool ccdtg_reading_add_state(struct ccdtg_reading *reading,
                             const struct ccdtg_program_state *state) {
    struct ccdtg_controller_program *const program = reading->program;
    if (!ccdtg_reading_grow(reading, &program->states, program->state_count, sizeof *state)) {
        return false;
    }
    program->states[program->state_count++] = *state;
    return true;
}

const struct ccdtg_program_clock *ccdtg_program_add_clock(struct ccdtg_controller_program *program,
                                                          const char *name, uint32_t wire) {
    if (program->clock_count == CCDTG_PROGRAM_WIRES) {
        return NULL;
    }
    program->clocks[program->clock_count] = (struct ccdtg_program_clock){name, wire};
    return &program->clocks[program->clock_count++];
}

const struct ccdtg_program_clock *
ccdtg_program_clock(const struct ccdtg_controller_program *program, const char *name) {
    for (size_t i = 0; i < program->clock_count; i++) {
        if (strcasecmp(program->clocks[i].name, name) == 0) {
            return &program->clocks[i];
        }
    }
    return NULL;
}

char *ccdtg_cut(char **rest, char separator) {
    static char nothing[] = "";
    if (*rest == NULL) {
        return nothing;
    }
    char *const piece = *rest + strspn(*rest, separator == '\n' ? " \t" : " \t\n");
    char *end = separator != '\0' ? strchr(piece, separator) : NULL;
    *rest = end != NULL ? end + 1 : NULL;
    end = end != NULL ? end : piece + strlen(piece);
    while (end > piece && isspace((unsigned char)end[-1])) {
        end--;
    }
    if (*end != '\0') {
        *end = '\0';
    }
    return piece;
}

char *ccdtg_cut_word(char **rest) {
    char *const word = *rest + strspn(*rest, " \t");
    char *const end = word + strcspn(word, " \t");
    *rest = end + strspn(end, " \t");
    if (*end != '\0') {
        *end = '\0';
    }
    return word;
}
