/* What a run or a trace check found, and report.json. A report is plain data of a fixed size
 * (about 60 kB), which outlives the models that filled it. */
#ifndef CCDTG_REPORT_REPORT_H
#define CCDTG_REPORT_REPORT_H

#include "model/afe/afe.h"

#include <math.h>

enum {
    CCDTG_REPORT_FORMAT = 1,
    CCDTG_REPORT_TALLIES = 128,
    CCDTG_REPORT_SERIAL_WORDS = 1024,
    CCDTG_REPORT_OMISSIONS = 12,
    CCDTG_REPORT_NOTES = 20
};

/* A frame against the prediction from the scene. NAN where this scene cannot tell. */
struct ccdtg_figures {
    double gain_error;      /* as a fraction of the planned gain */
    double black_codes;     /* the code that no light gives */
    double noise_codes;     /* rms, of what gain and black level do not explain */
    double odd_even_codes;  /* odd columns less even ones, beyond what the scene explains */
    double chip_gain_error; /* of gain_error, what this very chip was predicted to have */
};

#define CCDTG_NO_FIGURES ((struct ccdtg_figures){NAN, NAN, NAN, NAN, NAN})

/* What run.calibrate did. */
struct ccdtg_calibration_report {
    uint32_t frames;   /* all that it took; 0 if there was no calibration */
    uint32_t captures; /* of those, the ones that the driver asked for */
    /* Odd columns less even ones, in flat pictures. NAN if not measured. */
    struct ccdtg_striping {
        double dark_codes;
        double white_codes;
    } before, after;
    struct ccdtg_calibrated_channel {
        const char *name;
        uint8_t gain_register;
        uint8_t offset_register; /* the DAC's, or that of the loop's target */
        uint8_t gain;
        uint16_t offset;
        double black_codes;
        double white_codes;
        double black_target_codes;
        double white_target_codes;
    } channels[CCDTG_MAX_CHANNELS];
    uint32_t channel_count;
};

struct ccdtg_report {
    const struct ccdtg_part *part; /* NULL for a trace of a sensor alone */
    const char *sensor;            /* its preset, for a trace in which it is judged; else NULL */
    ccdtg_ps pixel_period_ps;      /* 0 if there was no pixel clock */
    ccdtg_ps row_period_ps;        /* of a program; else 0 */
    uint64_t pixel_periods;
    uint64_t skipped_periods; /* of those, in waits */
    char skip_hindrance[96];  /* why a long wait was simulated in full, or empty */

    struct ccdtg_tally tallies[CCDTG_REPORT_TALLIES];
    size_t tally_count;

    /* What a trace could not show. With any of these, no broken rule is still no plain pass. */
    char left_out[CCDTG_REPORT_OMISSIONS][400];
    size_t left_out_count;

    char notes[CCDTG_REPORT_NOTES][256]; /* on the plan, or on how a trace was read */
    size_t note_count;

    struct ccdtg_serial_word serial[CCDTG_REPORT_SERIAL_WORDS]; /* the first ones */
    uint64_t serial_words;                                      /* all, listed or not */
    uint16_t registers[CCDTG_MAX_REGISTERS];                    /* at the end */

    uint32_t frames;              /* captured; 0 for a trace */
    struct ccdtg_figures figures; /* of the last frame */
    struct ccdtg_calibration_report calibration;
};

void ccdtg_report_init(struct ccdtg_report *report, const struct ccdtg_part *part);

/* Each keeps a copy. */
void ccdtg_report_add_tally(struct ccdtg_report *report, const struct ccdtg_tally *tally);
void ccdtg_report_add_serial(struct ccdtg_report *report, const struct ccdtg_serial_word *word);
void ccdtg_report_add_note(struct ccdtg_report *report, const char *note);

/* Takes a clause such as "no pixel was converted". */
void ccdtg_report_leave_out(struct ccdtg_report *report, const char *clause);

/* NULL if the report has no rule of that name. */
const struct ccdtg_tally *ccdtg_report_find(const struct ccdtg_report *report, const char *rule);

/* How many rules of this severity were broken. */
size_t ccdtg_report_broken(const struct ccdtg_report *report, enum ccdtg_severity severity);

static inline bool ccdtg_report_passed(const struct ccdtg_report *report) {
    return ccdtg_report_broken(report, CCDTG_ERROR) == 0;
}

/* Whether the verdict is PASS, or else PARTIAL and `strict` is false. */
static inline bool ccdtg_report_accepted(const struct ccdtg_report *report, bool strict) {
    return ccdtg_report_passed(report) && !(strict && report->left_out_count > 0);
}

/* "PASS", "PARTIAL" (passed, but something was left out) or "FAIL". */
const char *ccdtg_report_verdict(const struct ccdtg_report *report);

/* What was judged, and how many rules it broke, in one line. */
void ccdtg_report_headline(const struct ccdtg_report *report, struct ccdtg_error *line);
/* What was left out, in one line, which is empty if nothing was. */
void ccdtg_report_left_out_line(const struct ccdtg_report *report, struct ccdtg_error *line);
/* The frames and their figures in one line, which is empty if there were none. */
void ccdtg_report_figures_line(const struct ccdtg_report *report, struct ccdtg_error *line);

/* A test case for each rule, after one that is skipped if anything was left out, or fails if
 * `strict`. */
bool ccdtg_report_write_junit(const struct ccdtg_report *report, bool strict, const char *path,
                              struct ccdtg_error *error);

/* Writes report.json to this path, whole or not at all. */
bool ccdtg_report_write(const struct ccdtg_report *report, const char *path,
                        struct ccdtg_error *error);

#endif
