"""Orders in which first-fit can place the operations."""

from heapq import heapify, heappop, heappush

import numpy as np

from workshop_sim.core.problem import Problem, Schedule
from workshop_sim.core.ticks import NEVER, Floats, Ints, ints


def ranks(*keys: Ints | Floats) -> Ints:
    """Each operation's place when sorted by the first key, then the second, and so on."""
    places = np.empty(len(keys[0]), np.int64)
    places[np.lexsort(keys[::-1])] = np.arange(len(places))
    return places


def by_order(problem: Problem, key: Ints | Floats) -> Ints:
    """Whole orders by their key, and within one the longest path first."""
    return ranks(key[problem.order], problem.order, -problem.shortest_paths)


def group_links(problem: Problem) -> Ints:
    """Rows of a group and a later one that waits for it, ascending in the first."""
    links = problem.group[np.column_stack([problem.link_source, problem.link_target])]
    return links[links[:, 0] != links[:, 1]]


def _least_by_group(problem: Problem, key: Ints | Floats) -> list[float]:
    firsts = np.flatnonzero(np.diff(problem.group, prepend=-1))
    return list(np.minimum.reduceat(key, firsts).tolist())


def groups_by(problem: Problem, key: Ints | Floats) -> Ints:
    """The groups by their least key, each no later than the groups that wait for it."""
    keys = _least_by_group(problem, key)
    for group, later in group_links(problem)[::-1].tolist():
        keys[group] = min(keys[group], keys[later])
    return np.argsort(keys, kind="stable")


def operations_by(problem: Problem, plan: Schedule) -> Ints:
    """The operations by start, each after its predecessors. In a load, the longest goes first."""
    start, source, target = plan.start, problem.link_source, problem.link_target
    tie = np.zeros(len(problem), np.int64)
    if problem.resources.capacities:
        is_batch = np.isin(plan.machine, [*problem.resources.capacities])
        chosen = (problem.option_machine == plan.machine[problem.option_owner]) & is_batch[
            problem.option_owner
        ]
        tie[problem.option_owner[chosen]] = (NEVER - problem.option_duration[chosen]) % NEVER
    is_early = (start[source] > start[target]) | (start[source] == start[target]) & (
        tie[source] > tie[target]
    )
    if is_early.any():
        keys = list(zip(start.tolist(), tie.tolist(), strict=True))
        for one, other in zip(source.tolist(), target.tolist(), strict=True):
            keys[other] = max(keys[other], keys[one])
        start, tie = ints(keys).T
    return np.lexsort((tie, start))


def among_ready(problem: Problem, key: Ints) -> Ints:
    """Ranks from repeatedly taking the group with the least key whose predecessors are placed."""
    keys, links = _least_by_group(problem, key), group_links(problem)
    following: list[list[int]] = [[] for _ in keys]
    for group, later in links.tolist():
        following[group].append(later)
    waiting = np.bincount(links[:, 1], minlength=len(keys)).tolist()
    ready = [(key, group) for group, key in enumerate(keys) if not waiting[group]]
    heapify(ready)
    places = np.zeros(len(keys), np.int64)
    for place in range(len(keys)):
        group = heappop(ready)[1]
        places[group] = place
        for later in following[group]:
            waiting[later] -= 1
            if not waiting[later]:
                heappush(ready, (keys[later], later))
    return places[problem.group]
