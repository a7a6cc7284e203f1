"""Searches a large problem in fronts: the orders that finish next, as if there were no others."""

import numpy as np

from workshop_sim.core.links import with_all_linked
from workshop_sim.core.objectives import completions
from workshop_sim.core.problem import Problem, Schedule
from workshop_sim.core.ticks import Flags
from workshop_sim.planners.computing.budget import Budget, Planner
from workshop_sim.planners.placing.first_fit import THRIFTY
from workshop_sim.planners.placing.standing import refit

SECONDS_PER_OPERATION = 4e-6  # for cutting a front out, and fitting the rest around it


def on_front(
    search: Planner, size: float, problem: Problem, plan: Schedule, budget: Budget
) -> Schedule:
    """Search a front of about `size` operations, and refit the rest, which may lose the gain."""
    if (in_front := _front(problem, plan, size)).all():
        return search(problem, plan, budget)
    front, rest, found = np.flatnonzero(in_front), np.flatnonzero(~in_front), plan.copy()
    found.write(front, search(problem.part(front), plan.part(front), budget))
    found.write(rest, refit(problem.around(rest, front, found), plan.part(rest), THRIFTY))
    return found


def front_by_front(
    search: Planner, size: int, stride: int, problem: Problem, plan: Schedule, budget: Budget
) -> Schedule:
    """After each front, about `stride` operations that start first stay where they are."""
    plan, left, part = plan.copy(), np.arange(len(problem)), problem
    while budget.left:
        fronts = max((len(left) - size) / stride, 0) + 1
        budget.charge(SECONDS_PER_OPERATION * len(left))
        plan.write(
            left, found := on_front(search, size, part, plan.part(left), budget.part(1 / fronts))
        )
        if len(left) <= size:
            break
        first = np.argsort(found.start, kind="stable")[:stride]
        settled = with_all_linked(part, first.tolist(), part.predecessors)
        if not len(rest := np.setdiff1d(np.arange(len(left)), settled)):
            break
        left, part = left[rest], part.around(rest, settled, found)
    return plan


def _front(problem: Problem, plan: Schedule, size: float) -> Flags:
    by_end = np.argsort(completions(problem, plan), kind="stable")
    sizes = np.bincount(problem.order)[by_end]
    return np.isin(problem.order, by_end[np.cumsum(sizes) - sizes < size])
