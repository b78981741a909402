/* Instances of every built-in problem. A new kernel listed here meets all the generic checks. */
#include "harness.h"
#include "problems/quadratic.h"
#include "spaces/space.h"
#include "tsp/tsp.h"

enum { MOST = 70, NEAR = 5 };
static void (*check)(const example *);
static lam_rng rng;
static int (*valid)(const example *, const void *);

int is_valid_solution(const example *self, const void *x) {
    return valid(self, x);
}

static double entry(const lam_setup *setup, const void *x, size_t i) {
    switch (setup->x_type) {
    case LAM_INT8:
        return ((const int8_t *)x)[i];
    case LAM_UINT8:
        return ((const uint8_t *)x)[i];
    case LAM_INT32:
        return ((const int32_t *)x)[i];
    case LAM_INT64:
        return (double)((const int64_t *)x)[i];
    default:
        return ((const double *)x)[i];
    }
}

static int are_bits(const example *self, const void *x) {
    for (size_t i = 0; i < self->setup.x_length; i++)
        if (entry(&self->setup, x, i) != 0 && entry(&self->setup, x, i) != 1)
            return 0;
    return 1;
}

static int is_permutation(const example *self, const void *x) {
    char seen[MOST] = {0};
    for (size_t i = 0; i < self->setup.x_length; i++) {
        double item = entry(&self->setup, x, i);
        if (item < 0 || item >= (double)self->setup.x_length || seen[(int)item]++)
            return 0;
    }
    return 1;
}

static double bound(const argument *given, size_t i) {
    if (given->values && given->type == LAM_INT64)
        return (double)((const int64_t *)given->values)[i];
    return given->values ? ((const double *)given->values)[i] : given->number;
}

static int is_within_bounds(const example *self, const void *x) {
    const argument *low = example_argument(self, "low"), *high = example_argument(self, "high");
    for (size_t i = 0; i < self->setup.x_length; i++) {
        double value = entry(&self->setup, x, i);
        if (!(bound(low, i) <= value && value <= bound(high, i)))
            return 0;
    }
    return 1;
}

static double rugged(lam_context *context, const void *x) {
    const example *self = ((const lam_space *)context->data)->owner;
    CHECK(valid(self, x));
    double sum = 0;
    for (size_t i = 0; i < self->setup.x_length; i++) {
        double gap = entry(&self->setup, x, i) - (double)(i * 7 % 5) / 3;
        sum += gap * gap * (double)(1 + i % 3);
    }
    return sum;
}

static void visit(const char *kernel, int n, int variant, const argument *arguments) {
    example self;
    snprintf(subject, sizeof subject, "%s, size %d, variant %d", kernel, n, variant);
    example_create(&self, kernel, arguments);
    check(&self);
    example_destroy(&self);
}

static void visit_space(const char *kernel, int n, int variant, const argument *arguments) {
    example self;
    snprintf(subject, sizeof subject, "%s, size %d, variant %d", kernel, n, variant);
    example_create(&self, kernel, arguments);
    lam_space *space = (lam_space *)self.setup.data;
    space->objective = rugged;
    space->owner = &self;
    check(&self);
    example_destroy(&self);
}

/* Each city's nearest others, the nearest first, as the Python side lists them. */
static void find_near(const tsp *cities, int count, int32_t *near) {
    for (int city = 0; city < cities->n; city++) {
        char taken[MOST] = {0};
        taken[city] = 1;
        for (int rank = 0; rank < count; rank++) {
            double least = INFINITY;
            for (int other = 0; other < cities->n; other++) {
                double distance = tsp_distance(cities, cities->metric, city, other);
                if (!taken[other] && distance < least) {
                    least = distance;
                    *near = other;
                }
            }
            taken[*near++] = 1;
        }
    }
}

static void visit_tours(int n, tsp_metric metric, int directed) {
    static double values[MOST * MOST];
    int flat = metric < TSP_MATRIX || metric == TSP_ATT || metric == TSP_GEO;
    int columns = metric == TSP_MATRIX ? n : flat ? 2 : 3, count = n > NEAR ? NEAR : n - 1;
    for (int i = 0; i < n * columns; i++)
        values[i] = (metric == TSP_GEO || metric == TSP_GREAT_CIRCLE ? 1.5 : 360) *
                    (lam_uniform(&rng) - 0.5);
    if (metric == TSP_MATRIX) {
        for (int i = 0; i < n; i++)
            for (int j = 0; j <= i; j++)
                values[i * n + j] = i == j ? 0 : values[directed ? i * n + j : j * n + i];
    } else if (n % 2) {
        memcpy(values, values + columns, columns * sizeof *values); /* two cities coincide */
    }
    double penalties[MOST];
    for (int i = 0; i < n; i++)
        penalties[i] = values[i] / 100;
    int32_t near[MOST * NEAR], tour[MOST] = {0};
    lam_shuffled(&rng, tour, (uint32_t)n);
    find_near(
        &(tsp){.metric = metric, .inner = metric, .n = n, .dimensions = columns, .values = values},
        count, near);
    const argument *arguments = ARGUMENTS(
        NUMBER("n", n), NUMBER("metric", metric), ARRAY("values", values, LAM_FLOAT64, n * columns),
        ARRAY("near", near, LAM_INT32, n * count), ARRAY("tour", tour, LAM_INT32, n),
        ARRAY("ends", tour, LAM_INT32, 0), NUMBER("steepest", INFINITY),
        ARRAY("groups", tour, LAM_INT32, 0), ARRAY("even", values, LAM_FLOAT64, 0),
        ARRAY("penalties", penalties, LAM_FLOAT64, n));
    if (!directed)
        visit("tsp_two_change", n, metric, arguments);
    visit(directed ? "tsp_directed" : "tsp_near", n, metric, arguments);
    if (!directed && n >= 8)
        visit("tsp_large_steps", n, metric, arguments);
}

static double small_integer(void) {
    return (double)lam_below(&rng, 41) - 20;
}

/* Bits 0 and 1 of `variant` make a matrix symmetric, and bit 2 clears the diagonals. */
static void visit_assignments(int n, int variant) {
    static double matrices[2][MOST * MOST];
    for (int m = 0; m < 2; m++)
        for (int i = 0; i < n; i++)
            for (int k = 0; k <= i; k++) {
                double value = i == k && (variant & 4) ? 0 : small_integer();
                matrices[m][k * n + i] = variant >> m & 1 ? value : small_integer();
                matrices[m][i * n + k] = value;
            }
    const argument *arguments =
        ARGUMENTS(NUMBER("n", n), ARRAY("flow", matrices[0], LAM_FLOAT64, n * n),
                  ARRAY("distance", matrices[1], LAM_FLOAT64, n * n));
    visit("qap_narrow", n, variant, arguments);
    visit("qap_table", n, variant, arguments);
    for (int k = 0; k < n * n; k++)
        matrices[0][k] /= 7;
    visit("qap_wide", n, variant, arguments);
}

/* In eighths, so that cached rises equal fresh ones to the last bit. */
static void visit_quadratic(const char *kernel, int n, quadratic_form form, int dense) {
    static double matrix[MOST * MOST];
    double linear[MOST];
    for (int i = 0; i < n; i++) {
        linear[i] = form == QUADRATIC_CUT ? 0 : small_integer() / 8;
        for (int k = 0; k <= i; k++)
            matrix[i * n + k] = matrix[k * n + i] =
                k < i && (dense || lam_below(&rng, (uint32_t)n) < 4) ? small_integer() / 8 : 0;
    }
    example self;
    snprintf(subject, sizeof subject, "%s, size %d, form %d, dense %d", kernel, n, form, dense);
    quadratic_example(&self, kernel, form, n, linear, matrix, dense);
    check(&self);
    example_destroy(&self);
}

static void visit_size(int n) {
    double costs[MOST + 1], low[MOST], high[MOST];
    for (int i = 0; i <= n; i++)
        costs[i] = lam_normal(&rng) - i;
    valid = are_bits;
    visit("ones_count", n, 0, ARGUMENTS(ARRAY("costs", costs, LAM_FLOAT64, n + 1)));
    visit_space("bits", n, 0, ARGUMENTS(NUMBER("n", n)));
    const int64_t two = 2;
    visit_space("choices", n, 0, ARGUMENTS(NUMBER("n", n), ARRAY("k", &two, LAM_INT64, 1)));
    if (n >= 2)
        visit_space("subsets", n, 0,
                    ARGUMENTS(NUMBER("n", n), NUMBER("length", n), NUMBER("k", n / 2)));
    for (int variant = 0; variant < 9; variant++)
        visit_quadratic(variant < 6 ? "quadratic" : "quadratic_uncached", n, variant % 3,
                        variant % 2);

    for (int i = 0; i < n; i++) {
        low[i] = lam_normal(&rng);
        high[i] = i % 3 == 1 ? low[i] : low[i] + lam_exponential(&rng);
    }
    valid = is_within_bounds;
    visit_space("box", n, 0,
                ARGUMENTS(ARRAY("low", low, LAM_FLOAT64, n), ARRAY("high", high, LAM_FLOAT64, n)));

    uint8_t integral[MOST];
    for (int i = 0; i < n; i++) {
        integral[i] = i % 4 == 2;
        low[i] = integral[i] ? floor(low[i]) : low[i];
        high[i] = integral[i] ? ceil(high[i]) : high[i];
    }
    visit_space("adaptive_box", n, 0,
                ARGUMENTS(ARRAY("low", low, LAM_FLOAT64, n), ARRAY("high", high, LAM_FLOAT64, n),
                          ARRAY("integral", integral, LAM_UINT8, n)));

    int64_t least[MOST], most[MOST];
    for (int i = 0; i < n; i++) {
        least[i] = (int64_t)lam_below(&rng, 9) - 4;
        most[i] = least[i] + (i % 3 == 1 ? 0 : 1 + lam_below(&rng, 40));
    }
    visit_space("integers", n, 0,
                ARGUMENTS(ARRAY("low", least, LAM_INT64, n), ARRAY("high", most, LAM_INT64, n)));

    valid = is_permutation;
    const int32_t kinds[] = {0, 1, 2};
    for (int kind = 0; n >= 2 && kind <= 3; kind++) /* each kind alone, then all */
        visit_space("permutations", n, kind,
                    ARGUMENTS(NUMBER("n", n), NUMBER("length", n),
                              ARRAY("moves", kinds + kind % 3, LAM_INT32, kind < 3 ? 1 : 3)));
    for (int metric = 0; n >= 4 && metric <= TSP_GREAT_CIRCLE; metric++)
        visit_tours(n, metric, 0);
    if (n >= 3)
        visit_tours(n, TSP_MATRIX, 1);
    for (int variant = 0; n >= 2 && n < MOST && variant < 8; variant++)
        visit_assignments(n, variant);
}

void for_each_example(void (*function)(const example *)) {
    check = function;
    rng = lam_seeded(1, 0, 0);
    const int sizes[] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 17, 32, MOST};
    for (size_t i = 0; i < COUNT(sizes); i++)
        visit_size(sizes[i]);

    valid = is_within_bounds;
    for (int low_fidelity = 0; low_fidelity <= 1; low_fidelity++)
        visit("forrester", 1, low_fidelity,
              ARGUMENTS(NUMBER("scale", 3), NUMBER("low", 0), NUMBER("high", 1),
                        NUMBER("low_fidelity", low_fidelity)));
    visit("gramacy_lee", 1, 0,
          ARGUMENTS(NUMBER("scale", 3), NUMBER("low", 0.5), NUMBER("high", 2.5)));
}
