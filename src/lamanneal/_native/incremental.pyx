"""A Python object with `cost`, `propose` and `apply` methods."""

from lamanneal cimport lam_context
from lamanneal._native.core cimport lam_plan
from lamanneal._native.costs cimport to_number
from lamanneal._native.objects cimport Apply, Cost, ObjectKernel, Propose, held, hold

from copy import deepcopy
from numbers import Number


cdef bint is_next_state(returned, state) except -1:
    """An `apply` that works in place may return something by the way, as `list.pop` does."""
    return isinstance(returned, type(state)) or state is None or isinstance(state, Number)


cdef class IncrementalKernel(ObjectKernel):
    cdef object cost_method, propose_method, apply_method, rng
    cdef size_t page_moves

    def __init__(self, problem, rng, size_t page_moves):
        ObjectKernel.__init__(self)
        self.cost_method, self.propose_method = problem.cost, problem.propose
        self.apply_method, self.rng, self.page_moves = problem.apply, rng, page_moves
        self.problem.cost = <Cost><void *>cost
        self.problem.propose = <Propose><void *>propose
        self.problem.apply = <Apply><void *>apply

    cdef object duplicate(self, state):
        return deepcopy(state)

    def memory(self):
        return self.rng.getstate(), self.page_moves

    def recall(self, memory):
        self.rng.setstate(memory[0])
        self.page_moves = min(max(memory[1], 4), 1 << 20)

    cdef void adapt(self, lam_plan *plan) noexcept:
        ObjectKernel.adapt(self, plan)
        plan.page_moves = self.page_moves


cdef double cost(lam_context *context, const void *state) except? -1:
    cdef IncrementalKernel kernel = <IncrementalKernel>context.data
    context.error = "cost failed"  # stays set if anything below raises
    cdef double value = to_number(kernel.cost_method(held(state)), "a cost")
    context.error = NULL
    return value


cdef double propose(lam_context *context, const void *state, void *move) except? -1:
    cdef IncrementalKernel kernel = <IncrementalKernel>context.data
    context.error = "propose failed"
    pair = kernel.propose_method(held(state), kernel.rng)
    if not isinstance(pair, (tuple, list)) or len(pair) != 2:
        raise TypeError(f"propose must return (move, delta), not {pair!r:.60}")
    proposed, difference = pair
    cdef double delta = to_number(difference, "the delta in propose's (move, delta)")
    hold(move, proposed)
    context.error = NULL
    return delta


cdef int apply(lam_context *context, void *state, const void *move) except -1:
    cdef IncrementalKernel kernel = <IncrementalKernel>context.data
    context.error = "apply failed"
    returned = kernel.apply_method(held(state), held(move))
    if returned is not None and is_next_state(returned, held(state)):
        hold(state, returned)
    context.error = NULL
    return 0
