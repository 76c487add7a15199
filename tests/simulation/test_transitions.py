"""The simulator against distributions that are known exactly."""

import itertools

import numpy as np
import pytest
from scipy import linalg, stats

import siena_like as sl

LEVEL = 0.001
ONE_WAY = {"transitions": [(0, 1)], "seed": 1}


def test_time_in_each_network_is_that_of_the_markov_chain():
    # Three actors have 64 networks, so the whole generator can be written down.
    dyads = list(itertools.permutations(range(3), 2))
    generator = np.zeros((64, 64))
    for code, (k, (s, r)) in itertools.product(range(64), enumerate(dyads)):
        x = {dyad: code >> bit & 1 for bit, dyad in enumerate(dyads)}
        target, h = 1 - x[s, r], 3 - s - r
        log_rate = 0.8 * (x[r, s] == target) - 0.6 * (x[s, h] == x[h, r] == x[s, r]) - 0.4 * target
        generator[code, code ^ 1 << k] = np.exp(log_rate)
    generator -= np.diag(generator.sum(axis=1))
    stationary = linalg.null_space(generator.T)[:, 0]
    values = {"pull(recip)": 0.8, "anchor(transitive)": -0.6, "log_rate[0->1]": -0.4}
    formula = "y ~ pull(recip) + anchor(transitive)"
    events = sl.simulate_history(formula, values, actors=3, end=30_000, seed=1).events
    bits = np.zeros((3, 3), int)
    bits[tuple(np.transpose(dyads))] = 1 << np.arange(6)
    codes = np.bitwise_xor.accumulate(bits[events.sender, events.receiver])
    apart = codes[np.searchsorted(events.time, np.arange(10, 30_000, 6.0)) - 1]
    expected = stationary / stationary.sum() * len(apart)
    assert stats.chisquare(np.bincount(apart, minlength=64), expected).pvalue > LEVEL
    waits = np.diff(events.time) * -np.diag(generator)[codes[:-1]]
    assert stats.kstest(waits, "expon").pvalue > LEVEL


@pytest.mark.parametrize(
    ("term", "value", "integral"),
    [
        ("every(time)", 40.0, lambda t: np.expm1(40 * t) / 40),
        (
            "every(s(time))",
            lambda t: np.log(1 + 0.9 * np.cos(9 * t)),
            lambda t: t + np.sin(9 * t) / 10,
        ),
    ],
)
def test_rates_that_move_with_time(term, value, integral):
    history = sl.simulate_history(f"y ~ {term}", {term: value}, actors=50, end=25, **ONE_WAY)
    assert history.n_events == 50 * 49
    assert stats.kstest(integral(history.events.time), "expon").pvalue > LEVEL


def test_the_clock_of_the_reverse_tie_starts_again():
    values = {"recipTime": 2.0}
    events = sl.simulate_history("y ~ recipTime", values, actors=60, end=9, **ONE_WAY).events
    pair = 60 * np.minimum(events.sender, events.receiver) + np.maximum(
        events.sender, events.receiver
    )
    first, second = events.groupby(pair).time.min(), events.groupby(pair).time.max()
    assert stats.kstest(np.expm1(2 * first), "expon").pvalue > LEVEL
    assert stats.kstest(np.expm1(2 * (second - first)) / 2, "expon").pvalue > LEVEL


def test_rates_follow_presence_and_attributes():
    n = 60
    history = sl.simulate_history(
        "y ~ s(egoX(x))",
        {"s(egoX(x))": lambda x: np.log(3) * (x > 0)},
        actors=n,
        end=40,
        presence=[(1, None)] * n,
        attributes={"x": np.zeros(n)},
        attribute_changes={"time": 1.5, "actor": range(n), "x": 1},
        **ONE_WAY,
    )
    times = history.events.time
    assert stats.kstest(times - 1 + 2 * np.maximum(times - 1.5, 0), "expon").pvalue > LEVEL


def test_a_seed_fixes_the_history_and_events_keep_their_order():
    def simulate(seed):
        values = {"pull(senderDeg)": 6, "anchor(senderDeg)": -6}
        formula = "y ~ pull(senderDeg) + anchor(senderDeg)"
        return sl.simulate_history(
            formula, values, None, [0, 1, 2], actors=9, n_events=300, seed=seed
        ).events

    assert simulate(1).equals(simulate(1))
    assert not simulate(1).equals(simulate(2))
    assert (np.diff(simulate(1).time) > 0).all()


def test_a_network_that_freezes_is_reported():
    with pytest.warns(sl.SienaLikeWarning, match="after 6 events"):
        sl.simulate_history("y ~ recip", {"recip": 0}, actors=3, n_events=10, **ONE_WAY)


@pytest.mark.parametrize(
    ("formula", "values", "options", "words"),
    [
        ("y ~ recip", {"recip": 1}, {}, "when to stop"),
        ("y ~ recip", {}, {"end": 1}, "no value for recip"),
        ("y ~ recip", {"recip": 1, "recp": 1}, {"end": 1}, "no parameter 'recp'"),
        ("y ~ recip", {"recip": np.nan}, {"end": 1}, "finite number"),
        ("y ~ s(cyclic)", {"s(cyclic)": 1}, {"end": 1}, "needs a function"),
        ("y ~ recipTime", {"recipTime": 1}, {"n_events": 5}, "needs end="),
        ("y ~ pull(senderDeg)", {"pull(senderDeg)": 900}, {"end": 99}, "overflows"),
    ],
)
def test_bad_requests_are_explained(formula, values, options, words):
    with pytest.raises(sl.ModelError, match=words):
        sl.simulate_history(formula, values, actors=4, seed=1, **options)


def test_a_fit_gives_the_coefficients_and_unknown_arguments_are_named():
    setting = {"actors": 5, "n_events": 200, "seed": 1}
    fit = sl.fit("y ~ recip", sl.simulate_history("y ~ recip", {"recip": 1}, **setting))
    one, other = (sl.simulate_history("y ~ recip", given, **setting) for given in (fit, fit.params))
    assert one.events.equals(other.events)
    with pytest.raises(sl.ModelError, match="no argument 'n_actors'.*Did you mean 'actors'"):
        sl.simulate_history("y ~ recip", fit, n_events=5, n_actors=5)
