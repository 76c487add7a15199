"""Set up a private environment in .venv, if needed, and run one task in it.

python run.py example          fit the bundled example
python run.py test [ARGS]      run the tests, on two processes unless ARGS go to pytest
python run.py check            ruff, mypy and import-linter
python run.py site             build the manual, with its API reference, in site/
python run.py wheel            build the wheel, and fit the example from it in a clean place
python run.py quick [oldest]   run a few tests in a clean place, with the newest or the oldest
                               versions of the dependencies that pyproject.toml allows
"""

import hashlib
import os
import re
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
EXAMPLE = ("fit", "classroom_logit")
PARALLEL = ("-n", "2", "--dist", "loadfile")
CHECKED = ("tests/effects", "tests/native/test_checked.py")
# The compiler, the readers, the data classes, and a fit by each method.
QUICK = ("native", "formula", "data", "io", "results/test_storage.py", "results/test_fit.py")


def run(*command, cwd=ROOT, **more):
    # The environment's own copy of the package is the one under test.
    variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    status = subprocess.call([str(part) for part in command], cwd=cwd, env=variables | more)
    if status:
        sys.exit(status)


def program(environment, name="python"):
    return environment / ("Scripts/" + name + ".exe" if os.name == "nt" else "bin/" + name)


def succeeds(*command):
    return subprocess.run([str(part) for part in command], capture_output=True).returncode == 0


def install(environment, *what):
    python = program(environment)
    if not python.exists():
        # Debian's Python cannot put pip in an environment without the package python3-venv.
        with_pip = succeeds(sys.executable, "-c", "import ensurepip")
        venv.create(environment, clear=True, with_pip=with_pip, symlinks=os.name != "nt")
    if succeeds(python, "-m", "pip", "--version"):
        pip = (python, "-m", "pip")
    elif succeeds(sys.executable, "-m", "pip", "--python", python, "--version"):
        pip = (sys.executable, "-m", "pip", "--python", python)
    else:
        sys.exit(
            "This Python has no pip. On Debian or Ubuntu: apt install python3-venv python3-pip"
        )
    run(*pip, "install", "--quiet", "--disable-pip-version-check", *what)


def set_up(extra=""):
    """The environment's Python, with the package and this extra installed."""
    environment = ROOT / ".venv"
    state = (ROOT / "pyproject.toml").read_bytes() + f"{ROOT} {extra}".encode()
    stamp = environment / ("installed-" + hashlib.sha256(state).hexdigest()[:16])
    if not (stamp.exists() and program(environment).exists()):
        print("Setting up .venv; this takes a minute or two, once.", file=sys.stderr, flush=True)
        install(environment, "--editable", f".[{extra}]" if extra else ".")
        stamp.touch()
    return program(environment)


def example():
    run(set_up(), "-m", "siena_like", *EXAMPLE)


def test(*arguments):
    run(set_up("test"), "-m", "pytest", *(arguments or PARALLEL))
    if not arguments:  # once more, with every index of the compiled code checked
        run(set_up("test"), "-m", "pytest", *PARALLEL, *CHECKED, SIENA_LIKE_CHECK_INDICES="1")


def check():
    python = set_up("dev")
    run(python, "-m", "ruff", "check")
    run(python, "-m", "ruff", "format", "--check")
    run(python, "-m", "mypy")
    run(program(ROOT / ".venv", "lint-imports"))


def site():
    run(set_up("site"), "-m", "zensical", "build", "--strict", "--clean")


def wheel():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run(set_up("dev"), "-m", "build", "--outdir", folder)
        install(folder / "venv", next(folder.glob("*.whl")))
        run(program(folder / "venv", "siena-like"), *EXAMPLE, cwd=folder)


def quick(versions="newest"):
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    needed = project["dependencies"] if versions == "oldest" else []
    pins = [re.sub(r">=([^,]+).*", r"==\1", requirement) for requirement in needed]
    with tempfile.TemporaryDirectory() as name:
        install(Path(name), "--editable", ".[test]", *pins)
        run(program(Path(name)), "-m", "pytest", *PARALLEL, *(f"tests/{part}" for part in QUICK))


if __name__ == "__main__":
    tasks = {task.__name__: task for task in (example, test, check, site, wheel, quick)}
    task, rest = "".join(sys.argv[1:2]), sys.argv[2:]
    if sys.version_info[:2] < (3, 11):  # noqa: UP036
        sys.exit("siena_like needs Python 3.11 or later.")
    if task not in tasks or (rest and task != "test" and [task, *rest] != ["quick", "oldest"]):
        sys.exit(__doc__)
    tasks[task](*rest)
