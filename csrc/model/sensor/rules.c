/* The sensor's rules, their limits, and those that are judged on the lines that are kept. */
#include "model/sensor/internal.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#define RULE(id, rule_name, rule_severity, rule_unit, in_words, what_text, cure_text)              \
    [CCDTG_SENSOR_##id] = {.name = "sensor." rule_name,                                            \
                           .severity = CCDTG_##rule_severity,                                      \
                           .unit = CCDTG_UNIT_##rule_unit,                                         \
                           .min = CCDTG_NO_MIN,                                                    \
                           .max = CCDTG_NO_MAX,                                                    \
                           .limit = (in_words),                                                    \
                           .what = (what_text),                                                    \
                           .cure = (cure_text)}

#define CHARGE_RULE(id, rule_name, in_words, what_text, cure_text)                                 \
    [CCDTG_CHARGE_##id] = {.name = "charge." rule_name,                                            \
                           .unit = CCDTG_UNIT_NONE,                                                \
                           .limit = (in_words),                                                    \
                           .what = (what_text),                                                    \
                           .cure = (cure_text)}

const struct ccdtg_rule ccdtg_sensor_rules[CCDTG_SENSOR_RULES] = {
    RULE(POLARITY, "polarity", ERROR, NONE, "each pin idles at its own level",
         "a sensor pin is inverted or stuck",
         "check that pin's driver, and declare an inverting one with PIN_invert in [board]"),
    RULE(CLOCK_STUCK, "clock_stuck", ERROR, NONE, "h1 and h2 both toggle",
         "one horizontal phase toggles alone, so no charge moves",
         "check the other phase's driver and wire"),
    RULE(CLOCK_WIDTH, "clock_width", ERROR, PS, "at least sensor.clock_width",
         "the sensor clock's high or low time", "even out its duty, or lower the pixel rate"),
    RULE(CLOCK_SKEW, "clock_skew", ERROR, PS, "at most sensor.clock_skew",
         "the time between the edges of the register's two phases",
         "match their delays, or declare them in [board]"),
    RULE(RATE, "rate", ERROR, PS, "from sensor.min_rate to sensor.max_rate",
         "the sensor's element period", "clock the sensor within its rated speed"),
    RULE(DUTY, "duty", ERROR, PERMILLE, "at least sensor.min_duty",
         "the shorter half of ck's period", "bring ck's duty nearer to 50 %"),
    RULE(RESET_WIDTH, "reset_width", ERROR, PS, "at least sensor.reset_width",
         "the reset pulse's width", "lengthen the pulse"),
    RULE(RESET_ORDER, "reset_order", ERROR, NONE, "rg and cp pulse, and end before the packet",
         "the output is not reset between packets",
         "let the reset and any clamp pulse before each packet, and check their drivers"),
    RULE(CP_ORDER, "cp_order", ERROR, PS, "at least sensor.cp_hold",
         "the time from rg's fall to cp's", "end cp later, or rg earlier"),
    RULE(GATE_WIDTH, "gate_width", ERROR, PS, "from sensor.gate_width to sensor.gate_width_max",
         "the transfer gate's pulse width", "bring the pulse within its limits"),
    RULE(GATE_SETUP, "gate_setup", ERROR, PS, "from sensor.gate_setup to sensor.gate_setup_max",
         "the transfer gate's set-up time", "move the start of the gate or start pulse"),
    RULE(GATE_HOLD, "gate_hold", ERROR, PS, "at least sensor.gate_hold",
         "the transfer gate's hold time",
         "leave more time between the end of the gate and the edge that it is held to"),
    RULE(START_LEVEL, "start_level", ERROR, NONE, "ck is idle as start rises",
         "start rises in the wrong half of ck",
         "move start's rise into the half before ck's working edge"),
    RULE(SHUTTER_WIDTH, "shutter_width", ERROR, PS, "at least sensor.shutter_width",
         "the shutter pulse's width", "lengthen the pulse"),
    RULE(EXPOSURE, "exposure", ERROR, PS, "at least sensor.min_exposure", "the exposure",
         "lengthen readout.exposure"),
    RULE(V_ORDER, "v_order", ERROR, NONE,
         "each vertical edge moves whole rows towards the register",
         "the vertical phases toggle out of order",
         "check their wiring and delays against the timing chart"),
    RULE(V_OVERLAP, "v_overlap", ERROR, PS, "at least sensor.v_overlap",
         "the time between vertical edges", "match the phases' delays, or spread the row's cycle"),
    RULE(SHIFTS, "shifts", ERROR, COUNT, "every element, and sensor.min_line_clocks",
         "the number of shifts in a line",
         "check the sensor's clock, and shift the whole line out"),
    RULE(SLOW_EDGE, "slow_edge", ERROR, NONE,
         "the transfer gate, vertical phases and sub are idle during readout",
         "a slow pin is active while the line shifts, which leaves a stripe",
         "move its pulse into the blanking"),
    RULE(NO_READOUT, "no_readout", ERROR, NONE,
         "a lit element comes out before a pixel is captured",
         "pixels are captured, but no lit element has left the sensor",
         "check the gate and the clocks for a stuck pin"),
    RULE(SATURATION, "saturation", ADVISORY, MICROVOLTS, "at most sensor.saturation",
         "the signal in a captured line", "shorten the exposure, bin less, or dim the scene"),
    RULE(STALE_CHARGE, "stale_charge", ADVISORY, NONE,
         "a captured exposure begins at a gate or shutter "
         "pulse, and is at most 1.5 times the next",
         "a captured picture holds charge that gathered while the sensor was idle",
         "flush the sensor first, with readout.flush = yes"),
    RULE(TRANSFER_LOSS, "transfer_loss", ADVISORY, PERMILLE, "at most 5 %",
         "the share of a packet that trails into the pixels after it",
         "keep the black window clear of the last lit pixel, and check the levels of the "
         "horizontal clocks"),
    RULE(CP_START, "cp_start", ERROR, PS, "at least 0", "the time from rg's rise to cp's",
         "begin cp later"),
    RULE(V_HOLD, "v_hold", ERROR, PS, "at least sensor.v_hold",
         "the time from the last vertical edge to the first horizontal one",
         "start the register's clocks later"),
    RULE(SMEAR, "smear", ERROR, NONE, "the shutter is closed while the rows move",
         "the rows move while strobe holds the shutter open, which smears the picture down its "
         "columns",
         "close the shutter before the readout, and check its driver"),
    RULE(LAMP_DARK, "lamp_dark", ERROR, NONE, "an LED shines in each captured exposure",
         "a captured line was exposed with no LED on",
         "check the LEDs' drivers, and light each LED before the start pulse that reads its line"),
    RULE(LAMP_MIX, "lamp_mix", ADVISORY, NONE, "one LED in an exposure, or all three",
         "two LEDs shine in one exposure, which mixes their colours",
         "put one LED out before the start pulse, and light the next after it"),
    RULE(GHOST, "ghost", ADVISORY, MICROVOLTS, "at most 1 % of sensor.saturation",
         "the ghost that lag leaves of the picture or line before",
         "with a shutter raise readout.clear_pulses; without one, read each line twice"),
    RULE(CLOCK_STOPPED, "clock_stopped", ERROR, NONE, "the clock runs, and finishes the last line",
         "the sensor's clock is dead or has stopped",
         "check that pin's driver and wire, and shift each line out"),
    RULE(ROW_MIX, "row_mix", ADVISORY, PERMILLE, "at most 2 %",
         "the share of a line's light that comes from the next row, as step rises in the exposure",
         "let step rise as the exposure ends, or declare its delay in [board]"),
    RULE(SHUTTER_CYCLE, "shutter_cycle", ERROR, PS, "at most half a period of ck, or 1 %",
         "the unevenness of the shutter's (SH's) period",
         "pulse the shutter at one steady period, and make the line a whole number of them"),
    RULE(SHUTTER_STEADY, "shutter_steady", ERROR, PS, "at most half a period of ck, or 1 %",
         "the unevenness of the shutter's (SH's) width",
         "make every pulse as wide as the one that reads the line"),
    RULE(SHUTTER_ONCE, "shutter_once", ERROR, NONE, "one shutter pulse while start is low",
         "the shutter (SH) pulses again while start (ICG) is low, which adds a further exposure to "
         "the line",
         "raise start before the next shutter pulse"),
    CHARGE_RULE(SPLIT, "split", "a captured packet moves as a whole", "a captured packet was split",
                "let the gate ahead collect, and the one behind stop, before a packet's own stops"),
    CHARGE_RULE(MIXED, "mixed", "a barrier stands between captured packets",
                "a captured packet was mixed with another",
                "keep one gate of each cell off, and empty the register before a row enters it"),
    CHARGE_RULE(LOST, "lost", "a gate beside a captured packet collects when its own stops",
                "a captured packet was lost",
                "let the next gate collect first, and end the reset before the packet arrives"),
    CHARGE_RULE(RESET, "reset", "a captured packet settles before the next reset",
                "a captured packet was reset before it had settled", "begin the reset later"),
    [CCDTG_CHARGE_SMEAR] = {.name = "charge.smear",
                            .severity = CCDTG_ADVISORY,
                            .unit = CCDTG_UNIT_MICROVOLTS,
                            .min = CCDTG_NO_MIN,
                            .max = CCDTG_NO_MAX,
                            .limit = "at most 1 % of sensor.saturation",
                            .what = "the light that leaks into a captured row on its way out",
                            .cure = "read the frame faster, expose for longer, or close a shutter"},
};

static void at_least(struct ccdtg_sensor *sensor, enum ccdtg_sensor_rule rule, int64_t min) {
    ccdtg_tally_limits(&sensor->tallies[rule], min, CCDTG_NO_MAX);
}

void ccdtg_sensor_init_tallies(struct ccdtg_sensor *sensor) {
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    struct ccdtg_tally *const tallies = sensor->tallies;
    for (size_t rule = 0; rule < CCDTG_SENSOR_RULES; rule++) {
        ccdtg_tally_init(&tallies[rule], &ccdtg_sensor_rules[rule]);
    }
    sensor->tally_count = CCDTG_SENSOR_RULES;
    tallies[CCDTG_SENSOR_RATE].mean.used = true;
    ccdtg_tally_limits(&tallies[CCDTG_CHARGE_SMEAR], CCDTG_NO_MIN,
                       llround(spec->saturation_v * 1e4));
    const bool counts_clocks =
        !ccdtg_sensor_has_rows(spec) && spec->min_line_clocks > sensor->line.shifts;
    at_least(sensor, CCDTG_SENSOR_SHIFTS,
             counts_clocks ? spec->min_line_clocks : sensor->line.shifts);
    at_least(sensor, CCDTG_SENSOR_DUTY, 10 * (int64_t)spec->min_duty_percent);
    ccdtg_tally_limits(&tallies[CCDTG_SENSOR_GATE_WIDTH], spec->gate_width_ps,
                       spec->gate_width_max_ps != 0 ? spec->gate_width_max_ps : CCDTG_NO_MAX);
    ccdtg_tally_limits(&tallies[CCDTG_SENSOR_GHOST], CCDTG_NO_MIN,
                       llround(spec->saturation_v * 1e4));
    at_least(sensor, CCDTG_SENSOR_GATE_HOLD, spec->gate_hold_ps);
    at_least(sensor, CCDTG_SENSOR_EXPOSURE, spec->min_exposure_ps);
    at_least(sensor, CCDTG_SENSOR_V_OVERLAP, spec->v_overlap_ps);
    ccdtg_tally_limits(&tallies[CCDTG_SENSOR_TRANSFER_LOSS], CCDTG_NO_MIN, 50);
    ccdtg_tally_limits(&tallies[CCDTG_SENSOR_ROW_MIX], CCDTG_NO_MIN, 20);
    ccdtg_tally_limits(&tallies[CCDTG_SENSOR_CLOCK_SKEW], CCDTG_NO_MIN, spec->clock_skew_ps);
    ccdtg_tally_limits(&tallies[CCDTG_SENSOR_GATE_SETUP], spec->gate_setup_ps,
                       spec->gate_setup_max_ps != 0 ? spec->gate_setup_max_ps : CCDTG_NO_MAX);
    ccdtg_tally_limits(&tallies[CCDTG_SENSOR_SATURATION], CCDTG_NO_MIN,
                       llround(spec->saturation_v * 1e6));
    /* Rounded outwards, as edge times are rounded to picoseconds. */
    const int64_t max_rate_hz = ccdtg_sensor_max_rate_hz(spec);
    ccdtg_tally_limits(
        &tallies[CCDTG_SENSOR_RATE], max_rate_hz != 0 ? CCDTG_PS_PER_S / max_rate_hz : 0,
        spec->min_rate_hz != 0 ? (CCDTG_PS_PER_S - 1) / spec->min_rate_hz + 1 : CCDTG_NO_MAX);
}

void ccdtg_sensor_blame(struct ccdtg_sensor *sensor, enum ccdtg_sensor_rule rule, ccdtg_ps now_ps,
                        uint32_t lanes, const char *words) {
    (void)ccdtg_tally_that(&sensor->tallies[rule], now_ps, false);
    ccdtg_tally_detail(&sensor->tallies[rule], "%s %s", lowest_name(sensor, lanes), words);
}

bool ccdtg_sensor_judge_rest(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t pins,
                             uint32_t lanes, const char *when) {
    struct ccdtg_tally *const tally = &sensor->tallies[CCDTG_SENSOR_POLARITY];
    const uint32_t away = (pins ^ sensor->rest) & lanes & sensor->spec.pins.must_idle;
    if (ccdtg_tally_that(tally, now_ps, away == 0)) {
        return true;
    }
    if (tally->violations == 1) {
        struct ccdtg_error words = {""};
        for (unsigned lane = 0; lane < CCDTG_LANE_AFE; lane++) {
            if ((away & CCDTG_BIT(lane)) != 0) {
                ccdtg_error_append(
                    &words, "%s%s is %s", words.text[0] != '\0' ? " and " : "",
                    ccdtg_sensor_pin_name(&sensor->spec, (enum ccdtg_lane)lane),
                    ((pins ^ sensor->spec.pins.on_low) & CCDTG_BIT(lane)) != 0 ? "high" : "low");
            }
        }
        ccdtg_tally_detail(tally, "%s %s", words.text, when);
    }
    return false;
}

static const char *const fates[] = {[CCDTG_SPLIT] = "split",
                                    [CCDTG_MIXED] = "mixed with other charge",
                                    [CCDTG_LOST] = "lost",
                                    [CCDTG_RESET_EARLY] = "wiped"};

void ccdtg_sensor_blame_mishap(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    const struct ccdtg_line_register *const line = &sensor->line;
    const struct ccdtg_mishap *const mishap = &line->mishap;
    struct ccdtg_tally *const tally =
        &sensor->tallies[CCDTG_CHARGE_SPLIT + mishap->kind - CCDTG_SPLIT];
    (void)ccdtg_tally_that(tally, mishap->at_ps < now_ps ? mishap->at_ps : now_ps, false);
    if (tally->violations > 1) {
        return;
    }
    struct ccdtg_error words;
    ccdtg_error_set(&words, "at %.3f us ", (double)mishap->at_ps / 1e6);
    if (mishap->about != 0) {
        ccdtg_tell_change(&sensor->spec, mishap->about, mishap->before, mishap->after, &words);
    } else {
        ccdtg_error_append(&words, "the register still held some of the line before");
    }
    ccdtg_error_append(&words, ", and ");
    if (line->spoilt_first > 0) {
        ccdtg_error_append(&words, "element %" PRIu32 " of ", line->spoilt_first);
    }
    ccdtg_tally_detail(tally, "%s%s %u was %s", words.text,
                       ccdtg_sensor_has_rows(&sensor->spec) ? "row" : "line", line->row,
                       fates[mishap->kind]);
}

/* The datasheets give no tolerance. This one leaves room for jitter and for a capture's samples. */
static void judge_evenness(struct ccdtg_tally *tally, ccdtg_ps now_ps, struct ccdtg_extremes times,
                           ccdtg_ps clock_ps) {
    const ccdtg_ps share_ps = times.min_ps / 100;
    ccdtg_tally_limits(tally, CCDTG_NO_MIN, share_ps > clock_ps / 2 ? share_ps : clock_ps / 2);
    if (!ccdtg_tally_value(tally, now_ps, times.max_ps - times.min_ps)) {
        ccdtg_tally_detail(tally, "from %.3f us to %.3f us in one line", (double)times.min_ps / 1e6,
                           (double)times.max_ps / 1e6);
    }
}

void ccdtg_sensor_judge_shutter(struct ccdtg_sensor *sensor, ccdtg_ps now_ps,
                                const struct ccdtg_shutter_train *train) {
    struct ccdtg_tally *const tallies = sensor->tallies;
    if (train->widths.max_ps != 0) {
        judge_evenness(&tallies[CCDTG_SENSOR_SHUTTER_STEADY], now_ps, train->widths,
                       train->clock_ps);
    }
    if (train->periods.max_ps == 0) {
        return;
    }
    judge_evenness(&tallies[CCDTG_SENSOR_SHUTTER_CYCLE], now_ps, train->periods, train->clock_ps);
    if (!ccdtg_tally_value(&tallies[CCDTG_SENSOR_EXPOSURE], now_ps, train->periods.min_ps)) {
        ccdtg_tally_detail(&tallies[CCDTG_SENSOR_EXPOSURE], "between two clearing pulses");
    }
}

static CCDTG_RARE void judge_stale_charge(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    struct ccdtg_tally *const tally = &sensor->tallies[CCDTG_SENSOR_STALE_CHARGE];
    const struct ccdtg_exposure *const shown = &sensor->shown;
    struct ccdtg_exposure *const before = &sensor->kept[shown->field];
    const bool before_was_long =
        !before->since_power_up && 2 * before->length_ps > 3 * shown->length_ps;
    if (!ccdtg_tally_that(tally, now_ps, !shown->since_power_up && !before_was_long)) {
        if (shown->since_power_up) {
            ccdtg_tally_detail(tally, "its exposure began at power-up");
        } else {
            ccdtg_tally_detail(tally, "its exposure was %.3f ms, and the next one %.3f ms",
                               (double)before->length_ps / 1e9, (double)shown->length_ps / 1e9);
        }
    }
    *before = *shown;
}

static CCDTG_APART CCDTG_RARE void judge_exposure(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    const struct ccdtg_exposure *const shown = &sensor->shown;
    struct ccdtg_tally *const dark = &sensor->tallies[CCDTG_SENSOR_LAMP_DARK];
    const uint32_t unlit = sensor->spec.pins.leds & ~sensor->photodiodes.ever_shone;
    if (sensor->spec.leds != 0 && !ccdtg_tally_that(dark, now_ps, shown->lamps != 0) &&
        unlit != 0) {
        ccdtg_tally_detail(dark, "%s has never been high", lowest_name(sensor, unlit));
    }
    if (sensor->spec.lag > 0.0) {
        (void)ccdtg_tally_value(&sensor->tallies[CCDTG_SENSOR_GHOST], now_ps,
                                llround((double)shown->ghost_v * 1e6));
    }
    if (sensor->spec.pins.step != 0) {
        (void)ccdtg_tally_value(&sensor->tallies[CCDTG_SENSOR_ROW_MIX], now_ps,
                                llround((double)shown->mixed * 1e3));
    }
    if (sensor->sampled) {
        ccdtg_sensor_judge_shutter(sensor, now_ps, &shown->shutter);
    }
    judge_stale_charge(sensor, now_ps);
}

static CCDTG_APART CCDTG_RARE void explain_no_readout(struct ccdtg_sensor *sensor) {
    const struct ccdtg_sensor_pins *const pins = &sensor->spec.pins;
    const uint32_t opener = pins->transfer | pins->shutter;
    const bool gated = sensor->photodiodes.last.number != 0;
    for (uint32_t run = 0; run < sensor->column.run_count; run++) {
        const struct ccdtg_mishap *const mishap = &sensor->column.runs[run].mishap;
        if (mishap->kind != CCDTG_NO_MISHAP &&
            sensor->tallies[CCDTG_SENSOR_NO_READOUT].violations == 1) {
            struct ccdtg_error words = {""};
            ccdtg_tell_change(&sensor->spec, mishap->about, mishap->before, mishap->after, &words);
            ccdtg_tally_detail(&sensor->tallies[CCDTG_SENSOR_NO_READOUT],
                               "at %.3f us %s, and the rows were %s", (double)mishap->at_ps / 1e6,
                               words.text, fates[mishap->kind]);
            return;
        }
    }
    ccdtg_tally_detail(&sensor->tallies[CCDTG_SENSOR_NO_READOUT],
                       gated ? "%s has pulsed, but the charge was not shifted out"
                             : "no pulse on %s has moved any charge",
                       lowest_name(sensor, opener != 0 ? opener : pins->image));
}

static int64_t peak_microvolts(const struct ccdtg_sensor *sensor) {
    return (int64_t)(sensor->peak_v * 1e6 + 0.5);
}

static int64_t loss_permille(const struct ccdtg_sensor *sensor) {
    return (int64_t)((1.0 - sensor->line.transferred) * 1e3 + 0.5);
}

static CCDTG_APART void judge_sample(struct ccdtg_sensor *sensor, ccdtg_ps now_ps,
                                     uint32_t element) {
    const struct ccdtg_line_register *const line = &sensor->line;
    const struct ccdtg_exposure *const shown = &sensor->shown;
    /* An element ahead of the lit ones shows light only as part of a sum. */
    const bool unplaced = element == CCDTG_SOME_ELEMENT ||
                          element < sensor->spec.lead_dummy + sensor->spec.lead_black;
    if (line->spoilt_end != 0 &&
        (unplaced || (element >= line->spoilt_first && element < line->spoilt_end))) {
        ccdtg_sensor_blame_mishap(sensor, now_ps);
    }
    if (line->smear_v > 0.0F) {
        (void)ccdtg_tally_value(&sensor->tallies[CCDTG_CHARGE_SMEAR], now_ps,
                                (int64_t)(line->smear_v * 1e6F));
        sensor->line.smear_v = 0.0F;
    }
    if (!ccdtg_tally_that(&sensor->tallies[CCDTG_SENSOR_NO_READOUT], now_ps, shown->number != 0)) {
        explain_no_readout(sensor);
        return;
    }
    (void)ccdtg_tally_value(&sensor->tallies[CCDTG_SENSOR_SATURATION], now_ps,
                            peak_microvolts(sensor));
    (void)ccdtg_tally_value(&sensor->tallies[CCDTG_SENSOR_TRANSFER_LOSS], now_ps,
                            loss_permille(sensor));
    sensor->peak_v = 0.0;
    if (shown->number != sensor->kept[shown->field].number) {
        judge_exposure(sensor, now_ps);
    }
}

/* Nearly every sample is sound, and like the ones before it in all that is measured. */
void ccdtg_sensor_keep(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t element) {
    struct ccdtg_tally *const tallies = sensor->tallies;
    const struct ccdtg_exposure *const shown = &sensor->shown;
    if (sensor->line.spoilt_end != 0 || sensor->line.smear_v > 0.0F || shown->number == 0 ||
        shown->number != sensor->kept[shown->field].number ||
        !ccdtg_tally_is_quiet(&tallies[CCDTG_SENSOR_SATURATION], peak_microvolts(sensor)) ||
        !ccdtg_tally_is_quiet(&tallies[CCDTG_SENSOR_TRANSFER_LOSS], loss_permille(sensor))) {
        judge_sample(sensor, now_ps, element);
        return;
    }
    sensor->peak_v = 0.0;
    tallies[CCDTG_SENSOR_NO_READOUT].checks++;
    tallies[CCDTG_SENSOR_SATURATION].checks++;
    tallies[CCDTG_SENSOR_TRANSFER_LOSS].checks++;
}

/* A limit whose second edge is overdue, and a drain or a dump gate that two frames have passed. */
static void judge_overdue(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    const uint32_t open = sensor->pins & ~sensor->released & (spec->pins.drain | spec->pins.dump);
    const uint64_t rows = ccdtg_sensor_transfer_lines(spec);
    if (open != 0 && ccdtg_sensor_has_reference(spec) && sensor->line.loads >= 2 * rows &&
        sensor->tallies[CCDTG_SENSOR_POLARITY].violations == 0) {
        ccdtg_sensor_blame(sensor, CCDTG_SENSOR_POLARITY, now_ps, open,
                           "throws charge away all the time");
    }
    for (uint32_t i = 0; i < sensor->limits.count; i++) {
        struct ccdtg_watched_limit *const item = &sensor->limits.items[i];
        if (item->begun && now_ps - item->from_ps > spec->limits[item->limit].max) {
            item->begun = false;
            (void)ccdtg_tally_value(&sensor->tallies[item->tally], now_ps, now_ps - item->from_ps);
        }
    }
}

/* The clock may rest between lines for any time. Within one, a sensor with no least rate may pause,
 * but a pause as long as the whole line that lasts to the end is a stop. */
void ccdtg_sensor_conclude(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    const ccdtg_ps patience_ps = CCDTG_US(100); /* for the first edge after the gate's */
    const struct ccdtg_line_register *const line = &sensor->line;
    const struct ccdtg_tally *const rate = &sensor->tallies[CCDTG_SENSOR_RATE];
    struct ccdtg_tally *const tally = &sensor->tallies[CCDTG_SENSOR_CLOCK_STOPPED];
    const char *const clock = ccdtg_sensor_pin_name(&sensor->spec, CCDTG_LANE_H1);
    const uint32_t transfer = sensor->spec.pins.transfer;
    const ccdtg_ps gate_ps =
        transfer != 0 ? sensor->edge_ps[ccdtg_lowest_lane(transfer)] : CCDTG_LONG_AGO;
    judge_overdue(sensor, now_ps);
    ccdtg_tally_init(tally, tally->rule);
    if (sensor->edge_ps[CCDTG_LANE_H1] == CCDTG_LONG_AGO && gate_ps != CCDTG_LONG_AGO) {
        const bool overdue = sensor->photodiodes.last.number > 1 ||
                             sensor->tallies[CCDTG_SENSOR_NO_READOUT].violations > 0 ||
                             now_ps - gate_ps > patience_ps;
        if (!ccdtg_tally_that(tally, gate_ps, !overdue)) {
            ccdtg_tally_detail(tally, "%s never runs", clock);
        }
    } else if (rate->checks > 0) {
        const double rest_ps = (double)(now_ps - line->shift_ps);
        const double longest_ps = sensor->spec.min_rate_hz != 0
                                      ? 1.05 * (double)rate->limit_max + (double)rate->doubt
                                      : (double)rate->min * line->shifts;
        if (!ccdtg_tally_that(tally, line->shift_ps, !reading_out(line) || rest_ps <= longest_ps)) {
            ccdtg_tally_detail(tally,
                               "%s stops after %" PRIu64 " of a line's %" PRIu32
                               " shifts, for the last %.3f us",
                               clock, (uint64_t)line->shifted, line->shifts, rest_ps / 1e6);
        }
    }
}

bool ccdtg_is_sensor_rule(const struct ccdtg_rule *rule) {
    return strncmp(rule->name, "sensor.", strlen("sensor.")) == 0 ||
           strncmp(rule->name, "charge.", strlen("charge.")) == 0;
}
