"""The declaration of an effect, and the decorators that make and register one."""

from __future__ import annotations

import enum
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from numpy.typing import ArrayLike

from siena_like.effects.registry import register
from siena_like.errors import ModelError

if TYPE_CHECKING:
    from siena_like.data import Panel
    from siena_like.numerics import Floats

Kernel = Callable[..., Any]
Declared = TypeVar("Declared", bound=Kernel)

DIRECTED = ("directed",)
UNDIRECTED = ("undirected",)
TWO_MODE = ("two-mode",)
BEHAVIOUR = ("behaviour",)
CONTINUOUS = ("continuous",)
ONE_MODE = DIRECTED + UNDIRECTED
NETWORKS = ONE_MODE + TWO_MODE
ALL_ROLES = ("eval", "creation", "endow")


class Depends(enum.Enum):
    """What a change statistic depends on. Engines use it to count far dyads, not visit them."""

    NOTHING = "nothing"
    EGO_ATTRIBUTE = "ego's attributes"
    ALTER_ATTRIBUTE = "alter's attributes"
    ATTRIBUTES = "the attributes of both, or a dyadic covariate"
    EGO = "ego's ties and attributes"
    AROUND_EGO = "anything, but it is the same for all alters, with a tie or without"
    ALTER = "alter's degrees and attributes"
    NEIGHBOURHOOD = "the neighbourhood of ego; zero elsewhere"
    ANYTHING = "anything"


EXOGENOUS = (Depends.NOTHING, Depends.EGO_ATTRIBUTE, Depends.ALTER_ATTRIBUTE, Depends.ATTRIBUTES)


@dataclass(frozen=True)
class Argument:
    """One argument of an effect.

    kind: "attribute", "dyadic" or "network"
    nodes: for an attribute, whose it is. "senders", "receivers" (of the dependent network), or
        "network receivers" (of the effect's network argument). For a network, "same" asks for the
        node sets of the dependent network, and "receivers" for a one-mode network on its receivers.
        A dyadic covariate has the shape of the dependent network, or with "network receivers"
        that of the network argument; with "receivers" it is for pairs of receivers
    kinds: the kinds that a network argument may have
    categories: whether an attribute may be text with more than two categories
    optional: a network that may be left out; the dependent network then takes its place
    itself: the kinds of dependent network that may be named as this argument
    rule: given the values that kernels read and `p`, what the effect needs and does not find there
    """

    kind: str
    nodes: str = "senders"
    kinds: tuple[str, ...] = NETWORKS
    categories: bool = False
    optional: bool = False
    itself: tuple[str, ...] = ()
    rule: Callable[[Floats, float], str | None] | None = None


ATTRIBUTE = Argument("attribute")
ALTER_ATTRIBUTE = Argument("attribute", "receivers")
CATEGORY = Argument("attribute", categories=True)
ALTER_CATEGORY = Argument("attribute", "receivers", categories=True)
DYADIC = Argument("dyadic")
NETWORK = Argument("network")
ONE_MODE_NETWORK = Argument("network", kinds=ONE_MODE)
DIRECTED_NETWORK = Argument("network", kinds=DIRECTED)


@dataclass(frozen=True)
class Setting:
    """What an effect's `table` function is told. `size` exceeds every degree.

    `actors` counts those who are simulated. In a what-if they need not be those of `panels`.
    """

    parameter: float
    size: int
    variable: str
    arguments: tuple[str, ...]
    panels: tuple[Panel, ...]
    group: int
    period: int
    behaviours: tuple[str, ...] = ()
    actors: int = 0


@dataclass(frozen=True, eq=False)
class Effect:
    """An effect of the actor-oriented model, declared once for every estimator.

    family: "network", "behaviour", "continuous" or "rate"; or "gmm", which has no parameter
    kinds: the kinds of dependent variable that it suits
    rsiena: RSiena's short name, or None if RSiena lacks it
    label: its name in a paper's table, such as "same {0}", with the arguments by position and `{p}`
    parameter: the default of RSiena's internal parameter `p`, or None if it has none
    parameter_rule: (test, words) for the values of `p` that are allowed
    keywords: other names for `p`, each with the function that turns its value into `p`
    interaction: "ego", "dyadic" (network effects), "ok" (behaviour effects) or "", as in RSiena
    roles: which of evaluation, creation and endowment it can be
    changes_alone: its creation and endowment statistics are those of a network that has only the
        gained, or the lost, ties
    table: a function of a `Setting` that returns the numbers that kernels read as `t.table`
    whole_group: whether a behaviour effect reads the behaviour of all actors, tied to ego or not
    caution: what RSiena's effect does that its definition does not, to follow "As in RSiena, NAME"

    The decorators below describe the kernels.
    """

    name: str
    family: str
    definition: str
    kernel: Kernel
    kinds: tuple[str, ...]
    rsiena: str | None
    arguments: tuple[Argument, ...] = ()
    aliases: tuple[str, ...] = ()
    label: str | None = None
    parameter: float | None = None
    parameter_rule: tuple[Callable[[float], bool], str] | None = None
    keywords: Mapping[str, Callable[[float], float]] | None = None
    interaction: str = ""
    roles: tuple[str, ...] = ALL_ROLES
    changes_alone: bool = False
    depends: Depends = Depends.ANYTHING
    near: Kernel | None = None
    tie_statistic: Kernel | None = None
    actor_statistic: Kernel | None = None
    endowment: Kernel | None = None
    factor: float | Mapping[str, float] = 1.0
    table: Callable[[Setting], ArrayLike] | None = None
    whole_group: bool = False
    caution: str | None = None

    def statistic_factor(self, kind: str) -> float:
        return self.factor.get(kind, 1.0) if isinstance(self.factor, Mapping) else self.factor


def network_effect(
    name: str,
    definition: str,
    *,
    kinds: tuple[str, ...] = DIRECTED,
    depends: Depends = Depends.ANYTHING,
    **details: Any,
) -> Callable[[Declared], Declared]:
    """Declare a network effect by its change statistic: ego's gain from having the tie to j.

    With `depends=Depends.NEIGHBOURHOOD` the function is `(t, i)`, and calls `add(t, j, value)` for
    the alters whose value is not zero. Otherwise it is `(t, i, j, tie) -> float`, where `tie` is 1
    if the tie exists now; `near=`, a function of the first form, is then added to it.

    The observed statistic is `factor` times the sum of the change statistic over the ties, unless
    `tie_statistic=` (a function of either form) gives each tie's share, or `actor_statistic=`, a
    function `(t, i) -> float`, gives each actor's. `factor` scales all three.

    Parameters
    ----------
    name, definition : str
        Its name in formulas, and a line for the catalogue.
    kinds : tuple of str
        Some of "directed", "undirected" and "two-mode".
    depends : Depends
        What the change statistic depends on. It is not checked; ANYTHING is always right.
    **details
        `arguments` (of ATTRIBUTE, NETWORK and DYADIC), `parameter` (the default of `p=`),
        `interaction` ("ego" or "dyadic"), `label` (for tables), and those above.

    Examples
    --------
    >>> import siena_like as sl
    >>> from siena_like.effects import in_degree, network_effect
    >>> @network_effect("unchosen", "Nobody else has a tie to alter.")
    ... def unchosen(t, i, j, tie):
    ...     return in_degree(t.x, j) == tie
    >>> fit = sl.fit("friendship ~ recip + unchosen", sl.datasets.load("school"))
    """
    arity = 2 if depends is Depends.NEIGHBOURHOOD else 4
    return _declare(name, "network", definition, kinds, arity, {"depends": depends, **details})


def behaviour_effect(
    name: str, definition: str, *, statistic: Kernel, **details: Any
) -> Callable[[Declared], Declared]:
    """Declare a behaviour effect by its change `(t, i, step) -> float`, for a step of -1 or 1.

    Parameters
    ----------
    name, definition : str
        As for `network_effect`.
    statistic : function
        `(t, i) -> float`, an actor's share of the observed statistic.
    **details
        As for `network_effect`. `endowment`, of the form of `statistic`, is the share in the
        endowment statistic, from `t.fall`; without it the effect can only be an evaluation effect.

    Examples
    --------
    >>> from siena_like.effects import behaviour_effect
    >>> def cube(t, i):
    ...     return t.z.values[i] ** 3
    >>> @behaviour_effect("cubic", "The cube of the behaviour.", statistic=cube)
    ... def cubic(t, i, step):
    ...     return (t.z.values[i] + step) ** 3 - t.z.values[i] ** 3
    """
    roles = ALL_ROLES if details.get("endowment") else ("eval",)
    details = {"actor_statistic": statistic, "roles": roles, **details}
    return _declare(name, "behaviour", definition, BEHAVIOUR, 3, details)


def continuous_effect(
    name: str, definition: str, *, statistic: Kernel, **details: Any
) -> Callable[[Declared], Declared]:
    """Declare an effect on a continuous behaviour by its input to the drift, `(t, i) -> float`.

    `statistic`, of the same form, is an actor's share of the observed statistic.
    """
    details = {"actor_statistic": statistic, "roles": ("eval",), **details}
    return _declare(name, "continuous", definition, CONTINUOUS, 2, details)


def rate_effect(
    name: str, definition: str, *, kinds: tuple[str, ...], **details: Any
) -> Callable[[Declared], Declared]:
    """Declare a rate effect by an actor's covariate `(t, i) -> float` in the log of the rate.

    Parameters
    ----------
    name, definition, kinds
        As for `network_effect`; a kind may be "behaviour" too.
    **details
        As for `network_effect`. `depends` is EGO_ATTRIBUTE, EGO (the actor's attributes, and ties
        sent or received) or ANYTHING. `actor_statistic` replaces the covariate in the observed
        statistic.

    Examples
    --------
    >>> from siena_like.effects import Depends, out_degree, rate_effect
    >>> @rate_effect("isolateRate", "Ego sends no tie.", kinds=("directed",), depends=Depends.EGO)
    ... def sends_nothing(t, i):
    ...     return out_degree(t.x, i) == 0
    """
    return _declare(name, "rate", definition, kinds, 2, {"roles": ("rate",), **details})


def python_function(kernel: Kernel) -> Any:
    return getattr(kernel, "py_func", kernel)


def _declare(
    name: str,
    family: str,
    definition: str,
    kinds: tuple[str, ...],
    arity: int,
    details: dict[str, Any],
) -> Callable[[Declared], Declared]:
    def decorate(kernel: Declared) -> Declared:
        if python_function(kernel).__code__.co_argcount != arity:
            raise ModelError(f"The kernel of {name} must take {arity} arguments.")
        built_in = str(python_function(kernel).__module__).startswith("siena_like.")
        settings = {"rsiena": name if built_in else None, **details}
        register(Effect(name, family, definition, kernel, tuple(kinds), **settings))
        return kernel

    return decorate
