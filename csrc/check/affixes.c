#include "check/affixes.h"

#include "base/text.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#define OUTPUT "o out pin pad"

/* Whether any word of the text, between underscores, is in the list. */
static bool has_word_of(const char *text, size_t length, const char *list) {
    char word[32];
    size_t used = 0;
    for (size_t at = 0; at <= length; at++) {
        if (at < length && text[at] != '_') {
            word[used] = (char)tolower((unsigned char)text[at]);
            used += used + 1 < sizeof word;
            continue;
        }
        word[used] = '\0';
        if (used > 0 && ccdtg_text_has_word(list, word)) {
            return true;
        }
        used = 0;
    }
    return false;
}

/* Whether a prefix is made of nothing but words of the list. */
static bool is_made_of(const char *name, size_t prefix, const char *list) {
    size_t at = 0;
    while (at < prefix && has_word_of(name + at, strcspn(name + at, "_"), list)) {
        at += strcspn(name + at, "_") + 1;
    }
    return prefix > 0 && at >= prefix;
}

bool ccdtg_name_holds_pin(const char *name, const char *pin, size_t *prefix, size_t *length) {
    const size_t letters = strlen(pin);
    for (const char *at = name; *at != '\0'; at++) {
        if ((at != name && at[-1] != '_') || strncasecmp(at, pin, letters) != 0) {
            continue;
        }
        const char *const tail = at + letters;
        const bool suffixed = tail[0] == '_' && strchr(tail + 1, '_') == NULL &&
                              has_word_of(tail, strlen(tail), OUTPUT " io r q reg");
        *prefix = (size_t)(at - name);
        *length = suffixed ? strlen(name) : *prefix + letters;
        if ((suffixed || (at != name && tail[strspn(tail, "_[]()0123456789")] == '\0')) &&
            !has_word_of(name, *prefix, "n not inv next nxt pre prev last old en enable")) {
            return true;
        }
    }
    return false;
}

bool ccdtg_prefix_names_chip(const char *name, size_t prefix, const struct ccdtg_pinout *pinout,
                             unsigned port) {
    for (size_t at = prefix > 0 ? prefix - 1 : 0; at > 0; at--) {
        if (name[at - 1] == '_') {
            name += at;
            prefix -= at;
            break;
        }
    }
    return port < CCDTG_SENSOR_PORT ? has_word_of(name, prefix, "adc afe") ||
                                          has_word_of(name, prefix, pinout->family->name)
                                    : has_word_of(name, prefix, "ccd cis sensor") ||
                                          has_word_of(name, prefix, pinout->sensor->name);
}

bool ccdtg_prefix_says_output(const char *name, size_t prefix) {
    return is_made_of(name, prefix, OUTPUT);
}

static enum ccdtg_name_fit fit_to_alias(const char *name, const char *alias,
                                        const struct ccdtg_pinout *pinout, unsigned port) {
    size_t prefix = 0;
    size_t length = strlen(name);
    if (strcasecmp(name, alias) != 0 &&
        (!ccdtg_name_holds_pin(name, alias, &prefix, &length) || name[length] != '\0')) {
        return CCDTG_FITS_NOT;
    }
    const char *const suffix = name + prefix + strlen(alias);
    const bool common = has_word_of(alias, strlen(alias), "clk clock start reset");
    if (ccdtg_prefix_names_chip(name, prefix, pinout, port) ||
        ccdtg_prefix_says_output(name, prefix) ||
        (prefix == 0 && (!common || has_word_of(suffix, strlen(suffix), OUTPUT)))) {
        return CCDTG_FITS_PIN;
    }
    return common && (prefix == 0 || is_made_of(name, prefix, "i in r s w sys tb fpga main"))
               ? CCDTG_FITS_ANY
               : CCDTG_FITS_LOOSELY;
}

/* A name that both chips have, as CLK is, fits the sensor only under a prefix that names it. */
enum ccdtg_name_fit ccdtg_name_fit(const char *name, const struct ccdtg_pinout *pinout,
                                   unsigned port) {
    const struct ccdtg_pinout sensor = {.sensor = pinout->sensor};
    enum ccdtg_name_fit best = CCDTG_FITS_NOT;
    char alias[CCDTG_PORT_NAME_SIZE];
    for (size_t i = 0; ccdtg_port_alias(pinout, port, i, alias); i++) {
        size_t prefix = 0;
        size_t length = 0;
        if (alias[0] == '\0' && (!ccdtg_port_alias(&sensor, port, i, alias) || alias[0] == '\0' ||
                                 !ccdtg_name_holds_pin(name, alias, &prefix, &length) ||
                                 !ccdtg_prefix_names_chip(name, prefix, pinout, port))) {
            continue;
        }
        const enum ccdtg_name_fit fit = fit_to_alias(name, alias, pinout, port);
        best = fit > best ? fit : best;
    }
    return best;
}

bool ccdtg_name_says_clock(const char *name) {
    while (*name != '\0' && strncasecmp(name, "clk", 3) != 0 &&
           strncasecmp(name, "clock", 5) != 0) {
        name++;
    }
    return *name != '\0';
}
