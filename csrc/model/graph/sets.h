/* Sets of small numbers that are filled and emptied in each proposal. */
#ifndef LAM_MODEL_SETS_H
#define LAM_MODEL_SETS_H

#include "evaluator.h"

/* In the order of joining. */
typedef struct listed_set {
    int32_t *members, count;
    uint8_t *has;
} listed_set;

static inline listed_set listed_set_place(model_arena *arena, size_t size) {
    int32_t *members = model_take(arena, size + 1, sizeof *members);
    return (listed_set){members, 0, model_take(arena, size, 1)};
}

/* Returns whether it is new. */
LAM__INLINE int listed_add(listed_set *self, int32_t number) {
    const int is_new = !self->has[number];
    self->members[self->count] = number;
    self->count += is_new;
    self->has[number] = 1;
    return is_new;
}

LAM__INLINE int32_t listed_pop(listed_set *self) {
    const int32_t number = self->members[--self->count];
    self->has[number] = 0;
    return number;
}

LAM__INLINE void listed_clear(listed_set *self) {
    while (self->count)
        listed_pop(self);
}

/* In the order of size: a bit for each number, and one for each word of those that is not zero. */
typedef struct sorted_set {
    uint64_t *bits, *words;
    size_t length, lowest; /* of `words`; all below `lowest` are zero */
} sorted_set;

static inline sorted_set sorted_set_place(model_arena *arena, size_t size) {
    uint64_t *bits = model_take(arena, size / 64 + 1, sizeof *bits);
    const size_t length = size / 4096 + 1;
    return (sorted_set){bits, model_take(arena, length, sizeof *bits), length, 0};
}

LAM__INLINE void sorted_add(sorted_set *self, int32_t given) {
    const size_t number = (size_t)given;
    self->bits[number / 64] |= (uint64_t)1 << number % 64;
    self->words[number / 4096] |= (uint64_t)1 << number / 64 % 64;
    self->lowest = number / 4096 < self->lowest ? number / 4096 : self->lowest;
}

/* Returns whether it was a member. */
LAM__INLINE int sorted_remove(sorted_set *self, int32_t given) {
    const size_t number = (size_t)given;
    const uint64_t bit = self->bits[number / 64] & (uint64_t)1 << number % 64;
    self->bits[number / 64] ^= bit;
    self->words[number / 4096] &= ~((uint64_t)!self->bits[number / 64] << number / 64 % 64);
    return bit != 0;
}

/* Takes out the least member; -1 if there is none. */
LAM__INLINE int32_t sorted_pop(sorted_set *self) {
    for (; self->lowest < self->length; self->lowest++) {
        uint64_t *words = &self->words[self->lowest];
        if (!*words)
            continue;
        const size_t word = self->lowest * 64 + model_lowest_bit(*words);
        const uint64_t bits = self->bits[word];
        *words &= *words - !(self->bits[word] = bits & (bits - 1));
        return (int32_t)(word * 64 + model_lowest_bit(bits));
    }
    return -1;
}

LAM__INLINE void sorted_clear(sorted_set *self) {
    while (sorted_pop(self) >= 0) {
    }
}

#endif
