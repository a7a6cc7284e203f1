"""Whenever a machine is idle, it takes the best ready operation of its queue.

Zhan, Xie and Yao, "An Integrated Scheduling Algorithm Based on a Process End Time-Driven and
Long-Time Scheduling Strategy", and the two algorithms that it is compared with. Our choices:
- On a tie in both path and time the paper draws lots. We keep a fixed order, so that runs repeat.
- The paper only outlines `mdrp`. Ours is `mied`, but a running operation is rolled back for one
  that becomes ready, if the longer of their two paths then ends sooner. None is rolled back twice.
- With a choice of machines, an operation queues where it would end first. Paths use the shortest
  times.
- A no-wait group is dispatched whole, at the rank of its most urgent member.
"""

from typing import NamedTuple

import numpy as np

from workshop_sim.core.problem import NONE, Problem, Schedule
from workshop_sim.core.ticks import NEVER, Ints, Tick
from workshop_sim.planners.computing.budget import Budget
from workshop_sim.planners.computing.kernels import copy, inline, kernel
from workshop_sim.planners.papers.scope import require_plain
from workshop_sim.planners.placing.arrays import (
    PlanArrays,
    Work,
    duration_of,
    plan_arrays,
    schedule_of,
    work_of,
)
from workshop_sim.planners.placing.first_fit import (
    EARLIEST_FINISH,
    Decoder,
    decoder_for,
    fit,
    put,
    reset,
)
from workshop_sim.planners.placing.ranking import ranks


class Queues(NamedTuple):
    path: Ints  # by operation
    held_until: Ints  # by operation: set by a rollback
    last_on: Ints  # by machine
    # By group
    rank: Ints
    parts: Ints
    parts_missing: Ints
    earliest: Ints  # no later than its true start; worked out again when it comes first
    ready: Ints  # a list of groups


def petd(problem: Problem, standing: Schedule, budget: Budget) -> Schedule:
    """The longest path first, then the longest time."""
    require_plain(problem, "petd")
    return _schedule(problem, -problem.shortest, budget, rollback=False)


def mied(problem: Problem, standing: Schedule, budget: Budget) -> Schedule:
    """The longest path first, then the shortest time."""
    require_plain(problem, "mied")
    return _schedule(problem, problem.shortest, budget, rollback=False)


def mdrp(problem: Problem, standing: Schedule, budget: Budget) -> Schedule:
    """As mied, but a running operation is rolled back for a more urgent one."""
    require_plain(problem, "mdrp")
    return _schedule(problem, problem.shortest, budget, rollback=True)


def _schedule(problem: Problem, tie_break: Ints, budget: Budget, rollback: bool) -> Schedule:
    work, decoder, planned = work_of(problem), decoder_for(problem), plan_arrays(problem)
    path, groups = problem.shortest_paths, len(work.next_group)
    parts = np.bincount(work.next_group[work.next_group != NONE], minlength=groups)
    queues = Queues(
        path,
        np.zeros(len(problem), np.int64),
        np.zeros(problem.machine_count, np.int64),
        np.minimum.reduceat(ranks(-path, tie_break), work.first_member[:-1]),
        parts,
        *np.zeros((3, groups), np.int64),
    )
    while not _dispatch(work, decoder, planned, queues, rollback):
        rollback = not budget.by_clock or budget.left > 0
    if rollback:
        budget.findings.counts["rollbacks"] = int(np.count_nonzero(queues.held_until))
    return schedule_of(work, planned)


@inline
def _first_in_line(queues: Queues, count: int) -> int:
    best, best_key = 0, (NEVER, NEVER)
    for index in range(count):
        key = queues.earliest[queues.ready[index]], queues.rank[queues.ready[index]]
        if key < best_key:
            best, best_key = index, key
    return best


@inline
def _rolls_back(
    work: Work, planned: PlanArrays, queues: Queues, operation: int, ready: Tick
) -> bool:
    """Hold back the one that this operation awaits, if the longer of their paths ends sooner."""
    running = queues.last_on[work.option_machine[planned.option[operation]]]
    if running == NONE or queues.held_until[running]:
        return False
    start, path = planned.start[running], queues.path
    end = start + duration_of(work, planned, running)
    as_it_is = max(start + path[running], end + path[operation])
    swapped = ready + max(path[operation], duration_of(work, planned, operation) + path[running])
    if start < ready < end and swapped < as_it_is:
        queues.held_until[running] = ready
    return bool(queues.held_until[running])


@kernel
def _dispatch(
    work: Work, decoder: Decoder, planned: PlanArrays, queues: Queues, rollback: bool
) -> bool:
    """False if a rollback cut it short, and it has to be called again."""
    reset(work, decoder, planned)
    copy(queues.parts, queues.parts_missing)
    for operation in range(len(decoder.ready)):
        decoder.ready[operation] = max(decoder.ready[operation], queues.held_until[operation])
    for machine in range(len(queues.last_on)):
        queues.last_on[machine] = NONE
    count = 0
    for group in range(len(queues.parts)):
        queues.earliest[group], queues.ready[count] = 0, group
        count += queues.parts[group] == 0
    while count:
        index = _first_in_line(queues, count)
        group = queues.ready[index]
        first, root = work.first_member[group], work.first_member[group + 1] - 1
        start = root_start = fit(work, decoder, planned, group, EARLIEST_FINISH)
        for member in range(first, root):
            start = min(start, root_start - decoder.lead[member])
        if start > queues.earliest[group]:
            queues.earliest[group] = start
            continue
        if first == root and duration_of(work, planned, root):
            if rollback and _rolls_back(work, planned, queues, root, decoder.ready[root]):
                return False
            queues.last_on[work.option_machine[planned.option[root]]] = root
        put(work, decoder, planned, group, root_start)
        count -= 1
        queues.ready[index], following = queues.ready[count], work.next_group[group]
        if following != NONE:
            queues.parts_missing[following] -= 1
            queues.ready[count] = following
            count += queues.parts_missing[following] == 0
    return True
