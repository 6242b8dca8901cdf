#include "fixtures/scratch.h"
#include "part/lm98503.h"
#include "plan/plan.h"
#include "sweep/sweep.h"

#include <stdio.h>

TestSuite(sweep_window, .init = scratch_create, .fini = scratch_remove);

static struct ccdtg_error error;
static struct ccdtg_scenario scenario;

/* The board's delays leave room for a fault to bring SHP and SHD early. */
static struct ccdtg_grid grid_of(const char *const *varies, size_t count) {
    return (struct ccdtg_grid){
        .scenario =
            scratch_text("s.ini", "[afe]\npart = lm98503\n[sensor]\nwidth = 16\nheight = 2\n"
                                  "[board]\nshp_delay = 13.889 ns\nshd_delay = 13.889 ns\n"),
        .varies = varies,
        .axis_count = count};
}

static ccdtg_ps edge_of(const struct ccdtg_plan *plan, unsigned lane, bool rises) {
    const struct ccdtg_planned_pin *const pin = &plan->pins[lane];
    return pin->start.rises == rises ? pin->start.time_ps : pin->end.time_ps;
}

static ccdtg_ps later(ccdtg_ps a, ccdtg_ps b) {
    return a > b ? a : b;
}

/* The generic CCD begins to move 2 ns after a clock edge and settles in 8 ns more. The LM98503
 * holds 2 ns after an edge, and wants SHP 10 ns after CLK's fall and SHD 14 ns after its rise. */
Test(sweep_window, its_edges_are_the_settling_time_and_the_sheets_limits) {
    static struct ccdtg_plan plan;
    const ccdtg_ps settled_ps = CCDTG_NS(2 + 8 - 2);
    const unsigned clk = CCDTG_LANE_AFE + LM98503_CLK;
    struct ccdtg_sweep sweep = {
        .grid = grid_of((const char *[]){"run.seed=1"}, 1), .shard = 1, .shards = 1};
    cr_assert(ccdtg_grid_prepare(&sweep.grid, &error) &&
                  ccdtg_grid_scenario(&sweep.grid, 0, &scenario, NULL, &error) &&
                  ccdtg_plan(&scenario, &plan, &error),
              "%s", error.text);
    const ccdtg_ps shp_ps = edge_of(&plan, CCDTG_LANE_AFE + LM98503_SHP, false);
    const ccdtg_ps shd_ps = edge_of(&plan, CCDTG_LANE_AFE + LM98503_SHD, false);
    const long shp_first = later(edge_of(&plan, clk, false) - plan.pixel_ps + CCDTG_NS(10),
                                 edge_of(&plan, CCDTG_LANE_RG, false) + settled_ps) -
                           shp_ps;
    const long shd_first = later(edge_of(&plan, clk, true) + CCDTG_NS(14),
                                 edge_of(&plan, CCDTG_LANE_H1, false) + settled_ps) -
                           shd_ps;
    const long shd_last = plan.pixel_ps + edge_of(&plan, CCDTG_LANE_RG, true) - shd_ps;
    cr_expect(shp_first < -CCDTG_NS(2) && shd_first < -CCDTG_NS(5) && shd_last > CCDTG_NS(5),
              "the planner's choice is too near an edge");

    char varies[2][128];
    (void)snprintf(varies[0], sizeof varies[0], "fault.shp_delay=%ldps,%ldps", shp_first - 20,
                   shp_first + 20);
    (void)snprintf(varies[1], sizeof varies[1], "fault.shd_delay=%ldps,%ldps,0,%ldps,%ldps",
                   shd_first - 20, shd_first + 20, shd_last - 20, shd_last + 20);
    sweep.grid = grid_of((const char *[]){varies[0], varies[1]}, 2);
    sweep.folder = scratch_path("out");
    cr_assert(ccdtg_sweep_run(&sweep, &error), "%s", error.text);
    /* Where SHD comes too late, CLK has held the video in time. */
    for (size_t point = 0; point < 10; point++) {
        cr_expect_eq(sweep.points[point].passed, point >= 6, "point %zu: %s", point,
                     sweep.points[point].failure);
    }
    ccdtg_sweep_free(&sweep);
}

static struct ccdtg_hand_pulse shp_at(const char *const *varies, size_t count, size_t point) {
    struct ccdtg_grid grid = grid_of(varies, count);
    cr_assert(ccdtg_grid_prepare(&grid, &error) &&
                  ccdtg_grid_scenario(&grid, point, &scenario, NULL, &error),
              "%s", error.text);
    return scenario.timing.pulses[CCDTG_LANE_AFE + LM98503_SHP];
}

Test(sweep_window, a_pulse_slides_or_moves_one_end_while_the_others_stay) {
    const struct ccdtg_hand_pulse first =
        shp_at((const char *[]){"timing.shp=24ns:30ns:2ns"}, 1, 0);
    const struct ccdtg_hand_pulse slid = shp_at((const char *[]){"timing.shp=24ns:30ns:2ns"}, 1, 3);
    cr_expect(slid.end_ps == 30000 && slid.start_ps == first.start_ps + 6000);
    cr_expect(scenario.timing.pulses[CCDTG_LANE_AFE + LM98503_CLK].given);
    const struct ccdtg_hand_pulse both =
        shp_at((const char *[]){"timing.shp.start=1ns,3ns", "timing.shp.end=20ns:24ns:2ns"}, 2, 4);
    cr_expect(both.start_ps == 3000 && both.end_ps == 22000);
    const struct ccdtg_hand_pulse whole =
        shp_at((const char *[]){"timing.shp=1ns,9ns|2ns,12ns"}, 1, 1);
    cr_expect(whole.start_ps == 2000 && whole.end_ps == 12000);
}

Test(sweep_window, ranges_keep_their_last_value_and_one_unit) {
    struct ccdtg_grid grid =
        grid_of((const char *[]){"afe.gain=6dB:0dB:3dB", "fault.jitter=0:1.2ns:400ps"}, 2);
    char text[CCDTG_AXIS_TEXT];
    cr_assert(ccdtg_grid_prepare(&grid, &error), "%s", error.text);
    cr_expect_eq(grid.points, 12);
    cr_expect_str_eq(ccdtg_axis_value(&grid.axes[0], 1, text), "3 dB");
    cr_expect_str_eq(ccdtg_axis_value(&grid.axes[1], 1, text), "0.4 ns");
    cr_expect_str_eq(ccdtg_axis_value(&grid.axes[1], 3, text), "1.2 ns");
}

/* The mean of this L lies outside it. */
Test(sweep_window, the_centre_lies_deepest_within_the_window) {
    static const char map[] = "#########"
                              "#........"
                              "#........"
                              "#........"
                              "#........"
                              "###......"
                              "###......"
                              "###......";
    struct ccdtg_point points[2 * (sizeof map - 1)] = {0};
    struct ccdtg_sweep sweep = {.grid = {.axis_count = 3,
                                         .points = CCDTG_COUNT(points),
                                         .axes = {{.count = 8, .ordered = true},
                                                  {.count = 9, .ordered = true},
                                                  {.count = 2}}},
                                .points = points};
    for (size_t i = 0; i < CCDTG_COUNT(points); i++) {
        points[i].passed = i % 2 == 0 || map[i / 2] == '#';
    }
    struct ccdtg_window window;
    cr_assert(ccdtg_sweep_window(&sweep, &window, &error));
    cr_expect(window.found);
    cr_expect_eq(ccdtg_grid_index(&sweep.grid, window.centre, 0), 6);
    cr_expect_eq(ccdtg_grid_index(&sweep.grid, window.centre, 1), 1);
    cr_expect(window.first[0] == 5 && window.last[0] == 7 && window.first[1] == 0 &&
              window.last[1] == 2);
}

Test(sweep_window, points_with_an_idle_edge_count_only_if_no_others_pass) {
    struct ccdtg_point points[9] = {0};
    const struct ccdtg_sweep sweep = {
        .grid = {.axis_count = 1, .points = 9, .axes = {{.count = 9, .ordered = true}}},
        .points = points};
    for (size_t first_idle = 0; first_idle <= 3; first_idle += 3) {
        for (size_t i = 0; i < CCDTG_COUNT(points); i++) {
            points[i] = (struct ccdtg_point){.passed = true, .idle_edge = i >= first_idle};
        }
        struct ccdtg_window window;
        cr_assert(ccdtg_sweep_window(&sweep, &window, &error) && window.found);
        cr_expect_eq(window.centre, first_idle == 0 ? 4 : 1);
    }
}
