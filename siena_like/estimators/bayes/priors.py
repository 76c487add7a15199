"""The prior: normal for each mean, and one of two families for the covariance between groups."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from siena_like.errors import ModelError
from siena_like.estimators.bayes.layout import Layout
from siena_like.messages import listed
from siena_like.numerics import Floats

EFFECT, LOG_RATE = (0.0, 10.0), (1.5, 1.0)  # mean and standard deviation
SD_OF_EFFECT = SD_OF_LOG_RATE = 0.5  # the scale of a half-t distribution
T_DF = 4
CONJUGATE = "sienaBayes"  # the key of that prior

_KEY = re.compile(r"(?:(.*?): )?sd\[(.*)\]")
_LOG = re.compile(r"(.*: )?log\((rate(?:\[\d+\])?)\)")


@dataclass(frozen=True)
class Conjugate:
    """Covariance ~ inverse Wishart(df, scatter), and mean ~ normal(centre, covariance / kappa)."""

    scatter: Floats
    df: float
    kappa: float


class Prior:
    """An array has an entry for each column, or in `scales` for each that varies.

    By default the covariance is D W D, with W inverse Wishart and D diagonal and normal with
    deviations `scales`. That makes each standard deviation half-t. Under a `conjugate` prior the
    varying means have no `precision` of their own, and the rates vary as they are, not as logs.
    """

    def __init__(self, layout: Layout, given: Any) -> None:
        if not isinstance(given, Mapping | None):
            raise ModelError(
                'prior= is a mapping such as {"recip": (2, 0.5), "sd[recip]": 0.3}, not '
                f"{type(given).__name__}."
            )
        self._layout, entries, k = layout, dict(given or {}), layout.n_varying
        self.centre, self.deviation = np.where(layout.is_rate[:, None], LOG_RATE, EFFECT).T.copy()
        self.scales = np.where(layout.is_rate[:k], SD_OF_LOG_RATE, SD_OF_EFFECT)
        self.is_default = np.ones(len(self.centre), bool)
        self.conjugate = self._conjugate(entries.pop(CONJUGATE)) if CONJUGATE in entries else None
        for key in sorted(entries, key=_generality):
            self._read(str(key), entries[key])
        self.precision: Floats = self.deviation**-2.0
        self.is_plain_rate = layout.is_rate & bool(self.conjugate)

    def labels(self) -> list[str]:
        """Of the columns, on the scale on which they are normal."""
        return [
            self._layout.name(c.variable, f"log({c.label})" if logged else c.label)
            for c, logged in zip(
                self._layout.columns, self._layout.is_rate & ~self.is_plain_rate, strict=True
            )
        ]

    def describe(self) -> str:
        labels, k = self.labels(), self._layout.n_varying
        laws = [
            "flat" if sd == math.inf else f"normal({mean:g}, {sd:g})"
            for mean, sd in zip(self.centre, self.deviation, strict=True)
        ]
        if own := self.conjugate:
            laws[:k] = [f"normal-inverse-Wishart(df {own.df:g}, kappa {own.kappa:g})"] * k
        else:
            laws += [f"half-t({T_DF}, {scale:g})" for scale in self.scales]
            labels += [f"the sd of {label}" for label in labels[:k]]
        by_law: dict[str, list[str]] = {}
        for label, law in zip(labels, laws, strict=True):
            by_law.setdefault(law, []).append(label)
        return (
            "Priors: " + "; ".join(f"{law} for {', '.join(v)}" for law, v in by_law.items()) + "."
        )

    def _read(self, key: str, value: Any) -> None:
        spread = _KEY.fullmatch(key)
        name = ": ".join(filter(None, spread.groups())) if spread else key
        logged = _LOG.fullmatch(name)
        places = self._layout.called((logged[1] or "") + logged[2] if logged else name, "prior=")
        varying = [place for place in places if place < self._layout.n_varying]
        if self.conjugate and varying:
            raise ModelError(f"prior= gives {key!r} a prior, and so does its {CONJUGATE!r} entry.")
        if self._layout.is_rate[places].any() and not logged:
            raise ModelError(
                f"prior= names {key!r}, but the prior of a rate is for its logarithm. Write "
                "'log(rate)', 'log(rate[1])' or 'sd[log(rate)]'."
            )
        if spread and not varying:
            raise ModelError(f"prior= names {key!r}, but {name!r} does not vary between groups.")
        if spread:
            self.scales[varying] = _positive(f"prior[{key!r}], the scale of a half-t,", value)
            return
        pair = list(value) if isinstance(value, list | tuple | np.ndarray) else []
        if len(pair) != 2 or not _is_finite(pair[0]):
            raise ModelError(f"prior[{key!r}] is a mean and a standard deviation, not {value!r}.")
        is_flat = pair[1] == math.inf and not logged  # a rate's likelihood levels off
        deviation = pair[1] if is_flat else _positive(f"The deviation in prior[{key!r}]", pair[1])
        self.centre[places], self.deviation[places] = pair[0], deviation
        self.is_default[places] = False

    def _conjugate(self, given: Any) -> Conjugate:
        where, layout, k = f"prior[{CONJUGATE!r}]", self._layout, self._layout.n_varying
        if not k:
            raise ModelError(f"{where} is for a population of groups, and the data are one group.")
        keys = ("mu", "sigma", "df", "kappa")
        if not isinstance(given, Mapping) or set(given) != set(keys):
            raise ModelError(f"{where} is a mapping with the keys {listed(keys)}.")
        means = given["mu"] if isinstance(given["mu"], Mapping) else {}
        order = [place for name in means for place in layout.called(name, f"{where}['mu']")]
        if (
            sorted(order) != list(range(k))
            or len(means) != k
            or not all(map(_is_finite, means.values()))
        ):
            raise ModelError(f"{where}['mu'] maps each of {listed(layout.names[:k])} to a number.")
        scatter, df = np.empty((k, k)), _positive(f"{where}['df']", given["df"])
        scatter[np.ix_(order, order)] = df * _covariance(f"{where}['sigma']", given["sigma"], k)
        if df <= k - 1:
            raise ModelError(f"{where}['df'] must exceed {k - 1}, as {k} parameters vary.")
        self.centre[order], self.deviation[:k] = list(means.values()), math.inf
        self.is_default[:k] = False
        return Conjugate(scatter, df, _positive(f"{where}['kappa']", given["kappa"]))


def _generality(key: Any) -> tuple[bool, bool]:
    """An entry for all variables, or for all periods, yields to a narrower one."""
    return ": " in str(key), "rate[" in str(key)


def _is_finite(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def _positive(what: str, value: Any) -> float:
    if not _is_finite(value) or not 1e-8 <= value <= 1e8:
        raise ModelError(f"{what} is a positive number (1e-8 to 1e8), not {value!r}.")
    return float(value)


def _covariance(what: str, given: Any, size: int) -> Floats:
    try:
        matrix = np.array(given, float)
        if matrix.shape == (size, size) and np.isfinite(matrix).all():
            np.linalg.cholesky(matrix)
            if np.allclose(matrix, matrix.T):
                return matrix
    except (TypeError, ValueError, np.linalg.LinAlgError):
        pass
    raise ModelError(
        f"{what} is a symmetric, positive definite matrix of {size} x {size}, in the order of 'mu'."
    )
