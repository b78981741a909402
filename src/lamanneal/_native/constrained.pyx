"""A space whose objective and gaps come from a Python function."""

cimport numpy as cnp
from libc.math cimport isnan
from libc.string cimport memcpy

from lamanneal cimport lam_context, lam_problem, lam_setup
from lamanneal._native.core cimport lam_plan, lam_ranking
from lamanneal._native.kernel cimport Kernel

import numpy as np

cnp.import_array()

cdef extern from "penalties/constrained_space.h" nogil:
    ctypedef int (*lam_measure)(lam_context *, void *, double *)
    ctypedef struct lam_constrained_space:
        void *owner
    void lam_constrain_space(
        lam_setup *, const lam_problem *, const lam_setup *, lam_measure, void *
    )
    const lam_ranking lam_constrained_space_ranking


cdef class ConstrainedObjective(Kernel):
    cdef Kernel space
    cdef object measure
    cdef size_t values

    def __init__(self, Kernel space not None, measure, tolerances, is_equality):
        """`measure(x, is_proposal)` gives the objective and the gaps. It may mend a proposal."""
        Kernel.__init__(self, "constrained", tolerances=tolerances, is_equality=is_equality)
        self.calls_python = True
        self.space, self.measure, self.values = space, measure, 1 + len(tolerances)
        self.x_typenum = space.x_typenum
        lam_constrain_space(
            &self.services.setup,
            &space.problem,
            &space.services.setup,
            <lam_measure><void *>evaluate,
            <void *>self,
        )

    cdef void adapt(self, lam_plan *plan) noexcept:
        plan.slow = plan.moves_stay_valid = True
        plan.ranking = &lam_constrained_space_ranking


cdef int evaluate(lam_context *context, void *x, double *values) except -1:
    cdef ConstrainedObjective kernel = <ConstrainedObjective>(
        (<const lam_constrained_space *>context.data).owner
    )
    context.error = "the cost or a constraint failed"  # stays set if anything below raises
    state = kernel.read(x)
    cdef cnp.ndarray found = np.ascontiguousarray(
        kernel.measure(state, not isnan(context.allowance)), np.float64
    )
    if <size_t>found.size != kernel.values:
        raise ValueError(f"there are {found.size} values in place of {kernel.values}")
    kernel.write(x, state)
    memcpy(values, cnp.PyArray_DATA(found), 8 * kernel.values)
    context.error = NULL
    return 0
