/* J hardly changes when both sides' controls move together, smoothly along the interface. So A^T A
 * resembles, for each component, the graph Laplacian
 *
 *     (1 + (w/L)^2) D - W,    W_ij = a_i a_j max(0, 1 - |x_i - x_j| / 1.5 w),    D = W's row sums,
 *
 * where w is the overlap's width, L the region's size and a_i the share of the interface that a
 * control stands for. Here x_i is the centre of the control's cluster: the controls of one side in
 * one cell of a grid. The inverse then splits exactly into a small sparse solve for the clusters'
 * means, and a diagonal one for the rest. */
#include "control_metric.h"

#include "factor.h"
#include "vector.h"

#include <stdlib.h>

enum { MOST_CLUSTERS = 2000 };
/* Chosen by counting solves. The local controls' short waves fade sooner than the collar's, so they
 * take a longer step. */
static const double REACH = 1.5, CELL = 0.25, SHORT_WAVE_GAIN[2] = {2, 1};

typedef struct member {
    double key[4]; /* the side, and the cell */
    const double *position;
    size_t point; /* among both sides' */
} member;

typedef struct cluster {
    double centre[3];
    int side;
    double members;
    double share;  /* sum of a_i */
    double degree; /* sum of D_ii, times the shift */
} cluster;

struct ltn_control_metric {
    size_t points, components, count;
    size_t *cluster_of;
    cluster *clusters;
    ltn_factor *factor;
    double *sums, *means; /* by component, then cluster */
};

static int compare_members(const void *left, const void *right)
{
    const member *a = left, *b = right;
    for (int k = 0; k < 4; k++)
        if (a->key[k] != b->key[k]) return a->key[k] < b->key[k] ? -1 : 1;
    return 0;
}

/* Sorts the members by cell and numbers the clusters. The grid's odd offset keeps a lattice's
 * points off its faces, where rounding would decide. */
static void sort_into_cells(ltn_control_metric *metric, member *members, const double origin[3],
                            double cell)
{
    for (size_t i = 0; i < metric->points; i++)
        for (int d = 0; d < 3; d++)
            members[i].key[1 + d] = floor((members[i].position[d] - origin[d]) / cell + 1 / LTN_PI);
    qsort(members, metric->points, sizeof *members, compare_members);
    metric->count = 0;
    for (size_t i = 0; i < metric->points; i++) {
        metric->count += i == 0 || compare_members(&members[i - 1], &members[i]) != 0;
        metric->cluster_of[members[i].point] = metric->count - 1;
    }
}

/* Enlarges `*cell` until the clusters are few enough. */
static ltn_status form_clusters(ltn_pool *pool, ltn_control_metric *metric,
                                const ltn_objective *objective, double *cell, ltn_error *error)
{
    LTN_SCRATCH(scratch);
    member *members;
    LTN_NEW(scratch, members, metric->points);
    LTN_NEW(pool, metric->cluster_of, metric->points);
    double origin[3] = {INFINITY, INFINITY, INFINITY};
    size_t point = 0;
    for (int side = 0; side < 2; side++) {
        const ltn_points *controls = &ltn_solver_about(objective->solvers[side])->controls;
        for (size_t i = 0; i < controls->count; i++, point++) {
            members[point] = (member){{side}, controls->positions + 3 * i, point};
            for (int d = 0; d < 3; d++) origin[d] = fmin(origin[d], controls->positions[3 * i + d]);
        }
    }
    sort_into_cells(metric, members, origin, *cell);
    while (metric->count > MOST_CLUSTERS) sort_into_cells(metric, members, origin, *cell *= 1.4);

    LTN_NEW(pool, metric->clusters, metric->count);
    for (size_t i = 0; i < point; i++) {
        cluster *home = &metric->clusters[metric->cluster_of[members[i].point]];
        home->side = (int)members[i].key[0];
        home->members++;
        ltn_axpby(3, 1 / home->members, members[i].position, 1 - 1 / home->members, home->centre);
    }
    return LTN_OK;
}

static double closeness(const cluster *a, const cluster *b, double reach)
{
    const double distance = ltn_distance3(a->centre, b->centre);
    return distance < reach ? 1 - distance / reach : 0;
}

/* a_i is 1 over the number of its own side's controls nearby, so that the two sides weigh the same
 * whatever their grids. */
static void weigh_clusters(ltn_control_metric *metric, double reach)
{
    const cluster *end = metric->clusters + metric->count;
    for (cluster *a = metric->clusters; a < end; a++) {
        double nearby = 0;
        for (const cluster *b = metric->clusters; b < end; b++)
            if (a->side == b->side) nearby += b->members * closeness(a, b, reach);
        a->share = a->members / nearby;
    }
}

static ltn_status factorise(ltn_pool *pool, ltn_control_metric *metric, double reach, double shift,
                            ltn_error *error)
{
    LTN_SCRATCH(scratch);
    ltn_sparse laplacian;
    ltn_row_builder rows;
    LTN_TRY(
        ltn_rows_begin(scratch, scratch, metric->count, metric->count, &laplacian, &rows, error));
    for (size_t i = 0; i < metric->count; i++) {
        cluster *a = &metric->clusters[i];
        for (size_t j = 0; j < metric->count; j++) {
            const cluster *b = &metric->clusters[j];
            const double weight = a->share * b->share * closeness(a, b, reach);
            if (weight > 0) ltn_rows_add(&rows, j, -weight);
            a->degree += shift * weight;
        }
        ltn_rows_add(&rows, i, a->degree);
        LTN_TRY(ltn_rows_end(&rows, error));
    }
    return ltn_factor_create(pool, &laplacian, true, &metric->factor, error);
}

ltn_status ltn_metric_create(ltn_pool *pool, const ltn_objective *objective,
                             const ltn_overlap *overlap, ltn_control_metric **metric,
                             ltn_error *error)
{
    ltn_control_metric *made;
    LTN_NEW(pool, made, 1);
    made->components = (size_t)ltn_solver_about(objective->solvers[0])->components;
    made->points = objective->controls / made->components;
    /* With no width, all controls lie at one point and any length will do. */
    const double width = overlap->width > 0 ? overlap->width : fmax(overlap->region_size, 1);
    double cell = CELL * width;
    LTN_TRY(form_clusters(pool, made, objective, &cell, error));
    const double scale = fmax(width, cell);
    const double slenderness = fmax(1e-4, scale / fmax(scale, overlap->region_size));
    weigh_clusters(made, REACH * scale);
    LTN_TRY(factorise(pool, made, REACH * scale, 1 + slenderness * slenderness, error));
    LTN_NEW(pool, made->sums, made->components * made->count);
    LTN_NEW(pool, made->means, made->components * made->count);
    *metric = made;
    return LTN_OK;
}

ltn_status ltn_metric_apply(ltn_control_metric *metric, const double *gradient, double *direction,
                            ltn_error *error)
{
    const size_t components = metric->components, size = components * metric->count;
    ltn_zero(size, metric->sums);
    for (size_t i = 0; i < metric->points; i++)
        for (size_t k = 0; k < components; k++)
            metric->sums[k * metric->count + metric->cluster_of[i]] += gradient[i * components + k];
    ltn_copy(size, metric->sums, metric->means);
    LTN_TRY(ltn_factor_solve(metric->factor, false, components, metric->means, error));
    for (size_t i = 0; i < metric->points; i++) {
        const cluster *home = &metric->clusters[metric->cluster_of[i]];
        for (size_t k = 0; k < components; k++) {
            const size_t at = k * metric->count + metric->cluster_of[i];
            const double rest = home->members * gradient[i * components + k] - metric->sums[at];
            direction[i * components + k] =
                metric->means[at] + SHORT_WAVE_GAIN[home->side] * rest / home->degree;
        }
    }
    return LTN_OK;
}
