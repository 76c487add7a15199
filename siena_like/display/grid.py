"""A table of text cells and its formats. Every cell is escaped, so that text stays text."""

from __future__ import annotations

import csv
import html
import io
import math
import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from siena_like.arguments import whole_number
from siena_like.errors import DependencyError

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

    def display(self) -> Text:
        shown = Text(self.text())
        shown._grid = self
        return shown

    def text(self) -> str:
        header, rows = self._cleaned()
        for row in [header, *rows]:
            for column in self.starred if len(row) > 1 else ():
                figure, stars = _split_stars(row[column])
                row[column] = figure + stars.ljust(3)
        full = [header, *(row for row in rows if len(row) > 1)]
        widths = [max(map(_width, column)) for column in zip(*full, strict=True)]
        rule = "-" * (sum(widths) + 2 * (len(widths) - 1))

        def line(row: list[str]) -> str:
            if len(row) < 2:
                return row[0] if row else rule
            cells = []
            for column, (cell, width) in enumerate(zip(row, widths, strict=True)):
                padding = " " * (width - _width(cell))
                cells.append(cell + padding if column in self.left else padding + cell)
            return "  ".join(cells).rstrip()

        title = [*map(_clean, self.title), ""] if self.title else []
        notes = map(_clean, self.notes)
        return "\n".join([*title, line(header), rule, *map(line, rows), rule, *notes])

    def markdown(self) -> str:
        header, rows = self._cleaned()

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
        header, rows = self._cleaned()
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
                    figure, stars = _split_stars(cell)
                    content = f'{html.escape(figure)}<span style="{_HTML_STARS}">{stars}</span>'
                cells.append(
                    f'<{tag}{extra} style="text-align:{side};padding:.15em .5em;{look}{style}">'
                    f"{content}</{tag}>"
                )
            return f"<tr>{''.join(cells)}</tr>"

        def paragraph(lines: Sequence[str], style: str) -> list[str]:
            joined = "<br>".join(html.escape(_clean(text)) for text in lines)
            return [f'<p style="{style}">{joined}</p>'] if lines else []

        body = [
            line(row, "td", rule if number == 0 or not rows[number - 1] else "")
            for number, row in enumerate(rows)
            if row
        ]
        parts = [
            # These classes keep notebooks from reading a name with dollar signs as mathematics.
            '<div class="tex2jax_ignore mathjax_ignore">',
            *paragraph(self.title, "margin:.4em 0"),
            '<table style="border-collapse:collapse;border-top:2px solid;border-bottom:2px solid;'
            'font-variant-numeric:tabular-nums">',
            f"<thead>{line(header, 'th', '')}</thead>",
            "<tbody>",
            *body,
            "</tbody></table>",
            *paragraph(self.notes, "margin:.4em 0;font-size:.85em"),
            "</div>",
        ]
        return "\n".join(parts) + "\n"

    def latex(self) -> str:
        """A `tabular` that needs no package; inside a `table` float if there is a title."""
        header, rows = self._cleaned()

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
        lines = [rf"\begin{{tabular}}{{{sides}}}", r"\hline", line(header), r"\hline"]
        lines += [*map(line, rows), r"\hline", r"\end{tabular}"]
        if self.notes:
            notes = r"\par ".join(_latex(_clean(note)) for note in self.notes)
            lines.append(rf"\par\smallskip\noindent{{\footnotesize {notes}\par}}")
        if self.title:
            caption = rf"\caption{{{_latex(_clean(' '.join(self.title)))}}}"
            lines = [r"\begin{table}[htbp]", r"\centering", caption, r"\smallskip", *lines]
            lines.append(r"\end{table}")
        return "\n".join(lines) + "\n"

    def csv(self) -> str:
        """The header and the rows, without title or notes."""
        header, rows = self._cleaned()
        buffer = io.StringIO()
        writer = csv.writer(buffer, lineterminator="\n")
        for row in [header, *filter(None, rows)]:
            writer.writerow([*map(spreadsheet_text, row), *[""] * (len(header) - len(row))])
        return buffer.getvalue()

    def docx(self) -> bytes:
        """The content of a Word file."""
        try:
            import docx
            from docx.enum.text import WD_ALIGN_PARAGRAPH
            from docx.shared import Pt
        except ImportError as error:
            raise DependencyError(
                "Word files need python-docx: pip install 'siena-like[word]'"
            ) from error
        header, rows = self._cleaned()
        document = docx.Document()
        document.core_properties.author = document.core_properties.comments = ""
        for text in self.title:
            document.add_paragraph().add_run(_clean(text)).bold = True
        table = document.add_table(rows=0, cols=len(header))
        lines = [header, [], *rows, []]
        widths = [
            Pt(14 + 5.5 * max(map(_width, column)))
            for column in zip(*(row for row in lines if len(row) > 1), strict=True)
        ]
        for word_column, width in zip(table.columns, widths, strict=True):
            word_column.width = width
        for number, row in enumerate(lines):
            if not row:
                continue
            cells = table.add_row().cells
            if len(row) == 1:
                cells = (cells[0].merge(cells[-1]),)
            for column, (cell, text) in enumerate(zip(cells, row, strict=True)):
                paragraph = cell.paragraphs[0]
                paragraph.paragraph_format.space_after = Pt(1)
                if column not in self.left:
                    paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
                figure, stars = _split_stars(text) if column in self.starred else (text, "")
                run = paragraph.add_run(figure)
                run.bold, run.font.size = number == 0 or len(row) == 1, Pt(10)
                if column in self.starred:
                    # A figure space is as wide as a star, so the decimal points line up.
                    run = paragraph.add_run(stars.ljust(3, "\u2007"))
                    run.font.superscript, run.font.size = True, Pt(10)
                _word_rules(cell, above=number == 0, below=not lines[number + 1])
        for text in self.notes:
            document.add_paragraph().add_run(_clean(text)).font.size = Pt(9)
        buffer = io.BytesIO()
        document.save(buffer)
        return buffer.getvalue()

    def _cleaned(self) -> tuple[list[str], list[list[str]]]:
        return [*map(_clean, self.header)], [[*map(_clean, row)] for row in self.rows]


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


def _clean(text: str) -> str:
    return _CONTROL.sub(" ", text)


def _split_stars(cell: str) -> tuple[str, str]:
    figure = _FIGURE.fullmatch(cell)
    return (figure["figure"], figure["stars"]) if figure else (cell, "")


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(sign) in "WF" for sign in text)
    return len(text) + wide - sum(unicodedata.combining(sign) > 0 for sign in text)


def _markdown(text: str) -> str:
    return _MARKDOWN_SIGN.sub(r"\\\g<0>", text)


def markdown_paragraph(text: str) -> str:
    """A line of Markdown that starts neither a list nor a block of code."""
    return re.sub(r"^([0-9]*)([-+.)=])(?=[-=\s]|$)", r"\1\\\2", _markdown(_clean(text).strip()))


def _latex(text: str) -> str:
    figure = _FIGURE.fullmatch(text)
    if figure is None:
        return text.translate(_LATEX)
    stars = rf"\rlap{{$^{{{figure['stars']}}}$}}" if figure["stars"] else ""
    return re.sub("^-", "$-$", figure["figure"]) + stars


def _word_rules(cell: Any, above: bool, below: bool) -> None:
    from docx.oxml import OxmlElement
    from docx.oxml.ns import qn

    borders = OxmlElement("w:tcBorders")
    for side, wanted in (("top", above), ("bottom", below)):
        if wanted:
            borders.append(OxmlElement(f"w:{side}", {qn("w:val"): "single", qn("w:sz"): "6"}))
    cell._tc.get_or_add_tcPr().append(borders)
