/* The inverse of a lattice's local operator: P A^-1 transpose(P), where P interpolates from a
 * coarse grid and A is the matrix on it. */
#include "coarse_grid.h"

#include "amg.h"
#include "factor.h"
#include "vector.h"

/* Up to these many coarse values, by dimension, a factorisation beats multigrid: for one solve,
 * and for many. */
static const size_t FACTORISED[2][4] = {{0, SIZE_MAX, 60000, 4000}, {0, SIZE_MAX, 600000, 10000}};

typedef struct coarse_lattice {
    ltn_coarse_grid grid;
    size_t components, size, coarse_size;
    ltn_factor *factor; /* or else */
    ltn_operator cycle;
    double *corner_sums; /* of each element */
    double *b, *x;
} coarse_lattice;

/* Both are inlined with constant sizes, so that an element's values stay in registers. */

static inline __attribute__((always_inline)) void
restrict_element(const coarse_lattice *self, size_t e, size_t corners, size_t c, const double *r)
{
    const ltn_coarse_grid *grid = &self->grid;
    double sums[3][8] = {{0}};
    for (size_t k = grid->start[e]; k < grid->start[e + 1]; k++) {
        const double *shapes = grid->shapes + corners * (size_t)grid->members[k].place;
#pragma GCC unroll 3
        for (size_t a = 0; a < c; a++) {
            const double value = r[c * (size_t)grid->members[k].particle + a];
#pragma GCC unroll 8
            for (size_t corner = 0; corner < corners; corner++)
                sums[a][corner] += shapes[corner] * value;
        }
    }
    for (size_t corner = 0; corner < corners; corner++)
        for (size_t a = 0; a < c; a++)
            self->corner_sums[c * (corners * e + corner) + a] = sums[a][corner];
}

static inline __attribute__((always_inline)) void
prolong_element(const coarse_lattice *self, size_t e, size_t corners, size_t c, double *z)
{
    const ltn_coarse_grid *grid = &self->grid;
    double values[3][8];
    for (size_t corner = 0; corner < corners; corner++)
        for (size_t a = 0; a < c; a++)
            values[a][corner] = self->x[c * (size_t)grid->nodes[corners * e + corner] + a];
    for (size_t k = grid->start[e]; k < grid->start[e + 1]; k++) {
        const double *shapes = grid->shapes + corners * (size_t)grid->members[k].place;
#pragma GCC unroll 3
        for (size_t a = 0; a < c; a++) {
            double sum = 0;
#pragma GCC unroll 8
            for (size_t corner = 0; corner < corners; corner++)
                sum += shapes[corner] * values[a][corner];
            z[c * (size_t)grid->members[k].particle + a] = sum;
        }
    }
}

/* Calls `function` on every element, with its corners and components as constants. */
#define EACH_ELEMENT(function, vector)                                                             \
    _Pragma("omp parallel for if (self->size > 50000)") for (size_t e = 0;                         \
                                                             e < self->grid.element_count; e++)(   \
        self->components == 3     ? function(self, e, 8, 3, vector)                                \
        : self->components == 2   ? function(self, e, 4, 2, vector)                                \
        : self->grid.corners == 8 ? function(self, e, 8, 1, vector)                                \
        : self->grid.corners == 4 ? function(self, e, 4, 1, vector)                                \
                                  : function(self, e, 2, 1, vector))

static ltn_status apply(void *context, const double *r, double *z, ltn_error *error)
{
    const coarse_lattice *self = context;
    const size_t c = self->components;
    ltn_zero(self->size, z);
    if (self->coarse_size == 0) return LTN_OK;
    EACH_ELEMENT(restrict_element, r);
    double *b = self->factor ? self->x : self->b;
    ltn_zero(self->coarse_size, b);
    for (size_t k = 0; k < self->grid.corners * self->grid.element_count; k++)
        for (size_t a = 0; a < c; a++)
            b[c * (size_t)self->grid.nodes[k] + a] += self->corner_sums[c * k + a];
    LTN_TRY(self->factor ? ltn_factor_solve(self->factor, false, 1, b, error)
                         : self->cycle.apply(self->cycle.context, b, self->x, error));
    EACH_ELEMENT(prolong_element, z);
    return LTN_OK;
}

ltn_status ltn_coarse_lattice_create(ltn_pool *pool, const ltn_bond_system *system,
                                     const double *holds, ltn_operator *inverse, ltn_error *error)
{
    LTN_SCRATCH(scratch);
    const ltn_decomposition *decomposition = system->bonds->decomposition;
    const int c = decomposition->problem->components;
    coarse_lattice *self;
    LTN_NEW(pool, self, 1);
    const ltn_coarse_grid *grid = &self->grid;
    LTN_TRY(ltn_coarse_grid_create(pool, system, holds, &self->grid, error));
    self->components = (size_t)c;
    self->size = self->components * decomposition->particles.count;
    self->coarse_size = self->components * grid->node_count;
    LTN_NEW(pool, self->corner_sums, self->components * grid->corners * grid->element_count);
    LTN_NEW(pool, self->b, self->coarse_size);
    LTN_NEW(pool, self->x, self->coarse_size);
    *inverse = (ltn_operator){self, apply};
    if (self->coarse_size == 0) return LTN_OK;

    const bool factorise =
        self->coarse_size <= FACTORISED[system->many_solves][decomposition->problem->dimension];
    ltn_sparse matrix;
    LTN_TRY(
        ltn_coarse_matrix(factorise ? scratch : pool, decomposition, grid, holds, &matrix, error));
    if (factorise) return ltn_factor_create(pool, &matrix, true, &self->factor, error);
    ltn_amg_problem problem = {.matrix = &matrix, .block = c};
    LTN_TRY(ltn_rigid_modes(scratch, grid->node_count, grid->positions, c, &problem.modes, error));
    return ltn_amg_create(pool, &problem, &self->cycle, error);
}
