#include "io/scratch.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>

static char folder[] = "/tmp/ccdtg-test-XXXXXX";
static size_t entries;

void scratch_create(void) {
    cr_assert_not_null(mkdtemp(folder));
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk) {
    (void)status, (void)type, (void)walk;
    return remove(path);
}

void scratch_remove(void) {
    (void)nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

static int count_entry(const char *path, const struct stat *status, int type, struct FTW *walk) {
    (void)path, (void)status, (void)type;
    entries += walk->level > 0;
    return 0;
}

size_t scratch_count(void) {
    entries = 0;
    cr_assert_eq(nftw(folder, count_entry, 8, FTW_PHYS), 0);
    return entries;
}

const char *scratch_path(const char *name) {
    static char paths[8][512];
    static size_t calls;
    char *const path = paths[calls++ % 8];
    (void)snprintf(path, sizeof paths[0], "%s/%s", folder, name);
    return path;
}

const char *scratch_write(const char *name, const void *bytes, size_t size) {
    const char *const path = scratch_path(name);
    FILE *const stream = fopen(path, "wb");
    cr_assert_not_null(stream);
    cr_assert_eq(fwrite(bytes, 1, size, stream), size);
    cr_assert_eq(fclose(stream), 0);
    return path;
}

const char *scratch_text(const char *name, const char *text) {
    return scratch_write(name, text, strlen(text));
}

const char *scratch_read(const char *path, size_t *size) {
    static char bytes[65537];
    FILE *const stream = fopen(path, "rb");
    cr_assert_not_null(stream, "cannot open %s", path);
    const size_t count = fread(bytes, 1, sizeof bytes - 1, stream);
    (void)fclose(stream);
    bytes[count] = '\0';
    if (size != NULL) {
        *size = count;
    }
    return bytes;
}
