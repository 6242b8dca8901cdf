#include "cli/plan_text.h"

#include "base/units.h"
#include "plan/verdict.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MARGINS_SHOWN = 8 };

struct text {
    char text[CCDTG_QUANTITY_SIZE];
};

/* To five digits. */
static struct text with_unit(double value, enum ccdtg_quantity quantity) {
    struct text result;
    (void)snprintf(result.text, sizeof result.text, "%.4e", value);
    (void)ccdtg_quantity_format(strtod(result.text, NULL), quantity, result.text);
    return result;
}

static struct text time_text(ccdtg_ps time_ps) {
    struct text result;
    ccdtg_rule_format(CCDTG_UNIT_PS, time_ps, result.text, sizeof result.text);
    return result;
}

static void print_clock(const struct ccdtg_scenario *scenario, const struct ccdtg_plan *plan) {
    const double core_hz =
        (double)plan->core_clock.numerator_hz / (double)plan->core_clock.denominator;
    (void)printf("%s with sensor %s, %" PRIu32 " x %" PRIu32 "\n\nClock\n",
                 scenario->afe.part->name, scenario->sensor.name, scenario->sensor.width,
                 scenario->sensor.height);
    (void)printf("  pixel  %s, %s\n", with_unit(plan->pixel_rate_hz, CCDTG_QUANTITY_FREQUENCY).text,
                 time_text(plan->pixel_ps).text);
    (void)printf("  core   %s%s%s\n", with_unit(core_hz, CCDTG_QUANTITY_FREQUENCY).text,
                 scenario->board.fpga != NULL ? " on " : "",
                 scenario->board.fpga != NULL ? scenario->board.fpga->name : "");
    (void)printf("  slot   %s, %" PRIu32 " to a pixel\n",
                 time_text(ccdtg_slot_time(plan->slot_clock, 1)).text,
                 plan->pixel_clocks * CCDTG_SLOTS);
}

static void print_ports(const struct ccdtg_scenario *scenario) {
    const struct ccdtg_sensor_spec *const sensor = &scenario->sensor;
    (void)printf("\nThe sensor's pins\n  %-15s %-9s %s\n", "pin", "port", "idles");
    for (unsigned lane = 0; lane < CCDTG_LANE_AFE; lane++) {
        const char *const name = ccdtg_scenario_pin_name(scenario, lane);
        if (name == NULL) {
            continue;
        }
        char port[16];
        if (lane < CCDTG_LANE_AUX) {
            (void)snprintf(port, sizeof port, "%s_o", ccdtg_core_pin_name(lane));
        } else {
            (void)snprintf(port, sizeof port, "aux_o[%u]", lane - CCDTG_LANE_AUX);
        }
        (void)printf("  %-15s %-9s %s\n", name, port,
                     (ccdtg_sensor_rest_lanes(sensor) & CCDTG_BIT(lane)) != 0 ? "high" : "low");
    }
}

static void print_edge(const char *pin, const char *does, const struct ccdtg_planned_edge *edge,
                       const char *remark) {
    const bool limited = edge->margin_ps != CCDTG_NEVER && edge->limit != NULL;
    (void)printf("  %-10s %-6s %12s %12s", pin, does, time_text(edge->time_ps).text,
                 limited ? time_text(edge->margin_ps).text : "-");
    if (limited || remark[0] != '\0') {
        (void)printf("  %-*s", remark[0] != '\0' ? 25 : 0, limited ? edge->limit : "");
    }
    (void)printf("%s\n", remark);
}

static void print_pin(const char *name, const struct ccdtg_planned_pin *pin, ccdtg_ps pixel_ps) {
    char remark[96];
    const bool own_period = pin->every_pixel && llabs(pin->period_ps - pixel_ps) > 1;
    (void)snprintf(remark, sizeof remark, "%s%s%s%s", pin->by_hand ? " (by hand)" : "",
                   pin->every_pixel ? "" : " (not in every pixel)", own_period ? " every " : "",
                   own_period ? time_text(pin->period_ps).text : "");
    print_edge(name, pin->start.rises ? "rises" : "falls", &pin->start, remark);
    print_edge(name, pin->end.rises ? "rises" : "falls", &pin->end, "");
}

static void print_edges(const struct ccdtg_scenario *scenario, const struct ccdtg_plan *plan) {
    (void)printf("\nEdges, at the chips' pins and from the start of the pixel\n"
                 "  %-17s %12s %12s  %s\n",
                 "pin", "time", "margin", "limit");
    for (unsigned lane = 0; lane < CCDTG_LANES; lane++) {
        const char *const name = ccdtg_scenario_pin_name(scenario, lane);
        if (plan->pins[lane].used && name != NULL) {
            print_pin(name, &plan->pins[lane], plan->pixel_ps);
        }
    }
    print_edge("capture", "", &plan->capture,
               scenario->timing.capture_ps.given ? " (by hand)" : "");
}

static void print_margins(const struct ccdtg_family *family, const struct ccdtg_plan *plan) {
    (void)puts("\nTightest margins");
    for (size_t i = 0; i < plan->margin_count; i++) {
        const struct ccdtg_planned_margin *const margin = &plan->margins[i];
        const bool broken = margin->margin_ps < 0;
        const bool advisory = ccdtg_margin_is_advisory(family, margin);
        if (i < MARGINS_SHOWN || broken) {
            (void)printf("  %-26s %12s  %s%s\n", margin->rule, time_text(margin->margin_ps).text,
                         margin->what, broken ? (advisory ? " (advisory)" : " (BROKEN)") : "");
        }
    }
}

static void print_span(const char *name, struct ccdtg_planned_span span) {
    if (span.count > 0) {
        (void)printf("  %-9s %" PRId64 " to %" PRId64 " (%" PRId64 ")\n", name, span.first,
                     span.first + span.count - 1, span.count);
    }
}

static void print_readout(const struct ccdtg_plan *plan) {
    const double frame_s = (double)plan->frame_pixels / plan->pixel_rate_hz;
    (void)printf(
        "\nLine: %" PRIu64 " pixel periods, %s\n", plan->line.pixels,
        with_unit((double)plan->line.pixels / plan->pixel_rate_hz, CCDTG_QUANTITY_TIME).text);
    print_span("shifting", plan->line.shifting);
    print_span("clamp", plan->line.clamp);
    print_span("black", plan->line.black);
    print_span("kept", plan->line.kept);
    print_span("overscan", plan->line.overscan);
    (void)printf("\nFrame: %" PRIu32 " x %" PRIu32 " in %" PRIu64
                 " pixel periods, %s, %.4g a second\n",
                 plan->frame.width, plan->frame.height, plan->frame_pixels,
                 with_unit(frame_s, CCDTG_QUANTITY_TIME).text, 1.0 / frame_s);
    (void)printf("  exposure  %s, in which white gives %s%s\n",
                 with_unit((double)plan->exposure_ps / 1e12, CCDTG_QUANTITY_TIME).text,
                 with_unit(plan->signal_v, CCDTG_QUANTITY_VOLTAGE).text,
                 plan->frame.bin_x * plan->frame.bin_y > 1 ? " a bin" : "");
    (void)printf("  settling  %" PRIu32 " lines before the first frame\n", plan->settle_lines);
}

static void print_link(const struct ccdtg_scenario *scenario, const struct ccdtg_plan *plan) {
    const struct ccdtg_link_spec *const link = ccdtg_scenario_link(scenario);
    struct ccdtg_plan paced;
    struct ccdtg_error error;
    char name[CCDTG_LINK_NAME_SIZE];
    if (link == NULL) {
        return;
    }
    (void)printf("\nLink: %s, behind a buffer of %u samples\n", ccdtg_link_name(link, name),
                 CCDTG_BIT(link->buffer_log2));
    if (!ccdtg_plan_for_link(scenario, plan, link, &paced, &error)) {
        (void)printf("  `board capture` refuses this: %s\n", error.text);
        return;
    }
    const double samples = (double)ccdtg_frame_row_samples(&paced.frame) * paced.frame.stream_rows;
    (void)printf("  `board capture` reads at %s; a frame's samples take the link %s\n",
                 with_unit(paced.pixel_rate_hz, CCDTG_QUANTITY_FREQUENCY).text,
                 with_unit(samples / paced.pace.samples_per_s, CCDTG_QUANTITY_TIME).text);
    (void)printf("  the core waits between rows while the buffer holds over %u samples\n",
                 paced.pace.mark);
    if (paced.pixel_clocks != plan->pixel_clocks) {
        (void)puts("  set readout.paced = yes to plan and simulate that slower readout");
    }
}

static void print_gains(const struct ccdtg_plan *plan) {
    (void)printf("\nGains%s\n  %-9s %8s %9s %9s %7s %7s %9s\n",
                 plan->black_loop ? ", with the OB clamp on" : "", "channel", "factor", "dB",
                 "codes/V", "black", "white", "DAC step");
    for (uint32_t i = 0; i < plan->channel_count; i++) {
        const struct ccdtg_planned_channel *const channel = &plan->channels[i];
        (void)printf("  %-9s %8.3f %9.3f %9.1f %7.1f %7.1f %9.2f\n", channel->name, channel->gain,
                     20.0 * log10(channel->gain), channel->codes_per_volt, channel->black_code,
                     channel->black_code + channel->codes_per_volt * plan->signal_v,
                     channel->codes_per_dac_step);
    }
}

static void print_coupling(const struct ccdtg_plan *plan) {
    const struct ccdtg_planned_coupling *const coupling = &plan->coupling;
    if (coupling->farads == 0.0) {
        (void)puts("\nCoupling: direct, with no capacitor");
        return;
    }
    (void)printf("\nCoupling: %s, ", with_unit(coupling->farads, CCDTG_QUANTITY_CAPACITANCE).text);
    if (coupling->max_farads == 0.0) {
        (void)printf("%s: the input biases itself\n",
                     coupling->farads < coupling->min_farads ? "too small" : "in range");
        if (coupling->min_farads != 0.0) {
            (void)printf("  at least %s for the sag between the two holds\n",
                         with_unit(coupling->min_farads, CCDTG_QUANTITY_CAPACITANCE).text);
        }
        return;
    }
    if (coupling->farads < coupling->min_farads) {
        (void)puts("too small: it droops too far within a line");
    } else if (coupling->farads > coupling->max_farads) {
        (void)puts("large enough for the droop, and more than the clamp charges in one line");
    } else {
        (void)puts("in range");
    }
    if (coupling->min_farads > 0.0) {
        (void)printf("  at least %s for the droop;",
                     with_unit(coupling->min_farads, CCDTG_QUANTITY_CAPACITANCE).text);
    }
    (void)printf("%s up to %s charges in one line\n", coupling->min_farads > 0.0 ? "" : " ",
                 with_unit(coupling->max_farads, CCDTG_QUANTITY_CAPACITANCE).text);
    (void)printf("  lines to settle: %" PRIu32 "; droop over a line: %s\n", coupling->lines,
                 plan->reset_noise_removed
                     ? "removed by CDS"
                     : with_unit(coupling->droop_v, CCDTG_QUANTITY_VOLTAGE).text);
}

static void print_registers(const struct ccdtg_family *family, const struct ccdtg_plan *plan) {
    (void)printf("\n%s the front end, in an image of %zu words\n",
                 family->register_count > 0 ? "Registers of" : "No registers in",
                 plan->image_words);
    for (size_t i = 0; i < family->register_count; i++) {
        if (plan->registers[i].given) {
            (void)printf("  0x%zx  0x%02x  %s\n", i, (unsigned)plan->registers[i].value,
                         ccdtg_register_name(family, (unsigned)i));
        }
    }
}

void ccdtg_print_plan(const struct ccdtg_scenario *scenario, const struct ccdtg_plan *plan,
                      const ccdtg_ps *exposures_ps) {
    const struct ccdtg_family *const family = scenario->afe.part->family;
    print_clock(scenario, plan);
    print_ports(scenario);
    print_edges(scenario, plan);
    print_margins(family, plan);
    print_readout(plan);
    if (exposures_ps != NULL) {
        (void)printf("  firmware  can set exposures from %s to %s\n",
                     CCDTG_SHOW_PS(exposures_ps[0], 5), CCDTG_SHOW_PS(exposures_ps[1], 5));
    } else {
        (void)printf("  firmware  cannot change this exposure, since %s; make an image for each\n",
                     scenario->readout.frame == CCDTG_FRAME_BIAS
                         ? "a bias has none"
                         : "its times would not all grow alike");
    }
    print_link(scenario, plan);
    print_gains(plan);
    print_coupling(plan);
    print_registers(family, plan);
    for (size_t i = 0; i < plan->note_count; i++) {
        (void)printf("%s  %s\n", i == 0 ? "\nNotes\n" : "", plan->notes[i]);
    }
}
