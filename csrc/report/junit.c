#include "report/junit.h"

#include "base/output_file.h"
#include "base/text.h"
#include "report/report.h"

#include <stdlib.h>

static void put_attribute(FILE *stream, const char *name, const char *first, const char *second) {
    (void)fprintf(stream, " %s=\"", name);
    ccdtg_put_xml(stream, first);
    if (second != NULL) {
        (void)fputc('.', stream);
        ccdtg_put_xml(stream, second);
    }
    (void)fputc('"', stream);
}

static void put_case(FILE *stream, const char *suite, const struct ccdtg_junit_case *test) {
    (void)fputs("    <testcase", stream);
    put_attribute(stream, "classname", suite, test->name);
    put_attribute(stream, "name", test->name, NULL);
    (void)fprintf(stream, " time=\"%.3f\"", test->seconds);
    if (test->outcome == CCDTG_JUNIT_PASSED) {
        (void)fputs("/>\n", stream);
        return;
    }
    const char *const tag = test->outcome == CCDTG_JUNIT_FAILURE ? "failure"
                            : test->outcome == CCDTG_JUNIT_ERROR ? "error"
                                                                 : "skipped";
    (void)fprintf(stream, ">\n      <%s", tag);
    put_attribute(stream, "message", test->message, NULL);
    (void)fputc('>', stream);
    ccdtg_put_xml(stream, test->message);
    (void)fprintf(stream, "</%s>\n    </testcase>\n", tag);
}

bool ccdtg_junit_write(const char *path, const char *suite, const struct ccdtg_junit_case *cases,
                       size_t count, struct ccdtg_error *error) {
    size_t outcomes[CCDTG_JUNIT_SKIPPED + 1] = {0};
    for (size_t i = 0; i < count; i++) {
        outcomes[cases[i].outcome]++;
    }
    struct ccdtg_output output;
    if (!ccdtg_output_open(&output, path, error)) {
        return false;
    }
    (void)fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n  <testsuite",
                output.stream);
    put_attribute(output.stream, "name", suite, NULL);
    (void)fprintf(output.stream, " tests=\"%zu\" failures=\"%zu\" errors=\"%zu\"", count,
                  outcomes[CCDTG_JUNIT_FAILURE], outcomes[CCDTG_JUNIT_ERROR]);
    if (outcomes[CCDTG_JUNIT_SKIPPED] > 0) {
        (void)fprintf(output.stream, " skipped=\"%zu\"", outcomes[CCDTG_JUNIT_SKIPPED]);
    }
    (void)fputs(">\n", output.stream);
    for (size_t i = 0; i < count; i++) {
        put_case(output.stream, suite, &cases[i]);
    }
    (void)fputs("  </testsuite>\n</testsuites>\n", output.stream);
    return ccdtg_output_commit(&output, error);
}

static struct ccdtg_junit_case rule_case(const struct ccdtg_tally *tally,
                                         struct ccdtg_error *words) {
    struct ccdtg_junit_case test = {tally->rule->name, CCDTG_JUNIT_PASSED, words->text, 0.0};
    if (tally->violations > 0 && tally->rule->severity == CCDTG_ERROR) {
        test.outcome = CCDTG_JUNIT_FAILURE;
        ccdtg_tally_message(tally, words->text, sizeof words->text);
    } else if (tally->checks == 0 || tally->undecided > 0) {
        test.outcome = CCDTG_JUNIT_SKIPPED;
        test.message = tally->checks == 0 ? "not checked" : "undecided at this resolution";
    }
    return test;
}

bool ccdtg_report_write_junit(const struct ccdtg_report *report, bool strict, const char *path,
                              struct ccdtg_error *error) {
    struct ccdtg_junit_case cases[CCDTG_REPORT_TALLIES + 1];
    struct ccdtg_error *const words = calloc(report->tally_count + 1, sizeof *words);
    if (words == NULL) {
        return CCDTG_FAIL(error, "%s: no memory for the results", path);
    }
    cases[0] = (struct ccdtg_junit_case){
        "whole", report->left_out_count > 0 ? ccdtg_junit_partial(strict) : CCDTG_JUNIT_PASSED,
        words->text, 0.0};
    ccdtg_report_left_out_line(report, words);
    for (size_t i = 0; i < report->tally_count; i++) {
        cases[i + 1] = rule_case(&report->tallies[i], &words[i + 1]);
    }
    const bool ok = ccdtg_junit_write(path, "check", cases, report->tally_count + 1, error);
    free(words);
    return ok;
}
