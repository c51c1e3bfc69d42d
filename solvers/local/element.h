/* The Lagrange element on a simplex, in barycentric coordinates. */
#ifndef LTN_ELEMENT_H
#define LTN_ELEMENT_H

enum { LTN_MOST_NODES = 20, LTN_MOST_SUBCELLS = 27 };

/* Node n lies at index[n] / order. The corners come first, in their own order. */
typedef struct ltn_element {
    int dimension, order;
    int count;
    int index[LTN_MOST_NODES][4];
} ltn_element;

/* The shape functions at one point. */
typedef struct ltn_shapes {
    double barycentric[4];
    double values[LTN_MOST_NODES];
    double slopes[LTN_MOST_NODES][4]; /* by each barycentric coordinate */
} ltn_shapes;

ltn_element ltn_lagrange_element(int dimension, int order);

void ltn_shapes_at(const ltn_element *element, const double barycentric[4], ltn_shapes *shapes);

/* `corners` are the gradients of a cell's barycentric coordinates, from ltn_cell_measure. */
static inline void ltn_shape_gradients(const ltn_element *element, const ltn_shapes *shapes,
                                       double corners[4][3], double gradients[][3])
{
    for (int n = 0; n < element->count; n++) {
        double sum[3] = {0};
        for (int k = 0; k <= element->dimension; k++)
            for (int a = 0; a < 3; a++) sum[a] += shapes->slopes[n][k] * corners[k][a];
        for (int a = 0; a < 3; a++) gradients[n][a] = sum[a];
    }
}

/* Splits the element into order^dimension linear cells of equal measure and the same
 * orientation, each a list of its nodes. Returns their number. */
int ltn_element_subcells(const ltn_element *element, int subcells[LTN_MOST_SUBCELLS][4]);

#endif
