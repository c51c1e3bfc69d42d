/* The zone in which the model turns from local to nonlocal. It starts at the interface of the
 * study's region, and reaches `coupling.overlap` into it. */
#ifndef LTN_ZONE_H
#define LTN_ZONE_H

#include "bonds.h"
#include "material.h"
#include "model.h"

typedef struct ltn_zone {
    const ltn_problem *problem; /* as the study gives it */
    const ltn_interface *interface;
    const ltn_particles *particles;
    const ltn_bonds *bonds;
    ltn_model *sides[2];

    /* For each particle. One outside the body has the place of the boundary nearest to it. */
    double *places, *depths;
    double *blend; /* beta */
} ltn_zone;

ltn_status ltn_zone_create(ltn_pool *pool, const ltn_problem *problem, ltn_model *const sides[2],
                           ltn_zone *zone, ltn_error *error);

/* The blending function beta: 0 outside the region, and 1 beyond the zone. */
double ltn_blend(const ltn_zone *zone, double depth);

/* The layout of a method that the lattice carries, its local part too. Bonds that start in the
 * region end outside it, so the particles go a horizon further, to where the equation is purely
 * local. There they share one more cell with the elements. */
ltn_status ltn_widen_region(ltn_pool *pool, ltn_problem *problem, ltn_layout *layout,
                            ltn_error *error);

/* A stiffness of the size of those between neighbouring particles. */
ltn_status ltn_typical_stiffness(const ltn_zone *zone, double *stiffness, ltn_error *error);

#endif
