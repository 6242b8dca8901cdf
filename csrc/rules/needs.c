#include "rules/needs.h"

#include <inttypes.h>

const struct ccdtg_rule ccdtg_need_rules[CCDTG_NEED_RULES] = {
    [CCDTG_CLOCK_STOPPED] = {.name = "afe.clock_stopped",
                             .unit = CCDTG_UNIT_NONE,
                             .limit = "each clock that the chip needs runs, to the end",
                             .what = "the chip cannot convert without a clock",
                             .cure =
                                 "check that pin's driver and wire, and keep the clock running"},
    [CCDTG_CHIP_DISABLED] = {.name = "afe.disabled",
                             .unit = CCDTG_UNIT_NONE,
                             .limit = "out of reset and stand-by, with the outputs on",
                             .what = "the chip gives no codes",
                             .cure = "check that pin's level and polarity, or that register"},
    [CCDTG_LINE_PULSE] = {.name = "afe.line_pulse",
                          .unit = CCDTG_UNIT_NONE,
                          .limit = "each clamp and loop that is in use works in whole lines",
                          .what = "a clamp, loop or line pin never does its work",
                          .cure = "pulse it in each line, and check its driver and polarity"},
    [CCDTG_SERIAL_PIN] = {.name = "afe.serial_pin",
                          .unit = CCDTG_UNIT_NONE,
                          .limit = "each serial pin takes part in the frames",
                          .what = "no register can be written",
                          .cure = "check that pin's driver and wire"},
};

enum {
    FEW_EDGES = 4,         /* two pulses: more than a start or an end of the run explains */
    MANY_EDGES = 64,       /* only a clock has so many */
    LINES_EDGES = 5,       /* two whole lines lie between the first and the last of these */
    LONGEST_LINE = 40000,  /* this and the next two are in edges of the pixel pin */
    LONGEST_PULSE = 512,   /* that clamps on one line's black */
    SHORTEST_LINE = 1000,  /* by which a pulse's polarity can be told */
    RESET_PERCENT = 50,    /* of the run, for a reset that lasts to its end */
    DISABLED_PERCENT = 90, /* the same for stand-by and outputs, in which a sound run may end */
};

static bool marks_lines(const struct ccdtg_need *need) {
    return need->kind == CCDTG_NEED_PULSE || need->kind == CCDTG_NEED_TOGGLE;
}

void ccdtg_needs_init(struct ccdtg_needs *needs, const struct ccdtg_needs_setup *setup,
                      uint32_t pins) {
    const uint32_t states = UINT32_MAX << CCDTG_FIRST_STATE;
    *needs = (struct ccdtg_needs){.setup = *setup, .slow = setup->select | setup->sclk | states};
    for (size_t i = 0; i < setup->count; i++) {
        const struct ccdtg_need *const need = &setup->needs[i];
        needs->slow |= need->when | need->unless;
        needs->slow |= need->kind != CCDTG_NEED_CLOCK ? CCDTG_BIT(need->signal) : 0;
        needs->limited |= need->rest_ps > 0 ? CCDTG_BIT(i) : 0;
        needs->records[i].shortest_active = UINT64_MAX;
    }
    needs->active = (pins ^ setup->idle_pins) & needs->slow & ~states;
}

void ccdtg_needs_set_idle(struct ccdtg_needs *needs, uint32_t idle_pins) {
    needs->active ^= (idle_pins ^ needs->setup.idle_pins) & needs->slow;
    needs->setup.idle_pins = idle_pins;
}

void ccdtg_needs_set_state(struct ccdtg_needs *needs, ccdtg_ps now_ps, unsigned state,
                           bool active) {
    const uint32_t changed = (needs->active ^ (active ? UINT32_MAX : 0)) & CCDTG_BIT(state);
    if (now_ps == 0) {
        needs->active ^= changed;
    } else {
        ccdtg_needs_note(needs, now_ps, changed);
    }
}

void ccdtg_needs_resume(struct ccdtg_needs *needs, const struct ccdtg_needs *before,
                        ccdtg_ps gap_ps) {
    const struct ccdtg_needs fresh = *needs;
    if (before != NULL) {
        *needs = *before;
        ccdtg_needs_set_idle(needs, fresh.setup.idle_pins);
    }
    needs->start_ps += gap_ps;
    for (unsigned signal = 0; signal < CCDTG_SIGNALS; signal++) {
        needs->activity[signal].last_ps += gap_ps;
    }
    ccdtg_needs_note(needs, needs->start_ps, needs->active ^ fresh.active);
}

static uint64_t pixel_edges(const struct ccdtg_needs *needs) {
    return needs->activity[needs->setup.pixel_pin].edges;
}

static bool is_active(const struct ccdtg_needs *needs, const struct ccdtg_need *need) {
    return (needs->active & CCDTG_BIT(need->signal)) != 0;
}

static void end_stretch(const struct ccdtg_needs *needs, const struct ccdtg_need *need,
                        struct ccdtg_need_record *record) {
    const uint64_t length = pixel_edges(needs) - record->changed_at;
    const bool whole = needs->activity[need->signal].edges > 1;
    record->changed_at = pixel_edges(needs);
    if (!is_active(needs, need)) {
        record->longest_idle = length > record->longest_idle ? length : record->longest_idle;
        return;
    }
    record->active += length;
    if (whole && length < record->shortest_active) {
        record->shortest_active = length;
    }
}

void ccdtg_needs_slow(struct ccdtg_needs *needs, uint32_t changed) {
    const struct ccdtg_needs_setup *const setup = &needs->setup;
    const bool bit = (changed & setup->sclk) != 0 && (needs->active & setup->select) != 0;
    bool line = false;
    for (size_t i = 0; i < setup->count; i++) {
        const struct ccdtg_need *const need = &setup->needs[i];
        line |= marks_lines(need) && need->signal < CCDTG_FIRST_STATE &&
                (changed & CCDTG_BIT(need->signal)) != 0;
    }
    for (size_t i = 0; i < setup->count; i++) {
        const struct ccdtg_need *const need = &setup->needs[i];
        struct ccdtg_need_record *const record = &needs->records[i];
        record->line_edges += line && !is_active(needs, need);
        if (bit) {
            record->lost_edges = is_active(needs, need) ? record->lost_edges + 1 : 0;
        }
        if ((changed & CCDTG_BIT(need->signal)) != 0) {
            end_stretch(needs, need, record);
        }
    }
    needs->active ^= changed;
}

/* One need, at the end of a run. */
struct hearing {
    const struct ccdtg_needs *needs;
    const struct ccdtg_run_end *end;
    const struct ccdtg_need *need;
    const struct ccdtg_need_record *record;
    const char *name;
    uint64_t edges;
    ccdtg_ps since_ps; /* its last edge, or the start */
    struct ccdtg_error why;
};

/* "high" or "low", as it stands now. */
static const char *level_of(const struct hearing *hearing) {
    const struct ccdtg_needs *const needs = hearing->needs;
    if (hearing->need->signal >= CCDTG_FIRST_STATE) {
        return is_active(needs, hearing->need) ? "on" : "off";
    }
    const uint32_t pins = needs->active ^ needs->setup.idle_pins;
    return (pins & CCDTG_BIT(hearing->need->signal)) != 0 ? "high" : "low";
}

/* The lowest of these signals that has had so many edges, or -1. */
static int busy_pin(const struct ccdtg_needs *needs, uint32_t pins, uint64_t edges) {
    for (int pin = 0; pin < CCDTG_SIGNALS; pin++) {
        if ((pins & CCDTG_BIT(pin)) != 0 && needs->activity[pin].edges >= edges) {
            return pin;
        }
    }
    return -1;
}

static bool had_frames(const struct ccdtg_needs *needs) {
    return busy_pin(needs, needs->setup.sclk, FEW_EDGES) >= 0;
}

static bool clocks_may_rest(const struct ccdtg_needs *needs) {
    bool may = false;
    for (size_t i = 0; i < needs->setup.count; i++) {
        const struct ccdtg_need *const need = &needs->setup.needs[i];
        may |= (need->kind == CCDTG_NEED_RESET || need->kind == CCDTG_NEED_STANDBY) &&
               is_active(needs, need) && (needs->active & need->unless) == 0;
    }
    return may;
}

/* A pin beside this clock that has gone on for a few edges since it stopped, or -1. */
static int outliving_pin(const struct hearing *hearing) {
    const struct ccdtg_needs *const needs = hearing->needs;
    for (uint32_t pins = hearing->need->beside; pins != 0; pins &= pins - 1) {
        const struct ccdtg_activity *const other = &needs->activity[__builtin_ctz(pins)];
        if (other->edges >= FEW_EDGES &&
            (other->last_ps - hearing->since_ps) / FEW_EDGES >=
                (other->last_ps - needs->start_ps) / (int64_t)other->edges) {
            return __builtin_ctz(pins);
        }
    }
    return -1;
}

static bool is_overdue(const struct ccdtg_need *need, ccdtg_ps rest_ps) {
    return need->rest_ps > 0 && rest_ps > need->rest_ps + need->rest_ps / 20;
}

bool ccdtg_needs_overdue(const struct ccdtg_needs *needs, ccdtg_ps now_ps) {
    for (uint32_t limited = needs->limited; limited != 0; limited &= limited - 1) {
        const struct ccdtg_need *const need = &needs->setup.needs[__builtin_ctz(limited)];
        if (is_overdue(need, now_ps - needs->activity[need->signal].last_ps)) {
            return true;
        }
    }
    return false;
}

static bool clock_runs(struct hearing *hearing) {
    const struct ccdtg_needs *const needs = hearing->needs;
    const struct ccdtg_need *const need = hearing->need;
    const ccdtg_ps rest_ps = hearing->end->now_ps - hearing->since_ps;
    const bool dead = hearing->edges < 2;
    const bool overdue = is_overdue(need, rest_ps);
    int other = outliving_pin(hearing);
    if (other < 0 && dead && !had_frames(needs)) {
        other = busy_pin(needs, CCDTG_BIT(CCDTG_FIRST_STATE) - 1, MANY_EDGES);
    }
    if (clocks_may_rest(needs) || (hearing->end->goes_on && (dead || !overdue)) ||
        (!overdue && other < 0)) {
        return true;
    }
    if (dead) {
        ccdtg_error_set(&hearing->why, "%s never runs", hearing->name);
    } else {
        ccdtg_error_set(&hearing->why, "%s stops, and is idle for the last %.3f us", hearing->name,
                        (double)rest_ps / 1e6);
    }
    if (overdue) {
        ccdtg_error_append(&hearing->why, "; its longest period is %.3f us",
                           (double)need->rest_ps / 1e6);
    } else {
        ccdtg_error_append(&hearing->why, ", while %s goes on", needs->setup.pin_names[other]);
    }
    return false;
}

static bool is_enabled(struct hearing *hearing) {
    const struct ccdtg_needs *const needs = hearing->needs;
    const struct ccdtg_need *const need = hearing->need;
    const struct ccdtg_need_record *const record = hearing->record;
    const char *const effect = need->kind == CCDTG_NEED_RESET     ? "holds it in reset"
                               : need->kind == CCDTG_NEED_STANDBY ? "keeps it in stand-by"
                                                                  : "keeps its outputs off";
    const bool deaf = need->kind == CCDTG_NEED_RESET && record->lost_edges >= FEW_EDGES;
    const uint64_t all = pixel_edges(needs);
    const uint64_t percent = need->kind == CCDTG_NEED_RESET ? RESET_PERCENT : DISABLED_PERCENT;
    const bool mostly = all > 0 ? 100 * (record->active + all - record->changed_at) >= percent * all
                                : hearing->edges == 0;
    const bool worked = need->kind != CCDTG_NEED_RESET &&
                        (record->line_edges >= 2 || hearing->edges > (need->opens_port ? 1 : 2));
    const bool for_frames = need->opens_port && had_frames(needs) && !hearing->end->whole_lines;
    if (hearing->end->goes_on ||
        !(deaf || (is_active(needs, need) && mostly && !worked && !for_frames))) {
        return true;
    }
    if (!is_active(needs, need)) {
        return CCDTG_FAIL(&hearing->why, "%s held it in reset through the last serial frames",
                          hearing->name);
    }
    ccdtg_error_set(&hearing->why, "%s is %s %s, and %s%s", hearing->name, level_of(hearing),
                    hearing->edges == 0 ? "throughout" : "to the end", effect,
                    deaf ? " through serial frames" : "");
    return false;
}

static bool shows_lines(const struct hearing *hearing) {
    return hearing->end->whole_lines || pixel_edges(hearing->needs) > LONGEST_LINE ||
           busy_pin(hearing->needs, hearing->need->beside, LINES_EDGES) >= 0;
}

/* The mean time between two edges of the pixel clock. */
static double edge_ps(const struct ccdtg_needs *needs) {
    return (double)(needs->activity[needs->setup.pixel_pin].last_ps - needs->start_ps) /
           (double)pixel_edges(needs);
}

/* Mostly active, and never idle for as long as a line's lit pixels take. */
static bool looks_inverted(const struct hearing *hearing) {
    const struct ccdtg_needs *const needs = hearing->needs;
    const struct ccdtg_need_record *const record = hearing->record;
    const uint64_t open =
        is_active(needs, hearing->need) ? 0 : pixel_edges(needs) - record->changed_at;
    const uint64_t idle = open > record->longest_idle ? open : record->longest_idle;
    if (hearing->edges < LINES_EDGES || record->shortest_active <= idle) {
        return false;
    }
    if (hearing->end->lit_ps == 0) {
        return idle <= LONGEST_PULSE && record->shortest_active >= SHORTEST_LINE &&
               record->shortest_active / 3 >= idle;
    }
    return (double)(idle + FEW_EDGES) * edge_ps(needs) < (double)hearing->end->lit_ps;
}

/* The pin's one edge began a line, and the run ended before that line did. */
static bool is_in_first_line(const struct hearing *hearing) {
    const uint64_t since = pixel_edges(hearing->needs) - hearing->record->changed_at;
    return hearing->edges == 1 && hearing->need->kind == CCDTG_NEED_TOGGLE &&
           hearing->end->lit_ps != 0 &&
           ((double)since - LONGEST_PULSE) * edge_ps(hearing->needs) < (double)hearing->end->lit_ps;
}

static bool pulses(struct hearing *hearing) {
    const struct ccdtg_need_record *const record = hearing->record;
    const bool active = is_active(hearing->needs, hearing->need);
    if (hearing->end->goes_on || (!active && is_in_first_line(hearing))) {
        return true;
    }
    if (hearing->edges < 2) {
        return (hearing->need->kind == CCDTG_NEED_IDLE && !active) ||
               CCDTG_FAIL(&hearing->why, "%s stays %s over whole lines", hearing->name,
                          level_of(hearing));
    }
    return hearing->need->kind == CCDTG_NEED_TOGGLE || !looks_inverted(hearing) ||
           CCDTG_FAIL(&hearing->why,
                      "%s looks inverted: it is active for %" PRIu64 " pixels or more at a time, "
                      "and idle for %" PRIu64 " at most",
                      hearing->name, record->shortest_active / 2, record->longest_idle / 2);
}

static bool takes_part(struct hearing *hearing) {
    return hearing->edges >= 2 || hearing->end->goes_on ||
           CCDTG_FAIL(&hearing->why, "%s stays %s while frames are sent", hearing->name,
                      level_of(hearing));
}

static void hear(struct hearing *hearing, struct ccdtg_tally tallies[CCDTG_NEED_RULES]) {
    static const struct {
        unsigned rule;
        bool (*kept)(struct hearing *hearing);
    } kinds[] = {
        [CCDTG_NEED_CLOCK] = {CCDTG_CLOCK_STOPPED, clock_runs},
        [CCDTG_NEED_PULSE] = {CCDTG_LINE_PULSE, pulses},
        [CCDTG_NEED_TOGGLE] = {CCDTG_LINE_PULSE, pulses},
        [CCDTG_NEED_IDLE] = {CCDTG_LINE_PULSE, pulses},
        [CCDTG_NEED_SERIAL] = {CCDTG_SERIAL_PIN, takes_part},
        [CCDTG_NEED_RESET] = {CCDTG_CHIP_DISABLED, is_enabled},
        [CCDTG_NEED_STANDBY] = {CCDTG_CHIP_DISABLED, is_enabled},
        [CCDTG_NEED_OUTPUTS] = {CCDTG_CHIP_DISABLED, is_enabled},
    };
    /* A pixel clock that may rest between lines is still a clock. */
    const bool is_clock = hearing->need->signal == hearing->needs->setup.pixel_pin;
    struct ccdtg_tally *const tally =
        &tallies[is_clock ? CCDTG_CLOCK_STOPPED : kinds[hearing->need->kind].rule];
    if (!ccdtg_tally_that(tally, hearing->since_ps, kinds[hearing->need->kind].kept(hearing))) {
        ccdtg_tally_add_detail(tally, hearing->why.text);
    }
}

static bool has_line_pulses(const struct ccdtg_needs *needs) {
    bool any = false;
    for (size_t i = 0; i < needs->setup.count; i++) {
        const struct ccdtg_need *const need = &needs->setup.needs[i];
        any |= marks_lines(need) && need->signal < CCDTG_FIRST_STATE &&
               needs->activity[need->signal].edges >= 2;
    }
    return any;
}

uint32_t ccdtg_needs_judge(const struct ccdtg_needs *needs, const struct ccdtg_run_end *end,
                           struct ccdtg_tally tallies[CCDTG_NEED_RULES]) {
    uint32_t too_short = 0;
    for (size_t i = 0; i < CCDTG_NEED_RULES; i++) {
        ccdtg_tally_init(&tallies[i], tallies[i].rule);
    }
    for (size_t i = 0; i < needs->setup.count; i++) {
        const struct ccdtg_need *const need = &needs->setup.needs[i];
        const struct ccdtg_activity *const own = &needs->activity[need->signal];
        if (((CCDTG_BIT(need->signal) | need->pins) & end->absent_pins) != 0 ||
            (needs->active & need->when) != need->when || (needs->active & need->unless) != 0) {
            continue;
        }
        struct hearing hearing;
        hearing.needs = needs;
        hearing.end = end;
        hearing.need = need;
        hearing.record = &needs->records[i];
        hearing.name = need->name != NULL ? need->name : needs->setup.pin_names[need->signal];
        hearing.edges = own->edges;
        hearing.since_ps = own->edges > 0 ? own->last_ps : needs->start_ps;
        if ((marks_lines(need) || need->kind == CCDTG_NEED_IDLE) && own->edges < 2 &&
            !shows_lines(&hearing)) {
            too_short |= marks_lines(need) ? CCDTG_BIT(need->signal) : 0;
        } else if (need->kind != CCDTG_NEED_SERIAL ||
                   busy_pin(needs, need->beside, FEW_EDGES) >= 0) {
            hear(&hearing, tallies);
        }
        if (need->kind >= CCDTG_NEED_RESET && !need->opens_port &&
            needs->records[i].line_edges < 2 && has_line_pulses(needs)) {
            too_short |= CCDTG_BIT(need->signal);
        }
    }
    return too_short;
}
