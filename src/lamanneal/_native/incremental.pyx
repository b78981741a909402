"""A Python object with `cost`, `propose` and `apply` methods."""

from lamanneal cimport lam_context
from lamanneal._native.core cimport lam_plan
from lamanneal._native.costs cimport to_number
from lamanneal._native.objects cimport Apply, Cost, ObjectKernel, Propose, held, hold

from copy import deepcopy

ctypedef void (*Initial)(lam_context *, void *) noexcept nogil


cdef class IncrementalKernel(ObjectKernel):
    cdef object draw, cost_method, propose_method, apply_method, style, rng
    cdef bint in_place, returns_state  # neither, until the style is known
    cdef size_t page_moves

    def __init__(self, problem, draw, style, rng, size_t page_moves):
        """`draw()` gives a state to start from, and `style` is an ApplyStyle."""
        ObjectKernel.__init__(self)
        self.cost_method, self.propose_method = problem.cost, problem.propose
        self.apply_method, self.rng, self.page_moves = problem.apply, rng, page_moves
        self.draw, self.style = draw, style
        self.problem.initial = <Initial><void *>initial
        self.problem.cost = <Cost><void *>cost
        self.problem.propose = <Propose><void *>propose
        self.problem.apply = <Apply><void *>apply

    cdef object next_state(self, state, move):
        if not self.in_place and not self.returns_state:
            state = self.style.apply_and_watch(state, move)
            self.in_place, self.returns_state = self.style.in_place, self.style.returns_state
            return state
        returned = self.apply_method(state, move)
        if returned is not None and (self.returns_state or isinstance(returned, type(state))):
            return returned
        return state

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


cdef int initial(lam_context *context, void *state) except -1:
    context.error = "initial failed"  # stays set if anything below raises
    hold(state, (<IncrementalKernel>context.data).draw())
    context.error = NULL
    return 0


cdef double cost(lam_context *context, const void *state) except? -1:
    cdef IncrementalKernel kernel = <IncrementalKernel>context.data
    context.error = "cost failed"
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
    hold(state, kernel.next_state(held(state), held(move)))
    context.error = NULL
    return 0
