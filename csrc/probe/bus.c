/* Finds the data bus's timing: which window holds a pixel's first word, how many pixels late it
 * comes, and how much of that is the chip's latency and how much the wires' delay. */
#include "frame/layout.h"
#include "probe/window.h"

#include <math.h>
#include <stdio.h>

#define STEP "data window"
/* A bus is no earlier than this, which allows for the error of the measurement. */
#define LEAST_DELAY_PS (-6e3)
/* Where several explanations fit, one is preferred that adds less than this to the bus's delay. */
#define MOST_EXTRA_PS 39e3

enum { MOST_LATE_PIXELS = 6, MOST_PLACES = CCDTG_MAX_WINDOWS * (2 * MOST_LATE_PIXELS + 1) };

/* Where the line may be: in this window, so many pixels after the plan's. */
struct place {
    struct ccdtg_window window;
    int64_t late;
    double signal_v; /* 0 with no light */
};

struct places {
    struct place items[MOST_PLACES];
    size_t count;
};

/* The time in which all words are valid, in slots after the planned capture. */
struct valid_time {
    double middle_slots;
    double width_slots;
};

static struct valid_time planned_valid_time(const struct ccdtg_search *search) {
    const struct ccdtg_planned_signals *const signals = &search->plan.signals;
    double opens_ps = -INFINITY;
    double closes_ps = INFINITY;
    for (size_t i = 0; i < signals->word_count; i++) {
        const struct ccdtg_planned_word *const word = &signals->words[i];
        opens_ps = fmax(opens_ps, (double)(word->valid_ps - word->capture_ps));
        closes_ps = fmin(closes_ps, (double)(word->invalid_ps - word->capture_ps));
    }
    return (struct valid_time){(opens_ps + closes_ps) / 2.0 / search->slot_ps,
                               (closes_ps - opens_ps) / search->slot_ps};
}

/* How much narrower than in the last plan the window is. */
static double shortfall_slots(const struct ccdtg_search *search, struct ccdtg_window window) {
    return planned_valid_time(search).width_slots - (double)(window.last - window.first);
}

static double signal_v(const struct ccdtg_search *search, const struct ccdtg_look *look,
                       int64_t late) {
    return ccdtg_look_light(look, late, CCDTG_EVERY_WORD).signal /
           search->plan.channels[0].codes_per_volt;
}

static double middle_slots(const struct ccdtg_search *search, struct place place) {
    return (double)(place.window.first + place.window.last) / 2.0 +
           (double)(place.late * search->pixel_slots);
}

/* A scene with dark ends does not show where the line lies. Stopping the horizontal clocks for two
 * pixels, as between lines, marks a bright place in it. False if there is no such place. */
static bool find_mark(struct ccdtg_search *search, struct ccdtg_window window, int64_t least,
                      int64_t most, int64_t *late) {
    const struct ccdtg_look *const plain = &search->looks[0];
    struct ccdtg_look *const marked = &search->looks[1];
    const struct ccdtg_light_seen seen = ccdtg_look_light(plain, least, 0);
    double brightest = 0.0;
    int64_t pixel = 0;
    for (int64_t at = plain->lit_first / plain->words + 1; at < plain->lit_end / plain->words - 2;
         at++) {
        double dimmest = INFINITY;
        for (int64_t i = least; i <= most; i++) {
            dimmest = fmin(dimmest, ccdtg_look_column(plain, (at + i) * plain->words) - seen.dark);
        }
        pixel = dimmest > brightest ? at : pixel;
        brightest = fmax(brightest, dimmest);
    }
    struct ccdtg_tweak tweak = ccdtg_window_middle(window);
    tweak.pause_pixel = plain->first_pixel + pixel;
    if (!ccdtg_sensor_has_reference(&search->best.sensor) ||
        brightest < 2.0 * search->tolerance_codes || !ccdtg_search_look(search, tweak, marked)) {
        return false;
    }
    int64_t x = 0;
    while (x < plain->width &&
           ccdtg_look_column(plain, x) - ccdtg_look_column(marked, x) < brightest / 2.0) {
        x++;
    }
    *late = x % plain->words == 0 ? x / plain->words - pixel : INT64_MAX;
    return true;
}

static void add_lit_places(struct ccdtg_search *search, struct ccdtg_window window, bool alone,
                           struct places *places) {
    int64_t fits[2 * MOST_LATE_PIXELS + 1];
    size_t count = 0;
    if (!ccdtg_search_look(search, ccdtg_window_middle(window), &search->looks[0])) {
        return;
    }
    for (int64_t late = -MOST_LATE_PIXELS; late <= MOST_LATE_PIXELS; late++) {
        if (ccdtg_search_aligned(search, &search->looks[0], late)) {
            fits[count++] = late;
        }
    }
    int64_t mark = 0;
    const bool marked =
        count > (alone ? 1 : 0) && find_mark(search, window, fits[0], fits[count - 1], &mark);
    for (size_t i = 0; i < count; i++) {
        if (!marked || fits[i] == mark) {
            places->items[places->count++] =
                (struct place){window, fits[i], signal_v(search, &search->looks[0], fits[i])};
        }
    }
}

/* Halves of two codes can look like a picture too, but they do not follow the gain. */
static void keep_linear(struct ccdtg_search *search, struct places *places) {
    size_t kept = 0;
    bool linear = false;
    for (size_t i = 0; i < places->count; i++) {
        const struct place place = places->items[i];
        if (i == 0 || place.window.first != places->items[i - 1].window.first) {
            linear = ccdtg_probe_gain(search, ccdtg_window_middle(place.window), place.late);
        }
        if (linear) {
            places->items[kept++] = place;
        }
    }
    places->count = kept;
}

enum trust { REFUTED, UNTRIED, CONFIRMED };

/* What was seen at the scenario's rate, beyond what a plan says. */
struct expected {
    double signal_v;
    double narrower_slots; /* the window */
    double earlier_slots;
};

/* Whether the loaded plan gives the signal, and the same codes near both ends of its window. A
 * longer line may lengthen the exposure, and so saturate the sensor or the converter. */
static bool plan_holds(struct ccdtg_search *search, struct expected expected) {
    const struct valid_time valid = planned_valid_time(search);
    const double reach_slots =
        0.4 * fmax(valid.width_slots - fmax(expected.narrower_slots, 0.0), 0.0);
    const struct ccdtg_look *const look = &search->looks[0];
    for (size_t i = 0; i < CCDTG_LOOKS; i++) {
        const int64_t slots = llround(valid.middle_slots - expected.earlier_slots +
                                      (i == 0 ? -reach_slots : reach_slots));
        if (!ccdtg_search_look(search, (struct ccdtg_tweak){.capture_slots = slots},
                               &search->looks[i]) ||
            (expected.signal_v > 0.0 && ccdtg_look_saturated(look) < 0.25 &&
             signal_v(search, look, 0) < 0.5 * expected.signal_v * sqrt(look->exposure_scale))) {
            return false;
        }
    }
    return ccdtg_look_difference(look, &search->looks[1], CCDTG_EVERY_WORD).most <=
           2.0 * search->tolerance_codes;
}

/* A wire's delay stays the same at a slower rate, while the chip's phases and latency grow with the
 * pixel. So errors that cancel at one rate do not at another: half the rate shows a whole pixel
 * best, and a third of it half a pixel. */
static enum trust try_slower(struct ccdtg_search *search, const struct ccdtg_scenario *trial,
                             struct expected expected) {
    enum trust trust = UNTRIED;
    for (uint32_t divisor = 2; divisor <= CCDTG_MAX_DIVISOR && trust != REFUTED; divisor++) {
        ccdtg_search_divide_rate(search, divisor);
        if (ccdtg_search_load(search, trial)) {
            trust = plan_holds(search, expected) ? CONFIRMED : REFUTED;
        }
    }
    ccdtg_search_divide_rate(search, 1);
    return trust;
}

/* One way to account for where the line is. */
struct account {
    size_t place;
    double value; /* of the assumption that moves the window, if there is one */
    double delay_ps;
    enum trust trust;
};

struct accounts {
    int assumption;
    struct account chosen;
    size_t count;
    size_t credible;
    size_t refuted;
    uint32_t values; /* a bit for each that fits */
    bool one_place;  /* all the credible ones, or else all, agree on the place */
};

static int latency_assumption(const struct ccdtg_family *family) {
    const int latency = ccdtg_role_find(family, CCDTG_ROLE_LATENCY, 0);
    return latency >= 0 ? latency : ccdtg_role_find(family, CCDTG_ROLE_LAUNCH, 0);
}

/* How much sooner than assumed the chip's outputs could be, on the mean of the window's two ends.
 */
static double spare_output_ps(const struct ccdtg_search *search) {
    double spare_ps = 0.0;
    for (int i = 0; (i = ccdtg_role_find(search->family, CCDTG_ROLE_OUTPUT_TIME, i)) >= 0; i++) {
        spare_ps += (search->best.assume[i] - search->family->assumptions[i].min) * 1e3 / 2.0;
    }
    return spare_ps;
}

/* A short wire delay is likelier than a long one, and a negative one is impossible. */
static double oddness(double delay_ps) {
    return delay_ps >= LEAST_DELAY_PS / 3.0 ? delay_ps : MOST_EXTRA_PS - delay_ps;
}

static void offer(const struct ccdtg_search *search, struct account account,
                  struct accounts *accounts) {
    const double known_ps = (double)search->request->scenario->board.wiring.bus.delay_ps;
    if (account.trust == REFUTED) {
        accounts->refuted++;
        return;
    }
    accounts->values |= CCDTG_BIT((unsigned)account.value);
    const bool credible = account.delay_ps <= known_ps + MOST_EXTRA_PS;
    if (credible && accounts->credible++ == 0) {
        accounts->count = 0;
    } else if (!credible && accounts->credible > 0) {
        return;
    }
    accounts->one_place =
        accounts->count == 0 || (accounts->one_place && account.place == accounts->chosen.place);
    if (accounts->count++ == 0 || oddness(account.delay_ps) < oddness(accounts->chosen.delay_ps)) {
        accounts->chosen = account;
    }
}

/* `trial` is the scenario that showed the places. */
static struct accounts account_for(struct ccdtg_search *search, struct ccdtg_scenario trial,
                                   const struct places *places, enum ccdtg_launch launch,
                                   bool lit) {
    const int index = latency_assumption(search->family);
    const double least_ps = LEAST_DELAY_PS - (lit ? spare_output_ps(search) : 0.0);
    struct accounts accounts = {.assumption = index};
    const double capture_slot = (double)ccdtg_search_capture_slot(search);
    const int least = index < 0 ? 0 : (int)search->family->assumptions[index].min;
    const int most = index < 0 ? 0 : (int)search->family->assumptions[index].max;
    for (int value = least; value <= most; value++) {
        if (index >= 0) {
            trial.assume[index] = value;
        }
        const bool possible =
            launch == CCDTG_BY_EITHER || (value % 2 == 1) == (launch == CCDTG_BY_FALL);
        for (size_t i = 0; possible && i < places->count && ccdtg_search_plan(search, &trial);
             i++) {
            const struct place place = places->items[i];
            const double later_slots = capture_slot + middle_slots(search, place) -
                                       (double)ccdtg_search_capture_slot(search) -
                                       planned_valid_time(search).middle_slots;
            const double delay_ps =
                (double)trial.board.wiring.bus.delay_ps + later_slots * search->slot_ps;
            if (delay_ps >= least_ps && delay_ps <= (double)CCDTG_MAX_RETURN_DELAY_PS) {
                struct ccdtg_scenario explained = trial;
                const struct expected expected = {place.signal_v,
                                                  shortfall_slots(search, place.window),
                                                  fmax(-delay_ps, 0.0) / search->slot_ps};
                explained.board.wiring.bus.delay_ps = llround(fmax(delay_ps, 0.0));
                const enum trust trust =
                    search->one_rate ? UNTRIED : try_slower(search, &explained, expected);
                offer(search, (struct account){i, value, delay_ps, trust}, &accounts);
            }
        }
    }
    return accounts;
}

/* A window that comes sooner than any wire allows is the chip's doing. */
static void set_delay(struct ccdtg_search *search, double delay_ps) {
    const double spare_ps = spare_output_ps(search);
    const double share = delay_ps < 0.0 && spare_ps > 0.0 ? fmin(-delay_ps / spare_ps, 1.0) : 0.0;
    for (int i = 0; (i = ccdtg_role_find(search->family, CCDTG_ROLE_OUTPUT_TIME, i)) >= 0; i++) {
        double *const value = &search->best.assume[i];
        *value -= round(share * (*value - search->family->assumptions[i].min) * 10.0) / 10.0;
        ccdtg_search_say(search, i, CCDTG_DOES_NOT_MATTER, "it is a part of the measured window");
    }
    search->best.board.wiring.bus.delay_ps = 100 * llround(fmax(delay_ps, 0.0) / 100.0);
}

static void say_latency(struct ccdtg_search *search) {
    const int assumption = latency_assumption(search->family);
    if (__builtin_popcount(search->latencies) == 1) {
        ccdtg_search_say(search, assumption, CCDTG_MEASURED,
                         "no other value fits, with any delay of the bus");
    } else if (assumption >= 0) {
        ccdtg_search_say(
            search, assumption, CCDTG_COULD_NOT_TELL,
            "another value fits with other wires; with this delay, %g puts the capture "
            "in the window",
            search->best.assume[assumption]);
    }
}

void ccdtg_probe_latency(struct ccdtg_search *search) {
    const struct expected expected = {search->signal / search->plan.channels[0].codes_per_volt,
                                      .narrower_slots = INFINITY};
    const enum trust trust = try_slower(search, &search->best, expected);
    search->one_rate = trust != CONFIRMED;
    ccdtg_search_say_of(
        search, "slower rates", search->one_rate ? CCDTG_COULD_NOT_TELL : CCDTG_MEASURED,
        trust == CONFIRMED ? "the same video and bus delays work there too"
        : trust == REFUTED ? "they lose the picture, so probe again at any other rate"
                           : "none has a plan, so probe again at any other rate");
    say_latency(search);
}

/* `trial` is loaded. */
static enum ccdtg_bus_outcome settle(struct ccdtg_search *search,
                                     const struct ccdtg_scenario *trial, struct places *places,
                                     bool lit) {
    enum ccdtg_launch launch = CCDTG_BY_EITHER;
    const struct ccdtg_window coarse = places->items[0].window;
    if (coarse.first == places->items[places->count - 1].window.first) {
        struct ccdtg_window window = coarse;
        ccdtg_window_refine(search, &window);
        for (size_t i = 0; i < places->count; i++) {
            places->items[i].window = window;
        }
        if (ccdtg_role_find(search->family, CCDTG_ROLE_LAUNCH, 0) >= 0) {
            launch = ccdtg_window_launch(search, window);
        }
    }
    const struct accounts accounts = account_for(search, *trial, places, launch, lit);
    if (accounts.count == 0 || !accounts.one_place) {
        return accounts.count == 0 && accounts.refuted > 0 ? CCDTG_BUS_ONE_RATE : CCDTG_BUS_FAILED;
    }
    search->one_rate = accounts.chosen.trust != CONFIRMED;
    if (lit && !search->family->readable && search->family->register_count > 0) {
        ccdtg_search_say_of(search, "serial port", CCDTG_MEASURED, "the codes follow the gain");
    }
    const struct ccdtg_window window = places->items[accounts.chosen.place].window;
    ccdtg_search_say_of(
        search, STEP, CCDTG_MEASURED,
        "%.1f ns wide, and %.1f ns later than with no wires, to a slot of %.1f ns%s",
        (double)(window.last - window.first + 1) * search->slot_ps / 1e3,
        accounts.chosen.delay_ps / 1e3, search->slot_ps / 1e3,
        lit ? "" : " and but for whole pixels");
    if (accounts.assumption >= 0) {
        search->best.assume[accounts.assumption] = accounts.chosen.value;
    }
    search->latencies = accounts.values;
    set_delay(search, accounts.chosen.delay_ps);
    return CCDTG_BUS_FOUND;
}

/* Returns how many windows there are. */
static size_t find_lit_places(struct ccdtg_search *search, struct places *places) {
    struct ccdtg_window windows[CCDTG_MAX_WINDOWS];
    const size_t count =
        ccdtg_search_load(search, &search->best) ? ccdtg_windows_find(search, windows) : 0;
    for (size_t i = 0; i < count; i++) {
        add_lit_places(search, windows[i], count == 1, places);
    }
    return count;
}

static bool is_saturated(struct ccdtg_search *search, const struct places *places, size_t windows) {
    return ccdtg_search_look(search, ccdtg_window_middle(places->items[0].window),
                             &search->looks[0]) &&
           windows == 1 && ccdtg_look_saturated(&search->looks[0]) > 0.5;
}

bool ccdtg_probe_too_fast(struct ccdtg_search *search, const struct ccdtg_scenario *slow,
                          uint32_t divisor) {
    const struct ccdtg_scenario given = search->best;
    struct places places = {0};
    double narrower_slots = 0.0;
    search->best = *slow;
    ccdtg_search_divide_rate(search, divisor);
    const size_t count = find_lit_places(search, &places);
    /* A failure that the slow rate cannot explain is reported, unless the data window is seen to
     * close. */
    bool cleared = search->result->outcome != CCDTG_PROBE_FAILED;
    if (places.count > 0) {
        ccdtg_window_refine(search, &places.items[0].window);
        narrower_slots = shortfall_slots(search, places.items[0].window);
    }
    if (places.count > 0 && !is_saturated(search, &places, count)) {
        keep_linear(search, &places);
        cleared = true;
    }
    search->best = given;
    ccdtg_search_divide_rate(search, 1);
    const double mhz = ccdtg_search_rate_hz(search) / 1e6;
    const bool closed = ccdtg_search_plan(search, &search->best) &&
                        planned_valid_time(search).width_slots - narrower_slots < 2.0;
    if (places.count == 0 || !(cleared || closed)) {
        return false;
    }
    char what[256];
    (void)snprintf(what, sizeof what,
                   "there is a picture at %.4g MHz but none at %.4g MHz, where %s; lower "
                   "afe.pixel_rate, and probe again",
                   mhz / divisor, mhz,
                   closed ? "the outputs are too slow for the bus to stand still"
                          : "the timing has no margin");
    return !ccdtg_search_fail(search, closed ? STEP : "sampling edges", what,
                              closed ? CCDTG_CLOCK_LANE : CCDTG_TIMED_LANES,
                              closed ? "the data bus's load, and the chip's output delay"
                                     : "and the video's delay");
}

enum ccdtg_bus_outcome ccdtg_probe_bus(struct ccdtg_search *search) {
    struct places places = {0};
    const size_t count = find_lit_places(search, &places);
    if (places.count == 0) {
        return CCDTG_BUS_NO_LIGHT;
    }
    if (is_saturated(search, &places, count)) {
        (void)ccdtg_search_fail(search, "light", "most codes stand at the top of the range", 0,
                                "the light, the exposure and the gain, and lower one of them");
        return CCDTG_BUS_SATURATED;
    }
    if (search->noise_codes > 0.03 * search->looks[0].full_scale) {
        (void)ccdtg_search_fail(search, STEP, "the codes are nowhere steady", CCDTG_CLOCK_LANE,
                                "the data bus, and whether the light is steady");
        return CCDTG_BUS_FAILED;
    }
    keep_linear(search, &places);
    if (places.count == 0) {
        (void)ccdtg_search_fail(
            search, "gain", "there is light, but the codes do not follow the gain",
            CCDTG_SERIAL_LANES | CCDTG_STATIC_LANES, "and each wire of the data bus");
        return CCDTG_BUS_FAILED;
    }
    const enum ccdtg_bus_outcome outcome = ccdtg_search_load(search, &search->best)
                                               ? settle(search, &search->best, &places, true)
                                               : CCDTG_BUS_FAILED;
    if (outcome == CCDTG_BUS_FAILED) {
        (void)ccdtg_search_fail(search, "latency", "the picture fits no one latency and delay", 0,
                                "the scene, which should light both ends of the sensor, and at the "
                                "sensor's counts of dummy and black pixels");
    }
    return outcome;
}

/* Whether the red or odd channel stands above the others as planned, at some shift of the pattern.
 */
static bool shows_paint(const struct ccdtg_search *search, const struct ccdtg_look *look) {
    const struct ccdtg_plan *const plan = &search->plan;
    const double planned = plan->channels[0].black_code - plan->channels[1].black_code;
    for (int64_t late = 0; late < 3; late++) {
        double sums[2] = {0};
        double counts[2] = {0};
        for (int64_t x = 0; x + 3 < plan->frame.width; x++) {
            const bool red = plan->frame.channel_map[0][x % CCDTG_PATTERN_COLUMNS] == 0;
            const int64_t sample = plan->frame.layout == CCDTG_LAYOUT_PIXEL_COLOUR ? x % 3 : 0;
            sums[red && sample == 0] +=
                ccdtg_look_column(look, look->kept_first + late * look->words + x);
            counts[red && sample == 0]++;
        }
        if (fabs((sums[1] / counts[1] - sums[0] / counts[0]) / planned - 1.0) < 0.3) {
            return true;
        }
    }
    return false;
}

static void add_painted_places(struct ccdtg_search *search, struct places *places) {
    struct ccdtg_window windows[CCDTG_MAX_WINDOWS];
    const size_t count = ccdtg_windows_find(search, windows);
    for (size_t i = 0; i < count; i++) {
        if (ccdtg_search_look(search, ccdtg_window_middle(windows[i]), &search->looks[0]) &&
            shows_paint(search, &search->looks[0])) {
            for (int64_t late = -MOST_LATE_PIXELS; late <= MOST_LATE_PIXELS; late++) {
                places->items[places->count++] = (struct place){windows[i], late, 0.0};
            }
        }
    }
}

/* With no light, the chip's own offsets make the codes change. */
bool ccdtg_probe_bus_unlit(struct ccdtg_search *search) {
    const int dac = ccdtg_role_find(search->family, CCDTG_ROLE_DAC, 0);
    struct places places = {0};
    struct ccdtg_scenario trial;
    const bool paints = ccdtg_probe_painted(search, 0, 1.0, &trial);
    for (int other = 0; paints && places.count == 0 && other <= (dac >= 0); other++) {
        if (other != 0) {
            trial.assume[dac] = 1.0 - trial.assume[dac];
        }
        if (ccdtg_search_load(search, &trial)) {
            add_painted_places(search, &places);
        }
    }
    if (paints && places.count == 0) {
        return ccdtg_search_fail(search, STEP, "the codes follow neither light nor the offsets",
                                 CCDTG_TIMED_LANES | CCDTG_STATIC_LANES |
                                     (search->family->readable ? 0 : CCDTG_SERIAL_LANES),
                                 "the data bus and the chip's supplies");
    }
    if (!paints || settle(search, &trial, &places, false) != CCDTG_BUS_FOUND) {
        ccdtg_search_say_of(search, STEP, CCDTG_COULD_NOT_TELL, "it needs light");
    } else {
        say_latency(search);
    }
    return true;
}
