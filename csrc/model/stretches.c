#include "stretches.h"

uint32_t *model_next_used(const model_program *program, lam_setup *setup) {
    uint32_t *next_used = setup->allocate(setup, program->cells + 1, sizeof *next_used);
    if (!next_used)
        return NULL;
    next_used[program->cells] = program->cells;
    for (uint32_t cell = program->cells; cell--;) {
        const model_node *node = &program->nodes[cell];
        int used = node->gain != 0 || node->is_read || node->first_edge != node[1].first_edge;
        next_used[cell] = used ? cell : next_used[cell + 1];
    }
    return next_used;
}

/* The steps of a path that a reordered stretch changes. */
static void reorder_path(model_evaluator *evaluator, const model_path *path, const model_move *move,
                         const double *x) {
    const model_program *program = evaluator->program;
    const int64_t first = move->first, length = move->length, shift = move->shift;
    const int is_whole = shift == STRETCH_REVERSED && !path->symmetric;
    /* Step k leads into place k of the stretch: its old and its new ones. */
    const int64_t inner = shift > 0 ? 1 : shift == STRETCH_ENDS_SWAPPED ? 2 - (length == 2) : 0;
    const int64_t olds[] = {0, length, shift > 0 ? shift : 1, length - 1};
    const int64_t news[] = {0, length, shift > 0 ? length - shift : 1, length - 1};
    for (int64_t k = 0; k < (is_whole ? length + 1 : 2 + inner); k++) {
        const int64_t old = is_whole ? k : olds[k], to = is_whole ? k : news[k];
        if (first + old == path->first_cell || first + old == path->first_cell + path->length)
            continue;
        const double *stretch = x + first;
        const double from =
            to == 0 ? stretch[-1] : stretch[model_stretch_source(move, (uint32_t)to - 1)];
        const double onto =
            to == length ? stretch[to] : stretch[model_stretch_source(move, (uint32_t)to)];
        model_replace_term(evaluator, (size_t)path->node,
                           model_step(program, path, stretch[old - 1], stretch[old]),
                           model_step(program, path, from, onto));
        evaluator->work += 4;
    }
}

void model_reorder(model_evaluator *evaluator, const uint32_t *next_used, const model_move *move,
                   const double *x) {
    const uint32_t first = move->first, end = first + move->length;
    for (uint32_t cell = next_used[first]; cell < end; cell = next_used[cell + 1]) {
        if (move->shift == STRETCH_ENDS_SWAPPED && cell > first && cell < end - 1 &&
            (cell = next_used[end - 1]) >= end)
            break;
        model_set(evaluator, cell, x[first + model_stretch_source(move, cell - first)]);
    }
    for (size_t k = 0; k < evaluator->program->path_count; k++) {
        const model_path *path = &evaluator->program->paths[k];
        if (first >= path->first_cell && first < path->first_cell + path->length)
            reorder_path(evaluator, path, move, x);
    }
}
