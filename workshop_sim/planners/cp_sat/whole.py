"""CP-SAT on a whole problem, which can prove a plan optimal."""

from functools import partial
from typing import Any

import numpy as np

from workshop_sim.core.objectives import completions, cost
from workshop_sim.core.problem import Problem, Schedule
from workshop_sim.core.ticks import NEVER, Tick, ints
from workshop_sim.planners.computing.budget import Budget, Planner
from workshop_sim.planners.cp_sat.building import full_model, holds_every_plan
from workshop_sim.planners.cp_sat.candidates import batchable
from workshop_sim.planners.cp_sat.changeovers import users_of
from workshop_sim.planners.cp_sat.coarse import is_too_fine, on_grid
from workshop_sim.planners.cp_sat.model import ShopModel, Term, objective_times
from workshop_sim.planners.cp_sat.solving import SETUP_SECONDS_PER_VARIABLE, solve
from workshop_sim.planners.cp_sat.weights import IntegerWeights
from workshop_sim.planners.placing.standing import refit

MOST_CHOICES = 12_000  # of sequences, loads, people and shifts; more take too long to load


def whole_model(problem: Problem, hint: Schedule) -> tuple[ShopModel, IntegerWeights]:
    shop = full_model(problem, hint, _horizon(problem, hint)[0], objective_times(problem))
    roots: list[list[Term]] = [[] for _ in problem.due]
    for root in problem.last_operations.tolist():
        roots[problem.order[root]].append(shop.ends[root])
    floors = shop.scaled(np.maximum(problem.committed_end, problem.now))
    ends = [
        shop.at_least(terms, low, shop.horizon) for terms, low in zip(roots, floors, strict=True)
    ]
    objective, weights = shop.objective(problem, ends, shop.horizon)
    shop.model.minimize(objective)
    return shop, weights


def solve_whole(problem: Problem, hint: Schedule, budget: Budget, **parameters: Any) -> Schedule:
    """Never worse than the hint. Leaves its lower bound in the budget's findings."""
    exactly: Planner = partial(_solve_exactly, **parameters)
    if not is_too_fine(problem, hint):
        return exactly(problem, hint, budget)
    found = min(hint, on_grid(exactly, problem, hint, budget), key=partial(cost, problem))
    return exactly(problem, found, budget) if budget.left else found  # a proof needs exact times


def _solve_exactly(problem: Problem, hint: Schedule, budget: Budget, **parameters: Any) -> Schedule:
    horizon, is_sure = _horizon(problem, hint)
    if (choices := _choices(problem, horizon)) > MOST_CHOICES:
        budget.findings.notes.add("there are too many changeovers, loads or shifts for CP-SAT")
        return hint
    budget.charge(choices * SETUP_SECONDS_PER_VARIABLE)
    shop, weights = whole_model(problem, hint)
    solver, optimal = solve(shop.model, budget, budget.left, **parameters)
    if solver is None:
        return hint
    found = shop.schedule(solver)
    best = min(hint, found, refit(problem, found), key=lambda plan: cost(problem, plan))
    if not (is_sure and holds_every_plan(problem)):
        return best
    bound = float(int(solver.best_objective_bound) * weights.step * shop.unit)
    if problem.objective == "makespan":
        bound += problem.now
    if optimal and weights.exact:
        bound = cost(problem, best).objective
    elif optimal:
        budget.findings.notes.add("the weights have too many digits for an exact proof")
    budget.findings.bound = max(budget.findings.bound, bound)
    return best


def is_small_enough(problem: Problem, hint: Schedule) -> bool:
    return _choices(problem, _horizon(problem, hint)[0]) <= MOST_CHOICES


def _choices(problem: Problem, horizon: Tick) -> int:
    resources = problem.resources
    arcs = sum(len(users_of(problem, machine)) ** 2 for machine in resources.changeovers)
    if resources.capacities:
        arcs += sum(len(alike) ** 2 for alike in batchable(problem).values())
    if resources.crew_size:
        able = [sum(len(resources.skills[e]) for e in {*need.roles}) for need in resources.needs]
        arcs += int(ints([*able, 0])[problem.need].sum())
    if not resources.period:
        return arcs
    shifts = max(len(each.pattern) for each in resources.own_hours)
    return arcs + len(problem.option_machine) * shifts * (horizon - problem.now) // resources.period


def _horizon(problem: Problem, hint: Schedule) -> tuple[Tick, bool]:
    """When the model's plans end, and whether some optimal plan is sure to end by then."""
    last = int(completions(problem, hint).max())
    if problem.objective == "makespan":
        return last, True
    taken = [problem.release, problem.busy[:, 2], problem.held[:, 2]]
    taken += [problem.transfers.release] if problem.transfers else []
    longest = np.maximum.reduceat(problem.option_duration, problem.first_option[:-1])
    changeover = max(
        (int(each.max(initial=0)) for each in problem.resources.changeovers.values()), default=0
    )
    horizon = max(last, int(np.concatenate(taken).max()))
    horizon += int((longest + problem.min_wait).sum()) + changeover * len(problem)
    horizon += problem.resources.period
    stake = problem.stake
    if problem.objective != "weighted_late_orders" and stake.all() and problem.target.max() < NEVER:
        with np.errstate(over="ignore"):
            latest = (problem.target + cost(problem, hint).objective / stake).max()
        if latest < horizon:
            return min(horizon, max(last, int(latest * (1 + 1e-9)) + 1)), True
    return horizon, not problem.resources.period
