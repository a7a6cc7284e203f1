"""Quick lower bounds on a problem's objective."""

import numpy as np

from workshop_sim.core.empty_shop import earliest_ends
from workshop_sim.core.objectives import objective
from workshop_sim.core.problem import Problem
from workshop_sim.core.resources import Need
from workshop_sim.core.ticks import NEVER, ints


def lower_bound(problem: Problem) -> float:
    """Each order with the shop to itself; for makespan also the work of machines and pools."""
    shortest, resources = problem.shortest, problem.resources
    path, ends = problem.path_lengths(shortest), problem.committed_end.copy()
    np.maximum.at(ends, problem.order, earliest_ends(problem, problem.earliest))
    if problem.objective != "makespan":
        return objective(problem, ends)
    queues = np.ones(len(problem), bool)  # each machine of the operation does one thing at a time
    shared = np.isin(problem.option_machine, [*resources.unlimited, *resources.capacities])
    queues[problem.option_owner[shared]] = False
    fixed = np.flatnonzero(queues & (np.diff(problem.first_option) == 1) & (shortest > 0))
    machine = problem.option_machine[problem.first_option[fixed]]
    before, after = np.full((2, problem.machine_count), NEVER)
    work = np.zeros(problem.machine_count, np.int64)
    np.minimum.at(before, machine, problem.heads()[fixed])
    np.minimum.at(after, machine, (path - shortest)[fixed])
    np.add.at(work, machine, shortest[fixed])
    by_machine = (before + work + after)[work > 0].max(initial=0)
    unit = int(np.gcd.reduce(problem.option_duration)) or 1
    needs = [*resources.needs, Need()]
    demands = [(queues, problem.machine_count)]
    for pool in {pool for each in needs for pool in each.pools}:
        counts = ints([each.pools.count(pool) for each in needs])
        demands.append((counts[problem.need], resources.pool_sizes[pool]))
    for skill, able in enumerate(resources.skills):
        demands.append((ints([each.roles.count(skill) for each in needs])[problem.need], len(able)))
    loads = [-(-int(shortest @ counts) // (size * unit)) * unit for counts, size in demands]
    return float(max(ends.max(), by_machine, problem.earliest.min() + max(loads)))
