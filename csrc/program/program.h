/* A controller's program, in a form that no language shows in: named clocks, states that set them,
 * and a list of operations. A reader for each language makes it, and runner.h runs it. */
#ifndef CCDTG_PROGRAM_PROGRAM_H
#define CCDTG_PROGRAM_PROGRAM_H

#include "base/error.h"
#include "base/time.h"

#include <stddef.h>
#include <stdint.h>

enum {
    CCDTG_PROGRAM_WIRES = 256,
    CCDTG_PROGRAM_PARAMETERS = 256,
    CCDTG_PROGRAM_DEPTH = 32, /* of calls */
    CCDTG_PROGRAM_TEXTS = 160,
    CCDTG_NO_PARAMETER = CCDTG_PROGRAM_PARAMETERS,
};

struct ccdtg_source_line {
    const char *path;
    uint32_t number; /* 0 for the file as a whole */
};

/* The wires that work the controller's own video chain and its shutter. */
enum ccdtg_control {
    CCDTG_CONTROL_SAMPLE,
    CCDTG_CONTROL_FRAME,
    CCDTG_CONTROL_FRAME_END,
    CCDTG_CONTROL_ROW,
    CCDTG_CONTROL_RESET_WINDOW,
    CCDTG_CONTROL_SIGNAL_WINDOW,
    CCDTG_CONTROL_CLEAR, /* empties the integrator */
    CCDTG_CONTROL_CLAMP,
    CCDTG_CONTROL_SHUTTER,
    CCDTG_CONTROLS,
};

enum ccdtg_drive { CCDTG_DRIVE_KEEP, CCDTG_DRIVE_LOW, CCDTG_DRIVE_HIGH };

struct ccdtg_program_state {
    uint8_t drives[CCDTG_PROGRAM_WIRES]; /* enum ccdtg_drive */
};

enum ccdtg_op_code {
    CCDTG_OP_HOLD,   /* the state `target`, for a count of ticks */
    CCDTG_OP_CALL,   /* `target`, a count of times */
    CCDTG_OP_RETURN, /* or go to `target` until the call's count is spent */
    CCDTG_OP_JUMP,
    CCDTG_OP_IF_SET, /* these two skip the next operation unless the parameter is so */
    CCDTG_OP_IF_ZERO,
    CCDTG_OP_INCREMENT,
    CCDTG_OP_DECREMENT,
};

struct ccdtg_op {
    enum ccdtg_op_code code;
    uint32_t target;
    uint32_t count;
    uint32_t parameter; /* which gives the count, unless it is CCDTG_NO_PARAMETER */
    struct ccdtg_source_line line;
    const char *routine;
};

struct ccdtg_window {
    ccdtg_ps from_ps;
    ccdtg_ps to_ps;
};

struct ccdtg_controller_program {
    const char *path;
    const char *language;
    const char *entry_name;
    ccdtg_ps tick_ps;

    size_t clock_count;
    struct ccdtg_program_clock {
        const char *name;
        uint32_t wire;
    } clocks[CCDTG_PROGRAM_WIRES];
    const struct ccdtg_program_clock *controls[CCDTG_CONTROLS]; /* NULL for those that it lacks */

    struct ccdtg_program_state *states;
    uint32_t state_count;
    uint32_t idle_state; /* before it starts */
    struct ccdtg_op *ops;
    uint32_t op_count; /* it ends by running past the last */
    uint32_t entry;
    uint32_t parameters[CCDTG_PROGRAM_PARAMETERS];
    uint32_t parameter_count;

    /* With a size of frame, the windows are timed from the sample pulse. Else wires open them, and
     * the pulse converts what they have integrated. */
    uint32_t columns;
    uint32_t rows;
    struct ccdtg_window windows[2]; /* on the reset level, and on the signal */

    struct ccdtg_error choices;       /* the options that would start something else, in words */
    char *texts[CCDTG_PROGRAM_TEXTS]; /* which the names point into */
    size_t text_count;
};

/* What the controller's host would set. */
struct ccdtg_program_host {
    const char *entry;             /* or NULL */
    const char *const *parameters; /* each "NAME=VALUE" */
    size_t parameter_count;
    void (*warn)(const char *text); /* may be NULL */
};

/* Whether a file begins as a program does. A pipe does not. */
bool ccdtg_is_program(const char *path);

/* NULL on failure, with the file and the line in the error. The path must outlive the program. */
struct ccdtg_controller_program *ccdtg_program_read(const char *path,
                                                    const struct ccdtg_program_host *host,
                                                    struct ccdtg_error *error);
void ccdtg_program_free(struct ccdtg_controller_program *program);

#endif
