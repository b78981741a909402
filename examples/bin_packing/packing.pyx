# cython: language_level=3
"""Bin packing: put items of given `sizes` into `bins` bins, with the least load over `capacity`."""

from cpython.pycapsule cimport PyCapsule_New
from libc.stdint cimport int32_t, int64_t

cimport lamanneal as la

ctypedef struct Instance:
    const int32_t *sizes
    size_t items, bins
    int64_t capacity

# Moves `item` to the bin `to`, and `other`, unless it is -1, the opposite way.
ctypedef struct Move:
    int64_t item, other, to, size


cdef void create(la.lam_setup *setup) noexcept nogil:
    cdef Instance *self = <Instance *>setup.allocate(setup, 1, sizeof(Instance))
    if setup.error:
        return
    self.sizes = <const int32_t *>setup.array(setup, "sizes", la.LAM_INT32, &self.items)
    cdef double bins = setup.number(setup, "bins"), capacity = setup.number(setup, "capacity")
    if setup.error:
        return
    if not (1 <= self.items <= 1e9 and 1 <= bins <= 1e9 and 0 <= capacity <= 1e15):
        setup.error = "the number of items, bins or capacity is out of range"
        return
    self.bins, self.capacity = <size_t>bins, <int64_t>capacity
    setup.data = self
    # A state is each item's bin, then each bin's load.
    setup.x_type, setup.x_length = la.LAM_INT64, self.items
    setup.state_size = (self.items + self.bins) * sizeof(int64_t)
    setup.move_size = sizeof(Move)


cdef void initial(la.lam_context *context, void *state) noexcept nogil:
    cdef const Instance *self = <const Instance *>context.data
    for item in range(self.items):
        (<int64_t *>state)[item] = la.lam_below(&context.rng, self.bins)


cdef void prepare(la.lam_context *context, void *state) noexcept nogil:
    cdef const Instance *self = <const Instance *>context.data
    cdef int64_t *x = <int64_t *>state
    cdef int64_t *load = x + self.items
    for i in range(self.bins):
        load[i] = 0
    for item in range(self.items):
        if not 0 <= x[item] < <int64_t>self.bins:
            context.error = "a bin is out of range"
            return
        load[x[item]] += self.sizes[item]


cdef inline int64_t excess(const Instance *self, int64_t load) noexcept nogil:
    return max(load - self.capacity, 0)


cdef double cost(la.lam_context *context, const void *state) noexcept nogil:
    cdef const Instance *self = <const Instance *>context.data
    cdef const int64_t *load = <const int64_t *>state + self.items
    cdef double total = 0
    for i in range(self.bins):
        total += excess(self, load[i])
    return total


cdef double propose(la.lam_context *context, const void *state, void *move) noexcept nogil:
    cdef const Instance *self = <const Instance *>context.data
    cdef const int64_t *x = <const int64_t *>state
    cdef const int64_t *load = x + self.items
    cdef Move *m = <Move *>move
    m.item = la.lam_below(&context.rng, self.items)
    m.size = self.sizes[m.item]
    if la.lam_uniform(&context.rng) < 0.2:
        m.other, m.to = -1, la.lam_below(&context.rng, self.bins)
    else:
        m.other = la.lam_below(&context.rng, self.items)
        m.to, m.size = x[m.other], m.size - self.sizes[m.other]
    if m.to == x[m.item]:
        return 0
    cdef int64_t source = load[x[m.item]], target = load[m.to]
    cdef int64_t before = excess(self, source) + excess(self, target)
    return excess(self, source - m.size) + excess(self, target + m.size) - before


cdef void apply(la.lam_context *context, void *state, const void *move) noexcept nogil:
    cdef int64_t *x = <int64_t *>state
    cdef int64_t *load = x + (<const Instance *>context.data).items
    cdef const Move *m = <const Move *>move
    load[x[m.item]] -= m.size
    load[m.to] += m.size
    if m.other >= 0:
        x[m.other] = x[m.item]
    x[m.item] = m.to


cdef la.lam_problem packing  # zeroed, like any global
packing.version, packing.size = la.LAM_VERSION, sizeof(la.lam_problem)
packing.create = create
packing.initial = initial
packing.prepare = prepare
packing.cost = cost
packing.propose = propose
packing.apply = apply

problem = PyCapsule_New(&packing, "lamanneal.problem", NULL)
