#include "growing_qr.h"

#include "vector.h"

#include <cblas.h>

static double *column_of_r(const ltn_growing_qr *qr, size_t j)
{
    return qr->r + j * (j + 1) / 2;
}

void ltn_qr_combine(const ltn_growing_qr *qr, double factor, const double *y, double *b)
{
    if (qr->columns == 0) return;
    cblas_dgemv(CblasColMajor, CblasNoTrans, (int)qr->rows, (int)qr->columns, factor, qr->q,
                (int)qr->rows, y, 1, 1, b, 1);
}

/* y = Q^T b */
static void find_components(const ltn_growing_qr *qr, const double *b, double *y)
{
    if (qr->columns == 0) return;
    ltn_zero(qr->columns, y);
    cblas_dgemv(CblasColMajor, CblasTrans, (int)qr->rows, (int)qr->columns, 1, qr->q, (int)qr->rows,
                b, 1, 1, y, 1);
}

void ltn_qr_project(const ltn_growing_qr *qr, double *b, double *y)
{
    find_components(qr, b, y);
    ltn_qr_combine(qr, -1, y, b);
}

void ltn_qr_multiply(const ltn_growing_qr *qr, double factor, double *y, double *b)
{
    for (size_t j = 0; j < qr->columns; j++) {
        ltn_axpy(j, y[j], column_of_r(qr, j), y);
        y[j] *= column_of_r(qr, j)[j];
    }
    ltn_qr_combine(qr, factor, y, b);
}

void ltn_qr_multiply_transposed(const ltn_growing_qr *qr, const double *b, double *y)
{
    find_components(qr, b, y);
    for (size_t j = qr->columns; j-- > 0;) y[j] = ltn_dot(j + 1, column_of_r(qr, j), y);
}

/* Classical Gram-Schmidt, done twice if the first pass cancels most of the column. */
ltn_status ltn_qr_append(ltn_growing_qr *qr, const double *column, ltn_error *error)
{
    const size_t j = qr->columns;
    LTN_RESERVE(qr->pool, qr->q, (j + 1) * qr->rows);
    LTN_RESERVE(qr->pool, qr->r, (j + 1) * (j + 2) / 2);
    LTN_RESERVE(qr->pool, qr->work, j + 1);
    double *q = qr->q + j * qr->rows, *r = column_of_r(qr, j);
    const double whole = ltn_norm(qr->rows, column);
    qr->largest = fmax(qr->largest, whole);
    ltn_copy(qr->rows, column, q);
    ltn_qr_project(qr, q, r);
    if (ltn_norm(qr->rows, q) < 0.5 * whole) {
        ltn_qr_project(qr, q, qr->work);
        ltn_axpy(j, 1, qr->work, r);
    }
    const double rest = ltn_norm(qr->rows, q);
    r[j] = rest > qr->tolerance * qr->largest ? rest : 0;
    ltn_scale(qr->rows, r[j] > 0 ? 1 / rest : 0, q);
    qr->columns++;
    return LTN_OK;
}

ltn_status ltn_qr_extend(ltn_growing_qr *qr, const double *vector, const double **unit,
                         ltn_error *error)
{
    const size_t j = qr->columns;
    *unit = NULL;
    if (j == qr->rows) return LTN_OK;
    qr->largest = 0;
    LTN_TRY(ltn_qr_append(qr, vector, error));
    if (column_of_r(qr, j)[j] > 0)
        *unit = qr->q + j * qr->rows;
    else
        qr->columns = j;
    return LTN_OK;
}

void ltn_qr_divide(const ltn_growing_qr *qr, double *y)
{
    for (size_t j = qr->columns; j-- > 0;) {
        const double *r = column_of_r(qr, j);
        y[j] = r[j] > 0 ? y[j] / r[j] : 0;
        ltn_axpy(j, -y[j], r, y);
    }
}

void ltn_qr_divide_transposed(const ltn_growing_qr *qr, double *y)
{
    for (size_t j = 0; j < qr->columns; j++) {
        const double *r = column_of_r(qr, j);
        y[j] = r[j] > 0 ? (y[j] - ltn_dot(j, r, y)) / r[j] : 0;
    }
}
