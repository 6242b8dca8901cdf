/* Paces the readout to a board's link. Between rows the core waits for room in the buffer, so only
 * a single row can overrun it. docs/link.md explains the arithmetic. */
#include "base/units.h"
#include "plan/planner.h"
#include "plan/verdict.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Samples that may still be on their way to the buffer when the core decides not to wait. */
enum { UNDER_WAY_SAMPLES = 96, MAX_MULTIPLE = 8, ESTIMATED_ROWS = 64 };

/* A frame may take this many times as long as the slower of the sensor and the link. */
#define TOLERABLE 1.12

/* Each packet has its header and CRC, and may be followed by a reply. A FIFO takes a byte a clock,
 * less the clocks in which a single port writes. */
static double samples_per_s(const struct ccdtg_link_spec *link, const struct ccdtg_plan *plan) {
    const double core_hz = plan->pixel_rate_hz * plan->pixel_clocks;
    const double bytes_per_s = link->baud != 0 ? link->baud / 10.0
                                               : fmin(CCDTG_LINK_FIFO_BYTES_PER_S,
                                                      core_hz / (link->single_port ? 1.5 : 1));
    return bytes_per_s * CCDTG_LINK_PACKET_SAMPLES / (2 * CCDTG_LINK_PACKET_SAMPLES + 16);
}

static uint32_t buffer_samples(const struct ccdtg_link_spec *link) {
    return CCDTG_BIT(link->buffer_log2) - 1;
}

static uint32_t row_samples(const struct ccdtg_plan *plan) {
    return plan->frame.width * ccdtg_frame_planes(&plan->frame);
}

/* The pixel rate at which the link just keeps up. */
static double matched_hz(const struct ccdtg_link_spec *link, const struct ccdtg_plan *plan) {
    return samples_per_s(link, plan) * (double)(plan->line.kept.count + plan->line.overscan.count) /
           ccdtg_frame_row_samples(&plan->frame);
}

/* What a row adds to the buffer at most. The link starts once a packet is full. */
static double growth(const struct ccdtg_link_spec *link, const struct ccdtg_plan *plan) {
    const double sent = fmax((double)row_samples(plan) - CCDTG_LINK_PACKET_SAMPLES, 0.0) *
                        fmin(matched_hz(link, plan) / plan->pixel_rate_hz, 1.0);
    return row_samples(plan) - sent;
}

static bool overruns(const struct ccdtg_link_spec *link, const struct ccdtg_plan *plan) {
    return growth(link, plan) > buffer_samples(link);
}

/* The core waits while the buffer holds more than a mark. Below the safe one a whole row has room
 * whatever the host does. The usual one may be higher, so that the link is not left idle. */
static struct ccdtg_planned_pace pace_of(const struct ccdtg_link_spec *link,
                                         const struct ccdtg_plan *plan) {
    const double room = buffer_samples(link) - UNDER_WAY_SAMPLES;
    const double safe = fmax(room - row_samples(plan), 0.0);
    return (struct ccdtg_planned_pace){
        .samples_per_s = samples_per_s(link, plan),
        .mark = (uint32_t)fmax(safe, fmin(room / 4, room - growth(link, plan))),
        .safe_mark = (uint32_t)safe,
        .row_fits = row_samples(plan) <= room,
    };
}

/* The time of a row without waits, and the link's for its samples. */
static double sensor_s(const struct ccdtg_plan *plan) {
    return (double)plan->line.pixels * row_samples(plan) / ccdtg_frame_row_samples(&plan->frame) /
           plan->pixel_rate_hz;
}

static double link_s(const struct ccdtg_link_spec *link, const struct ccdtg_plan *plan) {
    return row_samples(plan) / samples_per_s(link, plan);
}

/* And with its waits. Those are whole lines, so the link may run dry before the next row comes. */
static double row_s(const struct ccdtg_link_spec *link, const struct ccdtg_plan *plan) {
    const struct ccdtg_planned_pace pace = pace_of(link, plan);
    const double per_pixel = pace.samples_per_s / plan->pixel_rate_hz;
    const double line = per_pixel * (double)plan->line.pixels;
    const double lead = per_pixel * (double)plan->line.kept.first;
    const double row = pace.samples_per_s * sensor_s(plan);
    double level = 0.0;
    double spent = 0.0;
    for (int i = 0; i < ESTIMATED_ROWS; i++) {
        level = fmax(level - lead, 0.0) + row_samples(plan) - (row - lead);
        const double waits = ceil(fmax(level - pace.mark, 0.0) / line);
        level = fmax(level - waits * line, 0.0);
        spent += row + waits * line;
    }
    return spent / ESTIMATED_ROWS / pace.samples_per_s;
}

/* If they can, the core clock stays as it was, and so does an area sensor's exposure that was left
 * to the planner. A line sensor's is its line. */
static bool plan_slower(const struct ccdtg_scenario *scenario, const struct ccdtg_plan *fast,
                        int64_t rate_hz, struct ccdtg_plan *plan, struct ccdtg_error *why) {
    const bool keeps_exposure =
        scenario->readout.exposure_ps == 0 && ccdtg_sensor_has_rows(&scenario->sensor);
    for (unsigned freed = 0; freed < 4; freed++) {
        struct ccdtg_scenario trial = *scenario;
        if (freed % 2 == 0 && scenario->board.fpga != NULL) {
            trial.board.core_clock_hz =
                fast->core_clock.numerator_hz / fast->core_clock.denominator;
        }
        if (freed / 2 == 0 && keeps_exposure) {
            trial.readout.exposure_ps = fast->exposure_ps;
        }
        if (ccdtg_plan_at(&trial, rate_hz, plan, why)) {
            return true;
        }
    }
    return false;
}

/* Tries the link's own rate first, which leaves the whole buffer for a host that stalls, and last
 * the highest rate that does not overrun. Leaves the reason against that one in `why`. */
static bool slow_down(const struct ccdtg_scenario *scenario, const struct ccdtg_link_spec *link,
                      const struct ccdtg_plan *fast, struct ccdtg_plan *plan,
                      struct ccdtg_error *why) {
    const bool must_be_sound = ccdtg_plan_sound(scenario, fast, why);
    const double highest = overruns(link, fast)
                               ? (double)(row_samples(fast) - CCDTG_LINK_PACKET_SAMPLES) /
                                     (row_samples(fast) - buffer_samples(link))
                               : fast->pixel_rate_hz / matched_hz(link, fast);
    for (int multiple = 1;; multiple++) {
        const bool last = multiple >= highest || multiple > MAX_MULTIPLE;
        const int64_t rate_hz = (int64_t)(matched_hz(link, fast) * (last ? highest : multiple));
        if (plan_slower(scenario, fast, ccdtg_most(rate_hz, 1), plan, why) &&
            (!must_be_sound || ccdtg_plan_sound(scenario, plan, why)) &&
            (!overruns(link, plan) ||
             CCDTG_FAIL(why, "the core's clock is too slow for the FIFO"))) {
            return true;
        }
        if (last) {
            why->text[strcspn(why->text, ";")] = '\0';
            ccdtg_error_prefix(why, "It would need a pixel rate of at most %s, but ",
                               CCDTG_SHOW(FREQUENCY, rate_hz, 3));
            return false;
        }
    }
}

const char *ccdtg_link_name(const struct ccdtg_link_spec *link, char text[CCDTG_LINK_NAME_SIZE]) {
    (void)snprintf(text, CCDTG_LINK_NAME_SIZE, link->baud != 0 ? "a UART at %u baud" : "a FIFO",
                   link->baud);
    return text;
}

static bool refuse(const struct ccdtg_scenario *scenario, const struct ccdtg_link_spec *link,
                   const struct ccdtg_plan *fast, struct ccdtg_plan *trial,
                   struct ccdtg_error *error) {
    static const uint32_t bauds[] = {CCDTG_LINK_FAST_BAUD, CCDTG_LINK_MAX_BAUD, 0};
    struct ccdtg_error why = *error;
    char name[CCDTG_LINK_NAME_SIZE];
    ccdtg_error_set(error,
                    "a row of %u samples overruns a buffer of %u on %s"
                    "; use a readout.window of at most %u columns",
                    row_samples(fast), buffer_samples(link) + 1, ccdtg_link_name(link, name),
                    buffer_samples(link) / ccdtg_frame_planes(&fast->frame) / 4 * 4 *
                        fast->frame.bin_x);
    for (size_t i = 0; i < CCDTG_COUNT(bauds); i++) {
        struct ccdtg_link_spec faster = *link;
        struct ccdtg_error unused;
        faster.baud = bauds[i];
        if (!overruns(&faster, fast) || slow_down(scenario, &faster, fast, trial, &unused)) {
            ccdtg_error_append(error, ", or %s", ccdtg_link_name(&faster, name));
            break;
        }
    }
    ccdtg_error_append(error, ". %s", why.text);
    return false;
}

static void note_slowing(const struct ccdtg_scenario *scenario, const struct ccdtg_plan *fast,
                         struct ccdtg_plan *plan) {
    const struct ccdtg_link_spec *const link = ccdtg_scenario_link(scenario);
    char name[CCDTG_LINK_NAME_SIZE];
    const size_t at = plan->note_count < CCDTG_MAX_NOTES ? plan->note_count++ : CCDTG_MAX_NOTES - 1;
    plan->note_on_design[at] = false;
    char exposure[112] = "";
    if (llabs(plan->exposure_ps - fast->exposure_ps) > fast->exposure_ps / 100) {
        (void)snprintf(exposure, sizeof exposure, " The exposure is then %s and not %s.",
                       CCDTG_SHOW_PS(plan->exposure_ps, 4), CCDTG_SHOW_PS(fast->exposure_ps, 4));
    }
    (void)snprintf(plan->notes[at], sizeof plan->notes[at],
                   "The pixel rate is %s and not %s, so that rows of %u samples flow through a "
                   "buffer of %u and %s.%s",
                   CCDTG_SHOW(FREQUENCY, plan->pixel_rate_hz, 6),
                   CCDTG_SHOW(FREQUENCY, fast->pixel_rate_hz, 6), row_samples(plan),
                   buffer_samples(link) + 1, ccdtg_link_name(link, name), exposure);
}

bool ccdtg_wait_cost(const struct ccdtg_scenario *scenario, const struct ccdtg_plan *plan,
                     double rows_s, enum ccdtg_wait_cost cost, struct ccdtg_error *words) {
    const struct ccdtg_sensor_spec *const sensor = &scenario->sensor;
    const bool dark = cost == CCDTG_COST_DARK;
    const double volts = (dark ? sensor->dark_v_per_s : sensor->smear * plan->white_v_per_s) *
                         rows_s * plan->frame.bin_x * plan->frame.bin_y;
    const double codes = volts * plan->channels[0].codes_per_volt;
    ccdtg_error_set(words, "%s and not %s, so the last gathers %s (%.1f codes) of %s",
                    CCDTG_SHOW(TIME, rows_s, 3),
                    CCDTG_SHOW(TIME, plan->frame.stream_rows * sensor_s(plan), 3),
                    CCDTG_SHOW(VOLTAGE, volts, 2), codes,
                    dark ? "dark signal (sensor.dark)"
                         : "smear under white (sensor.smear); shade the sensor while it is read");
    return ccdtg_sensor_has_rows(sensor) && codes >= 1e-3 * CCDTG_BIT(scenario->afe.part->adc_bits);
}

/* A simulation has no link to wait for, so only this note shows the cost. A capture measures it. */
static void note_waiting(const struct ccdtg_scenario *scenario, const struct ccdtg_link_spec *link,
                         struct ccdtg_plan *plan) {
    const double rows_s =
        plan->frame.stream_rows * link_s(link, plan) - plan->pace.mark / plan->pace.samples_per_s;
    for (unsigned cost = 0; cost < CCDTG_WAIT_COSTS; cost++) {
        struct ccdtg_error words;
        if (scenario->board.link == NULL &&
            rows_s > TOLERABLE * plan->frame.stream_rows * sensor_s(plan) &&
            ccdtg_wait_cost(scenario, plan, rows_s, cost, &words) &&
            plan->note_count < CCDTG_MAX_NOTES) {
            ccdtg_error_prefix(&words, "Over the link the rows take ");
            ccdtg_error_append(&words,
                               ". No simulation shows that. Use a faster link or a window%s.",
                               cost == CCDTG_COST_DARK ? ", or cool the sensor" : "");
            plan->note_on_design[plan->note_count] = false;
            (void)snprintf(plan->notes[plan->note_count++], sizeof plan->notes[0], "%.255s",
                           words.text);
        }
    }
}

bool ccdtg_plan(const struct ccdtg_scenario *scenario, struct ccdtg_plan *plan,
                struct ccdtg_error *error) {
    const struct ccdtg_link_spec *const link = ccdtg_scenario_link(scenario);
    if (!ccdtg_plan_at(scenario, 0, plan, error)) {
        return false;
    }
    if (!ccdtg_scenario_is_paced(scenario) || link == NULL || link->buffer_log2 == 0) {
        return true;
    }
    if (overruns(link, plan) ||
        row_s(link, plan) > TOLERABLE * fmax(sensor_s(plan), link_s(link, plan))) {
        const struct ccdtg_plan fast = *plan;
        const bool slowed = slow_down(scenario, link, &fast, plan, error);
        if (overruns(link, &fast) && !slowed) {
            return refuse(scenario, link, &fast, plan, error);
        }
        if (overruns(link, &fast) || (slowed && row_s(link, plan) < row_s(link, &fast))) {
            note_slowing(scenario, &fast, plan);
        } else {
            *plan = fast;
        }
    }
    plan->pace = pace_of(link, plan);
    note_waiting(scenario, link, plan);
    return true;
}

bool ccdtg_plan_for_link(const struct ccdtg_scenario *scenario, const struct ccdtg_plan *built,
                         const struct ccdtg_link_spec *link, struct ccdtg_plan *plan,
                         struct ccdtg_error *error) {
    struct ccdtg_scenario paced = *scenario;
    paced.readout.paced = CCDTG_YES;
    paced.board.link = link;
    paced.board.core_clock_hz = built->core_clock.numerator_hz / built->core_clock.denominator;
    return ccdtg_plan(&paced, plan, error);
}
