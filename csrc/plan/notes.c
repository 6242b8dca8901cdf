/* What the planner tells the user about its choices. */
#include "plan/planner.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

CCDTG_PRINTF(3, 0)
static void add_note(struct ccdtg_notes *notes, bool on_design, const char *format,
                     va_list arguments) {
    if (notes->count < CCDTG_MAX_NOTES) {
        notes->on_design[notes->count] = on_design;
        (void)vsnprintf(notes->text[notes->count++], sizeof notes->text[0], format, arguments);
    }
}

void ccdtg_plan_note(const struct ccdtg_request *request, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add_note(request->notes, false, format, arguments);
    va_end(arguments);
}

void ccdtg_plan_design_note(const struct ccdtg_request *request, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add_note(request->notes, true, format, arguments);
    va_end(arguments);
}

void ccdtg_plan_flaw(const struct ccdtg_request *request, const char *format, ...) {
    char text[CCDTG_NOTE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    ccdtg_plan_note(request, "%s.", text);
    if (request->notes->flaw[0] == '\0') {
        memcpy(request->notes->flaw, text, sizeof text);
    }
}
