#include "control_basis.h"

#include "vector.h"

/* One side's controls, moved and scaled into the unit ball. */
typedef struct sample {
    size_t count;
    double *positions, *values;
} sample;

static ltn_status take_sample(ltn_pool *pool, const ltn_points *points, sample *at,
                              ltn_error *error)
{
    double centre[3] = {0}, radius = 0;
    at->count = points->count;
    LTN_NEW(pool, at->positions, 3 * at->count);
    LTN_NEW(pool, at->values, at->count);
    for (size_t i = 0; i < at->count; i++)
        ltn_axpy(3, 1 / (double)at->count, points->positions + 3 * i, centre);
    for (size_t i = 0; i < at->count; i++) {
        ltn_subtract3(points->positions + 3 * i, centre, at->positions + 3 * i);
        radius = fmax(radius, ltn_norm3(at->positions + 3 * i));
    }
    ltn_scale(3 * at->count, radius > 0 ? 1 / radius : 0, at->positions);
    return LTN_OK;
}

static ltn_status add_polynomials(const sample *at, size_t most, ltn_growing_qr *functions,
                                  ltn_error *error)
{
    const double *unit;
    for (int degree = 0; degree <= 3; degree++)
        for (int z = 0; z <= degree; z++)
            for (int y = 0; y <= degree - z && functions->columns < most; y++) {
                for (size_t i = 0; i < at->count; i++) {
                    const double *x = at->positions + 3 * i;
                    /* The 1 keeps the rounding errors of a flat direction from counting as new. */
                    at->values[i] = 1 + pow(x[0], degree - y - z) * pow(x[1], y) * pow(x[2], z);
                }
                LTN_TRY(ltn_qr_extend(functions, at->values, &unit, error));
            }
    return LTN_OK;
}

/* |x - p|^3, each p being the point farthest from those before it. */
static ltn_status add_splines(const sample *at, size_t most, ltn_growing_qr *functions,
                              ltn_error *error)
{
    LTN_SCRATCH(scratch);
    const double *unit;
    double *gaps;
    LTN_NEW(scratch, gaps, at->count);
    for (size_t i = 0; i < at->count; i++) gaps[i] = INFINITY;
    for (size_t tried = 0, next = 0; tried < at->count && functions->columns < most; tried++) {
        const double *centre = at->positions + 3 * next;
        next = 0;
        for (size_t i = 0; i < at->count; i++) {
            const double distance = ltn_distance3(at->positions + 3 * i, centre);
            at->values[i] = distance * distance * distance;
            gaps[i] = fmin(gaps[i], distance);
            if (gaps[i] > (1 + 1e-9) * gaps[next]) next = i; /* ties go to the first */
        }
        LTN_TRY(ltn_qr_extend(functions, at->values, &unit, error));
    }
    return LTN_OK;
}

ltn_status ltn_basis_create(ltn_pool *pool, const ltn_objective *objective, size_t functions,
                            ltn_control_basis *basis, ltn_error *error)
{
    LTN_SCRATCH(scratch);
    *basis = (ltn_control_basis){.objective = objective};
    for (int side = 0; side < 2; side++) {
        const ltn_solver_info *info = ltn_solver_about(objective->solvers[side]);
        ltn_growing_qr *made = &basis->functions[side];
        *made = (ltn_growing_qr){.pool = pool, .rows = info->controls.count, .tolerance = 1e-10};
        if (functions < made->rows) {
            sample at;
            LTN_TRY(take_sample(scratch, &info->controls, &at, error));
            LTN_TRY(add_polynomials(&at, functions, made, error));
            LTN_TRY(add_splines(&at, functions, made, error));
        }
        basis->components = (size_t)info->components;
        basis->first[side] = basis->size;
        basis->count[side] = basis->components * (made->columns > 0 ? made->columns : made->rows);
        basis->size += basis->count[side];
    }
    return LTN_OK;
}

void ltn_basis_expand(const ltn_control_basis *basis, const double *coefficients, double *controls)
{
    ltn_zero(basis->objective->controls, controls);
    for (int side = 0; side < 2; side++) {
        const ltn_growing_qr *functions = &basis->functions[side];
        const double *from = coefficients + basis->first[side];
        double *to = controls + basis->objective->first[side];
        if (functions->columns == 0) {
            ltn_copy(basis->count[side], from, to);
            continue;
        }
        for (size_t j = 0; j < basis->count[side]; j++) {
            const double *values = functions->q + j / basis->components * functions->rows;
            for (size_t i = 0; i < functions->rows && from[j] != 0; i++)
                to[i * basis->components + j % basis->components] += from[j] * values[i];
        }
    }
}
