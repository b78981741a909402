"""What programs import from `simanneal.anneal`."""

from lamanneal.simanneal._annealer import Annealer
from lamanneal.simanneal._display import round_figures, time_string

__all__ = ["Annealer", "round_figures", "time_string"]
