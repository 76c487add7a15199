"""The likelihood of two waves of a tiny panel, from the intensity matrix over all its states."""

import itertools
import runpy
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import expm_multiply

import siena_like as sl

plain = runpy.run_path(str(Path(__file__).parents[1] / "actors/plain_model.py"))
LEVELS = 3


def _average_alter(s, i):
    return s["z"][i] * (s["x"][i] @ s["z"]) / max(s["x"][i].sum(), 1)


# Of a state `s` with centred values, and the name `y` of the variable that changes.
JOINT = {
    "linear": lambda s, y, i: s["z"][i],
    "quad": lambda s, y, i: s["z"][i] ** 2,
    "avAlt(x)": lambda s, y, i: _average_alter(s, i),
    "indeg(x)": lambda s, y, i: s["z"][i] * s["x"][:, i].sum(),
    "egoX(z)": lambda s, y, i: s["z"][i] * s[y][i].sum(),
    "altX(z)": lambda s, y, i: s[y][i] @ s["z"],
    "crprod(w)": lambda s, y, i: s[y][i] @ s["w"][i],
    "crprod(x)": lambda s, y, i: s[y][i] @ s["x"][i],
    "outRate(x)": lambda s, y, i: s["x"][i].sum(),
    "RateX(z)": lambda s, y, i: s["levels"][i],
}


def _statistic(name, s, y, i):
    if name in JOINT:
        return JOINT[name](s, y, i)
    if name in plain["RATES"]:
        return plain["RATES"][name](s[y], s["v"])[i]
    return plain["STATISTICS"][name](s[y], s["v"], i)


class Exact:
    """`model` maps each variable to its parameters, with "rate" last. z is a behaviour from 0 to 2.

    A cell is (variable, index). `waves` may hold NaN, and 10 or 11 at both waves.
    """

    def __init__(self, model, waves, kind="directed", max_degree=None, up_only=False):
        self.model, self.kind, self.max_degree, self.up_only = model, kind, max_degree, up_only
        self.waves = {name: np.array(waves[name], float) for name in model}
        self.n = len(self.waves["x"][0])
        self.v = np.array([0.0, 1.0, 1.0, 0.0])[: self.n]
        self.centre = np.nanmean(self.waves["z"], axis=1).mean() if "z" in model else 0
        self.cells = [
            (y, at)
            for y, (start, _) in self.waves.items()
            for at in np.ndindex(start.shape)
            if self._is_dyad(at) and not start[at] >= 10
        ]
        ranges = [range(LEVELS if y == "z" else 2) for y, _ in self.cells]
        self.states = np.array(list(itertools.product(*ranges)))
        self.labels = [(y, label) for y in model for label in model[y]]
        self.theta = np.array([np.log(b) if k == "rate" else b for y, k, b in self._terms()])
        self._tabulate()

    def panel(self):
        networks = {
            y: sl.Network(waves, self.kind, allow_only=self.up_only)
            for y, waves in self.waves.items()
            if y != "z"
        }
        attributes = {"v": self.v}
        if "z" in self.model:
            attributes["z"] = sl.Attribute(self.waves["z"].T, allow_only=False)
        return sl.Panel(networks, attributes)

    def formulas(self):
        return [f"{y} ~ {' + '.join(list(terms)[:-1])}" for y, terms in self.model.items()]

    def loglik(self, theta):
        return np.log(self._weights(0) @ expm_multiply(self._generator(theta), self._weights(1)))

    def conditional(self, time):
        """The probability of each state at that time, given both waves."""
        generator = self._generator(self.theta)
        forward = expm_multiply(generator.T * time, self._weights(0))
        joint = forward * expm_multiply(generator * (1 - time), self._weights(1))
        return joint / joint.sum()

    def number(self, arrays):
        return self._numbers[tuple(int(arrays[y][at]) for y, at in self.cells)]

    def _terms(self):
        return [(y, label, self.model[y][label]) for y, label in self.labels]

    def _is_dyad(self, at):
        if len(at) == 1 or self.kind == "two-mode":
            return True
        return at[0] < at[1] if self.kind == "undirected" else at[0] != at[1]

    def _weights(self, wave):
        """A missing start has the distribution of those observed; a missing end is anything."""
        weights = np.ones(len(self.states))
        for (y, at), levels in zip(self.cells, self.states.T, strict=True):
            values = self.waves[y][wave]
            if not np.isnan(values[at]):
                weights *= levels == values[at]
            elif wave == 0:
                seen = np.array([values[k] for k in np.ndindex(values.shape) if self._is_dyad(k)])
                weights *= (levels[:, None] == seen % 10).sum(axis=1) / np.isfinite(seen).sum()
        return weights

    def _arrays(self, state):
        s = {y: np.nan_to_num(waves[0]) % 10 for y, waves in self.waves.items()}
        for (y, at), level in zip(self.cells, state, strict=True):
            s[y][at] = level
            if self.kind == "undirected":
                s[y][at[::-1]] = level
        levels = s.get("z", 0)
        return s | {"v": self.v - self.v.mean(), "z": levels - self.centre, "levels": levels}

    def _tabulate(self):
        """Each opportunity with its rate statistics, and each option with its change statistics."""
        self._numbers = {state: k for k, state in enumerate(map(tuple, self.states.tolist()))}
        arrays = [self._arrays(state) for state in self.states]
        actors = list(itertools.product(self.model, range(self.n)))
        names = [
            k[k.index("(") + 1 : -1] if "endow" in k or "creat" in k else k for _, k in self.labels
        ]
        values = np.array(
            [
                [
                    [
                        0 if y != own else 1 if name == "rate" else _statistic(name, s, y, i)
                        for (own, _), name in zip(self.labels, names, strict=True)
                    ]
                    for y, i in actors
                ]
                for s in arrays
            ]
        )
        is_rate = np.array(["rate" in name.lower() for name in names])
        skipped = {
            step: np.array([k.startswith(role) for _, k in self.labels]) | is_rate
            for step, role in ((1, "endow"), (-1, "creation"))
        }
        rows = []
        for state, k in self._numbers.items():
            for (c, (y, at)), step in itertools.product(enumerate(self.cells), (-1, 1)):
                target = self._numbers.get((*state[:c], state[c] + step, *state[c + 1 :]))
                for i in at if self.kind == "undirected" else at[:1]:
                    capped = self.max_degree and arrays[k][y][i].sum() >= self.max_degree
                    if target is not None and not (capped if step == 1 else self.up_only):
                        a = actors.index((y, i))
                        change = (values[target, a] - values[k, a]) * ~skipped[step]
                        rows.append((k, target, k * len(actors) + a, change))
        self._options = [np.array(column) for column in zip(*rows, strict=True)]
        self._rate_values = (values * is_rate).reshape(-1, len(names))

    def _generator(self, theta):
        source, target, opportunity, change = self._options
        weights = np.exp(change @ theta)
        totals = 1 + np.bincount(opportunity, weights)
        rates = np.exp(self._rate_values @ theta)[opportunity] * weights / totals[opportunity]
        matrix = sparse.csr_array((rates, (source, target)), (len(self.states),) * 2)
        return matrix - sparse.diags_array(matrix.sum(axis=1))
