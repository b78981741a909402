"""Problems that are stated in numpy, and compiled."""

from lamanneal._model import operations
from lamanneal._model.model import Model
from lamanneal._model.operations.connected import connected

__all__ = ["Model", "connected", "operations"]
