#include "probe/window.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_POINTS = 48, EDGE_MASK = 0xfff };

static int64_t stride_of(const struct ccdtg_search *search) {
    return (search->pixel_slots + MOST_POINTS - 1) / MOST_POINTS;
}

static bool look_at(struct ccdtg_search *search, int64_t slots, struct ccdtg_look *look) {
    return ccdtg_search_look(search, (struct ccdtg_tweak){.capture_slots = slots}, look);
}

static int by_rms(const void *first, const void *second) {
    const double a = ((const struct ccdtg_difference *)first)->rms;
    const double b = ((const struct ccdtg_difference *)second)->rms;
    return (a > b) - (a < b);
}

/* The closest neighbours differ by noise alone. */
static void measure_noise(struct ccdtg_search *search, const struct ccdtg_difference *steps,
                          size_t count) {
    struct ccdtg_difference sorted[MOST_POINTS];
    memcpy(sorted, steps, count * sizeof *steps);
    qsort(sorted, count, sizeof *sorted, by_rms);
    search->noise_codes = sorted[count / 8].rms / sqrt(2.0);
    search->tolerance_codes = 2.0 * sorted[count / 8].most + 0.005 * search->looks[0].full_scale;
}

/* Where the core's gap between two words is not quite the chip's, a narrow window has one word
 * twice. */
static size_t drop_narrow(struct ccdtg_window *windows, size_t count) {
    int64_t widest = 0;
    for (size_t i = 0; i < count; i++) {
        widest = windows[i].last - windows[i].first > widest ? windows[i].last - windows[i].first
                                                             : widest;
    }
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (2 * (windows[i].last - windows[i].first) > widest) {
            windows[kept++] = windows[i];
        }
    }
    return kept;
}

size_t ccdtg_windows_find(struct ccdtg_search *search,
                          struct ccdtg_window windows[CCDTG_MAX_WINDOWS]) {
    const int64_t pixel = search->pixel_slots;
    const int64_t count = (pixel + stride_of(search) - 1) / stride_of(search);
    const int64_t room = ccdtg_search_capture_slot(search);
    const int64_t start = room < pixel / 2 ? -room : -pixel / 2;
    struct ccdtg_difference steps[MOST_POINTS] = {{0}}; /* from each point to the next */
    for (int64_t i = 0; i <= count; i++) {
        if (!look_at(search, start + i * pixel / count, &search->looks[i % 2])) {
            return 0;
        }
        if (i > 0) {
            steps[i - 1] =
                ccdtg_look_difference(&search->looks[0], &search->looks[1], CCDTG_EVERY_WORD);
        }
    }
    measure_noise(search, steps, (size_t)count);
    size_t found = 0;
    for (int64_t i = 0; i < count && found < CCDTG_MAX_WINDOWS; i++) {
        int64_t last = i;
        while (last < i + count && steps[last % count].most <= search->tolerance_codes) {
            last++;
        }
        if (last > i && steps[(i + count - 1) % count].most > search->tolerance_codes) {
            windows[found++] =
                (struct ccdtg_window){start + i * pixel / count, start + last * pixel / count};
        }
    }
    return drop_narrow(windows, found);
}

static bool stays(struct ccdtg_search *search, struct ccdtg_tweak tweak, int64_t word) {
    return ccdtg_search_look(search, tweak, &search->looks[1]) &&
           ccdtg_look_difference(&search->looks[0], &search->looks[1], word).most <=
               search->tolerance_codes;
}

static int64_t last_inside(struct ccdtg_search *search, int64_t inside, int64_t outside) {
    while (llabs(outside - inside) > 1) {
        const int64_t middle = (inside + outside) / 2;
        *(stays(search, (struct ccdtg_tweak){.capture_slots = middle}, CCDTG_EVERY_WORD)
              ? &inside
              : &outside) = middle;
    }
    return inside;
}

void ccdtg_window_refine(struct ccdtg_search *search, struct ccdtg_window *window) {
    if (ccdtg_search_look(search, ccdtg_window_middle(*window), &search->looks[0])) {
        window->first = last_inside(search, window->first, window->first - stride_of(search));
        window->last = last_inside(search, window->last, window->last + stride_of(search));
    }
}

/* With the capture just inside the window, making its opening edge late spoils the word. */
static bool spoils(struct ccdtg_search *search, struct ccdtg_window window, unsigned edge_shift) {
    const int64_t period_slots =
        llround((double)search->plan.pins[CCDTG_LANE_AFE].period_ps / search->slot_ps);
    const uint32_t word = search->program.cells[CCDTG_FIRST_AFE_CELL];
    const int64_t slot = ((word >> edge_shift & EDGE_MASK) + 2) % period_slots;
    const struct ccdtg_tweak tweak = {window.first, CCDTG_FIRST_AFE_CELL,
                                      .cell_word = (word & ~((uint32_t)EDGE_MASK << edge_shift)) |
                                                   (uint32_t)slot << edge_shift};
    return !stays(search, tweak, 0);
}

enum ccdtg_launch ccdtg_window_launch(struct ccdtg_search *search, struct ccdtg_window window) {
    if (!ccdtg_search_look(search, ccdtg_window_middle(window), &search->looks[0])) {
        return CCDTG_BY_EITHER;
    }
    const bool by_rise = spoils(search, window, CCDTG_CELL_START_SHIFT);
    const bool by_fall = spoils(search, window, CCDTG_CELL_END_SHIFT);
    return by_rise == by_fall ? CCDTG_BY_EITHER : by_fall ? CCDTG_BY_FALL : CCDTG_BY_RISE;
}
