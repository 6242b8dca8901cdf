#include "report/html/page.h"

#include "base/output_file.h"
#include "base/path.h"
#include "base/text.h"
#include "report/diagram/diagram.h"

#include <inttypes.h>
#include <stdlib.h>

static const char head[] =
    "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
    "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; "
    "style-src 'unsafe-inline'\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<style>\n"
    "body{font:15px/1.45 sans-serif;color:#1b1f24;background:#fff;max-width:1240px;margin:24px "
    "auto;padding:0 16px;overflow-wrap:anywhere}\n"
    "h1{font-size:24px}h2{font-size:19px;margin-top:32px;border-bottom:1px solid "
    "#d0d7de}h3{font-size:16px;margin-bottom:4px}\n"
    "h1 span,h3 span{color:#fff;background:#9a6700;padding:2px 10px;border-radius:4px}\n"
    "span.PASS{background:#1a7f37}span.FAIL,span.error{background:#cf222e}\n"
    "svg{max-width:100%;height:auto}figure{margin:12px "
    "0}figcaption,footer{color:#57606a;font-size:13px}\n"
    ".plot{max-width:1002px}.plot figure:first-child img{image-rendering:auto}\n"
    ".pair{display:flex;gap:16px}.pair "
    "figure{flex:1}img{width:100%;image-rendering:pixelated;border:1px solid #d0d7de}\n"
    "table{border-collapse:collapse;font-size:14px}td,th{padding:2px 14px 2px "
    "0;text-align:left;vertical-align:top}\n"
    "tr+tr{border-top:1px solid "
    "#eaeef2}.n{text-align:right;white-space:nowrap}td:first-child{white-space:nowrap}\n"
    "tr.broken{color:#cf222e;font-weight:bold}footer{margin-top:32px}\n</style>\n";

static void put_between(FILE *stream, const char *before, const char *text, const char *after) {
    (void)fputs(before, stream);
    ccdtg_put_xml(stream, text);
    (void)fputs(after, stream);
}

static void put_verdict(FILE *stream, const struct ccdtg_page *page) {
    const char *const verdict = ccdtg_report_verdict(page->report);
    const char *const name = ccdtg_path_name(page->source);
    (void)fprintf(stream, "%s<title>%s ", head, verdict);
    put_between(stream, "", name, "</title></head><body>\n");
    (void)fprintf(stream, "<h1><span class=\"%s\">%s</span> ", verdict, verdict);
    put_between(stream, "", name, "</h1>\n");
    struct ccdtg_error line;
    ccdtg_report_headline(page->report, &line);
    put_between(stream, "<p>", line.text, "");
    ccdtg_report_figures_line(page->report, &line);
    put_between(stream, "<br>", line.text, "</p>\n");
    for (size_t i = 0; i < page->report->left_out_count; i++) {
        put_between(stream, "<p><b>Left out:</b> ", page->report->left_out[i], "</p>\n");
    }
    if (page->hint != NULL) {
        put_between(stream, "<p><b>Note:</b> ", page->hint, "</p>\n");
    }
    for (size_t i = 0; i < page->report->note_count; i++) {
        put_between(stream, "<p><b>Note:</b> ", page->report->notes[i], "</p>\n");
    }
}

static void put_violations(FILE *stream, const struct ccdtg_page *page,
                           enum ccdtg_severity severity) {
    const char *const word = severity == CCDTG_ERROR ? "error" : "advisory";
    if (ccdtg_report_broken(page->report, severity) > 0) {
        (void)fprintf(stream, "<h2>%s</h2>\n", severity == CCDTG_ERROR ? "Errors" : "Advisories");
    }
    for (size_t i = 0; i < page->report->tally_count; i++) {
        const struct ccdtg_tally *const tally = &page->report->tallies[i];
        if (tally->violations > 0 && tally->rule->severity == severity) {
            char message[768];
            ccdtg_tally_message(tally, message, sizeof message);
            (void)fprintf(stream, "<h3><span class=\"%s\">%s</span> %s, %" PRIu64 " %s</h3>\n",
                          word, word, tally->rule->name, tally->violations,
                          tally->violations == 1 ? "time" : "times");
            put_between(stream, "<p>", message, "</p>\n");
            ccdtg_excerpt_draw(stream, page->excerpts, tally);
        }
    }
}

static bool has_margin(const struct ccdtg_tally *tally) {
    return tally->rule->unit != CCDTG_UNIT_NONE && tally->margin < CCDTG_NEVER / 2;
}

/* Broken rules first; then unit by unit, the tightest first. */
static int by_margin(const void *first, const void *second) {
    const struct ccdtg_tally *const a = *(const struct ccdtg_tally *const *)first;
    const struct ccdtg_tally *const b = *(const struct ccdtg_tally *const *)second;
    if ((a->violations > 0) != (b->violations > 0)) {
        return a->violations > 0 ? -1 : 1;
    }
    if (a->rule->unit != b->rule->unit) {
        return a->rule->unit < b->rule->unit ? -1 : 1;
    }
    if (a->rule->unit != CCDTG_UNIT_NONE && a->margin != b->margin) {
        return a->margin < b->margin ? -1 : 1;
    }
    return (a > b) - (a < b);
}

static void put_margin(FILE *stream, const struct ccdtg_tally *tally) {
    const struct ccdtg_rule *const rule = tally->rule;
    const int64_t values[] = {tally->margin, tally->min, tally->max};
    (void)fprintf(stream, "<tr%s><td>%s</td>", tally->violations > 0 ? " class=\"broken\"" : "",
                  rule->name);
    for (size_t i = 0; i < CCDTG_COUNT(values); i++) {
        char text[32] = "";
        if (has_margin(tally)) {
            ccdtg_rule_format(rule->unit, values[i], text, sizeof text);
        } else if (i == 0) {
            (void)snprintf(text, sizeof text, "%s", tally->violations > 0 ? "broken" : "kept");
        }
        put_between(stream, "<td class=\"n\">", text, "</td>");
    }
    (void)fprintf(stream, "<td class=\"n\">%" PRIu64 "</td>", tally->checks);
    const bool stated = rule->unit == CCDTG_UNIT_NONE && rule->limit != NULL;
    put_between(stream, "<td>", stated ? rule->limit : rule->what, "</td></tr>\n");
}

static void put_margins(FILE *stream, const struct ccdtg_report *report) {
    const struct ccdtg_tally *judged[CCDTG_REPORT_TALLIES];
    size_t count = 0;
    for (size_t i = 0; i < report->tally_count; i++) {
        if (report->tallies[i].checks > report->tallies[i].undecided ||
            report->tallies[i].violations > 0) {
            judged[count++] = &report->tallies[i];
        }
    }
    qsort(judged, count, sizeof(const struct ccdtg_tally *), by_margin);
    (void)fputs("<h2>Margins</h2>\n<table>\n<tr><th>Rule</th><th class=\"n\">Margin</th><th "
                "class=\"n\">Least</th>"
                "<th class=\"n\">Maximum</th><th class=\"n\">Checks</th><th>What</th></tr>\n",
                stream);
    for (size_t i = 0; i < count; i++) {
        put_margin(stream, judged[i]);
    }
    (void)fputs("</table>\n", stream);
}

static void put_unjudged(FILE *stream, const struct ccdtg_report *report) {
    (void)fputs("<h2>Not judged</h2>\n<table>\n", stream);
    for (size_t i = 0; i < report->tally_count; i++) {
        const struct ccdtg_tally *const tally = &report->tallies[i];
        if (tally->checks == 0 && tally->violations == 0) {
            (void)fprintf(stream, "<tr><td>%s</td><td>nothing put it to the test</td></tr>\n",
                          tally->rule->name);
        } else if (tally->undecided > 0) {
            (void)fprintf(stream,
                          "<tr><td>%s</td><td>%" PRIu64 " of %" PRIu64
                          " measurements lie within the resolution of the limit</td></tr>\n",
                          tally->rule->name, tally->undecided, tally->checks);
        }
    }
    (void)fputs(
        "</table>\n<p>Clock drivers, ringing, supplies and temperature are not modelled.</p>\n",
        stream);
}

bool ccdtg_page_write(const char *path, const struct ccdtg_page *page, struct ccdtg_error *error) {
    struct ccdtg_output output;
    if (!ccdtg_output_open(&output, path, error)) {
        return false;
    }
    FILE *const stream = output.stream;
    put_verdict(stream, page);
    put_violations(stream, page, CCDTG_ERROR);
    if (page->frame != NULL && page->frame->captured.samples != NULL &&
        !ccdtg_page_put_frame(stream, page->frame, error)) {
        ccdtg_output_discard(&output);
        return ccdtg_error_in_file(error, path, 0);
    }
    put_violations(stream, page, CCDTG_ADVISORY);
    if (page->plan != NULL) {
        (void)fputs("<h2>Timing</h2>\n", stream);
        ccdtg_timing_put_svg(stream, page->source, page->scenario, page->plan);
    }
    put_margins(stream, page->report);
    put_unjudged(stream, page->report);
    (void)fputs("<footer>ccdtg " CCDTG_VERSION
                ". The verdict comes from models of the datasheets, which no hardware has "
                "confirmed.</footer>\n</body></html>\n",
                stream);
    return ccdtg_output_commit(&output, error);
}
