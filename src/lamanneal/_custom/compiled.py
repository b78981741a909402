"""Cost functions from numba, ctypes, cffi or `scipy.LowLevelCallable`."""

import re
import struct
import sys
from _ctypes import FUNCFLAG_PYTHONAPI, CFuncPtr
from typing import Any

import numpy as np

from lamanneal._native.compiled import CompiledObjective
from lamanneal._native.kernel import Kernel

# The flags of lam_compiled.form.
OF_INTEGERS, WIDE_COUNT, COUNT_FIRST, WITH_DATA = 1, 2, 4, 8

_INTEGER_BYTES = {
    r"u?int32(_t)?|u?int|unsignedint": 4,
    r"u?int64(_t)?|(u|unsigned)?(longlong|PY_LONG_LONG)": 8,
    r"(u|unsigned)?long": struct.calcsize("l"),
    r"s?size_t|u?intptr_t|ptrdiff_t|u?intp|Py_ssize_t": struct.calcsize("P"),
}
# numpy's names for C types, and Cython's for what it cimports from numpy.
_NUMPY_NAME = r"npy_(\w+)|__pyx_t_5numpy_(\w+)_t"
# numpy names an ndpointer type by its dtype, dimensions, shape and flags. We promise no shape.
_NDPOINTER = r"ndpointer_(.[fi]8)(_1d)?(_[A-Z]+)*"
_ELEMENTS = {np.dtype(np.float64).str: "double", np.dtype(np.int64).str: "int64"}


def is_compiled(cost: Any) -> bool:
    scipy, cffi = sys.modules.get("scipy"), sys.modules.get("_cffi_backend")
    return (
        isinstance(getattr(cost, "ctypes", cost), CFuncPtr)
        or (scipy is not None and isinstance(cost, scipy.LowLevelCallable))
        or (cffi is not None and isinstance(cost, cffi._CDataBase))
    )


def _canonical(c_type: str) -> str:
    name = re.sub(r"\bconst\b|\s", "", c_type)
    if (array := re.fullmatch(_NDPOINTER, name)) and array[1] in _ELEMENTS:
        return _ELEMENTS[array[1]] + "*"
    base = name.rstrip("*")
    stars = name[len(base) :]
    if alias := re.fullmatch(_NUMPY_NAME, base):
        base = alias[1] or alias[2]
        # In Cython, numpy.float_t is a double.
        base = "double" if base == "float64" or alias[2] == "float" else base
    for pattern, size in _INTEGER_BYTES.items():
        if re.fullmatch(pattern, base):
            return f"int{8 * size}{stars}"
    return base + stars


def _form(signature: str, element: str) -> int | None:
    parts = re.fullmatch(r"([^(]*)\((.*)\)\s*", signature)
    if not parts or _canonical(parts[1]) != "double":
        return None
    types = [_canonical(argument) for argument in parts[2].split(",")]
    form = OF_INTEGERS if element == "int64_t" else 0
    if types[2:] == ["void*"]:
        types, form = types[:2], form | WITH_DATA
    if len(types) == 2 and types[1].endswith("*"):
        types, form = types[::-1], form | COUNT_FIRST
    array = _canonical(element + "*")
    if types == [array, "int32"]:
        return form
    return form | WIDE_COUNT if types == [array, "int64"] else None


class CompiledCost:
    """A function over arrays of the C type `element`, with its signature checked."""

    def __init__(self, cost: Any, element: str) -> None:
        from scipy import LowLevelCallable

        function = getattr(cost, "ctypes", cost)  # a numba cfunc offers itself this way
        inner = function.function if isinstance(function, LowLevelCallable) else function
        if getattr(inner, "_flags_", 0) & FUNCFLAG_PYTHONAPI:
            raise TypeError(
                "a compiled cost runs without the GIL, so PyDLL and PYFUNCTYPE won't do"
            )
        if not inner:
            raise ValueError("the compiled cost is a null pointer")
        try:
            low_level = LowLevelCallable(function)
            signature = low_level.signature
        except (TypeError, ValueError, AttributeError):
            signature = "none that can be read (with ctypes, set argtypes and restype)"
        form = _form(signature, element)
        if form is None:
            raise TypeError(
                f"the compiled cost's signature is {signature}; over this space it must be one of\n"
                f"    double ({element} *x, int n)\n"
                f"    double ({element} *x, int n, void *data)\n"
                f"    double (int n, {element} *x)\n"
                f"    double (int n, {element} *x, void *data)\n"
                "where x may be const, and n may be any integer type of 32 or 64 bits"
            )
        self._form, self._low_level, self._cost = form, low_level, cost

    def kernel(self, space: str, arguments: dict[str, Any]) -> Kernel:
        capsule = tuple.__getitem__(self._low_level, 0)  # where scipy's own C code finds it
        return CompiledObjective(space, capsule, self._form, self, **arguments)
