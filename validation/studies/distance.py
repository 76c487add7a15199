"""How far pseudo and the logit are from RSiena's recorded estimates on the reference cases.

    python validation/studies/distance.py [--reference FOLDER]

The distance is the root mean square over the effects, in RSiena's standard errors.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import siena_like as sl
from siena_like.model.parameters import is_rate
from siena_like.validation import Comparison
from siena_like.validation.cases import load_case, recorded_fit


def distances(folder: Path) -> pd.DataFrame:
    rows = {}
    for path in sorted(folder.glob("*.json")):
        if path.stem.endswith("_targets"):  # statistics, and no fit
            continue
        case = load_case(path)
        try:
            fits = {m: sl.fit(case.formulas, case.panels, m) for m in ("pseudo", "logit")}
        except sl.ModelError:
            continue  # a behaviour or a rate effect
        frame = Comparison({"rsiena": recorded_fit(case), **fits}).to_frame()
        rates, effects = frame[frame.term.map(is_rate)], frame[~frame.term.map(is_rate)]
        rows[path.stem] = {m: np.sqrt((effects[f"{m}_difference"] ** 2).mean()) for m in fits} | {
            "largest": effects.pseudo_difference.abs().max(),
            "error_ratio": effects.pseudo_std_error_ratio.mean(),
            "rate_ratio": (rates.pseudo_estimate / rates.rsiena_estimate).mean(),
            "converged": float(fits["pseudo"].converged),
        }
    return pd.DataFrame(rows).T


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    default = Path(__file__).resolve().parents[3] / "shared" / "reference"
    parser.add_argument("--reference", type=Path, default=default)
    warnings.simplefilter("ignore", sl.SienaLikeWarning)
    table = distances(parser.parse_args().reference)
    table.loc["geometric mean"] = np.exp(np.log(table).mean())
    print(table.round(2).to_string())
