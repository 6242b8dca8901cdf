#include "fixtures/shell.h"

#include <criterion/criterion.h>

TestSuite(html, .init = shell_open, .fini = shell_close);

#define HAS(words) shell_expect(0, "", "grep -qF '" words "' o/report.html")
#define LACKS(words) shell_expect(1, "", "grep -qE '" words "' o/report.html")

Test(html, a_sound_run_shows_the_picture_the_timing_and_what_was_not_judged) {
    shell_expect(0, "PASS", "ccdtg sim small.ini --html --out o");
    HAS("<span class=\"PASS\">PASS</span>");
    HAS("Frame 0, 32 x 8");
    HAS("Codes along row");
    HAS("As planned, not measured");
    HAS("<tr><td>lm98503.t_clk</td>");
    HAS("<td>calibration.reach</td><td>nothing put it to the test");
    LACKS("<script|href=\"[^#]|url\\([^#]|src=\"[^d]|<h2>Errors");
    /* A picture in the page is a whole PNG, which serves as a scene. */
    shell_expect(0, "PASS",
                 "grep -o 'base64,[^\"]*' o/report.html | head -1 | cut -d, -f2 | base64 -d >p.png "
                 "&& ccdtg sim small.ini --set scene.image=p.png");
}

Test(html, each_violation_has_a_drawing_and_the_page_changes_no_result) {
    const char *const run = "ccdtg sim small.ini --set fault.rg_stuck=0";
    shell_expect(1, "FAIL", "%s --html --out o", run);
    shell_expect(1, "FAIL", "%s --out plain", run);
    shell_expect(0, "", "diff -r -x report.html o plain");
    HAS("<span class=\"FAIL\">FAIL</span>");
    shell_expect(
        0, "",
        "test $(grep -c '^<h3>' o/report.html) = $(grep -c 'Low throughout:.* rg' o/report.html)");
    HAS(">shd</text>");
    HAS(">vin</text>");
}

Test(html, a_run_without_it_leaves_no_stale_page) {
    shell_expect(0, "PASS", "ccdtg sim small.ini --html --out o");
    shell_expect(1, "FAIL", "ccdtg sim small.ini --set fault.rg_stuck=0 --out o");
    shell_expect(0, "", "test ! -e o/report.html");
}

Test(html, a_trace_is_drawn_as_it_was_and_its_name_stays_text) {
    /* CLK has a period of 100 ns, and the high time that begins at 2 us lasts 10 ns. */
    shell_expect(
        0, "",
        "awk 'BEGIN { print \"$timescale 1ns $end $var wire 1 c clk $end $enddefinitions $end\";"
        "for (t = 0; t < 4000; t += 100) print \"#\" t \"\\n1c\\n#\" t + (t == 2000 ? 10 : 50) "
        "\"\\n0c\" }' >'<b>&.vcd'");
    shell_expect(1, "t_ch", "ccdtg check '<b>&.vcd' --part lm98503 --html --out o");
    HAS("&lt;b&gt;&amp;.vcd");
    LACKS("<b>&");
    HAS(">2010.000 ns</text>");
    /* The drawing has 0.6 ns to a column, so that pulse is 16 or 17 columns wide. */
    shell_expect(0, "", "grep -qE 'H7(59|60)V30V30H776V47' o/report.html");
    shell_expect(1, "t_ch", "cat ./*.vcd | ccdtg check /dev/stdin --part lm98503 --html --out o");
    HAS(">2010.000 ns</text>");
    shell_expect(1, "t_ch", "ccdtg check ./*.vcd --part lm98503 --out o");
    shell_expect(0, "", "test ! -e o/report.html");
}

Test(html, a_trace_with_its_scenario_has_the_picture) {
    shell_expect(0, "PASS", "ccdtg sim small.ini --wave w.fst");
    shell_expect(0, "PASS", "ccdtg check w.fst --scenario small.ini --html --out o");
    HAS("Less the prediction");
    LACKS("As planned, not measured");
}
