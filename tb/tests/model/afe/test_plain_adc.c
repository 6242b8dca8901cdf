/* The plain converter at its pins. */
#include "model/afe/afe_bench.h"
#include "part/plain_adc.h"

#include <criterion/criterion.h>

#define NS CCDTG_NS

static struct afe_bench bench;
static struct ccdtg_afe_config config;

static void set_up(void) {
    config = afe_ideal(&ccdtg_adc_family);
}

static void tear_down(void) {
    afe_bench_stop(&bench);
}

TestSuite(plain_adc, .init = set_up, .fini = tear_down);

static void start(void) {
    afe_bench_start(&bench, &ccdtg_adc_model, &config, 0);
    afe_wait(&bench, NS(100));
}

/* Returns the bus at the end of the period. */
static unsigned clock_in(double volts) {
    bench.volts[0][CCDTG_HOLD_VIDEO] = volts;
    afe_pulse(&bench, PLAIN_ADC_CLK, NS(50));
    afe_wait(&bench, NS(50));
    return afe_bus(&bench, 0).value;
}

Test(plain_adc, spans_its_range_at_every_resolution) {
    config.converter.span_v = 3.3;
    for (size_t i = 0; i < ccdtg_adc_family.resolution_count; i++) {
        config.part = &ccdtg_adc_family.resolutions[i];
        const unsigned codes = 1U << config.part->adc_bits;
        start();
        cr_expect_eq(clock_in(3.3 * 0.75), codes / 4 * 3);
        cr_expect_eq(clock_in(3.3 / codes), 1);
        cr_expect_eq(clock_in(-0.1), 0);
        cr_expect_eq(clock_in(3.4), codes - 1);
    }
}

Test(plain_adc, a_code_comes_out_its_latency_later) {
    for (config.converter.latency = 0; config.converter.latency <= 14; config.converter.latency++) {
        start();
        for (unsigned clock = 0; clock < 16; clock++) {
            cr_expect_eq(clock_in(clock == 0 ? 1.0 : 0.0),
                         clock == config.converter.latency ? 2048 : 0);
        }
    }
}

Test(plain_adc, the_bus_changes_from_its_hold_to_its_delay) {
    config.converter.output_delay_ps = NS(35);
    config.assume[PLAIN_ADC_OUTPUT_HOLD_NS] = 5;
    start();
    afe_set(&bench, PLAIN_ADC_CLK, true);
    cr_expect_eq(afe_bus(&bench, NS(5)).state, CCDTG_BUS_VALID);
    cr_expect_eq(afe_bus(&bench, NS(5) + 1).state, CCDTG_BUS_CHANGING);
    cr_expect_eq(afe_bus(&bench, NS(35) - 1).state, CCDTG_BUS_CHANGING);
    cr_expect_eq(afe_bus(&bench, NS(35)).state, CCDTG_BUS_VALID);
}

Test(plain_adc, holds_an_aperture_after_the_rise_or_at_the_next) {
    config.assume[PLAIN_ADC_APERTURE_NS] = 70;
    start();
    cr_expect_eq(clock_in(1.0), 2048);
    cr_expect_eq(bench.held_ps[0][CCDTG_HOLD_VIDEO], NS(170));
    config.assume[PLAIN_ADC_APERTURE_NS] = 150;
    start();
    (void)clock_in(1.0);
    (void)clock_in(1.0);
    cr_expect_eq(bench.held_ps[0][CCDTG_HOLD_VIDEO], NS(200));
}

Test(plain_adc, the_clock_s_widths_are_those_given) {
    config.converter.clock_high_ps = NS(25);
    config.converter.clock_low_ps = NS(40);
    for (unsigned i = 0; i < 3; i++) {
        start();
        afe_clock(&bench, NS(25) - (i == 1), NS(40) - (i == 2));
        afe_falls(&bench, 3, 0);
        cr_expect_str_eq(afe_broken(&bench), i == 0 ? "" : i == 1 ? "t_high" : "t_low");
    }
}
