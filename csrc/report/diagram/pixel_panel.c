/* The timing diagram's upper panel: two pixels, to scale. Everything in it repeats, so it is drawn
 * past both ends and clipped. */
#include "report/diagram/sheet.h"

#include <math.h>
#include <stdlib.h>

enum { RIGHT = 790, NOTES = 808, INPUT_TOP = 52, PINS_TOP = 150, AXIS_HEIGHT = 52 };
enum { MARGINS_SHOWN = 8, MARGIN_ROW = 28, PIXELS_SHOWN = 2 };

#define BORDER_PIXELS 0.08
#define HOLD_COLOUR "#0b62c4"
#define CAPTURE_COLOUR "#b35900"
#define BROKEN_COLOUR "#cf222e"

struct panel {
    const struct ccdtg_sheet *sheet;
    FILE *stream;
    double pixel_ps;
    double y[CCDTG_PLACE_ORIGIN + 1]; /* of each place's high level; 0 if it is not drawn */
    double axis_y;
    size_t margin_count;
};

static struct panel lay_out(const struct ccdtg_sheet *sheet) {
    const struct ccdtg_plan *const plan = sheet->plan;
    struct panel panel = {
        .sheet = sheet, .stream = sheet->stream, .pixel_ps = 1e12 / plan->pixel_rate_hz};
    double y = sheet->top + PINS_TOP;
    for (unsigned lane = 0; lane < CCDTG_LANES; lane++) {
        if (plan->pins[lane].used && ccdtg_scenario_pin_name(sheet->scenario, lane) != NULL) {
            panel.y[lane] = y;
            y += SHEET_ROW;
        }
    }
    panel.y[CCDTG_PLACE_CAPTURE] = y + SHEET_ROW;
    panel.axis_y = y + 2 * SHEET_ROW;
    panel.y[CCDTG_PLACE_ORIGIN] = panel.axis_y;
    while (
        panel.margin_count < plan->margin_count &&
        (panel.margin_count < MARGINS_SHOWN || plan->margins[panel.margin_count].margin_ps < 0)) {
        panel.margin_count++;
    }
    return panel;
}

double ccdtg_pixel_panel_height(const struct ccdtg_sheet *sheet) {
    const struct panel panel = lay_out(sheet);
    return panel.axis_y - sheet->top + AXIS_HEIGHT + (double)panel.margin_count * MARGIN_ROW + 36;
}

static double x_of(const struct panel *panel, double time_ps) {
    return SHEET_LEFT + (time_ps / panel->pixel_ps + BORDER_PIXELS) * (RIGHT - SHEET_LEFT) /
                            (PIXELS_SHOWN + 2 * BORDER_PIXELS);
}

static double wrapped(double time_ps, double period_ps) {
    return time_ps - floor(time_ps / period_ps) * period_ps;
}

/* The repeats of an instant that reach from before the panel to past it. */
struct repeats {
    double first_ps;
    double period_ps;
    int count;
};

static struct repeats repeats_of(const struct panel *panel, ccdtg_ps time_ps, double period_ps) {
    const double before = ceil(BORDER_PIXELS * panel->pixel_ps / period_ps) + 1;
    return (struct repeats){wrapped((double)time_ps, period_ps) - before * period_ps, period_ps,
                            (int)(2 * before + ceil(PIXELS_SHOWN * panel->pixel_ps / period_ps))};
}

static double repeat_x(const struct panel *panel, struct repeats repeats, int index,
                       double after_ps) {
    return x_of(panel, repeats.first_ps + index * repeats.period_ps + after_ps);
}

static void put_axis(const struct panel *panel) {
    const double rough_ps = panel->pixel_ps / 7;
    const double decade_ps = pow(10.0, floor(log10(rough_ps)));
    const double tick_ps = decade_ps * (rough_ps <= 2 * decade_ps   ? 2
                                        : rough_ps <= 5 * decade_ps ? 5
                                                                    : 10);
    for (int pixel = 0; pixel <= PIXELS_SHOWN; pixel++) {
        const double x = x_of(panel, pixel * panel->pixel_ps);
        ccdtg_svg_line(panel->stream, x, panel->sheet->top + INPUT_TOP, x, panel->axis_y,
                       SHEET_GRID);
    }
    ccdtg_svg_line(panel->stream, SHEET_LEFT, panel->axis_y, RIGHT, panel->axis_y, SHEET_AXIS);
    for (int tick = 0; x_of(panel, tick * tick_ps) <= RIGHT; tick++) {
        const double x = x_of(panel, tick * tick_ps);
        char label[32];
        (void)snprintf(label, sizeof label, "%g", tick * tick_ps / 1e3);
        ccdtg_svg_line(panel->stream, x, panel->axis_y, x, panel->axis_y + 4, SHEET_AXIS);
        ccdtg_svg_text(panel->stream, x, panel->axis_y + 16, SHEET_SMALL, label);
    }
    ccdtg_sheet_name(panel->sheet, panel->axis_y + 3, "ns");
}

/* The level that the input is heading for: 0 is black and 1 white. Bright and dim take turns. */
static double aim_of(const struct panel *panel, double time_ps) {
    const struct ccdtg_planned_signals *const signals = &panel->sheet->plan->signals;
    const double period_ps = panel->pixel_ps;
    const double video_age_ps = wrapped(time_ps - (double)signals->video_ps, period_ps);
    const bool bright = wrapped(time_ps - (double)signals->video_ps, 2 * period_ps) < period_ps;
    const double level = bright ? 1.0 : 0.55;
    if (!ccdtg_sensor_has_reference(&panel->sheet->scenario->sensor)) {
        return level;
    }
    const double reset_age_ps = wrapped(time_ps - (double)signals->reset_ps, period_ps);
    const double reference_age_ps =
        reset_age_ps - (double)(signals->reference_ps - signals->reset_ps);
    if (reference_age_ps < 0.0) {
        return -0.45;
    }
    const double packets = panel->sheet->plan->frame.bin_x;
    /* A packet that comes during the reset is lost. The picoseconds allow for rounding. */
    return reference_age_ps + 2 < video_age_ps
               ? 0.0
               : level * (floor(video_age_ps / period_ps * packets) + 1) / packets;
}

static void put_hold(const struct panel *panel, ccdtg_ps time_ps, const double y[],
                     const char *label) {
    for (int pixel = 0; pixel < PIXELS_SHOWN; pixel++) {
        const double x =
            x_of(panel, wrapped((double)time_ps, panel->pixel_ps) + pixel * panel->pixel_ps);
        const double top = panel->sheet->top + INPUT_TOP;
        ccdtg_svg_line(panel->stream, x, top + 2, x, panel->y[CCDTG_PLACE_CAPTURE] - SHEET_ROW - 6,
                       "stroke=\"" HOLD_COLOUR "\" stroke-dasharray=\"4 3\" opacity=\"0.6\"");
        (void)fprintf(panel->stream,
                      "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"4\" fill=\"" HOLD_COLOUR "\"/>\n", x,
                      y[lround(x)]);
        ccdtg_svg_text(panel->stream, x, top - 2,
                       "text-anchor=\"middle\" font-size=\"10\" fill=\"" HOLD_COLOUR "\"", label);
    }
}

/* Each step is within 1 % of its level when the sensor's settling time has passed. */
static void put_input(const struct panel *panel) {
    const struct ccdtg_sensor_spec *const sensor = &panel->sheet->scenario->sensor;
    const struct ccdtg_planned_signals *const signals = &panel->sheet->plan->signals;
    const double step_ps = panel->pixel_ps / (x_of(panel, panel->pixel_ps) - x_of(panel, 0));
    const double share = 1.0 - pow(0.01, step_ps / fmax((double)sensor->settle_ps, 1.0));
    const bool spikes = ccdtg_sensor_has_reference(sensor);
    const double swing = (sensor->rising ? -1 : 1) * (spikes ? 50 : 90);
    const double black_y = panel->sheet->top + INPUT_TOP + 44 - swing * (spikes ? 0.275 : 0.775);
    double y[RIGHT + 1] = {0};
    double level = 0.0;
    (void)fputs("<polyline points=\"", panel->stream);
    for (int x = -RIGHT; x <= RIGHT; x++) {
        level += share * (aim_of(panel, (x - x_of(panel, 0)) * step_ps) - level);
        if (x >= SHEET_LEFT) {
            y[x] = black_y + level * swing;
            (void)fprintf(panel->stream, "%d,%.1f ", x, y[x]);
        }
    }
    (void)fputs("\" " SHEET_TRACE "/>\n", panel->stream);
    if (signals->reference_held_ps.given) {
        put_hold(panel, signals->reference_held_ps.value, y, "reference");
    }
    put_hold(panel, signals->video_held_ps, y, "video");
}

/* A pin that changes in only a few pixels is shown as two rails that cross there. */
static void put_rails(const struct panel *panel, const struct ccdtg_planned_pin *pin, double y) {
    const char *const style = "stroke=\"#8c959f\"";
    const struct repeats repeats = repeats_of(panel, pin->start.time_ps, panel->pixel_ps);
    ccdtg_svg_line(panel->stream, SHEET_LEFT, y, RIGHT, y, style);
    ccdtg_svg_line(panel->stream, SHEET_LEFT, y + SHEET_SWING, RIGHT, y + SHEET_SWING, style);
    for (int i = 0; i < 2 * repeats.count; i++) {
        const bool start = i % 2 == 0;
        const double x = repeat_x(panel, repeats, i / 2,
                                  start ? 0.0 : (double)(pin->end.time_ps - pin->start.time_ps));
        const double lean = (start ? pin->start.rises : pin->end.rises) ? 3.0 : -3.0;
        ccdtg_svg_line(panel->stream, x - lean, y + SHEET_SWING, x + lean, y, SHEET_TRACE);
    }
}

static void put_pulses(const struct panel *panel, const struct ccdtg_planned_pin *pin, double y) {
    const double period_ps = (double)pin->period_ps;
    const struct repeats repeats = repeats_of(panel, pin->start.time_ps, period_ps);
    const double width_ps = wrapped((double)(pin->end.time_ps - pin->start.time_ps), period_ps);
    const double active_y = pin->start.rises ? y : y + SHEET_SWING;
    const double idle_y = pin->start.rises ? y + SHEET_SWING : y;
    (void)fprintf(panel->stream, "<path d=\"M%.1f %.1f", repeat_x(panel, repeats, 0, 0), idle_y);
    for (int i = 0; i < repeats.count; i++) {
        (void)fprintf(panel->stream, "H%.1fV%.1fH%.1fV%.1f", repeat_x(panel, repeats, i, 0),
                      active_y, repeat_x(panel, repeats, i, width_ps), idle_y);
    }
    (void)fprintf(panel->stream, "H%d\" " SHEET_TRACE "/>\n", SHEET_WIDTH);
}

static void put_word(const struct panel *panel, const struct ccdtg_planned_word *word,
                     const char *label) {
    const double y = panel->y[CCDTG_PLACE_CAPTURE] - SHEET_ROW;
    const struct repeats valid = repeats_of(panel, word->valid_ps, panel->pixel_ps);
    const struct repeats captures = repeats_of(panel, word->capture_ps, panel->pixel_ps);
    for (int i = 0; i < valid.count; i++) {
        const double x1 = repeat_x(panel, valid, i, 0);
        const double x2 = repeat_x(panel, valid, i, (double)(word->invalid_ps - word->valid_ps));
        const double tip = fmin(4.0, (x2 - x1) / 2);
        (void)fprintf(panel->stream,
                      "<path d=\"M%.1f %.1fL%.1f %.1fH%.1fL%.1f %.1fL%.1f %.1fH%.1fz\" "
                      "fill=\"#fff\" stroke=\"#1b1f24\" stroke-width=\"1.2\"/>\n",
                      x1, y + SHEET_SWING / 2.0, x1 + tip, y, x2 - tip, x2, y + SHEET_SWING / 2.0,
                      x2 - tip, y + SHEET_SWING, x1 + tip);
        (void)ccdtg_sheet_label(panel->sheet, fmax(x1, SHEET_LEFT), fmin(x2, RIGHT), y, label);
        (void)fprintf(panel->stream,
                      "<path d=\"M%.1f %.1fl-4 9h3v12h2v-12h3z\" fill=\"" CAPTURE_COLOUR "\"/>\n",
                      repeat_x(panel, captures, i, 0), y + SHEET_SWING + 3);
    }
}

static void put_traces(const struct panel *panel) {
    const struct ccdtg_plan *const plan = panel->sheet->plan;
    const double bus_y = panel->y[CCDTG_PLACE_CAPTURE] - SHEET_ROW;
    for (unsigned lane = 0; lane < CCDTG_LANES; lane++) {
        if (panel->y[lane] != 0.0) {
            (plan->pins[lane].every_pixel ? put_pulses : put_rails)(panel, &plan->pins[lane],
                                                                    panel->y[lane]);
        }
    }
    ccdtg_svg_box(panel->stream, SHEET_LEFT, bus_y, RIGHT, bus_y + SHEET_SWING, "fill=\"#d0d7de\"");
    for (size_t i = 0; i < plan->signals.word_count; i++) {
        put_word(panel, &plan->signals.words[i],
                 plan->signals.word_count == 1 ? "valid"
                 : i == 0                      ? "word A"
                                               : "word B");
    }
}

static double margin_y(const struct panel *panel, size_t index) {
    return panel->axis_y + AXIS_HEIGHT + (double)index * MARGIN_ROW;
}

/* An arrow between the limit's two edges, on a bar as long as the margin. */
static void put_dimension(const struct panel *panel, const struct ccdtg_planned_margin *margin,
                          double y) {
    const struct ccdtg_planned_instant ends[] = {margin->from, margin->to};
    double period_ps = panel->pixel_ps;
    for (size_t i = 0; i < CCDTG_COUNT(ends); i++) {
        if (ends[i].place < CCDTG_LANES) {
            period_ps = fmax(period_ps, (double)panel->sheet->plan->pins[ends[i].place].period_ps);
        }
    }
    const double first_ps = fmin((double)ends[0].time_ps, (double)ends[1].time_ps);
    const double shift_ps = wrapped(first_ps + 1, period_ps) - (first_ps + 1);
    const double x[] = {x_of(panel, (double)ends[0].time_ps + shift_ps),
                        x_of(panel, (double)ends[1].time_ps + shift_ps)};
    const double limit_x = x_of(panel, (double)(ends[1].time_ps - margin->margin_ps) + shift_ps);
    const bool broken = margin->margin_ps < 0;
    ccdtg_svg_box(panel->stream, fmin(fmax(limit_x, 0.0), SHEET_WIDTH), y - 6, x[1], y + 6,
                  broken ? "fill=\"#ff9a9a\"" : "fill=\"#a6e0b4\"");
    ccdtg_svg_line(panel->stream, x[0], y, x[1], y, SHEET_AXIS);
    for (size_t i = 0; i < CCDTG_COUNT(ends); i++) {
        const double head = copysign(fmin(7.0, fabs(x[1] - x[0]) / 2), x[1 - i] - x[i]);
        ccdtg_svg_line(panel->stream, x[i], panel->y[ends[i].place], x[i], y + 7,
                       broken ? "stroke=\"" BROKEN_COLOUR "\" stroke-dasharray=\"2 2\""
                              : "stroke=\"#afb8c1\" stroke-dasharray=\"1 3\"");
        (void)fprintf(panel->stream,
                      "<path d=\"M%.1f %.1fl%.1f -2.5v5zm0 -7v14\" fill=\"#57606a\" " SHEET_AXIS
                      "/>\n",
                      x[i], y, head);
    }
}

static void put_note(const struct panel *panel, double y, const char *name, const char *note) {
    ccdtg_sheet_name(panel->sheet, y, name);
    ccdtg_svg_text(panel->stream, NOTES, y + 13, SHEET_REMARK, note);
}

static void put_pin_note(const struct panel *panel, unsigned lane) {
    const struct ccdtg_planned_pin *const pin = &panel->sheet->plan->pins[lane];
    struct ccdtg_error note;
    ccdtg_error_set(&note, "%s %.3f, %s %.3f ns%s%s", pin->start.rises ? "rises" : "falls",
                    (double)pin->start.time_ps / 1e3, pin->end.rises ? "rises" : "falls",
                    (double)pin->end.time_ps / 1e3, pin->every_pixel ? "" : ", not in every pixel",
                    pin->by_hand ? " (by hand)" : "");
    if (llabs(pin->period_ps - panel->sheet->plan->pixel_ps) > 1) {
        ccdtg_error_append(&note, ", every %.3f ns", (double)pin->period_ps / 1e3);
    }
    put_note(panel, panel->y[lane], ccdtg_scenario_pin_name(panel->sheet->scenario, lane),
             note.text);
}

static double in_pixel_ns(const struct panel *panel, ccdtg_ps time_ps) {
    return wrapped((double)time_ps, panel->pixel_ps) / 1e3;
}

static void put_notes(const struct panel *panel) {
    const struct ccdtg_planned_signals *const signals = &panel->sheet->plan->signals;
    const struct ccdtg_planned_word *const word = &signals->words[0];
    struct ccdtg_error note;
    ccdtg_error_set(&note, "%s", "");
    if (signals->reference_held_ps.given) {
        ccdtg_error_append(&note, "reference held at %.3f, ",
                           in_pixel_ns(panel, signals->reference_held_ps.value));
    }
    ccdtg_error_append(&note, "video held at %.3f ns", in_pixel_ns(panel, signals->video_held_ps));
    put_note(panel, panel->sheet->top + INPUT_TOP + 30, "sensor out", note.text);
    for (unsigned lane = 0; lane < CCDTG_LANES; lane++) {
        if (panel->y[lane] != 0.0) {
            put_pin_note(panel, lane);
        }
    }
    ccdtg_error_set(&note, "valid from %.3f for %.3f ns", in_pixel_ns(panel, word->valid_ps),
                    (double)(word->invalid_ps - word->valid_ps) / 1e3);
    put_note(panel, panel->y[CCDTG_PLACE_CAPTURE] - SHEET_ROW,
             panel->sheet->scenario->afe.part->family->bus_name, note.text);
    ccdtg_error_set(&note, "at %.3f", (double)panel->sheet->plan->capture.time_ps / 1e3);
    if (signals->word_count > 1) {
        ccdtg_error_append(&note, " and %.3f", in_pixel_ns(panel, signals->words[1].capture_ps));
    }
    ccdtg_error_append(&note, " ns");
    put_note(panel, panel->y[CCDTG_PLACE_CAPTURE] - 4, "capture", note.text);
}

static void put_margin_notes(const struct panel *panel) {
    for (size_t i = 0; i < panel->margin_count; i++) {
        const struct ccdtg_planned_margin *const margin = &panel->sheet->plan->margins[i];
        const bool broken = margin->margin_ps < 0;
        const double y = margin_y(panel, i);
        char value[32];
        (void)snprintf(value, sizeof value, "%.3f ns", (double)margin->margin_ps / 1e3);
        ccdtg_svg_text(panel->stream, SHEET_LEFT - 12, y + 4,
                       broken ? "text-anchor=\"end\" font-weight=\"bold\" fill=\"" BROKEN_COLOUR
                                "\""
                              : "text-anchor=\"end\" fill=\"#1a7f37\"",
                       value);
        ccdtg_svg_text(panel->stream, NOTES, y - 1,
                       broken ? "font-size=\"11\" fill=\"" BROKEN_COLOUR "\"" : "font-size=\"11\"",
                       margin->what);
        ccdtg_svg_text(panel->stream, NOTES, y + 9, "font-size=\"9\" " SHEET_REMARK, margin->rule);
    }
    ccdtg_svg_text(panel->stream, SHEET_LEFT, margin_y(panel, panel->margin_count) + 10,
                   "font-size=\"11\" " SHEET_REMARK,
                   "Tightest margins. An arrow joins the two edges of a limit; green is time to "
                   "spare, and red is time lacking.");
}

void ccdtg_draw_pixel_panel(const struct ccdtg_sheet *sheet) {
    const struct panel panel = lay_out(sheet);
    struct ccdtg_error remark;
    ccdtg_error_set(&remark, "%.3f ns, shown twice. Times are at the chips' pins.",
                    panel.pixel_ps / 1e3);
    ccdtg_sheet_heading(sheet, "Pixel", remark.text);
    for (size_t i = 0; i < panel.margin_count; i += 2) {
        const double y = margin_y(&panel, i) - MARGIN_ROW / 2.0;
        ccdtg_svg_box(sheet->stream, SHEET_EDGE - 8, y, SHEET_WIDTH - SHEET_EDGE, y + MARGIN_ROW,
                      "fill=\"#f6f8fa\"");
    }
    (void)fprintf(
        sheet->stream,
        "<clipPath id=\"pixels\"><rect x=\"%d\" width=\"%d\" height=\"%.0f\"/></clipPath>\n"
        "<g clip-path=\"url(#pixels)\">\n",
        SHEET_LEFT, RIGHT - SHEET_LEFT, margin_y(&panel, panel.margin_count));
    for (size_t i = 0; i < panel.margin_count; i++) {
        put_dimension(&panel, &sheet->plan->margins[i], margin_y(&panel, i));
    }
    (void)fputs("</g>\n", sheet->stream);
    put_axis(&panel);
    (void)fputs("<g clip-path=\"url(#pixels)\">\n", sheet->stream);
    put_traces(&panel);
    (void)fputs("</g>\n", sheet->stream);
    put_input(&panel);
    put_notes(&panel);
    put_margin_notes(&panel);
}
