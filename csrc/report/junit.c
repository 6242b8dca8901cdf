#include "report/junit.h"

#include "base/output_file.h"
#include "base/text.h"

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
    const char *const tag = test->outcome == CCDTG_JUNIT_FAILURE ? "failure" : "error";
    (void)fprintf(stream, ">\n      <%s", tag);
    put_attribute(stream, "message", test->message, NULL);
    (void)fputc('>', stream);
    ccdtg_put_xml(stream, test->message);
    (void)fprintf(stream, "</%s>\n    </testcase>\n", tag);
}

bool ccdtg_junit_write(const char *path, const char *suite, const struct ccdtg_junit_case *cases,
                       size_t count, struct ccdtg_error *error) {
    size_t outcomes[3] = {0};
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
    (void)fprintf(output.stream, " tests=\"%zu\" failures=\"%zu\" errors=\"%zu\">\n", count,
                  outcomes[CCDTG_JUNIT_FAILURE], outcomes[CCDTG_JUNIT_ERROR]);
    for (size_t i = 0; i < count; i++) {
        put_case(output.stream, suite, &cases[i]);
    }
    (void)fputs("  </testsuite>\n</testsuites>\n", output.stream);
    return ccdtg_output_commit(&output, error);
}
