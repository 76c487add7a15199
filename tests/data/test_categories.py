"""Text attributes: one order of categories everywhere, and a missing one that equals no other."""

import itertools

import numpy as np
import pandas as pd
import pytest

import siena_like as sl
from siena_like.bridge.jobs import MomentsJob, rsiena_moments
from siena_like.bridge.model import translate
from siena_like.data.categories import pooled_categories
from siena_like.data.storage import from_arrays, groups_from_arrays, to_arrays
from siena_like.effects import registry
from siena_like.model.terms.specification import specify

N = 18
LEVELS = ["low", "mid", "high"]
PARTY = [0, 1, 2, None, 0, 1, 2, None, 0, 1, 2, None, 0, 1, 2, None, 1, 1]
COMPARING = sorted(
    {
        f"{effect.name}({'w, ' * (len(effect.arguments) - 1)}party)"
        for effect in registry.declarations("directed")
        if any(argument.categories for argument in effect.arguments)
    }
)
each_seed = pytest.mark.parametrize("seed", range(3))


def waves_of(seed, n=N, count=2):
    rng = np.random.default_rng(seed)
    waves = [rng.random((n, n)) < 0.25]
    while len(waves) < count:
        waves.append(waves[-1] ^ (rng.random((n, n)) < 0.2))
    return np.array(waves) * (1 - np.eye(n))


def named(names, codes=PARTY):
    return [None if code is None else names[code] for code in codes]


def one_each(codes=PARTY):
    """Numbers that say the same: every unknown actor is in a category of one."""
    return [10 + actor if code is None else code for actor, code in enumerate(codes)]


def party_panel(values, seed=0, order=slice(None)):
    networks = {"y": waves_of(seed), "w": waves_of(seed + 9)}
    networks = {name: waves[:, order][:, :, order] for name, waves in networks.items()}
    if not isinstance(values, sl.Attribute):
        values = np.array(values, dtype=object)[order]
    return sl.Panel(networks, {"party": values})


def history_of(attributes, **more):
    rng = np.random.default_rng(0)
    ties, rows = np.zeros((N, N), int), []
    for time in range(1, 201):
        i, j = rng.choice(N, 2, replace=False)
        ties[i, j] ^= 1
        rows.append((time, i, j, ties[i, j]))
    events = pd.DataFrame(rows, columns=["time", "sender", "receiver", "state"])
    return sl.History(events, actors=N, attributes=attributes, **more)


@pytest.mark.parametrize(
    ("lists", "expected"),
    [
        (["M", "FM"], "FM"),
        (["ac", "b"], "abc"),
        (["MF", "FM", "F"], "MF"),
        (["zm", "ma"], "zma"),
        (["zma", "az", "m"], "zma"),
        (["zma", "mz"], "zma"),
        (["", None], ""),
    ],
)
def test_the_pooled_order_does_not_depend_on_the_order_of_the_groups(lists, expected):
    for order in itertools.permutations(lists):
        assert pooled_categories(order) == tuple(expected)


def stated(values, levels=LEVELS):
    return pd.Categorical(values, levels)


FIRST, SECOND = ["low", "mid"] * 9, ["high", "mid"] * 9


@pytest.mark.parametrize(
    "values",
    [
        stated(FIRST),
        pd.Series(stated(FIRST)),
        pd.CategoricalIndex(stated(FIRST)),
        [stated(FIRST), stated(SECOND)],
        {"t1": stated(FIRST), "t2": stated(SECOND)},
        [pd.Series(stated(FIRST, LEVELS[:2])), pd.Series(stated(SECOND, LEVELS[1:]))],
        pd.DataFrame({1: stated(FIRST, LEVELS[:2]), 2: stated(SECOND, LEVELS[1:])}),
        pd.DataFrame({1: stated(FIRST, LEVELS[:2]), 2: SECOND}),
        sl.Attribute(stated(["?", *FIRST[1:]], ["?", *LEVELS]), missing="?"),
    ],
)
def test_a_stated_order_is_kept_from_any_source_and_through_files(values, tmp_path):
    panel = sl.Panel({"y": waves_of(0)}, {"v": values})
    sl.write_panel(panel, tmp_path)
    for copy in panel, sl.read_panel(tmp_path), from_arrays(*to_arrays(panel)):
        attribute = copy.attributes["v"]
        assert attribute.categories == tuple(LEVELS)
        assert attribute.values.reshape(N, -1)[1:3, 0].tolist() == [1, 0]


@pytest.mark.parametrize("first", [stated(FIRST, LEVELS[:2]), FIRST])
def test_a_history_keeps_the_order_that_its_changes_state(first):
    changes = pd.DataFrame({"time": [5], "actor": [0], "v": stated(["high"])})
    history = history_of({"v": first}, attribute_changes=changes)
    attribute = history.snapshots([1, 9]).attributes["v"]
    assert attribute.categories == tuple(LEVELS)
    assert attribute.values[:2].tolist() == [[0, 2], [1, 1]]


def test_nan_among_text_is_missing_and_na_is_doubted():
    attribute = sl.Attribute(np.array(["a", np.nan, "b"]))
    assert attribute.categories == ("a", "b") and np.isnan(attribute.values[1])
    with pytest.warns(sl.SienaLikeWarning, match="'NA', which is taken as a category"):
        assert sl.Attribute(["EU", "NA"]).categories == ("EU", "NA")


def groups_of(seed, levels):
    """Three groups: of one category, of both as plain text, and of both in the order `levels`."""
    sex = np.random.default_rng(seed).permutation(["F", "M"] * 9)
    values = [["M"] * N, sex, stated(sex[::-1], levels)]
    return [sl.Panel({"y": waves_of(seed + g)}, {"sex": v}) for g, v in enumerate(values)]


@each_seed
@pytest.mark.parametrize("levels", [["F", "M"], ["M", "F"]])
def test_fit_notes_table_and_r_have_one_coding_in_any_order_of_groups(seed, levels):
    groups, formula = groups_of(seed, levels), "y ~ recip + altX(sex) + sameX(sex)"
    numbers = [
        sl.Panel(g.networks, {"sex": [levels.index(a.categories[int(v)]) for v in a.values]})
        for g in groups
        for a in [g.attributes["sex"]]
    ]
    expected = sl.fit(formula, numbers)
    for order in itertools.permutations(range(3)):
        fit = sl.fit(formula, [groups[g] for g in order])
        for term in "altX(sex)", "sameX(sex)":
            assert fit.params[term] == pytest.approx(expected.params[term], abs=1e-7)
        assert f"sex is coded {levels[0]} = 0, {levels[1]} = 1." in fit.estimate.notes
        table = fit.selection_table("sex")
        assert list(table.index) == levels
        assert table.to_numpy() == pytest.approx(expected.selection_table("sex").to_numpy())
        for g, sent in zip(order, translate(specify(formula, fit.data), {}).groups, strict=True):
            assert np.array_equal(
                sent.variables["variable002"].values, numbers[g].attributes["sex"]
            )


def test_the_state_models_say_their_coding():
    fits = [
        sl.fit("y ~ altX(sex)", groups_of(0, ["M", "F"]), method="ctmc"),
        sl.fit("y ~ altX(sex)", history_of({"sex": stated(["F", "M"] * 9, ["M", "F"])})),
    ]
    assert all("sex is coded M = 0, F = 1." in fit.estimate.notes for fit in fits)


def test_three_categories_over_groups_are_not_numbers():
    groups = [party_panel(list(names) * 9) for names in ("ab", "bc")]
    with pytest.raises(sl.SienaLikeError, match="text with 3 categories"):
        sl.statistics("y ~ egoX(party)", groups)


def test_a_behaviour_of_text_has_one_coding_in_all_groups():
    smokes = np.random.default_rng(0).choice(["no", "yes"], (N, 2))
    groups = [
        sl.Panel({"y": waves_of(0)}, {"z": pd.DataFrame(smokes).astype(pd.CategoricalDtype(own))})
        for own in (["no", "yes"], ["yes", "no"])
    ]
    linear = sl.statistics("z ~ 1", groups).loc["linear"]
    assert linear[1] == linear[2] != 0
    one, other = translate(specify("z ~ avAlt(y)", groups), {}).groups
    assert np.array_equal(*(group.variables["variable002"].values for group in (one, other)))


@each_seed
def test_in_every_effect_names_and_order_of_actors_change_nothing(seed):
    rng, formula = np.random.default_rng(seed), "y ~ " + " + ".join(COMPARING)
    apart = party_panel(sl.Attribute(one_each(), centered=False), seed)
    targets, design = sl.statistics(formula, apart), sl.design(formula, apart)
    for names in itertools.permutations("abc"):
        pd.testing.assert_frame_equal(sl.design(formula, party_panel(named(names), seed)), design)
        shuffled = party_panel(named(names), seed, rng.permutation(N))
        pd.testing.assert_frame_equal(sl.statistics(formula, shuffled), targets)


def test_rounding_never_joins_two_categories():
    formula = "y ~ sameXTransTrip(party) + diffXTransRecTrip(party)"
    for seed in range(20):
        codes = np.random.default_rng(seed).integers(0, 9, N)
        text = sl.statistics(formula, party_panel(named("abcdefghi", codes)))
        assert text.equals(sl.statistics(formula, party_panel(10 * codes)))


@pytest.mark.parametrize("method", ["logit", "ctmc", "partial", "saom"])
def test_a_missing_category_equals_no_other_in_every_method(method):
    def fit(values):
        data = history_of({"party": values}) if method == "partial" else party_panel(values)
        options = {"seed": 1, "n_jobs": 1} if method == "saom" else {}
        return sl.fit("y ~ sameX(party)", data, method=method, **options)

    expected = fit(one_each())
    for names in ("abc",) if method == "saom" else ("abc", "bac"):
        found = fit(named(names))
        # With the same classes of actors in the same order, even the simulations are the same.
        assert found.params.to_numpy() == pytest.approx(expected.params.to_numpy(), abs=1e-7)
        assert any("(4) equals no other" in note for note in found.estimate.notes)


def test_missing_numbers_take_the_mean_and_the_summary_says_so():
    fit = sl.fit("y ~ sameX(party)", party_panel(PARTY))
    imputed = sl.fit("y ~ sameX(party)", party_panel([1 if v is None else v for v in PARTY]))
    assert fit.params.to_numpy() == pytest.approx(imputed.params.to_numpy())
    assert any("take the mean and equal each other" in note for note in fit.estimate.notes)


def test_r_gets_a_code_of_its_own_for_each_missing_category():
    model = translate(specify("y ~ sameX(party)", party_panel(named("abc"))), {})
    sent = model.groups[0].variables["variable002"].values
    assert np.array_equal(sent[:, None] == sent, np.equal.outer(one_each(), one_each()))


@pytest.mark.r
def test_rsiena_has_the_same_targets_with_missing_categories():
    formula, panel = "y ~ " + " + ".join(COMPARING), party_panel(named("abc"))
    (found,) = rsiena_moments([MomentsJob(formula, panel)])
    assert found.error is None
    ours = sl.statistics(formula, panel)[1].to_numpy()
    assert found.targets[0, : len(ours)] == pytest.approx(ours)


def test_a_fit_saved_under_the_first_rules_keeps_its_coding():
    sex = ["F", "M", None] * 6
    groups = [sl.Panel({"y": waves_of(0)}, {"sex": v}) for v in (sex, stated(sex, ["M", "F"]))]
    parts, formula = [to_arrays(group) for group in groups], "y ~ altX(sex) + sameX(sex)"
    assert sl.design(formula, groups_from_arrays(parts, [formula])).equals(
        sl.design(formula, groups)
    )
    for meta, _ in parts:
        del meta["category_rules"]
    then = sl.Panel({"y": waves_of(0)}, {"sex": [0, 1, np.nan] * 6})
    pd.testing.assert_frame_equal(
        sl.design(formula, groups_from_arrays(parts, [formula])), sl.design(formula, [then, then])
    )
