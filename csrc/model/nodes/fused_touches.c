/* Which entries of a fused block each input touches, and which a proposal does.
 *
 * An input's list begins with regular groups: a lane's worth of entries along which each step reads
 * one input, or neighbouring ones. Those take one load, where others take one for each entry. */
#include "fused_block.h"

/* The first pass counts each input's entries. The second lists them, from the back. */
static void list_touches(fused_block *self, int32_t *latest) {
    const formula *of = &self->formula;
    memset(latest, -1, self->input_count * sizeof *latest);
    for (int32_t entry = (int32_t)self->entry_count; entry--;)
        for (const formula_step *step = of->steps; step < of->steps + of->step_count; step++) {
            const int32_t input = formula_input(of, step, entry);
            if (input < 0 || latest[input] == entry)
                continue;
            latest[input] = entry;
            if (self->touches)
                self->touches[--self->touched[input].start] = entry;
            else
                self->touched[input].count++;
        }
}

static int is_regular(const formula *of, const int32_t *entries) {
    for (const formula_step *step = of->steps; step < of->steps + of->step_count; step++) {
        if (step->op != STEP_INPUT)
            continue;
        const int32_t *indices = of->indices + step->offset, first = indices[entries[0]];
        const int32_t stride = indices[entries[1]] != first;
        for (int32_t lane = 1; lane < LANES; lane++)
            if (indices[entries[lane]] != first + lane * stride)
                return 0;
    }
    return 1;
}

static void put_regular_first(const fused_block *self, fused_touched *of, int32_t *others) {
    int32_t *entries = self->touches + of->start;
    size_t other_count = 0;
    of->first = entries[0], of->end = entries[of->count - 1] + 1;
    for (size_t k = 0; k < of->count;)
        if (k + LANES <= of->count && is_regular(&self->formula, entries + k)) {
            memmove(entries + of->regular, entries + k, LANES * sizeof *entries);
            of->regular += LANES, k += LANES;
        } else {
            others[other_count++] = entries[k++];
        }
    memcpy(entries + of->regular, others, other_count * sizeof *entries);
}

void fused_index_touches(fused_block *self, lam_setup *setup) {
    int32_t *latest = setup->allocate(setup, self->input_count, sizeof *latest);
    self->touched = setup->allocate(setup, self->input_count, sizeof *self->touched);
    if (setup->error)
        return;
    list_touches(self, latest);
    size_t count = 0, most = 0;
    for (fused_touched *of = self->touched; of < self->touched + self->input_count; of++) {
        of->start = count += of->count;
        of->first = (int32_t)self->entry_count;
        most = of->count > most ? of->count : most;
    }
    int32_t *others = setup->allocate(setup, most, sizeof *others);
    self->touches = setup->allocate(setup, count + LANES, sizeof *self->touches);
    if (setup->error)
        return;
    list_touches(self, latest);
    for (fused_touched *of = self->touched; of < self->touched + self->input_count; of++)
        if (of->count)
            put_regular_first(self, of, others);
}

LAM__INLINE size_t add_unmarked(int32_t *restrict listed, size_t count, uint8_t *restrict marks,
                                uint8_t mark, const int32_t *entry, const int32_t *end) {
    for (; entry < end; entry++) {
        listed[count] = *entry;
        count += marks[*entry] != mark;
        marks[*entry] = mark;
    }
    return count;
}

/* A regular group of which an entry is already listed is one no longer. */
static void unite(fused_run *run) {
    const fused_block *self = run->block;
    int32_t *restrict listed = run->union_of_touches, *restrict others = run->other_touches;
    uint8_t *restrict marks = run->entry_marks;
    if (!++run->mark)
        memset(marks, run->mark++, self->entry_count);
    const uint8_t mark = run->mark;
    size_t regular = 0, other_count = 0;
    for (const int32_t *input = run->changed; input < run->changed + run->changed_count; input++) {
        const fused_touched *of = &self->touched[*input];
        const int32_t *entry = self->touches + of->start, *const rest = entry + of->regular;
        for (; entry < rest; entry += LANES) {
            int32_t group[LANES], is_listed = 0;
            memcpy(group, entry, sizeof group);
            for (size_t lane = 0; lane < LANES; lane++)
                is_listed |= marks[group[lane]] == mark;
            if (is_listed) {
                other_count = add_unmarked(others, other_count, marks, mark, entry, entry + LANES);
                continue;
            }
            for (size_t lane = 0; lane < LANES; lane++)
                marks[group[lane]] = mark;
            memcpy(listed + regular, group, sizeof group);
            regular += LANES;
        }
        other_count =
            add_unmarked(others, other_count, marks, mark, rest, rest + (of->count - of->regular));
    }
    memcpy(listed + regular, others, other_count * sizeof *others);
    run->entries = listed, run->regular = regular, run->count = regular + other_count;
}

void fused_find_entries(fused_run *run) {
    const fused_block *self = run->block;
    size_t first = self->entry_count, end = 0, touches = 0;
    if (self->is_line)
        first = run->first_place, end = first + run->places;
    for (const int32_t *input = run->changed; input < run->changed + run->changed_count; input++) {
        const fused_touched *of = &self->touched[*input];
        first = (size_t)of->first < first ? (size_t)of->first : first;
        end = (size_t)of->end > end ? (size_t)of->end : end;
        touches += of->count;
    }
    if (self->source_count)
        first = 0, end = self->entry_count;
    run->entries = NULL, run->first = first < end ? first : 0, run->count = end - run->first;
    if (self->source_count || self->has_running || touches >= run->count)
        return;
    run->first = 0;
    if (run->changed_count > 1) {
        unite(run);
        return;
    }
    const fused_touched *of = &self->touched[run->changed[0]];
    run->entries = self->touches + of->start, run->regular = of->regular, run->count = touches;
}
