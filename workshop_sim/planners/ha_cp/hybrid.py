"""The default policy: rules and annealing at events, annealing and CP-SAT between them."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from workshop_sim.core.objectives import Cost
from workshop_sim.core.problem import NONE, Problem, Schedule
from workshop_sim.core.rows import positions
from workshop_sim.planners.computing.budget import Budget, Planner
from workshop_sim.planners.cp_sat.neighbourhoods import CALL_SECONDS, improve_neighbourhoods
from workshop_sim.planners.engine.prices import HIGHEST_PRICE, PLAIN, Prices, rating
from workshop_sim.planners.ha_cp.outlook import prices_for
from workshop_sim.planners.ha_cp.shares import Shares
from workshop_sim.planners.ha_cp.tuning import Tuning
from workshop_sim.planners.placing.standing import completed
from workshop_sim.planners.rules.dispatcher import dispatch_seconds
from workshop_sim.planners.rules.rule import rule
from workshop_sim.planners.search.annealing import anneal
from workshop_sim.planners.search.fronts import on_front

MOST_DISPATCH_SHARE = 0.5  # of the time for answering an event, once there is a plan to start from

_EASE = "min(max(slack, 0) / max(work_left, 1e-9), 100)"  # an order may have no due date
# The terms of the field's best rules for tight due dates, scaled up by slack as in COVERT.
BLEND = rule(
    "(time + (0.4 * next_queue + 0.3 * next_time + 0.05 * work_left) + 3 * changeover)"
    f" * (1 + {_EASE} * {_EASE}) / max(weight, 1e-9)"
)
# For objectives in which the due dates count in another way, or not at all.
FIRST_RULES = {
    "mean_flow_time": rule("time + 0.5 * next_queue + 0.4 * next_time + 3 * changeover"),
    "max_lateness": rule("slack + 3 * changeover"),
}


@dataclass(frozen=True)
class Hybrid:
    tuning: Tuning

    def preschedule(self, problem: Problem, standing: Schedule, budget: Budget) -> Schedule:
        search, plans = _Search(problem, self.tuning, standing), [completed(problem, standing)]
        # A rule's plan leaves no machine idle, which annealing alone is slow to reach.
        seconds = dispatch_seconds(problem)
        if seconds < MOST_DISPATCH_SHARE * budget.left or (standing.machine == NONE).all():
            budget.charge(seconds)
            plans.append(FIRST_RULES.get(problem.objective, BLEND)(problem, standing, budget))
        return search.side_by_side(search.anneal, min(plans, key=search.value), budget)

    def improve(self, problem: Problem, plan: Schedule, budget: Budget) -> Schedule:
        search, shares = _Search(problem, self.tuning, plan), Shares(budget.tally, self.tuning)
        for_cp_sat = shares.for_cp_sat(budget.left, CALL_SECONDS)
        for name, method, share in (
            ("annealing", search.anneal, 1 - for_cp_sat),
            ("CP-SAT", search.cp_sat, float(for_cp_sat > 0)),
        ):
            if (part := budget.part(share)).left:
                before = search.value(plan)
                plan = search.side_by_side(method, plan, part)
                gain = (before - search.value(plan)) / problem.typical_duration
                shares.record(name, part.seconds, gain)
                if name == "CP-SAT":
                    budget.findings.notes.add(f"CP-SAT gained{'' if gain > 0 else ' nothing'}")
        return plan

    def cost(self, problem: Problem, plan: Schedule) -> Cost:
        return Cost(_Search(problem, self.tuning).value(plan) * PLAIN.unit(problem), 0)


class _Search:
    def __init__(self, problem: Problem, tuning: Tuning, standing: Schedule | None = None) -> None:
        self._problem, self._tuning = problem, tuning
        self._prices = prices_for(problem, tuning)
        if standing and problem.change_price:
            most = HIGHEST_PRICE * PLAIN.unit(problem) * problem.typical_duration
            self._prices = self._prices.keeping(standing.copy(), min(problem.change_price, most))

    def _prices_of(self, front: Problem) -> Prices:
        if (standing := self._prices.earlier) is None:
            return self._prices
        kept = positions(front.operation, among=self._problem.operation)
        return self._prices._replace(earlier=standing.part(kept))

    def value(self, plan: Schedule) -> float:
        return rating(self._problem, self._prices, plan)[1]

    def anneal(self, problem: Problem, plan: Schedule, budget: Budget) -> Schedule:
        """The more time there is to cool down again, the hotter the annealing starts."""
        tuning = self._tuning
        ample = budget.left / (tuning.ample_seconds * len(problem) ** 2)
        if ample > tuning.most_ample:
            budget = budget.part(tuning.most_ample / ample)
        scale = problem.critical_share**tuning.heat_power
        hot = tuning.hot * np.clip(ample ** (1 / 3), tuning.least_heat, 2.5)
        return anneal(
            problem, plan, budget, scale * hot, scale * tuning.cold, self._prices_of(problem)
        )

    def cp_sat(self, problem: Problem, plan: Schedule, budget: Budget) -> Schedule:
        return improve_neighbourhoods(problem, plan, budget, self._prices_of(problem))

    def side_by_side(self, search: Planner, plan: Schedule, budget: Budget) -> Schedule:
        """Search a near front and a far front at once. Later orders will move anyway."""
        if not budget.left:
            return plan
        problem, tuning = self._problem, self._tuning
        far = tuning.far_front if len(problem) <= tuning.huge_backlog else np.inf
        searches = (
            partial(on_front, search, size, problem, plan) for size in (tuning.near_front, far)
        )
        return min(plan, *budget.side_by_side(*searches), key=self.value)
