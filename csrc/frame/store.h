/* The one stage between captured frames and their files: it averages them, and corrects the
 * shading. */
#ifndef CCDTG_FRAME_STORE_H
#define CCDTG_FRAME_STORE_H

#include "frame/files.h"
#include "frame/shading.h"

/* Fill in `files`, and leave the rest zero. */
struct ccdtg_frame_store {
    struct ccdtg_frame_files files;
    uint32_t captured;
    bool processed; /* the stored frames are not the captured ones */
    uint32_t *sums; /* of the frames of an average before its last */
};

/* Refuses what could not be stored, before anything is captured. */
bool ccdtg_frame_store_check(const struct ccdtg_frame_store *store, struct ccdtg_error *error);

/* Whether the next captured frame is the first of a stored one. */
static inline bool ccdtg_frame_store_is_between(const struct ccdtg_frame_store *store) {
    return store->captured % ccdtg_scenario_average(store->files.scenario) == 0;
}

/* Takes a captured frame, and stores one after each readout.average of them. A shading that was
 * taken for this run is written with the first. */
bool ccdtg_frame_store_add(struct ccdtg_frame_store *store, const struct ccdtg_plan *plan,
                           const struct ccdtg_picture *picture, const struct ccdtg_shading *shading,
                           struct ccdtg_error *error);

void ccdtg_frame_store_free(struct ccdtg_frame_store *store);

#endif
