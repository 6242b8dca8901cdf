/* Tells a CSV's separator, its first row of data and what its columns are, from its first lines. */
#include "wave/read/csv.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Some Tektronix and Siglent scopes write their settings in three columns to the left of the data.
 * Further channels follow in blocks of the same shape. */
enum { SIDE_COLUMNS = 3, SIDE_BLOCK = 6 };

struct finder {
    const struct ccdtg_csv_head *head;
    struct ccdtg_csv_layout *layout;
    size_t side; /* the columns of settings on the left */
    bool blocks; /* which repeat */
    struct ccdtg_csv_row row;
    struct ccdtg_csv_row names;
    struct ccdtg_csv_row units;
    double given_fs; /* the period for a file that has no times and gives no rate */
};

static void split(const struct finder *finder, size_t line, struct ccdtg_csv_row *row) {
    const char *text = line < finder->head->count ? finder->head->lines[line] : "";
    if (row == &finder->names) {
        text += strspn(text, "#%");
    }
    memcpy(row->text, text, strlen(text) + 1);
    ccdtg_csv_split(row, finder->layout->separator);
}

static bool is_aside(const struct finder *finder, size_t column) {
    return finder->blocks
               ? column % SIDE_BLOCK < SIDE_COLUMNS || column % SIDE_BLOCK == SIDE_BLOCK - 1
               : column < finder->side;
}

static void find_side(struct finder *finder) {
    const struct ccdtg_csv_row *const row = &finder->row;
    split(finder, 0, &finder->row);
    const bool side = strcasecmp(row->cells[0], "Record Length") == 0 &&
                      row->filled >= SIDE_COLUMNS + 2 &&
                      (row->cells[2][0] == '\0' || strcasecmp(row->cells[2], "Points") == 0);
    finder->side = side ? SIDE_COLUMNS : 0;
    finder->blocks = side && strcasecmp(row->cells[SIDE_BLOCK], "Record Length") == 0;
}

/* The values in a row of data, which begins with a number and is mostly values; else 0. */
static size_t count_values(struct finder *finder, size_t line) {
    split(finder, line, &finder->row);
    size_t counts[2] = {0, 0};
    for (size_t i = 0; i < finder->row.filled; i++) {
        const struct ccdtg_csv_value value = ccdtg_csv_value(finder->row.cells[i]);
        if (i == finder->side && value.kind != CCDTG_CSV_NUMBER) {
            return 0;
        }
        counts[value.kind != CCDTG_CSV_TEXT] +=
            value.kind != CCDTG_CSV_EMPTY && !is_aside(finder, i);
    }
    return counts[1] > counts[0] ? counts[1] : 0;
}

/* The one that gives the most values. Returns their count. */
static size_t find_separator(struct finder *finder) {
    char best = ',';
    size_t most = 0;
    for (const char *separator = ",;\t|: "; *separator != '\0'; separator++) {
        finder->layout->separator = *separator;
        find_side(finder);
        size_t values = 0;
        for (size_t line = 0; line < finder->head->count; line++) {
            const size_t count = count_values(finder, line);
            /* Another separator's row, cut at its decimal commas, has some text in it. */
            values += count * (count + finder->side >= finder->row.filled ? 4 : 1);
        }
        if (values > most) {
            most = values;
            best = *separator;
        }
    }
    finder->layout->separator = best;
    find_side(finder);
    return most;
}

/* Vivado's logic analyser has one under its names. */
static bool is_row_of_radixes(const struct ccdtg_csv_row *row) {
    return strncasecmp(row->cells[0], "Radix - ", 8) == 0;
}

/* A number alone on a line belongs to the title, unless the data is a single column too. */
static void find_first_row(struct finder *finder) {
    struct ccdtg_csv_layout *const layout = finder->layout;
    size_t first_single = SIZE_MAX;
    for (layout->first_row = 0; layout->first_row < finder->head->count; layout->first_row++) {
        const size_t values = count_values(finder, layout->first_row);
        if (values > 1 || is_row_of_radixes(&finder->row)) {
            layout->first_row += values <= 1;
            return;
        }
        first_single =
            values == 1 && first_single == SIZE_MAX ? layout->first_row
            : values == 0 && finder->row.filled > 0 && first_single + 1 == layout->first_row
                ? SIZE_MAX
                : first_single;
    }
    layout->first_row = first_single;
}

/* The nearest line above this one that has words in the columns of the data, or SIZE_MAX. */
static size_t line_above(struct finder *finder, size_t line) {
    while (line-- > 0) {
        if (count_values(finder, line) == 0 && finder->row.filled > finder->side &&
            strspn(finder->head->lines[line], "-=_ \t,;|") < strlen(finder->head->lines[line])) {
            return line;
        }
    }
    return SIZE_MAX;
}

static bool is_one_of(const char *word, const char *const *list) {
    while (*list != NULL && strcasecmp(word, *list) != 0) {
        list++;
    }
    return *list != NULL;
}

static bool counts_samples(const char *name) {
    return is_one_of(name, (const char *const[]){"sequence", "counter", "index", "sample",
                                                 "samples", "sample number", "sample index",
                                                 "sample in buffer", NULL});
}

/* Takes a unit off the end of a name: "Time [ms]", "time_us", "CH1 (V)", "CH1V", "microseconds". */
static char take_unit(char *name, int *exponent) {
    if (strlen(name) > 4 && ccdtg_csv_unit(name, exponent) == 's') {
        return 's';
    }
    const size_t length = strlen(name);
    for (size_t at = 1; at < length; at++) {
        const bool bracket = name[at] == '(' || name[at] == '[';
        const bool rigol =
            at == 3 && strncmp(name, "CH", 2) == 0 && isdigit((unsigned char)name[2]);
        const bool timed =
            strchr(" _/", name[at - 1]) != NULL &&
            (at == 2 ? tolower((unsigned char)name[0]) == 't' : strncasecmp(name, "time", 4) == 0);
        const char unit =
            (char)(bracket || rigol || timed ? ccdtg_csv_unit(name + at, exponent) : 0);
        if (unit != 0) {
            while (at > 1 && strchr(" _/", name[at - 1]) != NULL) {
                at--;
            }
            name[at] = '\0';
            return unit;
        }
    }
    return 0;
}

static bool names_time(const char *name) {
    return strncasecmp(name, "X(", 2) == 0 ||
           is_one_of(name, (const char *const[]){"time", "timestamp", "t", "x", "x-axis", "zeit",
                                                 "temps", "tiempo", "tempo", NULL});
}

static bool is_row_of_units(const struct finder *finder, const struct ccdtg_csv_row *row) {
    if (is_row_of_radixes(row)) {
        return true;
    }
    int exponent = 0;
    const char *const first = row->cells[finder->side];
    const char *const second = row->cells[finder->side + 1];
    return (ccdtg_csv_unit(first, &exponent) == 's' || counts_samples(first)) &&
           (ccdtg_csv_unit(second, &exponent) == 'V' || second[0] == '\0' || second[0] == '(' ||
            is_one_of(second, (const char *const[]){"value", "ampere", "logic", "-", NULL}));
}

static bool heads_times(const char *cell) {
    char name[CCDTG_CSV_NAME_SIZE];
    int exponent = 0;
    (void)snprintf(name, sizeof name, "%s", cell);
    return take_unit(name, &exponent) == 's' || names_time(name) || counts_samples(name);
}

/* Channels may be named by numbers, but only beside a heading for the time. */
static bool is_damaged_data(const struct finder *finder, const struct ccdtg_csv_row *row) {
    const char *const first = row->cells[finder->side];
    bool numbers = !heads_times(first);
    for (size_t i = finder->side + 1; i < row->filled; i++) {
        numbers &= ccdtg_csv_value(row->cells[i]).kind == CCDTG_CSV_NUMBER;
    }
    return row->filled > finder->side + 1 && (ccdtg_csv_value(first).kind == CCDTG_CSV_NUMBER ||
                                              (numbers && finder->layout->period_fs == 0.0));
}

/* Finds the rows of names and of units. Either may be missing, and is then left empty. */
static bool find_headings(struct finder *finder, uint64_t *line, struct ccdtg_error *error) {
    size_t above = line_above(finder, finder->layout->first_row);
    *line = above == SIZE_MAX ? finder->layout->first_row + 1 : above + 1;
    split(finder, above, &finder->units);
    if (!is_row_of_units(finder, &finder->units) && is_damaged_data(finder, &finder->units)) {
        return CCDTG_FAIL(
            error, "this row is neither the headings nor a time with its values; fix or delete it");
    }
    const bool has_units = is_row_of_units(finder, &finder->units);
    above = has_units ? line_above(finder, above) : above;
    split(finder, above, &finder->names);
    const char *const name = finder->names.cells[finder->side];
    if (!has_units) {
        split(finder, SIZE_MAX, &finder->units);
    } else if (name[0] != '\0' && !heads_times(name) && strcasecmp(name, "source") != 0) {
        split(finder, SIZE_MAX, &finder->names);
    }
    return true;
}

/* Rigol gives the start and the increment under their names, or as "t0 =..." beside them. */
static size_t count_headings(const struct finder *finder) {
    const struct ccdtg_csv_row *const names = &finder->names;
    size_t count = names->filled > finder->units.filled ? names->filled : finder->units.filled;
    for (; count > 1; count--) {
        const char *const name = names->cells[count - 1];
        const char *const under = finder->units.cells[count - 1];
        if (ccdtg_csv_value(under).kind == CCDTG_CSV_NUMBER) {
            char title[2 * CCDTG_CSV_NAME_SIZE];
            (void)snprintf(title, sizeof title, "%.60s=%.60s", name, under);
            ccdtg_csv_read_title(title, ';', finder->layout);
        } else if (strchr(name, '=') == NULL) {
            break;
        }
    }
    return count;
}

static void name_column(const struct finder *finder, size_t index) {
    struct ccdtg_csv_column *const column = &finder->layout->columns[index];
    const char *const under = finder->units.cells[index];
    (void)snprintf(column->name, sizeof column->name, "%s", finder->names.cells[index]);
    char unit = take_unit(column->name, &column->exponent);
    if (unit == 0) {
        unit = ccdtg_csv_unit(under, &column->exponent);
    }
    column->has_unit = unit != 0;
    const bool first = index == finder->side;
    const bool headless = finder->names.filled + finder->units.filled == 0;
    if (is_aside(finder, index)) {
        column->role = CCDTG_CSV_UNUSED;
    } else if (counts_samples(under) || (first && counts_samples(column->name))) {
        column->role = CCDTG_CSV_COUNTER;
    } else if (unit == 's' || (names_time(column->name) && (first || column->name[1] != '\0')) ||
               (headless && (first || (finder->blocks && index % SIDE_BLOCK == finder->side)))) {
        column->role = CCDTG_CSV_TIME;
    } else {
        column->role = CCDTG_CSV_CHANNEL;
    }
    int exponent = 0;
    if (column->name[0] == '\0' || strcmp(column->name, "logic") == 0 ||
        (strlen(column->name) > 1 && ccdtg_csv_unit(column->name, &exponent) == 'V')) {
        (void)snprintf(column->name, sizeof column->name, "column%zu", index + 1);
    }
}

/* Vivado counts each window's samples from 0, so that a second window is refused as time that goes
 * back. A name with a range is a bus. */
static void take_radixes(const struct finder *finder) {
    struct ccdtg_csv_layout *const layout = finder->layout;
    for (size_t i = 0;
         (layout->packed || is_row_of_radixes(&finder->units)) && i < layout->column_count; i++) {
        struct ccdtg_csv_column *const column = &layout->columns[i];
        const char *const radix = finder->units.cells[i];
        if (strcasecmp(column->name, "Sample in Window") == 0) {
            column->role = CCDTG_CSV_COUNTER;
        } else if (column->role == CCDTG_CSV_CHANNEL &&
                   (layout->packed || strchr(column->name, ':') != NULL)) {
            column->radix = strcasecmp(radix, "HEX") == 0      ? 16
                            : strcasecmp(radix, "BINARY") == 0 ? 2
                            : strcasecmp(radix, "OCTAL") == 0  ? 8
                                                               : 10;
            const bool fits =
                ccdtg_csv_range_bits(column->name) <= CCDTG_CSV_BUS_BITS &&
                ccdtg_csv_bus(finder->row.cells[i], column->radix).kind == CCDTG_CSV_HEX;
            column->role =
                fits && strcasecmp(radix, "ASCII") != 0 ? CCDTG_CSV_BUS : CCDTG_CSV_UNUSED;
        }
    }
}

/* sigrok lists its channels in a comment, and Tektronix's settings name their "Source". Where all
 * are headed alike, as "Voltage", an earlier row may name them. */
static void take_names_from_title(struct finder *finder) {
    struct ccdtg_csv_layout *const layout = finder->layout;
    for (size_t line = 0; line < finder->head->count; line++) {
        const char *const text = finder->head->lines[line];
        const char *const list = strstr(text, "): ");
        split(finder, line, &finder->row);
        for (size_t i = 0; finder->side > 0 && i + 4 < layout->column_count; i += SIDE_BLOCK) {
            if (strcmp(finder->row.cells[i], "Source") == 0 && finder->names.filled == 0) {
                (void)snprintf(layout->columns[i + 4].name, CCDTG_CSV_NAME_SIZE, "%s",
                               finder->row.cells[i + 1]);
            }
        }
        if (line < layout->first_row && strncasecmp(finder->row.cells[0], "Channel", 7) == 0 &&
            finder->row.filled == layout->column_count && layout->column_count > 2 &&
            strcmp(layout->columns[1].name, layout->columns[2].name) == 0) {
            for (size_t i = 1; i < layout->column_count; i++) {
                (void)snprintf(layout->columns[i].name, CCDTG_CSV_NAME_SIZE, "%s",
                               finder->row.cells[i]);
            }
        }
        if (layout->from_sigrok && strncmp(text, "; Channels (", 12) == 0 && list != NULL) {
            memcpy(finder->row.text, list + 3, strlen(list + 3) + 1);
            ccdtg_csv_split(&finder->row, ',');
            const size_t first = layout->columns[0].role == CCDTG_CSV_TIME;
            for (size_t i = first;
                 finder->row.filled + first == layout->column_count && i < layout->column_count;
                 i++) {
                (void)snprintf(layout->columns[i].name, CCDTG_CSV_NAME_SIZE, "%s",
                               finder->row.cells[i - first]);
            }
        }
    }
}

/* A column that is mostly words, as a protocol decoder's is, is passed over. */
static void look_at_values(struct finder *finder) {
    struct ccdtg_csv_layout *const layout = finder->layout;
    size_t kinds[CCDTG_CSV_MAX_COLUMNS][CCDTG_CSV_HEX + 1] = {{0}};
    for (size_t line = layout->first_row; line < finder->head->count; line++) {
        split(finder, line, &finder->row);
        for (size_t i = 0; i < layout->column_count; i++) {
            kinds[i][ccdtg_csv_value(finder->row.cells[i]).kind]++;
        }
    }
    for (size_t i = 0; i < layout->column_count; i++) {
        const size_t levels = kinds[i][CCDTG_CSV_NUMBER] + kinds[i][CCDTG_CSV_OFF_SCALE];
        if (layout->columns[i].role != CCDTG_CSV_CHANNEL) {
            continue;
        }
        if (kinds[i][CCDTG_CSV_TEXT] > levels + kinds[i][CCDTG_CSV_HEX]) {
            layout->columns[i].role = CCDTG_CSV_UNUSED;
        } else if (kinds[i][CCDTG_CSV_HEX] > levels) {
            layout->columns[i].role = CCDTG_CSV_BUS;
        }
    }
}

static bool find_clock(struct ccdtg_csv_layout *layout, double given_fs,
                       struct ccdtg_error *error) {
    layout->clock_column = layout->column_count;
    for (size_t i = layout->column_count; i-- > 0;) {
        const struct ccdtg_csv_column *const column = &layout->columns[i];
        if (column->role == CCDTG_CSV_TIME ||
            (column->role == CCDTG_CSV_COUNTER && layout->clock_column == layout->column_count)) {
            layout->clock_column = i;
        }
        for (size_t k = 0; column->role == CCDTG_CSV_CHANNEL && k < i; k++) {
            if (strcasecmp(column->name, layout->columns[k].name) == 0) {
                return CCDTG_FAIL(error, "two columns are named '%.40s'; rename one", column->name);
            }
        }
    }
    if (layout->period_fs > 0.0 || (layout->clock_column < layout->column_count &&
                                    layout->columns[layout->clock_column].role == CCDTG_CSV_TIME)) {
        return true;
    }
    layout->period_fs = given_fs;
    return given_fs > 0.0 ||
           CCDTG_FAIL(error, "no column is the time, and no title gives the sample rate; name the "
                             "time column as 'Time [s]', or give the rate with --resolution");
}

static bool find_columns(struct finder *finder, uint64_t *line, struct ccdtg_error *error) {
    struct ccdtg_csv_layout *const layout = finder->layout;
    for (size_t i = 0; i < (finder->side > 0 ? finder->head->count : layout->first_row); i++) {
        ccdtg_csv_read_title(finder->head->lines[i], layout->separator, layout);
    }
    if (!find_headings(finder, line, error)) {
        return false;
    }
    layout->column_count = count_headings(finder);
    split(finder, layout->first_row, &finder->row);
    if (layout->column_count == 0) {
        layout->column_count = finder->row.filled;
    }
    if (layout->column_count > CCDTG_CSV_MAX_COLUMNS) {
        return CCDTG_FAIL(error, "more than %d columns; export only the channels of the pins",
                          CCDTG_CSV_MAX_COLUMNS);
    }
    for (size_t i = 0; i < layout->column_count; i++) {
        name_column(finder, i);
    }
    take_radixes(finder);
    take_names_from_title(finder);
    look_at_values(finder);
    return find_clock(layout, finder->given_fs, error);
}

bool ccdtg_csv_find_layout(const struct ccdtg_csv_head *head, double given_fs,
                           struct ccdtg_csv_layout *layout, uint64_t *line,
                           struct ccdtg_error *error) {
    struct finder *const finder = calloc(1, sizeof *finder);
    *line = 1;
    if (finder == NULL) {
        return CCDTG_FAIL(error, "out of memory");
    }
    finder->head = head;
    finder->layout = layout;
    finder->given_fs = given_fs;
    const bool any = find_separator(finder) > 0;
    find_first_row(finder);
    const bool ok =
        any && layout->first_row != SIZE_MAX
            ? find_columns(finder, line, error)
            : CCDTG_FAIL(error,
                         "this is no VCD, FST or sigrok session, and as a CSV it has no row of "
                         "numbers in its first %d lines; export the raw channels, with times in "
                         "seconds",
                         CCDTG_CSV_HEAD_LINES);
    free(finder);
    return ok;
}
