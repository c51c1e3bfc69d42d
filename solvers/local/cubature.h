/* Quadrature on simplices, with an element's shape functions at the points. */
#ifndef LTN_CUBATURE_H
#define LTN_CUBATURE_H

#include "element.h"
#include "pool.h"

/* The points are inside. The weights are positive and sum to 1: multiply them by the measure. */
typedef struct ltn_cubature {
    size_t count;
    double *weights;
    ltn_shapes *shapes;
} ltn_cubature;

/* A simplex within a cell. */
typedef struct ltn_shard {
    double corners[4][4]; /* barycentric */
    double share;         /* of the cell's measure */
} ltn_shard;

/* Cell k of the mesh is made of items start[k] to start[k + 1] - 1; with none, it is whole. */
typedef struct ltn_shards {
    size_t *start;
    ltn_shard *items;
} ltn_shards;

/* The cell's shape functions at a point, given by its barycentric coordinates in the shard. */
void ltn_shard_shapes(const ltn_element *element, const ltn_shard *shard, const double within[4],
                      ltn_shapes *shapes);

/* Both are exact for polynomials of `degree`. */
ltn_status ltn_cell_cubature(ltn_pool *pool, const ltn_element *element, int degree,
                             ltn_cubature *cubature, ltn_error *error);
/* A rule for the facet opposite each corner. */
ltn_status ltn_facet_cubatures(ltn_pool *pool, const ltn_element *element, int degree,
                               ltn_cubature cubatures[4], ltn_error *error);

#endif
