#include "fixtures/shell.h"

#include <criterion/criterion.h>

#define RED "cf222e"

TestSuite(cli_plan_svg, .init = shell_open, .fini = shell_close);

Test(cli_plan_svg, draws_every_part_and_kind_of_sensor) {
    static const char *const cases[][4] = {
        {"lm98503", "area", "aclp", "black 48"},      {"lm98513", "odd_even", "word B", "kept 16"},
        {"lm9810", "cis", "start", "dummy 4"},        {"lm9810", "tcd1304", "shutter", "black 13"},
        {"lm9820", "trilinear", "newline", "lit 38"}, {"xrd9853", "tcd1209", "cp", "dummy 13"},
        {"xrd98l53", "icx204", "v4", "dummy 29"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        shell_expect(0, "Tightest",
                     "ccdtg plan small.ini --set afe.part=%s --set sensor.preset=%s --svg a.svg",
                     cases[i][0], cases[i][1]);
        shell_expect(0, "", "grep -q '>%s<' a.svg && grep -q '>%s<' a.svg", cases[i][2],
                     cases[i][3]);
        shell_expect(0, "</svg>", "! grep -E 'nan|inf|" RED "' a.svg && tail -1 a.svg");
    }
}

/* Two pixels of 100 ns and a border of 8 ns on each side lie between x = 110 and 790. */
Test(cli_plan_svg, edges_and_holds_are_to_scale) {
    shell_expect(0, "",
                 "ccdtg plan small.ini --set afe.part=xrd9853 --set afe.pixel_rate=10MHz "
                 "--set board.slots=40 --set timing.shd=60ns,90ns --svg a.svg");
    shell_expect(0, "", "grep -Eq 'H324\\.1V[0-9.]+H418\\.5V' a.svg");
    shell_expect(0, "", "grep -q 'circle cx=\"428.0\"' a.svg");
    shell_expect(0, "rises 60.000, falls 90.000 ns (by hand)", "grep 'by hand' a.svg");
}

Test(cli_plan_svg, a_broken_margin_is_red) {
    shell_expect(1, "BROKEN", "ccdtg plan small.ini --set timing.rg=0ns,3.5ns --svg a.svg");
    shell_expect(0, ">RG high time<", "grep " RED " a.svg");
    shell_expect(0, ">-2.528 ns<", "grep " RED " a.svg");
}

Test(cli_plan_svg, a_long_line_is_shortened) {
    shell_expect(0, "",
                 "ccdtg plan small.ini --set afe.part=lm9810 --set readout.exposure=100s "
                 "--svg a.svg");
    shell_expect(0, "", "grep -q '>600000000<' a.svg && grep -q '>kept 32<' a.svg");
}

Test(cli_plan_svg, names_stay_text_and_a_refusal_writes_nothing) {
    shell_expect(0, "", "cp small.ini 'a<b>&.ini' && ccdtg plan 'a<b>&.ini' --svg a.svg");
    shell_expect(0, ">a&lt;b&gt;&amp;.ini<", "grep ini a.svg");
    shell_expect(2, "small.ini", "ccdtg plan small.ini --svg small.ini/a.svg");
    shell_expect(2, "no legal", "ccdtg plan small.ini --set afe.pixel_rate=30MHz --svg b.svg");
    shell_expect(0, "", "test ! -e b.svg");
}
