"""The lasting process behind the R package: `python -m siena_like.from_r.server FOLDER`.

R writes `FOLDER/request-N.rds` and sends the line "N"; the answer appears as `answer-N.rds`.
The line "stop N" interrupts that job, and an empty line does nothing. No port is opened. The
process ends when its input does, so it cannot outlive R.
"""

import _thread
import gc
import os
import queue
import signal
import sys
import threading
import traceback
import warnings
from pathlib import Path
from typing import Any

_jobs: queue.SimpleQueue[int] = queue.SimpleQueue()
_stopped: set[int] = set()
_running: list[int] = []


def serve(folder: Path) -> None:
    (folder / "pid").write_text(f"{os.getpid()}\n")
    signal.signal(signal.SIGINT, _on_interrupt)
    threading.Thread(target=_listen, daemon=True).start()
    _prepare()
    while True:
        number = _jobs.get()
        try:
            _running.append(number)
            if number not in _stopped:
                _write(_answer(folder / f"request-{number}.rds"), folder / f"answer-{number}.rds")
            _running.clear()
        except KeyboardInterrupt:
            pass


def _on_interrupt(*_: object) -> None:
    """A terminal sends Ctrl-C to us too. But R decides: its script may catch it."""
    if _stopped.intersection(_running):
        _running.clear()
        raise KeyboardInterrupt


def _listen() -> None:
    for line in sys.stdin:
        match line.split():
            case ["stop", number]:
                _stopped.add(int(number))
                _thread.interrupt_main()
            case [number]:
                _jobs.put(int(number))
    os._exit(0)


def _prepare() -> None:
    """Import while R is still loading its packages and data."""
    gc.disable()
    import rdata  # noqa: F401

    import siena_like.from_r.answers  # noqa: F401

    gc.freeze()
    gc.enable()


def _answer(path: Path) -> dict[str, Any]:
    import siena_like
    from siena_like.errors import DataError, EstimationError, ModelError, SienaLikeError
    from siena_like.from_r import answers
    from siena_like.from_r.request import Request
    from siena_like.io.files.r_objects import load_r

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", siena_like.SienaLikeWarning)
        try:
            request = Request(load_r(path))
            if request.one("task") == "sienaBayes":
                from siena_like.from_r.posterior import sienaBayes

                answer = sienaBayes(request)
            else:
                answer = answers.siena07(request)
        except (ModelError, DataError, EstimationError) as error:
            return {"refusal": str(error).splitlines()[0]}
        except SienaLikeError as error:
            return {"error": str(error)}
        except MemoryError:
            return {"error": "There is not enough memory for these data."}
        except Exception as error:
            return {"error": f"A fault in siena-like, {error!r}.", "trace": traceback.format_exc()}
    said = list(dict.fromkeys(str(warning.message) for warning in caught))
    return answer | {
        "warnings": said,
        "formulas": request.formulas,
        "version": siena_like.__version__,
    }


def _write(answer: dict[str, Any], path: Path) -> None:
    import rdata

    part = path.with_suffix(".part")  # so that R never reads half an answer
    rdata.write_rds(part, answer, compression=None)
    part.replace(path)


if __name__ == "__main__":
    serve(Path(sys.argv[1]))
