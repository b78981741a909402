"""A space whose cost is a Python function of an array."""

cimport numpy as cnp
from cpython.object cimport PyObject
from cpython.ref cimport Py_REFCNT
from libc.string cimport memcpy

from lamanneal cimport lam_context
from lamanneal._native.core cimport lam_objective, lam_plan, lam_space
from lamanneal._native.costs cimport to_number
from lamanneal._native.kernel cimport Kernel

cnp.import_array()


cdef class PythonObjective(Kernel):
    cdef object function
    cdef tuple extra
    # A new array would double the overhead of a call, so one that nobody kept is used again.
    cdef cnp.ndarray spare
    cdef PyObject *dtype

    def __init__(self, str space, function, tuple extra, /, **arguments):
        Kernel.__init__(self, space, **arguments)
        self.calls_python = True
        self.function, self.extra = function, extra
        cdef lam_space *data = <lam_space *>self.services.setup.data
        data.objective, data.owner = <lam_objective><void *>evaluate, <void *>self

    cdef void adapt(self, lam_plan *plan) noexcept:
        plan.slow = plan.moves_stay_valid = True


cdef inline bint reusable(PythonObjective kernel, size_t n) noexcept:
    cdef PyObject *array = <PyObject *>kernel.spare
    if array == <PyObject *>None or Py_REFCNT(<object>array) != 1:
        return False
    return (
        cnp.PyArray_NDIM(<cnp.ndarray>array) == 1
        and <size_t>cnp.PyArray_DIM(<cnp.ndarray>array, 0) == n
        and <PyObject *>cnp.PyArray_DESCR(<cnp.ndarray>array) == kernel.dtype
        and cnp.PyArray_ISCARRAY(<cnp.ndarray>array)
    )


cdef double evaluate(lam_context *context, const void *x) except? -1:
    cdef const lam_space *space = <const lam_space *>context.data
    cdef PythonObjective kernel = <PythonObjective>space.owner
    cdef cnp.ndarray array
    context.error = "the cost function failed"  # stays set if anything below raises
    if reusable(kernel, space.n):
        array = kernel.spare
        memcpy(cnp.PyArray_DATA(array), x, 8 * space.n)
    else:
        array = kernel.spare = kernel.read(x)
        kernel.dtype = <PyObject *>cnp.PyArray_DESCR(array)
    value = kernel.function(array, *kernel.extra) if kernel.extra else kernel.function(array)
    cdef double cost = to_number(value, "a cost")
    context.error = NULL
    return cost
