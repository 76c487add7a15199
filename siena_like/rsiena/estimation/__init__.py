"""siena07, with its algorithm and its result."""

from siena_like.rsiena.estimation.algorithm import Algorithm, sienaAlgorithmCreate
from siena_like.rsiena.estimation.result import SienaFit, readSienaFit
from siena_like.rsiena.estimation.run import on_data, siena07

__all__ = ["Algorithm", "SienaFit", "on_data", "readSienaFit", "siena07", "sienaAlgorithmCreate"]
