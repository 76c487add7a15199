"""Actors who are absent from some waves."""

import numpy as np
import pandas as pd
import pytest

import siena_like as sl
from siena_like import data
from siena_like.bridge.jobs import MomentsJob, rsiena_moments
from siena_like.bridge.model import translate
from siena_like.data.storage import from_arrays, to_arrays
from siena_like.model.terms.specification import among_stayers, specify

N, RATE, FORMULA = 48, 4, "y ~ recip"
NAMES = np.array([f"p{k}" for k in range(N)])
# Of every twelve actors two leave, two join, and one misses the middle wave.
THERE = (
    np.array(([[1, 0, 0], [1, 1, 0], [0, 1, 1], [0, 0, 1], [1, 0, 1]] + [[1, 1, 1]] * 7) * 4) > 0
)


def later(ties, rate, seed):
    panel = sl.Panel({"y": sl.Network([ties, ties], "directed", allow_only=False)})
    values = {"density": -2.0, "recip": 2, "rate": rate}
    return sl.simulate(FORMULA, panel, values, seed=seed)[0]["y"][0].astype(float)


def simulated(seed):
    """Those at both waves change at RATE. A joiner comes with ties that formed elsewhere."""
    waves = [later(np.zeros((N, N)), 30, seed)]
    for k in 0, 1:
        stay = np.ix_(*[THERE[:, k] & THERE[:, k + 1]] * 2)
        waves.append(later(np.zeros((N, N)), 30, 100 * seed + 10 + k))
        waves[-1][stay] = later(waves[k][stay], RATE, 100 * seed + 20 + k)
    return [wave * np.outer(there, there) for wave, there in zip(waves, THERE.T, strict=True)]


def drawn(seed, columns=N):
    waves = (np.random.default_rng(seed).random((3, N, columns)) < 0.1).astype(float)
    return waves * (1 - np.eye(N)) if columns == N else waves


def by_roster(waves):
    frames = [
        pd.DataFrame(wave, NAMES, NAMES).loc[there, there]
        for wave, there in zip(waves, THERE.T, strict=True)
    ]
    return sl.Panel({"y": sl.Network(frames, senders=NAMES)})


def test_the_rate_among_those_who_stay_is_recovered():
    rates = []
    for seed in range(1, 7):
        fit = sl.fit(FORMULA, by_roster(simulated(seed)), method="saom", seed=1, n_jobs=1)
        rates.append(fit.params[["rate[1]", "rate[2]"]].to_numpy())
        assert "those among the actors who stay" in " ".join(fit.estimate.notes)
    # A rate's standard error is about 0.7, so that of a mean of six is 0.3.
    assert np.mean(rates, axis=0) == pytest.approx([RATE, RATE], abs=0.9)


def test_no_step_is_lost_on_a_leaver():
    """With half gone, steps towards leavers would halve the changes among the others."""
    waves, half = drawn(0)[:2], N // 2
    alone = sl.Panel({"y": waves[:, :half, :half]})
    among = sl.Panel({"y": waves}, presence=[[True, actor < half] for actor in range(N)])
    changes = [
        [
            (run["y"][0][:half, :half] != waves[0, :half, :half]).sum()
            for run in sl.simulate("y ~ 1", panel, {"density": 0, "rate": 2}, 200, seed=1)
        ]
        for panel in (alone, among)
    ]
    assert abs(np.diff(np.mean(changes, axis=1))) < 4 * np.std(changes[0]) * np.sqrt(2 / 200)


def test_rosters_masks_and_files_all_count_only_the_changes_of_those_who_stay(tmp_path):
    waves = drawn(0)
    panel = by_roster(waves)
    sl.write_panel(panel, tmp_path)
    np.savetxt(tmp_path / "there.txt", THERE, fmt="%d")
    zeros = [wave * np.outer(there, there) for wave, there in zip(waves, THERE.T, strict=True)]
    stayers = [THERE[:, k] & THERE[:, k + 1] for k in (0, 1)]
    expected = [
        sl.statistics(FORMULA, sl.Panel({"y": waves[k : k + 2, stay][:, :, stay]}))[1].tolist()
        for k, stay in enumerate(stayers)
    ]
    for same in (
        panel,
        sl.read_panel(tmp_path),
        from_arrays(*to_arrays(panel)),
        sl.Panel(panel.networks, presence=panel.presence),
        sl.Panel({"y": zeros}, presence=THERE),
        sl.Panel({"y": waves}, presence=THERE),
        sl.Panel({"y": waves}, presence=sl.io.read_presence(tmp_path / "there.txt")),
    ):
        assert sl.statistics(FORMULA, same).T.to_numpy().tolist() == expected
        sent = translate(specify(FORMULA, same), {})
        assert "not quite the same" in sent.notes[-1]
        for k, (group, stay) in enumerate(zip(sent.groups, stayers, strict=True)):
            ties = np.moveaxis(group.variables["variable001"].values, 2, 0)
            closed = np.where(np.outer(stay, stay), waves[k : k + 2], 10 * (1 - np.eye(N)))
            assert np.array_equal(ties, closed)


def test_the_behaviour_of_an_absent_actor_is_not_counted():
    z = np.random.default_rng(0).integers(1, 5, (N, 3)).astype(float)
    found, expected = (
        sl.statistics("z ~ quad", sl.Panel({"y": drawn(0)}, {"z": values}, presence=THERE))
        for values in (z, np.where(THERE, z, np.nan))
    )
    assert found.equals(expected)


def test_spells_keep_rsienas_meaning_and_the_summary_warns():
    panel = sl.Panel({"y": drawn(0)}, presence=[(1, 2)] + [(1, 3)] * (N - 1))
    assert translate(specify(FORMULA, panel), {}).groups[0].composition[0].tolist() == [1, 2]
    changes = data.composition(panel, 1)
    assert changes.active.all() and not len(changes.times)
    notes = among_stayers(specify(FORMULA, panel)).notes
    assert "go on acting" in notes[0]


def test_a_mask_with_a_gap_is_not_read_as_spells():
    with pytest.raises(sl.DataError, match="True or False for each of the 3 waves"):
        sl.Panel({"y": drawn(0)}, presence=[[True, True, None]] + [[True] * 3] * (N - 1))


def two_mode_with_spells():
    waves = np.where(THERE.T[:, :, None], drawn(1, columns=7), np.nan)
    spells = [(1, 1.5), (1, 2), (1.5, 3), (3, 3), (1, 1.2, 2.5, 3)] + [(1, 3)] * 7
    return sl.Panel({"y": sl.Network(waves, "two-mode")}, presence=spells * 4)


def test_in_two_modes_the_missing_rows_of_absent_actors_stay_missing():
    panel = two_mode_with_spells()
    waves = panel.networks["y"].to_numpy()
    observed = [np.nansum(waves[k + 1] + 0 * waves[k]) for k in (0, 1)]
    assert sl.statistics("y ~ 1", panel).loc["density"].tolist() == observed


@pytest.mark.r
def test_rsiena_has_the_same_targets_and_simulations():
    waves, z = drawn(2), np.random.default_rng(0).integers(1, 5, (N, 3))
    waves[0, 6], waves[2, 4] = np.nan, np.nan
    mutual = np.maximum(waves, waves.transpose(0, 2, 1))
    clubs = sl.Network(drawn(1, columns=7), "two-mode")
    pair = THERE[:, :2] | ~THERE[:, :2].any(axis=1, keepdims=True) & [True, False]
    cases = [
        ("y ~ inPop + cycle4", two_mode_with_spells()),
        ("y ~ inPop + cycle4", sl.Panel({"y": clubs}, presence=THERE)),
        ("y ~ recip + transTrip + endow(recip) + creation(inPop)", by_roster(waves)),
        ("y ~ transTriads", sl.Panel({"y": sl.Network(mutual, "undirected")}, presence=THERE)),
        ("y ~ egoX(z) + altX(z):period(2)", sl.Panel({"y": drawn(3)}, {"z": z}, presence=THERE)),
        (["y ~ simX(z)", "z ~ avSim(y)"], sl.Panel({"y": waves[:2]}, {"z": z[:, :2]}, None, pair)),
    ]
    jobs = [MomentsJob(*case, values={("y", "density"): -1.0}, n=200) for case in cases]
    for (formula, panel), found in zip(cases, rsiena_moments(jobs), strict=True):
        assert found.error is None
        terms = [k for k, (_, label) in enumerate(found.keys) if not label.startswith("rate")]
        assert pytest.approx(sl.statistics(formula, panel).to_numpy()) == found.targets[:, terms].T
        several = not isinstance(formula, str)
        names = [f"{name}: {label}" if several else label for name, label in found.keys]
        runs = sl.simulate(formula, panel, dict(zip(names, found.values, strict=True)), 200, seed=1)
        for k in range(panel.n_periods):
            period = data.network_period(panel, "y", k)
            stay = THERE[:, k] & THERE[:, k + 1]
            counted = ~(period.missing_start | period.missing_end).to_numpy() & stay[:, None]
            counted &= stay if panel.networks["y"].one_mode else True
            each = 2 if panel.networks["y"].kind == "undirected" else 1
            ties = np.mean([run["y"][k][counted].sum() / each for run in runs])
            assert abs(ties - found.mean[k, 0]) < 4 * found.sd[k, 0] * np.sqrt(2 / 200)
