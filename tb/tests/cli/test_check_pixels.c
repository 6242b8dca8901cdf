/* check --pixels on a capture stage that is added to a run's waveform. */
#include "fixtures/shell.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

TestSuite(check_pixels, .init = shell_open, .fini = shell_close);

#define CHECK "ccdtg check t.vcd --scenario s.ini --out o --pixels pixel,valid,pclk "

enum { WIDTH = 16, MOST_WORDS = 1 << 14 };

/* The run marks each word that our core keeps. The stage keeps those that lie so many words later,
 * and gives out `burst` samples at a time. */
static struct stage {
    int halves; /* words in a sample */
    int word_bits;
    int late_words;
    int burst;
    bool swapped;
    bool reversed; /* within a burst */
    int shift;
    unsigned flip;
    int dropped; /* the sample of each line that is, or -1 */
    int line;    /* samples in it */
} stage;

static struct {
    long long time;
    unsigned value;
    bool kept;
} words[MOST_WORDS];
static int word_count;

/* `launch` is the pin on whose edges a new word comes: on both, or on those to this level. */
static void simulate(const char *scenario, const char *launch, const char *levels) {
    shell_expect(0, "PASS",
                 "printf '[scene]\\npattern = random\\n[sensor]\\nwidth = %d\\nheight = 2\\n%s' "
                 ">s.ini; ccdtg sim s.ini --out sim --wave w.vcd",
                 WIDTH, scenario);
    FILE *const file = fopen(shell_path("w.vcd"), "r");
    char line[256], name[64], code[8], bus[8] = "", clock[8] = "", capture[8] = "";
    long long now = 0;
    word_count = 1;
    while (fgets(line, sizeof line, file) != NULL && word_count < MOST_WORDS) {
        line[strcspn(line, "\n")] = '\0';
        if (sscanf(line, "$var wire %*d %7s %63s", code, name) == 2) {
            char *const which = strcmp(name, "d") == 0         ? bus
                                : strcmp(name, launch) == 0    ? clock
                                : strcmp(name, "capture") == 0 ? capture
                                                               : name;
            memcpy(which, code, sizeof code);
        } else if (line[0] == '#') {
            now = strtoll(line + 1, NULL, 10);
        } else if (line[0] == 'b' && strcmp(strchr(line, ' ') + 1, bus) == 0 &&
                   strcspn(line, "xz") > strcspn(line, " ")) {
            words[word_count - 1].value = (unsigned)strtoul(line + 1, NULL, 2);
        } else if (line[0] != '\0' && strcmp(line + 1, clock) == 0 &&
                   strchr(levels, line[0]) != NULL) {
            words[word_count - 1].time = now;
            words[word_count].value = words[word_count - 1].value;
            words[word_count++].kept = false;
        } else if (line[0] == '1' && strcmp(line + 1, capture) == 0) {
            words[word_count - 1].kept = true;
        }
    }
    (void)fclose(file);
    cr_assert(word_count > 100 && word_count < MOST_WORDS, "%d words", word_count);
}

static void write_stage(void) {
    FILE *const file = fopen(shell_path("stage"), "w");
    unsigned burst[3];
    int kept = 0;
    int taken = 0;
    for (int i = 8; i + 8 < word_count; i++) {
        if (!words[i].kept || ++kept % stage.halves != 0) {
            continue;
        }
        const int last = i + stage.late_words;
        const unsigned first = stage.halves == 2 ? words[last - 1].value : 0;
        const unsigned code = stage.swapped ? words[last].value << stage.word_bits | first
                                            : first << stage.word_bits | words[last].value;
        burst[taken++ % stage.burst] = (code ^ stage.flip) << stage.shift;
        for (int n = 0; taken % stage.burst == 0 && n < stage.burst; n++) {
            const long long time = words[last].time + 3000 + 4000LL * n;
            const unsigned sample = burst[stage.reversed ? stage.burst - 1 - n : n];
            (void)fprintf(file, "%lld b", time);
            for (int bit = 16; bit-- > 0;) {
                (void)fputc('0' + (int)(sample >> bit & 1), file);
            }
            (void)fprintf(file, " @D\n%lld %d@V\n%lld 1@C\n%lld 0@C\n", time,
                          (taken - 1) % stage.line != stage.dropped, time + 1000, time + 2000);
        }
    }
    (void)fclose(file);
    shell_expect(0, "",
                 "{ sed '/enddefinitions/,$d' w.vcd; echo '$var wire 16 @D pixel [15:0] $end $var "
                 "wire 1 @V valid $end $var wire 1 @C pclk $end $enddefinitions $end #0 0@C'; { "
                 "sed '1,/enddefinitions/d' w.vcd | awk '/^#/ {t = substr($0, 2); next} {print t, "
                 "$0}'; cat stage; } | sort -sn -k1,1 | sed 's/^[0-9]*/#&/'; } >t.vcd");
}

static void expect(int status, const char *words_said, struct stage own) {
    stage = own;
    stage.burst = own.burst != 0 ? own.burst : 1;
    stage.dropped = own.dropped != 0 ? own.dropped : -1;
    stage.line = WIDTH;
    write_stage();
    shell_expect(status, words_said, CHECK);
}

#define AD9826 "[afe]\\npart = ad9826\\npixel_rate = 1 MHz\\n[board]\\ncoupling = 1 nF\\n"
#define BYTES(...) ((struct stage){.halves = 2, .word_bits = 8, __VA_ARGS__})

Test(check_pixels, names_a_wrong_latency_or_byte_order) {
    simulate("preset = linear\\n" AD9826, "adcclk", "01");
    expect(0, "32 captured samples are held against the codes on d.\nPASS", BYTES());
    expect(0, ", complemented.\nPASS", BYTES(.flip = 0xffff));
    expect(1, "VALID is 1 conversion late", BYTES(.late_words = 2));
    expect(1, "VALID is 3 conversions early", BYTES(.late_words = -6));
    expect(1,
           "byte_order, 32 times: the halves of the codes are put together wrongly (the two are "
           "swapped)",
           BYTES(.swapped = true));
    expect(1, "low half goes with the next", BYTES(.late_words = 1));
    expect(1, "low half goes with the next", BYTES(.late_words = 1, .swapped = true));
    expect(1, "error pixels.value", BYTES(.flip = 0x0100));
    expect(1, "1 of 16 are lost", BYTES(.dropped = 5));
}

Test(check_pixels, names_a_wrong_channel_order) {
    simulate("preset = trilinear\\nrow_spacing = 0\\n" AD9826, "adcclk", "01");
    expect(0, "\nPASS", BYTES());
    expect(0, "\nPASS", BYTES(.burst = 3));
    expect(1, "they do not follow the chip's order", BYTES(.burst = 3, .reversed = true));
    expect(1, "a line begins with the second", BYTES(.late_words = 2));
    expect(1, "a line begins with the third", BYTES(.late_words = -2, .burst = 3));
    expect(1, "1 error", BYTES(.late_words = 6));
}

Test(check_pixels, takes_a_code_of_one_word_justified_either_way) {
    simulate("preset = tcd1304\\n[afe]\\npart = adc\\nlatency = 2\\n", "clk", "1");
    expect(0, "\nPASS", (struct stage){.halves = 1});
    expect(0, "\nPASS", (struct stage){.halves = 1, .shift = 4});
    expect(1, "VALID is 2 conversions early", (struct stage){.halves = 1, .late_words = -2});
    shell_expect(1, "2 conversions early",
                 "ccdtg check t.vcd --part adc --sensor tcd1304 --set sensor.width=16 --set "
                 "afe.latency=2 --out o --pixels pixel,valid,pclk");
    shell_expect(0, "the capture's latency, which needs the sensor",
                 "ccdtg check t.vcd --part adc --out o --pixels pixel,valid,pclk");
}

Test(check_pixels, with_no_bus_in_the_trace_only_the_models_own_codes_can_be_judged) {
    simulate("preset = linear\\n" AD9826, "adcclk", "01");
    shell_expect(0, "", "sed -i 's/ d \\[/ wires [/' w.vcd");
    expect(0, "held against the model's codes.\nPASS", BYTES());
    expect(1, "error pixels.latency", BYTES(.late_words = 2));
    shell_expect(0, "left out: the captured samples, which are not the model's own codes",
                 CHECK "--set run.seed=2");
    shell_expect(1, "error pixels.latency", CHECK "--set run.seed=2 --map d=wires");
}

Test(check_pixels, a_flat_picture_cannot_show_the_latency) {
    simulate("preset = tcd1304\\n[afe]\\npart = adc\\n", "clk", "1");
    for (int i = 0; i < word_count; i++) {
        words[i].value = 5;
    }
    shell_expect(
        0, "",
        "c=$(awk '$5 == \"d\" {print $4}' w.vcd); sed -i \"s/^b[01xz]* $c$/b101 $c/\" w.vcd");
    expect(0, "several delays explain its samples", (struct stage){.halves = 1});
}

Test(check_pixels, every_family_passes_with_our_own_capture) {
    static const char *const parts[] = {"lm98503", "lm98513", "xrd9853", "adc"};
    for (size_t i = 0; i < CCDTG_COUNT(parts); i++) {
        shell_expect(0, "samples are held against the codes on d",
                     "ccdtg sim small.ini --set afe.part=%s --out sim --wave w.fst >said && ccdtg "
                     "check w.fst --scenario small.ini --set afe.part=%s --out o --strict --pixels "
                     "%s,high,capture",
                     parts[i], parts[i],
                     i == 1   ? "dout"
                     : i == 2 ? "db"
                              : "d");
    }
}

Test(check_pixels, a_capture_must_be_whole) {
    shell_expect(0, "", "ccdtg sim small.ini --set scene.pattern=random --out sim --wave w.vcd");
#define EDIT(pin, program)                                                                         \
    "awk '$5 == \"" pin "\" {c = $4} " program                                                     \
    " {print}' w.vcd >x.vcd && ccdtg check x.vcd --scenario small.ini --set scene.pattern=random " \
    "--out o --pixels d,high,capture"
    shell_expect(0, "takes only 6 of 8 lines",
                 EDIT("capture", "$0 == 1 c && ++n > 64 && n <= 128 {next}"));
    shell_expect(
        0, "bus is x or z",
        EDIT("d", "$5 == \"capture\" {k = $4} $0 == 1 k {n++} n > 200 && $2 == c {$1 = \"bx\"}"));
    shell_expect(1, "32 of 32 are repeated",
                 EDIT("capture", "/^#/ {t = substr($0, 2); if (due) print \"#\" due \"\\n0\" c "
                                 "\"\\n#\" due + 1 \"\\n1\" c; due = 0} $0 == 1 c {due = t + 1}"));
}

Test(check_pixels, colour_rows_may_lie_apart) {
    simulate("preset = trilinear\\nrow_spacing = 2\\n" AD9826, "adcclk", "01");
    expect(0, "\nPASS", BYTES());
}

/* The TCD1304 has 32 elements before its pixels, and 14 after them. */
Test(check_pixels, a_capture_of_whole_lines_must_begin_with_their_first_element) {
    simulate("preset = tcd1304\\n[afe]\\npart = adc\\n", "clk", "1");
    int first = 0;
    for (int i = 0; i < word_count; i++) {
        first = words[i].kept && !words[i - 1].kept ? i : first;
    }
    for (int i = 0; i < word_count; i++) {
        words[i].kept = i >= first - 32 && i < first + WIDTH + 14;
    }
    shell_expect(0, "", "sed -i 's/height = 2/height = 1/' s.ini");
    expect(0, "32 samples before a line's first pixel, and 14 after", (struct stage){.halves = 1});
    expect(1, "VALID is 2 conversions late", (struct stage){.halves = 1, .late_words = 2});
    words[first - 9].kept = false;
    expect(0, "skips a sample beside the lit pixels", (struct stage){.halves = 1});
}

Test(check_pixels, refuses_what_it_cannot_read) {
    shell_expect(0, "", "ccdtg sim small.ini --out sim --wave w.fst");
#define RUN "ccdtg check w.fst --scenario small.ini --out o --pixels "
    shell_expect(2, "give three signals", RUN "d,capture");
    shell_expect(2, "give three signals", RUN "d,high,capture,clk");
    shell_expect(2, "data: w.fst has no bus", RUN "data,high,capture");
    shell_expect(2, "d: w.fst has no one-bit signal", RUN "d,d,capture");
    shell_expect(0, "left out: the captured samples, since VALID is high at no rise",
                 RUN "d,low,capture");
    shell_expect(2, "name it with --part",
                 "ccdtg check w.fst --sensor area --pixels d,high,capture");
}
