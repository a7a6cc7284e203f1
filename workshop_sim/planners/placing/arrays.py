"""A problem and a plan as the flat arrays that kernels work on."""

from typing import NamedTuple

import numpy as np

from workshop_sim.core.problem import NONE, Problem, Schedule
from workshop_sim.core.ticks import Flags, Floats, Ints, Tick
from workshop_sim.planners.computing.kernels import inline


class Work(NamedTuple):
    """Kernels place whole no-wait groups. Group g is first_member[g] up to first_member[g + 1]."""

    successor: Ints
    release: Ints
    order: Ints
    group: Ints
    first_option: Ints
    option_machine: Ints
    option_duration: Ints
    first_member: Ints
    next_group: Ints  # the group that holds the successor of its root, or NONE
    branches: Flags  # the group has members that run side by side, and so may collide
    due: Ints
    target: Ints
    stake: Floats
    committed_end: Ints
    by_latest: bool
    by_count: bool


class PlanArrays(NamedTuple):
    """A plan as the kernels hold it."""

    option: Ints
    start: Ints
    completion: Ints  # by order


def work_of(problem: Problem) -> Work:
    roots = np.flatnonzero(np.diff(problem.group, append=NONE))
    # Only the kernels for plain problems follow the trees.
    successor = np.full(len(problem), NONE) if problem.features else problem.successor.copy()
    next_operation = successor[roots]
    tied_children = np.bincount(successor[problem.no_wait] + 1, minlength=len(problem) + 1)[1:]
    stake = float(problem.stake.mean()) or 1.0
    return Work(
        successor=successor,
        release=np.maximum(problem.release, problem.now),
        order=problem.order.copy(),
        group=problem.group,
        first_option=problem.first_option.copy(),
        option_machine=problem.option_machine.copy(),
        option_duration=problem.option_duration.copy(),
        first_member=np.concatenate([[0], roots + 1]),
        next_group=np.where(next_operation == NONE, NONE, problem.group[next_operation]),
        branches=np.bincount(problem.group, weights=tied_children > 1) > 0,
        due=problem.due.copy(),
        target=problem.target.copy(),
        stake=problem.stake / stake,
        committed_end=problem.committed_end.copy(),
        by_latest=problem.by_latest,
        by_count=problem.objective == "weighted_late_orders",
    )


def plan_arrays(problem: Problem, plan: Schedule | None = None) -> PlanArrays:
    """An operation that the plan does not place gets its safe machine."""
    plan = plan or Schedule.blank(len(problem))
    machine = np.where(plan.machine == NONE, problem.safe_machine, plan.machine)
    option = np.flatnonzero(problem.option_machine == machine[problem.option_owner])
    completion = problem.committed_end.copy()
    np.maximum.at(completion, problem.order, plan.end)
    return PlanArrays(option, plan.start.copy(), completion)


def schedule_of(work: Work, planned: PlanArrays) -> Schedule:
    end = planned.start + work.option_duration[planned.option]
    return Schedule(work.option_machine[planned.option], planned.start.copy(), end)


@inline
def duration_of(work: Work, planned: PlanArrays, operation: int) -> Tick:
    return int(work.option_duration[planned.option[operation]])


@inline
def objective_of(work: Work, completion: Ints) -> float:
    total = -np.inf if work.by_latest else 0.0
    for order in range(len(completion)):
        over = completion[order] - work.target[order]
        if work.by_latest:
            total = max(total, over)
        else:
            total += work.stake[order] * (int(over > 0) if work.by_count else max(over, 0))
    return total
