"""The best plan that a rule or a list plan gives: where searches start, and what they must beat."""

from functools import partial
from typing import NamedTuple

from workshop_sim.core.objectives import cost
from workshop_sim.core.problem import Problem, Schedule
from workshop_sim.planners.computing.budget import Budget, Planner
from workshop_sim.planners.placing.first_fit import first_fit
from workshop_sim.planners.placing.ranking import by_order, ranks
from workshop_sim.planners.rules.dispatching import dispatch_seconds
from workshop_sim.planners.rules.list_plans import LIST_PLANS
from workshop_sim.planners.rules.rule import RULES

# A large problem has no time for every rule. These win most often, and the first always run.
GOOD_RULES = ("atcs", "wmdd", "wmod", "wcovert", "edd", "slack", "same-family", "cr", "atc")
FEWEST_RULES = 2
MOST_SHARE = 0.3  # of the budget
LIST_SECONDS_PER_OPERATION = 3e-6


class Simple(NamedTuple):
    policy: str
    plan: Schedule


def first_plan(problem: Problem) -> Schedule:
    """A quick one: by due date, or the longest path first."""
    longest_path = ranks(-problem.path_lengths(problem.shortest))
    plans = (first_fit(problem, each) for each in (by_order(problem, problem.due), longest_path))
    return min(plans, key=partial(cost, problem))


def best_simple(problem: Problem, budget: Budget) -> Simple:
    """How many rules it tries depends on the size of the budget, and never on the clock."""
    names = list(dict.fromkeys([*(f"rule-{each}" for each in GOOD_RULES), *RULES]))
    seconds = dispatch_seconds(problem) / 2  # on two threads
    names = names[: max(int(MOST_SHARE * budget.seconds / seconds), FEWEST_RULES)]
    budget.charge(
        seconds * len(names) + LIST_SECONDS_PER_OPERATION * len(LIST_PLANS) * len(problem)
    )
    planners: list[tuple[str, Planner]] = [
        *LIST_PLANS.items(),
        *((each, RULES[each]) for each in names),
    ]

    def tried(share: list[tuple[str, Planner]]) -> list[Simple]:
        blank = Schedule.blank(len(problem))
        return [
            Simple(name, each(problem, blank, budget))
            for name, each in share
            if not budget.halt.is_set or name in LIST_PLANS
        ]

    shares = [planners[0::2], planners[1::2]]
    halves = (
        budget.in_threads(*(partial(tried, each) for each in shares))
        if budget.threads > 1
        else map(tried, shares)
    )
    return min(
        (each for half in halves for each in half), key=lambda each: cost(problem, each.plan)
    )
