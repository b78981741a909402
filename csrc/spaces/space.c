#include "space.h"

void *lam_space_create(lam_setup *setup, size_t size, size_t n, lam_type type) {
    lam_space *self = setup->allocate(setup, 1, size);
    if (setup->error)
        return NULL;
    self->n = n;
    setup->data = self;
    setup->state_size = setup->move_size = setup->scratch_size = 8 * n;
    setup->x_length = n;
    setup->x_type = type;
    return self;
}

void lam_space_find_free(lam_setup *setup, lam_space *self, const void *low, const void *high) {
    self->free = setup->allocate(setup, self->n, sizeof *self->free);
    for (uint32_t i = 0; self->free && i < self->n; i++) {
        int differ = setup->x_type == LAM_INT64
                         ? ((const int64_t *)low)[i] < ((const int64_t *)high)[i]
                         : ((const double *)low)[i] < ((const double *)high)[i];
        if (differ)
            self->free[self->free_count++] = i;
    }
}
