"""A table of text cells and its formats. Every cell is escaped, so that text stays text."""

from __future__ import annotations

import csv
import html
import io
import itertools
import math
import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from siena_like.arguments import whole_number

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
_MARKDOWN_SIGN = re.compile(r"[\\`*_\[\]<>|&~$#!@^{]")
_NUMBER = re.compile(r"[-+]?[0-9][0-9,]*(\.[0-9]+)?(e[-+]?[0-9]+)?")
_FIGURE = re.compile(rf"(?P<figure>{_NUMBER.pattern})(?P<stars>\**)")
_HTML_STARS = "display:inline-block;width:1.5em;margin-right:-.7em;text-align:left"
_LATEX = str.maketrans(
    {
        **{sign: "\\" + sign for sign in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        '"': r"\texttt{\char34}",
        # After the end of a row, LaTeX would read these as its options.
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
        "-": "{-}",
        "\u00d7": r"$\times$",
        "\u0394": r"$\Delta$",
        "\u03b2": r"$\beta$",
        "\u03c1": r"$\rho$",
        "\u03c7": r"$\chi$",
        "\u2212": "$-$",
        "\u2264": r"$\leq$",
        "\u2265": r"$\geq$",
    }
)


class Text(str):
    """Text that shows as itself at a prompt, and as a table in a notebook."""

    _grid: Grid

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return self._grid.html()


@dataclass(frozen=True)
class Grid:
    """Rows of cells under a header. A row of one cell is a heading; an empty row is a rule."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    title: Sequence[str] = ()
    notes: Sequence[str] = ()
    left: Collection[int] = (0,)  # the columns that are aligned left
    starred: Collection[int] = ()  # the columns whose figures line up, with stars beyond them
    groups: Sequence[tuple[str, int]] = ()  # a row above the header: names, and their columns

    def display(self) -> Text:
        shown = Text(self.text())
        shown._grid = self
        return shown

    def text(self) -> str:
        header, rows = self.cleaned()
        for row in [header, *rows]:
            for column in self.starred if len(row) > 1 else ():
                figure, stars = split_stars(row[column])
                row[column] = figure + stars.ljust(3)
        full = [header, *(row for row in rows if len(row) > 1)]
        widths = [max(map(width_of, column)) for column in zip(*full, strict=True)]
        over = []
        for name, columns in self.spans():
            room = sum(widths[k] + 2 for k in columns) - 2
            widths[columns[0]] += max(0, width_of(name) - room)
            spare = max(0, room - width_of(name))
            over.append(" " * (spare - spare // 2) + name + " " * (spare // 2))
        rule = "-" * (sum(widths) + 2 * (len(widths) - 1))

        def line(row: list[str]) -> str:
            if len(row) < 2:
                return row[0] if row else rule
            cells = []
            for column, (cell, width) in enumerate(zip(row, widths, strict=True)):
                padding = " " * (width - width_of(cell))
                cells.append(cell + padding if column in self.left else padding + cell)
            return "  ".join(cells).rstrip()

        title = [*map(clean, self.title), ""] if self.title else []
        notes = map(clean, self.notes)
        title += ["  ".join(over).rstrip()] if over else []
        return "\n".join([*title, line(header), rule, *map(line, rows), rule, *notes])

    def markdown(self) -> str:
        header, rows = self._header_in_one_row(), self.cleaned()[1]

        def line(row: list[str]) -> str:
            cells = [_markdown(cell) for cell in row]
            if len(row) == 1:
                cells = [f"**{cells[0].strip()}**", *[""] * (len(header) - 1)]
            return "| " + " | ".join(cells) + " |"

        rule = "|".join(":--" if k in self.left else "--:" for k in range(len(header)))
        table = "\n".join([line(header), f"|{rule}|", *(line(row) for row in rows if row)])
        title, notes = (
            [markdown_paragraph(text) for text in part] for part in (self.title, self.notes)
        )
        return "\n\n".join([*title, table, *notes]) + "\n"

    def html(self) -> str:
        header, rows = self.cleaned()
        rule = "border-top:1px solid;"

        def line(row: list[str], tag: str, style: str) -> str:
            cells = []
            for column, cell in enumerate(row):
                side = "left" if column in self.left else "right"
                extra = f' colspan="{len(header)}"' if len(row) == 1 else ""
                look = "font-weight:bold;" if len(row) == 1 else ""
                look += "white-space:nowrap;" if side == "right" else ""
                content = html.escape(cell)
                if column in self.starred:
                    figure, stars = split_stars(cell)
                    content = f'{html.escape(figure)}<span style="{_HTML_STARS}">{stars}</span>'
                cells.append(
                    f'<{tag}{extra} style="text-align:{side};padding:.15em .5em;{look}{style}">'
                    f"{content}</{tag}>"
                )
            return f"<tr>{''.join(cells)}</tr>"

        def paragraph(lines: Sequence[str], style: str) -> list[str]:
            joined = "<br>".join(html.escape(clean(text)) for text in lines)
            return [f'<p style="{style}">{joined}</p>'] if lines else []

        body = [
            line(row, "td", rule if number == 0 or not rows[number - 1] else "")
            for number, row in enumerate(rows)
            if row
        ]
        over = "".join(
            f'<th colspan="{len(columns)}" style="text-align:center;padding:.15em .5em 0">'
            + (f'<div style="border-bottom:1px solid">{html.escape(name)}</div>' if name else "")
            + "</th>"
            for name, columns in self.spans()
        )
        parts = [
            # These classes keep notebooks from reading a name with dollar signs as mathematics.
            '<div class="tex2jax_ignore mathjax_ignore">',
            *paragraph(self.title, "margin:.4em 0"),
            '<table style="border-collapse:collapse;border-top:2px solid;border-bottom:2px solid;'
            'font-variant-numeric:tabular-nums;margin-bottom:.6em">',
            f"<thead>{over and f'<tr>{over}</tr>'}{line(header, 'th', '')}</thead>",
            "<tbody>",
            *body,
            "</tbody></table>",
            *paragraph(self.notes, "margin:.4em 0;font-size:.85em"),
            "</div>",
        ]
        return "\n".join(parts) + "\n"

    def latex(self) -> str:
        """A `tabular` that needs no package; inside a `table` float if there is a title."""
        header, rows = self.cleaned()

        def line(row: list[str]) -> str:
            if not row:
                return r"\hline"
            if len(row) == 1:
                return rf"\multicolumn{{{len(header)}}}{{l}}{{\textbf{{{_latex(row[0])}}}}} \\"
            return " & ".join(map(_latex, row)) + r" \\"

        sides = "".join(
            "l" if k in self.left else r"r@{\hspace{1.6em}}" if k in self.starred else "r"
            for k in range(len(header))
        )
        over = [rf"\multicolumn{{{len(at)}}}{{c}}{{{_latex(name)}}}" for name, at in self.spans()]
        lines = [rf"\begin{{tabular}}{{{sides}}}", r"\hline"]
        lines += [" & ".join(over) + r" \\"] if over else []
        lines += [line(header), r"\hline", *map(line, rows), r"\hline", r"\end{tabular}"]
        if self.notes:
            notes = r"\par ".join(_latex(clean(note)) for note in self.notes)
            lines.append(rf"\par\smallskip\noindent{{\footnotesize {notes}\par}}")
        if self.title:
            caption = rf"\caption{{{_latex(clean(' '.join(self.title)))}}}"
            lines = [r"\begin{table}[htbp]", r"\centering", caption, r"\smallskip", *lines]
            lines.append(r"\end{table}")
        return "\n".join(lines) + "\n"

    def csv(self) -> str:
        """The header and the rows, without title or notes."""
        header, rows = self._header_in_one_row(), self.cleaned()[1]
        buffer = io.StringIO()
        writer = csv.writer(buffer, lineterminator="\n")
        for row in [header, *filter(None, rows)]:
            writer.writerow([*map(spreadsheet_text, row), *[""] * (len(header) - len(row))])
        return buffer.getvalue()

    def docx(self) -> bytes:
        """The content of a Word file."""
        from siena_like.display.word import word_file

        return word_file(self)

    def spans(self) -> list[tuple[str, range]]:
        """Each of `groups` with its columns."""
        ends = itertools.accumulate(count for _, count in self.groups)
        return [
            (clean(name), range(end - count, end))
            for (name, count), end in zip(self.groups, ends, strict=True)
        ]

    def _header_in_one_row(self) -> list[str]:
        names = [name for name, columns in self.spans() for _ in columns] or [""] * len(self.header)
        pairs = zip(names, map(clean, self.header), strict=True)
        return [": ".join(filter(None, pair)) for pair in pairs]

    def cleaned(self) -> tuple[list[str], list[list[str]]]:
        return [*map(clean, self.header)], [[*map(clean, row)] for row in self.rows]


def number(value: float, digits: int = 3) -> str:
    """A figure for a table: blank for NaN, with an exponent where decimals would hide it."""
    if math.isnan(value):
        return ""
    if value and not 0.5 * 10.0 ** -max(digits, 3) <= abs(value) < 1e9:
        return f"{value:.1e}"
    return f"{value:z.{digits}f}"


def check_digits(digits: int) -> None:
    whole_number("digits", digits, 0, 15)


def p_value(value: float) -> str:
    return "<0.001" if value < 0.001 else number(value)


def spreadsheet_text(cell: str) -> str:
    """The cell with an apostrophe in front, if a spreadsheet would run it as a formula."""
    risky = cell.lstrip()[:1] in ("=", "+", "-", "@") and not _FIGURE.fullmatch(cell)
    return "'" + cell if risky else cell


def clean(text: str) -> str:
    return _CONTROL.sub(" ", text)


def split_stars(cell: str) -> tuple[str, str]:
    figure = _FIGURE.fullmatch(cell)
    return (figure["figure"], figure["stars"]) if figure else (cell, "")


def width_of(text: str) -> int:
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(sign) in "WF" for sign in text)
    return len(text) + wide - sum(unicodedata.combining(sign) > 0 for sign in text)


def _markdown(text: str) -> str:
    return _MARKDOWN_SIGN.sub(r"\\\g<0>", text)


def markdown_paragraph(text: str) -> str:
    """A line of Markdown that starts neither a list nor a block of code."""
    return re.sub(r"^([0-9]*)([-+.)=])(?=[-=\s]|$)", r"\1\\\2", _markdown(clean(text).strip()))


def with_minus_sign(cell: str) -> str:
    return re.sub("^-", "\u2212", cell) if _FIGURE.fullmatch(cell) else cell


def _latex(text: str) -> str:
    figure = _FIGURE.fullmatch(text)
    if figure is None:
        return text.translate(_LATEX)
    stars = rf"\rlap{{$^{{{figure['stars']}}}$}}" if figure["stars"] else ""
    return re.sub("^-", "$-$", figure["figure"]) + stars
