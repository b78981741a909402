"""States that are any Python objects, with a Python function that makes a neighbour."""

from libc.math cimport INFINITY

from lamanneal cimport LAM_WHOLE_COST, lam_context
from lamanneal._native.core cimport lam_plan
from lamanneal._native.costs cimport to_number
from lamanneal._native.objects cimport Apply, Cost, ObjectKernel, Propose, held, hold


cdef class NeighborhoodKernel(ObjectKernel):
    cdef object function, neighbor, guard, rng
    cdef size_t calls, next_guarded

    def __init__(self, function, neighbor, guard, rng):
        ObjectKernel.__init__(self)
        self.function, self.neighbor, self.guard, self.rng = function, neighbor, guard, rng
        if guard is None:
            self.next_guarded = <size_t>-1
        self.problem.flags = LAM_WHOLE_COST
        self.problem.cost = <Cost><void *>cost
        self.problem.propose = <Propose><void *>propose
        self.problem.apply = <Apply><void *>apply

    cdef void adapt(self, lam_plan *plan) noexcept:
        ObjectKernel.adapt(self, plan)
        plan.moves_stay_valid = True

    cdef object read(self, const void *state):
        if self.guard is not None and held(state) is self.guard.spoiled:
            return self.guard.restored
        return held(state)

    def memory(self):
        return self.rng.getstate(), self.guard.copying

    def recall(self, memory):
        self.rng.setstate(memory[0])
        self.guard.copying = memory[1]

    cdef object next_state(self, state):
        self.calls += 1
        if self.calls < self.next_guarded:
            return self.neighbor(state, self.rng)
        state = self.guard(state, self.rng)
        if not self.guard.copying:
            # Watching is slow, so it thins out: the first 8 calls, and about 100 of a million.
            self.next_guarded = self.calls + 1 + self.calls // 8
        return state


cdef double cost(lam_context *context, const void *state) except? -1:
    cdef NeighborhoodKernel kernel = <NeighborhoodKernel>context.data
    context.error = "the cost function failed"  # stays set if anything below raises
    cdef double value = to_number(kernel.function(held(state)), "a cost")
    context.error = NULL
    return value if value > -INFINITY else INFINITY


cdef double propose(lam_context *context, const void *state, void *move) except? -1:
    cdef NeighborhoodKernel kernel = <NeighborhoodKernel>context.data
    context.error = "the neighbor function failed"
    hold(move, kernel.next_state(held(state)))
    return cost(context, move)


cdef void apply(lam_context *context, void *state, const void *move) noexcept:
    hold(state, held(move))


def checked_cost(value):
    return to_number(value, "a cost")
