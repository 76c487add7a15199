"""The Python blocks of each page run, in order, and the links between pages lead somewhere.

A comment on the line before a block changes that: `<!-- needs: data -->` (the public data),
`<!-- needs: r -->` (RSiena), `<!-- needs: data, r -->` or `<!-- not run -->`.
With SIENA_LIKE_REDRAW=1, the pictures that a page draws and shows go to docs/figures.
"""

import os
import re
import shutil
import sys
import textwrap
from pathlib import Path

import pytest

import siena_like as sl

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), *ROOT.glob("validation/*.md")])
BLOCK = re.compile(
    r"(?:^ *<!-- *(?P<note>[^\n]*?) *-->\n+)?^(?P<indent> *)```(?P<language>\w*)\n"
    r"(?P<code>.*?)^(?P=indent)```",
    re.MULTILINE | re.DOTALL,
)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def python_blocks(page):
    """Each block's needs, and its code, padded so that a traceback gives the page's line."""
    text = page.read_text(encoding="utf-8")
    for block in BLOCK.finditer(text):
        note = block["note"] or ""
        if block["language"] == "python" and note != "not run":
            needs = re.findall(r"\w+", note[6:]) if note.startswith("needs:") else []
            yield (
                needs,
                "\n" * text.count("\n", 0, block.start("code")) + textwrap.dedent(block["code"]),
            )


@pytest.mark.parametrize("page", [page for page in PAGES if any(python_blocks(page))], ids=name_of)
def test_the_code_of_a_page_runs(page, tmp_path, monkeypatch, own_registry, r_packages):
    monkeypatch.chdir(tmp_path)
    available = {
        "data": bool(os.environ.get("SIENA_LIKE_DATA")),
        "r": "RSiena" in (r_packages or ()),
    }
    blocks = [code for needs, code in python_blocks(page) if all(available[n] for n in needs)]
    if not blocks:
        pytest.skip("every block needs R or the public data")
    namespace = {"__name__": "__main__"}
    try:
        for code in blocks:
            exec(compile(code, page, "exec"), namespace)
    finally:
        if pyplot := sys.modules.get("matplotlib.pyplot"):
            pyplot.close("all")
    if page.name == "tutorial.md":
        check_what_the_tutorial_says(**namespace)
    if page.name == "smooths.md":
        assert namespace["fit"].smooth_table()["edf"][0] > 2
    for figure in tmp_path.glob("*.png") if os.environ.get("SIENA_LIKE_REDRAW") else ():
        if f"(figures/{figure.name})" in page.read_text(encoding="utf-8"):
            shutil.copy(figure, ROOT / "docs/figures")


def check_what_the_tutorial_says(base, triads, closure, full, p_values, **_):
    assert base.converged and full.converged
    assert triads.p_value < 0.01 and closure.p_value < 0.001 and min(p_values.values()) > 0.05
    quoted = {"friendship: simX(drinking)": (1.2, 0.3), "drinking: avSim(friendship)": (3.0, 1.0)}
    for term, (estimate, error) in quoted.items():
        assert full.params[term] == pytest.approx(estimate, abs=0.35 * error)
        assert full.bse[term] == pytest.approx(error, rel=0.25)


def test_the_notebook_runs_and_shows_each_plot_once(tmp_path, monkeypatch):
    import nbformat
    from nbclient import NotebookClient

    monkeypatch.delenv("MPLBACKEND")  # a kernel chooses its own
    notebook = nbformat.read(ROOT / "docs/tour.ipynb", as_version=4)
    NotebookClient(notebook, timeout=1800, resources={"metadata": {"path": tmp_path}}).execute()
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        shown = [kind for output in cell.outputs for kind in output.get("data", {})]
        is_plot = "plot" in cell.source
        assert (shown.count("image/png"), shown.count("text/html")) == (is_plot, not is_plot)


def anchors(page):
    headings = re.findall(
        r"^#+ (.*)", BLOCK.sub("", page.read_text(encoding="utf-8")), re.MULTILINE
    )
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    for path, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), f"{path} does not exist"
        if anchor.startswith("siena_like."):  # of the API reference, which the site's build checks
            continue
        assert not anchor or anchor in anchors(target), f"{path} has no heading {anchor}"


def test_the_site_lists_every_page():
    listed = re.findall(r"[\w/-]+\.md", (ROOT / "mkdocs.yml").read_text(encoding="utf-8"))
    assert {ROOT / "docs" / name for name in listed} == set(ROOT.glob("docs/**/*.md"))


def test_the_reference_has_every_public_name():
    text = "".join(page.read_text(encoding="utf-8") for page in ROOT.glob("docs/api/*.md"))
    assert set(sl.__all__) <= set(re.findall(r"^::: siena_like\.(\w+)", text, re.MULTILINE))
