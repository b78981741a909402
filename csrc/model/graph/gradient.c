#include "kind.h"

model_slopes model_slopes_place(const model_program *program, model_arena *arena) {
    /* An operand that is missing is -1, so there is a slope there too. */
    double *of = model_take(arena, program->count + 1, sizeof *of);
    double *room = model_take(arena, program->reverse_room, sizeof *room);
    return (model_slopes){of ? of + 1 : NULL, room, 0, 0};
}

void model_reverse(const model_program *program, model_evaluation at, model_slopes *slopes) {
    const uint64_t before = slopes->work;
    for (size_t bucket = program->buckets; bucket--;) {
        const int32_t *start = program->bucket_starts + bucket;
        const node_kind *kind = model_kind_of(program, (size_t)start[0]);
        if (kind->reverse)
            kind->reverse(program, at, (size_t)start[0], (size_t)start[1], slopes);
    }
    for (size_t cell = 0; cell < program->cells; cell++)
        slopes->of[cell] = model_chain(slopes->of[cell], !program->whole[cell]);
    slopes->work +=
        4 * (uint64_t)program->count + 2 * (uint64_t)program->term_starts[program->count];
    slopes->latest = slopes->work - before;
}
