#include "cli/commands.h"
#include "cli/load.h"
#include "cli/plan_text.h"
#include "plan/export/image_file.h"
#include "plan/export/parameters_file.h"
#include "report/diagram/diagram.h"

int ccdtg_command_plan(int argc, char **argv) {
    struct ccdtg_strings sets = {0};
    const char *hex = NULL;
    const char *header = NULL;
    const char *svg = NULL;
    const char *verilog = NULL;
    const struct ccdtg_option options[] = {
        CCDTG_SET_OPTION(&sets),
        {"hex", "FILE", "Write the register image for the RTL's INIT_FILE", .value = &hex,
         .writes = true},
        {"header", "FILE.h", "Write the register image as C, for the driver", .value = &header,
         .writes = true},
        {"svg", "FILE", "Draw the timing of a pixel and of a line", .value = &svg, .writes = true},
        {"verilog", "FILE", "Write the family and the PLL settings for board.fpga",
         .value = &verilog, .writes = true},
    };
    const struct ccdtg_usage usage = {
        "FILE.ini",
        1,
        1,
        "Places every edge, and prints it with its margin, the line, the gains and the registers.",
        options,
        CCDTG_COUNT(options)};
    struct ccdtg_strings files;
    int status;
    if (!ccdtg_parse_arguments(&usage, argc, argv, &files, &status)) {
        return status;
    }
    const char *const file = files.items[0];
    struct ccdtg_scenario scenario;
    struct ccdtg_plan plan;
    struct ccdtg_error error;
    if (!ccdtg_load_plan(file, &sets, &scenario, &plan, &error) ||
        (verilog != NULL && !ccdtg_parameters_write(verilog, &scenario, &plan, &error)) ||
        (hex != NULL && !ccdtg_image_write_hex(hex, plan.image, plan.image_words, &error)) ||
        (svg != NULL && !ccdtg_timing_write_svg(svg, file, &scenario, &plan, &error)) ||
        (header != NULL &&
         !ccdtg_image_write_header(header, file, plan.image, plan.image_words, &error))) {
        return ccdtg_refuse("%s", error.text);
    }
    return ccdtg_print_plan(&scenario, &plan);
}
