#include "changes.h"

LAM__INLINE void put(list_editor *self, list_array array, int32_t index, int32_t value) {
    const size_t cell = list_cell(self->shape, array, index);
    if (self->x[cell] == value)
        return;
    if (self->log_end)
        *self->log_end++ = (list_edit){cell, self->x[cell]};
    self->x[cell] = value;
}

LAM__INLINE int32_t get(const list_editor *self, list_array array, int32_t index) {
    return list_read(self->shape, self->x, array, index);
}

LAM__INLINE void join(list_editor *self, int32_t list, int32_t before, int32_t after) {
    if (before == NO_ITEM)
        put(self, LIST_FIRST, list, after);
    else
        put(self, LIST_NEXT, before, after);
    if (after == NO_ITEM)
        put(self, LIST_LAST, list, before);
    else
        put(self, LIST_PREVIOUS, after, before);
}

/* A stretch keeps its inner links. */
LAM__INLINE void leave_out(list_editor *self, int32_t first, int32_t last) {
    put(self, LIST_PREVIOUS, first, NO_ITEM), put(self, LIST_NEXT, last, NO_ITEM);
    for (int32_t item = first; item != NO_ITEM; item = get(self, LIST_NEXT, item)) {
        put(self, LIST_HOLDER, item, self->shape.k);
        if (self->shape.is_optional)
            put(self, LIST_OWNER, item, self->shape.k);
        if (self->shape.is_optional && self->keeps_positions)
            put(self, LIST_POSITION, item, -1);
    }
}

/* Returns the list that the stretch has left. */
LAM__INLINE int32_t splice(list_editor *self, list_splice each) {
    const int32_t from = get(self, LIST_HOLDER, each.first), list = (int32_t)each.list;
    if (from < self->shape.k)
        join(self, from, get(self, LIST_PREVIOUS, each.first), get(self, LIST_NEXT, each.last));
    if (list == self->shape.k) {
        leave_out(self, each.first, each.last);
        return from;
    }
    for (int32_t item = each.first, next; from != list || each.is_reversed; item = next) {
        next = get(self, LIST_NEXT, item);
        put(self, LIST_OWNER, item, list), put(self, LIST_HOLDER, item, list);
        if (each.is_reversed) {
            put(self, LIST_NEXT, item, get(self, LIST_PREVIOUS, item));
            put(self, LIST_PREVIOUS, item, next);
        }
        if (item == each.last)
            break;
    }
    const int32_t behind = list_after(self->shape, self->x, list, each.after);
    join(self, list, each.after, each.is_reversed ? each.last : each.first);
    join(self, list, each.is_reversed ? each.first : each.last, behind);
    return from;
}

static void renumber(list_editor *self, const int32_t *lists, uint32_t count) {
    for (uint32_t at = 0; at < count; at++) {
        int is_new = lists[at] < self->shape.k;
        for (uint32_t earlier = 0; earlier < at; earlier++)
            is_new &= lists[earlier] != lists[at];
        for (int32_t position = 0, item = is_new ? get(self, LIST_FIRST, lists[at]) : NO_ITEM;
             item != NO_ITEM; item = get(self, LIST_NEXT, item))
            put(self, LIST_POSITION, item, position++);
    }
}

void lists_edit(list_editor *editor, const list_splice *splices, uint32_t count,
                int takes_out_first) {
    list_editor self = *editor;
    int32_t lists[2 * MOST_SPLICES];
    for (uint32_t k = 0; k < count && takes_out_first; k++)
        lists[2 * k] =
            splice(&self, list_splice_of(splices[k].first, splices[k].last, self.shape.k, NO_ITEM));
    for (uint32_t k = 0; k < count; k++) {
        const int32_t from = splice(&self, splices[k]);
        lists[2 * k] = takes_out_first ? lists[2 * k] : from;
        lists[2 * k + 1] = (int32_t)splices[k].list;
    }
    if (self.keeps_positions)
        renumber(&self, lists, 2 * count);
    editor->log_end = self.log_end;
}

void lists_clear(list_shape shape, double *x) {
    list_editor self = {shape, x, NULL, 1};
    for (int32_t item = 0; item < shape.n; item++) {
        put(&self, LIST_OWNER, item, 0), put(&self, LIST_POSITION, item, 0);
        leave_out(&self, item, item);
    }
    for (int32_t list = 0; list < shape.k; list++)
        join(&self, list, NO_ITEM, NO_ITEM);
}

void lists_renumber(list_shape shape, double *x) {
    list_editor self = {shape, x, NULL, 1};
    for (int32_t list = 0; list < shape.k; list++)
        renumber(&self, &list, 1);
}

/* A splice makes three joints, and changes up to five cells of each of its items. */
size_t lists_log_size(list_shape shape, size_t splices, size_t items) {
    return splices * (6 + (size_t)shape.n) + 5 * items;
}
