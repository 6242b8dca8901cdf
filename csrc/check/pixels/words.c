/* Records the words on the chip's bus that some sample may have come from. */
#include "check/pixels/internal.h"

#include <stdlib.h>
#include <string.h>

void ccdtg_pixels_start(struct ccdtg_pixels *pixels) {
    pixels->hold_count = pixels->values.count = pixels->needed = pixels->next_sample = 0;
    pixels->launches = 0;
    pixels->halves = false;
    pixels->phases = 1;
}

void ccdtg_pixels_hold(struct ccdtg_pixels *pixels, unsigned input, ccdtg_ps now_ps,
                       struct ccdtg_sample_place place) {
    pixels->holds[pixels->hold_count++ % HOLDS] = (struct hold){now_ps, input, place};
    pixels->phases = place.slots != 0 ? place.slots_a_cycle : pixels->phases;
}

static bool make_room(struct ccdtg_pixels *pixels) {
    size_t *const count = &pixels->values.count;
    if (*count == pixels->needed + 2 * (size_t)RECENT) {
        memmove(&pixels->words[pixels->needed], &pixels->words[*count - RECENT],
                RECENT * sizeof pixels->words[0]);
        memmove(&pixels->values.items[pixels->needed], &pixels->values.items[*count - RECENT],
                RECENT * sizeof pixels->values.items[0]);
        *count -= RECENT;
    }
    if (*count == pixels->room) {
        const size_t room = 2 * pixels->room + RECENT;
        struct word *const words = realloc(pixels->words, room * sizeof *words);
        pixels->words = words != NULL ? words : pixels->words;
        struct ccdtg_sample *const values = realloc(pixels->values.items, room * sizeof *values);
        pixels->values.items = values != NULL ? values : pixels->values.items;
        pixels->out_of_memory |= words == NULL || values == NULL;
        pixels->room = pixels->out_of_memory ? pixels->room : room;
    }
    return !pixels->out_of_memory;
}

static void add_word(struct ccdtg_pixels *pixels, const struct ccdtg_bus_change *change) {
    const size_t count = pixels->values.count;
    if (count > 0) {
        struct ccdtg_sample *const last = &pixels->values.items[count - 1];
        const struct word *const word = &pixels->words[count - 1];
        if (change->driven && memcmp(&word->made, &change->word, sizeof word->made) == 0 &&
            word->made.held_ps > 0) {
            return;
        }
        last->time_ps = change->driven
                            ? ccdtg_most((last->time_ps + change->hold_ps) / 2, word->from_ps)
                            : last->time_ps;
    }
    for (; pixels->next_sample < pixels->samples.count &&
           pixels->samples.items[pixels->next_sample].time_ps <= change->hold_ps;
         pixels->next_sample++) {
        pixels->needed = count;
    }
    if (!change->driven || !make_room(pixels)) {
        return;
    }
    struct word word = {change->hold_ps, change->word, {0}};
    for (size_t age = 1; age <= HOLDS && age <= pixels->hold_count; age++) {
        const struct hold *const hold = &pixels->holds[(pixels->hold_count - age) % HOLDS];
        if (hold->time_ps == word.made.held_ps && hold->input == word.made.input) {
            word.place = hold->place;
            break;
        }
    }
    pixels->halves |= word.made.low_half != 0;
    pixels->words[pixels->values.count] = word;
    pixels->values.items[pixels->values.count++] = (struct ccdtg_sample){
        change->valid_ps, word.made.value & (CCDTG_BIT(pixels->word_bits) - 1)};
}

void ccdtg_pixels_follow(struct ccdtg_pixels *pixels, const struct ccdtg_bus *bus) {
    /* The count starts again after a pause in the trace. */
    pixels->launches = bus->count < pixels->launches ? 0 : pixels->launches;
    while (pixels->launches != bus->count) {
        add_word(pixels, &bus->changes[++pixels->launches % CCDTG_BUS_HISTORY]);
    }
}

size_t ccdtg_word_at(const struct ccdtg_pixels *pixels, ccdtg_ps time_ps) {
    size_t low = 0;
    for (size_t high = pixels->values.count; low + 1 < high;) {
        const size_t middle = (low + high) / 2;
        *(pixels->words[middle].from_ps < time_ps ? &low : &high) = middle;
    }
    return low > 0 && pixels->words[low - 1].made.held_ps > 0 ? low : 0;
}

size_t ccdtg_source_of(const struct ccdtg_pixels *pixels, const struct reading *reading,
                       size_t sample) {
    return ccdtg_word_at(pixels, pixels->samples.items[sample].time_ps -
                                     reading->delays_ps[sample % pixels->phases]);
}
