/* The timing of a film scanner that works, mr258876/PRISM-Film-Scanner: one channel of an AD9826,
 * configuration 0x058, a pixel of 96 ns. It stands on the limit of tC1C2. */
#include "fixtures/shell.h"

#include <criterion/criterion.h>
#include <stdio.h>

TestSuite(film_scanner, .init = shell_open, .fini = shell_close);

static void write_trace(bool configured, unsigned cdsclk2_rises_ns) {
    static const char *const pins[] = {"cdsclk1", "cdsclk2", "adcclk", "oeb",
                                       "sload",   "sclk",    "sdata"};
    FILE *const file = fopen(shell_path("film.vcd"), "w");
    cr_assert_not_null(file);
    (void)fputs("$timescale 1 ns $end\n", file);
    for (int i = 0; i < 7; i++) {
        (void)fprintf(file, "$var wire 1 %c %s $end\n", 'a' + i, pins[i]);
    }
    (void)fputs("$enddefinitions $end\n#0 0a 0b 1c 0d 1e 0f 0g\n", file);
    for (unsigned bit = 0; configured && bit < 16; bit++) {
        (void)fprintf(file, "#%u 0e 0f %ug #%u 1f\n", 200 + 200 * bit, 0x058U >> (15 - bit) & 1,
                      300 + 200 * bit);
    }
    (void)fputs("#3400 0f #3500 1e\n", file);
    for (unsigned ns = 4000; ns < 40000; ns += 96) {
        (void)fprintf(file, "#%u 1a 0c #%u 1b #%u 0a #%u 1c #%u 0b\n", ns + 16,
                      ns + cdsclk2_rises_ns, ns + 40, ns + 64, ns + 80);
    }
    cr_assert_eq(fclose(file), 0);
}

Test(film_scanner, passes_check_and_fails_it_1_ns_past_its_limit) {
    write_trace(true, 40);
    shell_expect(0, "PASS  ad9826: 0 errors, 1 advisory", "ccdtg check film.vcd --part ad9826");
    shell_expect(0, "advisory ad9826.early_hold", "ccdtg check film.vcd --part ad9826");
    write_trace(true, 39);
    shell_expect(1, "error ad9826.t_c1c2", "ccdtg check film.vcd --part ad9826");
}

Test(film_scanner, a_trace_without_the_serial_frame_needs_the_register) {
    write_trace(false, 40);
    shell_expect(1, "it powers up with three", "ccdtg check film.vcd --part ad9826");
    shell_expect(0, "0 errors", "ccdtg check film.vcd --part ad9826 --set registers.0=0x58");
}
