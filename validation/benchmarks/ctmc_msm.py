"""The three-state Glasgow panel beside R's msm: python validation/benchmarks/ctmc_msm.py

Our time is the whole fit, covariates included, once compiled. msm's is one call on ready-made rows,
at its default tolerance. msm cannot share a coefficient between covariates, so the timed model has
one for each target state; the anchor-and-pull model is compared by its log-likelihood.
"""

import sys
import time
from pathlib import Path

import numpy as np

import siena_like as sl

sys.path.insert(0, str(Path(__file__).parents[1] / "recorded"))
from record_msm import run_msm

TIMED = (
    "y ~ pull(recip, 1) + pull(recip, 2) + pull(transitive, 1) + pull(transitive, 2)"
    " + pull(sameX(gender))"
)
SHARED = "y ~ anchor(recip) + pull(recip) + pull(transitive) + pull(sameX(gender))"


def timed_fit(formula: str) -> tuple[sl.Fit, float]:
    """A fit and the median CPU time of five, each on a newly loaded panel."""
    seconds = []
    for _ in range(6):
        panel = sl.datasets.load("glasgow", states=True)
        started = time.process_time()
        fit = sl.fit(formula, panel, method="ctmc")
        seconds.append(time.process_time() - started)
    return fit, float(np.median(seconds[1:]))


def main() -> int:
    fit, seconds = timed_fit(TIMED)
    msm = run_msm(TIMED, fit.data[0], {})
    shared, shared_seconds = timed_fit(SHARED)
    at_ours = run_msm(SHARED, shared.data[0], {}, at=shared.params)
    differences = {
        "estimates": np.abs(fit.params - msm["estimate"]).max(),
        "standard errors": np.abs(fit.bse - msm["std_error"]).max(),
        "log-likelihood": abs(fit.estimate.info["loglik"] - msm["loglik"]),
        "log-likelihood, anchor and pull": abs(shared.estimate.info["loglik"] - at_ours["loglik"]),
    }
    ratio = msm["seconds"] / seconds
    print(f"msm {msm['version']}: {msm['seconds']:.2f} s; ctmc: {seconds:.3f} s; {ratio:.0f} times")
    print(f"ctmc, anchor and pull: {shared_seconds:.3f} s")
    for name, difference in differences.items():
        print(f"largest difference in {name}: {difference:.1e}")
    del differences["standard errors"]  # msm's come from a numerical Hessian
    return int(ratio < 50 or max(differences.values()) > 1e-4)


if __name__ == "__main__":
    sys.exit(main())
