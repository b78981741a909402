"""A stand-in for simanneal 0.5: `from lamanneal.simanneal import Annealer`."""

from lamanneal.simanneal.anneal import Annealer

__all__ = ["Annealer"]
