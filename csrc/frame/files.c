#include "frame/files.h"

#include "base/digest.h"
#include "base/output_file.h"
#include "base/path.h"
#include "frame/fits.h"
#include "frame/layout.h"
#include "frame/preview.h"
#include "picture/file.h"
#include "report/html/page.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char preview_name[] = "preview.png";
static const char frame_prefix[] = "frame_";

enum { NAME_SIZE = 32, FITS = 0 /* in place of a number of planes */ };

static const char *frame_name(char name[NAME_SIZE], uint32_t index, uint32_t planes) {
    (void)snprintf(name, NAME_SIZE, "%s%03" PRIu32 ".%s", frame_prefix, index,
                   planes == FITS ? "fits"
                   : planes == 1  ? "pgm"
                                  : "ppm");
    return name;
}

/* If this run goes no further, an earlier one's verdict must not stand beside other frames. */
static bool replace_frame(const char *folder, const char *path, const struct ccdtg_picture *picture,
                          struct ccdtg_error *error) {
    char report[CCDTG_OUTPUT_PATH_SIZE];
    char page[CCDTG_OUTPUT_PATH_SIZE];
    if (!ccdtg_path_join(report, folder, "report.json", error) ||
        !ccdtg_path_join(page, folder, CCDTG_PAGE_NAME, error)) {
        return false;
    }
    const bool judged = ccdtg_is_file(report);
    const uint64_t before =
        judged && ccdtg_is_file(path) ? ccdtg_digest_file(CCDTG_DIGEST_START, path) : 0;
    if (!ccdtg_picture_write_pnm(path, picture, error)) {
        return false;
    }
    if (judged && (before == 0 || ccdtg_digest_file(CCDTG_DIGEST_START, path) != before)) {
        ccdtg_output_withdraw(report);
        ccdtg_output_withdraw(page);
    }
    return true;
}

bool ccdtg_frame_files_write(const char *folder, uint32_t index,
                             const struct ccdtg_sensor_spec *sensor, const struct ccdtg_plan *plan,
                             const struct ccdtg_picture *picture, struct ccdtg_error *error) {
    char name[NAME_SIZE];
    char path[CCDTG_OUTPUT_PATH_SIZE];
    if (!ccdtg_path_join(path, folder, frame_name(name, index, picture->channels), error) ||
        !replace_frame(folder, path, picture, error)) {
        return false;
    }
    if (!ccdtg_path_join(path, folder, frame_name(name, index, FITS), error)) {
        return false;
    }
    ccdtg_output_withdraw(path);
    if (index > 0) {
        return true;
    }
    struct ccdtg_picture preview;
    if (!ccdtg_path_join(path, folder, preview_name, error) ||
        !ccdtg_preview_create(sensor, plan, picture, &preview, error)) {
        return false;
    }
    const bool ok = ccdtg_picture_write_png(path, &preview, error);
    ccdtg_picture_free(&preview);
    return ok;
}

bool ccdtg_frame_files_add_fits(const char *folder, uint32_t index,
                                const struct ccdtg_scenario *scenario,
                                const struct ccdtg_plan *plan, const struct ccdtg_picture *picture,
                                bool simulated, struct ccdtg_error *error) {
    char name[NAME_SIZE];
    char path[CCDTG_OUTPUT_PATH_SIZE];
    return ccdtg_path_join(path, folder, frame_name(name, index, FITS), error) &&
           ccdtg_fits_write(path, scenario, plan, picture, simulated, error);
}

/* Only a name that a run could have written counts. */
static bool is_stale(const char *name, uint32_t frames, uint32_t planes) {
    if (strncmp(name, frame_prefix, strlen(frame_prefix)) != 0) {
        return frames == 0 && strcmp(name, preview_name) == 0;
    }
    char ours[NAME_SIZE];
    const uint32_t index = (uint32_t)strtoul(name + strlen(frame_prefix), NULL, 10);
    if (strcmp(name, frame_name(ours, index, planes)) == 0 ||
        strcmp(name, frame_name(ours, index, FITS)) == 0) {
        return index >= frames;
    }
    return strcmp(name, frame_name(ours, index, planes == 1 ? 3 : 1)) == 0;
}

bool ccdtg_frame_files_prune(const char *folder, uint32_t frames, const struct ccdtg_plan *plan,
                             struct ccdtg_error *error) {
    DIR *const listing = opendir(folder);
    if (listing == NULL) {
        return CCDTG_FAIL(error, "%s: cannot list the folder: %s", folder, strerror(errno));
    }
    bool ok = true;
    for (const struct dirent *entry; ok && (entry = readdir(listing)) != NULL;) {
        if (is_stale(entry->d_name, frames, ccdtg_frame_planes(&plan->frame)) &&
            unlinkat(dirfd(listing), entry->d_name, 0) != 0) {
            ok = CCDTG_FAIL(error, "%s/%s: cannot remove this picture of an earlier run: %s",
                            folder, entry->d_name, strerror(errno));
        }
    }
    (void)closedir(listing);
    return ok;
}

bool ccdtg_frame_files_endanger(const char *folder, const char *path) {
    char *const real = realpath(path, NULL);
    if (real == NULL) {
        return false;
    }
    const char *const name = ccdtg_path_name(real);
    char ours[CCDTG_OUTPUT_PATH_SIZE];
    struct ccdtg_error too_long;
    const bool endangered = is_stale(name, 0, 1) &&
                            ccdtg_path_join(ours, folder, name, &too_long) &&
                            ccdtg_would_replace(real, ours);
    free(real);
    return endangered;
}
