"""Each function, with each of numpy's arguments, gives numpy's value, shape and dtype, or fails."""

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from same_as_numpy import Oracle

import lamanneal as la

WHOLE = np.array([[3, -2, 0], [100, 3, -7]])
# What the calls below name `a`.
OPERANDS = {
    "whole": lambda constant, x: x,
    "computed": lambda constant, x: x.T * 1,
    "real": lambda constant, x: x / 4,
    "wild": lambda constant, x: np.sqrt(x) / (x != 100),
    "truth": lambda constant, x: x > 0,
    "int8": lambda constant, x: x.astype(np.int8),
    "uint8": lambda constant, x: x[0].astype(np.uint8),
    "float32": lambda constant, x: x[1].astype(np.float32),
    "lone": lambda constant, x: x[0, 1],
    "empty": lambda constant, x: x[:, :0],
    "constant": lambda constant, x: constant(WHOLE),
}
REDUCTIONS = "sum mean prod min max ptp any all count_nonzero var std argmin argmax average cumsum"
ARGUMENTS = ["", "-1", "(0, -1)", "()", "0, keepdims=True", "0, None", "0, int", "0, np.int8"]
ARGUMENTS += ["dtype=bool", "initial=5", "0, initial=2.5", "where=np.False_", "ddof=1", "ddof=9"]
CALLS = [f"np.{name}(a, {each})" for name in REDUCTIONS.split() for each in ARGUMENTS]
CALLS += [
    f"np.{name}.{method}(a, {each})"
    for name in ("add", "maximum", "logical_or")
    for method in ("reduce", "accumulate")
    for each in ("", "-1", "axis=None", "dtype=bool", "dtype=float")
]
CALLS += (
    """
a.ravel("F"); a.ravel("K"); a.T.ravel("A"); a.flatten("F"); a.T.copy().ravel("K"); np.copy(a, "F")
np.copy(a.T).ravel(order="K"); a.reshape(-1, 1, order="F"); np.reshape(a.T, -1, order="A")
a.transpose(); a.transpose(1, 0); np.squeeze(a[None], 0); np.expand_dims(a, (0, -1))
np.roll(a, (1, -4), (0, -1)); np.roll(a, 2); np.flip(a); np.rot90(a, 3); np.diagonal(a, -1, 1, 0)
np.delete(a, [0, -1]); np.delete(a, [True, False], 0); np.tile(a, (2, 1, 2)); np.tile(a, 0)
np.repeat(a, [2, 0], 0); a.repeat(2); np.broadcast_to(a, (2, *a.shape))
sliding_window_view(a, 2, -1)
np.concatenate([a, a], None); np.concatenate([a, a / 3], -1); np.concatenate(a)
np.concatenate([a / 3, a], dtype=int, casting="unsafe"); np.concatenate([a, a], dtype=float)
np.concatenate([a, a], dtype=int); np.concatenate([a, a], dtype=np.int8)
np.stack([a, a], dtype=float)
np.hstack([a, a], dtype=bool, casting="unsafe"); np.vstack([a, a], dtype=np.float32)
np.concatenate([a, a], 0, np.zeros((4, 3), int)); np.stack([a, a], out=np.zeros((2, 2, 3), int))
np.column_stack([a, a]); np.append(a, 300); np.append(a, []); np.append(a, a, -1)
np.pad(a, 1); np.pad(a, (0, 2), constant_values=(2.7, -1)); np.pad(a, 1, constant_values=np.nan)
np.pad(a, ((1, 0), (1, 2)), constant_values=((1, 2), (3, 4))); np.pad(a, 4, "reflect")
np.pad(a, 1, "edge"); np.pad(a, 3, "wrap"); np.pad(a, 2, "symmetric"); np.pad(a, 1, "mean")
np.pad(a, 1, "reflect", reflect_type="odd"); np.pad(a, 1, constant_values=[[1], [0]])
np.triu(a); np.tril(a, -1); np.triu(np.stack([a, a]), 1); np.diag(a, 1); np.diag(a, -2)
np.trace(a, 1); np.trace(a, 0, 0, 1, float); np.diff(a); np.diff(a, 2, 0); np.diff(a, 9)
np.diff(a, prepend=0.5, append=a); np.diff(a, 0, prepend=1); np.diff(a, prepend=True)
np.take(a, [True, False]); np.take(a, True, -1); a.take(a.ravel()[:2] > 0); np.take(a, (1,))
np.take(a, [], 0); np.take(a, [[1, -1]], axis=-1); np.take(a, [9], mode="wrap"); np.take(a, 0)
np.take_along_axis(a, (a > 0) * 1, 0); np.take_along_axis(a, np.array([1, 0]), None)
a[np.ix_([True, False], (a[0] > 0) * 1)]; a[np.ix_((a[0] > 0) * 1, [])]; a[True]; a[..., None]
a[()]
a[(a.ravel()[:2] > 0) * 1, True]; a[[True, False], (a.ravel()[:1] > 0) * 1]; a[None, ::-1, [0, 1]]
a[(a.ravel()[0] > 0) * -1, ..., None]; a[np.uint8(1)]; a[[]]; a[np.array(1)]; a[range(2)]
np.isin(a, [3, 0.75]); np.isin(a, [], invert=True); np.isin(3, a); np.isin(a, a, False, True)
np.isin(a, {3}); np.isin(a, [[0], [np.nan]]); np.isin(a, range(4), kind="sort")
np.bincount(abs(a.ravel()) % 3, minlength=3); np.bincount([0, 2, 2], a.ravel()[:3])
np.bincount(a.ravel() > 0, a.ravel(), 70); np.argsort(a); np.argsort(a, None)
a.argsort(0, "stable")
np.isclose(a, np.inf); np.isclose(np.inf, a); np.isclose(a, a); np.isclose(a, a, equal_nan=True)
np.isclose(a, -a, 0.5, 4); np.isclose(a, 3, atol=-1); np.isclose(a, np.nan); np.isclose(a, a, 0, 0)
np.isclose(2, 3, atol=a); np.isclose(a, 2, atol=np.inf)
np.clip(a, 2, -1); np.clip(a, np.nan, 1); np.clip(a, None, 0.5); np.clip(a, -1000, 1000); a.clip(0)
np.clip(1, a, 2); np.clip(a, np.int8(0), np.uint8(200)); np.clip(a, 0, 1, np.zeros((2, 3), int))
np.round(a); np.round(a, 1); np.round(a, -1); a.round(-2); round(a); np.round(a * 2.5)
np.select([a > 2, a < 0], [a, -1]); np.select([a > 0], [a], 0.5); np.select([a > 0], [True], False)
np.select([a > 50, a > 2], [a * 1.0, 300], a); np.where(a, 1, 2.5); np.where(a > 0, a, 7)
np.average(a, -1, [1, 2, 5]); np.average(a, weights=a); np.average(a, -1, [1, -1, 0])
np.average(a, returned=True); np.average(a, -1, np.ones(3, np.float32))
np.linalg.norm(a); np.linalg.norm(a, 1); np.linalg.norm(a, 2); np.linalg.norm(a, np.inf, -1, True)
np.linalg.norm(a, 1, (0, 1)); np.linalg.norm(a, None, (0, 1)); np.linalg.norm(a, 0, 0)
np.dot(a, a.T); np.dot(2, a); np.dot(a, np.ones((2, 3, 2), int)); a @ a.T; np.outer(a, [1, 2])
np.inner(a, a); np.inner(2, a); np.inner(a, 0.5); a @ [0, 1, 0]; np.ones((4, 1, 2), bool) @ a
np.append(a, np.nan) @ np.eye(a.size + 1)[0]; np.subtract.outer(a, [1, 2])
np.add(a, 1, dtype=float)
np.zeros_like(a); np.ones_like(a, float); np.zeros_like(a, shape=2); np.size(a, -1)
a.astype(bool); a.astype(np.int16); a.astype(int, copy=False); (a * 1e8).astype(np.int64)
a + 300; a - 1; a * -1; a // 0; a % -3; -7 // a; a / 0; 2.5 % a; a & -2; a | 5; ~a; -a; abs(a)
a**0; a**2; a**3; a**-1.0; a**0.5; a**2.0; a**True; (-2) ** (a > 0); np.maximum(a, -1); divmod(a, 2)
np.sign(a); np.ceil(a); np.floor(a); np.rint(a); np.trunc(a); np.fabs(a); np.log2(a); np.log10(a)
a == 2**53 + 1; a < 1e300; a + np.uint64(1); a * np.float32(0.5); a + np.int8(100); 3 in a
""".replace("\n", "; ")
    .strip("; ")
    .split("; ")
)
# What must not be refused, for whole numbers.
ACCEPTED = {
    "np.concatenate([a, a], dtype=float)",
    "np.take(a, [True, False])",
    "np.isclose(a, np.inf)",
    'a.T.ravel("A")',
    "np.mean(a, 0, np.int8)",
    "np.add.accumulate(a, dtype=bool)",
    "a[np.ix_([True, False], (a[0] > 0) * 1)]",
}
CODE = {call: compile(call, call, "eval") for call in CALLS}


@pytest.mark.skipif(np.__version__[0] == "1", reason="a model's dtypes follow numpy 2")
@pytest.mark.parametrize("kind", OPERANDS)
def test_numpys_value_or_an_error(kind):
    oracle = Oracle(x=(la.Integers(np.minimum(WHOLE, -1), np.maximum(WHOLE, 1)), WHOLE))
    names = {"np": np, "sliding_window_view": sliding_window_view}
    for call, code in CODE.items():
        if (kind, call) == ("truth", "a**2"):
            continue  # int8 or int64, by the release of numpy
        if kind == "wild" and ("int" in call.replace("rint", "") or call == "round(a)"):
            continue  # which forbids the state
        oracle.add(call, lambda c, x, code=code: eval(code, names, {"a": OPERANDS[kind](c, x)}))
    assert oracle.differences() == []
    assert CODE.keys() >= ACCEPTED
    assert kind != "whole" or not ACCEPTED & oracle.refused
