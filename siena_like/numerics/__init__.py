"""Solvers and checks on plain arrays, which know nothing of networks."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
