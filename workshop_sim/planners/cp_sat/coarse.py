"""Times such as a seventh of an hour make the model's unit tiny, and CP-SAT then creeps.

So CP-SAT gets the problem on a coarser grid, with all durations rounded up. The engine then times
the sequences that it finds exactly.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from workshop_sim.core.problem import Problem, Schedule, busy_intervals
from workshop_sim.core.resources import Resources
from workshop_sim.core.ticks import NEVER, TICKS_PER_UNIT, Ints, Tick
from workshop_sim.planners.computing.budget import Budget, Planner
from workshop_sim.planners.engine.graph import retimed

MOST_STEPS, GRID_STEPS = 2000, 200  # in a typical duration: of an exact model, and of a coarse one


def is_too_fine(problem: Problem, plan: Schedule) -> bool:
    points = [
        plan.start,
        problem.earliest,
        problem.busy[:, 1:].ravel(),
        problem.held[:, 1:].ravel(),
    ]
    from_now = np.maximum(np.concatenate(points) - problem.now, 0)
    spans = from_now, problem.option_duration, problem.min_wait, problem.overlaps.time
    unit = np.gcd.reduce(np.concatenate(spans))
    return bool(0 < unit * MOST_STEPS < problem.typical_duration)


def on_grid(search: Planner, problem: Problem, plan: Schedule, budget: Budget) -> Schedule:
    """Search on the coarse grid. The result may be worse than the plan, and gives no bound."""
    coarse, bound = _rounded(problem, _grid(problem)), budget.findings.bound
    if (hint := retimed(coarse, plan)) is None:  # the waits leave no room for the rounding
        return plan
    found = retimed(problem, search(coarse, hint, budget))
    budget.findings.bound = bound
    return found or plan


def _grid(problem: Problem) -> Tick:
    """The coarse time step. It divides all shifts, so that the hours stay as they are."""
    shifts = [each.shifts.ravel() for each in problem.resources.own_hours]
    grid = int(
        np.gcd.reduce(np.concatenate([*shifts, [3600 * TICKS_PER_UNIT, problem.resources.period]]))
    )
    for factor in (2, 3, 5):
        while grid * GRID_STEPS > problem.typical_duration and not grid % factor:
            grid //= factor
    return grid


def _rounded(problem: Problem, grid: Tick) -> Problem:
    def up(times: Ints) -> Ints:
        return -(-times // grid) * grid

    def down(times: Ints) -> Ints:
        return np.where(times == NEVER, NEVER, times // grid * grid)

    def outwards(rows: Ints) -> Ints:
        return np.column_stack([rows[:, 0], down(rows[:, 1]), up(rows[:, 2]), rows[:, 3:]])

    sent = problem.transfers
    return replace(
        problem,
        transfers=sent and sent._replace(release=up(sent.release), grain=grid),
        now=-(-problem.now // grid) * grid,
        option_duration=up(problem.option_duration),
        min_wait=up(problem.min_wait),
        max_wait=np.maximum(down(problem.max_wait), up(problem.min_wait)),
        release=up(problem.release),
        arrival=up(problem.arrival),
        committed_end=up(problem.committed_end),
        due=down(problem.due),
        busy=busy_intervals(outwards(problem.busy)),
        held=outwards(problem.held),
        fitted=outwards(problem.fitted),
        resources=_with_longer_changeovers(problem.resources, grid),
    )


@lru_cache(maxsize=4)
def _with_longer_changeovers(resources: Resources, grid: Tick) -> Resources:
    tables = {id(each): -(-each // grid) * grid for each in resources.changeovers.values()}
    return replace(
        resources, changeovers={on: tables[id(each)] for on, each in resources.changeovers.items()}
    )
