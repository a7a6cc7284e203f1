"""The best plan that a rule or a list plan gives: where searches start, and what they must beat."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

from workshop_sim.core.objectives import cost
from workshop_sim.core.problem import Problem, Schedule
from workshop_sim.planners.computing.budget import Budget, Planner
from workshop_sim.planners.placing.first_fit import first_fit
from workshop_sim.planners.placing.ranking import by_order, ranks
from workshop_sim.planners.rules.dispatcher import dispatch_seconds
from workshop_sim.planners.rules.list_plans import LIST_PLANS
from workshop_sim.planners.rules.rule import RULES

# A large problem has no time for every rule. These win most often; FEWEST_RULES always run.
GOOD_RULES = ("atcs", "wmdd", "wmod", "wcovert", "edd", "slack", "same-family", "cr", "atc")
FEWEST_RULES = 2
MOST_SHARE = 0.3  # of the budget
LIST_SECONDS_PER_OPERATION = 1e-5  # for all list plans


class Simple(NamedTuple):
    policy: str
    plan: Schedule


def first_plan(problem: Problem) -> Schedule:
    """A quick plan: the better of by due date, and the longest path first."""
    longest_path = ranks(-problem.shortest_paths)
    plans = (first_fit(problem, each) for each in (by_order(problem, problem.due), longest_path))
    return min(plans, key=partial(cost, problem))


def best_simple(problem: Problem, budget: Budget) -> Simple:
    """The number of rules tried depends on the size of the budget, and never on the clock."""
    seconds = dispatch_seconds(problem) / 2  # on two threads
    names = list(dict.fromkeys([*(f"rule-{each}" for each in GOOD_RULES), *RULES]))
    names = [each for each in names if problem.resources.capacities or not RULES[each].sums_loads]
    names = names[: max(int(MOST_SHARE * budget.seconds / seconds), FEWEST_RULES)]
    budget.charge(seconds * len(names) + LIST_SECONDS_PER_OPERATION * len(problem))
    planners: dict[str, Planner] = {**LIST_PLANS, **{each: RULES[each] for each in names}}
    blank = Schedule.blank(len(problem))

    def tried(name: str) -> Simple:
        name = "edd" if budget.halt.is_set else name  # the quickest way to end
        return Simple(name, planners[name](problem, blank, budget))

    with ThreadPoolExecutor(min(budget.threads, 2)) as pool:
        return min(pool.map(tried, planners), key=lambda each: cost(problem, each.plan))
