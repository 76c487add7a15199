"""Record how RSiena prepares messy simulated data: `python record_data_rules.py`. Needs RSiena."""

import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent
WAVES = 4
SPELLS = [[1, 2], [2, 4], [3, 4], [1, 2.5], [1.25, 3.75], [1, 1.5, 3, 4], [2, 3], [1, 2, 3.5, 4]]


def with_gaps(rng, values, share):
    return np.where(rng.random(values.shape) < share, np.nan, values)


def group(rng, number):
    n = int(rng.integers(8, 11))
    net = (rng.random((WAVES, n, n)) < 0.3).astype(float)
    if number % 3 == 0:
        net[1], net[3] = np.maximum(net[0], net[1]), np.minimum(net[2], net[3])
    other = [net * (rng.random(net.shape) < 0.5), (1 - net) * (rng.random(net.shape) < 0.5)]
    other = [*other, net[::-1].copy()][number % 3]
    if number % 2:
        net[rng.random(net.shape) < 0.06] += 10
        net[0, 4] = net[0, :, 4] = 10
    if number % 4 == 2:
        net[:, : n // 2, n // 2 :] = net[:, n // 2 :, : n // 2] = 10
    net = with_gaps(rng, net, 0.08 * (number % 4 != 2))
    net[1, 5] = np.nan
    presence = None
    if number % 5 > 1:
        presence = [[1, WAVES]] * n
        for actor in range(4):
            presence[actor] = spells = SPELLS[rng.integers(len(SPELLS))]
            for wave in range(1, WAVES + 1):
                if not any(a <= wave <= b for a, b in zip(spells[::2], spells[1::2], strict=True)):
                    # Users code an absent actor in all these ways.
                    style = rng.integers(4)
                    if style in (0, 1, 2):
                        net[wave - 1, actor] = np.nan
                    if style in (0, 1, 3):
                        net[wave - 1, :, actor] = np.nan
    for matrices in net, other:
        matrices[:, np.arange(n), np.arange(n)] = 0
    behaviour = rng.integers(1, 4 + number % 2, (n, WAVES)).astype(float)
    if number % 3 == 1:
        behaviour.sort(axis=1)
    behaviour = with_gaps(rng, behaviour, 0.15)
    behaviour[0] = np.nan
    arrays = {
        "net": net,
        "other": other,
        "behaviour": behaviour,
        "constant": with_gaps(rng, rng.integers(0, 9, n) + number, 0.2),
        "changing": with_gaps(rng, rng.integers(0, 5 + number, (n, WAVES)), 0.2),
        "pair": with_gaps(rng, rng.integers(0, 3, (n, n)), 0.1),
        "pairs": with_gaps(rng, rng.integers(0, 3, (WAVES - 1, n, n)), 0.1),
    }
    plain = {
        name: np.where(np.isnan(x), None, np.nan_to_num(x).astype(int)).tolist()
        for name, x in arrays.items()
    }
    return {**plain, "presence": presence}


def main():
    rng = np.random.default_rng(1)
    groups = [group(rng, number) for number in range(15)]
    parts = [[g] for g in groups[:10]] + [groups[10:12], groups[12:]]
    cases = [{"groups": part, "centered": k % 4 != 2} for k, part in enumerate(parts)]
    with tempfile.TemporaryDirectory() as folder:
        given, answered = Path(folder, "in.json"), Path(folder, "out.json")
        given.write_text(json.dumps(cases))
        subprocess.run(["Rscript", HERE / "record_data_rules.R", given, answered], check=True)
        recorded = json.loads(answered.read_text())
    text = json.dumps({**recorded, "cases": cases}, separators=(",", ":"))
    (HERE / "data_rules.json").write_text(text + "\n")


if __name__ == "__main__":
    main()
