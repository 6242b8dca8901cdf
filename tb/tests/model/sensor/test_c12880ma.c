/* The C12880MA at its pins, against the timing chart on page 7 of its datasheet. */
#include "model/sensor/sensor_bench.h"
#include "scenario/sensor_file.h"

#include <criterion/criterion.h>

static struct sensor_bench bench;

/* Pixel 1 is white, and pixel 288 half as bright. */
static void start(void) {
    sensor_bench_start(&bench, ccdtg_sensor_preset_find("c12880ma"), true, 1);
    sensor_bench_paint(&bench, 0, 0, 1000);
    sensor_bench_paint(&bench, 287, 0, 500);
}

static void stop(void) {
    sensor_bench_stop(&bench);
}

TestSuite(c12880ma, .init = start, .fini = stop);

/* Periods of 1 us, each from just after a rise of CLK to the next rise. ST takes this level as CLK
 * first falls. Returns the signal as TRG rises, just ahead of CLK, in the last. */
static double clocks(uint32_t count, bool st) {
    double signal_v = 0.0;
    for (uint32_t i = 0; i < count; i++) {
        sensor_bench_toggle(&bench, CCDTG_NS(500),
                            (bench.lanes & CK) | ((bench.lanes & GATE) ^ (st ? GATE : 0)));
        signal_v = ccdtg_sensor_volts(bench.sensor, 0, bench.now_ps + CCDTG_NS(400)) - 0.5;
        sensor_bench_toggle(&bench, CCDTG_NS(500), CK);
    }
    return signal_v;
}

static void expect_volts(double found_v, double expected_v) {
    cr_expect_float_eq(found_v, expected_v, 1e-6, "%f V, not %f V", found_v, expected_v);
}

static void light(bool on) {
    ccdtg_sensor_set_scene(bench.sensor, bench.now_ps, on ? &bench.scene : NULL, WHITE_V_PER_S);
}

Test(c12880ma, the_exposure_is_st_and_48_clocks_and_the_first_pixel_is_at_the_89th_trg) {
    (void)clocks(4, false);
    (void)clocks(10, true);
    expect_volts(clocks(88, false), 0.0);
    cr_expect_float_eq(ccdtg_sensor_volts(bench.sensor, 0, bench.now_ps + CCDTG_NS(400)), 0.5,
                       1e-6);
    expect_volts(clocks(1, false), 0.058);
    cr_expect_float_eq(ccdtg_sensor_volts(bench.sensor, 0, bench.now_ps + CCDTG_NS(400)), 0.5,
                       1e-6);
    expect_volts(clocks(287, false), 0.029);
    expect_volts(clocks(1, false), 0.0);
    cr_expect_str_empty(sensor_bench_broken(&bench));
}

Test(c12880ma, light_counts_from_the_4th_rise_of_clk_to_the_52nd_after_st_falls) {
    (void)clocks(4, false);
    (void)clocks(5, true);
    light(false);
    (void)clocks(5, true);
    (void)clocks(50, false);
    light(true);
    expect_volts(clocks(39, false), 0.001 + 0.002);
}

Test(c12880ma, st_is_high_for_6_clocks_and_low_for_375) {
    static const struct {
        uint32_t high, low;
        const char *broken;
    } cases[] = {{6, 375, ""},
                 {5, 376, "sensor.thp"},
                 {7, 374, "sensor.tlp"},
                 {6, 374, "sensor.tlp sensor.tpi"}};
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        stop();
        start();
        (void)clocks(4, false);
        for (int line = 0; line < 3; line++) {
            (void)clocks(cases[i].high, true);
            (void)clocks(cases[i].low, false);
        }
        cr_expect_str_eq(sensor_bench_broken(&bench), cases[i].broken, "case %zu: %s", i,
                         sensor_bench_broken(&bench));
    }
}
