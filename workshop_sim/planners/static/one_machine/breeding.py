"""A population of sequences, each child annealed briefly.

Annealing alone seldom changes which orders are late. So the population is kept diverse, both in
its changeovers and in the order that costs most.
"""

from typing import NamedTuple

import numpy as np

from workshop_sim.core.ticks import Floats, Ints, int64
from workshop_sim.planners.computing.kernels import (
    Random,
    below,
    copy,
    inline,
    kernel,
    step,
    uniform,
)
from workshop_sim.planners.static.one_machine.annealing import Line, anneal, begin

STAGES = 8  # of a child's cooling
HURRIED_SHARE, HURRY = 0.2, 8  # the children made by `_hurry`; the factor on the order's weight
KIND_SHARE = 1 / 3  # of the population, that may have the same costliest order


class Population(NamedTuple):
    """By member. One member is spare: the next child takes its row."""

    sequence: Ints
    cost: Floats
    costliest: Ints  # the order with the most weighted tardiness
    distance: Ints  # to each other member: the changeovers that they do not share
    spare: Ints


def population_for(line: Line, size: int) -> Population:
    return Population(
        np.tile(line.sequence, (size + 1, 1)),
        np.full(size + 1, np.inf),
        np.zeros(size + 1, np.int64),
        np.zeros((size + 1, size + 1), np.int64),
        np.array([size]),
    )


@kernel
def admit(line: Line, population: Population, member: int) -> None:
    """The line's best sequence becomes this member."""
    begin(line, line.best)
    copy(line.sequence, population.sequence[member])
    cost, costliest = line.cost, 1
    for place in range(2, len(cost)):
        if cost[place] - cost[place - 1] > cost[costliest] - cost[costliest - 1]:
            costliest = place
    population.cost[member], population.costliest[member] = cost[-1], line.sequence[costliest]
    for other in range(len(population.cost)):
        sequence, distance = population.sequence[other], 0
        for place in range(1, len(sequence)):
            distance += line.sequence[line.place[sequence[place]] - 1] != sequence[place - 1]
        distance *= population.cost[other] != population.cost[member]
        population.distance[member, other] = population.distance[other, member] = distance


@kernel
def breed(
    line: Line,
    population: Population,
    children: int,
    moves: int,
    heats: tuple[float, float],
    apart: float,
    random: Random,
) -> None:
    """Make children. Of two members closer than `apart`, only the better survives."""
    (warm, cold), rows = heats, len(population.cost)
    for _ in range(children):
        spare = population.spare[0]
        one, other = below(random, rows - 1), below(random, rows - 2)
        one, other = (spare + 1 + one) % rows, (spare + 1 + other + (other >= one)) % rows
        if uniform(random) < HURRIED_SHARE:
            _hurry(line, population.sequence[one], moves // 2, warm, random)
        else:
            _cross(line, population.sequence[one], population.sequence[other], random)
        begin(line, line.best)
        for stage in range(STAGES):
            anneal(line, moves // STAGES, warm * (cold / warm) ** (stage / (STAGES - 1)), random)
        admit(line, population, spare)
        population.spare[0] = _least_needed(population, apart)


@inline
def _hurry(line: Line, parent: Ints, moves: int, heat: float, random: Random) -> None:
    """One late order weighs more for a while, so that another may become late in its place."""
    begin(line, parent)
    place, drawn = int64(1), uniform(random) * line.cost[-1]
    while line.cost[place] < drawn:
        place += 1
    order = line.sequence[place]
    line.weight[order] *= HURRY
    begin(line, parent)
    anneal(line, moves, heat, random)
    line.weight[order] /= HURRY


@inline
def _cross(line: Line, one: Ints, other: Ints, random: Random) -> None:
    """A stretch of one parent keeps its places, and the rest comes in the other's sequence."""
    begin(line, one)
    ends = 1 + below(random, len(one) - 1), 1 + below(random, len(one) - 1)
    first, last, place = min(ends), max(ends), 1
    for order in other[1:]:
        if not first <= line.place[order] <= last:
            place = last + 1 if place == first else place
            line.best[place] = order
            place += 1


@step
def _least_needed(population: Population, apart: float) -> int:
    """The member to drop: the worse of the closest pair, else the worst of too common a kind.

    If there is neither, the worst member. A kind is those with the same costliest order.
    """
    cost, rows = population.cost, len(population.cost)
    found, worst = 0, (-np.inf, False, 0.0)
    for member in range(rows):
        nearest, kind = apart, 1
        for other in range(rows):
            if (cost[other], other) < (cost[member], member):
                nearest = min(nearest, population.distance[member, other])
                kind += population.costliest[other] == population.costliest[member]
        rank = (-nearest, kind > KIND_SHARE * rows, cost[member])
        if rank > worst:
            found, worst = member, rank
    return found
