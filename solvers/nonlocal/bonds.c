#include "bond_setup.h"
#include "vector.h"

#include <string.h>

ltn_status ltn_holding_near(const ltn_decomposition *decomposition, const double x[3],
                            ltn_holding *holding, ltn_error *error)
{
    LTN_SCRATCH(scratch);
    ltn_found facets = {.pool = scratch};
    double foot[3];
    LTN_TRY(ltn_nearest_boundary(decomposition->body, x, foot, &facets, error));
    *holding = (ltn_holding){.all = true};
    for (size_t k = 0; k < facets.count; k++) {
        int rules[3] = {-1, -1, -1};
        LTN_TRY(
            ltn_boundary_fix(decomposition->boundary, (size_t)facets.items[k], foot, rules, error));
        const bool held = rules[0] >= 0 || rules[1] >= 0 || rules[2] >= 0;
        holding->some |= held;
        holding->all &= held;
    }
    return LTN_OK;
}

ltn_status ltn_is_cut(const ltn_bonds *bonds, size_t i, size_t j, bool *is_cut, ltn_error *error)
{
    if (ltn_is_ghost(&bonds->mirror, i) || ltn_is_ghost(&bonds->mirror, j)) {
        *is_cut = ltn_mirror_separates(&bonds->mirror, i, j);
        return LTN_OK;
    }
    const ltn_decomposition *decomposition = bonds->decomposition;
    const ltn_particles *particles = &decomposition->particles;
    const double *p = particles->positions + 3 * i, *q = particles->positions + 3 * j;
    *is_cut = ltn_cuts_separate(decomposition->cuts, LTN_CUT_CRACKS, p, q);
    if (*is_cut || particles->kinds[i] == LTN_PRESCRIBED || particles->kinds[j] == LTN_PRESCRIBED ||
        !ltn_cuts_separate(decomposition->cuts, LTN_CUT_BOUNDARY, p, q))
        return LTN_OK;
    /* Beyond a held boundary lies the collar, which a bond may pass through. */
    const double middle[3] = {(p[0] + q[0]) / 2, (p[1] + q[1]) / 2, (p[2] + q[2]) / 2};
    ltn_holding holding;
    LTN_TRY(ltn_holding_near(decomposition, middle, &holding, error));
    *is_cut = !holding.some;
    return LTN_OK;
}

void ltn_name_particle(const ltn_decomposition *decomposition, size_t particle, ltn_error *error)
{
    const ltn_particles *particles = &decomposition->particles;
    const double *x = particles->positions + 3 * particle;
    if (particles->lines)
        ltn_error_prefix(error, "%s, line %d: ", decomposition->problem->nonlocal.points->path,
                         particles->lines[particle]);
    else
        ltn_error_prefix(error, "at (%g, %g, %g): ", x[0], x[1], x[2]);
}

/* The particle at the end of bond k of the stencil, or -1. */
static int32_t neighbour_at(const ltn_bonds *bonds, size_t i, const size_t place[3], size_t k)
{
    const ltn_lattice *lattice = bonds->decomposition->particles.lattice;
    for (int a = 0; a < 3; a++)
        if (place[a] + (size_t)bonds->stencil.offsets[k][a] >= lattice->size[a]) return -1;
    return lattice->particle[(ptrdiff_t)bonds->cells[i] + bonds->steps[k]];
}

static bool is_near_ghost(const ltn_bonds *bonds, size_t i)
{
    const ltn_lattice *lattice = bonds->decomposition->particles.lattice;
    size_t place[3];
    ltn_cell_place(lattice, bonds->cells[i], place);
    for (size_t k = 0; k < bonds->most; k++) {
        const int32_t j = neighbour_at(bonds, i, place, k);
        if (j >= 0 && ltn_is_ghost(&bonds->mirror, (size_t)j)) return true;
    }
    return ltn_is_ghost(&bonds->mirror, i);
}

/* Sets a bit for each bond that the particle has. Its lower bonds were decided at their other
 * ends. */
static ltn_status find_mask(const ltn_bonds *bonds, size_t i, uint64_t *mask, bool *whole,
                            ltn_error *error)
{
    const ltn_decomposition *decomposition = bonds->decomposition;
    const ltn_lattice *lattice = decomposition->particles.lattice;
    const ltn_stencil *stencil = &bonds->stencil;
    const bool near_cut =
        (bonds->mirror.facing && is_near_ghost(bonds, i)) ||
        ltn_cuts_near(decomposition->cuts, LTN_CUT_ANY, decomposition->particles.positions + 3 * i,
                      decomposition->problem->nonlocal.horizon * LTN_HORIZON_TOLERANCE);
    size_t place[3];
    ltn_cell_place(lattice, bonds->cells[i], place);
    const int32_t *here = lattice->particle + bonds->cells[i];
    bool near_edge = false;
    for (int a = 0; a < decomposition->problem->dimension; a++)
        near_edge |= place[a] < (size_t)stencil->reach ||
                     place[a] + (size_t)stencil->reach >= lattice->size[a];

    *whole = !near_cut && !near_edge;
    for (size_t k = 0; k < stencil->count && *whole; k++) *whole = here[bonds->steps[k]] >= 0;
    if (*whole) return LTN_OK;

    *whole = true;
    for (size_t word = 0; word < bonds->mask_words; word++) mask[word] = 0;
    for (size_t k = 0; k < stencil->count; k++) {
        const int32_t j = neighbour_at(bonds, i, place, k);
        bool lost = j < 0;
        if (!lost && (size_t)j < i)
            lost = !ltn_has_bond(bonds, (size_t)j, stencil->count - 1 - k);
        else if (!lost && near_cut)
            LTN_TRY(ltn_is_cut(bonds, i, (size_t)j, &lost, error));
        mask[k / 64] |= (uint64_t)!lost << k % 64;
        *whole &= !lost;
    }
    return LTN_OK;
}

ltn_status ltn_bond_lattice(ltn_pool *pool, ltn_bonds *bonds, ltn_error *error)
{
    const ltn_problem *problem = bonds->decomposition->problem;
    const ltn_particles *particles = &bonds->decomposition->particles;
    const size_t *size = particles->lattice->size;
    LTN_TRY(ltn_stencil_create(pool, problem, bonds->horizon, particles->spacing, &bonds->stencil,
                               error));
    bonds->most = bonds->stencil.count;
    bonds->symmetric = true;
    bonds->mask_words = (bonds->most + 63) / 64;
    LTN_NEW(pool, bonds->steps, bonds->most);
    LTN_NEW(pool, bonds->cells, particles->count);
    LTN_NEW(pool, bonds->mask_rows, particles->count);
    for (size_t k = 0; k < bonds->most; k++) {
        const int *offset = bonds->stencil.offsets[k];
        bonds->steps[k] =
            offset[0] + (ptrdiff_t)size[0] * (offset[1] + (ptrdiff_t)size[1] * offset[2]);
    }
    for (size_t cell = 0; cell < size[0] * size[1] * size[2]; cell++)
        if (particles->lattice->particle[cell] >= 0)
            bonds->cells[particles->lattice->particle[cell]] = cell;

    for (size_t i = 0; i < particles->count; i++) {
        const size_t rows = bonds->mask_count;
        bool whole;
        LTN_RESERVE(pool, bonds->masks, (rows + 1) * bonds->mask_words);
        LTN_TRY(find_mask(bonds, i, bonds->masks + rows * bonds->mask_words, &whole, error));
        bonds->mask_rows[i] = whole ? -1 : (int32_t)bonds->mask_count++;
    }
    return LTN_OK;
}

ltn_status ltn_bonds_create(ltn_pool *pool, const ltn_decomposition *decomposition,
                            ltn_bonds *bonds, ltn_error *error)
{
    return ltn_bonds_within(pool, decomposition, decomposition->problem->nonlocal.horizon, bonds,
                            error);
}

ltn_status ltn_bonds_within(ltn_pool *pool, const ltn_decomposition *decomposition, double horizon,
                            ltn_bonds *bonds, ltn_error *error)
{
    *bonds = (ltn_bonds){.decomposition = decomposition, .horizon = horizon};
    LTN_TRY(ltn_mirror_create(pool, decomposition, &bonds->mirror, error));
    LTN_TRY(decomposition->particles.lattice ? ltn_bond_lattice(pool, bonds, error)
                                             : ltn_bond_cloud(pool, bonds, error));
    LTN_TRY(ltn_bond_moduli(pool, bonds, error));
    return ltn_bond_ties(pool, bonds, error);
}

size_t ltn_bonds_of(const ltn_bonds *bonds, size_t particle, ltn_bond *list)
{
    const ltn_particles *particles = &bonds->decomposition->particles;
    size_t count = 0;
    if (particles->lattice) {

        for (size_t k = 0; k < bonds->most; k++) {
            if (!ltn_has_bond(bonds, particle, k)) continue;
            ltn_bond *bond = &list[count++];
            bond->other = (int32_t)ltn_lattice_neighbour(bonds, particle, k);
            bond->weight = bonds->stencil.weights[k];
            for (int a = 0; a < 3; a++)
                bond->xi[a] = particles->spacing * bonds->stencil.offsets[k][a];
        }
    } else {
        const ltn_sparse *weights = &bonds->weights;
        for (size_t k = weights->start[particle]; k < weights->start[particle + 1]; k++) {
            ltn_bond *bond = &list[count++];
            bond->other = weights->column[k];
            bond->weight = weights->value[k];
            ltn_subtract3(particles->positions + 3 * (size_t)bond->other,
                          particles->positions + 3 * particle, bond->xi);
        }
    }
    for (size_t k = 0; k < count; k++)
        list[k].stiffness = particles->volumes[particle] * list[k].weight *
                            (bonds->moduli[particle] + bonds->moduli[list[k].other]) / 2;
    for (size_t k = 0; k < count && bonds->factor; k++)
        list[k].stiffness *= bonds->factor(bonds->context, particle, (size_t)list[k].other);
    return count;
}

ltn_status ltn_bonds_remove(ltn_pool *pool, ltn_bonds *bonds, size_t i, size_t j, ltn_error *error)
{
    if (!bonds->mask_rows) {
        *ltn_sparse_find(&bonds->weights, i, j) = 0;
        return LTN_OK;
    }
    const size_t words = bonds->mask_words;
    if (bonds->mask_rows[i] < 0) {
        LTN_RESERVE(pool, bonds->masks, (bonds->mask_count + 1) * words);
        memset(bonds->masks + bonds->mask_count * words, 0xff, words * sizeof *bonds->masks);
        bonds->mask_rows[i] = (int32_t)bonds->mask_count++;
    }
    for (size_t k = 0; k < bonds->most; k++)
        if (bonds->cells[i] + (size_t)bonds->steps[k] == bonds->cells[j])
            bonds->masks[(size_t)bonds->mask_rows[i] * words + k / 64] &= ~((uint64_t)1 << k % 64);
    return LTN_OK;
}
