#include "base/path.h"

#include "base/output_file.h"

#include <string.h>
#include <sys/stat.h>

const char *ccdtg_path_name(const char *path) {
    const char *const slash = strrchr(path, '/');
    return slash != NULL ? slash + 1 : path;
}

bool ccdtg_is_file(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

bool ccdtg_same_file(const char *first, const char *second) {
    struct stat one;
    struct stat other;
    return stat(first, &one) == 0 && stat(second, &other) == 0 && one.st_dev == other.st_dev &&
           one.st_ino == other.st_ino;
}

static const char *folder_of(const char *path, char folder[CCDTG_OUTPUT_PATH_SIZE]) {
    (void)snprintf(folder, CCDTG_OUTPUT_PATH_SIZE, "%.*s.", (int)(ccdtg_path_name(path) - path),
                   path);
    return folder;
}

bool ccdtg_would_replace(const char *first, const char *second) {
    struct stat status;
    if (stat(first, &status) == 0) {
        return S_ISREG(status.st_mode) && ccdtg_same_file(first, second);
    }
    char one[CCDTG_OUTPUT_PATH_SIZE];
    char other[CCDTG_OUTPUT_PATH_SIZE];
    return strcmp(first, second) == 0 ||
           (strcmp(ccdtg_path_name(first), ccdtg_path_name(second)) == 0 &&
            ccdtg_same_file(folder_of(first, one), folder_of(second, other)));
}
