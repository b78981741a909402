"""A compiled model."""

cimport numpy as cnp
from libc.stdint cimport int32_t
from libc.string cimport memset

from lamanneal cimport lam_context
from lamanneal._native.core cimport lam_checker, lam_plan, lam_ranking, seeded
from lamanneal._native.kernel cimport Kernel

import numpy as np

cnp.import_array()

cdef extern from "model/search/model.h" nogil:
    const lam_checker lam_model_checker
    const lam_ranking *lam_model_ranking(const void *data)
    size_t lam_model_kept_size(const void *data)
    double lam_model_values(lam_context *, const double *, const int32_t *, size_t, double *)
    void lam_model_slopes(lam_context *, const double *, double *)
    void lam_model_forget(lam_context *)
    void lam_model_complete(lam_context *, double *)


cdef class ModelKernel(Kernel):
    cdef object structure

    def __init__(self, structure, /, **arguments):
        """Outside, a state always has the user's cells. `structure` converts them, if any."""
        Kernel.__init__(self, "model", **arguments)
        self.structure = structure

    cdef int write(self, void *state, x) except -1:
        return Kernel.write(self, state, self.structure.to_search(x) if self.structure else x)

    cdef object read(self, const void *state):
        x = Kernel.read(self, state)
        return self.structure.to_user(x) if self.structure else x

    cdef size_t kept_scratch(self) noexcept:
        return lam_model_kept_size(self.services.setup.data)

    cdef void adapt(self, lam_plan *plan) noexcept:
        # Most of a move's bytes are never touched, so its size says little about a page's cost.
        plan.page_moves = min(64 + self.services.setup.x_length // 16, <size_t>65536)
        plan.ranking = lam_model_ranking(self.services.setup.data)
        plan.checker, plan.forget = &lam_model_checker, lam_model_forget

    cdef int raise_error(self, const char *error) except -1:
        raise ValueError(error.decode())

    cdef tuple stand_on(self, x, lam_context *context):
        """The state, and the scratch that the context needs for as long as it is used."""
        cdef cnp.ndarray state = np.zeros(self.services.setup.state_size, np.uint8)
        cdef cnp.ndarray scratch = np.zeros(self.services.setup.scratch_size, np.uint8)
        self.write(cnp.PyArray_DATA(state), x)
        memset(context, 0, sizeof(lam_context))
        context.data, context.scratch = self.services.setup.data, cnp.PyArray_DATA(scratch)
        return state, scratch

    def completed(self, x, seed, stream):
        """A start, with its lists as model/search/model.h says."""
        cdef lam_context context
        state, _scratch = self.stand_on(x, &context)
        cdef double *cells = <double *>cnp.PyArray_DATA(state)
        context.rng = seeded(seed, stream)
        with nogil:
            lam_model_complete(&context, cells)
        return self.read(cells)

    def values(self, x, nodes):
        """The objective, and the values of these nodes."""
        cdef lam_context context
        cdef cnp.ndarray wanted = np.ascontiguousarray(nodes, np.int32)
        cdef cnp.ndarray found = np.zeros(wanted.size)
        state, _scratch = self.stand_on(x, &context)
        objective = lam_model_values(
            &context,
            <double *>cnp.PyArray_DATA(state),
            <int32_t *>cnp.PyArray_DATA(wanted),
            wanted.size,
            <double *>cnp.PyArray_DATA(found),
        )
        return objective, found

    def slopes(self, x):
        """Of the objective, along each cell of the search."""
        cdef lam_context context
        cdef cnp.ndarray found = np.zeros(self.services.setup.x_length)
        state, _scratch = self.stand_on(x, &context)
        lam_model_slopes(
            &context, <double *>cnp.PyArray_DATA(state), <double *>cnp.PyArray_DATA(found)
        )
        return found
