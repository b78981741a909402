"""A C problem together with its instance."""

cimport numpy as cnp
from cpython.exc cimport PyErr_Occurred
from cpython.pyport cimport PY_SSIZE_T_MAX
from libc.string cimport memcmp, memcpy, memset

from lamanneal cimport (
    LAM_FLOAT64,
    LAM_INT8,
    LAM_INT32,
    LAM_INT64,
    LAM_UINT8,
    lam_context,
    lam_type,
)
from lamanneal._native.core cimport lam_builtin

import numpy as np

cnp.import_array()

cdef dict TYPENUMS = {
    LAM_INT8: cnp.NPY_INT8,
    LAM_UINT8: cnp.NPY_UINT8,
    LAM_INT32: cnp.NPY_INT32,
    LAM_INT64: cnp.NPY_INT64,
    LAM_FLOAT64: cnp.NPY_FLOAT64,
}


cdef object exact_array(values, lam_type element, str name):
    """`values` as a C-ordered array of that type, if that changes no value."""
    if element not in TYPENUMS:
        raise ValueError(f"{name} has the unknown lam_type {<int>element}")
    dtype = cnp.PyArray_DescrFromType(TYPENUMS[element])
    given = np.asarray(values)
    if given.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold numbers, not {given.dtype}")
    if given.dtype == dtype:
        return np.require(given, requirements="CA")
    with np.errstate(invalid="ignore"):
        converted = given.astype(dtype, order="C")
    if element != LAM_FLOAT64 and not np.array_equal(converted, given):
        raise ValueError(f"{name} holds values that {dtype} cannot represent")
    return converted


cdef Kernel owner(lam_setup *setup):
    return <Kernel>(<Services *>setup).kernel


cdef void fail(lam_setup *setup, error) noexcept:
    cdef Kernel kernel = owner(setup)
    if kernel.failure is None:
        kernel.failure = error
    setup.error = "an argument was refused"


cdef object argument(lam_setup *setup, str name):
    cdef Kernel kernel = owner(setup)
    if name not in kernel.arguments:
        raise TypeError(f"the problem needs the argument {name!r}")
    kernel.unread.discard(name)
    return kernel.arguments[name]


cdef const void *serve_array(
    lam_setup *setup, const char *name, lam_type element, size_t *length
) noexcept with gil:
    if length:
        length[0] = 0
    try:
        key = name.decode()
        array = exact_array(argument(setup, key), element, key)
        owner(setup).kept.append(array)
        if length:
            length[0] = array.size
        return cnp.PyArray_DATA(array)
    except BaseException as error:
        fail(setup, error)
        return NULL


cdef double serve_number(lam_setup *setup, const char *name) noexcept with gil:
    try:
        key = name.decode()
        number = exact_array(argument(setup, key), LAM_FLOAT64, key)
        if number.ndim:
            raise TypeError(f"{key} must be one number, not an array")
        return number
    except BaseException as error:
        fail(setup, error)
        return 0


cdef void *serve_memory(lam_setup *setup, size_t count, size_t size) noexcept with gil:
    try:
        if <object>count * size > PY_SSIZE_T_MAX:
            raise MemoryError(f"create asked for {count} items of {size} bytes")
        memory = np.zeros(<object>count * size, np.uint8)
        owner(setup).kept.append(memory)
        return cnp.PyArray_DATA(memory)
    except BaseException as error:
        fail(setup, error)
        return NULL


cdef int reraise() except -1:
    return -1


cdef class Kernel:
    def __cinit__(self):
        self.name = ""

    def __init__(self, str builtin, /, **arguments):
        cdef const lam_problem *problem = lam_builtin(builtin.encode())
        if not problem:
            raise ValueError(f"no kernel is named {builtin!r}")
        self.name, self.problem = builtin, problem[0]
        self.create(arguments)

    def __del__(self):
        # Not __dealloc__: in a reference cycle, `kept` would be gone by then.
        if self.created and self.problem.destroy:
            self.created = False
            self.problem.destroy(<void *>self.services.setup.data)

    cdef int create(self, dict arguments) except -1:
        cdef lam_setup *setup = &self.services.setup
        self.arguments, self.unread, self.kept = arguments, set(arguments), []
        self.services.kernel = <void *>self
        setup.array, setup.number, setup.allocate = serve_array, serve_number, serve_memory
        self.problem.create(setup)
        if self.failure is not None:
            raise self.failure
        if setup.error:
            raise ValueError(setup.error.decode(errors="replace"))
        self.created = True
        if self.unread:
            raise TypeError(f"the problem takes no argument {min(self.unread)!r}")
        if setup.x_type not in TYPENUMS:
            raise ValueError("create did not set x_type to a lam_type")
        self.x_typenum = TYPENUMS[setup.x_type]
        itemsize = cnp.PyArray_DescrFromType(self.x_typenum).itemsize
        if <object>setup.x_length * itemsize > setup.state_size:
            raise ValueError("create set a state_size too small for x_length values of x_type")
        return 0

    cdef void adapt(self, lam_plan *plan) noexcept:
        pass

    cdef int write(self, void *state, x) except -1:
        cdef lam_setup *setup = &self.services.setup
        array = exact_array(x, setup.x_type, "a state")
        if array.shape != (setup.x_length,):
            raise ValueError(f"a state has shape ({setup.x_length},), not {array.shape}")
        memcpy(state, cnp.PyArray_DATA(array), cnp.PyArray_NBYTES(array))
        return 0

    cdef object read(self, const void *state):
        cdef cnp.npy_intp length = self.services.setup.x_length
        array = cnp.PyArray_EMPTY(1, &length, self.x_typenum, 0)
        memcpy(cnp.PyArray_DATA(array), state, cnp.PyArray_NBYTES(array))
        return array

    cdef size_t solution_size(self) except? 0:
        return self.services.setup.x_length * cnp.PyArray_DescrFromType(self.x_typenum).itemsize

    cdef size_t kept_scratch(self) noexcept:
        """How much of the scratch a checkpoint holds."""
        return self.services.setup.scratch_size

    cdef str layout(self, str build):
        """Names the layout of the caches and the scratch. A user's outlasts our releases."""
        cdef lam_setup *setup = &self.services.setup
        owner = f"{self.name} of {build}" if self.name else "user"
        return f"{owner} {setup.state_size - self.solution_size()} {setup.scratch_size}"

    cdef bytes drifted_caches(self, const void *state, const void *scratch):
        """A state's caches, or None if working them out anew gives the same."""
        cdef lam_setup *setup = &self.services.setup
        cdef size_t solution_size = self.solution_size()
        cdef lam_context context
        fresh = np.zeros(setup.state_size, np.uint8)
        spare_scratch = np.zeros(setup.scratch_size, np.uint8)
        memcpy(cnp.PyArray_DATA(fresh), state, solution_size)
        memcpy(cnp.PyArray_DATA(spare_scratch), scratch, setup.scratch_size)
        memset(&context, 0, sizeof(context))
        context.data, context.scratch = setup.data, cnp.PyArray_DATA(spare_scratch)
        if self.problem.prepare:
            self.problem.prepare(&context, cnp.PyArray_DATA(fresh))
        if not context.error and memcmp(cnp.PyArray_DATA(fresh), state, setup.state_size) == 0:
            return None
        return (<const char *>state)[solution_size : setup.state_size]

    cdef int load_caches(self, void *state, bytes caches) except -1:
        if caches is None:
            return 0
        cdef size_t skipped = self.solution_size()
        return load_bytes(<char *>state + skipped, self.services.setup.state_size - skipped, caches)

    def memory(self):
        """What a kernel that serves one run has to remember in a checkpoint."""
        return None

    def recall(self, _memory):
        pass

    cdef str describe(self, const void *move):
        """A C move's layout is unknown, so it is shown both ways."""
        raw = (<const char *>move)[: min(self.services.setup.move_size, <size_t>32)]
        words = np.frombuffer(raw[: len(raw) // 4 * 4], np.int32).tolist()
        return f"with the bytes {raw.hex(' ', -4)} (as int32: {words})"

    cdef void release(self, void *memory, size_t size) noexcept:
        pass

    cdef int raise_error(self, const char *error) except -1:
        """Python code that fails under the loop leaves its exception set, to be raised here."""
        if PyErr_Occurred():
            reraise()
        raise RuntimeError(error.decode(errors="replace"))

    def cost(self, x):
        cdef lam_setup *setup = &self.services.setup
        cdef lam_context context
        cdef double cost
        state = np.zeros(setup.state_size, np.uint8)
        scratch = np.zeros(setup.scratch_size, np.uint8)
        memset(&context, 0, sizeof(context))
        context.data, context.scratch = setup.data, cnp.PyArray_DATA(scratch)
        self.write(cnp.PyArray_DATA(state), x)
        if self.problem.prepare:
            self.problem.prepare(&context, cnp.PyArray_DATA(state))
            if context.error:
                raise ValueError(context.error.decode(errors="replace"))
        cost = self.problem.cost(&context, cnp.PyArray_DATA(state))
        if context.error:
            self.raise_error(context.error)
        return cost
