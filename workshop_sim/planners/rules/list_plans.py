"""List plans. Each ranks the operations, and first-fit places them."""

from workshop_sim.core.problem import Problem, Schedule
from workshop_sim.planners.computing.budget import Budget
from workshop_sim.planners.placing.first_fit import first_fit
from workshop_sim.planners.placing.ranking import among_ready, by_order, ranks


def fifo(problem: Problem, standing: Schedule, budget: Budget) -> Schedule:
    return first_fit(problem, by_order(problem, problem.arrival))


def edd(problem: Problem, standing: Schedule, budget: Budget) -> Schedule:
    return first_fit(problem, by_order(problem, problem.due))


def spt(problem: Problem, standing: Schedule, budget: Budget) -> Schedule:
    return first_fit(problem, among_ready(problem, problem.shortest))


def least_slack(problem: Problem, standing: Schedule, budget: Budget) -> Schedule:
    latest_start = problem.route_due[problem.order] - problem.shortest_paths
    return first_fit(problem, ranks(latest_start))


LIST_PLANS = {"fifo": fifo, "edd": edd, "spt": spt, "slack": least_slack}
