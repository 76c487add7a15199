import json
import warnings
from itertools import count
from pathlib import Path

import numpy as np
import pytest

from siena_like.errors import SienaLikeWarning

FILES = Path(__file__).parent / "files"


@pytest.fixture
def save(tmp_path):
    """Write text or bytes to a new file, exactly as given."""
    numbers = count()

    def write(content, name=None):
        path = tmp_path / (name or f"file{next(numbers)}.csv")
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def strict():
    """Any warning of ours that a test does not expect is a failure."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", SienaLikeWarning)
        yield


@pytest.fixture
def quiet():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SienaLikeWarning)
        yield


@pytest.fixture(scope="session")
def files():
    return FILES


@pytest.fixture(scope="session")
def truth():
    """The values that make_r_files.R put in the R files."""
    raw = json.loads((FILES / "truth.json").read_text(encoding="utf-8"))
    return {k: v if k in ("pupils", "spells") else np.array(v, float) for k, v in raw.items()}
