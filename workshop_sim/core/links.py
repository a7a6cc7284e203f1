"""Follows the links between operations."""

from collections.abc import Callable, Iterable

import numpy as np

from workshop_sim.core.problem import Problem
from workshop_sim.core.ticks import Ints, ints


def members(problem: Problem, operation: int) -> range:
    """The members of the operation's group."""
    group = problem.group
    return range(*np.searchsorted(group, [group[operation], group[operation] + 1]))


def with_all_linked(
    problem: Problem,
    operations: Iterable[int],
    linked: list[list[int]],
    counts: Callable[[int], bool] = lambda _: True,
) -> Ints:
    """The operations, their groups and all that `linked` reaches from them, ascending."""
    unvisited, found = list(operations), set()
    while unvisited:
        if (each := unvisited.pop()) not in found and counts(each):
            found.add(each)
            unvisited += [*linked[each], *members(problem, each)]
    return ints(sorted(found))
