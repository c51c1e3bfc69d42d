/* The local model: Lagrange finite elements on the kept cells of the mesh. */
#ifndef LTN_LOCAL_H
#define LTN_LOCAL_H

#include "model.h"

/* With `robin`, the model can take any Robin coefficient; without, only INFINITY. */
ltn_status ltn_local_create(ltn_pool *pool, const ltn_decomposition *decomposition, bool robin,
                            ltn_model **model, ltn_error *error);

#endif
