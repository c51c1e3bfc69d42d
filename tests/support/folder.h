/* Files for a test, in a folder that goes with its pool. */
#ifndef LTN_FOLDER_H
#define LTN_FOLDER_H

#include "check.h"
#include "text.h"

#include <unistd.h>

static inline void remove_path(void *path)
{
    remove(path);
}

static inline const char *new_folder(ltn_pool *pool)
{
    ltn_error error[1];
    const char *path, *parent = getenv("TMPDIR");
    assert_ok(ltn_pool_format(pool, &path, error, "%s/ltn é XXXXXX", parent ? parent : "/tmp"));
    require(mkdtemp((char *)path), "cannot make %s", path);
    assert_ok(ltn_pool_defer(pool, remove_path, (char *)path, error));
    return path;
}

static inline ltn_status write_text(const void *text, FILE *stream, ltn_error *error)
{
    (void)error;
    fputs(text, stream);
    return LTN_OK;
}

/* Returns the file's path. */
static inline const char *save_file(ltn_pool *pool, const char *folder, const char *name,
                                    const char *text)
{
    ltn_error error[1];
    const char *path;
    assert_ok(ltn_pool_format(pool, &path, error, "%s/%s", folder, name));
    assert_ok(ltn_file_write(path, write_text, text, error));
    assert_ok(ltn_pool_defer(pool, remove_path, (char *)path, error));
    return path;
}

#endif
