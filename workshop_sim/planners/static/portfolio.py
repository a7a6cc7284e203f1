"""The default when all orders are known: the best simple plan, then the search and CP-SAT."""

from functools import partial

from workshop_sim.core.objectives import cost
from workshop_sim.core.problem import Problem, Schedule
from workshop_sim.planners.computing.budget import Budget
from workshop_sim.planners.cp_sat.stretches import improve_stretches
from workshop_sim.planners.cp_sat.whole import is_small_enough, solve_whole
from workshop_sim.planners.engine.prices import PLAIN, Prices, rating
from workshop_sim.planners.rules.simple import best_simple, first_plan
from workshop_sim.planners.static.one_machine.search import is_one_queue
from workshop_sim.planners.static.rounds import search

# In operations. CP-SAT needs seconds just to load more, and its bound on tardiness is weak.
LARGEST_WHOLE_MODEL = 3000
LARGEST_PROOF_OF_A_SUM = 150
LONGEST_PROVABLE_QUEUE = 12  # orders on one machine with changeovers
QUICK_SECONDS_PER_OPERATION, MOST_QUICK = 0.002, 0.08
PROOF_SHARE, NEAR_PROOF = 0.12, 0.85  # share of the time; share of the objective for a near bound
CLEAR_GAIN = 0.02  # of the objective, by CP-SAT in its first try
LEADING_SHARE, HELPING_SHARE = 0.7, 0.3  # CP-SAT's share of the rest: after a clear gain, or less
TIE_BREAKS = Prices(completion=0.01, work=0.15)  # for tardiness


def portfolio(
    problem: Problem, budget: Budget, *starts: Schedule, prices: Prices | None = None
) -> Schedule:
    """A quick search, a try at a proof, a long search, and CP-SAT again if it has shown promise.

    Stops once a plan is proved optimal. The best simple plan is left in the budget's findings.
    """
    if prices is None:
        prices = PLAIN if problem.by_latest else TIE_BREAKS
    simple, rated = best_simple(problem, budget), partial(rating, problem, prices)
    budget.findings.simple = simple.policy, problem.operation, simple.plan.end
    plan = min(simple.plan, first_plan(problem), *starts, key=rated)

    def gap() -> float:
        return cost(problem, plan).objective - budget.findings.bound

    quick = min(QUICK_SECONDS_PER_OPERATION * len(problem) / max(budget.left, 1e-9), MOST_QUICK)
    is_provable = not prices.room_counts and _may_be_proven(problem, plan)
    if is_provable or gap() <= 0:
        plan = search(prices, problem, plan, budget.part(quick))
    for_cp_sat = 0.0
    if is_provable and gap() > 0 and budget.left:
        least = min(budget.findings.bound, 0)  # the greatest lateness can be below 0
        before = cost(problem, plan).objective - least
        plan = min(plan, cp_sat(problem, plan, budget.part(PROOF_SHARE)), key=rated)
        gain = 1 - (cost(problem, plan).objective - least) / before
        is_near = gap() < (1 - NEAR_PROOF) * before
        for_cp_sat = LEADING_SHARE if gain > CLEAR_GAIN else HELPING_SHARE * bool(is_near or gain)
    if (gap() > 0 or prices.room_counts) and budget.left:
        plan = search(prices, problem, plan, budget.part(1 - for_cp_sat))
    if for_cp_sat and gap() > 0 and budget.left:
        plan = min(plan, cp_sat(problem, plan, budget), key=rated)
    return plan


def _may_be_proven(problem: Problem, plan: Schedule) -> bool:
    most = LARGEST_WHOLE_MODEL if problem.by_latest else LARGEST_PROOF_OF_A_SUM
    most = LONGEST_PROVABLE_QUEUE if is_one_queue(problem) else most
    return len(problem) <= most and is_small_enough(problem, plan)


def cp_sat(problem: Problem, plan: Schedule, budget: Budget) -> Schedule:
    if len(problem) > LARGEST_WHOLE_MODEL and problem.features:
        budget.findings.notes.add("there are too many operations for CP-SAT")
        return plan
    if len(problem) > LARGEST_WHOLE_MODEL:
        return improve_stretches(problem, plan, budget)
    return solve_whole(problem, plan, budget, num_workers=budget.threads if budget.by_clock else 1)
