/* A study file: read it, override its keys, and walk its sweep. */
#ifndef LTN_STUDY_H
#define LTN_STUDY_H

#include <ltn/solver.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ltn_study ltn_study;

/* Reads the YAML. Its keys are checked when the study is resolved or run. */
LTN_API ltn_status ltn_study_open(const char *path, ltn_study **study, ltn_error *error);
/* The same from memory. `path` names the text in errors, and anchors its relative paths. */
LTN_API ltn_status ltn_study_parse(const char *text, const char *path, ltn_study **study,
                                   ltn_error *error);
LTN_API ltn_status ltn_study_copy(const ltn_study *study, ltn_study **copy, ltn_error *error);
LTN_API void ltn_study_free(ltn_study *study);

/* Overrides a dotted key or a parameter. `value` is YAML: `0.01`, `3*h`, `[0, 1]`. */
LTN_API ltn_status ltn_study_set(ltn_study *study, const char *key, const char *value,
                                 ltn_error *error);

typedef struct ltn_parameter {
    const char *name; /* a parameter's name or a dotted key */
    const char *text;
    double number; /* NAN unless the text is a constant */
    bool swept;    /* the sweep set it */
} ltn_parameter;

typedef struct ltn_input_file {
    const char *path; /* absolute */
    const char *hash; /* SHA-256, in hexadecimal */
} ltn_input_file;

/* What identifies a run. */
typedef struct ltn_resolved {
    const char *name;
    const char *method;
    const char *text; /* YAML that reproduces the run from any folder: overrides in, sweep out */
    const char *hash; /* of the settings and the input files' contents, wherever those lie */
    size_t parameter_count;
    const ltn_parameter *parameters; /* the parameters, and every scalar key or its default */
    size_t file_count;
    const ltn_input_file *files;
} ltn_resolved;

/* Checks the keys and hashes the files. The result lasts until the study is changed or freed. */
LTN_API ltn_status ltn_study_resolve(ltn_study *study, const ltn_resolved **resolved,
                                     ltn_error *error);

/* The number of runs in the sweep: 1 if there is none. */
LTN_API ltn_status ltn_study_sweep_size(const ltn_study *study, size_t *count, ltn_error *error);
/* A new study: run `index` of the sweep, from 0. The last key varies fastest. */
LTN_API ltn_status ltn_study_sweep_point(const ltn_study *study, size_t index, ltn_study **point,
                                         ltn_error *error);

#ifdef __cplusplus
}
#endif
#endif
