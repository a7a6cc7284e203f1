"""The default policy: rules and annealing at events, annealing and CP-SAT between them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from workshop_sim.core.objectives import Cost, completions
from workshop_sim.core.problem import Problem, Schedule
from workshop_sim.planners.computing.budget import Budget, Planner
from workshop_sim.planners.cp_sat.neighbourhoods import CALL_SECONDS, improve_neighbourhoods
from workshop_sim.planners.ha_cp.outlook import prices_for
from workshop_sim.planners.ha_cp.shares import Shares
from workshop_sim.planners.ha_cp.tuning import Tuning
from workshop_sim.planners.placing.arrays import plan_arrays, score, work_of
from workshop_sim.planners.placing.first_fit import THRIFTY
from workshop_sim.planners.placing.standing import completed, refit
from workshop_sim.planners.search.annealing import anneal
from workshop_sim.planners.search.justification import justify
from workshop_sim.planners.search.redispatching import redispatch

OnFront = Callable[[float, Schedule, Budget], Schedule]  # a search of so many operations


@dataclass(frozen=True)
class Hybrid:
    tuning: Tuning

    def preschedule(self, problem: Problem, standing: Schedule, budget: Budget) -> Schedule:
        search = _Search(problem, self.tuning)
        return search.side_by_side(search.afresh, completed(problem, standing), budget)

    def improve(self, problem: Problem, plan: Schedule, budget: Budget) -> Schedule:
        search, shares = _Search(problem, self.tuning), Shares(budget.tally, self.tuning)
        for_cp_sat = shares.for_cp_sat(budget.left, CALL_SECONDS)
        for name, method, share in (
            ("annealing", search.anneal, 1 - for_cp_sat),
            ("CP-SAT", search.cp_sat, float(for_cp_sat > 0)),
        ):
            if (part := budget.part(share)).left:
                before = search.value(plan)
                plan = search.side_by_side(partial(search.on_front, method), plan, part)
                gain = (before - search.value(plan)) / problem.typical_duration
                shares.record(name, part.seconds, gain)
                if name == "CP-SAT":
                    budget.findings.notes.add(f"CP-SAT gained{'' if gain > 0 else ' nothing'}")
        return plan

    def cost(self, problem: Problem, plan: Schedule) -> Cost:
        return Cost(_Search(problem, self.tuning).value(plan) * (problem.weight.mean() or 1), 0)


class _Search:
    def __init__(self, problem: Problem, tuning: Tuning) -> None:
        self._problem, self._tuning = problem, tuning
        self._prices = prices_for(problem, tuning)
        self._work = work_of(problem, self._prices)

    def value(self, plan: Schedule) -> float:
        return score(self._work, plan_arrays(self._problem, plan))[1]

    def afresh(self, size: float, plan: Schedule, budget: Budget) -> Schedule:
        plan = redispatch(self._problem, plan, budget, self._tuning.redispatching, self._prices)
        return self.on_front(self._justify_and_anneal, size, plan, budget)

    def _justify_and_anneal(self, problem: Problem, plan: Schedule, budget: Budget) -> Schedule:
        tuning = self._tuning
        heats = tuning.justifying_hot, tuning.justifying_cold
        plan = justify(problem, plan, budget.part(tuning.justifying), *heats, self._prices)
        return self.anneal(problem, plan, budget)

    def anneal(self, problem: Problem, plan: Schedule, budget: Budget) -> Schedule:
        """The more time there is to cool down again, the hotter it starts."""
        tuning = self._tuning
        ample = budget.left / (tuning.ample_seconds * len(problem) ** 2)
        if ample > tuning.most_ample:
            budget = budget.part(tuning.most_ample / ample)
        hot, cold = tuning.hot * np.clip(ample ** (1 / 3), 0.8, 2.5), tuning.cold
        plan = anneal(problem, plan, budget.part(1 - tuning.polishing), hot, cold, self._prices)
        return anneal(problem, plan, budget, cold, cold / 5, self._prices)

    def cp_sat(self, problem: Problem, plan: Schedule, budget: Budget) -> Schedule:
        return improve_neighbourhoods(problem, plan, budget, self._prices)

    def side_by_side(self, search: OnFront, plan: Schedule, budget: Budget) -> Schedule:
        if not budget.left:
            return plan
        tuning = self._tuning
        far = tuning.far_front if len(self._problem) <= tuning.huge_backlog else np.inf
        searches = (partial(search, size, plan) for size in (tuning.near_front, far))
        return self._best(budget.side_by_side(*searches))

    def on_front(self, search: Planner, size: float, plan: Schedule, budget: Budget) -> Schedule:
        """Search only the orders that finish next, and fit the rest around them."""
        problem = self._problem
        by_end = np.argsort(completions(problem, plan), kind="stable")
        sizes = np.bincount(problem.order)[by_end]
        in_front = np.isin(problem.order, by_end[np.cumsum(sizes) - sizes < size])
        if in_front.all():
            return search(problem, plan, budget)
        front, rest, found = np.flatnonzero(in_front), np.flatnonzero(~in_front), plan.copy()
        found.write(front, search(problem.part(front), plan.part(front), budget))
        found.write(rest, refit(problem.around(rest, front, found), plan.part(rest), THRIFTY))
        return self._best([plan, found])

    def _best(self, plans: Iterable[Schedule]) -> Schedule:
        return min(plans, key=self.value)
