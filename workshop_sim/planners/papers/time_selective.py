"""Time-selective scheduling: try each operation at every candidate time, and keep the best.

It works on the reversed tree, so in this file time runs backwards from the end of the plan, and
an operation starts after its successor ends. The plan is mirrored at the end.

Where Wang, Zhang and Peng's paper is silent:
- Work that is pushed back moves no further than it must, and keeps its machine's sequence.
- The first chain has no choice, and counts no trial.
- First-fit places the plan around arrivals and committed work, in the same sequence.
- A single operation is tried on each of its machines. A no-wait group is tried whole, on one
  choice of machines that can run it.
"""

from collections.abc import Iterator
from heapq import heapify, heappop, heappush
from typing import NamedTuple

import numpy as np

from workshop_sim.core.problem import NONE, Problem, Schedule
from workshop_sim.core.ticks import NEVER, Flags, Ints, Tick
from workshop_sim.planners.computing.budget import Budget
from workshop_sim.planners.computing.kernels import copy, inline, kernel, step
from workshop_sim.planners.papers.scope import require_plain
from workshop_sim.planners.placing.arrays import (
    PlanArrays,
    Work,
    duration_of,
    plan_arrays,
    schedule_of,
    work_of,
)
from workshop_sim.planners.placing.first_fit import first_fit
from workshop_sim.planners.placing.ranking import ranks
from workshop_sim.planners.placing.standing import refit


class Scheme(NamedTuple):
    planned: PlanArrays
    trial_start: Ints
    offset: Ints  # by operation, from the start of its group's root
    sequence: Ints  # the groups placed so far; each follows those that it waits for
    pushed: Flags  # by group: it follows the group on trial
    free: Ints  # by machine: the end of the last pushed operation, or NONE
    yields_from: Ints  # by machine: what ends after this gives way to the group on trial


def tspc(problem: Problem, standing: Schedule, budget: Budget) -> Schedule:
    return _schedule(problem, budget, stop_early=False)


def tspc_fast(problem: Problem, standing: Schedule, budget: Budget) -> Schedule:
    """Stops at the first trial that does not lengthen the plan, since none can shorten it."""
    return _schedule(problem, budget, stop_early=True)


def _schedule(problem: Problem, budget: Budget, stop_early: bool) -> Schedule:
    require_plain(problem, "tspc-fast" if stop_early else "tspc")
    work, planned, groups = work_of(problem), plan_arrays(problem), int(problem.group[-1]) + 1
    free, yields_from = np.zeros((2, problem.machine_count), np.int64)
    trial_start, offset = np.zeros((2, len(problem)), np.int64)
    scheme = Scheme(
        planned,
        trial_start,
        offset,
        np.zeros(groups, np.int64),
        np.zeros(groups, bool),
        free,
        yields_from,
    )
    placed, length, trials = np.zeros(len(problem), bool), 0, 0
    for count, (group, is_first_sequence) in enumerate(_queue(problem)):
        if budget.by_clock and not budget.left:
            budget.findings.notes.add("out of time: planned by longest path instead")
            return first_fit(problem, ranks(-problem.shortest_paths))
        times, options = _candidates(work, scheme, group, placed)
        length, tried = _place(work, scheme, group, count, times, options, length, stop_early)
        trials += 0 if is_first_sequence else tried
        placed[work.first_member[group] : work.first_member[group + 1]] = True
    budget.findings.counts["trials"] = trials
    backwards = schedule_of(work, planned)
    plan = Schedule(backwards.machine, length - backwards.end, length - backwards.start)
    return refit(problem, plan) if len(problem.busy) or work.release.any() else plan


def _queue(problem: Problem) -> Iterator[tuple[int, bool]]:
    """Groups by process sequence: again and again, the longest path that is left."""
    height, children = problem.shortest.tolist(), problem.predecessors
    for operation, parts in enumerate(children):
        height[operation] += max((height[part] for part in parts), default=0)
    heads = [(-height[root], root) for root in np.flatnonzero(problem.successor == NONE).tolist()]
    heapify(heads)
    is_first = True
    while heads:
        path = [heappop(heads)]
        while path:
            operation = path[0][1]
            if not problem.no_wait[operation]:
                yield int(problem.group[operation]), is_first
            branches = sorted((-height[part], part) for part in children[operation])
            path = branches[:1]
            for branch in branches[1:]:
                heappush(heads, branch)
        is_first = False


def _candidates(work: Work, scheme: Scheme, group: int, placed: Flags) -> tuple[Ints, Ints]:
    """Starts of the group's root, ascending, each with an option for the root."""
    first, root = work.first_member[group], work.first_member[group + 1] - 1
    now = schedule_of(work, scheme.planned)
    duration, working = now.end - now.start, placed & (now.end > now.start)
    for member in range(root - 1, first - 1, -1):
        successor = work.successor[member]
        scheme.offset[member] = scheme.offset[successor] + duration[successor]
    ready = 0 if work.successor[root] == NONE else now.end[work.successor[root]]
    choices = range(work.first_option[root], work.first_option[root + 1])
    found = []
    for option in choices if first == root else [scheme.planned.option[root]]:
        now.machine[root] = work.option_machine[option]
        ends = [
            now.end[working & (now.machine == now.machine[m])] - scheme.offset[m]
            for m in range(first, root + 1)
        ]
        times = np.unique(np.maximum(np.concatenate([[ready], *ends]), ready))
        found.append(np.column_stack([times, np.full(len(times), option)]))
    times, options = np.concatenate(found).T
    earliest_end_first = np.argsort(times + work.option_duration[options], kind="stable")
    return times[earliest_end_first], options[earliest_end_first]


@inline
def _put_on_trial(work: Work, scheme: Scheme, group: int, root_start: Tick) -> Tick:
    """Returns the group's end."""
    last = 0
    for member in range(work.first_member[group], work.first_member[group + 1]):
        scheme.trial_start[member] = root_start + scheme.offset[member]
        end = scheme.trial_start[member] + duration_of(work, scheme.planned, member)
        machine, last = work.option_machine[scheme.planned.option[member]], max(last, end)
        if end > scheme.trial_start[member]:
            scheme.free[machine] = max(scheme.free[machine], end)
    return last


@inline
def _adjusted_start(work: Work, scheme: Scheme, group: int) -> Tick:
    """Marks the group as pushed if it follows the one on trial, and gives its root's new start."""
    planned, root = scheme.planned, work.first_member[group + 1] - 1
    start, successor = planned.start[root], work.successor[root]
    pushed = successor != NONE and scheme.pushed[work.group[successor]]
    if pushed:
        start = max(start, scheme.trial_start[successor] + duration_of(work, planned, successor))
    floor = start
    for member in range(work.first_member[group], root + 1):
        machine, duration = (
            work.option_machine[planned.option[member]],
            duration_of(work, planned, member),
        )
        if duration:
            pushed |= planned.start[member] + duration > scheme.yields_from[machine]
            floor = max(floor, scheme.free[machine] - scheme.offset[member])
    scheme.pushed[group] = pushed
    for member in range(work.first_member[group], root + 1):
        if pushed and duration_of(work, planned, member):
            scheme.yields_from[work.option_machine[planned.option[member]]] = NONE
    return floor


@step
def _trial(work: Work, scheme: Scheme, group: int, count: int, time: Tick) -> Tick:
    """Place the group at this time and push back what follows. Returns the last end of those."""
    for machine in range(len(scheme.free)):
        scheme.free[machine], scheme.yields_from[machine] = NONE, NEVER
    copy(scheme.planned.start, scheme.trial_start)
    last = _put_on_trial(work, scheme, group, time)
    for member in range(work.first_member[group], work.first_member[group + 1]):
        machine = work.option_machine[scheme.planned.option[member]]
        if duration_of(work, scheme.planned, member):
            scheme.yields_from[machine] = min(
                scheme.yields_from[machine], scheme.trial_start[member]
            )
    for index in range(count):
        start = _adjusted_start(work, scheme, scheme.sequence[index])
        if scheme.pushed[scheme.sequence[index]]:
            last = max(last, _put_on_trial(work, scheme, scheme.sequence[index], start))
    following = work.next_group[group]
    return NEVER if following != NONE and scheme.pushed[following] else last


@kernel
def _place(
    work: Work,
    scheme: Scheme,
    group: int,
    count: int,
    times: Ints,
    options: Ints,
    length: Tick,
    stop_early: bool,
) -> tuple[Tick, int]:
    """Returns the plan's new length, and the number of trials."""
    root = work.first_member[group + 1] - 1
    best, best_length, tried = 0, NEVER, 0
    while tried < len(times) and not (stop_early and best_length == length):
        scheme.planned.option[root] = options[tried]
        trial_length = max(length, _trial(work, scheme, group, count, times[tried]))
        if trial_length < best_length:
            best, best_length = tried, trial_length
        tried += 1
    scheme.planned.option[root] = options[best]
    _trial(work, scheme, group, count, times[best])
    copy(scheme.trial_start, scheme.planned.start)
    # The new sequence: what stayed, the group, then what was pushed.
    behind, stayed = scheme.trial_start, 0
    for index in range(count):
        other = scheme.sequence[index]
        if scheme.pushed[other]:
            behind[index - stayed] = other
        else:
            scheme.sequence[stayed] = other
            stayed += 1
    scheme.sequence[stayed] = group
    for index in range(count - stayed):
        scheme.sequence[stayed + 1 + index] = behind[index]
    return best_length, tried
