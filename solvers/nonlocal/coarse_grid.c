#include "coarse_grid.h"

#include <math.h>

/* The tables for an element grow with its cells. */
static const double LARGEST_RATIO[] = {0, 1000, 64, 10};

/* Sets are forests, in which a parent never has a larger number than its child. */

static ltn_status new_sets(ltn_pool *pool, size_t count, int32_t **parents, ltn_error *error)
{
    LTN_NEW(pool, *parents, count);
    for (size_t i = 0; i < count; i++) (*parents)[i] = (int32_t)i;
    return LTN_OK;
}

static int32_t root_of(int32_t *parents, size_t item)
{
    int32_t at = (int32_t)item;
    while (parents[at] != at) at = parents[at] = parents[parents[at]];
    return at;
}

static void join(int32_t *parents, size_t a, size_t b)
{
    const int32_t first = root_of(parents, a), second = root_of(parents, b);
    parents[first > second ? first : second] = first < second ? first : second;
}

/* Replaces each parent by the number of its set, or by -1 if the set is not wanted. */
static size_t number_sets(int32_t *parents, size_t count, const bool *wanted)
{
    int32_t sets = 0;
    for (size_t i = 0; i < count; i++)
        parents[i] = (size_t)parents[i] != i ? parents[parents[i]]
                     : !wanted || wanted[i]  ? sets++
                                             : -1;
    return (size_t)sets;
}

typedef struct layout {
    const ltn_bond_system *system;
    ltn_coarse_grid *grid;
    int dimension;
    size_t count;
    size_t axis_bonds[3];
    bool *active;      /* particles that are in some element */
    int32_t *elements; /* of each particle */
} layout;

/* The next active particle along an axis, or -1. */
static int32_t next_along(const layout *l, size_t i, int axis)
{
    if (!l->active[i] || !ltn_has_bond(l->system->bonds, i, l->axis_bonds[axis])) return -1;
    const size_t j = ltn_lattice_neighbour(l->system->bonds, i, l->axis_bonds[axis]);
    return l->active[j] ? (int32_t)j : -1;
}

static void place_of(const layout *l, size_t i, size_t place[3])
{
    const ltn_bonds *bonds = l->system->bonds;
    ltn_cell_place(bonds->decomposition->particles.lattice, bonds->cells[i], place);
}

/* A group that only diagonal bonds join to the rest would float on its own elements. */
static ltn_status mark_active(layout *l, const double *holds, ltn_error *error)
{
    LTN_SCRATCH(scratch);
    const size_t c = (size_t)l->system->bonds->decomposition->problem->components;
    int32_t *groups;
    bool *held;
    LTN_TRY(new_sets(scratch, l->count, &groups, error));
    LTN_NEW(scratch, held, l->count);
    for (size_t i = 0; i < l->count; i++) l->active[i] = ltn_constrained_count(l->system, i) < c;
    for (size_t i = 0; i < l->count; i++)
        for (int axis = 0; axis < l->dimension; axis++) {
            const int32_t j = next_along(l, i, axis);
            if (j >= 0) join(groups, i, (size_t)j);
        }
    for (size_t value = 0; value < c * l->count; value++)
        if (holds[value] > 0) held[root_of(groups, value / c)] = true;
    for (size_t i = 0; i < l->count; i++) l->active[i] &= held[root_of(groups, i)];
    return LTN_OK;
}

static ltn_status find_elements(ltn_pool *pool, const layout *l, ltn_error *error)
{
    ltn_coarse_grid *grid = l->grid;
    size_t place[3];
    for (size_t i = 0; i < l->count; i++) {
        place_of(l, i, place);
        for (int axis = 0; axis < l->dimension; axis++) {
            const int32_t j = next_along(l, i, axis);
            if (j >= 0 && (place[axis] + 1) % grid->ratio != 0) join(l->elements, i, (size_t)j);
        }
    }
    grid->element_count = number_sets(l->elements, l->count, l->active);

    /* A counting sort, in which start[e + 1] is the cursor of element e. */
    LTN_NEW(pool, grid->start, grid->element_count + 2);
    for (size_t i = 0; i < l->count; i++)
        if (l->active[i]) grid->start[l->elements[i] + 2]++;
    for (size_t e = 1; e < grid->element_count + 2; e++) grid->start[e] += grid->start[e - 1];
    LTN_NEW(pool, grid->members, grid->start[grid->element_count + 1]);
    for (size_t i = 0; i < l->count; i++) {
        if (!l->active[i]) continue;
        place_of(l, i, place);
        const size_t r = grid->ratio,
                     within = place[0] % r + r * (place[1] % r + r * (place[2] % r));
        grid->members[grid->start[l->elements[i] + 1]++] =
            (ltn_coarse_member){(int32_t)i, (int32_t)within};
    }
    return LTN_OK;
}

/* Elements that a bond joins across a face share that face's corners. */
static ltn_status find_nodes(ltn_pool *pool, const layout *l, ltn_error *error)
{
    ltn_coarse_grid *grid = l->grid;
    const size_t corners = grid->corners;
    LTN_TRY(new_sets(pool, corners * grid->element_count, &grid->nodes, error));
    for (size_t i = 0; i < l->count; i++)
        for (int axis = 0; axis < l->dimension; axis++) {
            const int32_t j = next_along(l, i, axis);
            if (j < 0 || l->elements[i] == l->elements[j]) continue;
            for (size_t corner = 0; corner < corners; corner++)
                if (!(corner >> axis & 1))
                    join(grid->nodes, corners * (size_t)l->elements[i] + corner + (1U << axis),
                         corners * (size_t)l->elements[j] + corner);
        }
    grid->node_count = number_sets(grid->nodes, corners * grid->element_count, NULL);

    LTN_NEW(pool, grid->positions, 3 * grid->node_count);
    for (size_t e = 0; e < grid->element_count; e++) {
        size_t place[3];
        place_of(l, (size_t)grid->members[grid->start[e]].particle, place);
        for (size_t corner = 0; corner < corners; corner++)
            for (int a = 0; a < l->dimension; a++) {
                const size_t line = place[a] / grid->ratio + (corner >> a & 1);
                grid->positions[3 * (size_t)grid->nodes[corners * e + corner] + a] = (double)line;
            }
    }
    return LTN_OK;
}

static void fill_shapes(ltn_coarse_grid *grid, int dimension)
{
    for (size_t k = 0; k < grid->places * grid->corners; k++) {
        size_t place = k / grid->corners;
        grid->shapes[k] = 1;
        for (int axis = 0; axis < dimension; axis++, place /= grid->ratio) {
            const double t = ((double)(place % grid->ratio) + 0.5) / (double)grid->ratio;
            grid->shapes[k] *= k >> axis & 1 ? t : 1 - t;
        }
    }
}

ltn_status ltn_coarse_grid_create(ltn_pool *pool, const ltn_bond_system *system,
                                  const double *holds, ltn_coarse_grid *grid, ltn_error *error)
{
    LTN_SCRATCH(scratch);
    const ltn_bonds *bonds = system->bonds;
    const int n = bonds->decomposition->problem->dimension;
    const double ratio = fmin(fmax(bonds->stencil.reach, 2), LARGEST_RATIO[n]);
    *grid = (ltn_coarse_grid){
        .ratio = (size_t)ratio, .places = (size_t)pow(ratio, n), .corners = 1U << n};
    LTN_NEW(pool, grid->shapes, grid->places * grid->corners);
    fill_shapes(grid, n);
    layout l = {system, grid, n, .count = bonds->decomposition->particles.count};
    for (int axis = 0; axis < n; axis++)
        l.axis_bonds[axis] = ltn_stencil_axis(&bonds->stencil, axis);
    LTN_NEW(scratch, l.active, l.count);
    LTN_TRY(new_sets(scratch, l.count, &l.elements, error));
    LTN_TRY(mark_active(&l, holds, error));
    LTN_TRY(find_elements(pool, &l, error));
    return find_nodes(pool, &l, error);
}
