#include "base/nearest.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum { MAX_NAME = 64 };

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

static bool same(char a, char b) {
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Letters added, dropped, changed or swapped with a neighbour. */
static size_t edits_between(const char *a, size_t a_length, const char *b, size_t b_length) {
    size_t rows[3][MAX_NAME + 1] = {{0}};
    for (size_t i = 0; i <= a_length; i++) {
        size_t *const row = rows[i % 3];
        const size_t *const above = rows[(i + 2) % 3];
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                row[j] = i + j;
                continue;
            }
            row[j] =
                least(least(above[j], row[j - 1]) + 1, above[j - 1] + !same(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1])) {
                row[j] = least(row[j], rows[(i + 1) % 3][j - 2] + 1);
            }
        }
    }
    return rows[a_length % 3][b_length];
}

static void remember(struct ccdtg_nearest *nearest, const char *name) {
    const size_t used = strlen(nearest->all);
    const size_t room = sizeof nearest->all - used;
    if ((size_t)snprintf(nearest->all + used, room, "%s%s", used > 0 ? ", " : "", name) >= room) {
        nearest->too_many = true;
    }
}

void ccdtg_nearest_offer(struct ccdtg_nearest *nearest, const char *name) {
    remember(nearest, name);
    const char *const typed = nearest->typed;
    const size_t typed_length = strlen(typed);
    const size_t length = strlen(name);
    if (typed_length > MAX_NAME || length > MAX_NAME) {
        return;
    }
    const size_t edits = edits_between(typed, typed_length, name, length);
    const bool slip = edits * 3 <= (typed_length > length ? typed_length : length);
    /* Such as "rate" for "pixel_rate", or "exposure_time" for "exposure". */
    const bool part = least(typed_length, length) >= 4 &&
                      (strstr(name, typed) != NULL || strstr(typed, name) != NULL);
    const size_t distance = slip ? edits : MAX_NAME + edits;
    if ((slip || part) && (nearest->best[0] == '\0' || distance < nearest->distance)) {
        memcpy(nearest->best, name, length + 1);
        nearest->distance = distance;
    }
}

bool ccdtg_nearest_append(const struct ccdtg_nearest *nearest, struct ccdtg_error *error) {
    if (nearest->best[0] != '\0') {
        ccdtg_error_append(error, "; did you mean %s?", nearest->best);
        return true;
    }
    if (nearest->too_many || nearest->all[0] == '\0') {
        return false;
    }
    ccdtg_error_append(error, "; use one of %s", nearest->all);
    return true;
}
