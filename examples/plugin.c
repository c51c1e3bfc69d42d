/* A plugin with its own grid: heat in a rod, static or in time, with Robin controls.
 *
 *     cc -shared -fPIC plugin.c $(pkg-config --cflags ltn) -ljansson -lm -o rod.so
 *
 * density du/dt - k u'' = source on (from, to). The control is at `from`; u = 0 at `to`, and at
 * the start. Finite differences and backward Euler. See rod.yaml.
 *
 * SPDX-License-Identifier: MIT */
#include <jansson.h>
#include <ltn/solver.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CELLS = 200 };

typedef struct rod {
    double k, density, source, h;
    double position[3], normal[3]; /* of the control */
    double robin, step;            /* both INFINITY at first */
    double u[CELLS + 1], old[CELLS + 1];
    size_t values, fluxes;
    double (*observed)[2]; /* x, and the normal of a flux */
} rod;

static ltn_status fail(ltn_error *error, const char *why)
{
    snprintf(error->message, sizeof error->message, "%s", why);
    return LTN_SOLVER_FAILED;
}

static ltn_status describe(void *self, ltn_solver_info *info, ltn_error *error)
{
    rod *r = self;
    (void)error;
    *info = (ltn_solver_info){.dimension = 1,
                              .components = 1,
                              .controls = {1, r->position, r->normal},
                              .unknowns = CELLS,
                              .gives_flux = true};
    return LTN_OK;
}

static ltn_status observe(void *self, const ltn_observation *where, ltn_error *error)
{
    rod *r = self;
    r->values = where->values.count;
    r->fluxes = where->fluxes.count;
    free(r->observed);
    r->observed = calloc(r->values + r->fluxes + 1, sizeof *r->observed);
    if (!r->observed) return fail(error, "out of memory");
    for (size_t i = 0; i < r->values; i++) r->observed[i][0] = where->values.positions[3 * i];
    for (size_t i = 0; i < r->fluxes; i++) {
        r->observed[r->values + i][0] = where->fluxes.positions[3 * i];
        r->observed[r->values + i][1] = where->fluxes.normals[3 * i];
    }
    return LTN_OK;
}

/* Values and fluxes, from the parabola through the three nearest nodes. */
static ltn_status read_state(const rod *r, const double *u, double *state, ltn_error *error)
{
    for (size_t p = 0; p < r->values + r->fluxes; p++) {
        const double place = (r->observed[p][0] - r->position[0]) / r->h;
        if (place < -1 || place > CELLS + 1) return fail(error, "a point lies outside the rod");
        const int i = (int)fmin(fmax(round(place), 1), CELLS - 1);
        const double s = place - i, slope = (u[i + 1] - u[i - 1]) / 2;
        const double bend = u[i + 1] - 2 * u[i] + u[i - 1];
        state[p] = p < r->values ? u[i] + s * slope + s * s * bend / 2
                                 : r->k * (slope + s * bend) / r->h * r->observed[p][1];
    }
    return LTN_OK;
}

/* Eliminates from the fixed end, so that u[i + 1] = a[i + 1] u[i] + b[i + 1]. */
static ltn_status solve(void *self, const double *controls, double *state, ltn_error *error)
{
    rod *r = self;
    const double link = r->k / r->h, mass = r->density * r->h / r->step, heat = r->source * r->h;
    double a[CELLS + 1] = {0}, b[CELLS + 1] = {0};
    for (int i = CELLS - 1; i > 0; i--) {
        a[i] = link / (mass + link * (2 - a[i + 1]));
        b[i] = a[i] * (b[i + 1] + (heat + mass * r->old[i]) / link);
    }
    /* The first half cell takes in T(u) = control - R u. */
    r->u[0] = isinf(r->robin) ? controls[0]
                              : (controls[0] + link * b[1] + (heat + mass * r->old[0]) / 2) /
                                    (r->robin + link * (1 - a[1]) + mass / 2);
    for (int i = 1; i <= CELLS; i++) r->u[i] = a[i] * r->u[i - 1] + b[i];
    return read_state(r, r->u, state, error);
}

static ltn_status set_robin(void *self, double coefficient, ltn_error *error)
{
    (void)error;
    ((rod *)self)->robin = coefficient;
    return LTN_OK;
}

static ltn_status committed(void *self, double *state, ltn_error *error)
{
    return read_state(self, ((rod *)self)->old, state, error);
}

static ltn_status begin_step(void *self, double time, double step, ltn_error *error)
{
    (void)time, (void)error;
    ((rod *)self)->step = step;
    return LTN_OK;
}

static ltn_status commit(void *self, ltn_error *error)
{
    rod *r = self;
    (void)error;
    memcpy(r->old, r->u, sizeof r->u);
    return LTN_OK;
}

static void destroy(void *self)
{
    free(((rod *)self)->observed);
    free(self);
}

static ltn_status create(const char *subproblem, const ltn_solver_type **type, void **self,
                         ltn_error *error)
{
    static const ltn_solver_type rod_type = {.abi = LTN_SOLVER_ABI,
                                             .describe = describe,
                                             .observe = observe,
                                             .solve = solve,
                                             .destroy = destroy,
                                             .set_robin = set_robin,
                                             .committed = committed,
                                             .begin_step = begin_step,
                                             .commit = commit};
    rod r = {.normal = {-1}, .robin = INFINITY, .step = INFINITY};
    double to;
    json_t *json = json_loads(subproblem, 0, NULL);
    const int fault =
        json_unpack(json, "{s{sF sF} s{sF sF sF}}", "material", "conductivity", &r.k, "density",
                    &r.density, "options", "from", &r.position[0], "to", &to, "source", &r.source);
    json_decref(json);
    if (fault) return fail(error, "the rod needs a uniform material, and options from, to, source");
    r.h = (to - r.position[0]) / CELLS;

    *self = malloc(sizeof r);
    if (!*self) return fail(error, "out of memory");
    memcpy(*self, &r, sizeof r);
    *type = &rod_type;
    return LTN_OK;
}

LTN_API const ltn_plugin ltn_plugin_entry = {LTN_SOLVER_ABI, create};
