"""CP-SAT on one stretch of a plan at a time: the multi-level windows of the paper's conclusion.

Work before the stretch is fixed. Work after it keeps its sequence and slides, and enters the model
only as the longest paths from the stretch to each order's completion. So the model stays small,
whatever the backlog, and still sees the true objective.
"""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from workshop_sim.core.objectives import completions, cost
from workshop_sim.core.problem import NONE, Problem, Schedule, positions
from workshop_sim.core.ticks import NEVER, Ints
from workshop_sim.planners.computing.budget import Budget
from workshop_sim.planners.computing.kernels import kernel
from workshop_sim.planners.cp_sat.model import ShopModel, Term, objective_times
from workshop_sim.planners.cp_sat.solving import LEAN, solve
from workshop_sim.planners.cp_sat.whole import solve_whole
from workshop_sim.planners.placing.arrays import PlanArrays, Work, duration_of, plan_arrays, work_of
from workshop_sim.planners.placing.first_fit import KEEP_MACHINES, first_fit
from workshop_sim.planners.placing.sequence import group_sequence

LARGEST_WHOLE, WHOLE_SECONDS_PER_OPERATION = 260, 0.0005  # with less time, loading would use it all
FIRST_SIZE, STRETCH_SECONDS = (
    25,
    0.01,
)  # groups in a stretch; it grows while they are solved in time
OVERHEAD_SECONDS = 0.004  # for cutting one stretch out and putting it back
OBJECTIVE_OVER_TIES = 20


class Tails(NamedTuple):
    """The longest paths through the later work to each order's completion, or -NEVER."""

    from_operation: Ints  # from the operation's start
    from_machine: Ints  # from the moment that the machine is free
    floor: Ints  # by order: the completion that the later work's own releases force


def improve_upcoming(problem: Problem, plan: Schedule, budget: Budget) -> Schedule:
    """The whole problem if there is time for it, and otherwise the stretches that come next."""
    if len(problem) <= min(LARGEST_WHOLE, budget.left / WHOLE_SECONDS_PER_OPERATION):
        return solve_whole(
            problem, plan, budget, use_precedences_in_disjunctive_constraint=False, **LEAN
        )
    return improve_stretches(problem, plan, budget)


def improve_stretches(problem: Problem, plan: Schedule, budget: Budget) -> Schedule:
    """Sweep over the plan from its start, which is what will be committed next."""
    first, size, needed = 0, FIRST_SIZE, OVERHEAD_SECONDS
    while (left := budget.left) > needed:
        sequence = group_sequence(problem, plan)
        found, optimal = _improve(problem, plan, np.split(sequence, [first, first + size]), budget)
        plan = min(found, plan, key=lambda each: cost(problem, each))
        budget.charge(OVERHEAD_SECONDS)
        if budget.by_clock:  # cutting a stretch out of a large plan takes long, and cannot stop
            needed = left - budget.left
        if optimal and size >= len(sequence):
            break
        first = (
            0
            if first + size >= len(sequence)
            else first + int(budget.rng.integers(size // 3, size))
        )
        size = max(size + (2 if optimal else -2), 8)
        first = max(min(first, len(sequence) - size), 0)
    return plan


def _improve(
    problem: Problem, plan: Schedule, groups: list[Ints], budget: Budget
) -> tuple[Schedule, bool]:
    before, inside, after = (np.flatnonzero(np.isin(problem.group, each)) for each in groups)
    tails = _tails(problem, plan, groups[2], before)
    horizon = int(plan.end[inside].max() + 2 * problem.typical_duration)
    paths = np.concatenate([tails.from_operation[after].ravel(), tails.from_machine.ravel()])
    spans = np.concatenate([objective_times(problem), tails.floor - problem.now, paths[paths >= 0]])
    shop = ShopModel(problem.around(inside, before, plan), plan.part(inside), horizon, spans)
    _add_objective(shop, problem, plan, inside, tails)
    solver, optimal = solve(shop.model, budget, STRETCH_SECONDS, cp_model_presolve=False, **LEAN)
    if solver is None:
        return plan, False
    found = plan.copy()
    found.write(inside, shop.schedule(solver))
    if len(after):
        rest = problem.around(after, np.concatenate([before, inside]), found)
        place = np.argsort(np.concatenate(groups))[problem.group[after]]
        found.write(after, first_fit(rest, place, plan.part(after), KEEP_MACHINES))
    return found, optimal


def _add_objective(
    shop: ShopModel, problem: Problem, plan: Schedule, inside: Ints, tails: Tails
) -> None:
    exits = _machine_exits(shop, plan.machine[inside], tails)
    leaving = np.flatnonzero(positions(problem.successor[inside], among=inside) == NONE)
    for index, operation in zip(leaving.tolist(), inside[leaving].tolist(), strict=True):
        paths = tails.from_operation[problem.successor[operation]]
        if problem.successor[operation] == NONE:
            paths = np.where(np.arange(len(paths)) == problem.order[operation], 0, -NEVER)
        exits.append((shop.ends[index], paths))
    floors = shop.scaled(tails.floor)
    terms: list[list[Term]] = [[] for _ in floors]
    high = max(floors)
    for (end, hinted), paths in exits:
        for order, path in enumerate((paths // shop.unit).tolist()):
            if path >= 0 and shop.horizon + path > floors[order]:
                terms[order].append((end + path, hinted + path))
                high = max(high, shop.horizon + path)
    ends = [shop.at_least(each, low, high) for each, low in zip(terms, floors, strict=True)]
    ties: Any = cp_model.LinearExpr.sum([end for end, _ in ends] + shop.machine_time)
    scale = OBJECTIVE_OVER_TIES / (float(problem.stake.mean()) or 1)
    objective, weights = shop.objective(problem, ends, high)
    factor = max(round(scale), 1) * weights.step
    shop.model.minimize((int(factor) if factor % 1 == 0 else float(factor)) * objective + ties)


def _machine_exits(shop: ShopModel, machines: Ints, tails: Tails) -> list[tuple[Term, Ints]]:
    """When each machine is free for the later work, and the paths from there."""
    users = defaultdict(list)
    for index, choice in enumerate(shop.choices):
        for machine, flag in choice.items():
            users[machine].append((index, flag))
    exits: list[tuple[Term, Ints]] = []
    for machine, each in users.items():
        if tails.from_machine[machine].max() >= 0:
            hinted = max([0, *(shop.ends[i][1] for i, _ in each if machines[i] == machine)])
            free = shop.variable(0, shop.horizon, hinted)
            for index, flag in each:
                shop.model.add(free >= shop.ends[index][0]).only_enforce_if(
                    [] if flag is None else [flag]
                )
            exits.append(((free, hinted), tails.from_machine[machine]))
    return exits


def _tails(problem: Problem, plan: Schedule, later_groups: Ints, before: Ints) -> Tails:
    orders = len(problem.due)
    from_operation = np.full((len(problem), orders), -NEVER)
    from_machine = np.full((problem.machine_count, orders), -NEVER)
    floor = np.maximum(problem.committed_end, problem.now)
    np.maximum.at(floor, problem.order[before], plan.end[before])
    tails = Tails(from_operation, from_machine, floor)
    _trace(work_of(problem), plan_arrays(problem, plan), later_groups[::-1].copy(), tails)

    ready = np.append(np.maximum(problem.release, problem.now), 0)  # NONE indexes the last
    np.maximum.at(ready, problem.successor[before], plan.end[before])
    free = np.full(problem.machine_count, problem.now)
    taken = problem.busy[problem.busy[:, 1] <= problem.now]
    np.maximum.at(
        free, np.append(plan.machine[before], taken[:, 0]), np.append(plan.end[before], taken[:, 2])
    )
    forced = np.vstack([from_operation + ready[:-1, None], from_machine + free[:, None], floor])
    return tails._replace(
        floor=np.minimum(forced.max(axis=0), np.maximum(completions(problem, plan), floor))
    )


@kernel
def _trace(work: Work, planned: PlanArrays, backwards: Ints, tails: Tails) -> None:
    for group in backwards:
        first, root = work.first_member[group], work.first_member[group + 1] - 1
        for order in range(len(tails.floor)):
            path = 0 if work.order[root] == order else -NEVER
            if work.successor[root] != NONE:
                path = tails.from_operation[work.successor[root], order]
            path += planned.start[root] + duration_of(work, planned, root)
            for member in range(first, root + 1):
                duration = duration_of(work, planned, member)
                if duration:
                    onward = tails.from_machine[work.option_machine[planned.option[member]], order]
                    path = max(path, onward + planned.start[member] + duration)
            for member in range(first, root + 1):
                length = path - planned.start[member] if path > -NEVER // 2 else -NEVER
                tails.from_operation[member, order] = length
                if duration_of(work, planned, member):
                    machine = work.option_machine[planned.option[member]]
                    tails.from_machine[machine, order] = max(
                        tails.from_machine[machine, order], length
                    )
