#include "cubature.h"

#include <lapacke.h>
#include <math.h>

enum { MOST_ON_A_LINE = 16, WHOLE_CELL = 4 };

typedef struct point {
    double weight, barycentric[4];
} point;

/* All the points with `repeats` coordinates equal to `value`, and the others equal too. */
typedef struct orbit {
    int repeats;
    double value, weight;
} orbit;

/* Symmetric rules with fewer points than a product, by rising degree. Those of degree 4 and 5 are
 * from Dunavant (1985) and Walkington (2000). */
static const struct {
    int dimension, degree;
    orbit orbits[3];
} SYMMETRIC[] = {
    {2, 2, {{2, 1.0 / 6, 1.0 / 3}}},
    {2,
     4,
     {{2, 0.44594849091596488632, 0.22338158967801146570},
      {2, 0.09157621350977074346, 0.10995174365532186764}}},
    {3, 2, {{3, 0.13819660112501051518, 0.25}}},
    {3,
     5,
     {{3, 0.31088591926330060980, 0.11268792571801585080},
      {3, 0.09273525031089122640, 0.07349304311636194954},
      {2, 0.04550370412564964949, 0.04254602077708146644}}},
};

static ltn_status symmetric_rule(ltn_pool *pool, int dimension, const orbit orbits[3],
                                 point **points, size_t *count, ltn_error *error)
{
    for (const orbit *o = orbits; o < orbits + 3 && o->repeats > 0; o++) {
        const double rest = (1 - o->repeats * o->value) / (dimension + 1 - o->repeats);
        for (unsigned chosen = 0; chosen < 2U << dimension; chosen++) {
            if (__builtin_popcount(chosen) != o->repeats) continue;
            LTN_RESERVE(pool, *points, *count + 1);
            point *made = &(*points)[(*count)++];
            made->weight = o->weight;
            for (int k = 0; k < 4; k++) made->barycentric[k] = chosen >> k & 1 ? o->value : rest;
        }
    }
    return LTN_OK;
}

/* Gauss' rule for the weight (1 - t)^alpha on [0, 1], scaled to sum to 1: the eigenvalues of the
 * Jacobi polynomials' recurrence, and the squares of the eigenvectors' first entries. */
static ltn_status gauss_jacobi(int n, double alpha, double *nodes, double *weights,
                               ltn_error *error)
{
    double beside[MOST_ON_A_LINE], vectors[MOST_ON_A_LINE * MOST_ON_A_LINE];
    double work[2 * MOST_ON_A_LINE];
    for (int k = 0; k < n; k++) {
        const double s = 2 * k + alpha + 2;
        nodes[k] = alpha == 0 ? 0.5 : 0.5 - 0.5 * alpha * alpha / (s * (s - 2));
        beside[k] = (k + 1) * (k + 1 + alpha) / (s * sqrt(s * s - 1));
    }
    if (LAPACKE_dstev_work(LAPACK_COL_MAJOR, 'V', n, nodes, beside, vectors, n, work) != 0)
        return LTN_FAIL(LTN_SOLVER_FAILED, "no Gauss rule of %d points was found", n);
    for (int k = 0; k < n; k++) weights[k] = vectors[k * n] * vectors[k * n];
    return LTN_OK;
}

/* Stroud's conical product: a simplex is a cone over one of its facets. */
static ltn_status product_rule(ltn_pool *pool, int dimension, int degree, point **points,
                               size_t *count, ltn_error *error)
{
    const int n = degree / 2 + 1;
    if (n > MOST_ON_A_LINE)
        return LTN_FAIL(LTN_UNSUPPORTED, "there is no quadrature rule of degree %d", degree);
    LTN_NEW(pool, *points, 1);
    **points = (point){1, {1}};
    *count = 1;
    for (int apex = 1; apex <= dimension; apex++) {
        double nodes[MOST_ON_A_LINE], weights[MOST_ON_A_LINE];
        LTN_TRY(gauss_jacobi(n, apex - 1, nodes, weights, error));
        const point *base = *points;
        LTN_NEW(pool, *points, *count * (size_t)n);
        point *made = *points;
        for (size_t q = 0; q < *count; q++)
            for (int j = 0; j < n; j++, made++) {
                made->weight = base[q].weight * weights[j];
                for (int k = 0; k < apex; k++)
                    made->barycentric[k] = (1 - nodes[j]) * base[q].barycentric[k];
                made->barycentric[apex] = nodes[j];
            }
        *count *= (size_t)n;
    }
    return LTN_OK;
}

static ltn_status choose_rule(ltn_pool *pool, int dimension, int degree, point **points,
                              size_t *count, ltn_error *error)
{
    for (size_t row = 0; degree > 1 && row < LTN_COUNT(SYMMETRIC); row++)
        if (SYMMETRIC[row].dimension == dimension && SYMMETRIC[row].degree >= degree)
            return symmetric_rule(pool, dimension, SYMMETRIC[row].orbits, points, count, error);
    return product_rule(pool, dimension, degree, points, count, error);
}

static ltn_status tabulate(ltn_pool *pool, const ltn_element *element, int degree, int opposite,
                           ltn_cubature *cubature, ltn_error *error)
{
    LTN_SCRATCH(scratch);
    point *points = NULL;
    size_t count = 0;
    LTN_TRY(choose_rule(scratch, element->dimension - (opposite != WHOLE_CELL), degree, &points,
                        &count, error));
    cubature->count = count;
    LTN_NEW(pool, cubature->weights, count);
    LTN_NEW(pool, cubature->shapes, count);
    for (size_t q = 0; q < count; q++) {
        double barycentric[4];
        for (int k = 0; k < 4; k++)
            barycentric[k] = k == opposite ? 0 : points[q].barycentric[k - (k > opposite)];
        cubature->weights[q] = points[q].weight;
        ltn_shapes_at(element, barycentric, &cubature->shapes[q]);
    }
    return LTN_OK;
}

ltn_status ltn_cell_cubature(ltn_pool *pool, const ltn_element *element, int degree,
                             ltn_cubature *cubature, ltn_error *error)
{
    return tabulate(pool, element, degree, WHOLE_CELL, cubature, error);
}

ltn_status ltn_facet_cubatures(ltn_pool *pool, const ltn_element *element, int degree,
                               ltn_cubature cubatures[4], ltn_error *error)
{
    for (int corner = 0; corner <= element->dimension; corner++)
        LTN_TRY(tabulate(pool, element, degree, corner, &cubatures[corner], error));
    return LTN_OK;
}

void ltn_shard_shapes(const ltn_element *element, const ltn_shard *shard, const double within[4],
                      ltn_shapes *shapes)
{
    double barycentric[4] = {0};
    for (int corner = 0; corner <= element->dimension; corner++)
        for (int k = 0; k < 4; k++) barycentric[k] += within[corner] * shard->corners[corner][k];
    ltn_shapes_at(element, barycentric, shapes);
}
