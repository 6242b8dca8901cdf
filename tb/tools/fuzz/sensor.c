/* A sensor file is read, described and planned. The reader's refusal must give its place. */
#include "fuzz.h"

#include "plan/verdict.h"
#include "scenario/sensor_file.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static struct ccdtg_scenario scenario;
    static struct ccdtg_plan plan;
    struct ccdtg_error warnings;
    struct ccdtg_error error = {""};
    char path[32];
    char text[96];
    FILE *const file = tmpfile();
    if (file == NULL || fwrite(data, 1, size, file) != size || fflush(file) != 0) {
        abort();
    }
    (void)snprintf(path, sizeof path, "/proc/self/fd/%d", fileno(file));
    (void)snprintf(text, sizeof text, "[afe]\npart = ad9826\n[sensor]\nfile = %s\n", path);
    if (ccdtg_sensor_read(path, &scenario.sensor, &warnings, &error)) {
        (void)ccdtg_plan_load(&(struct ccdtg_source){.path = "a.ini", .text = text}, &scenario,
                              &plan, &error);
    } else if (strncmp(error.text, path, strlen(path)) != 0) {
        abort();
    }
    (void)fclose(file);
    return 0;
}
