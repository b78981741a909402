"""What a model's kernel is busy with."""

from libc.stdint cimport uint32_t, uint64_t

cimport numpy as cnp

from lamanneal._native.kernel cimport Kernel

import numpy as np

cnp.import_array()

cdef extern from "model/graph/profile.h" nogil:
    ctypedef struct model_program:
        uint32_t count
        void *profile
    ctypedef struct model_profile:
        uint32_t activity
    void model_profile_attach(model_profile *, model_program *, uint64_t, uint64_t *)

cdef extern from "model/search/workspace.h" nogil:
    ctypedef struct model:
        model_program program


cdef class Profile:
    """Takes over a model's kernel, which must then serve one run at a time."""

    cdef model_profile profile
    cdef readonly cnp.ndarray visits

    def __init__(self, Kernel kernel not None, block_ops):
        cdef model_program *program = &(<model *>kernel.services.setup.data).program
        if kernel.name != "model" or program.profile != NULL:
            raise ValueError("only a model's kernel can be profiled, and only once")
        self.visits = np.zeros(program.count, np.uint64)
        kernel.kept.append(self)
        ops = sum({1 << int(op) for op in block_ops})
        model_profile_attach(&self.profile, program, ops, <uint64_t *>cnp.PyArray_DATA(self.visits))

    @property
    def activity(self):
        return self.profile.activity
