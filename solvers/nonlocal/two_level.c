#include "two_level.h"

#include "vector.h"

typedef struct two_level {
    size_t size;
    double *scale; /* 1 / D, and 0 where constrained */
    ltn_operator coarse;
} two_level;

static ltn_status apply(void *context, const double *r, double *z, ltn_error *error)
{
    const two_level *self = context;
    LTN_TRY(self->coarse.apply(self->coarse.context, r, z, error));
#pragma omp parallel for simd if (parallel : self->size > 100000)
    for (size_t i = 0; i < self->size; i++) z[i] += self->scale[i] * r[i];
    return LTN_OK;
}

/* The diagonal of the bonds' stiffness, and the part of it that leads to constrained values. A
 * bond to a ghost resists only motion across the roller, which stretches it at both ends. */
static void sum_particle(const ltn_bond_system *system, size_t i, ltn_bond *list, double *diagonal,
                         double *holds)
{
    const ltn_bonds *bonds = system->bonds;
    const size_t c = (size_t)bonds->decomposition->problem->components;
    const ltn_bond *end = list + ltn_bonds_of(bonds, i, list);
    for (const ltn_bond *bond = list; bond < end; bond++) {
        const size_t j = (size_t)bond->other;
        const double scale = fabs(bond->stiffness) / ltn_dot3(bond->xi, bond->xi);
        for (size_t a = 0; a < c; a++) {
            const double stiffness =
                c == 1 ? fabs(bond->stiffness) : scale * bond->xi[a] * bond->xi[a];
            diagonal[a] += stiffness;
            if (ltn_is_ghost(&bonds->mirror, j))
                holds[a] += ltn_is_flipped(&bonds->mirror, j, a) ? 2 * stiffness : 0;
            else if (system->constrained[c * j + a])
                holds[a] += stiffness;
        }
    }
}

/* Whether the particle lies deep in a uniform lattice. */
static bool is_deep(const ltn_bond_system *system, size_t i, const bool *plain)
{
    const ltn_bonds *bonds = system->bonds;
    if (!plain[i] || !ltn_has_all_bonds(bonds, i)) return false;
    const int32_t *here = bonds->decomposition->particles.lattice->particle + bonds->cells[i];
    bool same = true;
    for (size_t k = 0; k < bonds->most; k++) same &= plain[here[bonds->steps[k]]];
    return same;
}

static ltn_status sum_diagonals(const ltn_bond_system *system, double *diagonal, double *holds,
                                ltn_error *error)
{
    LTN_SCRATCH(scratch);
    const ltn_bonds *bonds = system->bonds;
    const size_t c = (size_t)bonds->decomposition->problem->components;
    const size_t count = bonds->decomposition->particles.count;
    ltn_bond *list;
    bool *plain; /* free, and with the modulus of the first particle that has every bond */
    LTN_NEW(scratch, list, bonds->most);
    LTN_NEW(scratch, plain, count);
    size_t first = 0;
    while (first + 1 < count && !ltn_has_all_bonds(bonds, first)) first++;
    for (size_t i = 0; i < count; i++)
        plain[i] =
            ltn_constrained_count(system, i) == 0 && bonds->moduli[i] == bonds->moduli[first];
    const double *usual = NULL;
    for (size_t i = 0; i < count; i++) {
        if (ltn_constrained_count(system, i) == c) continue;
        const bool is_usual = is_deep(system, i, plain);
        if (is_usual && usual)
            for (size_t a = 0; a < c; a++) diagonal[c * i + a] = usual[a];
        else
            sum_particle(system, i, list, diagonal + c * i, holds + c * i);
        if (is_usual) usual = diagonal + c * i;
    }
    return LTN_OK;
}

ltn_status ltn_two_level_create(ltn_pool *pool, const ltn_bond_system *system,
                                ltn_operator *inverse, ltn_error *error)
{
    LTN_SCRATCH(scratch);
    const ltn_particles *particles = &system->bonds->decomposition->particles;
    const size_t c = (size_t)system->bonds->decomposition->problem->components;
    two_level *self;
    double *holds;
    LTN_NEW(pool, self, 1);
    self->size = c * particles->count;
    LTN_NEW(pool, self->scale, self->size);
    LTN_NEW(scratch, holds, self->size);
    LTN_TRY(sum_diagonals(system, self->scale, holds, error));
    for (size_t i = 0; i < self->size; i++) {
        const double *tie = ltn_sparse_find(&system->bonds->ties, i, i);
        double diagonal = self->scale[i] + system->springs[i] + (tie ? *tie : 0);
        holds[i] = system->constrained[i] ? diagonal : holds[i] + system->springs[i];
        if (system->virtual_diagonal && particles->kinds[i / c] == LTN_VIRTUAL)
            diagonal = system->virtual_diagonal[i];
        self->scale[i] = system->constrained[i] || !(diagonal > 0) ? 0 : 1 / diagonal;
    }
    *inverse = (ltn_operator){self, apply};
    return particles->lattice ? ltn_coarse_lattice_create(pool, system, holds, &self->coarse, error)
                              : ltn_coarse_cloud_create(pool, system, &self->coarse, error);
}
