"""dimod's tolerance for a constraint, which takes the place of a model's own."""

import math
from typing import Any

from lamanneal._model.model import Model
from lamanneal._tolerances import WIDEST

ABSOLUTE, RELATIVE = 1e-8, 1e-6  # the defaults of dimod's `check_feasible`
# The model's own tolerance is held to this share of dimod's, and as much is left for rounding.
MODELS_SHARE = 0.1


def allowed(right_side: Any) -> Any:
    return ABSOLUTE + RELATIVE * abs(right_side)


class DimodsModel(Model):
    """Allows nothing that dimod does not. No tolerance of a model is wider than `WIDEST`, so each
    constraint is multiplied by a power of two that makes this narrow enough."""

    def __init__(self) -> None:
        super().__init__()
        self._scales: dict[str, float] = {}

    def require_as_dimod(self, side: Any, constraint: Any, name: str) -> None:
        """`side` is the constraint's left side, as an expression."""
        form, sense, right = constraint.lhs, constraint.sense.value, constraint.rhs
        numbers = [right, form.offset, *form.linear.values(), *form.quadratic.values()]
        has_reals = any(form.vartype(label).name == "REAL" for label in form.variables)
        is_whole = not has_reals and all(float(number).is_integer() for number in numbers)
        # Reals can meet the right side. A sum of fractions may only be able to come near it.
        band = 0 if has_reals or is_whole else (1 - 2 * MODELS_SHARE) * allowed(right)
        doublings = math.ceil(math.log2(max(WIDEST / (MODELS_SHARE * allowed(right)), 1)))
        if doublings and not is_whole:
            scale = self._scales[name] = 2.0**doublings
            side, right, band = scale * side, scale * right, scale * band
        if sense == "==" and not band:
            self.require(side == right, name)
            return
        if sense != ">=":
            self.require(side <= right + band, name)
        if sense != "<=":
            self.require(side >= right - band, name)

    def _why_never_feasible(self) -> str:
        """The user sees neither this model nor its scaled sides."""
        constraints = self._explainer.impossible.constraint
        return f"{self._names[constraints[0]]!r} can never hold" if len(constraints) else ""

    def _worst_element(self, x: Any) -> str:
        return ""

    def _in_users_units(self, violations: dict[str, float]) -> dict[str, float]:
        return {name: amount / self._scales.get(name, 1) for name, amount in violations.items()}
