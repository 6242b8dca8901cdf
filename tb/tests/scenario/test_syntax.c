/* However a scenario was typed and saved, it gives the same result or a clear refusal. */
#include "base/text_file.h"
#include "fixtures/scratch.h"
#include "scenario/reader.h"

#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>

TestSuite(scenario_syntax, .init = scratch_create, .fini = scratch_remove);

static struct ccdtg_scenario scenario;
static struct ccdtg_error error;

static void expect_clean_result(const void *bytes, size_t size) {
    cr_assert(ccdtg_scenario_read(scratch_write("a.ini", bytes, size), NULL, 0, &scenario, &error),
              "%s", error.text);
    cr_expect_str_eq(scenario.afe.part->name, "lm98503");
    cr_expect_eq(scenario.afe.pixel_rate_hz, 12000000);
    cr_expect_eq(scenario.board.coupling_f, 100e-9);
    cr_expect_str_eq(scenario.scene.image, scratch_path("My Café#2.png"));
}

Test(scenario_syntax, any_way_of_typing_gives_the_same) {
    static const char *const texts[] = {
        "[afe]\npart = lm98503\npixel_rate = 12 MHz\n[board]\ncoupling = 100 nF\n"
        "[scene]\nimage = My Café#2.png\n",
        "[ AFE ] # chip\r\n  Part=LM98503\r\n\tPIXEL-RATE\t:\t12MHZ;fast\r\n\r\n[Board]\r\n"
        "    Coupling = '0.1uF' ; it's C3\r\n  [scene]\r\n image = \"My Café#2.png\" # \"a\"\x1a",
        "; note\r[scene]\rimage = “My Café#2.png”\r[afe]\rpixel_rate\u00a0=\u00a012e6 Hz\u00a0\r"
        "[board]\rcoupling=100n#C3\r[afe]\rpart = \" lm98503 ; chip \"",
        "afe.part = lm98503\nafe.pixel_rate = 12M\nboard.coupling = 0.1 \xb5\x46\n"
        "scene.image = \x93My Caf\xe9#2.png\x94   ; Latin-1\n[run]\n",
    };
    for (size_t i = 0; i < CCDTG_COUNT(texts); i++) {
        expect_clean_result(texts[i], strlen(texts[i]));
    }
}

Test(scenario_syntax, any_encoding_gives_the_same_with_or_without_a_mark) {
    static const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE",
                                            "UTF-32BE"};
    char text[] = "\ufeff[afe] ; 📷\r\npart = lm98503\r\npixel_rate = 12 MHz\r\n[board]\r\n"
                  "coupling = 0.1 µF\r\n[scene]\r\nimage = My Café#2.png\r\n";
    for (size_t i = 0; i < 2 * CCDTG_COUNT(encodings); i++) {
        char bytes[4 * sizeof text];
        char *from = text + i % 2 * 3;
        char *to = bytes;
        size_t left = strlen(from);
        size_t room = sizeof bytes;
        iconv_t converter = iconv_open(encodings[i / 2], "UTF-8");
        cr_assert_eq(iconv(converter, &from, &left, &to, &room), 0);
        (void)iconv_close(converter);
        expect_clean_result(bytes, (size_t)(to - bytes));
    }
}

Test(scenario_syntax, lines_may_be_of_any_length) {
    static char text[500000];
    (void)snprintf(text, sizeof text,
                   ";%*s = x\n[afe]\n%*s%*s=%*s ;%*s\n[scene]\nimage = /%0*d\n[run]\nseed = 0.5",
                   70000, "key", 70000, "part", 70000, "", 70000, "lm98503", 70000, "seed = 3",
                   4094, 7);
    cr_expect_not(ccdtg_scenario_parse(text, "a.ini", NULL, 0, &scenario, &error));
    EXPECT_HOLDS(error.text, "a.ini:7: run.seed");
    text[strlen(text) - 2] = '\0';
    cr_assert(ccdtg_scenario_parse(text, "a.ini", NULL, 0, &scenario, &error), "%s", error.text);
    cr_expect_eq(strlen(scenario.scene.image), 4095);
    *strchr(text, '/') = 'x';
    cr_expect_not(ccdtg_scenario_parse(text, "folder/a.ini", NULL, 0, &scenario, &error));
    EXPECT_HOLDS(error.text, "a.ini:5: scene.image is longer than 4095 bytes");
}

Test(scenario_syntax, quotes_keep_comment_marks_in_a_path) {
    cr_assert(ccdtg_scenario_parse("afe.part=lm98503\nscene.image = 'Bob's ; #1.png' ; note", "a",
                                   NULL, 0, &scenario, &error));
    cr_expect_str_eq(scenario.scene.image, "Bob's ; #1.png");
}

Test(scenario_syntax, what_is_malformed_or_ambiguous_names_its_line) {
    static const char *const cases[][2] = {
        {"PART = lm9810", "a.ini:3: afe.part is already set on line 2"},
        {"[registers]\n10 = 1\n0x0a = 2", "a.ini:5: registers.10 is already set on line 4"},
        {"gain 6 dB", "a.ini:3: 'gain 6 dB' is neither [section] nor key = value"},
        {"gain ; = 6 dB", "is neither"},
        {"= 6 dB", "is neither"},
        {"[run", "is neither"},
        {"[]", "is neither"},
        {"[run] frames = 2", "a.ini:3: '[run] frames = 2' is neither"},
        {"gain =  ; later", "a.ini:3: afe.gain has no value"},
        {"gain = \"\"", "afe.gain has no value"},
        {"gain = \"6 dB", "does not end with one"},
        {"gain = 1x; 2x; 3x", "could begin a comment or another value"},
        {"gain = 0,5x", "comma between digits"},
        {"gain = 2x,", "'' is not a gain"},
        {"[timing]\nshp = 0,5 ns", "a.ini:4: timing.shp: '0,5 ns' has a comma between digits"},
        {"[sensor]\nwidth = 1,024", "no mark for thousands"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        char text[200];
        (void)snprintf(text, sizeof text, "[afe]\npart = lm98503\n%s\n", cases[i][0]);
        cr_expect_not(ccdtg_scenario_parse(text, "a.ini", NULL, 0, &scenario, &error), "%s", text);
        EXPECT_HOLDS(error.text, cases[i][1]);
    }
}

static void expect_unreadable(const char *path, const char *cause) {
    cr_expect_not(ccdtg_scenario_read(path, NULL, 0, &scenario, &error));
    EXPECT_HOLDS(error.text, cause);
}

Test(scenario_syntax, what_is_no_scenario_is_refused) {
    expect_unreadable(scratch_path("none.ini"), "none.ini: cannot read: No such file");
    expect_unreadable(scratch_path("."), "Is a directory");
    expect_unreadable(scratch_text("a.ini", ""), "a.ini: afe.part is missing");
    expect_unreadable(scratch_text("a.ini", "part = lm98503"), "a.ini:1: 'part' is in no section");
    expect_unreadable(scratch_write("a.ini", "[afe]\npa\0rt", 11), "a.ini:2: holds bytes");
    expect_unreadable(scratch_write("a.ini", "\xff\xfe[\0a", 5), "damaged UTF-16LE");
}

Test(scenario_syntax, the_size_of_a_file_and_its_number_of_keys_are_limited) {
    enum { LIMIT = 4 << 20 };
    char *const text = malloc(LIMIT + 1);
    memset(text, ';', LIMIT + 1);
    char *const decoded = ccdtg_text_decode(text, LIMIT, "a.ini", &error);
    cr_expect_not_null(decoded);
    free(decoded);
    expect_unreadable(scratch_write("a.ini", text, LIMIT + 1), "limit of 4 MiB");
    for (int i = 0, used = 0; i < 2000; i++) {
        used += snprintf(text + used, 20, "run.k%d = 1\n", i);
    }
    expect_unreadable(scratch_text("a.ini", text), "a.ini:1025: more than 1024 keys");
    free(text);
}
