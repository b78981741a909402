"""Runs the same calls on expressions and on arrays, and lists those that differ."""

import warnings

import numpy as np

import lamanneal as la
from lamanneal._model.expression import Expression

REFUSALS = (TypeError, ValueError, IndexError, ArithmeticError, NotImplementedError)


def as_numbers(result):
    """What has no number, as a masked entry, becomes a NaN."""
    if hasattr(result, "toarray"):
        return result.toarray()
    if isinstance(result, np.ma.MaskedArray) and np.ma.is_masked(result):
        return result.astype(float).filled(np.nan)
    return np.asarray(result)


class Oracle:
    """`arrays` gives each variable its space and its value."""

    def __init__(self, **arrays):
        self.model = la.Model()
        self.state = {name: np.array(value) for name, (_, value) in arrays.items()}
        self.variables = {name: self.model.variable(name, s) for name, (s, _) in arrays.items()}
        self.refused, self._cases = set(), []

    def add(self, label, function, errors=REFUSALS):
        """`function` takes a way to make constants, and the variables by name."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                made = function(self.model.constant, **self.variables)
                parts = made if isinstance(made, tuple) else (made,)
                parts = [self._joined(part) for part in parts]
            except errors:
                self.refused.add(label)
                return
            try:
                copies = {name: value.copy() for name, value in self.state.items()}
                wanted = function(lambda values: as_numbers(values).copy(), **copies)
            except Exception:
                return  # numpy has no value to differ from
        wanted = wanted if isinstance(wanted, tuple) else (wanted,)
        for part, each in zip(parts, map(as_numbers, wanted), strict=True):
            # Given a sparse matrix, most of numpy's functions make an array of matrices.
            if each.dtype != object or not any(hasattr(v, "toarray") for v in each.flat):
                self._cases.append((label, part, each))

    def _joined(self, part):
        """An expression, also of a list or Series of them. It raises what `require` would."""
        self.model.constant(next(iter(self.variables.values())))
        if isinstance(part, Expression):
            return part
        leaves = np.fromiter(part, object) if isinstance(part, list) else as_numbers(part)
        if leaves.dtype == object and any(isinstance(each, Expression) for each in leaves.flat):
            return np.stack(list(leaves.flat)).reshape(leaves.shape)
        return as_numbers(part)

    def differences(self, strict=True):
        """Unless `strict`, dtypes and axes of length one may differ."""
        made = [each for _, each, _ in self._cases if isinstance(each, Expression)]
        flat = np.concatenate([each.astype(float).ravel() for each in made] or [[]])
        values = iter(
            np.split(self.model.value(flat, self.state), np.cumsum([e.size for e in made]))
        )
        found = []
        for label, each, wanted in self._cases:
            value = next(values).reshape(each.shape) if isinstance(each, Expression) else each
            if strict and (each.shape, each.dtype) != (wanted.shape, wanted.dtype):
                found.append((label, each.shape, each.dtype, wanted.shape, wanted.dtype))
            elif not _are_close(np.squeeze(value), np.squeeze(wanted), each.dtype):
                found.append((label, value.tolist(), wanted.tolist()))
        return found


def _are_close(value, wanted, dtype):
    precision = max(1e-12, 4 * float(np.finfo(dtype).eps) if dtype.kind == "f" else 0)
    try:
        value, wanted = value.astype(float), wanted.astype(float)
    except (TypeError, ValueError):
        return False
    return value.shape == wanted.shape and np.allclose(value, wanted, precision, 0, equal_nan=True)
