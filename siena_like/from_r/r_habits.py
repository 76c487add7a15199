"""Lets R call the package through reticulate with its own kinds of values.

reticulate turns a logical NA into True, a factor into text with "NA" in it, and drops names. None
of that can be undone here. So a public function that R calls asks R for its arguments again, and
reads them as it would from an rds file. Calls from Python are left alone.
"""

import functools
import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd

from siena_like.errors import DataError
from siena_like.io.files.notes import Place
from siena_like.io.files.r_objects import RValue, parse_r
from siena_like.messages import warn

_PLACE = Place("An argument from R")
_SERIALISED = ".serialised"
# These take data, which stay arrays. Elsewhere a vector is a list, or with names a mapping.
_OF_DATA = ("Panel", "Network", "Attribute", "Dyadic", "History")
_adapted: set[Any] = set()


def adapt(public: Any) -> Any:
    """A function, class or module of ours, ready to be called from R."""
    if inspect.isfunction(public):
        return public if public in _adapted else _from_r(public, public.__name__)
    if not isinstance(public, type | ModuleType) or public in _adapted:
        return public
    _adapted.add(public)
    if isinstance(public, ModuleType):
        for name in getattr(public, "__all__", ()):
            setattr(public, name, adapt(getattr(public, name)))
    elif public.__module__.startswith("siena_like."):
        for base in public.__bases__:
            adapt(base)
        for name, member in list(vars(public).items()):
            if name == "__init__" or not name.startswith("_"):
                if inspect.isfunction(member):
                    own = public.__name__ if name == "__init__" else name
                    setattr(public, name, _from_r(member, own, leading=1))
                elif isinstance(member, classmethod):
                    setattr(public, name, classmethod(_from_r(member.__func__, public.__name__, 1)))
    return public


def _from_r(function: Callable[..., Any], name: str, leading: int = 0) -> Callable[..., Any]:
    @functools.wraps(function)
    def called(*args: Any, **kwargs: Any) -> Any:
        caller = sys._getframe().f_back
        if caller and not caller.f_globals.get("__name__", "").startswith("rpytools"):
            return function(*args, **kwargs)
        again = _arguments_in_r()() if args[leading:] or kwargs else None
        if again and len(again["args"]) == len(args) - leading:
            args = (*args[:leading], *_value(list(again["args"]), name in _OF_DATA))
            kwargs = _value(dict(again["keywords"] or {}), name in _OF_DATA)
        elif args[leading:] or kwargs:
            warn("This reticulate hides R's own values. Give NA as a number, and factors as text.")
        result = function(*args, **kwargs)
        adapt(type(result))
        return result

    _adapted.add(called)
    return called


@functools.cache
def _arguments_in_r() -> Callable[[], Any]:
    code = Path(__file__).with_name("r_habits.R").read_text(encoding="utf-8")
    return sys.modules["__main__"].r[code]  # type: ignore[no-any-return]


def _value(given: Any, is_data: bool) -> Any:
    if isinstance(given, dict):
        if list(given) == [_SERIALISED]:
            return _plain(parse_r(bytes(given[_SERIALISED]), _PLACE), is_data)
        return {name: _value(own, is_data) for name, own in given.items()}
    if isinstance(given, list):
        return [_value(own, is_data) for own in given]
    return int(given) if isinstance(given, float) and given.is_integer() else given


def _plain(found: RValue, is_data: bool) -> Any:
    from siena_like.io.readers.siena_objects import is_siena_data, to_panels

    if is_siena_data(found):
        panels = to_panels(found, _PLACE)
        return panels[0] if len(panels) == 1 else panels
    if found.is_graph:
        raise DataError("Give a graph from R as its matrix or edge list, as by as.matrix().")
    if len(shape := found.attribute("dim", ())) == 3:
        if shape[0] < shape[1] == shape[2]:
            raise DataError(
                f"An array from R has its waves last, but this one is {' x '.join(map(str, shape))}"
                ". To leave no doubt, give a list of matrices."
            )
        rows, columns = found.dimnames(0), found.dimnames(1)
        waves = list(np.moveaxis(found.array(), 2, 0))
        unnamed = rows is None and columns is None
        return waves if unnamed else [pd.DataFrame(wave, rows, columns) for wave in waves]
    value = found.plain()
    if is_data or getattr(value, "ndim", 0) != 1:
        return value
    items = _value(value.tolist(), is_data)
    return dict(zip(value.index, items, strict=True)) if isinstance(value, pd.Series) else items
