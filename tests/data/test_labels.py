import pandas as pd
import pytest

import siena_like as sl
from siena_like.data.labels import locate


@pytest.mark.parametrize(
    ("labels", "among", "places"),
    [
        (["007", "8.0", 9.0], [9, 8, 7], [2, 1, 0]),
        (["007", "7"], ["7", "007"], [1, 0]),
        (["007", "7"], [7], [-1, 0]),
        (["07"], ["7", "007"], [-1]),
    ],
)
def test_the_closest_spelling_of_an_id_wins_and_doubt_matches_nobody(labels, among, places):
    assert locate(pd.Index(labels), pd.Index(among)).tolist() == places


def test_a_history_finds_its_actors_as_a_panel_does():
    ages = pd.DataFrame({"age": [30, 20, 10]}, index=["003", "002", "001"])
    events = [(1, 1, 2, 1), (2, 3, 1, 1)]
    padded = sl.design("y ~ egoX(age)", sl.History(events, attributes=ages), seed=1)
    plain = sl.design("y ~ egoX(age)", sl.History(events, attributes=ages.rename(int)), seed=1)
    assert padded.iloc[:, -1].tolist() == plain.iloc[:, -1].tolist()
    assert padded.iloc[:, -1].nunique() > 1
