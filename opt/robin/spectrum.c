#include "spectrum.h"

#include "vector.h"

#include <arpack.h>
#include <lapacke.h>
#include <pthread.h>

/* ARPACK keeps its state in static variables between calls, so threads take turns. */
static pthread_mutex_t arpack_turn = PTHREAD_MUTEX_INITIALIZER;

static size_t largest_modulus(size_t count, const double *real, const double *imaginary)
{
    size_t top = 0;
    for (size_t i = 1; i < count; i++)
        if (hypot(real[i], imaginary[i]) > hypot(real[top], imaginary[top])) top = i;
    return top;
}

ltn_status ltn_dominant_eigenpair(size_t size, double *matrix, double value[2], double *vector,
                                  ltn_error *error)
{
    LTN_SCRATCH(scratch);
    const lapack_int n = (lapack_int)size, work_size = 64 * n;
    double *real, *imaginary, *vectors, *work;
    LTN_NEW(scratch, real, size);
    LTN_NEW(scratch, imaginary, size);
    LTN_NEW(scratch, vectors, size * size);
    LTN_NEW(scratch, work, (size_t)work_size);
    value[0] = INFINITY;
    value[1] = 0;
    if (!ltn_all_finite(size * size, matrix) ||
        LAPACKE_dgeev_work(LAPACK_COL_MAJOR, 'N', vector ? 'V' : 'N', n, matrix, n, real, imaginary,
                           NULL, 1, vectors, n, work, work_size) != 0)
        return LTN_OK;

    /* Of a conjugate pair this is the first, and the next column holds its imaginary part. */
    const size_t top = largest_modulus(size, real, imaginary);
    value[0] = real[top];
    value[1] = imaginary[top];
    if (!vector) return LTN_OK;
    ltn_zero(2 * size, vector);
    ltn_copy(value[1] == 0 ? size : 2 * size, vectors + top * size, vector);
    return LTN_OK;
}

/* A matrix no larger than the Arnoldi basis is built whole. */
static ltn_status dense_radius(ltn_spectrum *spectrum, ltn_error *error)
{
    LTN_SCRATCH(scratch);
    const size_t n = spectrum->size;
    double *matrix, *unit, value[2];
    LTN_NEW(scratch, matrix, n * n);
    LTN_NEW(scratch, unit, n);
    for (size_t j = 0; j < n; j++) {
        unit[j] = 1;
        LTN_TRY(spectrum->matrix.apply(spectrum->matrix.context, unit, matrix + j * n, error));
        unit[j] = 0;
    }
    LTN_TRY(ltn_dominant_eigenpair(n, matrix, value, NULL, error));
    spectrum->radius = hypot(value[0], value[1]);
    spectrum->converged = true;
    return LTN_OK;
}

static ltn_status arnoldi_radius(ltn_spectrum *spectrum, ltn_error *error)
{
    enum { EXACT_SHIFTS = 0, RESTARTS = 2, MODE = 6 };        /* in `settings` */
    enum { X = 0, Y = 1, RITZ_REAL = 5, RITZ_IMAGINARY = 6 }; /* in `at`, which counts from 1 */
    enum { FINISHED = 99, GIVEN_START = 1, ZERO_START = -9 };
    LTN_SCRATCH(scratch);
    const a_int n = (a_int)spectrum->size, m = spectrum->vectors, small_size = 3 * m * m + 6 * m;
    a_int settings[11] = {[EXACT_SHIFTS] = 1, [RESTARTS] = spectrum->restarts, [MODE] = 1};
    a_int at[14] = {0}, request = 0, info = GIVEN_START;
    double *residual, *basis, *work, *small;
    LTN_CLONE(scratch, residual, spectrum->start, spectrum->size);
    LTN_NEW(scratch, basis, spectrum->size * (size_t)m);
    LTN_NEW(scratch, work, 3 * spectrum->size);
    LTN_NEW(scratch, small, (size_t)small_size);
    for (;;) {
        dnaupd_c(&request, "I", n, "LM", 1, spectrum->tolerance, residual, m, basis, n, settings,
                 at, work, small, small_size, &info);
        if (request == FINISHED) break;
        LTN_TRY(spectrum->matrix.apply(spectrum->matrix.context, work + at[X] - 1, work + at[Y] - 1,
                                       error));
    }
    spectrum->radius = 0;
    spectrum->converged = info == 0 || info == ZERO_START;
    if (info == ZERO_START) return LTN_OK;
    if (info < 0) return LTN_FAIL(LTN_SOLVER_FAILED, "ARPACK's dnaupd failed with code %d", info);
    const double *real = small + at[RITZ_REAL] - 1, *imaginary = small + at[RITZ_IMAGINARY] - 1;
    const size_t top = largest_modulus((size_t)m, real, imaginary);
    spectrum->radius = hypot(real[top], imaginary[top]);
    return LTN_OK;
}

ltn_status ltn_spectral_radius(ltn_spectrum *spectrum, ltn_error *error)
{
    if (spectrum->size <= (size_t)spectrum->vectors + 2) return dense_radius(spectrum, error);
    pthread_mutex_lock(&arpack_turn);
    const ltn_status status = arnoldi_radius(spectrum, error);
    pthread_mutex_unlock(&arpack_turn);
    return status;
}
