"""Our fits beside RSiena's, and whether they agree."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from siena_like.display.grid import Grid, number, p_value, spreadsheet_text
from siena_like.estimators.methods import RSIENA, is_actor_oriented
from siena_like.model.parameters import Kind, is_rate, kind_of
from siena_like.results.alignment import align
from siena_like.results.coefficients import coefficients
from siena_like.results.fit import Fit
from siena_like.results.reporting.summary import under_headings

MAX_DIFFERENCE = 0.35  # in RSiena's standard errors
ERROR_RATIOS = (0.75, 1.33)


def counterpart(maxlike: bool) -> str:
    return "ml" if maxlike else "saom"


def title_of(method: str) -> str:
    return "RSiena" if method == RSIENA else method


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Fits of one model side by side, as `compare` returns them.

    Parameters
    ----------
    fits : dict
        The fits by method, with RSiena's under "rsiena".
    seconds : dict, optional
        CPU times. A recorded answer has none, so no speed ratio rests on one.
    notes : tuple of str, optional
        To print below the table.

    Examples
    --------
    >>> import siena_like as sl
    >>> panel = sl.datasets.load("classroom")
    >>> fits = {method: sl.fit("y ~ recip", panel, method) for method in ("logit", "pseudo")}
    >>> frame = sl.validation.Comparison(fits).to_frame()
    """

    fits: Mapping[str, Fit]
    seconds: Mapping[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @property
    def recorded(self) -> bool:
        """Whether RSiena's column is a recorded answer."""
        return RSIENA in self.fits and bool(self.fits[RSIENA].estimate.info.get("recorded"))

    @property
    def judged(self) -> str:
        """Our method that has RSiena's estimator: "ml" beside its likelihood, else "saom"."""
        return counterpart(RSIENA in self.fits and "maxlike" in self.fits[RSIENA].estimate.info)

    @property
    def agrees(self) -> bool | None:
        """Whether the `judged` method agrees with RSiena; None if one of the two is absent.

        Both have converged, every estimate lies within 0.35 of RSiena's standard error of RSiena's,
        and every standard error is between 0.75 and 1.33 times RSiena's.
        """
        return not self.disagreements() if {self.judged, RSIENA} <= set(self.fits) else None

    def disagreements(self) -> list[str]:
        """Each way in which the `judged` method fails to agree with RSiena, in words."""
        if not {self.judged, RSIENA} <= set(self.fits):
            return []
        found = [
            f"{title_of(method)} did not converge"
            for method in (self.judged, RSIENA)
            if not self.fits[method].converged
        ]
        ours, theirs = self.fits[self.judged].estimate, self.fits[RSIENA].estimate
        own, their = coefficients(ours), coefficients(theirs)
        for row in align([ours, theirs]):
            k, r = row.positions.get(0), row.positions.get(1)
            if k is None or r is None:
                if r is not None or not ours.fixed[k]:
                    found.append(f"{row.name} is not in both models")
            elif ours.fixed[k] or theirs.fixed[r]:
                same = math.isclose(own.estimate[k], their.estimate[r], abs_tol=1e-9)
                if not (same and ours.fixed[k] and theirs.fixed[r]):
                    found.append(f"{row.name} is not fixed alike in both models")
            else:
                with np.errstate(all="ignore"):
                    distance = abs(own.estimate[k] - their.estimate[r]) / their.std_error[r]
                    ratio = own.std_error[k] / their.std_error[r]
                if not distance <= MAX_DIFFERENCE:
                    found.append(f"{row.name} differs by {distance:.2f} standard errors")
                if not ERROR_RATIOS[0] <= ratio <= ERROR_RATIOS[1]:
                    found.append(f"{row.name} has {ratio:.2f} times RSiena's standard error")
        return found

    def speed_ratios(self) -> dict[str, float]:
        """The CPU time of RSiena's first run over each method's; empty for a recorded answer."""
        if self.recorded or RSIENA not in self.seconds:
            return {}
        ours = {method: time for method, time in self.seconds.items() if method != RSIENA}
        return {method: self.seconds[RSIENA] / time for method, time in ours.items() if time > 0}

    def to_frame(self) -> pd.DataFrame:
        """A row for each parameter, and for each method its columns, such as `saom_estimate`.

        Every method has `estimate`, `std_error` and `p_value`. Ours also have `difference` (from
        RSiena, in RSiena's standard errors), `std_error_ratio` and `same_sign`.
        """
        estimates = [fit.estimate for fit in self.fits.values()]
        rows = align(estimates)
        table: dict[str, Any] = {
            "variable": [row.variable or estimates[0].variables[0] for row in rows],
            "term": [row.term for row in rows],
        }
        for column, method in enumerate(self.fits):
            at = [row.positions.get(column, -1) for row in rows]
            found = coefficients(estimates[column])
            for name in ("estimate", "std_error", "p_value"):
                table[f"{method}_{name}"] = np.append(getattr(found, name), np.nan)[at]
            if method != RSIENA and RSIENA in self.fits:
                table |= dict.fromkeys(
                    f"{method}_{name}" for name in ("difference", "std_error_ratio", "same_sign")
                )
        frame = pd.DataFrame(table)
        for method in set(self.fits) - {RSIENA} if RSIENA in self.fits else ():
            own, theirs = frame[f"{method}_estimate"], frame["rsiena_estimate"]
            error = frame["rsiena_std_error"]
            frame[f"{method}_difference"] = (own - theirs) / error
            frame[f"{method}_std_error_ratio"] = frame[f"{method}_std_error"] / error
            signed = own.notna() & error.notna() & ~frame["term"].map(is_rate)
            same = (np.sign(own) == np.sign(theirs)).astype("boolean")
            frame[f"{method}_same_sign"] = same.where(signed)
        return frame

    def to_text(self) -> str:
        """The table as plain text."""
        return self._grid().display()

    def to_markdown(self) -> str:
        """The table in Markdown."""
        return self._grid().markdown()

    def to_html(self) -> str:
        """The table in HTML."""
        return self._grid().html()

    def to_latex(self) -> str:
        """A table for each of our methods beside RSiena, since all in one would not fit a page."""
        tables = []
        for ours in [method for method in self.fits if method != RSIENA] or [RSIENA]:
            fits = {method: fit for method, fit in self.fits.items() if method in (RSIENA, ours)}
            seconds = {method: time for method, time in self.seconds.items() if method in fits}
            tables.append(Comparison(fits, seconds, self.notes)._grid().latex())
        smaller = r"\centering\footnotesize\setlength{\tabcolsep}{4pt}"
        return "\n".join(table.replace(r"\centering", smaller, 1) for table in tables)

    def to_csv(self) -> str:
        """`to_frame()`, with names that a spreadsheet would run as formulas made harmless."""
        frame = self.to_frame()
        frame[["variable", "term"]] = frame[["variable", "term"]].map(spreadsheet_text)
        return str(frame.to_csv(index=False, lineterminator="\n"))

    def to_json(self) -> str:
        """The parameters of `to_frame()`, with convergence, times, the verdict and the notes."""
        content = {
            "formulas": next(iter(self.fits.values())).formulas,
            "parameters": json.loads(
                self.to_frame().to_json(orient="records", double_precision=12)
            ),
            "converged": {method: fit.converged for method, fit in self.fits.items()},
            "recorded": self.recorded,
            "cpu_seconds": dict(self.seconds),
            "times_faster": self.speed_ratios(),
            "agrees": self.agrees,
            "disagreements": self.disagreements(),
            "notes": self._notes(),
        }
        return json.dumps(content, indent=1)

    def __repr__(self) -> str:
        return str(self.to_text())

    def _repr_html_(self) -> str:
        return self.to_html()

    def _grid(self, in_full: bool = True) -> Grid:
        """The report's is not `in_full`: it has no footer, no row of one model alone, and no signs
        for a method whose signs are all RSiena's."""
        frame, ratios = self.to_frame(), self.speed_ratios()
        header, groups, notes = ["Term"], [("", 1)], self._notes()
        if not in_full and len(self.fits) > 1:
            apart = ~frame["term"].map(kind_of).isin([Kind.EFFECT, Kind.RATE, Kind.SD])
            notes = [*_as_notes(frame[apart], self.fits), *notes]
            frame = frame[~apart]
        columns = [frame["term"].tolist()]
        summary = [["Converged"], ["CPU seconds"], ["Times faster"]][: 3 if ratios else 2]
        for method, fit in self.fits.items():
            values, errors = frame[f"{method}_estimate"], frame[f"{method}_std_error"]
            absent = "(fixed)" if fit.estimate.fixed.any() else "(n/a)"
            cells = {
                "Estimate": [number(value) for value in values],
                "(SE)": [
                    "" if math.isnan(value) else absent if math.isnan(e) else f"({number(e)})"
                    for value, e in zip(values, errors, strict=True)
                ],
                "p": [p_value(p) for p in frame[f"{method}_p_value"]],
            }
            if f"{method}_difference" in frame:
                cells["Diff."] = [number(round(d, 2), 2) for d in frame[f"{method}_difference"]]
                cells["Sign"] = [
                    "" if same is pd.NA else "same" if same else "opp."
                    for same in frame[f"{method}_same_sign"]
                ]
                if not in_full and "opp." not in cells["Sign"]:
                    del cells["Sign"]
            header += list(cells)
            groups.append((title_of(method), len(cells)))
            columns += cells.values()
            time = "recorded" if method == RSIENA and self.recorded else ""
            facts = (
                "yes" if fit.converged else "NO",
                time or rounded(self.seconds.get(method)),
                rounded(ratios.get(method)),
            )
            for line, fact in zip(summary, facts, strict=False):
                line += [fact, *[""] * (len(cells) - 1)]
        rows = under_headings(frame["variable"].tolist(), list(zip(*columns, strict=True)))
        title = [" ".join(formula.split()) for formula in next(iter(self.fits.values())).formulas]
        return Grid(header, [*rows, [], *summary] if in_full else rows, title, notes, groups=groups)

    def _notes(self) -> list[str]:
        notes = []
        if self.agrees:
            notes.append(
                f"{self.judged} agrees with RSiena: estimates within {MAX_DIFFERENCE} standard "
                f"errors, standard errors {ERROR_RATIOS[0]} to {ERROR_RATIOS[1]} times RSiena's."
            )
        elif self.agrees is not None:
            ways = "; ".join(self.disagreements())
            notes.append(f"{self.judged} DOES NOT AGREE with RSiena: {ways}.")
        if RSIENA in self.fits:
            notes.append("Diff. is the difference from RSiena, in RSiena's standard errors.")
            others = [method for method in self.fits if not is_actor_oriented(method)]
            if others:
                notes.append(f"{' and '.join(others)}: a different model, which need not agree.")
            for method in sorted(self.fits.keys() - {RSIENA, self.judged, *others}):
                what = "the same model by another estimator"
                if self.fits[method].estimate.info.get("random"):
                    what = "a multilevel model, unlike RSiena's"
                notes.append(f"{method}: {what}, which need not agree.")
            for method in others:
                if self.fits[method].options.get("constraint", "symmetric") is None:
                    notes.append(f"{method} has constraint=None, so it is not on RSiena's scale.")
            notes += self.fits[RSIENA].estimate.notes
        if self.speed_ratios():
            notes.append("Times are RSiena's first run, and our fits with compiled code loaded.")
        elif self.seconds:
            notes.append("Our times may include loading or compiling code.")
        return [*notes, *self.notes]


def _as_notes(frame: pd.DataFrame, methods: Iterable[str]) -> Iterator[str]:
    for method in methods:
        own = frame[["term", f"{method}_estimate", f"{method}_std_error"]]
        figures = [
            f"{term} {number(value)} ({number(error) or 'n/a'})"
            for term, value, error in own.itertuples(index=False)
            if not math.isnan(value)
        ]
        if figures:
            yield f"{method} also has {'; '.join(figures)}."


def rounded(value: float | None) -> str:
    """Three significant digits, with no exponent; blank for None."""
    if value is None or not value > 0:
        return ""
    return f"{value:,.{max(0, 2 - math.floor(math.log10(value)))}f}"
