/* Finds a key by its name, among those that a scenario's part and sensor have. */
#include "base/nearest.h"
#include "base/text.h"
#include "scenario/keys.h"

#include <math.h>
#include <string.h>

enum { NAME_SIZE = 96, BUS_WIRE = CCDTG_LANES, SDO_WIRE, MAX_INSTANCES };

static const char capitals[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";

_Static_assert((int)MAX_INSTANCES >= (int)CCDTG_MAX_ASSUMPTIONS &&
                   (int)MAX_INSTANCES >= (int)CCDTG_MAX_REGISTERS,
               "a row has at most one key for each wire");
_Static_assert(offsetof(struct ccdtg_wiring, sdo) == SDO_WIRE * sizeof(struct ccdtg_wire) &&
                   offsetof(struct ccdtg_wiring, bus) == BUS_WIRE * sizeof(struct ccdtg_wire),
               "the bus and sdo follow the lanes");

static const char *wire_name(const struct ccdtg_scenario *scenario, unsigned wire) {
    const struct ccdtg_family *const family = scenario->afe.part->family;
    if (wire == SDO_WIRE) {
        return family->readable ? "sdo" : NULL;
    }
    return wire == BUS_WIRE ? family->bus_name : ccdtg_scenario_pin_name(scenario, wire);
}

/* Each of these turns a row into its key of that index, and gives what fills the placeholder. */
static const char *for_wire(const struct ccdtg_scenario *scenario, unsigned index,
                            struct ccdtg_key *key) {
    const ccdtg_ps limit_ps =
        index < CCDTG_LANES ? ccdtg_lane_max_delay_ps(index) : CCDTG_MAX_RETURN_DELAY_PS;
    const double limit_s = (double)limit_ps / (double)CCDTG_PS_PER_S;
    key->offset += index * sizeof(struct ccdtg_wire);
    key->min = fmax(key->min, -limit_s);
    key->max = fmin(key->max, limit_s);
    return wire_name(scenario, index);
}

static const char *for_assumption(const struct ccdtg_family *family, unsigned index,
                                  struct ccdtg_key *key) {
    if (index >= family->assumption_count) {
        return NULL;
    }
    const struct ccdtg_assumption *const assumption = &family->assumptions[index];
    const char *const last = strrchr(assumption->name, '_');
    key->offset += index * sizeof(double);
    key->takes = NULL;
    key->numeric = true;
    key->quantity = assumption->whole ? CCDTG_QUANTITY_WHOLE : CCDTG_QUANTITY_NUMBER;
    key->min = assumption->min;
    key->max = assumption->max;
    key->unit_in_name = last != NULL ? last + 1 : NULL;
    return assumption->name;
}

static const char *for_register(const struct ccdtg_family *family, unsigned index,
                                struct ccdtg_key *key, char address[NAME_SIZE]) {
    key->offset += index * sizeof(struct ccdtg_optional);
    key->max = (double)((1U << family->data_bits) - 1);
    (void)snprintf(address, NAME_SIZE, "%u", index);
    const bool exists = family->register_count > 0 && index < 1U << family->address_bits;
    return exists && index < CCDTG_MAX_REGISTERS ? address : NULL;
}

/* False if the scenario has no key of that index in the row. */
static bool instance_of(const struct ccdtg_scenario *scenario, const struct ccdtg_key *row,
                        unsigned index, struct ccdtg_key *key, char name[NAME_SIZE]) {
    char address[NAME_SIZE];
    const char *filling = NULL;
    *key = *row;
    switch (row->each) {
    case CCDTG_EACH_ONCE:
        filling = "";
        break;
    case CCDTG_EACH_PIN:
        key->offset += index * sizeof(struct ccdtg_hand_pulse);
        filling = index < CCDTG_LANES ? wire_name(scenario, index) : NULL;
        break;
    case CCDTG_EACH_WIRE:
        filling = for_wire(scenario, index, key);
        break;
    case CCDTG_EACH_ASSUMPTION:
        filling = for_assumption(scenario->afe.part->family, index, key);
        break;
    case CCDTG_EACH_REGISTER:
        filling = for_register(scenario->afe.part->family, index, key, address);
        break;
    }
    const size_t head = strcspn(row->name, capitals);
    return filling != NULL &&
           snprintf(name, NAME_SIZE, "%.*s%s%s", (int)head, row->name, filling,
                    row->name + head + strspn(row->name + head, capitals)) < NAME_SIZE;
}

/* Counts through a scenario's keys. Start with all zero. */
struct walk {
    const char *wanted; /* if set, rows that cannot have this name are passed over */
    size_t row;
    unsigned index;
    struct ccdtg_key key;
    char name[NAME_SIZE];
};

static bool next_key(const struct ccdtg_scenario *scenario, struct walk *walk) {
    for (const struct ccdtg_key *row; (row = ccdtg_key_at(walk->row)) != NULL;) {
        if (walk->wanted != NULL &&
            strncmp(row->name, walk->wanted,
                    row->each == CCDTG_EACH_ONCE ? NAME_SIZE : strcspn(row->name, capitals)) != 0) {
            walk->row++;
            continue;
        }
        const bool exists = instance_of(scenario, row, walk->index, &walk->key, walk->name);
        if (++walk->index == (row->each == CCDTG_EACH_ONCE ? 1 : MAX_INSTANCES)) {
            walk->row++;
            walk->index = 0;
        }
        if (exists) {
            return true;
        }
    }
    return false;
}

static bool same_section(const char *a, const char *b) {
    return strncmp(a, b, strcspn(a, ".") + 1) == 0;
}

static const char *key_part(const char *name) {
    return strchr(name, '.') + 1;
}

bool ccdtg_key_describes_converter(const struct ccdtg_family *family, const char *setting) {
    char name[NAME_SIZE];
    (void)snprintf(name, sizeof name, "%.*s", (int)strcspn(setting, "= "), setting);
    return family->register_count == 0 && same_section("afe.", name) &&
           ccdtg_text_has_word(family->keys, name);
}

bool ccdtg_key_check_section(const char *name, struct ccdtg_error *error) {
    char typed[NAME_SIZE];
    (void)snprintf(typed, sizeof typed, "%.*s", (int)strcspn(name, "."), name);
    struct ccdtg_nearest nearest = {.typed = typed};
    for (size_t i = 0; ccdtg_key_at(i) != NULL; i++) {
        const char *const known = ccdtg_key_at(i)->name;
        if (same_section(known, name)) {
            return true;
        }
        if (i == 0 || !same_section(known, ccdtg_key_at(i - 1)->name)) {
            char section[NAME_SIZE];
            (void)snprintf(section, sizeof section, "%.*s", (int)strcspn(known, "."), known);
            ccdtg_nearest_offer(&nearest, section);
        }
    }
    ccdtg_error_set(error, "unknown section [%s]", typed);
    (void)ccdtg_nearest_append(&nearest, error);
    return false;
}

static void append_pins(const struct ccdtg_scenario *scenario, const char *name,
                        struct ccdtg_error *error) {
    const char *const last = strrchr(name, '_');
    const bool about_a_pin = same_section("timing.", name) ||
                             (last != NULL && ccdtg_text_has_word("delay invert stuck", last + 1));
    if (about_a_pin && strstr(name, "assume") == NULL && !same_section("sensor.", name)) {
        ccdtg_error_append(error, " (the pins here are");
        for (unsigned wire = 0; wire < MAX_INSTANCES; wire++) {
            if (wire_name(scenario, wire) != NULL) {
                ccdtg_error_append(error, " %s", wire_name(scenario, wire));
            }
        }
        ccdtg_error_append(error, ")");
    }
}

/* Prefers the same key in another section, then a near one in this section, then in any. */
static void suggest(const struct ccdtg_scenario *scenario, const char *name,
                    struct ccdtg_error *error) {
    struct ccdtg_nearest here = {.typed = key_part(name)};
    struct ccdtg_nearest elsewhere = {.typed = key_part(name)};
    char full_name[NAME_SIZE] = "";
    for (struct walk walk = {0}; next_key(scenario, &walk);) {
        struct ccdtg_nearest *const nearest = same_section(name, walk.name) ? &here : &elsewhere;
        const size_t before = elsewhere.best[0] != '\0' ? elsewhere.distance : SIZE_MAX;
        ccdtg_nearest_offer(nearest, key_part(walk.name));
        if (elsewhere.best[0] != '\0' && elsewhere.distance < before) {
            memcpy(full_name, walk.name, sizeof full_name);
        }
    }
    if (same_section("registers.", name) && here.all[0] == '\0') {
        ccdtg_error_append(error, "; the %s has no registers", scenario->afe.part->name);
    } else if (same_section("registers.", name)) {
        ccdtg_error_append(error, "; use one of the addresses %s", here.all);
    } else if (full_name[0] != '\0' && (elsewhere.distance == 0 || here.best[0] == '\0')) {
        ccdtg_error_append(error, "; did you mean %s?", full_name);
    } else if (here.best[0] != '\0') {
        ccdtg_error_append(error, "; did you mean %.*s%s?", (int)(key_part(name) - name), name,
                           here.best);
    } else if (!ccdtg_nearest_append(&here, error)) {
        ccdtg_error_append(error, "; `ccdtg list keys` shows them all");
    }
}

bool ccdtg_key_find(const struct ccdtg_scenario *scenario, const char *name, struct ccdtg_key *key,
                    struct ccdtg_error *error) {
    for (struct walk walk = {.wanted = name}; next_key(scenario, &walk);) {
        if (strcmp(walk.name, name) == 0) {
            *key = walk.key;
            return true;
        }
    }
    if (!ccdtg_key_check_section(name, error)) {
        return false;
    }
    ccdtg_error_set(error, "unknown key %s", name);
    append_pins(scenario, name, error);
    suggest(scenario, name, error);
    return false;
}
