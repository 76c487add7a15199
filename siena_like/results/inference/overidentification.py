"""Hansen's test of the over-identifying restrictions, after the generalised method of moments."""

import pandas as pd

from siena_like.errors import ModelError
from siena_like.estimators.estimate import Estimate
from siena_like.results.coefficients import two_sided
from siena_like.results.inference.hypotheses import ChiSquareTest


def overidentification_test(estimate: Estimate) -> ChiSquareTest:
    info, arrays = estimate.info, estimate.arrays
    if "extras" not in info:
        raise ModelError(
            "This fit has as many statistics as parameters, so none is left to test. Add some "
            "with gmm(), as in gmm(realrecip), or use score_test."
        )
    if "overidentification" not in info:
        why = "was pooled, or made by RSiena" if estimate.converged else "did not converge"
        raise ModelError(f"This fit {why}, so it has no test of its extra statistics.")
    table = pd.DataFrame(info["extras"], columns=["variable", "term"]).assign(
        observed=arrays["extra_targets"].sum(axis=0),
        expected=arrays["extras"].mean(axis=0).sum(axis=0),
        statistic=arrays["extra_z"],
        p_value=two_sided(arrays["extra_z"]),
    )
    name = "Over-identifying restrictions"
    return ChiSquareTest(name, info["overidentification"], len(table), table)
