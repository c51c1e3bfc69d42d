#include "vector.h"

#include <stdint.h>
#include <string.h>

/* Below this length, waking the threads costs more than they save. An `if` clause would not do:
 * even a team of one costs an allocation and a system call. */
enum { THREADED = 1 << 16 };

double ltn_dot(size_t n, const double *x, const double *y)
{
    double sum = 0;
    if (n > THREADED) {
#pragma omp parallel for simd reduction(+ : sum)
        for (size_t i = 0; i < n; i++) sum += x[i] * y[i];
        return sum;
    }
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < n; i++) sum += x[i] * y[i];
    return sum;
}

double ltn_norm(size_t n, const double *x)
{
    return sqrt(ltn_dot(n, x, x));
}

bool ltn_all_finite(size_t n, const double *x)
{
    for (size_t i = 0; i < n; i++)
        if (!isfinite(x[i])) return false;
    return true;
}

void ltn_zero(size_t n, double *x)
{
    if (n > 0) memset(x, 0, n * sizeof *x);
}

void ltn_copy(size_t n, const double *from, double *to)
{
    if (n > 0) memmove(to, from, n * sizeof *to);
}

void ltn_scale(size_t n, double a, double *x)
{
#pragma omp simd
    for (size_t i = 0; i < n; i++) x[i] *= a;
}

void ltn_axpy(size_t n, double a, const double *x, double *y)
{
    ltn_axpby(n, a, x, 1, y);
}

void ltn_axpby(size_t n, double a, const double *x, double b, double *y)
{
    if (n > THREADED) {
#pragma omp parallel for simd
        for (size_t i = 0; i < n; i++) y[i] = a * x[i] + b * y[i];
        return;
    }
#pragma omp simd
    for (size_t i = 0; i < n; i++) y[i] = a * x[i] + b * y[i];
}

int ltn_compare_reals(const void *a, const void *b)
{
    const double left = *(const double *)a, right = *(const double *)b;
    return (left > right) - (left < right);
}

int ltn_compare_indices(const void *a, const void *b)
{
    const int32_t left = *(const int32_t *)a, right = *(const int32_t *)b;
    return (left > right) - (left < right);
}
