/* Couples two solvers of our own through the C API, with no study file.
 *
 *     cc callbacks.c $(pkg-config --cflags --libs ltn) -lm && ./a.out
 *
 * -u'' = -2 on (0, 1), with u = x^2 at both ends. The left part is nonlocal and the right part
 * local. Each is a row of points with the stencil
 *
 *     -u''(x) ~ w sum over k = 1..reach of (2 u(x) - u(x - k h) - u(x + k h)),  w = 1 / sum (k h)^2
 *
 * and `reach` points beyond each end: fixed at the body's end, and controls at the other.
 *
 * SPDX-License-Identifier: MIT */
#include <ltn/ltn.h>
#include <math.h>
#include <stdio.h>

enum { POINTS = 32, LONGEST_REACH = 3, MOST_OBSERVED = 16 };

typedef struct bar {
    double start, h;
    int reach;
    int first_control; /* the number of its point */
    double controls[3 * LONGEST_REACH];
    size_t observed_count;
    double observed[MOST_OBSERVED];
} bar;

static double exact(double x)
{
    return x * x;
}

static ltn_status describe(void *self, ltn_solver_info *info, ltn_error *error)
{
    bar *b = self;
    (void)error;
    for (int k = 0; k < b->reach; k++)
        b->controls[3 * k] = b->start + b->h * (b->first_control + k);
    info->dimension = info->components = 1;
    info->controls = (ltn_points){.count = b->reach, .positions = b->controls};
    info->unknowns = POINTS - 2 * b->reach;
    return LTN_OK;
}

static ltn_status observe(void *self, const ltn_observation *where, ltn_error *error)
{
    bar *b = self;
    if (where->values.count > MOST_OBSERVED) {
        snprintf(error->message, sizeof error->message, "too many points are observed");
        return LTN_SOLVER_FAILED;
    }
    b->observed_count = where->values.count;
    for (size_t i = 0; i < b->observed_count; i++) b->observed[i] = where->values.positions[3 * i];
    return LTN_OK;
}

/* By the parabola through the three nearest points. */
static double interpolate(const bar *b, const double *u, double x)
{
    const double place = (x - b->start) / b->h;
    const int i = (int)fmin(fmax(round(place), 1), POINTS - 2);
    const double s = place - i;
    return u[i] + s * (u[i + 1] - u[i - 1]) / 2 + s * s * (u[i + 1] - 2 * u[i] + u[i - 1]) / 2;
}

static ltn_status solve(void *self, const double *controls, double *state, ltn_error *error)
{
    const bar *b = self;
    double u[POINTS] = {0}, moment = 0;
    (void)error;
    for (int k = 0; k < b->reach; k++) {
        u[k] = exact(b->start + b->h * k);
        u[POINTS - 1 - k] = exact(b->start + b->h * (POINTS - 1 - k));
        u[b->first_control + k] = controls[k];
        moment += pow((k + 1) * b->h, 2);
    }
    for (int sweep = 0; sweep < 5000; sweep++) { /* Gauss-Seidel, down to rounding error */
        for (int i = b->reach; i < POINTS - b->reach; i++) {
            double sum = -2 * moment;
            for (int k = 1; k <= b->reach; k++) sum += u[i - k] + u[i + k];
            u[i] = sum / (2 * b->reach);
        }
    }
    for (size_t i = 0; i < b->observed_count; i++) state[i] = interpolate(b, u, b->observed[i]);
    return LTN_OK;
}

static const ltn_solver_type bar_type = {
    .abi = LTN_SOLVER_ABI, .describe = describe, .observe = observe, .solve = solve};

int main(void)
{
    bar left = {.start = -0.05, .h = 0.02, .reach = 3, .first_control = POINTS - 3};
    bar right = {.start = 0.4, .h = 0.6 / (POINTS - 1), .reach = 1, .first_control = 0};
    const ltn_points probe = {.count = 1, .positions = (double[]){0.25, 0, 0}};
    ltn_solver *local = NULL, *nonlocal = NULL;
    ltn_coupling *coupling = NULL;
    ltn_error error;

    /* Each call returns LTN_OK, which is 0, or says why not. */
    int failed = ltn_solver_create("the right bar", &bar_type, &right, &local, &error) ||
                 ltn_solver_create("the left bar", &bar_type, &left, &nonlocal, &error) ||
                 ltn_solver_watch(nonlocal, &probe, &error) ||
                 ltn_coupling_create(local, nonlocal, &coupling, &error) ||
                 ltn_couple(coupling, &error);
    if (failed) {
        fprintf(stderr, "%s\n", error.message);
    } else {
        const ltn_result *result = &coupling->result;
        printf("%s after %d iterations: u(0.25) = %.10f\n", ltn_verdict_text(result->verdict),
               result->iterations, ltn_solver_watched(nonlocal)[0]);
        failed = result->verdict != LTN_CONVERGED;
    }
    ltn_coupling_free(coupling);
    ltn_solver_free(local);
    ltn_solver_free(nonlocal);
    return failed;
}
