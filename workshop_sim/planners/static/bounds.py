"""Quick lower bounds on a problem's objective."""

import numpy as np

from workshop_sim.core.empty_shop import earliest_ends
from workshop_sim.core.objectives import objective
from workshop_sim.core.problem import Problem
from workshop_sim.core.ticks import NEVER


def lower_bound(problem: Problem) -> float:
    """Each order with the shop to itself; for makespan also the work of machines and pools."""
    shortest, resources = problem.shortest, problem.resources
    path, ends = problem.path_lengths(shortest), problem.committed_end.copy()
    np.maximum.at(ends, problem.order, earliest_ends(problem, problem.earliest))
    if problem.objective != "makespan":
        return objective(problem, ends)
    queues = np.ones(len(problem), bool)  # it has no unlimited machine
    queues[problem.option_owner[np.isin(problem.option_machine, [*resources.unlimited])]] = False
    fixed = np.flatnonzero(queues & (np.diff(problem.first_option) == 1) & (shortest > 0))
    machine = problem.option_machine[problem.first_option[fixed]]
    before, after = np.full((2, problem.machine_count), NEVER)
    work = np.zeros(problem.machine_count, np.int64)
    np.minimum.at(before, machine, problem.heads()[fixed])
    np.minimum.at(after, machine, (path - shortest)[fixed])
    np.add.at(work, machine, shortest[fixed])
    by_machine = (before + work + after)[work > 0].max(initial=0)
    unit = int(np.gcd.reduce(problem.option_duration)) or 1
    crews = [(problem.pool == pool, size) for pool, size in enumerate(resources.pool_sizes)]
    loads = [
        -(-int(shortest[users].sum()) // (size * unit)) * unit
        for users, size in [(queues, problem.machine_count), *crews]
    ]
    return float(max(ends.max(), by_machine, problem.earliest.min() + max(loads)))
