/* The configuration file of STA's Archon: its states, its timing script and its sampling windows.
 */
#include "base/nearest.h"
#include "program/reader.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    MODULES = 16,
    CHANNELS = 12,
    CONTROL_WIRE = MODULES * CHANNELS,
    MAX_ITEMS = 4096, /* lines, states or constants */
    MAX_LINE_BYTES = 512,
    MAX_SIDE = 65535,
    USUAL_MAX_COUNT = (1 << 20) - 1,
    TICK_PS = 10000,
};

enum kind { PARAMETER, CONSTANT, STATE, LABEL, KINDS };
static const char *const nouns[KINDS] = {"parameter", "constant", "state", "label"};

struct key {
    const char *name;
    char *value;
    struct ccdtg_source_line line;
};

struct acf {
    struct ccdtg_reading *reading;
    struct key *keys;
    size_t key_count;
    uint32_t counts[KINDS];
    struct name {
        struct key key;
        uint32_t address; /* of a label */
        bool polled;      /* an IF tests this parameter */
    } names[KINDS][MAX_ITEMS];
    double volts[MAX_ITEMS][CHANNELS]; /* of one driver, in each state */
};

static int compare_keys(const void *first, const void *second) {
    return strcasecmp(((const struct key *)first)->name, ((const struct key *)second)->name);
}

static bool add_key(struct acf *acf, char *text) {
    char *const name = ccdtg_cut(&text, '=');
    if (text == NULL) {
        return CCDTG_REJECT(acf->reading, "cannot read \"%.60s\"; write KEY=VALUE", name);
    }
    for (char *slash = strchr(name, '/'); slash != NULL; slash = strchr(slash, '/')) {
        *slash = '\\';
    }
    char *value = ccdtg_cut(&text, '\0');
    if (value[0] == '"') {
        text = value + 1;
        value = ccdtg_cut(&text, '"');
    }
    if (!ccdtg_reading_grow(acf->reading, &acf->keys, acf->key_count, sizeof *acf->keys)) {
        return false;
    }
    acf->keys[acf->key_count++] = (struct key){name, value, acf->reading->line};
    return true;
}

static bool read_keys(struct acf *acf) {
    struct ccdtg_reading *const reading = acf->reading;
    char *rest = ccdtg_reading_load(reading, reading->line.path);
    bool ok = rest != NULL;
    bool ours = false;
    while (ok && rest != NULL) {
        char *const text = ccdtg_cut(&rest, '\n');
        reading->line.number++;
        if (text[0] == '[') {
            ours = strncmp(text, "[CONFIG]", 8) == 0 || strncmp(text, "[SYSTEM]", 8) == 0;
        } else if (ours && text[0] != '\0' && text[0] != ';' && text[0] != '#') {
            ok = add_key(acf, text);
        }
    }
    if (ok && acf->key_count > 0) {
        qsort(acf->keys, acf->key_count, sizeof *acf->keys, compare_keys);
    }
    for (size_t i = 1; ok && i < acf->key_count; i++) {
        const struct key *const pair = &acf->keys[i - 1];
        if (compare_keys(&pair[0], &pair[1]) == 0) {
            const size_t later = pair[1].line.number > pair[0].line.number;
            reading->line = pair[later].line;
            ok = CCDTG_REJECT(reading, "%.60s is already given on line %" PRIu32 "; remove one",
                              pair->name, pair[1 - later].line.number);
        }
    }
    return ok;
}

/* Makes the key's line the current one. If there is no such key, the error says so. */
static CCDTG_PRINTF(2, 3) struct key *key_of(struct acf *acf, const char *format, ...) {
    char name[64];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(name, sizeof name, format, arguments);
    va_end(arguments);
    const struct key wanted = {.name = name};
    struct key *const key = acf->key_count > 0 ? bsearch(&wanted, acf->keys, acf->key_count,
                                                         sizeof wanted, compare_keys)
                                               : NULL;
    acf->reading->line =
        key != NULL ? key->line : (struct ccdtg_source_line){acf->reading->program->path, 0};
    if (key == NULL) {
        ccdtg_reading_error(acf->reading, "the key %s is missing; add it", name);
    }
    return key;
}

static struct name *find(struct acf *acf, enum kind kind, const char *text) {
    for (uint32_t i = 0; i < acf->counts[kind]; i++) {
        if (strcasecmp(acf->names[kind][i].key.name, text) == 0) {
            return &acf->names[kind][i];
        }
    }
    return NULL;
}

static bool need(struct acf *acf, enum kind kind, const char *text, uint32_t *index) {
    const struct name *const name = find(acf, kind, text);
    if (name != NULL) {
        *index = (uint32_t)(name - acf->names[kind]);
        return true;
    }
    struct ccdtg_nearest nearest = {.typed = text};
    for (uint32_t i = 0; i < acf->counts[kind]; i++) {
        ccdtg_nearest_offer(&nearest, acf->names[kind][i].key.name);
    }
    ccdtg_reading_error(acf->reading, "no %s is named \"%.60s\"", nouns[kind], text);
    if (!ccdtg_nearest_append(&nearest, acf->reading->error)) {
        ccdtg_error_append(acf->reading->error, "; define it");
    }
    return false;
}

static bool define(struct acf *acf, enum kind kind, struct key key) {
    const struct name *const twin = find(acf, kind, key.name);
    if (twin != NULL) {
        return CCDTG_REJECT(acf->reading,
                            "the %s %.60s is also defined on line %" PRIu32 "; rename one",
                            nouns[kind], key.name, twin->key.line.number);
    }
    acf->names[kind][acf->counts[kind]++].key = key;
    return true;
}

/* A number, or a constant that is one. */
static bool read_real(struct acf *acf, const char *text, double *value) {
    const struct name *const constant = find(acf, CONSTANT, text);
    const char *const digits = constant != NULL ? constant->key.value : text;
    char *end = NULL;
    *value = strtod(digits, &end);
    return (end != digits && *end == '\0' && isfinite(*value)) ||
           CCDTG_REJECT(acf->reading, "\"%.60s\" is no number, and no name of one; define it",
                        text);
}

static bool read_whole(struct acf *acf, const char *text, uint32_t min, uint32_t max,
                       uint32_t *whole) {
    double value = 0.0;
    if (!read_real(acf, text, &value)) {
        return false;
    }
    if (value < min || value > max || value != floor(value)) {
        return CCDTG_REJECT(
            acf->reading, "%.60s is out of range; give a whole number from %" PRIu32 " to %" PRIu32,
            text, min, max);
    }
    *whole = (uint32_t)value;
    if (*whole > USUAL_MAX_COUNT) {
        ccdtg_reading_warn(acf->reading, "%.60s needs over 20 bits, which the controller may lack",
                           text);
    }
    return true;
}

static bool read_setting(struct acf *acf, const char *name, uint32_t min, uint32_t max,
                         uint32_t *whole) {
    const struct key *const key = key_of(acf, "%s", name);
    return key != NULL && read_whole(acf, key->value, min, max, whole);
}

/* The length of the list whose keys are STEM0, STEM1 and so on, each with this ending. */
static bool read_length(struct acf *acf, const char *stem, const char *ending, uint32_t max,
                        uint32_t *length) {
    const struct key *const key = key_of(acf, "%sS", stem);
    *length = 0;
    if (key != NULL && !read_whole(acf, key->value, 0, max, length)) {
        return false;
    }
    const struct key *const next = key_of(acf, "%s%" PRIu32 "%s", stem, *length, ending);
    if (next != NULL && next->value[0] != '\0') {
        ccdtg_reading_warn(acf->reading, "%s is not read, as %sS is %" PRIu32, next->name, stem,
                           *length);
    }
    return true;
}

static bool read_values(struct acf *acf, enum kind kind, const char *stem, uint32_t max) {
    uint32_t length = 0;
    bool ok = read_length(acf, stem, "", max, &length);
    for (uint32_t i = 0; ok && i < length; i++) {
        const struct key *const key = key_of(acf, "%s%" PRIu32, stem, i);
        if (key == NULL) {
            return false;
        }
        char *rest = key->value;
        rest = ccdtg_cut(&rest, '#');
        if (rest[0] != '\0') {
            const char *const name = ccdtg_cut(&rest, '=');
            ok = rest != NULL
                     ? define(acf, kind, (struct key){name, ccdtg_cut(&rest, '\0'), key->line})
                     : CCDTG_REJECT(acf->reading, "a %s is written Name=value", nouns[kind]);
        }
    }
    return ok;
}

static bool apply_parameter(struct acf *acf, const char *parameter) {
    static const char *const settings[] = {"PIXELCOUNT", "LINECOUNT", "SHP1",
                                           "SHP2",       "SHD1",      "SHD2"};
    char *value = ccdtg_reading_copy(acf->reading, parameter);
    if (value == NULL) {
        return false;
    }
    const char *const text = ccdtg_cut(&value, '=');
    struct name *name = find(acf, PARAMETER, text);
    name = name != NULL ? name : find(acf, CONSTANT, text);
    struct key *key = name != NULL ? &name->key : NULL;
    for (size_t i = 0; key == NULL && i < CCDTG_COUNT(settings); i++) {
        key = strcasecmp(text, settings[i]) == 0 ? key_of(acf, "%s", text) : NULL;
    }
    acf->reading->line = (struct ccdtg_source_line){"--param", 0};
    if (key == NULL) {
        return need(acf, PARAMETER, text, &(uint32_t){0});
    }
    key->value = ccdtg_cut(&value, '\0');
    key->line = acf->reading->line;
    return true;
}

static bool read_parameters(struct acf *acf) {
    const struct ccdtg_program_host *const host = acf->reading->host;
    struct ccdtg_controller_program *const program = acf->reading->program;
    bool ok = read_values(acf, CONSTANT, "CONSTANT", MAX_ITEMS) &&
              read_values(acf, PARAMETER, "PARAMETER", CCDTG_PROGRAM_PARAMETERS);
    for (size_t i = 0; ok && i < host->parameter_count; i++) {
        ok = apply_parameter(acf, host->parameters[i]);
    }
    program->parameter_count = acf->counts[PARAMETER];
    for (uint32_t i = 0; ok && i < program->parameter_count; i++) {
        const struct key *const key = &acf->names[PARAMETER][i].key;
        acf->reading->line = key->line;
        ok = read_whole(acf, key->value, 0, INT32_MAX, &program->parameters[i]);
    }
    return ok;
}

static bool read_sampling(struct acf *acf) {
    static const char *const keys[2][2] = {{"SHP1", "SHP2"}, {"SHD1", "SHD2"}};
    struct ccdtg_controller_program *const program = acf->reading->program;
    for (size_t i = 0; i < CCDTG_COUNT(keys); i++) {
        uint32_t from = 0;
        uint32_t to = 0;
        if (!read_setting(acf, keys[i][0], 0, USUAL_MAX_COUNT - 1, &from) ||
            !read_setting(acf, keys[i][1], from + 1, USUAL_MAX_COUNT, &to)) {
            return false;
        }
        program->windows[i] =
            (struct ccdtg_window){(ccdtg_ps)from * TICK_PS, (ccdtg_ps)to * TICK_PS};
    }
    program->tick_ps = TICK_PS;
    return read_setting(acf, "PIXELCOUNT", 1, MAX_SIDE, &program->columns) &&
           read_setting(acf, "LINECOUNT", 1, MAX_SIDE, &program->rows);
}

static const struct {
    const char *name;
    enum ccdtg_control control;
} control_bits[] = {{"INT", CCDTG_CONTROL_SHUTTER},
                    {"FRAME", CCDTG_CONTROL_FRAME},
                    {"LINE", CCDTG_CONTROL_ROW},
                    {"PIXEL", CCDTG_CONTROL_SAMPLE}};

static bool read_state(struct acf *acf, uint32_t index) {
    const struct key *key = key_of(acf, "STATE%" PRIu32 "\\NAME", index);
    if (key == NULL || !define(acf, STATE, (struct key){key->value, NULL, key->line})) {
        return false;
    }
    key = key_of(acf, "STATE%" PRIu32 "\\CONTROL", index);
    if (key == NULL) {
        return false;
    }
    char *end = NULL;
    const uint64_t levels = strtoull(key->value, &end, 16);
    const bool paired = end != key->value && end[0] == ',' && end[1] != '\0';
    const uint64_t keep = paired ? strtoull(end + 1, &end, 16) : 0;
    if (!paired || *end != '\0') {
        return CCDTG_REJECT(acf->reading, "give CONTROL as levels,keep in hexadecimal");
    }
    struct ccdtg_program_state state = {0};
    for (uint32_t bit = 0; bit < CCDTG_COUNT(control_bits); bit++) {
        state.drives[CONTROL_WIRE + bit] = (keep >> bit & 1) != 0     ? CCDTG_DRIVE_KEEP
                                           : (levels >> bit & 1) != 0 ? CCDTG_DRIVE_HIGH
                                                                      : CCDTG_DRIVE_LOW;
    }
    return ccdtg_reading_add_state(acf->reading, &state);
}

/* The modules that have clocks. A channel's fields begin with its level, and end with `keep`. */
static const struct module {
    uint32_t type;
    uint32_t channels;
    bool in_volts;
    const char *label; /* NULL for an ADC, whose one channel is its clamp */
} modules[] = {{1, 8, true, "LABEL"},
               {16, 12, true, "LABEL"},
               {9, 8, false, "DIO_LABEL"},
               {11, 8, false, "DIO_LABEL"},
               {2, 1, false, NULL}};

static bool read_levels(struct acf *acf, const struct module *module, uint32_t slot,
                        uint32_t state) {
    const struct key *const key = key_of(acf, "STATE%" PRIu32 "\\MOD%" PRIu32, state, slot);
    char *rest = key != NULL ? key->value : NULL;
    for (uint32_t channel = 0; channel < module->channels; channel++) {
        const char *const level = ccdtg_cut(&rest, ',');
        if (module->in_volts) {
            (void)ccdtg_cut(&rest, ',');
        }
        const char *const keep = key != NULL ? ccdtg_cut(&rest, ',') : "1";
        acf->volts[state][channel] = NAN;
        if (strcmp(keep, "0") != 0 && strcmp(keep, "1") != 0) {
            return CCDTG_REJECT(acf->reading, "channel %" PRIu32 " needs %s, with keep 0 or 1",
                                channel + 1, module->in_volts ? "volts,fast,keep" : "level,keep");
        }
        if (keep[0] == '0' && !read_real(acf, level, &acf->volts[state][channel])) {
            return false;
        }
    }
    return true;
}

/* A clock in volts is high when it is nearer its highest level than its lowest. */
static void set_drives(struct acf *acf, const struct module *module, uint32_t channel,
                       uint32_t wire) {
    const struct ccdtg_controller_program *const program = acf->reading->program;
    double lowest_v = INFINITY;
    double highest_v = -INFINITY;
    for (uint32_t state = 0; state < program->state_count; state++) {
        lowest_v = fmin(lowest_v, acf->volts[state][channel]);
        highest_v = fmax(highest_v, acf->volts[state][channel]);
    }
    const double middle_v = module->in_volts ? lowest_v / 2.0 + highest_v / 2.0 : 0.5;
    for (uint32_t state = 0; state < program->state_count; state++) {
        const double level_v = acf->volts[state][channel];
        program->states[state].drives[wire] = isnan(level_v)       ? CCDTG_DRIVE_KEEP
                                              : level_v > middle_v ? CCDTG_DRIVE_HIGH
                                                                   : CCDTG_DRIVE_LOW;
    }
}

static bool read_module(struct acf *acf, const struct module *module, uint32_t slot) {
    struct ccdtg_controller_program *const program = acf->reading->program;
    for (uint32_t state = 0; state < program->state_count; state++) {
        if (!read_levels(acf, module, slot, state)) {
            return false;
        }
    }
    for (uint32_t channel = 0; channel < module->channels; channel++) {
        const uint32_t wire = (slot - 1) * CHANNELS + channel;
        const struct key *const label =
            module->label != NULL
                ? key_of(acf, "MOD%" PRIu32 "\\%s%" PRIu32, slot, module->label, channel + 1)
                : NULL;
        set_drives(acf, module, channel, wire);
        if (module->label == NULL && program->controls[CCDTG_CONTROL_CLAMP] == NULL) {
            program->controls[CCDTG_CONTROL_CLAMP] =
                ccdtg_program_add_clock(program, "AD_CLAMP", wire);
        } else if (label != NULL && label->value[0] != '\0') {
            if (ccdtg_program_clock(program, label->value) != NULL) {
                ccdtg_reading_warn(acf->reading,
                                   "an earlier channel is also labelled %.60s, and "
                                   "is the one that counts",
                                   label->value);
            }
            (void)ccdtg_program_add_clock(program, label->value, wire);
        }
    }
    return true;
}

/* No state may set a module that has no type. */
static bool check_empty_slot(struct acf *acf, uint32_t slot) {
    for (uint32_t state = 0; state < acf->reading->program->state_count; state++) {
        if (key_of(acf, "STATE%" PRIu32 "\\MOD%" PRIu32, state, slot) != NULL) {
            return CCDTG_REJECT(
                acf->reading,
                "this module's type is not known; give MOD%" PRIu32 "_TYPE under [SYSTEM]", slot);
        }
    }
    return true;
}

static bool read_states(struct acf *acf) {
    struct ccdtg_controller_program *const program = acf->reading->program;
    uint32_t length = 0;
    bool ok = read_length(acf, "STATE", "\\NAME", MAX_ITEMS, &length);
    for (uint32_t i = 0; ok && i < length; i++) {
        ok = read_state(acf, i);
    }
    for (uint32_t slot = 1; ok && slot <= MODULES; slot++) {
        const struct key *const key = key_of(acf, "MOD%" PRIu32 "_TYPE", slot);
        uint32_t type = 0;
        ok = key != NULL ? read_whole(acf, key->value, 0, UINT8_MAX, &type)
                         : check_empty_slot(acf, slot);
        for (size_t i = 0; ok && i < CCDTG_COUNT(modules); i++) {
            ok = modules[i].type != type || read_module(acf, &modules[i], slot);
        }
    }
    for (uint32_t bit = 0; bit < CCDTG_COUNT(control_bits); bit++) {
        program->controls[control_bits[bit].control] =
            ccdtg_program_add_clock(program, control_bits[bit].name, CONTROL_WIRE + bit);
    }
    return ok;
}

/* "Name" or "Name(count)". Until link_labels(), a target in the script is a label's number. */
static bool compile_counted(struct acf *acf, enum ccdtg_op_code code, char *text) {
    uint32_t target = 0;
    uint32_t count = 1;
    uint32_t parameter = CCDTG_NO_PARAMETER;
    if (!need(acf, code == CCDTG_OP_HOLD ? STATE : LABEL, ccdtg_cut(&text, '('), &target)) {
        return false;
    }
    if (text != NULL) {
        const char *const inner = ccdtg_cut(&text, ')');
        if (text == NULL || text[0] != '\0' || (code != CCDTG_OP_HOLD && code != CCDTG_OP_CALL)) {
            return CCDTG_REJECT(acf->reading, "write a count as State(n) or CALL Label(n)");
        }
        const bool fixed =
            find(acf, PARAMETER, inner) == NULL &&
            (strchr("0123456789-", inner[0]) != NULL || find(acf, CONSTANT, inner) != NULL);
        if (!(fixed ? read_whole(acf, inner, 0, INT32_MAX, &count)
                    : need(acf, PARAMETER, inner, &parameter))) {
            return false;
        }
    }
    return ccdtg_reading_emit(acf->reading, code, target, count, parameter);
}

static bool take_word(char **text, const char *word) {
    const size_t length = strlen(word);
    if (strncasecmp(*text, word, length) != 0 ||
        ((*text)[length] != ' ' && (*text)[length] != '\t')) {
        return false;
    }
    (void)ccdtg_cut_word(text);
    return true;
}

static bool compile_action(struct acf *acf, char *text) {
    uint32_t parameter = 0;
    if (take_word(&text, "IF")) {
        const bool negated = text[0] == '!';
        text += negated;
        if (!need(acf, PARAMETER, ccdtg_cut_word(&text), &parameter) ||
            !ccdtg_reading_emit(acf->reading, negated ? CCDTG_OP_IF_ZERO : CCDTG_OP_IF_SET, 0, 0,
                                parameter)) {
            return false;
        }
        acf->names[PARAMETER][parameter].polled = true;
    }
    const size_t length = strlen(text);
    const char *const ending = text + (length > 2 ? length - 2 : 0);
    if (strcmp(ending, "--") == 0 || strcmp(ending, "++") == 0) {
        const char sign = ending[0];
        return need(acf, PARAMETER, ccdtg_cut(&text, sign), &parameter) &&
               ccdtg_reading_emit(acf->reading,
                                  sign == '+' ? CCDTG_OP_INCREMENT : CCDTG_OP_DECREMENT, 0, 0,
                                  parameter);
    }
    const enum ccdtg_op_code code = take_word(&text, "CALL")     ? CCDTG_OP_CALL
                                    : take_word(&text, "GOTO")   ? CCDTG_OP_JUMP
                                    : take_word(&text, "RETURN") ? CCDTG_OP_RETURN
                                                                 : CCDTG_OP_HOLD;
    return compile_counted(acf, code, text);
}

static bool compile_line(struct acf *acf, char *text) {
    bool ok = compile_counted(acf, CCDTG_OP_HOLD, ccdtg_cut(&text, ';'));
    while (ok && text != NULL) {
        char *const action = ccdtg_cut(&text, ';');
        ok = action[0] == '\0' || compile_action(acf, action);
    }
    return ok;
}

/* The first pass defines the labels, and the second compiles the rest. */
static bool read_script(struct acf *acf, uint32_t length, bool compile) {
    struct ccdtg_reading *const reading = acf->reading;
    uint32_t labels = 0;
    bool ok = true;
    for (uint32_t i = 0; ok && i < length; i++) {
        struct key *const key = key_of(acf, "LINE%" PRIu32, i);
        if (key == NULL) {
            return false;
        }
        char *text = key->value;
        struct name *const label = &acf->names[LABEL][labels];
        if (compile && labels < acf->counts[LABEL] && label->key.line.number == key->line.number) {
            label->address = reading->program->op_count;
            reading->routine = label->key.name;
            labels++;
            continue;
        }
        text = ccdtg_cut(&text, '#');
        if (strlen(text) >= MAX_LINE_BYTES) {
            ok = CCDTG_REJECT(reading, "the line has %d bytes or more; shorten it", MAX_LINE_BYTES);
        } else if (text[0] != '\0' && compile) {
            ok = compile_line(acf, text);
        } else if (text[0] != '\0' && text[strlen(text) - 1] == ':') {
            ok = define(acf, LABEL, (struct key){ccdtg_cut(&text, ':'), NULL, key->line});
        }
    }
    return ok;
}

/* Follows the script from `at` without entering its calls. */
static void warn_of_lone_returns(struct acf *acf, uint32_t at, bool *seen) {
    const struct ccdtg_controller_program *const program = acf->reading->program;
    for (; at < program->op_count && !seen[at]; at++) {
        const struct ccdtg_op *const op = &program->ops[at];
        const enum ccdtg_op_code before = at > 0 ? op[-1].code : CCDTG_OP_HOLD;
        seen[at] = true;
        if (op->code == CCDTG_OP_JUMP) {
            warn_of_lone_returns(acf, op->target, seen);
        } else if (op->code == CCDTG_OP_RETURN) {
            acf->reading->line = op->line;
            ccdtg_reading_warn(acf->reading,
                               "this RETURN can be reached with no CALL, and is then "
                               "taken to restart the script; use CALL to reach %s",
                               op->routine);
        } else {
            continue;
        }
        if (before != CCDTG_OP_IF_SET && before != CCDTG_OP_IF_ZERO) {
            return;
        }
    }
}

static bool link_labels(struct acf *acf) {
    struct ccdtg_reading *const reading = acf->reading;
    struct ccdtg_controller_program *const program = reading->program;
    uint32_t label = 0;
    reading->line.number = 0;
    if (program->op_count == 0) {
        return CCDTG_REJECT(reading, "there is nothing to run; give the script in LINES and LINEn");
    }
    if (reading->host->entry != NULL && !need(acf, LABEL, reading->host->entry, &label)) {
        return false;
    }
    for (struct ccdtg_op *op = program->ops; op < program->ops + program->op_count; op++) {
        if (op->code == CCDTG_OP_CALL || op->code == CCDTG_OP_JUMP || op->code == CCDTG_OP_RETURN) {
            op->target = acf->names[LABEL][op->target].address;
        }
    }
    program->idle_state = program->ops[0].target;
    program->entry = reading->host->entry != NULL ? acf->names[LABEL][label].address : 0;
    program->entry_name =
        reading->host->entry != NULL ? acf->names[LABEL][label].key.name : program->ops[0].routine;
    for (uint32_t i = 0; i < program->parameter_count; i++) {
        if (acf->names[PARAMETER][i].polled && program->parameters[i] == 0) {
            ccdtg_error_append(&program->choices, "%s%s",
                               program->choices.text[0] == '\0' ? "--param NAME=1 can start "
                                                                : ", ",
                               acf->names[PARAMETER][i].key.name);
        }
    }
    bool *const seen = calloc(program->op_count, sizeof *seen);
    if (seen == NULL) {
        return CCDTG_REJECT(reading, "no memory for the program");
    }
    warn_of_lone_returns(acf, program->entry, seen);
    free(seen);
    return true;
}

static bool read_acf(struct ccdtg_reading *reading) {
    struct acf *const acf = calloc(1, sizeof *acf);
    if (acf == NULL) {
        return CCDTG_REJECT(reading, "no memory for the program");
    }
    acf->reading = reading;
    reading->routine = "the first line";
    uint32_t lines = 0;
    const bool ok = read_keys(acf) && read_parameters(acf) && read_sampling(acf) &&
                    read_states(acf) && read_length(acf, "LINE", "", MAX_ITEMS, &lines) &&
                    read_script(acf, lines, false) && read_script(acf, lines, true) &&
                    link_labels(acf);
    free(acf->keys);
    free(acf);
    return ok;
}

const struct ccdtg_language ccdtg_acf_language = {"Archon", "[CONFIG] [SYSTEM]", read_acf};
