/* What keeps a large frame small: pictures that are drawn in parts, and a stream sorted in place.
 */
#include "fixtures/bench.h"
#include "scenario/scene.h"
#include "sim/assemble.h"

#include <criterion/criterion.h>
#include <string.h>

static void expect_parts_of_the_whole(const struct ccdtg_scenario *scenario) {
    struct ccdtg_picture drawn;
    struct ccdtg_picture held;
    struct ccdtg_error error;
    cr_assert(ccdtg_scene_create(scenario, &drawn, &error) &&
                  ccdtg_scene_create(scenario, &held, &error) && ccdtg_picture_hold(&held, &error),
              "%s", error.text);
    cr_assert_null(drawn.samples, "a large scene is to take no memory");
    for (uint32_t y = 0; y < held.height; y++) {
        const uint32_t x = y * 7 % held.width;
        const uint32_t count = y % 2 == 0 ? held.width - x : 1;
        cr_assert(memcmp(ccdtg_picture_span(&drawn, x, y, count), ccdtg_picture_at(&held, x, y),
                         count * sizeof(uint16_t[3])) == 0,
                  "pattern %d, row %u", scenario->scene.pattern, y);
    }
    ccdtg_picture_free(&drawn);
    ccdtg_picture_free(&held);
}

Test(large, any_part_of_a_pattern_is_as_in_the_whole) {
    static struct ccdtg_scenario scenario = {.sensor = {.width = 1201, .height = 900}};
    static const unsigned patterns[] = {CCDTG_PATTERN_CHART, CCDTG_PATTERN_RAMP,
                                        CCDTG_PATTERN_IMPULSE, CCDTG_PATTERN_RANDOM};
    for (size_t i = 0; i < CCDTG_COUNT(patterns); i++) {
        scenario.scene.pattern = patterns[i];
        expect_parts_of_the_whole(&scenario);
    }
}

Test(large, a_drawn_scene_is_taken_and_judged) {
    struct bench *const bench = bench_run("afe.part = lm98503\nsensor.width = 1200\n"
                                          "sensor.height = 900\nscene.pattern = random\n");
    cr_expect_null(bench->scene.samples);
    bench_expect_passed(bench);
    bench_free(bench);
}

Test(large, a_stream_sorted_in_place_gives_the_picture_that_its_beats_give) {
    static const struct ccdtg_planned_frame frames[] = {
        {.width = 5, .height = 4, .stream_rows = 4},
        {.width = 5, .height = 4, .stream_rows = 6, .stagger = 2},
        {CCDTG_LAYOUT_INTERLACED, .width = 5, .height = 7, .stream_rows = 7},
        {CCDTG_LAYOUT_LINE_COLOUR, .width = 5, .height = 4, .stream_rows = 12},
        {CCDTG_LAYOUT_LINE_COLOUR, .row_spacing = 2, .width = 5, .height = 4, .stream_rows = 24},
        {CCDTG_LAYOUT_PIXEL_COLOUR, .row_spacing = 1, .width = 5, .height = 4, .stream_rows = 6},
    };
    for (size_t i = 0; i < CCDTG_COUNT(frames); i++) {
        const uint32_t width = ccdtg_frame_row_samples(&frames[i]);
        const uint32_t count = width * frames[i].stream_rows;
        struct ccdtg_assembler by_beats;
        struct ccdtg_assembler in_place;
        struct ccdtg_error error;
        cr_assert(ccdtg_assembler_create(&by_beats, &frames[i], 1023, &error) &&
                  ccdtg_assembler_create_with_stream(&in_place, &frames[i], 1023, count, &error));
        ccdtg_assembler_begin(&by_beats);
        for (uint32_t at = 0; at < count; at++) {
            const struct ccdtg_beat beat = {(uint16_t)(at + 1),
                                            (at + 1) % width == 0 ? CCDTG_BEAT_ROW_END : 0};
            in_place.stream[at] = beat.data;
            (void)ccdtg_assembler_take(&by_beats, &beat, 1);
        }
        ccdtg_assembler_sort(&in_place);
        cr_expect_eq(in_place.picture.height, frames[i].height);
        cr_expect_arr_eq(in_place.picture.samples, by_beats.picture.samples,
                         sizeof(uint16_t) * frames[i].width * frames[i].height *
                             by_beats.picture.channels,
                         "frame %zu", i);
        ccdtg_assembler_free(&by_beats);
        ccdtg_assembler_free(&in_place);
    }
}
