#include "fixtures/scratch.h"
#include "wave/events.h"

#include <stdio.h>
#include <unistd.h>
#include <zlib.h>

TestSuite(trace_reader, .init = scratch_create, .fini = scratch_remove);

/* Five lines. */
#define HEADER(timescale)                                                                          \
    "$timescale " timescale " $end\n$var wire 1 ! a $end\n$var wire 4 !! b [3:0] $end\n"           \
    "$var real 64 % v $end\n$enddefinitions $end\n"

/* Every change as "TIME:VALUE", with four bits to a value; or the error. */
static const char *read_file(const char *path) {
    static struct ccdtg_error text;
    struct ccdtg_error error;
    struct ccdtg_trace *const trace =
        ccdtg_trace_open_with(path, (struct ccdtg_trace_options){0}, &text);
    if (trace == NULL) {
        return text.text;
    }
    text.text[0] = '\0';
    for (size_t i = 0; i < ccdtg_trace_facts(trace)->signal_count; i++) {
        ccdtg_trace_watch(trace, ccdtg_trace_facts(trace)->signals[i].net);
    }
    for (struct ccdtg_trace_event event = {0}; event.kind != CCDTG_TRACE_END;) {
        if (!ccdtg_trace_next(trace, &event, &error)) {
            text = error;
            break;
        }
        if (event.kind == CCDTG_TRACE_BITS) {
            ccdtg_error_append(&text, "%lld:%c%c%c%c ", (long long)event.time_ps,
                               ccdtg_trace_bit(&event, 3), ccdtg_trace_bit(&event, 2),
                               ccdtg_trace_bit(&event, 1), ccdtg_trace_bit(&event, 0));
        } else if (event.kind == CCDTG_TRACE_REAL) {
            ccdtg_error_append(&text, "%lld:%g ", (long long)event.time_ps, event.real);
        }
    }
    ccdtg_trace_close(trace);
    return text.text;
}

static const char *read_text(const char *text) {
    return read_file(scratch_text("t.vcd", text));
}

Test(trace_reader, any_timescale_comes_out_in_picoseconds) {
    cr_expect_str_eq(read_text(HEADER("1fs") "#1499 1!\n#1500 0!\n"), "1:0001 2:0000 ");
    cr_expect_str_eq(read_text(HEADER("100 ps") "#3 1!\n"), "300:0001 ");
    cr_expect_str_eq(read_text(HEADER("\r\n\t10NS\r\n") "#3.25 1!\r\n"), "32500:0001 ");
    cr_expect_str_eq(read_text(HEADER("1 s") "#60 1!\n"), "60000000000000:0001 ");
    cr_expect_str_eq(read_text("\xEF\xBB\xBF" HEADER("2.5 us") "#2 1!\n"), "5000000:0001 ");
}

/* An edge may lie a whole sample before its time, so the period is never rounded down. */
Test(trace_reader, sigroks_comment_gives_the_sample_period) {
    (void)events_of(scratch_text("t.vcd",
                                 "$version libsigrok 0.5.2 $end\n$comment Acquisition with "
                                 "1/8 channels at 12 MHz $end\n" HEADER("1 ns") "#0 1!\n"));
    cr_expect_eq(events_facts.sample_period_ps, 83334);
}

Test(trace_reader, short_vectors_extend_as_the_standard_says) {
    cr_expect_str_eq(read_text(HEADER("1ps") "b10 !!\nbx1 !!\nBZ !!\nbHLU- !!\nr-1.5e-1 %\n"),
                     "0:0010 0:xxx1 0:zzzz 0:10xx 0:-0.15 ");
}

Test(trace_reader, damage_is_refused_with_its_line) {
    static const char *const cases[][2] = {
        {"", "t.vcd: the file is empty"},
        {"$date $end\nclk\n", "t.vcd:2: 'clk' stands where"},
        {"$timescale 1ns $end\n$var wire 1 !", "t.vcd:2: the trace is cut short within $var"},
        {"$timescale 1ns $end\n$var wire 1 ! a\n$var wire 1 # b $end\n",
         "t.vcd:3: $var lacks its $end"},
        {"$timescale 1ns $end\n$var wire one ! a $end\n", "t.vcd:2: 'one' is no width"},
        {"$timescale 1ns $end\n$var wire 1 ! $end\n", "t.vcd:2: expected $var TYPE"},
        {"$var wire 1 ! a $end\n$enddefinitions $end\n", "t.vcd:2: no $timescale"},
        {"\n$comment never closed\n",
         "t.vcd:2: the trace is cut short within the section that line 2"},
        {HEADER("1 parsec"), "t.vcd:1: '1 parsec' is no timescale"},
        {HEADER("1ns") "#0\n", "t.vcd:6: the trace ends before its first value"},
        {HEADER("1ns") "$dumpvars\n1!\n", "t.vcd:7: the trace is cut short within $dumpvars"},
        {HEADER("1ns") "#100\n1!\n#10", "t.vcd:8: time goes back to #10; the trace is cut short"},
        {HEADER("1ns") "#1\n1!\n#", "t.vcd:8: '#' is no time"},
        {HEADER("1ns") "#99999999999999999999999\n", "t.vcd:6: '#9999"},
        {HEADER("1ns") "#1\nb10", "t.vcd:7: the trace is cut short within a value change"},
        {HEADER("1ns") "#1\nb10 !", "t.vcd:7: the trace is cut short within a value change"},
        {HEADER("1ns") "#1\nb10\n!!\n", "t.vcd:7: 'b10' is no value with a signal's code"},
        {HEADER("1ns") "#1\n1?\n", "t.vcd:7: no $var declares the code '?'"},
        {HEADER("1ns") "#1\nb10101 !!\n", "t.vcd:7: '10101' is no value for a signal of 4 bits"},
        {HEADER("1ns") "#1\nb12 !!\n", "t.vcd:7: '12' is no value"},
        {HEADER("1ns") "#1\nr1.5V %\n", "t.vcd:7: '1.5V' is no real number"},
        {HEADER("1ns") "#1\n\033[2J\n", "t.vcd:7: '?[2J' is no time, value or command"},
        {HEADER("1ns") "$dumpports\n", "not an extended one"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        EXPECT_HOLDS(read_text(cases[i][0]), cases[i][1]);
    }
    EXPECT_HOLDS(read_file(scratch_write("t.vcd", "$date\n\0", 7)), "t.vcd:2: binary data");
    EXPECT_HOLDS(read_file(scratch_path("absent.vcd")), "absent.vcd: cannot read it");
    EXPECT_HOLDS(read_file(scratch_path(".")), "Is a directory");
}

Test(trace_reader, a_whole_last_line_needs_no_line_end) {
    cr_expect_str_eq(read_text(HEADER("1ps") "#1\nb1 !!"), "1:0001 ");
}

Test(trace_reader, words_may_straddle_the_buffer) {
    static char text[70000];
    for (int padding = 65400; padding < 65430; padding++) {
        (void)snprintf(text, sizeof text, "%s%*s#123456 b1010 !!\n", HEADER("1ps"), padding, "");
        cr_expect_str_eq(read_text(text), "123456:1010 ");
    }
}

Test(trace_reader, gzip_is_read_and_its_damage_noticed) {
    const char *const path = scratch_path("t.vcd.gz");
    gzFile file = gzopen(path, "wb");
    (void)gzputs(file, HEADER("1ps") "#7 1!\n");
    (void)gzclose(file);
    cr_expect_str_eq(read_file(path), "7:0001 ");
    size_t size = 0;
    (void)scratch_read(path, &size);
    cr_assert_eq(truncate(path, (off_t)size - 5), 0);
    EXPECT_HOLDS(read_file(path), "damaged or cut short");
}
