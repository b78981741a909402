"""What to say when an expression is used in a way that no model can follow."""

import re
import sys
import traceback
from collections.abc import Iterator
from types import FrameType

from lamanneal._model.graph import Graph

_WAY_OUT = (
    "help(la.Model) lists the operations; for any other, look its values up in a table, as "
    "in model.constant(table)[e], or pass a Python cost to la.Problem"
)
_WAYS_OUT = {
    **dict.fromkeys(["convolve", "correlate"], "write sliding_window_view(e, len(w)) @ w"),
    **dict.fromkeys(["insert", "split", "array_split"], "use slices and np.concatenate"),
    **dict.fromkeys(["nonzero", "flatnonzero"], "keep every entry, as in np.where(e, a, 0)"),
    **dict.fromkeys(["array_equal", "array_equiv"], "write np.all(a == b)"),
    "partition": "write np.sort(e), which is as quick",
    "tensordot": "write np.einsum",
    "unique": "np.bincount(e) > 0 says which values are used",
    "add.at": "write np.bincount(index, weights)",
    "log1p": "write np.log(1 + e)",
}

NO_TRUTH = (
    "an expression is neither true nor false until the model is solved. Write "
    "np.where(e, a, b) for `if`; &, | and ~ for `and`, `or` and `not`; (a < e) & (e < b) "
    "for a < e < b; np.isin(e, values) for `in`; and np.maximum, np.minimum, np.any and np.all "
    "for Python's own"
)
NO_FLOAT = (
    "an expression is no number until the model is solved. Use numpy's functions in place "
    "of math's, such as np.sqrt(e); e.astype(float) for float(e); and np.stack to make an "
    "array of expressions"
)
NO_INDEX = (
    "an expression is no number until the model is solved. To look it up in a list or an "
    "array, write model.constant(table)[e]; for int(e), write e.astype(int)"
)
NO_KEY = (
    "an expression is unhashable: it has no value until the model is solved. To look it up in a "
    "dict, put the values into an array, as in model.constant([d[k] for k in range(n)])[e]; for "
    "`e in a_set`, write np.isin(e, list(a_set))"
)
NO_ARRAY = (
    "an expression cannot become a plain array. To index one by it, write "
    "model.constant(table)[e]; to make an array of expressions, np.stack([a, b]) or "
    "np.concatenate([a, b]). In place of the array's methods, call numpy's functions"
)
NO_CHANGE = (
    "an expression cannot be changed: make a new one with np.where, np.concatenate or np.stack"
)
NO_SORT_IN_PLACE = "an expression cannot be changed: write e = np.sort(e), not e.sort()"
NO_OUT = (
    "a plain array cannot be changed into an expression: write a = a + e, not a += e, and "
    "leave out out="
)
NO_STAR = (
    "* and ** are matrix products for np.matrix and scipy's sparse matrices, and for what is "
    "computed from them. Write @ for that product; to work entry by entry, convert the matrix "
    "first, with np.asarray(m) or scipy.sparse.csr_array(m)"
)
MATRIX_AND_VECTOR = (
    "in a model, an np.matrix @ a vector is a vector, where numpy makes a matrix of one row: "
    "convert the matrix first, with np.asarray(m), to mean the same in both"
)
CHANGED_IN_PLACE = (
    "this expression was the left side of an operator such as +=. numpy would have changed it "
    "under all of its names, but in a model it keeps its old value: write a = a + b"
)
HIDDEN_NAN = (
    "this expression may be NaN, which pandas cannot see: isna, fillna, dropna and count take it "
    "for a number. Write np.where(e == e, e, 0) first"
)
_GROUPBY = (
    "in place of a groupby, np.bincount(group, values) gives each group's total, and either may "
    "be an expression; pd.factorize(labels)[0] numbers the groups"
)
_PANDAS = (
    "pandas cannot compute with an expression: write table.to_numpy() to take data out of it, "
    "np.stack(list(series)) for a Series of expressions, and model.constant(table)[e] to look "
    f"one up; {_GROUPBY}"
)
# By the start of a module's name.
_LIBRARIES = {
    "pandas": _PANDAS,
    "scipy.spatial": (
        "scipy cannot measure distances between expressions. For cdist(a, b), write "
        "np.linalg.norm(a[:, None] - b, axis=-1); for pdist(a), i, j = np.triu_indices(len(a), 1) "
        "and np.linalg.norm(a[i] - a[j], axis=-1)"
    ),
    "scipy.sparse": (
        "scipy.sparse cannot compute with an expression: write matrix @ e, or make the matrix "
        "one too, as in model.constant(matrix) * e and model.constant(matrix)[e]"
    ),
}
_PACKAGES = ("numpy", "scipy", "pandas")
# These catch any error that an entry raises, and answer as if it equalled nothing.
_CATCH_ALL = frozenset(
    {"array_equal", "array_equiv"}  # numpy's
    | {"isin", "duplicated", "value_counts_arraylike", "mode"}  # pandas' hash tables
    | {"array_equivalent", "_array_equivalent_object"}  # and its `equals`
)
_LOOK_UPS = ("get", "__getitem__")
_OF_SHAPES = re.compile(r"shape|ax[ie]s|dimension|size|length|entries|indices|bounds")


def refusal(name: str) -> TypeError:
    own = f"{_WAYS_OUT[name]}; or pass a Python cost to la.Problem" if name in _WAYS_OUT else None
    return TypeError(f"a model cannot compile numpy's {name}: {own or _WAY_OUT}")


def module_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__", ""))


def library_frames(frame: FrameType | None) -> Iterator[FrameType]:
    """`frame` and its callers, as long as they are numpy's, scipy's or pandas'."""
    while frame is not None and module_of(frame).partition(".")[0] in _PACKAGES:
        yield frame
        frame = frame.f_back


def _catches_all(frame: FrameType) -> bool:
    return frame.f_code.co_name in _CATCH_ALL and any(library_frames(frame))


def has_no_value(graph: Graph, caller: FrameType, message: str) -> Exception:
    """The error for a caller that needs an expression's value, in the words that suit it."""
    frames = list(library_frames(caller))
    modules = [module_of(frame) for frame in frames]
    hints = (h for each in modules for name, h in _LIBRARIES.items() if each.startswith(name))
    hint = next(hints, message)
    if hint is _PANDAS and message is NO_KEY and frames[-1].f_code.co_name in _LOOK_UPS:
        return NotImplementedError(hint)  # `get` takes the usual errors to mean a missing key
    # pandas takes a TypeError in a comparison to mean "not equal".
    error = (ValueError if hint is _PANDAS and message is NO_TRUTH else TypeError)(hint)
    if _catches_all(caller) and (user := frames[-1].f_back):
        name, place = frames[-1].f_code.co_name, f"{user.f_code.co_filename}:{user.f_lineno}"
        graph.swallowed = (
            error,
            f"{name} at {place} could not compare the expressions in it, so its answer is wrong. "
            "Join them with np.stack, and write np.all(a == b), np.isin(e, values) or "
            "np.bincount(e)",
        )
    return error


def raise_swallowed(graph: Graph) -> None:
    """Raises, once, an error that a library caught before the user could see it."""
    assert graph.swallowed is not None
    if any(_catches_all(frame) for frame, _ in traceback.walk_stack(sys._getframe())):
        return  # it would be caught again
    (error, message), graph.swallowed = graph.swallowed, None
    reached = error.__traceback__  # it starts at the outermost frame that the error came to
    if not reached or module_of(reached.tb_frame).partition(".")[0] in (*_PACKAGES, "lamanneal"):
        raise TypeError(message)


def refuse_groupby() -> None:
    """pandas asks whatever it groups by for its name, and compares it with its own."""
    callers = (module_of(frame) for frame, _ in traceback.walk_stack(sys._getframe()))
    if next((m for m in callers if not m.startswith("lamanneal")), "").endswith("groupby.grouper"):
        raise TypeError(f"pandas cannot group by an expression: {_GROUPBY}") from None


def point_to_slips(graph: Graph, error: Exception) -> None:
    """Adds to an error about shapes which variables may not have the shape that was meant."""
    message = str(error)
    notes = [
        f"Note that in {name!r}, {slip}"
        for name, slip in graph.slips.items()
        if slip and slip not in message
    ]
    if notes and _OF_SHAPES.search(message):
        error.args = (". ".join([message.rstrip(". "), notes[0]]),)
        if notes[0] not in str(error):  # numpy's AxisError words itself
            error.add_note(notes[0])
