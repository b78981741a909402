"""Symbolic arrays. What they can do is in `operations`, which fills the two tables here."""

import math
import sys
from collections.abc import Callable, Iterator
from typing import Any, NoReturn, TypeVar

import numpy as np
from numpy.typing import NDArray

from lamanneal._model.graph import Graph, Ids
from lamanneal._model.ops import Op
from lamanneal._native.scalars import Node, quick

# By ufunc, or by (ufunc, method); and by numpy function.
UFUNCS: dict[Any, Callable[..., Any]] = {}
FUNCTIONS: dict[Any, Callable[..., Any]] = {}
_INTEGERS = frozenset({int, np.int64, np.int32})
_Function = TypeVar("_Function", bound=Callable[..., Any])

# What single elements can do in a fraction of a microsecond.
_QUICK: dict[Any, Op] = {
    np.add: Op.ADD,
    np.subtract: Op.SUBTRACT,
    np.multiply: Op.MULTIPLY,
    np.true_divide: Op.DIVIDE,
    np.minimum: Op.MINIMUM,
    np.maximum: Op.MAXIMUM,
    np.hypot: Op.HYPOT,
    np.less: Op.LESS,
    np.less_equal: Op.LESS_EQUAL,
    np.equal: Op.EQUAL,
    np.not_equal: Op.NOT_EQUAL,
    np.bitwise_and: Op.AND,
    np.bitwise_or: Op.OR,
    np.invert: Op.NOT,
    np.absolute: Op.ABS,
    np.square: Op.SQUARE,
    np.sqrt: Op.SQRT,
}
_WAY_OUT = (
    "help(la.Model) lists the operations; for any other, look its values up in a table, as "
    "in model.constant(table)[e], or pass a Python cost to la.Problem"
)
_ORDER = "to use values in order, make their order a variable of Permutations, and index by it"
_COUNT = "count the edges that lie below, as in (e[..., None] >= edges).sum(axis=-1)"
_WAYS_OUT = {
    **dict.fromkeys(["sort", "median", "partition", "percentile", "quantile"], _ORDER),
    **dict.fromkeys(["digitize", "searchsorted"], _COUNT),
    **dict.fromkeys(["einsum", "tensordot"], "multiply with broadcasting, and then sum over axes"),
    **dict.fromkeys(["convolve", "correlate"], "write sliding_window_view(e, len(w)) @ w"),
    **dict.fromkeys(["insert", "split", "array_split"], "use slices and np.concatenate"),
    **dict.fromkeys(["nonzero", "flatnonzero"], "keep every entry, as in np.where(e, a, 0)"),
    "unique": "np.bincount(e) > 0 says which values are used",
    "add.at": "write np.bincount(index, weights)",
    "log1p": "write np.log(1 + e)",
}


def _refusal(name: str) -> TypeError:
    own = f"{_WAYS_OUT[name]}; or pass a Python cost to la.Problem" if name in _WAYS_OUT else None
    return TypeError(f"a model cannot compile numpy's {name}: {own or _WAY_OUT}")


def implements(*targets: Any) -> Callable[[_Function], _Function]:
    def register(function: _Function) -> _Function:
        for target in targets:
            (UFUNCS if isinstance(target, (np.ufunc, tuple)) else FUNCTIONS)[target] = function
        return function

    return register


def _operators(ufunc: np.ufunc) -> tuple[Callable[..., Any], Callable[..., Any]]:
    op = _QUICK.get(ufunc, Op.CONSTANT)

    def forward(self: "Expression", other: Any) -> Any:
        made = quick(op, self, other)
        return UFUNCS[ufunc](self, other) if made is None else made

    def reflected(self: "Expression", other: Any) -> Any:
        made = quick(op, other, self)
        return UFUNCS[ufunc](other, self) if made is None else made

    return forward, reflected


def _method(function: Any) -> Callable[..., Any]:
    def method(self: "Expression", *arguments: Any, **options: Any) -> Any:
        return function(self, *arguments, **options)

    return method


def _method_of_many(function: Any) -> Callable[..., Any]:
    """For methods that take a tuple, or its entries one by one."""

    def method(self: "Expression", *entries: Any, **options: Any) -> Any:
        return function(self, entries[0] if len(entries) == 1 else entries or None, **options)

    return method


class Expression:
    """An array whose entries depend on a model's variables. It behaves as the numpy array would."""

    __slots__ = ()
    __array_priority__, __pandas_priority__ = 1000, 5000
    _graph: Graph
    dtype: np.dtype[Any]

    @property
    def _nodes(self) -> Ids:
        raise NotImplementedError

    @property
    def shape(self) -> tuple[int, ...]:
        return self._nodes.shape

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def T(self) -> Any:
        return FUNCTIONS[np.transpose](self)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        is_plain = method == "__call__" and not options and ufunc in _QUICK
        if is_plain and (made := quick(_QUICK[ufunc], *inputs)) is not None:
            return made
        implementation = UFUNCS.get(ufunc if method == "__call__" else (ufunc, method))
        if implementation is None or options:
            name = ufunc.__name__ + ("" if method == "__call__" else f".{method}")
            if "out" in options:
                raise TypeError(
                    "a plain array cannot be changed into an expression: write a = a + e, "
                    "not a += e, and leave out out="
                )
            if implementation is None:
                raise _refusal(name)
            if method == "__call__":
                raise TypeError(f"in a model, {name} takes no {min(options)}=")
        return implementation(*inputs, **options)

    def __array_function__(self, function: Any, _types: Any, arguments: Any, options: Any) -> Any:
        if function not in FUNCTIONS:
            raise _refusal(function.__name__)
        return FUNCTIONS[function](*arguments, **options)

    __add__, __radd__ = _operators(np.add)
    __sub__, __rsub__ = _operators(np.subtract)
    __mul__, __rmul__ = _operators(np.multiply)
    __truediv__, __rtruediv__ = _operators(np.true_divide)
    __floordiv__, __rfloordiv__ = _operators(np.floor_divide)
    __mod__, __rmod__ = _operators(np.remainder)
    __pow__, __rpow__ = _operators(np.power)
    __matmul__, __rmatmul__ = _operators(np.matmul)
    __and__, __rand__ = _operators(np.bitwise_and)
    __or__, __ror__ = _operators(np.bitwise_or)
    __xor__, __rxor__ = _operators(np.bitwise_xor)
    __lt__, __gt__ = _operators(np.less)
    __le__, __ge__ = _operators(np.less_equal)
    __eq__ = _operators(np.equal)[0]
    __ne__ = _operators(np.not_equal)[0]
    __hash__ = None  # type: ignore[assignment]

    def __neg__(self) -> Any:
        return UFUNCS[np.negative](self)

    def __pos__(self) -> Any:
        return UFUNCS[np.positive](self)

    def __abs__(self) -> Any:
        return np.absolute(self)

    def __invert__(self) -> Any:
        return np.invert(self)

    def __round__(self, digits: int | None = None) -> Any:
        rounded = FUNCTIONS[np.round](self, digits or 0)
        return rounded.astype(int) if digits is None else rounded

    def __divmod__(self, other: Any) -> tuple[Any, Any]:
        return self // other, self % other

    def __getitem__(self, key: Any) -> Any:
        return FUNCTIONS["getitem"](self, key)

    def astype(self, dtype: Any, *, copy: bool = True) -> Any:
        return FUNCTIONS["astype"](self, dtype)

    def clip(self, min: Any = None, max: Any = None) -> Any:
        return FUNCTIONS[np.clip](self, min, max)

    sum, mean, var, std = map(_method, (np.sum, np.mean, np.var, np.std))
    min, max, any, all = map(_method, (np.min, np.max, np.any, np.all))
    ptp, prod, cumsum, argsort = map(_method, (np.ptp, np.prod, np.cumsum, np.argsort))
    dot, trace, diagonal, round = map(_method, (np.dot, np.trace, np.diagonal, np.round))
    ravel, flatten, squeeze, swapaxes = map(_method, (np.ravel, np.ravel, np.squeeze, np.swapaxes))
    take, repeat, copy = map(_method, (np.take, np.repeat, np.copy))
    argmin, argmax, nonzero, sort = map(_method, (np.argmin, np.argmax, np.nonzero, np.sort))
    reshape, transpose = map(_method_of_many, (np.reshape, np.transpose))

    def __len__(self) -> int:
        if not self.shape:
            raise TypeError("len() of an expression with no axes")
        return self.shape[0]

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self)))

    def tolist(self) -> Any:
        return [each.tolist() for each in self] if self.shape else self

    def __bool__(self) -> bool:
        raise TypeError(
            "an expression is neither true nor false until the model is solved. Write "
            "np.where(e, a, b) for `if`; &, | and ~ for `and`, `or` and `not`; (a < e) & (e < b) "
            "for a < e < b; and np.maximum, np.minimum, np.any and np.all for Python's own"
        )

    def __float__(self) -> float:
        raise TypeError(
            "an expression is no number until the model is solved. Use numpy's functions in place "
            "of math's, such as np.sqrt(e); e.astype(float) for float(e); and np.stack to make an "
            "array of expressions"
        )

    def __index__(self) -> int:
        raise TypeError(
            "an expression is no number until the model is solved. To look it up in a list or an "
            "array, write model.constant(table)[e]; for int(e), write e.astype(int)"
        )

    def __array__(self, *_arguments: Any, **_options: Any) -> NDArray[Any]:
        caller = sys._getframe(1).f_globals.get("__name__", "")
        if caller.startswith("scipy.sparse"):
            return np.empty((), object)  # scipy then leaves `matrix @ e` to us
        if caller.startswith("pandas"):
            raise TypeError("pandas cannot compute with an expression: write table.to_numpy()")
        raise TypeError(
            "an expression cannot become a plain array. To index one by it, write "
            "model.constant(table)[e]; to make an array of expressions, np.stack([a, b]) or "
            "np.concatenate([a, b])"
        )

    def __setitem__(self, _key: Any, _value: Any) -> NoReturn:
        raise TypeError(
            "an expression cannot be changed: make a new one with np.where, np.concatenate or "
            "np.stack"
        )

    def __repr__(self) -> str:
        return f"Expression(shape={self.shape}, dtype={self.dtype})"


class Array(Expression):
    """A node for each entry."""

    __slots__ = ("_graph", "_nodes", "dtype")
    _nodes: Ids

    def __init__(self, graph: Graph, nodes: Ids, dtype: np.dtype[Any]) -> None:
        self._graph, self._nodes, self.dtype = graph, nodes, dtype

    def __getitem__(self, key: Any) -> Any:
        for part in key if type(key) is tuple else (key,):
            if type(part) not in _INTEGERS:
                return FUNCTIONS["getitem"](self, key)
        return from_nodes(self._graph, self._nodes[key], self.dtype)


class Scalar(Node, Expression):
    __slots__ = ()
    shape = ()

    @property
    def _nodes(self) -> Ids:
        self._graph.flush()  # arrays of nodes are looked up in the graph's columns
        return np.array(self._node, np.int32)


class Constant(Expression):
    """A private copy of a dense or sparse array. It gets nodes only when they are needed."""

    __slots__ = ("_graph", "_values", "dtype")

    def __init__(self, graph: Graph, values: Any) -> None:
        self._graph, self._values, self.dtype = graph, values, values.dtype

    @property
    def shape(self) -> tuple[int, ...]:
        shape: tuple[int, ...] = self._values.shape
        return shape

    @property
    def _dense(self) -> NDArray[Any]:
        if not isinstance(self._values, np.ndarray):
            self._graph.reserve(self.size)
            key = "dense", id(self._values)
            if key not in self._graph.memo:  # which also keeps the id from being used again
                self._graph.memo[key] = self._values, self._values.toarray()
            dense: NDArray[Any] = self._graph.memo[key][1]
            return dense
        return self._values

    @property
    def _nodes(self) -> Ids:
        return self._graph.constants(self._dense)

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        if function in FUNCTIONS or not all(issubclass(t, (Constant, np.ndarray)) for t in types):
            return super().__array_function__(function, types, arguments, options)
        return function(*_as_arrays(arguments), **options)

    def __array__(self, dtype: Any = None, **_options: Any) -> NDArray[Any]:
        return np.array(self._dense, dtype)

    def __bool__(self) -> bool:
        return bool(self._dense)

    def __float__(self) -> float:
        return float(self._dense)

    def __index__(self) -> int:
        return self._dense.__index__()


def _as_arrays(value: Any) -> Any:
    if type(value) in (list, tuple):
        return type(value)(map(_as_arrays, value))
    return np.array(value) if isinstance(value, Constant) else value


def from_nodes(graph: Graph, nodes: Any, dtype: np.dtype[Any]) -> Expression:
    if nodes.ndim:
        return Array(graph, nodes, dtype)
    node = int(nodes)
    return Scalar(
        graph, node, dtype, graph.low.item(node), graph.high.item(node), graph.whole.item(node)
    )
