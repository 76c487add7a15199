"""The `siena-like` command. Each command imports what it needs, so that `--help` is quick."""

from __future__ import annotations

import argparse
import atexit
import dataclasses
import gc
import io
import os
import shutil
import sys
import textwrap
import tomllib
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import siena_like as sl
from siena_like.errors import DataError, ModelError, SienaLikeError
from siena_like.estimators.methods import METHODS, RUN_OPTIONS, methods_for, shown_in
from siena_like.files import as_json

if TYPE_CHECKING:
    import pandas as pd

    from siena_like.io.model_file import Model

FAILED, NOT_CONVERGED, INTERRUPTED = 1, 3, 130
_OBJECTS_BETWEEN_COLLECTIONS = 500_000
_DOCUMENTS = ("markdown", "html", "latex")


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    arguments = _parse(argv)
    if argv is None:  # the process is ours: spare it looking through what imports make and keep
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
            status = int(arguments.run(arguments))
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        _say("interrupted")
        return INTERRUPTED
    except Exception as error:
        if arguments.debug:
            raise
        if isinstance(error, SienaLikeError | OSError):
            _say(f"error: {error}")
        elif isinstance(error, MemoryError):
            _say("error: there is not enough memory for these data.")
        else:
            _say(f"error: a fault in siena-like, {error!r}. Run with --debug to see where.")
        return FAILED


def _say(message: str) -> None:
    print(f"siena-like: {message}", file=sys.stderr, flush=True)


def _parse(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="siena-like",
        description="Fit models of changing networks from a formula.",
        epilog="Try: siena-like fit classroom_logit",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {sl.__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    words = list(sys.argv[1:] if argv is None else argv)

    def command(run: Any, formats: Sequence[str] | None = ()) -> argparse.ArgumentParser:
        name = run.__name__.lstrip("_").replace("_", "-")
        sub = commands.add_parser(name, help=run.__doc__, description=run.__doc__)
        sub.set_defaults(run=run)
        if formats is not None:
            sub.add_argument(
                "--format", choices=["table", "csv", "json", *formats], default="table"
            )
        sub.add_argument("--debug", action="store_true", help="show the traceback of an error")
        return sub

    fit, compare = command(_fit, _DOCUMENTS), command(_compare, _DOCUMENTS)
    describe, effects = command(_describe), command(_effects)
    command(_examples)
    ahead = command(_compile, None)
    ahead.add_argument("--jobs", type=int, metavar="N", help="processes; by default, one a core")
    report = command(_report, None)
    run = command(_run, None)
    run.add_argument("script", metavar="SCRIPT.R")
    run.add_argument("words", nargs="*", metavar="ARGUMENT", help="for the script; after --")
    run.add_argument("--export", metavar="DIR", help="also write each model, with its data")
    install = command(_install_r, None)
    install.add_argument(
        "--library", metavar="DIR", help="an R library; by default, R's own choice"
    )
    for sub in fit, compare:
        sub.add_argument(
            "model",
            nargs="+",
            metavar="MODEL",
            help="a model file, or the name of a bundled one; with --dataset, the formulas",
        )
        sub.add_argument("--method", help=", ".join(METHODS))
        sub.add_argument(
            "--option",
            action="append",
            default=[],
            metavar="NAME=VALUE",
            help="an option of the method, as in baseline=period; may be repeated",
        )
    for sub in fit, compare, describe:
        sub.add_argument("--dataset", metavar="NAME", help="an example data set")
        sub.add_argument("--states", action="store_true", help="keep that data set's tie states")
    fit.add_argument("--save", metavar="FILE", help="also save the fit, for siena_like.load")
    describe.add_argument("files", nargs="*", metavar="FILE", help="data files, or a model file")
    effects.add_argument("word", nargs="?", metavar="WORD", help="show only effects with this word")
    report.add_argument("models", nargs="+", metavar="MODEL", help="model files or reference cases")
    report.add_argument("--out", required=True, metavar="DIR", help="where the report goes")
    report.add_argument("--live", action="store_true", help="run RSiena even if it has answered")
    for sub in fit, compare, report:
        sub.add_argument("--seed", type=int, help="the seed of the simulations")
    for sub in compare, report:
        sub.add_argument("--answers", metavar="DIR", help="a folder that keeps RSiena's answers")
        sub.add_argument("--timeout", type=float, metavar="SECONDS", help="time limit for R")
    if words and words[0] in commands.choices:  # lets options stand between formulas or files
        return commands.choices[words[0]].parse_intermixed_args(words[1:])
    return parser.parse_args(words)


def _fit(arguments: argparse.Namespace) -> int:
    """Fit a model, and print its table."""
    model = _model(arguments)
    if arguments.save and not Path(arguments.save).parent.is_dir():
        raise DataError(f"Cannot save to {arguments.save}: its folder does not exist.")
    fit = sl.fit(model.formulas, model.data, model.method, **model.options)
    if arguments.save:
        fit.save(arguments.save)
    if arguments.format == "json":
        facts = {"method": fit.method, "formulas": fit.formulas, "converged": fit.converged}
        facts |= {"terms": fit.tidy().to_dict("records"), "notes": fit.estimate.notes}
        print(as_json(facts | {"info": fit.estimate.info}, indent=2))
    elif arguments.format == "csv":
        _print_frame(fit.tidy(), "csv")
    else:
        from siena_like.results.reporting.summary import summarise

        grid = summarise(fit.estimate, fit.formulas, alpha=0.05, digits=3)
        print(getattr(grid, arguments.format.replace("table", "text"))().rstrip("\n"))
    return 0 if fit.converged else NOT_CONVERGED


def _compare(arguments: argparse.Namespace) -> int:
    """Fit a model here and in RSiena, and print the two side by side."""
    from siena_like.validation import compare

    model = _model(arguments)
    methods = [arguments.method] if arguments.method else None
    if methods is None and model.method not in (None, *shown_in("compare")):
        methods = [*shown_in("compare"), str(model.method)]
    options = model.options | _given(arguments, "answers", "timeout")
    comparison = compare(model.formulas, cast(Any, model.data), methods=methods, **options)
    text = getattr(comparison, f"to_{arguments.format.replace('table', 'text')}")()
    print(text.rstrip("\n"))
    return 0


def _describe(arguments: argparse.Namespace) -> int:
    """Show how files were understood, or what an example data set holds."""
    import pandas as pd

    from siena_like.io.describe import describe_file, describe_files

    if bool(arguments.dataset) == bool(arguments.files):
        raise DataError("Give files to describe, or --dataset NAME.")
    files = arguments.files
    if len(files) == 1 and files[0] in sl.datasets.names() and not Path(files[0]).is_file():
        arguments.dataset, files = files[0], []
    files = [_model_path(name, must_exist=False) for name in files]
    panel = _dataset(arguments)
    if arguments.format == "table":
        print(repr(panel) if panel else describe_files(files))
    elif panel:
        _print_frame(panel.describe(), arguments.format)
    else:
        rows = [{"file": str(path), "description": describe_file(path)} for path in files]
        _print_frame(pd.DataFrame(rows), arguments.format)
    return 0


def _effects(arguments: argparse.Namespace) -> int:
    """List the effects that a formula can hold."""
    table = sl.effects_table(arguments.word)
    if table.empty:
        from siena_like.effects.rsiena_names import NAMES

        if arguments.word in NAMES:
            raise ModelError(f"RSiena has the effect {arguments.word!r}, but siena_like does not.")
        raise ModelError(f"No effect matches {arguments.word!r}. Leave it out to see them all.")
    if arguments.format == "table":
        for row in table.itertuples():
            _print_entry(row.usage, row.definition, f"For {row.kinds}; by {row.methods}.")
    else:
        _print_frame(table, arguments.format)
    return 0


def _examples(arguments: argparse.Namespace) -> int:
    """List the bundled model files."""
    import pandas as pd

    rows = []
    for name, path in _bundled_models().items():
        content = tomllib.loads(path.read_text(encoding="utf-8"))
        rows.append({"name": name} | {key: content[key] for key in ("method", "description")})
    if arguments.format == "table":
        for row in rows:
            _print_entry(f"{row['name']} ({row['method']})", row["description"])
    else:
        _print_frame(pd.DataFrame(rows), arguments.format)
    return 0


def _compile(arguments: argparse.Namespace) -> int:
    """Compile every method and built-in effect now, so that no later fit has to."""
    from tqdm import tqdm

    from siena_like.ahead import compile_all

    layout = "{l_bar}{bar}| {elapsed} so far, about {remaining} left"
    with tqdm(desc="compiling", bar_format=layout, smoothing=0) as bar:
        for done, bar.total in compile_all(arguments.jobs):
            bar.update(done - bar.n)
    return 0


def _report(arguments: argparse.Namespace) -> int:
    """Run models with every method and with RSiena, and write a report."""
    from siena_like.validation import report

    paths = [_model_path(name, must_exist=False) for name in arguments.models]
    settings = _given(arguments, "seed", "answers", "timeout", "live")
    written = report(paths, arguments.out, progress=_say, **settings)
    print(written.path)
    return 0 if written.ok else FAILED


def _run(arguments: argparse.Namespace) -> int:
    """Run an RSiena script in R, with its models fitted here."""
    from siena_like.from_r.launch import run_script

    return run_script(arguments.script, arguments.words, arguments.export)


def _install_r(arguments: argparse.Namespace) -> int:
    """Install the R package sienalike, whose siena07 fits models here."""
    from siena_like.from_r.launch import install_package

    return install_package(arguments.library)


def _model(arguments: argparse.Namespace) -> Model:
    from siena_like.io.model_file import Model, read_model

    options = dict(map(_option, arguments.option)) | _given(arguments, "seed")
    if panel := _dataset(arguments):
        return Model(arguments.dataset, "", arguments.model, [panel], arguments.method, options)
    first = arguments.model[0]
    if "~" in first[1:] and not first.endswith(".toml") and not os.path.isfile(first):
        raise ModelError("A formula needs data: add --dataset NAME, or give a model file.")
    if len(arguments.model) > 1:
        raise ModelError("Give one model file. For several, use `siena-like report`.")
    read = read_model(_model_path(first))
    kept, method = read.options, arguments.method or read.method
    if method in METHODS and method != (read.method or methods_for(read.data)[0]):
        unused = set(RUN_OPTIONS) - set(METHODS[method].option_names)
        unused.update(METHODS[method].estimator.idle_options(kept | options))
        kept = {name: value for name, value in kept.items() if name not in unused}
    return dataclasses.replace(read, method=method, options=kept | options)


def _dataset(arguments: argparse.Namespace) -> Any:
    if arguments.dataset is None:
        if arguments.states:
            raise ModelError("--states goes with --dataset. In a model file, write states = true.")
        return None
    options: dict[str, Any] = {"states": True} if arguments.states else {}
    return sl.datasets.load(arguments.dataset, **options)


def _given(arguments: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def _option(text: str) -> tuple[str, Any]:
    """NAME=VALUE, where the value is as in a model file, a bare word, or none."""
    name, equals, value = (part.strip() for part in text.partition("="))
    if not (name and equals) or name in ("formula", "data", "panel", "method", "methods"):
        raise ModelError(f"--option takes NAME=VALUE for an option of the method, not {text!r}.")
    words = {"none": None, "true": True, "false": False}
    try:
        return name, tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return name, words.get(value.lower(), value)


def _bundled_models() -> dict[str, Path]:
    from siena_like.io.datasets.files import bundled

    return {path.stem: path for path in sorted(bundled("formulas").glob("*.toml"))}


def _model_path(name: str, must_exist: bool = True) -> Path:
    """The user's file; or, for a bare name that is no file, the bundled model."""
    if os.path.isfile(name):
        return Path(name)
    models = _bundled_models()
    if name not in models and must_exist:
        from siena_like.formula import suggest

        raise DataError(
            f"There is no model file {name!r}.{suggest(Path(name).stem, models)} "
            "`siena-like examples` lists the bundled ones."
        )
    return models.get(name, Path(name))


def _print_entry(head: Any, *paragraphs: Any) -> None:
    width = max(20, min(100, shutil.get_terminal_size().columns - 1))
    print(textwrap.fill(head, width, subsequent_indent="  "))
    for text in paragraphs:
        print(textwrap.fill(text, width, initial_indent="    ", subsequent_indent="    "))


def _print_frame(frame: pd.DataFrame, format: str) -> None:
    from siena_like.display.grid import spreadsheet_text

    if format == "json":
        print(as_json(frame.to_dict("records"), indent=2))
    else:
        safe = frame.map(lambda cell: spreadsheet_text(cell) if isinstance(cell, str) else cell)
        print(safe.to_csv(index=False, lineterminator="\n"), end="")
