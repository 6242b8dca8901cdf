/* Finds how the design makes its samples from the chip's words, and judges their values. */
#include "check/affixes.h"
#include "check/pixels/internal.h"
#include "check/playback.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define RULE(id, rule_name, in_words, what_text, cure_text)                                        \
    [CCDTG_PIXELS_##id] = {.name = "pixels." rule_name,                                            \
                           .unit = CCDTG_UNIT_NONE,                                                \
                           .limit = (in_words),                                                    \
                           .what = (what_text),                                                    \
                           .cure = (cure_text)}

const struct ccdtg_rule ccdtg_pixels_rule_table[CCDTG_PIXELS_RULES] = {
    RULE(VALUE, "value", "each captured sample is a code of the chip's",
         "a captured sample is no code that the chip gave",
         "read the bus while it is valid, and give --pixels the samples ahead of any FIFO or "
         "arithmetic"),
    RULE(BYTE_ORDER, "byte_order", "a code's first word is its high half, and the next its low one",
         "the halves of the codes are put together wrongly",
         "take the first word of a conversion as the high half, and the second as the low one"),
    RULE(CHANNEL_ORDER, "channel_order", "the channels come in turn, from the first",
         "the channels are captured in the wrong order",
         "begin each line with the first channel, and allow for the chip's latency in conversions"),
    RULE(LATENCY, "latency", "the captured samples cover the line's pixels",
         "the capture's latency is wrong, which shifts the picture",
         "move VALID by that many conversions"),
    RULE(ONCE, "once", "each sample within a line is captured once",
         "samples are lost or repeated within a line",
         "hold VALID high for one clock in each conversion"),
};

enum {
    STEPS_A_WORD = 4,
    DELAYS = (RECENT - 4) * STEPS_A_WORD,
    TRIED = 1024, /* samples of each phase, from which the delay is found */
};

struct ccdtg_pixels *ccdtg_pixels_create(struct ccdtg_trace *trace,
                                         const struct ccdtg_trace_request *request,
                                         struct ccdtg_error *error) {
    struct ccdtg_pixels *const pixels = calloc(1, sizeof *pixels);
    if (pixels == NULL ? CCDTG_FAIL(error, "out of memory")
                       : ccdtg_read_samples(trace, request->pixels, request->from_ps,
                                            request->to_ps, &pixels->samples, error)) {
        const struct ccdtg_part *const part = request->afe.part;
        pixels->request = request;
        pixels->word_bits = (uint32_t)ccdtg_least(part->family->bus_bits, part->adc_bits);
        return pixels;
    }
    ccdtg_pixels_destroy(pixels);
    return NULL;
}

void ccdtg_pixels_destroy(struct ccdtg_pixels *pixels) {
    if (pixels != NULL) {
        free(pixels->samples.items);
        free(pixels->values.items);
        free(pixels->words);
        free(pixels);
    }
}

static int64_t assemble(const struct ccdtg_pixels *pixels, struct assembly assembly, size_t word) {
    const int64_t later = pixels->values.items[word].value;
    const int64_t earlier = assembly.join == ONE_WORD ? 0 : pixels->values.items[word - 1].value;
    if (later < 0 || earlier < 0) {
        return CCDTG_UNKNOWN_SAMPLE - 1;
    }
    const uint32_t bits = pixels->word_bits * (assembly.join == ONE_WORD ? 1 : 2);
    int64_t code = assembly.join == LATER_HIGH ? later << pixels->word_bits | earlier
                                               : earlier << pixels->word_bits | later;
    code ^= assembly.complement ? (INT64_C(1) << bits) - 1 : 0;
    return assembly.shift >= 0 ? code << assembly.shift : code >> -assembly.shift;
}

/* Gives the shortest and the longest of the delays that explain most of a phase's samples. */
static size_t fit_phase(const struct ccdtg_pixels *pixels, struct assembly assembly, size_t phase,
                        ccdtg_ps step_ps, ccdtg_ps *shortest_ps, ccdtg_ps *longest_ps) {
    const size_t stride = (pixels->samples.count / pixels->phases / TRIED + 1) * pixels->phases;
    size_t best = 0;
    *shortest_ps = *longest_ps = 0;
    for (ccdtg_ps delay_ps = 0; delay_ps < DELAYS * step_ps; delay_ps += step_ps) {
        size_t matches = 0;
        for (size_t i = phase; i < pixels->samples.count; i += stride) {
            const struct ccdtg_sample *const sample = &pixels->samples.items[i];
            const size_t word = ccdtg_word_at(pixels, sample->time_ps - delay_ps);
            matches += word != 0 && assemble(pixels, assembly, word) == sample->value;
        }
        *shortest_ps = matches > best ? delay_ps : *shortest_ps;
        *longest_ps = matches >= best ? delay_ps : *longest_ps;
        best = matches > best ? matches : best;
    }
    return best;
}

/* A design may justify a code either way, drop its low bits, or complement it. */
static void fit(const struct ccdtg_pixels *pixels, struct reading readings[2]) {
    ccdtg_ps step_ps = CCDTG_NEVER;
    const size_t middle =
        ccdtg_word_at(pixels, pixels->samples.items[pixels->samples.count / 2].time_ps);
    for (size_t i = middle; i > 0 && i + RECENT > middle; i--) {
        const ccdtg_ps word_ps = pixels->words[i].from_ps - pixels->words[i - 1].from_ps;
        step_ps = word_ps > 0 ? ccdtg_least(step_ps, word_ps / STEPS_A_WORD + 1) : step_ps;
    }
    size_t best = 0;
    readings[0] = readings[1] =
        (struct reading){.assembly.join = pixels->halves ? EARLIER_HIGH : ONE_WORD};
    for (unsigned way = 0; way < JOINS * 3 * 2 && step_ps != CCDTG_NEVER; way++) {
        struct assembly assembly = {way % JOINS, 0, way >= JOINS * 3};
        const int bits = (int)pixels->word_bits * (assembly.join == ONE_WORD ? 1 : 2);
        const int shifts[] = {0, (int)pixels->samples.bits - bits,
                              (int)ccdtg_least((int)pixels->request->afe.part->adc_bits - bits, 0)};
        assembly.shift = shifts[way / JOINS % 3];
        struct reading tried[2] = {{assembly, {0}}, {assembly, {0}}};
        size_t matches = 0;
        for (size_t phase = 0;
             phase < pixels->phases && (way / JOINS % 3 == 0 || assembly.shift != 0) &&
             (pixels->halves || assembly.join == ONE_WORD);
             phase++) {
            matches += fit_phase(pixels, assembly, phase, step_ps, &tried[0].delays_ps[phase],
                                 &tried[1].delays_ps[phase]);
        }
        if (matches > best) {
            best = matches;
            memcpy(readings, tried, sizeof tried);
        }
    }
}

static void judge_values(struct ccdtg_pixels *pixels, const struct reading *reading,
                         struct ccdtg_error *doubt) {
    struct ccdtg_tally *const tally = &pixels->tallies[CCDTG_PIXELS_VALUE];
    for (size_t i = 0; i < pixels->samples.count; i++) {
        const struct ccdtg_sample *const sample = &pixels->samples.items[i];
        const size_t word = ccdtg_source_of(pixels, reading, i);
        const int64_t code = word != 0 ? assemble(pixels, reading->assembly, word) : -1;
        if (code < 0 && word != 0 && pixels->words[word].place.slots != 0) {
            ccdtg_error_set(doubt, "the captured samples for which the chip's bus is x or z");
        }
        if (code < 0 || ccdtg_tally_that(tally, sample->time_ps, code == sample->value)) {
            continue;
        }
        if (sample->value == CCDTG_UNKNOWN_SAMPLE) {
            ccdtg_tally_detail(tally, "it has x or z in it");
        } else {
            ccdtg_tally_detail(tally, "0x%" PRIx64 " where the chip gave 0x%" PRIx64, sample->value,
                               code);
        }
    }
}

static void judge_halves(struct ccdtg_pixels *pixels, const struct reading *reading) {
    struct ccdtg_tally *const tally = &pixels->tallies[CCDTG_PIXELS_BYTE_ORDER];
    bool any_high = false;
    for (size_t i = 0; i < pixels->samples.count; i++) {
        const size_t word = ccdtg_source_of(pixels, reading, i);
        any_high |= word != 0 && pixels->words[word].made.low_half == 0;
    }
    for (size_t i = 0; i < pixels->samples.count; i++) {
        const size_t word = ccdtg_source_of(pixels, reading, i);
        const bool low = pixels->words[word].made.low_half != 0;
        const bool alone = reading->assembly.join == ONE_WORD;
        if (word != 0 &&
            !ccdtg_tally_that(tally, pixels->samples.items[i].time_ps,
                              alone ? any_high : low && reading->assembly.join == EARLIER_HIGH)) {
            ccdtg_tally_detail(tally, alone ? "only the low halves are captured"
                                      : low ? "the two are swapped"
                                            : "one conversion's low half goes with the next one's "
                                              "high half");
        }
    }
}

/* As --map gives it, or else the one signal that holds the bus's name. */
static const char *name_bus(const struct ccdtg_trace_request *request,
                            const struct ccdtg_trace_facts *trace) {
    const char *const own = request->afe.part->family->bus_name;
    const char *name = own;
    for (size_t i = trace->signal_count; i-- > 0;) {
        const struct ccdtg_trace_signal *const signal = &trace->signals[i];
        size_t prefix = 0;
        size_t length = 0;
        if (signal->width > 1 &&
            ccdtg_name_holds_pin(signal->path + signal->name_at, own, &prefix, &length) &&
            (prefix == 0 ||
             ccdtg_prefix_names_chip(signal->path + signal->name_at, prefix,
                                     &(struct ccdtg_pinout){request->afe.part->family, NULL}, 0))) {
            name = signal->path;
        }
    }
    for (size_t i = 0; i < request->map_count; i++) {
        if (strncasecmp(request->maps[i], own, strlen(own)) == 0 &&
            request->maps[i][strlen(own)] == '=') {
            name = request->maps[i] + strlen(own) + 1;
        }
    }
    return name;
}

static void judge(struct ccdtg_pixels *pixels, const char *bus,
                  struct ccdtg_trace_findings *findings, struct ccdtg_error *doubt) {
    struct ccdtg_tally *const values = &pixels->tallies[CCDTG_PIXELS_VALUE];
    struct reading readings[2];
    fit(pixels, readings);
    judge_values(pixels, &readings[0], doubt);
    const bool explained = 2 * values->violations < values->checks;
    if (values->checks == 0 || (bus == NULL && !explained)) {
        ccdtg_error_set(doubt,
                        values->checks == 0
                            ? "the captured samples, since the bus %s has no code at their times"
                            : "the captured samples, which are not the model's own codes; record "
                              "the chip's bus too, and name it with --map %s=SIGNAL",
                        pixels->request->afe.part->family->bus_name);
        ccdtg_tally_init(values, values->rule);
        return;
    }
    ccdtg_findings_note(findings, "%" PRIu64 " captured samples are held against %s%s%s",
                        values->checks, bus != NULL ? "the codes on " : "the model's codes",
                        bus != NULL ? bus : "",
                        explained && readings[0].assembly.complement ? ", complemented" : "");
    if (explained && pixels->halves) {
        judge_halves(pixels, &readings[0]);
    }
    if (explained && pixels->tallies[CCDTG_PIXELS_BYTE_ORDER].violations == 0) {
        ccdtg_judge_places(pixels, readings, findings, doubt);
    }
}

bool ccdtg_pixels_conclude(struct ccdtg_pixels *pixels, struct ccdtg_trace *trace,
                           struct ccdtg_trace_findings *findings, struct ccdtg_error *error) {
    const char *const bus = name_bus(pixels->request, ccdtg_trace_facts(trace));
    struct ccdtg_error doubt = {""};
    bool has_bus = false;
    if (pixels->out_of_memory) {
        return CCDTG_FAIL(error, "--pixels: out of memory; judge a stretch, with --from and --to");
    }
    if (!ccdtg_read_bus(trace, bus, pixels->word_bits, &pixels->values, &has_bus, error)) {
        return false;
    }
    for (size_t i = 0; i < CCDTG_PIXELS_RULES; i++) {
        ccdtg_tally_init(&pixels->tallies[i], &ccdtg_pixels_rule_table[i]);
    }
    if (pixels->samples.count == 0 || pixels->values.count == 0) {
        ccdtg_error_set(&doubt, "the captured samples, since %s",
                        pixels->samples.count == 0 ? "VALID is high at no rise of CLOCK"
                                                   : "the chip never drives its bus");
    } else {
        judge(pixels, has_bus ? bus : NULL, findings, &doubt);
    }
    for (size_t i = 0; i < CCDTG_PIXELS_RULES; i++) {
        ccdtg_report_add_tally(&findings->report, &pixels->tallies[i]);
    }
    if (doubt.text[0] != '\0') {
        ccdtg_report_leave_out(&findings->report, doubt.text);
    }
    if (pixels->samples.count == CCDTG_MAX_SAMPLES) {
        ccdtg_report_leave_out(
            &findings->report,
            "the captured samples after the first 2,097,152; --from picks others");
    }
    return true;
}
