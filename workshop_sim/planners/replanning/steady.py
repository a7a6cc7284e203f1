"""Finds the plan with the least objective plus a price for each operation that moves."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from workshop_sim.core.objectives import cost
from workshop_sim.core.problem import NONE, Problem, Schedule
from workshop_sim.core.ticks import Ints
from workshop_sim.core.validator import violations
from workshop_sim.planners.computing.budget import Budget, Planner
from workshop_sim.planners.engine.prices import HIGHEST_PRICE, PLAIN, Prices, rating
from workshop_sim.planners.replanning.keeping import in_sequence, keeping_plans, rushed
from workshop_sim.planners.search.annealing import anneal

FREE_SHARE = 0.1  # of the time, for a plan without regard to the earlier one
MENDING_SECONDS = 0.08  # counted in work: the search of a quick plan, skipped if pins cost nothing
HOTTEST = 2.0  # typical durations
COLDEST = 0.05  # likewise
# Starting heats of each round's two searches, as shares of the price. The warm search mends more
# lateness, and leaves more needless changes. A hotter one would lose the earlier plan for good.
COOL, WARM = 0.03, (0.18, 0.1)
COOLING = 5  # a round ends so many times colder
COMPLETION_PRICE, WORK_PRICE = 0.01, 0.02  # so that work starts sooner where it can


class News(NamedTuple):
    """What has changed since the earlier plan. Operations go by their numbers in the run."""

    holds: bool  # all has gone to plan, so the earlier plan stands if it is valid
    freed: Ints  # operations that follow a new pin, and need not keep their places
    reconsidered: Ints  # operations of orders with a new due date or weight, or no longer held back


@dataclass(frozen=True)
class Steady:
    """A planner. It reads the standing plan as the earlier one, which may no longer be valid."""

    planner: Planner  # plans without regard to the earlier plan
    price: float  # of a change of machine, in ticks of the objective
    news: News
    search: bool | None = None  # whether to search; None: only if something has changed

    def __call__(self, problem: Problem, standing: Schedule, budget: Budget) -> Schedule:
        holds, earlier = self.news.holds and not self.search, standing.copy()
        earlier.machine[is_freed := np.isin(problem.operation, self.news.freed)] = NONE
        is_valid = (earlier.machine != NONE).all() and not violations(problem, earlier)
        if holds and is_valid:
            return earlier
        span = PLAIN.unit(problem) * problem.typical_duration
        price = min(np.inf if holds and self.search is None else self.price / span, HIGHEST_PRICE)
        prices = Prices(COMPLETION_PRICE, WORK_PRICE, price > 0).keeping(earlier, price * span)
        rated = partial(rating, problem, prices)
        starts = [earlier] if is_valid else keeping_plans(problem, earlier)
        starts += in_sequence(problem, standing)
        if self.search is not False or not starts:
            free = budget.part(FREE_SHARE if price else 0.9)
            starts.append(self.planner(problem, Schedule.blank(len(problem)), free))
        plan = min(starts, key=rated)
        is_open = is_freed | np.isin(problem.operation, self.news.reconsidered)
        other = rushed(problem, standing, plan, is_open)
        heats: tuple[float, ...] = WARM
        if self.search is False:
            quick = min(plan, other, key=rated)
            if holds and cost(problem, quick).objective <= cost(problem, standing).objective:
                return quick
            budget, heats = replace(budget, seconds=min(budget.left, MENDING_SECONDS)), WARM[-1:]

        def cooled(start: Schedule, heat: float, own: Budget) -> Schedule:
            hot = min(max(heat * price, COLDEST), HOTTEST)
            return anneal(problem, start, own, hot, hot / COOLING, prices)

        for done, warm in enumerate(heats):
            searches = partial(cooled, plan, COOL), partial(cooled, other, warm)
            found = budget.part(1 / (len(heats) - done)).side_by_side(*searches)
            plan = other = min(found, key=rated)
        return plan
