"""Puts groups into the machines' queues, and takes back chosen groups that have not begun."""

from typing import Any

from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import NEVER
from workshop_sim.planners.computing.kernels import inline
from workshop_sim.planners.placing.arrays import PlanArrays, Work
from workshop_sim.planners.placing.timeline import vacate
from workshop_sim.planners.rules.queues import Queues
from workshop_sim.planners.rules.starting import head_of


@inline
def admit(
    work: Work, decoder: Any, floor: Any, planned: PlanArrays, queues: Queues, group: int
) -> None:
    tally = queues.tally[0]
    queues.head[group], queues.ready[group] = head_of(work, decoder, floor, planned, group)
    queues.open[tally.open], queues.not_before[tally.open] = group, queues.ready[group]
    tally.open, tally.next = tally.open + 1, min(tally.next, queues.ready[group])


@inline
def count_in(work: Work, queues: Queues, operation: int, sign: int) -> None:
    first, stop = work.first_option[operation], work.first_option[operation + 1]
    for option in range(first, stop):
        machine, duration = work.option_machine[option], work.option_duration[option]
        share = duration // (stop - first) if stop > first + 1 else duration
        queues.queued_work[machine] += sign * share
        queues.queued_time[machine] += sign * duration
        queues.queued_count[machine] += sign


@inline
def take_back(work: Work, decoder: Any, floor: Any, planned: PlanArrays, queues: Queues) -> None:
    """As an order arrives, groups that have not begun are chosen afresh. On plain machines only.

    A group that has begun keeps its predecessors in place, which were all placed sooner.
    """
    if decoder is not None:
        tally, placed = queues.tally[0], queues.placed
        for place in range(tally.placed - 1, tally.kept - 1, -1):
            group = work.group[placed[place]]
            if placed[place] == work.first_member[group + 1] - 1 and not _stays(
                work, planned, queues, group
            ):
                _lift(work, decoder, planned, queues, group)
        count = tally.kept
        for place in range(tally.kept, tally.placed):
            operation = placed[place]
            if queues.end[operation] != NEVER:
                placed[count], count = operation, count + 1
            elif queues.is_upset[work.order[operation]]:
                _open_again(work, decoder, floor, planned, queues, work.order[operation])
        tally.kept = tally.placed = count
        _sort_slots(queues)


@inline
def _stays(work: Work, planned: PlanArrays, queues: Queues, group: int) -> bool:
    following = work.next_group[group]
    stays = following != NONE and queues.end[work.first_member[following]] != NEVER
    for member in range(work.first_member[group], work.first_member[group + 1]):
        stays |= planned.start[member] < queues.tally[0].now
    return bool(stays)


@inline
def _lift(work: Work, decoder: Any, planned: PlanArrays, queues: Queues, group: int) -> None:
    for member in range(work.first_member[group], work.first_member[group + 1]):
        machine = work.option_machine[planned.option[member]]
        vacate(decoder.timeline, machine, planned.start[member], queues.end[member])
        queues.worked[machine] -= work.option_duration[planned.option[member]]
        queues.end[member], planned.option[member] = NEVER, queues.safe_option[member]
        queues.is_upset[work.order[member]] = 1


@inline
def _open_again(
    work: Work, decoder: Any, floor: Any, planned: PlanArrays, queues: Queues, order: int
) -> None:
    """Work out afresh which of the order's groups have all their predecessors placed, and when."""
    tally, first, stop = queues.tally[0], queues.first_group[order], queues.first_group[order + 1]
    queues.is_upset[order] = 0
    for slot in range(tally.open - 1, -1, -1):
        group = queues.open[slot]
        if first <= group < stop:
            count_in(work, queues, queues.head[group], -queues.joined[group])
            tally.open -= 1
            queues.open[slot] = queues.open[tally.open]
    for member in range(work.first_member[first], work.first_member[stop]):
        decoder.ready[member] = work.release[member]
        queues.missing[work.group[member]] = queues.joined[work.group[member]] = 0
    for group in range(first, stop):
        root = work.first_member[group + 1] - 1
        successor, end = work.successor[root], queues.end[root]
        if end == NEVER and not queues.missing[group]:
            admit(work, decoder, floor, planned, queues, group)
        if successor != NONE and end == NEVER:
            queues.missing[work.group[successor]] += 1
        elif successor != NONE:
            decoder.ready[successor] = max(decoder.ready[successor], end)


@inline
def _sort_slots(queues: Queues) -> None:
    """Groups that begin with work of no length start in the sequence of their slots."""
    slots = queues.open
    for placed in range(1, queues.tally[0].open if queues.has_instants else 0):
        group, at = slots[placed], placed
        while at and slots[at - 1] > group:
            slots[at], at = slots[at - 1], at - 1
        slots[at] = group
