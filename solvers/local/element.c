#include "element.h"

#include <stdbool.h>
#include <string.h>

static int find_node(const ltn_element *element, const int index[4])
{
    for (int n = 0; n < element->count; n++)
        if (memcmp(element->index[n], index, sizeof element->index[n]) == 0) return n;
    return -1;
}

ltn_element ltn_lagrange_element(int dimension, int order)
{
    ltn_element element = {.dimension = dimension, .order = order, .count = dimension + 1};
    for (int k = 0; k <= dimension; k++) element.index[k][k] = order;
    for (int k = 0; k <= (dimension > 2 ? order : 0); k++)
        for (int j = 0; j <= (dimension > 1 ? order - k : 0); j++)
            for (int i = 0; i <= order - j - k; i++) {
                const int index[4] = {order - i - j - k, i, j, k};
                if (find_node(&element, index) < 0)
                    memcpy(element.index[element.count++], index, sizeof index);
            }
    return element;
}

/* N_n = prod_k P_(index[n][k])(lambda_k), where P_m(l) = prod_(j < m) (order l - j) / (j + 1). */
void ltn_shapes_at(const ltn_element *element, const double barycentric[4], ltn_shapes *shapes)
{
    const int order = element->order, corners = element->dimension + 1;
    double factor[4][4] = {0}, derivative[4][4] = {0};
    for (int k = 0; k < 4; k++) {
        shapes->barycentric[k] = k < corners ? barycentric[k] : 0;
        factor[k][0] = 1;
        for (int j = 0; j < order; j++) {
            const double term = order * shapes->barycentric[k] - j;
            factor[k][j + 1] = factor[k][j] * term / (j + 1);
            derivative[k][j + 1] = (derivative[k][j] * term + factor[k][j] * order) / (j + 1);
        }
    }
    for (int n = 0; n < element->count; n++) {
        const int *index = element->index[n];
        shapes->values[n] = 1;
        for (int k = 0; k < 4; k++) {
            shapes->values[n] *= factor[k][index[k]];
            shapes->slopes[n][k] = derivative[k][index[k]];
            for (int other = 0; other < 4; other++)
                if (other != k) shapes->slopes[n][k] *= factor[other][index[other]];
        }
    }
}

/* Freudenthal's subdivision: a subcell is a walk from a node that moves one unit of the index
 * from corner k to corner k + 1, once for each k, in some sequence. An odd sequence mirrors it. */
int ltn_element_subcells(const ltn_element *element, int subcells[LTN_MOST_SUBCELLS][4])
{
    static const int sequences[6][3] = {{0, 1, 2}, {1, 0, 2}, {1, 2, 0},
                                        {2, 1, 0}, {2, 0, 1}, {0, 2, 1}};
    const int dimension = element->dimension, sequence_count = dimension == 3 ? 6 : dimension;
    int count = 0;
    for (int n = 0; n < element->count; n++)
        for (int s = 0; s < sequence_count; s++) {
            const bool odd = s % 2;
            int index[4], nodes[4] = {n, 0, 0, 0};
            memcpy(index, element->index[n], sizeof index);
            bool inside = true;
            for (int step = 0; inside && step < dimension && step < 3; step++) {
                index[sequences[s][step]]--;
                index[sequences[s][step] + 1]++;
                nodes[step + 1] = find_node(element, index);
                inside = nodes[step + 1] >= 0;
            }
            if (!inside) continue;
            for (int k = 0; k < 4; k++) subcells[count][k] = nodes[odd && k < 2 ? 1 - k : k];
            count++;
        }
    return count;
}
