"""Protects a run from a `neighbor` that changes the state that it is given."""

import copy
import io
import pickle
from collections.abc import Callable
from random import Random
from types import FunctionType
from typing import Any

from lamanneal._warn import warn

ADVICE = "neighbor should return a changed copy and leave its argument alone"


class _Pickler(pickle.Pickler):
    """Refers to classes and functions by identity, so that local ones are no obstacle."""

    definitions: dict[int, Any]

    def persistent_id(self, value: Any) -> int | None:
        if not isinstance(value, (type, FunctionType)):
            return None
        self.definitions[id(value)] = value
        return id(value)


class _Unpickler(pickle.Unpickler):
    definitions: dict[int, Any]

    def persistent_load(self, key: Any) -> Any:
        return self.definitions[key]


class _Imprint:
    """A state's value at one moment."""

    def __init__(self, state: Any) -> None:
        self._definitions: dict[int, Any] = {}
        try:
            self.content = pickle.dumps(state)  # several times quicker, where it works
        except Exception:
            file = io.BytesIO()
            pickler = _Pickler(file)
            pickler.definitions = self._definitions
            pickler.dump(state)
            self.content = file.getvalue()

    def state(self) -> Any:
        unpickler = _Unpickler(io.BytesIO(self.content))
        unpickler.definitions = self._definitions
        return unpickler.load()


def _imprint(state: Any) -> _Imprint | None:
    try:
        return _Imprint(state)
    except Exception:
        return None


def harmless_copy(state: Any) -> Any:
    """A copy if it equals the original; otherwise identity may matter, so the original."""
    try:
        twin = copy.deepcopy(state)
        equal = twin == state
        return twin if (equal.all() if hasattr(equal, "all") else equal) else state
    except Exception:
        return state


class InPlaceGuard:
    """Watches some calls of `neighbor`. Once one changes its argument, all get copies.

    An honest `neighbor` never sees a copy, since its states may rely on identity.
    """

    def __init__(self, neighbor: Callable[[Any, Random], Any]) -> None:
        self._neighbor = neighbor
        self.copying = False
        self.spoiled = self.restored = object()  # the state that was changed, and its old value

    def __call__(self, state: Any, rng: Random) -> Any:
        if self.copying:
            state = self.restored if state is self.spoiled else state
            return self._neighbor(copy.deepcopy(state), rng)
        before = _imprint(state)
        neighbor = self._neighbor(state, rng)
        after = before and _imprint(state)
        if not before or not after or before.content == after.content:
            return neighbor
        self.copying, self.spoiled, self.restored = True, state, before.state()
        warn(
            f"neighbor changed its state in place, so it now gets copies, which is slow: {ADVICE}",
        )
        return copy.deepcopy(neighbor)
