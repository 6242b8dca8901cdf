#include "check/check.h"

#include "check/levels.h"
#include "check/verdict.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The commonest period of the pixel clock, by a majority vote, and the mean of those near it. */
struct period_vote {
    ccdtg_ps candidate_ps;
    uint64_t votes;
    ccdtg_ps sum_ps;
    int64_t count;
};

struct player {
    const struct ccdtg_trace_request *request;
    const struct ccdtg_family *family;
    struct ccdtg_trace_findings *findings;
    struct ccdtg_afe *afe;
    bool powered;
    struct ccdtg_levels levels;
    ccdtg_ps paused_ps; /* when the recording last stopped, or 0 */
    uint32_t known;     /* pins with a level at the last instant */
    uint32_t ever_known;
    double volts[CCDTG_MAX_INPUTS];
    double rest_v[CCDTG_MAX_INPUTS];
    ccdtg_ps first_hold_ps; /* of an input that the trace gives */
    ccdtg_ps rise_ps[CCDTG_AFE_PINS];
    struct period_vote pixel;
    struct ccdtg_port ports[CCDTG_PORTS];
    struct ccdtg_batch batch;
};

static double on_hold(void *context, unsigned input, enum ccdtg_hold kind, ccdtg_ps now_ps) {
    struct player *const player = context;
    (void)kind;
    if (isnan(player->volts[input])) {
        return player->rest_v[input];
    }
    player->first_hold_ps = now_ps < player->first_hold_ps ? now_ps : player->first_hold_ps;
    return player->volts[input];
}

static void on_load(void *context, unsigned input, const struct ccdtg_input_load *load,
                    ccdtg_ps now_ps) {
    (void)now_ps;
    ((struct player *)context)->rest_v[input] = load->volts;
}

static void on_serial(void *context, const struct ccdtg_serial_word *word) {
    const struct player *const player = context;
    ccdtg_report_add_serial(&player->findings->report, word);
    if (player->request->serial != NULL) {
        player->request->serial(player->request->context, word);
    }
}

static void on_code(void *context, unsigned channel, uint16_t code, ccdtg_ps held_ps) {
    const struct player *const player = context;
    player->findings->conversions++;
    if (held_ps >= player->first_hold_ps) {
        player->findings->codes++;
        if (player->request->code != NULL) {
            player->request->code(player->request->context, channel, code, held_ps);
        }
    }
}

/* After a pause the chip keeps its registers and the rules their findings, but no edge is known. */
static void power_up(struct player *player, bool again) {
    struct ccdtg_afe *const afe = player->afe;
    struct ccdtg_afe_config config = player->request->afe;
    struct ccdtg_tally tallies[CCDTG_MAX_AFE_RULES];
    memcpy(tallies, afe->tallies, sizeof tallies);
    const struct ccdtg_needs needs = afe->needs;
    if (again) {
        config.preset_mask = UINT16_MAX;
        memcpy(config.presets, afe->registers, sizeof config.presets);
    }
    ccdtg_levels_start(&player->levels, player->family, &player->batch);
    player->findings->cut_frames += player->levels.in_cut_frame;
    const struct ccdtg_afe_hooks hooks = {
        .context = player, .hold = on_hold, .load = on_load, .serial = on_serial, .code = on_code};
    ccdtg_afe_init(afe, ccdtg_afe_model_of(config.part), &config, &hooks, player->levels.pins);
    if (again) {
        memcpy(afe->tallies, tallies, sizeof tallies);
    }
    const ccdtg_ps now_ps =
        player->batch.count > 0 ? player->batch.instants[0].time_ps : player->batch.end_ps;
    ccdtg_needs_resume(&afe->needs, again ? &needs : NULL, now_ps - player->paused_ps);
    for (size_t i = 0; i < player->family->rule_count; i++) {
        const bool timed = afe->tallies[i].rule->unit == CCDTG_UNIT_PS;
        afe->tallies[i].doubt = timed ? player->request->resolution_ps : 0;
    }
    for (unsigned pin = 0; pin < CCDTG_AFE_PINS; pin++) {
        player->rise_ps[pin] = CCDTG_LONG_AGO;
    }
    player->powered = true;
}

static void vote(struct period_vote *vote, ccdtg_ps period_ps) {
    if (vote->votes == 0) {
        *vote = (struct period_vote){.candidate_ps = period_ps};
    }
    if (llabs(period_ps - vote->candidate_ps) <= vote->candidate_ps / 3) {
        vote->votes++;
        vote->sum_ps += period_ps;
        vote->count++;
    } else {
        vote->votes--;
    }
}

/* A duty cycle is as uncertain as the resolution is long beside the period of its clock. */
static void doubt_duty(struct player *player, unsigned pin, ccdtg_ps period_ps) {
    const uint32_t clocks = CCDTG_BIT(0) | CCDTG_BIT(CCDTG_AFE_PIN_SCLK);
    const int64_t doubt = 1000 * player->request->resolution_ps / period_ps + 1;
    for (size_t i = 0; i < player->family->rule_count; i++) {
        struct ccdtg_tally *const tally = &player->afe->tallies[i];
        if (tally->rule->unit == CCDTG_UNIT_PERMILLE &&
            (tally->rule->pins & clocks & CCDTG_BIT(pin)) != 0) {
            tally->doubt = doubt;
        }
    }
}

static void note_rises(struct player *player, ccdtg_ps now_ps, uint32_t rose) {
    for (; rose != 0; rose &= rose - 1) {
        const unsigned pin = (unsigned)__builtin_ctz(rose);
        const ccdtg_ps period_ps = now_ps - player->rise_ps[pin];
        const bool measured = player->rise_ps[pin] != CCDTG_LONG_AGO;
        player->rise_ps[pin] = now_ps;
        if (measured && pin == player->family->pixel_pin) {
            vote(&player->pixel, period_ps);
        }
        if (measured && player->request->resolution_ps > 0) {
            doubt_duty(player, pin, period_ps);
        }
    }
}

static void note_unknowns(struct player *player, const struct ccdtg_instant *instant) {
    const uint32_t known = instant->high | instant->low;
    for (uint32_t lost = player->known & ~known & ~player->levels.shared; lost != 0;
         lost &= lost - 1) {
        struct ccdtg_port_finding *const port = &player->findings->ports[__builtin_ctz(lost)];
        port->unknown_ps = port->unknowns++ == 0 ? instant->time_ps : port->unknown_ps;
    }
    player->known = known;
    player->ever_known |= known;
}

/* What is held at an instant is the voltage from before it, as with a flip-flop. */
static void play(struct player *player, const struct ccdtg_instant *instant) {
    struct ccdtg_afe *const afe = player->afe;
    const uint32_t pins = ccdtg_levels_next(&player->levels, instant);
    note_rises(player, instant->time_ps, pins & ~afe->pins);
    note_unknowns(player, instant);
    ccdtg_afe_step(afe, instant->time_ps, pins);
    memcpy(player->volts, instant->volts, sizeof player->volts);
}

static bool play_all(struct player *player, struct ccdtg_trace *trace, struct ccdtg_error *error) {
    struct ccdtg_batch *const batch = &player->batch;
    bool again = false;
    ccdtg_batch_init(batch, trace, player->ports);
    do {
        if (!ccdtg_batch_read(batch, trace, player->ports, error)) {
            return false;
        }
        if (!player->powered) {
            power_up(player, again);
        }
        for (size_t i = 0; i < batch->count; i++) {
            play(player, &batch->instants[i]);
        }
        if (batch->end != CCDTG_BATCH_FULL) {
            ccdtg_afe_advance(player->afe, batch->end_ps);
            player->findings->pauses += batch->end == CCDTG_BATCH_PAUSED;
            player->powered = false;
            player->paused_ps = batch->end_ps;
            again = true;
        }
    } while (batch->end != CCDTG_BATCH_LAST);
    return true;
}

static void gather_ports(const struct player *player, struct ccdtg_trace_findings *findings) {
    findings->absent_pins = ~player->ever_known & (CCDTG_BIT(CCDTG_AFE_PINS) - 1);
    for (unsigned port = 0; port < CCDTG_PORTS; port++) {
        struct ccdtg_port_finding *const finding = &findings->ports[port];
        const bool known = port < CCDTG_AFE_PINS ? (player->ever_known & CCDTG_BIT(port)) != 0
                                                 : !isnan(player->volts[port - CCDTG_AFE_PINS]);
        ccdtg_port_describe(&player->ports[port], finding->source, sizeof finding->source);
        finding->never_known = player->ports[port].signal != NULL && !known;
    }
}

/* The black loop's rule is about volts, and all others are about pins alone. */
static bool needs_volts(const struct ccdtg_rule *rule) {
    return strstr(rule->name, ".dac_pinned") != NULL;
}

static void gather(const struct player *player, const struct ccdtg_trace_facts *trace,
                   struct ccdtg_trace_findings *findings) {
    struct ccdtg_report *const report = &findings->report;
    gather_ports(player, findings);
    const struct ccdtg_run_end end = {.now_ps =
                                          player->batch.end_ps - player->request->resolution_ps,
                                      .absent_pins = findings->absent_pins};
    findings->too_short = ccdtg_afe_conclude(player->afe, &end);
    for (size_t i = 0; i < player->afe->tally_count; i++) {
        struct ccdtg_tally tally = player->afe->tallies[i];
        if ((tally.rule->pins & findings->absent_pins) != 0 ||
            (needs_volts(tally.rule) && findings->codes == 0)) {
            ccdtg_tally_init(&tally, tally.rule);
        }
        ccdtg_report_add_tally(report, &tally);
    }
    memcpy(report->registers, player->afe->registers, sizeof report->registers);
    if (player->pixel.count > 0) {
        report->pixel_period_ps =
            (player->pixel.sum_ps + player->pixel.count / 2) / player->pixel.count;
        report->pixel_periods =
            (uint64_t)((player->batch.end_ps - trace->start_ps) / report->pixel_period_ps);
    }
    findings->start_ps = trace->start_ps;
    findings->end_ps = player->batch.end_ps;
    findings->from_analyser = trace->from_analyser;
    findings->unfinished = trace->unfinished;
    ccdtg_verdict_leave_out(findings);
}

bool ccdtg_check_trace(struct ccdtg_trace *trace, const struct ccdtg_trace_request *request,
                       struct ccdtg_trace_findings *findings, struct ccdtg_error *error) {
    const struct ccdtg_part *const part = request->afe.part;
    const struct ccdtg_trace_facts *const facts = ccdtg_trace_facts(trace);
    struct player *const player = calloc(1, sizeof *player);
    struct ccdtg_afe *const afe = calloc(1, ccdtg_afe_model_of(part)->size);
    bool ok = (player != NULL && afe != NULL) || CCDTG_FAIL(error, "out of memory");
    memset(findings, 0, sizeof *findings);
    ccdtg_report_init(&findings->report, part);
    if (ok) {
        player->request = request;
        player->family = part->family;
        player->findings = findings;
        player->afe = afe;
        player->first_hold_ps = CCDTG_NEVER;
        for (unsigned input = 0; input < CCDTG_MAX_INPUTS; input++) {
            player->volts[input] = NAN;
        }
        ok = ccdtg_ports_find(facts, part->family, request->maps, request->map_count, player->ports,
                              error) &&
             play_all(player, trace, error) &&
             (player->ever_known != 0 ||
              CCDTG_FAIL(error,
                         "%s: every pin is x or z from start to end, so there is nothing to judge; "
                         "simulate past the reset, or --map other signals",
                         facts->path));
    }
    if (ok) {
        gather(player, facts, findings);
    }
    free(afe);
    free(player);
    return ok;
}
