"""How many sweeps of a chain are worth one independent path."""

import numpy as np

from siena_like.numerics import Floats


def autocorrelation_times(series: Floats, chains: int) -> Floats:
    """For each column of draws at which the chains take turns, by Geyer's initial sequence.

    Deviations are from the mean of all chains, so chains that stay apart count as slow.
    """
    length = len(series) // chains
    centred = (series - series.mean(axis=0)).reshape(length, chains, series.shape[1])
    power = (np.abs(np.fft.rfft(centred, 2 * length, axis=0)) ** 2).sum(axis=1)
    covariances = np.fft.irfft(power, 2 * length, axis=0)[: length // 2 * 2]
    pairs = np.minimum.accumulate(covariances[::2] + covariances[1::2]).clip(min=0.0)
    return np.asarray(np.maximum(2 * pairs.sum(axis=0) / (covariances[0] + 1e-300) - 1, 1.0))
