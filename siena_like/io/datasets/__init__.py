"""Example data: simulated panels in the package, and public ones downloaded on first use."""

import inspect
from collections.abc import Callable, Iterable
from difflib import get_close_matches
from typing import Any

import numpy as np

from siena_like.data import Network, Panel
from siena_like.data.presence import seen_at
from siena_like.errors import DataError
from siena_like.io.datasets import contents
from siena_like.messages import some

__all__ = ["citation", "load", "names"]

_DATASETS: dict[str, Callable[..., contents.Contents]] = {
    "classroom": contents.classroom,
    "school": contents.school,
    "s50": contents.s50,
    "glasgow": contents.glasgow,
    "vandebunt": contents.vandebunt,
    "knecht": contents.knecht,
    "kapferer": contents.kapferer,
}


def names() -> list[str]:
    """The names that `load` takes.

    Returns
    -------
    list of str

    Examples
    --------
    >>> import siena_like as sl
    >>> sl.datasets.names()[:3]
    ['classroom', 'school', 's50']
    """
    return list(_DATASETS)


def citation(name: str) -> str:
    """What a data set is, and whom to cite for it.

    Parameters
    ----------
    name : str
        One of `names()`.

    Returns
    -------
    str

    Examples
    --------
    >>> import siena_like as sl
    >>> sl.datasets.citation("kapferer")
    '39 workers in a tailor shop in Zambia. Cite Kapferer (1972).'
    """
    return " ".join((_reader(name).__doc__ or "").split())


def load(name: str, *, waves: Iterable[int] | None = None, **options: bool) -> Panel:
    """An example panel. Public data are downloaded once, or read from `SIENA_LIKE_DATA`.

    Parameters
    ----------
    name : str
        "classroom" or "school", which are simulated; or "s50", "glasgow", "vandebunt", "knecht" or
        "kapferer".
    waves : list of int, optional
        The waves to keep, counted from 1.
    **options : bool
        `states=True` keeps the strength of ties (classroom, glasgow, vandebunt). For glasgow,
        `everyone=True` gives all 160 pupils and `music=True` adds a two-mode network. For knecht,
        `leaver=True` codes the pupil who left by presence instead of structural zeros. For
        kapferer, `instrumental=True` adds the directed network.

    Returns
    -------
    Panel

    Examples
    --------
    >>> import siena_like as sl
    >>> panel = sl.datasets.load("school", waves=[1, 2])
    >>> panel.n_actors, panel.n_waves
    (200, 2)
    """
    reader = _reader(name)
    known = list(inspect.signature(reader).parameters)
    for option, value in options.items():
        if option not in known:
            raise DataError(f"{name!r} has no option {option!r}. It has {some(['waves', *known])}.")
        if not isinstance(value, bool | np.bool_):
            raise DataError(f"The option {option!r} is True or False, not {value!r}.")
    data = reader(**options)
    kept = _kept(waves, len(next(iter(data.networks.values()))["waves"]), name)

    def at_waves(values: Any) -> Any:
        return values if values.ndim == 1 else values.take(kept, axis=1)

    return Panel(
        {
            key: Network(**{**arguments, "waves": [arguments["waves"][k] for k in kept]})
            for key, arguments in data.networks.items()
        },
        {key: at_waves(values) for key, values in data.attributes.items()},
        data.dyadic,
        # Plain spells, since the sources give times of leaving in RSiena's sense.
        None if data.presence is None else [tuple(seen_at(row)) for row in at_waves(data.presence)],
        None if data.times is None else [data.times[k] for k in kept],
        description=f"{name}: {citation(name)} {data.note}".strip(),
    )


def _reader(name: str) -> Callable[..., contents.Contents]:
    if not isinstance(name, str) or name not in _DATASETS:
        near = get_close_matches(str(name).lower(), _DATASETS, n=1)
        hint = f" Did you mean {near[0]!r}?" if near else ""
        raise DataError(f"There is no data set {name!r}.{hint} There are {', '.join(_DATASETS)}.")
    return _DATASETS[name]


def _kept(waves: Iterable[int] | None, n_waves: int, name: str) -> list[int]:
    if waves is None:
        return list(range(n_waves))
    asked = list(waves) if isinstance(waves, Iterable) else [waves]
    kept = [k for k in range(n_waves) if k + 1 in asked]
    if len(kept) < 2 or asked != [k + 1 for k in kept]:
        raise DataError(f"waves= needs two or more of {name}'s waves 1 to {n_waves}, in order.")
    return kept
