"""Plain Python data as JSON that gives back the same types, and runs no code when it is read."""

import binascii
import json
import pickle
from typing import Any

import numpy as np

from lamanneal._util.list_state import MOST_ITEMS, ListsState

_SCALARS = (type(None), bool, int, float, str)
_COLLECTIONS = {"tuple": tuple, "set": set, "frozenset": frozenset}
_ARRAY_KINDS = "biufcSU"
_MOST_DECIMAL_BITS = 2000  # Python may refuse to convert more than 640 decimal digits


class _NotPlainError(Exception):
    pass


class PickleRefusedError(ValueError):
    pass


class State:
    """Marks a user's state, which as a whole may have to be pickled."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _text(raw: bytes) -> str:
    return binascii.b2a_base64(raw, newline=False).decode()


def _tree(value: Any, allow_pickle: bool, seen: set[int] | None) -> Any:
    kind = type(value)
    if kind is int and value.bit_length() > _MOST_DECIMAL_BITS:
        return {"int": hex(value)}
    if kind in _SCALARS:
        return value
    if kind is State:
        return _state_tree(value.value, allow_pickle)
    if kind is ListsState:
        return {"lists": [len(value.owner), value.tolist()]}
    if kind is bytes:
        return {"bytes": _text(value)}
    if seen is not None and kind in (list, dict, set, np.ndarray):
        if id(value) in seen:
            raise _NotPlainError(f"the same {kind.__name__} twice")
        seen.add(id(value))
    if (kind is np.ndarray or isinstance(value, np.generic)) and value.dtype.kind in _ARRAY_KINDS:
        shape = value.shape if kind is np.ndarray else None
        array = np.asarray(value)  # an empty string is one character wide only as an array
        return {"array": [array.dtype.str, shape, _text(array.tobytes())]}
    if kind is dict:
        items = [[_tree(each, allow_pickle, seen) for each in item] for item in value.items()]
        return {"dict": items}
    if kind is list or kind in _COLLECTIONS.values():
        items = [_tree(item, allow_pickle, seen) for item in value]
        return items if kind is list else {kind.__name__: items}
    raise _NotPlainError(f"a {kind.__name__}")


def _state_tree(state: Any, allow_pickle: bool) -> Any:
    try:
        return _tree(state, False, set())
    except (_NotPlainError, RecursionError) as obstacle:
        if not allow_pickle:
            raise TypeError(
                f"a state holds {obstacle}, which a checkpoint can keep only with pickle: "
                "pass checkpoint=lamanneal.Checkpoint(path, allow_pickle=True)"
            ) from None
    import cloudpickle  # slow to import

    try:
        return {"pickle": _text(pickle.dumps(state))}
    except Exception:
        return {"pickle": _text(cloudpickle.dumps(state))}


def _lists(n: Any, lists: Any) -> ListsState:
    items = [item for each in lists for item in each]
    is_dealt = all(type(each) is int and 0 <= each < n for each in items)
    if not (lists and is_dealt and len(set(items)) == len(items) <= n <= MOST_ITEMS):
        raise ValueError("lists that do not hold their items")
    return ListsState.of(n, lists)


def encode(value: Any, allow_pickle: bool) -> str:
    return json.dumps(_tree(value, allow_pickle, None), separators=(",", ":"))


def decode(text: str | bytes, allow_pickle: bool) -> Any:
    def revive(tagged: dict[str, Any]) -> Any:
        ((tag, content),) = tagged.items()
        if tag == "dict":
            return dict(content)
        if tag == "int":
            return int(content, 16)
        if tag == "bytes":
            return binascii.a2b_base64(content)
        if tag == "array":
            dtype, shape = np.dtype(str(content[0])), content[1]
            if dtype.kind not in _ARRAY_KINDS:
                raise ValueError(f"an array of {dtype}")
            array = np.frombuffer(binascii.a2b_base64(content[2]), dtype)
            return array[0] if shape is None else array.reshape(shape).copy()
        if tag == "lists":
            return _lists(*content)
        if tag == "pickle":
            if not allow_pickle:
                raise PickleRefusedError
            return pickle.loads(binascii.a2b_base64(content))
        return _COLLECTIONS[tag](content)

    return json.loads(text, object_hook=revive)
