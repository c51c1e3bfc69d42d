/* Particles at the centres of cubic cells, aligned with the body's lower corner. */
#include "particles.h"

#include <math.h>

typedef struct placing {
    ltn_decomposition *decomposition;
    ltn_lattice *lattice;
    size_t cell_count;
    unsigned char *kinds; /* of each cell */
    size_t offset_count;
    ptrdiff_t *offsets; /* from a cell to those within its horizon */
    ltn_found facets;
} placing;

static void cell_centre(const placing *work, size_t cell, double x[3])
{
    const ltn_lattice *lattice = work->lattice;
    for (int d = 0; d < 3; d++) {
        x[d] = lattice->origin[d] +
               work->decomposition->particles.spacing * (double)(cell % lattice->size[d]);
        cell /= lattice->size[d];
    }
}

/* A window of cells, with room for the collar all round. */
static void frame(const ltn_decomposition *decomposition, bool coupled, int reach,
                  ltn_lattice *lattice)
{
    const ltn_problem *problem = decomposition->problem;
    const double h = problem->nonlocal.spacing, margin = 1 + reach * ltn_collar_layers(problem);
    double lower[3], upper[3];
    ltn_particle_bounds(problem, coupled, lower, upper);
    *lattice = (ltn_lattice){.size = {1, 1, 1}};
    for (int d = 0; d < problem->dimension; d++) {
        const double corner = decomposition->mesh->lower[d];
        const double first = round((lower[d] - corner) / h - 0.25) - margin;
        const double end = round((upper[d] - corner) / h + 0.25) + margin;
        lattice->origin[d] = corner + (first + 0.5) * h;
        lattice->size[d] = (size_t)(end - first);
    }
}

static ltn_status list_offsets(ltn_pool *pool, placing *work, double radius, ltn_error *error)
{
    const size_t *size = work->lattice->size;
    const ptrdiff_t reach = (ptrdiff_t)radius;
    const ptrdiff_t reach_y = size[1] > 1 ? reach : 0, reach_z = size[2] > 1 ? reach : 0;
    for (ptrdiff_t k = -reach_z; k <= reach_z; k++)
        for (ptrdiff_t j = -reach_y; j <= reach_y; j++)
            for (ptrdiff_t i = -reach; i <= reach; i++) {
                if ((double)(i * i + j * j + k * k) > radius * radius) continue;
                LTN_RESERVE(pool, work->offsets, work->offset_count + 1);
                work->offsets[work->offset_count++] =
                    i + (ptrdiff_t)size[0] * (j + (ptrdiff_t)size[1] * k);
            }
    return LTN_OK;
}

static bool is_present(unsigned char kind)
{
    return kind < LTN_UNREACHED;
}

/* A cell that some particle reaches is also reached by one on the surface of their set. */
static bool on_surface(const placing *work, size_t cell)
{
    if (!is_present(work->kinds[cell])) return false;
    size_t stride = 1;
    for (int d = 0; d < work->decomposition->problem->dimension; stride *= work->lattice->size[d++])
        if (!is_present(work->kinds[cell - stride]) || !is_present(work->kinds[cell + stride]))
            return true;
    return false;
}

static ltn_status add_layer(placing *work, ltn_error *error)
{
    LTN_SCRATCH(scratch);
    bool *reached;
    LTN_NEW(scratch, reached, work->cell_count);
    for (size_t cell = 0; cell < work->cell_count; cell++) {
        if (!on_surface(work, cell)) continue;
        for (size_t k = 0; k < work->offset_count; k++)
            reached[(ptrdiff_t)cell + work->offsets[k]] = true;
    }
    for (size_t cell = 0; cell < work->cell_count; cell++) {
        if (!reached[cell] || work->kinds[cell] != LTN_UNREACHED) continue;
        double x[3];
        int16_t rules[3];
        cell_centre(work, cell, x);
        LTN_TRY(ltn_classify_collar(work->decomposition, x, &work->facets, &work->kinds[cell],
                                    rules, error));
    }
    return LTN_OK;
}

static ltn_status number_particles(ltn_pool *pool, placing *work, ltn_error *error)
{
    const ltn_problem *problem = work->decomposition->problem;
    ltn_particles *particles = &work->decomposition->particles;
    const double volume = pow(particles->spacing, problem->dimension);
    size_t count = 0;
    for (size_t cell = 0; cell < work->cell_count; cell++) count += is_present(work->kinds[cell]);
    LTN_TRY(ltn_reserve_particles(pool, count, problem->components, particles, error));
    LTN_NEW(pool, work->lattice->particle, work->cell_count);
    for (size_t cell = 0; cell < work->cell_count; cell++) {
        work->lattice->particle[cell] = -1;
        if (!is_present(work->kinds[cell])) continue;
        double x[3];
        cell_centre(work, cell, x);
        work->lattice->particle[cell] = (int32_t)particles->count;
        LTN_TRY(ltn_append_particle(work->decomposition, x, volume, work->kinds[cell],
                                    &work->facets, error));
    }
    return LTN_OK;
}

ltn_status ltn_place_lattice(ltn_pool *pool, ltn_decomposition *decomposition, bool coupled,
                             ltn_error *error)
{
    LTN_SCRATCH(scratch);
    const ltn_problem *problem = decomposition->problem;
    const double radius =
        LTN_HORIZON_TOLERANCE * problem->nonlocal.horizon / problem->nonlocal.spacing;
    placing work = {.decomposition = decomposition, .facets = {.pool = scratch}};
    LTN_NEW(pool, work.lattice, 1);
    frame(decomposition, coupled, (int)radius, work.lattice);
    decomposition->particles =
        (ltn_particles){.spacing = problem->nonlocal.spacing, .lattice = work.lattice};
    work.cell_count = work.lattice->size[0] * work.lattice->size[1] * work.lattice->size[2];
    LTN_NEW(scratch, work.kinds, work.cell_count);
    LTN_TRY(list_offsets(scratch, &work, radius, error));

#pragma omp parallel for schedule(static, 4096) if (work.cell_count > 50000)
    for (size_t cell = 0; cell < work.cell_count; cell++) {
        double x[3];
        cell_centre(&work, cell, x);
        work.kinds[cell] =
            ltn_is_interior(decomposition, coupled, x) ? LTN_INTERIOR : LTN_UNREACHED;
    }
    for (int layer = 0; layer < ltn_collar_layers(problem); layer++)
        LTN_TRY(add_layer(&work, error));
    return number_particles(pool, &work, error);
}
