#include "kind.h"

model_evaluation model_evaluation_place(const model_program *program, model_arena *arena,
                                        int is_on_grid) {
    /* An operand that is missing is -1, so there is a value there too. */
    model_value *values = model_take(arena, program->count + 2, sizeof *values);
    compensated_sum *sums = model_take(arena, program->compensated, sizeof *sums);
    char *arrays = model_take(arena, program->array_bytes, 1);
    return (model_evaluation){values ? values + 2 : NULL, sums, arrays, is_on_grid};
}

double model_evaluate(const model_program *program, model_evaluation into, const double *x) {
    for (size_t cell = 0; cell < program->cells; cell++)
        into.values[cell].value = x[cell];
    for (const int32_t *start = program->bucket_starts;
         start < program->bucket_starts + program->buckets; start++) {
        const node_kind *kind = model_kind_of(program, (size_t)start[0]);
        if (kind->evaluate)
            kind->evaluate(program, into, (size_t)start[0], (size_t)start[1]);
    }
    compensated_sum objective = {0};
    compensated_add(&objective, program->constant, 1);
    for (size_t id = 0; id < program->count; id++)
        if (program->nodes[id].gain != 0)
            compensated_add(&objective, program->nodes[id].gain * into.values[id].value, 1);
    return compensated_value(&objective);
}
