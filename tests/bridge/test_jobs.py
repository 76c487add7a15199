"""What the bridge sends to RSiena is the model and the data that were asked for."""

import json

import numpy as np
import pytest

import siena_like as sl
from siena_like.bridge.jobs import MomentsJob, as_job, fingerprint, rsiena_moments
from siena_like.bridge.model import translate
from siena_like.errors import ModelError
from siena_like.model.terms.specification import specify
from siena_like.validation.cases import load_case

AWKWARD = 'a"); stop("ran'


def random_waves(seed, n=14, waves=3, columns=None):
    shape = (waves, n, columns or n)
    ties = (np.random.default_rng(seed).random(shape) < 0.25).astype(float)
    return ties if columns else ties * (1 - np.eye(n))


def panel(seed=0, name="x", **more):
    return sl.Panel({"net": random_waves(seed)}, {name: np.arange(14.0) % 5 + 1, **more})


def model(formula, data, **options):
    return translate(specify(formula, data), options)


def test_no_text_of_the_user_reaches_r():
    job = as_job(model(f"net ~ egoX(`{AWKWARD}`)", panel(name=AWKWARD)))
    assert "stop" not in json.dumps(job, default=str)


def test_the_fingerprint_follows_data_and_model_only():
    base = fingerprint(model("net ~ egoX(x)", panel()))
    assert fingerprint(model("y ~ egoX(z)", panel(name="z", unused=np.arange(14)))) == base
    others = [
        model("net ~ egoX(x)", panel(seed=1)),
        model("net ~ altX(x)", panel()),
        model("net ~ egoX(log(x))", panel()),
        model("net ~ fix(egoX(x), 1)", panel()),
        model("net ~ fix(egoX(x), 2)", panel()),
        model("net ~ egoX(x)", panel(), conditional=False),
        model("net ~ egoX(x)", panel(), max_degree=12),
    ]
    assert len({base, *map(fingerprint, others)}) == len(others) + 1


def test_a_network_that_only_grows_has_no_implicit_density():
    growing = sl.Panel({"net": np.maximum.accumulate(random_waves(0))})
    found = model("net ~ recip", growing)
    assert [parameter.key[1] for parameter in found.parameters] == ["recip", "rate[1]", "rate[2]"]
    assert "one direction" in found.notes[0]


@pytest.mark.parametrize(
    ("formula", "words"),
    [("net ~ gwespFF(p=69.5)", "whole"), ("net ~ s(egoX(x))", "smooth")],
)
def test_what_rsiena_would_change_is_refused(formula, words):
    with pytest.raises(ModelError, match=words):
        model(formula, panel())


@pytest.mark.r
def test_rsiena_sees_the_statistics_that_we_see():
    rng = np.random.default_rng(5)
    symmetric = np.maximum(random_waves(1), random_waves(1).transpose(0, 2, 1))
    rich = sl.Panel(
        {
            "clubs": sl.Network(random_waves(2, columns=20), "two-mode"),
            "net": random_waves(3),
            "mutual": sl.Network(symmetric, "directed"),
            "inside": random_waves(3) * random_waves(4),
        },
        {
            AWKWARD: rng.integers(1, 5, 14),
            "mood": rng.integers(1, 5, (14, 3)),
            "size": rng.integers(1, 9, 20),
            "raw": sl.Attribute(rng.integers(1, 5, 14), centered=False),
        },
        {"near": rng.random((2, 14, 14)), "fee": rng.random((14, 20))},
    )
    uneven = [
        sl.Panel({"net": random_waves(n, n, waves)}, {"x": rng.integers(1, 5, (n, waves))})
        for n, waves in ((10, 3), (16, 2))
    ]
    jobs = [
        MomentsJob(
            f"net ~ gwespFF + gwespFF(p=25) + egoX(sqrt(`{AWKWARD}`)):recip + X(near)", rich
        ),
        MomentsJob("net ~ altX(raw) + RateX(raw) + crprod(inside) + recip:period(2)", rich),
        MomentsJob("mutual ~ recip + transTrip", rich),
        MomentsJob(["clubs ~ altX(size) + X(fee)", "mood ~ avAlt(net) + linear:period(2)"], rich),
        MomentsJob("net ~ altX(x) + density:period(2) + recip:period(3)", uneven),
    ]
    for job, found in zip(jobs, rsiena_moments(jobs), strict=True):
        assert found.error is None
        effects = [not label.startswith("rate[") for _, label in found.keys]
        ours = sl.statistics(job.formulas, job.panels).to_numpy().T
        np.testing.assert_allclose(found.targets[:, effects], ours, atol=1e-6, err_msg=job.formulas)


@pytest.mark.r
@pytest.mark.slow
def test_a_held_network_stays_as_observed_and_forbids_nothing():
    ties = random_waves(3)
    data = sl.Panel({"net": ties * random_waves(4), "held": ties})
    values = {("net", "density"): 5.0, ("net", "rate[1]"): 60.0, ("net", "rate[2]"): 60.0}
    (found,) = rsiena_moments([MomentsJob("net ~ crprod(held)", data, values=values, n=20)])
    assert (found.mean[:, 0] > 0.95 * 14 * 13).all()
    np.testing.assert_allclose(found.mean[:, 1], ties[:2].sum(axis=(1, 2)), rtol=0.05)


@pytest.mark.r
@pytest.mark.slow
def test_the_bridge_gives_the_targets_of_every_fitted_reference_case(shared):
    cases = [load_case(path) for path in sorted((shared / "reference").glob("*.json"))]
    cases = [case for case in cases if "rates" in case.rsiena]
    jobs = [MomentsJob(case.formulas, case.panels) for case in cases]
    for case, found in zip(cases, rsiena_moments(jobs), strict=True):
        targets = dict(zip(found.keys, found.targets.sum(axis=0), strict=True))
        for term in case.rsiena["terms"]:
            assert targets[term["variable"], term["term"]] == pytest.approx(
                term["target"], abs=1e-6
            )
