#include "scenario/board_file.h"

#include "base/intern.h"
#include "base/path.h"
#include "base/text.h"
#include "base/text_file.h"
#include "base/units.h"
#include "scenario/sensor_file.h"
#include "scenario/settings.h"

#include <ctype.h>
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* IceStorm's timing tables give an iCE40 about 2.5 ns each way. The others are taken as alike. */
enum { FORMAT = 1, PADS_PS = 5000 };

/* In the order of their IDs, from 1. */
static const struct ccdtg_preset_file files[] = {
#include "boards.inc"
};

struct job {
    const struct ccdtg_settings *settings;
    struct ccdtg_fpga *fpga;
    struct ccdtg_board_pin *pins;
    struct ccdtg_error *error;
};

static const struct ccdtg_setting *find(const struct job *job, const char *name) {
    return ccdtg_settings_find(job->settings, name);
}

/* The setting may be NULL. */
static bool blame(const struct job *job, const struct ccdtg_setting *setting) {
    if (setting != NULL) {
        ccdtg_error_prefix(job->error, "%s: ", setting->name);
    }
    return ccdtg_settings_blame(job->settings, setting, job->error);
}

#define REFUSE(job, setting, ...) (ccdtg_error_set((job)->error, __VA_ARGS__), blame(job, setting))

static bool keep(const struct job *job, const char **kept, const char *text) {
    *kept = ccdtg_intern_text(text);
    return *kept != NULL || REFUSE(job, NULL, "no memory to read it");
}

static bool check_format(const struct job *job) {
    const struct ccdtg_setting *const setting = find(job, "board.format");
    double format = 0.0;
    if (setting == NULL) {
        return REFUSE(job, NULL,
                      "board.format is missing; a board file begins with the lines [board] and "
                      "format = 1, as `ccdtg list boards icebreaker` shows");
    }
    if (!ccdtg_quantity_parse(setting->value, CCDTG_QUANTITY_WHOLE, &format, job->error)) {
        return blame(job, setting);
    }
    return format == FORMAT ||
           REFUSE(job, setting, "it is %g, and this ccdtg reads format %d; %s", format, FORMAT,
                  format > FORMAT ? "use a newer ccdtg" : "write format = 1");
}

static bool check_keys(const struct job *job) {
    static const char *const keys[] = {"format", "summary", "device", "package",
                                       "clock",  "link",    "baud"};
    for (size_t i = 0; i < job->settings->count; i++) {
        const struct ccdtg_setting *const setting = &job->settings->items[i];
        struct ccdtg_nearest nearest = {.typed = ccdtg_text_after(setting->name, "board.")};
        bool known = ccdtg_text_after(setting->name, "pins.") != NULL;
        const char *const bare = setting->name + strcspn(setting->name, ".") + 1;
        const bool is_board_key =
            bare[-1] != '\0' &&
            ccdtg_text_has_word("format summary device package link baud", bare);
        if (known && is_board_key) {
            return REFUSE(job, setting, "this is no pin; move it under [board]");
        }
        if (!known && nearest.typed == NULL) {
            char shown[CCDTG_EXCERPT_SIZE];
            (void)ccdtg_text_excerpt(setting->name, shown);
            ccdtg_error_set(job->error, "a board file has no section [%.*s]; use [board] or [pins]",
                            (int)strcspn(shown, "."), shown);
            return ccdtg_error_in_file(job->error, job->settings->file,
                                       setting->section_line > 0 ? setting->section_line
                                                                 : setting->line);
        }
        for (size_t k = 0; !known && k < CCDTG_COUNT(keys); k++) {
            known = strcmp(keys[k], nearest.typed) == 0;
            ccdtg_nearest_offer(&nearest, keys[k]);
        }
        if (!known) {
            ccdtg_error_set(job->error, "[board] has no such key, and pins go under [pins]");
            (void)ccdtg_nearest_append(&nearest, job->error);
            return blame(job, setting);
        }
    }
    return true;
}

/* Offers a name, and says whether it is the one that was typed. */
static bool is_chosen(struct ccdtg_nearest *nearest, const char *name) {
    ccdtg_nearest_offer(nearest, name);
    return strcasecmp(nearest->typed, name) == 0;
}

static struct ccdtg_nearest choice_of(const struct job *job, const char *key) {
    return (struct ccdtg_nearest){.typed = find(job, key) != NULL ? find(job, key)->value : ""};
}

static bool refuse_choice(const struct job *job, const char *key,
                          const struct ccdtg_nearest *nearest, const char *what) {
    char shown[CCDTG_EXCERPT_SIZE];
    if (find(job, key) == NULL) {
        return REFUSE(job, NULL, "%s is missing; set it to one of %s", key, nearest->all);
    }
    ccdtg_error_set(job->error, "'%s' is not %s", ccdtg_text_excerpt(nearest->typed, shown), what);
    (void)ccdtg_nearest_append(nearest, job->error);
    return blame(job, find(job, key));
}

static bool read_device(const struct job *job) {
    struct ccdtg_nearest nearest = choice_of(job, "board.device");
    for (size_t i = 0; (job->fpga->device = ccdtg_device_at(i)) != NULL; i++) {
        if (is_chosen(&nearest, job->fpga->device->name)) {
            return true;
        }
    }
    return refuse_choice(job, "board.device", &nearest, "a device that ccdtg knows");
}

static bool read_package(const struct job *job) {
    struct ccdtg_fpga *const fpga = job->fpga;
    struct ccdtg_nearest nearest = choice_of(job, "board.package");
    for (size_t i = 0; (fpga->package = ccdtg_package_at(i)) != NULL; i++) {
        if (ccdtg_text_has_word(fpga->package->devices, fpga->device->name) &&
            is_chosen(&nearest, fpga->package->name)) {
            return true;
        }
    }
    return refuse_choice(job, "board.package", &nearest,
                         "a package of this device that ccdtg knows");
}

static bool read_link(const struct job *job) {
    const struct ccdtg_setting *const baud = find(job, "board.baud");
    struct ccdtg_nearest nearest = choice_of(job, "board.link");
    struct ccdtg_link_spec *const link = &job->fpga->link;
    link->buffer_log2 = job->fpga->device->buffer_log2;
    link->single_port = job->fpga->device->single_port;
    if (is_chosen(&nearest, "fifo")) {
        return baud == NULL || REFUSE(job, baud, "a FIFO has no baud rate; remove the key");
    }
    if (!is_chosen(&nearest, "uart") && nearest.typed[0] != '\0') {
        return refuse_choice(job, "board.link", &nearest, "a kind of link");
    }
    double rate = CCDTG_LINK_FAST_BAUD;
    if (baud != NULL &&
        !ccdtg_quantity_parse(baud->value, CCDTG_QUANTITY_WHOLE, &rate, job->error)) {
        char shown[CCDTG_EXCERPT_SIZE];
        return REFUSE(job, baud,
                      "'%s' is not a plain number; write the rate in full and with no unit, such "
                      "as 115200 or 3000000",
                      ccdtg_text_excerpt(baud->value, shown));
    }
    if (rate < CCDTG_LINK_MIN_BAUD || rate > CCDTG_LINK_MAX_BAUD) {
        return REFUSE(job, baud, "%.0f is out of range; give from %d to %d", rate,
                      CCDTG_LINK_MIN_BAUD, CCDTG_LINK_MAX_BAUD);
    }
    link->baud = (uint32_t)rate;
    return true;
}

static bool read_clock(const struct job *job) {
    const struct ccdtg_setting *const setting = find(job, "board.clock");
    struct ccdtg_fpga *const fpga = job->fpga;
    const struct ccdtg_pll *const pll = fpga->device->pll;
    double hz = 0.0;
    if (setting == NULL) {
        return REFUSE(job, NULL,
                      "board.clock is missing; give the oscillator's frequency, such as 12 MHz");
    }
    if (!ccdtg_quantity_parse(setting->value, CCDTG_QUANTITY_FREQUENCY, &hz, job->error)) {
        return blame(job, setting);
    }
    if (hz < (double)pll->min_input_hz || hz > (double)pll->max_input_hz) {
        return REFUSE(job, setting, "the PLL of the %s cannot use %s; give it from %s to %s",
                      fpga->device->name, CCDTG_SHOW(FREQUENCY, hz, 6),
                      CCDTG_SHOW(FREQUENCY, pll->min_input_hz, 6),
                      CCDTG_SHOW(FREQUENCY, pll->max_input_hz, 6));
    }
    fpga->oscillator_hz = llround(hz);
    struct ccdtg_core_clock clock;
    struct ccdtg_fpga unlinked = *fpga;
    int64_t fastest_hz = 0;
    unlinked.link.baud = 0;
    for (size_t i = 0; fpga->clock_at(&unlinked, i, &clock); i++) {
        fastest_hz = ccdtg_most(fastest_hz, clock.numerator_hz / clock.denominator);
    }
    if (fastest_hz == 0) {
        return REFUSE(job, setting, "the PLL of the %s makes no core clock from %s; use another",
                      fpga->device->name, CCDTG_SHOW(FREQUENCY, hz, 6));
    }
    return fpga->clock_at(fpga, 0, &clock) ||
           REFUSE(job, find(job, "board.baud"),
                  "a bit takes at least %d core clocks, and this board's fastest is %s; give at "
                  "most %d",
                  CCDTG_LINK_MIN_BIT_CLOCKS, CCDTG_SHOW(FREQUENCY, fastest_hz, 6),
                  (int)(fastest_hz / CCDTG_LINK_MIN_BIT_CLOCKS));
}

static const struct ccdtg_board_port *port_named(const char *key) {
    size_t i = 0;
    while (ccdtg_board_port_at(i) != NULL && strcmp(ccdtg_board_port_at(i)->key, key) != 0) {
        i++;
    }
    return ccdtg_board_port_at(i);
}

static bool read_pad(const struct job *job, const struct ccdtg_setting *setting, const char *text,
                     size_t length, struct ccdtg_board_pin *pin) {
    const struct ccdtg_fpga *const fpga = job->fpga;
    char typed[CCDTG_EXCERPT_SIZE];
    char shown[CCDTG_EXCERPT_SIZE];
    (void)snprintf(typed, sizeof typed, "%.*s", (int)length, text);
    for (char *at = typed; *at != '\0'; at++) {
        *at = (char)toupper((unsigned char)*at);
    }
    if (strcmp(typed, "NONE") == 0) {
        return true;
    }
    if (length == 0) {
        return REFUSE(job, setting, "a pad is missing from the list; write none for a gap");
    }
    if (!ccdtg_pad_exists(fpga->package, typed)) {
        const char *list = fpga->package->pads;
        (void)ccdtg_pad_next(&list, pin->pad);
        return REFUSE(job, setting,
                      "the %s in its %s package has no I/O pad '%s'; give the package's own name "
                      "for the pad, such as %s",
                      fpga->device->name, fpga->package->name, ccdtg_text_excerpt(typed, shown),
                      pin->pad);
    }
    memcpy(pin->pad, typed, length);
    for (const struct ccdtg_board_pin *other = job->pins; other < pin; other++) {
        char name[CCDTG_PIN_NAME_SIZE];
        if (strcmp(other->pad, pin->pad) == 0) {
            return REFUSE(job, setting,
                          "pad %s is used twice, here and for %s on line %zu; give each pin its "
                          "own, and name a two-way pin only once",
                          pin->pad, ccdtg_board_pin_name(other, name), other->line);
        }
    }
    return true;
}

/* "KEY = PAD, PAD, ..." counts from bit 0, and "KEY[N] = ..." from bit N. */
static bool read_pins(const struct job *job, const struct ccdtg_setting *setting) {
    const char *const name = ccdtg_text_after(setting->name, "pins.");
    const char *const bracket = name + strcspn(name, "[");
    const size_t digits = *bracket != '\0' ? strspn(bracket + 1, "0123456789") : 0;
    if (*bracket != '\0' && (digits == 0 || digits > 2 || strcmp(bracket + 1 + digits, "]") != 0)) {
        return REFUSE(job, setting,
                      "write one bit of a bus as d[3], and no range; or list its pads from bit 0, "
                      "as in d = 10, 11");
    }
    char typed[CCDTG_KEY_NAME_SIZE];
    const char *key = NULL;
    (void)snprintf(typed, sizeof typed, "%.*s", (int)(bracket - name), name);
    if (!keep(job, &key, typed)) {
        return false;
    }
    const struct ccdtg_board_port *const port = port_named(key);
    uint32_t index = digits > 0 ? (uint32_t)strtoul(bracket + 1, NULL, 10) : 0;
    for (const char *at = setting->value;; index++) {
        const size_t length = strcspn(at, " \t,");
        if (port != NULL && index >= port->width) {
            return port->width == 1
                       ? REFUSE(job, setting, CCDTG_ONE_PIN_FORMAT, key)
                       : REFUSE(job, setting,
                                "%s has only bits 0 to %u; remove the pads beyond them", key,
                                port->width - 1);
        }
        if (job->fpga->pin_count == CCDTG_MAX_BOARD_PINS) {
            return REFUSE(job, setting, "more than %d pins are given; is it the right file?",
                          CCDTG_MAX_BOARD_PINS);
        }
        struct ccdtg_board_pin *const pin = &job->pins[job->fpga->pin_count++];
        pin->key = key;
        pin->index = index;
        pin->indexed = digits > 0 || strpbrk(setting->value, " \t,") != NULL;
        pin->signal = port != NULL ? port->first + index : CCDTG_NO_SIGNAL;
        pin->line = setting->line;
        if (!read_pad(job, setting, at, length, pin)) {
            return false;
        }
        at += length + strspn(at + length, " \t");
        if (*at == '\0') {
            return true;
        }
        at += *at == ',' ? 1 + strspn(at + 1, " \t") : 0;
    }
}

/* The oscillator and the link need every pin of theirs, and a video port its first three. */
static bool check_own_pins(const struct job *job, const struct ccdtg_board_pinout *pinout) {
    const bool is_fifo = job->fpga->link.baud == 0;
    struct ccdtg_error missing = {""};
    for (uint32_t signal = CCDTG_BOARD_VIDEO_CLOCK; signal < CCDTG_BOARD_UART_RX; signal++) {
        job->fpga->has_video |= pinout->pins[signal] != NULL;
    }
    for (uint32_t signal = CCDTG_BOARD_CLOCK; signal < CCDTG_BOARD_SIGNALS; signal++) {
        char name[CCDTG_PIN_NAME_SIZE];
        const bool of_link = signal >= CCDTG_BOARD_UART_RX;
        const bool of_our_link = of_link && (signal >= CCDTG_BOARD_FIFO_CLOCK) == is_fifo;
        const bool of_video = job->fpga->has_video && signal >= CCDTG_BOARD_VIDEO_CLOCK &&
                              signal <= CCDTG_BOARD_VIDEO_DATA;
        (void)ccdtg_board_signal_name(signal, NULL, name);
        if (of_link && !of_our_link && pinout->pins[signal] != NULL) {
            ccdtg_error_set(job->error,
                            "pins.%s: the link is a %s; remove the pin, or set link = %s", name,
                            is_fifo ? "FIFO" : "UART", is_fifo ? "uart" : "fifo");
            return ccdtg_error_in_file(job->error, job->settings->file, pinout->pins[signal]->line);
        }
        if ((signal == CCDTG_BOARD_CLOCK || of_our_link || of_video) &&
            pinout->pins[signal] == NULL) {
            ccdtg_error_append(&missing, "%s%s%s", missing.text[0] != '\0' ? ", " : "", name,
                               of_video ? " (as it has a video port)" : "");
        }
    }
    return missing.text[0] == '\0' ||
           REFUSE(job, NULL, "the board needs a pad for %s; add that under [pins]", missing.text);
}

/* If a required pin is missing because its name is misspelt, the message says so. */
static bool refuse_slip(const struct job *job, const struct ccdtg_board_pinout *pinout) {
    for (size_t i = 0; i < job->fpga->pin_count; i++) {
        const struct ccdtg_board_pin *const pin = &job->pins[i];
        struct ccdtg_nearest nearest = {.typed = pin->key};
        for (uint32_t signal = CCDTG_BOARD_CLOCK; signal < CCDTG_BOARD_SIGNALS; signal++) {
            if (pin->signal == CCDTG_NO_SIGNAL && pinout->pins[signal] == NULL) {
                ccdtg_nearest_offer(&nearest, ccdtg_board_port_of(signal)->key);
            }
        }
        if (nearest.best[0] != '\0' && strstr(job->error->text, nearest.best) != NULL) {
            ccdtg_error_append(job->error, ", unless %s on line %zu means it", pin->key, pin->line);
            break;
        }
    }
    return false;
}

static bool read_all_pins(const struct job *job) {
    struct ccdtg_fpga *const fpga = job->fpga;
    for (size_t i = 0; i < job->settings->count; i++) {
        const struct ccdtg_setting *const setting = &job->settings->items[i];
        if (ccdtg_text_after(setting->name, "pins.") != NULL && !read_pins(job, setting)) {
            return false;
        }
    }
    struct ccdtg_board_pinout pinout;
    fpga->pins = job->pins;
    if (!ccdtg_board_pinout_make(fpga, NULL, &pinout, job->error)) {
        return false;
    }
    if (!check_own_pins(job, &pinout)) {
        return refuse_slip(job, &pinout);
    }
    fpga->pins = ccdtg_intern(job->pins, fpga->pin_count * sizeof *job->pins);
    return fpga->pins != NULL || REFUSE(job, NULL, "no memory to read it");
}

static bool take_names(const struct job *job) {
    const struct ccdtg_setting *const summary = find(job, "board.summary");
    const char *const path = job->settings->file;
    char name[CCDTG_KEY_NAME_SIZE];
    char *const dot = strrchr(ccdtg_text_utf8(ccdtg_path_name(path), name, sizeof name), '.');
    if (dot != NULL && dot != name) {
        *dot = '\0';
    }
    return keep(job, &job->fpga->name, name) &&
           keep(job, &job->fpga->path, job->fpga->id == 0 ? path : "") &&
           keep(job, &job->fpga->summary, summary != NULL ? summary->value : "");
}

static const struct ccdtg_fpga *parse(const char *text, const char *path, uint8_t id,
                                      struct ccdtg_error *error) {
    /* With their padding cleared, a file that is read again shares its earlier copy. */
    struct ccdtg_fpga fpga;
    struct ccdtg_board_pin pins[CCDTG_MAX_BOARD_PINS];
    memset(&fpga, 0, sizeof fpga);
    memset(pins, 0, sizeof pins);
    fpga.id = id;
    fpga.pads_ps = PADS_PS;
    fpga.clock_at = ccdtg_device_clock_at;
    struct ccdtg_settings *const settings = ccdtg_settings_parse(text, path, NULL, 0, error);
    const struct job job = {settings, &fpga, pins, error};
    const struct ccdtg_fpga *kept = NULL;
    if (settings != NULL && check_format(&job) && check_keys(&job) && take_names(&job) &&
        read_device(&job) && read_package(&job) && read_link(&job) && read_clock(&job) &&
        read_all_pins(&job)) {
        kept = ccdtg_intern(&fpga, sizeof fpga);
        (void)(kept != NULL || REFUSE(&job, NULL, "no memory to read it"));
    }
    ccdtg_settings_free(settings);
    return kept;
}

const struct ccdtg_fpga *ccdtg_board_read(const char *path, struct ccdtg_error *error) {
    char *const text = ccdtg_text_read(path, error);
    const struct ccdtg_fpga *const fpga = text != NULL ? parse(text, path, 0, error) : NULL;
    free(text);
    return fpga;
}

const struct ccdtg_fpga *ccdtg_fpga_at(size_t index) {
    static const struct ccdtg_fpga *_Atomic presets[CCDTG_COUNT(files)];
    if (index >= CCDTG_COUNT(files)) {
        return NULL;
    }
    if (atomic_load(&presets[index]) == NULL) {
        struct ccdtg_error unheard;
        atomic_store(&presets[index],
                     parse(files[index].text, files[index].name, (uint8_t)(index + 1), &unheard));
    }
    return atomic_load(&presets[index]);
}

const struct ccdtg_fpga *ccdtg_fpga_find(const char *name) {
    for (size_t i = 0; i < CCDTG_COUNT(files); i++) {
        if (strcasecmp(files[i].name, name) == 0) {
            return ccdtg_fpga_at(i);
        }
    }
    return NULL;
}

const char *ccdtg_fpga_text(const struct ccdtg_fpga *fpga) {
    return files[fpga->id - 1].text;
}
