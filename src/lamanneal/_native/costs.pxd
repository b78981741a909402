from cpython.float cimport PyFloat_AS_DOUBLE, PyFloat_Check


cdef inline double to_number(value, str what) except? -1:
    """A number that user code returned, or an error that says what came instead."""
    if PyFloat_Check(value):
        return PyFloat_AS_DOUBLE(value)
    if type(value) is not int:
        if type(value) in (list, tuple) and len(value) == 1:
            value = value[0]
        if getattr(value, "ndim", 0) and getattr(value, "size", 0) == 1:
            value = value.item()
        kind = getattr(getattr(value, "dtype", None), "kind", "f")
        if kind in "cSU" or getattr(value, "ndim", 0) or not hasattr(value, "__float__"):
            shown = "None" if value is None else f"{type(value).__name__} {value!r:.60}"
            raise TypeError(f"{what} must be a real number, not {shown}")
    return value
