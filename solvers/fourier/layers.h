/* A mode of the nonlocal side: its real stencil, summed over each layer of particles. */
#ifndef LTN_LAYERS_H
#define LTN_LAYERS_H

#include "slab.h"
#include "stencil.h"

/* The layers of controls: those of the collar, or the one on a sharp interface. */
int ltn_control_layers(const ltn_slab *slab, const ltn_stencil *stencil);

/* Fills a response that has its size and room. It is NAN if the mode's equations are singular. */
ltn_status ltn_layers_respond(const ltn_slab *slab, const ltn_stencil *stencil, double k,
                              ltn_mode_response *response, ltn_error *error);

/* The weights that give, at x, the value and the slope of the polynomial through `count` values at
 * 0, 1, 2... */
void ltn_lagrange_weights(int count, double x, double *value, double *slope);

#endif
