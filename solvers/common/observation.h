/* Reading a state vector off a model's solution. */
#ifndef LTN_OBSERVATION_H
#define LTN_OBSERVATION_H

#include "model.h"

typedef struct ltn_reader {
    size_t components;
    size_t size;       /* of a state vector */
    ltn_sparse values; /* for one component */
    ltn_sparse fluxes;
    bool *reads; /* for each value of u, whether the state depends on it */
} ltn_reader;

ltn_status ltn_reader_create(ltn_pool *pool, ltn_model *model, const ltn_observation *where,
                             ltn_reader *reader, ltn_error *error);

void ltn_read_state(const ltn_reader *reader, const double *u, double *state);
/* Adds the transpose of that, applied to `state`, to u. */
void ltn_spread_state(const ltn_reader *reader, const double *state, double *u);

#endif
