/* Finds the centre of a sweep's passing window by peeling it, layer by layer, from the outside. */
#include "sweep/sweep.h"

#include <math.h>
#include <stdlib.h>

/* Each place is kept at the point whose unordered axes all stand at their first value. */
static size_t place_of(const struct ccdtg_grid *grid, size_t point) {
    for (size_t axis = 0; axis < grid->axis_count; axis++) {
        if (!grid->axes[axis].ordered) {
            point -= ccdtg_grid_index(grid, point, axis) * ccdtg_grid_stride(grid, axis);
        }
    }
    return point;
}

/* Sets each depth to the minimum, over the axis, of the larger of distance and the depth there.
 * After all axes that is the distance to the nearest failure or border, as a king moves. */
static void deepen(const struct ccdtg_grid *grid, size_t axis, const uint32_t *depths,
                   uint32_t *next) {
    const size_t stride = ccdtg_grid_stride(grid, axis);
    const size_t count = grid->axes[axis].count;
    for (size_t point = 0; point < grid->points; point++) {
        const size_t index = point / stride % count;
        uint32_t depth = depths[point];
        for (uint32_t reach = 1; reach < depth; reach++) {
            const uint32_t before = reach <= index ? depths[point - reach * stride] : 0;
            const uint32_t after = index + reach < count ? depths[point + reach * stride] : 0;
            const uint32_t least = before < after ? before : after;
            const uint32_t bound = least > reach ? least : reach;
            depth = bound < depth ? bound : depth;
        }
        next[point] = depth;
    }
}

/* Of the deepest places, the one nearest to their mean. */
static size_t middle_of_deepest(const struct ccdtg_grid *grid, const uint32_t *depths) {
    uint32_t deepest = 0;
    for (size_t point = 0; point < grid->points; point++) {
        deepest = depths[point] > deepest ? depths[point] : deepest;
    }
    double sums[CCDTG_MAX_AXES] = {0};
    double count = 0;
    for (size_t point = 0; point < grid->points; point++) {
        count += depths[point] == deepest;
        for (size_t axis = 0; depths[point] == deepest && axis < grid->axis_count; axis++) {
            sums[axis] += (double)ccdtg_grid_index(grid, point, axis);
        }
    }
    size_t middle = 0;
    double nearest = INFINITY;
    for (size_t point = 0; point < grid->points; point++) {
        double distance = depths[point] == deepest ? 0.0 : INFINITY;
        for (size_t axis = 0; isfinite(distance) && axis < grid->axis_count; axis++) {
            const double offset = (double)ccdtg_grid_index(grid, point, axis) - sums[axis] / count;
            distance += offset * offset;
        }
        middle = distance < nearest ? point : middle;
        nearest = fmin(distance, nearest);
    }
    return middle;
}

static void measure_through_centre(const struct ccdtg_grid *grid, const uint32_t *depths,
                                   struct ccdtg_window *window) {
    for (size_t axis = 0; axis < grid->axis_count; axis++) {
        const size_t stride = ccdtg_grid_stride(grid, axis);
        size_t first = ccdtg_grid_index(grid, window->centre, axis);
        size_t last = first;
        const uint32_t *const row = depths + window->centre - first * stride;
        while (first > 0 && row[(first - 1) * stride] > 0) {
            first--;
        }
        while (last + 1 < grid->axes[axis].count && row[(last + 1) * stride] > 0) {
            last++;
        }
        window->first[axis] = first;
        window->last[axis] = last;
    }
}

static bool find_window(const struct ccdtg_sweep *sweep, bool choosy, struct ccdtg_window *window,
                        struct ccdtg_error *error) {
    const struct ccdtg_grid *const grid = &sweep->grid;
    uint32_t *const memory = calloc(2 * grid->points, sizeof *memory);
    if (memory == NULL) {
        return CCDTG_FAIL(error, "out of memory");
    }
    uint32_t *depths = memory;
    uint32_t *spare = memory + grid->points;
    for (size_t point = 0; point < grid->points; point++) {
        const size_t place = place_of(grid, point);
        const bool inside =
            sweep->points[point].passed && !(choosy && sweep->points[point].idle_edge);
        depths[place] = inside && (place == point || depths[place] > 0) ? UINT32_MAX : 0;
    }
    for (size_t axis = 0; axis < grid->axis_count; axis++) {
        if (grid->axes[axis].ordered && grid->axes[axis].count > 1) {
            uint32_t *const before = depths;
            deepen(grid, axis, before, spare);
            depths = spare;
            spare = before;
        }
    }
    *window = (struct ccdtg_window){.centre = middle_of_deepest(grid, depths)};
    window->found = depths[window->centre] > 0;
    measure_through_centre(grid, depths, window);
    free(memory);
    return true;
}

/* Points at which a sampling edge has no effect count only if no others pass. */
bool ccdtg_sweep_window(const struct ccdtg_sweep *sweep, struct ccdtg_window *window,
                        struct ccdtg_error *error) {
    return find_window(sweep, true, window, error) &&
           (window->found || find_window(sweep, false, window, error));
}
