/* A model's settings are scenario keys in one string, which every language can pass. */
#include "scenario/settings.h"
#include "api/model.h"
#include "base/nearest.h"
#include "base/text.h"
#include "scenario/keys.h"

#include <stdlib.h>
#include <string.h>

#define SPACES " \t\r"

static bool check_taken(const char *name, const char *const *keys, struct ccdtg_error *error) {
    if (strcmp(name, "sensor.preset") == 0) {
        return CCDTG_FAIL(error, "sensor.preset is no setting; give it as the model's name");
    }
    struct ccdtg_nearest nearest = {.typed = name};
    for (; *keys != NULL; keys++) {
        const size_t length = strlen(*keys);
        if (strncmp(name, *keys, length + ((*keys)[length - 1] != '.')) == 0) {
            return true;
        }
        ccdtg_nearest_offer(&nearest, *keys);
    }
    char shown[CCDTG_EXCERPT_SIZE];
    return CCDTG_FAIL(error, "'%s' is no setting of this model, which takes %s",
                      ccdtg_text_excerpt(name, shown), nearest.all);
}

static char *trim(char *text) {
    text += strspn(text, SPACES);
    for (size_t end = strlen(text); end > 0 && strchr(SPACES, text[end - 1]) != NULL; end--) {
        text[end - 1] = '\0';
    }
    return text;
}

static bool apply(char *setting, const char *const *keys, struct ccdtg_scenario *scenario,
                  struct ccdtg_error *error) {
    char *const equals = strchr(setting, '=');
    if (equals == NULL || memchr(setting, '.', (size_t)(equals - setting)) == NULL ||
        equals[1] == '\0') {
        char shown[CCDTG_EXCERPT_SIZE];
        return CCDTG_FAIL(error, "'%s' is not SECTION.KEY=VALUE, such as run.seed=2",
                          ccdtg_text_excerpt(setting, shown));
    }
    *equals = '\0';
    char name[CCDTG_KEY_NAME_SIZE];
    struct ccdtg_key key;
    if (!ccdtg_settings_spell(setting, name, error) || !check_taken(name, keys, error) ||
        !ccdtg_key_find(scenario, name, &key, error)) {
        return false;
    }
    if (!ccdtg_key_set(&key, trim(equals + 1), scenario, error)) {
        ccdtg_error_prefix(error, "%s: ", name);
        return false;
    }
    return true;
}

struct ccdtg_scenario ccdtg_model_defaults(const struct ccdtg_part *part,
                                           const struct ccdtg_sensor_spec *sensor) {
    struct ccdtg_scenario scenario = {.afe.part = part, .sensor = *sensor, .run.seed = 1};
    scenario.afe.converter = part->family->converter;
    ccdtg_default_assumptions(part->family, scenario.assume);
    return scenario;
}

bool ccdtg_model_apply_settings(const char *settings, const char *const *keys,
                                struct ccdtg_scenario *scenario, struct ccdtg_error *error) {
    char *const text = strdup(settings != NULL ? settings : "");
    if (text == NULL) {
        return CCDTG_FAIL(error, "no memory to read the settings");
    }
    bool whole = true;
    char *rest = NULL;
    for (char *item = strtok_r(text, ";\n", &rest); whole && item != NULL;
         item = strtok_r(NULL, ";\n", &rest)) {
        item = trim(item);
        whole = *item == '\0' || apply(item, keys, scenario, error);
    }
    free(text);
    return whole;
}
