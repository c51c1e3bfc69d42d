/* One run of a study: from its keys to two solvers, through a driver, to a summary.
 * Nothing here touches a database: see store.h. */
#ifndef LTN_RUN_H
#define LTN_RUN_H

#include <ltn/coupling.h>
#include <ltn/solution.h>
#include <ltn/study.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ltn_run ltn_run;

/* A number that does not apply is NAN. */
typedef struct ltn_summary {
    const char *study;
    const char *method;
    int dimension;
    size_t unknowns[2]; /* by ltn_side */
    size_t controls;
    size_t particles;    /* the collar's too */
    size_t cells;        /* of the local domain */
    double memory_bytes; /* an estimate */
    size_t warning_count;
    const char *const *warnings; /* what is allowed, but may not be what the user meant */

    /* The rest is set by ltn_run_solve or ltn_run_tune, even when they fail. */
    const ltn_result *result;
    double error_max, error_l2; /* against `exact`, at the last time */
    size_t probe_count;
    const ltn_quantity *probes;
    size_t quantity_count;
    const ltn_quantity *quantities;
    double seconds; /* since ltn_run_create */
} ltn_summary;

/* The values of `coupling.method`, from 0; NULL after the last. */
LTN_API const char *ltn_method_name(size_t index);

/* Checks the study, decomposes its body and sets up the built-in solvers. It solves nothing and
 * runs none of the user's code. The run keeps its own copy of the study. */
LTN_API ltn_status ltn_run_create(const ltn_study *study, ltn_run **run, ltn_error *error);
LTN_API void ltn_run_free(ltn_run *run);

/* Puts the caller's solver in place of the study's on one side. The run owns it from here on. */
LTN_API ltn_status ltn_run_use_solver(ltn_run *run, ltn_side side, ltn_solver *solver,
                                      ltn_error *error);
/* One side's solver, started if it is a plugin or a process; NULL if the method has none there.
 * A single-operator method has one for the whole body, which stands as the nonlocal one. */
LTN_API ltn_status ltn_run_solver(ltn_run *run, ltn_side side, ltn_solver **solver,
                                  ltn_error *error);
/* Has the solution written to a folder, which is made now: VTU and CSV, and in time a series. */
LTN_API ltn_status ltn_run_set_output(ltn_run *run, const char *folder, ltn_error *error);

/* Couples, once for a run. LTN_OK means that there is a verdict: read it in the summary.
 * `observer` may be NULL. */
LTN_API ltn_status ltn_run_solve(ltn_run *run, const ltn_observer *observer, ltn_error *error);
/* Tunes the Robin coefficients; with `scan`, over a whole grid. A later solve uses them. */
LTN_API ltn_status ltn_run_tune(ltn_run *run, bool scan, const ltn_observer *observer,
                                ltn_error *error);

/* These last as long as the run. The solution is NULL until a solve has produced one. */
LTN_API const ltn_summary *ltn_run_summary(const ltn_run *run);
LTN_API const ltn_solution *ltn_run_solution(const ltn_run *run);

#ifdef __cplusplus
}
#endif
#endif
