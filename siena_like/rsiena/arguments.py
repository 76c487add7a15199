"""Checking a call against RSiena's arguments, and refusing what is not supported."""

from __future__ import annotations

import functools
import inspect
import math
import typing
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Real
from types import NoneType, UnionType
from typing import Any, Literal, ParamSpec, TypeVar

import numpy as np
import pandas as pd

from siena_like.errors import ModelError, SienaLikeError
from siena_like.formula import suggest
from siena_like.messages import some

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_WORDS: dict[Any, str] = {
    bool: "True or False",
    int: "a whole number",
    float: "a number",
    str: "text",
    NoneType: "None",
    Callable: "a function",
}
_MADE_BY = {
    "Effects": "the effects object of getEffects",
    "Algorithm": "the result of sienaAlgorithmCreate",
    "Fit": "the result of siena07",
    "GoodnessOfFit": "the result of sienaGOF",
    "Control": "a result of set_model_saom, set_algorithm_saom or set_output_saom",
    "NodeSet": "a result of sienaNodeSet",
    "PathLike": "a path",
}
_OLDER_NAMES = {"depvar": "name", "covar1": "interaction1", "covar2": "interaction2"}
_UNFIT = object()

_arguments_of: dict[str, list[str]] = {}


def rsiena_function(
    *,
    unused: str = "",
    positions: str = "",
    error: type[SienaLikeError] = ModelError,
    **synonyms: str,
) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Check each call against the function's signature and annotations, and raise `error`.

    `unused` lists the arguments of RSiena that change neither model nor estimator; they are
    dropped. `synonyms` gives our name for each name that another version of RSiena has. `positions`
    lists the keywords that RSiena also takes by position, after the function's own.
    """

    def decorate(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        title, signature = function.__name__, inspect.signature(function)
        hints = typing.get_type_hints(function)
        rest = [p for p in signature.parameters.values() if p.kind is p.VAR_KEYWORD]
        own = [p for p in signature.parameters.values() if p not in rest]
        further = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None)
            for name in (*synonyms, *unused.split())
        ]
        known = [p.name for p in own + further if p.kind is not p.VAR_POSITIONAL]
        _arguments_of[title] = known
        leading = [p for p in own if p.kind is not p.KEYWORD_ONLY]
        later = {p.name: p for p in own + further if p not in leading}
        following = [later.pop(name) for name in positions.split()]
        # **others that are annotated `object` only tell type checkers of the further names.
        takes_any = bool(rest) and hints[rest[0].name] is not object

        @functools.wraps(function)
        def checked(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
            given: dict[str, Any] = {}
            moved = {
                p.name: value for p, value in zip(following, args[len(leading) :], strict=False)
            }
            for name in moved.keys() & kwargs.keys():
                raise error(f"{title}: {name} is given by position and by name.")
            for name, value in (moved | kwargs).items():
                if name not in known and not takes_any:
                    raise error(unknown_argument(title, name))
                is_blank = value is None or (isinstance(value, str) and not value)
                if name in unused.split() or (name in synonyms and is_blank):
                    continue
                if synonyms.get(name) in kwargs:
                    raise error(f"{title}: {name} is another name for {synonyms[name]}. Give one.")
                given[synonyms.get(name, name)] = value
            try:
                kept = (*args[: len(leading)], *args[len(leading) + len(moved) :])
                bound = signature.bind(*kept, **given)
            except TypeError as fault:
                places = ", ".join(p.name for p in leading + following)
                raise error(
                    f"{title}: {fault}. By position it takes {places}; give the others by name."
                ) from None
            for name, value in bound.arguments.items():
                kind = signature.parameters[name].kind
                if kind is inspect.Parameter.VAR_POSITIONAL:
                    bound.arguments[name] = tuple(suited(name, item) for item in value)
                elif kind is not inspect.Parameter.VAR_KEYWORD:
                    bound.arguments[name] = suited(name, value)
            return function(*bound.args, **bound.kwargs)

        def suited(name: str, value: Any) -> Any:
            default = signature.parameters[name].default
            if value is None and default in (False, ""):  # not given, like R's NULL
                return default
            return checked_value(value, hints[name], f"{title}: {name}", error)

        shown = leading + [p.replace(kind=p.POSITIONAL_OR_KEYWORD) for p in following]
        shown += [*later.values(), *(rest if takes_any else [])]
        checked.__signature__ = signature.replace(parameters=shown)  # type: ignore[attr-defined]
        return checked

    return decorate


def checked_value(
    value: Any, hint: Any, name: str, error: type[SienaLikeError] = ModelError
) -> Any:
    """The value in the type `hint`, as far as R would convert it."""
    converted = _converted(value, hint)
    if converted is _UNFIT:
        plain = value is None or np.isscalar(value) or type(value) in (list, tuple, dict)
        found = ascii(value)[:60] if plain else f"a {type(value).__name__}"
        raise error(f"{name} is {_in_words(hint)}, not {found}.")
    return converted


def unknown_argument(function: str, name: str) -> str:
    """The message for a keyword that a function lacks, with where it belongs."""
    known = _arguments_of[function]
    owners = [other for other, names in _arguments_of.items() if name in names]
    begun = [full for full in known if full.startswith(name)]  # R completes such a name
    if _OLDER_NAMES.get(name) in known:
        advice = f" Here it is called {_OLDER_NAMES[name]}."
    elif "setEffect" in owners and function.startswith("include"):
        advice = " Give it to setEffect, for each effect that it concerns."
    elif len(begun) == 1:
        advice = f" Write it in full: {begun[0]}."
    elif owners:
        advice = f" It belongs to {', '.join(sorted(owners))}."
    else:
        advice = suggest(name, known) or f" Its arguments: {', '.join(known)}."
    return f"{function} has no argument {name!r}.{advice}"


def refuse(function: str, advice: str = "", **unsupported: Any) -> None:
    """Raise for the first of the named arguments that is set."""
    for name, is_set in unsupported.items():
        if is_set:
            raise ModelError(
                f"{function}: this use of {name} is not supported. "
                f"{advice or 'Leave it out, or fit this model in RSiena.'}"
            )


def as_list(value: Any) -> list[Any]:
    """An R vector: one value, or several."""
    return list(value) if pd.api.types.is_list_like(value) else [value]


def _converted(value: Any, hint: Any) -> Any:
    """The value in the annotated type, as far as R would convert it; otherwise `_UNFIT`."""
    origin, parts = typing.get_origin(hint) or hint, typing.get_args(hint)
    if hint is Any:
        return value
    if origin in (UnionType, typing.Union):
        tried = (_converted(value, part) for part in parts)
        return next((result for result in tried if result is not _UNFIT), _UNFIT)
    if origin is Literal:
        return value if isinstance(value, str) and value in parts else _UNFIT
    if origin is Mapping:
        if not isinstance(value, Mapping | pd.Series):
            return _UNFIT
        values = _all_converted((item for _, item in value.items()), parts[1])
        return values if values is _UNFIT else dict(zip(value.keys(), values, strict=True))
    if origin is Sequence:
        several = pd.api.types.is_list_like(value) and not isinstance(value, Mapping)
        return _all_converted(value, parts[0]) if several else _UNFIT
    if origin in (bool, int, float):
        return _number(value, origin)
    return value if isinstance(value, origin) else _UNFIT


def _all_converted(values: Iterable[Any], hint: Any) -> Any:
    converted = [_converted(value, hint) for value in values]
    return _UNFIT if any(value is _UNFIT for value in converted) else converted


def _number(value: Any, kind: type) -> Any:
    is_flag = isinstance(value, bool | np.bool_)
    if not is_flag and not (isinstance(value, Real) and math.isfinite(value)):
        return _UNFIT
    fits = value in (0, 1) if kind is bool else not is_flag and (kind is float or not value % 1)
    return kind(value) if fits else _UNFIT


def _in_words(hint: Any) -> str:
    origin, parts = typing.get_origin(hint) or hint, typing.get_args(hint)
    if origin in (UnionType, typing.Union):
        return ", or ".join(map(_in_words, parts))
    if origin is Literal:
        return f"one of {some(parts, 9)}"
    if origin in (Mapping, Sequence):
        holder = "a dict by name" if origin is Mapping else "a list"
        return holder if parts[-1] is Any else f"{holder} (each {_in_words(parts[-1])})"
    return _WORDS.get(origin) or _MADE_BY[origin.__name__]
