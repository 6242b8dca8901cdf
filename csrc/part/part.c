#include "part/part.h"

#include "base/error.h"

#include <strings.h>

static const struct ccdtg_family *const families[] = {
#define CCDTG_FAMILY(name) &ccdtg_##name##_family,
#include "part/families.def"
#undef CCDTG_FAMILY
};

const struct ccdtg_part *ccdtg_part_at(size_t index) {
    for (size_t i = 0; i < CCDTG_COUNT(families); i++) {
        if (index < families[i]->part_count) {
            return &families[i]->parts[index];
        }
        index -= families[i]->part_count;
    }
    return NULL;
}

const struct ccdtg_part *ccdtg_part_find(const char *name) {
    const struct ccdtg_part *part = ccdtg_part_at(0);
    for (size_t i = 1; part != NULL && strcasecmp(part->name, name) != 0; i++) {
        part = ccdtg_part_at(i);
    }
    return part;
}
