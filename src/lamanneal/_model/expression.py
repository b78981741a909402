"""Symbolic arrays. What they can do is in `operations`, which fills the two tables here."""

import math
import sys
import warnings
from collections.abc import Callable, Iterator
from types import FrameType
from typing import Any, NoReturn, TypeVar

import numpy as np
from numpy.typing import NDArray

from lamanneal._model import forms, hints
from lamanneal._model.collection import Step
from lamanneal._model.forms import Form
from lamanneal._model.graph import Graph, Ids
from lamanneal._model.index_tricks import stand_in
from lamanneal._model.ops import Op
from lamanneal._native.scalars import Holder, Node, quick
from lamanneal._util.warn import warn

# By ufunc, or by (ufunc, method); and by numpy function, or by the name of a method.
UFUNCS: dict[Any, Callable[..., Any]] = {}
FUNCTIONS: dict[Any, Callable[..., Any]] = {}
# Of constants alone, these are left to numpy, which takes more arguments and gives a plain array.
_FOR_VARIABLES: set[Any] = set()
_ADD = int(Op.ADD)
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
# Functions that change their first argument.
_CHANGING = frozenset(
    {np.copyto, np.put, np.place, np.putmask, np.fill_diagonal, np.put_along_axis}
)


def implements(*targets: Any) -> Callable[[_Function], _Function]:
    def register(function: _Function) -> _Function:
        for target in targets:
            (UFUNCS if isinstance(target, (np.ufunc, tuple)) else FUNCTIONS)[target] = function
        return function

    return register


def implements_for_variables(function: Any) -> Callable[[_Function], _Function]:
    _FOR_VARIABLES.add(function)
    return implements(function)


def _call(graph: Graph, function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """Every operation but the quick ones comes through here."""
    try:
        return function(*arguments, **options)
    except (ValueError, IndexError) as error:
        hints.point_to_slips(graph, error)
        raise
    except TypeError:
        hints.refuse_groupby()
        raise


def _is_sparse_matrix(value: Any) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.isspmatrix(value))


def _is_matrix(value: Any) -> bool:
    """Whether numpy's `*` would be a matrix product."""
    return isinstance(value, (np.matrix, Matrix)) or _is_sparse_matrix(value)


def _call_ufunc(graph: Graph, ufunc: np.ufunc, *inputs: Any) -> Any:
    made = _call(graph, UFUNCS[ufunc], *inputs)
    if ufunc is np.matmul and made.ndim == 1 and {np.matrix, Matrix} & {*map(type, inputs)}:
        warn(hints.MATRIX_AND_VECTOR)
    if type(made) is Scalar or made.ndim != 2 or not any(map(_is_matrix, inputs)):
        return made
    if ufunc is np.matmul and any(map(_is_sparse_matrix, inputs)):
        return made
    return Matrix(graph, made._nodes, made.dtype)


def _call_operator(graph: Graph, ufunc: np.ufunc, a: Any, b: Any) -> Any:
    if ufunc is np.power and _is_matrix(a):
        raise TypeError(hints.NO_STAR)
    if ufunc is np.multiply and (_is_matrix(a) or _is_matrix(b)) and np.ndim(a) and np.ndim(b):
        raise TypeError(hints.NO_STAR)
    return _call_ufunc(graph, ufunc, a, b)


def _operators(ufunc: np.ufunc) -> tuple[Callable[..., Any], Callable[..., Any]]:
    op = _QUICK.get(ufunc, Op.CONSTANT)

    def forward(self: "Expression", other: Any) -> Any:
        made = quick(op, self, other)
        return _call_operator(self._graph, ufunc, self, other) if made is None else made

    def reflected(self: "Expression", other: Any) -> Any:
        made = quick(op, other, self)
        return _call_operator(self._graph, ufunc, other, self) if made is None else made

    return forward, reflected


def _in_place(ufunc: np.ufunc) -> Callable[..., Any]:
    def in_place(self: "_Entries", other: Any) -> Any:
        made = _call_operator(self._graph, ufunc, self, other)
        if made.dtype != self.dtype and np.can_cast(made.dtype, self.dtype, "same_kind"):
            made = made.astype(self.dtype)
        self.__class__ = _SUPERSEDED.get(type(self), type(self))
        return made

    return in_place


def _method(function: Any) -> Callable[..., Any]:
    def method(self: "Expression", *arguments: Any, **options: Any) -> Any:
        return function(self, *arguments, **options)

    return method


def _method_of_many(function: Any) -> Callable[..., Any]:
    """For methods that take a tuple, or its entries one by one."""

    def method(self: "Expression", *entries: Any, **options: Any) -> Any:
        return function(self, entries[0] if len(entries) == 1 else entries or None, **options)

    return method


def _names_entries(key: Any) -> bool:
    """Whether it is only whole numbers."""
    return _INTEGERS.issuperset(map(type, key)) if type(key) is tuple else type(key) in _INTEGERS


def _is_sparse_operator(caller: FrameType) -> bool:
    """Whether the call comes from `matrix @ e` or the like, and not from a method of the matrix."""
    frames = [*hints.library_frames(caller)]
    if not frames or not hints.module_of(frames[-1]).startswith("scipy.sparse"):
        return False
    name = frames[-1].f_code.co_name
    return name == "dot" or (name.startswith("__") and not name.endswith(("item__", "init__")))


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

    @property
    def name(self) -> NoReturn:
        hints.refuse_groupby()
        raise AttributeError("an expression has no name")

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        is_plain = method == "__call__" and not options
        if is_plain and ufunc in _QUICK and (made := quick(_QUICK[ufunc], *inputs)) is not None:
            return made
        if is_plain and ufunc in UFUNCS:
            if ufunc is np.multiply and type(inputs[1]) is Matrix:  # as from `array * e`
                return _call_operator(self._graph, ufunc, *inputs)
            return _call_ufunc(self._graph, ufunc, *inputs)
        if "out" in options:
            raise TypeError(hints.NO_OUT)
        name = ufunc.__name__ + ("" if method == "__call__" else f".{method}")
        if method == "__call__" and ufunc in UFUNCS:
            raise TypeError(f"in a model, {name} takes no {min(options)}=")
        if (ufunc, method) not in UFUNCS:
            raise hints.refusal(name)
        return _call(self._graph, UFUNCS[ufunc, method], *inputs, **options)

    def __array_function__(self, function: Any, _types: Any, arguments: Any, options: Any) -> Any:
        if function not in FUNCTIONS:
            raise hints.refusal(function.__name__)
        if options.get("out") is not None:
            raise TypeError(hints.NO_OUT)
        return _call(self._graph, FUNCTIONS[function], *arguments, **options)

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

    def __neg__(self) -> Any:
        return _call_ufunc(self._graph, np.negative, self)

    def __pos__(self) -> Any:
        return _call_ufunc(self._graph, np.positive, self)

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
        return _call(self._graph, FUNCTIONS["getitem"], self, key)

    def astype(self, dtype: Any, *, copy: bool = True) -> Any:
        return FUNCTIONS["astype"](self, dtype)

    def clip(self, min: Any = None, max: Any = None) -> Any:
        return _call(self._graph, FUNCTIONS[np.clip], self, min, max)

    def copy(self, order: Any = "C") -> Any:
        return np.copy(self, order)

    def sort(self, *_arguments: Any, **_options: Any) -> NoReturn:
        raise TypeError(hints.NO_SORT_IN_PLACE)

    sum, mean, var, std = map(_method, (np.sum, np.mean, np.var, np.std))
    min, max, any, all = map(_method, (np.min, np.max, np.any, np.all))
    ptp, prod, cumsum, argsort = map(_method, (np.ptp, np.prod, np.cumsum, np.argsort))
    dot, trace, diagonal, round = map(_method, (np.dot, np.trace, np.diagonal, np.round))
    ravel, flatten, squeeze, swapaxes = map(_method, (np.ravel, np.ravel, np.squeeze, np.swapaxes))
    take, repeat = map(_method, (np.take, np.repeat))
    cumprod, searchsorted = map(_method, (np.cumprod, np.searchsorted))
    argmin, argmax, nonzero = map(_method, (np.argmin, np.argmax, np.nonzero))
    reshape, transpose = map(_method_of_many, (np.reshape, np.transpose))

    def __len__(self) -> int:
        if not self.shape:
            raise TypeError("len() of an expression with no axes")
        return self.shape[0]

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self)))

    def __contains__(self, value: Any) -> bool:
        return bool((self == value).any())

    def tolist(self) -> Any:
        if self.dtype.kind != "b" and self.dtype not in (int, float):  # Python's do not wrap
            return self.astype(float if self.dtype.kind == "f" else np.int64).tolist()
        return [each.tolist() for each in self] if self.shape else self

    def __bool__(self) -> bool:
        raise hints.has_no_value(self._graph, sys._getframe(1), hints.NO_TRUTH)

    def __float__(self) -> float:
        raise hints.has_no_value(self._graph, sys._getframe(1), hints.NO_FLOAT)

    def __index__(self) -> int:
        raise hints.has_no_value(self._graph, sys._getframe(1), hints.NO_INDEX)

    def __hash__(self) -> int:
        raise hints.has_no_value(self._graph, sys._getframe(1), hints.NO_KEY)

    def __array__(self, *_arguments: Any, **_options: Any) -> NDArray[Any]:
        if _is_sparse_operator(sys._getframe(1)):
            return np.empty((), object)  # scipy then leaves the operator to us
        if (made := stand_in(self, sys._getframe(1))) is not None:
            return made
        raise hints.has_no_value(self._graph, sys._getframe(1), hints.NO_ARRAY)

    def __setitem__(self, _key: Any, _value: Any) -> NoReturn:
        raise TypeError(hints.NO_CHANGE)

    def __repr__(self) -> str:
        return f"Expression(shape={self.shape}, dtype={self.dtype})"


class _Entries(Holder, Expression):
    """An array that depends on the variables."""

    __slots__ = ()
    __iadd__, __isub__, __imul__ = map(_in_place, (np.add, np.subtract, np.multiply))
    __itruediv__, __ifloordiv__ = map(_in_place, (np.true_divide, np.floor_divide))
    __imod__, __ipow__, __imatmul__ = map(_in_place, (np.remainder, np.power, np.matmul))
    __iand__, __ior__, __ixor__ = map(_in_place, (np.bitwise_and, np.bitwise_or, np.bitwise_xor))


class Array(_Entries):
    """A node for each entry."""

    __slots__ = ("_nodes", "dtype")
    _nodes: Ids

    def __init__(self, graph: Graph, nodes: Ids, dtype: np.dtype[Any]) -> None:
        self._graph, self._nodes, self.dtype = graph, nodes, dtype

    def _held_nodes(self) -> list[Ids]:
        return [vars(Array)["_nodes"].__get__(self)]  # which is no use of a superseded one

    def _renumbering(self, number: Ids) -> list[Step]:
        [nodes] = self._held_nodes()
        is_same = (number[nodes] == nodes).all()
        return [] if is_same else [(vars(Array)["_nodes"].__set__, self, number[nodes])]

    def __reduce__(self) -> tuple[Any, ...]:
        kind = Matrix if type(self) is Matrix else Array
        return kind, (self._graph, *self._held_nodes(), self.dtype)

    def __getitem__(self, key: Any) -> Any:
        if not _names_entries(key):
            return _call(self._graph, FUNCTIONS["getitem"], self, key)
        try:
            return from_nodes(self._graph, self._nodes[key], self.dtype)
        except IndexError as error:
            hints.point_to_slips(self._graph, error)
            raise


class Matrix(Array):
    """What numpy would make an `np.matrix`. It refuses `*` and `**`, and is an array otherwise."""

    __slots__ = ()

    @property
    def T(self) -> Any:
        return Matrix(self._graph, self._nodes.T, self.dtype)


class _Superseded(Array):
    """The left side of a `+=`, which is used again only if it has another name."""

    __slots__ = ()

    @property
    def _nodes(self) -> Ids:  # type: ignore[override]
        self.__class__ = Array  # type: ignore[assignment]
        warn(hints.CHANGED_IN_PLACE)
        return self._nodes


class Formula(_Entries):
    """A large array that is kept whole. Its entries get nodes only when something needs those."""

    __slots__ = ("_form", "_lowered", "_shape", "dtype")
    _form: Form

    def __init__(
        self, graph: Graph, form: Form, shape: tuple[int, ...], dtype: np.dtype[Any]
    ) -> None:
        self._form, self._shape, self.dtype, self._graph = form, shape, dtype, graph
        self._lowered: Array | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        return self._shape

    @property
    def _nodes(self) -> Ids:
        form = self._form
        if self._lowered is None:
            nodes = forms.lowered(self._graph, form, self._shape)
            self._lowered = Array(self._graph, nodes, self.dtype)
        return self._lowered._nodes

    def __getitem__(self, key: Any) -> Any:
        if self._lowered is not None and type(self) is Formula and _names_entries(key):
            return self._lowered[key]
        return super().__getitem__(key)

    def _held_nodes(self) -> list[Ids]:
        return forms.input_nodes(vars(Formula)["_form"].__get__(self))

    def _renumbering(self, number: Ids) -> list[Step]:
        slot = vars(Formula)["_form"]
        return [(slot.__set__, self, forms.renumbered(slot.__get__(self), number))]

    def __reduce__(self) -> tuple[Any, ...]:
        return Formula, (self._graph, vars(Formula)["_form"].__get__(self), self._shape, self.dtype)


class _SupersededFormula(Formula):
    __slots__ = ()

    @property
    def _form(self) -> Form:  # type: ignore[override]
        self.__class__ = Formula  # type: ignore[assignment]
        warn(hints.CHANGED_IN_PLACE)
        return self._form


_SUPERSEDED: dict[type, type] = {Array: _Superseded, Formula: _SupersededFormula}


class Scalar(Node, Expression):
    __slots__ = ()
    shape = ()

    def __add__(self, other: Any) -> Any:
        made = quick(_ADD, self, other)
        if made is not None and made._is_ordinary:
            return made
        if (total := FUNCTIONS["sum of objects"](sys._getframe(1), self, other)) is not None:
            return total
        return _call_ufunc(self._graph, np.add, self, other) if made is None else made

    def _warn_of_hidden_nan(self) -> None:
        caller = sys._getframe(1)
        if caller.f_code.co_name == "sanitize_array":
            depth = len([*hints.library_frames(caller)])
            warnings.warn(hints.HIDDEN_NAN, RuntimeWarning, stacklevel=depth + 2)

    @property
    def _nodes(self) -> Ids:
        self._graph.flush()  # arrays of nodes are looked up in the graph's columns
        return np.array(self._node, np.int32)


class Constant(Expression):
    """A private copy of a dense or sparse array. It gets nodes only when they are needed."""

    __slots__ = ("_densified", "_graph", "_values", "dtype")
    _densified: NDArray[Any]

    def __init__(self, graph: Graph, values: Any) -> None:
        self._graph, self._values, self.dtype = graph, values, values.dtype

    @property
    def shape(self) -> tuple[int, ...]:
        shape: tuple[int, ...] = self._values.shape
        return shape

    @property
    def _dense(self) -> NDArray[Any]:
        if isinstance(self._values, np.ndarray):
            return self._values
        if not hasattr(self, "_densified"):
            self._graph.reserve(self.size)
            self._densified = self._values.toarray()
        return self._densified

    @property
    def _nodes(self) -> Ids:
        return self._graph.constants(self._dense)

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        is_ours = function in FUNCTIONS and function not in _FOR_VARIABLES
        if is_ours or not all(issubclass(t, (Constant, np.ndarray)) for t in types):
            return super().__array_function__(function, types, arguments, options)
        changed = arguments[0] if function in _CHANGING and arguments else options.get("out")
        if isinstance(changed, Constant):
            raise TypeError(hints.NO_CHANGE)
        return function(*_as_arrays(arguments), **{k: _as_arrays(v) for k, v in options.items()})

    def __reduce__(self) -> tuple[Any, ...]:
        return Constant, (self._graph, self._values)

    def __array__(self, dtype: Any = None, **_options: Any) -> NDArray[Any]:
        return np.array(self._dense, dtype)

    def __bool__(self) -> bool:
        return bool(self._dense)

    def __float__(self) -> float:
        return float(self._dense)

    def __index__(self) -> int:
        return self._dense.__index__()

    def __hash__(self) -> int:
        return hash(self._dense[()])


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
