/* National LM9810 and LM9820. docs/lm98x0.md has the tables.
 *
 * Sampling  SampCLK's fall holds the reference (without CDS: VREF+ or VREF-, by polarity) and its
 *           rise holds the signal. All inputs clamp while NewLine is high and SampCLK is low.
 * Colour    The first MCLK rise after NewLine's fall picks the input and the line's pattern of gain
 *           and offset sets. A write to register 0 makes the next line the first. The reserved
 *           mode acts as monochrome blue.
 * Transfer  lm98x0_transfer.c. hooks.code's channel and dac_v count red, green, blue.
 * Output    Once MCLK has seen the SampCLK fall eight after a pixel's own, the code's high six bits
 *           are launched, and two MCLK later the rest. The bus is driven while NewLine is low, and
 *           is invalid for the datasheet's whole window at every corner.
 * Serial    lm98x0_serial.c. Unless the part is ideal, its registers power up with seeded junk.
 * Power     In power-down nothing is sampled or clamped, and codes are 0. For 50 us after it the
 *           references are still rising, and codes read high.
 *
 * Not modelled: the test bits (they are stored), supply currents, logic thresholds, the reference
 * pins, input capacitance, the leakage of unselected inputs without CDS, saturation ahead of the
 * ADC, the offset DAC's uneven steps, and the crosstalk that quiet_edges warns of. */
#include "model/afe/lm98x0_chip.h"

#include <math.h>
#include <string.h>

enum action { LAUNCH = 1, ADC_EDGE = 2, NEXT_LINE = 4 };
enum { TWO_MCLK = 4 }; /* in half clocks */
enum { CONVERSION_MCLKS = 4 };
enum { R, G, B };

/* Each mode's input, and its gain and offset sets on the first and on the second line. */
static const struct colour_mode {
    uint8_t input;
    uint8_t count;
    uint8_t lines[2][4];
} modes[8] = {
    [1] = {B, 3, {{R, G, B}, {R, G, B}}},
    [2] = {B, 1, {{B}, {B}}},
    [3] = {R, 1, {{R}, {R}}},
    [4] = {G, 1, {{G}, {G}}},
    [5] = {B, 1, {{B}, {B}}},
    [6] = {B, 2, {{G, R}, {B, G}}},
    [7] = {B, 4, {{R, G, B, G}, {B, G, R, G}}},
};
enum { LINE_RATE = 0, MONOCHROME_RED = 3, LINES_IN_CYCLE = 6, PIXELS_IN_CYCLE = 12 };

static bool is_high(const struct lm98x0 *chip, enum lm98x0_pin pin) {
    return (chip->afe.pins & CCDTG_BIT(pin)) != 0;
}

static bool mode_has(const struct lm98x0 *chip, enum lm98x0_field field) {
    return (chip->afe.registers[LM98X0_MODE] & field) != 0;
}

static void choose_line(struct lm98x0 *chip) {
    const unsigned code = chip->afe.registers[LM98X0_MODE] & 7U;
    const struct colour_mode *const mode =
        &modes[code == LINE_RATE ? MONOCHROME_RED + chip->next_line % LM98X0_COLOURS : code];
    const unsigned delay = (unsigned)chip->afe.config.assume[LM98X0_CONTROL_DELAY];
    chip->input = mode->input;
    chip->colours = mode->lines[chip->next_line % 2];
    chip->colour_count = mode->count;
    chip->colour_phase = (PIXELS_IN_CYCLE - delay % PIXELS_IN_CYCLE) % mode->count;
}

static CCDTG_APART void publish_load(struct lm98x0 *chip, ccdtg_ps now_ps) {
    const struct ccdtg_afe_hooks *const hooks = &chip->afe.hooks;
    for (unsigned input = 0; input < LM98X0_COLOURS && hooks->load != NULL; input++) {
        hooks->load(hooks->context, input, &chip->load, now_ps);
    }
}

static bool should_clamp(const struct lm98x0 *chip) {
    return chip->powered && is_high(chip, LM98X0_NEWLINE) && !is_high(chip, LM98X0_SAMPCLK);
}

static void follow_clamp(struct lm98x0 *chip, ccdtg_ps now_ps) {
    const bool clamps = should_clamp(chip);
    if (clamps != (chip->load.kind == CCDTG_LOAD_CLAMPED)) {
        chip->load.kind = clamps ? CCDTG_LOAD_CLAMPED : CCDTG_LOAD_OPEN;
        publish_load(chip, now_ps);
        ccdtg_needs_happened(&chip->afe.needs, LM98X0_CLAMPED);
    }
}

static void set_load(struct lm98x0 *chip, ccdtg_ps now_ps) {
    const bool real = !chip->afe.config.ideal;
    const bool cds = !mode_has(chip, LM98X0_NO_CDS);
    chip->load = (struct ccdtg_input_load){
        .kind = should_clamp(chip) ? CCDTG_LOAD_CLAMPED : CCDTG_LOAD_OPEN,
        .volts = mode_has(chip, LM98X0_POSITIVE) ? LM98X0_VREF_LOW_V : LM98X0_VREF_HIGH_V,
        .ohm = LM98X0_CLAMP_OHM,
        .leakage_a = real && cds ? LM98X0_CDS_LEAKAGE_A : 0.0,
        .sampling_f = real && !cds ? LM98X0_SAMPLING_F : 0.0,
        .droop_limit_v = LM98X0_DROOP_LIMIT_V,
    };
    publish_load(chip, now_ps);
}

static CCDTG_APART void register_written(struct lm98x0 *chip, ccdtg_ps now_ps, int address) {
    const bool powered = (chip->afe.registers[LM98X0_TEST] & LM98X0_POWER_DOWN) == 0;
    if (powered && !chip->powered) {
        chip->woken_ps = now_ps;
        chip->settled_ps = now_ps + chip->afe.tallies[LM98X0_WAKE_UP].rule->min;
    }
    chip->powered = powered;
    ccdtg_needs_set_state(&chip->afe.needs, now_ps, LM98X0_POWERED_DOWN, !powered);
    if (address == LM98X0_MODE) {
        chip->next_line = 0;
        choose_line(chip);
        set_load(chip, now_ps);
    }
    ccdtg_lm98x0_set_transfer(chip);
}

/* The rule's other limit. It is put in force only for a value that could be news. */
static void judge_after_output(struct lm98x0 *chip, ccdtg_ps now_ps, ccdtg_ps span_ps) {
    struct ccdtg_tally *const tally = &chip->afe.tallies[LM98X0_QUIET_EDGES];
    if (span_ps >= chip->least_after_output_ps) {
        return;
    }
    ccdtg_tally_limits(tally, LM98X0_QUIET_OUTPUT_PS, CCDTG_NO_MAX);
    if (!ccdtg_tally_value(tally, now_ps, span_ps)) {
        ccdtg_tally_detail(tally, "after a change of the outputs");
    } else if (span_ps >= LM98X0_QUIET_OUTPUT_PS + tally->doubt) {
        chip->least_after_output_ps = span_ps;
    }
    ccdtg_tally_limits(tally, tally->rule->min, CCDTG_NO_MAX);
}

/* Judges each pair of neighbours once, so `then_ps` is used up. */
static void judge_beside_adc(struct lm98x0 *chip, ccdtg_ps now_ps, ccdtg_ps *then_ps) {
    struct ccdtg_tally *const tally = &chip->afe.tallies[LM98X0_QUIET_EDGES];
    if (!ccdtg_tally_since(tally, now_ps, *then_ps)) {
        ccdtg_tally_detail(tally, "beside an edge of the ADC clock");
    }
    *then_ps = CCDTG_LONG_AGO;
}

static void drive(struct lm98x0 *chip, ccdtg_ps hold_ps, ccdtg_ps valid_ps, bool driven) {
    const struct ccdtg_bus_change change = {hold_ps, valid_ps, chip->word, driven};
    ccdtg_bus_launch(&chip->afe.bus, change);
}

static CCDTG_APART void act(struct lm98x0 *chip, ccdtg_ps now_ps, unsigned slot) {
    const unsigned actions = chip->actions[slot];
    chip->actions[slot] = 0;
    if ((actions & LAUNCH) != 0) {
        chip->word = chip->words[slot];
        chip->words[slot] = (struct ccdtg_word){0};
    }
    if (is_high(chip, LM98X0_NEWLINE)) {
        return;
    }
    if ((actions & NEXT_LINE) != 0) {
        choose_line(chip);
        chip->next_line = (chip->next_line + 1) % LINES_IN_CYCLE;
    }
    if ((actions & LAUNCH) != 0) {
        drive(chip, now_ps + LM98X0_OUTPUT_HOLD_PS, now_ps + LM98X0_OUTPUT_VALID_PS, true);
        chip->quiet_output_ps = now_ps;
        if (chip->quiet_samp_ps == now_ps) {
            judge_after_output(chip, now_ps, 0);
        }
    }
    if ((actions & ADC_EDGE) != 0) {
        judge_beside_adc(chip, now_ps, &chip->quiet_samp_ps);
        chip->quiet_adc_ps = now_ps;
    }
}

static void schedule_word(struct lm98x0 *chip, uint32_t half_clocks, struct ccdtg_word word) {
    const unsigned slot = (chip->half_clock + half_clocks) % LM98X0_RING;
    chip->actions[slot] |= LAUNCH;
    chip->words[slot] = word;
}

static void mclk_sees_sampclk_low(struct lm98x0 *chip, ccdtg_ps now_ps) {
    ccdtg_tally_since(&chip->afe.tallies[LM98X0_T_SAMPSU], now_ps, chip->samp_fall_ps);
    chip->fall_unseen = false;
    chip->pixel++;
    struct ccdtg_word code = chip->codes[(chip->pixel - LM98X0_LATENCY_PIXELS) % LM98X0_RING];
    code.value <<= 12U - chip->afe.config.part->adc_bits;
    chip->codes[chip->pixel % LM98X0_RING] = (struct ccdtg_word){0};
    schedule_word(chip, chip->output_half_clocks, ccdtg_word_half(code, 6, false));
    schedule_word(chip, chip->output_half_clocks + TWO_MCLK, ccdtg_word_half(code, 6, true));
    chip->actions[chip->half_clock % LM98X0_RING] |= ADC_EDGE;
    chip->actions[(chip->half_clock + TWO_MCLK) % LM98X0_RING] |= ADC_EDGE;
}

/* MCLK may be stopped. Such a pause has no duty cycle, and is no measure for the other rules. */
static void judge_mclk(struct lm98x0 *chip, ccdtg_ps now_ps) {
    const ccdtg_ps period_ps = now_ps - chip->mclk_rise_ps;
    const ccdtg_ps last_ps = chip->mclk_last_period_ps;
    ccdtg_tally_value(&chip->afe.tallies[LM98X0_T_MCLK], now_ps, period_ps);
    ccdtg_tally_value(&chip->afe.tallies[LM98X0_F_MCLK], now_ps, period_ps);
    if (period_ps / 4 <= last_ps) {
        const ccdtg_ps high_ps = chip->mclk_fall_ps - chip->mclk_rise_ps;
        ccdtg_tally_value(&chip->afe.tallies[LM98X0_MCLK_DUTY], now_ps,
                          (int64_t)(1000.0 * (double)high_ps / (double)period_ps + 0.5));
    }
    chip->mclk_period_ps = period_ps < last_ps ? period_ps : last_ps;
    chip->mclk_last_period_ps = period_ps;
}

static void mclk_edge(struct lm98x0 *chip, ccdtg_ps now_ps) {
    const unsigned slot = ++chip->half_clock % LM98X0_RING;
    if (is_high(chip, LM98X0_MCLK)) {
        if (chip->mclk_rise_ps != CCDTG_LONG_AGO) {
            judge_mclk(chip, now_ps);
        }
        chip->mclk_rise_ps = now_ps;
        chip->mclk_rises++;
        if (chip->fall_unseen) {
            mclk_sees_sampclk_low(chip, now_ps);
        }
    } else {
        chip->mclk_fall_ps = now_ps;
    }
    if (chip->actions[slot] != 0) {
        act(chip, now_ps, slot);
    }
}

static double held(struct lm98x0 *chip, enum ccdtg_hold kind, ccdtg_ps now_ps) {
    return chip->afe.hooks.hold(chip->afe.hooks.context, chip->input, kind, now_ps);
}

/* Only the time in which MCLK ran counts. */
static CCDTG_RARE void judge_starved(struct lm98x0 *chip, ccdtg_ps now_ps, ccdtg_ps span_ps) {
    struct ccdtg_tally *const tally = &chip->afe.tallies[LM98X0_T_SAMPCLK];
    if (chip->samp_fall_ps == CCDTG_LONG_AGO || chip->mclk_period_ps == 0) {
        return;
    }
    const bool paused = span_ps >= CONVERSION_MCLKS * chip->mclk_period_ps;
    if (!ccdtg_tally_clocks(tally, now_ps,
                            paused ? chip->mclk_rises * chip->mclk_period_ps : span_ps,
                            CONVERSION_MCLKS, chip->mclk_period_ps) &&
        paused) {
        ccdtg_tally_detail(tally, "mclk stood still for the rest of it");
    }
}

/* The chip sees SampCLK only when MCLK rises. Jitter that leaves four rises in a period leaves the
 * ADC its four clocks. */
static void judge_sampclk_period(struct lm98x0 *chip, ccdtg_ps now_ps, bool in_line) {
    const ccdtg_ps span_ps = now_ps - chip->samp_fall_ps;
    if (chip->mclk_rises < CONVERSION_MCLKS - 1 && in_line && chip->powered) {
        judge_starved(chip, now_ps, span_ps);
    } else if (chip->mclk_rises >= CONVERSION_MCLKS &&
               span_ps < CONVERSION_MCLKS * chip->mclk_period_ps) {
        ccdtg_tally_clocks(&chip->afe.tallies[LM98X0_T_SAMPCLK], now_ps, span_ps, 1, span_ps);
    } else {
        lm98x0_judge_mclks(chip, LM98X0_T_SAMPCLK, now_ps, chip->samp_fall_ps, CONVERSION_MCLKS);
    }
    chip->mclk_rises = 0;
}

static void sampclk_falls(struct lm98x0 *chip, ccdtg_ps now_ps, bool in_line) {
    ccdtg_tally_since(&chip->afe.tallies[LM98X0_T_SAMPHI], now_ps, chip->samp_rise_ps);
    judge_sampclk_period(chip, now_ps, in_line);
    chip->samp_fall_ps = now_ps;
    chip->fall_unseen = true;
    chip->colour = chip->colours[chip->colour_phase];
    chip->colour_phase = chip->colour_phase + 1 == chip->colour_count ? 0 : chip->colour_phase + 1;
    if (!chip->powered) {
        return;
    }
    chip->reference_v =
        mode_has(chip, LM98X0_NO_CDS) ? chip->load.volts : held(chip, CCDTG_HOLD_REFERENCE, now_ps);
    if (in_line && chip->woken_ps != CCDTG_LONG_AGO) {
        ccdtg_tally_since(&chip->afe.tallies[LM98X0_WAKE_UP], now_ps, chip->woken_ps);
        chip->woken_ps = CCDTG_LONG_AGO;
    }
}

/* The references come within half a code of their value just as the wake-up time ends. */
static double risen_references(const struct lm98x0 *chip, ccdtg_ps now_ps) {
    const double wake_ps = (double)chip->afe.tallies[LM98X0_WAKE_UP].rule->min;
    const double gone = 1.0 - (double)(chip->settled_ps - now_ps - 1) / wake_ps;
    return 1.0 - exp2(-gone * (chip->afe.config.part->adc_bits + 1));
}

static void convert(struct lm98x0 *chip, ccdtg_ps now_ps) {
    const struct ccdtg_afe_hooks *const hooks = &chip->afe.hooks;
    const double signal_v = held(chip, CCDTG_HOLD_VIDEO, now_ps) - chip->reference_v;
    double level = chip->slope[chip->colour] * signal_v + chip->intercept[chip->colour];
    if (now_ps < chip->settled_ps && !chip->afe.config.ideal) {
        level /= risen_references(chip, now_ps);
    }
    const uint16_t code = ccdtg_adc_convert(&chip->adc, level, chip->noise_codes);
    chip->codes[chip->pixel % LM98X0_RING] =
        (struct ccdtg_word){code, (uint16_t)chip->input, .held_ps = now_ps};
    /* With CDS the clamp only sets the bias. Without, its level is black. */
    if (chip->load.kind == CCDTG_LOAD_CLAMPED && mode_has(chip, LM98X0_NO_CDS) &&
        hooks->black != NULL) {
        hooks->black(hooks->context, chip->input, now_ps);
    }
    if (hooks->code != NULL) {
        hooks->code(hooks->context, chip->colour, code, now_ps);
    }
}

/* A pulse that MCLK never saw starts no conversion. */
static void sampclk_rises(struct lm98x0 *chip, ccdtg_ps now_ps) {
    ccdtg_tally_since(&chip->afe.tallies[LM98X0_T_SAMPLO], now_ps, chip->samp_fall_ps);
    chip->samp_rise_ps = now_ps;
    if (chip->powered && !chip->fall_unseen && chip->samp_fall_ps != CCDTG_LONG_AGO) {
        convert(chip, now_ps);
    }
    chip->fall_unseen = false;
}

static CCDTG_APART void sampclk_edge(struct lm98x0 *chip, ccdtg_ps now_ps, bool in_line) {
    if (is_high(chip, LM98X0_SAMPCLK)) {
        sampclk_rises(chip, now_ps);
    } else {
        sampclk_falls(chip, now_ps, in_line);
    }
    if (in_line) {
        judge_beside_adc(chip, now_ps, &chip->quiet_adc_ps);
        judge_after_output(chip, now_ps, now_ps - chip->quiet_output_ps);
        chip->quiet_samp_ps = now_ps;
    }
}

static void forget_switching(struct lm98x0 *chip) {
    chip->quiet_samp_ps = CCDTG_LONG_AGO;
    chip->quiet_adc_ps = CCDTG_LONG_AGO;
    chip->quiet_output_ps = CCDTG_LONG_AGO;
}

static CCDTG_APART void newline_edge(struct lm98x0 *chip, ccdtg_ps now_ps, uint32_t changed) {
    if (!is_high(chip, LM98X0_NEWLINE)) {
        lm98x0_judge_mclks(chip, LM98X0_T_SCNL, now_ps, chip->samp_fall_ps, 3);
        const bool mclk_high = is_high(chip, LM98X0_MCLK) != ((changed & LM98X0_PIN(MCLK)) != 0);
        chip->actions[(chip->half_clock + (mclk_high ? 2 : 1)) % LM98X0_RING] |= NEXT_LINE;
        drive(chip, now_ps, now_ps + LM98X0_OUTPUT_VALID_PS, true);
        return;
    }
    drive(chip, now_ps, chip->port.release_ps, false);
    forget_switching(chip);
    if (chip->afe.config.assume[LM98X0_NEWLINE_FLUSHES] != 0.0) {
        memset(chip->codes, 0, sizeof chip->codes);
        memset(chip->words, 0, sizeof chip->words);
        chip->word = (struct ccdtg_word){0};
    }
}

/* Of edges at one instant, SampCLK's comes first: it then has no set-up time to the others. */
static void step_pins(struct ccdtg_afe *afe, ccdtg_ps now_ps, uint32_t changed) {
    struct lm98x0 *const chip = (struct lm98x0 *)afe;
    if ((changed & LM98X0_PIN(SAMPCLK)) != 0) {
        sampclk_edge(chip, now_ps, ((afe->pins | changed) & LM98X0_PIN(NEWLINE)) == 0);
    }
    if ((changed & ~(LM98X0_PIN(MCLK) | LM98X0_PIN(SAMPCLK))) != 0) {
        const int address = ccdtg_lm98x0_port_step(chip, now_ps, changed);
        if (address >= 0) {
            register_written(chip, now_ps, address);
        }
        if ((changed & LM98X0_PIN(NEWLINE)) != 0) {
            newline_edge(chip, now_ps, changed);
        }
    }
    if ((changed & LM98X0_PIN(MCLK)) != 0) {
        mclk_edge(chip, now_ps);
    }
    if (changed != LM98X0_PIN(MCLK)) {
        follow_clamp(chip, now_ps);
    }
}

CCDTG_AFE_DEFINE_STEP(step, step_pins, LM98X0_PIN(MCLK), LM98X0_PIN(SAMPCLK),
                      LM98X0_PIN(MCLK) | LM98X0_PIN(SAMPCLK))

/* The datasheet gives no aperture, so nothing is ever due. */
static void wake(struct ccdtg_afe *afe) {
    afe->due_ps = CCDTG_NEVER;
}

static void init(struct ccdtg_afe *afe) {
    struct lm98x0 *const chip = (struct lm98x0 *)afe;
    chip->powered = true;
    chip->woken_ps = CCDTG_LONG_AGO;
    chip->output_half_clocks = (uint32_t)afe->config.assume[LM98X0_OUTPUT_HALF_CLOCKS];
    chip->mclk_rise_ps = CCDTG_LONG_AGO;
    chip->mclk_last_period_ps = CCDTG_NEVER;
    chip->samp_rise_ps = CCDTG_LONG_AGO;
    chip->samp_fall_ps = CCDTG_LONG_AGO;
    chip->least_after_output_ps = CCDTG_NEVER;
    forget_switching(chip);
    ccdtg_lm98x0_make_die(chip);
    ccdtg_lm98x0_port_init(chip);
    register_written(chip, 0, LM98X0_MODE);
    if (!is_high(chip, LM98X0_NEWLINE)) {
        drive(chip, 0, 0, true);
    }
}

static void describe(struct ccdtg_afe *afe, struct ccdtg_state *state) {
    struct lm98x0 *const chip = (struct lm98x0 *)afe;
    CCDTG_STATE_RING(state, chip->codes, chip->pixel);
    CCDTG_STATE_RING(state, chip->actions, chip->half_clock);
    CCDTG_STATE_RING(state, chip->words, chip->half_clock);
    if (chip->mclk_rises >= CONVERSION_MCLKS) {
        CCDTG_STATE_COUNT(state, chip->mclk_rises);
    }
}

const struct ccdtg_afe_model ccdtg_lm98x0_model = {.family = &ccdtg_lm98x0_family,
                                                   .size = sizeof(struct lm98x0),
                                                   .init = init,
                                                   .step = step,
                                                   .wake = wake,
                                                   .describe = describe,
                                                   .drawn = ccdtg_lm98x0_drawn};
