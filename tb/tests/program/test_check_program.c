/* ccdtg check on programs: the two examples, and copies with one thing changed. */
#include "fixtures/shell.h"
#include "picture/file.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

enum { WIDTH = 24, HEIGHT = 16, PRESCAN = 4, SAMPLES = 32, BIAS = 1000, WHITE = 15000 };

static uint32_t scene_at(uint32_t x, uint32_t y) {
    return (37 * x + 101 * y + x * y) % 251;
}

static void set_up(void) {
    shell_open();
    FILE *const file = fopen(shell_path("scene.pgm"), "wb");
    cr_assert_not_null(file);
    (void)fprintf(file, "P5 %d %d 255\n", WIDTH, HEIGHT);
    for (uint32_t i = 0; i < WIDTH * HEIGHT; i++) {
        (void)fputc((int)scene_at(i % WIDTH, i / WIDTH), file);
    }
    (void)fclose(file);
    cr_assert_eq(shell("cp \"$ROOT\"/tb/examples/programs/demo.* .")->status, 0);
}

TestSuite(check_program, .init = set_up, .fini = shell_close);

struct trial {
    const char *edit; /* for sed */
    const char *options;
    int status;
    const char *words;
};

/* The copy's name does not tell its language. */
static void try_all(const char *language, const struct trial *trials, size_t count) {
    for (const struct trial *trial = trials; trial < trials + count; trial++) {
        shell_expect(trial->status, trial->words,
                     "sed '%s' demo.%s >p && ccdtg check p --sensor demo.sensor --out o %s",
                     trial->edit, language, trial->options);
    }
}

#define TRY_ALL(language, trials) try_all(language, trials, CCDTG_COUNT(trials))

static void expect_scene(const char *arguments, uint32_t binned_rows, double white_codes) {
    struct ccdtg_picture frame;
    struct ccdtg_error error;
    shell_expect(0, "\nPASS  demo: 0 errors, 0 advisories",
                 "ccdtg check %s --sensor demo.sensor --out o --set scene.image=scene.pgm",
                 arguments);
    cr_assert(ccdtg_picture_read(shell_path("o/frame_000.pgm"), &frame, &error), "%s", error.text);
    cr_assert(frame.width == SAMPLES && frame.height == HEIGHT / binned_rows, "%s", arguments);
    for (uint32_t y = 0; y < frame.height; y++) {
        for (uint32_t x = 0; x < SAMPLES; x++) {
            double expected = BIAS;
            for (uint32_t i = 0; i < binned_rows && x >= PRESCAN && x < PRESCAN + WIDTH; i++) {
                expected += white_codes * scene_at(x - PRESCAN, y * binned_rows + i) / 255.0;
            }
            cr_assert_float_eq(*ccdtg_picture_at(&frame, x, y), expected, 1.0,
                               "%s: %u for %.1f at %u, %u", arguments,
                               *ccdtg_picture_at(&frame, x, y), expected, x, y);
        }
    }
    ccdtg_picture_free(&frame);
}

Test(check_program, the_picture_is_the_scene) {
    expect_scene("demo.seq", 1, WHITE);
    expect_scene("demo.seq --entry Read", 1, WHITE);
    expect_scene("demo.seq --entry Read --param Bin=2 --param Lines=8", 2, WHITE);
    expect_scene("demo.acf --param Expose=1", 1, WHITE);
    expect_scene("demo.acf --param read=1", 1, WHITE);
    expect_scene("demo.acf --entry Readout", 1, WHITE);
}

Test(check_program, light_builds_up_through_a_skipped_exposure) {
    expect_scene("demo.seq --param Millis=60000 --set scene.white_exposure=120s", 1, WHITE / 2.0);
    expect_scene("demo.acf --param Expose=1 --param Millis=900000 --set scene.white_exposure=450s",
                 1, WHITE * 2.0);
}

Test(check_program, an_open_shutter_adds_to_what_the_array_holds) {
    (void)shell("sed '/this clears the array/d' demo.seq >p");
    expect_scene("p", 1, WHITE * 2.0);
}

static void expect_periods(const char *arguments, json_int_t row_ns, json_int_t pixel_ns) {
    shell_expect(0, "\nPASS", "ccdtg check %s --sensor demo.sensor --out o", arguments);
    json_t *const report = shell_json("o/report.json");
    cr_expect_eq(json_integer_value(json_object_get(report, "row_period_ps")), 1000 * row_ns);
    cr_expect_eq(json_integer_value(json_object_get(report, "pixel_period_ps")), 1000 * pixel_ns);
    json_decref(report);
}

/* Counted from the programs. An Archon line costs a tick, and a tick of 30 ns truncates. */
Test(check_program, times) {
    expect_periods("demo.seq", 60000 + 32 * 3000, 3000);
    expect_periods("demo.acf --param Read=1", 60020 + 32 * 3290, 3290);
    (void)shell("sed 's/^    Step: .*/&\\nclockperiod: 30 ns/' demo.seq >p");
    expect_periods("p", 6 * 9990 + 32 * 2880, 5 * 180 + 2 * 990);
}

Test(check_program, faults_in_a_sequencer_program) {
    static const struct trial trials[] = {
        {"46s/RG=1/RG=1, H3=1/", "--entry Read", 1, "error charge.mixed"},
        {"46s/RG=1/RG=1, H3=1/", "--entry Read", 1, "charge.mixed is first broken in NextRow (p:4"},
        {"52s/0,  1,  1/1,  0,  1/", "--entry Read", 1, "error charge.split"},
        /* The register goes back by a cell between two rows of a bin. */
        {"s/^    Convert:/Back:\\nclocks: H1, H2, H3\\nEdge=1,0,0\\nEdge=1,0,1\\nEdge=0,0,1\\n"
         "Edge=0,1,1\\nEdge=0,1,0\\nStep=1,1,0\\nconstants: V1=1, RG=1\\n&/; "
         "s/CALL NextRow.*/CALL NextRow\\nCALL Back\\n&/",
         "--entry Read --param Lines=8", 1, "error charge.mixed"},
        {"38s/V1, V2, V3/V1, V3, V2/", "", 1, "error sensor.no_readout"},
        {"41s/0,  1,  0/0,  0,  0/", "--entry Read", 1, "error charge."},
        {"", "--entry Read --param Samples=20", 1,
         "the register still held some of the line before"},
        {"s/RD, RU, TRG/RU, RD, TRG/", "", 1, "a packet is on the output, in sample 0 of row 0"},
        {"s/RD, RU, TRG/RU, RD, TRG/", "", 1, "error program.signal_window"},
        {"58s/V1=1/V1=1, RG=0/", "", 1, "error program.reset_window"},
        {"58s/V1=1/V1=1, RST=0/", "", 1, "the integrator was not cleared"},
        {"58s/V1=1/V1=1, RD=0/", "", 1, "the integrator holds no such window"},
        {"/RST:/d; s/RST, RD/V2, RD/; 51s/1,   0/0,   0/; 57s/.*/&\\nEdge = 1,1,0,0,0,0,1,0/", "",
         1, "also holds a window of another pixel"},
        {"46s/RG=1/RG=1, SHU=1/", "", 1, "error sensor.smear"},
        {"", "--param Step=5us", 0, "\nPASS"},
        {"", "--param Step=4990ns", 1, "error sensor.v_overlap"},
        {"", "--set sensor.delay=0ns --set sensor.settle=200ns", 0, "\nPASS"},
        {"", "--set sensor.delay=0ns --set sensor.settle=201ns", 1,
         "before the output has settled"},
        {"", "--map v2=!V2", 1, "\nFAIL"},
    };
    TRY_ALL("seq", trials);
}

/* The packet arrives 110 ticks after the pulse, and the next reset begins after 250. */
Test(check_program, faults_in_an_archon_program) {
    static const struct trial trials[] = {
        {"", "--entry Readout --param SHP2=110 --param SHD1=112 --param SHD2=250", 0, "\nPASS"},
        {"", "--entry Readout --param SHP2=111", 1, "error program.reset_window"},
        {"", "--entry Readout --param SHD1=110", 1, "error program.signal_window"},
        {"", "--entry Readout --param SHD2=251", 1, "the output is being reset"},
        {"", "--entry Readout --param SHD2=900", 1, "the next pixel begins before it ends"},
        {"s/V3On; Same/V2On; Same/", "--entry Readout", 1, "and the rows were lost"},
        {"s/Idle; Same/Light; Same/", "--entry Readout", 1, "error sensor.smear"},
        {"s/^MOD3_TYPE.*/&\\nMOD5_TYPE=2\\nSTATE5\\/MOD5=\"1,0\"/", "--entry Readout", 1,
         "the clamp is on"},
        /* Halfway from -7 V to 6 V is -0.5 V. */
        {"", "--entry Readout --param Deep=-7 --param Off=-0.6", 0, "\nPASS"},
        {"", "--entry Readout --param Deep=-7 --param Off=-0.4", 1, "\nFAIL"},
    };
    TRY_ALL("acf", trials);
}

Test(check_program, an_assumed_limit_only_advises) {
    static const struct trial trials[] = {
        {"", "--param Edge=10ns --set sensor.settle=2ns", 0, "\nPASS"},
        {"", "--param Edge=10ns --param Window=10ns --set sensor.max_rate=10MHz", 1,
         "error sensor.rate"},
        {"45s/Step/1 us/", "", 1, "error sensor.v_hold"},
    };
    TRY_ALL("seq", trials);
    (void)shell("sed -i '/v_hold/d; /v_overlap/d' demo.sensor");
    static const struct trial assumed[] = {
        {"41s/Step/10 ns/", "--entry Read", 1, "error sensor.v_overlap"},
        {"45s/Step/500 ns/", "", 0, "sensor.v_hold is assumed"},
        {"45s/Step/500 ns/", "--set sensor.v_hold=1us", 1, "error sensor.v_hold"},
    };
    TRY_ALL("seq", assumed);
}

Test(check_program, what_was_not_shown_is_no_pass) {
    static const struct trial seq[] = {
        {"", "--strict --entry Wait", 1,
         "left out: Wait takes no frame; --entry also takes Expose, Read"},
        {"", "--strict --param Millis=0", 1, "left out: no sample holds charge"},
        {"/CALL Close/d", "--strict", 1, "left out: a frame begins and does not end"},
        {"s/CALL Close/CALL Convert\\n&/", "--strict", 1, "left out: the frame's rows differ"},
        {"s/H3/S3/g", "--strict", 1, "gives a clock for h3"},
        {"s/H3/S3/g", "--strict --map H3=s3", 0, "\nPASS"},
        {"s/JSR  Milli .*/&\\nJSR Frame/", "", 0, "2 frames were judged"},
        {"s/CALL @Waiting.*/CALL Lit repeat(16777215)/", "--strict --param Millis=65535", 1,
         "left out: the run was stopped"},
    };
    static const struct trial acf[] = {
        {"", "--strict", 1, "run until it repeated itself"},
        {"", "--strict", 1, "--param NAME=1 can start Expose, Read"},
        {"", "--strict --param Read=1 --param Lines=15", 1, "gets 480 of the 32 x 16 samples"},
        {"", "--strict --param Read=1 --param Lines=15 --param LINECOUNT=15", 0,
         "360 samples hold"},
        {"", "--strict --param Read=1 --param PIXELCOUNT=33", 1, "gets 512 of the 33 x 16"},
        {"", "--strict --param Read=1 --param PIXELCOUNT=30", 0, "30 x 16 samples"},
        {"s/V1On; Same/Same; Same/", "--param Read=1", 1,
         "v3 fell while v1 and v2 were low, and the frame is empty from row 1"},
        {"", "--strict --param Read=1 --param Lines=20 --param LINECOUNT=20", 0, "\nPASS"},
        {"s/^.CONFIG./& ; mine/", "--strict --param Read=1", 0, "\nPASS"},
        {"s/Same; Read--/Same; Read++/", "--strict --param Read=1", 0, "\nPASS"},
    };
    TRY_ALL("seq", seq);
    TRY_ALL("acf", acf);
    shell_expect(1, "no charge is followed without --sensor",
                 "ccdtg check demo.seq --out o --strict");
}

Test(check_program, the_page_draws_the_fault) {
    static const struct trial trials[] = {
        {"46s/RG=1/RG=1, H3=1/", "--html --junit o/j.xml", 1, "\nFAIL"}};
    TRY_ALL("seq", trials);
    shell_expect(0, ">h3<", "grep -o '>h3<' o/report.html");
    shell_expect(0, "TRG SOI", "grep -o 'TRG SOI' o/report.html");
    shell_expect(0, "32 x 16", "grep -o 'Frame 0, 32 x 16' o/report.html");
    shell_expect(0, "charge.mixed", "grep -B1 '<failure' o/j.xml");
}

Test(check_program, sequencer_language) {
    static const struct trial trials[] = {
        {"s/JSR  Line repeat(@Lines)/SET n 0\\nWHILE n < 5 DO\\nIF n != 2 THEN\\nJSR 0 repeat(2 * "
         "(n + 1))\\nFI\\nSET n n + 1\\nDONE/",
         "", 0, "32 x 24 samples"},
        {"s/^.pointers./&\\nMAIN Start Wait/", "", 0, "from Wait"},
        {"$a[triggers]\\n1: Read", "--entry 1", 0, "from Read"},
        {"s/^.pointers./&\\nPTR_SUBR Job Line/; s/JSR  Line /JSR @Job /", "", 0, "\nPASS"},
        {"s/JSR  Milli .*/CALL Lit repeat(infinity)/", "", 0, "exposure   1000.000 ms"},
        {"1s/.*/[includes]\\nmore/; /Samples:/d", "", 0, "30 x 16 samples"},
        {"1s/.*/[includes]\\nmore/", "", 0, "32 x 16 samples"},
        {"s/$/\\r/", "", 0, "\nPASS"},
        {"", "--param Step=655350ns", 0, "\nPASS"},
    };
    (void)shell("printf '[constants]\\nSamples: 30\\n' >more");
    TRY_ALL("seq", trials);
}

/* The rows count 8, and 4 more if it holds for less, 2 for equal and 1 for greater. */
Test(check_program, expressions) {
    static const char *const comparisons[][2] = {{"==", "x 10 "}, {"!=", "x 13 "}, {"<=", "x 14 "},
                                                 {">=", "x 11 "}, {"<", "x 12 "},  {">", "x 9 "}};
    for (size_t i = 0; i < CCDTG_COUNT(comparisons); i++) {
        const char *const sign = comparisons[i][0];
        shell_expect(0, comparisons[i][1],
                     "ccdtg check demo.seq --sensor demo.sensor --out o --entry Read --param "
                     "'Lines=8 + 4 * (1 %s 2) + 2 * (2 %s 2) + (3 %s 2)' | grep samples",
                     sign, sign, sign);
    }
    expect_periods("demo.seq --param 'Step=4 * 5 us'", 120000 + 32 * 3000, 3000);
    expect_periods("demo.seq --param 'Step=5 us * 4 - 1000 ns'", 114000 + 32 * 3000, 3000);
}

/* Expose is 0. V1Off would drop every row. */
Test(check_program, a_count_stays_at_zero_and_a_state_held_for_it_drives_no_pin) {
    (void)shell("sed 's/Read--/Expose--/; s/Idle; Same(Step)/Idle; V1Off(Expose)/' demo.acf >p");
    expect_scene("p --param Read=1", 1, WHITE);
}

/* Overscan from rows that are clocked backwards harms only those at the far end. */
Test(check_program, rows_that_leave_by_the_far_end_are_no_fault) {
    static const struct trial seq[] = {
        {"s/^    Convert:/Back:\\nclocks: V1, V2, V3\\nStep=1,0,1\\nStep=0,0,1\\nStep=0,1,1\\n"
         "Step=0,1,0\\nStep=1,1,0\\nStep=1,0,0\\nconstants: H1=1, H2=1, RG=1\\n&/; "
         "s/^    Milli:/Over:\\nCALL Back\\nCALL Convert repeat(Samples)\\nRTS\\n&/; "
         "s/CALL Close/JSR Over repeat(12)\\n&/",
         "--entry Read --param Lines=3", 0, "left out: the frame ends in empty rows"}};
    TRY_ALL("seq", seq);
}

Test(check_program, bad_sequencer_programs) {
    static const struct trial trials[] = {
        {"s/CALL NextRow/CALL NextRov/", "", 2,
         "p:85: no function is named \"NextRov\"; did you mean NextRow?"},
        {"s/repeat(Samples)/repeat(Nothing)/", "", 2, "p:86: no constant is named \"Nothing\""},
        {"s/Height:  16/Step: 1 us/", "", 2, "p:6: the constant Step is already defined on line 3"},
        {"s/Close:/Open:/", "", 2, "the function Open is already defined"},
        {"s/Height:  16/Height: Height + 1/", "", 2, "p:6: \"Height + 1\" depends on itself"},
        {"s/^.constants./[constant]/", "", 2,
         "p:2: a program cannot begin with [constant]; did you mean [constants]"},
        {"1s/.*/[includes]\\nnone/", "", 2, "p:2: cannot find the include none"},
        {"1s/.*/[includes]\\nback/", "", 2, "back:2: a loop of includes leads back to p"},
        {"s/CALL NextRow.*/JSR Frame/", "", 2, "is in a loop of calls"},
        {"s/CALL Close/JSR Frame/", "", 2, "p:96: this call of Frame is in a loop of calls"},
        {"", "--param Step=655360ns", 2, "p:40: the slice lasts 65536 ticks"},
        {"", "--param Edge=9ns", 2, "p:51: the slice lasts 0 ticks"},
        {"51{p;p;p;p;p;p;p;p;p;p}", "", 2, "p:67: the controller has only 16 slices"},
        {"51s/,  0$//", "", 2, "p:51: the slice needs a level for each of the 8"},
        {"51s/0$/2/", "", 2, "p:51: a level is 2"},
        {"s/^.subroutines./a:\\nb:\\nc:\\nd:\\ne:\\nf:\\ng:\\nh:\\ni:\\nj:\\nk:\\n&/", "", 2,
         "only 16 functions"},
        {"", "--param Millis=65536", 2,
         "--param: Millis is 65536; the controller takes 0 to 65535"},
        {"", "--param Samples=16777216", 2, "p:86: the count is 16777216"},
        {"", "--param Height=9999999999*9999999999", 2, "is over 10^15"},
        {"s/SHU: 16/SHU: 32/", "", 2, "p:23: the clock's line is 32"},
        {"s/repeat(@Lines)/repeat(infinity)/", "", 2, "only CALL can repeat for ever"},
        {"s/repeat(@Lines)/repeat(@Bin)/", "", 2, "Bin is a REP_FUNC; this needs a REP_SUBR"},
        {"s/CALL Open/WHILE 1 DO\\nDONE/", "", 2, "over 1000 passes"},
        {"s/CALL Open/WHILE 1 DO\\n&\\n&\\nDONE/", "", 2, "only 1024 instructions"},
        {"s/CALL Open/IF 1 THEN/", "", 2, "end it with FI"},
        {"/RTS/d", "", 2, "p:84: Line runs past its end"},
        {"/^.mains./,$d", "", 2, "there is nothing to run"},
        {"", "--entry Reed", 2, "did you mean Read?"},
        {"", "--param Line=3", 2, "did you mean Lines?"},
        {"", "--param Lines", 2, "give NAME=VALUE"},
        {"", "--map v4=V1", 2, "with a pin of --sensor"},
        {"", "--map v1=V4", 2, "no such clock"},
        {"", "--part ad9826", 2, "--part is for traces"},
        {"1s/.*/time,a/", "--entry Read", 2, "--entry and --param are for programs"},
    };
    (void)shell("printf '[includes]\\np\\n' >back");
    TRY_ALL("seq", trials);
    cr_expect_neq(shell("ls o/*")->status, 0);
    shell_expect(2, "needs a full-frame", "ccdtg check demo.seq --sensor tcd1304 --out o");
}

Test(check_program, bad_archon_programs) {
    static const struct trial trials[] = {
        {"s/CALL Pixel/CALL Pixle/", "", 2,
         "p:49: no label is named \"Pixle\"; did you mean Pixel?"},
        {"s/=Sample$/=Simple/; s/NAME=Simple/NAME=Sample/", "", 2, "no state is named \"Simple\""},
        {"s/Row(Lines)/Row(Rows)/", "", 2, "no parameter is named \"Rows\""},
        {"s/Milli:/Row:/", "", 2, "the label Row is also defined on line"},
        {"s/NAME=H2On/NAME=h1on/", "", 2, "the state h1on is also defined on line"},
        {"s/^SHP1.*/&\\n&/", "", 2, "p:6: SHP1 is already given on line 5"},
        {"s/^.CONFIG./[CONFG]/", "", 2, "cannot begin with [CONFG]; did you mean [CONFIG]"},
        {"/^SHD2/d", "", 2, "the key SHD2 is missing"},
        {"/^LINE3=/d", "", 2, "the key LINE3 is missing"},
        {"/SYSTEM/,$d", "", 2, "give MOD3_TYPE"},
        {"/^STATE7.MOD3/s/MOD3/MOD4/", "", 2, "p:79: this module's type is not known"},
        {"/^STATE7.MOD3/s/On/Up/", "", 2, "\"Up\" is no number"},
        {"/^STATE7.MOD3/s/,,1,1\"/\"/", "", 2, "channel 8 needs volts,fast,keep"},
        {"s/\"8,7\"/8/", "", 2, "give CONTROL as levels,keep"},
        {"", "--param SHD2=130", 2, "from 131 to"},
        {"", "--param Lines=-1", 2, "--param: -1 is out of range"},
        {"s/CALL Pixel/CALL Row/", "--param Read=1", 2, "p:49: calls nest over 32 deep"},
    };
    TRY_ALL("acf", trials);
}

static void expect_warning(const char *edit, const char *arguments, const char *words) {
    const struct shell_result *const result =
        shell("sed '%s' %s >p && ccdtg check p --sensor demo.sensor --out o", edit, arguments);
    cr_expect(result->status == 0 && strstr(result->err, words) != NULL, "%s: %s", words,
              result->err);
}

Test(check_program, what_a_controller_accepts_is_a_warning) {
    expect_warning("/END/d", "demo.seq", "Expose has no END");
    expect_warning("s/^.subroutines./None:\\n&/; s/CALL Open/&\\nCALL None/", "demo.seq",
                   "None has no slices");
    expect_warning("s/^.subroutines./Slow:\\n1 ms =\\n&/", "demo.seq",
                   "p:84: the slice is over the controller's 65535 ticks, but nothing calls Slow");
    expect_warning("46s/RG=1/RG=0, RG=1/", "demo.seq", "p:46: RG is named twice");
    expect_warning("61s/H3/H3, H3/; 63,68s/$/, 0/; 64,66s/0$/1/", "demo.seq",
                   "p:61: H3 is named twice");
    expect_warning("s/SHU: 16/&\\nLED: 16/", "demo.seq", "LED is on the same line as SHU");
    expect_warning("s/!Read GOTO Poll/!Read GOTO Milli/", "demo.acf",
                   "p:41: this RETURN can be reached with no CALL");
    expect_warning("s/99998/1048576/", "demo.acf", "needs over 20 bits");
    expect_warning("s/^CONSTANTS.*/&\\nCONSTANT3=A=1/", "demo.acf", "CONSTANT3 is not read");
}
