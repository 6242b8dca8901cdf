/* Draws an excerpt: the pins that move or that the rule is about, and the levels of the rest. */
#include "report/diagram/sheet.h"
#include "report/html/excerpt.h"

enum { TOP = 30, VOLTS_HEIGHT = 90, MOST_TICKS = 10, RIGHT = SHEET_LEFT + CCDTG_EXCERPT_COLUMNS };

static void draw_pin(FILE *stream, const struct ccdtg_excerpt *item, unsigned lane, int y) {
    const ccdtg_lane_mask bit = CCDTG_LANE_BIT(lane);
    bool high = (item->columns[item->first].lanes & bit) != 0;
    (void)fprintf(stream, "<path " SHEET_TRACE " d=\"M%zu %d", SHEET_LEFT + item->first,
                  high ? y : y + SHEET_SWING);
    for (size_t i = item->first; i < item->end; i++) {
        if ((item->columns[i].moved & bit) != 0) {
            /* By way of the other level, so that a pulse within one column shows. */
            const int other = high ? y + SHEET_SWING : y;
            high = (item->columns[i].lanes & bit) != 0;
            (void)fprintf(stream, "H%zuV%dV%d", SHEET_LEFT + i, other, high ? y : y + SHEET_SWING);
        }
    }
    (void)fprintf(stream, "H%zu\"/>\n", SHEET_LEFT + item->end);
}

static void draw_volts(FILE *stream, const struct ccdtg_excerpt *item, const char *name, int y) {
    double low_v = INFINITY;
    double high_v = -INFINITY;
    for (size_t i = item->first; i < item->volts_end; i++) {
        low_v = fmin(low_v, item->columns[i].volts);
        high_v = fmax(high_v, item->columns[i].volts);
    }
    high_v = fmax(high_v, low_v + 0.01);
    const double swing = VOLTS_HEIGHT - 14;
    (void)fputs("<path fill=\"none\" stroke=\"#0969da\" stroke-width=\"1.4\" d=\"M", stream);
    for (size_t i = item->first; i < item->volts_end; i++) {
        (void)fprintf(stream, "%zu %.1f ", SHEET_LEFT + i,
                      y + swing * (high_v - item->columns[i].volts) / (high_v - low_v));
    }
    (void)fputs("\"/>\n", stream);
    ccdtg_svg_text(stream, SHEET_LEFT - 12, y + swing / 2 + 4, "text-anchor=\"end\"", name);
    for (int i = 0; i < 2; i++) {
        char label[32];
        (void)snprintf(label, sizeof label, "%.3f V", i == 0 ? high_v : low_v);
        ccdtg_svg_text(stream, RIGHT + 8, y + 4 + i * swing, SHEET_REMARK, label);
    }
}

/* At round times from the violation, whose own time stands on its line. */
static void draw_times(FILE *stream, const struct ccdtg_excerpt *item, int bottom) {
    const ccdtg_ps span_ps = item->column_ps * CCDTG_EXCERPT_COLUMNS;
    const ccdtg_ps before_ps = item->tally->first_ps - item->from_ps;
    ccdtg_ps tick_ps = 1;
    for (unsigned step = 0; tick_ps * MOST_TICKS < span_ps; step++) {
        tick_ps = step % 3 == 1 ? tick_ps / 2 * 5 : tick_ps * 2;
    }
    for (ccdtg_ps at_ps = before_ps % tick_ps; at_ps < span_ps; at_ps += tick_ps) {
        const bool here = at_ps == before_ps;
        const double x = SHEET_LEFT + (double)at_ps / (double)item->column_ps;
        char label[32];
        ccdtg_rule_format(CCDTG_UNIT_PS, here ? item->tally->first_ps : at_ps - before_ps, label,
                          sizeof label);
        ccdtg_svg_line(stream, x, TOP - 8, x, bottom,
                       here ? "stroke=\"#cf222e\" stroke-width=\"2\" opacity=\"0.6\"" : SHEET_GRID);
        ccdtg_svg_text(stream, x, TOP - 14,
                       here ? "text-anchor=\"middle\" fill=\"#cf222e\" font-weight=\"bold\""
                            : SHEET_SMALL,
                       label);
    }
}

void ccdtg_excerpt_draw(FILE *stream, const struct ccdtg_excerpts *excerpts,
                        const struct ccdtg_tally *tally) {
    const struct ccdtg_excerpt *item = NULL;
    for (size_t i = 0; i < excerpts->count; i++) {
        item = excerpts->items[i].tally == tally ? &excerpts->items[i] : item;
    }
    if (item == NULL || item->end <= item->first) {
        return;
    }
    ccdtg_lane_mask drawn = CCDTG_AFE_LANES(tally->rule->pins);
    for (size_t i = item->first; i < item->end; i++) {
        drawn |= item->columns[i].moved;
    }
    struct ccdtg_error steady[2] = {{""}, {""}};
    const bool volts = excerpts->input_name != NULL && item->volts_end > item->first;
    int bottom = TOP + (volts ? VOLTS_HEIGHT : 0);
    for (unsigned lane = 0; lane < CCDTG_LANES; lane++) {
        if (excerpts->names[lane] == NULL) {
            drawn &= ~CCDTG_LANE_BIT(lane);
        } else if ((drawn & CCDTG_LANE_BIT(lane)) != 0) {
            bottom += SHEET_ROW;
        } else {
            ccdtg_error_append(&steady[item->columns[item->first].lanes >> lane & 1U], " %s",
                               excerpts->names[lane]);
        }
    }
    ccdtg_svg_begin(stream, SHEET_WIDTH, bottom + 44);
    draw_times(stream, item, bottom);
    int y = TOP;
    for (unsigned lane = 0; lane < CCDTG_LANES; lane++) {
        if ((drawn & CCDTG_LANE_BIT(lane)) != 0) {
            ccdtg_svg_text(stream, SHEET_LEFT - 12, y + 13, "text-anchor=\"end\"",
                           excerpts->names[lane]);
            draw_pin(stream, item, lane, y);
            y += SHEET_ROW;
        }
    }
    if (volts) {
        draw_volts(stream, item, excerpts->input_name, y);
    }
    for (int level = 0; level < 2; level++) {
        if (steady[level].text[0] != '\0') {
            ccdtg_error_prefix(&steady[level], "%s throughout:", level == 0 ? "Low" : "High");
            ccdtg_svg_text(stream, SHEET_LEFT, bottom + 16 + 18 * level, SHEET_REMARK,
                           steady[level].text);
        }
    }
    ccdtg_svg_end(stream);
}
