/* The quasi-nonlocal method (Du, Li, Lu and Tian, 2018), in 1D. A bond with an end in the region
 * keeps its energy. In any other, (u(x') - u(x))^2 gives way to |x' - x| times the integral of u'^2
 * along it. Those add up to the local energy density omega(x) k u'^2 / 2, where omega is the share
 * of the flux through x that such bonds carry.
 *
 * The last particle and the first node are joined by a linear element, so K is symmetric. */
#include "hybrid_method.h"
#include "vector.h"

/* The shortest such element, in spacings. */
static const double SHORTEST_JOINT = 0.125;

/* The first place from x, going this way, where the elements can start clear of a particle. */
static double next_start(const ltn_problem *problem, double x, double way)
{
    const double h = problem->nonlocal.spacing;
    if (problem->box) {
        const double corner = problem->box->lower[0];
        return corner + way * h * ceil(way * (x - corner) / h - 1e-6);
    }
    double nearest = way * (problem->mesh->upper[0] - problem->mesh->lower[0]) + x;
    for (size_t v = 0; v < problem->mesh->vertex_count; v++) {
        const double at = problem->mesh->vertices[3 * v];
        const double cells = way * (at - problem->mesh->lower[0]) / h - 0.5 + 1e-6;
        if (way * (at - x) > -1e-6 * h && way * (at - nearest) < 0 &&
            cells - floor(cells) >= SHORTEST_JOINT)
            nearest = at;
    }
    return nearest;
}

static ltn_status lay_out(ltn_pool *pool, ltn_problem *problem, ltn_layout *layout,
                          ltn_error *error)
{
    if (problem->dimension > 1)
        return LTN_REFUSE("coupling.method", "qnl is known in 1D only; morphing and "
                                             "shrinking-horizon also come from an energy");
    problem->overlap = 0;
    LTN_TRY(ltn_widen_region(pool, problem, layout, error));
    layout->overlap = 0;
    ltn_shape *shapes;
    LTN_NEW(pool, shapes, problem->nonlocal.shape_count);
    for (size_t s = 0; s < problem->nonlocal.shape_count; s++) {
        shapes[s].lower[0] = next_start(problem, problem->nonlocal.shapes[s].lower[0], -1);
        shapes[s].upper[0] = next_start(problem, problem->nonlocal.shapes[s].upper[0], 1);
    }
    problem->nonlocal.shapes = shapes;
    return LTN_OK;
}

static double is_kept(const void *context, size_t i, size_t j)
{
    const ltn_zone *zone = context;
    return zone->depths[i] >= 0 || zone->depths[j] >= 0;
}

/* omega between a particle and the next. An empty cell counts as the first of those. */
static double omega(const ltn_zone *zone, size_t left)
{
    const ltn_stencil *stencil = &zone->bonds->stencil;
    const ltn_lattice *lattice = zone->particles->lattice;
    double local = 0, all = 0;
    for (size_t k = 0; k < stencil->count; k++) {
        const int length = stencil->offsets[k][0];
        for (int behind = 0; behind < length; behind++) {
            size_t ends[2];
            for (int end = 0; end < 2; end++) {
                const size_t cell = zone->bonds->cells[left] + (size_t)(end * length - behind);
                const bool filled = cell < lattice->size[0] && lattice->particle[cell] >= 0;
                ends[end] = filled ? (size_t)lattice->particle[cell] : left;
            }
            all += stencil->weights[k] * length;
            local += stencil->weights[k] * length * (1 - is_kept(zone, ends[0], ends[1]));
        }
    }
    return local / all;
}

static ltn_status mix(ltn_pool *pool, const ltn_zone *zone, ltn_mixture *mixture, ltn_error *error)
{
    LTN_SCRATCH(scratch);
    const unsigned char *kinds = zone->particles->kinds;
    ltn_tensor *tensors;
    LTN_TRY(ltn_material_tensors(scratch, zone, false, NULL, &tensors, error));
    LTN_TRY(ltn_mix_local(pool, zone, tensors, mixture, error));
    const ltn_sparse *fluxes = &mixture->fluxes;
    for (size_t row = 0; row < fluxes->rows; row++) {
        const size_t k = fluxes->start[row];
        if (k == fluxes->start[row + 1]) continue;
        const size_t left = (size_t)fluxes->column[k], right = (size_t)fluxes->column[k + 1];
        const bool joint = kinds[left] == LTN_VIRTUAL || kinds[right] == LTN_VIRTUAL;
        ltn_scale(2, joint ? 0 : omega(zone, left), fluxes->value + k);
    }
    LTN_TRY(ltn_mix_bonds(pool, zone->bonds, NULL, mixture, error));
    mixture->bonds->factor = is_kept;
    mixture->bonds->context = zone;
    return ltn_mix_stiffness(pool, zone, mixture, error);
}

/* A spring from a node where the elements end to the nearest interior particle. */
static ltn_status add_spring(const ltn_zone *zone, size_t node, ltn_triplets *springs,
                             ltn_error *error)
{
    const ltn_model *local = zone->sides[LTN_LOCAL];
    const double *x = local->positions + 3 * node, h = zone->particles->spacing;
    size_t ends[2] = {node, 0};
    double length = INFINITY;
    for (size_t i = 0; i < zone->particles->count; i++) {
        const double distance = ltn_distance3(x, zone->particles->positions + 3 * i);
        if (zone->particles->kinds[i] != LTN_INTERIOR || distance >= length) continue;
        length = distance;
        ends[1] = local->node_count + i;
    }
    if (fabs(ltn_interface_foot(local->decomposition->interface, x).depth) > 1e-6 * h)
        return LTN_REFUSE("local.spacing",
                          "qnl leaves too little room for an element near x = %g; lower "
                          "local.spacing, or keep the region further from its neighbour there",
                          x[0]);
    ltn_moduli moduli;
    LTN_TRY(ltn_moduli_at(zone->problem, LTN_LOCAL, x, &moduli, error));
    const double stiffness =
        ltn_stiffness_entry(zone->problem->physics, &moduli, 0, 0, 0, 0) / length;
    for (int k = 0; k < 4; k++)
        LTN_TRY(ltn_triplets_add(springs, ends[k / 2], ends[k % 2],
                                 k / 2 == k % 2 ? stiffness : -stiffness, error));
    return LTN_OK;
}

/* No equation reads the virtual particles. They are tied for the sake of probes. */
static ltn_status join(ltn_pool *pool, const ltn_zone *zone, ltn_joint *joint, ltn_error *error)
{
    LTN_SCRATCH(scratch);
    ltn_model *local = zone->sides[LTN_LOCAL];
    ltn_triplets springs = {.pool = scratch};
    const int32_t *nodes;
    LTN_TRY(ltn_tie_sides(pool, zone, false, joint, error));
    LTN_TRY(ltn_control_nodes(scratch, local, &nodes, error));
    for (size_t k = 0; k < local->controls.count; k++)
        LTN_TRY(add_spring(zone, (size_t)nodes[k], &springs, error));
    return ltn_sparse_from_triplets(pool, &springs, joint->ties.rows, joint->ties.rows,
                                    &joint->stiffness, error);
}

const ltn_hybrid_method ltn_qnl = {lay_out, mix, join};
