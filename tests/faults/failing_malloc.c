/* Preloaded into a program, this fails allocations of its main thread.
 *
 *   FAIL_ALLOCATION=N      The Nth fails; with N+, all later ones too.
 *   LIST_ALLOCATIONS=FILE  Gets the number and the call stack of the first from each place: of
 *                          those that fail, if any is to. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier) */
#include <dlfcn.h>
#include <errno.h>
#include <execinfo.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { DEEPEST_STACK = 64, FRAMES_OF_A_PLACE = 8, PLACES = 1 << 22 };

static long count, first_failure, last_failure;
static int list = -1;
static _Thread_local bool watching __attribute__((tls_model("initial-exec")));

__attribute__((constructor)) static void start(void)
{
    const char *failure = getenv("FAIL_ALLOCATION"), *path = getenv("LIST_ALLOCATIONS");
    char *rest = "";
    if (path) list = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    if (failure) first_failure = strtol(failure, &rest, 10);
    last_failure = *rest == '+' ? INT32_MAX : first_failure;
    unsetenv("LD_PRELOAD"); /* the programs that it starts are not under test */
    watching = true;
}

static void list_if_new(long number)
{
    static bool seen[PLACES];
    void *stack[DEEPEST_STACK];
    const int depth = backtrace(stack, DEEPEST_STACK);
    uint64_t hash = 0;
    for (int i = 0; i < depth && i < FRAMES_OF_A_PLACE; i++)
        hash = (hash + (uintptr_t)stack[i]) * 0x9E3779B97F4A7C15;
    bool *known = &seen[(hash >> 32) % PLACES];
    if (*known) return;
    *known = true;
    dprintf(list, "allocation %ld\n", number);
    backtrace_symbols_fd(stack, depth, list);
}

static bool fails(void)
{
    if (!watching) return false;
    count++;
    const bool failing = count >= first_failure && count <= last_failure;
    watching = false;
    if (list >= 0 && (failing || first_failure == 0)) list_if_new(count);
    watching = true;
    if (failing) errno = ENOMEM;
    return failing;
}

/* Defines the function as the next library's, which may be a sanitizer's. */
#define FALLIBLE(type, name, parameters, arguments, failure)                                       \
    type name parameters                                                                           \
    {                                                                                              \
        static __typeof__(name) *next;                                                             \
        if (!next) *(void **)&next = dlsym(RTLD_NEXT, #name);                                      \
        return fails() ? (failure) : next arguments;                                               \
    }

FALLIBLE(void *, malloc, (size_t size), (size), NULL)
FALLIBLE(void *, calloc, (size_t nmemb, size_t size), (nmemb, size), NULL)
FALLIBLE(void *, realloc, (void *ptr, size_t size), (ptr, size), NULL)
