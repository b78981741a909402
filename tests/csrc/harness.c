#include "harness.h"

#include "problems/problems.h"

char subject[128];

_Noreturn void fail(const char *file, int line, const char *condition) {
    fprintf(stderr, "%s:%d: %s: failed: %s\n", file, line, subject, condition);
    _Exit(1);
}

void *zeroed(size_t size) {
    void *block = calloc(1, size ? size : 1);
    CHECK(block);
    return block;
}

const argument *example_argument(const example *self, const char *name) {
    for (const argument *given = self->arguments; given->name; given++)
        if (strcmp(given->name, name) == 0)
            return given;
    fail(__FILE__, __LINE__, name);
}

static void *serve_memory(lam_setup *setup, size_t count, size_t size) {
    example *self = (example *)setup;
    CHECK(self->block_count < COUNT(self->blocks));
    return self->blocks[self->block_count++] = zeroed(count * size);
}

static const void *serve_array(lam_setup *setup, const char *name, lam_type type, size_t *length) {
    const argument *given = example_argument((example *)setup, name);
    CHECK(given->values && given->type == type);
    size_t size = type <= LAM_UINT8 ? 1 : type == LAM_INT32 ? 4 : 8;
    if (length)
        *length = given->length;
    return memcpy(serve_memory(setup, given->length, size), given->values, given->length * size);
}

static double serve_number(lam_setup *setup, const char *name) {
    return example_argument((example *)setup, name)->number;
}

void example_create(example *self, const char *kernel, const argument *arguments) {
    *self =
        (example){.setup = {.array = serve_array, .number = serve_number, .allocate = serve_memory},
                  .problem = lam_builtin(kernel),
                  .arguments = arguments};
    CHECK(self->problem);
    self->problem->create(&self->setup);
    CHECK(!self->setup.error);
}

void example_destroy(example *self) {
    if (self->problem->destroy)
        self->problem->destroy((void *)self->setup.data);
    while (self->block_count)
        free(self->blocks[--self->block_count]);
}

void quadratic_example(example *self, const char *kernel, int form, int n, const double *linear,
                       const double *matrix, int whole_rows) {
    size_t size = (size_t)n, count = 0;
    int64_t *starts = zeroed((size + 1) * sizeof *starts);
    int32_t *columns = zeroed(size * size * sizeof *columns);
    double *couplings = zeroed(size * size * sizeof *couplings);
    for (size_t k = 0; k < size * size; k++) {
        if (whole_rows || matrix[k] != 0) {
            columns[count] = (int32_t)(k % size);
            couplings[count++] = matrix[k];
        }
        starts[k / size + 1] = (int64_t)count;
    }
    example_create(self, kernel,
                   ARGUMENTS(NUMBER("form", form), NUMBER("offset", 3),
                             ARRAY("linear", linear, LAM_FLOAT64, size),
                             ARRAY("starts", starts, LAM_INT64, size + 1),
                             ARRAY("columns", columns, LAM_INT32, count),
                             ARRAY("couplings", couplings, LAM_FLOAT64, count)));
    self->arguments = NULL;
    free(starts);
    free(columns);
    free(couplings);
}
