#include "scenario/sensor_file.h"

#include "base/intern.h"
#include "base/nearest.h"
#include "base/path.h"
#include "base/text.h"
#include "base/text_file.h"
#include "part/sensor/text.h"
#include "scenario/effect.h"
#include "scenario/keys.h"
#include "scenario/settings.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { FORMAT = 1 };

#define SECTIONS "sensor charge pins row pixel limits sources"
/* What a file takes from the generic sensor of its kind, unless it gives its own. */
#define GENERIC_KEYS                                                                               \
    "width height max_rate clock_width clock_skew reset_width gate_width gate_setup gate_hold "    \
    "shutter_width v_overlap v_hold delay settle dc feedthrough saturation output black_offset "   \
    "dummy_offset ktc read_noise electron dark prnu transfer_loss smear"
/* And, with no gates of its own, how that sensor is clocked. */
#define GENERIC_CLOCKING "rising has_shutter start v_phases v_idle v_toggles v_clocks sub_clocks"

static const struct ccdtg_preset_file files[] = {
#include "presets.inc"
};

struct job {
    const struct ccdtg_settings *settings;
    struct ccdtg_scenario *scenario; /* only its sensor counts */
    struct ccdtg_error *warnings;
    struct ccdtg_error *error;
};

static const struct ccdtg_setting *find(const struct job *job, const char *name) {
    return ccdtg_settings_find(job->settings, name);
}

static bool blame(const struct job *job, const struct ccdtg_setting *setting) {
    return ccdtg_settings_blame(job->settings, setting, job->error);
}

static bool is_figure(const struct ccdtg_setting *setting) {
    const char *const name = ccdtg_text_after(setting->name, "sensor.");
    return name != NULL && !ccdtg_text_has_word("format summary", name);
}

static bool check_format(const struct job *job) {
    const struct ccdtg_setting *const setting = find(job, "sensor.format");
    double format = 0.0;
    if (setting == NULL) {
        ccdtg_error_set(job->error, "sensor.format is missing; a sensor file begins with the lines "
                                    "[sensor] and format = 1, as `ccdtg list sensors area` shows");
    } else if (!ccdtg_quantity_parse(setting->value, CCDTG_QUANTITY_WHOLE, &format, job->error)) {
        ccdtg_error_prefix(job->error, "sensor.format: ");
    } else if (format != FORMAT) {
        ccdtg_error_set(job->error, "sensor.format is %g, and this ccdtg reads format %d; %s",
                        format, FORMAT, format > FORMAT ? "use a newer ccdtg" : "write format = 1");
    }
    return format == FORMAT || blame(job, setting);
}

static bool check_sections(const struct job *job) {
    for (size_t i = 0; i < job->settings->count; i++) {
        struct ccdtg_setting heading = job->settings->items[i];
        *strchr(heading.name, '.') = '\0';
        if (!ccdtg_text_has_word(SECTIONS, heading.name)) {
            struct ccdtg_nearest nearest = {.typed = heading.name};
            char word[CCDTG_WORD_SIZE];
            for (const char *at = SECTIONS; ccdtg_next_word(&at, " ", word);) {
                ccdtg_nearest_offer(&nearest, word);
            }
            ccdtg_error_set(job->error, "a sensor file has no section [%s]", heading.name);
            (void)ccdtg_nearest_append(&nearest, job->error);
            heading.line = heading.section_line > 0 ? heading.section_line : heading.line;
            return blame(job, &heading);
        }
    }
    return true;
}

static bool apply(const struct job *job, const struct ccdtg_setting *setting) {
    if (ccdtg_text_has_word("sensor.preset sensor.file", setting->name)) {
        ccdtg_error_set(job->error,
                        "%s belongs in a scenario; to start from a preset, copy what `ccdtg list "
                        "sensors NAME` prints",
                        setting->name);
        return blame(job, setting);
    }
    return ccdtg_key_apply(setting->name, setting->value, job->scenario, job->error) ||
           blame(job, setting);
}

static bool keep(const struct job *job, const char **kept, const char *text) {
    *kept = ccdtg_intern_text(text);
    return *kept != NULL || (CCDTG_FAIL(job->error, "no memory to read it") || blame(job, NULL));
}

static bool keep_entries(const struct job *job) {
    struct ccdtg_sensor_spec *const spec = &job->scenario->sensor;
    struct ccdtg_sensor_entry entries[CCDTG_MAX_SENSOR_ENTRIES];
    for (size_t i = 0; i < job->settings->count; i++) {
        const struct ccdtg_setting *const setting = &job->settings->items[i];
        if (ccdtg_text_after(setting->name, "sensor.") != NULL ||
            ccdtg_text_after(setting->name, "sources.") != NULL) {
            continue;
        }
        if (spec->entry_count == CCDTG_COUNT(entries)) {
            ccdtg_error_set(job->error, "more than %d keys are set; is it the right file?",
                            CCDTG_MAX_SENSOR_ENTRIES);
            return blame(job, setting);
        }
        struct ccdtg_sensor_entry *const entry = &entries[spec->entry_count++];
        entry->line = setting->line;
        if (!keep(job, &entry->key, setting->name) || !keep(job, &entry->value, setting->value)) {
            return false;
        }
    }
    spec->entries = ccdtg_intern(entries, spec->entry_count * sizeof *entries);
    return spec->entries != NULL ||
           (CCDTG_FAIL(job->error, "no memory to read it") || blame(job, NULL));
}

/* Reads one preset's figures by the same keys, so that the generic values stand in one place. */
static bool take_generic(const struct job *job, const char *preset, bool clocking) {
    const struct ccdtg_preset_file *const file = ccdtg_preset_file_find(preset);
    struct ccdtg_settings *const generic =
        ccdtg_settings_parse(file->text, preset, NULL, 0, job->error);
    bool taken = generic != NULL;
    for (size_t i = 0; taken && i < generic->count; i++) {
        const char *const name = ccdtg_text_after(generic->items[i].name, "sensor.");
        if (name != NULL && (ccdtg_text_has_word(GENERIC_KEYS, name) ||
                             (clocking && ccdtg_text_has_word(GENERIC_CLOCKING, name)))) {
            taken = apply(job, &generic->items[i]);
        }
    }
    ccdtg_settings_free(generic);
    return taken;
}

static bool begin_sensor(const struct job *job) {
    struct ccdtg_sensor_spec *const spec = &job->scenario->sensor;
    const struct ccdtg_setting *const kind = find(job, "sensor.kind");
    if (kind == NULL && find(job, "charge.register") == NULL) {
        ccdtg_error_set(job->error,
                        "it does not say how charge moves; name the gates under [charge], "
                        "beginning with register, or give sensor.kind");
        return blame(job, NULL);
    }
    return (kind == NULL || apply(job, kind)) && keep_entries(job) &&
           take_generic(job, ccdtg_sensor_generic_preset(spec), kind != NULL);
}

/* A first pass sets every figure, to see which of them can do nothing. */
static bool apply_figures(const struct job *job) {
    const struct ccdtg_sensor_spec generic = job->scenario->sensor;
    for (size_t i = 0; i < job->settings->count; i++) {
        if (is_figure(&job->settings->items[i]) && !apply(job, &job->settings->items[i])) {
            return false;
        }
    }
    const struct ccdtg_scenario whole = *job->scenario;
    job->scenario->sensor = generic;
    for (size_t i = 0; i < job->settings->count; i++) {
        const struct ccdtg_setting *const setting = &job->settings->items[i];
        struct ccdtg_error why;
        if (is_figure(setting) && ccdtg_key_has_effect(&whole, &generic, setting->name, &why)) {
            (void)apply(job, setting);
        } else if (is_figure(setting)) {
            (void)ccdtg_settings_blame(job->settings, setting, &why);
            ccdtg_error_append(job->warnings, "%s%s", job->warnings->text[0] != '\0' ? "\n" : "",
                               why.text);
        }
    }
    return true;
}

/* A note, or a word of `assumed`, must be about a key of this file. */
static bool check_noted(const struct job *job, const struct ccdtg_setting *note, const char *name) {
    for (size_t i = 0; i < job->settings->count; i++) {
        const struct ccdtg_setting *const setting = &job->settings->items[i];
        if (ccdtg_text_after(setting->name, "sources.") == NULL &&
            strcmp(strchr(setting->name, '.') + 1, name) == 0) {
            return true;
        }
    }
    ccdtg_error_set(job->error,
                    "%s: this file does not give %s; add that key, or leave it out here",
                    note->name, name);
    return blame(job, note);
}

static bool take_sources(const struct job *job) {
    struct ccdtg_sensor_spec *const spec = &job->scenario->sensor;
    const struct ccdtg_setting *const all = find(job, "sources.all");
    const struct ccdtg_setting *const assumed = find(job, "sources.assumed");
    struct ccdtg_error guesses = {""};
    struct ccdtg_error known = {""};
    char word[CCDTG_WORD_SIZE];
    for (const char *at = assumed != NULL ? assumed->value : "";
         ccdtg_next_word(&at, " \t,", word);) {
        if (strcmp(word, "all") != 0 && !check_noted(job, assumed, word)) {
            return false;
        }
        ccdtg_error_append(&guesses, "%s ", word);
    }
    for (size_t i = 0; i < job->settings->count; i++) {
        const struct ccdtg_setting *const setting = &job->settings->items[i];
        const char *const noted = ccdtg_text_after(setting->name, "sources.");
        const char *const figure = is_figure(setting) ? ccdtg_text_after(setting->name, "sensor.")
                                                      : ccdtg_text_after(setting->name, "limits.");
        if (noted != NULL && setting != all && setting != assumed &&
            !check_noted(job, setting, noted)) {
            return false;
        }
        if (figure != NULL && !ccdtg_text_has_word(guesses.text, figure) &&
            !ccdtg_text_has_word(guesses.text, "all")) {
            ccdtg_error_append(&known, "%s ", figure);
        }
    }
    return keep(job, &spec->source, all != NULL ? all->value : "") &&
           keep(job, &spec->known, known.text);
}

static bool take_names(const struct job *job) {
    struct ccdtg_sensor_spec *const spec = &job->scenario->sensor;
    const struct ccdtg_setting *const summary = find(job, "sensor.summary");
    const char *const path = job->settings->file;
    const char *const base = strrchr(path, '/') != NULL ? strrchr(path, '/') + 1 : path;
    char name[CCDTG_KEY_NAME_SIZE];
    char *const dot = strrchr(ccdtg_text_utf8(base, name, sizeof name), '.');
    if (dot != NULL && dot != name) {
        *dot = '\0';
    }
    return keep(job, &spec->name, name) && keep(job, &spec->path, path) &&
           keep(job, &spec->summary, summary != NULL ? summary->value : "");
}

static bool describe(const struct job *job) {
    return ccdtg_sensor_describe(&job->scenario->sensor, job->error) ||
           (ccdtg_text_after(job->error->text, "sensor.") != NULL &&
            ccdtg_settings_blame_named(job->settings, job->error));
}

static bool parse(const char *text, const char *path, struct ccdtg_sensor_spec *spec,
                  struct ccdtg_error *warnings, struct ccdtg_error *error) {
    struct ccdtg_scenario scenario = {.afe.part = ccdtg_part_at(0), .sensor = ccdtg_sensor_blank()};
    struct ccdtg_settings *const settings = ccdtg_settings_parse(text, path, NULL, 0, error);
    const struct job job = {settings, &scenario, warnings, error};
    warnings->text[0] = '\0';
    const bool read = settings != NULL && check_format(&job) && check_sections(&job) &&
                      take_names(&job) && begin_sensor(&job) && apply_figures(&job) &&
                      take_sources(&job) && describe(&job);
    ccdtg_settings_free(settings);
    if (read) {
        *spec = scenario.sensor;
    }
    return read;
}

bool ccdtg_sensor_read(const char *path, struct ccdtg_sensor_spec *spec,
                       struct ccdtg_error *warnings, struct ccdtg_error *error) {
    char *const text = ccdtg_text_read(path, error);
    const bool read = text != NULL && parse(text, path, spec, warnings, error);
    free(text);
    return read;
}

const struct ccdtg_preset_file *ccdtg_preset_file_at(size_t index) {
    return index < CCDTG_COUNT(files) ? &files[index] : NULL;
}

const struct ccdtg_preset_file *ccdtg_preset_file_find(const char *name) {
    for (size_t i = 0; i < CCDTG_COUNT(files); i++) {
        if (strcasecmp(files[i].name, name) == 0) {
            return &files[i];
        }
    }
    return NULL;
}

void ccdtg_offer_presets(struct ccdtg_nearest *nearest) {
    for (size_t i = 0; i < CCDTG_COUNT(files); i++) {
        ccdtg_nearest_offer(nearest, files[i].name);
    }
}

const struct ccdtg_sensor_spec *ccdtg_sensor_preset_at(size_t index) {
    static const struct ccdtg_sensor_spec *_Atomic presets[CCDTG_COUNT(files)];
    if (index >= CCDTG_COUNT(files)) {
        return NULL;
    }
    struct ccdtg_sensor_spec spec;
    struct ccdtg_error unheard[2];
    if (atomic_load(&presets[index]) == NULL &&
        parse(files[index].text, files[index].name, &spec, &unheard[0], &unheard[1])) {
        spec.path = "";
        atomic_store(&presets[index], ccdtg_intern(&spec, sizeof spec));
    }
    return atomic_load(&presets[index]);
}

const struct ccdtg_sensor_spec *ccdtg_sensor_preset_find(const char *name) {
    const struct ccdtg_preset_file *const file = ccdtg_preset_file_find(name);
    return file != NULL ? ccdtg_sensor_preset_at((size_t)(file - files)) : NULL;
}

bool ccdtg_names_sensor_file(const char *name) {
    return ccdtg_sensor_preset_find(name) == NULL &&
           (strpbrk(name, "./") != NULL || ccdtg_is_file(name));
}
