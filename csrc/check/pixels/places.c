/* Judges which pixels of each line the samples are, and in what order. */
#include "check/pixels/internal.h"
#include "check/playback.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* The samples of one line that have a place in the picture, and those just before and after them.
 */
struct line {
    size_t first;
    size_t last;
    struct ccdtg_sample_place place; /* of the first */
    uint32_t lowest;
    uint32_t highest;
    uint32_t taken;
    uint32_t repeats; /* of the level that the sample before was made from */
    bool gap_beside;  /* a sample is missing among those before it or after it */
    bool reordered;   /* against the chip's order */
    bool descends;
    size_t before;
    size_t after;
};

/* Counts the samples that run on from one at the line's pace, and have no place. */
static size_t count_beside(const struct ccdtg_pixels *pixels, const struct reading *reading,
                           size_t from, size_t step, ccdtg_ps gap_ps, bool *gap) {
    const struct ccdtg_sample *const items = pixels->samples.items;
    size_t count = 0;
    for (size_t i = from + step;
         i < pixels->samples.count &&
         pixels->words[ccdtg_source_of(pixels, reading, i)].place.slots == 0 &&
         llabs(items[i].time_ps - items[i - step].time_ps) <= 2 * gap_ps;
         i += step) {
        *gap |= 2 * llabs(items[i].time_ps - items[i - step].time_ps) > 3 * gap_ps;
        count++;
    }
    return count;
}

static bool find_line(const struct ccdtg_pixels *pixels, const struct reading *reading, size_t from,
                      struct line *line) {
    size_t last_word = 0;
    ccdtg_ps gap_ps = 0;
    uint32_t recent = 0; /* as a mask, the slots from the highest down that are taken */
    *line = (struct line){0};
    for (size_t i = from; i < pixels->samples.count; i++) {
        const size_t word = ccdtg_source_of(pixels, reading, i);
        const struct ccdtg_sample_place place = pixels->words[word].place;
        if (word == 0 || place.slots == 0) {
            continue;
        }
        if (line->taken == 0) {
            *line = (struct line){
                .first = i, .place = place, .lowest = place.slot, .highest = place.slot};
        } else if (place.line != line->place.line) {
            break;
        } else {
            gap_ps = ccdtg_most(gap_ps, pixels->samples.items[i].time_ps -
                                            pixels->samples.items[i - 1].time_ps);
            const struct ccdtg_word *const made = &pixels->words[word].made;
            const struct ccdtg_word *const last = &pixels->words[last_word].made;
            line->repeats += made->held_ps == last->held_ps && made->input == last->input &&
                             made->low_half == last->low_half;
            line->reordered |= word < last_word;
            line->descends |= place.slot < pixels->words[last_word].place.slot;
        }
        const uint32_t rise = place.slot > line->highest ? place.slot - line->highest : 0;
        recent = rise < 32 ? recent << rise : 0;
        line->highest += rise;
        const uint32_t bit = UINT32_C(1) << (line->highest - place.slot) % 32;
        line->taken += (recent & bit) == 0;
        recent |= bit;
        line->lowest = place.slot < line->lowest ? place.slot : line->lowest;
        line->last = i;
        last_word = word;
    }
    if (line->taken > 0) {
        line->before =
            count_beside(pixels, reading, line->first, SIZE_MAX, gap_ps, &line->gap_beside);
        line->after = count_beside(pixels, reading, line->last, 1, gap_ps, &line->gap_beside);
    }
    return line->taken > 0;
}

/* By how many samples VALID is late: against the lit pixels if it loses some at one end, or against
 * all elements if it takes just as many samples as there are elements. */
static int64_t lateness(const struct line *line, const struct ccdtg_sensor_spec *sensor) {
    const int64_t head = line->lowest;
    const int64_t tail = line->place.slots - 1 - line->highest;
    const int64_t colours = line->place.slots_a_cycle / sensor->taps;
    const size_t samples = line->before + line->last - line->first + 1 + line->after;
    if (head + tail != 0) {
        return tail == 0 && (int64_t)line->after >= head    ? head
               : head == 0 && (int64_t)line->before >= tail ? -tail
                                                            : 0;
    }
    return line->before > 0 && line->place.slots == colours * sensor->width &&
                   (int64_t)samples == colours * ccdtg_sensor_elements(sensor)
               ? colours * ccdtg_sensor_first_active(sensor) - (int64_t)line->before
               : 0;
}

static void judge_line(const struct line *line, const struct ccdtg_sensor_spec *sensor,
                       ccdtg_ps time_ps, struct ccdtg_tally tallies[CCDTG_PIXELS_RULES],
                       struct ccdtg_error *doubt) {
    const uint32_t cycle = line->place.slots_a_cycle;
    const int64_t late = lateness(line, sensor);
    const uint32_t holes = line->highest - line->lowest + 1 - line->taken;
    if (line->gap_beside) {
        ccdtg_error_set(
            doubt, "whether it is meant that the capture skips a sample beside the lit pixels");
    }
    if (!ccdtg_tally_that(&tallies[CCDTG_PIXELS_LATENCY], time_ps, late == 0)) {
        ccdtg_tally_detail(&tallies[CCDTG_PIXELS_LATENCY],
                           "VALID is %lld conversion%s %s, so each line loses its %s", llabs(late),
                           llabs(late) == 1 ? "" : "s", late > 0 ? "late" : "early",
                           late > 0 ? "start" : "end");
    } else if (line->highest - line->lowest + 1 < line->place.slots) {
        ccdtg_error_set(doubt,
                        "the capture's latency, since it takes only samples %" PRIu32 " to %" PRIu32
                        " of a line's %" PRIu32 "; if that is meant, set readout.window",
                        line->lowest, line->highest, line->place.slots);
    }
    if (!ccdtg_tally_that(&tallies[CCDTG_PIXELS_ONCE], time_ps, holes + line->repeats == 0)) {
        ccdtg_tally_detail(&tallies[CCDTG_PIXELS_ONCE], "%" PRIu32 " of %" PRIu32 " are %s",
                           holes != 0 ? holes : line->repeats, line->place.slots,
                           holes != 0 ? "lost" : "repeated");
    }
    const size_t turn = (line->place.slot + cycle - line->before % cycle) % cycle;
    const bool chip_descends = line->descends && !line->reordered;
    const size_t first = chip_descends ? cycle - 1 : 0;
    if (cycle > 1 && !ccdtg_tally_that(&tallies[CCDTG_PIXELS_CHANNEL_ORDER], time_ps,
                                       (chip_descends ? (line->place.slot + line->before) % cycle
                                                      : turn) == first &&
                                           !(line->descends && line->reordered))) {
        ccdtg_tally_detail(&tallies[CCDTG_PIXELS_CHANNEL_ORDER], "%s",
                           line->reordered ? "they do not follow the chip's order"
                           : turn == 1     ? "a line begins with the second"
                                           : "a line begins with the third");
    } else if (chip_descends) {
        ccdtg_error_set(doubt, "whether it is meant that the chip gives its channels backwards");
    }
}

/* A line that an end of the trace may have cut is not judged. Returns the others' count. */
static uint64_t judge_lines(const struct ccdtg_pixels *pixels, const struct reading *reading,
                            const struct ccdtg_trace_findings *findings,
                            struct ccdtg_tally tallies[CCDTG_PIXELS_RULES],
                            struct ccdtg_error *doubt) {
    const struct ccdtg_sample *const items = pixels->samples.items;
    const size_t count = pixels->samples.count;
    uint64_t lines = 0;
    uint64_t rows_taken = 0;
    uint32_t rows = 0;
    uint8_t *taken = NULL;
    uint64_t last_line = 0;
    uint64_t shortest_step = UINT64_MAX; /* from one line that is captured to the next */
    uint64_t longest_step = 0;
    struct line line;
    for (size_t from = 0; find_line(pixels, reading, from, &line); from = line.last + 1) {
        const ccdtg_ps pace_ps =
            (items[line.last].time_ps - items[line.first].time_ps) / line.taken;
        const bool cut = line.last + 1 == count && line.highest + 1 < line.place.slots &&
                         (count == CCDTG_MAX_SAMPLES || line.taken == 1 ||
                          findings->end_ps - items[line.last].time_ps <= 4 * pace_ps);
        if (!cut) {
            judge_line(&line, findings->pinout.sensor, items[line.first].time_ps, tallies, doubt);
            lines++;
        }
        if (last_line != 0 && line.place.rows <= CCDTG_LAMPS) {
            shortest_step = line.place.line - last_line < shortest_step
                                ? line.place.line - last_line
                                : shortest_step;
            longest_step = line.place.line - last_line > longest_step ? line.place.line - last_line
                                                                      : longest_step;
        }
        last_line = line.place.line;
        rows = line.place.rows;
        taken = taken != NULL ? taken : calloc(rows, 1);
        if (taken != NULL && taken[line.place.row] == 0) {
            taken[line.place.row] = 1;
            rows_taken++;
        }
    }
    free(taken);
    /* Where a frame is one row, only the lines' rhythm shows that one is missing. */
    if (longest_step > 0 && count < CCDTG_MAX_SAMPLES && findings->report.frames == 1 &&
        !ccdtg_sensor_has_rows(findings->pinout.sensor) &&
        (longest_step > shortest_step || findings->lines.last_whole > last_line + longest_step)) {
        ccdtg_error_set(doubt, "whether it is meant that the capture skips some lines, or stops");
    }
    const uint64_t frames = findings->report.frames;
    if (frames > 0 && count < CCDTG_MAX_SAMPLES && (rows_taken < rows || lines < frames * rows)) {
        ccdtg_error_set(doubt,
                        "whether it is meant that the capture takes only %" PRIu64 " of %" PRIu64
                        " lines; if so, set readout.window",
                        rows_taken < rows ? rows_taken : lines,
                        rows_taken < rows ? rows : frames * rows);
    }
    return lines;
}

static bool same_findings(const struct ccdtg_tally *first, const struct ccdtg_tally *second) {
    bool same = true;
    for (size_t i = CCDTG_PIXELS_CHANNEL_ORDER; i < CCDTG_PIXELS_RULES; i++) {
        same &= strcmp(first[i].detail, second[i].detail) == 0;
    }
    return same;
}

void ccdtg_judge_places(struct ccdtg_pixels *pixels, const struct reading readings[2],
                        struct ccdtg_trace_findings *findings, struct ccdtg_error *doubt) {
    struct line line;
    struct ccdtg_tally shortest[CCDTG_PIXELS_RULES];
    struct ccdtg_tally longest[CCDTG_PIXELS_RULES];
    memcpy(shortest, pixels->tallies, sizeof shortest);
    memcpy(longest, pixels->tallies, sizeof longest);
    if (judge_lines(pixels, &readings[0], findings, shortest, doubt) == 0) {
        ccdtg_error_set(doubt, "the capture's latency, %s",
                        findings->joined ? "since it takes no line of lit pixels"
                                         : "which needs the sensor and all its clocks too");
    } else if (judge_lines(pixels, &readings[1], findings, longest, doubt) == 0 ||
               !same_findings(shortest, longest)) {
        ccdtg_error_set(doubt, "the capture's latency, since several delays explain its samples; "
                               "let the data on the chip's bus vary, as a counter does");
    } else {
        memcpy(pixels->tallies, shortest, sizeof shortest);
        if (find_line(pixels, &readings[0], 0, &line) && line.before > 0) {
            ccdtg_findings_note(
                findings,
                "the capture takes %zu samples before a line's first pixel, and %zu after its last",
                line.before, line.after);
        }
    }
}
