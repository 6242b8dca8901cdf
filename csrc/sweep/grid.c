#include "sweep/grid.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { SETTING_SIZE = 96 + CCDTG_AXIS_TEXT + 2, VALUES_TRIED = 64 };

size_t ccdtg_grid_stride(const struct ccdtg_grid *grid, size_t axis) {
    size_t stride = 1;
    for (size_t i = axis + 1; i < grid->axis_count; i++) {
        stride *= grid->axes[i].count;
    }
    return stride;
}

static double number_at(const struct ccdtg_axis *axis, size_t index) {
    const double value = axis->from + (double)index * axis->step;
    return fabs(value) < 1e-9 * fabs(axis->step) ? 0.0 : value;
}

const char *ccdtg_axis_value(const struct ccdtg_axis *axis, size_t index,
                             char text[CCDTG_AXIS_TEXT]) {
    if (axis->list == NULL) {
        const double value = number_at(axis, index);
        (void)snprintf(text, CCDTG_AXIS_TEXT, "%.*g%s", value == floor(value) ? 17 : 12, value,
                       axis->unit);
        return text;
    }
    const char separator[] = {axis->separator, '\0'};
    const char *item = axis->list;
    for (; index > 0; index--) {
        item += strcspn(item, separator) + 1;
    }
    item += strspn(item, " ");
    size_t length = strcspn(item, separator);
    while (length > 0 && item[length - 1] == ' ') {
        length--;
    }
    (void)snprintf(text, CCDTG_AXIS_TEXT, "%.*s", (int)length, item);
    return text;
}

double ccdtg_axis_planned(const struct ccdtg_axis *axis) {
    if (axis->moves == CCDTG_AXIS_VALUE || axis->list != NULL) {
        return NAN;
    }
    const ccdtg_ps edge_ps =
        axis->moves == CCDTG_AXIS_START ? axis->pulse.start_ps : axis->pulse.end_ps;
    /* Of the edge's repeats, the one nearest to the middle of the range. */
    const double period = (double)axis->period_ps / 1e12 / axis->unit_size;
    const double middle = axis->from + axis->step * (double)(axis->count - 1) / 2.0;
    return middle + remainder((double)edge_ps / 1e12 / axis->unit_size - middle, period);
}

static bool move_pulse(const struct ccdtg_axis *axis, const char *value,
                       struct ccdtg_hand_pulse *pulse, struct ccdtg_error *error) {
    ccdtg_ps time_ps = 0;
    if (!ccdtg_time_parse(value, &time_ps, error)) {
        return false;
    }
    if (axis->moves == CCDTG_AXIS_PULSE) {
        pulse->start_ps += time_ps - pulse->end_ps;
    }
    *(axis->moves == CCDTG_AXIS_START ? &pulse->start_ps : &pulse->end_ps) = time_ps;
    return true;
}

static ccdtg_ps within_period(ccdtg_ps time_ps, ccdtg_ps period_ps) {
    return (time_ps % period_ps + period_ps) % period_ps;
}

/* Two axes may move the two ends of one pulse, and then give the same setting. */
static bool setting_of(const struct ccdtg_grid *grid, size_t point, size_t number,
                       char setting[SETTING_SIZE], struct ccdtg_error *error) {
    const struct ccdtg_axis *const axis = &grid->axes[number];
    char value[CCDTG_AXIS_TEXT];
    if (axis->moves == CCDTG_AXIS_VALUE) {
        (void)snprintf(setting, SETTING_SIZE, "%s=%s", axis->key,
                       ccdtg_axis_value(axis, ccdtg_grid_index(grid, point, number), value));
        return true;
    }
    struct ccdtg_hand_pulse pulse = axis->pulse;
    for (size_t i = 0; i < grid->axis_count; i++) {
        const struct ccdtg_axis *const mover = &grid->axes[i];
        if (strcasecmp(mover->key, axis->key) == 0 &&
            !move_pulse(mover, ccdtg_axis_value(mover, ccdtg_grid_index(grid, point, i), value),
                        &pulse, error)) {
            ccdtg_error_prefix(error, "--vary %s: ", mover->name);
            return false;
        }
    }
    (void)snprintf(setting, SETTING_SIZE, "%s=%" PRId64 " ps, %" PRId64 " ps", axis->key,
                   within_period(pulse.start_ps, axis->period_ps),
                   within_period(pulse.end_ps, axis->period_ps));
    return true;
}

struct visit {
    const struct ccdtg_grid *grid;
    bool warns;
};

static bool hold_pulses(void *context, struct ccdtg_scenario *scenario,
                        const struct ccdtg_settings *settings, struct ccdtg_error *error) {
    const struct visit *const visit = context;
    (void)settings;
    (void)error;
    for (unsigned lane = 0; lane < CCDTG_LANES; lane++) {
        if (!scenario->timing.pulses[lane].given) {
            scenario->timing.pulses[lane] = visit->grid->held[lane];
        }
    }
    return true;
}

static void warn(void *context, const struct ccdtg_setting *setting, const char *text) {
    const struct visit *const visit = context;
    bool varied = false;
    for (size_t i = 0; i < visit->grid->axis_count; i++) {
        varied |= strcasecmp(visit->grid->axes[i].key, setting->name) == 0;
    }
    struct ccdtg_error warning;
    ccdtg_error_set(&warning, "%s%s", varied ? "--vary" : "",
                    text + (varied ? strlen("--set") : 0));
    if (visit->warns && visit->grid->warn != NULL) {
        visit->grid->warn(NULL, setting, warning.text);
    }
}

/* With no `plan` it only reads. */
static bool load_point(struct visit visit, size_t point, struct ccdtg_scenario *scenario,
                       struct ccdtg_plan *plan, struct ccdtg_error *error) {
    const struct ccdtg_grid *const grid = visit.grid;
    char settings[CCDTG_MAX_AXES][SETTING_SIZE];
    const size_t count = grid->override_count + grid->axis_count;
    const char **const overrides = calloc(count, sizeof *overrides);
    bool ok = overrides != NULL || CCDTG_FAIL(error, "out of memory");
    for (size_t i = 0; ok && i < count; i++) {
        const size_t axis = i - grid->override_count;
        overrides[i] = i < grid->override_count ? grid->overrides[i] : settings[axis];
        ok = i < grid->override_count || setting_of(grid, point, axis, settings[axis], error);
    }
    const struct ccdtg_source source = {.path = grid->scenario,
                                        .overrides = overrides,
                                        .override_count = count,
                                        .accept = hold_pulses,
                                        .warn = warn,
                                        .context = &visit};
    ok = ok && (plan != NULL ? ccdtg_plan_load(&source, scenario, plan, error)
                             : ccdtg_scenario_load(&source, scenario, error));
    free(overrides);
    return ok;
}

bool ccdtg_grid_scenario(const struct ccdtg_grid *grid, size_t point,
                         struct ccdtg_scenario *scenario, struct ccdtg_plan *plan,
                         struct ccdtg_error *error) {
    return load_point((struct visit){grid, false}, point, scenario, plan, error);
}

/* The whole axis is written in the unit that suits its larger end. */
static void choose_unit(struct ccdtg_axis *axis, enum ccdtg_quantity quantity, double largest) {
    char text[CCDTG_QUANTITY_SIZE];
    char *unit = NULL;
    const double shown = strtod(ccdtg_quantity_format(largest, quantity, text), &unit);
    (void)snprintf(axis->unit, sizeof axis->unit, "%s", unit);
    axis->unit_size = pow(10.0, round(log10(largest / shown)));
}

static bool read_range(struct ccdtg_axis *axis, const char *range, enum ccdtg_quantity quantity,
                       struct ccdtg_error *error) {
    double numbers[3];
    for (size_t i = 0; i < 3; i++) {
        char field[CCDTG_AXIS_TEXT];
        const size_t length = strcspn(range, ":");
        if ((range[length] == ':') != (i < 2) || length == 0 || length >= sizeof field) {
            return CCDTG_FAIL(error, "a range is FROM:TO:STEP");
        }
        (void)snprintf(field, sizeof field, "%.*s", (int)length, range);
        if (!ccdtg_quantity_parse(field, quantity, &numbers[i], error)) {
            return false;
        }
        range += length + (i < 2);
    }
    if (numbers[2] == 0.0 || (numbers[2] < 0.0 && numbers[1] > numbers[0])) {
        return CCDTG_FAIL(error, "with that step FROM never comes to TO");
    }
    const double step = copysign(numbers[2], numbers[1] - numbers[0]);
    const double steps = floor((numbers[1] - numbers[0]) / step + 1e-6);
    if (!(steps < CCDTG_MAX_POINTS)) {
        return CCDTG_FAIL(error, "that is over 1,000,000 points; take a larger step");
    }
    const double largest = fmax(fabs(numbers[0]), fabs(numbers[1]));
    choose_unit(axis, quantity, largest > 0.0 ? largest : fabs(step));
    axis->from = numbers[0] / axis->unit_size;
    axis->step = step / axis->unit_size;
    axis->count = (size_t)steps + 1;
    axis->ordered = strcasecmp(axis->key, "run.seed") != 0;
    return true;
}

static bool read_list(struct ccdtg_axis *axis, const char *list, struct ccdtg_error *error) {
    axis->list = list;
    axis->separator = strchr(list, '|') != NULL ? '|' : ',';
    for (const char *item = list; item != NULL; axis->count++) {
        const size_t length = strcspn(item, (const char[]){axis->separator, '\0'});
        if (length == strspn(item, " ") || length >= CCDTG_AXIS_TEXT) {
            return CCDTG_FAIL(error, "each value in a list has 1 to 255 characters");
        }
        item = item[length] == '\0' ? NULL : item + length + 1;
    }
    return true;
}

/* These keys leave the plan of a pixel as it is, but for the pins that they name. */
static bool keeps_plan(const struct ccdtg_axis *axis) {
    static const char *const sections[] = {"timing.", "fault.", "run.", "scene."};
    for (size_t i = 0; i < CCDTG_COUNT(sections); i++) {
        if (strncasecmp(axis->key, sections[i], strlen(sections[i])) == 0) {
            return true;
        }
    }
    return false;
}

static struct ccdtg_hand_pulse pulse_of(const struct ccdtg_planned_pin *pin) {
    return (struct ccdtg_hand_pulse){true, pin->start.time_ps, pin->end.time_ps};
}

static bool find_pulse(struct ccdtg_axis *axis, const struct ccdtg_scenario *base,
                       const struct ccdtg_plan *plan, struct ccdtg_error *error) {
    const char *const pin = strchr(axis->key, '.') + 1;
    for (unsigned lane = 0; lane < CCDTG_LANES; lane++) {
        const char *const name = ccdtg_scenario_pin_name(base, lane);
        if (name != NULL && strcasecmp(name, pin) == 0 && plan->pins[lane].used) {
            axis->period_ps = plan->pins[lane].period_ps;
            axis->pulse = pulse_of(&plan->pins[lane]);
        }
    }
    return axis->period_ps > 0 ||
           CCDTG_FAIL(error,
                      "--vary %s: the plan has no pulse on that pin to move; place one with "
                      "--set %s=START,END",
                      axis->name, axis->key);
}

/* Takes the pulses as they stand without the sweep, if an axis moves one. */
static bool find_pulses(struct ccdtg_grid *grid, struct ccdtg_scenario *base,
                        struct ccdtg_error *error) {
    bool moves = false;
    bool holds = true;
    for (size_t i = 0; i < grid->axis_count; i++) {
        moves |= grid->axes[i].moves != CCDTG_AXIS_VALUE;
        holds &= keeps_plan(&grid->axes[i]);
    }
    if (!moves) {
        return true;
    }
    struct ccdtg_plan plan;
    const struct ccdtg_source source = {.path = grid->scenario,
                                        .overrides = grid->overrides,
                                        .override_count = grid->override_count};
    if (!ccdtg_plan_load(&source, base, &plan, error)) {
        return false;
    }
    for (unsigned lane = 0; holds && lane < CCDTG_LANES; lane++) {
        if (plan.pins[lane].used && plan.pins[lane].every_pixel) {
            grid->held[lane] = pulse_of(&plan.pins[lane]);
        }
    }
    for (size_t i = 0; i < grid->axis_count; i++) {
        if (grid->axes[i].moves != CCDTG_AXIS_VALUE &&
            !find_pulse(&grid->axes[i], base, &plan, error)) {
            return false;
        }
    }
    return true;
}

static bool ends_with(const char *text, const char *end) {
    return strlen(text) > strlen(end) && strcasecmp(text + strlen(text) - strlen(end), end) == 0;
}

static bool has_decibels(const char *text) {
    for (; *text != '\0'; text++) {
        if (strncasecmp(text, "db", 2) == 0) {
            return true;
        }
    }
    return false;
}

static bool read_axis(struct ccdtg_axis *axis, const char *vary, const struct ccdtg_scenario *base,
                      struct ccdtg_error *error) {
    size_t length = strcspn(vary, "=");
    if (vary[length] == '\0' || length >= sizeof axis->name) {
        return CCDTG_FAIL(error, "expected SECTION.KEY=FROM:TO:STEP or SECTION.KEY=A,B,C");
    }
    const char *const values = vary + length + 1;
    while (length > 0 && vary[length - 1] == ' ') {
        length--;
    }
    *axis = (struct ccdtg_axis){0};
    memcpy(axis->name, vary, length);
    memcpy(axis->key, vary, length);
    const bool timing = strncasecmp(vary, "timing.", strlen("timing.")) == 0;
    if (timing && strchr(axis->key, '.') != strrchr(axis->key, '.') &&
        (ends_with(axis->key, ".start") || ends_with(axis->key, ".end"))) {
        axis->moves = ends_with(axis->key, ".end") ? CCDTG_AXIS_END : CCDTG_AXIS_START;
        *strrchr(axis->key, '.') = '\0';
    }
    const bool range = strchr(values, ':') != NULL;
    enum ccdtg_quantity quantity = CCDTG_QUANTITY_WHOLE;
    size_t takes = 1;
    if ((range || timing) &&
        !ccdtg_scenario_key_quantity(base, axis->key, &quantity, &takes, error)) {
        return false;
    }
    const bool pulse = timing && takes == 2 && quantity == CCDTG_QUANTITY_TIME;
    if (pulse && axis->moves == CCDTG_AXIS_VALUE && strchr(values, '|') == NULL) {
        axis->moves = CCDTG_AXIS_PULSE;
    }
    if (!pulse && (axis->moves != CCDTG_AXIS_VALUE || (range && takes > 1))) {
        return CCDTG_FAIL(error, "%s is no pulse; list whole values with | between them",
                          axis->key);
    }
    if (quantity == CCDTG_QUANTITY_GAIN && has_decibels(values)) {
        quantity = CCDTG_QUANTITY_DECIBELS;
    }
    return range ? read_range(axis, values, quantity, error) : read_list(axis, values, error);
}

static bool is_new(const struct ccdtg_grid *grid, size_t number, struct ccdtg_error *error) {
    const struct ccdtg_axis *const axis = &grid->axes[number];
    for (const struct ccdtg_axis *other = grid->axes; other < axis; other++) {
        const bool two_ends = axis->moves != other->moves && axis->moves >= CCDTG_AXIS_START &&
                              other->moves >= CCDTG_AXIS_START;
        if (strcasecmp(axis->key, other->key) == 0 && !two_ends) {
            return CCDTG_FAIL(error, "%s is varied twice", axis->key);
        }
    }
    return true;
}

/* Each value of a short axis, and both ends of a long one, so that a slip or a key with
 * no effect shows before the run. */
static bool try_values(const struct ccdtg_grid *grid, struct ccdtg_scenario *scenario,
                       struct ccdtg_error *error) {
    for (size_t axis = 0; axis < grid->axis_count; axis++) {
        const size_t count = grid->axes[axis].count;
        for (size_t i = 0; i < count; i = i == VALUES_TRIED && i + 1 < count ? count - 1 : i + 1) {
            const size_t point = i * ccdtg_grid_stride(grid, axis);
            if (!ccdtg_grid_scenario(grid, point, scenario, NULL, error)) {
                if (strncmp(error->text, "--set ", strlen("--set ")) == 0) {
                    memmove(error->text, error->text + strlen("--set"),
                            sizeof error->text - strlen("--set"));
                    ccdtg_error_prefix(error, "--vary");
                }
                return false;
            }
            /* A point that the planner refuses only fails. */
            struct ccdtg_plan plan;
            (void)load_point((struct visit){grid, true}, point, scenario, &plan, error);
        }
    }
    return true;
}

bool ccdtg_grid_prepare(struct ccdtg_grid *grid, struct ccdtg_error *error) {
    if (grid->axis_count < 1 || grid->axis_count > CCDTG_MAX_AXES) {
        return CCDTG_FAIL(error, "give --vary SECTION.KEY=FROM:TO:STEP, 1 to %d times",
                          CCDTG_MAX_AXES);
    }
    struct ccdtg_scenario base;
    if (!ccdtg_scenario_read(grid->scenario, grid->overrides, grid->override_count, &base, error)) {
        return false;
    }
    grid->points = 1;
    for (size_t i = 0; i < grid->axis_count; i++) {
        if (!read_axis(&grid->axes[i], grid->varies[i], &base, error) || !is_new(grid, i, error)) {
            ccdtg_error_prefix(error, "--vary %.200s: ", grid->varies[i]);
            return false;
        }
        if (grid->axes[i].count > CCDTG_MAX_POINTS / grid->points) {
            return CCDTG_FAIL(error, "the sweep has over 1,000,000 points; take larger steps");
        }
        grid->points *= grid->axes[i].count;
    }
    return find_pulses(grid, &base, error) && try_values(grid, &base, error);
}
