"""With SIENA_LIKE_CHECK_INDICES=1, a kernel that leaves its data raises an error."""

import pytest

import siena_like as sl
from siena_like.effects import ATTRIBUTE, network_effect, out_degree, registry
from siena_like.native.pointers import CHECKED

pytestmark = pytest.mark.skipif(not CHECKED, reason="needs SIENA_LIKE_CHECK_INDICES=1")


def beyond(t, i, j, tie):
    return t.v.values[j + 100_000]


def before(t, i, j, tie):
    return t.v.values[-1]


def undeclared(t, i, j, tie):
    return out_degree(t.w2, j)


@pytest.mark.parametrize("method", ["logit", "saom"])
@pytest.mark.parametrize("kernel", [beyond, before, undeclared])
def test_a_bad_index_is_an_error(monkeypatch, kernel, method):
    monkeypatch.setattr(registry, "_declarations", list(registry.declarations()))
    monkeypatch.setattr(registry, "_by_name", dict(registry._by_name))
    network_effect("faulty", "Reads what is not there.", arguments=(ATTRIBUTE,))(kernel)
    with pytest.raises(IndexError, match=r"outside its array|never set"):
        sl.fit("friendship ~ faulty(age)", sl.datasets.load("classroom"), method=method)
