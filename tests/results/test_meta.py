import numpy as np
import pytest
from scipy import optimize, stats

from siena_like.errors import ModelError, SienaLikeWarning
from siena_like.results import meta_analysis, table

VALUES, ERRORS = np.array([0.1, 0.9, 0.4, 1.5]), np.array([0.2, 0.3, 0.1, 0.5])


def weighted(variance):
    weights = 1 / (ERRORS**2 + variance)
    mean = weights @ VALUES / weights.sum()
    return mean, weights.sum() ** -0.5, weights @ (VALUES - mean) ** 2


def between_group_variance(method):
    if method == "paule-mandel":
        return optimize.brentq(lambda variance: weighted(variance)[2] - 3, 0, 10)
    weights = ERRORS**-2
    moment = (weighted(0)[2] - 3) / (weights.sum() - weights @ weights / weights.sum())
    return 0 if method == "fixed" else moment


@pytest.mark.parametrize("unit", [1, 1e-5])
@pytest.mark.parametrize("method", ["paule-mandel", "dersimonian-laird", "fixed"])
def test_pooling_follows_the_definitions(make_fit, method, unit):
    fits = [make_fit({"recip": pair}) for pair in zip(VALUES * unit, ERRORS * unit, strict=True)]
    row = meta_analysis(fits, method=method).tidy().iloc[0]
    mean, error, _ = weighted(between_group_variance(method))
    assert [row.estimate / unit, row.std_error / unit] == pytest.approx([mean, error], rel=1e-4)
    assert row.q_p_value == pytest.approx(stats.chi2.sf(weighted(0)[2], 3))
    fisher = stats.combine_pvalues(stats.norm.sf(VALUES / ERRORS)).pvalue
    assert row.positive_p_value == pytest.approx(fisher)


@pytest.mark.parametrize("method", ["paule-mandel", "dersimonian-laird"])
def test_equal_groups_have_no_variance_between_them(make_fit, method):
    row = meta_analysis([make_fit({"recip": (1, 0.2)})] * 4, method=method).tidy().iloc[0]
    assert [row.estimate, row.std_error, row.tau, row.i_squared] == pytest.approx([1, 0.1, 0, 0])


def test_what_is_left_out_is_said(make_fit):
    fits = {
        "A": make_fit({"recip": (1, 0.2), "fix(cycle3, 0)": (0, None)}),
        "B": make_fit({"recip": (2, 0.2), "cycle3": (1, 1)}),
        "C": make_fit({"recip": (9, 8)}, converged=False),
    }
    with pytest.warns(SienaLikeWarning, match="not converged: C"):
        pooled = meta_analysis(fits, max_std_error=5)
    assert pooled.groups["group"].tolist() == ["A", "B"]
    assert "recip is fixed or too imprecise, and left out, in: C" in pooled.summary()
    assert "cycle3 is not pooled" in pooled.summary()
    assert "1.500" in table(pooled)


def test_fits_on_different_scales_are_refused(make_fit):
    fits = [make_fit({"recip": (1, 1)}, method) for method in ("saom", "logit")]
    with pytest.raises(ModelError, match="method or scale"):
        meta_analysis(fits)
