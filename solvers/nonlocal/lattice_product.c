/* With W * u the sum of w e e.u_j over the whole stencil, and u = 0 in empty cells,
 *   -sum s e e.(u_j - u_i) = D_i u_i - V (c_i W * u + W * (c u)) / 2,    D_i = sum s e e,
 * and likewise for the dilatation. So a missing bond costs nothing. A bond that is cut between two
 * particles is taken back out, from a short list. */
#include "lattice_product.h"

#include "vector.h"

enum { THREADED_BONDS = 1 << 18 };

/* Consecutive particles in consecutive cells. */
typedef struct run {
    size_t particle, cell, length;
} run;

/* What a particle's own values are multiplied by. Particles with every bond share one, if the
 * moduli are uniform. */
typedef struct own_terms {
    double block[3][3]; /* D */
    double lean[3];     /* sum w xi */
} own_terms;

struct ltn_lattice_product {
    const ltn_bonds *bonds;
    size_t components;
    double volume;
    bool uniform;    /* c is the same everywhere */
    bool dilatation; /* some q is not 0 */
    bool threaded;
    ltn_convolver *convolve;
    ltn_convolution forces, divergence, gradient;

    size_t run_count;
    run *runs;
    double *u, *weighted_u, *pressure; /* u, c u and p in each cell, a component after another */
    own_terms *terms;
    size_t *cut_start; /* for each of the bonds' mask rows */
    int32_t *cuts;     /* numbers in the stencil */
};

static own_terms *terms_of(const ltn_lattice_product *p, size_t i)
{
    return p->terms + (p->uniform ? (size_t)(p->bonds->mask_rows[i] + 1) : i);
}

static size_t cell_count(const ltn_bonds *bonds)
{
    const size_t *size = bonds->decomposition->particles.lattice->size;
    return size[0] * size[1] * size[2];
}

static ltn_status list_taps(ltn_pool *pool, ltn_lattice_product *p, size_t stride, ltn_error *error)
{
    const ltn_bonds *bonds = p->bonds;
    const size_t count = bonds->most / 2;
    ltn_tap *even, *odd;
    LTN_NEW(pool, even, count);
    LTN_NEW(pool, odd, count);
    for (size_t k = 0; k < count; k++) {
        const int *offset = bonds->stencil.offsets[k];
        const double w = bonds->stencil.weights[k], xi[3] = {offset[0], offset[1], offset[2]};
        even[k].step = odd[k].step = bonds->steps[k];
        for (int a = 0; a < 3; a++) {
            even[k].v[a] = p->components == 1 ? w : sqrt(w) * xi[a] / ltn_norm3(xi);
            odd[k].v[a] = w * xi[a] * bonds->decomposition->particles.spacing;
        }
    }
    const int n = (int)p->components;
    p->forces =
        (ltn_convolution){n == 1 ? LTN_SUM_SCALAR : LTN_SUM_PROJECTED, n, count, even, stride};
    p->divergence = (ltn_convolution){LTN_SUM_DIVERGENCE, n, count, odd, stride};
    p->gradient = (ltn_convolution){LTN_SUM_GRADIENT, n, count, odd, stride};
    return LTN_OK;
}

/* Each component has a margin of zeros on both sides, into which the stencil may reach. */
static ltn_status make_grids(ltn_pool *pool, ltn_lattice_product *p, ltn_error *error)
{
    const size_t margin = (size_t)p->bonds->steps[p->bonds->most - 1] + LTN_RUN_BLOCK;
    const size_t stride = cell_count(p->bonds) + 2 * margin;
    double *grids;
    LTN_NEW(pool, grids, stride * (p->components * (p->uniform ? 1 : 2) + p->dilatation));
    p->u = grids + margin;
    if (p->dilatation) p->pressure = p->u + stride * p->components;
    if (!p->uniform) p->weighted_u = p->u + stride * (p->components + p->dilatation);
    return list_taps(pool, p, stride, error);
}

static ltn_status list_runs(ltn_pool *pool, ltn_lattice_product *p, ltn_error *error)
{
    const size_t *cells = p->bonds->cells;
    for (size_t i = 0, length; i < p->bonds->decomposition->particles.count; i += length) {
        const size_t left = p->bonds->decomposition->particles.count - i;
        for (length = 1; length < left && length < LTN_RUN; length++)
            if (cells[i + length] != cells[i] + length) break;
        LTN_RESERVE(pool, p->runs, p->run_count + 1);
        p->runs[p->run_count++] = (run){i, cells[i], length};
    }
    return LTN_OK;
}

/* The bonds that a particle lacks, although the stencil finds another particle at their end. */
static ltn_status list_cuts(ltn_pool *pool, ltn_lattice_product *p, size_t *rows, ltn_error *error)
{
    const ltn_bonds *bonds = p->bonds;
    const ltn_particles *particles = &bonds->decomposition->particles;
    const size_t cells = cell_count(bonds);
    size_t count = 0;
    LTN_NEW(pool, p->cut_start, 1);
    for (size_t i = 0; i < particles->count; i++) {
        if (ltn_has_all_bonds(bonds, i)) continue;
        LTN_RESERVE(pool, p->cuts, count + bonds->most);
        for (size_t k = 0; k < bonds->most; k++) {
            const size_t cell = bonds->cells[i] + (size_t)bonds->steps[k];
            if (!ltn_has_bond(bonds, i, k) && cell < cells &&
                particles->lattice->particle[cell] >= 0)
                p->cuts[count++] = (int32_t)k;
        }
        LTN_RESERVE(pool, p->cut_start, *rows + 2);
        p->cut_start[++*rows] = count;
    }
    return LTN_OK;
}

static ltn_status sum_own_terms(ltn_pool *pool, ltn_lattice_product *p, size_t rows,
                                ltn_error *error)
{
    LTN_SCRATCH(scratch);
    const size_t count = p->bonds->decomposition->particles.count;
    ltn_bond *list;
    LTN_NEW(scratch, list, p->bonds->most);
    LTN_NEW(pool, p->terms, p->uniform ? rows + 1 : count);
    for (size_t i = 0; i < count; i++) {
        own_terms *terms = terms_of(p, i);
        if (terms->block[0][0] != 0) continue;
        const ltn_bond *end = list + ltn_bonds_of(p->bonds, i, list);
        for (const ltn_bond *bond = list; bond < end; bond++) {
            const double scale = bond->stiffness / ltn_dot3(bond->xi, bond->xi);
            for (int a = 0; a < 3; a++)
                ltn_move3(terms->block[a], scale * bond->xi[a], bond->xi, terms->block[a]);
            ltn_move3(terms->lean, bond->weight, bond->xi, terms->lean);
        }
        if (p->components == 1) terms->block[0][0] += terms->block[1][1] + terms->block[2][2];
    }
    return LTN_OK;
}

ltn_status ltn_lattice_product_create(ltn_pool *pool, const ltn_bonds *bonds,
                                      ltn_convolver *convolve, ltn_lattice_product **product,
                                      ltn_error *error)
{
    const ltn_particles *particles = &bonds->decomposition->particles;
    ltn_convolver *versions[3];
    ltn_lattice_product *p;
    LTN_NEW(pool, p, 1);
    *p = (ltn_lattice_product){.bonds = bonds,
                               .components = (size_t)bonds->decomposition->problem->components,
                               .volume = particles->volumes[0],
                               .uniform = true,
                               .threaded = particles->count * bonds->most > THREADED_BONDS,
                               .convolve = convolve};
    if (!convolve) p->convolve = versions[ltn_convolvers(versions) - 1];
    for (size_t i = 0; i < particles->count; i++) {
        p->uniform &= bonds->moduli[i] == bonds->moduli[0];
        p->dilatation |=
            p->components > 1 && bonds->dilatation_moduli && bonds->dilatation_moduli[i] != 0;
    }
    size_t rows = 0;
    LTN_TRY(make_grids(pool, p, error));
    LTN_TRY(list_runs(pool, p, error));
    LTN_TRY(list_cuts(pool, p, &rows, error));
    LTN_TRY(sum_own_terms(pool, p, rows, error));
    *product = p;
    return LTN_OK;
}

static void spread_run(const ltn_lattice_product *p, const run *r, const double *u)
{
    const size_t c = p->components;
    for (size_t a = 0; a < c; a++) {
        const size_t first = a * p->forces.stride + r->cell;
        for (size_t k = 0; k < r->length; k++) p->u[first + k] = u[c * (r->particle + k) + a];
        for (size_t k = 0; k < r->length && !p->uniform; k++)
            p->weighted_u[first + k] = p->bonds->moduli[r->particle + k] * p->u[first + k];
    }
}

/* A cut bond's tap, and the sign that turns its vector along the bond. */
static const ltn_tap *tap_of(const ltn_convolution *sum, size_t k, double *sign)
{
    *sign = k < sum->tap_count ? 1 : -1;
    return &sum->taps[k < sum->tap_count ? k : 2 * sum->tap_count - 1 - k];
}

/* The convolution along a run, less its terms for bonds that are cut. */
static void sum_bonds(const ltn_lattice_product *p, const ltn_convolution *sum, const double *grid,
                      const run *r, double output[3][LTN_RUN])
{
    const size_t c = p->components;
    p->convolve(sum, grid + r->cell, r->length, output);
    for (size_t at = 0; at < r->length; at++) {
        const int32_t row = p->bonds->mask_rows[r->particle + at];
        if (row < 0) continue;
        for (size_t cut = p->cut_start[row]; cut < p->cut_start[row + 1]; cut++) {
            double sign;
            const ltn_tap *tap = tap_of(sum, (size_t)p->cuts[cut], &sign);
            const double *other = grid + r->cell + at + p->bonds->steps[p->cuts[cut]];
            double along = sum->kind == LTN_SUM_GRADIENT ? sign * *other : *other;
            if (sum->kind == LTN_SUM_PROJECTED || sum->kind == LTN_SUM_DIVERGENCE) {
                along = 0;
                for (size_t b = 0; b < c; b++) along += tap->v[b] * other[b * sum->stride];
            }
            if (sum->kind == LTN_SUM_DIVERGENCE)
                output[0][at] -= sign * along;
            else
                for (size_t a = 0; a < c; a++) output[a][at] -= tap->v[a] * along;
        }
    }
}

/* p_i = q_i sum w xi.(u_j - u_i) */
static void press_run(const ltn_lattice_product *p, const run *r, const double *u)
{
    double sums[3][LTN_RUN];
    sum_bonds(p, &p->divergence, p->u, r, sums);
    for (size_t k = 0, i = r->particle; k < r->length; k++, i++) {
        const double *lean = terms_of(p, i)->lean;
        for (size_t b = 0; b < p->components; b++) sums[0][k] -= lean[b] * u[p->components * i + b];
        p->pressure[r->cell + k] = p->bonds->dilatation_moduli[i] * sums[0][k];
    }
}

/* f = D u - V pull, for a constant number of components. */
static inline __attribute__((always_inline)) void finish_run(const ltn_lattice_product *p,
                                                             const run *r, size_t c, double scale,
                                                             double pull[3][LTN_RUN],
                                                             const double *u, double *f)
{
    for (size_t k = 0, i = r->particle; k < r->length; k++, i++) {
        const own_terms *terms = terms_of(p, i);
#pragma GCC unroll 3
        for (size_t a = 0; a < c; a++) {
            double force = -scale * pull[a][k];
#pragma GCC unroll 3
            for (size_t b = 0; b < c; b++) force += terms->block[a][b] * u[c * i + b];
            f[c * i + a] = force;
        }
    }
}

static void pull_run(const ltn_lattice_product *p, const run *r, const double *u, double *f)
{
    const double *moduli = p->bonds->moduli + r->particle;
    double pull[3][LTN_RUN], more[3][LTN_RUN];
    /* Uniform moduli are left out of `pull` until the end. */
    const double common = p->uniform ? moduli[0] : 1;
    sum_bonds(p, &p->forces, p->u, r, pull);
    if (!p->uniform) {
        sum_bonds(p, &p->forces, p->weighted_u, r, more);
        for (size_t a = 0; a < p->components; a++)
            for (size_t k = 0; k < r->length; k++)
                pull[a][k] = (moduli[k] * pull[a][k] + more[a][k]) / 2;
    }
    if (p->dilatation) {
        sum_bonds(p, &p->gradient, p->pressure, r, more);
        for (size_t k = 0; k < r->length; k++) {
            const double *lean = terms_of(p, r->particle + k)->lean;
            for (size_t a = 0; a < p->components; a++)
                pull[a][k] += (more[a][k] + lean[a] * p->pressure[r->cell + k]) / common;
        }
    }
    switch (p->components) {
    case 1: finish_run(p, r, 1, p->volume * common, pull, u, f); break;
    case 2: finish_run(p, r, 2, p->volume * common, pull, u, f); break;
    default: finish_run(p, r, 3, p->volume * common, pull, u, f);
    }
}

void ltn_lattice_product_apply(ltn_lattice_product *product, const double *u, double *f)
{
    const ltn_lattice_product *p = product;
#pragma omp parallel if (p->threaded)
    {
#pragma omp for schedule(static)
        for (size_t k = 0; k < p->run_count; k++) spread_run(p, &p->runs[k], u);
        if (p->dilatation) {
#pragma omp for schedule(guided, 16)
            for (size_t k = 0; k < p->run_count; k++) press_run(p, &p->runs[k], u);
        }
#pragma omp for schedule(guided, 16)
        for (size_t k = 0; k < p->run_count; k++) pull_run(p, &p->runs[k], u, f);
    }
}
