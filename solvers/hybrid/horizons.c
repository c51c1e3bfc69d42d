#include "horizons.h"

#include <math.h>

double ltn_shrinking_depth(const ltn_problem *problem)
{
    return problem->hybrid.profile == LTN_PROFILE_LINEAR ? problem->nonlocal.horizon
                                                         : problem->overlap;
}

/* delta(x) / delta: for min(delta, depth), or else the quintic that has two continuous derivatives.
 */
static double horizon_fraction(const ltn_problem *problem, double depth)
{
    const double t = fmin(fmax(depth / ltn_shrinking_depth(problem), 0), 1);
    const bool linear = problem->hybrid.profile == LTN_PROFILE_LINEAR;
    return linear ? t : t * t * t * (10 - 15 * t + 6 * t * t);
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

/* Sets a particle's shares to the clamped B-splines at t in [0, 1], by Cox and de Boor's recursion,
 * and returns the mean of the rungs' squared horizons. Any kink in them would be a ghost force. */
static double set_shares(const ltn_ladder *ladder, size_t particle, double t)
{
    const int count = (int)ladder->count, degree = count > 3 ? 3 : count - 1,
              spans = count - degree;
    const int span = (int)fmin(t * spans, spans - 1);
    double splines[4] = {1}, mean = 0;
    for (int d = 1; d <= degree; d++)
        for (int k = d - 1; k >= 0; k--) {
            const double from = fmax(span + k + 1 - d, 0), to = fmin(span + k + 1, spans);
            const double rising = splines[k] * (t * spans - from) / (to - from);
            splines[k + 1] += rising;
            splines[k] -= rising;
        }
    for (int k = 0; k < count; k++) {
        const ltn_rung *rung = &ladder->rungs[k];
        rung->shares[particle] = k >= span && k <= span + degree ? splines[k - span] : 0;
        mean += rung->shares[particle] * rung->horizon * rung->horizon;
    }
    return mean;
}

/* A model departs from the local one as delta^2. So the mean square follows delta(x)^2, from the
 * lowest rung's to the highest's. */
ltn_status ltn_ladder_create(ltn_pool *pool, const ltn_zone *zone, ltn_ladder *ladder,
                             ltn_error *error)
{
    *ladder = (ltn_ladder){0};
    LTN_TRY(add_rungs(pool, zone, ladder, error));
    for (size_t k = 0; k < ladder->count; k++)
        LTN_NEW(pool, ladder->rungs[k].shares, zone->particles->count);
    const double least = pow(ladder->rungs->horizon, 2),
                 most = pow(zone->problem->nonlocal.horizon, 2);
    for (size_t i = 0; i < zone->particles->count; i++) {
        const double part = horizon_fraction(zone->problem, zone->depths[i]);
        double low = part == 1, high = part > 0;
        while (high - low > 1e-12) {
            const double middle = (low + high) / 2;
            *(set_shares(ladder, i, middle) < least + (most - least) * part * part ? &low : &high) =
                middle;
        }
        set_shares(ladder, i, low);
    }
    return LTN_OK;
}
