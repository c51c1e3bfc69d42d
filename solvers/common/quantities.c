#include "quantities.h"

#include "vector.h"

enum { MOST_ENERGIES = 4 };

struct ltn_ledger {
    ltn_pool *pool;
    ltn_model *model;
    const ltn_problem *problem;
    ltn_sparse owned_mass;  /* made when first needed */
    const char **reactions; /* the name of each rule's, or NULL */
    ltn_quantity *list;
    size_t count;
};

ltn_status ltn_ledger_create(ltn_pool *pool, ltn_model *model, ltn_ledger **ledger,
                             ltn_error *error)
{
    const ltn_problem *problem = model->decomposition->problem;
    ltn_ledger *made;
    LTN_NEW(pool, made, 1);
    *made = (ltn_ledger){.pool = pool, .model = model, .problem = problem};
    LTN_NEW(pool, made->list, MOST_ENERGIES + problem->rule_count + LTN_MOST_OWN_QUANTITIES);
    LTN_NEW(pool, made->reactions, problem->rule_count);
    for (size_t r = 0; r < problem->rule_count; r++)
        if (problem->rules[r].name && problem->rules[r].value.given && model->type->reactions)
            LTN_TRY(ltn_pool_format(pool, &made->reactions[r], error, "reaction:%s",
                                    problem->rules[r].name));
    *ledger = made;
    return LTN_OK;
}

static void enter(ltn_ledger *ledger, const char *name, double value)
{
    ledger->list[ledger->count++] = (ltn_quantity){name, 1, {value}};
}

/* The integrals of rho v.v / 2 and of rho v over the owned part of the body. */
static ltn_status integrate(ltn_ledger *ledger, const double *v, double *square, double *sum,
                            ltn_error *error)
{
    LTN_SCRATCH(scratch);
    const size_t size = ltn_model_size(ledger->model);
    double *weighted;
    LTN_NEW(scratch, weighted, size);
    if (!ledger->owned_mass.start) {
        ltn_sparse mass;
        LTN_TRY(ledger->model->type->mass(ledger->model, ledger->pool, true, &mass, error));
        ledger->owned_mass = mass;
    }
    ltn_sparse_apply(&ledger->owned_mass, 1, v, weighted);
    *square = ltn_dot(size, v, weighted) / 2;
    for (size_t i = 0; i < size; i++) *sum += weighted[i];
    return LTN_OK;
}

static ltn_status enter_energies(ltn_ledger *ledger, const double *u, ltn_error *error)
{
    ltn_model *model = ledger->model;
    const bool elastic = ledger->problem->physics == LTN_ELASTICITY,
               inertia = ledger->problem->time.inertia;
    double stored = 0, square = 0, sum = 0;
    if (inertia)
        LTN_TRY(integrate(ledger, elastic ? u + ltn_model_size(model) : u, &square, &sum, error));
    if (elastic || !inertia) LTN_TRY(model->type->energy(model, u, &stored, error));
    enter(ledger, "energy", stored + square);
    if (inertia && elastic) {
        enter(ledger, "strain_energy", stored);
        enter(ledger, "kinetic_energy", square);
    } else if (inertia) {
        enter(ledger, "heat", sum);
    }
    return LTN_OK;
}

ltn_status ltn_owned_loads(ltn_model *model, double time, double *f, ltn_error *error)
{
    const size_t c = (size_t)model->decomposition->problem->components;
    LTN_TRY(model->type->load(model, time, f, error));
    for (size_t i = 0; i < ltn_model_size(model) && model->side == LTN_LOCAL; i++)
        if (f[i] != 0)
            f[i] *= ltn_local_share(model->decomposition, model->positions + 3 * (i / c));
    return LTN_OK;
}

/* The velocity times the reactions f, and times the loads. */
static ltn_status enter_power(ltn_ledger *ledger, double time, const double *v, const double *f,
                              ltn_error *error)
{
    LTN_SCRATCH(scratch);
    ltn_model *model = ledger->model;
    double *loads, power = 0;
    LTN_NEW(scratch, loads, ltn_model_size(model));
    LTN_TRY(ltn_owned_loads(model, time, loads, error));
    for (size_t i = 0; i < ltn_model_size(model); i++)
        power += (loads[i] + (model->rules[i] >= 0 ? f[i] : 0)) * v[i];
    enter(ledger, "power", power);
    return LTN_OK;
}

static ltn_status enter_reactions(ltn_ledger *ledger, double time, const double *u,
                                  ltn_error *error)
{
    LTN_SCRATCH(scratch);
    ltn_model *model = ledger->model;
    const ltn_problem *problem = ledger->problem;
    const size_t size = ltn_model_size(model), c = (size_t)problem->components;
    const bool moving = problem->physics == LTN_ELASTICITY && problem->time.inertia;
    bool named = false;
    double *f;
    for (size_t r = 0; r < problem->rule_count; r++) named = named || ledger->reactions[r];
    if (!model->type->reactions || !(named || moving)) return LTN_OK;
    LTN_NEW(scratch, f, size);
    LTN_TRY(model->type->reactions(model, time, u, f, error));
    if (moving) LTN_TRY(enter_power(ledger, time, u + size, f, error));
    for (size_t r = 0; r < problem->rule_count; r++) {
        if (!ledger->reactions[r]) continue;
        ltn_quantity *sum = &ledger->list[ledger->count++];
        *sum = (ltn_quantity){.name = ledger->reactions[r], .count = problem->components};
        for (size_t i = 0; i < size; i++)
            if (model->rules[i] == (int)r && problem->rules[r].value.components[i % c])
                sum->values[i % c] += f[i];
    }
    return LTN_OK;
}

ltn_status ltn_ledger_sum(ltn_ledger *ledger, double time, const double *u, size_t *count,
                          const ltn_quantity **list, ltn_error *error)
{
    ltn_model *model = ledger->model;
    ledger->count = 0;
    LTN_TRY(enter_energies(ledger, u, error));
    LTN_TRY(enter_reactions(ledger, time, u, error));
    if (model->type->quantities)
        ledger->count += model->type->quantities(model, ledger->list + ledger->count);
    *count = ledger->count;
    *list = ledger->list;
    return LTN_OK;
}
