"""The estimated rate under each reading of actors who leave or join: `python rosters.py`."""

import numpy as np

import siena_like as sl

FORMULA, N, STAY, RATE, PANELS = "y ~ recip", 60, 48, 4, 12


def later(ties, rate, seed, presence=None):
    panel = sl.Panel({"y": sl.Network([ties] * 2, "directed", allow_only=False)}, presence=presence)
    values = {"density": -2.2, "recip": 2, "rate": rate}
    return sl.simulate(FORMULA, panel, values, seed=seed)[0]["y"][0].astype(float)


def spells(there, times):
    pairs = zip(there, np.broadcast_to(times, N), strict=True)
    return [(1 if first else time, 2 if last else time) for (first, last), time in pairs]


def simulated(there, at_random, seed):
    start, end = np.zeros((2, N, N))
    first, last = (np.ix_(mask, mask) for mask in there.T)
    start[first] = later(start[first], 30, seed)
    if at_random:
        times = 1 + np.random.default_rng(seed).random(N)
        end = later(start, RATE, 100 + seed, spells(there, times))
    else:
        end[last] = later(end[last], 30, 500 + seed)
        end[:STAY, :STAY] = later(start[:STAY, :STAY], RATE, 100 + seed)
    waves = zip((start, end), there.T, strict=True)
    return [np.where(np.outer(mask, mask), wave, np.nan) for wave, mask in waves]


def rate(waves, presence):
    panel = sl.Panel({"y": waves}, presence=presence)
    return sl.fit(FORMULA, panel, method="saom", seed=1, n_jobs=1).params["rate[1]"]


def main():
    print(f"True rate {RATE}. Mean (standard error) by mask, spells on waves, spells halfway:")
    for at_random in False, True:
        for who, missed in ("leave", 1), ("join", 0):
            there = np.ones((N, 2), bool)
            there[STAY:, missed] = False
            readings = there, spells(there, 2 - missed), spells(there, 1.5)
            panels = (simulated(there, at_random, seed) for seed in range(PANELS))
            rates = np.array([[rate(waves, given) for given in readings] for waves in panels])
            cells = (f"{x.mean():.2f} ({x.std(ddof=1) / PANELS**0.5:.2f})" for x in rates.T)
            print(f"{who} {'at random times' if at_random else 'at a wave'}:", *cells)


if __name__ == "__main__":
    main()
