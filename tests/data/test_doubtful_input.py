"""R's missing values, networks that look undirected, and waves that come with labels."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import siena_like as sl

NA = -(2**31)
SIGNALLING = np.array([0x7FF00000000007A2], np.uint64).view(float)[0]
WAVES = np.array([np.eye(5, k=k) for k in (1, 2, -1)])
A, B, C = np.arange(15.0).reshape(3, 5)
GAP = np.full(5, np.nan)
pytestmark = pytest.mark.filterwarnings("error")


def same(first, second):
    return np.array_equal(first, second, equal_nan=True)


@pytest.mark.parametrize(
    ("dtype", "gap"),
    [(np.int32, NA), (np.int64, NA), (float, NA), (object, NA), (float, SIGNALLING)],
)
def test_rs_missing_values_are_missing_in_every_array(dtype, gap):
    def build(dtype, gap):
        waves, z = WAVES.astype(dtype), (np.arange(15).reshape(5, 3) % 4).astype(dtype)
        spells = np.array([[1, 1, 3, 3]] + [[1, 3, 0, 0]] * 4).astype(dtype)
        waves[1, 0, 3] = z[2, 1] = spells[1:, 2:] = gap
        matrix = waves[1] if dtype is object else sparse.csr_array(waves[1])
        panel = sl.Panel({"y": waves}, {"z": z}, {"d": waves[1], "s": matrix}, spells)
        events = pd.DataFrame({"time": [1], "sender": [0], "receiver": [1], "state": [1]})
        history = sl.History(
            events,
            actors=5,
            attributes={"v": z[:, 1]},
            attribute_changes={"time": [1, 1], "actor": [0, 1], "v": z[1:3, 1]},
            dyadic={"d": matrix},
            presence=[(0, gap)] * 5,
        )
        return [
            panel.networks["y"].to_numpy(),
            panel.attributes["z"].values,
            *(covariate.to_numpy() for covariate in panel.dyadic.values()),
            sum(panel.presence, ()),
            sl.statistics("z ~ quad", panel),
            *history.to_arrays()[1].values(),
        ]

    assert all(map(same, build(dtype, gap), build(float, np.nan)))


def test_rs_integer_na_among_text_is_no_category():
    assert sl.Attribute(["a", NA, "b"]).categories == ("a", "b")


def test_a_network_that_is_symmetric_but_for_missing_rows_gets_a_warning():
    waves = WAVES + WAVES.transpose(0, 2, 1)
    waves[1, 2] = np.nan
    with pytest.warns(sl.SienaLikeWarning, match="symmetric but for its missing values"):
        sl.Network(waves)
    sl.Network(waves, "directed")
    waves[0, 0, 4] = 1
    sl.Network(waves)


@pytest.mark.parametrize(
    "keys", [(2010, 2012, 2014), ("wave1", "wave2", "wave10"), ("Q4 2023", "Q1 2024", "Q2 2024")]
)
def test_labelled_waves_are_put_in_order_with_a_warning(keys):
    def mixed(parts):
        return {keys[k]: parts[k] for k in (2, 0, 1)}

    def told(build):
        with pytest.warns(sl.SienaLikeWarning, match="put in the order of their labels"):
            return build()

    assert same(sl.Network(dict(zip(keys, WAVES, strict=True))).to_numpy(), WAVES)
    for waves in mixed(WAVES), pd.Series(mixed(WAVES)):
        assert same(told(lambda waves=waves: sl.Network(waves)).to_numpy(), WAVES)
    table = pd.DataFrame(mixed([A, B, C]))
    for given in (
        {"v": mixed([A, B, C])},
        {"v": table},
        {"v": [column for _, column in table.items()]},
        pd.concat({"v": table}, axis=1),
    ):
        panel = told(lambda given=given: sl.Panel({"y": WAVES}, given))
        assert same(panel.attributes["v"].values.T, [A, B, C])
    panel = told(lambda: sl.Panel({"y": WAVES}, dyadic={"d": mixed(WAVES)}))
    assert same(panel.dyadic["d"].to_numpy(), WAVES)
    there = pd.DataFrame(mixed([A > 0, A > -1, A > -1]))
    assert told(lambda: sl.Panel({"y": WAVES}, presence=there)).presence[0] == (2, 3)


def test_waves_with_no_order_are_refused_or_doubted():
    with pytest.raises(sl.DataError, match="set of waves has no order"):
        sl.Network({nx.DiGraph(wave) for wave in WAVES})
    with pytest.warns(sl.SienaLikeWarning, match="the alphabet's"):
        sl.Network({"post": WAVES[0], "pre": WAVES[1]})
    first, second = (dict.fromkeys(keys, WAVES[0]) for keys in (["tea", "jam"], ["jam", "tea"]))
    with pytest.raises(sl.DataError, match="same order"):
        sl.Panel({"y": first, "w": second})


def test_an_attribute_follows_the_networks_labels():
    with pytest.warns(sl.SienaLikeWarning, match="panel's waves 2, 1"):
        panel = sl.Panel({"y": {"tea": WAVES[0], "jam": WAVES[1]}}, {"v": {"jam": B, "tea": A}})
    assert same(panel.attributes["v"].values.T, [A, B])


YEARS = [2010, 2012, 2014]


@pytest.mark.parametrize(
    ("networks", "others", "times", "mood", "expected"),
    [
        (dict(zip(YEARS, WAVES, strict=True)), {}, None, {2012: B, 2014: C}, [GAP, B, C]),
        (WAVES, {}, YEARS, {"mood_2010": A, "mood_2014": C}, [A, GAP, C]),
        (WAVES, {"z": {"t0": A, "t1": B, "t2": C}}, None, {"t1": B, "t2": C}, [GAP, B, C]),
        (WAVES, {}, None, pd.DataFrame({"mood2": B, "mood3": C}), [GAP, B, C]),
    ],
)
def test_an_attribute_that_lacks_a_wave_is_not_shifted(networks, others, times, mood, expected):
    with pytest.warns(sl.SienaLikeWarning, match="At the other wave it is missing"):
        panel = sl.Panel({"y": networks}, {"mood": mood, **others}, times=times)
    assert same(panel.attributes["mood"].values.T, expected)


def test_a_dyadic_covariate_that_lacks_a_wave_is_not_shifted():
    with pytest.warns(sl.SienaLikeWarning, match="At the other wave it is missing"):
        panel = sl.Panel({"y": WAVES}, dyadic={"d": {2: WAVES[0], 3: WAVES[1]}})
    found = panel.dyadic["d"].to_numpy()
    assert np.isnan(found[0, 0, 1:]).all() and same(found[1:], WAVES[:2])


@pytest.mark.parametrize("mood", [{2012: B, 2014: C}, {"w2": A, "w3": B, "w4": C}])
def test_waves_that_cannot_be_placed_are_doubted(mood):
    with pytest.warns(sl.SienaLikeWarning, match="taken as the panel's waves 1 to"):
        sl.Panel({"y": dict(zip(["w1", "w2", "w3"], WAVES, strict=True))}, {"mood": mood})


@pytest.mark.parametrize("keys", [(0, 1), (1, 2), ("period1", "period2"), (2010, 2012)])
def test_the_first_waves_are_the_periods(keys):
    panel = sl.Panel({"y": WAVES}, {"v": dict(zip(keys, [A, B], strict=True))}, times=YEARS)
    assert same(panel.attributes["v"].values.T, [A, B])


def test_fix_takes_its_value_by_name():
    panel = sl.datasets.load("classroom")
    assert sl.fit("y ~ fix(recip, value=1)", panel).params.iloc[1] == 1
    with pytest.raises(sl.SienaLikeError, match="Write fix"):
        sl.fit("y ~ fix(recip, 1, value=1)", panel)
