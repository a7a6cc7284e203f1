"""CP-SAT on what annealing finds hard: to thread an order or two through all the others at once.

The operations of those orders are set free. The others keep their sequence on each machine and
seat, and slide a little. The objective is the annealing's own, made linear around the plan.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from workshop_sim.core.objectives import completions
from workshop_sim.core.problem import NONE, Problem, Schedule
from workshop_sim.core.ticks import Flags, Ints, ints
from workshop_sim.core.validator import violations
from workshop_sim.planners.computing.budget import Budget
from workshop_sim.planners.cp_sat.building import full_model
from workshop_sim.planners.cp_sat.coarse import is_too_fine, on_grid
from workshop_sim.planners.cp_sat.model import ShopModel
from workshop_sim.planners.cp_sat.solving import LEAN, solve
from workshop_sim.planners.cp_sat.whole import is_small_enough
from workshop_sim.planners.engine.prices import Prices, order_costs, rating
from workshop_sim.planners.engine.resources import seating_of

CALL_SECONDS = 0.02
FIRST_SIZE, SMALLEST_SIZE, SIZE_STEP = 8, 4, 2  # operations set free; CP-SAT seldom finishes more
SLIDE, GROWTH = 2, 3  # typical durations: by which other work may slide, and the plan grow
FINENESS = 100  # the model's objective units for one time step of tardiness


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
        free = _route(problem, plan, size, budget.rng)
        found, optimal = _replan(problem, plan, free, prices, budget)
        plan = min(plan, found, key=partial(rating, problem, prices))
        if optimal and size >= len(problem):
            break
        size = max(size + (SIZE_STEP if optimal else -SIZE_STEP), SMALLEST_SIZE)
    return plan


def _route(problem: Problem, plan: Schedule, size: int, rng: np.random.Generator) -> Flags:
    """Choose `size` operations to set free: those of a random order, then of further orders."""
    place = rng.permutation(len(problem.due))[problem.order]
    when = np.abs(plan.start - rng.choice(plan.start))
    return np.argsort(np.lexsort((when, place))) < size


def _replan(
    problem: Problem, plan: Schedule, free: Flags, prices: Prices, budget: Budget
) -> tuple[Schedule, bool]:
    """Replan the free operations. Gives the plan, and whether CP-SAT proved it best."""
    free = np.isin(problem.group, problem.group[free])
    owner = problem.option_owner
    kept = free[owner] | (problem.option_machine == plan.machine[owner])
    narrow = replace(
        problem,
        first_option=np.append(0, np.bincount(owner[kept]).cumsum()),
        option_machine=problem.option_machine[kept],
        option_duration=problem.option_duration[kept],
        transfers=problem.transfers and problem.transfers.part(slice(None), np.flatnonzero(kept)),
    )
    horizon = int(plan.end.max() + GROWTH * problem.typical_duration)
    shop = full_model(narrow, plan, horizon, ints([]))
    _hold(shop, plan, np.flatnonzero(~free & (plan.end > plan.start)))
    shop.model.minimize(_linear_cost(shop, plan, prices))
    solver, optimal = solve(shop.model, budget, CALL_SECONDS, **LEAN)
    return (shop.schedule(solver) if solver else plan), optimal


def _hold(shop: ShopModel, plan: Schedule, held: Ints) -> None:
    """Keep these operations in their sequences, and near their starts."""
    problem, seating = shop.problem, seating_of(shop.problem, plan)
    seated = np.isin(seating.operation, held) & (seating.resource != NONE)
    users = np.append(held, seating.operation[seated])
    resource = np.append(plan.machine[held], seating.resource[seated])
    in_sequence = np.lexsort((plan.start[users], resource))
    places = np.column_stack([users, resource])[in_sequence].tolist()
    for (one, on), (other, others) in pairwise(places):
        if on == others and plan.end[one] <= plan.start[other]:
            shop.model.add(shop.starts[other] >= shop.ends[one][0])
    slide = int(SLIDE * problem.typical_duration / shop.unit)
    for each, start in zip(held.tolist(), shop.scaled(plan.start[held]), strict=True):
        shop.model.add_linear_constraint(shop.starts[each], start - slide, start + slide)


def _linear_cost(shop: ShopModel, plan: Schedule, prices: Prices) -> Any:
    problem = shop.problem
    terms: list[tuple[Any, float]] = [(each, prices.work) for each in shop.machine_time]
    if prices.delay is not None:
        delay = prices.of_delay(problem.option_machine, problem.option_duration)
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
    last = problem.last_operations
    if problem.by_latest:
        lead = (problem.target - problem.target.min()) // shop.unit
        roots = [(shop.ends[each], lead.item(problem.order[each])) for each in last]
        terms = [(end - by, hinted - by) for (end, hinted), by in roots if by <= shop.horizon]
        yield shop.at_least(terms, 0, shop.horizon)[0], 1.0
        return
    floors, ends = (
        shop.scaled(np.maximum(problem.committed_end, problem.now)),
        completions(problem, plan),
    )
    costs = [order_costs(problem, prices, ends + each) for each in (-step, 0, step)]
    for order, (sooner, later) in enumerate((np.diff(costs, axis=0).T / step).tolist()):
        own = [shop.ends[each] for each in last[problem.order[last] == order]]
        completion, hinted = shop.at_least(own, floors[order], shop.horizon)
        yield completion, sooner
        yield shop.at_least([(completion - hinted, 0)], 0, shop.horizon)[0], max(later - sooner, 0)
