/* Chooses the pixel rate and the core clock. */
#include "base/units.h"
#include "plan/pixel.h"

#include <math.h>

/* A core clock that the planner picks by itself stays within what a small FPGA can run. */
#define MAX_FREE_CORE_HZ INT64_C(50000000)

struct clocking {
    struct ccdtg_core_clock core;
    int64_t pixel_clocks; /* 0 if this clock cannot serve */
    int64_t master_periods;
};

static int64_t divide_up(int64_t value, int64_t divisor) {
    return (value + divisor - 1) / divisor;
}

static double rate_hz(const struct clocking *clocking) {
    return (double)clocking->core.numerator_hz /
           (double)(clocking->core.denominator * clocking->pixel_clocks);
}

static int64_t master_clock_hz(const struct ccdtg_request *request) {
    const int64_t asked_hz = request->scenario->afe.master_clock_hz;
    return asked_hz != 0 ? asked_hz : request->family->master_clock_hz;
}

/* A pixel's core clocks are a multiple of this. */
static int64_t clocks_step(const struct ccdtg_pairing *pairing) {
    int64_t step = pairing->sensor_periods;
    while (step % pairing->pixel_parts != 0) {
        step += pairing->sensor_periods;
    }
    return step;
}

/* The fastest pixel, not above the rate asked for, that this core clock gives. */
static struct clocking divide_core(const struct ccdtg_request *request,
                                   const struct ccdtg_pairing *pairing,
                                   struct ccdtg_core_clock core, int64_t asked_hz) {
    const int64_t master_hz = master_clock_hz(request);
    const int64_t unit =
        master_hz != 0 ? divide_up(core.numerator_hz, core.denominator * master_hz) : 1;
    int64_t units = divide_up(core.numerator_hz, core.denominator * unit * asked_hz);
    units = ccdtg_most(units, master_hz != 0 ? request->family->least_master_periods
                                             : CCDTG_MIN_PIXEL_CLOCKS);
    while (units * unit % clocks_step(pairing) != 0) {
        units++;
    }
    return (struct clocking){core, units * unit <= CCDTG_MAX_PIXEL_CLOCKS ? units * unit : 0,
                             master_hz != 0 ? units : pairing->afe_periods};
}

static uint32_t slots_asked(const struct ccdtg_request *request) {
    return request->paced_hz == 0 ? request->scenario->board.slots : 0;
}

static bool has_slots_asked(const struct ccdtg_request *request, const struct clocking *clocking) {
    const uint32_t slots = slots_asked(request);
    return clocking->pixel_clocks != 0 &&
           (slots == 0 || clocking->pixel_clocks * CCDTG_SLOTS == slots);
}

/* The nearest rate below the one asked for, and among equals the finest slots. */
static struct clocking best_on_fpga(const struct ccdtg_request *request,
                                    const struct ccdtg_pairing *pairing, int64_t asked_hz) {
    const struct ccdtg_board_settings *const board = &request->scenario->board;
    struct clocking best = {0};
    struct ccdtg_core_clock core;
    for (size_t i = 0; board->fpga->clock_at(board->fpga, i, &core); i++) {
        const struct clocking next = divide_core(request, pairing, core, asked_hz);
        const double core_hz = (double)core.numerator_hz / (double)core.denominator;
        if (!has_slots_asked(request, &next) ||
            (board->core_clock_hz != 0 && fabs(core_hz - (double)board->core_clock_hz) >= 1.0)) {
            continue;
        }
        const double gain = best.pixel_clocks == 0 ? 1.0 : rate_hz(&next) / rate_hz(&best) - 1.0;
        if (gain > 1e-12 || (gain > -1e-12 && next.pixel_clocks > best.pixel_clocks)) {
            best = next;
        }
    }
    return best;
}

static bool try_clocking(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                         struct ccdtg_pixel *pixel, const struct clocking *clocking) {
    pixel->core_clock = clocking->core;
    pixel->slot_clock = ccdtg_slot_clock_from_rate(clocking->core.numerator_hz * CCDTG_SLOTS,
                                                   clocking->core.denominator);
    pixel->pixel_clocks = (uint32_t)clocking->pixel_clocks;
    pixel->pixel_ps = ccdtg_slot_time(pixel->slot_clock, clocking->pixel_clocks * CCDTG_SLOTS);
    pixel->pixel_rate_hz = rate_hz(clocking);
    pixel->master_periods = (uint32_t)clocking->master_periods;
    return ccdtg_try_pixel(request, pairing, pixel);
}

/* What came of the clocks that were tried. */
struct search {
    struct ccdtg_pixel best;
    int merit;     /* 0 until one is legal; then more for useful margins, and for each hedge */
    bool collided; /* one allowed no legal timing, though another might */
};

static void consider(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                     const struct clocking *clocking, struct search *search) {
    struct ccdtg_pixel pixel = {0};
    if (!try_clocking(request, pairing, &pixel, clocking)) {
        search->collided = true;
        return;
    }
    const int merit = 1 + (pixel.comfortable ? 1 : 0) + __builtin_popcount(pixel.hedged);
    if (merit > search->merit) {
        search->best = pixel;
        search->merit = merit;
    }
}

static bool clock_is_free(const struct ccdtg_request *request) {
    return request->scenario->board.fpga == NULL && request->scenario->board.core_clock_hz == 0;
}

static bool refuse_clock(const struct ccdtg_request *request, int64_t asked_hz) {
    if (slots_asked(request) != 0) {
        return CCDTG_FAIL(
            request->error,
            "board.slots: no core clock gives %u slots in a pixel at %s; use a multiple of "
            "%u for each period of H and of MCLK and each word of the bus, from %u to %u, or "
            "remove the key",
            request->scenario->board.slots, CCDTG_SHOW(FREQUENCY, asked_hz, 6), CCDTG_SLOTS,
            CCDTG_MIN_PIXEL_CLOCKS * CCDTG_SLOTS, CCDTG_MAX_PIXEL_CLOCKS * CCDTG_SLOTS);
    }
    return CCDTG_FAIL(request->error,
                      "afe.pixel_rate: no core clock gives %s in at most %u clocks a pixel; "
                      "raise the rate, or %s",
                      CCDTG_SHOW(FREQUENCY, asked_hz, 6), CCDTG_MAX_PIXEL_CLOCKS,
                      clock_is_free(request) ? "lower afe.master_clock" : "check board.core_clock");
}

static bool placed_by_hand(const struct ccdtg_scenario *scenario) {
    return scenario->timing.capture_ps.given || ccdtg_any_pulse_by_hand(scenario);
}

/* With any clock to be had, the coarsest slots that work well simulate fastest. Edges placed by
 * hand get the finest, so that they land where they were asked to. */
static void try_free_clock(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                           struct search *search, int64_t asked_hz) {
    const bool mastered = master_clock_hz(request) != 0;
    const int64_t base_hz = mastered ? master_clock_hz(request) : asked_hz;
    const int64_t step = mastered ? 1 : clocks_step(pairing);
    const int64_t coarsest =
        mastered ? 2 : divide_up(2 * (int64_t)request->scenario->readout.bin_x, step) * step;
    const int64_t finest = ccdtg_most(
        coarsest, ccdtg_least(MAX_FREE_CORE_HZ / base_hz, CCDTG_MAX_PIXEL_CLOCKS) / step * step);
    const bool fixed = slots_asked(request) != 0;
    int64_t multiple = fixed ? step : placed_by_hand(request->scenario) ? finest : coarsest;
    const int most_merit = 2 + __builtin_popcount(pairing->hedges);
    int64_t last = fixed ? CCDTG_MAX_PIXEL_CLOCKS : finest;
    for (; multiple <= last && search->merit < most_merit; multiple += step) {
        const struct ccdtg_core_clock core = {.numerator_hz = base_hz * multiple, .denominator = 1};
        const struct clocking clocking = divide_core(request, pairing, core, asked_hz);
        if (has_slots_asked(request, &clocking) &&
            (mastered || clocking.pixel_clocks == multiple)) {
            consider(request, pairing, &clocking, search);
            last = search->merit > 0 ? ccdtg_least(last, 2 * multiple) : last;
        }
    }
}

static bool try_rate(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                     struct search *search, int64_t asked_hz) {
    const struct ccdtg_board_settings *const board = &request->scenario->board;
    *search = (struct search){0};
    if (clock_is_free(request)) {
        try_free_clock(request, pairing, search, asked_hz);
    } else {
        const struct ccdtg_core_clock given = {.numerator_hz = board->core_clock_hz,
                                               .denominator = 1};
        const struct clocking clocking = board->fpga != NULL
                                             ? best_on_fpga(request, pairing, asked_hz)
                                             : divide_core(request, pairing, given, asked_hz);
        if (has_slots_asked(request, &clocking)) {
            consider(request, pairing, &clocking, search);
        }
    }
    return search->merit > 0 || (!search->collided && refuse_clock(request, asked_hz));
}

static bool satisfies(const struct ccdtg_pairing *pairing, const struct ccdtg_pixel *pixel) {
    return pixel->comfortable && (!pairing->slows_to_hedge || pixel->hedged == pairing->hedges);
}

/* With no rate given, a pair that cannot run at its rated speed is slowed down until it can, and
 * by up to two tenths more if that makes its margins useful, or its hedges fit. */
static bool try_rated(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                      struct search *search, int64_t rated_hz) {
    if (!try_rate(request, pairing, search, rated_hz) && !search->collided) {
        return false;
    }
    const struct ccdtg_error at_rated_speed = *request->error;
    int64_t last = search->merit > 0 ? 8 : 2;
    for (int64_t tenths = 9; tenths >= last && !satisfies(pairing, &search->best); tenths--) {
        struct search slower;
        if (try_rate(request, pairing, &slower, ccdtg_most(rated_hz * tenths / 10, 1)) &&
            (search->merit == 0 || satisfies(pairing, &slower.best) ||
             (slower.best.comfortable && !search->best.comfortable))) {
            *search = slower;
            last = ccdtg_most(last, tenths - 2);
        }
    }
    *request->error = at_rated_speed;
    return search->merit > 0;
}

/* Within the limits, but beyond the speed for which the datasheet promises its figures. A plain
 * converter has no datasheet, and its rate is only a default. */
static void note_ratings(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                         const struct ccdtg_pixel *pixel) {
    const char *const name = request->scenario->afe.part->name;
    const double master_hz = pixel->pixel_rate_hz * pixel->master_periods;
    const double rated_master_hz = (double)request->family->master_clock_hz;
    if (rated_master_hz != 0.0 && master_hz > rated_master_hz + 0.5) {
        ccdtg_plan_note(request, "MCLK runs at %s, and the %s is guaranteed only to %s.",
                        CCDTG_SHOW(FREQUENCY, master_hz, 6), name,
                        CCDTG_SHOW(FREQUENCY, rated_master_hz, 6));
    } else if (pixel->pixel_rate_hz > (double)pairing->rated_hz + 0.5 &&
               request->family->family->resolutions == NULL) {
        ccdtg_plan_note(request, "The pixel rate is %s, and the %s is rated only to %s.",
                        CCDTG_SHOW(FREQUENCY, pixel->pixel_rate_hz, 6), name,
                        CCDTG_SHOW(FREQUENCY, pairing->rated_hz, 6));
    }
}

static void note_guesses(const struct ccdtg_request *request, uint32_t unhedged) {
    for (unsigned i = 0; i < CCDTG_MAX_ASSUMPTIONS; i++) {
        if ((unhedged & CCDTG_BIT(i)) != 0) {
            ccdtg_plan_design_note(
                request,
                "The edges suit only the assumed value of assume.%s. %s would suit every value.",
                request->family->family->assumptions[i].name,
                ccdtg_any_pulse_by_hand(request->scenario) ? "Slow clocks with no [timing]"
                                                           : "Slower clocks");
        }
    }
}

bool ccdtg_plan_clock_and_pixel(const struct ccdtg_request *request,
                                const struct ccdtg_pairing *pairing, struct ccdtg_pixel *pixel) {
    const struct ccdtg_scenario *const scenario = request->scenario;
    const int64_t sensor_hz = ccdtg_sensor_max_rate_hz(request->sensor) / scenario->readout.bin_x;
    const int64_t part_hz = pairing->rated_hz;
    const int64_t given_hz =
        request->paced_hz != 0 ? request->paced_hz : scenario->afe.pixel_rate_hz;
    const bool given = given_hz != 0;
    const int64_t asked_hz = given            ? given_hz
                             : sensor_hz != 0 ? ccdtg_least(sensor_hz, part_hz)
                                              : part_hz;
    const int64_t master_hz = master_clock_hz(request);
    if (given && master_hz != 0 && asked_hz * request->family->least_master_periods > master_hz) {
        return CCDTG_FAIL(
            request->error,
            "afe.pixel_rate: no legal timing exists at %s: a pixel takes at least %u periods "
            "of the %s master clock (%s.t_sampclk); lower the rate",
            CCDTG_SHOW(FREQUENCY, asked_hz, 6), request->family->least_master_periods,
            CCDTG_SHOW(FREQUENCY, master_hz, 6), request->family->family->name);
    }
    struct search search;
    if (!(given ? try_rate(request, pairing, &search, asked_hz)
                : try_rated(request, pairing, &search, asked_hz))) {
        return false;
    }
    *pixel = search.best;
    if (!ccdtg_place_pixel(request, pairing, pixel)) {
        return false;
    }
    if (request->paced_hz == 0 && pixel->pixel_rate_hz < (double)asked_hz - 0.5) {
        (given ? ccdtg_plan_note : ccdtg_plan_design_note)(
            request,
            "The pixel rate is %s: the nearest below %s that the clocks "
            "and limits allow.",
            CCDTG_SHOW(FREQUENCY, pixel->pixel_rate_hz, 6), CCDTG_SHOW(FREQUENCY, asked_hz, 6));
    }
    const int64_t core_hz = pixel->core_clock.numerator_hz;
    if (clock_is_free(request) && core_hz > MAX_FREE_CORE_HZ) {
        ccdtg_plan_design_note(request,
                               "The core would run at %s, and a small FPGA reaches about 50 MHz. "
                               "board.fpga plans for a board's own clocks.",
                               CCDTG_SHOW(FREQUENCY, core_hz, 6));
    }
    note_ratings(request, pairing, pixel);
    note_guesses(request, pairing->hedges & ~pixel->hedged);
    return true;
}
