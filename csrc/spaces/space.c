#include "space.h"

void *lam_space_create(lam_setup *setup, size_t size, size_t n, lam_type type) {
    lam_space *self = setup->allocate(setup, 1, size);
    if (setup->error)
        return NULL;
    self->n = n;
    setup->data = self;
    setup->state_size = setup->move_size = 8 * n;
    setup->x_length = n;
    setup->x_type = type;
    return self;
}
