#include "base/intern.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

struct copy {
    struct copy *next;
    size_t size;
    max_align_t bytes[];
};

static struct copy *_Atomic copies;

const void *ccdtg_intern(const void *bytes, size_t size) {
    struct copy *first = atomic_load(&copies);
    for (const struct copy *copy = first; copy != NULL; copy = copy->next) {
        if (copy->size == size && memcmp(copy->bytes, bytes, size) == 0) {
            return copy->bytes;
        }
    }
    struct copy *const copy = malloc(sizeof *copy + size);
    if (copy == NULL) {
        return NULL;
    }
    copy->size = size;
    memcpy(copy->bytes, bytes, size);
    do {
        copy->next = first;
    } while (!atomic_compare_exchange_weak(&copies, &first, copy));
    return copy->bytes;
}

const char *ccdtg_intern_text(const char *text) {
    return ccdtg_intern(text, strlen(text) + 1);
}
