"""Rubin's rules."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import siena_like as sl
from siena_like.estimators.estimate import Estimate

RECORDED = Path(__file__).parents[2] / "validation/recorded"


def made(values, variances, terms=("density", "recip"), fixed=(False, False), **more):
    fields = {"method": "saom", "variables": ("y",) * len(terms), "converged": True}
    fields |= {"covariance": np.diag(np.where(fixed, np.nan, variances)), "fixed": np.array(fixed)}
    options = more.pop("options", {})
    estimate = Estimate(terms=terms, values=np.array(values, float), **fields | more)
    return sl.Fit(estimate, ["y ~ recip"], options=options)


FITS = [made([-2, 1], [0.5, 1]), made([-2.5, 2], [0.5, 2]), made([-3, 3], [0.5, 3])]


def test_the_rules_by_hand():
    row = sl.pool(FITS).tidy().set_index("term").loc["recip"]
    total, increase = 2 + 4 / 3, (4 / 3) / 2
    df = 2 * (1 + 1 / increase) ** 2
    assert (row.estimate, row.std_error, row.df) == pytest.approx((2, total**0.5, df))
    assert row.missing_information == pytest.approx((increase + 2 / (df + 3)) / (1 + increase))
    assert row.p_value == pytest.approx(2 * stats.t.sf(2 / total**0.5, df))
    assert row.conf_high == pytest.approx(2 + stats.t.isf(0.025, df) * total**0.5)
    assert sl.pool(FITS).cov_params().loc["density", "recip"] == pytest.approx(-0.5 * 4 / 3)


def test_terms_are_matched_by_meaning_and_not_by_place():
    turned = made([3, -3], [3, 0.5], ("recip", "outdeg"))
    assert sl.pool([*FITS[:2], turned]).tidy().equals(sl.pool(FITS).tidy())


def test_a_wald_test_of_one_term_is_its_t_test():
    pooled = sl.pool(FITS)
    test = pooled.wald_test("recip")
    assert test.p_value == pytest.approx(pooled.pvalues["recip"])
    assert test.table["p_value"][0] == pytest.approx(test.p_value)


def test_a_joint_test_keeps_its_level_with_few_imputations():
    rng, rejected = np.random.default_rng(0), 0
    for _ in range(600):  # half of the information is missing
        observed = rng.normal(0, 2**0.5, 2)
        pooled = sl.pool([made(observed + rng.normal(size=2), [1, 1]) for _ in range(4)])
        rejected += pooled.wald_test(["density", "recip"]).p_value < 0.05
    assert stats.binomtest(rejected, 600, 0.05).pvalue > 0.01


def test_a_pooled_fit_is_shown_saved_and_read_from_files(tmp_path):
    for k, fit in enumerate(FITS):
        fit.save(tmp_path / f"{k}.siena")
    sl.pool(sorted(tmp_path.glob("*.siena"))).save(tmp_path / "pooled")
    pooled = sl.load(tmp_path / "pooled")
    assert pooled.tidy().equals(sl.pool(FITS).tidy())
    assert "pooled over 3 imputations" in pooled.summary()
    assert "1.826" in str(sl.table(pooled))


def test_a_fixed_term_stays_fixed():
    pooled = sl.pool([made([v, 0.1], [1, 1], fixed=(False, True)) for v in (1, 2, 4)])
    assert pooled.params["recip"] == 0.1
    assert pooled.bse.isna().tolist() == [False, True]


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (made([1, 1], [1, 1], ("density", "cycle3")), "'recip' is not in fit 2"),
        (made([1, 1], [1, 1], method="pseudo"), "differ in method"),
        (made([1, 1], [1, 1], variables=("z", "z")), "differ in dependent variables"),
        (made([1, 1], [1, 1], options={"model_type": 3}), "differ in model_type"),
        (made([1, 1], [1, 1], fixed=(False, True)), "fixed in some fits only"),
        (sl.pool(FITS), "pooled already"),
        (3, "Give fits"),
    ],
)
def test_different_models_are_refused(other, message):
    with pytest.raises(sl.ModelError, match=message):
        sl.pool([FITS[0], other])


def test_doubtful_lists():
    with pytest.raises(sl.ModelError, match="two or more"):
        sl.pool(FITS[0])
    with pytest.warns(sl.SienaLikeWarning, match="very same"):
        sl.pool([FITS[0], FITS[0]])
    with pytest.warns(sl.SienaLikeWarning, match="not converged: fit 4"):
        assert not sl.pool([*FITS, made([0, 0], [1, 1], converged=False)]).converged


def test_a_list_saved_in_r_gives_what_r_makes_of_it():
    file = RECORDED / "imputed_fits.RData"
    by_r = sl.read_r(file, "rubin")
    pooled = sl.pool(file, name="fits").tidy().set_index("term").loc[["density", "recip"]]
    assert pooled["estimate"].to_numpy() == pytest.approx(by_r["estimate"])
    assert pooled["std_error"].to_numpy() == pytest.approx(by_r["std_error"])
    with pytest.raises(sl.DataError, match="several lists of fits"):
        sl.pool(file)
    with pytest.raises(sl.DataError, match="element '2' is no sienaFit"):
        sl.pool(file, name="with_failure")
    with pytest.raises(sl.ModelError, match="differ in dependent variables"):
        sl.pool(RECORDED / "siena_fits.RData")
