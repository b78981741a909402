/* Carves arrays out of one block of memory, each at the start of a cache line. */
#ifndef LAM_BLOCKS_H
#define LAM_BLOCKS_H

#include <stddef.h>
#include <stdint.h>

enum { LAM_LINE = 64 };

static inline size_t lam_round_up(size_t size, size_t unit) {
    return (size + unit - 1) / unit * unit;
}

/* Skips at least a byte and at most a line. */
static inline char *lam_aligned(void *block) {
    return (char *)block + LAM_LINE - (uintptr_t)block % LAM_LINE;
}

static inline void *lam_take(char **cursor, size_t size) {
    char *taken = *cursor;
    *cursor += lam_round_up(size, LAM_LINE);
    return taken;
}

#endif
