import ctypes
import gc
import importlib
import itertools
import os
import subprocess
import sys
import weakref
from ctypes import CFUNCTYPE, POINTER, c_double, c_float, c_int, c_int64, c_size_t, c_void_p

import numpy as np
import pytest
from numpy.ctypeslib import ndpointer
from scipy import LowLevelCallable

import lamanneal as la

SPACES = {"double": la.Box([(-5, 5)] * 3), "int64_t": la.Integers(-5, [5] * 3)}
C_TYPES = {"double": c_double, "int64_t": c_int64, "int": c_int, "size_t": c_size_t}
COST = CFUNCTYPE(c_double, POINTER(c_double), c_int)

each_signature = pytest.mark.parametrize(
    ("element", "count", "count_first", "with_data"),
    list(itertools.product(SPACES, ["int", "int64_t", "size_t"], [False, True], [False, True])),
)


def bowl(x, n=3):
    total = 0.0
    for i in range(n):
        total += (x[i] - i) * (x[i] - i)
    return total


def arranged(array, count, data, count_first, with_data):
    return ([count, array] if count_first else [array, count]) + [data] * with_data


def bowl_taking(count_first):
    return (lambda n, x, *_: bowl(x, n)) if count_first else (lambda x, n, *_: bowl(x, n))


def assert_runs_as_in_python(cost, space):
    ours, model = (la.anneal(la.Problem(f, space), 300, seed=0) for f in (cost, bowl))
    assert (ours.cost, ours.x.tolist()) == (model.cost, model.x.tolist())


@each_signature
def test_ctypes_with_pointers_or_ndpointers(element, count, count_first, with_data):
    item, rest = C_TYPES[element], (C_TYPES[count], c_void_p, count_first, with_data)
    function = CFUNCTYPE(c_double, *arranged(POINTER(item), *rest))(bowl_taking(count_first))
    for array in (POINTER(item), ndpointer(item), ndpointer(item, ndim=1, flags="C_CONTIGUOUS")):
        cost = ctypes.cast(function, CFUNCTYPE(c_int))
        cost.restype, cost.argtypes = c_double, arranged(array, *rest)
        assert_runs_as_in_python(cost, SPACES[element])
        assert_runs_as_in_python(LowLevelCallable(cost), SPACES[element])


@each_signature
def test_cffi(element, count, count_first, with_data):
    ffi = pytest.importorskip("cffi").FFI()
    types = arranged(f"const {element} *", count, "void *", count_first, with_data)
    cost = ffi.callback(f"double({', '.join(types)})", bowl_taking(count_first))
    assert_runs_as_in_python(cost, SPACES[element])
    assert_runs_as_in_python(LowLevelCallable(cost), SPACES[element])


def test_numba():
    numba = pytest.importorskip("numba")
    inner = numba.njit(bowl)
    for signature, function, element in [
        ("float64(CPointer(float64), intc)", lambda x, n: inner(x, n), "double"),
        ("float64(intp, CPointer(float64), voidptr)", lambda n, x, _: inner(x, n), "double"),
        ("float64(CPointer(int64), int64, voidptr)", lambda x, n, _: inner(x, n), "int64_t"),
        ("float64(intc, CPointer(int64))", lambda n, x: inner(x, n), "int64_t"),
    ]:
        assert_runs_as_in_python(numba.cfunc(signature)(function), SPACES[element])


@pytest.mark.parametrize("space", [la.Bits(3), la.Permutations(3)], ids=repr)
def test_bits_and_permutations_come_as_int64(space):
    assert_runs_as_in_python(CFUNCTYPE(c_double, POINTER(c_int64), c_int)(bowl), space)


def test_the_function_and_its_data_live_as_long_as_the_problem():
    def cost(x, n, data):
        return abs(x[0] - ctypes.cast(data, POINTER(c_double))[0])

    function = CFUNCTYPE(c_double, POINTER(c_double), c_int, c_void_p)(cost)
    goal = c_double(1.25)
    data = ctypes.cast(ctypes.pointer(goal), c_void_p)
    problem = la.Problem(LowLevelCallable(function, data), la.Box([(0, 2)]))
    watched = [weakref.ref(cost), weakref.ref(goal)]
    del cost, function, goal, data
    gc.collect()
    assert all(ref() is not None for ref in watched)
    assert la.anneal(problem, 2000, seed=0).x[0] == pytest.approx(1.25, abs=0.01)
    del problem
    gc.collect()
    assert all(ref() is None for ref in watched)


def test_the_gil_is_released():
    numba = pytest.importorskip("numba")
    holds_gil = CFUNCTYPE(c_int)(ctypes.cast(ctypes.pythonapi.PyGILState_Check, c_void_p).value)
    cost = numba.cfunc("float64(CPointer(float64), intc)")(lambda x, n: float(holds_gil()))
    problem = la.Problem(cost, SPACES["double"])
    assert ctypes.pythonapi.PyGILState_Check() == 1
    assert la.anneal(problem, 1000, seed=0, trace=100).trace.cost[10:].max() == 0


def test_a_function_may_overwrite_its_array():
    def scribble(x, n):
        cost, x[0] = bowl(x, n), 99
        return cost

    assert_runs_as_in_python(COST(scribble), SPACES["double"])


def test_minimize_takes_a_compiled_function():
    assert la.minimize(COST(bowl), [(-5, 5)] * 3, 1000, seed=0).x == pytest.approx(
        [0, 1, 2], abs=1e-6
    )
    with pytest.raises(TypeError, match="args"):
        la.minimize(COST(bowl), [(-5, 5)] * 3, args=(1,))


@pytest.mark.parametrize(
    "types",
    [
        (c_float, POINTER(c_double), c_int),
        (None, POINTER(c_double), c_int),
        (c_double,),
        (c_double, c_double),
        (c_double, POINTER(c_double)),
        (c_double, POINTER(c_float), c_int),
        (c_double, POINTER(c_int64), c_int),
        (c_double, POINTER(POINTER(c_double)), c_int),
        (c_double, POINTER(c_double), ctypes.c_short),
        (c_double, POINTER(c_double), c_int, c_int),
        (c_double, POINTER(c_double), c_int, c_void_p, c_void_p),
        (c_double, ndpointer(np.float32), c_int),
        (c_double, ndpointer(np.dtype(float).newbyteorder()), c_int),
        (c_double, ndpointer(np.float64, ndim=2), c_int),
        (c_double, ndpointer(np.float64, shape=(9,)), c_int),
        (c_double, ndpointer(), c_int),
    ],
)
def test_a_wrong_signature_is_an_error_that_lists_the_right_ones(types):
    with pytest.raises(TypeError, match=r"(?s)\(double \*x, int n\).*\(int n, double \*x, void"):
        la.Problem(ctypes.cast(COST(bowl), CFUNCTYPE(*types)), SPACES["double"])


def test_other_unusable_functions_are_named():
    box = SPACES["double"]
    with pytest.raises(ValueError, match="null"):
        la.Problem(COST(), box)
    with pytest.raises(TypeError, match="GIL"):
        la.Problem(ctypes.PYFUNCTYPE(c_double, POINTER(c_double), c_int)(bowl), box)
    with pytest.raises(TypeError, match="Neighborhood"):
        la.Problem(COST(bowl), la.Neighborhood(lambda rng: 0, lambda state, rng: 0))
    undeclared = ctypes.cast(COST(bowl), CFUNCTYPE(c_int))
    with pytest.raises(TypeError, match="signature"):
        la.Problem(undeclared, box)


def test_cffi_data_that_is_no_function_is_refused():
    ffi = pytest.importorskip("cffi").FFI()
    for cost in (ffi.new("double[3]"), ffi.cast("int", 3), ffi.cast("double(*)(double*, int)", 0)):
        with pytest.raises((TypeError, ValueError), match=r"signature|null"):
            la.Problem(cost, SPACES["double"])


def test_functions_from_cython(tmp_path, monkeypatch):
    pytest.importorskip("Cython")
    kinds = [
        ("double", "long long", "int", "int64_t"),
        ("double", "const cnp.int64_t", "cnp.intp_t", "int64_t"),
        ("double", "cnp.npy_int64", "long long", "int64_t"),
        ("double", "int64_t", "size_t", "int64_t"),
        ("cnp.float64_t", "cnp.float64_t", "cnp.int32_t", "double"),
        ("cnp.double_t", "const cnp.float_t", "cnp.int64_t", "double"),
        ("double", "cnp.float32_t", "int", None),
        ("double", "cnp.npy_float", "int", None),
        ("cnp.float32_t", "double", "int", None),
    ]
    heads = [
        f"cdef {result} f{k}({item} *x, {count} n) noexcept nogil"
        for k, (result, item, count, _) in enumerate(kinds)
    ]
    body = ":\n    return (0.0 + x[0] * x[0]) + (x[1] - 1) * (x[1] - 1) + (x[2] - 2) * (x[2] - 2)"
    imports = "cimport numpy as cnp\nfrom libc.stdint cimport int64_t\n"
    (tmp_path / "bowls.pxd").write_text(imports + "\n".join(heads))
    (tmp_path / "bowls.pyx").write_text(imports + "\n".join(head + body for head in heads))
    flags = {"CFLAGS": f"-O0 -I{np.get_include()}", "LD_PRELOAD": ""}
    command = [sys.executable, "-m", "Cython.Build.Cythonize", "-3", "-i", "bowls.pyx"]
    subprocess.run(command, cwd=tmp_path, env=os.environ | flags, check=True, capture_output=True)
    monkeypatch.syspath_prepend(tmp_path)
    bowls = importlib.import_module("bowls")
    for k, (*_, element) in enumerate(kinds):
        cost = LowLevelCallable.from_cython(bowls, f"f{k}")
        if element:
            assert_runs_as_in_python(cost, SPACES[element])
        else:
            with pytest.raises(TypeError, match="signature"):
                la.Problem(cost, SPACES["double"])
