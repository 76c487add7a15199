"""`siena-like run` and the R package, on the scripts in scripts/."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from functools import cache
from pathlib import Path

import pytest

import siena_like as sl
from siena_like.cli import main
from siena_like.io.model_file import read_model

SCRIPTS = Path(__file__).parent / "scripts"
COMMAND = [sys.executable, "-m", "siena_like"]


def cases(script):
    return re.findall(r'^case\("(.*?)",', (SCRIPTS / script).read_text(), re.MULTILINE)


def run(folder, *words, command=(*COMMAND, "run"), **settings):
    shutil.copytree(SCRIPTS, folder, dirs_exist_ok=True)
    return subprocess.run(
        [*command, *words],
        cwd=folder,
        env=os.environ | settings,
        capture_output=True,
        text=True,
        timeout=1800,
    )


def outcome(done, name):
    found = re.search(rf"^CASE {re.escape(name)}: (.*)", done.stdout, re.MULTILINE)
    return found[1] if found else done.stderr[-2000:]


@pytest.fixture(scope="module")
def everyday(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a 'folder'")
    return folder, run(folder, "everyday.R", "--export", "models", "--", "--one", "t w o")


@pytest.fixture(scope="module")
def once(tmp_path_factory):
    @cache
    def done(script):
        return run(tmp_path_factory.mktemp("script"), script, RETICULATE_PYTHON=sys.executable)

    return done


@pytest.mark.r
@pytest.mark.parametrize("name", cases("everyday.R"))
def test_an_everyday_script(everyday, name):
    assert outcome(everyday[1], name) == "ok"


@pytest.mark.r
@pytest.mark.slow
@pytest.mark.parametrize("name", cases("kinds.R"))
def test_rsiena_confirms_each_kind_of_model(once, name):
    assert outcome(once("kinds.R"), name) == "ok"


@pytest.mark.r
@pytest.mark.slow
@pytest.mark.parametrize("name", cases("bayes.R"))
def test_siena_bayes(once, name):
    assert outcome(once("bayes.R"), name) == "ok"


@pytest.mark.r("RSiena", "reticulate")
@pytest.mark.parametrize("name", cases("reticulate.R"))
def test_reticulate_takes_the_habits_of_r(once, name):
    assert outcome(once("reticulate.R"), name) == "ok"


@pytest.mark.r
def test_the_exit_status_is_the_scripts(everyday):
    assert everyday[1].returncode == 7


@pytest.mark.r
def test_an_exported_model_gives_the_same_estimates_in_python(everyday):
    folder = everyday[0]
    assert len(list(folder.glob("models/*"))) == 6  # five, and one after Python restarted
    model = read_model(folder / "models/model-001/model.toml")
    fit = sl.fit(model.formulas, model.data, model.method, **model.options)
    table = (folder / "table.html").read_text()
    assert fit.estimate.fixed.sum() == 1
    for term in "recip", "transTrip", "simX(smoke)":
        assert f"{fit.params[term]:.3f}" in table


TROUBLE = """
source("helpers.R")
data <- sienaDataCreate(friends)
first <- fit(data, getEffects(data))
cat("READY\\n")
cat("GOT", tryCatch(fit(data, getEffects(data), algorithm(n3 = 3e6)),
  interrupt = function(condition) "an interrupt", error = conditionMessage), "\\n")
cat("SAME", identical(first$theta, fit(data, getEffects(data))$theta), "\\n")
"""


@pytest.mark.r
@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(
    "trouble", ["Ctrl-C", pytest.param("crash", marks=pytest.mark.slow)], ids=str
)
def test_the_script_goes_on_after_trouble_and_leaves_no_process(tmp_path, trouble):
    shutil.copy(SCRIPTS / "helpers.R", tmp_path)
    (tmp_path / "trouble.R").write_text(TROUBLE)
    with subprocess.Popen(
        [*COMMAND, "run", "trouble.R"],
        cwd=tmp_path,
        env=os.environ | {"TMPDIR": str(tmp_path)},
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as r:
        try:
            assert "READY\n" in r.stdout
            server = int(next(tmp_path.glob("*/*/pid")).read_text())
            while not list(tmp_path.glob("*/*/request-2.rds")) and r.poll() is None:
                time.sleep(0.05)
            time.sleep(1)
            if trouble == "Ctrl-C":
                os.killpg(r.pid, signal.SIGINT)
            else:
                os.kill(server, signal.SIGKILL)
            said = r.stdout.read()
            assert r.wait() == 0
        finally:
            r.kill()
    assert ("GOT an interrupt" if trouble == "Ctrl-C" else "GOT The Python process") in said
    assert "SAME TRUE" in said
    status = Path(f"/proc/{server}/stat")
    assert not status.exists() or status.read_text().split()[2] == "Z"


@pytest.mark.r
@pytest.mark.slow
def test_the_installed_package(tmp_path):
    assert run(tmp_path, "--library", "lib", command=[*COMMAND, "install-r"]).returncode == 0
    code = """library(sienalike, lib.loc = "lib"); source("helpers.R")
        data <- sienaDataCreate(friends)
        ours <- function(k) fit(data, getEffects(data))$engine$name
        forks <- if (.Platform$OS.type == "unix") 2 else 1
        cat("ENGINES", ours(), unlist(parallel::mclapply(1:2, ours, mc.cores = forks)), ours(),
          is.null(RSiena::siena07(algorithm(nsub = 0, n3 = 5), data = data,
            effects = getEffects(data), batch = TRUE, silent = TRUE)$engine))"""
    (tmp_path / "own.R").write_text(code)
    done = run(tmp_path, "own.R", command=["Rscript"])
    assert "ENGINES" + " siena-like" * 4 + " TRUE" in done.stdout, done.stderr
    done = run(tmp_path, "own.R", command=["Rscript"], SIENA_LIKE_PYTHON="no-such-python")
    assert "(no-such-python) has ended" in done.stderr


@pytest.mark.r
def test_the_users_profile_is_read(tmp_path):
    (tmp_path / ".Rprofile").write_text("own <- 42\n")
    (tmp_path / "own.R").write_text("cat(own, ls())\n")
    assert run(tmp_path, "own.R").stdout == "42 own"


@pytest.mark.parametrize(
    ("name", "words"), [("absent.R", "no script"), ("paper.Rmd", "is a document")]
)
def test_what_is_no_script_is_refused(tmp_path, capsys, name, words):
    (tmp_path / "paper.Rmd").write_text("# Title\n")
    assert main(["run", str(tmp_path / name)]) == 1
    assert words in capsys.readouterr().err
