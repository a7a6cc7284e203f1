"""Tells which problems are one machine's queue, and shares out the time of their search."""

from functools import partial

import numpy as np

from workshop_sim.core.objectives import cost
from workshop_sim.core.problem import NONE, Problem, Schedule
from workshop_sim.planners.computing.budget import Budget
from workshop_sim.planners.computing.kernels import random_state
from workshop_sim.planners.static.one_machine.annealing import Line, anneal, begin, line_of
from workshop_sim.planners.static.one_machine.breeding import admit, breed, population_for

MOST_ORDERS = 1000
SECONDS_PER_MOVE, SECONDS_PER_ORDER = 3.5e-8, 2e-10
HOT, COLD = 0.12, 0.005  # see `anneal`
FEWEST_MEMBERS, MOST_MEMBERS = 4, 32
MEMBER_MOVES_PER_PAIR = 450  # for each pair of orders; with fewer, a smaller population is better
CHILD_MOVES_PER_ORDER = 170
FOUNDING_SHARE = 0.1  # of the time
FIRST_APART = 0.4  # the share of their changeovers in which members must differ. It falls to 0


def is_one_queue(problem: Problem) -> bool:
    return (
        problem.objective == "tardiness"
        and 2 < len(problem) == len(problem.due) == len(problem.option_machine) <= MOST_ORDERS
        and {*problem.option_machine.tolist()} <= problem.resources.changeovers.keys()
        and not (problem.resources.own_hours or problem.resources.capacities)
        and not ((problem.need != NONE).any() or len(problem.link_target))
        and not (np.ptp(problem.option_machine) or len(problem.busy) or len(problem.fitted))
        and bool((problem.earliest == problem.now).all() and (problem.arrival <= problem.now).all())
        and bool(problem.shortest.all() and (problem.family != NONE).all())
    )


def search_queue(problem: Problem, plan: Schedule, budget: Budget, warm: float) -> Schedule:
    """`warm` is the heat at which a child's cooling begins. Never worse than the plan."""
    count, line = len(problem), line_of(problem, np.argsort(plan.start))
    seconds = SECONDS_PER_MOVE + SECONDS_PER_ORDER * count
    size = min(int(budget.left / seconds / (MEMBER_MOVES_PER_PAIR * count**2)), MOST_MEMBERS)
    if size < FEWEST_MEMBERS:
        _cool(line, budget, seconds)
    else:
        _evolve(line, size, warm, budget, seconds)
    start, orders = np.zeros(count, np.int64), line.best[1:]
    table = problem.resources.changeovers[int(problem.option_machine[0])]
    family = problem.family[orders]
    taken = table[np.append(NONE, family[:-1]), family] + problem.shortest[orders]
    start[orders] = problem.now + np.cumsum(taken) - problem.shortest[orders]
    found = Schedule(plan.machine.copy(), start, start + problem.shortest)
    return min(plan, found, key=partial(cost, problem))


def _evolve(line: Line, size: int, warm: float, budget: Budget, seconds: float) -> None:
    population, founding = population_for(line, size), budget.part(FOUNDING_SHARE)
    for member in range(size):
        _cool(line, founding.part(1 / (size - member)), seconds)
        admit(line, population, member)
        line.best[1:] = budget.rng.permutation(len(line.due))
    moves, random = CHILD_MOVES_PER_ORDER * len(line.due), random_state(budget.rng)
    for children, spent in budget.chunks(seconds * moves):
        if not population.cost.min():
            break
        apart = 1 + FIRST_APART * len(line.due) * (1 - spent)
        breed(line, population, children, moves, (warm, COLD), apart, random)
    line.best[:] = population.sequence[population.cost.argmin()]


def _cool(line: Line, budget: Budget, seconds: float) -> None:
    random = random_state(budget.rng)
    begin(line, line.best)
    for moves, spent in budget.chunks(seconds, 20):
        if not line.least[0]:
            break
        anneal(line, moves, HOT * (COLD / HOT) ** spent, random)
