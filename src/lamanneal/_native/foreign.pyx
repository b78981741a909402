"""A problem from a user's library."""

from cpython.pycapsule cimport PyCapsule_CheckExact, PyCapsule_GetPointer, PyCapsule_IsValid
from libc.stdint cimport uintptr_t
from libc.string cimport memcpy

from lamanneal cimport LAM_VERSION, LAM_WHOLE_COST, lam_problem
from lamanneal._native.kernel cimport Kernel


def capsule_address(capsule):
    """Where a capsule's lam_problem lies, or None for anything that is no capsule."""
    if not PyCapsule_CheckExact(capsule):
        return None
    if not PyCapsule_IsValid(capsule, b"lamanneal.problem"):
        raise ValueError(f"the capsule must be named 'lamanneal.problem': {capsule}")
    return <uintptr_t>PyCapsule_GetPointer(capsule, b"lamanneal.problem")


cdef class ForeignKernel(Kernel):
    cdef object library

    def __init__(self, uintptr_t address, library, dict arguments):
        cdef const lam_problem *problem = <const lam_problem *>address
        if problem.version != LAM_VERSION:
            raise ValueError(
                f"the problem's version is {problem.version}, but this lamanneal reads version "
                f"{LAM_VERSION}: is it a lam_problem that begins with LAM_HEADER?"
            )
        # Fields are only ever appended, and all after `apply` are optional. So a longer struct is
        # read in part, and a shorter one is filled up with zeros.
        cdef size_t least = <char *>&self.problem.apply_if - <char *>&self.problem
        if problem.size < least:
            raise ValueError(
                f"the problem's size is {problem.size}, but a lam_problem has at least "
                f"{least} bytes: does it begin with LAM_HEADER?"
            )
        cdef size_t size = min(problem.size, sizeof(lam_problem))
        memcpy(&self.problem, problem, size - size % sizeof(void *))
        problem = &self.problem
        if problem.flags & ~LAM_WHOLE_COST:
            raise ValueError(f"the problem's flags, {problem.flags:#x}, include unknown ones")
        present = {
            "create": problem.create != NULL,
            "initial": problem.initial != NULL,
            "cost": problem.cost != NULL,
            "propose": problem.propose != NULL,
            "apply": problem.apply != NULL,
        }
        missing = [name for name in present if not present[name]]
        if missing:
            raise ValueError(f"the problem lacks the function {', '.join(missing)}")
        self.library, self.calls_compiled = library, True
        self.create(arguments)
        if not self.services.setup.move_size:
            raise ValueError("create did not set move_size")

    @property
    def x_length(self):
        return self.services.setup.x_length
