"""What RSiena's sienaGOF adds to the test: a robust covariance, and distances after one step."""

import numpy as np
import pandas as pd

from siena_like.errors import ModelError
from siena_like.estimators.equations import score
from siena_like.estimators.estimate import Name
from siena_like.estimators.fitted import Fitted
from siena_like.numerics import Floats
from siena_like.results.inference.scores import equations_at

_TRIALS = 3000


def central_runs(runs: Floats) -> Floats:
    """Those that are no outliers by the smallest ellipsoid round half of them, as in MASS's
    `cov.rob` (Rousseeuw and van Zomeren). The search is random, with a fixed seed."""
    from scipy.stats import chi2

    (n, size), random = runs.shape, np.random.default_rng(0)
    half, least, best = (n + size + 1) // 2, np.inf, None
    for _ in range(min(500 * size, _TRIALS) * (n > 2 * size)):
        distances, volume = _distances(runs, runs[random.choice(n, size + 1, replace=False)])
        reach = np.partition(distances, half - 1)[half - 1]
        if 0 < reach < np.inf and (volume := volume + size * np.log(reach)) < least:
            least, best = volume, runs[distances <= reach]
    if best is not None and np.ptp(np.quantile(runs, [0.25, 0.75], axis=0), axis=0).all():
        distances = _distances(runs, best)[0]
        cut = chi2.ppf(0.975, size) * np.quantile(distances, half / n) / chi2.ppf(half / n, size)
        if np.isfinite(cut):
            return np.asarray(runs[distances < cut])
    raise ModelError(
        "There is no robust covariance: some statistic is the same in most simulations, or "
        "follows from the others. Choose fewer levels, or leave out robust."
    )


def _distances(runs: Floats, sample: Floats) -> tuple[Floats, float]:
    """Squared distances in the sample's own metric, and the logarithm of its determinant."""
    variances, directions = np.linalg.eigh(np.atleast_2d(np.cov(sample.T)))
    if variances[0] <= 1e-10 * variances[-1]:
        return np.full(len(runs), np.inf), np.inf
    along = (runs - sample.mean(axis=0)) @ directions
    return along**2 @ (1 / variances), float(np.log(variances).sum())


def one_step_distances(
    fit: Fitted, tested: list[Name], periods: list[int], observed: Floats, simulated: Floats
) -> pd.DataFrame:
    """Each period's squared distance now, and to first order if one fixed term were estimated.

    `periods` count from 1, and `simulated` (periods x runs x statistics) has the fit's own runs.
    """
    scores = fit.estimate.arrays.get("scores")
    if fit.method != "saom" or scores is None or len(scores) < simulated.shape[1]:
        raise ModelError("`tested` needs a fit by moments, and no more iterations than it has.")
    by_period, names, solved, _ = equations_at(fit, fit.formulas, None, None)
    moments = by_period.combine(list(range(len(names))))
    steps = np.zeros((1 + len(tested), len(names)))
    for step, k in zip(steps[1:], map(names.index, tested), strict=True):
        step[[*solved, k]] = score(moments, solved, [k]).step
    found = {}
    for period, seen, runs in zip(periods, observed, simulated, strict=True):
        mean, own = runs.mean(axis=0), scores[: len(runs), period - 1]
        covariance = np.atleast_2d(np.cov(runs.T))
        direction = np.linalg.pinv(covariance, 1e-10, hermitian=True) @ (seen - mean)
        along = (runs - mean) @ direction
        # As in RSiena, the parameters move the mean of the simulations, and not their covariance.
        slope = -2 * along @ own / len(runs)
        found[period] = (seen - mean) @ direction + steps @ slope
    several = len(set(fit.estimate.variables)) > 1
    labels = ["as fitted", *(f"{variable}: " * several + term for variable, term in tested)]
    table = pd.DataFrame(found, pd.Index(labels, name="term")).rename_axis(columns="period")
    return table.assign(total=table.sum(axis=1))
