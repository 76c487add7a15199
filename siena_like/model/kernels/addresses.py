"""Chooses the entry points by which an effect serves a frame, a statistic or an actor."""

from functools import partial

from siena_like.effects import entry_points
from siena_like.effects.declaration import Depends, Effect, python_function
from siena_like.effects.kernel import Term
from siena_like.native.progress import PROGRESS
from siena_like.native.records import in_singles

_FUNCTIONS = ("kernel", "near", "tie_statistic", "actor_statistic", "endowment")


def network_kernels(
    effect: Effect, kind: type[Term], wide: bool, statistic: bool, near: bool
) -> dict[str, int]:
    """The addresses for a `Term`'s fields."""
    address = partial(entry_points.address, kind=kind)
    kernel, extra = effect.kernel, effect.near
    if statistic and effect.tie_statistic:
        kernel, extra = effect.tie_statistic, None
    pairs, added = entry_points.pairs, entry_points.added_pairs
    if wide:
        pairs, added = entry_points.wide_pairs, entry_points.added_wide_pairs
    if effect.depends is Depends.EGO and not (statistic or effect.near):
        pairs = entry_points.wide_ego_pairs if wide else entry_points.ego_pairs
    if effect.depends is Depends.EGO_ATTRIBUTE and wide and not effect.near:
        pairs = entry_points.wide_ego_pairs
    if effect.depends is Depends.AROUND_EGO and kernel is effect.kernel:
        pairs = entry_points.one_for_all
    if python_function(kernel).__code__.co_argcount == 2:
        return {"near_kernel": address(entry_points.near, kernel)} if near else {}
    if extra and near:
        return {"near_kernel": address(entry_points.near, extra), "kernel": address(added, kernel)}
    return {"kernel": address(pairs, kernel)}


def actor_kernel(effect: Effect, function: str) -> int:
    """`function` names one of the declaration. The effect's kernel stands in for a missing one."""
    of_kernel = {"behaviour": entry_points.steps, "continuous": entry_points.all_actors}
    template = of_kernel.get(effect.family if function == "kernel" else "", entry_points.actor)
    return entry_points.address(template, getattr(effect, function) or effect.kernel)


def expect_effect(effect: Effect) -> None:
    functions = (getattr(effect, name) for name in _FUNCTIONS)
    PROGRESS.expect(*(python_function(function) for function in functions if function))


def compile_effect(effect: Effect) -> None:
    """Every entry point that a model can ask of this effect."""
    for function in ("actor_statistic", "endowment"):
        if getattr(effect, function):
            actor_kernel(effect, function)
    if effect.family == "gmm":
        if not effect.actor_statistic:
            network_kernels(effect, Term, False, statistic=True, near=True)
        return
    if effect.family != "network":
        actor_kernel(effect, "kernel")
        return
    for kind, wide in (Term, False), (Term, True), (in_singles(Term), True):
        network_kernels(effect, kind, wide, statistic=False, near=True)
    for statistic in (False, True):
        network_kernels(effect, Term, False, statistic, near=statistic)
