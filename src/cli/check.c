#include "print.h"

static enum exit_status report(const arguments *given, const ltn_summary *summary)
{
    print_warnings(summary);
    if (given->json) {
        json_t *object = json_object();
        set_text(object, "study", summary->study);
        set_text(object, "method", summary->method);
        set_sizes(object, summary);
        set_number(object, "memory_bytes", summary->memory_bytes);
        return print_json(object);
    }
    print_text(stdout, summary->study);
    printf(" by %s: valid\n", summary->method);
    print_sizes(summary);
    print_line("memory", "about %.0f MB", summary->memory_bytes / 1e6 + 0.5);
    return EXIT_DONE;
}

static enum exit_status check(const arguments *given)
{
    ltn_error error;
    ltn_study *study;
    ltn_run *run = NULL;
    ltn_status status = open_study(given, &study, &error);
    if (status == LTN_OK) status = ltn_run_create(study, &run, &error);
    const enum exit_status outcome =
        status == LTN_OK ? report(given, ltn_run_summary(run)) : refuse("%s", error.message);
    ltn_run_free(run);
    ltn_study_free(study);
    return outcome;
}

const command check_command = {
    .name = "check",
    .operands = "STUDY",
    .fewest = 1,
    .most = 1,
    .summary = "Validate a study, and give its sizes and memory",
    .details = "Nothing is solved or logged.\n\n"
               "example:\n"
               "  ltn check plate.yaml --set h=0.001\n",
    .options = (const option[]){SET_OPTION, {0}},
    .run = check,
};
