"""Writing files so that they are either complete or as they were."""

import contextlib
import errno
import json
import os
import shutil
import uuid
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, BinaryIO

from siena_like.errors import DataError

FilePath = str | os.PathLike[str]


@contextlib.contextmanager
def replacing(path: FilePath) -> Iterator[BinaryIO]:
    """Open a temporary file that takes the place of `path` once it is written whole."""
    with contextlib.ExitStack() as cleanup:
        with _draft(path, cleanup) as (file, draft, target):
            yield file
        with _naming_failure(path):
            draft.replace(target)


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Write files that belong together: none is replaced until all are written. Text is UTF-8."""
    with contextlib.ExitStack() as cleanup:
        drafts = []
        for path, content in contents.items():
            with _draft(path, cleanup) as (file, draft, target):
                file.write(content.encode() if isinstance(content, str) else content)
            drafts.append((draft, target))
        for draft, target in drafts:
            with _naming_failure(target):
                draft.replace(target)


def make_folder(path: FilePath) -> Path:
    folder = Path(path).expanduser()
    with _naming_failure(path):
        folder.mkdir(parents=True, exist_ok=True)
    return folder


@contextlib.contextmanager
def _draft(path: FilePath, cleanup: contextlib.ExitStack) -> Iterator[tuple[BinaryIO, Path, Path]]:
    with _naming_failure(path):
        target = Path(path).expanduser().resolve()
        if target.is_file():
            # Renaming asks only for the folder's permission, so try the file's own.
            os.close(os.open(target, os.O_WRONLY))
        elif target.exists():
            raise OSError(errno.EEXIST, "it is a folder" if target.is_dir() else "it is no file")
        draft = target.parent / f".{uuid.uuid4().hex[:16]}.part"
        cleanup.callback(_discard, draft)
        with draft.open("xb") as file:
            yield file, draft, target
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, draft)


def _discard(draft: Path) -> None:
    with contextlib.suppress(OSError):
        draft.unlink()


@contextlib.contextmanager
def _naming_failure(path: FilePath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise DataError(f"Cannot write {path}: {error.strerror or error}.") from error


def as_json(value: Any, indent: int) -> str:
    """With null for NaN and infinity, which JSON lacks."""
    loose = json.dumps(value, default=lambda item: item.tolist())
    strict = json.loads(loose, parse_constant=lambda _: None)
    return json.dumps(strict, indent=indent, ensure_ascii=False)
