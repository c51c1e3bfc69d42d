#include "horizons.h"

#include <math.h>

double ltn_shrinking_depth(const ltn_problem *problem)
{
    return problem->hybrid.profile == LTN_PROFILE_LINEAR ? problem->nonlocal.horizon
                                                         : problem->overlap;
}

/* min(delta, depth), or else the quintic that has two continuous derivatives. */
static double horizon_at(const ltn_problem *problem, double depth)
{
    const double t = fmin(fmax(depth / ltn_shrinking_depth(problem), 0), 1);
    const bool linear = problem->hybrid.profile == LTN_PROFILE_LINEAR;
    return problem->nonlocal.horizon * (linear ? t : t * t * t * (10 - 15 * t + 6 * t * t));
}

/* The differences reach one spacing. Bonds start from two, where every stencil is stiff in shear.
 */
static ltn_status add_rungs(ltn_pool *pool, const ltn_zone *zone, ltn_ladder *ladder,
                            ltn_error *error)
{
    const double horizon = zone->problem->nonlocal.horizon, h = zone->particles->spacing;
    const size_t steps = (size_t)(LTN_HORIZON_TOLERANCE * horizon / h);
    LTN_NEW(pool, ladder->rungs, steps);
    ladder->rungs[ladder->count++].horizon = h;
    for (size_t step = 2; step < steps; step++) {
        ltn_rung *rung = &ladder->rungs[ladder->count];
        rung->horizon = horizon * (double)step / (double)steps;
        const ltn_status status =
            ltn_bonds_within(pool, zone->bonds->decomposition, rung->horizon, &rung->bonds, error);
        if (status == LTN_BAD_INPUT) continue; /* the kernel is zero at too many of so few bonds */
        LTN_TRY(status);
        ladder->count++;
    }
    ladder->rungs[ladder->count++] = (ltn_rung){.horizon = horizon, .bonds = *zone->bonds};
    return LTN_OK;
}

/* The mean is linear in delta^2, as is the model's departure from the local one. */
ltn_status ltn_ladder_create(ltn_pool *pool, const ltn_zone *zone, ltn_ladder *ladder,
                             ltn_error *error)
{
    *ladder = (ltn_ladder){0};
    LTN_TRY(add_rungs(pool, zone, ladder, error));
    for (size_t k = 0; k < ladder->count; k++)
        LTN_NEW(pool, ladder->rungs[k].shares, zone->particles->count);
    for (size_t i = 0; i < zone->particles->count; i++) {
        const double horizon = horizon_at(zone->problem, zone->depths[i]);
        ltn_rung *below = ladder->rungs;
        while (below + 2 < ladder->rungs + ladder->count && below[1].horizon < horizon) below++;
        const double low = pow(below->horizon, 2), high = pow(below[1].horizon, 2);
        below[1].shares[i] = fmin(fmax((horizon * horizon - low) / (high - low), 0), 1);
        below->shares[i] = 1 - below[1].shares[i];
    }
    return LTN_OK;
}
