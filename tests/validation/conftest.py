import pytest

from siena_like.validation import rsiena_fit


@pytest.fixture
def without_r(monkeypatch, tmp_path_factory):
    """Hides R, as on a machine that has none."""
    monkeypatch.setenv("PATH", str(tmp_path_factory.mktemp("no_programs")))
    monkeypatch.delenv("R_HOME", raising=False)
    rsiena_fit.installed_version.cache_clear()
    clear = rsiena_fit.installed_version.cache_clear
    yield
    clear()
