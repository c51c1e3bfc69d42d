/* Studies made from another. */
#ifndef LTN_DERIVE_H
#define LTN_DERIVE_H

#include "keep.h"

/* A copy, in the pool, with keys changed. `settings` holds keys and values in turn, then NULL. */
ltn_status ltn_study_derive(ltn_pool *pool, const ltn_study *study, const char *const *settings,
                            ltn_study **derived, ltn_error *error);

#endif
