/* ccdtg list: what the tables hold. */
#include "base/nearest.h"
#include "base/text.h"
#include "check/lock.h"
#include "check/pixels/pixels.h"
#include "cli/commands.h"
#include "cli/options.h"
#include "scenario/board_file.h"
#include "scenario/keys.h"
#include "scenario/sensor_file.h"
#include "sim/sim.h"

#include <string.h>
#include <strings.h>

enum { PAGE_WIDTH = 100, INDENT = 4, LIMIT_SIZE = 48 };

/* Adds an unbroken piece to an indented paragraph. *column is 0 before its first. */
static void put_piece(const char *text, size_t length, size_t *column) {
    if (*column > 0 && *column + 1 + length > PAGE_WIDTH) {
        (void)putchar('\n');
        *column = 0;
    }
    const int gap = *column == 0 ? INDENT : 1;
    (void)printf("%*s%.*s", gap, "", (int)length, text);
    *column += (size_t)gap + length;
}

static void put_words(const char *text, size_t *column) {
    while (*text != '\0') {
        const size_t length = strcspn(text, " ");
        put_piece(text, length, column);
        text += length + strspn(text + length, " ");
    }
}

static void put_paragraph(const char *label, const char *text) {
    size_t column = 0;
    put_words(label, &column);
    put_words(text, &column);
    (void)putchar('\n');
}

static void list_parts(void) {
    for (size_t i = 0; ccdtg_part_at(i) != NULL; i++) {
        const struct ccdtg_part *const part = ccdtg_part_at(i);
        char rate[CCDTG_QUANTITY_SIZE];
        (void)printf("%-9s %2d bits %7s  %s\n", part->name, part->adc_bits,
                     ccdtg_quantity_format((double)part->rated_hz, CCDTG_QUANTITY_FREQUENCY, rate),
                     part->summary);
    }
}

static void put_figures(const struct ccdtg_sensor_spec *spec, bool known) {
    static const char section[] = "sensor.";
    size_t column = 0;
    put_words(known ? "Known:" : "Assumed:", &column);
    for (size_t i = 0; ccdtg_key_at(i) != NULL; i++) {
        const struct ccdtg_key *const key = ccdtg_key_at(i);
        if (strncmp(key->name, section, strlen(section)) != 0 ||
            key->store == CCDTG_STORE_NOTHING) {
            continue;
        }
        const char *const name = key->name + strlen(section);
        char value[CCDTG_KEY_VALUES_SIZE];
        char piece[2 * CCDTG_KEY_VALUES_SIZE];
        const bool shown = ccdtg_key_sensor_value(key, spec, value) || known;
        if (shown && ccdtg_text_has_word(spec->known, name) == known) {
            (void)snprintf(piece, sizeof piece, "%s = %s;", name, value);
            put_piece(piece, strlen(piece), &column);
        }
    }
    put_words(known ? "" : "the rest are zero.", &column);
    (void)putchar('\n');
}

static void list_sensors(void) {
    for (size_t i = 0; ccdtg_sensor_preset_at(i) != NULL; i++) {
        const struct ccdtg_sensor_spec *const spec = ccdtg_sensor_preset_at(i);
        (void)printf("%s%-13s %s\n", i > 0 ? "\n" : "", spec->name, spec->summary);
        if (spec->known[0] != '\0') {
            put_paragraph("Source:", spec->source);
            put_figures(spec, true);
        }
        put_figures(spec, false);
    }
}

static int refuse_name(const char *what, const struct ccdtg_nearest *nearest) {
    char shown[CCDTG_EXCERPT_SIZE];
    struct ccdtg_error error;
    ccdtg_error_set(&error, "there is no %s '%s'", what, ccdtg_text_excerpt(nearest->typed, shown));
    (void)ccdtg_nearest_append(nearest, &error);
    return ccdtg_refuse("%s", error.text);
}

static int print_preset(const char *name) {
    const struct ccdtg_preset_file *const file = ccdtg_preset_file_find(name);
    if (file != NULL) {
        (void)fputs(file->text, stdout);
        return CCDTG_EXIT_OK;
    }
    struct ccdtg_nearest nearest = {.typed = name};
    ccdtg_offer_presets(&nearest);
    return refuse_name("sensor preset", &nearest);
}

static void list_boards(void) {
    for (size_t i = 0; ccdtg_fpga_at(i) != NULL; i++) {
        const struct ccdtg_fpga *const fpga = ccdtg_fpga_at(i);
        struct ccdtg_core_clock clock;
        int64_t min_hz = INT64_MAX;
        int64_t max_hz = 0;
        for (size_t k = 0; fpga->clock_at(fpga, k, &clock); k++) {
            min_hz = ccdtg_least(min_hz, clock.numerator_hz / clock.denominator);
            max_hz = ccdtg_most(max_hz, clock.numerator_hz / clock.denominator);
        }
        (void)printf("%-11s %s (%s): core clock %.3g to %.3g MHz, UART to %g Mbaud, %lu samples\n",
                     fpga->name, fpga->summary, fpga->device->name, (double)min_hz / 1e6,
                     (double)max_hz / 1e6, fpga->link.baud / 1e6, 1UL << fpga->link.buffer_log2);
    }
}

static int print_board(const char *name) {
    const struct ccdtg_fpga *const fpga = ccdtg_fpga_find(name);
    if (fpga != NULL) {
        (void)fputs(ccdtg_fpga_text(fpga), stdout);
        return CCDTG_EXIT_OK;
    }
    struct ccdtg_nearest nearest = {.typed = name};
    for (size_t i = 0; ccdtg_fpga_at(i) != NULL; i++) {
        ccdtg_nearest_offer(&nearest, ccdtg_fpga_at(i)->name);
    }
    return refuse_name("board", &nearest);
}

static void put_rule(const struct ccdtg_rule *rule) {
    char min[LIMIT_SIZE];
    char max[LIMIT_SIZE];
    const bool measured = rule->unit != CCDTG_UNIT_NONE;
    const bool has_min = measured && rule->min != CCDTG_NO_MIN;
    const bool has_max = measured && rule->max != CCDTG_NO_MAX;
    ccdtg_rule_format(rule->unit, has_min ? rule->min : 0, min, sizeof min);
    ccdtg_rule_format(rule->unit, has_max ? rule->max : 0, max, sizeof max);
    (void)printf("%-28s %-9s %s", rule->name, rule->severity == CCDTG_ERROR ? "error" : "advisory",
                 rule->what);
    if (rule->limit != NULL) {
        (void)printf("%s%s", measured ? ": " : "; the rule: ", rule->limit);
    } else if (has_min && has_max && rule->min != rule->max) {
        (void)printf(": %s to %s", min, max);
    } else if (has_min || has_max) {
        (void)printf(": %s %s",
                     !has_max   ? "at least"
                     : !has_min ? "at most"
                                : "exactly",
                     has_min ? min : max);
    }
    (void)putchar('\n');
}

static void for_each_family(void (*put)(const struct ccdtg_family *family)) {
    for (size_t i = 0; ccdtg_part_at(i) != NULL; i++) {
        if (ccdtg_part_at(i)->variant == 0) {
            put(ccdtg_part_at(i)->family);
        }
    }
}

static void put_rules(const struct ccdtg_family *family) {
    for (size_t i = 0; i < family->rule_count; i++) {
        put_rule(&family->rules[i]);
    }
}

static void list_rules(void) {
    for_each_family(put_rules);
    for (size_t i = 0; ccdtg_circuit_rule_at(i) != NULL; i++) {
        put_rule(ccdtg_circuit_rule_at(i));
    }
    for (size_t i = 0; i < CCDTG_LOCK_RULES; i++) {
        put_rule(&ccdtg_lock_rule_table[i]);
    }
    for (size_t i = 0; i < CCDTG_PIXELS_RULES; i++) {
        put_rule(&ccdtg_pixels_rule_table[i]);
    }
    for (size_t i = 0; ccdtg_sim_rule_at(i) != NULL; i++) {
        put_rule(ccdtg_sim_rule_at(i));
    }
}

static void put_assumptions(const struct ccdtg_family *family) {
    for (size_t i = 0; i < family->assumption_count; i++) {
        const struct ccdtg_assumption *const assumption = &family->assumptions[i];
        (void)printf("%s: %s = %g (%g to %g)\n", family->name, assumption->name, assumption->value,
                     assumption->min, assumption->max);
        put_paragraph("Meaning:", assumption->meaning);
        put_paragraph("To confirm:", assumption->check);
    }
}

static void list_assumptions(void) {
    (void)puts("No hardware has confirmed these. NAME = VALUE under [assume] changes one.\n");
    for_each_family(put_assumptions);
}

static void list_keys(void) {
    for (size_t i = 0; ccdtg_key_at(i) != NULL; i++) {
        const struct ccdtg_key *const key = ccdtg_key_at(i);
        char values[CCDTG_KEY_VALUES_SIZE];
        (void)printf("%-24s %s\n%24s %s; default: %s\n", key->name, key->help, "",
                     ccdtg_key_values(key, values), key->fallback);
    }
}

int ccdtg_command_list(int argc, char **argv) {
    static const struct {
        const char *name;
        void (*list)(void);
    } topics[] = {{"parts", list_parts}, {"sensors", list_sensors},         {"boards", list_boards},
                  {"rules", list_rules}, {"assumptions", list_assumptions}, {"keys", list_keys}};
    const struct ccdtg_usage usage = {
        .operands = "parts | sensors [NAME] | boards [NAME] | rules | assumptions | keys",
        .min_operands = 1,
        .max_operands = 2,
        .about =
            "Lists the front ends, the sensor presets, the FPGA boards, the rules that a run is\n"
            "judged by, what is assumed about each chip, or the keys of a scenario.\n"
            "`sensors NAME` and `boards NAME` print that preset's file, to save and edit.",
    };
    struct ccdtg_strings operands;
    int status = CCDTG_EXIT_OK;
    if (!ccdtg_parse_arguments(&usage, argc, argv, &operands, &status)) {
        return status;
    }
    if (operands.count > 1) {
        return strcasecmp(operands.items[0], "sensors") == 0 ? print_preset(operands.items[1])
               : strcasecmp(operands.items[0], "boards") == 0
                   ? print_board(operands.items[1])
                   : ccdtg_refuse(
                         "only `list sensors` and `list boards` take a name; leave it out");
    }
    struct ccdtg_nearest nearest = {.typed = operands.items[0]};
    for (size_t i = 0; i < CCDTG_COUNT(topics); i++) {
        if (strcasecmp(topics[i].name, nearest.typed) == 0) {
            topics[i].list();
            return CCDTG_EXIT_OK;
        }
        ccdtg_nearest_offer(&nearest, topics[i].name);
    }
    return refuse_name("list of", &nearest);
}
