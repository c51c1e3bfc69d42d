#include "multipliers.h"

#include "cubature.h"
#include "local.h"
#include "readout.h"
#include "vector.h"

enum { POINTS_AT_ONCE = 8192, MOST_POINTS_ON_AN_AXIS = 24 };

typedef struct overlap {
    const ltn_zone *zone;
    const ltn_space *space;
    size_t cell_count, first_particle, size; /* the last two in values */
    int32_t *cells;
    ltn_cubature rule;
    double value_weight, strain_weight;
} overlap;

/* The rule has a point for every particle that a cell spans, and more. */
static ltn_status choose_cells(ltn_pool *pool, overlap *o, ltn_error *error)
{
    const ltn_mesh *mesh = o->space->mesh;
    const double share = 1.0 / (mesh->dimension + 1);
    double widest = 0;
    LTN_NEW(pool, o->cells, o->space->cell_count);
    for (size_t k = 0; k < o->space->cell_count; k++) {
        const size_t cell = (size_t)o->space->cells[k];
        double centre[3];
        ltn_cell_point(mesh, cell, (double[4]){share, share, share, share}, centre);
        if (!ltn_region_contains(&o->zone->problem->nonlocal, centre)) continue;
        o->cells[o->cell_count++] = (int32_t)cell;
        widest = fmax(widest, ltn_longest_edge(mesh, cell));
    }
    if (o->cell_count == 0)
        return LTN_REFUSE("coupling.overlap",
                          "no cell of the mesh lies in the overlap; widen it, or refine the mesh");
    const double points = fmin(ceil(widest / o->zone->particles->spacing), MOST_POINTS_ON_AN_AXIS);
    const int degree = (int)fmax(2 * o->space->element.order + 1, 2 * points - 1);
    return ltn_cell_cubature(pool, &o->space->element, degree, &o->rule, error);
}

/* Adds a row of weights on nodes, for component p. */
static void add_component(ltn_row_builder *builder, double factor, const ltn_sparse *a, size_t row,
                          size_t first, int components, int p)
{
    for (size_t k = a->start[row]; k < a->start[row + 1]; k++)
        ltn_rows_add(builder, first + (size_t)a->column[k] * (size_t)components + (size_t)p,
                     factor * a->value[k]);
}

/* Rows B with C(psi, v) = B psi.B v: at each point the values, and then the strains. `samples`
 * are a side's values and gradients, and its values start at `first`. */
static ltn_status measure_rows(ltn_pool *pool, const overlap *o, const double *weights,
                               const ltn_sparse samples[2], size_t first, ltn_sparse *rows,
                               ltn_error *error)
{
    const int c = o->space->components, n = o->space->element.dimension;
    const size_t each = (size_t)(c + (c == 1 ? n : n * (n + 1) / 2));
    ltn_row_builder builder;
    LTN_TRY(ltn_rows_begin(pool, pool, each * samples->rows, o->size, rows, &builder, error));
    for (size_t point = 0; point < samples->rows; point++)
        for (int p = 0; p < c; p++) {
            add_component(&builder, sqrt(weights[point] * o->value_weight), samples, point, first,
                          c, p);
            LTN_TRY(ltn_rows_end(&builder, error));
            for (int a = p; a < n; a++) {
                const bool shear = c > 1 && a != p;
                const double factor = sqrt(weights[point] * o->strain_weight / (shear ? 2 : 1));
                add_component(&builder, factor, samples + 1, point * n + a, first, c, p);
                if (shear) add_component(&builder, factor, samples + 1, point * n + p, first, c, a);
                LTN_TRY(ltn_rows_end(&builder, error));
            }
        }
    return LTN_OK;
}

/* C(N_i, u_1 - u_2) over some of the cells, with a row for each value of the elements. A point
 * beyond the particles' reach is left out. */
static ltn_status couple_cells(ltn_pool *pool, const overlap *o, size_t from, size_t to,
                               ltn_sparse *coupling, ltn_error *error)
{
    LTN_SCRATCH(scratch);
    ltn_model *nonlocal = o->zone->sides[LTN_NONLOCAL];
    double *x, *weights;
    LTN_NEW(scratch, x, 3 * (to - from) * o->rule.count);
    LTN_NEW(scratch, weights, (to - from) * o->rule.count);
    ltn_points points = {.positions = x};
    for (const int32_t *cell = o->cells + from; cell < o->cells + to; cell++)
        for (size_t q = 0; q < o->rule.count; q++) {
            double *at = x + 3 * points.count;
            ltn_cell_point(o->space->mesh, (size_t)*cell, o->rule.shapes[q].barycentric, at);
            weights[points.count] =
                o->rule.weights[q] * ltn_cell_measure(o->space->mesh, (size_t)*cell, NULL);
            points.count += ltn_region_contains(&o->zone->problem->nonlocal, at) ||
                            -ltn_interface_foot(o->zone->interface, at).depth <
                                o->zone->problem->nonlocal.horizon / 2;
        }
    ltn_sparse samples[2], elements, particles, gap, tests;
    LTN_TRY(ltn_space_sample(scratch, o->space, nonlocal->decomposition->body, 0, &points, samples,
                             samples + 1, error));
    LTN_TRY(measure_rows(scratch, o, weights, samples, 0, &elements, error));
    LTN_TRY(nonlocal->type->sample(nonlocal, scratch, &points, samples, samples + 1, error));
    LTN_TRY(measure_rows(scratch, o, weights, samples, o->first_particle, &particles, error));
    LTN_TRY(ltn_sparse_sum(scratch, &elements, -1, &particles, &gap, error));
    LTN_TRY(ltn_sparse_transpose(scratch, &elements, &tests, error));
    return ltn_sparse_product(pool, &tests, &gap, coupling, error);
}

static ltn_status couple(ltn_pool *pool, const overlap *o, ltn_sparse *coupling, ltn_error *error)
{
    const size_t batch = 1 + POINTS_AT_ONCE / o->rule.count;
    ltn_pool *sums[2]; /* hold the sum so far, in turn */
    for (int k = 0; k < 2; k++) LTN_TRY(ltn_pool_child(pool, &sums[k], error));
    LTN_TRY(ltn_sparse_zero(pool, o->size, o->size, coupling, error));
    for (size_t from = 0, turn = 0; from < o->cell_count; from += batch, turn = !turn) {
        LTN_SCRATCH(scratch);
        const ltn_sparse before = *coupling;
        ltn_sparse part;
        const size_t to = from + batch < o->cell_count ? from + batch : o->cell_count;
        LTN_TRY(couple_cells(scratch, o, from, to, &part, error));
        ltn_pool_release(sums[turn]);
        LTN_TRY(ltn_sparse_sum(sums[turn], &before, 1, &part, coupling, error));
    }
    return LTN_OK;
}

static ltn_status place_multipliers(ltn_pool *pool, const overlap *o, ltn_joint *joint,
                                    ltn_error *error)
{
    LTN_SCRATCH(scratch);
    bool *used;
    int32_t *anchors;
    double *places;
    LTN_NEW(pool, places, 3 * o->space->node_count);
    LTN_NEW(scratch, used, o->space->node_count);
    LTN_NEW(pool, anchors, o->space->node_count);
    for (size_t k = 0; k < o->cell_count; k++)
        for (int n = 0; n < o->space->element.count; n++)
            used[ltn_cell_nodes(o->space, (size_t)o->cells[k])[n]] = true;
    for (size_t node = 0; node < o->space->node_count; node++) {
        if (!used[node]) continue;
        ltn_copy(3, o->space->positions + 3 * node, places + 3 * joint->extra_count);
        anchors[joint->extra_count++] = (int32_t)node;
    }
    joint->extra_places = places;
    joint->anchors = anchors;
    return LTN_OK;
}

/* The functions psi, as sums of the elements' own. A fixed value has none: its function is shared
 * among its free neighbours', as in the mortar method, so that a uniform psi is still possible. */
static ltn_status list_functions(ltn_pool *pool, const overlap *o, const ltn_joint *joint,
                                 const ltn_sparse *coupling, ltn_sparse *functions,
                                 ltn_error *error)
{
    LTN_SCRATCH(scratch);
    const size_t c = (size_t)o->space->components, count = c * joint->extra_count;
    const int16_t *rules = o->zone->sides[LTN_LOCAL]->rules;
    ltn_triplets shares = {.pool = scratch};
    size_t *numbers, *takers;
    LTN_NEW(scratch, numbers, o->first_particle);
    LTN_NEW(scratch, takers, o->first_particle);
    for (size_t k = 0; k < count; k++) numbers[c * (size_t)joint->anchors[k / c] + k % c] = k;
    for (size_t k = 0; k < count; k++) {
        const size_t row = c * (size_t)joint->anchors[k / c] + k % c;
        size_t taken = 0;
        for (size_t e = coupling->start[row]; e < coupling->start[row + 1]; e++) {
            const size_t other = (size_t)coupling->column[e];
            if (other < o->first_particle && other % c == row % c && rules[other] < 0 &&
                (other == row || rules[row] >= 0))
                takers[taken++] = numbers[other];
        }
        for (size_t t = 0; t < taken; t++)
            LTN_TRY(ltn_triplets_add(&shares, takers[t], row, 1 / (double)taken, error));
    }
    return ltn_sparse_from_triplets(pool, &shares, count, o->size, functions, error);
}

/* The constraints and their transposes. Each multiplier is scaled to a displacement, and one that
 * has no function is set to 0. */
static ltn_status add_saddle(ltn_pool *pool, const overlap *o, const ltn_sparse *constraints,
                             ltn_joint *joint, ltn_error *error)
{
    LTN_SCRATCH(scratch);
    ltn_triplets entries = {.pool = scratch};
    double stiffness;
    LTN_TRY(ltn_typical_stiffness(o->zone, &stiffness, error));
    for (size_t k = 0; k < constraints->rows; k++) {
        const size_t own = o->size + k, from = constraints->start[k],
                     to = constraints->start[k + 1];
        if (from == to) LTN_TRY(ltn_triplets_add(&entries, own, own, stiffness, error));
        const double scale = stiffness / ltn_norm(to - from, constraints->value + from);
        for (size_t e = from; e < to; e++) {
            const size_t other = (size_t)constraints->column[e];
            LTN_TRY(ltn_triplets_add(&entries, own, other, scale * constraints->value[e], error));
            LTN_TRY(ltn_triplets_add(&entries, other, own, scale * constraints->value[e], error));
        }
    }
    const size_t size = o->size + constraints->rows;
    return ltn_sparse_from_triplets(pool, &entries, size, size, &joint->stiffness, error);
}

ltn_status ltn_add_multipliers(ltn_pool *pool, const ltn_zone *zone, ltn_joint *joint,
                               ltn_error *error)
{
    LTN_SCRATCH(scratch);
    const ltn_model *local = zone->sides[LTN_LOCAL];
    const ltn_hybrid_settings *settings = &zone->problem->hybrid;
    const double h = zone->particles->spacing, strain_weight = settings->kappa1 * h * h;
    /* The seminorm alone lets the region float. A trace of the values also matches their means. */
    const double trace = strain_weight / pow(10 * zone->problem->overlap, 2);
    overlap o = {.zone = zone,
                 .space = ltn_local_space(local),
                 .first_particle = ltn_model_size(local),
                 .size = ltn_model_size(local) + ltn_model_size(zone->sides[LTN_NONLOCAL]),
                 .value_weight = fmax(settings->kappa0, trace),
                 .strain_weight = strain_weight};
    ltn_sparse coupling, functions, constraints;
    LTN_TRY(choose_cells(scratch, &o, error));
    LTN_TRY(place_multipliers(pool, &o, joint, error));
    LTN_TRY(couple(scratch, &o, &coupling, error));
    LTN_TRY(list_functions(scratch, &o, joint, &coupling, &functions, error));
    LTN_TRY(ltn_sparse_product(scratch, &functions, &coupling, &constraints, error));
    return add_saddle(pool, &o, &constraints, joint, error);
}
