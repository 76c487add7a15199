"""The registry of methods. It loads no estimator until one is used."""

from __future__ import annotations

import dataclasses
import importlib
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from siena_like.estimators.fitted import Estimator

# These say how a fit runs, not what model it is of.
RUN_OPTIONS = ("seed", "n_jobs", "n_simulations", "progress")
RSIENA = "rsiena"  # the `method` of RSiena's own fits


@dataclasses.dataclass(frozen=True)
class Method:
    """A method, whose code is the folder `name` beside this file.

    terms: the effects that it takes. "network": those of a network's ties. "actors": behaviour and
        rate effects too. "states": the covariates of tie states, and network effects
    is_actor_oriented: whether it estimates RSiena's model
    shown_in: where it is fitted beside RSiena without being asked for
    """

    name: str
    title: str
    terms: Literal["network", "actors", "states"]
    data: Literal["Panel", "History"] = "Panel"
    is_actor_oriented: bool = False
    shown_in: tuple[Literal["compare", "report"], ...] = ("compare", "report")

    @property
    def estimator(self) -> Estimator:
        found: Estimator = importlib.import_module(f"{__package__}.{self.name}").ESTIMATOR
        return found

    @property
    def option_names(self) -> list[str]:
        return [field.name for field in dataclasses.fields(self.estimator.options)]


# The first for each kind of data is its default.
METHODS = {
    method.name: method
    for method in (
        Method("logit", "Panel logistic approximation", "network"),
        Method(
            "saom",
            "Stochastic actor-oriented model, method of moments",
            "actors",
            is_actor_oriented=True,
        ),
        Method("pseudo", "Actor-oriented model without simulation", "network", "Panel", True),
        Method(
            "ml",
            "Stochastic actor-oriented model, maximum likelihood",
            "actors",
            is_actor_oriented=True,
            shown_in=(),
        ),
        Method("bayes", "Actor-oriented model, posterior means", "actors", "Panel", True, ()),
        Method("ctmc", "Exact panel likelihood", "states", shown_in=("report",)),
        Method("partial", "Partial likelihood of an event history", "states", "History", False, ()),
    )
}


def methods_for(data: object) -> list[str]:
    """The methods that take these data, the default first."""
    from siena_like.data.histories.history import History

    kind = "History" if isinstance(data, History) else "Panel"
    return [name for name, method in METHODS.items() if method.data == kind]


def shown_in(place: str) -> list[str]:
    """The methods that stand beside RSiena there, `saom` first."""
    names = [name for name, method in METHODS.items() if place in method.shown_in]
    return sorted(names, key=lambda name: name != "saom")


def is_actor_oriented(name: str) -> bool:
    return name == RSIENA or (name in METHODS and METHODS[name].is_actor_oriented)
