/* Sorted arrays of reals. They are held as whole numbers that compare as numpy sorts: NaN comes
 * last, and a zero has no sign. */
#ifndef LAM_MODEL_SORT_KEYS_H
#define LAM_MODEL_SORT_KEYS_H

#include <string.h>

#include "lamanneal.h"

typedef uint64_t sort_key;

#define SORT_KEY_SIGN ((sort_key)1 << 63)

LAM__INLINE sort_key sort_key_of(double value) {
    const sort_key bits = (sort_key)lam__bits(value + 0.0);
    return value != value ? UINT64_MAX : bits & SORT_KEY_SIGN ? ~bits : bits | SORT_KEY_SIGN;
}

LAM__INLINE double sort_key_value(sort_key key) {
    const sort_key bits = key & SORT_KEY_SIGN ? key ^ SORT_KEY_SIGN : ~key;
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* How many are less than `key`. No branch depends on the keys, since none could be predicted. */
LAM__INLINE size_t sort_keys_below(const sort_key *keys, size_t count, sort_key key) {
    size_t below = 0;
    for (size_t answers = count + 1, half; (half = answers / 2) != 0; answers -= half)
        below += half & (0 - (size_t)(keys[below + half - 1] < key));
    return below;
}

typedef struct sort_span {
    size_t first, end;
} sort_span;

/* Puts `key` in the place of `old`, which is among them. Returns the places that it wrote to. */
LAM__INLINE sort_span sort_keys_replace(sort_key *keys, size_t count, sort_key old, sort_key key) {
    if (key > old) { /* from the last of its equals, to before the first of its new ones */
        const size_t from = sort_keys_below(keys + 1, count - 1, old + 1);
        const size_t to = sort_keys_below(keys + 1, count - 1, key);
        memmove(keys + from, keys + from + 1, (to - from) * sizeof *keys);
        keys[to] = key;
        return (sort_span){from, to + 1};
    }
    const size_t from = sort_keys_below(keys, count - 1, old);
    const size_t to = key == old ? from : sort_keys_below(keys, count - 1, key + 1);
    memmove(keys + to + 1, keys + to, (from - to) * sizeof *keys);
    keys[to] = key;
    return (sort_span){to, from + 1};
}

/* By merging, with room for as many again. qsort calls a function for each comparison. */
static inline void sort_keys(sort_key *keys, size_t count, sort_key *room) {
    sort_key *from = keys, *to = room;
    for (size_t width = 1; width < count; width *= 2) {
        for (size_t out = 0; out < count;) {
            const size_t middle = out + width < count ? out + width : count;
            const size_t end = middle + width < count ? middle + width : count;
            size_t left = out, right = middle;
            while (left < middle && right < end) {
                const size_t takes_right = from[right] < from[left];
                to[out++] = takes_right ? from[right] : from[left];
                right += takes_right, left += 1 - takes_right;
            }
            for (size_t rest = left < middle ? left : right; out < end;)
                to[out++] = from[rest++];
        }
        sort_key *const merged = to;
        to = from, from = merged;
    }
    if (from != keys)
        memcpy(keys, from, count * sizeof *keys);
}

#endif
