"""The solver's side of HA-CP as published.

Xie, Zhang, Xia, Yang and Xin, "A Hybrid Method of Heuristic Algorithm and Constraint Programming
for No-wait Integrated Scheduling Problem". Where the paper is silent:
- CP-SAT starts anew in each window, with the standing plan as a hint.
- It has one worker, so that runs repeat. To start quickly, it does no probing, linear relaxation,
  symmetry search or precedence reasoning on machines.
- Its plan is shifted as early as first-fit allows, and taken only if its objective is lower.
- The paper's example lists 8 machines for 9 operations. We run both v4 and v5 on d1.
"""

from math import inf

from workshop_sim.core import objectives
from workshop_sim.core.problem import Problem, Schedule
from workshop_sim.planners.computing.budget import Budget
from workshop_sim.planners.cp_sat.solving import LEAN
from workshop_sim.planners.cp_sat.whole import solve_whole
from workshop_sim.planners.ha_cp.tuning import Tuning

# The solver runs while the window lasts, so it earns at one rate, whatever else happens.
IN_PROPORTION = Tuning(
    steady_credit=0.5,
    longest_earning=inf,
    option_credit=0,
    calm_credit=0,
    shortest_solve=0,
    long_run_share=1,
    full_size=1,
)
# With CP-SAT's defaults, a short window would end before the search began.
_QUICK_START = LEAN | {"use_precedences_in_disjunctive_constraint": False}


def solve_rest(problem: Problem, plan: Schedule, budget: Budget) -> Schedule:
    """All the jobs to be dispatched, as one model."""
    return solve_whole(problem, plan, budget, **_QUICK_START)


def objective_alone(problem: Problem, plan: Schedule) -> objectives.Cost:
    """The paper takes the solver's plan only if it is better, and breaks no ties."""
    return objectives.Cost(objectives.cost(problem, plan).objective, 0)
