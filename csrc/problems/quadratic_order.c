/* The order in which a single run visits the variables: in groups that share no coupling. */
#include <stdlib.h>

#include "quadratic.h"

enum { COLOURS = 64 };

static int ascending(const void *a, const void *b) {
    uint64_t left = *(const uint64_t *)a, right = *(const uint64_t *)b;
    return (left > right) - (left < right);
}

/* Colours the variables first..first+count-1 greedily; COLOURS stands for "a group of its own".
 * Within a group like degrees follow each other, which makes the loops over them predictable. */
static void order_window(const quadratic *self, uint32_t first, uint32_t count, uint32_t *visits) {
    uint8_t colour[QUADRATIC_WINDOW];
    uint64_t keys[QUADRATIC_WINDOW];
    for (uint32_t i = 0; i < count; i++) {
        const int64_t start = self->starts[first + i], end = self->starts[first + i + 1];
        uint64_t taken = 0;
        for (int64_t k = start; k < end; k++) {
            uint32_t other = (uint32_t)self->columns[k] - first;
            if (other < i && colour[other] < COLOURS)
                taken |= (uint64_t)1 << colour[other];
        }
        for (colour[i] = 0; taken & 1; taken >>= 1)
            colour[i]++;
        keys[i] = (uint64_t)colour[i] << 56 | (uint64_t)(end - start) << 16 | i;
    }
    qsort(keys, count, sizeof *keys, ascending);
    for (uint32_t k = 0; k < count; k++) {
        int last = k + 1 == count || keys[k] >> 56 == COLOURS || (keys[k] ^ keys[k + 1]) >> 56;
        visits[k] = (first + (uint32_t)(keys[k] & 0xffff)) << 1 | (uint32_t)last;
    }
}

void quadratic_order(const quadratic *self, uint32_t *visits) {
    for (uint32_t first = 0; first < self->n; first += QUADRATIC_WINDOW) {
        uint32_t left = self->n - first;
        order_window(self, first, left < QUADRATIC_WINDOW ? left : QUADRATIC_WINDOW,
                     visits + first);
    }
}
