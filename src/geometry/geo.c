/* Meshing a .geo drawing with the program gmsh, in a folder of its own and without a shell. */
#include "draft.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

typedef struct workspace {
    const char *folder, *mesh, *log;
} workspace;

static void remove_workspace(void *object)
{
    const workspace *w = object;
    if (w->mesh) unlink(w->mesh);
    if (w->log) unlink(w->log);
    rmdir(w->folder);
}

static ltn_status make_workspace(ltn_pool *pool, workspace *w, ltn_error *error)
{
    const char *parent = getenv("TMPDIR");
    if (!parent || !*parent) parent = "/tmp";
    LTN_TRY(ltn_pool_format(pool, &w->folder, error, "%s/ltn-gmsh-XXXXXX", parent));
    if (!mkdtemp((char *)w->folder))
        return LTN_FAIL(LTN_IO_FAILED, "cannot make a folder in %s: %s", parent, strerror(errno));
    ltn_status status = ltn_pool_format(pool, &w->mesh, error, "%s/mesh.msh", w->folder);
    if (status == LTN_OK) status = ltn_pool_format(pool, &w->log, error, "%s/log", w->folder);
    if (status == LTN_OK) return ltn_pool_defer(pool, remove_workspace, w, error);
    remove_workspace(w);
    return status;
}

/* Returns 0, or an errno. */
static int start_gmsh(const char *drawing, const workspace *w, pid_t *child)
{
    /* -3 meshes up to the drawing's own dimension, and -v 1 prints only errors. */
    const char *words[] = {"gmsh",    drawing, "-3", "-v",    "1",
                           "-format", "msh41", "-o", w->mesh, NULL};
    posix_spawn_file_actions_t files;
    int fault = posix_spawn_file_actions_init(&files);
    if (fault) return fault;
    fault = posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    if (!fault)
        fault = posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, w->log, O_WRONLY | O_CREAT,
                                                 0600);
    if (!fault) fault = posix_spawn_file_actions_adddup2(&files, STDOUT_FILENO, STDERR_FILENO);
    if (!fault) fault = posix_spawnp(child, words[0], &files, NULL, (char **)words, environ);
    posix_spawn_file_actions_destroy(&files);
    return fault;
}

ltn_status ltn_geo_mesh(ltn_pool *pool, const char *path, ltn_text *bytes, ltn_error *error)
{
    LTN_SCRATCH(scratch);
    workspace *w;
    const char *drawing;
    LTN_NEW(scratch, w, 1);
    LTN_TRY(make_workspace(scratch, w, error));
    LTN_TRY(ltn_pool_format(scratch, &drawing, error, "%s%s", *path == '-' ? "./" : "", path));

    pid_t child;
    const int fault = start_gmsh(drawing, w, &child);
    if (fault)
        return LTN_FAIL(LTN_BAD_INPUT,
                        "%s is a drawing, and gmsh cannot be started to mesh it: %s. Install gmsh, "
                        "or give a .msh file",
                        path, strerror(fault));
    int ending = 0;
    while (waitpid(child, &ending, 0) < 0 && errno == EINTR) continue;

    /* Gmsh goes on after an error, and would leave us a mesh of half the drawing. */
    ltn_text log;
    LTN_TRY(ltn_bytes_read(scratch, w->log, LTN_MESH_FILE_LIMIT, &log, error));
    const char *complaint = strstr(log.bytes, "Error");
    if (complaint)
        return LTN_FAIL(LTN_BAD_INPUT, "gmsh cannot mesh %s: %.*s", path,
                        (int)strcspn(complaint, "\n\033"), complaint);
    if (ending != 0 || access(w->mesh, R_OK) != 0)
        return LTN_FAIL(LTN_BAD_INPUT, "gmsh made no mesh of %s: run it by hand to see why", path);
    return ltn_bytes_read(pool, w->mesh, LTN_MESH_FILE_LIMIT, bytes, error);
}
