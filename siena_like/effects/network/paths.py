"""Walks through ego's neighbourhood that several families of effects share."""

from siena_like.effects.kernel import Graph, Lists, Term, add, has_tie, members, out_ties
from siena_like.native import inline


@inline
def add_steps(t: Term, lists: Lists, i: int, value: float) -> None:
    """Add `value` for every actor in i's list."""
    for j in members(lists, i):
        add(t, j, value)


@inline
def add_two_steps(t: Term, first: Lists, second: Lists, i: int) -> None:
    """Add the number of walks from i with one step in `first` and then one in `second`."""
    for h in members(first, i):
        for j in members(second, h):
            add(t, j, 1.0)


@inline
def add_mutual_steps(t: Term, graph: Graph, i: int) -> None:
    """Add one for every j with i↔j."""
    for j in out_ties(graph, i):
        if has_tie(graph, j, i):
            add(t, j, 1.0)


@inline
def add_two_mutual_steps(t: Term, graph: Graph, i: int) -> None:
    """Add the number of h with i↔h↔j."""
    for h in out_ties(graph, i):
        if has_tie(graph, h, i):
            add_mutual_steps(t, graph, h)


@inline
def mark(t: Term, lists: Lists, i: int, value: int) -> None:
    """Set the marks of the actors in i's list."""
    for j in members(lists, i):
        t.marks[j] = value


@inline
def count_two_steps(t: Term, first: Lists, second: Lists, i: int) -> None:
    """Like `add_two_steps`, but into the marks."""
    for h in members(first, i):
        for j in members(second, h):
            t.marks[j] += 1


@inline
def clear_two_steps(t: Term, first: Lists, second: Lists, i: int) -> None:
    for h in members(first, i):
        mark(t, second, h, 0)


@inline
def look_up_counts(t: Term) -> None:
    """Replace each count in the row by its entry in the effect's table."""
    row, table = t.row, t.table
    for s in range(t.frame.count):
        row[s] = table[int(row[s])]


@inline
def counted_ties(t: Term) -> float:
    """How many of ego's ties the statistic sums over."""
    total = 0.0
    for s in range(t.frame.ties):
        total += t.frame.counted[s]
    return total


def nothing_more(t: Term, i: int, j: int, tie: int) -> float:
    """The kernel of an effect whose `near` function fills the whole row."""
    return 0.0
