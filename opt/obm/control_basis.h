/* A reduced basis B of the controls, with orthonormal columns: for each side and component, the
 * polynomials up to cubics, then splines about points spread evenly over the controls. */
#ifndef LTN_CONTROL_BASIS_H
#define LTN_CONTROL_BASIS_H

#include "growing_qr.h"
#include "objective.h"

typedef struct ltn_control_basis {
    const ltn_objective *objective;
    size_t components;
    size_t size;                 /* columns */
    size_t first[2], count[2];   /* each side's part of them */
    ltn_growing_qr functions[2]; /* of one component; none if B is the identity on that side */
} ltn_control_basis;

/* `functions` is the most for a side and component. A side with no more controls keeps them all. */
ltn_status ltn_basis_create(ltn_pool *pool, const ltn_objective *objective, size_t functions,
                            ltn_control_basis *basis, ltn_error *error);

/* controls = B coefficients */
void ltn_basis_expand(const ltn_control_basis *basis, const double *coefficients, double *controls);

#endif
