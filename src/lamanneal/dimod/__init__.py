"""dimod samplers. In a program for neal or dwave-samplers, `import lamanneal.dimod as neal`."""

try:
    __import__("dimod")
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "lamanneal.dimod needs dimod: install lamanneal with the extra [dimod]", name="dimod"
    ) from error

from lamanneal.dimod._cqm import LamCQMSampler
from lamanneal.dimod._sampler import LamSampler

LamSampler.__module__ = LamCQMSampler.__module__ = __name__  # which pickles store
Neal = SimulatedAnnealingSampler = LamSampler

__all__ = ["LamCQMSampler", "LamSampler", "Neal", "SimulatedAnnealingSampler"]
