/* Each of the XRD9853's rules, at its limit and just past it. */
#include "model/afe/xrd9853_bench.h"

#include <criterion/criterion.h>

static struct afe_bench bench;
static struct ccdtg_afe_config config;

static void set_up(void) {
    config = afe_ideal(&ccdtg_xrd9853_family);
}

static void tear_down(void) {
    afe_bench_stop(&bench);
}

TestSuite(xrd9853_rules, .init = set_up, .fini = tear_down);

static const char *broken_by(const struct xrd9853_pixel *pixel) {
    xrd9853_start(&bench, &config);
    for (unsigned i = 0; i < 3; i++) {
        xrd9853_clock(&bench, pixel);
    }
    return afe_broken(&bench);
}

static void expect_edge_limit(unsigned pin, unsigned edge, ccdtg_ps inside_ps, ccdtg_ps past_ps,
                              const char *rule) {
    struct xrd9853_pixel pixel = xrd9853_easy_pixel;
    pixel.edges_ps[pin][edge] = inside_ps;
    cr_expect_str_eq(broken_by(&pixel), "");
    pixel.edges_ps[pin][edge] = past_ps;
    cr_expect_str_eq(broken_by(&pixel), rule);
}

Test(xrd9853_rules, t_pix) {
    struct xrd9853_pixel pixel = {{{0, 8000}, {9000, 25000}, {30000, 48000}}, 55500};
    cr_expect_str_eq(broken_by(&pixel), "");
    pixel.period_ps--;
    cr_expect_str_eq(broken_by(&pixel), "t_pix");
}

Test(xrd9853_rules, pulse_widths) {
    expect_edge_limit(XRD9853_SHP, 0, 25000, 25001, "t_pw_shp");
    expect_edge_limit(XRD9853_SHD, 0, 65000, 65001, "t_pw_shd");
    expect_edge_limit(XRD9853_RSTCCD, 1, 5000, 4999, "t_pw_rstccd");
    config.assume[XRD9853_RSTCCD_WIDTH_NS] = 8;
    expect_edge_limit(XRD9853_RSTCCD, 1, 8000, 7999, "t_pw_rstccd");
}

/* The apertures are 4 and 3 ns and the switch lags by up to 4; on the XRD98L53, 5, 4 and 5. */
Test(xrd9853_rules, rstccd_at_sample) {
    expect_edge_limit(XRD9853_RSTCCD, 1, 40000, 40001, "rstccd_at_sample");
    expect_edge_limit(XRD9853_SHD, 1, 97000, 97001, "rstccd_at_sample");
    config.part = &ccdtg_xrd9853_family.parts[1];
    expect_edge_limit(XRD9853_RSTCCD, 1, 40000, 40001, "rstccd_at_sample");
    expect_edge_limit(XRD9853_SHD, 1, 96000, 96001, "rstccd_at_sample");
}

Test(xrd9853_rules, cds_order) {
    expect_edge_limit(XRD9853_SHP, 1, 79999, 80001, "cds_order");
    for (unsigned pin = XRD9853_RSTCCD; pin <= XRD9853_SHD; pin++) {
        struct xrd9853_pixel pixel = xrd9853_easy_pixel;
        pixel.edges_ps[pin][0] = -1;
        pixel.edges_ps[pin][1] = -1;
        cr_expect_str_eq(broken_by(&pixel), "cds_order", "without pin %u", pin);
    }
}

Test(xrd9853_rules, clocks_may_start_without_the_first_shp) {
    struct xrd9853_pixel first = xrd9853_easy_pixel;
    first.edges_ps[XRD9853_SHP][0] = first.edges_ps[XRD9853_SHP][1] = -1;
    xrd9853_start(&bench, &config);
    xrd9853_clock(&bench, &first);
    xrd9853_pixels(&bench, 3, 0.0);
    cr_expect_str_eq(afe_broken(&bench), "");
}

static const char *broken_by_pulse(unsigned pin, unsigned pixels, double signal_v) {
    xrd9853_start(&bench, &config);
    xrd9853_pixels_under(&bench, pin, pixels, signal_v);
    return afe_broken(&bench);
}

Test(xrd9853_rules, pulses_counted_in_pixels) {
    cr_expect_str_eq(broken_by_pulse(XRD9853_ENABLECAL, 8, 0), "");
    cr_expect_str_eq(broken_by_pulse(XRD9853_ENABLECAL, 7, 0), "cal_width");
    cr_expect_str_eq(broken_by_pulse(XRD9853_CLAMP, 4, 0), "");
    cr_expect_str_eq(broken_by_pulse(XRD9853_CLAMP, 3, 0), "clamp_width");
}

Test(xrd9853_rules, clamp_cal_overlap) {
    for (unsigned overlaps = 0; overlaps < 2; overlaps++) {
        xrd9853_start(&bench, &config);
        afe_set(&bench, XRD9853_CLAMP, true);
        xrd9853_pixels(&bench, 4, 0);
        afe_drive(&bench, bench.pins ^ (CCDTG_BIT(XRD9853_ENABLECAL) |
                                        (overlaps ? 0 : CCDTG_BIT(XRD9853_CLAMP))));
        afe_wait(&bench, 1);
        afe_set(&bench, XRD9853_CLAMP, false);
        cr_expect_str_eq(afe_broken(&bench), overlaps ? "clamp_cal_overlap" : "");
    }
}

/* Code 8 is 12.3 to 13.9 mV at the lowest gain, and the DAC reaches 128 mV. */
Test(xrd9853_rules, dac_pinned) {
    cr_expect_str_eq(broken_by_pulse(XRD9853_ENABLECAL, 3300, 0.1418), "");
    cr_expect_str_eq(broken_by_pulse(XRD9853_ENABLECAL, 3300, 0.1420), "dac_pinned");
    cr_expect_str_eq(broken_by_pulse(XRD9853_ENABLECAL, 3300, -0.1156), "");
    cr_expect_str_eq(broken_by_pulse(XRD9853_ENABLECAL, 3300, -0.1158), "dac_pinned");
}

static const char *broken_by_frame(ccdtg_ps period_ps, ccdtg_ps setup_ps, unsigned bits) {
    struct afe_frame_timing timing = afe_easy_frame;
    timing.high_ps = 20000;
    timing.low_ps = period_ps - 20000;
    timing.sdi_ps = period_ps - setup_ps;
    xrd9853_start(&bench, &config);
    afe_frame(&bench, &timing, 0x055, bits);
    return afe_broken(&bench);
}

Test(xrd9853_rules, serial) {
    cr_expect_str_eq(broken_by_frame(40000, 10000, 10), "");
    cr_expect_str_eq(broken_by_frame(39999, 10000, 10), "t_sc");
    cr_expect_str_eq(broken_by_frame(40000, 9999, 10), "t_set");
    cr_expect_str_eq(broken_by_frame(40000, 10000, 9), "frame_bits");
}

static void toggle_wildly(uint32_t pins) {
    for (unsigned i = 0; i < 8; i++) {
        afe_drive(&bench, bench.pins ^ pins);
        afe_wait(&bench, 1000);
    }
}

Test(xrd9853_rules, nothing_is_judged_in_reset_nor_sclk_while_load_is_high) {
    xrd9853_start(&bench, &config);
    toggle_wildly(CCDTG_BIT(XRD9853_SCLK) | CCDTG_BIT(XRD9853_SDI));
    afe_set(&bench, XRD9853_RESET, true);
    toggle_wildly(CCDTG_BIT(XRD9853_RESET) - 1);
    afe_set(&bench, XRD9853_RESET, false);
    xrd9853_pixels(&bench, 2, 0);
    cr_expect_str_eq(afe_broken(&bench), "");
}

Test(xrd9853_rules, a_foreign_trace_may_begin_in_a_pulse_or_a_frame) {
    const uint32_t idle = ccdtg_xrd9853_family.idle_pins;
    const uint32_t busy =
        CCDTG_BIT(XRD9853_SHD) | CCDTG_BIT(XRD9853_ENABLECAL) | CCDTG_BIT(XRD9853_LOAD);
    afe_bench_start(&bench, &ccdtg_xrd9853_model, &config, idle ^ busy);
    afe_wait(&bench, 1000);
    afe_pulse(&bench, XRD9853_SCLK, 1000);
    afe_drive(&bench, idle);
    afe_wait(&bench, 20000);
    xrd9853_pixels(&bench, 2, 0);
    cr_expect_str_eq(afe_broken(&bench), "");
    cr_expect_eq(bench.words, 0);
}

Test(xrd9853_rules, reserved) {
    static const unsigned writes[][3] = {{2, 0x10, 0}, {2, 0x18, 0}, {2, 0x00, 1},
                                         {2, 0x19, 1}, {3, 0x10, 1}, {1, 0xff, 0}};
    for (size_t i = 0; i < CCDTG_COUNT(writes); i++) {
        xrd9853_start(&bench, &config);
        xrd9853_write(&bench, writes[i][0], writes[i][1]);
        cr_expect_str_eq(afe_broken(&bench), writes[i][2] != 0 ? "reserved" : "", "write %zu", i);
    }
}
