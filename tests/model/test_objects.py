"""Whatever meets an expression gives what numpy gives with an array in its place, or an error."""

import array
import collections
import datetime
import decimal
import fractions
import operator
import tempfile

import numpy as np
import pytest
from same_as_numpy import REFUSALS, Oracle
from scipy import sparse

import lamanneal as la

pd = pytest.importorskip("pandas")
pytestmark = pytest.mark.filterwarnings("ignore:the matrix subclass")

VECTOR, MATRIX = np.array([2, 1]), np.array([[1, 0], [3, 4]])


class Labelled(np.ndarray):
    pass


def in_metres(self, ufunc, method, *inputs, **options):
    inputs = [1000 * np.asarray(each) if each is self else each for each in inputs]
    return getattr(ufunc, method)(*inputs, **options)


class Kilometres(np.ndarray):
    __array_ufunc__ = in_metres


class Quantity:
    __array_ufunc__ = in_metres

    def __array__(self, *_arguments, **_options):
        return VECTOR.copy()


def memory_map():
    with tempfile.TemporaryFile() as file:
        mapped = np.memmap(file, int, "w+", shape=2)
    mapped[:] = VECTOR
    return mapped


def with_repeats(entries):
    return sparse.coo_array((entries, ([0, 0, 1], [1, 1, 0])), (2, 2))


ACCEPTED = {
    "matrix": lambda: np.matrix(MATRIX),
    "nothing masked": lambda: np.ma.array(VECTOR),
    "recarray": lambda: VECTOR.copy().view(np.recarray),
    "memmap": memory_map,
    "subclass": lambda: VECTOR.copy().view(Labelled),
    "big-endian": lambda: VECTOR.astype(">i4"),
    "Python's bools": lambda: np.array([True, False], object),
    "list": MATRIX.tolist,
    "tuple": lambda: (1, 0),
    "range": lambda: range(2),
    "deque": lambda: collections.deque([1, 0]),
    "array.array": lambda: array.array("b", [1, 0]),
    "Series": lambda: pd.Series(VECTOR, index=[1, 0]),
    "DataFrame": lambda: pd.DataFrame(MATRIX, columns=[1, 0]),
    "Index": lambda: pd.Index(VECTOR),
    "Categorical": lambda: pd.Categorical(VECTOR),
    "repeats and a stored zero": lambda: with_repeats([5, -2, 0]),
    **{f"np.{np.dtype(c)}": lambda c=c: np.dtype(c).type(1) for c in "?bBhIlLefd"},
    **{
        name: lambda name=name: getattr(sparse, name)(MATRIX)
        for form in ("csr", "csc", "coo", "bsr", "dia", "dok", "lil")
        for name in (f"{form}_array", f"{form}_matrix")
    },
}
REFUSED = {
    "masked": lambda: np.ma.array(VECTOR, mask=[False, True]),
    "records": lambda: np.rec.fromarrays([VECTOR, VECTOR]),
    "subclass with units": lambda: VECTOR.copy().view(Kilometres),
    "units": Quantity,
    "own order": lambda: pd.Categorical(VECTOR, [2, 1], ordered=True),
    "NA": lambda: pd.NA,
    "generator": lambda: (each for each in VECTOR),
    "set": lambda: {1, 2},
    "Fraction": lambda: fractions.Fraction(1, 2),
    "Decimal": lambda: decimal.Decimal(2),
    "None": lambda: None,
    "str": lambda: "1",
    "complex": lambda: 1j,
    "huge": lambda: -(2**70),
    "datetime64": lambda: np.datetime64("2020-01-01"),
    "timedelta64": lambda: np.timedelta64(2, "s"),
    "timedelta": lambda: datetime.timedelta(2),
}
# By the release of pandas or scipy.
EITHER = {
    "nullable": lambda: pd.Series([1, None], dtype="Int64"),
    "sparse vector": lambda: sparse.coo_array(np.array([0, 2])),
}
OBJECTS = ACCEPTED | REFUSED | EITHER
OPERATORS = "add sub mul truediv mod pow matmul and_ lt eq iadd imul getitem"
MEETINGS = {name: getattr(operator, name) for name in OPERATORS.split()} | {
    "inner": np.inner,
    "where": lambda a, b: np.where(a, b, 3),
    "stack": lambda a, b: np.stack([a, b]),
    "then *": lambda a, b: (a * b) * MATRIX,
    "then **": lambda a, b: (a - b) ** 2,
}
EXPRESSIONS = {
    "vector": lambda x: x[0] * 1,
    "matrix": lambda x: x * 1,
    "lone": lambda x: x[0, 1, ...],
    "truths": lambda x: x[0] > 1,
}
BY_ZERO = {("truths", "truediv"), ("truths", "mod")}  # np.ma would mask these


@pytest.mark.parametrize("name", OBJECTS)
def test_on_either_side(name):
    oracle = Oracle(x=(la.Integers(1, 3, (2, 2)), [[1, 2], [3, 1]]))
    # Of the sparse formats and the numbers, a few stand for the rest in the rarer cases.
    is_alike = (name[3:4] == "_" and name[:3] != "csr") or name.startswith("np.")
    cases = [(kind, False) for kind in (["vector"] if is_alike else EXPRESSIONS)]
    for meeting, function in MEETINGS.items():
        for kind, is_constant in [*cases, ("vector", True)][: 1 if is_alike else None]:
            for order in (1, -1) if (kind, meeting) not in BY_ZERO else (1,):

                def meet(constant, x, f=function, kind=kind, wrap=is_constant, order=order):
                    other = OBJECTS[name]()
                    if isinstance(x, np.ndarray) and hasattr(other, "to_numpy") and name != "NA":
                        other = np.array(other)  # pandas data counts by position
                    return f(*[EXPRESSIONS[kind](x), constant(other) if wrap else other][::order])

                # pandas and scipy have errors of their own, for `+=` and for indices.
                errors = Exception if meeting in ("iadd", "imul", "getitem") else REFUSALS
                oracle.add((meeting, kind, is_constant, order), meet, errors)
    assert oracle.differences(strict=False) == []
    if name not in EITHER:
        assert (("add", "vector", False, 1) in oracle.refused) == (name in REFUSED)


@pytest.mark.parametrize("name", REFUSED)
@pytest.mark.parametrize("method", ["constant", "minimize", "require"])
def test_the_model_refuses_them_too(name, method):
    with pytest.raises((TypeError, ValueError)):
        getattr(la.Model(), method)(REFUSED[name]())


@pytest.fixture
def model():
    return la.Model()


@pytest.fixture
def x(model):
    return model.variable("x", la.Integers(0, 3, 2))


@pytest.mark.parametrize("kind", [np.matrix, sparse.csr_matrix])
@pytest.mark.parametrize(
    "star",
    [
        lambda m, x: m * x,
        lambda m, x: x * m,
        lambda m, x: (x[0] * m).T * x,
        lambda m, x: MATRIX * (m + x),
        lambda m, x: (m - x) ** 2,
    ],
)
def test_the_star_of_a_matrix_names_the_product(x, kind, star):
    with pytest.raises(TypeError, match="Write @"):
        star(kind(MATRIX), x)


@pytest.mark.parametrize("product", [lambda m, x: m @ x, lambda m, x: x @ m.T])
def test_a_matrix_times_a_vector_stays_a_vector_but_says_so(model, x, product):
    with pytest.warns(RuntimeWarning, match="matrix of one row"):
        made = product(np.matrix(MATRIX), x)
    assert model.value(made, {"x": [1, 2]}).tolist() == (MATRIX @ [1, 2]).tolist()


def test_a_sparse_matrix_times_a_table_is_an_array(model, x):
    table = sparse.csr_matrix(MATRIX) @ np.stack([x, x])
    assert model.value(table * MATRIX, {"x": [1, 2]}).tolist() == [[1, 0], [21, 56]]


@pytest.mark.parametrize("entries", [np.array([100, 100, 0], np.int8), [True, True, False]])
def test_repeated_entries_add_up_in_the_dtype_of_the_result(model, x, entries):
    matrix, twice, at = with_repeats(entries), 2 * int(entries[0]), {"x": [1, 3]}
    assert model.value(matrix @ x, at).tolist() == [3 * twice, 0]
    assert model.value(matrix + x, at).tolist() == [[1, 3 + twice], [1, 3]]
    assert model.value(matrix * x[1], at).tolist() == [[0, 3 * twice], [0, 0]]


def test_what_is_not_stored_stays_zero(model, x):
    matrix = sparse.csr_array(MATRIX)
    for made in (matrix * (1 / x), matrix / x):
        assert model.value(made, {"x": [1, 0]}).tolist() == [[1, 0], [3, np.inf]]


@pytest.mark.parametrize("method", ["multiply", "maximum", "__getitem__"])
def test_methods_of_a_sparse_array_are_refused(x, method):
    with pytest.raises((TypeError, IndexError)):
        getattr(sparse.csr_array(MATRIX), method)(x)


def test_labels_play_no_part(model, x):
    total = pd.Series([1, 10], ["a", "b"]) * x + pd.Series([100, 1000], ["b", "a"])
    assert model.value(total, {"x": [1, 2]}).tolist() == [101, 1020]


def test_a_named_tuple_indexes_as_a_tuple_does(model, x):
    place = collections.namedtuple("Place", "row column")(*x % 2)
    assert model.value(model.constant(MATRIX)[place], {"x": [1, 0]}) == 3


def test_an_operator_in_place_keeps_the_dtype_and_warns_of_other_names(model, x):
    small = same = x.astype(np.int8)
    small += np.array([127, 0])
    assert model.value(small, {"x": [1, 2]}).tolist() == [-128, 2]
    with pytest.warns(RuntimeWarning, match="a = a \\+ b"):
        assert model.value(same, {"x": [1, 2]}).tolist() == [1, 2]


@pytest.mark.parametrize(
    "change",
    [lambda c: np.fill_diagonal(c, 0), lambda c: np.put(c, 0, 9), lambda c: c.sort()],
)
def test_a_constant_cannot_be_changed(model, change):
    with pytest.raises(TypeError):
        change(model.constant(MATRIX))


@pytest.mark.parametrize("kind", [np.array, sparse.csr_array, pd.DataFrame])
@pytest.mark.parametrize(
    "state",
    [
        lambda model, x, data: data * x,
        lambda model, x, data: x @ data,
        lambda model, x, data: model.constant(data)[x % 2],
        lambda model, x, data: np.take_along_axis(model.constant(data), x[None] % 2, 0),
        lambda model, x, data: np.diff(data, 0, prepend=x[0])[x % 2],
    ],
)
def test_data_counts_as_it_was_at_the_line(model, x, kind, state):
    data, at = kind(MATRIX.copy()), {"x": [1, 2]}
    expected = model.value(state(model, x, MATRIX), at)
    before = state(model, x, data)
    if kind is sparse.csr_array:
        data.data *= 2
    else:
        data *= 2
    after = state(model, x, data)
    assert model.value(before, at).tolist() == expected.tolist()
    assert model.value(after, at).tolist() == (2 * expected).tolist()


def test_an_index_counts_as_it_was_at_the_line(model, x):
    columns = np.array([1, 0])
    key = np.ix_(x % 2, columns)
    columns[:] = 0
    assert model.value(model.constant(MATRIX)[key], {"x": [1, 2]}).tolist() == [[4, 3], [0, 1]]
