/* Reading a function of a space: at given points, at its nodes, or at quadrature points.
 * The results are those that `sample` and `field` of a model give. */
#ifndef LTN_READOUT_H
#define LTN_READOUT_H

#include "locator.h"
#include "space.h"

/* `locator` finds the space's cells. A point may lie outside them by `slack` or by a quarter of a
 * cell, as a curved boundary does; one further out is refused. Where cells meet, the gradient is
 * their mean. */
ltn_status ltn_space_sample(ltn_pool *pool, const ltn_space *space, const ltn_locator *locator,
                            double slack, const ltn_points *points, ltn_sparse *values,
                            ltn_sparse *gradients, ltn_error *error);

/* Of the polynomials that LTN_FIELD_QUADRATURE integrates exactly. */
static inline int ltn_field_degree(const ltn_space *space)
{
    return 2 * space->element.order + 2;
}

/* The field borrows u. `gradients` may be NULL. */
ltn_status ltn_space_field(ltn_pool *pool, const ltn_space *space, ltn_field_kind kind,
                           const double *u, ltn_field *field, const double **gradients,
                           ltn_error *error);

#endif
