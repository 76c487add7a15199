"""Records RSiena's answers for the cases of validation/recorded/fits and ml. Needs R with RSiena.

    python validation/record_fits.py [--again] [--reference FOLDER] [CASE ...]

Without --again, a case that has an answer keeps it. The files have the form of a reference case;
"data" names another case whose data the case uses. The case "bundled" stands for the model files
of the bundled data. Their answers go to validation/recorded/answers, for `compare` and `report`.
"""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from siena_like.io.model_file import read_model
from siena_like.model.terms.actor_options import MODEL_OPTIONS
from siena_like.validation import run_rsiena
from siena_like.validation.cases import as_recorded, load_case

FOLDER = Path(__file__).parent / "recorded" / "fits"
ANSWERS = FOLDER.parent / "answers"
BASIC = "friendship ~ density + recip + transTrip + sameX(sex)"
DIRECTED = {"friendship": "directed"}


def case(about, *formulas, kinds=DIRECTED, data=None, **options):
    source = {"data": data} if data else {}
    return {"about": about, "formulas": formulas, "kinds": kinds, "options": options, **source}


def undirected(model_type, name):
    return case(
        f"Undirected, model type {model_type} ({name})",
        "friendship ~ density + transTriads + degPlus + sameX(sex)",
        kinds={"friendship": "undirected"},
        data=None if model_type == 2 else "simulated_undirected",
        model_type=model_type,
    )


def rates(words, terms, **options):
    about = f"Rates that depend on {words}"
    return case(about, f"{BASIC} + {terms}", data="simulated_behaviour", **options)


CASES = {
    "simulated_plain": case(
        "Unconditional, with an internal parameter, a transform and an interaction",
        "friendship ~ density + recip + gwespFF(p=40) + outAct + altX(log(age)) + egoX(sex):recip",
        conditional=False,
    ),
    "simulated_composition": case("Actors join and leave at fractional times", BASIC),
    "simulated_structural": case("Changing structural ones and zeros, and missing ties", BASIC),
    "simulated_one_way": case("One period only gains ties, and one only loses them", BASIC),
    "simulated_capped": case("At most four nominations", BASIC, max_degree=4),
    "simulated_creation": case(
        "Creation and endowment effects",
        "friendship ~ density + creation(recip) + endow(recip) + transTrip + creation(sameX(sex))",
        data="simulated_plain",
    ),
    "simulated_dummies": case(
        "Time dummies and a fixed parameter",
        f"{BASIC} + fix(cycle3, -0.2) + density:period(2) + recip:period(2)",
        data="simulated_plain",
    ),
    "simulated_log_rate": rates("degree and on an attribute", "outRateLog + RateX(sex)"),
    "simulated_outdegree_rate": rates("out-degree and on an attribute", "outRate + RateX(sex)"),
    "simulated_inverse_rate": rates("inverse out-degree", "outRateInv"),
    "simulated_reciprocal_rate": rates("reciprocated degree", "recipRate"),
    "simulated_indegree_rate": rates("in-degree, unconditional", "inRate", conditional=False),
    "simulated_groups": case(
        "Groups of three and of two waves, a changing attribute with gaps, a dyadic covariate",
        f"{BASIC} + simX(mood) + altX(mood) + X(near)",
        conditional=False,
    ),
    "simulated_undirected": undirected(2, "forcing"),
    "simulated_undirected_3": undirected(3, "initiative and confirmation"),
    "simulated_undirected_4": undirected(4, "pairwise forcing"),
    "simulated_undirected_5": undirected(5, "pairwise mutual"),
    "simulated_undirected_6": undirected(6, "pairwise joint"),
    "simulated_behaviour": case(
        "Selection and influence, with missing behaviour values",
        f"{BASIC} + altX(drink)",
        "drink ~ linear + quad + avAlt(friendship)",
    ),
    "simulated_diffusion": case(
        "Diffusion of an innovation on a network that is held as observed",
        "adopted ~ totExposure(friendship) - 1",
        data="simulated_behaviour",
        conditional=False,
    ),
    "simulated_clubs": case(
        "A two-mode network with more columns than rows, listed before a one-mode network",
        "clubs ~ density + inPop + to(friendship)",
        "friendship ~ density + recip + sameX(sex) + from(clubs)",
        kinds=DIRECTED | {"clubs": "two-mode"},
    ),
    "knecht_behaviour": case(
        "Selection and influence in the Knecht class, with missing behaviour values",
        f"{BASIC} + transRecTrip + simX(delinquency)",
        "delinquency ~ linear + quad + avAlt(friendship)",
        data="knecht_missing",
    ),
}

# Fixed rates, model types of a behaviour, and the settings of a panel.
CLUBS = "clubs ~ density"
RIVALS = [BASIC.removesuffix(" + sameX(sex)"), "rivalry ~ density + recip"]
TWO = {"friendship": "directed", "rivalry": "directed"}
CASES |= {
    "simulated_fixed_rate": case(
        "The rate of one period is fixed",
        f"{BASIC} + fix(rate:period(2), 9)",
        data="simulated_plain",
    ),
    "simulated_stationary": case("A stationary model of one wave", f"{BASIC} + fix(rate, 30)")
    | {"allow_only": False},
    "simulated_alone": case(
        "A behaviour without a network", "drink ~ linear + quad + effFrom(sex)", kinds={}
    ),
    "simulated_absorbing": case(
        "The absorbing model type of a behaviour",
        "drink ~ linear + quad + effFrom(sex)",
        kinds={},
        data="simulated_alone",
        model_type={"drink": 2},
    ),
    "simulated_fractions": case(
        "A behaviour with fractions",
        f"{BASIC} + simX(drink)",
        "drink ~ linear + quad + avSim(friendship)",
    ),
    "simulated_fractions_alone": case(
        "A behaviour with fractions, conditional on their changes",
        "drink ~ linear + quad",
        data="simulated_fractions",
    ),
    "simulated_returners": case(
        "Composition change, option 2", BASIC, CLUBS, kinds=DIRECTED | {"clubs": "two-mode"}
    )
    | {"panel": {"composition_option": 2}},
    "simulated_returners_3": case(
        "Composition change, option 3", BASIC, CLUBS, data="simulated_returners"
    )
    | {"panel": {"composition_option": 3}},
    "simulated_rivals": case("Disjoint networks, with that switched off", *RIVALS, kinds=TWO)
    | {"panel": {"constraints": [["disjoint", "friendship", "rivalry", False]]}},
    "simulated_near_rivals": case("Networks that are set to be disjoint", *RIVALS, kinds=TWO)
    | {"panel": {"constraints": [["disjoint", "rivalry", "friendship", True]]}},
}

# By scores, RSiena's standard error of a scale is uncertain by 15% even with n3=30,000. So these
# are recorded with finite differences.
CONTINUOUS = {"kinds": DIRECTED | {"score": "continuous"}}
CASES |= {
    "simulated_continuous": case(
        "Selection and influence with a continuous behaviour, with missing values",
        f"{BASIC} + absDiffX(score)",  # for simX, RSiena's step of 0.1 is too small
        "score ~ intercept + feedback + avAlt(friendship) + effFrom(sex)",
        **CONTINUOUS,
    ),
    "simulated_continuous_mixed": case(
        "A continuous behaviour with its noise estimated, beside a discrete one",
        f"{BASIC} + altX(score)",
        "drink ~ linear + quad",
        "score ~ feedback + wiener + indeg(friendship) + effFrom(drink) + fix(scale, 1)",
        **CONTINUOUS,
    ),
}

CASES["simulated_changing_clubs"] = case(
    "Columns that join and leave, with a network and a behaviour of their own",
    "clubs ~ density + altX(prestige)",
    "allies ~ density + recip + transTrip",
    "prestige ~ linear + quad",
    kinds={"clubs": "two-mode"},
)

# Less common effects, whose families share kernels.
CASES |= {
    "s50_rare_effects": case(
        "Elementary effects, and an attribute at distance two",
        "friendship ~ density + recip + transTrip.FE + inPop_dya + outPopMore(p=2)"
        " + sameEgoDist2(alcohol) + altXOutAct(alcohol)",
        data="s50_coevolution",
    ),
    "simulated_mixed": case(
        "Effects of a second and a third network, with an attribute",
        "clubs ~ density + inPop + avAlt.2M.tie(friendship) + sameEgoInDist2(sex)",
        "friendship ~ density + recip + sameX(sex) + from.w.ind(clubs, clubs, p=-1)"
        " + nDist2ActIntn(clubs, p=2)",
        kinds=DIRECTED | {"clubs": "two-mode"},
        data="simulated_clubs",
    ),
}

# The generalised method of moments.
CASES |= {
    "simulated_gmm": case(
        "Generalised moments, conditional",
        f"{BASIC} + gmm(realrecip) + gmm(realtrans)",
        data="simulated_plain",
    ),
    "s50_gmm_network": case(
        "Generalised moments with the statistics of Amati, Schönenberger and Snijders (2015)",
        "friendship ~ density + recip + transTrip + cycle3"
        " + gmm(realrecip) + gmm(persistrecip) + gmm(realtrans) + gmm(agreetrans)",
        data="s50_coevolution",
    ),
    "s50_gmm_coevolution": case(
        "Generalised moments for selection and influence",
        "friendship ~ density + recip + transTrip + egoX(alcohol) + simX(alcohol)"
        " + gmm(egoX_gmm(alcohol)) + gmm(simX_gmm(alcohol))",
        "alcohol ~ linear + quad + avSim(friendship)",
        data="s50_coevolution",
    ),
}


# For maximum likelihood, in validation/recorded/ml. RSiena takes minutes for each.
CASES |= {
    "small_plain": case("One directed network", BASIC),
    "small_missing": case(
        "Missing ties at both waves", "friendship ~ density + recip + sameX(sex)"
    ),
    "small_behaviour": case(
        "Selection and influence, with a missing behaviour value",
        "friendship ~ density + recip + altX(drink)",
        "drink ~ linear + quad + outdeg(friendship)",
    ),
    "small_clubs": case(
        "A two-mode network", "clubs ~ density + inPop + egoX(sex)", kinds={"clubs": "two-mode"}
    ),
    "small_structural": case(
        "Structural zeros and ones, and an endowment effect",
        "friendship ~ density + recip + sameX(sex) + endow(sameX(sex))",
    ),
    "small_waves": case("Three waves", "friendship ~ density + recip + sameX(sex)"),
    "small_networks": case(
        "Two networks",
        "friendship ~ density + recip + crprod(advice)",
        "advice ~ density + recip + crprod(friendship)",
        kinds={"friendship": "directed", "advice": "directed"},
    ),
    "small_undirected": case(
        "Undirected, model type 2",
        "friendship ~ density + transTriads + sameX(sex)",
        kinds={"friendship": "undirected"},
    ),
}


def path_of(name: str) -> Path:
    return (FOLDER.with_name("ml") if name.startswith("small_") else FOLDER) / f"{name}.json"


def record(name: str, reference: Path) -> None:
    path = path_of(name)
    # The time of a likelihood fit is compared with ours, so it has RSiena's default length.
    settings = {"maxlike": True} if path.parent != FOLDER else {"n3": 3000}
    if "continuous" in name:
        settings = {"n3": 1500, "findiff": True}
    path.write_text(json.dumps(CASES[name], indent=1) + "\n")
    loaded = load_case(path, reference)
    fit = run_rsiena(loaded.formulas, loaded.panels, **settings, **loaded.options)
    print(name, fit.summary(), f"{fit.seconds:.0f} CPU seconds", sep="\n", flush=True)
    if not fit.converged:
        raise RuntimeError("RSiena did not converge")
    path.write_text(json.dumps(CASES[name] | {"rsiena": as_recorded(fit)}, indent=1) + "\n")


def record_bundled(again: bool) -> None:
    for path in ANSWERS.glob("*.json") if again else ():
        path.unlink()
    for path in sorted((FOLDER.parents[2] / "formulas").glob("classroom_*.toml")):
        model = read_model(path)
        if model.method != "ctmc":
            options = {k: v for k, v in model.options.items() if k in MODEL_OPTIONS}
            fit = run_rsiena(model.formulas, model.data, n3=3000, answers=ANSWERS, **options)
            print(path.name, fit.summary(), sep="\n", flush=True)


def is_recorded(name: str) -> bool:
    path = path_of(name)
    return path.exists() and "rsiena" in json.loads(path.read_text())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", default=[*CASES, "bundled"])
    parser.add_argument("--again", action="store_true", help="replace recorded answers")
    parser.add_argument("--reference", type=Path, default=FOLDER.parents[3] / "shared/reference")
    arguments = parser.parse_args()
    for name in set(arguments.cases) - {*CASES, "bundled"}:
        parser.error(f"unknown case {name}")
    if "bundled" in arguments.cases:
        record_bundled(arguments.again)
    failed = 0
    # Cases that hold data come first, since the others read them.
    for name in sorted(CASES.keys() & arguments.cases, key=lambda n: ("data" in CASES[n], n)):
        if arguments.again or not is_recorded(name):
            try:
                record(name, arguments.reference)
            except Exception as error:
                print(f"{name} failed: {error}", flush=True)
                failed += 1
    return 1 if failed else 0


if __name__ == "__main__":
    raise SystemExit(main())
