/* Times the forces of a study's bonds, and prints JSON.  usage: bonds STUDY [KEY VALUE]
 * A bond counts once from each end. A nonlinear model is also asked each time which bonds break. */
#include "machine.h"
#include "nonlocal.h"
#include "read_problem.h"

#include <math.h>
#include <stdio.h>

enum { ROUNDS = 5, REPEATS = 20 };

static void free_study(void *study)
{
    ltn_study_free(study);
}

static ltn_status build_model(ltn_pool *pool, int count, char **words, ltn_model **model,
                              ltn_error *error)
{
    ltn_study *study;
    ltn_problem *problem;
    ltn_decomposition *decomposition;
    LTN_NEW(pool, problem, 1);
    LTN_NEW(pool, decomposition, 1);
    LTN_TRY(ltn_study_open(words[1], &study, error));
    LTN_TRY(ltn_pool_defer(pool, free_study, study, error));
    if (count == 4) LTN_TRY(ltn_study_set(study, words[2], words[3], error));
    LTN_TRY(ltn_study_problem(pool, study, problem, error));
    LTN_TRY(ltn_decompose(pool, problem, (ltn_layout){.has[LTN_NONLOCAL] = true}, decomposition,
                          error));
    return ltn_nonlocal_create(pool, decomposition, false, model, error);
}

static ltn_status find_forces(ltn_model *model, const double *u, double *f, ltn_error *error)
{
    if (!model->type->force) return model->type->apply(model, false, u, f, error);
    ltn_next next;
    LTN_TRY(model->type->force(model, u, f, error));
    return model->type->accept(model, &next, error);
}

static ltn_status measure(int count, char **words, ltn_error *error)
{
    LTN_SCRATCH(pool);
    ltn_model *model;
    LTN_TRY(build_model(pool, count, words, &model, error));
    const ltn_bonds *bonds = ltn_nonlocal_bonds(model);
    const size_t c = (size_t)model->decomposition->problem->components;
    double *u, *f, least = INFINITY;
    ltn_bond *list;
    LTN_NEW(pool, u, ltn_model_size(model));
    LTN_NEW(pool, f, ltn_model_size(model));
    LTN_NEW(pool, list, bonds->most);
    size_t total = 0;
    for (size_t i = 0; i < model->node_count; i++) {
        total += ltn_bonds_of(bonds, i, list);
        u[c * i] = 1e-4 * model->positions[3 * i];
    }
    for (int round = 0; round < ROUNDS; round++) {
        const double start = ltn_now();
        for (int k = 0; k < REPEATS; k++) LTN_TRY(find_forces(model, u, f, error));
        least = fmin(least, (ltn_now() - start) / REPEATS);
    }
    printf("{\"bonds\": %zu, \"seconds\": %g}\n", total, least);
    return LTN_OK;
}

int main(int count, char **words)
{
    ltn_error error = {.message = "usage: bonds STUDY [KEY VALUE]"};
    if ((count == 2 || count == 4) && measure(count, words, &error) == LTN_OK) return 0;
    fprintf(stderr, "%s\n", error.message);
    return 1;
}
