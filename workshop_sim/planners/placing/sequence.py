"""A plan as one sequence of no-wait groups."""

from heapq import heapify, heappop, heappush

import numpy as np

from workshop_sim.core.problem import NONE, Problem, Schedule
from workshop_sim.core.ticks import Ints, ints


def group_sequence(problem: Problem, plan: Schedule) -> Ints:
    """The groups roughly by time, in keeping with the trees and with each machine's sequence.

    Two groups may run in opposite orders on two machines. One of those orders is then lost.
    """
    group, count = problem.group, int(problem.group[-1]) + 1
    middle = (np.bincount(group, plan.start + plan.end) / np.bincount(group)).tolist()
    roots = np.flatnonzero(~problem.no_wait)
    next_group = np.where(problem.successor[roots] == NONE, count, group[problem.successor[roots]])
    working = np.flatnonzero(plan.end > plan.start)
    working = working[np.lexsort((plan.start[working], plan.machine[working]))]
    first, second = working[:-1], working[1:]
    arcs = (plan.machine[first] == plan.machine[second]) & (group[first] != group[second])
    followers: list[list[int]] = [[each] for each in next_group.tolist()]
    for one, other in zip(group[first[arcs]].tolist(), group[second[arcs]].tolist(), strict=True):
        followers[one].append(other)
    parts_missing = np.bincount(next_group, minlength=count + 1)
    waiting = (parts_missing + np.bincount(group[second[arcs]], minlength=count + 1)).tolist()
    parts = parts_missing.tolist()
    ready = [(middle[each], each) for each in range(count) if not waiting[each]]
    behind = [(middle[each], each) for each in range(count) if not parts[each]]
    heapify(ready)
    heapify(behind)
    sequence: dict[int, None] = {}
    while len(sequence) < count:
        chosen = heappop(ready or behind)[1]
        if chosen in sequence:
            continue
        sequence[chosen] = None
        parts[assembly := followers[chosen][0]] -= 1
        if not parts[assembly] and assembly < count:
            heappush(behind, (middle[assembly], assembly))
        for each in followers[chosen]:
            waiting[each] -= 1
            if not waiting[each] and each < count:
                heappush(ready, (middle[each], each))
    return ints(list(sequence))
