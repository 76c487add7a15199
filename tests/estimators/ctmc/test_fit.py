"""Fits against closed forms and a plain likelihood, and what is said of bad models and data."""

import numpy as np
import pytest
from scipy.linalg import expm

import siena_like as sl
from siena_like.estimators.ctmc.dyads import distinct_rows
from siena_like.model.states import panel as state_panel

N = 14
OFF = ~np.eye(N, dtype=bool)
SEX = np.arange(N) % 2
FORMULA = "y ~ anchor(recip) + pull(recip) + pull(transitive) + pull(sameX(sex))"


def waves_of(n_states, seed=0, n_waves=3, redrawn=0.45, shape=(N, N)):
    random = np.random.default_rng(seed)
    waves = [random.integers(n_states, size=shape)]
    while len(waves) < n_waves:
        fresh = random.integers(n_states, size=shape)
        waves.append(np.where(random.random(shape) < redrawn, fresh, waves[-1]))
    return np.array(waves, float) * (OFF if shape == (N, N) else 1)


def panel_of(waves, states=None, kind="directed", **more):
    network = sl.Network(waves, states=states, kind=kind)
    return sl.Panel({"net": network}, {"sex": SEX}, **more)


def ctmc(formula, data, **options):
    return sl.fit(formula, data, method="ctmc", **options)


def closed_form(start, end, span):
    up, down = end[start == 0].mean(), 1 - end[start == 1].mean()
    return np.log(-np.log(1 - up - down) / span * np.array([up, down]) / (up + down))


def assert_is_maximum(fit, loglik):
    """The fit has this likelihood's value, no slope in it, and its curvature."""
    at, information = fit.params.to_numpy(), np.linalg.inv(fit.cov_params())
    top = loglik(at)
    assert fit.estimate.info["loglik"] == pytest.approx(top, abs=1e-8)
    for step in 1e-3 * np.random.default_rng(0).normal(size=(2, len(at))):
        above, below = loglik(at + step), loglik(at - step)
        assert above == pytest.approx(below, abs=1e-5)
        assert 2 * top - above - below == pytest.approx(step @ information @ step, rel=1e-3)


def test_two_states_without_covariates_equal_the_closed_form():
    waves = waves_of(2)
    fit = ctmc("y ~ 1", panel_of(waves, times=[0, 2, 2.5]), baseline="period")
    expected = [closed_form(*waves[k : k + 2, OFF], span) for k, span in enumerate([2, 0.5])]
    assert list(fit.params.index[1:3]) == ["log_rate[1->0][1]", "log_rate[0->1][2]"]
    assert fit.params.to_numpy() == pytest.approx(np.ravel(expected), abs=1e-7)


def test_undirected_pairs_count_once():
    upper = np.triu(waves_of(2, n_waves=2))
    fit = ctmc("y ~ 1", panel_of(upper + upper.transpose(0, 2, 1), kind="undirected"))
    assert fit.estimate.info["n_obs"] == N * (N - 1) / 2
    assert fit.params.to_numpy() == pytest.approx(closed_form(*upper[:, np.triu(OFF)], 1), abs=1e-7)


def test_two_mode_networks_have_no_diagonal():
    waves = waves_of(2, n_waves=2, shape=(N, 9))
    fit = ctmc("y ~ 1", panel_of(waves, kind="two-mode"))
    assert fit.params.to_numpy() == pytest.approx(closed_form(*waves, 1), abs=1e-7)


@pytest.mark.parametrize("constraint", ["symmetric", None])
@pytest.mark.filterwarnings("ignore:The data barely")
def test_two_states_maximise_the_papers_likelihood(constraint):
    waves, spans = waves_of(2), np.array([1, 3])[:, None, None]
    fit = ctmc("y ~ recip", panel_of(waves, times=[0, 1, 4]), constraint=constraint)

    def loglik(parameters):
        *effects, log_up, log_down = parameters
        on_up, on_down = (effects[0], -effects[0]) if constraint else effects
        recip = waves[:-1].transpose(0, 2, 1)
        up, down = np.exp(log_up + on_up * recip), np.exp(log_down + on_down * recip)
        change = np.where(waves[:-1], down, up) / (up + down) * (1 - np.exp(-(up + down) * spans))
        return np.log(np.where(waves[:-1] != waves[1:], change, 1 - change))[:, OFF].sum()

    assert_is_maximum(fit, loglik)


def test_anchor_and_pull_maximise_a_plain_likelihood():
    waves = waves_of(3).astype(int)
    fit = ctmc(FORMULA, panel_of(waves, [0, 1, 2], times=[0, 1, 3]), baseline="proportional")

    def loglik(parameters):
        anchor, pull, transitive, same, *log_rates, later = parameters
        total = 0.0
        for start, end, span in zip(waves, waves[1:], [1, 2 * np.exp(later)], strict=False):
            ties = np.array([(start == state) & OFF for state in range(3)], float)
            paths, rates = ties @ ties, np.zeros((N, N, 3, 3))
            for (i, j), log_rate in zip(np.argwhere(1 - np.eye(3)), log_rates, strict=True):
                effects = anchor * ties[i].T + pull * ties[j].T + transitive * paths[j]
                effects += same * (j > 0) * np.equal.outer(SEX, SEX)
                rates[:, :, i, j] = np.exp(log_rate + effects)
                rates[:, :, i, i] -= rates[:, :, i, j]
            moves = expm(span * rates[OFF])
            total += np.log(moves[np.arange(len(moves)), start[OFF], end[OFF]]).sum()
        return total

    assert_is_maximum(fit, loglik)
    assert fit.estimate.info["aic"] == pytest.approx(22 - 2 * fit.estimate.info["loglik"])


def test_missing_structural_and_absent_dyads_are_left_out():
    waves = waves_of(2, n_waves=2)
    waves[0, 1, 2], waves[1, 3], waves[0, 4, 5], waves[1, 6, 7] = np.nan, np.nan, 10, 11
    kept = OFF & (waves < 2).all(axis=0)
    kept[0] = kept[:, 0] = False
    fit = ctmc("y ~ 1", panel_of(waves, presence=[(1, 1)] + [(1, 2)] * (N - 1)))
    assert fit.params.to_numpy() == pytest.approx(closed_form(*waves[:, kept], 1), abs=1e-7)
    assert f"{OFF.sum() - kept.sum()} of 182 dyad-periods are left out" in fit.summary()


def test_groups_share_parameters_and_number_their_periods_on():
    waves = waves_of(3)
    whole = ctmc(FORMULA, panel_of(waves, [0, 1, 2], times=[0, 1, 3]), baseline="period")
    parts = [panel_of(waves[:2], [0, 1, 2]), panel_of(waves[1:], [0, 1, 2], times=[5, 7])]
    split = ctmc(FORMULA, parts, baseline="period")
    assert split.params.to_dict() == pytest.approx(whole.params.to_dict(), abs=1e-6)


def test_a_time_dummy_frees_an_effect_in_its_period():
    waves = waves_of(3)
    parts = [panel_of(waves[k : k + 2], [0, 1, 2]) for k in range(2)]
    first, second = (ctmc("y ~ pull(recip)", part).params.iloc[0] for part in parts)
    for data in (parts, panel_of(waves, [0, 1, 2])):
        fit = ctmc("y ~ pull(recip) + pull(recip):period(2)", data, baseline="period")
        # The dummy is centred, so the main effect is the mean over the periods.
        expected = [(first + second) / 2, second - first]
        assert fit.params.iloc[:2].tolist() == pytest.approx(expected, abs=1e-6)


def test_several_networks_are_fitted_side_by_side():
    panel = sl.Panel({"a": waves_of(2), "b": sl.Network(waves_of(3, 1), states=[0, 1, 2])})
    formulas = ["a ~ recip", "b ~ pull(recip)"]
    both, each = ctmc(formulas, panel), [ctmc(formula, panel) for formula in formulas]
    assert both.bse.to_numpy() == pytest.approx(np.concatenate([fit.bse for fit in each]))
    assert both.predict().groupby("variable").size().tolist() == [2 * OFF.sum()] * 2
    assert both.sojourn_times().variable.tolist() == ["a"] * 4 + ["b"] * 6


def test_the_fit_does_not_depend_on_units_or_blocks(monkeypatch):
    waves, age = waves_of(3), np.random.default_rng(0).random(N)

    def fit(unit):
        network = sl.Network(waves, states=[0, 1, 2])
        panel = sl.Panel({"y": network}, {"age": unit * age}, times=unit * np.arange(3))
        return ctmc("y ~ pull(egoX(age)) + pull(recip)", panel).params.to_numpy()

    plain = fit(1)
    monkeypatch.setattr(state_panel, "_CHUNK_CELLS", 150)
    scaled = fit(1e7)
    assert [1e7 * scaled[0], scaled[1], *scaled[2:] + np.log(1e7)] == pytest.approx(plain, abs=1e-6)


def test_a_fixed_term_is_an_offset():
    panel = panel_of(waves_of(3), [0, 1, 2])
    free = ctmc("y ~ pull(recip) + anchor(recip)", panel)
    fixed = ctmc(f"y ~ fix(pull(recip), {free.params.iloc[0]:.12f}) + anchor(recip)", panel)
    assert fixed.params.to_numpy() == pytest.approx(free.params.to_numpy(), abs=1e-5)
    assert np.isnan(fixed.bse.iloc[0]) and fixed.estimate.info["n_params"] == 7
    assert fixed.sojourn_times().std_error.notna().all()


def test_grouping_is_exact_when_the_codes_would_overflow():
    values = np.random.default_rng(0).random((500, 12))
    values = np.vstack([values, values, values + np.eye(12)[0]])
    examples, kinds = distinct_rows(values, np.zeros(1500, int))
    assert len(examples) == 1000 and (values[examples][kinds] == values).all()


def test_a_rate_at_zero_is_named_and_leaves_the_rest_right():
    panel = panel_of(np.maximum.accumulate(waves_of(2)))
    with pytest.warns(sl.ConvergenceWarning, match=r"to zero: log_rate\[1->0\]\."):
        fit = ctmc("y ~ on(recip, 0, 1)", panel)
    without = ctmc("y ~ on(recip, 0, 1)", panel, transitions=[(0, 1)])
    assert fit.converged and np.isnan(fit.bse.iloc[2])
    assert fit.params.iloc[:2].to_numpy() == pytest.approx(without.params.to_numpy(), abs=1e-6)
    assert fit.bse.iloc[:2].to_numpy() == pytest.approx(without.bse.to_numpy(), abs=1e-6)
    assert without.sojourn_times().mean_time.iloc[1] == np.inf


def test_rates_at_infinity_are_named():
    first = waves_of(2)[0]
    flipped = np.where(waves_of(5, 1)[0] > 0, 1 - first, first) * OFF
    with pytest.warns(sl.ConvergenceWarning, match=r"infinity: log_rate\[0->1\], log_rate\[1->0\]"):
        fit = ctmc("y ~ 1", panel_of([first, flipped]))
    assert not fit.converged and fit.bse.isna().all()


def test_a_separated_effect_is_named():
    waves = waves_of(2) * np.not_equal.outer(SEX, SEX)
    with pytest.warns(sl.ConvergenceWarning, match=r"minus infinity: sameX\(sex\)\."):
        fit = ctmc("y ~ recip + sameX(sex)", panel_of(waves))
    assert not fit.converged and np.isfinite(fit.bse["recip"])


def test_barely_identified_formation_and_dissolution_are_reported():
    with pytest.warns(sl.SienaLikeWarning, match=r"barely identify.*recip\[0->1\] and recip\[1->0"):
        ctmc("y ~ recip", panel_of(waves_of(2, n_waves=12, redrawn=0.85)), constraint=None)
    slow = ctmc("y ~ recip", panel_of(waves_of(2, n_waves=12, redrawn=0.2)), constraint=None)
    assert "barely" not in slow.summary()


TWO, THREE = panel_of(waves_of(2)), panel_of(waves_of(3), [0, 1, 2])


@pytest.mark.parametrize(
    ("formula", "data", "options", "message"),
    [
        ("y ~ anchor(recip) + pull(recip)", TWO, {}, "collinear by construction"),
        ("y ~ egoX(sex) + egoSqX(sex)", panel_of(waves_of(2)), {}, r"egoSqX\(sex\) is"),
        ("y ~ s(pull(transitive))", THREE, {}, "no smooth"),
        ("y ~ recip - 1", TWO, {}, "baseline rates"),
        ("y ~ recipTime", TWO, {}, "History"),
        ("y ~ 1", TWO, {"baseline": "smooth"}, "baseline is 'common'"),
        ("y ~ 1", TWO, {"constraint": "none"}, "constraint is 'symmetric'"),
        ("y ~ 1", TWO, {"transitions": [(0, 3)]}, "not one of the states"),
        ("y ~ 1", TWO, {"transitions": [(0, 1)]}, r"from state 1 to 0 in \d+ dyads, such as \(\d"),
        ("y ~ 1", [TWO, THREE], {}, "same states"),
        (["y ~ 1", "net ~ recip"], TWO, {}, "two formulas"),
        ("y ~ 1", panel_of(waves_of(2), [0, 1, 2]), {}, "ever observed in state 2"),
        ("y ~ 1", panel_of(waves_of(2, redrawn=0)), {}, "no observed change"),
        ("y ~ fix(recip, 5000)", TWO, {}, "no probability"),
        ("x ~ 1", sl.Panel({"y": waves_of(2)}, {"x": np.c_[SEX, 1 - SEX, SEX]}), {}, "behaviour"),
    ],
)
def test_what_cannot_be_fitted_is_refused(formula, data, options, message):
    with pytest.raises(sl.SienaLikeError, match=message):
        ctmc(formula, data, **options)


def test_a_period_with_nothing_observed_adds_nothing():
    waves = waves_of(3)
    blank = np.concatenate([waves, np.full((1, N, N), np.nan)])
    blank[3, 0, 1], blank[2, 0, 1], waves[2, 0, 1] = 1, np.nan, np.nan
    fits = [ctmc(FORMULA, panel_of(given, [0, 1, 2])) for given in (waves, blank)]
    assert fits[1].params.to_numpy() == pytest.approx(fits[0].params.to_numpy())
    assert len(fits[1].predict()) == len(fits[0].predict())


def test_predictions_give_the_likelihood():
    states = ["none", "weak", "strong"]
    network = sl.Network(waves_of(3), states=dict(zip(states, range(3), strict=True)))
    fit = ctmc(FORMULA, sl.Panel({"y": network}, {"sex": SEX}))
    table = fit.predict()
    own = sum(table[f"p_{state}"] * (table.y == state) for state in states)
    assert np.log(own).sum() == pytest.approx(fit.estimate.info["loglik"])
    assert table.probability.to_numpy() == pytest.approx(1 - table.p_none.to_numpy())
    assert "log_rate[none->weak]" in fit.params


@pytest.mark.parametrize("kind", ["directed", "undirected"])
def test_simulations_follow_the_predictions_and_keep_what_is_fixed(kind):
    waves = waves_of(3, n_waves=4)
    waves[:, 1, 2] = 10
    if kind == "undirected":
        waves = np.triu(waves) + np.triu(waves).transpose(0, 2, 1)
    presence = [(1, 3)] + [(1, 4)] * (N - 1)
    fit = ctmc("y ~ pull(transitive)", panel_of(waves, [0, 1, 2], kind, presence=presence))
    runs = np.array([run["net"] for run in fit.simulate(400, seed=1)])
    table = fit.predict()
    drawn = runs[:, table.period - 1, table.sender, table.receiver]
    for state in range(3):
        p = table[f"p_{state}"].to_numpy()
        z = ((drawn == state).mean(axis=0) - p) / np.sqrt(p * (1 - p) / 400)
        assert abs(z.mean()) < 0.25 and 0.85 < z.std() < 1.15
    assert not runs[:, :, 1, 2].any() and not runs[:, :, ~OFF].any()
    assert (runs[:, 2, 0] == waves[2, 0]).all()
    assert (runs == runs.transpose(0, 1, 3, 2)).all() == (kind == "undirected")
    assert (np.array(fit.simulate(2, seed=1)[1]["net"]) == runs[1]).all()
