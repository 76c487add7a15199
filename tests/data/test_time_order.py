"""The rule that puts labels in order of time, and the spellings of dates."""

import numpy as np
import pandas as pd
import pytest

from siena_like.data.time.date_text import BadDate, read_dates
from siena_like.data.time.order import is_out_of_order, time_order

CLEAR = """\
Q3 2023|Q4 2023|Q1 2024
Q3 23|Q1 24|Q2 24
3Q23|1Q24|2Q24
2023Q4|2024Q1
Term 3 2023|Term 1 2024|Term 2 2024
S2 2023|S1 2024
term 2 year 1|term 1 year 2
T2Y1|T1Y2
2019-20|2020-21
1999/00|2000/01
Nov 2023|Jan 2024|Feb 2024
Dez 2023|März 2024|Okt 2024
11.2019|3.2020
11/2019|03/2020
2020-11|2021-2|2021-10
2020m11|2021m2|2021m10
Fall 2023|Spring 2024|Fall 2024
12 May 2021|10 May 2022|9 May 2023
10/5/2021 9:00 AM|3/15/2022 9:00 AM|3/15/2022 1:00 PM
2020-01-01T10:00+02:00|2020-01-01T09:00Z
31012020|1022020|15012021
net_31-01-2020|net_01-02-2020
net_01-02-2020|net_02-03-2020
net_20200131|net_20200201
wave 3 (2019)|wave 1 (2020)
I|II|III|IV|V|IX
waveIV|waveV|waveIX
first|second|third
1st wave|2nd wave|10th wave
t-1|t0|t1
day -7|day -1|day 3
wave-1|wave-2|wave-10
-2|-1|0|1
1.25|1.5|2
w1|w1.5|w2
s50-network2|s50-network10
6 months|12 months
1700000000000000001|1700000000000000002"""

DOUBTFUL = """\
Nov|Jan|Feb
Dec-20|Jan-21
15 Nov|3 Dec
Winter 2023|Fall 2023
Autumn 2023|Spring 2023
Fall 2023/24|Spring 2023/24
Fall year 1|Spring year 1
pre|post
t-2|t-1
1.5|1.10
2020.9|2020.11
98|99|00|01
311219|150120
net_01-02-2020|net_02-01-2020
24-01-15|24-02-03
week 51|week 52|week 1
2 years ago|1 years ago
wave 1|Wave1
wave1|wave2|wave2 (copy)
12/20|01/15
1|2|total"""


@pytest.mark.parametrize("labels", CLEAR.splitlines())
def test_labels_come_in_order_of_time_however_they_are_given(labels):
    labels, random = labels.split("|"), np.random.default_rng(1)
    for given in labels, labels[::-1], list(random.permutation(labels)):
        ordering = time_order(given)
        assert (ordering.of(given), ordering.doubt) == (labels, "")
    assert is_out_of_order(labels[::-1])
    assert not is_out_of_order(labels)


@pytest.mark.parametrize("labels", DOUBTFUL.splitlines())
def test_labels_that_may_be_read_two_ways_raise_a_doubt(labels):
    assert time_order(labels.split("|")).doubt
    assert not is_out_of_order(labels.split("|"))


@pytest.mark.parametrize(
    "spelling",
    ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y", "%y-%m-%d", "%d%b%Y", "%d-%b-%y",
     "%B %d, %Y", "%Y%m%d", "%d%m%Y", "%m%d%Y", "%d%m%y", "%y%m%d", "%b %Y", "%m_%Y", "%b%y",
     "%d %B", "%m-%y"],
)  # fmt: skip
@pytest.mark.parametrize("frame", ["{}", "net_{}_final"])
def test_random_dates_are_never_silently_out_of_order(spelling, frame):
    random, clear = np.random.default_rng(2), 0
    for _ in range(40):
        steps = np.cumsum(random.integers(31, 400, random.integers(2, 5)))
        dates = pd.Timestamp("1997-01-01") + pd.to_timedelta(random.integers(9000) + steps, "D")
        labels = [frame.format(text) for text in dates.strftime(spelling)]
        ordering = time_order(labels[::-1])
        clear += not ordering.doubt
        assert ordering.doubt or ordering.of(labels[::-1]) == labels
    assert clear >= 30 or "%Y" not in spelling


@pytest.mark.parametrize(
    ("labels", "skipped"),
    [("w1 w2 w4", [3]), ("2010 2012 2016", [2014]), ("2010 2015 2020", []), ("t2 t10", [])],
)
def test_a_number_that_a_series_skips(labels, skipped):
    assert time_order(labels.split()).skipped == skipped


@pytest.mark.parametrize(
    "text",
    [
        "15-Jan-24 15:30",
        "15jan2024 15:30:00",
        "15JAN2024:15:30:00",
        "1/15/2024 3:30 PM",
        "15. 1. 2024 15.30",
        "15. Januar 2024, 15:30",
        "January 15th, 2024 at 3:30pm",
        "2024/1/15 15:30",
        "2024年1月15日 15:30",
        "20240115T153000",
        "3:30 PM 15 Jan 2024",
        "2024-01-15 16:30:00+01",
        "Mon, 15 Jan 2024 10:30:00 -0500",
        "Mon Jan 15 15:30:00 +0000 2024",
        "Mon Jan 15 2024 16:30:00 GMT+0100 (Central European Standard Time)",
        "2024-01-15 21:00 UTC+5:30",
    ],
)
def test_spellings_of_one_moment(text):
    assert read_dates([text])[0].times.tz_localize(None)[0] == pd.Timestamp("2024-01-15 15:30")


@pytest.mark.parametrize(
    "texts",
    [["today"], ["15:30"], ["31/02/2024"], ["Jan 15"],
     ["30.3.2024 9:00 CET", "31.3.2024 9:00 CEST"],
     ["2024-01-15 10:00Z", "2024-01-15 11:00"]],
)  # fmt: skip
def test_what_is_no_date(texts):
    with pytest.raises(BadDate):
        read_dates(texts)
