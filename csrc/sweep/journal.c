#include "sweep/journal.h"

#include "base/digest.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define FOLDER "points"

enum { LINE_SIZE = 512, HEX_DIGITS = 16 };

static uint64_t checksum(const struct ccdtg_sweep *sweep, const char *text) {
    return ccdtg_digest_bytes(sweep->identity, text, strlen(text));
}

/* "CHECKSUM POINT PASSED IDLE_EDGE GAIN BLACK NOISE ODD_EVEN FAILURE", with exact figures. */
static bool take_line(struct ccdtg_sweep *sweep, char *line) {
    char *at = NULL;
    const uint64_t sum = strtoull(line, &at, 16);
    if (at != line + HEX_DIGITS || sum != checksum(sweep, at)) {
        return false;
    }
    const uint64_t number = strtoull(at, &at, 10);
    struct ccdtg_point point = {.known = true, .passed = strtol(at, &at, 10) != 0};
    point.partial = strtol(at, &at, 10) != 0;
    point.idle_edge = strtol(at, &at, 10) != 0;
    point.figures.gain_error = strtod(at, &at);
    point.figures.black_codes = strtod(at, &at);
    point.figures.noise_codes = strtod(at, &at);
    point.figures.odd_even_codes = strtod(at, &at);
    at += *at == ' ';
    (void)snprintf(point.failure, sizeof point.failure, "%.*s", (int)strcspn(at, "\n"), at);
    if (number < sweep->grid.points) {
        sweep->points[number] = point;
    }
    return number < sweep->grid.points;
}

static size_t load_file(struct ccdtg_sweep *sweep, const char *path) {
    FILE *const stream = fopen(path, "r");
    size_t count = 0;
    if (stream != NULL) {
        for (char line[LINE_SIZE]; fgets(line, sizeof line, stream) != NULL;) {
            count += take_line(sweep, line);
        }
        (void)fclose(stream);
    }
    return count;
}

size_t ccdtg_journal_load(struct ccdtg_sweep *sweep, const char *folder) {
    char points[CCDTG_OUTPUT_PATH_SIZE];
    char identity[HEX_DIGITS + 1];
    struct ccdtg_error ignored;
    DIR *const directory =
        ccdtg_path_join(points, folder, FOLDER, &ignored) ? opendir(points) : NULL;
    if (directory == NULL) {
        return 0;
    }
    (void)snprintf(identity, sizeof identity, "%016" PRIx64, sweep->identity);
    size_t count = 0;
    for (const struct dirent *entry; (entry = readdir(directory)) != NULL;) {
        char path[CCDTG_OUTPUT_PATH_SIZE];
        if (strncmp(entry->d_name, identity, HEX_DIGITS) == 0 &&
            ccdtg_path_join(path, points, entry->d_name, &ignored)) {
            count += load_file(sweep, path);
        }
    }
    (void)closedir(directory);
    return count;
}

static bool flush(struct ccdtg_journal *journal, struct ccdtg_error *error) {
    return (journal->stream != NULL && fflush(journal->stream) == 0) ||
           CCDTG_FAIL(error, "%.900s: cannot write it: %s", journal->path, strerror(errno));
}

bool ccdtg_journal_open(struct ccdtg_journal *journal, const struct ccdtg_sweep *sweep,
                        struct ccdtg_error *error) {
    char points[CCDTG_OUTPUT_PATH_SIZE];
    char name[64];
    (void)snprintf(name, sizeof name, "%016" PRIx64 "-%" PRIu32 "-of-%" PRIu32 ".txt",
                   sweep->identity, sweep->shard, sweep->shards);
    journal->stream = NULL;
    if (!ccdtg_path_join(points, sweep->folder, FOLDER, error) ||
        !ccdtg_make_directories(points, error) ||
        !ccdtg_path_join(journal->path, points, name, error)) {
        return false;
    }
    journal->stream = fopen(journal->path, "a");
    if (journal->stream != NULL) {
        /* This also ends a line that an earlier run left torn. */
        (void)fputs("# ccdtg sweep journal, format 1\n", journal->stream);
    }
    return flush(journal, error);
}

bool ccdtg_journal_add(struct ccdtg_journal *journal, const struct ccdtg_sweep *sweep, size_t point,
                       struct ccdtg_error *error) {
    const struct ccdtg_point *const result = &sweep->points[point];
    char line[LINE_SIZE - HEX_DIGITS];
    (void)snprintf(line, sizeof line, " %zu %d %d %d %.17g %.17g %.17g %.17g %s\n", point,
                   result->passed, result->partial, result->idle_edge, result->figures.gain_error,
                   result->figures.black_codes, result->figures.noise_codes,
                   result->figures.odd_even_codes, result->failure);
    (void)fprintf(journal->stream, "%016" PRIx64 "%s", checksum(sweep, line), line);
    return flush(journal, error);
}

void ccdtg_journal_close(struct ccdtg_journal *journal) {
    if (journal->stream != NULL) {
        (void)fclose(journal->stream);
        journal->stream = NULL;
    }
}
