/* Sources, and fluxes or tractions on the boundary, as forces on the particles. */
#ifndef LTN_PARTICLE_LOADS_H
#define LTN_PARTICLE_LOADS_H

#include "bonds.h"

typedef struct ltn_particle_loads ltn_particle_loads;

ltn_status ltn_particle_loads_create(ltn_pool *pool, const ltn_bonds *bonds,
                                     const ltn_particle_loads **loads, ltn_error *error);

/* Adds to f, at interior particles only. */
ltn_status ltn_particle_loads_add(const ltn_particle_loads *loads, double time, double *f,
                                  ltn_error *error);

#endif
