/* Gives a fuzz target each file of a folder. The target aborts if what it checks does not hold. */
#include "text.h"

#include <glob.h>
#include <stdio.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static ltn_status replay(const char *path, ltn_error *error)
{
    LTN_SCRATCH(pool);
    ltn_text bytes;
    LTN_TRY(ltn_bytes_read(pool, path, 1 << 20, &bytes, error));
    LLVMFuzzerTestOneInput((const uint8_t *)bytes.bytes, bytes.size);
    return LTN_OK;
}

int main(int argc, char **argv)
{
    char pattern[4096];
    glob_t cases;
    snprintf(pattern, sizeof pattern, "%s/*", argc > 1 ? argv[1] : ".");
    if (glob(pattern, 0, NULL, &cases) != 0) return 1;
    ltn_error error;
    ltn_status status = LTN_OK;
    for (size_t i = 0; i < cases.gl_pathc && status == LTN_OK; i++) {
        puts(cases.gl_pathv[i]);
        status = replay(cases.gl_pathv[i], &error);
    }
    if (status != LTN_OK) puts(error.message);
    globfree(&cases);
    return status != LTN_OK;
}
