/* Runs that are logged however they end, and are not repeated. */
#include "derive.h"

ltn_status ltn_study_derive(ltn_pool *pool, const ltn_study *study, const char *const *settings,
                            ltn_study **derived, ltn_error *error)
{
    LTN_TRY(ltn_study_copy(study, derived, error));
    LTN_KEEP(pool, ltn_study, *derived);
    for (; *settings; settings += 2)
        LTN_TRY(ltn_study_set(*derived, settings[0], settings[1], error));
    return LTN_OK;
}

/* Without the keys that it ignores, so that runs which differ only in those share it. */
ltn_status ltn_study_nonlocal(const ltn_study *study, ltn_study **nonlocal, ltn_error *error)
{
    LTN_SCRATCH(scratch);
    static const char *const settings[] = {"coupling", "{method: nonlocal}", "local", "{}", NULL};
    ltn_study *derived;
    LTN_TRY(ltn_study_derive(scratch, study, settings, &derived, error));
    return ltn_study_copy(derived, nonlocal, error);
}

ltn_status ltn_store_find_done(ltn_store *store, ltn_study *study, int64_t *run,
                               ltn_verdict *verdict, ltn_error *error)
{
    const ltn_resolved *resolved;
    LTN_TRY(ltn_study_resolve(study, &resolved, error));
    LTN_TRY(ltn_store_find_finished(store, resolved->hash, run, verdict, error));
    if (*run != 0 && *verdict == LTN_FAILED) *run = 0;
    return LTN_OK;
}

ltn_status ltn_store_run(ltn_store *store, ltn_study *study, const ltn_observer *observer,
                         int64_t *run, ltn_verdict *verdict, ltn_error *error)
{
    LTN_SCRATCH(scratch);
    LTN_TRY(ltn_store_find_done(store, study, run, verdict, error));
    if (*run != 0) return LTN_FAIL(LTN_OK, "it ended as %s before", ltn_verdict_text(*verdict));

    const ltn_resolved *resolved;
    ltn_log *log;
    ltn_run *made;
    ltn_error reason;
    LTN_TRY(ltn_study_resolve(study, &resolved, error));
    LTN_TRY(ltn_log_begin(store, resolved, LTN_KIND_RUN, observer, &log, error));
    LTN_KEEP(scratch, ltn_log, log);
    *run = ltn_log_run(log);
    *verdict = LTN_FAILED;
    if (ltn_run_create(study, &made, &reason) != LTN_OK) {
        LTN_TRY(ltn_log_fail(log, reason.message, error));
        return LTN_FAIL(LTN_OK, "%s", reason.message);
    }
    LTN_KEEP(scratch, ltn_run, made);
    ltn_run_solve(made, ltn_log_observer(log), &reason); /* the result tells of any failure */
    const ltn_summary *summary = ltn_run_summary(made);
    LTN_TRY(ltn_log_finish(log, summary, ltn_run_solution(made), error));
    *verdict = summary->result->verdict;
    return LTN_FAIL(LTN_OK, "%s", summary->result->message ? summary->result->message : "");
}
