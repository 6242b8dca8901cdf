#include "base/nearest.h"
#include "base/path.h"
#include "base/text.h"
#include "base/text_file.h"
#include "program/reader.h"

#include <stdlib.h>
#include <string.h>

enum { HEAD_BYTES = 1 << 16 };

/* The first line that is no comment, and whether it is a section that a program may begin with. */
struct opening {
    char text[64];
    uint32_t line;
    bool known;
};

/* A file that begins with another section is a program if one of ours follows. */
static const struct ccdtg_language *language_of_text(char *rest, struct opening *opening) {
    static const struct ccdtg_language *const languages[] = {&ccdtg_seq_language,
                                                             &ccdtg_acf_language};
    for (uint32_t number = 1; rest != NULL; number++) {
        char *line = ccdtg_cut(&rest, '\n');
        line = ccdtg_cut(&line, '#');
        const char *const text = ccdtg_cut(&line, ';');
        if (opening->line == 0 && text[0] != '\0') {
            if (text[0] != '[') {
                return NULL;
            }
            (void)snprintf(opening->text, sizeof opening->text, "%s", text);
            opening->line = number;
        }
        for (size_t i = 0; i < CCDTG_COUNT(languages); i++) {
            if (text[0] == '[' && ccdtg_text_has_word(languages[i]->openings, text)) {
                opening->known = number == opening->line;
                return languages[i];
            }
        }
    }
    return NULL;
}

static bool refuse_opening(struct ccdtg_reading *reading, const struct ccdtg_language *language,
                           const struct opening *opening) {
    struct ccdtg_nearest nearest = {.typed = opening->text};
    for (char *rest = ccdtg_reading_copy(reading, language->openings); rest != NULL;) {
        ccdtg_nearest_offer(&nearest, ccdtg_cut(&rest, ' '));
    }
    reading->line.number = opening->line;
    ccdtg_reading_error(reading, "a program cannot begin with %s", opening->text);
    (void)ccdtg_nearest_append(&nearest, reading->error);
    return false;
}

static const struct ccdtg_language *language_of(const char *path, struct opening *opening) {
    FILE *const file = ccdtg_is_file(path) ? fopen(path, "rb") : NULL;
    if (file == NULL) {
        return NULL;
    }
    char head[HEAD_BYTES];
    struct ccdtg_error unused;
    char *const text = ccdtg_text_decode(head, fread(head, 1, sizeof head, file), path, &unused);
    (void)fclose(file);
    const struct ccdtg_language *const language = language_of_text(text, opening);
    free(text);
    return language;
}

bool ccdtg_is_program(const char *path) {
    return language_of(path, &(struct opening){0}) != NULL;
}

static bool read_program(struct ccdtg_reading *reading) {
    const struct ccdtg_program_host *const host = reading->host;
    struct opening opening = {0};
    const struct ccdtg_language *const language = language_of(reading->line.path, &opening);
    if (language == NULL) {
        return CCDTG_REJECT(reading, "this is no program; one begins with a section, such as "
                                     "[constants] or [CONFIG]");
    }
    if (!opening.known) {
        return refuse_opening(reading, language, &opening);
    }
    for (size_t i = 0; i < host->parameter_count; i++) {
        if (strchr(host->parameters[i], '=') == NULL) {
            return CCDTG_FAIL(reading->error, "--param %s: give NAME=VALUE", host->parameters[i]);
        }
    }
    reading->program->path = reading->line.path;
    reading->program->language = language->name;
    return language->read(reading);
}

struct ccdtg_controller_program *ccdtg_program_read(const char *path,
                                                    const struct ccdtg_program_host *host,
                                                    struct ccdtg_error *error) {
    struct ccdtg_controller_program *const program = calloc(1, sizeof *program);
    struct ccdtg_reading reading = {program, host, error, {path, 0}, ""};
    if (program != NULL ? read_program(&reading)
                        : CCDTG_REJECT(&reading, "no memory for the program")) {
        return program;
    }
    ccdtg_program_free(program);
    return NULL;
}

void ccdtg_program_free(struct ccdtg_controller_program *program) {
    if (program == NULL) {
        return;
    }
    for (size_t i = 0; i < program->text_count; i++) {
        free(program->texts[i]);
    }
    free(program->states);
    free(program->ops);
    free(program);
}
