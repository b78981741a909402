from cpython.object cimport PyObject
from cpython.ref cimport Py_XDECREF, Py_XINCREF

from lamanneal cimport lam_context
from lamanneal._native.kernel cimport Kernel

# The contract's function types. A run whose kernel calls Python keeps the GIL.
ctypedef double (*Cost)(lam_context *, const void *) noexcept nogil
ctypedef double (*Propose)(lam_context *, const void *, void *) noexcept nogil
ctypedef void (*Apply)(lam_context *, void *, const void *) noexcept nogil


cdef class ObjectKernel(Kernel):
    cdef object duplicate(self, state)


cdef inline object held(const void *slot):
    return <object>(<PyObject **>slot)[0]


cdef inline void hold(void *slot, value) noexcept:
    cdef PyObject *old = (<PyObject **>slot)[0]
    Py_XINCREF(<PyObject *>value)
    (<PyObject **>slot)[0] = <PyObject *>value
    Py_XDECREF(old)
