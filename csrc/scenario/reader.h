/* Reads a scenario. docs/scenario.md has the syntax, the keys and the limits. */
#ifndef CCDTG_SCENARIO_READER_H
#define CCDTG_SCENARIO_READER_H

#include "base/units.h"
#include "scenario/scenario.h"
#include "scenario/settings.h"

/* `text` has the place, the key and the reason. */
typedef void ccdtg_warn(void *context, const struct ccdtg_setting *setting, const char *text);

struct ccdtg_source {
    const char *path;
    const char *text; /* UTF-8 that stands for the file's, or NULL */
    /* Each is "SECTION.KEY=VALUE". It replaces the file's value, and a later one replaces an
     * earlier one. An image is relative to the file, or here to the working directory. */
    const char *const *overrides;
    size_t override_count;
    bool other_images; /* register images other than its own will drive this circuit */

    /* Both may be NULL. `accept` is the caller's own test, and may fail with CCDTG_NO_EFFECT(). */
    bool (*accept)(void *context, struct ccdtg_scenario *scenario,
                   const struct ccdtg_settings *settings, struct ccdtg_error *error);
    ccdtg_warn *warn;
    void *context;
};

/* A key that can do nothing is left out, with a warning. Errors and warnings begin with
 * "FILE:LINE: " or "--set SECTION.KEY=VALUE: ". Safe to call from threads. */
bool ccdtg_scenario_load(const struct ccdtg_source *source, struct ccdtg_scenario *scenario,
                         struct ccdtg_error *error);

/* The same with no test and no warnings. A command calls ccdtg_plan_load() instead. */
bool ccdtg_scenario_read(const char *path, const char *const *overrides, size_t override_count,
                         struct ccdtg_scenario *scenario, struct ccdtg_error *error);

/* The same for UTF-8 text in memory. `name` stands for the file's path. */
bool ccdtg_scenario_parse(const char *text, const char *name, const char *const *overrides,
                          size_t override_count, struct ccdtg_scenario *scenario,
                          struct ccdtg_error *error);

/* Gives the data bus its board's delay, unless a key sets one. For an `accept` that changes boards.
 */
void ccdtg_scenario_allow_for_pads(struct ccdtg_scenario *scenario,
                                   const struct ccdtg_settings *settings);

/* Prefixes a later error, such as the planner's, with its place: where the first "section.key" in
 * the text was set, and otherwise the file. Pass what ccdtg_scenario_read() was given. */
void ccdtg_scenario_locate(const char *path, const char *const *overrides, size_t override_count,
                           struct ccdtg_error *error);

/* The quantity that "SECTION.KEY" takes in this scenario, for stepping through its values. Fails,
 * with a suggestion, if there is no such key, and if the key takes a word or a path. `values` gets
 * the minimum number of values that the key needs: 2 for timing.shp. */
bool ccdtg_scenario_key_quantity(const struct ccdtg_scenario *scenario, const char *name,
                                 enum ccdtg_quantity *quantity, size_t *values,
                                 struct ccdtg_error *error);

#endif
