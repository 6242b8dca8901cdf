#include "base/results_list.h"

#include "base/digest.h"
#include "base/output_guard.h"
#include "base/path.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* Each line is a fingerprint in hexadecimal, a space, and a name. */
static const char list_name[] = ".ccdtg-results";

enum { BYTES_READ = 1 << 16, LINE_SIZE = 512 };

/* Of the size and the beginning, since a waveform may have gigabytes. 0 for a link or no file. */
static uint64_t fingerprint(const char *path) {
    struct stat status;
    FILE *const stream =
        lstat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rb") : NULL;
    if (stream == NULL) {
        return 0;
    }
    unsigned char bytes[BYTES_READ];
    const size_t count = fread(bytes, 1, sizeof bytes, stream);
    (void)fclose(stream);
    return ccdtg_digest_bytes(ccdtg_digest_number(CCDTG_DIGEST_START, (uint64_t)status.st_size),
                              bytes, count);
}

bool ccdtg_results_list_add(const char *folder, const struct ccdtg_output *output,
                            struct ccdtg_error *error) {
    char list[CCDTG_OUTPUT_PATH_SIZE];
    if (!ccdtg_path_join(list, folder, list_name, error)) {
        return false;
    }
    FILE *const stream = fopen(list, "a");
    if (stream != NULL) {
        (void)fprintf(stream, "%016" PRIx64 " %s\n", fingerprint(output->writing),
                      ccdtg_path_name(output->path));
    }
    return (stream != NULL && fclose(stream) == 0) ||
           CCDTG_FAIL(error, "%s: cannot write: %s; make room, or give another --out", list,
                      strerror(errno));
}

bool ccdtg_results_list_clear(const char *folder, struct ccdtg_error *error) {
    char list[CCDTG_OUTPUT_PATH_SIZE];
    if (!ccdtg_path_join(list, folder, list_name, error)) {
        return false;
    }
    FILE *const stream = fopen(list, "r");
    if (stream == NULL) {
        return errno == ENOENT || CCDTG_FAIL(error, "%s: cannot read it: %s; give another --out",
                                             list, strerror(errno));
    }
    bool ok = true;
    bool spared = false;
    for (char line[LINE_SIZE]; ok && fgets(line, sizeof line, stream) != NULL;) {
        char path[CCDTG_OUTPUT_PATH_SIZE];
        char *gap = NULL;
        line[strcspn(line, "\n")] = '\0';
        const uint64_t listed = strtoull(line, &gap, 16);
        if (listed != 0 && *gap == ' ' && strchr(gap, '/') == NULL &&
            ccdtg_path_join(path, folder, gap + 1, error) && fingerprint(path) == listed) {
            const bool input = !ccdtg_guard_may_write(path, error);
            spared = spared || input;
            ok = input || ccdtg_output_withdraw(path, error);
        }
    }
    (void)fclose(stream);
    return ok && (spared || ccdtg_output_withdraw(list, error));
}
