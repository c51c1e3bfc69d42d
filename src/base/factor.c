#include "factor.h"

#include "vector.h"

#include <omp.h>
#include <suitesparse/cholmod.h>
#include <suitesparse/umfpack.h>

typedef SuiteSparse_long integer;

/* A singular matrix often factorises, with a pivot of rounding size beside its diagonal entry. */
static const double SMALLEST_PIVOT = 1e-12;
/* With pivots this near each other, iterative refinement would triple the cost for nothing. */
static const double EVEN_PIVOTS = 1e-4;

struct ltn_factor {
    size_t size;
    double *scale; /* D: what is factorised is D A D, whose pivots no choice of units changes */

    cholmod_common common;
    cholmod_factor *cholesky;
    cholmod_dense *solution, *work_y, *work_e;

    cholmod_sparse transpose; /* by columns; UMFPACK keeps it for iterative refinement */
    void *lu;
    double control[UMFPACK_CONTROL];
    double *work;
    integer *work_indices;
};

/* CHOLMOD starts four threads of its own for each supernode, between the BLAS's teams. Below this
 * many operations, changing teams costs more than the threads save. */
static const double THREADED_FLOPS = 3e10;

/* The calling thread's OpenMP settings. */
typedef struct threading {
    int threads, levels;
} threading;

static threading set_threading(threading wanted)
{
    const threading before = {omp_get_max_threads(), omp_get_max_active_levels()};
    omp_set_num_threads(wanted.threads);
    omp_set_max_active_levels(wanted.levels);
    return before;
}

static threading thread_if(bool worthwhile)
{
    const threading usual = set_threading((threading){1, 0});
    if (worthwhile && usual.threads > 1) set_threading(usual);
    return usual;
}

static void release(void *object)
{
    ltn_factor *factor = object;
    cholmod_l_free_factor(&factor->cholesky, &factor->common);
    cholmod_l_free_dense(&factor->solution, &factor->common);
    cholmod_l_free_dense(&factor->work_y, &factor->common);
    cholmod_l_free_dense(&factor->work_e, &factor->common);
    cholmod_l_finish(&factor->common);
    umfpack_dl_free_numeric(&factor->lu);
}

static ltn_status no_memory(const ltn_factor *factor, ltn_error *error)
{
    return LTN_FAIL(LTN_NO_MEMORY, "out of memory in the factorisation of %zu unknowns",
                    factor->size);
}

static ltn_status singular(ltn_error *error)
{
    return LTN_FAIL(LTN_SOLVER_FAILED, "the matrix is singular or not positive definite: some part "
                                       "of the body is not held in place");
}

/* D_i = |a_ii|^(-1/2). A row with no diagonal, a constraint's, is scaled by its largest entry. */
static void choose_scale(const ltn_sparse *a, double *scale)
{
    for (size_t i = 0; i < a->rows; i++) {
        const double *diagonal = ltn_sparse_find(a, i, i);
        scale[i] = diagonal && *diagonal != 0 ? 1 / sqrt(fabs(*diagonal)) : 0;
    }
    for (size_t i = 0; i < a->rows; i++) {
        if (scale[i] != 0) continue;
        double largest = 0;
        for (size_t k = a->start[i]; k < a->start[i + 1]; k++)
            largest = fmax(largest, fabs(a->value[k]) * scale[a->column[k]]);
        scale[i] = largest > 0 ? 1 / largest : 1;
    }
}

/* The rows of D A D as SuiteSparse's columns: one triangle of them, if A is symmetric. */
static ltn_status convert(ltn_pool *pool, const ltn_sparse *a, const double *scale, bool triangle,
                          cholmod_sparse *transpose, ltn_error *error)
{
    size_t entries = 0;
    for (size_t i = 0; i < a->rows; i++)
        for (size_t k = a->start[i]; k < a->start[i + 1]; k++)
            entries += !triangle || (size_t)a->column[k] <= i;

    integer *start, *index;
    double *value;
    LTN_NEW(pool, start, a->rows + 1);
    LTN_NEW(pool, index, entries);
    LTN_NEW(pool, value, entries);
    for (size_t i = 0, next = 0; i < a->rows; i++) {
        for (size_t k = a->start[i]; k < a->start[i + 1]; k++) {
            if (triangle && (size_t)a->column[k] > i) break;
            index[next] = a->column[k];
            value[next++] = scale[i] * a->value[k] * scale[a->column[k]];
        }
        start[i + 1] = (integer)next;
    }
    *transpose = (cholmod_sparse){
        .nrow = a->rows,
        .ncol = a->rows,
        .nzmax = entries,
        .p = start,
        .i = index,
        .x = value,
        .stype = triangle,
        .itype = CHOLMOD_LONG,
        .xtype = CHOLMOD_REAL,
        .dtype = CHOLMOD_DOUBLE,
        .sorted = true,
        .packed = true,
    };
    return LTN_OK;
}

static ltn_status factorise_cholesky(ltn_factor *factor, const ltn_sparse *a, ltn_error *error)
{
    LTN_SCRATCH(scratch);
    cholmod_sparse upper;
    LTN_TRY(convert(scratch, a, factor->scale, true, &upper, error));
    cholmod_common *common = &factor->common;
    common->final_ll = true; /* LDL' would accept an indefinite matrix */
    factor->cholesky = cholmod_l_analyze(&upper, common);
    const threading usual = thread_if(common->fl > THREADED_FLOPS);
    if (factor->cholesky) cholmod_l_factorize(&upper, factor->cholesky, common);
    set_threading(usual);
    if (!factor->cholesky || common->status < CHOLMOD_OK) return no_memory(factor, error);
    if (common->status == CHOLMOD_NOT_POSDEF ||
        !(cholmod_l_rcond(factor->cholesky, common) > SMALLEST_PIVOT))
        return singular(error);
    return LTN_OK;
}

static ltn_status factorise_lu(ltn_pool *pool, ltn_factor *factor, const ltn_sparse *a,
                               ltn_error *error)
{
    LTN_TRY(convert(pool, a, factor->scale, false, &factor->transpose, error));
    LTN_NEW(pool, factor->work, 6 * a->rows);
    LTN_NEW(pool, factor->work_indices, a->rows);
    const cholmod_sparse *t = &factor->transpose;
    const integer n = (integer)a->rows;
    double *control = factor->control, info[UMFPACK_INFO];
    umfpack_dl_defaults(control);
    control[UMFPACK_ORDERING] = UMFPACK_ORDERING_CHOLMOD; /* tries METIS when the fill is high */
    void *symbolic = NULL;
    integer status = umfpack_dl_symbolic(n, n, t->p, t->i, t->x, &symbolic, control, info);
    if (status == UMFPACK_OK)
        status = umfpack_dl_numeric(t->p, t->i, t->x, symbolic, &factor->lu, control, info);
    umfpack_dl_free_symbolic(&symbolic);
    if (status < UMFPACK_OK) return no_memory(factor, error);
    if (status == UMFPACK_WARNING_singular_matrix || !(info[UMFPACK_RCOND] > SMALLEST_PIVOT))
        return singular(error);
    if (info[UMFPACK_RCOND] > EVEN_PIVOTS) control[UMFPACK_IRSTEP] = 0;
    return LTN_OK;
}

ltn_status ltn_factor_create(ltn_pool *pool, const ltn_sparse *a, bool definite,
                             ltn_factor **factor, ltn_error *error)
{
    ltn_factor *made;
    LTN_NEW(pool, made, 1);
    LTN_NEW(pool, made->scale, a->rows);
    made->size = a->rows;
    cholmod_l_start(&made->common);
    made->common.print = 0;
    LTN_TRY(ltn_pool_defer(pool, release, made, error));
    *factor = made;
    if (a->rows == 0) return LTN_OK;
    choose_scale(a, made->scale);
    return definite ? factorise_cholesky(made, a, error) : factorise_lu(pool, made, a, error);
}

static ltn_status solve_cholesky(ltn_factor *factor, size_t count, double *vectors,
                                 ltn_error *error)
{
    const size_t n = factor->size;
    cholmod_dense b = {.nrow = n,
                       .ncol = count,
                       .nzmax = n * count,
                       .d = n,
                       .x = vectors,
                       .xtype = CHOLMOD_REAL,
                       .dtype = CHOLMOD_DOUBLE};
    if (!cholmod_l_solve2(CHOLMOD_A, factor->cholesky, &b, NULL, &factor->solution, NULL,
                          &factor->work_y, &factor->work_e, &factor->common))
        return no_memory(factor, error);
    ltn_copy(n * count, factor->solution->x, vectors);
    return LTN_OK;
}

static ltn_status solve_lu(ltn_factor *factor, bool transposed, size_t count, double *vectors,
                           ltn_error *error)
{
    const size_t n = factor->size;
    const cholmod_sparse *t = &factor->transpose;
    double *b = factor->work + 5 * n;
    for (double *x = vectors; x < vectors + n * count; x += n) {
        ltn_copy(n, x, b);
        if (umfpack_dl_wsolve(transposed ? UMFPACK_A : UMFPACK_At, t->p, t->i, t->x, x, b,
                              factor->lu, factor->control, NULL, factor->work_indices,
                              factor->work) != UMFPACK_OK)
            return singular(error);
    }
    return LTN_OK;
}

static void rescale(const ltn_factor *factor, size_t count, double *vectors)
{
    for (size_t j = 0; j < count; j++)
        for (size_t i = 0; i < factor->size; i++) vectors[j * factor->size + i] *= factor->scale[i];
}

ltn_status ltn_factor_solve(ltn_factor *factor, bool transposed, size_t count, double *vectors,
                            ltn_error *error)
{
    if (factor->size == 0 || count == 0) return LTN_OK;
    rescale(factor, count, vectors);
    const threading usual = thread_if(count > 1);
    const ltn_status status = factor->cholesky
                                  ? solve_cholesky(factor, count, vectors, error)
                                  : solve_lu(factor, transposed, count, vectors, error);
    set_threading(usual);
    rescale(factor, count, vectors);
    return status;
}
