#include "regress/baseline.h"

#include <criterion/criterion.h>

#define HEAD "format: 1\npart: lm98503\npixel period: 55.556 ns\n"

static void expect_words(const char *old, const char *new, const char *expected) {
    char words[256];
    struct ccdtg_error error;
    cr_assert(ccdtg_baseline_compare(old, "b.timing", new, words, sizeof words, &error));
    cr_expect_str_eq(words, expected);
}

Test(baseline_compare, a_moved_edge_reads_as_a_sentence) {
    expect_words(HEAD "[pixel]\nshd: rises 1.00; falls 48.61\n[margin]\nlm98503.t_shd: 6.83 ns\n",
                 HEAD "[pixel]\nshd: rises 1.00; falls 52.08\n[margin]\nlm98503.t_shd: 3.31 ns\n",
                 "shd falls 3.5 ns later; t_shd margin 6.8 -> 3.3 ns");
}

Test(baseline_compare, a_move_over_the_end_of_the_period_is_a_short_one) {
    expect_words(HEAD "[pixel]\nrg: rises 0.00\n[line]\nrg: rises 5\n",
                 HEAD "[pixel]\nrg: rises 52.08\n[line]\nrg: rises 4\n", "rg rises 3.5 ns earlier");
    expect_words(HEAD "[pixel]\nsclk: falls 24.31 every 27.78\n",
                 HEAD "[pixel]\nsclk: falls 0.00 every 27.78\n", "sclk falls 3.5 ns later");
    expect_words(HEAD "[pixel]\nsdi: falls 10.42 52.08\n", HEAD "[pixel]\nsdi: falls 0.00 13.89\n",
                 "sdi falls 3.5 ns later");
}

Test(baseline_compare, lines_frames_and_levels_name_their_pins) {
    expect_words(HEAD "[line]\nbol: rises 755\n", HEAD "[line]\nbol: rises 756\n",
                 "bol rises in the line at pixel 755 -> 756");
    expect_words(HEAD "[frame]\nsg: edges 2\n", HEAD "[frame]\nsg: edges 4\n",
                 "sg has other edges in the frame: 2 -> 4");
    expect_words(HEAD "[start]\nv1: edges 2\nv2: edges 2\n", HEAD "[start]\nv1: edges 4\n",
                 "v1, v2 have other edges before the first sample");
    expect_words(HEAD "[start]\noe: begins low\n", HEAD "[start]\noe: begins high\n",
                 "oe begins low -> high");
}

Test(baseline_compare, serial_words_count_with_their_order) {
    const char *const old = HEAD "[serial]\nwrite a: 0x01\nwrite b: 0x02\nwrite a: 0x03\n";
    expect_words(old, HEAD "[serial]\nwrite a: 0x01\nwrite b: 0x02\n",
                 "serial write a 0x03 -> none");
    expect_words(old, HEAD "[serial]\nwrite b: 0x02\nwrite a: 0x01\nwrite a: 0x03\n",
                 "the serial words come in another order");
}

Test(baseline_compare, comments_line_ends_and_rounding_are_no_difference) {
    expect_words("# ours\r\n" HEAD "\r\n[margin]  # ns\r\na.b: 55.56 ns\r\n",
                 HEAD "[margin]\na.b: 55.55 ns\n", "");
    expect_words(HEAD "[margin]\na.b: 55.57 ns\n", HEAD "[margin]\na.b: 55.55 ns\n",
                 "a.b margin 55.57 -> 55.55 ns");
}

Test(baseline_compare, a_damaged_baseline_differs_and_a_later_format_is_refused) {
    expect_words(
        HEAD "<<<<<<< ours\n", HEAD,
        "b.timing:4: expected NAME: VALUE; restore the file, or write it anew with --update");
    expect_words("", HEAD,
                 "b.timing:1: a baseline begins with its format; restore the file, or write it "
                 "anew with --update");
    char words[256];
    struct ccdtg_error error;
    cr_expect(
        !ccdtg_baseline_compare("format: 2\n", "b.timing", HEAD, words, sizeof words, &error));
}
