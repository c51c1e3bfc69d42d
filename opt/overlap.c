#include "overlap.h"

#include "vector.h"

enum { MOST_SAMPLES = 64 };

/* The mean distance from some of these points to the nearest of the others. */
static double mean_gap(const ltn_points *from, const ltn_points *to)
{
    const size_t stride = from->count / MOST_SAMPLES + 1;
    double sum = 0, samples = 0;
    for (size_t i = 0; i < from->count; i += stride, samples++) {
        double nearest = INFINITY;
        for (size_t j = 0; j < to->count; j++)
            nearest = fmin(nearest, ltn_distance3(from->positions + 3 * i, to->positions + 3 * j));
        sum += nearest;
    }
    return sum / samples;
}

static double largest_extent(const ltn_points *points)
{
    double extent = 0;
    for (size_t d = 0; d < 3; d++) {
        double lower = INFINITY, upper = -INFINITY;
        for (size_t i = 0; i < points->count; i++) {
            lower = fmin(lower, points->positions[3 * i + d]);
            upper = fmax(upper, points->positions[3 * i + d]);
        }
        extent = fmax(extent, upper - lower);
    }
    return extent;
}

ltn_status ltn_complete_overlap(ltn_pool *pool, const ltn_coupling *coupling, ltn_overlap *overlap,
                                ltn_error *error)
{
    const ltn_points *local = &ltn_solver_about(coupling->solvers[LTN_LOCAL])->controls;
    const ltn_points *nonlocal = &ltn_solver_about(coupling->solvers[LTN_NONLOCAL])->controls;
    *overlap = coupling->overlap;
    if (overlap->points.count == 0) {
        double *positions;
        LTN_NEW(pool, positions, 3 * (local->count + nonlocal->count));
        ltn_copy(3 * local->count, local->positions, positions);
        ltn_copy(3 * nonlocal->count, nonlocal->positions, positions + 3 * local->count);
        overlap->points = (ltn_points){local->count + nonlocal->count, positions, NULL};
        overlap->weights = NULL;
    }
    if (!overlap->weights) {
        double *weights;
        LTN_NEW(pool, weights, overlap->points.count);
        for (size_t i = 0; i < overlap->points.count; i++)
            weights[i] = 1 / (double)overlap->points.count;
        overlap->weights = weights;
    }
    /* The local controls face the collar's near edge; its mean lies halfway to the far one. */
    if (overlap->width == 0) {
        const double near = mean_gap(local, nonlocal);
        overlap->width = fmax(near, 2 * mean_gap(nonlocal, local) - near);
    }
    if (overlap->region_size == 0)
        overlap->region_size = fmax(overlap->width, largest_extent(nonlocal));
    return LTN_OK;
}
