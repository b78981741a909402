"""Problems that are stated in numpy, and compiled."""

from lamanneal._model import operations
from lamanneal._model.model import Model

__all__ = ["Model", "operations"]
