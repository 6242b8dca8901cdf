/* An error for a person to read: the place, the cause and the cure. Nothing here prints. */
#ifndef CCDTG_BASE_ERROR_H
#define CCDTG_BASE_ERROR_H

#include <stdbool.h>

#define CCDTG_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define CCDTG_PRINTF(format_at, first_at) __attribute__((format(printf, format_at, first_at)))
/* Keeps a function out of its callers, so that their usual path need not save its registers. */
#define CCDTG_APART __attribute__((noinline))
/* Gives each caller its own copy, from which what its constant arguments rule out is dropped. */
#define CCDTG_INLINE inline __attribute__((always_inline))
/* Seldom called in a sound run, so its callers pay for the call only when they make it. */
#define CCDTG_RARE __attribute__((cold))

struct ccdtg_error {
    char text[1024];
};

void ccdtg_error_set(struct ccdtg_error *error, const char *format, ...) CCDTG_PRINTF(2, 3);
void ccdtg_error_append(struct ccdtg_error *error, const char *format, ...) CCDTG_PRINTF(2, 3);
void ccdtg_error_prefix(struct ccdtg_error *error, const char *format, ...) CCDTG_PRINTF(2, 3);

/* Sets the text and yields false: `return CCDTG_FAIL(error, "...")`. */
#define CCDTG_FAIL(error, ...) (ccdtg_error_set((error), __VA_ARGS__), false)

#endif
