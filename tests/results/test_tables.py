import csv
import html
import io
import shutil
import subprocess

import pytest
from markdown_it import MarkdownIt

import siena_like as sl
from siena_like.effects import registry
from siena_like.errors import DataError, ModelError
from siena_like.results import table

AWKWARD = ["<b>", "a_b&c", "=SUM(1)", "[x]|*y*", r"\input{x}$%#~^", "-2+3", "@a"]


@pytest.fixture
def fits(make_fit):
    small = {"outdeg": (-2, 0.1), "fix(cycle3, 0.25)": (0.25, None), "rate[1]": (6, 1)}
    large = {"density": (-2.5, 1), "cycle3": (0.3, 0.1), "egoX(a)": (0.1, 1), "rate[1]": (7, 1)}
    return [make_fit(small, convergence_ratio=0.1), make_fit(large, converged=False)]


@pytest.fixture
def awkward(make_fit):
    return make_fit(dict.fromkeys(AWKWARD, (-1.0, 0.1)))


def test_rows_are_matched_and_fixed_parameters_show_their_value(fits):
    lines = [line.split() for line in table(fits, digits=2).splitlines()]
    assert lines[3:7] == [
        ["outdeg", "-2.00***", "(0.10)", "-2.50*", "(1.00)"],
        ["cycle3", "0.25", "(fixed)", "0.30**", "(0.10)"],
        ["egoX(a)", "0.10", "(1.00)"],
        ["rate[1]", "6.00", "(1.00)", "7.00", "(1.00)"],
    ]
    assert lines[:2] == [["Model", "1", "Model", "2"], ["Estimate", "(SE)"] * 2]
    assert lines[-1] == ["Not", "converged:", "Model", "2."]


def test_terms_labels_and_names(fits):
    text = table({"Base": fits[0]}, terms=["rate[1]", "density"], labels={"density": "Out-degree"})
    assert [line.split()[0] for line in text.splitlines()[:5:4]] == ["Base", "Out-degree"]
    assert "cycle3" not in text
    with pytest.raises(ModelError, match="Did you mean 'cycle3'"):
        table(fits, terms=["cycle"])


def test_equal_terms_of_two_variables_stay_apart(make_fit):
    both = make_fit({("a", "recip"): (1, 1), ("b", "recip"): (2, 1)})
    rows = list(csv.reader(io.StringIO(table([both, make_fit({("b", "recip"): (3, 1)})], "csv"))))
    assert [(row[0], row[2], row[5]) for row in rows[1:]] == [("a", "1.0", ""), ("b", "2.0", "3.0")]


def test_names_stay_text_in_html(awkward):
    for page in (table(awkward, "html", names=["<b>"], title="<b>"), awkward._repr_html_()):
        assert "<b>" not in page
        assert all(html.escape(name) in page for name in AWKWARD)


def test_names_stay_text_in_markdown(awkward):
    renderer = MarkdownIt().enable("table")
    page = renderer.render(table(awkward, "markdown", title="1. Results"))
    assert page.startswith("<p>1. Results")
    assert all(f">{html.escape(name)}</td>" in page for name in AWKWARD)


def test_names_stay_text_in_csv_and_numbers_stay_numbers(awkward):
    header, *rows = csv.reader(io.StringIO(table(awkward, "csv", names=["=A1"])))
    assert header[2] == "'=A1 estimate"
    assert [row[1] for row in rows] == [("'" if n[0] in "=-@" else "") + n for n in AWKWARD]
    assert {row[2] for row in rows} == {"-1.0"}


def test_names_stay_text_in_word(awkward, tmp_path):
    docx = pytest.importorskip("docx")
    table(awkward, path=tmp_path / "t.docx")
    rows = docx.Document(tmp_path / "t.docx").tables[0].rows[2 : 2 + len(AWKWARD)]
    assert [row.cells[0].text for row in rows] == AWKWARD
    assert [cell.text for cell in rows[0].cells[1:]] == ["\u22121.000***", "(0.100)"]


@pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs pdflatex, pdftotext"
)
def test_names_stay_text_in_latex(awkward, tmp_path):
    table(awkward, path=tmp_path / "table.tex", title="50% & more")
    source = r"\documentclass{article}\begin{document}\input{table.tex}\end{document}"
    (tmp_path / "paper.tex").write_text(source)
    for command in (["pdflatex", "-halt-on-error", "paper"], ["pdftotext", "paper.pdf"]):
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, input=b"")
    text = (tmp_path / "paper.txt").read_text(encoding="utf-8")
    for name in ("<b>", "b&c", "=SUM(1)", "[x]|*y*", r"\input{x}$%#", "50% & more"):
        assert name in text


def test_fits_may_be_given_one_by_one_and_the_format_after_them(fits):
    assert table(*fits) == table(fits) == table(fits, None) == table(fits=fits)
    assert table(*fits, "latex") == table(*fits, format="latex") == table(fits, "latex")
    assert "Model 2" in table({"Base": fits[0]}, fits[1])
    with pytest.raises(ModelError, match="given twice"):
        table(fits, "latex", format="html")


def first_cells(fit, **options):
    rows = list(csv.reader(io.StringIO(table(fit, "csv", readable=True, **options))))
    return [row[1] for row in rows[1:]]


def label_of(name, *arguments, kind="directed"):
    return registry.lookup(name, kind)[0].label.format(*arguments)


def test_readable_names_come_from_the_declarations(make_fit):
    recip = label_of("recip")
    expected = {
        "sameX(`home town`)": "same home town",
        "creation(recip)": f"{recip}, creation",
        "fix(recip:period(2), 0)": f"{recip} \u00d7 period 2",
        "gwespFF(p=50)": label_of("gwespFF") + ", p = 50",
        "avAlt(advice)": label_of("avAlt", "advice", kind="behaviour"),
        "notOurs(a)": "notOurs(a)",
        "rate[1]": "rate, period 1",
        "scale[2]": "scale, period 2",
        "sd[recip]": f"{recip}, SD between groups",
        "log_rate[0->1][2]": "log rate, from 0 to 1, period 2",
    }
    fit = make_fit(dict.fromkeys(expected, (1, 1)))
    assert first_cells(fit) == list(expected.values())
    assert first_cells(fit, labels={"sameX(`home town`)": "Town"})[0] == "Town"


def test_every_effect_has_words_that_name_its_arguments(make_fit):
    for effect in registry.declarations():
        arguments = [f"v{k}" for k in range(len(getattr(effect, "arguments", ())))]
        term = f"{effect.name}({', '.join(arguments)})" if arguments else effect.name
        (words,) = first_cells(make_fit({term: (1, 1)}))
        assert effect.label and "{" not in words and all(name in words for name in arguments), term


def test_sizes_and_the_rates_of_groups(classroom):
    groups = [classroom, sl.datasets.load("classroom", waves=[1, 2])]
    fit = sl.fit("friendship ~ recip", groups)
    assert first_cells(fit)[-1] == "inertia, group 2, period 1"
    pooled = sl.meta_analysis([sl.fit("friendship ~ recip", group) for group in groups])
    lines = [line.split() for line in table(fit, pooled).splitlines()]
    for row in "Actors 60 60", "Waves 2 to 3 2 to 3", "Groups 2 2":
        assert row.split() in lines


def test_bad_requests(fits, tmp_path):
    with pytest.raises(ModelError, match="no format 'pdf'"):
        table(fits, "pdf")
    with pytest.raises(ModelError, match="needs a file"):
        table(fits, "docx")
    with pytest.raises(ModelError, match="2 fits but 1 names"):
        table(fits, names=["one"])
    with pytest.raises(ModelError, match="Give fits"):
        table([fits[0].tidy()])
    with pytest.raises(DataError, match="Cannot write"):
        table(fits, path=tmp_path / "absent" / "t.tex")
