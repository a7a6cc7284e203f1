"""Checks a plan against its problem. It shares no code with the planners."""

from collections.abc import Callable, Iterator

import numpy as np

from workshop_sim.core.errors import PlannerError
from workshop_sim.core.problem import NONE, Problem, Schedule
from workshop_sim.core.ticks import Ints

Namer = Callable[[int], str]
Check = tuple[str, *tuple[Ints, ...]]  # a sentence, and the operations that fill each of its blanks


def violations(problem: Problem, plan: Schedule, name: Namer = "operation {}".format) -> list[str]:
    """Every rule that the plan breaks; `name` is given an operation's number in the run."""
    if not isinstance(plan, Schedule) or not all(
        isinstance(column, np.ndarray)
        and (column.shape, column.dtype) == ((len(problem),), np.int64)
        for column in vars(plan).values()
    ):
        return [f"it must be a Schedule of three int64 arrays of length {len(problem)}"]
    return [
        sentence.format(*(name(int(problem.operation[index])) for index in culprits))
        for sentence, *columns in _checks(problem, plan)
        for culprits in zip(*columns, strict=True)
    ]


def culprits(problem: Problem, plan: Schedule) -> Ints:
    """For each broken rule, the operation that it names last: the later of two."""
    return np.concatenate([columns[-1] for _, *columns in _checks(problem, plan)])


def require_valid(problem: Problem, plan: Schedule, name: Namer) -> None:
    if faults := violations(problem, plan, name):
        message = f"The planner's plan is not valid: {'; '.join(faults[:5])}."
        if problem.features:
            message += f" This shop has {', '.join(problem.features)}: first_fit allows for that."
        raise PlannerError(message)


def _checks(problem: Problem, plan: Schedule) -> Iterator[Check]:
    yield from _options(problem, plan)
    yield "{} starts before it is released", np.flatnonzero(plan.start < problem.earliest)
    yield from _links(problem, plan)
    working = np.flatnonzero(plan.end > plan.start)
    if problem.resources.unlimited:
        shared = np.isin(plan.machine[working], [*problem.resources.unlimited])
        yield "{} runs while its machine is down", _in_downtime(problem, plan, working[shared])
        working = working[~shared]
    yield from _machines(problem, plan, working)
    if problem.resources.changeovers:
        yield from _changeovers(problem, plan, working)
    for pool, size in enumerate(problem.resources.pool_sizes):
        yield "{} runs while its pool has no operator free", _unmanned(problem, plan, pool, size)


def _options(problem: Problem, plan: Schedule) -> Iterator[Check]:
    owner, worked = problem.option_owner, plan.end - plan.start
    if problem.resources.own_hours:
        off_hours = np.zeros(len(problem), bool)
        for hours, users in problem.resources.by_hours(plan.machine, problem.pool):
            these, clock, start, end = users & (worked > 0), hours.worked, plan.start, plan.end
            worked[these] = clock(end[these]) - clock(start[these])
            for tick in (start[these], end[these] - 1):
                off_hours[these] |= clock(tick + 1) == clock(tick)
        yield "{} starts or ends outside its working hours", np.flatnonzero(off_hours)
    chosen = (problem.option_machine == plan.machine[owner]) & (
        problem.option_duration == worked[owner]
    )
    unmatched = np.flatnonzero(np.bincount(owner[chosen], minlength=len(problem)) == 0)
    yield "{} has a machine or a duration that is not among its options", unmatched


def _links(problem: Problem, plan: Schedule) -> Iterator[Check]:
    source, target = problem.link_source, problem.link_target
    wait = plan.start[target] - plan.end[source]
    least, most = problem.min_wait[source], problem.max_wait[source]
    if ((wait < least) | (wait > most)).any():
        for sentence, broken in (
            ("{} ends after {} starts", wait < 0),
            ("{} waits less than its min_wait for {}", (wait >= 0) & (wait < least)),
            ("{} waits for {} on a no-wait link", (wait > 0) & (most == 0)),
            ("{} waits more than its max_wait for {}", (wait > most) & (most > 0)),
        ):
            yield sentence, source[broken], target[broken]


def _machines(problem: Problem, plan: Schedule, working: Ints) -> Iterator[Check]:
    first, second = overlaps(np.concatenate([plan.intervals()[working], problem.busy]))
    who = np.concatenate([working, np.full(len(problem.busy), NONE)])
    first, second = who[first], who[second]
    blocked = (first == NONE) | (second == NONE)
    yield "{} and {} overlap on one machine", first[~blocked], second[~blocked]
    yield "{} runs while its machine is taken or down", np.maximum(first, second)[blocked]


def _in_downtime(problem: Problem, plan: Schedule, operations: Ints) -> Ints:
    hit = np.zeros(len(operations), bool)
    for machine in problem.resources.unlimited:
        _, starts, ends = problem.busy[problem.busy[:, 0] == machine].T
        begun = np.searchsorted(starts, plan.end[operations])
        over = np.searchsorted(ends, plan.start[operations], "right")
        hit |= (plan.machine[operations] == machine) & (begun > over)
    return operations[hit]


def _changeovers(problem: Problem, plan: Schedule, working: Ints) -> Iterator[Check]:
    for machine, table in problem.resources.changeovers.items():
        ours, worked = (
            working[plan.machine[working] == machine],
            problem.resources.hours(machine).worked,
        )
        ends = np.sort(np.append(plan.end[ours], problem.busy[problem.busy[:, 0] == machine, 2]))
        free = np.append(problem.now, ends)[np.searchsorted(ends, plan.start[ours], "right")]
        free = np.maximum(np.maximum(free, problem.now), problem.arrival[problem.order[ours]])
        _, begins, starts, families = problem.fitted[problem.fitted[:, 0] == machine].T
        who = np.append(np.full(len(begins), NONE), ours)
        family = np.append(families, problem.family[ours])
        room = worked(np.append(starts, plan.start[ours])) - worked(np.append(begins, free))
        by_time = np.argsort(np.append(begins, plan.start[ours]), kind="stable")
        who, family, room = (each[by_time[family[by_time] != NONE]] for each in (who, family, room))
        short = table[np.append(NONE, family)[:-1], family] > np.maximum(room, 0)
        yield "{} has no room for its changeover", who[short & (who != NONE)]
        before = np.append(NONE, who)[:-1][short & (who == NONE)]
        yield "{} lengthens the changeover of committed work", before[before != NONE]


def _unmanned(problem: Problem, plan: Schedule, pool: int, size: int) -> Ints:
    ours = np.flatnonzero((problem.pool == pool) & (plan.end > plan.start))
    held = problem.held[problem.held[:, 0] == pool]
    starts = np.sort(np.append(plan.start[ours], held[:, 1]))
    ends = np.sort(np.append(plan.end[ours], held[:, 2]))
    at_work = np.searchsorted(starts, starts, "right") - np.searchsorted(ends, starts, "right")
    crowded = starts[at_work > size]
    return ours[
        np.searchsorted(crowded, plan.end[ours]) > np.searchsorted(crowded, plan.start[ours])
    ]


def overlaps(intervals: Ints) -> tuple[Ints, Ints]:
    """Pairs of rows (machine, start, end) that follow each other on a machine and overlap."""
    ranked = np.lexsort((intervals[:, 1], intervals[:, 0]))
    machine, start, end = intervals[ranked].T
    clash = np.flatnonzero((machine[1:] == machine[:-1]) & (start[1:] < end[:-1]))
    return ranked[clash], ranked[clash + 1]
