/* check --sensor on the shutter's cycle, from page 8 of the TCD1304's and the TCD1254's datasheets.
 */
#include "fixtures/shell.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

TestSuite(check_shutter, .init = shell_open, .fini = shell_close);

enum { PULSES = 8, LINES = 3, TICK_NS = 10 };

/* SH pulses at these times in each line. ICG falls 500 ns before the first. */
struct timing {
    int line_us;
    int at_us[PULSES]; /* the first is 0, and another 0 ends them */
    int icg_low_us;
    int later_ns; /* these two of the third pulse */
    int wider_ns;
};

/* fM runs at 2 MHz. */
static unsigned pins_at(const struct timing *timing, int now_ns) {
    const int into_ns = now_ns < 10100 ? -1 : (now_ns - 10100) % (1000 * timing->line_us);
    bool sh = false;
    for (int i = 0; i < PULSES && (i == 0 || timing->at_us[i] != 0); i++) {
        const int rise_ns = 500 + 1000 * timing->at_us[i] + (i == 2 ? timing->later_ns : 0);
        sh |= into_ns >= rise_ns - (i == 2 ? timing->wider_ns : 0) && into_ns < rise_ns + 2000;
    }
    const bool icg = into_ns < 0 || into_ns >= 1000 * timing->icg_low_us;
    return (now_ns % 500 < 250 ? 1U : 0U) | (sh ? 2U : 0U) | (icg ? 4U : 0U);
}

static void write_trace(const struct timing *timing) {
    FILE *const file = fopen(shell_path("t.vcd"), "w");
    cr_assert_not_null(file);
    (void)fputs("$timescale 1ns $end $var wire 1 a fM $end $var wire 1 b SH $end\n"
                "$var wire 1 c ICG $end $enddefinitions $end\n",
                file);
    for (int now_ns = 0; now_ns < 1000 * LINES * timing->line_us + 10000; now_ns += TICK_NS) {
        const unsigned pins = pins_at(timing, now_ns);
        if (now_ns == 0 || pins != pins_at(timing, now_ns - TICK_NS)) {
            (void)fprintf(file, "#%d %ua %ub %uc\n", now_ns, pins & 1, pins >> 1 & 1, pins >> 2);
        }
    }
    (void)fclose(file);
}

static void expect(const char *sensor, const char *words) {
    const struct shell_result *const result =
        shell("ccdtg check t.vcd --out o --set sensor.width=8 --sensor %s", sensor);
    cr_expect(result->status == (words != NULL) &&
                  strstr(result->out, words != NULL ? words : "\nPASS") != NULL &&
                  (words == NULL || strstr(result->out, ": 1 error,") != NULL),
              "%s, %s: %s%s", sensor, words != NULL ? words : "PASS", result->out, result->err);
}

#define CYCLE "error sensor.shutter_cycle"
#define WIDTH "error sensor.shutter_steady"

Test(check_shutter, each_datasheet_gets_the_cycle_that_it_asks_for) {
    static const struct {
        struct timing timing;
        const char *tcd1304, *tcd1254; /* NULL for a pass */
    } cases[] = {
        {{160, {0}, 5, 0, 0}, NULL, NULL},
        {{160, {0, 40, 80, 120}, 5, 0, 0}, NULL, NULL},
        {{160, {0, 50, 100, 150}, 5, 0, 0}, "from 10.000 us to 50.000 us", NULL},
        {{160, {0, 30, 60, 90}, 5, 0, 0}, CYCLE, NULL},
        {{160, {0, 150}, 5, 0, 0}, CYCLE, NULL},
        {{160, {0, 20, 80, 120}, 5, 0, 0}, CYCLE, CYCLE},
        {{160, {0, 40, 80, 120}, 5, 190, 0}, NULL, NULL},
        {{160, {0, 40, 80, 120}, 5, 210, 0}, CYCLE, CYCLE},
        {{160, {0, 40, 80, 120}, 5, 0, 250}, NULL, NULL},
        {{160, {0, 40, 80, 120}, 5, 0, 260}, WIDTH, WIDTH},
        {{160, {0, 10, 20, 30}, 5, 0, 0}, CYCLE, NULL},
        {{240, {0, 40, 80, 120, 160, 200}, 45, 0, 0}, "over 2 shutter", "over 2 shutter"},
        {{240, {0, 40, 80, 120, 160, 200}, 85, 0, 0}, "over 3 shutter", "over 3 shutter"},
        {{240, {0, 40, 80, 120, 160, 200}, 41, 0, 0}, "over 2 shutter", "over 2 shutter"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        write_trace(&cases[i].timing);
        expect("tcd1304", cases[i].tcd1304);
        expect("tcd1254", cases[i].tcd1254);
    }
}

Test(check_shutter, the_clearing_pulses_too_lie_10_us_apart) {
    write_trace(&(struct timing){160, {0, 9, 18, 27}, 5, 0, 0});
    expect("tcd1254", "between two clearing pulses");
    expect("tcd1254 --set sensor.shutter_cycle=free", NULL);
}
