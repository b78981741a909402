/* The cells of a variable of Lists, and the one way in which they are changed: by splices.
 *
 * lamanneal/_lists.py has the same layout. An item's `holder` is its `owner`, except while ruin and
 * recreate has taken it out of lists that are not optional: the holder is then k, and the owner and
 * the position stay as they were, since no other value is within their ranges. */
#ifndef LAM_MODEL_LISTS_H
#define LAM_MODEL_LISTS_H

#include "lamanneal.h"

/* In place of an item, at either end of a list. */
enum { NO_ITEM = -1 };

typedef struct list_shape {
    int32_t first_cell, n, k, is_optional;
} list_shape;

/* Those with an entry for each item come first. */
typedef enum list_array {
    LIST_OWNER,
    LIST_POSITION,
    LIST_PREVIOUS,
    LIST_NEXT,
    LIST_HOLDER,
    LIST_FIRST,
    LIST_LAST
} list_array;

/* A stretch goes after an item, or to the front. For the list k it is one item, which is left out;
 * or a chain of pinned items that ruin and recreate will put back. */
typedef struct list_splice {
    int32_t first, last, after;
    uint32_t list : 31, is_reversed : 1;
} list_splice;

typedef struct list_edit {
    size_t cell;
    double old;
} list_edit;

typedef struct list_editor {
    list_shape shape;
    double *x;
    list_edit *log_end; /* NULL if there is no log */
    int keeps_positions;
} list_editor;

/* Makes the splices in turn, after it has taken out all their items if `takes_out_first`. */
void lists_edit(list_editor *, const list_splice *, uint32_t count, int takes_out_first);
/* Takes out every item. */
void lists_clear(list_shape, double *x);
void lists_renumber(list_shape, double *x);
/* The most entries that so many splices, of so many items in all, add to a log. */
size_t lists_log_size(list_shape, size_t splices, size_t items);

LAM__INLINE size_t list_cell(list_shape shape, list_array array, int32_t index) {
    const size_t start = array == LIST_LAST ? (size_t)LIST_FIRST * (size_t)shape.n + (size_t)shape.k
                                            : (size_t)array * (size_t)shape.n;
    return (size_t)shape.first_cell + start + (size_t)index;
}

LAM__INLINE int32_t list_read(list_shape shape, const double *x, list_array array, int32_t index) {
    return (int32_t)x[list_cell(shape, array, index)];
}

/* The item behind a place, which is named by its list and the item before it. */
LAM__INLINE int32_t list_after(list_shape shape, const double *x, int32_t list, int32_t item) {
    return item == NO_ITEM ? list_read(shape, x, LIST_FIRST, list)
                           : list_read(shape, x, LIST_NEXT, item);
}

/* Needs the positions. */
LAM__INLINE int32_t list_length(list_shape shape, const double *x, int32_t list) {
    const int32_t last = list_read(shape, x, LIST_LAST, list);
    return last == NO_ITEM ? 0 : list_read(shape, x, LIST_POSITION, last) + 1;
}

LAM__INLINE list_splice list_splice_of(int32_t first, int32_t last, int32_t list, int32_t after) {
    return (list_splice){first, last, after, (uint32_t)list & INT32_MAX, 0};
}

#endif
