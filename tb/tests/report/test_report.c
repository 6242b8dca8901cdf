#include "report/report.h"

#include <criterion/criterion.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static struct ccdtg_report report;

static const struct ccdtg_rule width = {"test.width", CCDTG_ERROR,     CCDTG_UNIT_PS,  14000,
                                        CCDTG_NO_MAX, .what = "width", .cure = "widen"};
static const struct ccdtg_rule hint = {"test.hint", CCDTG_ADVISORY, CCDTG_UNIT_NONE, .what = "odd",
                                       .cure = "look"};

static void set_up(void) {
    ccdtg_report_init(&report, ccdtg_part_find("lm98503"));
}

TestSuite(report, .init = set_up);

static json_t *written(void) {
    char path[] = "/tmp/ccdtg-report-XXXXXX";
    (void)close(mkstemp(path));
    struct ccdtg_error error;
    cr_assert(ccdtg_report_write(&report, path, &error), "%s", error.text);
    json_t *const json = json_load_file(path, 0, NULL);
    (void)unlink(path);
    cr_assert_not_null(json);
    return json;
}

static void expect_member(json_t *json, const char *name, const char *expected) {
    char *const text = json_dumps(json_object_get(json, name), JSON_ENCODE_ANY | JSON_COMPACT);
    cr_assert_not_null(text, "no member %s", name);
    for (char *quote = text; (quote = strchr(quote, '"')) != NULL;) {
        *quote = '\'';
    }
    cr_expect(strncmp(text, expected, strlen(expected)) == 0, "%s is %s", name, text);
    free(text);
}

Test(report, holds_the_promised_fields) {
    struct ccdtg_tally tally;
    ccdtg_tally_init(&tally, &width);
    tally.doubt = 100;
    (void)ccdtg_tally_value(&tally, 1250000, 13889);
    (void)ccdtg_tally_value(&tally, 1300000, 14050);
    ccdtg_report_add_tally(&report, &tally);
    ccdtg_report_add_serial(&report, &(struct ccdtg_serial_word){2100000, .data = 48});
    report.pixel_period_ps = 55556;
    report.pixel_periods = UINT64_C(5000000000);
    report.registers[0] = 48;
    json_t *const json = written();
    expect_member(json, "format", "1");
    expect_member(json, "part", "'lm98503'");
    expect_member(json, "passed", "false");
    expect_member(json, "pixel_period_ps", "55556");
    expect_member(json, "pixel_periods", "5000000000");
    expect_member(json, "rules",
                  "[{'rule':'test.width','checks':2,'min':13889,'max':14050,'margin':-111,"
                  "'unit':'ps','undecided':1}]");
    expect_member(json, "violations",
                  "[{'rule':'test.width','severity':'error','count':1,'first_ps':1250000,"
                  "'message':'width is 13.889 ns");
    expect_member(json, "serial", "[{'time_ps':2100000,'read':false,'address':0,'data':48,");
    expect_member(json, "registers", "[48,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0]");
    cr_expect_null(json_object_get(json, "picture"));
    json_decref(json);
}

Test(report, an_advisory_passes_and_what_was_not_measured_is_null) {
    struct ccdtg_tally tally;
    ccdtg_tally_init(&tally, &width);
    ccdtg_report_add_tally(&report, &tally);
    ccdtg_tally_init(&tally, &hint);
    (void)ccdtg_tally_that(&tally, 0, false);
    ccdtg_tally_detail(&tally, "not UTF-8: \xb5");
    ccdtg_report_add_tally(&report, &tally);
    report.frames = 1;
    report.figures.black_codes = 16.5;
    json_t *const json = written();
    expect_member(json, "passed", "true");
    expect_member(json, "rules", "[{'rule':'test.width','checks':0,'min':null,'max':null,");
    expect_member(json, "violations", "[{'rule':'test.hint','severity':'advisory'");
    expect_member(json, "picture", "{'frames':1,'gain_error':null,'black_level':16.5,");
    json_decref(json);
}

Test(report, a_long_serial_list_is_cut_and_says_by_how_much) {
    for (int i = 0; i < CCDTG_REPORT_SERIAL_WORDS + 7; i++) {
        ccdtg_report_add_serial(&report, &(struct ccdtg_serial_word){.time_ps = i});
    }
    json_t *const json = written();
    cr_expect_eq(json_array_size(json_object_get(json, "serial")), CCDTG_REPORT_SERIAL_WORDS);
    expect_member(json, "serial_omitted", "7");
    json_decref(json);
}
