#include "check/check.h"
#include "fixtures/scratch.h"

#include <stdarg.h>
#include <stdio.h>

TestSuite(check_trace, .init = scratch_create, .fini = scratch_remove);

static struct ccdtg_trace_findings findings;
static struct ccdtg_trace_request request;
static struct ccdtg_error error;
static char text[1 << 16];
static unsigned last_code;

static CCDTG_PRINTF(1, 2) void add(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text + strlen(text), sizeof text - strlen(text), format, arguments);
    va_end(arguments);
}

static void begin(const char *declarations) {
    text[0] = '\0';
    add("$timescale 1ns $end %s $enddefinitions $end\n", declarations);
}

static void on_code(void *context, unsigned channel, uint16_t code, ccdtg_ps held_ps) {
    (void)context, (void)channel, (void)held_ps;
    last_code = code;
}

static bool check_file(const char *part, const char *path) {
    request.afe.part = ccdtg_part_find(part);
    request.afe.ideal = true;
    request.sinks.code = on_code;
    ccdtg_default_assumptions(request.afe.part->family, request.afe.assume);
    struct ccdtg_trace *const trace =
        ccdtg_trace_open_with(path, (struct ccdtg_trace_options){0}, &error);
    const bool ok = trace != NULL && ccdtg_check_trace(trace, &request, &findings, &error);
    ccdtg_trace_close(trace);
    return ok;
}

static void check(const char *part) {
    cr_assert(check_file(part, scratch_text("t.vcd", text)), "%s", error.text);
}

static const struct ccdtg_tally *rule(const char *name) {
    const struct ccdtg_tally *const found = ccdtg_report_find(&findings.report, name);
    cr_assert_not_null(found, "%s", name);
    return found;
}

#define VAR(code, name) " $var wire 1 " code " " name " $end "
#define SCOPE(name, content) " $scope module " name " $end " content " $upscope $end "
#define SERIAL VAR("e", "ce_n") VAR("k", "sclk") VAR("i", "sdi")

/* The port's source, or the error. */
static const char *source_of(const char *part, const char *declarations, const char *map,
                             unsigned port) {
    begin(declarations);
    add("0a\n%s%s", strstr(declarations, " b ") != NULL ? "0b\n" : "",
        strstr(declarations, "wire 1 d ") != NULL ? "0d\n" : "");
    request.maps = &map;
    request.map_count = map != NULL;
    const bool ok = check_file(part, scratch_text("t.vcd", text));
    request.maps = NULL;
    return ok ? findings.ports[port].source : error.text;
}

/* Each holds three pixels of 56 ns, with SHP 12 ns after CLK's fall and SHD 13 ns after its rise.
 */
Test(check_trace, every_writer_gives_the_same_verdict) {
    static const char *const writers[] = {"icarus", "verilator", "ghdl",    "sigrok",
                                          "questa", "vcs",       "xcelium", "vivado"};
    for (size_t i = 0; i < CCDTG_COUNT(writers); i++) {
        char path[64];
        (void)snprintf(path, sizeof path, "tb/tests/check/traces/%s.vcd", writers[i]);
        cr_assert(check_file("lm98503", path), "%s", error.text);
        cr_expect_eq(findings.report.pixel_period_ps, 56000, "%s", path);
        cr_expect_eq(rule("lm98503.t_shp")->margin, 2000, "%s", path);
        cr_expect_eq(rule("lm98503.t_shd")->margin, -1000, "%s", path);
        cr_expect_eq(rule("lm98503.t_shd")->violations, 3, "%s", path);
        cr_expect_eq(ccdtg_report_broken(&findings.report, CCDTG_ERROR), 1, "%s", path);
        cr_expect_str_eq(findings.ports[CCDTG_AFE_PIN_SCLK].source, "", "%s", path);
    }
}

Test(check_trace, the_scope_with_most_pins_wins_unless_one_is_named_pins) {
#define BOARD SCOPE("top", VAR("a", "clk") SCOPE("afe", VAR("b", "CLK") VAR("c", "Shp")))
    cr_expect_str_eq(source_of("lm98503", BOARD, NULL, 0), "top.afe.CLK");
    cr_expect_str_eq(source_of("lm98503", BOARD SCOPE("pins", VAR("d", "clk")), NULL, 0),
                     "pins.clk");
    cr_expect_str_eq(source_of("lm98503", BOARD SCOPE("x", VAR("d", "bol")), NULL, 3), "x.bol");
    cr_expect_str_eq(source_of("lm98503", BOARD, "clk=clk", 0), "top.clk");
    cr_expect_str_eq(source_of("lm98503", BOARD, "SHD=/top/afe/shp", 2), "top.afe.Shp");
    cr_expect_str_eq(source_of("lm98503", BOARD, "bol=afe.clk", 3), "top.afe.CLK");
    cr_expect_str_eq(source_of("lm98503", BOARD, "bol=high", 3), "high");
    EXPECT_HOLDS(source_of("lm98503", BOARD, "bol=fe.clk", 3), "has no one-bit signal");
    EXPECT_HOLDS(source_of("lm98503", BOARD, "vin=clk", 3), "has no real-valued signal");
    EXPECT_HOLDS(source_of("lm98503", BOARD, "shdd=clk", 3), "no pin 'shdd'; did you mean shd?");
    EXPECT_HOLDS(source_of("lm98503", BOARD, "shd", 3), "--map shd: expected PIN=SIGNAL");
    EXPECT_HOLDS(
        source_of("lm98503", SCOPE("u", VAR("a", "x")) SCOPE("v", VAR("b", "x")), "clk=x", 0),
        "both u.x and v.x");
}

Test(check_trace, a_name_of_the_wrong_width_is_no_match) {
    const char *const why =
        source_of("lm98503", "$var wire 2 a clk [1:0] $end" VAR("b", "probe"), NULL, 0);
    EXPECT_HOLDS(why, "no signal is named like an input pin");
    EXPECT_HOLDS(why, "it holds clk[1:0], probe");
    cr_expect_str_eq(
        source_of("lm9810", VAR("a", "mclk") "$var wire 8 b d [7:0] $end", NULL, CCDTG_AFE_PIN_SDI),
        "");
}

Test(check_trace, a_bus_is_a_vector_or_single_wires) {
    const unsigned d2 = CCDTG_AFE_PIN_SCLK;
    cr_expect_str_eq(source_of("lm9810", "$var wire 6 a D[5:0] $end", NULL, d2), "D[2]");
    cr_expect_str_eq(source_of("lm9810", VAR("a", "d [3]") VAR("b", "d [2]"), NULL, d2), "d[2]");
    cr_expect_str_eq(source_of("lm9810", VAR("a", "d_2"), NULL, d2), "d_2");
    cr_expect_str_eq(source_of("lm9810", VAR("a", "D2"), NULL, d2), "D2");
    cr_expect_str_eq(source_of("lm9810", "$var wire 6 a io [6:1] $end", "d=io", d2), "io[3]");
    cr_expect_str_eq(source_of("lm9810", VAR("a", "x"), "d[2]=x", d2), "x");
    begin("$var wire 40 a la [0:39] $end");
    add("#0 b0 a\n#10 b100 a\n#20 b0 a\n#66 b100 a\n");
    request.maps = (const char *[]){"clk=la[37]"};
    request.map_count = 1;
    check("lm98503");
    cr_expect_eq(findings.report.pixel_period_ps, 56000);
}

Test(check_trace, x_and_z_are_no_edges) {
    begin(VAR("c", "clk") VAR("d", "shd") VAR("p", "shp"));
    add("#0 0c xd zp\n#10 1c\n#11 0d\n#15 xc\n#16 1c\n#40 0c\n#45 zc\n#46 0c\n#66 1c\n");
    check("lm98503");
    cr_expect(ccdtg_report_passed(&findings.report));
    cr_expect_eq(rule("lm98503.t_shd")->checks, 0);
    cr_expect_eq(rule("lm98503.t_ch")->min, 30000);
    cr_expect_eq(findings.ports[0].unknowns, 2);
    cr_expect(findings.ports[1].never_known);
}

Test(check_trace, a_glitch_within_one_instant_is_no_edge) {
    begin(VAR("c", "clk"));
    add("#0 0c\n#10 1c\n#20 0c\n#20 1c\n#40 0c\n");
    check("lm98503");
    cr_expect_eq(rule("lm98503.t_ch")->min, 30000);
}

static void add_frame(int from_ns, unsigned frame, int bits) {
    for (int bit = bits - 1; bit >= 0; bit--, from_ns += 100) {
        add("#%d 0k %ui\n#%d 1k\n", from_ns, frame >> bit & 1, from_ns + 50);
    }
    add("#%d 0k\n#%d 1e\n", from_ns, from_ns + 50);
}

Test(check_trace, rules_that_need_an_absent_pin_are_not_checked) {
    begin(SERIAL);
    add("#0 1e 0k 0i\n#100 0e\n");
    add_frame(200, 0xb10, 13);
    check("lm98503");
    cr_expect_eq(rule("lm98503.clk_running")->checks, 0);
    cr_expect_eq(rule("lm98503.t_sclk")->min, 100000);
    cr_expect(ccdtg_report_passed(&findings.report));
    cr_expect_eq(findings.report.serial[0].address, 11);
    cr_expect_eq(findings.report.serial[0].data, 16);
}

Test(check_trace, a_frame_cut_by_the_start_is_passed_over_but_a_short_one_is_not) {
    for (int cut = 0; cut <= 1; cut++) {
        begin(SERIAL);
        add("#5000 %de 0k 0i\n#5010 0e\n", !cut);
        add_frame(5030, 0x1f, 5);
        add("#7000 0e\n");
        add_frame(7100, 0x030, 13);
        check("lm98503");
        cr_expect_eq(rule("lm98503.frame_bits")->violations, (uint64_t)!cut);
        cr_expect_eq(findings.cut_frames, (uint64_t)cut);
        cr_expect_eq(findings.report.registers[0], 48);
    }
}

Test(check_trace, the_shared_bus_is_serial_only_while_newline_is_high) {
    for (int newline = 0; newline <= 1; newline++) {
        begin(VAR("n", "newline") "$var wire 6 d d [5:0] $end");
        add("#0 0n b111111 d\n#100 %dn\n#110 b000010 d\n#130 bz d\n", newline);
        for (int bit = 8, now = 500; bit >= 0; bit--, now += 200) {
            const int level = (4 << 6 | 21) >> bit & 1;
            add("#%d bz00%d d\n#%d bz10%d d\n", now, level, now + 100, level);
        }
        add("#2300 bz010 d\n#3000 bz d\n");
        check("lm9810");
        cr_expect_eq(findings.report.serial_words, (uint64_t)newline);
        cr_expect_eq(findings.report.registers[4], newline ? 21 : 0);
    }
}

Test(check_trace, the_resolution_leaves_close_calls_undecided) {
    request.resolution_ps = 2000;
    for (int shd_ns = 12; shd_ns <= 16; shd_ns++) {
        begin(VAR("c", "clk") VAR("d", "shd"));
        add("#0 0c 1d\n#100 1c\n#%d 0d\n", 100 + shd_ns);
        check("lm98503");
        cr_expect_eq(rule("lm98503.t_shd")->violations, (uint64_t)(shd_ns == 12));
        cr_expect_eq(rule("lm98503.t_shd")->undecided, (uint64_t)(shd_ns > 12 && shd_ns < 16));
    }
}

/* 24 MHz and 6 MHz, as an analyser with 5 ns samples sees them: 166.7 ns may read as 165, and four
 * clocks as 180. */
Test(check_trace, legal_clocks_are_never_broken_by_coarse_samples) {
    begin(VAR("m", "mclk") VAR("s", "sampclk"));
    for (int half = 0; half < 200; half++) {
        add("#%d %dm %ds\n", (half * 125 / 6 + 4) / 5 * 5, half % 2, half / 4 % 2);
    }
    check("lm9810");
    cr_expect_lt(rule("lm98x0.t_mclk")->min, 41000);
    request.resolution_ps = 5000;
    check("lm9810");
    cr_expect(ccdtg_report_passed(&findings.report));
    cr_expect_gt(rule("lm98x0.t_sampclk")->undecided, 0);
    cr_expect_gt(rule("lm98x0.mclk_duty")->undecided, 0);
    cr_expect_float_eq((double)findings.report.pixel_period_ps, 166667, 300);
}

Test(check_trace, nothing_is_measured_across_a_dumpoff) {
    begin(VAR("c", "clk"));
    add("#0 0c\n#10 1c\n#20 0c\n#66 1c\n#70 $dumpoff xc $end\n"
        "#9000 $dumpon 0c $end\n#9001 1c\n#9031 0c\n#9061 1c\n");
    check("lm98503");
    cr_expect_eq(rule("lm98503.t_clk")->min, 56000);
    cr_expect_eq(rule("lm98503.t_clk")->max, 60000);
    cr_expect_eq(rule("lm98503.t_ch")->violations, 1);
}

/* 1024 codes a volt at 0 dB, and gain code 160 is 20 dB. */
Test(check_trace, codes_follow_the_analog_input_and_preset_registers) {
    begin(VAR("c", "clk") "$var real 64 v vin $end");
    for (int now = 0; now < 1000; now += 60) {
        add("#%d 0c\n#%d r1.5 v\n#%d 1c\n#%d r1.4375 v\n", now, now + 10, now + 30, now + 40);
    }
    check("lm98503");
    cr_expect_eq(last_code, 64);
    request.afe.preset_mask = 1;
    request.afe.presets[0] = 160;
    check("lm98503");
    cr_expect(last_code == 639 || last_code == 640, "%u", last_code);
    begin(VAR("c", "clk"));
    add("#0 0c\n#30 1c\n#60 0c\n#90 1c\n#120 0c\n#150\n");
    check("lm98503");
    cr_expect_eq(findings.codes, 0);
}

Test(check_trace, pins_that_never_have_a_level_are_no_pass) {
    begin(VAR("c", "clk"));
    add("#0 xc\n#30 zc\n");
    cr_expect(!check_file("lm98503", scratch_text("t.vcd", text)));
    EXPECT_HOLDS(error.text, "nothing to judge");
}
