/* A table from a logic analyser or an oscilloscope: a row for each sample or for each change, and a
 * column for each channel. A channel's numbers come as reals, be they levels or volts. */
#include "wave/read/csv.h"
#include "base/units.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FEWEST_EVEN_ROWS = 8 };

struct channel {
    uint32_t net;
    uint32_t width; /* of a bus */
    struct ccdtg_csv_value value;
    bool changed;
};

/* What starts afresh when the head is read for the second time. */
struct progress {
    uint64_t line;
    uint64_t rows;
    ccdtg_csv_fs first_fs;
    ccdtg_csv_fs now_fs;
    bool changed; /* the last row differs from the one before */
    bool ended;
};

struct csv {
    struct ccdtg_csv_head head;
    struct ccdtg_csv_layout layout;
    struct ccdtg_csv_row row;
    struct channel channels[CCDTG_CSV_MAX_COLUMNS];
    struct progress at;
    size_t next_column; /* of the row, to give its event */
    char mark;          /* the decimal one */
    bool has_volts;
    bool counts_from_0;
    ccdtg_csv_fs step_fs;   /* the longest, if the rows are evenly spaced */
    ccdtg_csv_fs origin_fs; /* what is taken off every time */
    char digits[CCDTG_CSV_BUS_BITS];
};

static bool take_mark(struct csv *csv, const struct ccdtg_csv_value *value, size_t column,
                      struct ccdtg_error *error) {
    if (csv->mark == 0) {
        csv->mark = value->mark;
    }
    return value->mark == 0 || value->mark == csv->mark ||
           CCDTG_FAIL(error,
                      "'%.40s' has a '%c', but earlier numbers have a decimal '%c'; export it with "
                      "one decimal mark and no thousands separator",
                      csv->row.cells[column], value->mark, csv->mark);
}

/* sigrok's times are whole numbers of a unit that its rate implies. Up to 0.5 it cuts the period
 * to a whole number and counts from 1, so that 24 MHz reads as 41 ns. Later it cuts each time. */
static double sigrok_sample(struct csv *csv, double time) {
    double period = csv->layout.period_fs / 1e15;
    while (period < 1.0 - 1e-9) {
        period *= 1000.0;
    }
    csv->counts_from_0 = csv->at.rows == 0 ? time == 0.0 : csv->counts_from_0;
    return csv->counts_from_0 ? ceil(time / period - 1e-6) : time / floor(period + 1e-9) - 1.0;
}

static bool to_femtoseconds(struct ccdtg_csv_value value, int exponent, ccdtg_csv_fs *time_fs) {
    if (fabs(ccdtg_csv_real(&value, exponent)) > 1e12) {
        return false;
    }
    exponent = value.exponent + (value.unit != 0 ? 0 : exponent) + 15;
    for (; exponent != 0 && value.digits != 0; exponent += exponent < 0 ? 1 : -1) {
        value.digits = exponent < 0 ? value.digits / 10 : value.digits * 10;
    }
    *time_fs = value.digits;
    return true;
}

static bool read_clock(struct csv *csv, size_t index, ccdtg_csv_fs *time_fs,
                       struct ccdtg_error *error) {
    const struct ccdtg_csv_layout *const layout = &csv->layout;
    double sample = (double)csv->at.rows;
    if (index < layout->column_count) {
        const struct ccdtg_csv_column *const column = &layout->columns[index];
        const struct ccdtg_csv_value value = ccdtg_csv_value(csv->row.cells[index]);
        const bool sigrok = layout->from_sigrok && layout->period_fs > 0.0 && value.mark == 0;
        if (value.kind != CCDTG_CSV_NUMBER || value.unit == 'V' ||
            !to_femtoseconds(value, sigrok ? -9 : column->exponent, time_fs)) {
            return CCDTG_FAIL(error, "'%.40s' is no time; fix or delete this row",
                              csv->row.cells[index]);
        }
        if (!take_mark(csv, &value, index, error)) {
            return false;
        }
        if (column->role == CCDTG_CSV_TIME && !sigrok) {
            return true;
        }
        sample = ccdtg_csv_real(&value, 0);
        sample = column->role == CCDTG_CSV_TIME ? sigrok_sample(csv, sample) : sample;
    }
    *time_fs = (ccdtg_csv_fs)fmin(fmax(round(sample * layout->period_fs), -1e30), 1e30);
    return true;
}

static bool take_time(struct csv *csv, struct ccdtg_error *error) {
    ccdtg_csv_fs time_fs = 0;
    if (!read_clock(csv, csv->layout.clock_column, &time_fs, error)) {
        return false;
    }
    struct progress *const at = &csv->at;
    const ccdtg_csv_fs step_fs = time_fs - at->now_fs;
    at->now_fs = time_fs;
    if (at->rows++ == 0) {
        at->first_fs = time_fs;
        return true;
    }
    if (step_fs < 0) {
        return CCDTG_FAIL(error, "time goes back; the file is damaged, or two captures are joined");
    }
    if (time_fs - at->first_fs > (ccdtg_csv_fs)CCDTG_TRACE_LATEST_PS * 500) {
        return CCDTG_FAIL(error, "this row is more than 50,000 s after the first; if the times are "
                                 "not seconds, name their column as 'Time [ns]'");
    }
    if (step_fs == 0 && (csv->step_fs > 0 || csv->has_volts)) {
        return CCDTG_FAIL(error, "this sample has the time of the last; export the times with more "
                                 "digits, which a spreadsheet cuts off");
    }
    return csv->step_fs == 0 || 4 * step_fs <= 7 * csv->step_fs ||
           CCDTG_FAIL(error,
                      "samples are %s apart, but this one comes %s after the last; rows "
                      "are missing, or the times have too few digits",
                      CCDTG_SHOW(TIME, (double)csv->step_fs / 1e15, 6),
                      CCDTG_SHOW(TIME, (double)step_fs / 1e15, 6));
}

static bool take_value(struct csv *csv, size_t index, struct ccdtg_error *error) {
    const struct ccdtg_csv_column *const column = &csv->layout.columns[index];
    struct channel *const channel = &csv->channels[index];
    const struct ccdtg_csv_value value = column->radix != 0
                                             ? ccdtg_csv_bus(csv->row.cells[index], column->radix)
                                             : ccdtg_csv_value(csv->row.cells[index]);
    const bool number = value.kind == CCDTG_CSV_NUMBER || value.kind == CCDTG_CSV_OFF_SCALE;
    if (value.kind == CCDTG_CSV_TEXT || value.unit == 's' ||
        (column->role == CCDTG_CSV_BUS ? number : value.kind == CCDTG_CSV_HEX)) {
        return CCDTG_FAIL(error, "'%.40s' under '%.40s' is no %s; fix or delete this row",
                          csv->row.cells[index], column->name,
                          column->radix != 0              ? "number of up to 32 bits"
                          : column->role == CCDTG_CSV_BUS ? "hexadecimal number"
                                                          : "level or voltage");
    }
    channel->changed = csv->at.rows == 1 || value.kind != channel->value.kind ||
                       value.digits != channel->value.digits ||
                       value.exponent != channel->value.exponent ||
                       value.unit != channel->value.unit;
    channel->value = value;
    csv->at.changed |= channel->changed;
    return take_mark(csv, &value, index, error);
}

static bool take_row(struct csv *csv, struct ccdtg_error *error) {
    const struct ccdtg_csv_layout *const layout = &csv->layout;
    const struct ccdtg_csv_row *const row = &csv->row;
    if (row->count < layout->column_count) {
        return CCDTG_FAIL(error, "%zu cells for %zu columns; the row is damaged or cut short",
                          row->count, layout->column_count);
    }
    if (row->filled > layout->column_count) {
        return CCDTG_FAIL(error, "%zu cells for %zu columns; name every column%s", row->filled,
                          layout->column_count,
                          layout->separator == ','
                              ? ", and with decimal commas export with another "
                                "separator"
                              : "");
    }
    csv->at.changed = false;
    bool ok = take_time(csv, error);
    for (size_t i = 0; ok && i < layout->column_count; i++) {
        ccdtg_csv_fs time_fs = 0;
        if (layout->columns[i].role >= CCDTG_CSV_CHANNEL) {
            ok = take_value(csv, i, error);
        } else if (layout->columns[i].role == CCDTG_CSV_TIME && i != layout->clock_column) {
            ok = read_clock(csv, i, &time_fs, error) &&
                 (time_fs == csv->at.now_fs ||
                  CCDTG_FAIL(error, "the channels have time columns of their own, which differ; "
                                    "export them with one"));
        }
    }
    return ok;
}

/* Passes over empty rows and comments. With no trace, it ends where the head does. */
static bool read_row(struct csv *csv, struct ccdtg_trace *trace, struct ccdtg_error *error) {
    struct ccdtg_csv_row *const row = &csv->row;
    do {
        size_t length = SIZE_MAX;
        if (csv->at.line++ < csv->head.count) {
            const char *const line = csv->head.lines[csv->at.line - 1];
            length = strlen(line);
            memcpy(row->text, line, length + 1);
        } else if (trace != NULL && !ccdtg_csv_read_line(trace, row->text, &length, error)) {
            return false;
        }
        if (length == SIZE_MAX) {
            csv->at.ended = true;
            return true;
        }
        ccdtg_csv_split(row, csv->layout.separator);
    } while (row->filled == 0 || row->cells[0][0] == '#');
    return take_row(csv, error);
}

static bool holds_volts(const struct csv *csv) {
    for (size_t i = 0; i < csv->layout.column_count; i++) {
        const struct ccdtg_csv_value *const value = &csv->channels[i].value;
        if (value->kind == CCDTG_CSV_NUMBER && value->digits != 0 &&
            ccdtg_csv_real(value, 0) != 1.0) {
            return true;
        }
    }
    return false;
}

/* Reads the head once, for the spacing of its rows. A list of a clock's edges is evenly spaced
 * too, but only samples repeat a row, or hold volts. */
static bool measure_head(struct csv *csv, struct ccdtg_error *error) {
    const struct ccdtg_csv_layout *const layout = &csv->layout;
    ccdtg_csv_fs least_fs = 0;
    ccdtg_csv_fs most_fs = 0;
    bool repeats = false;
    bool whole_seconds = true;
    csv->at = (struct progress){.line = layout->first_row};
    for (ccdtg_csv_fs last_fs = 0; !csv->at.ended; last_fs = csv->at.now_fs) {
        if (!read_row(csv, NULL, error)) {
            return false;
        }
        const ccdtg_csv_fs step_fs = csv->at.now_fs - last_fs;
        if (csv->at.rows > 1 && !csv->at.ended) {
            least_fs = csv->at.rows == 2 || step_fs < least_fs ? step_fs : least_fs;
            most_fs = step_fs > most_fs ? step_fs : most_fs;
            repeats |= !csv->at.changed && csv->at.line < csv->head.count;
        }
        csv->has_volts |= holds_volts(csv);
        whole_seconds &= csv->at.now_fs % (CCDTG_PS_PER_S * 1000) == 0;
    }
    const struct ccdtg_csv_column *const clock = &layout->columns[layout->clock_column];
    if (layout->clock_column < layout->column_count && clock->role == CCDTG_CSV_TIME &&
        !clock->has_unit && whole_seconds && most_fs > 0) {
        csv->at.line = layout->first_row + 1;
        return CCDTG_FAIL(error, "the times are whole numbers with no unit; name their column as "
                                 "'Time [ns]', or with whichever unit they have");
    }
    const bool even = csv->at.rows >= FEWEST_EVEN_ROWS && 2 * most_fs <= 3 * least_fs;
    csv->step_fs = even && (repeats || csv->has_volts) ? most_fs : 0;
    return true;
}

/* Rigol names a byte of its digital channels as "D7-D0". */
static bool declare(struct ccdtg_trace *trace, const char *name, bool is_bus,
                    struct channel *channel, struct ccdtg_error *error) {
    if (!is_bus) {
        return ccdtg_trace_declare(trace, name, CCDTG_SIGNAL_REAL, 1, channel->net, error);
    }
    name = strcmp(name, "D7-D0") == 0 ? "D[7:0]" : strcmp(name, "D15-D8") == 0 ? "D[15:8]" : name;
    channel->width = (uint32_t)fmin(ccdtg_csv_range_bits(name), CCDTG_CSV_BUS_BITS);
    return ccdtg_trace_declare(trace, name, CCDTG_SIGNAL_BITS, channel->width, channel->net, error);
}

static bool read_head(struct csv *csv, struct ccdtg_trace *trace, struct ccdtg_error *error) {
    struct ccdtg_csv_head *const head = &csv->head;
    for (size_t length = 0; head->count < CCDTG_CSV_HEAD_LINES; head->count++) {
        csv->at.line = head->count + 1;
        if (!ccdtg_csv_read_line(trace, csv->row.text, &length, error)) {
            return false;
        }
        if (length == SIZE_MAX) {
            break;
        }
        head->lines[head->count] = strdup(csv->row.text);
        if (head->lines[head->count] == NULL) {
            return CCDTG_FAIL(error, "out of memory");
        }
    }
    return true;
}

static ccdtg_ps now_ps(const struct csv *csv) {
    return (ccdtg_ps)((csv->at.now_fs - csv->origin_fs + 500) / 1000);
}

/* Times stay the file's own where they can, so that a finding is easy to look up. */
static void state_facts(struct csv *csv, struct ccdtg_trace_facts *facts) {
    const struct ccdtg_csv_layout *const layout = &csv->layout;
    const ccdtg_csv_fs first_fs = csv->at.first_fs;
    const bool counted = layout->clock_column == layout->column_count ||
                         layout->columns[layout->clock_column].role == CCDTG_CSV_COUNTER;
    const bool fits = first_fs >= 0 && first_fs <= (ccdtg_csv_fs)CCDTG_TRACE_LATEST_PS * 500;
    csv->origin_fs = fits ? 0 : first_fs;
    csv->at.now_fs = first_fs;
    facts->start_ps = now_ps(csv);
    facts->origin_s = (double)csv->origin_fs / 1e15 + (counted ? layout->start_s : 0.0);
    facts->sample_period_ps =
        (ccdtg_ps)ceil(fmax(layout->period_fs, (double)csv->step_fs) / 1e3 - 1e-3);
    facts->from_analyser = true;
}

static bool open_csv(struct ccdtg_trace *trace, struct ccdtg_error *error) {
    struct csv *const csv = trace->reader = calloc(1, sizeof *csv);
    if (csv == NULL) {
        return CCDTG_FAIL(error, "%s: out of memory", trace->facts.path);
    }
    bool ok = read_head(csv, trace, error) &&
              ccdtg_csv_find_layout(&csv->head, 1e3 * trace->options.period_ps, &csv->layout,
                                    &csv->at.line, error) &&
              measure_head(csv, error);
    uint32_t nets = 0;
    for (size_t i = 0; ok && i < csv->layout.column_count; i++) {
        if (csv->layout.columns[i].role >= CCDTG_CSV_CHANNEL) {
            csv->channels[i].net = nets++;
            ok = declare(trace, csv->layout.columns[i].name,
                         csv->layout.columns[i].role == CCDTG_CSV_BUS, &csv->channels[i], error);
        }
    }
    if (!ok) {
        return ccdtg_trace_place_error(trace, csv->at.line, error);
    }
    state_facts(csv, &trace->facts);
    csv->at = (struct progress){.line = csv->layout.first_row};
    csv->next_column = csv->layout.column_count;
    return true;
}

static void give_value(struct csv *csv, size_t index, struct ccdtg_trace_event *event) {
    const struct channel *const channel = &csv->channels[index];
    const struct ccdtg_csv_value *const value = &channel->value;
    *event = (struct ccdtg_trace_event){
        .kind = CCDTG_TRACE_BITS, .net = channel->net, .digits = csv->digits, .digit_count = 1};
    if (value->kind == CCDTG_CSV_HEX) {
        event->digit_count = channel->width;
        for (size_t bit = 0; bit < channel->width; bit++) {
            csv->digits[channel->width - 1 - bit] = (value->digits >> bit & 1) != 0 ? '1' : '0';
        }
    } else if (value->kind == CCDTG_CSV_LEVEL || value->kind == CCDTG_CSV_EMPTY) {
        csv->digits[0] = (char)(value->kind == CCDTG_CSV_EMPTY ? 'x' : value->digits);
    } else {
        event->kind = CCDTG_TRACE_REAL;
        event->real = ccdtg_csv_real(value, csv->layout.columns[index].exponent);
        /* Instruments write 9.9e37 for a value that is off their scale. */
        if (value->kind == CCDTG_CSV_OFF_SCALE || fabs(event->real) > 1e30) {
            event->real = copysign(INFINITY, event->real);
        }
    }
}

static bool next_of_csv(struct ccdtg_trace *trace, struct ccdtg_trace_event *event,
                        struct ccdtg_error *error) {
    struct csv *const csv = trace->reader;
    event->kind = CCDTG_TRACE_END;
    while (!csv->at.ended && event->kind == CCDTG_TRACE_END) {
        const size_t index = csv->next_column++;
        if (index == csv->layout.column_count) {
            csv->next_column = 0;
            if (!read_row(csv, trace, error)) {
                return ccdtg_trace_place_error(trace, csv->at.line, error);
            }
        } else if (csv->channels[index].changed && trace->watched[csv->channels[index].net]) {
            give_value(csv, index, event);
        }
    }
    event->time_ps = now_ps(csv);
    return true;
}

static void close_csv(void *reader) {
    struct csv *const csv = reader;
    for (size_t i = 0; i < csv->head.count; i++) {
        free(csv->head.lines[i]);
    }
    free(csv);
}

const struct ccdtg_trace_format ccdtg_trace_csv = {"CSV", NULL, open_csv, next_of_csv, close_csv};
