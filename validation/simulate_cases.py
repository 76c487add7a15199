"""Writes the simulated data of validation/recorded/fits and validation/recorded/ml.

    python validation/simulate_cases.py

The process is a plain actor-oriented one in numpy, so the data owe nothing to the package under
test. After changing it, record RSiena's answers again with validation/record_fits.py.
"""

from __future__ import annotations

from pathlib import Path

import numpy as np

FOLDER = Path(__file__).parent / "recorded" / "fits"
STRUCTURAL = 10


def choose(rng, gains):
    weights = np.exp(gains - gains.max())
    return rng.choice(len(gains), p=weights / weights.sum())


def tie_step(rng, x, gains, i, allowed=True, cap=None, undirected=False):
    """Lets actor i toggle one allowed tie, or none."""
    allowed = allowed & ((x[i] == 1) | (cap is None or x[i].sum() < cap))
    signed = np.where(allowed, gains * (1 - 2 * x[i]), -np.inf)
    if x.shape[0] == x.shape[1]:
        signed[i] = -np.inf
    j = choose(rng, np.append(signed, 0))
    if j < x.shape[1]:
        x[i, j] = 1 - x[i, j]
        if undirected:
            x[j, i] = x[i, j]


def friendship_gains(x, i, sex):
    closure = x[i] @ x + x @ x[i]
    return -1.9 + 1.6 * x[:, i] + 0.3 * closure + 0.6 * (sex == sex[i]) - 0.08 * x[i].sum()


def evolve(rng, x, sex, steps, extra=0.0, grow=False, **rules):
    x = x.copy()
    for i in rng.integers(len(x), size=steps * len(x)):
        gains = friendship_gains(x, i, sex) + np.broadcast_to(extra, x.shape)[i]
        if rules.get("undirected"):
            gains = -1.3 + 0.4 * x[i] @ x + 0.6 * (sex == sex[i]) - 0.05 * x[i].sum()
        tie_step(rng, x, gains, i, allowed=(x[i] == 0) | (not grow), **rules)
    return x


def waves(rng, n, count=3, steps=4, **rules):
    sex = rng.permutation(np.arange(n) % 2 + 1.0)
    found = [evolve(rng, np.zeros((n, n)), sex, 15, **rules)]
    while len(found) < count:
        found.append(evolve(rng, found[-1], sex, steps, **rules))
    return np.array(found), sex


def group(x, sex, number=0, **attributes):
    named = {f"{number}/attributes/{k}": v for k, v in (attributes | {"sex": sex}).items()}
    return {f"{number}/networks/friendship": x, **named}


def plain(rng):
    x, sex = waves(rng, 32)
    return group(x, sex, age=rng.integers(11, 17, 32).astype(float))


def composition(rng):
    x, sex = waves(rng, 32)
    spells = np.tile([1.0, 3.0], (32, 1))
    spells[:8] = [[1.3, 3], [1.8, 3], [2, 3], [2.4, 3], [1, 1.6], [1, 2], [1, 2.3], [1.5, 2.7]]
    for wave in range(3):
        away = (spells[:, 0] > wave + 1) | (spells[:, 1] < wave + 1)
        x[wave, away, :] = x[wave, :, away] = np.nan
    return group(x, sex) | {"0/presence/spells": spells}


def structural(rng):
    x, sex = waves(rng, 32)
    kept = rng.random((32, 32)) < np.where(x[0] == 1, 0.15, 0.05)
    x[:, kept] = x[0, kept] + STRUCTURAL
    for wave in x:  # dyads that are fixed at one wave only, and missing ones
        wave[(rng.random(wave.shape) < 0.04) & ~kept] += STRUCTURAL
        wave[(rng.random(wave.shape) < 0.04) & ~kept] = np.nan
        np.fill_diagonal(wave, 0)
    return group(x, sex)


def one_way(rng):
    """A period that only gains ties, an ordinary one, and one that only loses ties."""
    x, sex = waves(rng, 30, count=1)
    grown = evolve(rng, x[0], sex, 2, grow=True)
    mixed = evolve(rng, grown, sex, 4)
    thinned = mixed * (rng.random(mixed.shape) < 0.65 + 0.2 * mixed.T)
    return group(np.array([x[0], grown, mixed, thinned]), sex)


def capped(rng):
    return group(*waves(rng, 32, cap=4, extra=0.5))


def undirected(rng):
    return group(*waves(rng, 32, steps=2, undirected=True))


def groups(rng):
    """Groups with different numbers of waves, a changing attribute and a dyadic covariate."""
    found = {}
    for number, (n, count) in enumerate([(22, 3), (26, 2)]):
        near = (rng.random((n, n)) < 0.2) * (1 - np.eye(n))
        x, sex = waves(rng, n, count, extra=0.6 * near - 0.1)
        mood = rng.integers(1, 5 + number, (n, count)).astype(float)
        mood[rng.random(mood.shape) < 0.08] = np.nan
        found |= group(x, sex, number, mood=mood) | {f"{number}/dyadic/near": near}
    return found


def behaviour(rng):
    """A behaviour with missing values, and an innovation that is adopted and never dropped."""
    x, sex = waves(rng, 45)
    z = [rng.integers(1, 6, 45).astype(float)]
    adopted = [(rng.random(45) < 0.25).astype(float)]
    for ties in x[:-1]:
        share = ties / np.maximum(ties.sum(1, keepdims=True), 1)
        now = z[-1].copy()
        for i in rng.integers(45, size=2 * 45):
            options = np.array([v for v in now[i] + np.array([-1, 0, 1]) if 1 <= v <= 5])
            gains = (options - 3) * (0.1 - 0.2 * (options - 3) + 0.4 * share[i] @ (now - 3))
            now[i] = options[choose(rng, gains)]
        z.append(now)
        adopted.append(np.maximum(adopted[-1], rng.random(45) < 0.2 + 0.4 * share @ adopted[-1]))
    drink = np.where(rng.random((45, 3)) < 0.08, np.nan, np.array(z).T)
    return group(x, sex, drink=drink, adopted=np.array(adopted).T)


def clubs(rng):
    """Friends, and membership of more clubs than there are actors."""
    x, sex = waves(rng, 26)
    member, found = np.zeros((26, 30)), []
    for ties, steps in zip([x[0], x[0], x[1]], [15, 4, 4], strict=True):
        for i in rng.integers(26, size=steps * 26):
            tie_step(rng, member, -1.5 + 0.4 * ties[i] @ member + 0.05 * member.sum(0), i)
        found.append(member.copy())
    return group(x, sex) | {"0/networks/clubs": np.array(found)}


def returners(rng):
    """Actors who join, leave or return. Some of their ties outside their spells are on record."""
    x, sex = waves(rng, 32, count=4, steps=3)
    spells = np.tile([1.0, 4.0, np.nan, np.nan], (32, 1))
    spells[:6, :2] = [[1.3, 4], [2, 4], [2.4, 4], [1, 1.6], [1, 2], [1, 3.3]]
    spells[6:8] = [[1, 1.5, 2.5, 4], [1, 2.2, 3.6, 4]]
    member = (rng.random((4, 32, 6)) < 0.3) * 1.0
    for wave in range(4):
        member[wave] = np.where(rng.random((32, 6)) < 0.7, member[max(wave - 1, 0)], member[wave])
    for wave in range(4):
        away = ~((spells[:, ::2] <= wave + 1) & (spells[:, 1::2] >= wave + 1)).any(axis=1)
        away &= np.arange(32) % 3 > 0
        x[wave, away, :] = member[wave, away] = np.nan
    return group(x, sex) | {"0/presence/spells": spells, "0/networks/clubs": member}


def stationary(rng):
    x, sex = waves(rng, 32, count=1)
    return group(x[[0, 0]], sex)


def alone(rng):
    """A behaviour without a network. Many are at the ends of its range, and some between levels."""
    sex, z = np.arange(120) % 2 + 1.0, [rng.choice([1.0, 2, 3, 4], 120, p=[0.4, 0.15, 0.15, 0.3])]
    for _ in range(2):
        z.append((z[-1] + rng.choice([-1, 0, 1], 120) + (rng.random(120) < sex / 10)).clip(1, 4))
    drink = np.where(rng.random((120, 3)) < 0.05, np.nan, np.array(z).T)
    return {"0/attributes/drink": drink, "0/attributes/sex": sex}


def fractions(rng):
    arrays = behaviour(rng)
    drink = arrays["0/attributes/drink"]
    drink += rng.choice([-0.5, -0.25, 0, 0, 0, 0.33, 0.5], drink.shape)
    return arrays


def rivals(rng, overlap=0.0):
    """Two dense networks that share no dyad, or only a few."""
    x, sex = waves(rng, 24, steps=3, extra=0.45)
    other = waves(rng, 24, steps=3, extra=0.45)[0] * ((x == 0) | (rng.random(x.shape) < overlap))
    return group(x, sex) | {"0/networks/rivalry": other}


def near_rivals(rng):
    return rivals(rng, 0.1)


def continuous(rng, n=40, count=3):
    """A score that drifts to its friends' mean, and friends who are chosen for a like score."""
    (x,), sex = waves(rng, n, count=1)
    z = rng.normal(0, 1.3, n)
    ties, scores = [x.copy()], [z.round(2)]
    for step, i in enumerate(rng.integers(n, size=(count - 1) * 4 * n), 1):
        friends = x @ z / np.maximum(x.sum(1), 1)
        drift = 0.1 - 0.55 * z + 0.3 * friends + 0.3 * (sex - 1.5)
        z = z + drift / (5 * n) + rng.normal(0, (5 * n) ** -0.5, n)
        tie_step(rng, x, friendship_gains(x, i, sex) + 0.3 - 0.25 * abs(z - z[i]), i)
        if step % (4 * n) == 0:
            ties.append(x.copy())
            scores.append(z.round(2))
    score = np.where(rng.random((n, count)) < 0.05, np.nan, np.array(scores).T)
    return group(np.array(ties), sex, score=score)


def continuous_mixed(rng):
    """Two waves, with a discrete behaviour too."""
    arrays, drink = continuous(rng, 50, 2), rng.integers(1, 6, 50)
    later = (drink + rng.integers(-1, 2, 50)).clip(1, 5)
    return arrays | {"0/attributes/drink": np.c_[drink, later].astype(float)}


def changing_clubs(rng):
    """Clubs that open and close, with allies and a prestige that draws members."""
    allies, _ = waves(rng, 30, steps=3)
    prestige, member, found = rng.integers(1, 5, 30), np.zeros((40, 30)), []
    levels = []
    for steps in (15, 4, 4):
        for j in rng.integers(30, size=45):
            options = np.array([v for v in prestige[j] + np.array([-1, 0, 1]) if 1 <= v <= 5])
            prestige[j] = options[choose(rng, -0.2 * (options - 3) ** 2)]
        for i in rng.integers(40, size=steps * 40):
            tie_step(rng, member, -1.1 + 0.3 * (prestige - 3), i)
        found.append(member.copy())
        levels.append(prestige.copy())
    member, spells = np.array(found), np.tile([1.0, 3.0], (30, 1))
    spells[:3] = (1.5, 3), (1, 2.5), (1, 1.8)
    member[0, :, 0] = member[2, :, 1] = member[1:, :, 2] = np.nan
    return {
        "0/networks/clubs": member,
        "0/among clubs/allies": allies,
        "0/attributes/prestige": np.transpose(levels).astype(float),
        "0/column_presence/clubs": spells,
    }


def small_plain(rng):
    return group(*waves(rng, 20, 2, steps=4, extra=0.2))


def small_missing(rng):
    """Missing ties at both waves, and an actor who did not answer at the second."""
    x, sex = waves(rng, 18, 2, steps=4, extra=0.3)
    x[rng.random(x.shape) < 0.03] = x[1, 0] = np.nan
    for wave in x:
        np.fill_diagonal(wave, 0)
    return group(x, sex)


def small_behaviour(rng):
    x, sex = waves(rng, 24, 2, steps=2)
    z = rng.integers(1, 5, 24).astype(float)
    now = z.copy()
    for i in rng.integers(24, size=36):
        options = np.array([v for v in now[i] + np.array([-1, 0, 1]) if 1 <= v <= 4])
        now[i] = options[choose(rng, -0.3 * (options - 2.5) ** 2)]
    drink = np.c_[z, now]
    drink[0, 1] = np.nan
    return group(x, sex, drink=drink)


def small_clubs(rng):
    member, found = np.zeros((20, 12)), []
    for steps in (15, 3):
        for i in rng.integers(20, size=steps * 20):
            tie_step(rng, member, -1.1 + 0.08 * member.sum(0), i)
        found.append(member.copy())
    return {"0/networks/clubs": np.array(found), "0/attributes/sex": np.arange(20) % 2 + 1.0}


def small_structural(rng):
    x, sex = waves(rng, 20, 2, steps=4, extra=0.3)
    kept = (rng.random((20, 20)) < 0.1) & ~np.eye(20, dtype=bool)
    x[:, kept] = x[0, kept] + STRUCTURAL
    return group(x, sex)


def small_undirected(rng):
    return group(*waves(rng, 20, 2, steps=2, undirected=True))


def small_waves(rng):
    return group(*waves(rng, 18, 3, steps=2, extra=0.3))


def small_networks(rng):
    advice, _ = waves(rng, 18, 2, steps=2, extra=0.2)
    return group(*waves(rng, 18, 2, steps=2, extra=0.3)) | {"0/networks/advice": advice}


if __name__ == "__main__":
    small = [small_plain, small_missing, small_behaviour, small_clubs, small_structural]
    for seed, make in enumerate([*small, small_undirected, small_waves, small_networks], 100):
        arrays = make(np.random.default_rng(seed))
        np.savez_compressed(FOLDER.with_name("ml") / f"{make.__name__}.npz", **arrays)
    makers = [plain, composition, structural, one_way, capped, undirected, groups, behaviour, clubs]
    makers += [returners, stationary, alone, fractions, rivals, near_rivals]
    makers += [continuous, continuous_mixed, changing_clubs]
    for seed, make in enumerate(makers):
        arrays = make(np.random.default_rng(seed))
        np.savez_compressed(FOLDER / f"simulated_{make.__name__}.npz", **arrays)
