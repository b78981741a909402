"""A space whose cost is a compiled function."""

from cpython.pycapsule cimport PyCapsule_GetContext, PyCapsule_GetName, PyCapsule_GetPointer

from lamanneal._native.core cimport lam_compiled, lam_compiled_objective, lam_plan, lam_space
from lamanneal._native.kernel cimport Kernel

ctypedef void (*Function)() noexcept nogil


cdef class CompiledObjective(Kernel):
    cdef lam_compiled compiled

    def __init__(self, str space, capsule, unsigned form, keep, /, **arguments):
        """`capsule` holds the function, with its data as the context. `keep` owns both."""
        Kernel.__init__(self, space, **arguments)
        self.calls_compiled = True
        self.kept.append(keep)
        self.compiled.function = <Function>PyCapsule_GetPointer(capsule, PyCapsule_GetName(capsule))
        self.compiled.data = PyCapsule_GetContext(capsule)
        self.compiled.form = form
        cdef lam_space *data = <lam_space *>self.services.setup.data
        data.objective, data.owner = lam_compiled_objective, &self.compiled

    cdef void adapt(self, lam_plan *plan) noexcept:
        plan.moves_stay_valid = True
