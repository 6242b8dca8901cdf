#include "model/afe/afe.h"

const struct ccdtg_afe_model *ccdtg_afe_model_of(const struct ccdtg_part *part) {
#define CCDTG_FAMILY(name)                                                                         \
    if (part->family == &ccdtg_##name##_family) {                                                  \
        return &ccdtg_##name##_model;                                                              \
    }
#include "part/families.def"
#undef CCDTG_FAMILY
    return NULL;
}
