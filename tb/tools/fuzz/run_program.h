/* A program is read, and run briefly on the example's sensor. A refusal must give its place. */
#ifndef CCDTG_FUZZ_RUN_PROGRAM_H
#define CCDTG_FUZZ_RUN_PROGRAM_H

#include "fuzz.h"

#include "program/judge.h"
#include "scenario/sensor_file.h"

#include <stdlib.h>
#include <string.h>

static inline int run_program(const uint8_t *data, size_t size, const char *parameter) {
    static struct ccdtg_scenario scenario;
    static struct ccdtg_program_findings findings;
    struct ccdtg_error warnings;
    struct ccdtg_error error = {""};
    char path[32];
    FILE *const file = tmpfile();
    if (file == NULL || fwrite(data, 1, size, file) != size || fflush(file) != 0 ||
        (scenario.sensor.width == 0 && !ccdtg_sensor_read("tb/examples/programs/demo.sensor",
                                                          &scenario.sensor, &warnings, &error))) {
        abort();
    }
    (void)snprintf(path, sizeof path, "/proc/self/fd/%d", fileno(file));
    const struct ccdtg_program_host host = {.parameters = &parameter, .parameter_count = size % 2};
    struct ccdtg_controller_program *const program = ccdtg_program_read(path, &host, &error);
    if (program != NULL) {
        const struct ccdtg_program_request request = {&scenario, .max_steps = 100000,
                                                      .excerpts = true};
        (void)ccdtg_program_judge(program, &request, &findings, &error);
        ccdtg_program_findings_free(&findings);
    } else if (strstr(error.text, ": ") == NULL) {
        abort();
    }
    ccdtg_program_free(program);
    (void)fclose(file);
    return 0;
}

#endif
