"""Annealing on the sequence alone, where a move is priced far faster than by placing it."""

from typing import NamedTuple

import numpy as np

from workshop_sim.core.problem import NONE, Problem
from workshop_sim.core.ticks import NEVER, Floats, Ints, int64
from workshop_sim.planners.computing.kernels import Random, below, copy, inline, kernel, uniform

LONGEST_BLOCK, NEAREST = 14, 11  # orders
# Of the moves: those that choose two new changeovers, that swap, and that go anywhere.
CHAIN_SHARE, SWAP_SHARE, BLIND_SHARE = 0.5, 0.1, 0.06
EVER_PRESSING = 4  # mean weights added to the late weight: orders just on time resist delay too


class Line(NamedTuple):
    """A sequence of orders on the machine. One extra order stands for the machine's start."""

    step: Floats  # from the end of one order to the end of the next
    due: Floats
    weight: Floats
    near: Ints  # by order: the others, by the changeover to them
    scale: float  # the mean changeover
    sequence: Ints  # begins with the extra order
    end: Floats  # by place in the sequence
    cost: Floats  # weighted tardiness up to and including that place
    place: Ints  # by order
    before: Ints  # scratch: the sequence before a move
    best: Ints
    least: Floats


def line_of(problem: Problem, orders: Ints) -> Line:
    count, table = len(problem), problem.resources.changeovers[int(problem.option_machine[0])]
    changeover = table[np.append(problem.family, NONE)][:, problem.family]
    sequence = np.append(count, orders)
    return Line(
        step=np.ascontiguousarray(changeover + problem.shortest, float),
        due=(problem.due - problem.now).astype(float),
        weight=problem.weight.copy(),
        near=np.argsort(np.where(np.eye(count + 1, count), NEVER, changeover), kind="stable"),
        scale=float(max(changeover.mean(), problem.typical_duration / 10)),
        sequence=sequence,
        end=np.zeros(count + 1),
        cost=np.zeros(count + 1),
        place=sequence.copy(),
        before=sequence.copy(),
        best=sequence.copy(),
        least=np.zeros(1),
    )


@kernel
def begin(line: Line, sequence: Ints) -> None:
    """Go on from this sequence, and forget the best one so far."""
    copy(sequence, line.sequence)
    line.least[0] = np.inf
    _retime(line, int64(1))


@inline
def _retime(line: Line, first: int) -> None:
    for place in range(first, len(line.sequence)):
        order = line.sequence[place]
        line.place[order] = place
        end = line.end[place] = line.end[place - 1] + line.step[line.sequence[place - 1], order]
        line.cost[place] = line.cost[place - 1] + line.weight[order] * max(end - line.due[order], 0)
    if line.cost[-1] < line.least[0]:
        line.least[0] = line.cost[-1]
        copy(line.sequence, line.best)


@kernel
def anneal(line: Line, moves: int, heat: float, random: Random) -> None:
    """The heat is in mean changeovers, for each unit of weight that is late."""
    sequence, pressure = line.sequence, 0.0
    for place in range(1, len(sequence)):
        is_late = line.end[place] > line.due[sequence[place]]
        pressure += line.weight[sequence[place]] * (is_late + EVER_PRESSING / len(line.due))
    for _ in range(moves):
        a, b, c, d = _draw_cuts(line, random)
        if a == b or c == d or _added_time(line, a, b, c, d) > line.scale * uniform(random) ** 2:
            continue
        limit = line.cost[-1] - heat * line.scale * pressure * np.log(1 - uniform(random))
        if _is_within(line, a, b, c, d, limit):
            copy(sequence, line.before)
            copy(line.before[c:d], sequence[a:])
            copy(line.before[b:c], sequence[a + d - c :])
            copy(line.before[a:b], sequence[a + d - b :])
            _retime(line, a)


@inline
def _suited(line: Line, place: int, random: Random) -> int:
    """The place of a random order with a short changeover from the order before `place`."""
    rank = np.uint64(min(NEAREST, len(line.due) - 1) * uniform(random) ** 2)
    before = np.uint64(line.sequence[np.uint64(place - 1)])
    return int(line.place[np.uint64(line.near[before, rank])])


@inline
def _draw_cuts(line: Line, random: Random) -> tuple[int, int, int, int]:
    """Cuts a, b, c, d: the blocks a:b and c:d swap. The block b:c between them may be empty."""
    count, kind = len(line.sequence), uniform(random)
    one = 1 + below(random, count - 1)
    other = _suited(line, one, random)
    if kind < CHAIN_SHARE:  # Or-opt of any length, in which two of the new changeovers are short
        third = _suited(line, other, random)
        if (one < other) + (other < third) + (third < one) < 2:  # it would close a circle
            return one, one, one, one
        a, d = min(one, other, third), max(one, other, third)
        return a, one + other + third - a - d, one + other + third - a - d, d
    if uniform(random) < BLIND_SHARE:
        other = 1 + below(random, count - 1)
    size, first, last = (
        1 + int(LONGEST_BLOCK * uniform(random) ** 3),
        min(one, other),
        max(one, other),
    )
    if kind < CHAIN_SHARE + SWAP_SHARE:
        few = 1 + below(random, 3)
        early, late = (few, size) if one < other else (size, few)
        return first, min(first + early, last), last, min(last + late, count)
    if uniform(random) < 0.35:  # a block goes later
        cut = min(first + size, last)
        return first, cut, cut, last
    if one <= other:
        return one, other, other, min(other + size, count)
    cut = max(one - size, other + 1)
    return other, cut, cut, one


@inline
def _step(line: Line, one: int, other: int) -> float:
    """The time from the end of the order in place `one` to that of `other`, if it came next."""
    order = line.sequence
    return float(line.step[np.uint64(order[np.uint64(one)]), np.uint64(order[np.uint64(other)])])


@inline
def _added_time(line: Line, a: int, b: int, c: int, d: int) -> float:
    """How much the swap delays the orders from place d on, or 0 if there are none."""
    if d == len(line.sequence):
        return 0.0
    added = _step(line, a - 1, c) + _step(line, b - 1, d) - _step(line, a - 1, a)
    added -= _step(line, b - 1, b) + _step(line, d - 1, d)
    if b == c:
        return added + _step(line, d - 1, a)
    return added + _step(line, d - 1, b) + _step(line, c - 1, a) - _step(line, c - 1, c)


@inline
def _is_within(line: Line, a: int, b: int, c: int, d: int, limit: float) -> bool:
    """Whether the swap keeps the cost within `limit`. The delayed block is checked first."""
    end, last = line.end, d - 1
    sooner = between = end[a - 1] + _step(line, a - 1, c) - end[c]
    if b < c:
        between, last = end[last] + sooner + _step(line, last, b) - end[b], c - 1
    later = end[last] + between + _step(line, last, a) - end[a]
    rest = _added_time(line, a, b, c, d)
    reserved = line.cost[-1] - line.cost[d - 1] if rest >= 0 else 0.0
    room = _room_left(line, a, b, later, limit - line.cost[a - 1] - reserved)
    room = _room_left(line, c, d, sooner, _room_left(line, b, c, between, room))
    return room >= 0 and _room_left(line, d, len(end), rest, room + reserved) >= 0


@inline
def _room_left(line: Line, first: int, stop: int, shift: float, room: float) -> float:
    """`room` less these places' weighted tardiness after `shift`. Stops once that is negative."""
    while room >= 0 and stop > first:
        stop -= 1
        order = np.uint64(line.sequence[np.uint64(stop)])
        room -= line.weight[order] * max(line.end[np.uint64(stop)] + shift - line.due[order], 0.0)
    return room
