"""The base of kernels whose states and moves are Python objects. Each serves one run."""

from lamanneal cimport lam_context
from lamanneal._native.core cimport lam_copier, lam_plan


cdef class ObjectKernel(Kernel):
    def __init__(self):
        self.calls_python = True
        self.services.setup.data = <void *>self
        self.services.setup.state_size = self.services.setup.move_size = sizeof(PyObject *)

    cdef object duplicate(self, state):
        return state

    cdef void adapt(self, lam_plan *plan) noexcept:
        plan.copy = <lam_copier><void *>copy_state
        plan.page_moves = 4
        plan.slow = True

    cdef int write(self, void *state, x) except -1:
        hold(state, x)
        return 0

    cdef object read(self, const void *state):
        return held(state)

    cdef size_t solution_size(self) except? 0:
        return self.services.setup.state_size

    cdef str describe(self, const void *move):
        return f"{held(move)!r:.200}"

    cdef void release(self, void *memory, size_t size) noexcept:
        """Every word of a run's memory is a reference, or zero."""
        for i in range(size // sizeof(PyObject *)):
            Py_XDECREF((<PyObject **>memory)[i])


cdef int copy_state(lam_context *context, void *target, const void *source) except -1:
    context.error = "copying a state failed"  # stays set if anything below raises
    hold(target, (<ObjectKernel>context.data).duplicate(held(source)))
    context.error = NULL
    return 0
