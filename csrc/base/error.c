#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void ccdtg_error_set(struct ccdtg_error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(error->text, sizeof error->text, format, arguments);
    va_end(arguments);
}

void ccdtg_error_append(struct ccdtg_error *error, const char *format, ...) {
    const size_t used = strlen(error->text);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(error->text + used, sizeof error->text - used, format, arguments);
    va_end(arguments);
}

void ccdtg_error_prefix(struct ccdtg_error *error, const char *format, ...) {
    const struct ccdtg_error rest = *error;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(error->text, sizeof error->text, format, arguments);
    va_end(arguments);
    ccdtg_error_append(error, "%s", rest.text);
}
