"""The result of `siena_like.fit`. Its methods are in the files beside this, by topic."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from siena_like.results.fit import offers
from siena_like.results.fit.curves import Curves
from siena_like.results.fit.estimates import Estimates
from siena_like.results.fit.meaning import Meaning
from siena_like.results.fit.posterior import Posterior
from siena_like.results.fit.simulating import Simulating
from siena_like.results.fit.testing import Testing
from siena_like.results.fit.transitions import Transitions
from siena_like.results.reporting.summary import summarise


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Estimates, Testing, Simulating, Meaning, Posterior, Curves, Transitions):
    """A fitted model, as `fit`, `load` and `pool` return it.

    `dir(fit)` lists what this fit can do, which depends on its method and model.

    Attributes
    ----------
    estimate : Estimate
        The parameters and their covariance, with the method's `notes`, `info` and `arrays`.
    formulas : list of str
        The model.
    data : list of Panel, History or None
        None for a fit that was pooled, or read from R.
    options : dict
        Those that were given to `fit`.
    seconds : float
        The time that it took.

    Examples
    --------
    >>> import siena_like as sl
    >>> fit = sl.fit("friendship ~ recip + sameX(gender)", sl.datasets.load("classroom"))
    >>> fit.method, round(float(fit.params["recip"]), 1)
    ('logit', 0.6)
    """

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fit, with its data, to a file that `siena_like.load` reads.

        Parameters
        ----------
        path : str or Path
            The file. It holds the data, so share it only where you may share them.

        Examples
        --------
        >>> import siena_like as sl
        >>> fit = sl.fit("friendship ~ recip + sameX(gender)", sl.datasets.load("classroom"))
        >>> fit.save("friendship.fit")
        """
        from siena_like.results.storage import save

        save(self, path)

    @offers.only_if(offers.suits_rsiena)
    def to_r(self, folder: str | os.PathLike[str]) -> Path:
        """Write the data and a script that fits this model in RSiena.

        Parameters
        ----------
        folder : str or Path
            Where to write them.

        Returns
        -------
        Path
            The script.

        Examples
        --------
        >>> import siena_like as sl
        >>> fit = sl.fit("friendship ~ recip + sameX(gender)", sl.datasets.load("classroom"))
        >>> fit.to_r("for_r").suffix
        '.R'
        """
        from siena_like.bridge.script import export

        return export(self, folder)

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return summarise(self.estimate, self.formulas, 0.05, 3).html()

    def __dir__(self) -> list[str]:
        return [name for name in super().__dir__() if offers.is_offered(self, name)]


def load(path: str | os.PathLike[str]) -> Fit:
    """Read a fit that `Fit.save` wrote, with its data. No code in the file can run.

    Parameters
    ----------
    path : str or Path
        The file. An rds or RData file gives the `sienaFit` that it holds, without data.

    Returns
    -------
    Fit

    Examples
    --------
    >>> import siena_like as sl
    >>> fit = sl.fit("friendship ~ recip + sameX(gender)", sl.datasets.load("classroom"))
    >>> fit.save("friendship.fit")
    >>> sl.load("friendship.fit").params.equals(fit.params)
    True
    """
    from siena_like.results.storage import read

    return Fit(**vars(read(path)))


def pool(fits: Any, *, name: str | None = None) -> Fit:
    """Combine fits of one model to imputed data sets, by Rubin's rules.

    Parameters
    ----------
    fits : list, str or Path
        Fits or their files, or an rds or RData file with a list of `sienaFit` objects.
    name : str, optional
        Picks one of several lists in an RData file.

    Returns
    -------
    Fit
        It holds no data.

    Examples
    --------
    >>> import siena_like as sl
    >>> waves = sl.datasets.load("classroom").networks["friendship"].to_numpy()[:2]
    >>> waves[1, :3] = float("nan")
    >>> fit = sl.fit("y ~ recip", sl.Panel(waves), "pseudo")
    >>> pooled = sl.pool([sl.fit("y ~ recip", panel, "pseudo") for panel in fit.impute(3, seed=1)])
    """
    from siena_like.results.inference.pooling import pool_fits

    return Fit(**vars(pool_fits(fits, name)))
