"""CP-SAT on the problems that annealing finds hard: many operations that must move at once.

Some operations are set free. The others keep their machines and their sequence on them, and
slide. The objective is the search's own, made linear around the plan.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from workshop_sim.core.objectives import completions
from workshop_sim.core.problem import Problem, Schedule
from workshop_sim.core.ticks import Flags, ints
from workshop_sim.core.validator import violations
from workshop_sim.planners.computing.budget import Budget
from workshop_sim.planners.cp_sat.changeovers import add_changeovers
from workshop_sim.planners.cp_sat.coarse import is_too_fine, on_grid
from workshop_sim.planners.cp_sat.model import ShopModel
from workshop_sim.planners.cp_sat.solving import LEAN, solve
from workshop_sim.planners.cp_sat.whole import is_small_enough
from workshop_sim.planners.engine.prices import Prices, order_costs, rating

CALL_SECONDS = 0.04
FIRST_SIZE, SMALLEST_SIZE = 24, 10  # operations that are set free
STRETCH_SHARE = 0.7  # of the neighbourhoods; the others are routes
SLIDE = 3  # typical durations by which the plan may grow
FINENESS = 100  # the objective's steps for one of tardiness


def improve_neighbourhoods(
    problem: Problem, plan: Schedule, budget: Budget, prices: Prices
) -> Schedule:
    """Never worse than the plan. The neighbourhoods grow while CP-SAT finishes them."""
    if violations(problem, plan) or not is_small_enough(problem, plan):
        return plan  # a part of a plan may lack room for a changeover
    search = partial(_improve, prices=prices)
    if not is_too_fine(problem, plan):
        return search(problem, plan, budget)
    return min(plan, on_grid(search, problem, plan, budget), key=partial(rating, problem, prices))


def _improve(problem: Problem, plan: Schedule, budget: Budget, prices: Prices) -> Schedule:
    size = FIRST_SIZE
    while budget.left >= CALL_SECONDS / 2:
        free = (_stretch if budget.rng.random() < STRETCH_SHARE else _route)(
            problem, plan, size, budget.rng
        )
        found, optimal = _replan(problem, plan, free, prices, budget)
        plan = min(plan, found, key=partial(rating, problem, prices))
        if optimal and size >= len(problem):
            break
        size = max(size + (6 if optimal else -2), SMALLEST_SIZE)
    return plan


def _stretch(problem: Problem, plan: Schedule, size: int, rng: np.random.Generator) -> Flags:
    """Operations that run at about one time, more often soon."""
    rank = np.argsort(np.argsort(plan.start, kind="stable"))
    first = int(rng.random() ** 2 * max(len(rank) - size + 1, 1))
    return (first <= rank) & (rank < first + size)


def _route(problem: Problem, plan: Schedule, size: int, rng: np.random.Generator) -> Flags:
    """The operations of one order, and of more while they are few."""
    place = rng.permutation(len(problem.due))[problem.order]
    when = np.abs(plan.start - rng.choice(plan.start))
    return np.argsort(np.lexsort((when, place))) < size


def _replan(
    problem: Problem, plan: Schedule, free: Flags, prices: Prices, budget: Budget
) -> tuple[Schedule, bool]:
    """And whether that is the best of all such plans."""
    free = np.isin(problem.group, problem.group[free])
    owner = problem.option_owner
    kept = free[owner] | (problem.option_machine == plan.machine[owner])
    narrow = replace(
        problem,
        first_option=np.append(0, np.bincount(owner[kept]).cumsum()),
        option_machine=problem.option_machine[kept],
        option_duration=problem.option_duration[kept],
    )
    horizon = int(plan.end.max() + SLIDE * problem.typical_duration)
    shop = ShopModel(narrow, plan, horizon, ints([]))
    add_changeovers(shop, plan)
    held = np.flatnonzero(~free & (plan.end > plan.start))
    for one, other in pairwise(held[np.lexsort((plan.start[held], plan.machine[held]))].tolist()):
        if plan.machine[one] == plan.machine[other] and plan.end[one] <= plan.start[other]:
            shop.model.add(shop.starts[other] >= shop.ends[one][0])
    shop.model.minimize(_linear_cost(shop, plan, prices))
    solver, optimal = solve(shop.model, budget, CALL_SECONDS, **LEAN)
    return (shop.schedule(solver) if solver else plan), optimal


def _linear_cost(shop: ShopModel, plan: Schedule, prices: Prices) -> Any:
    problem = shop.problem
    terms: list[tuple[Any, float]] = [(each, prices.work) for each in shop.machine_time]
    if prices.delay is not None:
        delay = prices.of_delay(problem.option_machine)
        middle = np.minimum((plan.start + plan.end) / 2 - problem.now, prices.reach)
        chosen = problem.option_machine == plan.machine[problem.option_owner]
        terms += zip(
            shop.starts, (2 * delay[chosen] * (prices.reach - middle)).tolist(), strict=True
        )
        waited = middle * (2 * prices.reach - middle) / shop.unit
        flags = [flag for choice in shop.choices for flag in choice.values()]
        costs = (delay * waited[problem.option_owner]).tolist()
        terms += [pair for pair in zip(flags, costs, strict=True) if pair[0] is not None]
    terms += _order_costs(shop, plan, prices)
    return cp_model.LinearExpr.weighted_sum(
        [each for each, _ in terms], [round(FINENESS * price) for _, price in terms]
    )


def _order_costs(shop: ShopModel, plan: Schedule, prices: Prices) -> Iterator[tuple[Any, float]]:
    """Each order's cost, by its slopes a little before and a little after its completion."""
    problem, step = shop.problem, int(shop.problem.typical_duration)
    last = np.flatnonzero(np.diff(problem.first_link) == 0)
    if problem.objective == "makespan":
        yield shop.at_least([shop.ends[each] for each in last], 0, shop.horizon)[0], 1.0
        return
    floors, ends = (
        shop.scaled(np.maximum(problem.committed_end, problem.now)),
        completions(problem, plan),
    )
    costs = [order_costs(problem, prices, ends + each) for each in (-step, 0, step)]
    for order, (sooner, later) in enumerate((np.diff(costs, axis=0).T / step).tolist()):
        roots = [shop.ends[each] for each in last[problem.order[last] == order]]
        completion, hinted = shop.at_least(roots, floors[order], shop.horizon)
        yield completion, sooner
        yield shop.at_least([(completion - hinted, 0)], 0, shop.horizon)[0], max(later - sooner, 0)
