"""The report's page: a list of blocks, written as HTML or as Markdown."""

import html
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from siena_like.display.grid import Grid, markdown_paragraph, number
from siena_like.validation.comparison import rounded, title_of
from siena_like.validation.figure import estimates_figure
from siena_like.validation.outcomes import AGREES, DISAGREES, NOT_COMPARED, Outcome

TITLE = "siena_like beside RSiena"
_STYLE = """
body{font:15px/1.45 system-ui,sans-serif;color:#1c1c1c;background:#fff;margin:2em auto;
max-width:94em;padding:0 1em}
h2{margin:2em 0 .4em;padding-top:.6em;border-top:1px solid #ccc}
p{max-width:56em;overflow-wrap:anywhere}
.table,figure{overflow-x:auto;margin:1em 0}
table{font-size:13px}td,th{white-space:nowrap}tbody tr:nth-child(even){background:#f5f5f5}
nav{line-height:1.8}nav a{margin-right:1em;white-space:nowrap}
.good,.bad{padding:.4em .8em;border-left:4px solid}
.good{border-color:#1b7837;background:#eef7ee}.bad{border-color:#b2182b;background:#fbeeee}
"""


@dataclass(frozen=True)
class Heading:
    text: str
    folded: bool = False  # the rest of its section is hidden until the reader opens it


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: str = ""  # "good", "bad" or none


@dataclass(frozen=True)
class Figure:
    svg: str


Block = Heading | Paragraph | Figure | Grid


def overview(outcomes: Sequence[Outcome], total: int) -> Iterator[Block]:
    if len(outcomes) < total:
        yield Paragraph(
            f"Not finished: {len(outcomes)} of {total} models are done. If the run was "
            "interrupted, give the same command again; RSiena's answers so far are kept.",
            "bad",
        )
    if not outcomes:
        return
    counts = Counter(outcome.verdict for outcome in outcomes)
    tone = "bad" if set(counts) - {AGREES, NOT_COMPARED} else "good" * (AGREES in counts)
    tally = "; ".join(f"{status}: {count}" for status, count in counts.items())
    yield Paragraph(f"Models: {len(outcomes)}. {tally[0].upper()}{tally[1:]}.", tone)
    compared = filter(None, (outcome.comparison for outcome in outcomes))
    judged = " or ".join(sorted({one.judged for one in compared}, reverse=True)) or "saom"
    header = ["Model", "Result", "RSiena", "Largest diff.", "SE ratios", f"{judged}, times faster"]
    notes = [
        f"{judged} agrees with RSiena if both have converged, every estimate lies within 0.35 of "
        "RSiena's standard error of RSiena's, and every standard error is 0.75 to 1.33 times "
        "RSiena's.",
        "Both are Monte Carlo estimates, so they differ a little from seed to seed.",
        "No speed ratio is taken from a recorded answer.",
    ]
    header, rows = _filled_columns(header, [_overview_row(outcome) for outcome in outcomes])
    yield Grid(header, rows, (), notes if "SE ratios" in header else (), (0, 1, 2))


def _filled_columns(header: list[str], rows: list[list[str]]) -> tuple[list[str], list[list[str]]]:
    kept = [k for k in range(len(header)) if any(row[k] for row in rows)]
    return [header[k] for k in kept], [[row[k] for k in kept] for row in rows]


def _overview_row(outcome: Outcome) -> list[str]:
    status = (
        outcome.verdict if outcome.verdict in (AGREES, NOT_COMPARED) else outcome.verdict.upper()
    )
    comparison = outcome.comparison
    if comparison is None or comparison.agrees is None:
        statistics_only = comparison is None and outcome.verdict in (AGREES, DISAGREES)
        return [outcome.name, status, "recorded statistics" * statistics_only, "", "", ""]
    frame = comparison.to_frame()
    ratios = frame[f"{comparison.judged}_std_error_ratio"]
    return [
        outcome.name,
        status,
        ("recorded" if comparison.recorded else "live") + ", maxlike" * (comparison.judged == "ml"),
        number(round(frame[f"{comparison.judged}_difference"].abs().max(), 2), 2),
        f"{ratios.min():.2f} to {ratios.max():.2f}" if ratios.notna().any() else "",
        rounded(comparison.speed_ratios().get(comparison.judged)),
    ]


def model(outcome: Outcome) -> Iterator[Block]:
    yield Heading(outcome.name)
    if outcome.about:
        yield Paragraph(outcome.about)
    tone = {AGREES: "good", NOT_COMPARED: ""}.get(outcome.verdict, "bad")
    yield Paragraph(f"{outcome.verdict.capitalize()}. {outcome.detail}".strip(), tone)
    comparison = outcome.comparison
    if comparison is None:
        yield from map(Paragraph, outcome.notes)
        return
    yield comparison._grid(in_full=False)
    yield Figure(estimates_figure(comparison))
    rows, ratios = [], comparison.speed_ratios()
    for method, one in outcome.measured.items():
        info = one.fit.estimate.info
        rows.append(
            [
                title_of(method) + " (recorded)" * bool(info.get("recorded")),
                "yes" if one.fit.converged else "NO",
                *(
                    "" if info.get(name) is None else number(info[name])
                    for name in ("convergence_ratio", "max_t_ratio")
                ),
                "" if info.get("seed") is None else str(info["seed"]),
                rounded(one.seconds),
                rounded(ratios.get(method)),
                rounded(one.peak_bytes and one.peak_bytes / 1e6),
            ]
        )
    header = ["Method", "Converged", "Overall ratio", "Largest t-ratio", "Seed"]
    header += ["CPU seconds", "Times faster", "Peak MB"]
    note = "Memory is the peak of the whole Python or R process."
    yield Grid(*_filled_columns(header, rows), notes=[note])


def environment(facts: Mapping[str, str]) -> Iterator[Block]:
    yield Heading("Versions and hardware")
    yield Grid(["Item", "Value"], [list(fact) for fact in facts.items()], left=(0, 1))


def as_html(blocks: Sequence[Block]) -> str:
    parts: list[str] = []
    links: list[str] = []
    closing = ""
    for block in blocks:
        if isinstance(block, Heading):
            text, anchor = html.escape(block.text), f"section-{len(links) + 1}"
            links.append(f'<a href="#{anchor}">{text}</a>')
            opening = "<details><summary>Show</summary>" * block.folded
            parts.append(f'{closing}<h2 id="{anchor}">{text}</h2>{opening}')
            closing = "</details>" * block.folded
        elif isinstance(block, Paragraph):
            parts.append(f'<p class="{block.tone}">{html.escape(block.text)}</p>')
        elif isinstance(block, Figure):
            parts.append(f"<figure>{block.svg}</figure>")
        else:
            parts.append(f'<div class="table">{block.html()}</div>')
    first = next(k for k, block in enumerate(blocks) if isinstance(block, Heading))
    parts.insert(first, f"<nav>{' '.join(links)}</nav>")
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{TITLE}</title>\n<style>{_STYLE}</style>\n</head>\n<body>\n<h1>{TITLE}</h1>\n"
        + "\n".join(parts)
        + closing
        + "\n</body>\n</html>\n"
    )


def as_markdown(blocks: Sequence[Block]) -> str:
    parts = [f"# {markdown_paragraph(TITLE)}\n"]
    for block in blocks:
        if isinstance(block, Grid):
            parts.append(block.markdown())
        elif not isinstance(block, Figure):
            mark = "## " if isinstance(block, Heading) else ""
            parts.append(f"{mark}{markdown_paragraph(block.text)}\n")
    return "\n".join(parts)
