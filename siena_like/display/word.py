"""A grid as a Word file."""

import io
from typing import Any

from siena_like.display.grid import Grid, clean, split_stars, width_of, with_minus_sign
from siena_like.errors import DependencyError

try:
    import docx
    from docx.enum.section import WD_ORIENT
    from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT
    from docx.enum.text import WD_ALIGN_PARAGRAPH
    from docx.oxml import OxmlElement
    from docx.oxml.ns import qn
    from docx.shared import Pt
except ImportError as error:
    raise DependencyError("Word files need python-docx: pip install 'siena-like[word]'") from error

# In points.
_FONT, _LINE, _LETTER, _CELL_MARGINS, _PAGE_MARGIN, _NARROWEST_LABELS = 10, 14, 5.2, 12, 72, 110


def word_file(grid: Grid) -> bytes:
    header, rows = grid.cleaned()
    document = docx.Document()
    document.core_properties.author = document.core_properties.comments = ""
    # Set for the style, so that an empty cell, or one with stars, is as high as any other.
    style: Any = document.styles["Normal"]
    style.font.size = Pt(_FONT)
    style.paragraph_format.line_spacing, style.paragraph_format.space_after = Pt(_LINE), Pt(0)
    for text in grid.title:
        caption = document.add_paragraph()
        caption.add_run(clean(text)).bold = caption.paragraph_format.keep_with_next = True
        caption.paragraph_format.space_after = Pt(6)
    table = document.add_table(rows=0, cols=len(header))
    table.autofit = False
    for column, width in zip(table.columns, _widths(grid, document.sections[0]), strict=True):
        column.width = Pt(width)
    if grid.groups:
        cells = _new_row(table, repeated=True)
        for name, columns in grid.spans():
            cell = cells[columns[0]].merge(cells[columns[-1]])
            cell.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.CENTER
            cell.paragraphs[0].add_run(name).bold = True
            _rules(cell, above=True, below=False)
    lines = [header, [], *rows, []]
    for number, row in enumerate(lines):
        if not row:
            continue
        cells = _new_row(table, repeated=number == 0)
        if len(row) == 1:
            cells = (cells[0].merge(cells[-1]),)
        for column, (cell, text) in enumerate(zip(cells, row, strict=True)):
            is_bold = len(row) == 1 or (number == 0 and not grid.groups)
            _fill(cell.paragraphs[0], text, grid, column, is_bold)
            _rules(cell, above=number == 0 and not grid.groups, below=not lines[number + 1])
    for text in grid.notes:
        document.add_paragraph().add_run(clean(text)).font.size = Pt(_FONT - 1)
    buffer = io.BytesIO()
    document.save(buffer)
    return buffer.getvalue()


def _widths(grid: Grid, page: Any) -> list[float]:
    """Those of the columns. The page is turned, and then labels wrap, if they would not fit."""
    header, rows = grid.cleaned()
    columns = zip(*(row for row in [header, *rows] if len(row) > 1), strict=True)
    widths = [
        _CELL_MARGINS
        + _LETTER * max(width_of(split_stars(cell)[0]) + 3 * (k in grid.starred) for cell in cells)
        for k, cells in enumerate(columns)
    ]
    page.left_margin = page.right_margin = Pt(_PAGE_MARGIN)
    if sum(widths) > page.page_width.pt - 2 * _PAGE_MARGIN:
        page.orientation = WD_ORIENT.LANDSCAPE
        page.page_width, page.page_height = page.page_height, page.page_width
    room = page.page_width.pt - 2 * _PAGE_MARGIN - sum(widths[1:])
    return [min(widths[0], max(room, _NARROWEST_LABELS)), *widths[1:]]


def _new_row(table: Any, repeated: bool) -> Any:
    row = table.add_row()
    row.height = Pt(_LINE + 1)
    if repeated:  # on every page
        row._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))
    return row.cells


def _fill(paragraph: Any, text: str, grid: Grid, column: int, is_bold: bool) -> None:
    if column not in grid.left:
        paragraph.alignment, text = WD_ALIGN_PARAGRAPH.RIGHT, with_minus_sign(text)
    figure = text.rstrip("*") if column in grid.starred else text
    paragraph.add_run(figure).bold = is_bold
    if column in grid.starred:
        # A figure space is as wide as a star, so the decimal points line up.
        paragraph.add_run(text[len(figure) :].ljust(3, "\u2007")).font.superscript = True


def _rules(cell: Any, above: bool, below: bool) -> None:
    borders = OxmlElement("w:tcBorders")
    for side, wanted in (("top", above), ("bottom", below)):
        if wanted:
            borders.append(OxmlElement(f"w:{side}", {qn("w:val"): "single", qn("w:sz"): "6"}))
    cell._tc.get_or_add_tcPr().append(borders)
    cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.CENTER  # the schema has it after them
