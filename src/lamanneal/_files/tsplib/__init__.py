"""TSPLIB, the format of G. Reinelt's library of travelling salesman problems."""

from lamanneal._files.tsplib.outline import SECTION, recognize
from lamanneal._files.tsplib.reader import parse

__all__ = ["SECTION", "parse", "recognize"]
