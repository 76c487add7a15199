"""Which methods `dir(fit)` lists, and an editor completes. The others still say why they refuse."""

from collections.abc import Callable
from typing import Any, TypeVar

from siena_like.estimators.fitted import Fitted
from siena_like.estimators.methods import METHODS, is_actor_oriented

Member = TypeVar("Member", bound=Callable[..., Any])

_conditions: dict[str, Callable[[Fitted], bool]] = {}


def only_if(condition: Callable[[Fitted], bool]) -> Callable[[Member], Member]:
    def mark(member: Member) -> Member:
        _conditions[member.__name__] = condition
        return member

    return mark


def is_offered(fit: Fitted, name: str) -> bool:
    return name not in _conditions or _conditions[name](fit)


def has_panels(fit: Fitted) -> bool:
    return isinstance(fit.data, list | tuple)


def has_actors(fit: Fitted) -> bool:
    return has_panels(fit) and is_actor_oriented(fit.method)


def has_likelihood(fit: Fitted) -> bool:
    return "loglik" in fit.estimate.info


def has_likelihood_ratios(fit: Fitted) -> bool:
    return has_likelihood(fit) or _can(fit, "loglik_gain")


def has_scores(fit: Fitted) -> bool:
    is_sampled = fit.options.get("controls", "all") != "all"
    return _can(fit, "equations") and not (has_smooths(fit) or is_sampled)


def has_time_test(fit: Fitted) -> bool:
    return has_scores(fit) and "extras" not in fit.estimate.info


def has_extra_statistics(fit: Fitted) -> bool:
    return "overidentification" in fit.estimate.info


def predicts(fit: Fitted) -> bool:
    return _can(fit, "predict") and "covariates" not in fit.estimate.info


def has_selection(fit: Fitted) -> bool:
    return has_panels(fit) and not has_transitions(fit)


def has_influence(fit: Fitted) -> bool:
    return has_actors(fit) and not fit.data[0].attributes.keys().isdisjoint(fit.estimate.variables)


def has_draws(fit: Fitted) -> bool:
    return "draws" in fit.estimate.arrays


def has_group_effects(fit: Fitted) -> bool:
    return bool(fit.estimate.info.get("random"))


def has_smooths(fit: Fitted) -> bool:
    return bool(fit.estimate.info.get("smooths"))


def has_transitions(fit: Fitted) -> bool:
    return has_panels(fit) and fit.method == "ctmc"


def has_constant_rates(fit: Fitted) -> bool:
    return has_transitions(fit) and predicts(fit)


def suits_rsiena(fit: Fitted) -> bool:
    if not has_panels(fit) or has_smooths(fit):
        return False
    networks = fit.data[0]._all_networks
    return all(len(networks[v].states) == 2 for v in fit.estimate.variables if v in networks)


def _can(fit: Fitted, ability: str) -> bool:
    known = has_panels(fit) and fit.method in METHODS
    return known and getattr(METHODS[fit.method].estimator, ability) is not None
