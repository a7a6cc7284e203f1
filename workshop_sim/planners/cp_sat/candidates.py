"""What the model may choose among for loads and for crews."""

from collections import defaultdict

import numpy as np

from workshop_sim.core.crews import Hiring
from workshop_sim.core.problem import NONE, Problem, Schedule
from workshop_sim.core.ticks import Ints, Tick


def batchable(problem: Problem) -> dict[tuple[int, int], list[tuple[Tick, int]]]:
    """By batch machine and family: (duration, operation) pairs, the longest first."""
    found = defaultdict(list)
    is_batch = np.isin(problem.option_machine, [*problem.resources.capacities])
    columns = problem.option_machine, problem.option_duration, problem.option_owner
    rows = np.column_stack(columns)[is_batch & (problem.option_duration > 0)]
    for machine, duration, owner in rows[np.argsort(-rows[:, 1], kind="stable")].tolist():
        found[machine, problem.family.item(owner)].append((duration, owner))
    return found


def carriers(problem: Problem) -> dict[tuple[int, int], dict[int, Tick]]:
    """By operation and machine: the operations whose load it may join, with their durations."""
    if problem.size is None:
        return {}
    size, capacities = problem.size.tolist(), problem.resources.capacities
    return {
        (rider, machine): {
            other: duration
            for duration, other in alike[:place]
            if size[rider] + size[other] <= capacities[machine]
        }
        for (machine, _), alike in batchable(problem).items()
        for place, (_, rider) in enumerate(alike)
    }


def hinted_carriers(problem: Problem, hint: Schedule) -> Ints:
    """By operation: the longest operation of its load in the hint; on a tie, the first."""
    leader = problem.leaders(hint)
    if problem.size is None:
        return leader
    duration = problem.option_duration[problem.option_machine == hint.machine[problem.option_owner]]
    by_load = np.lexsort((-duration, leader))
    return by_load[np.searchsorted(leader[by_load], leader)]


def crews_to_vary(problem: Problem, hint: Schedule) -> Ints | None:
    """The crews to start from. The model replaces a person only by another of the same shift."""
    resources = problem.resources
    if not resources.crew_size:
        return None
    crews = hint.crews(resources.crew_size).copy()
    is_lacking = (resources.role_counts[problem.need] > 0) & (hint.start == hint.end)
    for operation in np.flatnonzero(is_lacking).tolist():
        machine = max(options := problem.options(operation), key=options.__getitem__)
        _, relays = next(Hiring(resources, machine, problem.need.item(operation)).first_crews())
        crews[operation] = resources.crew_of(relays) if options[machine] else NONE
    return crews
