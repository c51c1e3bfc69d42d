/* M = Q R, for a matrix M that gains a column at a time. A column that depends on the earlier
 * ones has zeros in Q and on R's diagonal, and the coefficient 0 in every solution. */
#ifndef LTN_GROWING_QR_H
#define LTN_GROWING_QR_H

#include "pool.h"

/* Start from {.pool, .rows, .tolerance}. Setting `columns` lower drops the newest. */
typedef struct ltn_growing_qr {
    ltn_pool *pool;
    size_t rows, columns;
    double tolerance; /* what is new in a column is nothing, if this small beside `largest` */
    double largest;   /* column so far */
    double *q;        /* by columns */
    double *r;        /* by columns, each down to the diagonal */
    double *work;
} ltn_growing_qr;

ltn_status ltn_qr_append(ltn_growing_qr *qr, const double *column, ltn_error *error);
/* Appends the vector's direction only if it is new. `*unit` is then Q's new column, else NULL. */
ltn_status ltn_qr_extend(ltn_growing_qr *qr, const double *vector, const double **unit,
                         ltn_error *error);

/* y = Q^T b, and b -= Q y */
void ltn_qr_project(const ltn_growing_qr *qr, double *b, double *y);
/* b += factor Q y */
void ltn_qr_combine(const ltn_growing_qr *qr, double factor, const double *y, double *b);
/* b += factor M y. Overwrites y. */
void ltn_qr_multiply(const ltn_growing_qr *qr, double factor, double *y, double *b);
/* y = M^T b */
void ltn_qr_multiply_transposed(const ltn_growing_qr *qr, const double *b, double *y);
/* y = R^-1 y */
void ltn_qr_divide(const ltn_growing_qr *qr, double *y);
/* y = R^-T y */
void ltn_qr_divide_transposed(const ltn_growing_qr *qr, double *y);

#endif
