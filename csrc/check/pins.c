#include "check/pins.h"

#include "base/nearest.h"
#include "check/affixes.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { WHOLE = -1, ANY_WIDTH = 0, NAME_SIZE = 1024, ALIASES = 64, PINS_SCOPE = 64, CHIP_NAMED = 2 };

/* A signal, or one bit of a bus, by a name or the end of a dotted path. */
struct wanted {
    const char *name;
    bool analog;
    int bit;           /* or WHOLE */
    unsigned bus_bits; /* or ANY_WIDTH, and then `bit` is the index as declared */
};

/* n for "STEMn", "STEM_n", "STEM[n]" or "STEM(n)", given what follows the stem; else WHOLE. */
static int bit_in(const char *tail) {
    const char *const close = tail[0] == '[' ? "]" : tail[0] == '(' ? ")" : "";
    tail += close[0] != '\0' || tail[0] == '_';
    const size_t digits = strspn(tail, "0123456789");
    const bool numbered = digits >= 1 && digits <= 7 && strcmp(tail + digits, close) == 0;
    return numbered ? (int)strtol(tail, NULL, 10) : WHOLE;
}

static int bus_bit_named(const struct ccdtg_pinout *pinout, const char *name) {
    const struct ccdtg_family *const family = pinout->family;
    if (family == NULL) {
        return WHOLE;
    }
    const size_t stem = strlen(family->bus_name);
    const int bit = strncasecmp(name, family->bus_name, stem) == 0 ? bit_in(name + stem) : WHOLE;
    return bit < family->bus_bits ? bit : WHOLE;
}

int ccdtg_port_bus_bit(const struct ccdtg_pinout *pinout, unsigned port) {
    const char *const name = ccdtg_port_name(pinout, port);
    return name == NULL ? WHOLE : bus_bit_named(pinout, name);
}

/* What follows the name in the signal's path, or NULL if the path does not have it at its end. */
static const char *after_name(const struct ccdtg_trace_signal *signal, const char *name) {
    const char *const last_dot = strrchr(name, '.');
    const size_t scopes = last_dot == NULL ? 0 : (size_t)(last_dot + 1 - name);
    if (scopes > signal->name_at) {
        return NULL;
    }
    const char *const start = signal->path + signal->name_at - scopes;
    const bool whole_scope = start == signal->path || start[-1] == '.';
    return whole_scope && strncasecmp(start, name, strlen(name)) == 0 ? start + strlen(name) : NULL;
}

/* Whether a wire such as clk[0] belongs to a split bus of more than this many bits. */
static bool is_of_wider_bus(const struct ccdtg_trace_facts *trace, size_t index, unsigned bits) {
    const struct ccdtg_trace_signal *const signal = &trace->signals[index];
    for (size_t i = index > bits ? index - bits : 0; i <= index + bits && i < trace->signal_count;
         i++) {
        const struct ccdtg_trace_signal *const other = &trace->signals[i];
        if (other->ranged && other->left >= (int32_t)bits &&
            strcmp(other->path, signal->path) == 0) {
            return true;
        }
    }
    return false;
}

static bool gives_bit(const struct ccdtg_trace_facts *trace, size_t index,
                      const struct wanted *wanted, uint32_t *position) {
    const struct ccdtg_trace_signal *const signal = &trace->signals[index];
    if (wanted->bus_bits != ANY_WIDTH && signal->width == wanted->bus_bits) {
        *position = (uint32_t)wanted->bit;
        return true;
    }
    const int32_t offset =
        signal->left >= signal->right ? wanted->bit - signal->right : signal->right - wanted->bit;
    *position = (uint32_t)offset;
    return offset >= 0 && *position < signal->width &&
           (wanted->bus_bits == ANY_WIDTH ||
            (signal->ranged && !is_of_wider_bus(trace, index, wanted->bus_bits)));
}

static bool gives(const struct ccdtg_trace_facts *trace, size_t index, const struct wanted *wanted,
                  uint32_t *position) {
    const struct ccdtg_trace_signal *const signal = &trace->signals[index];
    const char *const tail = after_name(signal, wanted->name);
    *position = 0;
    if (tail == NULL || signal->kind == CCDTG_SIGNAL_OTHER ||
        (wanted->analog && signal->kind != CCDTG_SIGNAL_REAL)) {
        return false;
    }
    if (signal->kind == CCDTG_SIGNAL_REAL && !signal->ranged) {
        return wanted->bit == WHOLE ? tail[0] == '\0' : bit_in(tail) == wanted->bit;
    }
    if (wanted->bit == WHOLE) {
        return tail[0] == '\0' &&
               (wanted->analog || (signal->width == 1 && !is_of_wider_bus(trace, index, 1)));
    }
    if (tail[0] == '\0') {
        return gives_bit(trace, index, wanted, position);
    }
    return signal->width == 1 && bit_in(tail) == wanted->bit;
}

static struct wanted by_name(const struct ccdtg_pinout *pinout, unsigned port, const char *name) {
    const int bit = ccdtg_port_bus_bit(pinout, port);
    return (struct wanted){bit == WHOLE ? name : pinout->family->bus_name,
                           port >= CCDTG_ANALOG_PORT, bit,
                           bit == WHOLE ? ANY_WIDTH : pinout->family->bus_bits};
}

static size_t depth_of(const struct ccdtg_trace_signal *signal) {
    size_t depth = 0;
    for (size_t i = 0; i < signal->name_at; i++) {
        depth += signal->path[i] == '.';
    }
    return depth;
}

static void append_names(const struct ccdtg_trace_facts *trace, struct ccdtg_error *error) {
    ccdtg_error_append(error, "; it holds%s", trace->signal_count == 0 ? " no signal" : "");
    for (size_t i = 0; i < trace->signal_count; i++) {
        const struct ccdtg_trace_signal *const signal = &trace->signals[i];
        if (strlen(error->text) + strlen(signal->path) + 64 > sizeof error->text) {
            ccdtg_error_append(error, " and %zu more", trace->signal_count - i);
            return;
        }
        ccdtg_error_append(error, "%s %s", i == 0 ? "" : ",", signal->path);
        if (signal->kind == CCDTG_SIGNAL_BITS && signal->width > 1) {
            ccdtg_error_append(error, "[%d:%d]", (int)signal->left, (int)signal->right);
        } else if (signal->ranged) {
            ccdtg_error_append(error, "[%d]", (int)signal->left);
        }
    }
}

struct candidate {
    struct ccdtg_port port;
    unsigned number;
    size_t alias;  /* our own name is 0 */
    bool named;    /* a port of the pinout, and no mere mark of lines */
    size_t prefix; /* the letters of the signal's name before the pin's */
};

static size_t group_length(const struct candidate *candidate) {
    return candidate->port.signal->name_at + candidate->prefix;
}

/* A group has one scope and one prefix. */
static int compare_groups(const void *first, const void *second) {
    const struct candidate *const a = first;
    const struct candidate *const b = second;
    return group_length(a) != group_length(b)
               ? (group_length(a) < group_length(b) ? -1 : 1)
               : memcmp(a->port.signal->path, b->port.signal->path, group_length(a));
}

static size_t end_of_group(const struct candidate *candidates, size_t first, size_t count) {
    size_t end = first;
    while (end < count && compare_groups(&candidates[first], &candidates[end]) == 0) {
        end++;
    }
    return end;
}

static ccdtg_port_mask ports_of(const struct candidate *candidates, size_t count) {
    ccdtg_port_mask ports = 0;
    for (size_t i = 0; i < count; i++) {
        ports |= candidates[i].named ? CCDTG_PORT_BIT(candidates[i].number) : 0;
    }
    return ports;
}

bool ccdtg_is_in_pins_scope(const struct ccdtg_trace_signal *signal) {
    const size_t end = signal->name_at;
    return end >= 5 && strncasecmp(signal->path + end - 5, "pins.", 5) == 0 &&
           (end == 5 || signal->path[end - 6] == '.');
}

/* A scope named `pins` comes first, then the scope with the most pins, then the outermost. */
static int64_t rank_scope(const struct ccdtg_trace_signal *signal, int pin_count) {
    const bool pins = ccdtg_is_in_pins_scope(signal);
    return (int64_t)((pins ? PINS_SCOPE : 0) + pin_count) * INT32_MAX - (int64_t)depth_of(signal);
}

static bool gives_among_affixes(const struct ccdtg_trace_facts *trace, size_t index,
                                struct wanted wanted, struct candidate *candidate) {
    const char *const own = trace->signals[index].path + trace->signals[index].name_at;
    char name[NAME_SIZE];
    size_t length = 0;
    if (!candidate->named || wanted.analog ||
        !ccdtg_name_holds_pin(own, wanted.name, &candidate->prefix, &length)) {
        return false;
    }
    (void)snprintf(name, sizeof name, "%.*s", (int)length, own);
    wanted.name = name;
    return gives(trace, index, &wanted, &candidate->port.position);
}

/* Returns their count. With no array it only counts. */
static size_t list_candidates(const struct ccdtg_trace_facts *trace,
                              const struct ccdtg_pinout *pinout, bool affixed,
                              struct candidate *candidates) {
    size_t count = 0;
    for (unsigned port = 0; port < CCDTG_PORTS; port++) {
        char name[CCDTG_PORT_NAME_SIZE];
        for (size_t alias = 0; ccdtg_port_alias(pinout, port, alias, name); alias++) {
            const struct wanted wanted = by_name(pinout, port, name);
            for (size_t i = 0; name[0] != '\0' && i < trace->signal_count; i++) {
                struct candidate one = {{.source = CCDTG_PORT_TRACED, .signal = &trace->signals[i]},
                                        port,
                                        alias,
                                        .named = ccdtg_port_name(pinout, port) != NULL};
                const bool found = affixed ? gives_among_affixes(trace, i, wanted, &one)
                                           : gives(trace, i, &wanted, &one.port.position);
                if (found && candidates != NULL) {
                    candidates[count] = one;
                }
                count += found;
            }
        }
    }
    return count;
}

/* In their groups. The caller frees them. NULL if there is no memory. */
static struct candidate *find_candidates(const struct ccdtg_trace_facts *trace,
                                         const struct ccdtg_pinout *pinout, bool affixed,
                                         size_t *count) {
    *count = list_candidates(trace, pinout, affixed, NULL);
    struct candidate *const candidates = calloc(*count + 1, sizeof *candidates);
    if (candidates != NULL) {
        (void)list_candidates(trace, pinout, affixed, candidates);
        qsort(candidates, *count, sizeof *candidates, compare_groups);
    }
    return candidates;
}

static void take_bare_names(const struct candidate *candidates, size_t count,
                            struct ccdtg_port ports[CCDTG_PORTS]) {
    int64_t ranks[CCDTG_PORTS] = {0};
    for (size_t first = 0, end = 0; first < count; first = end) {
        end = end_of_group(candidates, first, count);
        const int64_t scope_rank =
            rank_scope(candidates[first].port.signal,
                       __builtin_popcountll(ports_of(&candidates[first], end - first)));
        for (size_t i = first; i < end; i++) {
            const unsigned port = candidates[i].number;
            const int64_t rank = scope_rank * ALIASES - (int64_t)candidates[i].alias;
            if (rank > ranks[port] ||
                (rank == ranks[port] && candidates[i].port.signal < ports[port].signal)) {
                ranks[port] = rank;
                ports[port] = candidates[i].port;
            }
        }
    }
}

/* A chip's pins are taken from one group, if that has at least two, and more than were found by
 * their bare names or in any other group. A prefix that names the chip counts as two more. Of
 * equal groups, one of outputs beats one of inputs. */
static void take_best_group(const struct candidate *candidates, size_t count,
                            const struct ccdtg_pinout *pinout, ccdtg_port_mask chip,
                            struct ccdtg_port ports[CCDTG_PORTS]) {
    int64_t best = 0;
    int bare = 0;
    for (ccdtg_port_mask left = chip; left != 0; left &= left - 1) {
        const struct ccdtg_trace_signal *const signal = ports[__builtin_ctzll(left)].signal;
        best = signal != NULL
                   ? ccdtg_most(best, 2 * (rank_scope(signal, ++bare) + (int64_t)depth_of(signal)))
                   : best;
    }
    size_t winner = count;
    for (size_t first = 0, end = 0; first < count; first = end) {
        const struct ccdtg_trace_signal *const signal = candidates[first].port.signal;
        end = end_of_group(candidates, first, count);
        const ccdtg_port_mask found = ports_of(&candidates[first], end - first) & chip;
        const bool named = found != 0 && ccdtg_prefix_names_chip(signal->path + signal->name_at,
                                                                 candidates[first].prefix, pinout,
                                                                 (unsigned)__builtin_ctzll(found));
        const int pins = __builtin_popcountll(found) + (named ? CHIP_NAMED : 0);
        const int64_t rank =
            2 * rank_scope(signal, pins) +
            ccdtg_prefix_says_output(signal->path + signal->name_at, candidates[first].prefix);
        if ((pins >= 2 || candidates[first].prefix == 0) && pins > bare && rank >= best) {
            winner = rank > best ? first : count;
            best = rank;
        }
    }
    ccdtg_port_mask taken = 0;
    for (size_t i = winner, end = end_of_group(candidates, winner, count); i < end; i++) {
        const unsigned port = candidates[i].number;
        if ((chip & ~taken & CCDTG_PORT_BIT(port)) != 0) {
            ports[port] = candidates[i].port;
            taken |= CCDTG_PORT_BIT(port);
        } else if ((chip & CCDTG_PORT_BIT(port)) != 0 && ports[port].signal != NULL &&
                   ports[port].signal->net != candidates[i].port.signal->net) {
            ports[port] = (struct ccdtg_port){.source = CCDTG_PORT_ABSENT};
        }
    }
}

static bool find_by_name(const struct ccdtg_trace_facts *trace, const struct ccdtg_pinout *pinout,
                         struct ccdtg_port ports[CCDTG_PORTS], struct ccdtg_error *error) {
    size_t counts[2] = {0, 0};
    struct candidate *const bare = find_candidates(trace, pinout, false, &counts[0]);
    struct candidate *const affixed = find_candidates(trace, pinout, true, &counts[1]);
    const bool ok = bare != NULL && affixed != NULL;
    if (ok) {
        take_bare_names(bare, counts[0], ports);
        take_best_group(affixed, counts[1], pinout, CCDTG_AFE_PORTS, ports);
        take_best_group(affixed, counts[1], pinout, CCDTG_SENSOR_PORTS, ports);
    }
    free(bare);
    free(affixed);
    return ok || CCDTG_FAIL(error, "%s: out of memory", trace->path);
}

bool ccdtg_is_taken(const struct ccdtg_port ports[CCDTG_PORTS],
                    const struct ccdtg_trace_signal *signal) {
    for (unsigned port = 0; port < CCDTG_PORTS; port++) {
        if (ports[port].signal != NULL && ports[port].signal->net == signal->net) {
            return true;
        }
    }
    return false;
}

bool ccdtg_ports_advise(const struct ccdtg_trace_facts *trace, const struct ccdtg_pinout *pinout,
                        const struct ccdtg_port ports[CCDTG_PORTS], ccdtg_port_mask wanted,
                        struct ccdtg_error *advice) {
    enum { MOST_SPARE = 8 };
    ccdtg_port_mask missing = 0;
    for (unsigned port = 0; port < CCDTG_ANALOG_PORT; port++) {
        if (ccdtg_port_name(pinout, port) != NULL && ports[port].source == CCDTG_PORT_ABSENT &&
            ports[port].rivals[0] == NULL) {
            missing |= wanted & CCDTG_PORT_BIT(port);
        }
    }
    if (missing == 0) {
        return false;
    }
    size_t count = 0;
    struct candidate *const candidates = find_candidates(trace, pinout, true, &count);
    struct ccdtg_error spare = {""};
    size_t spares = 0;
    for (size_t i = 0; i < trace->signal_count; i++) {
        if (trace->signals[i].width == 1 && !ccdtg_is_taken(ports, &trace->signals[i]) &&
            spares++ < MOST_SPARE) {
            ccdtg_error_append(&spare, "%s%s", spares > 1 ? ", " : "",
                               trace->signals[i].path + trace->signals[i].name_at);
        }
    }
    *advice = (struct ccdtg_error){""};
    bool open = false;
    for (; candidates != NULL && missing != 0; missing &= missing - 1) {
        const unsigned port = (unsigned)__builtin_ctzll(missing);
        const char *const name = ccdtg_port_name(pinout, port);
        const char *before = "";
        for (size_t i = 0; i < count; i++) {
            if (candidates[i].number == port && !ccdtg_is_taken(ports, candidates[i].port.signal)) {
                char signal[NAME_SIZE];
                ccdtg_port_describe(&candidates[i].port, signal, sizeof signal);
                ccdtg_error_append(advice, "%s --map '%s=%s'", before, name, signal);
                before = " or";
            }
        }
        if (before[0] == '\0' && spares > 0 && spares <= MOST_SPARE) {
            ccdtg_error_append(advice, " --map %s=SIGNAL", name);
            open = true;
        }
    }
    free(candidates);
    if (advice->text[0] == '\0') {
        return false;
    }
    ccdtg_error_prefix(advice, "to take the absent pins from the trace, give");
    ccdtg_error_append(advice, "%s%s", open ? "; it also has " : "", open ? spare.text : "");
    return true;
}

/* Takes the outermost match. *rival gets another one that is as far out, if there is any. */
static struct ccdtg_port find_outermost(const struct ccdtg_trace_facts *trace,
                                        const struct wanted *wanted,
                                        const struct ccdtg_trace_signal **rival) {
    struct ccdtg_port best = {.source = CCDTG_PORT_ABSENT};
    for (size_t i = 0; i < trace->signal_count; i++) {
        const struct ccdtg_trace_signal *const signal = &trace->signals[i];
        uint32_t position = 0;
        if (!gives(trace, i, wanted, &position)) {
            continue;
        }
        if (best.signal == NULL || depth_of(signal) < depth_of(best.signal)) {
            best = (struct ccdtg_port){
                .source = CCDTG_PORT_TRACED, .signal = signal, .position = position};
            *rival = NULL;
        } else if (depth_of(signal) == depth_of(best.signal) && signal->net != best.signal->net) {
            *rival = signal;
        }
    }
    return best;
}

static bool find_mapped(const struct ccdtg_trace_facts *trace, struct wanted wanted,
                        struct ccdtg_port *port, struct ccdtg_error *error) {
    const bool inverted = wanted.name[0] == '!';
    const char *const typed = wanted.name + inverted;
    char name[NAME_SIZE];
    (void)snprintf(name, sizeof name, "%s", typed + (typed[0] == '/'));
    for (char *slash = strchr(name, '/'); slash != NULL; slash = strchr(slash, '/')) {
        *slash = '.';
    }
    wanted.name = name;
    const struct ccdtg_trace_signal *rival = NULL;
    *port = find_outermost(trace, &wanted, &rival);
    const bool one_wire = wanted.bit == WHOLE && !wanted.analog;
    char *const open = strrchr(name, '[');
    if (port->signal == NULL && open != NULL && one_wire && bit_in(open) != WHOLE) {
        wanted = (struct wanted){name, false, bit_in(open), ANY_WIDTH};
        *open = '\0';
        *port = find_outermost(trace, &wanted, &rival);
    } else if (port->signal == NULL && open != NULL && strchr(open, ':') != NULL) {
        *open = '\0';
        *port = find_outermost(trace, &wanted, &rival);
    }
    port->mapped = true;
    if (port->signal != NULL) {
        port->inverted = inverted;
        port->typed = one_wire || wanted.analog ? typed : NULL;
        return rival == NULL || CCDTG_FAIL(error, "that is both %s and %s; give the dotted path",
                                           port->signal->path, rival->path);
    }
    if (one_wire && (strcasecmp(name, "low") == 0 || strcasecmp(name, "high") == 0)) {
        port->source =
            (strcasecmp(name, "low") == 0) != inverted ? CCDTG_PORT_LOW : CCDTG_PORT_HIGH;
        return true;
    }
    ccdtg_error_set(error, "%s has no %s of that name", trace->path,
                    wanted.analog ? "real-valued signal"
                    : one_wire    ? "one-bit signal (write NAME[N] for a bit of a bus)"
                                  : "bus of the right width");
    append_names(trace, error);
    return false;
}

/* The chip's outputs may be mapped too, although the model makes its own. */
static bool is_output(const struct ccdtg_pinout *pinout, const char *pin) {
    const struct ccdtg_family *const family = pinout->family;
    if (family == NULL) {
        return false;
    }
    for (size_t i = 0; i < CCDTG_COUNT(family->flag_names); i++) {
        if (family->flag_names[i] != NULL && strcasecmp(pin, family->flag_names[i]) == 0) {
            return true;
        }
    }
    return bus_bit_named(pinout, pin) != WHOLE || (family->readable && strcasecmp(pin, "sdo") == 0);
}

static bool goes_by(const struct ccdtg_pinout *pinout, unsigned port, const char *pin) {
    char name[CCDTG_PORT_NAME_SIZE];
    for (size_t alias = 0; ccdtg_port_alias(pinout, port, alias, name); alias++) {
        if (strcasecmp(pin, name) == 0) {
            return true;
        }
    }
    return false;
}

/* Such as "lm98503", "tcd1304" or "lm98x0 or the tcd1304". */
static void append_chips(const struct ccdtg_pinout *pinout, struct ccdtg_error *error) {
    ccdtg_error_append(error, "%s%s%s", pinout->family != NULL ? pinout->family->name : "",
                       pinout->family != NULL && pinout->sensor != NULL ? " or the " : "",
                       pinout->sensor != NULL ? pinout->sensor->name : "");
}

static bool apply_map(const struct ccdtg_trace_facts *trace, const struct ccdtg_pinout *pinout,
                      const char *map, struct ccdtg_port ports[CCDTG_PORTS],
                      ccdtg_port_mask *mapped, struct ccdtg_error *error) {
    const char *const equals = strchr(map, '=');
    if (equals == NULL || equals == map || equals[1] == '\0' || strlen(map) >= NAME_SIZE) {
        return CCDTG_FAIL(error, "expected PIN=SIGNAL");
    }
    char pin[NAME_SIZE];
    (void)snprintf(pin, sizeof pin, "%.*s", (int)(equals - map), map);
    const bool bus = pinout->family != NULL && strcasecmp(pin, pinout->family->bus_name) == 0;
    struct ccdtg_nearest nearest = {.typed = pin};
    struct wanted wanted = {equals + 1, false, bus ? 0 : WHOLE,
                            bus ? pinout->family->bus_bits : ANY_WIDTH};
    bool known = false;
    for (unsigned port = 0; port < CCDTG_PORTS; port++) {
        const char *const name = ccdtg_port_name(pinout, port);
        const int bit = ccdtg_port_bus_bit(pinout, port);
        if (name == NULL) {
            continue;
        }
        ccdtg_nearest_offer(&nearest, name);
        if (bit == WHOLE ? !goes_by(pinout, port, pin)
                         : !bus && bit != bus_bit_named(pinout, pin)) {
            continue;
        }
        if ((*mapped & CCDTG_PORT_BIT(port)) != 0) {
            return CCDTG_FAIL(error, "%s is mapped twice", name);
        }
        *mapped |= CCDTG_PORT_BIT(port);
        known = true;
        wanted.analog = port >= CCDTG_ANALOG_PORT;
        wanted.bit = bus ? bit : WHOLE;
        if (!find_mapped(trace, wanted, &ports[port], error)) {
            return false;
        }
    }
    if (!known && !bus && !is_output(pinout, pin)) {
        ccdtg_error_set(error, "the ");
        append_chips(pinout, error);
        ccdtg_error_append(error, " has no pin '%.40s'", pin);
        (void)ccdtg_nearest_append(&nearest, error);
        return false;
    }
    struct ccdtg_port unused;
    return known || find_mapped(trace, wanted, &unused, error);
}

bool ccdtg_ports_find(const struct ccdtg_trace_facts *trace, const struct ccdtg_pinout *pinout,
                      const char *const *maps, size_t map_count,
                      struct ccdtg_port ports[CCDTG_PORTS], struct ccdtg_error *error) {
    memset(ports, 0, CCDTG_PORTS * sizeof *ports);
    if (!find_by_name(trace, pinout, ports, error)) {
        return false;
    }
    ccdtg_port_mask mapped = 0;
    for (size_t i = 0; i < map_count; i++) {
        if (!apply_map(trace, pinout, maps[i], ports, &mapped, error)) {
            ccdtg_error_prefix(error, "--map %.60s: ", maps[i]);
            return false;
        }
    }
    for (unsigned port = 0; port < CCDTG_ANALOG_PORT; port++) {
        if (ports[port].source == CCDTG_PORT_TRACED && ccdtg_port_name(pinout, port) != NULL) {
            return true;
        }
    }
    ccdtg_error_set(error, "%s: no signal is named like an input pin of the ", trace->path);
    append_chips(pinout, error);
    ccdtg_error_append(error, " (");
    ccdtg_append_port_names(error, pinout, CCDTG_AFE_PORTS | CCDTG_SENSOR_PORTS);
    ccdtg_error_append(error, "), so name them with --map PIN=SIGNAL");
    append_names(trace, error);
    return false;
}

void ccdtg_port_describe(const struct ccdtg_port *port, char *text, size_t size) {
    const struct ccdtg_trace_signal *const signal = port->signal;
    if (signal == NULL) {
        (void)snprintf(text, size, "%s",
                       port->source == CCDTG_PORT_ABSENT ? ""
                       : port->source == CCDTG_PORT_LOW  ? "low"
                                                         : "high");
    } else if (signal->ranged || (signal->kind == CCDTG_SIGNAL_BITS && signal->width > 1)) {
        const int offset = (int)port->position;
        (void)snprintf(text, size, "%s%s[%d]", port->inverted ? "!" : "", signal->path,
                       (int)signal->right + (signal->left >= signal->right ? offset : -offset));
    } else {
        (void)snprintf(text, size, "%s%s", port->inverted ? "!" : "", signal->path);
    }
}

bool ccdtg_wire_find(const struct ccdtg_trace_facts *trace, const char *name, int bit,
                     struct ccdtg_port *port, struct ccdtg_error *error) {
    return find_mapped(trace, (struct wanted){name, false, bit, ANY_WIDTH}, port, error);
}
