/* Says in words how a measurement differs from its baseline. */
#include "regress/baseline.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_ENTRIES = 4096, MAX_PHASES = 16, MAX_MOVED = 2 * CCDTG_LANES, ENDING_SIZE = 160 };

/* "name: verb value" in the sections about edges, and "name: value" elsewhere. */
struct entry {
    const char *section;
    const char *name;
    const char *verb;
    const char *value;
    const struct entry *partner;
};

struct document {
    char *text;
    struct entry entries[MAX_ENTRIES];
    size_t count;
    unsigned bad_line; /* the first that is no part of the format, or 0 */
};

struct comparison {
    struct document old;
    struct document new;
    char *words;
    size_t size;
    unsigned left_out;
    const char *other_version; /* that wrote the baseline, or NULL if it was this one */
    double pixel_ns;
    const char *moved[MAX_MOVED]; /* pins that have been named already */
    size_t moved_count;
    /* What changes the length of the frame or of the start changes every pin's count of edges. */
    struct recount {
        size_t count;
        struct ccdtg_error names;
        struct ccdtg_error first; /* in full */
    } recounts[2];
};

static bool same(const char *a, const char *b) {
    return strcmp(a, b) == 0;
}

static bool is_about_edges(const char *section) {
    return same(section, "pixel") || same(section, "line") || same(section, "frame") ||
           same(section, "start");
}

static char *trim(char *text) {
    text += strspn(text, " \t");
    for (size_t length = strlen(text); length > 0 && strchr(" \t\r", text[length - 1]) != NULL;) {
        text[--length] = '\0';
    }
    return text;
}

/* Ends the text at the mark, and returns what follows it, or NULL. */
static char *cut(char *text, char mark) {
    char *const at = strchr(text, mark);
    if (at == NULL) {
        return NULL;
    }
    *at = '\0';
    return at + 1;
}

static bool parse_line(struct document *document, char *line, const char **section) {
    (void)cut(line, '#');
    line = trim(line);
    if (line[0] == '[') {
        *section = line + 1;
        return cut(line, ']') != NULL;
    }
    char *rest = cut(line, ':');
    if (rest == NULL) {
        return line[0] == '\0';
    }
    const bool edges = is_about_edges(*section);
    while (rest != NULL && document->count < MAX_ENTRIES) {
        char *clause = rest;
        rest = edges ? cut(clause, ';') : NULL;
        clause = trim(clause);
        const char *const value = edges ? cut(clause, ' ') : clause;
        document->entries[document->count++] = (struct entry){
            *section, trim(line), edges ? clause : "", value == NULL ? "" : value, NULL};
    }
    return rest == NULL;
}

static void parse(struct document *document) {
    const char *section = "";
    char *next = document->text;
    for (unsigned number = 1; next != NULL; number++) {
        char *const line = next;
        next = cut(line, '\n');
        if (!parse_line(document, line, &section) && document->bad_line == 0) {
            document->bad_line = number;
        }
    }
}

static const char *heading(const struct document *document, const char *name) {
    for (size_t i = 0; i < document->count && document->entries[i].section[0] == '\0'; i++) {
        if (same(document->entries[i].name, name)) {
            return document->entries[i].value;
        }
    }
    return "";
}

/* The first release did not name itself. */
static const char *version_of(const struct document *document) {
    const char *const version = heading(document, "version");
    return version[0] != '\0' ? version : "0.1.0";
}

static CCDTG_PRINTF(2, 3) void say(struct comparison *comparison, const char *format, ...) {
    char clause[1024];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(clause, sizeof clause, format, arguments);
    va_end(arguments);
    const size_t used = strlen(comparison->words);
    if (used + strlen(clause) + ENDING_SIZE > comparison->size) {
        comparison->left_out++;
    } else {
        (void)snprintf(comparison->words + used, comparison->size - used, "%s%s",
                       used > 0 ? "; " : "", clause);
    }
}

static size_t read_phases(const char *text, double phases[MAX_PHASES], const char **rest) {
    size_t count = 0;
    for (char *end = NULL; count < MAX_PHASES; text = end) {
        phases[count] = strtod(text, &end);
        if (end == text) {
            break;
        }
        count++;
    }
    *rest = text;
    return count;
}

/* The least move that turns the old places in the pixel into the new ones, or NAN. */
static double shift_ns(const char *old_text, const char *new_text, double period_ns) {
    double old[MAX_PHASES];
    double new[MAX_PHASES];
    const char *old_rest = NULL;
    const char *new_rest = NULL;
    const size_t count = read_phases(old_text, old, &old_rest);
    if (read_phases(new_text, new, &new_rest) != count || !same(old_rest, new_rest)) {
        return NAN;
    }
    const char *const every = strstr(new_rest, "every ");
    period_ns = every != NULL ? strtod(every + strlen("every "), NULL) : period_ns;
    double best = NAN;
    for (size_t turn = 0; turn < count; turn++) {
        const double shift = remainder(new[turn] - old[0], period_ns);
        bool fits = true;
        for (size_t i = 0; i < count; i++) {
            fits &= fabs(remainder(new[(i + turn) % count] - old[i] - shift, period_ns)) < 0.025;
        }
        best = fits && !(fabs(best) <= fabs(shift)) ? shift : best;
    }
    return best;
}

static int decimals(double change) {
    return fabs(change) < 0.15 ? 2 : 1;
}

static void say_margin(struct comparison *comparison, const char *rule, const char *old,
                       const char *new) {
    /* The chip's own rules go by their datasheet names. */
    const struct ccdtg_part *const part = ccdtg_part_find(heading(&comparison->new, "part"));
    const size_t family = part == NULL ? 0 : strlen(part->family->name);
    if (family > 0 && strncmp(rule, part->family->name, family) == 0 && rule[family] == '.') {
        rule += family + 1;
    }
    char *old_unit = NULL;
    char *new_unit = NULL;
    const double before = strtod(old, &old_unit);
    const double after = strtod(new, &new_unit);
    if (same(old_unit, " ns") && same(new_unit, " ns")) {
        const int places = decimals(after - before);
        /* Edges are rounded to picoseconds, which can tip a margin's last digit. */
        if (!(fabs(after - before) < 0.015)) {
            say(comparison, "%s margin %.*f -> %.*f ns", rule, places, before, places, after);
        }
    } else if (same(old, "broken") || same(new, "broken")) {
        say(comparison, "%s is %s broken", rule, same(new, "broken") ? "now" : "no longer");
    } else {
        say(comparison, "%s margin %s -> %s", rule, old, new);
    }
}

/* A pin that moved in the pixel or the line differs in the longer windows too; once is enough. */
static bool is_news(struct comparison *comparison, const struct entry *entry) {
    for (size_t i = 0; i < comparison->moved_count; i++) {
        if (same(comparison->moved[i], entry->name)) {
            return same(entry->section, "pixel") || same(entry->verb, "begins");
        }
    }
    if (comparison->moved_count < MAX_MOVED) {
        comparison->moved[comparison->moved_count++] = entry->name;
    }
    return true;
}

static void say_edges(struct comparison *comparison, const struct entry *entry, const char *old,
                      const char *new) {
    const char *const is = same(entry->verb, "sampled") ? "is " : "";
    const bool in_pixel = same(entry->section, "pixel");
    const double shift = in_pixel ? shift_ns(old, new, comparison->pixel_ns) : NAN;
    if (fabs(shift) > 0.005) {
        say(comparison, "%s %s%s %.*f ns %s", entry->name, is, entry->verb, decimals(shift),
            fabs(shift), shift > 0 ? "later" : "earlier");
    } else if (in_pixel) {
        say(comparison, "%s %s%s in the pixel at ns %s -> %s", entry->name, is, entry->verb, old,
            new);
    } else if (same(entry->verb, "begins")) {
        say(comparison, "%s begins %s -> %s", entry->name, old, new);
    } else if (same(entry->section, "line")) {
        say(comparison, "%s %s%s in the line at pixel %s -> %s", entry->name, is, entry->verb, old,
            new);
    } else {
        struct recount *const recount = &comparison->recounts[same(entry->section, "start")];
        ccdtg_error_append(&recount->names, "%s%s", recount->count++ > 0 ? ", " : "", entry->name);
        if (recount->count == 1) {
            ccdtg_error_set(&recount->first, ": %s -> %s", old, new);
        }
    }
}

static void say_recounts(struct comparison *comparison) {
    static const char *const windows[] = {"in the frame", "before the first sample"};
    for (size_t i = 0; i < CCDTG_COUNT(windows); i++) {
        const struct recount *const recount = &comparison->recounts[i];
        if (recount->count > 0) {
            say(comparison, "%s %s other edges %s%s", recount->names.text,
                recount->count == 1 ? "has" : "have", windows[i],
                recount->count == 1 ? recount->first.text : "");
        }
    }
}

static void say_difference(struct comparison *comparison, const struct entry *entry,
                           const char *old, const char *new) {
    if (same(entry->section, "margin")) {
        say_margin(comparison, entry->name, old, new);
    } else if (!is_about_edges(entry->section)) {
        say(comparison, "%s%s%s %s -> %s", entry->section, entry->section[0] == '\0' ? "" : " ",
            entry->name, old, new);
    } else if (is_news(comparison, entry)) {
        say_edges(comparison, entry, old, new);
    }
}

static void pair_up(struct comparison *comparison) {
    for (size_t i = 0; i < comparison->new.count; i++) {
        struct entry *const new = &comparison->new.entries[i];
        for (size_t j = 0; j < comparison->old.count && new->partner == NULL; j++) {
            struct entry *const old = &comparison->old.entries[j];
            if (old->partner == NULL && same(old->name, new->name) && same(old->verb, new->verb) &&
                same(old->section, new->section)) {
                old->partner = new;
                new->partner = old;
            }
        }
    }
}

static void compare_entries(struct comparison *comparison, bool headings) {
    const struct entry *last_word = NULL;
    bool reordered = false;
    for (size_t i = 0; i < comparison->new.count; i++) {
        const struct entry *const new = &comparison->new.entries[i];
        const char *const old = new->partner == NULL ? "none" : new->partner->value;
        /* A rule that the baseline's version did not have is no change of timing. */
        const bool new_rule = comparison->other_version != NULL &&
                              new->partner == NULL &&same(new->section, "margin") &&
                              !same(new->value, "broken");
        if ((new->section[0] == '\0') != headings || new_rule ||
            (headings && same(new->name, "version"))) {
            continue;
        }
        if (!same(old, new->value)) {
            say_difference(comparison, new, old, new->value);
        }
        if (same(new->section, "serial") && new->partner != NULL) {
            reordered |= last_word != NULL && new->partner < last_word;
            last_word = new->partner;
        }
    }
    for (size_t i = 0; i < comparison->old.count; i++) {
        const struct entry *const old = &comparison->old.entries[i];
        if (old->partner == NULL && (old->section[0] == '\0') == headings) {
            say_difference(comparison, old, old->value, "none");
        }
    }
    if (reordered) {
        say(comparison, "the serial words come in another order");
    }
}

static bool compare(struct comparison *comparison, const char *name, struct ccdtg_error *error) {
    parse(&comparison->old);
    parse(&comparison->new);
    const long format = strtol(heading(&comparison->old, "format"), NULL, 10);
    if (format > CCDTG_BASELINE_FORMAT) {
        return CCDTG_FAIL(error,
                          "%s has format %ld, and this ccdtg reads format %d; use a newer one",
                          name, format, CCDTG_BASELINE_FORMAT);
    }
    if (format < 1 || comparison->old.bad_line != 0) {
        say(comparison, "%s:%u: %s; restore the file, or write it anew with --update", name,
            format < 1 ? 1 : comparison->old.bad_line,
            format < 1 ? "a baseline begins with its format" : "expected NAME: VALUE");
        return true;
    }
    comparison->pixel_ns = strtod(heading(&comparison->new, "pixel period"), NULL);
    const char *const version = version_of(&comparison->old);
    const char *const own = version_of(&comparison->new);
    comparison->other_version = same(version, own) ? NULL : version;
    pair_up(comparison);
    compare_entries(comparison, false);
    say_recounts(comparison);
    compare_entries(comparison, true);
    if (comparison->left_out > 0) {
        const size_t used = strlen(comparison->words);
        (void)snprintf(comparison->words + used, comparison->size - used, "; %u more differences",
                       comparison->left_out);
    }
    const size_t length = strlen(comparison->words);
    if (length > 0 && comparison->other_version != NULL) {
        (void)snprintf(
            comparison->words + length, comparison->size - length,
            "; ccdtg %.16s wrote this baseline, and this is %.16s: see Upgrading in docs/ci.md",
            version, own);
    }
    return true;
}

bool ccdtg_baseline_compare(const char *baseline, const char *name, const char *measured,
                            char *differences, size_t size, struct ccdtg_error *error) {
    struct comparison *const comparison = calloc(1, sizeof *comparison);
    if (comparison == NULL) {
        return CCDTG_FAIL(error, "out of memory");
    }
    differences[0] = '\0';
    comparison->words = differences;
    comparison->size = size;
    comparison->old.text = strdup(baseline);
    comparison->new.text = strdup(measured);
    const bool ok = comparison->old.text != NULL && comparison->new.text != NULL
                        ? compare(comparison, name, error)
                        : CCDTG_FAIL(error, "out of memory");
    free(comparison->old.text);
    free(comparison->new.text);
    free(comparison);
    return ok;
}
