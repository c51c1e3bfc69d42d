/* What the machine offers: a clock and memory. */
#ifndef LTN_MACHINE_H
#define LTN_MACHINE_H

/* Seconds on a clock that never goes back. */
double ltn_now(void);

/* The bytes that this process may use: the least of the RAM, its rlimit and its cgroup's limit. */
double ltn_memory_limit(void);

#endif
