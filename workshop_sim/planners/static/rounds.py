"""The search of a whole problem: rounds of annealing on two threads, each from the best plan."""

from functools import partial

import numpy as np

from workshop_sim.core.problem import Problem, Schedule
from workshop_sim.planners.computing.budget import Budget, Planner
from workshop_sim.planners.engine.prices import Prices, rating
from workshop_sim.planners.search.annealing import anneal
from workshop_sim.planners.search.fronts import front_by_front
from workshop_sim.planners.static.one_machine.search import is_one_queue, search_queue

# The heats at which the first round starts and ends, in typical durations. SUM_HEATS are for
# orders that are chains; assembly trees get less.
LATEST_HEATS, SUM_HEATS = (0.3, 0.04), (2.2, 0.45)
SECOND_HEAT, TIED_HEAT = 0.75, 3  # the second thread's share of the heat; its rise with tied work
ROUND_SECONDS_PER_PAIR, MOST_ROUNDS = 2e-5, 20  # for each pair of operations
LAST_SHARE, LAST_HEATS = 0.2, (1, 1.7)  # the last round: share of the time; heats, times `cold`
FRONT, STRIDE = 250, 80  # operations
FRONT_COMPLETION = 0.1  # a price on completions, which leaves room for orders beyond the front
QUEUE_HEATS = 0.015, 0.022


def search(prices: Prices, problem: Problem, plan: Schedule, budget: Budget) -> Schedule:
    """Each round starts cooler than the last. A large problem is also searched front by front."""
    best_of = partial(_best_of, prices, problem)
    if is_one_queue(problem) and not prices.room_counts:
        return best_of(plan, budget, *(partial(search_queue, warm=each) for each in QUEUE_HEATS))
    by_sum, cooling = not problem.by_latest, partial(anneal, prices=prices)
    hot, cold = np.multiply(SUM_HEATS if by_sum else LATEST_HEATS, problem.critical_share**by_sum)
    hotter, most = 1 + TIED_HEAT * problem.tied_share**2, budget.part(1 - LAST_SHARE)
    rounds = int(np.clip(most.left / (ROUND_SECONDS_PER_PAIR * len(problem) ** 2), 1, MOST_ROUNDS))
    for done in range(rounds):
        heat = hot * (2 * cold / hot) ** (done / rounds)
        first = partial(cooling, hot=heat, cold=cold)
        second: Planner = partial(cooling, hot=SECOND_HEAT * hotter * heat, cold=hotter * cold)
        if by_sum and len(problem) > 2 * FRONT and not done:
            completion = max(prices.completion, FRONT_COMPLETION)
            each = partial(first, prices=prices._replace(completion=completion, room_counts=True))
            second = partial(front_by_front, each, FRONT, STRIDE)
        plan = best_of(plan, most.part(1 / (rounds - done)), first, second)
    return best_of(
        plan, budget, *(partial(cooling, hot=h * cold, cold=cold / 4) for h in LAST_HEATS)
    )


def _best_of(
    prices: Prices, problem: Problem, plan: Schedule, budget: Budget, *searches: Planner
) -> Schedule:
    found = budget.side_by_side(*(partial(each, problem, plan) for each in searches))
    return min(plan, *found, key=partial(rating, problem, prices))
