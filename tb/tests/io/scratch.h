/* A folder of one test's own: `TestSuite(name, .init = scratch_create, .fini = scratch_remove)`. */
#ifndef CCDTG_TESTS_SCRATCH_H
#define CCDTG_TESTS_SCRATCH_H

#include <criterion/criterion.h>
#include <string.h>

void scratch_create(void);
void scratch_remove(void);

/* Each of these paths lasts for the next seven calls. */
const char *scratch_path(const char *name);
const char *scratch_write(const char *name, const void *bytes, size_t size);
const char *scratch_text(const char *name, const char *text);

/* The first 64 KiB of any file, with a zero after them, until the next call. `size` may be NULL. */
const char *scratch_read(const char *path, size_t *size);

/* How many files and folders it holds, hidden ones too. */
size_t scratch_count(void);

#define EXPECT_HOLDS(text, words)                                                                  \
    cr_expect(strstr((text), (words)) != NULL, "'%s' lacks '%s'", (text), (words))

#endif
