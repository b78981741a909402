"""dimod samplers. In a program for neal or dwave-samplers, `import lamanneal.dimod as neal`."""

try:
    import dimod  # noqa: F401
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "lamanneal.dimod needs dimod: install lamanneal with the extra [dimod]", name="dimod"
    ) from error

from lamanneal.dimod._cqm import LamCQMSampler
from lamanneal.dimod._sampler import LamSampler

Neal = SimulatedAnnealingSampler = LamSampler

__all__ = ["LamCQMSampler", "LamSampler", "Neal", "SimulatedAnnealingSampler"]
