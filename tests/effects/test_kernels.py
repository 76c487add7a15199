"""Every kernel against its slow version, and its declared `depends`, on random panels."""

from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from siena_like.data import Attribute, Dyadic, Network, Panel
from siena_like.effects import Depends
from siena_like.model.kernels import binding, graphs

from . import actor_definitions, network_definitions
from .support import cases, kernel_values, terms_of

NETWORK_KINDS = list(cases.DEPENDENT)
FAMILIES = [
    *(("network", kind) for kind in NETWORK_KINDS),
    ("behaviour", "behaviour"),
    *(("rate", kind) for kind in cases.VARIABLES),
]
pytestmark = pytest.mark.filterwarnings("ignore::siena_like.SienaLikeWarning")  # of random data
few = settings(max_examples=6, phases=[Phase.generate])


@st.composite
def raw_data(draw):
    """Arrays for three waves. Node 0 keeps its ties and values from the first to the second."""
    n, m = draw(st.sampled_from([(6, 8), (7, 4), (5, 5)]))
    density = draw(st.sampled_from([0.45, 0.15, 0.75]))
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    data = {}
    for kind, name in cases.DEPENDENT.items():
        for suffix in ("", "2"):
            ties = 1.0 * (random.random((3, n, m if kind == "two-mode" else n)) < density)
            ties[1, 0], ties[1, :, 0] = ties[0, 0], ties[0, :, 0]
            if kind == "undirected":
                ties = np.triu(ties, 1) + np.triu(ties, 1).transpose(0, 2, 1)
            data[name + suffix] = ties if kind == "two-mode" else ties * (1 - np.eye(n))
    for name, nodes, waves in (("conduct", n, 3), ("score", n, 2), ("group", n, 2), ("size", m, 2)):
        values = np.array([random.permutation(np.arange(nodes) % 4) for _ in range(waves)], float)
        values[1, [0, values[1].tolist().index(values[0, 0])]] = values[0, 0], values[1, 0]
        data[name] = values.T * (0.75 if name == "score" else 1)
    for name, columns in (("closeness", n), ("contact", n), ("access", m)):
        values = random.integers(1, 4, (n, columns)) * (random.random((n, columns)) < 0.4)
        data[name] = values if name == "access" else values * (1 - np.eye(n))
    data["grade"], data["sort"] = (random.integers(0, 3, (k, 1)).repeat(2, 1) for k in (n, m))
    data["strength"] = random.integers(0, 4, (n, n)) * (1 - np.eye(n))
    data["linked"] = data["overlap"] = random.integers(0, 4, (m, m)) * (1 - np.eye(m))
    return data


def panel_of(data):
    networks = {
        name + suffix: Network(data[name + suffix], kind=kind)
        for kind, name in cases.DEPENDENT.items()
        for suffix in ("", "2")
    }
    attributes = {
        "conduct": data["conduct"],
        "score": data["score"],
        "group": Attribute(data["group"], centered=False),
        "size": Attribute(data["size"], node_set="twomode"),
        "grade": Attribute(data["grade"], node_set="actors", centered=False),
        "sort": Attribute(data["sort"], node_set="twomode", centered=False),
    }
    dyadic = {name: Dyadic(data[name], node_set="actors") for name in ("closeness", "contact")}
    dyadic |= {name: Dyadic(data[name], among_columns=True) for name in ("linked", "overlap")}
    dyadic["strength"] = Dyadic(data["strength"], node_set="actors", centered=False)
    return Panel(
        networks, attributes, dyadic | {"access": Dyadic(data["access"], node_set="twomode")}
    )


def mean_similarity(values, spread):
    gaps = abs(values[:, None] - values[None, :]).mean() * len(values) / (len(values) - 1)
    return 1 - gaps / spread


def context(data, kind, factor):
    c = SimpleNamespace(kind=kind, p=factor.parameter)
    if kind == "behaviour":
        z = data["conduct"]
        c.z, c.z_mean, c.z_range = z[:, 0] - z.mean(), z.mean(), np.ptp(z)
        c.z_similarity, c.z_variance = mean_similarity(z[:, :-1], c.z_range), z[:, :-1].var()
    else:
        c.x_waves = data[cases.VARIABLES[kind]]
        c.x = c.w = c.x_waves[0]
    for name, _ in factor.named("network")[:1]:
        c.w, c.w_waves = data[name][0], data[name]
    for name, _ in factor.named("network")[1:]:
        c.w2 = data[name][0]
    for name, _ in factor.named("dyadic"):
        c.d = data[name]
        observed = c.d if name == "access" else c.d[~np.eye(len(c.d), dtype=bool)]
        c.d_centred = c.d - observed.mean() * (name != "strength")
    for name, _ in factor.named("attribute")[1:]:
        c.v2 = data[name][:, 0]
    for name, _ in factor.named("attribute")[:1]:
        v = data[name]
        c.v_raw, c.v = v[:, 0], v[:, 0] - (0 if name in ("group", "grade", "sort") else v.mean())
        c.v_range, c.v_similarity = np.ptp(v), mean_similarity(v, np.ptp(v))
        c.v_mean, c.v_is_own = v.mean() * (name == "group"), name == "conduct"
    return c


def slow_values(family, name, c):
    if family == "network":
        return network_definitions.change_statistics(name, c)
    if family == "behaviour":
        return actor_definitions.step_changes(name, c)
    return actor_definitions.RATES[name](c)[:, None]


@pytest.mark.parametrize(("family", "kind"), FAMILIES)
@few
@given(data=raw_data())
def test_kernels_equal_their_definitions(family, kind, data):
    specification, terms = terms_of(family, kind, panel_of(data))
    both_frames = [kernel_values(specification, terms, wide=wide) for wide in (False, True)]
    wrong = []
    for term, *values in zip(terms, *both_frames, strict=True):
        (factor,) = term.factors
        expected = slow_values(family, factor.effect.name, context(data, kind, factor))
        if not np.allclose(values, expected, rtol=0, atol=1e-9):
            wrong.append(term.label)
    assert not wrong


@pytest.mark.parametrize("kind", NETWORK_KINDS)
def test_the_storage_of_large_networks_gives_the_same_values(kind, monkeypatch):
    specification, terms = terms_of("network", kind, cases.panel("gaps"))
    expected = kernel_values(specification, terms, period=1)
    monkeypatch.setattr(binding, "_MOST_IN_A_BYTE", 0)
    assert np.allclose(kernel_values(specification, terms, period=1, wide=True), expected)
    monkeypatch.setattr(graphs, "_MATRIX_DYADS", 0)
    monkeypatch.setattr(graphs, "_DYADIC_MATRIX_DYADS", 0)
    assert np.allclose(kernel_values(specification, terms, period=1), expected)


@pytest.mark.parametrize("n", [17, 70, 300])
def test_two_steps_are_counted_through_lists_of_every_length(change_statistics, n):
    # Degrees run from none to all, so the joined lists overflow their room many times.
    random = np.random.default_rng(n)
    x = (random.random((n, n)) < np.linspace(0, 1, n)[:, None]) * (1 - np.eye(n))
    panel = Panel({"x": [x, x.T]})
    values = change_statistics("y ~ recip + transTrip + cycle3 + transMedTrip - 1", panel)
    expected = np.array([x.T, x @ x + x @ x.T, x.T @ x.T, x.T @ x]) * (1 - np.eye(n))
    np.testing.assert_array_equal(values, expected)


def is_constant(values, axis):
    """Whether the values that are not NaN agree along an axis."""
    return not (np.fmax.reduce(values, axis) - np.fmin.reduce(values, axis) > 1e-9).any()


@pytest.mark.parametrize("kind", NETWORK_KINDS)
@few
@given(data=raw_data())
def test_far_values_depend_on_no_more_than_is_declared(kind, data):
    specification, terms = terms_of("network", kind, panel_of(data), every_pair=False)
    ties = data[cases.VARIABLES[kind]][:2]
    empty = (ties == 0) & ~(np.eye(*ties.shape[1:], dtype=bool) & (kind != "two-mode"))
    far = [kernel_values(specification, terms, period, near=False) for period in (0, 1)]
    swapped = {name: values[::-1] for name, values in data.items() if values.ndim == 3}
    other_ties = kernel_values(
        *terms_of("network", kind, panel_of(data | swapped), every_pair=False)
    )
    wrong = []
    for k, term in enumerate(terms):
        values = np.where(empty, [far[0][k], far[1][k]], np.nan)
        of_ego = is_constant(values, 2) and is_constant(values[:, 0], None)
        of_alter = is_constant(values, 1) and is_constant(values[:, :, 0], None)
        static = np.allclose(far[0][k], other_ties[k])
        holds = {
            Depends.NOTHING: static and is_constant(values, None),
            Depends.EGO_ATTRIBUTE: static and of_ego,
            Depends.ALTER_ATTRIBUTE: static and of_alter,
            Depends.ATTRIBUTES: static,
            Depends.EGO: of_ego,
            Depends.AROUND_EGO: is_constant(values, 2),
            Depends.ALTER: of_alter,
        }
        if not holds.get(term.factors[0].effect.depends, True):
            wrong.append(term.label)
    assert not wrong


@pytest.mark.parametrize("kind", NETWORK_KINDS)
@settings(few, max_examples=2)
@given(data=raw_data())
def test_near_kernels_stay_in_egos_component(kind, data):
    def twice(values):
        return np.kron(np.eye(2), values)

    attributes = ("conduct", "score", "group", "size", "grade", "sort")
    both = {
        name: np.tile(v, (2, 1)) if name in attributes else twice(v) for name, v in data.items()
    }
    specification, terms = terms_of("network", kind, panel_of(both))
    added = kernel_values(specification, terms) - kernel_values(specification, terms, near=False)
    across = twice(np.ones(data[cases.VARIABLES[kind]].shape[1:])) == 0
    reaching = [term for term, row in zip(terms, added, strict=True) if row[across].any()]
    assert {term.factors[0].effect.depends for term in reaching} == {Depends.ANYTHING}


@pytest.mark.parametrize("kind", [*NETWORK_KINDS, "behaviour"])
@few
@given(data=raw_data())
def test_rates_of_ego_ignore_the_ties_of_others(kind, data):
    specification, terms = terms_of("rate", kind, panel_of(data))
    before, after = (kernel_values(specification, terms, period)[:, 0, 0] for period in (0, 1))
    moved = [term for term, a, b in zip(terms, before, after, strict=True) if a != b]
    assert all(term.factors[0].effect.depends is Depends.ANYTHING for term in moved)
