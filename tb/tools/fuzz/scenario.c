/* The scenario reader. What follows a byte of 1 is an override. A refusal must give its place. */
#include "fuzz.h"

#include "base/text_file.h"
#include "scenario/reader.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static struct ccdtg_scenario scenario;
    struct ccdtg_error error = {""};
    const uint8_t *const mark = memchr(data, 1, size);
    const size_t file_size = mark != NULL ? (size_t)(mark - data) : size;
    char *const override =
        mark != NULL ? strndup((const char *)mark + 1, size - file_size - 1) : NULL;
    char *const text = ccdtg_text_decode(data, file_size, "a.ini", &error);
    const bool whole =
        text != NULL && ccdtg_scenario_parse(text, "a.ini", (const char *[]){override},
                                             override != NULL, &scenario, &error);
    if (!whole && strncmp(error.text, "a.ini:", 6) != 0 && strncmp(error.text, "--set ", 6) != 0) {
        abort();
    }
    free(text);
    free(override);
    return 0;
}
