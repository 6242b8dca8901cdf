#include "io/same_file.h"

#include "io/output_file.h"

#include <string.h>
#include <sys/stat.h>

static bool same_node(const struct stat *first, const struct stat *second) {
    return first->st_dev == second->st_dev && first->st_ino == second->st_ino;
}

/* The path's last name, or NULL if its folder does not exist. */
static const char *find_folder(const char *path, struct stat *folder) {
    const char *const slash = strrchr(path, '/');
    const char *const name = slash != NULL ? slash + 1 : path;
    char text[CCDTG_OUTPUT_PATH_SIZE];
    (void)snprintf(text, sizeof text, "%.*s.", (int)(name - path), path);
    return stat(text, folder) == 0 ? name : NULL;
}

bool ccdtg_same_file(const char *first, const char *second) {
    struct stat one;
    struct stat other;
    if (stat(first, &one) == 0) {
        return S_ISREG(one.st_mode) && stat(second, &other) == 0 && same_node(&one, &other);
    }
    const char *const first_name = find_folder(first, &one);
    const char *const second_name = find_folder(second, &other);
    if (first_name == NULL || second_name == NULL) {
        return strcmp(first, second) == 0;
    }
    return same_node(&one, &other) && strcmp(first_name, second_name) == 0;
}
