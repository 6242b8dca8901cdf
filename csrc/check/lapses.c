#include "check/lapses.h"

#include <inttypes.h>
#include <string.h>

#define SELECT CCDTG_PORT_BIT(CCDTG_AFE_PIN_SELECT)
#define SCLK CCDTG_PORT_BIT(CCDTG_AFE_PIN_SCLK)
#define SDI CCDTG_PORT_BIT(CCDTG_AFE_PIN_SDI)
#define MEANT "whether it is meant that "

enum {
    WHOLE_LINES_EDGES = 12, /* three lines of two other pins */
    LEAST_LINE_EDGES = 16,  /* of the pixel pin: no line is shorter */
    FEW_EDGES = 5,          /* two whole pulses and two whole gaps */
    SILENT_LINES = 3,
    MOST_BINNED = 256,
    LONG_REST_EDGES = 4 * MOST_BINNED,
};

static bool marks_lines(const struct ccdtg_need *need) {
    return need->kind == CCDTG_NEED_PULSE || need->kind == CCDTG_NEED_TOGGLE;
}

static bool disables(const struct ccdtg_need *need) {
    return need->kind == CCDTG_NEED_STANDBY || need->kind == CCDTG_NEED_OUTPUTS;
}

static bool applies(const struct ccdtg_needs *needs, const struct ccdtg_need *need) {
    return (needs->active & need->when) == need->when && (needs->active & need->unless) == 0;
}

static uint64_t pixel_edges(const struct ccdtg_needs *needs) {
    return needs->activity[needs->setup.pixel_pin].edges;
}

void ccdtg_lapses_note_write(struct ccdtg_lapses *lapses, unsigned address) {
    lapses->written |= CCDTG_BIT(address);
    lapses->cleared &= ~CCDTG_BIT(address);
}

void ccdtg_lapses_note_line(struct ccdtg_lapses *lapses, const struct ccdtg_needs *needs,
                            uint64_t line, ccdtg_ps now_ps) {
    for (size_t i = 0; line != lapses->picture_line && i < needs->setup.count; i++) {
        const struct ccdtg_need *const need = &needs->setup.needs[i];
        struct ccdtg_silence *const silence = &lapses->silences[i];
        const uint64_t edges = needs->activity[need->signal].edges;
        const bool silent = need->kind == CCDTG_NEED_PULSE && applies(needs, need) &&
                            edges >= FEW_EDGES && edges == silence->edges;
        silence->edges = edges;
        silence->lines = silent ? silence->lines + 1 : 0;
        if (silence->lines == SILENT_LINES && silence->long_ps == 0) {
            silence->long_ps = now_ps;
        }
    }
    lapses->picture_line = line;
}

static void begin_stretch(struct ccdtg_stretch *stretch, ccdtg_ps now_ps, uint64_t edge) {
    if (stretch->since_ps != 0 && edge - stretch->first_edge > stretch->longest) {
        stretch->longest = edge - stretch->first_edge;
    }
    stretch->since_ps = now_ps;
    stretch->first_edge = edge;
    stretch->line_edges = 0;
}

/* The one in the middle lasts for over four of the lines on either side of it. */
static bool stands_out(const struct ccdtg_past_stretch past[5]) {
    return past[4].since_ps != 0 &&
           past[2].length > 4 * (past[0].length + past[1].length) + LEAST_LINE_EDGES &&
           past[2].length > 4 * (past[3].length + past[4].length) + LEAST_LINE_EDGES;
}

/* A chip may be set up with its clocks running, so the first stretch may be longer. */
static bool loses_pixels(struct ccdtg_past_stretch past) {
    return past.active && past.length > (past.since_ps != 0 ? LEAST_LINE_EDGES : LONG_REST_EDGES);
}

static void end_stretch(struct ccdtg_stretch *stretch, const struct ccdtg_need *need, uint64_t edge,
                        bool active) {
    struct ccdtg_past_stretch *const past = stretch->past;
    memmove(past + 1, past, sizeof stretch->past - sizeof *past);
    past[0] = (struct ccdtg_past_stretch){stretch->since_ps, edge - stretch->first_edge, active};
    if (past[2].length > stretch->odd.length && need->kind == CCDTG_NEED_PULSE &&
        stands_out(past)) {
        stretch->odd = past[2];
    } else if (past[0].length > stretch->odd.length && disables(need) && loses_pixels(past[0])) {
        stretch->odd = past[0];
    }
}

static void follow_needs(struct ccdtg_lapses *lapses, ccdtg_ps now_ps,
                         const struct ccdtg_needs *needs) {
    const uint32_t changed = lapses->begun ? lapses->active ^ needs->active : 0;
    lapses->active = needs->active;
    lapses->begun = true;
    bool line = false;
    for (size_t i = 0; changed != 0 && i < needs->setup.count; i++) {
        const struct ccdtg_need *const need = &needs->setup.needs[i];
        line |= marks_lines(need) && need->signal < CCDTG_FIRST_STATE &&
                (changed & CCDTG_BIT(need->signal)) != 0;
    }
    for (size_t i = 0; changed != 0 && i < needs->setup.count; i++) {
        const struct ccdtg_need *const need = &needs->setup.needs[i];
        struct ccdtg_stretch *const stretch = &lapses->stretches[i];
        const bool active = (needs->active & CCDTG_BIT(need->signal)) != 0;
        const bool spoils_lines =
            disables(need) || need->kind == CCDTG_NEED_PULSE || need->kind == CCDTG_NEED_IDLE;
        if ((changed & CCDTG_BIT(need->signal)) != 0) {
            end_stretch(stretch, need, pixel_edges(needs), !active);
            begin_stretch(stretch, now_ps, pixel_edges(needs));
            if (need->kind == CCDTG_NEED_RESET && active) {
                lapses->cleared = lapses->written;
                lapses->cleared_ps = now_ps;
            }
        } else if (line && active && spoils_lines && applies(needs, need) &&
                   stretch->overlong_ps == 0 && ++stretch->line_edges >= WHOLE_LINES_EDGES) {
            stretch->overlong_ps = stretch->since_ps;
        }
    }
}

static void follow_clock(struct ccdtg_rest *rest, const struct ccdtg_needs *needs,
                         const struct ccdtg_need *need) {
    const struct ccdtg_activity *const own = &needs->activity[need->signal];
    uint64_t beside = UINT64_MAX;
    for (uint32_t pins = need->beside; pins != 0; pins &= pins - 1) {
        const uint64_t edges = needs->activity[__builtin_ctz(pins)].edges;
        beside = edges < beside ? edges : beside;
    }
    if (own->edges != rest->edges || !applies(needs, need)) {
        rest->edges = own->edges;
        rest->beside = beside;
    } else if (own->edges >= FEW_EDGES && beside - rest->beside > LONG_REST_EDGES) {
        rest->long_ps = own->last_ps;
    }
}

/* A port that shares the data bus has rules of its own for this. */
static void follow_serial(struct ccdtg_lapses *lapses, const struct ccdtg_instant *instant,
                          ccdtg_port_mask before, const struct ccdtg_levels *levels) {
    const struct ccdtg_family *const family = levels->pinout.family;
    const bool takes_bit = (levels->pins & ~before & SCLK) != 0 && (levels->pins & SELECT) == 0;
    const ccdtg_port_mask answering = family->sdi_turn_pin != 0 ? instant->undriven : 0;
    const bool unsure = ((instant->high | instant->low | answering) & SDI) == 0 ||
                        ((levels->pins ^ before) & SDI) != 0;
    if (takes_bit && unsure && family->bus_turn_pin == 0 && lapses->unsure_bit_ps == 0) {
        lapses->unsure_bit_ps = instant->time_ps;
    }
}

static void follow_resets(struct ccdtg_lapses *lapses, ccdtg_port_mask pins,
                          const struct ccdtg_sensor *sensor) {
    static const enum ccdtg_lane lanes[] = {CCDTG_LANE_RG, CCDTG_LANE_CP};
    const struct ccdtg_line_register *const line = &sensor->line;
    for (size_t i = 0; i < CCDTG_COUNT(lanes); i++) {
        const ccdtg_port_mask port = CCDTG_SENSOR_PORTS_OF(
            (sensor->spec.pins.reset | sensor->spec.pins.clamp) & CCDTG_BIT(lanes[i]));
        if (((pins ^ CCDTG_SENSOR_PORTS_OF(sensor->spec.pins.on_low)) & port) != 0 ||
            line->shifted < lapses->reset_at[i]) {
            lapses->reset_at[i] = line->shifted;
        } else if (line->content == CCDTG_CONTENT_LIT && line->shifted <= line->shifts &&
                   line->shifted - lapses->reset_at[i] > MOST_BINNED + 1) {
            lapses->unreset_ports |= port;
        }
    }
}

static void follow_gate(struct ccdtg_lapses *lapses, ccdtg_ps now_ps, ccdtg_port_mask changed,
                        const struct ccdtg_sensor *sensor) {
    lapses->sensor_clock_edges += changed >> (CCDTG_SENSOR_PORT + CCDTG_LANE_H1) & 1;
    if ((changed & CCDTG_SENSOR_PORTS_OF(sensor->spec.pins.transfer)) != 0) {
        begin_stretch(&lapses->gate, now_ps, lapses->sensor_clock_edges);
        lapses->frame_lines = ccdtg_sensor_transfer_lines(&sensor->spec);
    }
}

static void follow_pixel_pin(struct ccdtg_lapses *lapses, const struct ccdtg_needs *needs) {
    const ccdtg_ps edge_ps = needs->activity[needs->setup.pixel_pin].last_ps;
    if (pixel_edges(needs) > 1 && edge_ps - lapses->pixel_edge_ps > lapses->longest_pixel_rest_ps) {
        lapses->longest_pixel_rest_ps = edge_ps - lapses->pixel_edge_ps;
    }
    lapses->pixel_edge_ps = edge_ps;
}

void ccdtg_lapses_follow(struct ccdtg_lapses *lapses, const struct ccdtg_instant *instant,
                         ccdtg_port_mask before, const struct ccdtg_levels *levels,
                         const struct ccdtg_afe *afe, const struct ccdtg_sensor *sensor) {
    if (afe != NULL) {
        follow_needs(lapses, instant->time_ps, &afe->needs);
        for (size_t i = 0; i < afe->needs.setup.count; i++) {
            const struct ccdtg_need *const need = &afe->needs.setup.needs[i];
            if (need->kind == CCDTG_NEED_CLOCK && lapses->rests[i].long_ps == 0) {
                follow_clock(&lapses->rests[i], &afe->needs, need);
            }
        }
        follow_serial(lapses, instant, before, levels);
        follow_pixel_pin(lapses, &afe->needs);
    }
    if (sensor != NULL) {
        follow_gate(lapses, instant->time_ps, before ^ levels->pins, sensor);
    }
    if (sensor != NULL && ccdtg_sensor_has_reference(&sensor->spec)) {
        follow_resets(lapses, levels->pins, sensor);
    }
}

static bool others_show_lines(const struct ccdtg_needs *needs, unsigned signal) {
    bool any = false;
    for (size_t i = 0; i < needs->setup.count; i++) {
        const struct ccdtg_need *const need = &needs->setup.needs[i];
        any |= marks_lines(need) && need->signal != signal && need->signal < CCDTG_FIRST_STATE &&
               needs->activity[need->signal].edges >= FEW_EDGES;
    }
    return any;
}

/* The stretch, if any, over which a line's pulse fails to come; or, where no pin shows the lines,
 * over which the chip is off. */
static struct ccdtg_past_stretch odd_stretch(const struct ccdtg_stretch *stretch,
                                             const struct ccdtg_needs *needs,
                                             const struct ccdtg_need *need) {
    const struct ccdtg_past_stretch none = {0};
    const struct ccdtg_past_stretch last = {stretch->since_ps,
                                            pixel_edges(needs) - stretch->first_edge,
                                            (needs->active & CCDTG_BIT(need->signal)) != 0};
    const bool others = others_show_lines(needs, need->signal);
    if (!applies(needs, need) || (disables(need) && (need->opens_port || others))) {
        return none;
    }
    const bool last_is_odd =
        disables(need) ? loses_pixels(last)
                       : need->kind == CCDTG_NEED_PULSE && stretch->past[3].since_ps != 0 &&
                             last.length > 4 * stretch->longest + LEAST_LINE_EDGES;
    const struct ccdtg_past_stretch odd =
        last_is_odd && last.length > stretch->odd.length ? last : stretch->odd;
    /* A camera's clamp and loop pins rest between its frames. */
    return others && odd.length <= pixel_edges(needs) / 4 ? none : odd;
}

/* In a circuit the video shows a pulse that is in the wrong place, so its shape need not. It shows
 * one that is missing only if the input droops, which an ideal one never does. */
static bool explain_need(const struct ccdtg_lapses *lapses, const struct ccdtg_needs *needs,
                         size_t index, bool droops, const struct ccdtg_trace_findings *findings,
                         struct ccdtg_error *why) {
    const bool joined = findings->joined;
    const struct ccdtg_need *const need = &needs->setup.needs[index];
    const struct ccdtg_need_record *const record = &needs->records[index];
    const struct ccdtg_stretch *const stretch = &lapses->stretches[index];
    const char *const name = need->name != NULL ? need->name : needs->setup.pin_names[need->signal];
    const bool active = (needs->active & CCDTG_BIT(need->signal)) != 0;
    const bool pulsed = needs->activity[need->signal].edges >= FEW_EDGES;
    const uint64_t all = pixel_edges(needs);
    const uint64_t last = all - stretch->first_edge;
    const bool ends =
        stretch->since_ps != 0 && last > 4 * stretch->longest + LEAST_LINE_EDGES &&
        (marks_lines(need) ? pulsed && last > all / 4 : disables(need) && active && last > all / 2);
    const struct ccdtg_past_stretch odd = odd_stretch(stretch, needs, need);
    if (lapses->rests[index].long_ps != 0) {
        ccdtg_error_set(why, MEANT "%s is idle from %.3f us, while the clocks beside it run on",
                        name, (double)lapses->rests[index].long_ps / 1e6);
    } else if (stretch->overlong_ps != 0) {
        ccdtg_error_set(why, MEANT "%s is active over whole lines, from %.3f us", name,
                        (double)stretch->overlong_ps / 1e6);
    } else if (ends && applies(needs, need)) {
        ccdtg_error_set(why, MEANT "%s is %s from %.3f us to the end, while the pixels go on", name,
                        active ? "active" : "idle", (double)stretch->since_ps / 1e6);
    } else if (need->kind == CCDTG_NEED_PULSE && applies(needs, need) && pulsed && !joined &&
               (stretch->longest < LEAST_LINE_EDGES ||
                record->shortest_active / 2 > record->longest_idle)) {
        ccdtg_error_set(why, MEANT "%s is active for most of each line, or all along it", name);
    } else if (lapses->silences[index].long_ps != 0) {
        ccdtg_error_set(why, MEANT "%s has no pulse in several rows of the picture, around %.3f us",
                        name, (double)lapses->silences[index].long_ps / 1e6);
    } else if (odd.length != 0 && (!droops || disables(need))) {
        ccdtg_error_set(why, MEANT "%s stays %s for %" PRIu64 " pixels, from %.3f us", name,
                        odd.active ? "active" : "idle", odd.length / 2, (double)odd.since_ps / 1e6);
    } else if (need->kind == CCDTG_NEED_TOGGLE && need->signal == needs->setup.pixel_pin &&
               pulsed &&
               (findings->end_ps - lapses->pixel_edge_ps) / 4 > lapses->longest_pixel_rest_ps) {
        ccdtg_error_set(why, MEANT "%s is idle from %.3f us to the end", name,
                        (double)lapses->pixel_edge_ps / 1e6);
    } else {
        return false;
    }
    return true;
}

static void leave_out_needs(const struct ccdtg_lapses *lapses, const struct ccdtg_afe *afe,
                            struct ccdtg_trace_findings *findings) {
    const struct ccdtg_needs *const needs = &afe->needs;
    const bool droops = findings->joined && !afe->config.ideal;
    ccdtg_port_mask named = findings->absent_ports & CCDTG_AFE_PORTS;
    for (size_t i = 0; i < needs->setup.count; i++) {
        const struct ccdtg_need *const need = &needs->setup.needs[i];
        struct ccdtg_error why;
        if (((CCDTG_BIT(need->signal) | need->pins) & named) == 0 &&
            explain_need(lapses, needs, i, droops, findings, &why)) {
            ccdtg_report_leave_out(&findings->report, why.text);
            named |= CCDTG_BIT(need->signal);
        }
    }
}

static void leave_out_registers(const struct ccdtg_lapses *lapses, const struct ccdtg_afe *afe,
                                uint32_t presets, struct ccdtg_report *report) {
    const struct ccdtg_family *const family = afe->model->family;
    struct ccdtg_error why;
    if (lapses->cleared != 0) {
        ccdtg_error_set(&why, MEANT "the reset at %.3f us clears %s, which is not written again",
                        (double)lapses->cleared_ps / 1e6,
                        ccdtg_register_name(family, (unsigned)__builtin_ctz(lapses->cleared)));
        ccdtg_report_leave_out(report, why.text);
    }
    /* Reset values can be relied on where there is a pin to make them, or a way to read them. */
    bool has_defaults = family->readable;
    for (size_t i = 0; i < afe->needs.setup.count; i++) {
        has_defaults |= afe->needs.setup.needs[i].kind == CCDTG_NEED_RESET;
    }
    const uint32_t known = lapses->written | presets;
    const uint32_t unknown = (CCDTG_BIT(family->register_count) - 1) & ~known;
    if (!has_defaults && known != 0 && unknown != 0) {
        ccdtg_error_set(&why, "registers that have no reset value, and are never written:");
        for (uint32_t rest = unknown; rest != 0; rest &= rest - 1) {
            ccdtg_error_append(&why, "%s %s", rest != unknown ? "," : "",
                               ccdtg_register_name(family, (unsigned)__builtin_ctz(rest)));
        }
        ccdtg_report_leave_out(report, why.text);
    }
}

static void leave_out_ports(struct ccdtg_trace_findings *findings, ccdtg_port_mask ports,
                            const char *clause) {
    struct ccdtg_error names = {""};
    ccdtg_append_port_names(&names, &findings->pinout, ports & ~findings->absent_ports);
    if (names.text[0] != '\0') {
        ccdtg_error_prefix(&names, "%s", clause);
        ccdtg_report_leave_out(&findings->report, names.text);
    }
}

/* Only after a second frame is it known how long the gate may rest. */
static void leave_out_of_sensor(const struct ccdtg_lapses *lapses,
                                struct ccdtg_trace_findings *findings) {
    const struct ccdtg_stretch *const gate = &lapses->gate;
    if (gate->longest != 0 && findings->lines.whole > lapses->frame_lines &&
        lapses->sensor_clock_edges - gate->first_edge > 2 * gate->longest + LEAST_LINE_EDGES) {
        struct ccdtg_error why;
        ccdtg_error_set(
            &why, MEANT "%s is idle from %.3f us to the end, while the clock runs on",
            ccdtg_port_name(&findings->pinout,
                            CCDTG_SENSOR_PORT +
                                ccdtg_lowest_lane(findings->pinout.sensor->pins.transfer)),
            (double)gate->since_ps / 1e6);
        ccdtg_report_leave_out(&findings->report, why.text);
    }
    const struct ccdtg_tally *const mix =
        ccdtg_report_find(&findings->report, ccdtg_sensor_rules[CCDTG_SENSOR_LAMP_MIX].name);
    if (mix != NULL && mix->violations > 0) {
        ccdtg_report_leave_out(&findings->report,
                               MEANT "two LEDs shine in one exposure, as when one is inverted");
    }
}

void ccdtg_lapses_leave_out(const struct ccdtg_lapses *lapses, const struct ccdtg_afe *afe,
                            uint32_t presets, struct ccdtg_trace_findings *findings) {
    if (!ccdtg_report_passed(&findings->report)) {
        return;
    }
    /* SCLK and SDI may float between frames. */
    ccdtg_port_mask unknown = 0;
    for (unsigned port = 0; port < CCDTG_ANALOG_PORT; port++) {
        unknown |= findings->ports[port].unknowns > 0 ? CCDTG_PORT_BIT(port) & ~(SCLK | SDI) : 0;
    }
    leave_out_ports(findings, unknown, "the times at which these are x or z: ");
    leave_out_ports(findings, lapses->unreset_ports,
                    MEANT "over 256 packets of a lit line pass with no pulse on ");
    if (lapses->unsure_bit_ps != 0 && (findings->absent_ports & SDI) == 0) {
        struct ccdtg_error why;
        ccdtg_error_set(&why,
                        "what the serial port takes: %s changes, or is x or z, at the very rise of "
                        "%s, first at %.3f us",
                        ccdtg_port_name(&findings->pinout, CCDTG_AFE_PIN_SDI),
                        ccdtg_port_name(&findings->pinout, CCDTG_AFE_PIN_SCLK),
                        (double)lapses->unsure_bit_ps / 1e6);
        ccdtg_report_leave_out(&findings->report, why.text);
    }
    leave_out_of_sensor(lapses, findings);
    if (afe != NULL) {
        leave_out_needs(lapses, afe, findings);
        leave_out_registers(lapses, afe, presets, &findings->report);
    }
}
