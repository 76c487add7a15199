"""The result of siena07, and one that R saved."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from siena_like.bridge.saved_fit import read_siena_fit
from siena_like.data import Panel
from siena_like.errors import DataError, ModelError
from siena_like.model.parameters import is_rate
from siena_like.numerics import Floats
from siena_like.results.fit import Fit
from siena_like.rsiena.arguments import rsiena_function
from siena_like.rsiena.data import names_in
from siena_like.rsiena.estimation import simulation


class SienaFit(Fit):
    """A Fit that also has the names of RSiena's result, with `_` for `.`."""

    @property
    def theta(self) -> pd.Series:
        """The estimates by term. As in RSiena, conditional rates are in `rate` instead."""
        return self.params[self._in_theta()]

    @property
    def se(self) -> pd.Series:
        return self.bse[self._in_theta()]

    @property
    def covtheta(self) -> pd.DataFrame:
        return self.cov_params().loc[self._in_theta(), self._in_theta()]

    @property
    def rate(self) -> pd.Series:
        return self.params[[is_rate(term) for term in self.estimate.terms]]

    @property
    def vrate(self) -> pd.Series:
        return self.bse[self.rate.index]

    @property
    def tconv(self) -> pd.Series:
        if "t_ratios" not in self.estimate.arrays:
            return (self.sf.mean() / self.sf.std()).rename("tconv")
        return self._series(self.estimate.arrays["t_ratios"], "tconv")[self._in_theta()]

    @property
    def tconv_max(self) -> float:
        return float(self.estimate.info.get("convergence_ratio", "nan"))

    @property
    def targets(self) -> pd.Series:
        """The observed statistics, summed over the periods."""
        return self._series(self._array("targets").sum(axis=0), "targets")[self._in_theta()]

    @property
    def sf2(self) -> Floats:
        """The simulated statistics: runs x periods x the parameters of `theta`."""
        return self._array("statistics")[..., self._in_theta()]

    @property
    def sf(self) -> pd.DataFrame:
        """Those less the observed ones, summed over the periods."""
        targets = self.targets
        return pd.DataFrame(self.sf2.sum(axis=1) - targets.to_numpy(), columns=targets.index)

    @property
    def f(self) -> dict[str, Panel]:
        """The data by the name of each group: `obsData` of the extractors."""
        return dict(zip(names_in(self), self.data, strict=True))

    @cached_property
    def sims(self) -> simulation.Sims:
        """The ends of the last runs: `sims[run][group][variable][period]`, made when first read.

        Runs count from 0. Periods count from 1, and so do the actors in a network's edge list.
        With maxlike they are the ends of the paths in `chain`: the waves with their gaps filled.
        """
        if self.method == "ml":
            return simulation.completed_waves(self)
        return simulation.sims_of(self, simulation.count(self))

    @cached_property
    def chain(self) -> pd.DataFrame:
        """The ministeps of those runs, as in `chains`; with maxlike, `chains` itself."""
        return simulation.chain_of(self)

    @cached_property
    def changeContributions(self) -> Sequence[Any]:
        """`[run][group][period][ministep]`: terms x options, with `attrs` for variable and ego.

        A run is worked out when it is read. Runs and ministeps count from 0, as in `chain`.
        """
        return simulation.Contributions(self)

    def _array(self, name: str) -> Floats:
        arrays: Any = self.estimate.arrays
        if name not in arrays:
            raise ModelError(f"This fit by {self.method!r} holds no {name} of its simulations.")
        return np.asarray(arrays[name])

    def _in_theta(self) -> list[bool]:
        on = self.options.get("conditional") or self.estimate.info.get("conditional")
        variable = self.estimate.variables[0] if on is True else on
        labels = zip(self.estimate.variables, self.estimate.terms, strict=True)
        return [not (own == variable and is_rate(term)) for own, term in labels]


@rsiena_function(error=DataError)
def readSienaFit(file: str | os.PathLike[str], name: str | None = None) -> SienaFit:
    """A `sienaFit` that R saved with saveRDS or save, for tables and `prevAns`. R is not needed.

    Parameters
    ----------
    file : str or Path
        An rds or RData file.
    name : str, optional
        The object, if the file has several.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> old = rs.readSienaFit("siena_fits.RData", name="network")
    """
    fit = read_siena_fit(file, name)
    return SienaFit(fit.estimate, fit.formulas, options=fit.options)
