/* Searching a cloud of points. Searches may run in several threads. */
#ifndef LTN_NEIGHBOURS_H
#define LTN_NEIGHBOURS_H

#include "pool.h"

typedef struct ltn_cloud ltn_cloud;

/* What a search found. Start from {.pool = scratch}; each search overwrites the last. */
typedef struct ltn_found {
    ltn_pool *pool;
    size_t count;
    int32_t *items;
} ltn_found;

/* Borrows the positions. */
ltn_status ltn_cloud_create(ltn_pool *pool, size_t count, const double *positions,
                            const ltn_cloud **cloud, ltn_error *error);

/* The points no further than `radius` from x. */
ltn_status ltn_cloud_within(const ltn_cloud *cloud, const double x[3], double radius,
                            ltn_found *found, ltn_error *error);

/* The nearest point within `radius`, which may be INFINITY; -1 if there is none. */
int32_t ltn_cloud_nearest(const ltn_cloud *cloud, const double x[3], double radius);

#endif
