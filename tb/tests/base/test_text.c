#include "base/nearest.h"
#include "base/text.h"
#include "fixtures/scratch.h"

#include <stdlib.h>

static void expect_put(void (*put)(FILE *, const char *), const char *text, const char *expected) {
    char written[200] = "";
    FILE *const stream = fmemopen(written, sizeof written, "w");
    put(stream, text);
    (void)fclose(stream);
    cr_expect_str_eq(written, expected);
}

Test(text, xml_holds_no_markup_and_no_forbidden_character) {
    expect_put(ccdtg_put_xml, "<a b=\"c\">&'\n", "&lt;a b=&quot;c&quot;&gt;&amp;&#39;&#10;");
    expect_put(ccdtg_put_xml, "\x01 caf\xe9 é \xef\xbf\xbf", "\ufffd café é \ufffd");
}

Test(text, a_csv_field_stays_one_field_and_no_formula) {
    expect_put(ccdtg_put_csv, "-1.5 ns", "-1.5 ns");
    expect_put(ccdtg_put_csv, "a,\"b\"\n", "\"a,\"\"b\"\"\n\"");
    expect_put(ccdtg_put_csv, "=1+1", "'=1+1");
    expect_put(ccdtg_put_csv, "-x", "'-x");
}

Test(text, a_comment_cannot_be_ended_from_inside) {
    expect_put(ccdtg_put_comment, "a*/b/*c\nd?\?/\\", "a* /b/ *c d? ?/_");
}

Test(text, any_name_makes_an_identifier) {
    static const char *const cases[][2] = {
        {"My Camera (v2)", "my_camera_v2"}, {"3d", "ccdtg_3d"}, {"相机", "ccdtg"}, {"__x", "x"}};
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        char identifier[32];
        ccdtg_text_identifier(cases[i][0], identifier, sizeof identifier);
        cr_expect_str_eq(identifier, cases[i][1]);
    }
}

Test(text, utf8_is_valid_and_is_cut_between_characters) {
    char text[16];
    cr_expect_str_eq(ccdtg_text_utf8("\xc0\xaf\xed\xa0", text, sizeof text), "À¯í\u00a0");
    cr_expect_str_eq(ccdtg_text_utf8("📷\x93", text, sizeof text), "📷“");
    cr_expect_str_eq(ccdtg_text_utf8("aé", text, 3), "a");
}

Test(text, a_long_path_leaves_room_for_the_cause) {
    char path[3000] = "";
    memset(path, 'd', sizeof path - 1);
    struct ccdtg_error error = {"the cause"};
    cr_expect_not(ccdtg_error_in_file(&error, path, 7));
    EXPECT_HOLDS(error.text, "ddd:7: the cause");
}

Test(text, a_slip_gets_the_nearest_name_and_nonsense_gets_them_all) {
    static const char *const cases[][2] = {{"WIDHT", "; did you mean width?"},
                                           {"rate", "; did you mean pixel_rate?"},
                                           {"zzz", "; use one of white, width, pixel_rate"}};
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        struct ccdtg_nearest nearest = {.typed = cases[i][0]};
        struct ccdtg_error error = {""};
        ccdtg_nearest_offer(&nearest, "white");
        ccdtg_nearest_offer(&nearest, "width");
        ccdtg_nearest_offer(&nearest, "pixel_rate");
        cr_expect(ccdtg_nearest_append(&nearest, &error));
        cr_expect_str_eq(error.text, cases[i][1]);
    }
}
