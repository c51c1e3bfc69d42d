#include "objective.h"

#include "vector.h"

#include <float.h>

static double sign_of(int side)
{
    return side == LTN_NONLOCAL ? 1 : -1;
}

static ltn_status observe(ltn_solver *solver, const ltn_points *overlap, const ltn_solver *other,
                          ltn_error *error)
{
    LTN_SCRATCH(scratch);
    const ltn_points *controls = &ltn_solver_about(other)->controls;
    const size_t count = overlap->count + controls->count;
    double *positions;
    LTN_NEW(scratch, positions, 3 * count);
    ltn_copy(3 * overlap->count, overlap->positions, positions);
    ltn_copy(3 * controls->count, controls->positions, positions + 3 * overlap->count);
    return ltn_solver_observe(solver, &(ltn_observation){.values = {count, positions, NULL}},
                              error);
}

ltn_status ltn_objective_create(ltn_pool *pool, ltn_solver *const solvers[2],
                                const ltn_overlap *overlap, ltn_objective *objective,
                                ltn_error *error)
{
    const size_t components = (size_t)ltn_solver_about(solvers[0])->components;
    *objective = (ltn_objective){.pool = pool, .rows = components * overlap->points.count};
    for (int side = 0; side < 2; side++) {
        objective->solvers[side] = solvers[side];
        objective->first[side] = objective->controls;
        objective->count[side] = ltn_solver_controls(solvers[side]);
        objective->controls += objective->count[side];
        LTN_TRY(observe(solvers[side], &overlap->points, solvers[1 - side], error));
    }
    LTN_NEW(pool, objective->roots, objective->rows);
    for (size_t i = 0; i < objective->rows; i++)
        objective->roots[i] = sqrt(overlap->weights[i / components]);
    LTN_RESERVE(pool, objective->states, objective->rows + objective->controls);
    return LTN_OK;
}

ltn_status ltn_iterate_create(ltn_pool *pool, const ltn_objective *objective, ltn_iterate *iterate,
                              ltn_error *error)
{
    LTN_NEW(pool, iterate->controls, objective->controls);
    LTN_NEW(pool, iterate->residual, objective->rows);
    LTN_NEW(pool, iterate->defect, objective->controls);
    return LTN_OK;
}

/* Adds one side's terms to r and d. The state is left weighted. */
static void add_side(const ltn_objective *objective, int side, const double *controls,
                     double *state, double *residual, double *defect)
{
    for (size_t i = 0; i < objective->rows; i++) state[i] *= objective->roots[i];
    ltn_axpy(objective->rows, sign_of(side), state, residual);
    if (!defect) return;
    ltn_axpy(objective->count[side], 1, controls, defect + objective->first[side]);
    ltn_axpy(objective->count[1 - side], -1, state + objective->rows,
             defect + objective->first[1 - side]);
}

ltn_status ltn_objective_evaluate(ltn_objective *objective, ltn_iterate *iterate, ltn_error *error)
{
    ltn_zero(objective->rows, iterate->residual);
    ltn_zero(objective->controls, iterate->defect);
    iterate->size = 0;
    for (int side = 0; side < 2; side++) {
        const double *controls = iterate->controls + objective->first[side];
        LTN_TRY(ltn_solver_solve(objective->solvers[side], controls, objective->states, error));
        add_side(objective, side, controls, objective->states, iterate->residual, iterate->defect);
        iterate->size = fmax(iterate->size, ltn_norm(objective->rows, objective->states));
    }
    iterate->norm = ltn_norm(objective->rows, iterate->residual);
    if (iterate->norm < sqrt(DBL_MIN) / DBL_EPSILON) iterate->norm = 0; /* J would underflow */
    objective->magnitude = ltn_norm(objective->controls, iterate->controls) +
                           ltn_norm(objective->controls, iterate->defect);
    return LTN_OK;
}

ltn_status ltn_objective_respond(ltn_objective *objective, int side, size_t count,
                                 const double *directions, double *images, double *defects,
                                 ltn_error *error)
{
    const size_t n = objective->count[side], states = ltn_solver_states(objective->solvers[side]);
    /* A solver that is differenced about a zero state has no other clue to the size of u. */
    const double length = objective->magnitude > 0 ? objective->magnitude : 1;
    LTN_RESERVE(objective->pool, objective->inputs, count * n);
    LTN_RESERVE(objective->pool, objective->states, count * states);
    ltn_copy(count * n, directions, objective->inputs);
    ltn_scale(count * n, length, objective->inputs);
    LTN_TRY(ltn_solver_linear(objective->solvers[side], count, objective->inputs, objective->states,
                              error));
    ltn_scale(count * states, 1 / length, objective->states);

    ltn_zero(count * objective->rows, images);
    if (defects) ltn_zero(count * objective->controls, defects);
    for (size_t j = 0; j < count; j++)
        add_side(objective, side, directions + j * n, objective->states + j * states,
                 images + j * objective->rows, defects ? defects + j * objective->controls : NULL);
    return LTN_OK;
}

ltn_status ltn_objective_adjoint(ltn_objective *objective, bool led, const double *residual,
                                 double *gradient, ltn_error *error)
{
    for (int side = LTN_NONLOCAL; side >= LTN_LOCAL; side--) {
        for (size_t i = 0; i < objective->rows; i++)
            objective->states[i] = sign_of(side) * objective->roots[i] * residual[i];
        ltn_zero(objective->count[1 - side], objective->states + objective->rows);
        if (led && side == LTN_LOCAL)
            ltn_copy(objective->count[LTN_NONLOCAL], gradient + objective->first[LTN_NONLOCAL],
                     objective->states + objective->rows);
        LTN_TRY(ltn_solver_adjoint(objective->solvers[side], 1, objective->states,
                                   gradient + objective->first[side], error));
    }
    return LTN_OK;
}
