/* The overlap, for a caller who gives it in part or not at all. */
#ifndef LTN_OVERLAP_H
#define LTN_OVERLAP_H

#include "handle.h"

/* Needs both solvers. */
ltn_status ltn_complete_overlap(ltn_pool *pool, const ltn_coupling *coupling, ltn_overlap *overlap,
                                ltn_error *error);

#endif
