#include "report/assumed.h"

#include "base/text.h"
#include "part/sensor/text.h"

#include <string.h>

#define OUTPUT "sensor.delay sensor.settle "
#define CONTROL                                                                                    \
    "assume.control_delay assume.control_delay_clocks assume.aclp_active_high "                    \
    "assume.rstccd_opens_clamp"

/* The figures on which a model's measurement depends. Those of a limit are in the rule's words. */
static const struct {
    const char *rules;
    const char *keys;
} models[] = {
    {"video.unsettled", OUTPUT "assume.sample_clk_high assume.polarity_set_falls "
                               "assume.even_hold_lag assume.pol_high_shd_falls assume.aperture_ns"},
    {"charge.reset", OUTPUT},
    {"clamp.on_signal clamp.on_dummy", "sensor.lead_dummy sensor.lead_black " CONTROL},
    {"clamp.missing", "board.coupling assume.clamp_ohm assume.leakage_na assume.droop_limit_v"},
    {"input.high_pass", "board.coupling"},
    {"input.rating", "sensor.feedthrough assume.clamp_v"},
    {"sensor.shifts", "sensor.lead_dummy sensor.trail_dummy"},
    {"lm98503.read_only lm98513.read_only lm98513.reserved", "assume.serial_order"},
    {"pixels.latency", "sensor.lead_dummy assume.latency_rises assume.odd_on_fall afe.latency"},
};

struct facts {
    const struct ccdtg_part *part;
    const struct ccdtg_sensor_spec *sensor;
    const char *given;
};

static bool is_assumed(const struct facts *facts, const char *key) {
    const struct ccdtg_family *const family = facts->part != NULL ? facts->part->family : NULL;
    const char *const figure = ccdtg_text_after(key, "sensor.");
    const char *const assumption = ccdtg_text_after(key, "assume.");
    bool assumed =
        strcmp(key, "board.coupling") == 0 || (figure != NULL && facts->sensor != NULL &&
                                               !ccdtg_text_has_word(facts->sensor->known, figure));
    for (size_t i = 0; assumption != NULL && family != NULL && i < family->assumption_count; i++) {
        assumed |= strcmp(family->assumptions[i].name, assumption) == 0;
    }
    /* A converter with no registers is whatever its keys say. */
    assumed |=
        ccdtg_text_after(key, "afe.") != NULL && family != NULL && family->register_count == 0;
    return assumed && !ccdtg_text_has_word(facts->given, key);
}

static void list_assumed(const struct facts *facts, const char *words, struct ccdtg_error *list) {
    char word[CCDTG_WORD_SIZE];
    for (const char *at = words; ccdtg_next_word(&at, " ,", word);) {
        if (strchr(word, '.') != NULL && is_assumed(facts, word)) {
            ccdtg_error_append(list, "%s%s", list->text[0] != '\0' ? ", " : "", word);
        }
    }
}

/* A limit of a sensor's file has no words, and its rule has its key's name. Of "from A to B", only
 * the end that was passed counts. */
static void limit_of(const struct ccdtg_tally *tally, const struct ccdtg_sensor_spec *sensor,
                     struct ccdtg_error *words) {
    const char *const limit = tally->rule->limit != NULL ? tally->rule->limit : "";
    const char *const to = ccdtg_text_after(limit, "from ") != NULL ? strstr(limit, " to ") : NULL;
    /* A rate is measured as a period, which turns its limits round. */
    const bool over = (tally->first_value > tally->first_limit) !=
                      (strcmp(tally->rule->name, "sensor.rate") == 0);
    ccdtg_error_set(words, "%.*s", to != NULL && !over ? (int)(to - limit) : (int)strlen(limit),
                    to != NULL && over ? to : limit);
    for (uint32_t i = 0; sensor != NULL && limit[0] == '\0' && i < sensor->limit_count; i++) {
        if (sensor->limits[i].rule == tally->rule) {
            ccdtg_error_set(words, "%s", tally->rule->name);
        }
    }
}

bool ccdtg_mark_assumed(struct ccdtg_report *report, size_t index,
                        const struct ccdtg_sensor_spec *sensor, const char *given) {
    struct ccdtg_tally *const tally = &report->tallies[index];
    const struct facts facts = {report->part, sensor, given != NULL ? given : ""};
    struct ccdtg_error list = {""};
    struct ccdtg_error limit;
    if (tally->violations == 0) {
        return false;
    }
    limit_of(tally, sensor, &limit);
    list_assumed(&facts, tally->rule->unit != CCDTG_UNIT_COUNT ? limit.text : "", &list);
    const bool limit_assumed = list.text[0] != '\0';
    for (size_t i = 0; i < CCDTG_COUNT(models); i++) {
        if (ccdtg_text_has_word(models[i].rules, tally->rule->name)) {
            list_assumed(&facts, models[i].keys, &list);
        }
    }
    if (list.text[0] != '\0') {
        ccdtg_error_append(&list, " %s assumed", strchr(list.text, ',') != NULL ? "are" : "is");
        ccdtg_tally_add_detail(tally, list.text);
    }
    if (strstr(tally->detail, list.text) == NULL) {
        ccdtg_error_prefix(&list, "%s: ", tally->rule->name);
        ccdtg_report_add_note(report, list.text);
    }
    return limit_assumed;
}
