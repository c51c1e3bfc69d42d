/* The objective J(c) = 1/2 |r(c)|^2, where r = sqrt(weight) (u_nl - u_l) on the overlap.
 *
 * c holds the local controls, then the nonlocal ones. Each solver is also observed at the other's
 * controls, which gives Schwarz's defect d(c) = c - (the other side's u there) at no cost.
 * A and F are the derivatives of r and d.
 *
 * With S the local solution's response at the nonlocal controls, T (a, b) = (a, S a + b) turns
 * "led" controls into plain ones: the collar follows the local side, and b moves it from there. */
#ifndef LTN_OBJECTIVE_H
#define LTN_OBJECTIVE_H

#include "handle.h"

typedef struct ltn_objective {
    ltn_solver *solvers[2];
    size_t controls;           /* doubles in c and in d */
    size_t first[2], count[2]; /* each side's part of them */
    size_t rows;               /* doubles in r */
    double *roots;             /* sqrt(weight), by row */

    ltn_pool *pool;
    double *inputs, *states; /* work space */
    double magnitude;        /* |c| + |d| in the last evaluation */
} ltn_objective;

typedef struct ltn_iterate {
    double *controls, *residual, *defect;
    double norm; /* |r| */
    double size; /* of the two terms of r: what its noise is relative to */
} ltn_iterate;

/* Tells the solvers where they are observed. */
ltn_status ltn_objective_create(ltn_pool *pool, ltn_solver *const solvers[2],
                                const ltn_overlap *overlap, ltn_objective *objective,
                                ltn_error *error);
ltn_status ltn_iterate_create(ltn_pool *pool, const ltn_objective *objective, ltn_iterate *iterate,
                              ltn_error *error);

/* Solves both sides at the iterate's controls, and fills in the rest of it. */
ltn_status ltn_objective_evaluate(ltn_objective *objective, ltn_iterate *iterate, ltn_error *error);

/* images = A v and, unless it is NULL, defects = F v, for `count` vectors v of about unit length.
 * They hold one side's controls; the other's are 0. */
ltn_status ltn_objective_respond(ltn_objective *objective, int side, size_t count,
                                 const double *directions, double *images, double *defects,
                                 ltn_error *error);

/* gradient = A^T residual, or (A T)^T residual if `led`, at the same cost. Needs both adjoints. */
ltn_status ltn_objective_adjoint(ltn_objective *objective, bool led, const double *residual,
                                 double *gradient, ltn_error *error);

#endif
