/* What the files of the CSV reader share. */
#ifndef CCDTG_WAVE_READ_CSV_H
#define CCDTG_WAVE_READ_CSV_H

#include "wave/read/format.h"

enum {
    CCDTG_CSV_MAX_LINE = 1 << 13, /* bytes, with the end */
    CCDTG_CSV_MAX_COLUMNS = 256,
    CCDTG_CSV_HEAD_LINES = 512,
    CCDTG_CSV_NAME_SIZE = 96,
    CCDTG_CSV_BUS_BITS = 32,
};

/* Femtoseconds. Seconds since 1970 fit, and lose no digit. */
__extension__ typedef __int128 ccdtg_csv_fs;

struct ccdtg_csv_row {
    char text[CCDTG_CSV_MAX_LINE];
    const char *cells[CCDTG_CSV_MAX_COLUMNS + 1]; /* trimmed and unquoted; "" past the count */
    size_t count;
    size_t filled; /* the count, without the empty cells at the end */
};

struct ccdtg_csv_value {
    enum {
        CCDTG_CSV_TEXT,
        CCDTG_CSV_EMPTY,
        CCDTG_CSV_NUMBER,    /* digits x 10^exponent, with the prefix of its unit taken in */
        CCDTG_CSV_OFF_SCALE, /* digits has the sign */
        CCDTG_CSV_LEVEL,     /* digits is '0', '1', 'x' or 'z' */
        CCDTG_CSV_HEX,
    } kind;
    ccdtg_csv_fs digits;
    int exponent;
    char mark; /* its decimal point or comma, or 0 */
    char unit; /* 's', 'V' or 0 */
};

struct ccdtg_csv_column {
    enum {
        CCDTG_CSV_UNUSED,
        CCDTG_CSV_TIME,
        CCDTG_CSV_COUNTER, /* of samples */
        CCDTG_CSV_CHANNEL,
        CCDTG_CSV_BUS,
    } role;
    int exponent; /* of its unit: -3 for ms or mV */
    bool has_unit;
    uint8_t radix; /* of a bus whose numbers have no prefix; else 0 */
    char name[CCDTG_CSV_NAME_SIZE];
};

struct ccdtg_csv_layout {
    char separator;   /* a space stands for any run of blanks */
    size_t first_row; /* of data, in the head */
    struct ccdtg_csv_column columns[CCDTG_CSV_MAX_COLUMNS];
    size_t column_count;
    size_t clock_column; /* the time or the counter; column_count if the rows are just counted */
    /* What the title says. */
    double period_fs; /* or 0 */
    double start_s;
    bool from_sigrok;
    bool packed; /* each column is a bus, as a decimal number */
};

/* The first lines, from which the layout is told. */
struct ccdtg_csv_head {
    char *lines[CCDTG_CSV_HEAD_LINES];
    size_t count;
};

/* csv_cells.c */
/* A line without its end. *length is SIZE_MAX at the end of the file. */
bool ccdtg_csv_read_line(struct ccdtg_trace *trace, char line[CCDTG_CSV_MAX_LINE], size_t *length,
                         struct ccdtg_error *error);
/* Splits row->text in place. A row of too many cells gets CCDTG_CSV_MAX_COLUMNS + 1. */
void ccdtg_csv_split(struct ccdtg_csv_row *row, char separator);
struct ccdtg_csv_value ccdtg_csv_value(const char *cell);
/* A bus of up to 32 bits. Anything else is text. */
struct ccdtg_csv_value ccdtg_csv_bus(const char *cell, int radix);
/* Of a name that ends like "[7:0]"; for any other, the most that a bus has. */
double ccdtg_csv_range_bits(const char *name);
double ccdtg_csv_real(const struct ccdtg_csv_value *value, int exponent);
/* 's' or 'V' for such as "ms", "(mV)" or "Second", with the prefix in *exponent; else 0. */
char ccdtg_csv_unit(const char *text, int *exponent);

/* csv_layout.c. `given_fs` is the period to use where the file has no times and gives no
 * rate, or 0. *line is the place of an error. */
bool ccdtg_csv_find_layout(const struct ccdtg_csv_head *head, double given_fs,
                           struct ccdtg_csv_layout *layout, uint64_t *line,
                           struct ccdtg_error *error);

/* csv_title.c: takes a sample rate, an increment or a start from the words of one line. */
void ccdtg_csv_read_title(const char *line, char separator, struct ccdtg_csv_layout *layout);

#endif
