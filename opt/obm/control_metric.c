/* Once the collar follows the local solution, A^T A is nearly block diagonal. With w the overlap's
 * width:
 *
 * - A nonlocal control, or a short wave of the local ones, weighs as the volume around it.
 * - A longer wave reaches into the overlap, and weighs as a share of all the volume there.
 * - The two sides extend a wave much longer than w alike, but for its slope: the slow modes.
 *
 * For each component, the last two are modelled by the graph Laplacian
 *
 *     (1 + (w/L)^2 / 2) D - W,    W_ab = m_a m_b k_ab / sqrt(n_a n_b),    n_a = sum_b m_b k_ab,
 *
 * on clusters: the local controls in one cell of a grid. D holds W's row sums, L is the region's
 * size, m a cluster's weight, and k falls from 1 to 0 over a few w. Lengths are in units of w. */
#include "control_metric.h"

#include "factor.h"
#include "vector.h"

#include <stdlib.h>

enum { MOST_CLUSTERS = 1000, COLLAR_SAMPLES = 16 };
/* Chosen by counting solves. A long wave weighs to a depth in widths, and a short one to a depth
 * in spacings. */
static const double LONG_DEPTH = 0.03, SHORT_DEPTH = 0.6, REACH = 3, CELL = 0.4;

typedef struct member {
    double cell[3];
    size_t point;
} member;

typedef struct cluster {
    double centre[3];
    double members;
    double mass;   /* of each, in a short wave */
    double weight; /* m */
    double nearby; /* n */
    double degree; /* D */
} cluster;

struct ltn_control_metric {
    const ltn_objective *objective;
    size_t points, components, count; /* local controls, their components, and clusters */
    size_t *cluster_of;
    cluster *clusters;
    double collar_mass;
    ltn_factor *factor, *amplifier; /* of the Laplacian, and of the same with a larger shift */
    double gain;                    /* that shift */
    double *sums, *means;           /* by component, then cluster */
};

static int compare_members(const void *left, const void *right)
{
    const member *a = left, *b = right;
    for (int d = 0; d < 3; d++)
        if (a->cell[d] != b->cell[d]) return a->cell[d] < b->cell[d] ? -1 : 1;
    return 0;
}

/* Numbers the clusters. The grid's odd offset keeps a lattice's points off its faces, where
 * rounding would decide. */
static void sort_into_cells(ltn_control_metric *metric, const double *positions, double cell,
                            member *members)
{
    for (size_t i = 0; i < metric->points; i++) {
        members[i].point = i;
        for (int d = 0; d < 3; d++)
            members[i].cell[d] = floor((positions[3 * i + d] - positions[d]) / cell + 1 / LTN_PI);
    }
    qsort(members, metric->points, sizeof *members, compare_members);
    metric->count = 0;
    for (size_t i = 0; i < metric->points; i++) {
        metric->count += i == 0 || compare_members(&members[i - 1], &members[i]) != 0;
        metric->cluster_of[members[i].point] = metric->count - 1;
    }
}

/* The area and the volume that a control stands for, from the distance to the next one. */
static double volume_around(const ltn_solver_info *info, size_t point, double width, double *area)
{
    const double *positions = info->controls.positions;
    double least = INFINITY;
    for (size_t i = 0; i < info->controls.count; i++) {
        double step[3];
        ltn_subtract3(positions + 3 * i, positions + 3 * point, step);
        const double square = ltn_dot3(step, step);
        if (square < least && square > 1e-12 * width * width) least = square;
    }
    const double spacing = isfinite(least) ? sqrt(least) / width : 1;
    *area = pow(spacing, info->dimension - 1);
    return *area * fmin(spacing, 1);
}

static double typical_volume(const ltn_solver_info *info, double width)
{
    double sum = 0, area;
    for (size_t k = 0; k < COLLAR_SAMPLES && info->controls.count > 0; k++)
        sum += volume_around(info, k * info->controls.count / COLLAR_SAMPLES, width, &area);
    return sum / COLLAR_SAMPLES;
}

/* Enlarges `*cell` until the clusters are few enough. */
static ltn_status form_clusters(ltn_pool *pool, ltn_control_metric *metric,
                                const ltn_solver_info *local, double width, double *cell,
                                ltn_error *error)
{
    LTN_SCRATCH(scratch);
    const double *positions = local->controls.positions;
    member *members;
    LTN_NEW(scratch, members, metric->points);
    LTN_NEW(pool, metric->cluster_of, metric->points);
    sort_into_cells(metric, positions, *cell, members);
    while (metric->count > MOST_CLUSTERS) sort_into_cells(metric, positions, *cell *= 1.4, members);

    LTN_NEW(pool, metric->clusters, metric->count);
    double *areas;
    LTN_NEW(scratch, areas, metric->count);
    for (size_t i = 0; i < metric->points; i++) {
        const size_t c = metric->cluster_of[i];
        cluster *home = &metric->clusters[c];
        if (home->members++ == 0)
            home->mass = SHORT_DEPTH * volume_around(local, i, width, areas + c);
        home->weight += home->mass + LONG_DEPTH * areas[c];
        ltn_axpby(3, 1 / home->members, positions + 3 * i, 1 - 1 / home->members, home->centre);
    }
    return LTN_OK;
}

static double closeness(const cluster *a, const cluster *b, double reach)
{
    const double distance = ltn_distance3(a->centre, b->centre);
    return distance < reach ? 1 - distance / reach : 0;
}

/* shift D - W */
static ltn_status factorise(ltn_pool *pool, const ltn_control_metric *metric, double reach,
                            double shift, ltn_factor **factor, ltn_error *error)
{
    LTN_SCRATCH(scratch);
    const cluster *end = metric->clusters + metric->count;
    ltn_sparse laplacian;
    ltn_row_builder rows;
    LTN_TRY(
        ltn_rows_begin(scratch, scratch, metric->count, metric->count, &laplacian, &rows, error));
    for (cluster *a = metric->clusters; a < end; a++) {
        a->degree = 0;
        for (const cluster *b = metric->clusters; b < end; b++) {
            const double near = closeness(a, b, reach);
            if (near == 0) continue;
            const double link = a->weight * b->weight * near / sqrt(a->nearby * b->nearby);
            ltn_rows_add(&rows, (size_t)(b - metric->clusters), -link);
            a->degree += link;
        }
        ltn_rows_add(&rows, (size_t)(a - metric->clusters), shift * a->degree);
        LTN_TRY(ltn_rows_end(&rows, error));
    }
    return ltn_factor_create(pool, &laplacian, true, factor, error);
}

ltn_status ltn_metric_create(ltn_pool *pool, const ltn_objective *objective,
                             const ltn_overlap *overlap, ltn_control_metric **metric,
                             ltn_error *error)
{
    const ltn_solver_info *local = ltn_solver_about(objective->solvers[LTN_LOCAL]);
    /* With no width, all controls lie at one point and any length will do. */
    const double width = overlap->width > 0 ? overlap->width : fmax(overlap->region_size, 1);
    ltn_control_metric *made;
    LTN_NEW(pool, made, 1);
    *made = (ltn_control_metric){
        .objective = objective,
        .points = local->controls.count,
        .components = (size_t)local->components,
        .collar_mass = typical_volume(ltn_solver_about(objective->solvers[LTN_NONLOCAL]), width)};
    double cell = CELL * width;
    LTN_TRY(form_clusters(pool, made, local, width, &cell, error));
    const double scale = fmax(width, cell);
    const double slenderness = fmax(1e-4, scale / fmax(scale, overlap->region_size));
    const double reach = REACH * scale;
    for (cluster *a = made->clusters; a < made->clusters + made->count; a++)
        for (const cluster *b = made->clusters; b < made->clusters + made->count; b++)
            a->nearby += b->weight * closeness(a, b, reach);
    made->gain = 1 + 3 * slenderness;
    LTN_TRY(factorise(pool, made, reach, 1 + slenderness * slenderness / 2, &made->factor, error));
    LTN_TRY(factorise(pool, made, reach, made->gain, &made->amplifier, error));
    LTN_NEW(pool, made->sums, made->components * made->count);
    LTN_NEW(pool, made->means, made->components * made->count);
    *metric = made;
    return LTN_OK;
}

static void sum_clusters(ltn_control_metric *metric, const double *controls)
{
    const size_t components = metric->components;
    ltn_zero(components * metric->count, metric->sums);
    for (size_t i = 0; i < metric->points; i++)
        for (size_t k = 0; k < components; k++)
            metric->sums[k * metric->count + metric->cluster_of[i]] += controls[i * components + k];
}

/* The clusters' means m become (s D - W)^-1 s D m. With s - 1 near w/L, that stands for the root of
 * the Laplacian's inverse. */
ltn_status ltn_metric_amplify(ltn_control_metric *metric, double *defect, ltn_error *error)
{
    const size_t components = metric->components;
    sum_clusters(metric, defect);
    for (size_t at = 0; at < components * metric->count; at++) {
        const cluster *home = &metric->clusters[at % metric->count];
        metric->sums[at] /= home->members;
        metric->means[at] = metric->gain * home->degree * metric->sums[at];
    }
    LTN_TRY(ltn_factor_solve(metric->amplifier, false, components, metric->means, error));
    for (size_t i = 0; i < metric->points; i++)
        for (size_t k = 0; k < components; k++) {
            const size_t at = k * metric->count + metric->cluster_of[i];
            defect[i * components + k] += metric->means[at] - metric->sums[at];
        }
    return LTN_OK;
}

ltn_status ltn_metric_apply(ltn_control_metric *metric, const double *gradient, double *direction,
                            ltn_error *error)
{
    const size_t components = metric->components, size = components * metric->count;
    sum_clusters(metric, gradient);
    ltn_copy(size, metric->sums, metric->means);
    LTN_TRY(ltn_factor_solve(metric->factor, false, components, metric->means, error));
    for (size_t i = 0; i < metric->points; i++) {
        const cluster *home = &metric->clusters[metric->cluster_of[i]];
        for (size_t k = 0; k < components; k++) {
            const size_t at = k * metric->count + metric->cluster_of[i];
            const double rest = gradient[i * components + k] - metric->sums[at] / home->members;
            direction[i * components + k] = metric->means[at] + rest / home->mass;
        }
    }
    for (size_t i = metric->objective->first[LTN_NONLOCAL]; i < metric->objective->controls; i++)
        direction[i] = gradient[i] / metric->collar_mass;
    return LTN_OK;
}
