/* The reductions of a fused block's rows, mended from the terms that have changed. */
#include "fused_block.h"

/* The low part of a sum of n terms is off by less than this share of their size, times n. */
#define LOW_PARTS_ERROR 1e-32
/* A total is added up anew once it may be off by this share. Far above it, its rounding could tell
 * of earlier moves, and a resumed run would differ. */
#define SPOILT 1e-21

enum { IS_LISTED = 1, IS_STALE = 2 };

LAM__INLINE void add_wholes(compensated_sum *total, const double *restrict old,
                            const double *restrict terms, size_t count) {
    double sums[4 * LANES] = {0};
    size_t done = 0;
    for (; done + 4 * LANES <= count; done += 4 * LANES)
        for (size_t k = 0; k < 4 * LANES; k++)
            sums[k] += terms[done + k] - old[done + k];
    FOR_EACH_LANE(k, count - done) sums[lane] += terms[done + k] - old[done + k];
    LAM_VECTORISED for (size_t k = 0; k < LANES; k++) sums[k] +=
        sums[k + LANES] + (sums[k + 2 * LANES] + sums[k + 3 * LANES]);
    total->high += (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

LAM__INLINE void add_reals(compensated_sum *total, const double *restrict old,
                           const double *restrict terms, size_t count) {
    double highs[LANES] = {0}, lows[LANES] = {0}, sizes[LANES] = {0};
    FOR_EACH_LANE(k, count) {
        double of_change, of_sum;
        const double change = two_sum(terms[k], -old[k], &of_change);
        highs[lane] = two_sum(highs[lane], change, &of_sum);
        lows[lane] += of_change + of_sum;
        sizes[lane] += fabs(change);
    }
    const double size = (sizes[0] + sizes[1]) + (sizes[2] + sizes[3]);
    if (LAM__RARELY(!(size < 1e300))) {
        for (size_t k = 0; k < count; k++) {
            compensated_add(total, old[k], -1);
            compensated_add(total, terms[k], 1);
        }
        return;
    }
    double errors[4];
    const double front = two_sum(highs[0], highs[1], &errors[0]);
    const double back = two_sum(highs[2], highs[3], &errors[1]);
    const double high = two_sum(front, back, &errors[2]);
    total->lost += LOW_PARTS_ERROR * (size * (double)count + (size > 0) * fabs(total->high));
    total->high = two_sum(total->high, high, &errors[3]);
    total->low += ((lows[0] + lows[1]) + (lows[2] + lows[3])) +
                  ((errors[0] + errors[1]) + (errors[2] + errors[3]));
}

#define ADDER(name, add)                                                                           \
    static void name(compensated_sum *total, const double *old, const double *terms,               \
                     size_t count) {                                                               \
        add(total, old, terms, count);                                                             \
    }
ADDER(add_wholes_portable, add_wholes)
ADDER(add_reals_portable, add_reals)
LAM_AVX2 ADDER(add_wholes_avx2, add_wholes)
LAM_AVX2 ADDER(add_reals_avx2, add_reals)

term_adder *fused_best_adder(fused_reduction reduction) {
    return reduction == SUM_OF_WHOLES ? FORMULA_PICK(add_wholes_portable, add_wholes_avx2)
                                      : FORMULA_PICK(add_reals_portable, add_reals_avx2);
}

/* No term of an extreme is NaN, unless it is the only one of its row. */
compensated_sum fused_row_total(const fused_block *self, const double *terms, size_t row) {
    const int32_t first = self->row_spans[2 * row], end = self->row_spans[2 * row + 1];
    compensated_sum total = {0};
    if (self->reduction == LEAST || self->reduction == MOST) {
        const double sign = self->reduction == LEAST ? 1 : -1;
        double least = sign * terms[first];
        for (int32_t entry = first + 1; entry < end; entry++)
            least = lam__min(least, sign * terms[entry]);
        total.high = sign * least;
        return total;
    }
    for (int32_t entry = first; entry < end; entry++)
        compensated_add(&total, terms[entry], 1);
    return total;
}

double fused_row_value(const fused_block *self, compensated_sum *total) {
    return (self->reduction == SUM_OF_REALS ? compensated_value(total) : total->high) + 0.0;
}

LAM__INLINE size_t entry_at(const fused_run *run, size_t k) {
    return run->entries ? (size_t)run->entries[k] : run->first + k;
}

static void mend_rows(fused_run *run, const double *old, const double *terms) {
    const fused_block *self = run->block;
    const double sign = self->reduction == MOST ? -1 : 1;
    for (size_t k = 0; k < run->count; k++) {
        if (terms[k] == old[k])
            continue;
        const int32_t row = self->row_of[entry_at(run, k)];
        if (row < 0)
            continue;
        compensated_sum *total = &run->proposed.totals[row];
        if (!run->row_marks[row]) {
            run->row_marks[run->rows[run->row_count++] = row] = IS_LISTED;
            *total = run->kept.totals[row];
        }
        if (self->reduction == SUM_OF_WHOLES) {
            total->high += terms[k] - old[k];
        } else if (self->reduction == SUM_OF_REALS) {
            compensated_add(total, old[k], -1);
            compensated_add(total, terms[k], 1);
        } else if (sign * terms[k] <= sign * total->high) {
            total->high = terms[k];
            run->row_marks[row] = IS_LISTED;
        } else if (!(sign * old[k] > sign * total->high) &&
                   !(sign * total->high < sign * run->kept.totals[row].high)) {
            run->row_marks[row] = IS_LISTED | IS_STALE;
        }
    }
}

/* Exchanges the proposed terms with those in the kept array. */
static void swap_terms(fused_run *run, double *terms) {
    for (size_t k = 0; k < run->count; k++) {
        double *place = &run->kept.arrays[entry_at(run, k)];
        const double kept = *place;
        *place = terms[k], terms[k] = kept;
    }
}

static void add_to_only_row(fused_run *run, const double *old, double *terms) {
    run->row_marks[run->rows[0] = 0] = IS_LISTED;
    run->row_count = 1;
    run->proposed.totals[0] = run->kept.totals[0];
    if (run->count > TILE && !memcmp(old, terms, run->count * sizeof *terms))
        return;
    double *spare = terms + run->count, saved[LANES];
    memcpy(saved, spare, sizeof saved);
    for (size_t k = 0; k < LANES; k++) /* so that the spare lanes add nothing */
        spare[k] = old[run->count + k];
    run->block->add_terms(&run->proposed.totals[0], old, terms, run->count);
    memcpy(spare, saved, sizeof saved);
}

void fused_update_rows(model_evaluator *evaluator, fused_run *run) {
    const fused_block *self = run->block;
    const double *old = run->entries ? run->old_terms : run->kept.arrays + run->first;
    double *terms = run->proposed.arrays + (run->entries ? 0 : run->first);
    if (self->row_of) {
        for (size_t k = 0; k < run->row_count; k++) { /* of earlier rounds */
            run->proposed.totals[run->rows[k]] = run->kept.totals[run->rows[k]];
            run->row_marks[run->rows[k]] = IS_LISTED;
        }
        mend_rows(run, old, terms);
    } else {
        add_to_only_row(run, old, terms);
    }
    int is_swapped = 0;
    for (size_t k = 0; k < run->row_count; k++) {
        const size_t row = (size_t)run->rows[k];
        compensated_sum *total = &run->proposed.totals[row];
        double value = fused_row_value(self, total);
        const int is_stale = run->row_marks[row] & IS_STALE;
        if (is_stale ||
            (self->reduction == SUM_OF_REALS && !(total->lost <= SPOILT * fabs(total->high)))) {
            if (!is_swapped++)
                swap_terms(run, terms);
            *total = fused_row_total(self, run->kept.arrays, row);
            value = fused_row_value(self, total);
            total->lost = 0;
            evaluator->work +=
                is_stale ? (uint64_t)(self->row_spans[2 * row + 1] - self->row_spans[2 * row]) / 4
                         : 0;
        }
        model_update(evaluator, self->first_row + row, value, 0);
    }
    if (is_swapped)
        swap_terms(run, terms);
}
