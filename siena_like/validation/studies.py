"""The report's two fixed sections: the paper's Glasgow table, and the logit against the truth."""

import json
import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any

from siena_like.display.grid import Grid, number
from siena_like.estimators.methods import RSIENA
from siena_like.io.datasets.files import bundled
from siena_like.model.parameters import identify
from siena_like.validation.comparison import title_of
from siena_like.validation.outcomes import Outcome
from siena_like.validation.page import Block, Heading, Paragraph

# Juozaitienė and Wit, "Inference of large scale relational state processes": the table of the
# Teenage Friends and Lifestyle Study. Our term, their words, their logit, and the SAOM they quote.
PAPER_TABLE = (
    ("nbrDist2", "distance-2", -0.92, -1.08),
    ("density", "out-degree", -1.81, -1.98),
    ("recip", "reciprocity", 2.22, 2.29),
    ("sameX(gender)", "gender homophily", 0.66, 0.78),
    ("egoX(gender)", "sender female", -0.06, 0.12),
    ("altX(gender)", "receiver female", 0.07, -0.17),
    ("simX(tobacco)", "tobacco homophily", -0.16, 0.42),
    ("egoX(tobacco)", "sender tobacco", 0.05, 0.28),
    ("altX(tobacco)", "receiver tobacco", -0.23, -0.25),
    ("simX(cannabis)", "cannabis homophily", -0.20, 0.18),
    ("egoX(cannabis)", "sender cannabis", 0.72, -0.15),
    ("altX(cannabis)", "receiver cannabis", -0.06, 0.09),
    ("simX(alcohol)", "alcohol homophily", 0.21, 0.96),
    ("egoX(alcohol)", "sender alcohol", 0.05, -0.04),
    ("altX(alcohol)", "receiver alcohol", 0.29, 0.06),
    ("inertia[1]", "inertia period 1", -0.06, None),
    ("inertia[2]", "inertia period 2", -0.20, None),
    ("rate[1]", "rate period 1", None, 12.72),
    ("rate[2]", "rate period 2", None, 9.65),
)
_EFFECTS = 15
_GLASGOW_SIZES = (129, 160)
_METHODS = ("logit", "saom", RSIENA)


def glasgow_rows(outcomes: Sequence[Outcome]) -> list[dict[str, Any]] | None:
    """The paper's table with our estimates, if the report holds its model."""
    found = _glasgow(outcomes)
    if found is None:
        return None
    ours = {method: _by_term(found, method) for method in _METHODS}
    return [
        {"term": term, "paper_term": words, "paper_logit": logit, "paper_saom": saom}
        | {method: ours[method].get(identify(term)[0]) for method in _METHODS}
        for term, words, logit, saom in PAPER_TABLE
    ]


def glasgow_section(outcomes: Sequence[Outcome]) -> Iterator[Block]:
    rows, found = glasgow_rows(outcomes), _glasgow(outcomes)
    if rows is None or found is None:
        return
    yield Heading("The paper's Glasgow table")
    yield Paragraph(
        'Juozaitienė and Wit, "Inference of large scale relational state processes", set their '
        "logistic approximation beside an actor-oriented fit that they quote from another paper. "
        f"Here both stand beside the model {found.name}, on {found.n_actors} pupils."
    )
    columns = ("paper_logit", "logit", "paper_saom", "saom", RSIENA)
    header = ["Paper's term", "Our term", "Paper: logit", "Our logit", "Paper: SAOM", "Our saom"]
    recorded = found.comparison is not None and found.comparison.recorded
    cells = [
        [row["paper_term"], row["term"]] + [_figure(row[name]) for name in columns] for row in rows
    ]
    yield Grid([*header, "RSiena" + " (recorded)" * recorded], cells, left=(0, 1))
    yield _verdict(rows, "paper_logit", "logit", "The paper's logit column")
    yield _verdict(rows, "paper_saom", "saom", "The SAOM column that the paper quotes")
    if found.comparison is not None and found.comparison.agrees is not None:
        agrees = found.comparison.agrees
        words = (
            "is reproduced: our saom agrees" if agrees else "is NOT reproduced: our saom disagrees"
        )
        yield Paragraph(f"RSiena's fit of these data {words} with it.", "good" if agrees else "bad")
    yield Paragraph(
        "The paper does not say which pupils and which waves of the attributes it used. "
        "Nothing here is tuned towards its table."
    )


def _verdict(rows: list[dict[str, Any]], theirs: str, method: str, subject: str) -> Paragraph:
    """Judged from the figures at hand. The paper gives two decimals."""
    pairs = [row for row in rows if row[theirs] is not None and row[method] is not None]
    if not pairs:
        return Paragraph(f"{subject} is not compared, because {method} gave no fit.")
    effects = [row for row in pairs if row in rows[:_EFFECTS]]
    worst = max(effects, key=lambda row: abs(row[method] - row[theirs]))
    mean = sum(abs(row[method] - row[theirs]) for row in effects) / len(effects)
    signs = sum(row[method] * row[theirs] > 0 for row in effects)
    reproduced = all(math.isclose(row[method], row[theirs], abs_tol=0.05) for row in pairs)
    leading = all(row[method] * row[theirs] > 0 for row in effects[:4])
    return Paragraph(
        f"{subject} is {'' if reproduced else 'NOT '}reproduced. Our {title_of(method)} has the "
        f"same sign for {signs} of {len(effects)} effects"
        f"{', among them the three structural ones and gender homophily' * leading}. The effects "
        f"differ by {mean:.2f} on average, and most for {worst['paper_term']}: "
        f"{worst[method]:.2f} against {worst[theirs]:.2f}.",
        "good" if reproduced else "bad",
    )


def _glasgow(outcomes: Sequence[Outcome]) -> Outcome | None:
    wanted = {identify(term)[0] for term, *_ in PAPER_TABLE[:_EFFECTS]}
    for outcome in outcomes:
        terms = {term for m in _METHODS for term in _by_term(outcome, m) if "[" not in term}
        if outcome.n_actors in _GLASGOW_SIZES and terms == wanted:
            return outcome
    return None


def _by_term(outcome: Outcome, method: str) -> dict[str, float]:
    if method not in outcome.measured:
        return {}
    estimate = outcome.measured[method].fit.estimate
    return {identify(t)[0]: float(v) for t, v in zip(estimate.terms, estimate.values, strict=True)}


def logit_study() -> dict[str, Any] | None:
    """The recorded results of validation/studies/logit_truth.py, which the package ships."""
    path = bundled("validation") / "studies" / "results" / "logit_truth.json"
    return dict(json.loads(path.read_text(encoding="utf-8"))) if path.exists() else None


def logit_section(study: dict[str, Any] | None) -> Iterator[Block]:
    if study is None:
        return
    yield Heading("How far the logit is from the truth: a study of ours", folded=True)
    yield Paragraph(
        f"{study['about']} These are the recorded results of validation/studies/logit_truth.py, "
        f"from {study['replications']} panels at each rate. They do not depend on the models above."
    )
    others = {
        method: {(row["model"], row["rate"], row["term"]): row for row in study[f"{method}_rows"]}
        for method in ("pseudo", "saom")
    }
    header = ["Term", "Kind", "Truth", "Mean", "Bias", "Coverage", "Right sign", "False positives"]
    header += ["Coverage", "False positives", *["Bias", "Coverage"] * len(others)]
    groups = [("", 3), ("logit", 5), ("logit, dyadic errors", 2), *((name, 2) for name in others)]
    rows: list[list[str]] = []
    for (model, rate), own in groupby(study["rows"], itemgetter("model", "rate")):
        rows += [[]] * bool(rows) + [[f"With {model}, rate {rate:g}"]]
        for row in own:
            cells = [row["term"], row["kind"]]
            cells += [_figure(row[k]) for k in ("truth", "mean", "bias")]
            cells += [_share(row[k]) for k in ("coverage", "sign_agreement", "false_positives")]
            cells += [_share(row[f"dyadic_{k}"]) for k in ("coverage", "false_positives")]
            for found in others.values():
                other = found.get((model, rate, row["term"]), {})
                cells += [_figure(other.get("bias")), _share(other.get("coverage"))]
            rows.append(cells)
    note = f"saom, as a control, was fitted to {study['saom_replications']} of the panels."
    yield Grid(header, rows, notes=[note], left=(0, 1), groups=groups)


def _figure(value: float | None) -> str:
    return "" if value is None else number(round(value, 2), 2)


def _share(value: float | None) -> str:
    return "" if value is None else f"{value:.0%}"
