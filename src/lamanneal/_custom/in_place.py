"""Notices user code that changes the state that it is given."""

import copy
import io
import pickle
from collections.abc import Callable
from random import Random
from types import FunctionType
from typing import Any

from lamanneal._util.warn import warn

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


class ApplyStyle:
    """Learns whether an `apply` changes its state in place, or returns the next one.

    The type of what it returns cannot tell: one that works in place may return something by the
    way, as `list.pop` does, and a start may be a list where the later states are tuples.
    """

    def __init__(self, apply: Callable[[Any, Any], Any], cost: Callable[[Any], Any]) -> None:
        self._apply, self._cost = apply, cost
        self.in_place = self.returns_state = False

    def apply_and_watch(self, state: Any, move: Any) -> Any:
        before = _imprint(state)
        returned = self._apply(state, move)
        after = before and _imprint(state)
        if before and after:
            self.in_place = before.content != after.content
        else:
            self.in_place = returned is None or returned is state
        if returned is None or returned is state:
            return state
        if isinstance(returned, type(state)) or (not self.in_place and self._is_state(returned)):
            self.returns_state = not self.in_place
            return returned
        return state

    def _is_state(self, value: Any) -> bool:
        """A move in place that happened to change nothing must not be misread."""
        try:
            float(self._cost(value))
        except Exception:
            return False
        return True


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
