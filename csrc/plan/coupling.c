/* Sizes the coupling capacitor, after equations 7 to 16 of the LM9810's datasheet, and works out
 * how far black can stray. */
#include "plan/levels.h"
#include "plan/pixel.h"

#include <math.h>

#define SELF_BIASED_F 100e-9
#define SMALLEST_F 1e-9

double ccdtg_line_charge_c(const struct ccdtg_planner *planner, double white_v, int64_t pixels) {
    const double swing_v = white_v * planner->plan->frame.bin_x * planner->plan->frame.bin_y;
    return planner->input.leakage_a * (double)pixels * ccdtg_pixel_ps(planner) * 1e-12 +
           planner->input.sampling_f * swing_v * (double)ccdtg_span_pixels(planner->map.lit);
}

/* The next of 1, 2.2 and 4.7 times a power of ten. */
static double stock_value(double farads) {
    const double decade = pow(10.0, floor(log10(farads) + 1e-9));
    const double digits = farads / decade;
    return decade * (digits <= 1.0001 ? 1.0 : digits <= 2.2 ? 2.2 : digits <= 4.7 ? 4.7 : 10.0);
}

static double closed_s(const struct ccdtg_planner *planner, int64_t pixels) {
    return (double)ccdtg_most(pixels, 1) * planner->input.clamp_duty * ccdtg_pixel_ps(planner) *
           1e-12;
}

static double path_ohm(const struct ccdtg_planner *planner) {
    return planner->input.clamp_ohm + planner->sensor->output_ohm;
}

static double unclamped_charge_c(const struct ccdtg_planner *planner) {
    const struct ccdtg_plan *const plan = planner->plan;
    return ccdtg_line_charge_c(planner, plan->white_v,
                               plan->line.pixels - planner->kept_clamp_pixels);
}

static void size_capacitor(struct ccdtg_planner *planner) {
    const struct ccdtg_input_needs *const input = &planner->input;
    struct ccdtg_plan *const plan = planner->plan;
    struct ccdtg_planned_coupling *const coupling = &plan->coupling;
    const bool cds = plan->reset_noise_removed;
    const double ohm = path_ohm(planner);
    const double charge_c = unclamped_charge_c(planner);
    const double start_v = fmax(fabs(planner->sensor->dc_v - input->clamp_v), 1.0);
    const double given_f = planner->scenario->board.coupling_f;
    coupling->min_farads = charge_c / input->droop_limit_v;
    coupling->max_farads =
        closed_s(planner, planner->kept_clamp_pixels) / (ohm * log(start_v / input->droop_limit_v));
    coupling->farads =
        given_f != 0.0 ? given_f
                       : stock_value(fmax(coupling->min_farads * (cds ? 10.0 : 1.0), SMALLEST_F));
    const double lines = ohm * coupling->farads / closed_s(planner, planner->settle_clamp_pixels) *
                         log(start_v / (input->droop_limit_v / 10.0));
    coupling->lines = (uint32_t)fmin(ceil(lines), CCDTG_ENTRY_MAX_REPEATS);
    if (coupling->farads < coupling->min_farads) {
        ccdtg_plan_note(planner,
                        "board.coupling is too small: the input droops %.3g mV over a line. Use "
                        "%.3g nF or more.",
                        charge_c / coupling->farads * 1e3, coupling->min_farads * 1e9);
    }
}

/* Whether a kept line leaves the input where the settling lines, on which a loop tunes itself, do.
 */
static bool clamped_as_in_settling(const struct ccdtg_planner *planner) {
    return planner->plan->frame.bin_y == 1 &&
           planner->settle_clamp_pixels == planner->kept_clamp_pixels;
}

/* Without CDS the input's level is the picture's black. The clamp gives a line's charge back only
 * through a standing error, and in the blanking it sees another level than on black pixels. A
 * black loop takes out as much of either as is the same in every line. */
static void allow_for_clamp(struct ccdtg_planner *planner, double offsets_v) {
    struct ccdtg_plan *const plan = planner->plan;
    const double charge_c = unclamped_charge_c(planner);
    const int64_t clamped = ccdtg_least(planner->kept_clamp_pixels, planner->settle_clamp_pixels);
    const double standing_v = charge_c * path_ohm(planner) / closed_s(planner, clamped);
    plan->coupling.droop_v = charge_c / plan->coupling.farads;
    if (!plan->black_loop) {
        plan->coupling.droop_v += standing_v;
    } else if (!clamped_as_in_settling(planner)) {
        planner->black_drift_v += standing_v + offsets_v;
    } else if (planner->sensor->kind == CCDTG_SENSOR_AREA) {
        planner->black_drift_v += offsets_v; /* its gate and shutter lines are all blanking */
    }
}

void ccdtg_plan_coupling(struct ccdtg_planner *planner) {
    const struct ccdtg_sensor_spec *const sensor = planner->sensor;
    struct ccdtg_plan *const plan = planner->plan;
    const double binned = (double)plan->frame.bin_x * plan->frame.bin_y;
    const double offsets_v =
        fabs(sensor->black_offset_v) + fabs(sensor->dummy_offset_v) + fabs(sensor->tap_offset_v);
    planner->black_drift_v += sensor->dark_v_per_s * (double)plan->exposure_ps * 1e-12 * binned;
    planner->black_drift_v += planner->map.black_on_dummies ? fabs(sensor->dummy_offset_v) : 0.0;
    planner->black_bias_v += offsets_v;
    if (!planner->input.restored) {
        const double given_f = planner->scenario->board.coupling_f;
        plan->coupling.farads = given_f != 0.0 ? given_f : SELF_BIASED_F;
        return;
    }
    size_capacitor(planner);
    if (!plan->reset_noise_removed) {
        allow_for_clamp(planner, offsets_v);
    }
}
