/* A sweep as a shmoo plot in SVG: the first key across, the second up. A failing cell shows the
 * first rule that it broke, by colour and by letter. Further keys must all pass for a cell to. */
#include "base/output_file.h"
#include "base/path.h"
#include "report/svg.h"
#include "sweep/sweep.h"

#include <math.h>
#include <string.h>

enum { CAUSES = 8, PASSES = CAUSES, PASSES_IDLY };
enum { LEFT = 130, TOP = 70, LEGEND_WIDTH = 270, ROW = 22 };

static const char *const pass_colours[] = {"#3d9a50", "#a9d6b1"};

struct plot {
    FILE *stream;
    const struct ccdtg_sweep *sweep;
    bool idle_edges; /* some cell passes with one */
    size_t columns;
    size_t rows;
    double cell_width;
    double cell_height;
    double right;
    double bottom;
    char causes[CAUSES][48]; /* the last stands for all that found no room */
    size_t cause_count;
};

static const char *const cause_colours[CAUSES] = {"#f2b8b0", "#f7d9a0", "#c9c2e8", "#b5d4ea",
                                                  "#e8c0dc", "#d9c7b0", "#ece9a8", "#d4d4d4"};

static size_t cause_of(struct plot *plot, const char *failure) {
    char name[sizeof plot->causes[0]];
    (void)snprintf(name, sizeof name, "%.*s", (int)strcspn(failure, " :"), failure);
    for (size_t i = 0; i < plot->cause_count; i++) {
        if (strcmp(plot->causes[i], name) == 0) {
            return i;
        }
    }
    plot->cause_count += plot->cause_count < CAUSES;
    (void)snprintf(plot->causes[plot->cause_count - 1], sizeof name, "%s",
                   plot->cause_count < CAUSES ? name : "another rule");
    return plot->cause_count - 1;
}

static void put_cell(const struct plot *plot, double x, double y, double width, double height,
                     size_t cause) {
    (void)fprintf(plot->stream,
                  "<rect x=\"%.2f\" y=\"%.2f\" width=\"%.2f\" height=\"%.2f\" fill=\"%s\"%s/>\n", x,
                  y, width, height,
                  cause >= PASSES ? pass_colours[cause - PASSES] : cause_colours[cause],
                  fmin(width, height) >= 6.0 ? " stroke=\"#fff\"" : "");
    if (cause < CAUSES && fmin(width, height) >= 12.0) {
        ccdtg_svg_text(plot->stream, x + width / 2, y + height / 2 + 3.5,
                       "text-anchor=\"middle\" font-size=\"10\" fill=\"#555\"",
                       (const char[]){(char)('A' + cause), '\0'});
    }
}

static void put_cells(struct plot *plot) {
    const size_t depth = plot->sweep->grid.points / (plot->columns * plot->rows);
    for (size_t column = 0; column < plot->columns; column++) {
        for (size_t row = 0; row < plot->rows; row++) {
            const struct ccdtg_point *const points =
                &plot->sweep->points[(column * plot->rows + row) * depth];
            size_t first_failure = 0;
            size_t pass = PASSES;
            while (first_failure < depth && points[first_failure].passed) {
                pass = points[first_failure].idle_edge ? PASSES_IDLY : pass;
                first_failure++;
            }
            plot->idle_edges |= first_failure == depth && pass == PASSES_IDLY;
            put_cell(plot, LEFT + (double)column * plot->cell_width,
                     plot->bottom - (double)(row + 1) * plot->cell_height, plot->cell_width,
                     plot->cell_height,
                     first_failure == depth ? pass : cause_of(plot, points[first_failure].failure));
        }
    }
}

static double x_of(const struct plot *plot, double column) {
    return LEFT + (column + 0.5) * plot->cell_width;
}

static double y_of(const struct plot *plot, double row) {
    return plot->bottom - (row + 0.5) * plot->cell_height;
}

static void put_axes(const struct plot *plot) {
    const struct ccdtg_axis *const axes = plot->sweep->grid.axes;
    char text[CCDTG_AXIS_TEXT];
    size_t longest = 0;
    for (size_t i = 0; i < plot->columns; i++) {
        const size_t length = strlen(ccdtg_axis_value(&axes[0], i, text));
        longest = length > longest ? length : longest;
    }
    for (size_t i = 0; i < plot->columns;
         i += (size_t)ceil((7.0 * (double)longest + 10.0) / plot->cell_width)) {
        const double x = x_of(plot, (double)i);
        (void)fprintf(plot->stream, "<path d=\"M%.1f %.1fv5\" stroke=\"#222\"/>\n", x,
                      plot->bottom);
        ccdtg_svg_text(plot->stream, x, plot->bottom + 18, "text-anchor=\"middle\"",
                       ccdtg_axis_value(&axes[0], i, text));
    }
    ccdtg_svg_text(plot->stream, (LEFT + plot->right) / 2, plot->bottom + 42,
                   "text-anchor=\"middle\" font-weight=\"bold\"", axes[0].name);
    if (plot->sweep->grid.axis_count < 2) {
        return;
    }
    for (size_t i = 0; i < plot->rows; i += (size_t)ceil(18.0 / plot->cell_height)) {
        const double y = y_of(plot, (double)i);
        (void)fprintf(plot->stream, "<path d=\"M%d %.1fh-5\" stroke=\"#222\"/>\n", LEFT, y);
        ccdtg_svg_text(plot->stream, LEFT - 8, y + 4, "text-anchor=\"end\"",
                       ccdtg_axis_value(&axes[1], i, text));
    }
    ccdtg_svg_text(plot->stream, -(TOP + plot->bottom) / 2, 30,
                   "transform=\"rotate(-90)\" text-anchor=\"middle\" font-weight=\"bold\"",
                   axes[1].name);
}

static void put_ring(const struct plot *plot, double x, double y) {
    (void)fprintf(plot->stream,
                  "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"6\" fill=\"#fff\" stroke=\"#111\" "
                  "stroke-width=\"2\"/>\n",
                  x, y);
}

static void put_cross(const struct plot *plot, double x, double y) {
    (void)fprintf(plot->stream,
                  "<path d=\"M%.1f %.1fh16m-8 -8v16\" stroke=\"#111\" stroke-width=\"2\"/>\n",
                  x - 8, y);
}

/* NAN if the axis moves no pulse, or the plan lies off the plot. */
static double planned_index(const struct ccdtg_axis *axis) {
    const double index = (ccdtg_axis_planned(axis) - axis->from) / axis->step;
    return index >= -0.5 && index <= (double)axis->count - 0.5 ? index : NAN;
}

static void put_legend_and_marks(const struct plot *plot, const struct ccdtg_window *window) {
    const struct ccdtg_grid *const grid = &plot->sweep->grid;
    const bool flat = grid->axis_count == 1;
    const double x = plot->right + 24;
    double y = TOP;
    for (size_t i = 0; i <= plot->cause_count; i++) {
        put_cell(plot, x, y, 16, 16, i == 0 ? PASSES : i - 1);
        ccdtg_svg_text(plot->stream, x + 24, y + 12, "", i == 0 ? "passes" : plot->causes[i - 1]);
        y += ROW;
    }
    if (plot->idle_edges) {
        put_cell(plot, x, y, 16, 16, PASSES_IDLY);
        ccdtg_svg_text(plot->stream, x + 24, y + 12, "", "passes, but an edge has no effect");
        y += ROW;
    }
    if (window->found && grid->axes[0].ordered && (flat || grid->axes[1].ordered)) {
        put_ring(plot, x_of(plot, (double)ccdtg_grid_index(grid, window->centre, 0)),
                 y_of(plot, flat ? 0.0 : (double)ccdtg_grid_index(grid, window->centre, 1)));
        put_ring(plot, x + 8, y + 8);
        ccdtg_svg_text(plot->stream, x + 24, y + 12, "", "centre of the window");
        y += ROW;
    }
    const double column = planned_index(&grid->axes[0]);
    const double row = flat ? 0.0 : planned_index(&grid->axes[1]);
    if (!isnan(column) && !isnan(row)) {
        put_cross(plot, x_of(plot, column), y_of(plot, row));
        put_cross(plot, x + 8, y + 8);
        ccdtg_svg_text(plot->stream, x + 24, y + 12, "", "as planned");
    }
}

static void put_title(const struct plot *plot) {
    const struct ccdtg_grid *const grid = &plot->sweep->grid;
    size_t passed = 0;
    for (size_t point = 0; point < grid->points; point++) {
        passed += plot->sweep->points[point].passed;
    }
    struct ccdtg_error line;
    ccdtg_error_set(&line, "%zu of %zu points pass", passed, grid->points);
    for (size_t axis = 2; axis < grid->axis_count; axis++) {
        ccdtg_error_append(&line, "%s %s", axis == 2 ? "; a cell passes only at every" : ",",
                           grid->axes[axis].name);
    }
    ccdtg_svg_text(plot->stream, LEFT, 30, "font-size=\"16\" font-weight=\"bold\"",
                   ccdtg_path_name(grid->scenario));
    ccdtg_svg_text(plot->stream, LEFT, 52, "fill=\"#555\"", line.text);
}

bool ccdtg_sweep_write_shmoo(const struct ccdtg_sweep *sweep, const struct ccdtg_window *window,
                             const char *path, struct ccdtg_error *error) {
    struct ccdtg_output output;
    if (!ccdtg_output_open(&output, path, error)) {
        return false;
    }
    struct plot plot = {.stream = output.stream,
                        .sweep = sweep,
                        .columns = sweep->grid.axes[0].count,
                        .rows = sweep->grid.axis_count > 1 ? sweep->grid.axes[1].count : 1};
    plot.cell_width = fmin(70.0, 640.0 / (double)plot.columns);
    plot.cell_height = fmin(44.0, 480.0 / (double)plot.rows);
    plot.right = LEFT + plot.cell_width * (double)plot.columns;
    plot.bottom = TOP + plot.cell_height * (double)plot.rows;
    const double width = fmax(plot.right + LEGEND_WIDTH, 640.0);
    const double height = fmax(plot.bottom + 60.0, TOP + ROW * (CAUSES + 3));
    ccdtg_svg_begin(plot.stream, width, height);
    put_title(&plot);
    put_cells(&plot);
    put_axes(&plot);
    put_legend_and_marks(&plot, window);
    ccdtg_svg_end(plot.stream);
    return ccdtg_output_commit(&output, error);
}
