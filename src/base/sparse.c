#include "sparse.h"

#include "vector.h"

#include <stdlib.h>

enum { THREADED_ENTRIES = 1 << 17, SHORT_ROW = 48 };

struct ltn_triplet {
    int32_t row, column;
    double value;
};

static ltn_status allocate(ltn_pool *pool, size_t rows, size_t columns, size_t entries,
                           ltn_sparse *matrix, ltn_error *error)
{
    if (rows > INT32_MAX || columns > INT32_MAX)
        return LTN_FAIL(LTN_NO_MEMORY, "a %zu by %zu matrix is too large for memory", rows,
                        columns);
    *matrix = (ltn_sparse){.rows = rows, .columns = columns};
    LTN_NEW(pool, matrix->start, rows + 1);
    LTN_NEW(pool, matrix->column, entries);
    LTN_NEW(pool, matrix->value, entries);
    return LTN_OK;
}

ltn_status ltn_sparse_zero(ltn_pool *pool, size_t rows, size_t columns, ltn_sparse *zero,
                           ltn_error *error)
{
    return allocate(pool, rows, columns, 0, zero, error);
}

ltn_status ltn_rows_begin(ltn_pool *pool, ltn_pool *scratch, size_t rows, size_t columns,
                          ltn_sparse *matrix, ltn_row_builder *builder, ltn_error *error)
{
    LTN_TRY(ltn_sparse_zero(pool, rows, columns, matrix, error));
    *builder = (ltn_row_builder){.pool = pool, .matrix = matrix};
    LTN_NEW(scratch, builder->columns, columns);
    LTN_NEW(scratch, builder->sums, columns);
    LTN_NEW(scratch, builder->seen, columns);
    return LTN_OK;
}

void ltn_rows_add_row(ltn_row_builder *builder, double factor, const ltn_sparse *a, size_t row,
                      size_t offset)
{
    for (size_t k = a->start[row]; k < a->start[row + 1]; k++)
        ltn_rows_add(builder, offset + (size_t)a->column[k], factor * a->value[k]);
}

/* By insertion, since rows are mostly short or nearly in order; by qsort when they are not. */
static void sort_columns(size_t count, int32_t *columns)
{
    size_t moves = 0;
    for (size_t i = 1; i < count; i++) {
        const int32_t column = columns[i];
        size_t j = i;
        for (; j > 0 && columns[j - 1] > column; j--) columns[j] = columns[j - 1];
        columns[j] = column;
        moves += i - j;
        if (moves > SHORT_ROW * count) {
            qsort(columns, count, sizeof *columns, ltn_compare_indices);
            return;
        }
    }
}

ltn_status ltn_rows_end(ltn_row_builder *builder, ltn_error *error)
{
    ltn_sparse *matrix = builder->matrix;
    size_t next = matrix->start[builder->row];
    LTN_RESERVE(builder->pool, matrix->column, next + builder->touched);
    LTN_RESERVE(builder->pool, matrix->value, next + builder->touched);
    sort_columns(builder->touched, builder->columns);
    for (size_t i = 0; i < builder->touched; i++) {
        const int32_t column = builder->columns[i];
        matrix->column[next] = column;
        matrix->value[next++] = builder->sums[column];
        builder->sums[column] = 0;
        builder->seen[column] = false;
    }
    builder->touched = 0;
    matrix->start[++builder->row] = next;
    return LTN_OK;
}

ltn_status ltn_triplets_add(ltn_triplets *triplets, size_t row, size_t column, double value,
                            ltn_error *error)
{
    LTN_RESERVE(triplets->pool, triplets->items, triplets->count + 1);
    triplets->items[triplets->count++] = (struct ltn_triplet){(int32_t)row, (int32_t)column, value};
    return LTN_OK;
}

/* A counting sort's middle step. With row i's count in start[i + 1], puts its first entry there;
 * filling the row then moves that on to its end. */
static void counts_to_cursors(ltn_sparse *matrix)
{
    size_t before = 0;
    for (size_t i = 1; i <= matrix->rows; i++) {
        const size_t count = matrix->start[i];
        matrix->start[i] = before;
        before += count;
    }
}

static void place(ltn_sparse *matrix, int32_t row, int32_t column, double value)
{
    const size_t k = matrix->start[row + 1]++;
    matrix->column[k] = column;
    matrix->value[k] = value;
}

ltn_status ltn_sparse_from_triplets(ltn_pool *pool, const ltn_triplets *triplets, size_t rows,
                                    size_t columns, ltn_sparse *matrix, ltn_error *error)
{
    LTN_SCRATCH(scratch);
    const struct ltn_triplet *items = triplets->items;
    ltn_sparse unmerged;
    LTN_TRY(allocate(scratch, rows, columns, triplets->count, &unmerged, error));
    for (size_t k = 0; k < triplets->count; k++) unmerged.start[items[k].row + 1]++;
    counts_to_cursors(&unmerged);
    for (size_t k = 0; k < triplets->count; k++)
        place(&unmerged, items[k].row, items[k].column, items[k].value);

    ltn_row_builder builder;
    LTN_TRY(ltn_rows_begin(pool, scratch, rows, columns, matrix, &builder, error));
    for (size_t i = 0; i < rows; i++) {
        ltn_rows_add_row(&builder, 1, &unmerged, i, 0);
        LTN_TRY(ltn_rows_end(&builder, error));
    }
    return LTN_OK;
}

static inline double row_product(const ltn_sparse *a, size_t row, const double *x)
{
    double sum = 0;
    for (size_t k = a->start[row]; k < a->start[row + 1]; k++) sum += a->value[k] * x[a->column[k]];
    return sum;
}

void ltn_sparse_apply(const ltn_sparse *a, double factor, const double *x, double *y)
{
    if (ltn_sparse_entries(a) > THREADED_ENTRIES) {
#pragma omp parallel for
        for (size_t i = 0; i < a->rows; i++) y[i] += factor * row_product(a, i, x);
        return;
    }
    for (size_t i = 0; i < a->rows; i++) y[i] += factor * row_product(a, i, x);
}

void ltn_sparse_apply_transposed(const ltn_sparse *a, double factor, const double *x, double *y)
{
    for (size_t i = 0; i < a->rows; i++) {
        const double scaled = factor * x[i];
        for (size_t k = a->start[i]; k < a->start[i + 1]; k++)
            y[a->column[k]] += a->value[k] * scaled;
    }
}

double *ltn_sparse_find(const ltn_sparse *a, size_t row, size_t column)
{
    size_t low = a->start[row], high = a->start[row + 1];
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if ((size_t)a->column[middle] == column) return &a->value[middle];
        if ((size_t)a->column[middle] < column)
            low = middle + 1;
        else
            high = middle;
    }
    return NULL;
}

ltn_status ltn_sparse_diagonal(ltn_pool *pool, size_t n, const double *diagonal, ltn_sparse *matrix,
                               ltn_error *error)
{
    LTN_TRY(allocate(pool, n, n, n, matrix, error));
    for (size_t i = 0; i < n; i++) {
        matrix->start[i + 1] = matrix->start[i];
        if (diagonal[i] != 0) place(matrix, (int32_t)i, (int32_t)i, diagonal[i]);
    }
    return LTN_OK;
}

ltn_status ltn_sparse_transpose(ltn_pool *pool, const ltn_sparse *a, ltn_sparse *transpose,
                                ltn_error *error)
{
    const size_t entries = ltn_sparse_entries(a);
    LTN_TRY(allocate(pool, a->columns, a->rows, entries, transpose, error));
    for (size_t k = 0; k < entries; k++) transpose->start[a->column[k] + 1]++;
    counts_to_cursors(transpose);
    for (size_t i = 0; i < a->rows; i++)
        for (size_t k = a->start[i]; k < a->start[i + 1]; k++)
            place(transpose, a->column[k], (int32_t)i, a->value[k]);
    return LTN_OK;
}

ltn_status ltn_sparse_sum(ltn_pool *pool, const ltn_sparse *a, double factor, const ltn_sparse *b,
                          ltn_sparse *sum, ltn_error *error)
{
    LTN_SCRATCH(scratch);
    ltn_row_builder builder;
    LTN_TRY(ltn_rows_begin(pool, scratch, a->rows, a->columns, sum, &builder, error));
    for (size_t i = 0; i < a->rows; i++) {
        ltn_rows_add_row(&builder, 1, a, i, 0);
        ltn_rows_add_row(&builder, factor, b, i, 0);
        LTN_TRY(ltn_rows_end(&builder, error));
    }
    return LTN_OK;
}

void ltn_rows_add_product(ltn_row_builder *builder, const ltn_sparse *a, size_t row,
                          const ltn_sparse *b)
{
    for (size_t k = a->start[row]; k < a->start[row + 1]; k++)
        ltn_rows_add_row(builder, a->value[k], b, (size_t)a->column[k], 0);
}

ltn_status ltn_sparse_product(ltn_pool *pool, const ltn_sparse *a, const ltn_sparse *b,
                              ltn_sparse *product, ltn_error *error)
{
    LTN_SCRATCH(scratch);
    ltn_row_builder builder;
    LTN_TRY(ltn_rows_begin(pool, scratch, a->rows, b->columns, product, &builder, error));
    for (size_t i = 0; i < a->rows; i++) {
        ltn_rows_add_product(&builder, a, i, b);
        LTN_TRY(ltn_rows_end(&builder, error));
    }
    return LTN_OK;
}

ltn_status ltn_sparse_expand(ltn_pool *pool, const ltn_sparse *a, int components,
                             ltn_sparse *expanded, ltn_error *error)
{
    const size_t c = (size_t)components;
    LTN_TRY(
        allocate(pool, c * a->rows, c * a->columns, c * ltn_sparse_entries(a), expanded, error));
    for (size_t row = 0; row < expanded->rows; row++) {
        expanded->start[row + 1] = expanded->start[row];
        for (size_t k = a->start[row / c]; k < a->start[row / c + 1]; k++)
            place(expanded, (int32_t)row, (int32_t)(c * (size_t)a->column[k] + row % c),
                  a->value[k]);
    }
    return LTN_OK;
}
