"""Our reconstructions of the four other methods that the flow shop paper compares MIG with.

They follow abstracts and other authors' summaries, not the methods' own papers, and none is tuned.

tmiig-like: Ding and others, "An improved iterated greedy algorithm with a Tabu-based reconstruction
strategy for the no-wait flowshop scheduling problem". Jobs start in falling order of the standard
deviation of their times. Our tabu: a removed job may not follow the job that it just followed.
The descent is VND4.

iiga-like: Pan, Wang and Zhao, "An improved iterated greedy algorithm for the no-wait flow shop
scheduling problem with makespan criterion". Shortest jobs go first, and the descent is greedy
insertion. Our improved NEH inserts each job's two neighbours again.

Both remove jobs and accept results as plain iterated greedy does.

dpso-vnd-like: Pan, Tasgetiren and Liang, "A discrete particle swarm optimization algorithm for the
no-wait flowshop scheduling problem", with the authors' block crossover and VND2.

hdpso-like: Pan, Wang, Tasgetiren and Zhao, "A hybrid discrete particle swarm optimization algorithm
for the no-wait flow shop scheduling problem with makespan criterion", with VND0.

Our swarm has 20 particles: NEH's sequence and random ones. In each generation a particle moves a
random job with chance 0.2, then crosses with its own best and with the swarm's best, each with
chance 0.8. A copy of the swarm's best then has 4 random jobs moved, descends, and replaces the
best if it is no worse.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from workshop_sim.core.ticks import Ints
from workshop_sim.planners.computing.budget import Budget
from workshop_sim.planners.computing.kernels import (
    Random,
    below,
    copy,
    kernel,
    random_state,
    step,
    uniform,
)
from workshop_sim.planners.flow_shop.greedy import (
    SECONDS_PER_CALL,
    SECONDS_PER_CELL,
    VND,
    Ig,
    Search,
    ig,
)
from workshop_sim.planners.flow_shop.line import Line, Stages, makespan
from workshop_sim.planners.flow_shop.neighbourhoods import put_in, take_out

PARTICLES, SHAKES = 20, 4
INERTIA, COGNITION, SOCIETY = 0.2, 0.8, 0.8  # the chances of a particle's three steps


class Swarm(NamedTuple):
    """A row for each particle."""

    position: Ints
    own_best: Ints
    own_least: Ints  # its makespan
    in_block: Ints  # scratch, by job
    child: Ints  # scratch, by position


def particle_swarm(line: Line, budget: Budget, descent: tuple[str, ...]) -> Ints:
    """Each generation, the swarm moves, and a shaken copy of its best sequence descends."""
    search, bound, stages = Search(line, budget), line.lower_bound(), line.stages
    best, least = search.construct(reach=0)
    jobs, random = len(best), random_state(budget.rng)
    position = np.array([best, *(budget.rng.permutation(jobs) for _ in range(PARTICLES - 1))])
    lengths = np.array([makespan(stages, each, jobs) for each in position])
    swarm = Swarm(position, position.copy(), lengths, *np.zeros((2, jobs), np.int64))
    while budget.left and least > bound:
        least = _fly(stages, swarm, best, least, random)
        trial = best.copy()
        found = search.descend(trial, _shake(stages, trial, random), descent)
        budget.charge(2 * SECONDS_PER_CALL + PARTICLES * SECONDS_PER_CELL * stages.total.size)
        if found <= least:
            best, least = trial, found
    return best


@step
def _move_a_job(sequence: Ints, random: Random) -> None:
    take_out(sequence, len(sequence), below(random, len(sequence)), 1)
    put_in(sequence, len(sequence), below(random, len(sequence)), 1)


@kernel
def _shake(stages: Stages, sequence: Ints, random: Random) -> int:
    for _ in range(SHAKES):
        _move_a_job(sequence, random)
    return makespan(stages, sequence, len(sequence))


@step
def _cross(swarm: Swarm, sequence: Ints, guide: Ints, random: Random) -> None:
    """Pan, Tasgetiren and Liang's: a block goes to one end, the rest in the guide's order."""
    jobs = len(sequence)
    one, other = below(random, jobs), below(random, jobs)
    first, size = min(one, other), abs(one - other) + 1
    block_at, rest_at = (0, size) if uniform(random) < 0.5 else (jobs - size, 0)
    for index in range(jobs):
        swarm.in_block[sequence[index]] = first <= index < first + size
    for offset in range(size):
        swarm.child[block_at + offset] = sequence[first + offset]
    for job in guide:
        if not swarm.in_block[job]:
            swarm.child[rest_at] = job
            rest_at += 1
    copy(swarm.child, sequence)


@kernel
def _fly(stages: Stages, swarm: Swarm, best: Ints, least: int, random: Random) -> int:
    """Move each particle once. Updates `best`, and returns its makespan."""
    for particle in range(len(swarm.position)):
        sequence = swarm.position[particle]
        if uniform(random) < INERTIA:
            _move_a_job(sequence, random)
        if uniform(random) < COGNITION:
            _cross(swarm, sequence, swarm.own_best[particle], random)
        if uniform(random) < SOCIETY:
            _cross(swarm, sequence, best, random)
        found = makespan(stages, sequence, len(sequence))
        if found < swarm.own_least[particle]:
            swarm.own_least[particle] = found
            copy(sequence, swarm.own_best[particle])
        if found < least:
            least = found
            copy(sequence, best)
    return least


RIVALS: dict[str, Callable[[Line, Budget], Ints]] = {
    "tmiig-like": partial(
        ig, variant=Ig(lambda times: -times.std(axis=1), tabu=True, descent=VND[4])
    ),
    "iiga-like": partial(ig, variant=Ig(lambda times: times.sum(axis=1), reach=1)),
    "hdpso-like": partial(particle_swarm, descent=VND[0]),
    "dpso-vnd-like": partial(particle_swarm, descent=VND[2]),
}
