"""States that are any Python objects, with a Python function that makes a neighbour."""

from libc.math cimport INFINITY

from lamanneal cimport LAM_WHOLE_COST, lam_context
from lamanneal._native.costs cimport to_number
from lamanneal._native.objects cimport ObjectKernel, held, hold

ctypedef double (*Cost)(lam_context *, const void *) noexcept nogil
ctypedef double (*Propose)(lam_context *, const void *, void *) noexcept nogil


cdef class NeighborhoodKernel(ObjectKernel):
    cdef object function, neighbor, rng

    def __init__(self, function, neighbor, rng):
        ObjectKernel.__init__(self)
        self.function, self.neighbor, self.rng = function, neighbor, rng
        self.problem.flags = LAM_WHOLE_COST
        self.problem.cost, self.problem.propose = <Cost>cost, <Propose>propose
        self.problem.apply = apply


cdef double cost(lam_context *context, const void *state) except? -1:
    cdef NeighborhoodKernel kernel = <NeighborhoodKernel>context.data
    context.error = "the cost function failed"  # stays set if anything below raises
    cdef double value = to_number(kernel.function(held(state)), "a cost")
    context.error = NULL
    return value if value > -INFINITY else INFINITY


cdef double propose(lam_context *context, const void *state, void *move) except? -1:
    cdef NeighborhoodKernel kernel = <NeighborhoodKernel>context.data
    context.error = "the neighbor function failed"
    hold(move, kernel.neighbor(held(state), kernel.rng))
    return cost(context, move)


cdef void apply(lam_context *context, void *state, const void *move) noexcept with gil:
    hold(state, held(move))
