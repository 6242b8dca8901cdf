/* The coupling capacitor against section 2.1 of the LM9810's datasheet. */
#include "model/coupling.h"

#include <criterion/criterion.h>
#include <math.h>

static struct ccdtg_output source;
static struct ccdtg_coupling coupling;
static ccdtg_ps now_ps;

static const struct ccdtg_input_load OPEN = {.kind = CCDTG_LOAD_OPEN, .volts = 3.5};
static const struct ccdtg_input_load CLAMPED = {
    .kind = CCDTG_LOAD_CLAMPED, .volts = 3.5, .ohm = 50};

/* A sensor of 1500 ohm that stands 5 V above the clamp level. */
static void start(double farads, ccdtg_ps settle_ps, bool ideal) {
    const struct ccdtg_coupling_config config = {&source, 0, 1500.0, 8.5, farads, ideal};
    ccdtg_output_init(&source, 1, 0, settle_ps, 8.5);
    ccdtg_coupling_init(&coupling, &config);
    now_ps = 0;
}

static void clamp_for(ccdtg_ps span_ps) {
    ccdtg_coupling_set_load(&coupling, now_ps, &CLAMPED);
    ccdtg_coupling_set_load(&coupling, now_ps += span_ps, &OPEN);
}

/* Half of each of 18 black pixels at 2 MHz; returns the error that is left. */
static double clamp_pixels(int count) {
    for (int pixel = 0; pixel < count; pixel++) {
        clamp_for(CCDTG_NS(250));
        now_ps += CCDTG_NS(250);
    }
    return ccdtg_coupling_volts(&coupling, now_ps) - 3.5;
}

static void move_source(ccdtg_ps at_ps, enum ccdtg_level level, double to_v) {
    ccdtg_output_move(&source, (struct ccdtg_segment){.start_ps = at_ps, .level = level}, &to_v, 1);
}

Test(coupling, it_starts_discharged) {
    start(10e-9, 0, false);
    cr_expect_float_eq(ccdtg_coupling_volts(&coupling, CCDTG_MS(1)), 8.5, 1e-12);
    cr_expect_not(coupling.restored);
}

Test(coupling, the_largest_capacitor_settles_to_a_tenth_of_a_volt_in_one_line) {
    start(742e-12, 0, false);
    cr_expect_float_eq(clamp_pixels(18), 0.1, 0.001);
}

Test(coupling, ten_nanofarads_need_thirteen_and_a_half_lines) {
    start(10e-9, 0, false);
    int pixels = 1;
    while (clamp_pixels(1) > 0.1 && pixels < 1000) {
        pixels++;
    }
    cr_expect_float_eq(pixels / 18.0, 13.5, 0.1);
    cr_expect_float_eq(coupling.dark_pin_v, 3.6, 0.002);
}

Test(coupling, with_cds_270_pf_droop_a_tenth_of_a_volt_in_a_line) {
    struct ccdtg_input_load leaky = OPEN;
    leaky.leakage_a = 20e-9;
    start(270e-12, 0, false);
    clamp_for(CCDTG_MS(1));
    ccdtg_coupling_set_load(&coupling, now_ps, &leaky);
    cr_expect_float_eq(ccdtg_coupling_volts(&coupling, now_ps + 2700 * CCDTG_NS(500)), 3.4, 0.001);
    cr_expect_float_eq(ccdtg_coupling_volts(&coupling, now_ps + CCDTG_MS(60000)), 0.0, 1e-9);
}

Test(coupling, without_cds_5_4_uf_droop_two_millivolts_in_a_white_line) {
    start(5.4e-6, 0, false);
    clamp_for(CCDTG_MS(1000));
    move_source(now_ps, CCDTG_LEVEL_VIDEO, 8.5 - 2.0);
    for (int pixel = 0; pixel < 2700; pixel++) {
        const double pin_v = ccdtg_coupling_hold(&coupling, now_ps += CCDTG_NS(500));
        ccdtg_coupling_draw(&coupling, 2e-12 * (pin_v - 3.5));
    }
    cr_expect_float_eq(ccdtg_coupling_volts(&coupling, now_ps), 1.5 + 2e-3, 0.02e-3);
}

Test(coupling, the_closed_form_agrees_with_small_steps) {
    /* In the second, the output's time constant is the capacitor's. */
    const double farads[] = {100e-12, 100e-9 / log(1000.0) / 1550};
    for (size_t i = 0; i < CCDTG_COUNT(farads); i++) {
        start(farads[i], CCDTG_NS(100), false);
        move_source(CCDTG_NS(10), CCDTG_LEVEL_RESET, 9.0);
        move_source(CCDTG_NS(30), CCDTG_LEVEL_VIDEO, 7.0);
        double across_v = 0.0;
        for (ccdtg_ps at_ps = 1; at_ps <= CCDTG_NS(60); at_ps++) {
            const double drive_v = ccdtg_output_volts(&source, 0, at_ps) - across_v - 3.5;
            across_v += drive_v * 1e-12 / (1550 * farads[i]);
        }
        clamp_for(CCDTG_NS(60));
        cr_expect_float_eq(coupling.across_v, across_v, 0.001);
    }
}

Test(coupling, a_closed_clamp_divides_the_step_with_the_sensor) {
    start(1e-6, 0, false);
    ccdtg_coupling_set_load(&coupling, 0, &CLAMPED);
    cr_expect_float_eq(ccdtg_coupling_volts(&coupling, 1), 3.5 + 5.0 * 50 / 1550, 1e-6);
}

Test(coupling, an_ideal_clamp_takes_the_mean_level_at_once_and_ignores_the_spike) {
    start(1e-6, 0, true);
    move_source(10, CCDTG_LEVEL_VIDEO, 8.1);
    move_source(20, CCDTG_LEVEL_RESET, 8.8);
    move_source(40, CCDTG_LEVEL_REFERENCE, 8.5);
    clamp_for(30);
    cr_expect_float_eq(ccdtg_coupling_volts(&coupling, 50), 3.5 + 0.2, 1e-9);
}
