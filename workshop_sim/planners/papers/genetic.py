"""The genetic algorithms of the HA-CP paper, with grouped first-fit as their decoder.

The paper takes its operators from Lei, Guo and Song's ORMT, which we could not obtain. Ours:
- A chromosome lists no-wait groups, not operations, since the decoder places a group whole.
- Parents win binary tournaments, and the best individual lives on. On a tie in tardiness, the
  lower sum of completion times wins.
- A child keeps one parent's head, and takes the rest in the other's order, with its machines.
- The chance of mutation is for an individual, not a gene. A mutation moves one group to a random
  place, or as far that way as its tree allows, and redraws one machine.
- In an earliest-finish-time plan, a group has the rank of its most urgent member. Its machines
  are chosen one member at a time.
- A random individual has random machines, and draws each next group from those whose parts are
  placed.
- The algorithm runs at events only. When a window merely ends, the next jobs of the standing plan
  are committed. Committed work stays as it is, even if it has not started.

VCLDC is Zhao, Han and Wang's "Product Comprehensive Scheduling Algorithm based on Virtual Component
Level Division Coding". We found no description of it, so `vcldc-like` rests on the title alone.
An operation's level is the number of assemblies between it and the finished product. The
chromosome has one part for each level, deepest first, and the operators keep each group in its
part. All else is as in `ormt-control`.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from workshop_sim.core.problem import NONE, Problem, Schedule
from workshop_sim.core.ticks import Floats, Ints
from workshop_sim.planners.computing.budget import Budget
from workshop_sim.planners.computing.kernels import (
    Random,
    below,
    copy,
    inline,
    kernel,
    random_state,
    step,
    uniform,
)
from workshop_sim.planners.papers.scope import require_plain
from workshop_sim.planners.placing.arrays import (
    PlanArrays,
    Work,
    objective_of,
    plan_arrays,
    schedule_of,
    work_of,
)
from workshop_sim.planners.placing.first_fit import (
    EARLIEST_FINISH,
    KEEP_MACHINES,
    Decoder,
    decode,
    decoder_for,
    set_leads,
    slide,
    sort_groups,
)
from workshop_sim.planners.placing.sequence import group_sequence
from workshop_sim.planners.placing.standing import completed

POPULATION, GENERATIONS, CROSSOVER, MUTATION = 100, 200, 0.6, 0.01


class Population(NamedTuple):
    """A row for each individual."""

    sequence: Ints  # of no-wait groups, in tree order
    option: Ints  # by operation
    cost: Floats  # the objective, then the sum of completions


@dataclass(frozen=True)
class Genetic:
    """A planner. The variants differ in how they start."""

    name: str
    first_population: Literal["earliest finish", "random", "by level"]
    as_published: bool = True  # or else the standing plan joins, and effort scales the generations

    def __call__(self, problem: Problem, standing: Schedule, budget: Budget) -> Schedule:
        require_plain(problem, self.name)
        work, decoder, planned = work_of(problem), decoder_for(problem), plan_arrays(problem)
        level = _levels(work) * (self.first_population == "by level")
        parents = _empty(problem)
        longest = np.maximum.reduceat(problem.option_duration, problem.first_option[:-1])
        for row in range(POPULATION):
            if row and _out_of_time(budget):
                parents.cost[row:] = np.inf
                break
            if self.first_population == "earliest finish":
                reference = budget.rng.integers(problem.shortest, longest, endpoint=True)
                rank = np.maximum.reduceat(problem.path_lengths(reference), work.first_member[:-1])
                sort_groups(work, -rank.astype(float), decoder)
                _enrol(work, decoder, planned, EARLIEST_FINISH, parents, row)
            else:
                _draw(work, decoder, planned, random_state(budget.rng))
                by_level = np.argsort(-level[decoder.sequence], kind="stable")
                decoder.sequence[:] = decoder.sequence[by_level]
                _enrol(work, decoder, planned, KEEP_MACHINES, parents, row)
        if not self.as_published and (standing.machine != NONE).any():
            plan = completed(problem, standing)
            decoder.sequence[:] = group_sequence(problem, plan)
            _enrol(work, decoder, plan_arrays(problem, plan), KEEP_MACHINES, parents, 0)
        generations = GENERATIONS if self.as_published else round(GENERATIONS * budget.effort)
        return _evolved(problem, parents, level, generations, budget)


def _levels(work: Work) -> Ints:
    """By group: the number of assemblies on its way to the finished product."""
    following = work.next_group
    parts = np.bincount(following[following != NONE], minlength=len(following))
    level = np.zeros(len(following), np.int64)
    for group in np.flatnonzero(following != NONE)[::-1]:
        level[group] = level[following[group]] + (parts[following[group]] > 1)
    return level


def _evolved(
    problem: Problem, parents: Population, level: Ints, generations: int, budget: Budget
) -> Schedule:
    work, decoder, planned = work_of(problem), decoder_for(problem), plan_arrays(problem)
    children = _empty(problem)
    random = random_state(budget.rng)
    for _ in range(generations):
        if _out_of_time(budget):
            break
        _breed(work, decoder, planned, parents, children, level, random)
        parents, children = children, parents
    best = np.lexsort(parents.cost.T[::-1])[0]
    decoder.sequence[:], planned.option[:] = parents.sequence[best], parents.option[best]
    decode(work, decoder, planned, KEEP_MACHINES)
    return schedule_of(work, planned)


def _out_of_time(budget: Budget) -> bool:
    return budget.by_clock and not budget.left


def _empty(problem: Problem) -> Population:
    sequence = np.zeros((POPULATION, problem.group[-1] + 1), np.int64)
    option = np.zeros((POPULATION, len(problem)), np.int64)
    return Population(sequence, option, np.zeros((POPULATION, 2)))


@kernel
def _enrol(
    work: Work, decoder: Decoder, planned: PlanArrays, thrift: float, into: Population, row: int
) -> None:
    decode(work, decoder, planned, thrift)
    copy(decoder.sequence, into.sequence[row])
    copy(planned.option, into.option[row])
    into.cost[row, 0], into.cost[row, 1] = objective_of(work, planned.completion), 0
    for completion in planned.completion:
        into.cost[row, 1] += completion


@inline
def _redraw_machine(
    work: Work, decoder: Decoder, planned: PlanArrays, operation: int, random: Random
) -> None:
    """Unless the operation would then collide with another of its no-wait group."""
    kept, first = planned.option[operation], work.first_option[operation]
    planned.option[operation] = first + below(random, work.first_option[operation + 1] - first)
    if not set_leads(work, planned.option, work.group[operation], decoder.lead):
        planned.option[operation] = kept


@kernel
def _draw(work: Work, decoder: Decoder, planned: PlanArrays, random: Random) -> None:
    """Random machines, and again and again a random group among those whose parts are placed."""
    for operation in range(len(planned.option)):
        _redraw_machine(work, decoder, planned, operation, random)
    sequence, parts_missing, ready = decoder.sequence, decoder.buckets, 0
    for group in range(len(sequence)):
        parts_missing[group] = 0
    for group in range(len(sequence)):  # parts are numbered before their assembly
        if work.next_group[group] != NONE:
            parts_missing[work.next_group[group]] += 1
        if not parts_missing[group]:
            sequence[ready] = group
            ready += 1
    for placed in range(len(sequence)):  # the candidates stand from `placed` up to `ready`
        chosen = placed + below(random, ready - placed)
        sequence[placed], sequence[chosen] = sequence[chosen], sequence[placed]
        following = work.next_group[sequence[placed]]
        if following != NONE:
            parts_missing[following] -= 1
            if not parts_missing[following]:
                sequence[ready] = following
                ready += 1


@inline
def _is_same(one: Ints, other: Ints) -> bool:
    index = 0
    while index < len(one) and one[index] == other[index]:
        index += 1
    return index == len(one)


@inline
def _fitter(population: Population, one: int, other: int) -> int:
    cost = population.cost
    return one if (cost[one, 0], cost[one, 1]) <= (cost[other, 0], cost[other, 1]) else other


@step
def _cross(
    work: Work, decoder: Decoder, planned: PlanArrays, sequence: Ints, option: Ints, cut: int
) -> None:
    """Keep the head, and take the rest in the other parent's order, with its machines."""
    in_head = decoder.buckets
    for position in range(len(sequence)):
        in_head[decoder.sequence[position]] = position < cut
    for group in sequence:
        if not in_head[group]:
            decoder.sequence[cut] = group
            cut += 1
            for member in range(work.first_member[group], work.first_member[group + 1]):
                planned.option[member] = option[member]


@step
def _mutate(work: Work, decoder: Decoder, planned: PlanArrays, level: Ints, random: Random) -> None:
    """Move a group within its level and what its tree allows, and redraw one machine."""
    sequence = decoder.sequence
    position, target = below(random, len(sequence)), below(random, len(sequence))
    while level[sequence[target]] != level[sequence[position]]:
        target += 1 if target < position else -1
    slide(work, sequence, position, target)
    _redraw_machine(work, decoder, planned, below(random, len(planned.option)), random)


@kernel
def _breed(
    work: Work,
    decoder: Decoder,
    planned: PlanArrays,
    parents: Population,
    children: Population,
    level: Ints,
    random: Random,
) -> None:
    """Parents win binary tournaments. The best individual lives on as row 0."""
    elite = 0
    for row in range(POPULATION):
        elite = _fitter(parents, elite, row)
    for row in range(POPULATION):
        mother = (
            _fitter(parents, below(random, POPULATION), below(random, POPULATION)) if row else elite
        )
        father = _fitter(parents, below(random, POPULATION), below(random, POPULATION))
        copy(parents.sequence[mother], decoder.sequence)
        copy(parents.option[mother], planned.option)
        if row and uniform(random) < CROSSOVER:
            cut = below(random, len(decoder.sequence))
            _cross(work, decoder, planned, parents.sequence[father], parents.option[father], cut)
        if row and uniform(random) < MUTATION:
            _mutate(work, decoder, planned, level, random)
        if _is_same(decoder.sequence, parents.sequence[mother]) and _is_same(
            planned.option, parents.option[mother]
        ):  # as most are, once the population has converged: no need to decode it again
            copy(decoder.sequence, children.sequence[row])
            copy(planned.option, children.option[row])
            copy(parents.cost[mother], children.cost[row])
        else:
            _enrol(work, decoder, planned, KEEP_MACHINES, children, row)
