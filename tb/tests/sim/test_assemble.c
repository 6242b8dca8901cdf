#include "sim/assemble.h"

#include <criterion/criterion.h>

static struct ccdtg_assembler assembler;

static void tear_down(void) {
    ccdtg_assembler_free(&assembler);
}

TestSuite(assemble, .fini = tear_down);

static void begin(struct ccdtg_planned_frame frame) {
    struct ccdtg_error error;
    cr_assert(ccdtg_assembler_create(&assembler, &frame, 1023, &error));
    ccdtg_assembler_begin(&assembler);
}

/* Rows of one sample, which is the row's number. */
static void send_rows(uint16_t count) {
    for (uint16_t row = 0; row < count; row++) {
        const struct ccdtg_beat beat = {row, CCDTG_BEAT_ROW_END};
        cr_assert_eq(ccdtg_assembler_take(&assembler, &beat, 1), 1);
    }
    cr_expect(ccdtg_assembler_full(&assembler) && !assembler.misshapen);
}

Test(assemble, weaves_two_fields) {
    begin((struct ccdtg_planned_frame){CCDTG_LAYOUT_INTERLACED, .width = 1, .height = 5,
                                       .stream_rows = 5});
    send_rows(5);
    const uint16_t expected[] = {0, 3, 1, 4, 2};
    cr_expect_arr_eq(assembler.picture.samples, expected, sizeof expected);
}

Test(assemble, puts_three_colour_rows_in_register) {
    begin((struct ccdtg_planned_frame){CCDTG_LAYOUT_LINE_COLOUR, .row_spacing = 2, .width = 1,
                                       .height = 2, .stream_rows = 18});
    send_rows(18);
    const uint16_t expected[] = {0, 7, 14, 3, 10, 17};
    cr_expect_arr_eq(assembler.picture.samples, expected, sizeof expected);
}

Test(assemble, a_row_that_is_too_long_spoils_nothing_but_its_frame) {
    begin((struct ccdtg_planned_frame){.width = 2, .height = 1, .stream_rows = 1});
    const struct ccdtg_beat beats[] = {{1, 0}, {2, 0}, {3, CCDTG_BEAT_ROW_END}, {4, 0}};
    cr_expect_eq(ccdtg_assembler_take(&assembler, beats, 4), 3);
    cr_expect(assembler.misshapen);
}

Test(assemble, stops_at_the_next_frame_and_notes_a_break) {
    begin((struct ccdtg_planned_frame){.width = 4, .height = 1, .stream_rows = 1});
    const struct ccdtg_beat beats[] = {{1, CCDTG_BEAT_FRAME_START | CCDTG_BEAT_AFTER_BREAK},
                                       {2, CCDTG_BEAT_AFTER_BREAK},
                                       {3, CCDTG_BEAT_FRAME_START}};
    cr_expect_eq(ccdtg_assembler_take(&assembler, beats, 1), 1);
    cr_expect_not(assembler.misshapen);
    cr_expect_eq(ccdtg_assembler_take(&assembler, beats + 1, 2), 1);
    cr_expect(assembler.misshapen && !ccdtg_assembler_full(&assembler));
}

Test(assemble, a_row_that_is_too_short_spoils_its_frame) {
    begin((struct ccdtg_planned_frame){.width = 2, .height = 1, .stream_rows = 1});
    cr_expect_eq(ccdtg_assembler_take(&assembler, &(struct ccdtg_beat){1, CCDTG_BEAT_ROW_END}, 1),
                 1);
    cr_expect(assembler.misshapen);
}
