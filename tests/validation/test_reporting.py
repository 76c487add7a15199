"""The report: its verdicts, its files, and how it goes on after a failure or an interruption."""

import json
import re
import shutil
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pytest

from siena_like.validation import report

ROOT = Path(__file__).parents[2]
RECORDED = ROOT / "validation" / "recorded"
SAOM = ROOT / "formulas" / "classroom_saom.toml"
CAPPED = RECORDED / "fits" / "simulated_capped.json"


def content(folder):
    return json.loads((folder / "report.json").read_text())


def altered_case(folder, **changes):
    """A copy of a recorded case in which RSiena's reciprocity is one standard error off."""
    case = json.loads(CAPPED.read_text()) | changes
    case["rsiena"]["terms"][1]["estimate"] += case["rsiena"]["terms"][1]["std_error"]
    shutil.copy(CAPPED.with_suffix(".npz"), folder / "altered.npz")
    (folder / "altered.json").write_text(json.dumps(case))
    return folder / "altered.json"


def test_a_report_from_recorded_answers(without_r, tmp_path):
    states = ROOT / "formulas" / "classroom_states.toml"
    result = report([SAOM, states], tmp_path, answers=RECORDED / "answers")
    assert result.statuses == {"classroom_saom": "agrees", "classroom_states": "not compared"}
    assert result.ok
    first, second = content(tmp_path)["models"]
    assert list(first["runs"]) == ["rsiena", "saom", "logit", "pseudo", "ctmc"]
    assert list(second["runs"]) == ["ctmc"]
    assert first["recorded"] and first["times_faster"] == {}
    page = result.path.read_text()
    assert "RSiena (recorded)" in page and "<svg" in page
    assert page.index(">classroom_states</h2>") < page.index("a study of ours</h2>")
    assert re.search(r'<th colspan="4"[^>]*><div[^>]*>saom<', page)
    assert "logit also has inertia[1]" in page and ">inertia[1]<" not in page
    assert not re.search(r"<script|<link|src=|https?:", page)
    assert "| recip |" in (tmp_path / "report.md").read_text()


def test_it_goes_on_past_a_failure_and_tells_a_disagreement(without_r, tmp_path):
    broken = tmp_path / "broken.toml"
    broken.write_text('formula = "y ~ recipp"\n[data]\ndataset = "classroom"\n')
    altered = altered_case(tmp_path, about="<script>alert(1)</script>")
    result = report([broken, tmp_path / "absent.toml", altered, CAPPED], tmp_path / "out")
    assert list(result.statuses.values()) == ["failed", "failed", "disagrees", "agrees"]
    assert not result.ok
    page = result.path.read_text()
    assert "recip differs by" in page and "recipp" in page
    assert "<script" not in page


def test_without_r_or_an_answer_a_model_does_not_pass(without_r, tmp_path):
    result = report(SAOM, tmp_path)
    (model,) = content(tmp_path)["models"]
    assert not result.ok
    assert "Install R" in model["detail"]
    assert model["converged"]["saom"]
    page = result.path.read_text()
    assert "Not compared. " in page and "FAILED" not in page and "Failed" not in page


def test_an_interrupted_report_says_so(tmp_path):
    def interrupt(line):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        report([CAPPED, SAOM], tmp_path, progress=interrupt)
    assert not content(tmp_path)["complete"]
    assert "1 of 2 models" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    "pool",
    [
        pytest.param(lambda: ThreadPoolExecutor(2), id="threads"),
        pytest.param(
            lambda: ProcessPoolExecutor(2, get_context("spawn")),
            id="processes",
            marks=pytest.mark.slow,
        ),
        pytest.param(
            lambda: pytest.importorskip("distributed").Client(
                n_workers=2, threads_per_worker=1, dashboard_address=None
            ),
            id="dask",
            marks=pytest.mark.slow,
        ),
    ],
)
def test_an_executor_gives_the_same_estimates(tmp_path, pool):
    models = [CAPPED, RECORDED / "fits" / "simulated_structural.json"]
    report(models, tmp_path / "alone")
    with pool() as executor:
        assert report(models, tmp_path / "shared", executor=executor).ok
    alone, shared = (content(tmp_path / name)["models"] for name in ("alone", "shared"))
    assert [model["parameters"] for model in alone] == [model["parameters"] for model in shared]


@pytest.mark.r
@pytest.mark.slow
def test_a_second_run_takes_up_rsienas_answers(tmp_path):
    unanswered = altered_case(tmp_path)
    unanswered.write_text(json.dumps(json.loads(CAPPED.read_text()) | {"rsiena": {}}))
    runs = []
    for live in (False, False, True):
        assert report(unanswered, tmp_path, live=live).ok
        runs += content(tmp_path)["models"]
    assert [run["recorded"] for run in runs] == [False, True, False]
    assert [bool(run["times_faster"]) for run in runs] == [True, False, True]
    assert runs[0]["parameters"] == runs[1]["parameters"]


def test_cases_of_observed_statistics_are_checked(shared, tmp_path):
    source = shared / "reference" / "s50_targets.json"
    case = json.loads(source.read_text())
    case["formulas"] = ["friendship ~ density + recip"]
    case["rsiena"]["terms"] = case["rsiena"]["terms"][:2]
    for name, error in (("right", 0), ("wrong", 1e-5)):
        case["rsiena"]["terms"][1]["target_by_period"][0] += error
        (tmp_path / f"{name}.json").write_text(json.dumps(case | {"data": source.stem}))
    result = report(sorted(tmp_path.glob("*.json")), tmp_path / "out", reference=source.parent)
    assert result.statuses == {"right": "agrees", "wrong": "disagrees"}


@pytest.mark.slow
def test_the_papers_table_is_shown_and_judged(shared, tmp_path):
    page = report(shared / "reference" / "glasgow_full.json", tmp_path).path.read_text()
    rows = {row["term"]: row for row in content(tmp_path)["glasgow_paper"]}
    assert rows["recip"]["paper_logit"] == 2.22
    assert rows["recip"]["rsiena"] == pytest.approx(2.428, abs=1e-3)
    assert "logit column is NOT reproduced" in page
