/* Exar XRD9853 and XRD98L53. docs/xrd9853.md has the tables.
 *
 * Sampling  A pixel begins when RSTCCD rises. SHP and SHD hold In_Neg less In_Pos an aperture after
 *           their pulses end. CLK_POL low inverts them and CLAMP. While RSTCCD's switch is open the
 *           CDS sees no change, and under CLAMP it sees no signal.
 * Transfer  xrd9853_transfer.c. A real part's signal is limited to 800 mV, and to 40 V/us over the
 *           time between the two holds.
 * Loop      EnableCal is read when SHD holds. The DAC takes a step after the 8th, 14th, 20th...
 *           pixel of a pulse, by the code of the 3rd, 9th, 15th... It starts at 0 V.
 * Output    A rise of RSTCCD launches the code of four pixels before, with OVER and UNDER as bits
 *           10 and 11. The bus is invalid for the datasheet's whole window at every corner, and
 * takes as long to follow OE and STBY1. Stand-by  STBY1 low stops all but the serial port, and
 * keeps the registers and the DAC. STBY2 low alone stops the CDS and the clamp, and the ADC
 * converts TESTVIN if bit 3 of the test register is set: held by SHP, and out a pixel sooner. With
 * both high that bit shows the PGA's output in tap_v[0]. Reset     RESET high restores the
 * registers, and clears the DAC, the pipeline and the output.
 *
 * Not modelled: the test register's other bits (they are stored), SYNC, supply currents and
 * sequencing, logic thresholds, the CDS's bandwidth and feed-through, input capacitance, the PGA's
 * output swing, its slowing under a probe on TESTVIN, and the time to wake from stand-by. */
#include "model/afe/xrd9853_chip.h"

#include <math.h>
#include <string.h>

#define CDS_PINS (XRD9853_PIN(RSTCCD) | XRD9853_PIN(SHP) | XRD9853_PIN(SHD))
#define LINE_PINS (XRD9853_PIN(CLAMP) | XRD9853_PIN(ENABLECAL))
#define SERIAL_PINS (XRD9853_PIN(LOAD) | XRD9853_PIN(SCLK) | XRD9853_PIN(SDI))
#define MODE_PINS                                                                                  \
    (XRD9853_PIN(RESET) | XRD9853_PIN(CLK_POL) | XRD9853_PIN(STBY1_N) | XRD9853_PIN(STBY2_N))

enum { CODE_MASK = 0x3ff, UNKNOWN = -1 };

static bool is_active(const struct xrd9853 *chip, enum xrd9853_pin pin) {
    return ((chip->afe.pins ^ chip->inverted) & CCDTG_BIT(pin)) != 0;
}

static double assumed(const struct xrd9853 *chip, enum xrd9853_assumption assumption) {
    return chip->afe.config.assume[assumption];
}

static void plan_wake(struct xrd9853 *chip) {
    const ccdtg_ps hold_ps =
        chip->reference_due_ps < chip->video_due_ps ? chip->reference_due_ps : chip->video_due_ps;
    chip->afe.due_ps = hold_ps < chip->switch_due_ps ? hold_ps : chip->switch_due_ps;
}

static bool switch_is_open(const struct xrd9853 *chip, ccdtg_ps now_ps) {
    return is_active(chip, XRD9853_RSTCCD) == (now_ps >= chip->switch_ps);
}

static void publish_loads(struct xrd9853 *chip, ccdtg_ps now_ps) {
    const struct ccdtg_afe_hooks *const hooks = &chip->afe.hooks;
    const struct ccdtg_input_load load = {
        .kind = chip->clamped ? CCDTG_LOAD_CLAMPED : CCDTG_LOAD_OPEN,
        .volts = assumed(chip, XRD9853_CLAMP_V),
        .ohm = assumed(chip, XRD9853_CLAMP_OHM),
        .leakage_a = chip->afe.config.ideal ? 0.0 : assumed(chip, XRD9853_LEAKAGE_NA) * 1e-9,
        .droop_limit_v = assumed(chip, XRD9853_DROOP_LIMIT_V),
    };
    if (hooks->load != NULL) {
        hooks->load(hooks->context, XRD9853_IN_NEG, &load, now_ps);
        hooks->load(hooks->context, XRD9853_IN_POS, &load, now_ps);
    }
}

static bool should_clamp(struct xrd9853 *chip, ccdtg_ps now_ps) {
    const bool asked = is_active(chip, XRD9853_CLAMP) && is_active(chip, XRD9853_STBY1_N) &&
                       is_active(chip, XRD9853_STBY2_N);
    const bool switched = asked && assumed(chip, XRD9853_RSTCCD_OPENS_CLAMP) != 0.0;
    chip->switch_due_ps = switched && now_ps < chip->switch_ps ? chip->switch_ps : CCDTG_NEVER;
    return switched ? !switch_is_open(chip, now_ps) : asked;
}

static CCDTG_APART void follow_clamp(struct xrd9853 *chip, ccdtg_ps now_ps) {
    if (should_clamp(chip, now_ps) != chip->clamped) {
        chip->clamped = !chip->clamped;
        publish_loads(chip, now_ps);
    }
}

static void drive(struct xrd9853 *chip, ccdtg_ps now_ps) {
    const struct ccdtg_bus_change change = {now_ps + chip->hold_ps, now_ps + chip->valid_ps,
                                            chip->word, chip->driving};
    ccdtg_bus_launch(&chip->afe.bus, change);
}

static bool should_drive(const struct xrd9853 *chip) {
    return is_active(chip, XRD9853_STBY1_N) && !is_active(chip, XRD9853_OE_N);
}

static void judge_clearance(struct xrd9853 *chip, ccdtg_ps now_ps, const char *pin) {
    struct ccdtg_tally *const tally = &chip->afe.tallies[XRD9853_RSTCCD_AT_SAMPLE];
    const struct xrd9853_edges *const edges = &chip->edges;
    const bool high = is_active(chip, XRD9853_RSTCCD);
    const ccdtg_ps edge_ps = high ? edges->rstccd_rise_ps : edges->rstccd_fall_ps;
    const ccdtg_ps lag_ps = ccdtg_xrd9853_variants[chip->afe.config.part->variant].switch_lag_ps;
    if (edge_ps != CCDTG_LONG_AGO &&
        !ccdtg_tally_value(tally, now_ps, high ? edge_ps - now_ps : now_ps - edge_ps - lag_ps)) {
        ccdtg_tally_detail(tally, "%s held %s", pin,
                           high ? "while RSTCCD was high" : "before RSTCCD's switch had closed");
    }
}

static CCDTG_INLINE double sample(struct xrd9853 *chip, ccdtg_ps now_ps, enum ccdtg_hold kind) {
    const struct ccdtg_afe_hooks *const hooks = &chip->afe.hooks;
    const double negative_v = hooks->hold(hooks->context, XRD9853_IN_NEG, kind, now_ps);
    const double positive_v = hooks->hold(hooks->context, XRD9853_IN_POS, kind, now_ps);
    judge_clearance(chip, now_ps, kind == CCDTG_HOLD_VIDEO ? "SHD" : "SHP");
    if (!switch_is_open(chip, now_ps)) {
        chip->tracked_v = negative_v - positive_v;
    }
    return chip->tracked_v;
}

static uint16_t convert_cds(struct xrd9853 *chip, ccdtg_ps now_ps) {
    const double signal_v = chip->reference_v - sample(chip, now_ps, CCDTG_HOLD_VIDEO);
    const bool clamping = is_active(chip, XRD9853_CLAMP);
    chip->edges.video_ps = now_ps;
    return ccdtg_xrd9853_convert_video(chip, clamping ? 0.0 : signal_v,
                                       now_ps - chip->reference_ps);
}

static void hold_video(struct xrd9853 *chip, ccdtg_ps now_ps) {
    const struct ccdtg_afe_hooks *const hooks = &chip->afe.hooks;
    const uint16_t word =
        chip->on_testvin
            ? ccdtg_xrd9853_convert_testvin(
                  chip, hooks->hold(hooks->context, XRD9853_TESTVIN, CCDTG_HOLD_VIDEO, now_ps))
            : convert_cds(chip, now_ps);
    chip->words[chip->video_pixel % XRD9853_RING] = (struct ccdtg_word){
        word, chip->on_testvin ? XRD9853_TESTVIN : XRD9853_IN_NEG, .held_ps = now_ps};
    if (hooks->code != NULL) {
        hooks->code(hooks->context, 0, word & CODE_MASK, now_ps);
    }
    if (chip->loop.enables != 0) {
        ccdtg_xrd9853_calibrate(chip, now_ps, word & CODE_MASK);
    }
}

static void wake(struct ccdtg_afe *afe) {
    struct xrd9853 *const chip = (struct xrd9853 *)afe;
    const ccdtg_ps now_ps = afe->due_ps;
    if (now_ps == chip->reference_due_ps) {
        chip->reference_due_ps = CCDTG_NEVER;
        chip->reference_v = sample(chip, now_ps, CCDTG_HOLD_REFERENCE);
        chip->reference_ps = now_ps;
    } else if (now_ps == chip->video_due_ps) {
        chip->video_due_ps = CCDTG_NEVER;
        hold_video(chip, now_ps);
    } else {
        follow_clamp(chip, now_ps);
    }
    plan_wake(chip);
}

static void judge_order(struct xrd9853 *chip, ccdtg_ps now_ps, int pin, int next) {
    struct ccdtg_tally *const tally = &chip->afe.tallies[XRD9853_CDS_ORDER];
    const int expected = chip->edges.expected;
    chip->edges.expected = chip->on_testvin ? UNKNOWN : next;
    if (expected != UNKNOWN && !ccdtg_tally_that(tally, now_ps, pin == expected)) {
        const char *const *const names = ccdtg_xrd9853_family.pin_names;
        ccdtg_tally_detail(tally, "%s came where %s was due", names[pin], names[expected]);
    }
}

/* A pixel in which nothing is held converts the old level again. */
static void begin_pixel(struct xrd9853 *chip, ccdtg_ps now_ps) {
    struct xrd9853_edges *const edges = &chip->edges;
    ccdtg_tally_since(&chip->afe.tallies[XRD9853_T_PIX], now_ps, edges->rstccd_rise_ps);
    ccdtg_tally_since(&chip->afe.tallies[XRD9853_RSTCCD_AT_SAMPLE], now_ps, edges->video_ps);
    judge_order(chip, now_ps, XRD9853_RSTCCD, XRD9853_SHP);
    if (edges->rstccd_rise_ps == CCDTG_LONG_AGO) {
        edges->expected = UNKNOWN; /* clocks that start may leave out a pulse that began earlier */
    }
    edges->rstccd_rise_ps = now_ps;
    edges->video_ps = CCDTG_LONG_AGO;
    const uint32_t pixel = ++chip->pixel;
    chip->words[pixel % XRD9853_RING] = chip->words[(pixel - 1) % XRD9853_RING];
    chip->word = chip->words[(pixel - chip->latency) % XRD9853_RING];
    if (chip->driving) {
        drive(chip, now_ps);
    }
}

static void end_video(struct xrd9853 *chip, ccdtg_ps now_ps, ccdtg_ps aperture_ps) {
    chip->video_due_ps = now_ps + aperture_ps;
    chip->video_pixel = chip->pixel;
    chip->loop.enables = chip->loop.enables << 1 | is_active(chip, XRD9853_ENABLECAL);
    chip->edges.cal_pixels += chip->edges.cal_pixels != UNKNOWN;
    chip->edges.clamp_pixels += chip->edges.clamp_pixels != UNKNOWN;
}

static bool shp_holds_testvin(const struct xrd9853 *chip) {
    return chip->on_testvin && assumed(chip, XRD9853_TESTVIN_ON_SHP) != 0.0;
}

static void shp_edge(struct xrd9853 *chip, ccdtg_ps now_ps) {
    if (is_active(chip, XRD9853_SHP)) {
        chip->edges.shp_start_ps = now_ps;
        return;
    }
    ccdtg_tally_since(&chip->afe.tallies[XRD9853_T_PW_SHP], now_ps, chip->edges.shp_start_ps);
    judge_order(chip, now_ps, XRD9853_SHP, XRD9853_SHD);
    if (!chip->on_testvin) {
        chip->reference_due_ps = now_ps + chip->die.reference_aperture_ps;
    } else if (shp_holds_testvin(chip)) {
        end_video(chip, now_ps, chip->die.reference_aperture_ps);
    }
}

static void shd_edge(struct xrd9853 *chip, ccdtg_ps now_ps) {
    if (is_active(chip, XRD9853_SHD)) {
        chip->edges.shd_start_ps = now_ps;
        return;
    }
    ccdtg_tally_since(&chip->afe.tallies[XRD9853_T_PW_SHD], now_ps, chip->edges.shd_start_ps);
    judge_order(chip, now_ps, XRD9853_SHD, XRD9853_RSTCCD);
    if (!shp_holds_testvin(chip)) {
        end_video(chip, now_ps, chip->die.video_aperture_ps);
    }
}

static void cds_edges(struct xrd9853 *chip, ccdtg_ps now_ps, uint32_t changed) {
    if ((changed & XRD9853_PIN(SHP)) != 0) {
        shp_edge(chip, now_ps);
    }
    if ((changed & XRD9853_PIN(SHD)) != 0) {
        shd_edge(chip, now_ps);
    }
    if ((changed & chip->afe.pins & XRD9853_PIN(RSTCCD)) != 0) {
        begin_pixel(chip, now_ps);
    } else if ((changed & XRD9853_PIN(RSTCCD)) != 0) {
        ccdtg_tally_since(&chip->afe.tallies[XRD9853_T_PW_RSTCCD], now_ps,
                          chip->edges.rstccd_rise_ps);
        chip->edges.rstccd_fall_ps = now_ps;
    }
}

static void judge_pulse(struct ccdtg_tally *tally, ccdtg_ps now_ps, bool starts, int64_t *pixels) {
    if (!starts && *pixels != UNKNOWN) {
        ccdtg_tally_value(tally, now_ps, *pixels);
    }
    *pixels = starts ? 0 : UNKNOWN;
}

static void line_edges(struct xrd9853 *chip, ccdtg_ps now_ps, uint32_t changed) {
    struct ccdtg_tally *const tallies = chip->afe.tallies;
    const bool clamp = is_active(chip, XRD9853_CLAMP);
    const bool cal = is_active(chip, XRD9853_ENABLECAL);
    if ((changed & XRD9853_PIN(CLAMP)) != 0) {
        judge_pulse(&tallies[XRD9853_CLAMP_WIDTH], now_ps, clamp, &chip->edges.clamp_pixels);
    }
    if ((changed & XRD9853_PIN(ENABLECAL)) != 0) {
        judge_pulse(&tallies[XRD9853_CAL_WIDTH], now_ps, cal, &chip->edges.cal_pixels);
    }
    ccdtg_tally_that(&tallies[XRD9853_CLAMP_CAL_OVERLAP], now_ps, !(clamp && cal));
    chip->clamp_since_testvin |= clamp;
}

static void reset(struct xrd9853 *chip) {
    for (size_t i = 0; i < ccdtg_xrd9853_family.register_count; i++) {
        chip->afe.registers[i] = ccdtg_xrd9853_family.registers[i].reset;
    }
    chip->loop = (struct xrd9853_loop){.most_steps = chip->loop.most_steps};
    chip->port = (struct xrd9853_port){.sclk_ps = CCDTG_LONG_AGO, .sdi_ps = CCDTG_LONG_AGO};
    chip->afe.dac_v[0] = 0.0;
    memset(chip->words, 0, sizeof chip->words);
    chip->word = (struct ccdtg_word){0};
}

/* Pulses that span a change of mode are neither finished nor judged. */
static void enter_mode(struct xrd9853 *chip) {
    const bool inverts = (chip->afe.pins & XRD9853_PIN(CLK_POL)) == 0;
    chip->inverted = inverts ? XRD9853_PIN(SHP) | XRD9853_PIN(SHD) | XRD9853_PIN(CLAMP) : 0;
    chip->inverted ^= assumed(chip, XRD9853_POL_HIGH_SHD_FALLS) != 0.0 ? 0 : XRD9853_PIN(SHD);
    ccdtg_needs_set_idle(&chip->afe.needs, ccdtg_xrd9853_family.idle_pins ^ chip->inverted);
    chip->converting = is_active(chip, XRD9853_STBY1_N) && !is_active(chip, XRD9853_RESET);
    chip->on_testvin = !is_active(chip, XRD9853_STBY2_N);
    chip->latency = (uint32_t)assumed(chip, XRD9853_LATENCY_RISES) -
                    (chip->on_testvin ? XRD9853_CDS_PIXELS : 0U);
    chip->clamp_since_testvin = false;
    chip->reference_due_ps = CCDTG_NEVER;
    chip->video_due_ps = CCDTG_NEVER;
    chip->reference_ps = CCDTG_LONG_AGO;
    chip->loop.pixels = 0;
    chip->edges =
        (struct xrd9853_edges){CCDTG_LONG_AGO, CCDTG_LONG_AGO, CCDTG_LONG_AGO, CCDTG_LONG_AGO,
                               CCDTG_LONG_AGO, UNKNOWN,        UNKNOWN,        UNKNOWN};
    if (is_active(chip, XRD9853_RESET)) {
        reset(chip);
    }
    ccdtg_xrd9853_set_gain(chip);
}

static void report_testvin(struct xrd9853 *chip, ccdtg_ps now_ps) {
    ccdtg_needs_set_state(&chip->afe.needs, now_ps, XRD9853_ON_TESTVIN,
                          chip->on_testvin &&
                              chip->afe.registers[XRD9853_TEST] == XRD9853_TEST_TESTVIN);
}

static CCDTG_APART void other_edges(struct xrd9853 *chip, ccdtg_ps now_ps, uint32_t changed) {
    const uint32_t value = chip->word.value;
    if ((changed & MODE_PINS) != 0) {
        enter_mode(chip);
    } else if ((changed & LINE_PINS) != 0 && chip->converting) {
        line_edges(chip, now_ps, changed);
    }
    if ((changed & SERIAL_PINS) != 0 && !is_active(chip, XRD9853_RESET)) {
        ccdtg_xrd9853_port_step(chip, now_ps, changed);
    }
    report_testvin(chip, now_ps);
    if (should_drive(chip) != chip->driving || (chip->driving && value != chip->word.value)) {
        chip->driving = should_drive(chip);
        drive(chip, now_ps);
    }
}

static void step_pins(struct ccdtg_afe *afe, ccdtg_ps now_ps, uint32_t changed) {
    struct xrd9853 *const chip = (struct xrd9853 *)afe;
    const bool only_cds = (changed & ~CDS_PINS) == 0;
    if ((changed & XRD9853_PIN(RSTCCD)) != 0) {
        chip->switch_ps = now_ps + chip->die.switch_lag_ps;
    }
    if (!only_cds) {
        other_edges(chip, now_ps, changed);
    }
    if (chip->converting && (changed & MODE_PINS) == 0) {
        cds_edges(chip, now_ps, changed);
    }
    if (!only_cds || is_active(chip, XRD9853_CLAMP)) {
        follow_clamp(chip, now_ps);
    }
    plan_wake(chip);
}

CCDTG_AFE_DEFINE_STEP(step, step_pins, XRD9853_PIN(RSTCCD), XRD9853_PIN(SHP), XRD9853_PIN(SHD))

static void init(struct ccdtg_afe *afe) {
    struct xrd9853 *const chip = (struct xrd9853 *)afe;
    chip->hold_ps = llround(assumed(chip, XRD9853_OUTPUT_HOLD_NS) * CCDTG_NS(1));
    chip->valid_ps = ccdtg_xrd9853_variants[afe->config.part->variant].output_valid_ps;
    ccdtg_tally_limits(&afe->tallies[XRD9853_T_PW_RSTCCD],
                       llround(assumed(chip, XRD9853_RSTCCD_WIDTH_NS) * CCDTG_NS(1)), CCDTG_NO_MAX);
    chip->port.sclk_ps = CCDTG_LONG_AGO;
    chip->port.sdi_ps = CCDTG_LONG_AGO;
    ccdtg_xrd9853_make_die(chip);
    enter_mode(chip);
    report_testvin(chip, 0);
    chip->driving = should_drive(chip);
    drive(chip, -chip->valid_ps);
    chip->clamped = should_clamp(chip, 0);
    publish_loads(chip, 0);
    if (afe->hooks.load != NULL) {
        const struct ccdtg_input_load direct = {.kind = CCDTG_LOAD_DIRECT};
        afe->hooks.load(afe->hooks.context, XRD9853_TESTVIN, &direct, 0);
    }
}

static void describe(struct ccdtg_afe *afe, struct ccdtg_state *state) {
    struct xrd9853 *const chip = (struct xrd9853 *)afe;
    CCDTG_STATE_RING(state, chip->words, chip->pixel);
    if (chip->pixel - chip->video_pixel < XRD9853_RING) {
        ccdtg_state_follower(state, &chip->video_pixel, chip->pixel);
    }
    CCDTG_STATE_COUNT(state, chip->edges.clamp_pixels);
    CCDTG_STATE_COUNT(state, chip->edges.cal_pixels);
}

const struct ccdtg_afe_model ccdtg_xrd9853_model = {.family = &ccdtg_xrd9853_family,
                                                    .size = sizeof(struct xrd9853),
                                                    .init = init,
                                                    .step = step,
                                                    .wake = wake,
                                                    .quiet_wake = true,
                                                    .describe = describe,
                                                    .drawn = ccdtg_xrd9853_drawn,
                                                    .noise_codes = ccdtg_xrd9853_noise_codes};
