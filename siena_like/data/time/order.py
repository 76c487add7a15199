"""The one rule that puts labels in order of time: values of a column, or names of any kind.

Labels are split into fields (dates, numbers, months, seasons, ...) and must agree in all else.
Their order is clear if every sensible reading of the fields gives the same one.
"""

import datetime
import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import pairwise, permutations
from typing import Any, NamedTuple

import pandas as pd

from siena_like.data.time.date_text import BadDate, find_date, full_years, month_number, read_dates


def _numbered(*groups: str) -> dict[str, int]:
    return {word: k for k, group in enumerate(groups, 1) for word in group.split()}


_DATE, _YEAR, _TERM, _MONTH, _WEEK = range(1, 6)
_UNITS = _numbered(
    "date",
    "year years yr y fy ay grade jahr",
    "quarter qtr q term semester sem trimester",
    "month months",
    "week weeks wk kw",
    "day days",
    "hour hours",
)
_ONES = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_WORDS = {
    "roman": _numbered(*("x" * (k // 10) + _ONES[k % 10] for k in range(1, 40))),
    "count": _numbered(
        "one first", "two second", "three third", "four fourth", "five fifth", "six sixth",
        "seven seventh", "eight eighth", "nine ninth", "ten tenth",
    ),
    "season": _numbered("winter", "spring", "summer", "fall autumn"),
    "phase": _numbered(
        "pre pretest before baseline start begin", "mid midline during",
        "post posttest after endline end", "followup",
    ),
}  # fmt: skip
_WAVE_WORDS = _numbered("t w wave time welle round period timepoint tp visit obs").keys()
_BACKWARDS = frozenset(["ago", "before", "prior", "lag", "minus", "bc", "bce"])
_TOKEN = re.compile(r"((?<![\d.,])\d+[.,]\d+(?![.,]?\d)|\d+)(?:(?:st|nd|rd|th)\b)?|([^\W\d_]+)")
_PLAIN = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d{1,3})?", re.I)
_IS_YEAR = re.compile(r"(?:1[5-9]|2[01])\d\d")
_NO_ORDER = "they do not differ in just a number or a date"


@dataclass(frozen=True)
class Ordering:
    """The positions of the labels, earliest first."""

    order: tuple[int, ...]
    doubt: str = ""  # why another order may be meant
    is_guess: bool = False  # True if that other order is about as likely
    numbers: tuple[int, ...] = ()  # in order, if the labels differ in one whole number

    def of(self, labels: Sequence[Any]) -> list[Any]:
        return [labels[k] for k in self.order]

    @property
    def skipped(self) -> list[int]:
        """The few numbers that an otherwise regular series leaves out."""
        if len(self.numbers) < 2 or self.numbers[-1] > 2200:
            return []
        steps = [b - a for a, b in pairwise(self.numbers)]
        step = math.gcd(*steps) if _IS_YEAR.fullmatch(str(self.numbers[0])) else 1
        if min(steps) <= 0 or (step not in steps and self.numbers[0] > 1):
            return []
        series = range(self.numbers[0], self.numbers[-1], step)
        is_regular = len(series) < 2 * len(self.numbers) - 1
        return sorted(set(series) - set(self.numbers)) if is_regular else []


class _Token(NamedTuple):
    text: str
    before: str  # the marks between it and the token before


@dataclass(frozen=True)
class _Field:
    """What stands at one place in every label. Each reading has a value for each label."""

    readings: list[list[Any]]
    unit: int | None = None
    doubt: str = ""  # it counts only if this field decides the order
    is_guess: bool = False
    is_whole: bool = False
    recurs: bool = False  # every year, so that its order needs the year


def time_order(labels: Iterable[Any]) -> Ordering:
    """The order of time of some labels, and any doubt about it."""
    texts = [str(label).strip().replace("\u2212", "-") for label in labels]
    if len(texts) < 2:
        return Ordering(tuple(range(len(texts))))
    fields = _fields(texts)
    if fields is None:
        keys = [re.sub(r"\d+", lambda digits: digits[0].zfill(30), text) for text in texts]
        return Ordering(_sorted(keys), _NO_ORDER, True)
    return _ordering(fields, texts)


def is_wave_label(text: str) -> bool:
    """Whether a text says nothing but when, as w2, 2012, Q3_2023 and post do."""
    words = [token.text for token in _tokens(text)]
    times = [w for w in words if w[0].isdecimal() or _word_kinds([w])]
    return bool(times) and all(w in times or w in _WAVE_WORDS or w in _UNITS for w in words)


def bare_label(text: str) -> str:
    """A wave's label without what is mere spelling: w2, wave_02 and 2 all give "2"."""
    words = "|".join(sorted(_WAVE_WORDS, key=len, reverse=True))
    bare = re.sub(rf"^(?:{words})[_. ]*(?=[-+]?\d)", "", text.strip("_. ").casefold())
    return str(int(bare)) if re.fullmatch(r"\+?\d{1,30}", bare) else bare


def is_out_of_order(labels: Iterable[Any]) -> bool:
    """Whether labels that someone listed as waves say themselves that their order is another."""
    ordering = time_order(labels)
    return not ordering.doubt and list(ordering.order) != sorted(ordering.order)


def follows_time(labels: Any, times: Any) -> bool:
    """Whether labels only name successive stretches of the times beside them, and add nothing."""
    ranks = pd.Series(pd.factorize(pd.Series(times), sort=True)[0]).where(lambda rank: rank >= 0)
    stretches = ranks.groupby(labels).agg(["min", "max"]).dropna().sort_values("min")
    if not (stretches["min"].to_numpy()[1:] > stretches["max"].to_numpy()[:-1]).all():
        return False
    sample = stretches.index[:: 1 + len(stretches) // 1000]
    return not is_out_of_order(label for label in sample if label != "")


def _sorted(keys: Sequence[Any]) -> tuple[int, ...]:
    return tuple(sorted(range(len(keys)), key=keys.__getitem__))


def _tokens(text: str) -> list[_Token]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold()
    text = re.sub(r"follow[-_ ]up", "followup", text)
    text = re.sub(r"(?<![\d.])(\d\d?)\.((?:19|20)\d\d)(?!\d)", r"\1/\2", text)  # month.year
    text = re.sub(r"\b12(:\d\d(?::\d\d)? ?[ap]m)\b", r"0\1", text)  # 12:30 pm precedes 1:00 pm
    tokens, end = [], 0
    for match in _TOKEN.finditer(text):
        tokens.append(_Token(match[1] or match[2], text[end : match.start()]))
        end = match.end()
    return tokens


def _fields(texts: list[str]) -> list[_Field] | None:
    """The fields of the labels, or None if the labels are not made alike."""
    is_month = all(re.fullmatch(r"\d\d?\.(?:19|20)\d\d", text) for text in texts)
    if all(map(_PLAIN.fullmatch, texts)) and not is_month:
        return [_numbers(texts, None)]
    fields: list[_Field] = []
    dates = [find_date(text) for text in texts]
    with suppress(BadDate):
        if all(dates):
            fields.append(_dates([date[0] for date in dates if date]))
            texts = [f"{d.string[: d.start()]} {d.string[d.end() :]}" for d in dates if d]
        elif any(dates):  # some are months
            return [_dates(texts)]
    rows = [_tokens(text) for text in texts]
    if len({len(row) for row in rows}) > 1:
        return None
    columns = list(zip(*rows, strict=True))
    words = ["", *(c[0].text if len({t.text for t in c}) == 1 else "" for c in columns), ""]
    taken: list[int] = []
    for k, column in enumerate(columns):
        written = [token.text for token in column]
        if all(text[0].isdecimal() for text in written):
            is_first_free = not words[k] or k + 2 == len(columns) or k in taken
            # A unit belongs to one number: the one after it (Q3), or else the one before (3Q).
            units = [
                at
                for at in (k, k + 2)[: 1 + is_first_free]
                if words[at] in _UNITS and at not in taken
            ]
            taken += units[:1]
            field = _signed(column, words[k], _UNITS[words[units[0]]] if units else None, k == 0)
            if _BACKWARDS.intersection(words):
                field = replace(field, doubt="their numbers may count backwards")
            fields.append(field)
        elif len(set(written)) > 1 or month_number(written[0]):
            if (named := _named(written)) is None:
                return None
            fields.append(named)
    return fields


def _dates(texts: list[str]) -> _Field:
    readings = read_dates(texts)
    # 24-01-15 may have the year first, but that is far-fetched if it spreads the dates out.
    kept = [r for r in readings if r.first != "year" or r.span <= readings[0].span]
    return _Field([list(reading.times) for reading in kept], _DATE, readings[0].doubt)


def _word_kinds(words: list[str]) -> list[str]:
    kinds = [kind for kind, known in _WORDS.items() if all(word in known for word in words)]
    return kinds + ["month"] * all(map(month_number, words))


def _named(words: list[str]) -> _Field | None:
    kind = next(iter(_word_kinds(words)), None)
    if kind is None:
        return None
    if kind == "month":
        return _Field([[month_number(word) for word in words]], _MONTH, is_guess=True, recurs=True)
    values = [_WORDS[kind][word] for word in words]
    if kind == "phase":
        return _Field([values], None, "they are words, not times", True)
    if kind != "season":
        return _Field([values], is_whole=True)
    readings = [values, [5 if value == 1 else value for value in values]]
    if "autumn" in words:  # south of the equator it comes before spring
        readings.append([(value + 1) % 4 for value in values])
    return _Field(readings, _TERM, is_guess=True, recurs=True)


def _signed(column: Sequence[_Token], word: str, unit: int | None, is_first: bool) -> _Field:
    """Numbers, before which a hyphen may be a minus sign or may only join."""
    written = [token.text for token in column]
    hyphens = [token.before.endswith("-") for token in column]
    if not any(hyphens) or not (is_first or word.isalpha()):
        return _numbers(written, unit)
    signed = _numbers(["-" * h + text for h, text in zip(hyphens, written, strict=True)], unit)
    is_apart = all(t.before[-2:] in (" -", "_-", "=-") for t in column if t.before.endswith("-"))
    has_origin = any(t.before.endswith("+") or not t.text.strip("0") for t in column)
    if is_first or is_apart or (has_origin and not all(hyphens)):
        return signed
    plain = _numbers(written, unit)
    if all(hyphens) and word != "t":
        return plain
    doubt = "the hyphen may be a minus sign"
    return (
        replace(plain, doubt=doubt) if all(hyphens) else _Field(signed.readings, unit, doubt, True)
    )


def _numbers(written: list[str], unit: int | None) -> _Field:
    values = [Decimal(text.replace(",", ".")) for text in written]
    if any(value != value.to_integral_value() for value in values):
        return _decimals(written, values, unit)
    whole = [int(value) for value in values]
    if all(_IS_YEAR.fullmatch(str(number)) for number in whole):
        return _Field([whole], _YEAR, is_whole=True)
    if packed := _packed_dates([str(n).zfill(len(w)) for n, w in zip(whole, written, strict=True)]):
        return packed
    field = _Field([whole], unit, is_whole=True)
    if min(whole) < 0 or max(whole) > 99:
        return field
    years = list(map(full_years(whole).__getitem__, whole))
    if _sorted(years) != _sorted(whole) and max(years) - min(years) <= 30:
        doubt = "they may be years on both sides of 2000"
        if all(len(text) == 2 for text in written):
            return _Field([years], _YEAR, doubt, True)
        return replace(field, doubt=doubt)
    cycle = {_TERM: 4, _MONTH: 12, _WEEK: 53}.get(unit or 0, 0)
    widest = max((b - a for a, b in pairwise(sorted(whole))), default=0)
    if min(whole) > 0 and max(whole) <= cycle < 2 * widest:
        return replace(field, recurs=True)
    return field


def _decimals(written: list[str], values: list[Decimal], unit: int | None) -> _Field:
    """1.10 comes before 1.5 as a number, and after it as part 10 of wave 1."""
    matches = [re.fullmatch(r"(\d+)(?:[.,](\d\d?))?", text) for text in written]
    pairs = [(int(match[1]), int(match[2] or 0)) for match in matches if match]
    if len(pairs) < len(values):
        return _Field([values], unit)
    is_same = _sorted(pairs) == _sorted(values) and len(set(pairs)) == len(set(values))
    parts = {part for _, part in pairs if part > 9}
    if is_same or parts <= {25, 33, 67, 75}:
        return _Field([values], unit)
    doubt = "what follows the point may be a fraction or a count"
    is_count = any(part % 10 == 0 for part in parts)
    return _Field([pairs] if is_count else [values], unit, doubt, is_count)


def _packed_dates(written: list[str]) -> _Field | None:
    """Dates without marks, such as 31012024. Those that begin with the year sort as numbers."""
    width = max(map(len, written))
    if width not in (6, 7, 8) or min(map(len, written)) < width - 1:
        return None

    def read(layout: str) -> list[datetime.datetime]:
        with suppress(ValueError):
            padded = [text.zfill(width + width % 2) for text in written]
            dates = [datetime.datetime.strptime(text, layout) for text in padded]
            if [f"{d:{layout}}" for d in dates if 1800 < d.year < 2100] == padded:
                return dates
        return []

    if read("%Y%m%d") or read("%Y%m"):
        return None
    readings = list(filter(None, map(read, ("%d%m%Y", "%m%d%Y", "%m%Y"))))
    if readings:
        return _Field(readings, _DATE)
    readings = list(filter(None, map(read, ("%y%m%d", "%d%m%y", "%m%d%y"))))
    as_numbers = _sorted([int(text) for text in written])
    if all(_sorted(reading) == as_numbers for reading in readings):
        return None
    closest = min(readings, key=lambda dates: max(dates) - min(dates))
    doubt = "they may be dates with the day, month or year first"
    return _Field([closest], _DATE, doubt, _sorted(closest) != as_numbers)


def _ordering(fields: list[_Field], texts: list[str]) -> Ordering:
    fields = _with_short_year(fields)
    has_year = any(field.unit in (_DATE, _YEAR) for field in fields)
    varying = [field for field in fields if len(set(field.readings[0])) > 1]
    if len(varying) > 6:
        return Ordering(_sorted(texts), _NO_ORDER, True)
    arrangements = _arrangements(varying)
    lead = arrangements[0]
    keys = [tuple(f.readings[0][k] for f in lead) for k in range(len(texts))]
    order = _sorted(keys)
    if len(set(keys)) < len(keys):
        return Ordering(order, "two of them stand for the same time", True)
    told_apart = [len({key[:n] for key in keys}) for n in range(len(lead) + 1)]
    deciding = [f for f, (a, b) in zip(lead, pairwise(told_apart), strict=True) if a < b]

    def differs(readings: list[list[Any]]) -> bool:
        return _sorted(list(zip(*readings, strict=True))) != order

    doubts = [(field.is_guess, field.doubt) for field in deciding if field.doubt]
    for field in deciding:
        for other in field.readings[1:]:
            if differs([other if f is field else f.readings[0] for f in lead]):
                what = "seasons of one year" if field.unit == _TERM else "day, month and year"
                doubts.append((True, f"the {what} may come in another order"))
    for field in deciding if has_year else varying:
        if field.recurs and not (_has_calendar_year(fields, texts) if field.is_guess else has_year):
            doubts.append((field.is_guess, "a new year may begin among them"))
    is_bare = not any(c.isalpha() for c in texts[0])
    is_open = any(differs([f.readings[0] for f in other]) for other in arrangements[1:])
    if is_open or (is_bare and len(fields) > 1 and not has_year):
        is_guess = is_bare or has_year or any(field.recurs for field in varying)
        doubts.append((is_guess, "it is open which of their parts counts first"))
    is_guess, doubt = max(doubts, default=(False, ""))
    is_count = len(deciding) == 1 and deciding[0].is_whole
    numbers = tuple(deciding[0].readings[0][k] for k in order) if is_count else ()
    return Ordering(order, doubt, is_guess, numbers)


def _has_calendar_year(fields: list[_Field], texts: list[str]) -> bool:
    """Year 2 and 2023/24 are school years, which do not begin in January."""
    if any(re.search(r"(?<!\d)\d{4}[-/_](\d\d){1,2}(?!\d)", text) for text in texts):
        return False
    return any(f.unit == _DATE or (f.unit == _YEAR and f.readings[0][0] > 999) for f in fields)


def _with_short_year(fields: list[_Field]) -> list[_Field]:
    """In Q3 23 the other number is the year."""
    others = [field for field in fields if field.unit != _TERM]
    if len(fields) != 2 or len(others) != 1 or others[0].unit or not others[0].is_whole:
        return fields
    numbers = others[0].readings[0]
    if not 12 < min(numbers) <= max(numbers) < 100:
        return fields
    year = _Field([list(map(full_years(numbers).__getitem__, numbers))], _YEAR)
    return [year if field is others[0] else field for field in fields]


def _arrangements(fields: list[_Field]) -> list[Sequence[_Field]]:
    """The orders in which the fields may count, the likeliest first. Larger units go first."""
    years = sorted((f for f in fields if f.unit in (_DATE, _YEAR)), key=lambda f: f.unit or 0)
    rest = [field for field in fields if field.unit not in (_DATE, _YEAR)]
    possible = [
        [*years, *order]
        for order in permutations(rest)
        if all(a <= b for a, b in pairwise(f.unit for f in order if f.unit))
    ]
    # What begins with the year goes on from large to small.
    return list(possible[:1] if years and years[0] is fields[0] else possible)
