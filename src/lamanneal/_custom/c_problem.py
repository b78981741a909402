"""Problems written against lamanneal.h."""

import ctypes
import importlib
import os
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

from lamanneal._annealable import NativeProblem
from lamanneal._native.foreign import ForeignKernel, capsule_address
from lamanneal._util import checks


def get_include() -> str:
    """The folder that holds lamanneal.h, for a compiler's include path."""
    return str(Path(__file__).parents[1] / "include")


def _locate(source: Any, name: str) -> tuple[int, object]:
    """The address of the lam_problem, and the object that keeps it there."""
    if isinstance(source, ctypes.CDLL):
        try:
            return ctypes.addressof(ctypes.c_uint32.in_dll(source, name)), source
        except ValueError:
            raise ValueError(
                f"{source._name} exports nothing named {name!r}: "
                f"define `LAM_EXPORT const lam_problem {name}`, or pass its name"
            ) from None
    capsule = getattr(source, name, None) if isinstance(source, ModuleType) else source
    address = capsule_address(capsule)
    if address is not None:
        return address, capsule
    if isinstance(source, ModuleType):
        raise ValueError(f"the module {source.__name__} has no capsule named {name!r}")
    raise TypeError(
        f"source must be a shared library's path, a CDLL, a module or a capsule, not {source!r:.60}"
    )


class CProblem(NativeProblem):
    """A problem written in C or Cython, as a `lam_problem` of `lamanneal.h`.

    A process loads a path only once: after rebuilding a library, restart Python or give the file a
    new name. The problem pickles by its library's path or its module's name, but not from a bare
    capsule.

    Args:
        source: A shared library (a path or a `ctypes.CDLL`) that exports it as `name`, a module
            that holds it in a capsule under `name`, or a capsule named `"lamanneal.problem"`.
        name: The symbol or attribute.
        **arguments: Arrays and numbers for its `create`, which are copied. One that is missing,
            is never read, or does not fit the integer type asked for is an error.
    """

    _trusted = _exact_caches = False

    def __init__(self, source: Any, name: str = "problem", /, **arguments: Any) -> None:
        if not isinstance(name, str):
            raise TypeError(f"name must be a str, not {name!r:.60}; pass arguments by keyword")
        if isinstance(arguments.get("name"), str):
            raise TypeError("give the problem's name as the second argument, not by keyword")
        if isinstance(source, (str, os.PathLike)):
            # A bare file name would be looked for on the system's path alone.
            source = ctypes.CDLL(os.path.abspath(source))
        self._source, self._name = source, name
        self._arguments = {
            key: checks.numeric_array(value, key).copy() for key, value in arguments.items()
        }
        self._kernel = kernel = self._create_kernel()
        self._length = kernel.x_length

    def _create_kernel(self) -> ForeignKernel:
        return ForeignKernel(*_locate(self._source, self._name), self._arguments)

    def cost(self, x: Any, /) -> float:
        """The cost of the state `x`."""
        return self._kernel.cost(checks.vector(x, self._length, "x"))

    def _encode(self, x: Any, name: str) -> Any:
        state = checks.vector(x, self._length, name).copy()
        try:
            self._kernel.cost(state)
        except ValueError as error:
            raise ValueError(f"{name} is no valid state: {error}") from None
        return state

    def _calls_compiled(self) -> bool:
        return True

    def _default_iterations(self) -> int:
        return min(max(10_000 * self._length, 1_000_000), 100_000_000)

    def __getstate__(self) -> dict[str, Any]:
        if isinstance(self._source, ModuleType):
            opener = partial(importlib.import_module, self._source.__name__)
            return super().__getstate__() | {"_source": opener}
        if isinstance(self._source, ctypes.CDLL):
            return super().__getstate__() | {"_source": partial(ctypes.CDLL, self._source._name)}
        raise TypeError("a CProblem made from a bare capsule cannot be pickled: pass its module")

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _source=state["_source"]())
        self._kernel = self._create_kernel()

    def __repr__(self) -> str:
        return f"CProblem({self._name!r}, {self._length} values)"
