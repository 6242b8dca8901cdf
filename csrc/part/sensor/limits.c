/* Limits between edges: those that keys in [sensor] give, and those in [limits]. */
#include "base/intern.h"
#include "base/text.h"
#include "base/units.h"
#include "part/sensor/text.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define MAX_LIMIT_PS (60 * CCDTG_PS_PER_S)
#define MAX_LIMIT_CLOCKS 1e6
#define EXAMPLE "write it as: v2 falls -> h1 falls >= 1 us"

enum { TEXT_SIZE = 160 };

static void add(struct ccdtg_sensor_spec *spec, ccdtg_edge_set from, ccdtg_edge_set to,
                ccdtg_ps min_ps, enum ccdtg_limit_kind kind) {
    if (from != 0 && to != 0) {
        spec->limits[spec->limit_count++] =
            (struct ccdtg_edge_limit){from, to, min_ps, CCDTG_NO_MAX, .kind = kind};
    }
}

static void add_width(struct ccdtg_sensor_spec *spec, uint32_t pin, bool on, ccdtg_ps min_ps,
                      enum ccdtg_limit_kind kind) {
    const ccdtg_edge_set edges[] = {ccdtg_edges_of(pin, 0), ccdtg_edges_of(0, pin)};
    add(spec, edges[on], edges[!on], min_ps, kind);
}

static void add_keys(struct ccdtg_sensor_spec *spec) {
    const struct ccdtg_sensor_pins *const pins = &spec->pins;
    add_width(spec, pins->reset, true, spec->reset_width_ps, CCDTG_LIMIT_RESET_WIDTH);
    if (spec->cp_hold_ps != 0) {
        add(spec, ccdtg_edges_of(0, pins->reset), ccdtg_edges_of(0, pins->clamp), 0,
            CCDTG_LIMIT_CP_START);
    }
    add_width(spec, pins->clamp, true, spec->reset_width_ps, CCDTG_LIMIT_RESET_WIDTH);
    add(spec, ccdtg_edges_of(pins->reset, 0), ccdtg_edges_of(pins->clamp, 0), spec->cp_hold_ps,
        CCDTG_LIMIT_CP_ORDER);
    for (uint32_t left = pins->serial; left != 0; left &= left - 1) {
        const uint32_t pin = left & -left;
        const bool idles_on = (pins->idle & pin) != 0;
        add_width(spec, pin, !idles_on, spec->clock_width_ps, CCDTG_LIMIT_CLOCK_WIDTH);
        add_width(spec, pin, idles_on, spec->clock_width_ps, CCDTG_LIMIT_CLOCK_WIDTH);
    }
    add_width(spec, pins->drain, true, spec->shutter_width_ps, CCDTG_LIMIT_SHUTTER_WIDTH);
    if (spec->v_hold_ps != 0) {
        add(spec, ccdtg_edges_of(pins->columns, pins->columns),
            ccdtg_edges_of(pins->serial, pins->serial), spec->v_hold_ps, CCDTG_LIMIT_V_HOLD);
    }
}

/* Reads such as "v2 falls", and gives it back as "v2's fall". */
static bool read_edge(const struct ccdtg_sensor_text *text, const struct ccdtg_sensor_entry *entry,
                      const char *at, ccdtg_edge_set *edges, char name[TEXT_SIZE]) {
    char pin[CCDTG_WORD_SIZE];
    char verb[CCDTG_WORD_SIZE];
    char more[CCDTG_WORD_SIZE];
    if (!ccdtg_next_word(&at, " \t", pin) || !ccdtg_next_word(&at, " \t", verb) ||
        ccdtg_next_word(&at, " \t", more) || !ccdtg_text_has_word("rises falls changes", verb)) {
        return CCDTG_REFUSE(text, entry,
                            "an edge is a pin, and then rises, falls or changes; " EXAMPLE);
    }
    const uint32_t lane = ccdtg_text_pin(text, entry, pin);
    const bool on_low = (text->spec->pins.on_low & lane) != 0;
    const uint32_t rises = verb[0] != 'f' ? lane : 0;
    const uint32_t falls = verb[0] != 'r' ? lane : 0;
    *edges = on_low ? ccdtg_edges_of(rises, falls) : ccdtg_edges_of(falls, rises);
    (void)snprintf(name, TEXT_SIZE, "%s's %s", pin,
                   verb[0] == 'r'   ? "rise"
                   : verb[0] == 'f' ? "fall"
                                    : "edge");
    return lane != 0 &&
           ((lane & (ccdtg_chip_pins(&text->spec->pins) | text->spec->pins.shutter)) != 0 ||
            CCDTG_REFUSE(text, entry, "%s does not go to the sensor; name one of its own pins",
                         pin));
}

/* Reads such as "1 us" or "6 clocks". */
static bool read_span(const struct ccdtg_sensor_text *text, const struct ccdtg_sensor_entry *entry,
                      char *value, int64_t *span, bool *in_clocks) {
    struct ccdtg_error why;
    char *const unit = strstr(value, "clock");
    double clocks = 0.0;
    *in_clocks = unit != NULL && unit[5 + strspn(unit + 5, "s \t")] == '\0';
    if (*in_clocks) {
        *unit = '\0';
    }
    if (!(*in_clocks ? ccdtg_quantity_parse(value, CCDTG_QUANTITY_WHOLE, &clocks, &why)
                     : ccdtg_time_parse(value, span, &why))) {
        return CCDTG_REFUSE(text, entry, "%s", why.text);
    }
    *span = *in_clocks ? (clocks <= MAX_LIMIT_CLOCKS ? (int64_t)fmax(clocks, -1.0) : -1) : *span;
    return (*span >= 0 && *span <= MAX_LIMIT_PS) ||
           CCDTG_REFUSE(text, entry,
                        "give 0 to 60 s, or up to a million clocks; for an edge that comes "
                        "earlier, swap the two edges");
}

/* Reads such as ">= 1 us, <= 5 us", from the back. */
static bool read_bounds(const struct ccdtg_sensor_text *text,
                        const struct ccdtg_sensor_entry *entry, char *bounds,
                        struct ccdtg_edge_limit *limit) {
    uint32_t seen = 0;
    for (size_t at = strlen(bounds); at-- > 0;) {
        if (bounds[at] == '<' || bounds[at] == '>') {
            const bool is_max = bounds[at] == '<';
            bool in_clocks = false;
            char *const value = bounds + at + 2;
            if (bounds[at + 1] != '=' || (seen & CCDTG_BIT(is_max)) != 0) {
                return CCDTG_REFUSE(text, entry, "give >= TIME, <= TIME or both; " EXAMPLE);
            }
            char *const comma = strrchr(value, ',');
            if (comma != NULL && comma[1 + strspn(comma + 1, " \t")] == '\0') {
                *comma = '\0';
            }
            if (!read_span(text, entry, value, is_max ? &limit->max : &limit->min, &in_clocks)) {
                return false;
            }
            seen |= CCDTG_BIT(is_max) | (in_clocks ? CCDTG_BIT(2) : 0);
            bounds[at] = '\0';
        }
    }
    limit->in_clocks = (seen & CCDTG_BIT(2)) != 0;
    if (limit->in_clocks && limit->max != CCDTG_NO_MAX) {
        return CCDTG_REFUSE(text, entry,
                            "a limit in clocks has only a minimum; give times instead");
    }
    return limit->min <= limit->max ||
           CCDTG_REFUSE(text, entry, "its minimum is above its maximum; swap them");
}

static const struct ccdtg_rule *make_rule(const struct ccdtg_edge_limit *limit, const char *name,
                                          const char *from, const char *to) {
    struct ccdtg_error words[4];
    ccdtg_error_set(&words[0], "sensor.%s", name);
    ccdtg_error_set(&words[1], "the time from %s to %s", from, to);
    const bool is_period = strcmp(from, to) == 0;
    for (size_t over = 0; over < 2; over++) {
        ccdtg_error_set(&words[2 + over], "move %s%s %s", is_period ? "the next of " : "", to,
                        over != 0 ? "earlier" : "later");
        if (!is_period) {
            ccdtg_error_append(&words[2 + over], ", or %s %s", from,
                               over != 0 ? "later" : "earlier");
        }
    }
    struct ccdtg_rule rule;
    memset(&rule, 0, sizeof rule);
    rule.name = ccdtg_intern_text(words[0].text);
    rule.what = ccdtg_intern_text(words[1].text);
    rule.cure = ccdtg_intern_text(words[2].text);
    rule.cure_over = ccdtg_intern_text(words[3].text);
    rule.min = limit->in_clocks ? 0 : limit->min;
    rule.max = limit->max;
    rule.pins = ccdtg_limit_pins(limit);
    const bool whole =
        rule.name != NULL && rule.what != NULL && rule.cure != NULL && rule.cure_over != NULL;
    return whole ? ccdtg_intern(&rule, sizeof rule) : NULL;
}

static bool read_limit(const struct ccdtg_sensor_text *text, const struct ccdtg_sensor_entry *entry,
                       struct ccdtg_edge_limit *limit) {
    char line[TEXT_SIZE];
    char from[TEXT_SIZE];
    char to[TEXT_SIZE];
    const char *const name = ccdtg_text_after(entry->key, "limits.");
    char *const arrow =
        snprintf(line, sizeof line, "%s", entry->value) < TEXT_SIZE ? strstr(line, "->") : NULL;
    char *const bounds = arrow != NULL ? strpbrk(arrow + 2, "<>") : NULL;
    if (name[0] != 't' || name[strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789_")] != '\0' ||
        strcmp(name, "transfer_loss") == 0) {
        return CCDTG_REFUSE(text, entry,
                            "a limit's name begins with t, as in datasheets, and has only letters, "
                            "digits and _; rename it, such as t_hd");
    }
    if (bounds == NULL) {
        return CCDTG_REFUSE(text, entry, "a limit has two edges and a time; " EXAMPLE);
    }
    *limit = (struct ccdtg_edge_limit){.max = CCDTG_NO_MAX, .kind = CCDTG_LIMIT_OF_FILE};
    *arrow = '\0';
    if (!read_bounds(text, entry, bounds, limit) ||
        !read_edge(text, entry, line, &limit->from, from) ||
        !read_edge(text, entry, arrow + 2, &limit->to, to)) {
        return false;
    }
    limit->rule = make_rule(limit, name, from, to);
    return limit->rule != NULL || CCDTG_REFUSE(text, entry, "no memory to read it");
}

bool ccdtg_describe_limits(const struct ccdtg_sensor_text *text) {
    struct ccdtg_sensor_spec *const spec = text->spec;
    add_keys(spec);
    for (size_t i = 0, count = 0; i < text->count; i++) {
        const struct ccdtg_sensor_entry *const entry = &text->entries[i];
        if (ccdtg_text_after(entry->key, "limits.") == NULL) {
            continue;
        }
        if (++count > CCDTG_MAX_FILE_LIMITS) {
            return CCDTG_REFUSE(text, entry, "a file may have %d limits; leave out the loosest",
                                CCDTG_MAX_FILE_LIMITS);
        }
        if (!read_limit(text, entry, &spec->limits[spec->limit_count++])) {
            return false;
        }
    }
    return true;
}

ccdtg_ps ccdtg_sensor_gap_ps(const struct ccdtg_sensor_spec *spec, ccdtg_edge_set from,
                             ccdtg_edge_set to, double element_ps) {
    ccdtg_ps gap_ps = 0;
    for (uint32_t i = 0; i < spec->limit_count; i++) {
        const struct ccdtg_edge_limit *const limit = &spec->limits[i];
        const ccdtg_ps min_ps = ccdtg_limit_min_ps(limit, element_ps);
        if ((limit->from & from) != 0 && (limit->to & to) != 0 && min_ps > gap_ps) {
            gap_ps = min_ps;
        }
    }
    return gap_ps;
}
