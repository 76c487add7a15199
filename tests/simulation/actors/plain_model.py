"""The actor-oriented model written out slowly from its definition, as the engine's oracle."""

import itertools
from dataclasses import dataclass, field

import numpy as np
from scipy.special import expit


def distance_two(x, i):
    reached = (x[i] @ x > 0) & (x[i] == 0)
    return reached.sum() - reached[i]


# An actor's statistic, from the network x and the centred attribute v.
STATISTICS = {
    "density": lambda x, v, i: x[i].sum(),
    "recip": lambda x, v, i: x[i] @ x[:, i],
    "transTrip": lambda x, v, i: x[i] @ x @ x[i],
    "transTriads": lambda x, v, i: x[i] @ x @ x[i] / 2,
    "nbrDist2": lambda x, v, i: distance_two(x, i),
    "inPop": lambda x, v, i: x[i] @ x.sum(axis=0),
    "outAct": lambda x, v, i: x[i].sum() ** 2,
    "egoX(v)": lambda x, v, i: v[i] * x[i].sum(),
    "altX(v)": lambda x, v, i: x[i] @ v,
    "sameX(v)": lambda x, v, i: x[i] @ (v == v[i]),
    "egoX(v):recip": lambda x, v, i: v[i] * (x[i] @ x[:, i]),
}
RATES = {
    "outRate": lambda x, v: x.sum(axis=1),
    "inRate": lambda x, v: x.sum(axis=0),
    "RateX(v)": lambda x, v: v,
}


@dataclass
class PlainModel:
    params: dict
    v: np.ndarray
    model_type: object = 1
    fixed: set = field(default_factory=set)
    max_degree: int = 99
    up_only: bool = False

    def toggled(self, x, i, j):
        y = x.copy()
        y[i, j] = 1 - y[i, j]
        if self.model_type != 1:
            y[j, i] = y[i, j]
        return y

    def utility(self, x, i, j):
        y, total = self.toggled(x, i, j), 0.0
        skipped = "creation(" if x[i, j] else "endow("
        for label, value in self.params.items():
            name = (
                label[label.index("(") + 1 : -1] if label.startswith(("creat", "endow")) else label
            )
            if name in STATISTICS and not label.startswith(skipped):
                total += value * (STATISTICS[name](y, self.v, i) - STATISTICS[name](x, self.v, i))
        return total

    def allowed(self, x, i, j):
        if i == j or (i, j) in self.fixed:
            return False
        return not self.up_only if x[i, j] else x[i].sum() < self.max_degree

    def actor_rates(self, x):
        exponent = np.zeros(len(x))
        for label in RATES.keys() & self.params.keys():
            exponent += self.params[label] * RATES[label](x, self.v)
        return self.params["rate"] * np.exp(exponent)

    def choice(self, x, i):
        """The probability that i changes the tie to each alter."""
        alters = range(len(x))
        weights = [np.exp(self.utility(x, i, j)) if self.allowed(x, i, j) else 0 for j in alters]
        return np.array(weights) / (1 + sum(weights))

    def intensities(self, x):
        """The rate at which each actor brings about a change of each tie."""
        n, rates = len(x), self.actor_rates(x)
        result = np.zeros((n, n))
        for i in range(n):
            if self.model_type in (1, 2, 3):
                result[i] = rates[i] * self.choice(x, i)
            for j in range(n):
                if self.model_type == 3 and i != j and not x[i, j]:
                    result[i, j] *= expit(self.utility(x, j, i))
                elif self.model_type not in (1, 2, 3) and self.allowed(x, i, j):
                    meetings = (rates.sum() ** 2 - rates @ rates) * rates[i] / rates.sum()
                    meetings *= rates[j] / (rates.sum() - rates[i])
                    result[i, j] = meetings * self.pair_decision(x, i, j)
        return result

    def pair_decision(self, x, i, j):
        ego, alter = self.utility(x, i, j), self.utility(x, j, i)
        if self.model_type in (4, 6):
            return expit(ego + alter * (self.model_type == 6))
        p, q = expit(ego), expit(-abs(alter) if self.model_type == 5 else alter)
        return p + q - p * q if x[i, j] else p * q

    def generator(self, dyads, n):
        """The intensity matrix over all networks, numbered by the bits of `dyads`."""
        matrix = np.zeros((2 ** len(dyads),) * 2)
        for state in range(len(matrix)):
            x = np.zeros((n, n), int)
            for bit, (i, j) in enumerate(dyads):
                if state >> bit & 1:
                    x = self.toggled(x, i, j)
            rates = self.intensities(x)
            for bit, (i, j) in enumerate(dyads):
                matrix[state, state ^ 1 << bit] = rates[i, j] + rates[j, i] * (self.model_type != 1)
        return matrix - np.diag(matrix.sum(axis=1))

    def simulate(self, x, random):
        time = 0.0
        while True:
            rates = self.actor_rates(x)
            time += random.exponential(1 / rates.sum())
            if time > 1:
                return x
            i = random.choice(len(x), p=rates / rates.sum())
            j = np.searchsorted(np.cumsum(self.choice(x, i)), random.random())
            x = self.toggled(x, i, j) if j < len(x) else x


def all_dyads(n, directed):
    return list((itertools.permutations if directed else itertools.combinations)(range(n), 2))
