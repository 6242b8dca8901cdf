/* Sticks, inverts and removes each pin of each part, through `sim` and through `check`. Each case
 * fails with that pin named, or is excused below. A family's parts share their pins, and
 * take them in turns. PIN_SEED=N moves the turns on, and draws other chips and noise. */
#include "base/text.h"
#include "fixtures/shell.h"
#include "part/part.h"

#include <criterion/criterion.h>
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

TestSuite(pin_faults, .init = shell_open, .fini = shell_close);

enum { PIXELS_RECORDED = 2500 }; /* after the last serial frame */

enum fault { LOW = 1, HIGH = 2, STUCK = LOW | HIGH, INVERTED = 4, ANY = STUCK | INVERTED };

/* WORKS: the board does, so every command passes. BY_VIDEO: the chip's pins alone do not show the
 * fault, so `check` needs the scenario. BY_MODE: `check` fails the clocks, which do not suit the
 * mode that the chip is left in. BY_INTENT: the pins are legal, so `check` passes, and only `sim`
 * knows what was meant. */
enum kind { NO_EXCUSE, BY_VIDEO, BY_MODE, BY_INTENT, WORKS };

static const struct excuse {
    const char *family;
    const char *pins;
    unsigned faults;
    enum kind kind;
    const char *why;
} excuses[] = {
    {"lm98503", "shp shd", ANY, WORKS, "CLK's edge then holds that level, which is in time"},
    {"lm98503 lm98513", "aclp blkclp clpin", INVERTED, BY_VIDEO,
     "these lines are as short as a pulse"},
    {"lm98503", "bol", ANY, WORKS, "it picks among gain sets, and these are all alike"},
    {"lm98503", "reset", LOW, WORKS, "the chip resets itself at power-up"},
    {"lm98503", "sclk", INVERTED, BY_INTENT,
     "each frame still has its rises, and only SDO is misread"},
    {"lm98513", "shd", STUCK, WORKS, "MCLK's fall then holds the video, which is in time"},
    {"lm98513", "mclk", INVERTED, BY_VIDEO, "a square wave is legal in either phase"},
    {"lm98513", "pulse_n", LOW | INVERTED, WORKS, "the clamp closes for longer, on black pixels"},
    {"lm98513", "blkclp", LOW, WORKS, "the chip makes its own pulse"},
    {"lm98513", "reset_n", HIGH, WORKS, "the chip resets itself at power-up"},
    {"lm98513", "oe", HIGH, WORKS, "the outputs are always on"},
    {"lm98513", "ce0 ce1", LOW, WORKS, "the chip's address is 0"},
    {"lm98513", "shp", ANY, WORKS, "the pin is unused, and its level only advised"},
    {"lm98503 xrd9853", "sdi", INVERTED, BY_INTENT, "the frames are whole, with other words"},
    {"lm98x0", "d_dir", LOW, BY_INTENT, "no frame reaches the pins, as in a trace of a later line"},
    {"ad9826", "oeb", LOW, WORKS, "the outputs are always on"},
    {"ad9826", "sdata", LOW, BY_INTENT, "the frames are whole, and zeros set one channel"},
    {"ad9826", "sdata", HIGH | INVERTED, BY_MODE, "each write looks like a read"},
    {"ad9826", "sdata_dir", LOW | INVERTED, BY_MODE, "no write reaches the chip"},
    {"adc", "clk", ANY, BY_VIDEO, "it is the only pin, and legal in either phase"},
    {"xrd9853", "shd", INVERTED, BY_VIDEO, "its other edge also comes after SHP and before RSTCCD"},
    {"xrd9853", "reset", LOW, WORKS, "every register is written"},
    {"xrd9853", "clk_pol stby1_n stby2_n", HIGH, WORKS, "that is the level at which it runs"},
    {"xrd9853", "oe_n", LOW, WORKS, "the outputs are always on"},
};

/* In any letter case, and with or without an ending "_n". A wire stands for its direction pin. */
static bool names(const char *text, const char *pin) {
    size_t length = strlen(pin);
    length -= length > 2 && strcmp(pin + length - 2, "_n") == 0 ? 2 : 0;
    length -= length > 5 && strcmp(pin + length - 4, "_dir") == 0 ? 4 : 0;
    for (const char *at = text; *at != '\0'; at++) {
        if ((at == text || !isalnum((unsigned char)at[-1])) && strncasecmp(at, pin, length) == 0 &&
            !isalnum((unsigned char)at[length])) {
            return true;
        }
    }
    return false;
}

static enum kind excuse_for(const struct ccdtg_part *part, const char *pin, enum fault fault) {
    for (size_t i = 0; i < CCDTG_COUNT(excuses); i++) {
        const struct excuse *const excuse = &excuses[i];
        if (names(excuse->family, part->family->name) && ccdtg_text_has_word(excuse->pins, pin) &&
            (excuse->faults & fault) != 0) {
            return excuse->kind;
        }
    }
    return NO_EXCUSE;
}

static void expect_named(const struct shell_result *result, const char *pin, enum kind excuse,
                         const char *call) {
    json_t *const report = result->status <= 1 ? shell_json("o/report.json") : NULL;
    bool named = false;
    for (size_t i = 0; i < json_array_size(json_object_get(report, "violations")); i++) {
        const json_t *const violation = json_array_get(json_object_get(report, "violations"), i);
        named |= strcmp(json_string_value(json_object_get(violation, "severity")), "error") == 0 &&
                 names(json_string_value(json_object_get(violation, "message")),
                       excuse == BY_MODE ? "fewer channels" : pin);
    }
    json_decref(report);
    cr_expect(excuse >= BY_INTENT ? result->status == 0 : result->status == 1 && named,
              "%s: exit %d\n%s%s", call, result->status,
              result->status == 1 ? strstr(result->out, "FAIL") : "", result->err);
}

/* `span` keeps the waveform to the boot and a few lines. An output has none, as `check` reads none.
 */
static void try_faults(const struct ccdtg_part *part, const char *pin, const char *span) {
    for (enum fault fault = LOW; fault <= INVERTED; fault *= 2) {
        const enum kind excuse = excuse_for(part, pin, fault);
        char sim[128];
        char check[256];
        (void)snprintf(sim, sizeof sim, "sim %s.ini --set fault.%s_%s", part->name, pin,
                       fault == INVERTED ? "invert=yes"
                       : fault == LOW    ? "stuck=0"
                                         : "stuck=1");
        (void)snprintf(check, sizeof check, "check w.fst %s %s%s # after %s",
                       excuse == BY_VIDEO ? "--scenario" : "--part", part->name,
                       excuse == BY_VIDEO ? ".ini --out o" : " --out o", sim);
        expect_named(shell("ccdtg %s --out o %s %s", sim, span != NULL ? "--wave w.fst" : "",
                           span != NULL && excuse != BY_VIDEO ? span : ""),
                     pin, excuse == WORKS ? WORKS : NO_EXCUSE, sim);
        if (span != NULL) {
            expect_named(shell("ccdtg %s\n", check), pin, excuse, check);
        }
    }
}

/* On a board a loose pin is one of the stuck ones. From a trace it is left out. */
static void try_removal(const struct ccdtg_part *part, const char *pin) {
    const bool on_bus = part->family->bus_turn_pin != 0 && strlen(pin) == 2;
    const struct shell_result *const result =
        shell("sed '1,/^.enddefinitions/s/\\(var [a-z]* [0-9]* [^ ]*\\) %s /\\1 gone /' sound.vcd "
              "| ccdtg check /dev/stdin --part "
              "%s --out o | "
              "grep '^PASS\\|^  left out: the trace lacks'",
              on_bus ? part->family->bus_name : pin, part->name);
    /* A trace that lacks a chip's only pin is refused. */
    const bool refused = strstr(result->err, "no signal is named like") != NULL;
    cr_expect(strstr(result->out, "PASS") == NULL &&
                  names(refused ? result->err : result->out, pin),
              "%s without %s: %s%s", part->name, pin, result->out, result->err);
}

static void try_part(const struct ccdtg_part *part) {
    const struct ccdtg_family *const family = part->family;
    const char *const given = getenv("PIN_SEED");
    const unsigned seed = given != NULL ? (unsigned)strtoul(given, NULL, 10) : 1;
    shell_expect(0, "PASS",
                 "printf '[afe]\\npart = %s\\n[sensor]\\nwidth = 32\\nheight = 4\\n[run]\\nseed = "
                 "%u\\ncorner = random\\n%s\\n' >%s.ini; "
                 "ccdtg sim %s.ini --out o",
                 part->name, seed,
                 strcmp(part->name, "lm98513") == 0 ? "[board]\\ncoupling = 10 nF" : "", part->name,
                 part->name);
    json_t *const report = shell_json("o/report.json");
    const json_t *const words = json_object_get(report, "serial");
    const json_t *const last = json_array_get(words, json_array_size(words) - 1);
    char span[64];
    (void)snprintf(span, sizeof span, "--wave-to %lldps",
                   json_integer_value(json_object_get(last, "time_ps")) +
                       PIXELS_RECORDED *
                           json_integer_value(json_object_get(report, "pixel_period_ps")));
    json_decref(report);
    shell_expect(0, "\nPASS",
                 "ccdtg sim %s.ini --out o --wave sound.vcd %s >/dev/null && ccdtg check sound.vcd "
                 "--part %s --out o",
                 part->name, span, part->name);
    for (unsigned pin = 0; pin < CCDTG_AFE_PINS; pin++) {
        if (family->pin_names[pin] != NULL && (pin + seed) % family->part_count == part->variant) {
            try_faults(part, family->pin_names[pin], span);
            if ((family->optional_pins & CCDTG_BIT(pin)) == 0) {
                try_removal(part, family->pin_names[pin]);
            }
        }
    }
    try_faults(part, family->bus_name, NULL);
    if (family->readable && family->sdi_turn_pin == 0) {
        try_faults(part, "sdo", NULL);
    }
}

/* Two tests, so that two cores share the parts. */
Test(pin_faults, even_parts) {
    for (size_t i = 0; ccdtg_part_at(i) != NULL; i += 2) {
        try_part(ccdtg_part_at(i));
    }
}

Test(pin_faults, odd_parts) {
    for (size_t i = 1; ccdtg_part_at(i) != NULL; i += 2) {
        try_part(ccdtg_part_at(i));
    }
}
