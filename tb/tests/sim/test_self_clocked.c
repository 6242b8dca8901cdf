/* Plans for sensors with ck, measured at the pins against their datasheets. */
#include "fixtures/bench.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdlib.h>

#define IDEAL "run.ideal=yes; scene.pattern=random; sensor.height=2; "
#define TCD1304 IDEAL "sensor.preset=tcd1304; "

/* The shortest and the longest high time, low time and period of one pin. */
struct watch {
    unsigned lane;
    bool high;
    ccdtg_ps edge_ps[2];
    struct range {
        ccdtg_ps min_ps, max_ps;
    } high_time, low_time, period;
};

static void widen(struct range *range, ccdtg_ps now_ps, ccdtg_ps then_ps) {
    const ccdtg_ps span_ps = now_ps - then_ps;
    if (then_ps != 0) {
        range->min_ps = range->max_ps == 0 || span_ps < range->min_ps ? span_ps : range->min_ps;
        range->max_ps = span_ps > range->max_ps ? span_ps : range->max_ps;
    }
}

static void see_pins(void *context, ccdtg_ps now_ps, ccdtg_lane_mask lanes) {
    struct watch *const watch = context;
    const bool high = (lanes >> watch->lane & 1) != 0;
    if (high != watch->high) {
        widen(high ? &watch->low_time : &watch->high_time, now_ps, watch->edge_ps[!high]);
        widen(&watch->period, now_ps, watch->edge_ps[high]);
        watch->edge_ps[high] = now_ps;
        watch->high = high;
    }
}

static struct bench *run(const char *part, const char *settings, struct watch *watch) {
    struct bench *const bench = bench_create();
    bench->observer = (struct ccdtg_circuit_observer){.context = watch, .pins = see_pins};
    cr_assert(bench_read_small(bench, part, settings) && bench_plan(bench) && bench_simulate(bench),
              "%s: %s", settings, bench->error.text);
    cr_expect_str_empty(bench_message(bench, NULL), "%s: %s", settings, bench_message(bench, NULL));
    bench_expect_passed(bench);
    return bench;
}

static bool is_always(struct range range, ccdtg_ps span_ps) {
    return llabs(range.min_ps - span_ps) <= 1 && llabs(range.max_ps - span_ps) <= 1;
}

Test(self_clocked, a_tcd1304_gets_one_shutter_cycle_from_power_up_on) {
    static const struct {
        const char *part, *settings;
        int cycle_us;
        bool divided;
    } cases[] = {
        {"adc", TCD1304 "sensor.width=3648; readout.exposure=10us", 10, true},
        {"adc", TCD1304 "sensor.width=3648; readout.exposure=500us", 500, false},
        {"adc", TCD1304 "readout.exposure=10us; run.frames=2; readout.trigger=single", 10, false},
        {"adc", TCD1304 "sensor.width=600; readout.exposure=10us; afe.pixel_rate=200kHz", 10, true},
        {"adc", TCD1304 "readout.exposure=11us; board.shutter_delay=900ns", 11, false},
        {"lm9820", TCD1304 "sensor.width=900; readout.exposure=13us; readout.strobe=yes", 13, true},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        struct watch sh = {.lane = CCDTG_LANE_CP};
        struct bench *const bench = run(cases[i].part, cases[i].settings, &sh);
        cr_expect(is_always(sh.period, CCDTG_US(cases[i].cycle_us)), "%s", cases[i].settings);
        cr_expect(is_always(sh.high_time, sh.high_time.min_ps), "%s", cases[i].settings);
        cr_expect_geq(sh.high_time.min_ps, CCDTG_US(1));
        cr_expect_eq(bench_noted(bench, "divider"), cases[i].divided, "%s", cases[i].settings);
        bench_free(bench);
    }
}

Test(self_clocked, a_run_names_an_uneven_cycle) {
    struct bench *const bench = bench_create();
    cr_assert(bench_read_small(bench, "adc",
                               TCD1304 "readout.exposure=10us; sensor.shutter_cycle=steady; "
                                       "readout.clear_pulses=2") &&
              bench_plan(bench));
    bench->scenario.sensor.shutter_cycle = CCDTG_CYCLE_EXPOSURE;
    cr_assert(bench_simulate(bench), "%s", bench->error.text);
    bench_expect_broken(bench, "sensor.shutter_cycle", "from 10.000 us");
    bench_free(bench);
}

/* Pages 3 and 5: 1 MHz from 4.0 V and else 0.6 MHz, and a level of 1.5 to 3.5 V. */
Test(self_clocked, a_tcd1304_is_slower_under_4_v_and_its_level_is_not_sure) {
    struct bench *const bench = bench_create();
    cr_assert(bench_read_small(bench, "adc", TCD1304 "sensor.supply=4V") && bench_plan(bench));
    cr_expect_eq(bench->plan.pixel_ps, CCDTG_US(1));
    cr_expect(bench_noted(bench, "supply of at least 4 V") && bench_noted(bench, "by up to 1 V"));
    bench->scenario.sensor.supply_v = 3.99;
    cr_assert(bench_simulate(bench), "%s", bench->error.text);
    cr_expect(bench_violated(bench, "sensor.rate"));
    bench_free(bench);

    struct bench *const slow =
        bench_run_small("adc", TCD1304 "sensor.supply=3.3V; sensor.dc_spread=0");
    bench_expect_passed(slow);
    cr_expect_float_eq(1e12 / (double)slow->plan.pixel_ps, 600e3, 1e3);
    cr_expect_not(bench_noted(slow, "supply") || bench_noted(slow, "Parts differ"));
    bench_free(slow);
}

/* Page 8: at 5 MHz, ST high for 1.2 us and low for 75 us or more gives 10.8 us. The light is such
 * that white builds up 500 mV in that time. */
Test(self_clocked, a_c12880ma_takes_a_picture_in_the_datasheets_shortest_exposure) {
    static const char *const parts[] = {"adc", "ad9826"};
    for (size_t i = 0; i < CCDTG_COUNT(parts); i++) {
        struct watch st = {.lane = CCDTG_LANE_GATE};
        struct bench *const bench =
            run(parts[i],
                IDEAL "sensor.preset=c12880ma; sensor.width=288; readout.exposure=10.8us; "
                      "scene.white=500mV; scene.white_exposure=10.8us",
                &st);
        const struct ccdtg_planned_channel *const channel = &bench->frames[0].channels[0];
        cr_expect_eq(bench->plan.pixel_ps, CCDTG_NS(200));
        cr_expect(is_always(st.high_time, CCDTG_NS(1200)));
        cr_expect_geq(st.low_time.min_ps, CCDTG_US(75));
        for (uint32_t n = 0; n < 2 * 288; n++) {
            const uint16_t *const rgb = ccdtg_picture_at(&bench->scene, n % 288, n / 288);
            const double signal_v = 0.5 * (rgb[0] + rgb[1] + rgb[2]) / (3.0 * UINT16_MAX);
            cr_assert_float_eq(bench_code(bench, n % 288, n / 288),
                               channel->black_code + channel->codes_per_volt * signal_v, 1.5,
                               "%s, pixel %u", parts[i], n);
        }
        bench_free(bench);
    }
}

Test(self_clocked, the_plan_keeps_a_limit_on_start_that_is_longer_than_the_line) {
    struct watch st = {.lane = CCDTG_LANE_GATE};
    struct bench *const bench = run("adc", IDEAL "sensor.preset=c12880ma; sensor.width=8", &st);
    cr_expect_eq(st.low_time.min_ps, CCDTG_US(75));
    cr_expect_not(bench_noted(bench, "does not aim"));
    bench_free(bench);
}
