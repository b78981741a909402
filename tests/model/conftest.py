import pytest

from lamanneal._model.fusion import candidates, choice, conditions, placed, products, work
from lamanneal._model.operations import operands, reductions


@pytest.fixture
def treat_as_large(monkeypatch):
    """Sends small models the ways that large ones go, by one of four settings."""

    def apply(setting):
        keeps_whole, fuses = divmod(setting % 4, 2)
        if keeps_whole:
            monkeypatch.setattr(operands, "FEWEST_KEPT_WHOLE", 2)
            monkeypatch.setattr(reductions, "SHORT_ROW", 2)
            monkeypatch.setattr(reductions, "LONG_ROW", 3)
            monkeypatch.setattr(reductions, "suits_scalars", lambda *_: False)
            monkeypatch.setattr(conditions, "FEWEST_FUSED", 2)
            monkeypatch.setattr(conditions, "suits_scalars", lambda *_: False)
        if fuses:
            monkeypatch.setattr(work, "BLOCK", -1e9)
            monkeypatch.setattr(candidates, "FEWEST_LIFTED", 2)
            monkeypatch.setattr(choice, "suits_scalars", lambda *_: False)
            monkeypatch.setattr(placed, "SPARSEST", 0)
            monkeypatch.setattr(products, "SPARSEST", 0)

    return apply
