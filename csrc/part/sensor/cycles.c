/* The cycles that move a row and a pixel: from [row] and [pixel], or else derived from the gates.
 */
#include "base/intern.h"
#include "base/text.h"
#include "base/units.h"
#include "part/sensor/text.h"
#include "part/sensor/trial.h"

#include <string.h>

#define MAX_STEP_PS CCDTG_PS_PER_S

/* A table of levels: for each column, the pins that are on. The first column is idle. */
struct table {
    uint32_t count;
    uint32_t on[CCDTG_MAX_CYCLE_STEPS];
    ccdtg_ps lasts_ps[CCDTG_MAX_CYCLE_STEPS];
    uint32_t pins;
    const struct ccdtg_sensor_entry *first; /* NULL for a table that is derived */
};

struct subject {
    const char *section;
    const char *gates_key;
    uint32_t needed;
    uint32_t allowed;
    const char *unit;
};

static bool read_levels(const struct ccdtg_sensor_text *text,
                        const struct ccdtg_sensor_entry *entry, uint32_t pin, struct table *table) {
    uint32_t count = 0;
    for (const char *at = entry->value; *at != '\0'; at++) {
        if (strchr(" \t,", *at) != NULL) {
            continue;
        }
        if (strchr("01lhLH", *at) == NULL || count == CCDTG_MAX_CYCLE_STEPS) {
            return CCDTG_REFUSE(text, entry,
                                "give up to %d levels, each 0 or 1, the idle level first",
                                CCDTG_MAX_CYCLE_STEPS);
        }
        const bool high = strchr("1hH", *at) != NULL;
        table->on[count++] |= high != ((text->spec->pins.on_low & pin) != 0) ? pin : 0;
    }
    if (table->first != NULL && count != table->count) {
        return CCDTG_REFUSE(text, entry,
                            "it has %u levels, and %s has %u; give as many for each pin", count,
                            table->first->key, table->count);
    }
    table->first = table->first != NULL ? table->first : entry;
    table->count = count;
    table->pins |= pin;
    return true;
}

static bool read_times(const struct ccdtg_sensor_text *text, struct table *table) {
    const struct ccdtg_sensor_entry *const entry = ccdtg_text_entry(text, "row.times");
    uint32_t count = 0;
    char word[CCDTG_WORD_SIZE];
    for (const char *at = entry != NULL ? entry->value : ""; ccdtg_next_word(&at, ",", word);
         count++) {
        ccdtg_ps time_ps = 0;
        struct ccdtg_error why;
        if (!ccdtg_time_parse(word, &time_ps, &why)) {
            return CCDTG_REFUSE(text, entry, "%s", why.text);
        }
        if (time_ps < 0 || time_ps > MAX_STEP_PS) {
            return CCDTG_REFUSE(text, entry, "give times from 0 to 1 s");
        }
        for (uint32_t i = count; i < table->count; i++) {
            table->lasts_ps[i] = time_ps;
        }
    }
    return entry == NULL || (table->first != NULL && (count == 1 || count == table->count)) ||
           CCDTG_REFUSE(text, entry,
                        "it has %u times for %u levels of each pin; give one time for all, or one "
                        "for each, with commas between them",
                        count, table->count);
}

static bool read_table(const struct ccdtg_sensor_text *text, const struct subject *subject,
                       struct table *table) {
    for (size_t i = 0; i < text->count; i++) {
        const struct ccdtg_sensor_entry *const entry = &text->entries[i];
        const char *const name = ccdtg_text_after(entry->key, subject->section);
        if (name == NULL || strcmp(entry->key, "row.times") == 0) {
            continue;
        }
        if (strcmp(name, "times") == 0) {
            return CCDTG_REFUSE(text, entry,
                                "the planner places a pixel's edges for the rate that is asked; "
                                "remove this key, and give their limits under [limits]");
        }
        const uint32_t pin = ccdtg_text_pin(text, entry, name);
        if (pin != 0 && (pin & subject->allowed) == 0) {
            return CCDTG_REFUSE(text, entry, "%s takes no part in moving a %s; remove this line",
                                name, subject->unit);
        }
        if (pin == 0 || !read_levels(text, entry, pin, table)) {
            return false;
        }
    }
    const uint32_t missing = subject->needed & ~table->pins;
    return table->first == NULL || missing == 0 ||
           CCDTG_REFUSE(text, table->first, "the table lacks %s; add a line with its levels",
                        text->spec->pins.names[ccdtg_lowest_lane(missing)]);
}

/* The pins that are on while these gates of a run collect. The last cell's gates go with the
 * phases that they stand in for. */
static uint32_t pins_on(const struct ccdtg_cell *const cells[3], uint32_t first, uint32_t count) {
    const uint32_t phases = cells[0]->count;
    uint32_t pins = 0;
    for (uint32_t i = first; i < first + count; i++) {
        pins |=
            cells[0]->gates[i % phases] | cells[1]->gates[i % phases] | cells[2]->gates[i % phases];
    }
    return pins;
}

static void add_column(struct table *table, uint32_t on) {
    table->on[table->count++] = on;
}

/* A well grows at its front and shrinks at its back in turn, and two phases change places. The
 * last cell's further gates open just before the packet comes, and close one after the other. */
static void derive(const struct ccdtg_cell *const cells[3], uint32_t first, uint32_t width,
                   struct table *table) {
    const uint32_t phases = cells[0]->count;
    const struct ccdtg_cell *const last = cells[2];
    const uint32_t further = ccdtg_cell_pins(last) & ~pins_on(cells, 0, phases);
    const uint32_t narrow = width + 1 < phases ? width : width - 1;
    add_column(table, pins_on(cells, first, width));
    for (uint32_t step = 0; step < (phases == 2 ? 2 : 2 * phases); step++) {
        const bool shrinks = phases == 2 || width > narrow;
        const bool delivers = shrinks && first % phases == phases - 1 && further != 0;
        if (delivers) {
            add_column(table, pins_on(cells, first, width) | further);
        }
        first += shrinks ? 1 : 0;
        width = phases == 2 ? 1 : shrinks ? width - 1 : width + 1;
        add_column(table, pins_on(cells, first, width) | (delivers ? further : 0));
        for (uint32_t i = phases; delivers && i < last->count; i++) {
            add_column(table, table->on[table->count - 1] & ~(last->gates[i] & further));
        }
    }
}

static struct ccdtg_cycle cycle_of(const struct table *table, uint32_t pins) {
    struct ccdtg_cycle cycle = {0};
    ccdtg_ps idle_ps = table->lasts_ps[0];
    for (uint32_t i = 1; i <= table->count; i++) {
        const uint32_t toggles = (table->on[i - 1] ^ table->on[i % table->count]) & pins;
        if (toggles != 0) {
            cycle.steps[cycle.count] = (struct ccdtg_cycle_step){toggles, .at = cycle.count};
            cycle.length = ++cycle.count;
        }
        if (i < table->count) {
            *(cycle.count > 0 ? &cycle.steps[cycle.count - 1].lasts_ps : &idle_ps) +=
                table->lasts_ps[i];
        }
    }
    if (cycle.count > 0) {
        ccdtg_ps *const last_ps = &cycle.steps[cycle.count - 1].lasts_ps;
        *last_ps = *last_ps > idle_ps ? *last_ps : idle_ps;
    }
    return cycle;
}

static bool refuse_cycle(const struct ccdtg_sensor_text *text, const struct subject *subject,
                         const struct table *table, const struct ccdtg_error *why) {
    if (table->first != NULL) {
        return CCDTG_REFUSE(text, table->first,
                            "the table does not move a %s on by one cell: %s; hold it against the "
                            "timing chart, and %s against the order of the gates",
                            subject->unit, why->text, subject->gates_key);
    }
    const struct ccdtg_sensor_entry *const last = ccdtg_text_entry(
        text, subject->section[0] == 'r' ? "charge.last_row" : "charge.last_element");
    return CCDTG_REFUSE(text, last != NULL ? last : ccdtg_text_entry(text, subject->gates_key),
                        "the usual cycle does not suit these gates: %s; check their order, or type "
                        "the datasheet's cycle under [%s]",
                        why->text, subject->unit);
}

/* A scenario that gave such toggles has always opened, so it gets a broken plan and no refusal. */
static bool try_toggles(const struct ccdtg_sensor_text *text) {
    struct ccdtg_sensor_spec *const spec = text->spec;
    struct ccdtg_error why;
    if (ccdtg_try_row_cycle(spec, &spec->row_cycle, &why)) {
        return true;
    }
    spec->row_cycle.latency = 0;
    ccdtg_error_prefix(&why, "sensor.v_toggles and sensor.v_idle move no row: ");
    ccdtg_error_append(&why, "; hold them against the timing chart");
    spec->flaw = ccdtg_intern_text(why.text);
    return spec->flaw != NULL || CCDTG_REFUSE(text, NULL, "no memory to read it");
}

static bool describe_row(const struct ccdtg_sensor_text *text) {
    struct ccdtg_sensor_spec *const spec = text->spec;
    const struct ccdtg_sensor_cells *const cells = &spec->cells;
    const uint32_t drain =
        spec->pins.transfer != 0 && spec->pins.columns != 0 ? spec->pins.drain : 0;
    const struct subject subject = {"row.", "charge.image", spec->pins.columns,
                                    spec->pins.columns | drain, "row"};
    struct table table = {0};
    struct ccdtg_error why;
    if (spec->row_cycle.count > 0) {
        return try_toggles(text);
    }
    if (!read_table(text, &subject, &table) || !read_times(text, &table)) {
        return false;
    }
    if (!ccdtg_sensor_has_rows(spec)) {
        return true;
    }
    if (table.first == NULL && cells->store.count != 0 &&
        cells->store.count != cells->image.count) {
        return CCDTG_REFUSE(text, ccdtg_text_entry(text, "charge.store"),
                            "it has another number of gates than charge.image; type the "
                            "datasheet's cycle under [row]");
    }
    if (table.first == NULL) {
        const struct ccdtg_cell *const runs[3] = {&cells->image, &cells->store, &cells->last_row};
        derive(runs, 0, (cells->image.count + 1) / 2, &table);
    }
    if ((table.on[0] & drain) != 0) {
        return CCDTG_REFUSE(text, table.first,
                            "the drain is on at idle; begin with its other level");
    }
    spec->pins.idle |= table.on[0];
    spec->row_cycle = cycle_of(&table, subject.allowed);
    return ccdtg_try_row_cycle(spec, &spec->row_cycle, &why) ||
           refuse_cycle(text, &subject, &table, &why);
}

/* A timed pin makes one pulse in its period, and the planner puts the reset before the packet. */
static bool check_pixel_table(const struct ccdtg_sensor_text *text, const struct table *table) {
    const struct ccdtg_sensor_spec *const spec = text->spec;
    const uint32_t resets = spec->pins.reset | spec->pins.clamp;
    uint32_t edges[CCDTG_LANE_V1] = {0};
    for (uint32_t i = 0, step = 0; i < table->count; i++) {
        const uint32_t after = table->on[(i + 1) % table->count];
        const uint32_t toggles = table->on[i] ^ after;
        if ((toggles & spec->pins.serial) != 0 && step++ == spec->pixel_cycle.delivers &&
            (after & resets) != 0) {
            return CCDTG_REFUSE(text, table->first,
                                "%s is on as the packet reaches the output, which loses it; end "
                                "its pulse sooner, or check charge.active_low",
                                spec->pins.names[ccdtg_lowest_lane(after & resets)]);
        }
        for (unsigned lane = 0; lane < CCDTG_COUNT(edges); lane++) {
            if ((toggles & CCDTG_BIT(lane)) != 0 && ++edges[lane] > 2) {
                return CCDTG_REFUSE(text, table->first,
                                    "%s pulses twice, and the core gives a pin one pulse in a "
                                    "pixel; type the table of one pixel",
                                    spec->pins.names[lane]);
            }
        }
    }
    return true;
}

static bool describe_pixel(const struct ccdtg_sensor_text *text) {
    struct ccdtg_sensor_spec *const spec = text->spec;
    const struct ccdtg_sensor_cells *const cells = &spec->cells;
    const struct ccdtg_sensor_pins *const pins = &spec->pins;
    const struct subject subject = {"pixel.", "charge.register", pins->serial,
                                    ccdtg_pixel_pins(pins), "pixel"};
    struct table table = {0};
    struct ccdtg_error why;
    if (!read_table(text, &subject, &table)) {
        return false;
    }
    if (table.first == NULL) {
        const struct ccdtg_cell *const runs[3] = {&cells->serial, &cells->serial,
                                                  &cells->last_element};
        uint32_t width = 0;
        for (uint32_t i = 0; i < cells->serial.count; i++) {
            width += (cells->serial.gates[i] & pins->fed) != 0 ? 1 : 0;
        }
        derive(runs, cells->first_fed, width, &table);
    }
    spec->pins.idle |= table.on[0] & pins->serial;
    spec->pixel_cycle = cycle_of(&table, pins->serial);
    return (ccdtg_try_pixel_cycle(spec, &spec->pixel_cycle, &why) ||
            refuse_cycle(text, &subject, &table, &why)) &&
           check_pixel_table(text, &table);
}

bool ccdtg_describe_cycles(const struct ccdtg_sensor_text *text) {
    return !ccdtg_sensor_has_reference(text->spec) || (describe_pixel(text) && describe_row(text));
}
