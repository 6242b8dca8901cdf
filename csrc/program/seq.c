/* The sequencer language of LSST's readout board. All files are first cut into definitions, and
 * those that stand at the end are compiled. */
#include "base/nearest.h"
#include "base/output_guard.h"
#include "base/path.h"
#include "program/expression.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    /* The controller's limits. */
    WIRES = 32,
    MAX_OF_A_KIND = 16, /* functions, slices of one, and pointers of one kind */
    MAX_SLICE_TICKS = 0xffff,
    MAX_CALL_COUNT = 0xffffff,
    MAX_JSR_COUNT = 0xffff,
    MAX_INSTRUCTIONS = 1024,
    MAX_NESTING = 15,
    MAX_WHILE_PASSES = 1000,
    /* Ours. */
    MAX_FILES = 32,
    MAX_NAMES = 2048,
    MAX_LINE_BYTES = 512,
    MAX_EXPANDED_LINES = 100000,
};

enum section {
    INCLUDES,
    CONSTANTS,
    CLOCKS,
    POINTERS,
    FUNCTIONS,
    SUBROUTINES,
    MAINS,
    TRIGGERS,
    VARIABLES
};

static const struct {
    const char *heading;
    const char *noun;
} sections[] = {{"[includes]", "file"},      {"[constants]", "constant"},
                {"[clocks]", "clock"},       {"[pointers]", "pointer"},
                {"[functions]", "function"}, {"[subroutines]", "subroutine"},
                {"[mains]", "main"},         {"[triggers]", "trigger"}};

enum pointer { REP_FUNC, REP_SUBR, PTR_FUNC, PTR_SUBR, MAIN, POINTER_KINDS };
static const char *const pointer_names[] = {"REP_FUNC", "REP_SUBR", "PTR_FUNC", "PTR_SUBR", "MAIN"};

struct statement {
    struct ccdtg_source_line line;
    char *text;
};

struct definition {
    enum section section;
    enum pointer pointer;
    const char *name;
    const char *value;
    struct ccdtg_source_line line;
    size_t first; /* a routine's statements */
    size_t end;
    bool known; /* the amount: a constant's value, a clock's wire, a function's ticks, or the depth
                   of a routine's calls */
    struct ccdtg_amount amount;
    bool measuring; /* a routine whose calls are being followed */
    uint32_t address;
    uint32_t long_slice; /* the operation of a slice that is over the limit, from 1; or 0 */
};

struct seq {
    struct ccdtg_reading *reading;
    struct ccdtg_evaluator evaluator;
    struct statement *statements;
    size_t statement_count;
    struct definition names[MAX_NAMES];
    size_t name_count;
    const char *open_files[MAX_FILES];
    uint32_t file_count;
    uint32_t instructions;
    uint32_t expanded_lines;
    char variables[MAX_NAMES][32];
};

static struct definition *find(struct seq *seq, enum section section, const char *name) {
    for (size_t i = 0; i < seq->name_count; i++) {
        if (seq->names[i].section == section && strcmp(seq->names[i].name, name) == 0) {
            return &seq->names[i];
        }
    }
    return NULL;
}

static struct definition *nth(struct seq *seq, enum section section, uint64_t number) {
    for (size_t i = 0; i < seq->name_count; i++) {
        if (seq->names[i].section == section && number-- == 0) {
            return &seq->names[i];
        }
    }
    return NULL;
}

static struct definition *need(struct seq *seq, enum section section, const char *name) {
    struct definition *const found = find(seq, section, name);
    if (found == NULL) {
        struct ccdtg_nearest nearest = {.typed = name};
        for (size_t i = 0; i < seq->name_count; i++) {
            if (seq->names[i].section == section) {
                ccdtg_nearest_offer(&nearest, seq->names[i].name);
            }
        }
        ccdtg_reading_error(seq->reading, "no %s is named \"%.60s\"", sections[section].noun, name);
        if (!ccdtg_nearest_append(&nearest, seq->reading->error)) {
            ccdtg_error_append(seq->reading->error, "; define it under %s",
                               sections[section].heading);
        }
    }
    return found;
}

/* One from an included file keeps its number, and loses the rest. */
static struct definition *define(struct seq *seq, enum section section, const char *name,
                                 const char *value) {
    struct ccdtg_reading *const reading = seq->reading;
    struct definition *entry = find(seq, section, name);
    if (name[0] == '\0' || name[ccdtg_name_length(name)] != '\0') {
        ccdtg_reading_error(reading, "\"%.60s\" is no name; use letters, digits and _", name);
    } else if (entry != NULL && entry->line.path == reading->line.path) {
        ccdtg_reading_error(reading, "the %s %s is already defined on line %" PRIu32 "; remove one",
                            sections[section].noun, name, entry->line.number);
    } else if (entry == NULL && seq->name_count == MAX_NAMES) {
        ccdtg_reading_error(reading, "over %d names; remove some", MAX_NAMES);
    } else {
        entry = entry != NULL ? entry : &seq->names[seq->name_count++];
        *entry = (struct definition){section,
                                     .name = name,
                                     .value = value,
                                     .line = reading->line,
                                     .first = seq->statement_count,
                                     .end = seq->statement_count};
        return entry;
    }
    return NULL;
}

static bool define_pointer(struct seq *seq, char *text) {
    const char *const kind = ccdtg_cut_word(&text);
    const char *const name = ccdtg_cut_word(&text);
    for (enum pointer pointer = 0; pointer < POINTER_KINDS && text[0] != '\0'; pointer++) {
        if (strcmp(kind, pointer_names[pointer]) == 0) {
            struct definition *const entry = define(seq, POINTERS, name, text);
            if (entry != NULL) {
                entry->pointer = pointer;
            }
            return entry != NULL;
        }
    }
    return CCDTG_REJECT(seq->reading, "a pointer is REP_FUNC, REP_SUBR, PTR_FUNC, PTR_SUBR or "
                                      "MAIN, then its name and its value");
}

static bool begins_with(const char *text, const char *word) {
    return ccdtg_name_length(text) == strlen(word) && strncmp(text, word, strlen(word)) == 0;
}

static bool add_to_routine(struct seq *seq, enum section section, char *text,
                           struct definition **routine) {
    const size_t length = ccdtg_name_length(text);
    if (strcmp(text + length + strspn(text + length, " \t"), ":") == 0 &&
        !begins_with(text, "slices") && !begins_with(text, "clocks") &&
        !begins_with(text, "constants")) {
        *routine = define(seq, section, ccdtg_cut(&text, ':'), "");
        return *routine != NULL;
    }
    if (*routine == NULL) {
        return CCDTG_REJECT(seq->reading, "this line is in no %s; begin one with \"Name:\"",
                            sections[section].noun);
    }
    if (!ccdtg_reading_grow(seq->reading, &seq->statements, seq->statement_count,
                            sizeof *seq->statements)) {
        return false;
    }
    seq->statements[seq->statement_count++] = (struct statement){seq->reading->line, text};
    (*routine)->end = seq->statement_count;
    return true;
}

static bool read_file(struct seq *seq, const char *path, uint32_t depth);

static bool include(struct seq *seq, const char *name, uint32_t depth) {
    struct ccdtg_reading *const reading = seq->reading;
    const char *const parent = reading->line.path;
    char path[4096];
    (void)snprintf(path, sizeof path, "%.*s%s",
                   name[0] == '/' ? 0 : (int)(ccdtg_path_name(parent) - parent), parent, name);
    if (!ccdtg_is_file(path)) {
        return CCDTG_REJECT(reading, "cannot find the include %s; put it beside this file", name);
    }
    for (uint32_t i = 0; i <= depth; i++) {
        if (ccdtg_same_file(path, seq->open_files[i])) {
            return CCDTG_REJECT(reading, "a loop of includes leads back to %s; remove this line",
                                name);
        }
    }
    if (++seq->file_count == MAX_FILES) {
        return CCDTG_REJECT(reading, "over %d files; join some", MAX_FILES);
    }
    ccdtg_guard_input(path);
    const char *const kept = ccdtg_reading_copy(reading, path);
    return kept != NULL && read_file(seq, kept, depth + 1);
}

static bool enter_section(struct seq *seq, const char *text, enum section *section) {
    for (*section = 0; *section <= TRIGGERS; ++*section) {
        if (strcmp(text, sections[*section].heading) == 0) {
            return true;
        }
    }
    return CCDTG_REJECT(seq->reading, "expected a section, one of %s", ccdtg_seq_language.openings);
}

static bool read_file(struct seq *seq, const char *path, uint32_t depth) {
    struct ccdtg_reading *const reading = seq->reading;
    char *rest = ccdtg_reading_load(reading, path);
    bool ok = rest != NULL;
    enum section section = VARIABLES;
    struct definition *routine = NULL;
    seq->open_files[depth] = path;
    for (uint32_t number = 1; ok && rest != NULL; number++) {
        char *line = ccdtg_cut(&rest, '\n');
        char *text = ccdtg_cut(&line, '#');
        reading->line = (struct ccdtg_source_line){path, number};
        if (text[0] == '\0') {
            continue;
        }
        if (strlen(text) >= MAX_LINE_BYTES) {
            ok = CCDTG_REJECT(reading, "the line has %d bytes or more; shorten it", MAX_LINE_BYTES);
        } else if (text[0] == '[' || section == VARIABLES) {
            ok = enter_section(seq, text, &section);
            routine = NULL;
        } else if (section == INCLUDES) {
            ok = include(seq, text, depth);
        } else if (section == POINTERS) {
            ok = define_pointer(seq, text);
        } else if (section >= FUNCTIONS && section <= MAINS) {
            ok = add_to_routine(seq, section, text, &routine);
        } else {
            const char *const name = ccdtg_cut(&text, ':');
            ok = text != NULL ? define(seq, section, name, ccdtg_cut(&text, '\0')) != NULL
                              : CCDTG_REJECT(reading, "a %s is written \"Name: value\"",
                                             sections[section].noun);
        }
    }
    return ok;
}

static bool apply_parameter(struct seq *seq, const char *parameter) {
    char *value = ccdtg_reading_copy(seq->reading, parameter);
    if (value == NULL) {
        return false;
    }
    seq->reading->line = (struct ccdtg_source_line){"--param", 0};
    const char *const name = ccdtg_cut(&value, '=');
    struct definition *entry = find(seq, POINTERS, name);
    entry = entry != NULL ? entry : find(seq, CONSTANTS, name);
    if (entry == NULL) {
        struct ccdtg_nearest nearest = {.typed = name};
        for (size_t i = 0; i < seq->name_count; i++) {
            if (seq->names[i].section == POINTERS || seq->names[i].section == CONSTANTS) {
                ccdtg_nearest_offer(&nearest, seq->names[i].name);
            }
        }
        ccdtg_reading_error(seq->reading, "no pointer or constant is named \"%.60s\"", name);
        (void)ccdtg_nearest_append(&nearest, seq->reading->error);
        return false;
    }
    entry->value = ccdtg_cut(&value, '\0');
    entry->line = seq->reading->line;
    return true;
}

static bool look_up(void *context, const char *name, struct ccdtg_amount *amount) {
    struct seq *const seq = context;
    struct definition *entry = find(seq, VARIABLES, name);
    entry = entry != NULL ? entry : need(seq, CONSTANTS, name);
    if (entry == NULL) {
        return false;
    }
    if (!entry->known) {
        const struct ccdtg_source_line user = seq->reading->line;
        seq->reading->line = entry->line;
        entry->known = ccdtg_evaluate(&seq->evaluator, entry->value, &entry->amount);
        seq->reading->line = user;
    }
    *amount = entry->amount;
    return entry->known;
}

static bool read_count(struct seq *seq, const char *text, const char *what, uint32_t max,
                       uint32_t *count) {
    struct ccdtg_amount amount;
    if (!ccdtg_evaluate(&seq->evaluator, text, &amount)) {
        return false;
    }
    *count = (uint32_t)amount.value;
    return (!amount.in_ns && amount.value >= 0 && amount.value <= max) ||
           CCDTG_REJECT(seq->reading, "%s is %" PRId64 "%s; the controller takes 0 to %" PRIu32,
                        what, amount.value, amount.in_ns ? " ns" : "", max);
}

/* A function's or a subroutine's name or number. */
static struct definition *find_target(struct seq *seq, enum section section, const char *name) {
    const bool numbered = name[0] != '\0' && name[strspn(name, "0123456789")] == '\0';
    struct definition *const target = numbered ? nth(seq, section, strtoull(name, NULL, 10)) : NULL;
    return target != NULL ? target : need(seq, section, name);
}

static bool check_pointer(struct seq *seq, struct definition *entry) {
    static const enum section targets[] = {[PTR_FUNC] = FUNCTIONS, SUBROUTINES, MAINS};
    uint32_t count = 0;
    for (const struct definition *other = seq->names; other <= entry; other++) {
        count += other->section == POINTERS && other->pointer == entry->pointer;
    }
    if (count > MAX_OF_A_KIND) {
        return CCDTG_REJECT(seq->reading, "the controller has only %d of %s; use constants",
                            MAX_OF_A_KIND, pointer_names[entry->pointer]);
    }
    return entry->pointer >= PTR_FUNC
               ? find_target(seq, targets[entry->pointer], entry->value) != NULL
               : read_count(seq, entry->value, entry->name,
                            entry->pointer == REP_FUNC ? MAX_CALL_COUNT : MAX_JSR_COUNT,
                            &entry->address);
}

static bool add_clock(struct seq *seq, struct definition *entry) {
    struct ccdtg_controller_program *const program = seq->reading->program;
    if (!read_count(seq, entry->value, "the clock's line", WIRES - 1, &entry->address)) {
        return false;
    }
    for (size_t i = 0; i < program->clock_count; i++) {
        if (program->clocks[i].wire == entry->address) {
            ccdtg_reading_warn(seq->reading, "%s is on the same line as %s", entry->name,
                               program->clocks[i].name);
            break;
        }
    }
    return ccdtg_program_add_clock(program, entry->name, entry->address) != NULL ||
           CCDTG_REJECT(seq->reading, "over %d clocks; remove some", CCDTG_PROGRAM_WIRES);
}

static bool check_value(struct seq *seq, struct definition *entry) {
    struct ccdtg_amount amount;
    switch (entry->section) {
    case CONSTANTS:
        return look_up(seq, entry->name, &amount);
    case CLOCKS:
        return add_clock(seq, entry);
    case POINTERS:
        return check_pointer(seq, entry);
    case TRIGGERS:
        return need(seq, MAINS, entry->value) != NULL;
    default:
        return true;
    }
}

static bool read_tick(struct seq *seq) {
    const struct definition *const entry = find(seq, CONSTANTS, "clockperiod");
    const int64_t tick_ns = entry != NULL ? entry->amount.value : 10;
    if (entry != NULL && (tick_ns < 1 || tick_ns > 1000000)) {
        seq->reading->line = entry->line;
        return CCDTG_REJECT(seq->reading, "give clockperiod as 1 ns to 1 ms");
    }
    seq->reading->program->tick_ps = CCDTG_NS(tick_ns);
    return true;
}

struct function {
    uint32_t first_state;
    uint32_t wires[WIRES];
    uint32_t columns;
    uint32_t named[2]; /* the wires after "clocks:", and after "constants:" */
    struct ccdtg_program_state constants;
};

static bool read_level(struct seq *seq, const char *text, uint8_t *drive) {
    uint32_t level = 0;
    const bool ok = read_count(seq, text, "a level", 1, &level);
    *drive = level != 0 ? CCDTG_DRIVE_HIGH : CCDTG_DRIVE_LOW;
    return ok;
}

/* The list after "clocks:", or the one with levels after "constants:". */
static bool read_clocks(struct seq *seq, char *list, bool constants, struct function *function) {
    while (list != NULL && list[0] != '\0') {
        char *level = ccdtg_cut(&list, ',');
        const struct definition *const clock = need(seq, CLOCKS, ccdtg_cut(&level, '='));
        if (clock == NULL) {
            return false;
        }
        if (constants != (level != NULL) || (!constants && function->columns == WIRES)) {
            return CCDTG_REJECT(seq->reading, "write \"clocks: A, B\" with up to 32 names, and "
                                              "\"constants: C=1, D=0\"");
        }
        const uint32_t wire = UINT32_C(1) << clock->address;
        if ((function->named[constants] & wire) != 0) {
            ccdtg_reading_warn(seq->reading,
                               "%s is named twice, or shares its line; the last one counts",
                               clock->name);
        }
        function->named[constants] |= wire;
        if (!constants) {
            function->wires[function->columns++] = clock->address;
        } else if (!read_level(seq, level, &function->constants.drives[clock->address])) {
            return false;
        }
    }
    return true;
}

static bool refuse_slice(struct ccdtg_reading *reading, int64_t ticks) {
    return CCDTG_REJECT(reading, "the slice lasts %" PRId64 " ticks; the controller takes 1 to %d",
                        ticks, MAX_SLICE_TICKS);
}

static bool read_slice(struct seq *seq, char *levels, const struct function *function) {
    struct ccdtg_reading *const reading = seq->reading;
    struct ccdtg_controller_program *const program = reading->program;
    struct ccdtg_program_state state;
    struct ccdtg_amount length;
    memset(&state, CCDTG_DRIVE_LOW, sizeof state);
    if (!ccdtg_evaluate(&seq->evaluator, ccdtg_cut(&levels, '='), &length)) {
        return false;
    }
    const int64_t ticks = length.in_ns ? CCDTG_NS(length.value) / program->tick_ps : length.value;
    if (ticks < 1 || ticks > INT32_MAX) {
        return refuse_slice(reading, ticks);
    }
    if (program->state_count - function->first_state == MAX_OF_A_KIND) {
        return CCDTG_REJECT(reading, "the controller has only %d slices in a function; split %s",
                            MAX_OF_A_KIND, reading->routine);
    }
    uint32_t column = 0;
    for (; column < function->columns && levels != NULL; column++) {
        if (!read_level(seq, ccdtg_cut(&levels, ','), &state.drives[function->wires[column]])) {
            return false;
        }
    }
    if (column < function->columns || ccdtg_cut(&levels, '\0')[0] != '\0') {
        return CCDTG_REJECT(
            reading, "the slice needs a level for each of the %" PRIu32 " names after \"clocks:\"",
            function->columns);
    }
    return ccdtg_reading_emit(reading, CCDTG_OP_HOLD, program->state_count, (uint32_t)ticks,
                              CCDTG_NO_PARAMETER) &&
           ccdtg_reading_add_state(reading, &state);
}

static bool compile_function(struct seq *seq, struct definition *entry) {
    struct ccdtg_reading *const reading = seq->reading;
    struct ccdtg_controller_program *const program = reading->program;
    struct function function = {.first_state = program->state_count};
    bool ok =
        entry != nth(seq, FUNCTIONS, MAX_OF_A_KIND) ||
        CCDTG_REJECT(reading, "the controller has only %d functions; remove one", MAX_OF_A_KIND);
    for (size_t i = entry->first; ok && i < entry->end; i++) {
        char *rest = seq->statements[i].text;
        char *const head = ccdtg_cut(&rest, ':');
        const bool constants = strcmp(head, "constants") == 0;
        reading->line = seq->statements[i].line;
        ok = rest == NULL ? read_slice(seq, head, &function)
             : constants || strcmp(head, "clocks") == 0
                 ? read_clocks(seq, rest, constants, &function)
                 : (strcmp(head, "slices") == 0 && rest[0] == '\0') ||
                       CCDTG_REJECT(reading, "expected clocks:, slices:, a slice or constants:");
    }
    for (uint32_t i = entry->address; i < program->op_count; i++) {
        uint8_t *const drives = program->states[program->ops[i].target].drives;
        entry->amount.value += program->ops[i].count;
        if (entry->long_slice == 0 && program->ops[i].count > MAX_SLICE_TICKS) {
            entry->long_slice = i + 1;
        }
        for (uint32_t wire = 0; wire < WIRES; wire++) {
            const uint8_t constant = function.constants.drives[wire];
            drives[wire] = constant != CCDTG_DRIVE_KEEP ? constant : drives[wire];
        }
    }
    if (entry == nth(seq, FUNCTIONS, 0) && entry->amount.value > 0) {
        program->idle_state = function.first_state;
    }
    return ok;
}

static const struct definition *find_pointer(struct seq *seq, const char *name, enum pointer kind) {
    const struct definition *const entry = need(seq, POINTERS, name);
    if (entry != NULL && entry->pointer != kind) {
        ccdtg_reading_error(seq->reading, "%s is a %s; this needs a %s", name,
                            pointer_names[entry->pointer], pointer_names[kind]);
        return NULL;
    }
    return entry;
}

static bool read_repeat(struct seq *seq, char *text, const struct definition *target,
                        uint32_t *count) {
    const bool function = target->section == FUNCTIONS;
    const size_t length = strlen(text);
    if (length == 0) {
        return true;
    }
    const bool closed = text[length - 1] == ')';
    text[length - 1] = '\0';
    if (!closed || strcmp(ccdtg_cut(&text, '('), "repeat") != 0 || text == NULL) {
        return CCDTG_REJECT(seq->reading, "only repeat(COUNT) may follow %s", target->name);
    }
    const char *const inner = ccdtg_cut(&text, '\0');
    if (strcmp(inner, "infinity") == 0 || strcmp(inner, "Inf") == 0) {
        /* The host sends STEP after a second. */
        const ccdtg_ps pass_ps = target->amount.value * seq->reading->program->tick_ps;
        *count = (uint32_t)((CCDTG_PS_PER_S - 1) / ccdtg_most(pass_ps, CCDTG_NS(1)) + 1);
        return function ||
               CCDTG_REJECT(seq->reading, "only CALL can repeat for ever; give a count");
    }
    if (inner[0] != '@') {
        return read_count(seq, inner, "the count", function ? MAX_CALL_COUNT : MAX_JSR_COUNT,
                          count);
    }
    const struct definition *const pointer =
        find_pointer(seq, inner + 1, function ? REP_FUNC : REP_SUBR);
    *count = pointer != NULL ? pointer->address : 0;
    return pointer != NULL;
}

static bool count_instruction(struct seq *seq) {
    return ++seq->instructions <= MAX_INSTRUCTIONS ||
           CCDTG_REJECT(seq->reading,
                        "the controller has room for only %d instructions; use repeat",
                        MAX_INSTRUCTIONS);
}

/* Until link_calls(), a call's target is the number of a definition. */
static bool compile_call(struct seq *seq, bool function, char *rest) {
    const char *name = ccdtg_cut_word(&rest);
    if (name[0] == '@') {
        const struct definition *const pointer =
            find_pointer(seq, name + 1, function ? PTR_FUNC : PTR_SUBR);
        if (pointer == NULL) {
            return false;
        }
        name = pointer->value;
    }
    const struct definition *const target =
        find_target(seq, function ? FUNCTIONS : SUBROUTINES, name);
    uint32_t count = 1;
    if (target != NULL && target->long_slice != 0) {
        const struct ccdtg_op *const slice = &seq->reading->program->ops[target->long_slice - 1];
        seq->reading->line = slice->line;
        return refuse_slice(seq->reading, slice->count);
    }
    if (target != NULL && function && target->amount.value == 0) {
        ccdtg_reading_warn(seq->reading, "%s has no slices, so this call does nothing", name);
    }
    return target != NULL && read_repeat(seq, rest, target, &count) && count_instruction(seq) &&
           ccdtg_reading_emit(seq->reading, CCDTG_OP_CALL, (uint32_t)(target - seq->names), count,
                              CCDTG_NO_PARAMETER);
}

static bool set_variable(struct seq *seq, char *rest) {
    const char *const name = ccdtg_cut_word(&rest);
    struct ccdtg_amount amount;
    if (!ccdtg_evaluate(&seq->evaluator, rest, &amount)) {
        return false;
    }
    struct definition *entry = find(seq, VARIABLES, name);
    if (entry == NULL) {
        char *const kept = seq->variables[seq->name_count % MAX_NAMES];
        if (strlen(name) >= sizeof seq->variables[0]) {
            return CCDTG_REJECT(seq->reading, "the variable's name is too long; use 31 letters");
        }
        entry = define(seq, VARIABLES, memcpy(kept, name, strlen(name) + 1), "");
    }
    if (entry != NULL) {
        entry->amount = amount;
        entry->known = true;
    }
    return entry != NULL;
}

static bool compile_block(struct seq *seq, const struct definition *routine, size_t first,
                          size_t end, uint32_t depth);

/* An IF or a WHILE. *at moves to its last line. */
static bool expand(struct seq *seq, const struct definition *routine, char *condition, size_t *at,
                   size_t end, uint32_t depth) {
    const size_t first = *at;
    const bool loop = begins_with(seq->statements[first].text, "WHILE");
    const char *const opener = loop ? "WHILE" : "IF";
    const char *const verb = loop ? "DO" : "THEN";
    const char *const closer = loop ? "DONE" : "FI";
    for (uint32_t open = 1; open > 0 && ++*at < end; seq->expanded_lines++) {
        open += begins_with(seq->statements[*at].text, opener);
        open -= strcmp(seq->statements[*at].text, closer) == 0;
    }
    const size_t length = strlen(condition);
    if (*at == end || length < strlen(verb) ||
        strcmp(condition + length - strlen(verb), verb) != 0) {
        return CCDTG_REJECT(seq->reading, "write \"%s condition %s\", and end it with %s", opener,
                            verb, closer);
    }
    condition[length - strlen(verb)] = '\0';
    for (uint32_t pass = 0; loop || pass == 0; pass++) {
        struct ccdtg_amount holds;
        seq->reading->line = seq->statements[first].line;
        if (!ccdtg_evaluate(&seq->evaluator, condition, &holds)) {
            return false;
        }
        if (holds.value == 0) {
            break;
        }
        if (pass == MAX_WHILE_PASSES || depth == CCDTG_PROGRAM_DEPTH) {
            return CCDTG_REJECT(seq->reading,
                                "this %s makes over %d passes or lies over %d deep; "
                                "use repeat",
                                opener, MAX_WHILE_PASSES, CCDTG_PROGRAM_DEPTH);
        }
        if (!compile_block(seq, routine, first + 1, *at, depth + 1)) {
            return false;
        }
    }
    return true;
}

static const char *last_word(const struct definition *routine) {
    return routine->section == MAINS ? "END" : "RTS";
}

static bool compile_block(struct seq *seq, const struct definition *routine, size_t first,
                          size_t end, uint32_t depth) {
    struct ccdtg_reading *const reading = seq->reading;
    bool ok = true;
    for (size_t at = first; ok && at < end; at++) {
        char text[MAX_LINE_BYTES];
        char *rest = text;
        (void)snprintf(text, sizeof text, "%s", seq->statements[at].text);
        const char *const word = ccdtg_cut_word(&rest);
        reading->line = seq->statements[at].line;
        if (++seq->expanded_lines > MAX_EXPANDED_LINES) {
            ok = CCDTG_REJECT(reading, "the program expands to over %d lines; use repeat",
                              MAX_EXPANDED_LINES);
        } else if (strcmp(word, "CALL") == 0 || strcmp(word, "JSR") == 0) {
            ok = compile_call(seq, word[0] == 'C', rest);
        } else if (strcmp(word, "SET") == 0) {
            ok = set_variable(seq, rest);
        } else if (strcmp(word, "IF") == 0 || strcmp(word, "WHILE") == 0) {
            ok = expand(seq, routine, rest, &at, end, depth);
        } else if (strcmp(word, last_word(routine)) == 0 && rest[0] == '\0') {
            ok = count_instruction(seq) &&
                 ccdtg_reading_emit(reading, CCDTG_OP_RETURN, routine->address, 0,
                                    CCDTG_NO_PARAMETER);
        } else {
            ok = CCDTG_REJECT(reading, "cannot read \"%.60s\"; use CALL, JSR, SET, IF, WHILE or %s",
                              seq->statements[at].text, last_word(routine));
        }
    }
    return ok;
}

static bool compile_routine(struct seq *seq, struct definition *entry) {
    struct ccdtg_reading *const reading = seq->reading;
    const struct ccdtg_controller_program *const program = reading->program;
    const bool function = entry->section == FUNCTIONS;
    reading->routine = entry->name;
    entry->address = program->op_count;
    if (!(function ? compile_function(seq, entry)
                   : compile_block(seq, entry, entry->first, entry->end, 0))) {
        return false;
    }
    if (program->op_count > entry->address &&
        program->ops[program->op_count - 1].code == CCDTG_OP_RETURN) {
        return true;
    }
    reading->line = entry->line;
    if (entry->section == SUBROUTINES) {
        return CCDTG_REJECT(reading, "%s runs past its end; end it with RTS", entry->name);
    }
    if (!function) {
        ccdtg_reading_warn(reading, "%s has no END, and is taken to stop after its last line",
                           entry->name);
    }
    return ccdtg_reading_emit(reading, CCDTG_OP_RETURN, entry->address, 0, CCDTG_NO_PARAMETER);
}

/* Finds how deep a routine's calls go. It is itself `depth` deep. */
static bool measure_calls(struct seq *seq, struct definition *routine, int64_t depth) {
    const struct ccdtg_op *op = &seq->reading->program->ops[routine->address];
    routine->measuring = true;
    for (; !routine->known && op->code == CCDTG_OP_CALL; op++) {
        struct definition *const target = &seq->names[op->target];
        if (target->section != SUBROUTINES) {
            continue;
        }
        if (!target->measuring && depth < MAX_NESTING && !measure_calls(seq, target, depth + 1)) {
            return false;
        }
        if (target->measuring || depth + 1 + target->amount.value > MAX_NESTING) {
            seq->reading->line = op->line;
            return CCDTG_REJECT(seq->reading,
                                "this call of %s is in a loop of calls, or nests over "
                                "the controller's %d; remove it",
                                target->name, MAX_NESTING);
        }
        routine->amount.value = ccdtg_most(routine->amount.value, target->amount.value + 1);
    }
    routine->measuring = false;
    routine->known = true;
    return true;
}

static bool check_nesting(struct seq *seq, struct definition *routine) {
    return measure_calls(seq, routine, 0);
}

/* Programs in use have such slices in functions that nothing calls. */
static bool warn_of_long_slice(struct seq *seq, struct definition *function) {
    if (function->long_slice != 0) {
        seq->reading->line = seq->reading->program->ops[function->long_slice - 1].line;
        ccdtg_reading_warn(seq->reading,
                           "the slice is over the controller's %d ticks, but nothing calls %s",
                           MAX_SLICE_TICKS, function->name);
    }
    return true;
}

static bool for_each(struct seq *seq, enum section first, enum section last,
                     bool (*visit)(struct seq *seq, struct definition *entry)) {
    for (size_t i = 0; i < seq->name_count; i++) {
        seq->reading->line = seq->names[i].line;
        if (seq->names[i].section >= first && seq->names[i].section <= last &&
            !visit(seq, &seq->names[i])) {
            return false;
        }
    }
    return true;
}

static const struct definition *find_entry(struct seq *seq) {
    struct ccdtg_reading *const reading = seq->reading;
    const char *const asked = reading->host->entry;
    reading->line = (struct ccdtg_source_line){reading->program->path, 0};
    if (asked != NULL) {
        const struct definition *const trigger = find(seq, TRIGGERS, asked);
        return need(seq, MAINS, trigger != NULL ? trigger->value : asked);
    }
    for (size_t i = 0; i < seq->name_count; i++) {
        if (seq->names[i].section == POINTERS && seq->names[i].pointer == MAIN) {
            return find_target(seq, MAINS, seq->names[i].value);
        }
    }
    ccdtg_reading_error(reading, "there is nothing to run; add a routine under [mains]");
    return nth(seq, MAINS, 0);
}

static bool link_calls(struct seq *seq) {
    static const char *const controls[CCDTG_CONTROLS] = {"TRG", "SOI", "EOI", NULL, "RD",
                                                         "RU",  "RST", "CL",  "SHU"};
    struct ccdtg_controller_program *const program = seq->reading->program;
    const struct definition *const entry = find_entry(seq);
    if (entry == NULL) {
        return false;
    }
    for (uint32_t i = 0; i < program->op_count; i++) {
        if (program->ops[i].code == CCDTG_OP_CALL) {
            program->ops[i].target = seq->names[program->ops[i].target].address;
        }
    }
    for (size_t i = 0; i < CCDTG_CONTROLS; i++) {
        program->controls[i] =
            controls[i] != NULL ? ccdtg_program_clock(program, controls[i]) : NULL;
    }
    for (size_t i = 0; i < seq->name_count; i++) {
        if (seq->names[i].section == MAINS && &seq->names[i] != entry) {
            ccdtg_error_append(&program->choices, "%s%s",
                               program->choices.text[0] == '\0' ? "--entry also takes " : ", ",
                               seq->names[i].name);
        }
    }
    program->entry = program->op_count;
    program->entry_name = seq->reading->routine = entry->name;
    seq->reading->line = entry->line;
    return ccdtg_reading_emit(seq->reading, CCDTG_OP_CALL, entry->address, 1, CCDTG_NO_PARAMETER);
}

static bool read_seq(struct ccdtg_reading *reading) {
    struct seq *const seq = calloc(1, sizeof *seq);
    if (seq == NULL) {
        return CCDTG_REJECT(reading, "no memory for the program");
    }
    seq->reading = reading;
    seq->evaluator = (struct ccdtg_evaluator){reading, seq, look_up, 0};
    const struct ccdtg_program_state all_low = {0};
    bool ok = ccdtg_reading_add_state(reading, &all_low) && read_file(seq, reading->line.path, 0);
    for (size_t i = 0; ok && i < reading->host->parameter_count; i++) {
        ok = apply_parameter(seq, reading->host->parameters[i]);
    }
    ok = ok && for_each(seq, CONSTANTS, TRIGGERS, check_value) && read_tick(seq) &&
         for_each(seq, FUNCTIONS, FUNCTIONS, compile_routine) &&
         for_each(seq, SUBROUTINES, MAINS, compile_routine) &&
         for_each(seq, SUBROUTINES, MAINS, check_nesting) &&
         for_each(seq, FUNCTIONS, FUNCTIONS, warn_of_long_slice) && link_calls(seq);
    free(seq->statements);
    free(seq);
    return ok;
}

const struct ccdtg_language ccdtg_seq_language = {
    "LSST sequencer",
    "[includes] [constants] [clocks] [pointers] [functions] [subroutines] [mains] [triggers]",
    read_seq};
