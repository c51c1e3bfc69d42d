/* cmocka, and assertions that print what went wrong. */
#ifndef LTN_CHECK_H
#define LTN_CHECK_H

#include "pool.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

/* Opens a test, in which `pool` and `error` are at hand. */
#define TEST(name)                                                                                 \
    static void name##_body(ltn_pool *pool, ltn_error *error);                                     \
    static void name(void **state)                                                                 \
    {                                                                                              \
        LTN_SCRATCH(pool);                                                                         \
        ltn_error error = {0};                                                                     \
        (void)state;                                                                               \
        name##_body(pool, &error);                                                                 \
    }                                                                                              \
    static void name##_body(ltn_pool *pool __attribute__((unused)),                                \
                            ltn_error *error __attribute__((unused)))

/* `RUN_TESTS(cmocka_unit_test(one), cmocka_unit_test(another))` */
#define RUN_TESTS(...)                                                                             \
    int main(void)                                                                                 \
    {                                                                                              \
        const struct CMUnitTest tests[] = {__VA_ARGS__};                                           \
        return cmocka_run_group_tests(tests, NULL, NULL);                                          \
    }

/* cmocka leaves a failed test by longjmp; abort() tells the compiler and the analyser so. */
#define require(condition, ...)                                                                    \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fail_msg(__VA_ARGS__);                                                                 \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

#define assert_ok(call) require((call) == LTN_OK, "%s: %s", #call, error->message)

/* The call returns `status`, with `text` in its message. */
#define assert_fails(call, status, text)                                                           \
    do {                                                                                           \
        assert_int_equal(call, status);                                                            \
        require(strstr(error->message, text), "no '%s' in: %s", text, error->message);             \
    } while (0)

/* `tolerance` is absolute. */
#define assert_near(value, expected, tolerance)                                                    \
    do {                                                                                           \
        const double seen_ = (value), wanted_ = (expected), allowed_ = (tolerance);                \
        require(fabs(seen_ - wanted_) <= allowed_, "%s is %.15g, not within %.3g of %.15g",        \
                #value, seen_, allowed_, wanted_);                                                 \
    } while (0)

/* The next number of a seeded sequence, uniform in [-1, 1). */
static inline double next_random(uint64_t *seed)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (double)(*seed >> 11) * 0x1p-52 - 1;
}

static inline double *zero_vector(ltn_pool *pool, size_t count)
{
    ltn_error error;
    double *vector = ltn_pool_take(pool, count, sizeof *vector, &error);
    require(vector, "%s", error.message);
    return vector;
}

static inline double *random_vector(ltn_pool *pool, size_t count, uint64_t seed)
{
    double *vector = zero_vector(pool, count);
    for (size_t i = 0; i < count; i++) vector[i] = next_random(&seed);
    return vector;
}

#endif
