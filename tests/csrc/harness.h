/* What the C tests share: a check, and the built-in problems set up without Python. */
#ifndef HARNESS_H
#define HARNESS_H

#include <stdio.h>
#include <stdlib.h>

#include "lamanneal.h"
#include "run/seed.h"

#define CLOSE(a, b) (fabs((a) - (double)(b)) <= 1e-6 * fabs((double)(b)))
#define COUNT(array) (sizeof(array) / sizeof *(array))
#define CHECK(condition) ((condition) ? (void)0 : fail(__FILE__, __LINE__, #condition))

/* Names the case at hand in the message of a failed check. */
extern char subject[128];
_Noreturn void fail(const char *file, int line, const char *condition);
/* A zeroed block of exactly this size, so that AddressSanitizer sees any overrun. */
void *zeroed(size_t size);

/* A number, or an array if `values` is set. A list of them ends with a NULL name. */
typedef struct argument {
    const char *name;
    double number;
    const void *values;
    lam_type type;
    size_t length;
} argument;

#define NUMBER(key, value) {.name = key, .number = (double)(value)}
#define ARRAY(key, data, kind, count) {.name = key, .values = data, .type = kind, .length = count}
#define ARGUMENTS(...) ((const argument[]){__VA_ARGS__, {0}})

typedef struct example {
    lam_setup setup; /* first, so that the services can find the rest */
    const lam_problem *problem;
    const argument *arguments;
    void *blocks[32];
    size_t block_count;
} example;

void example_create(example *, const char *kernel, const argument *);
void example_destroy(example *);
const argument *example_argument(const example *, const char *name);

/* A quadratic problem whose couplings are the nonzero entries of a symmetric matrix, or all its
 * entries if `whole_rows`. Its arguments are not kept. */
void quadratic_example(example *, const char *kernel, int form, int n, const double *linear,
                       const double *matrix, int whole_rows);

/* Calls `check` on every built-in kernel and space, with every metric, at many sizes. */
void for_each_example(void (*check)(const example *));
int is_valid_solution(const example *, const void *x);

#endif
