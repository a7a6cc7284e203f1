"""Grouped first-fit: each no-wait group goes, whole, into the first gaps that hold it.

These kernels are the short cut for plain problems. `groups.py` places any problem.
"""

from typing import NamedTuple

import numpy as np

from workshop_sim.core.problem import NONE, Problem, Schedule
from workshop_sim.core.ticks import NEVER, Floats, Ints, Tick
from workshop_sim.planners.computing.kernels import copy, inline, kernel, step
from workshop_sim.planners.placing.arrays import (
    PlanArrays,
    Work,
    duration_of,
    plan_arrays,
    schedule_of,
    work_of,
)
from workshop_sim.planners.placing.floor import floor_of, schedule_on
from workshop_sim.planners.placing.groups import KEEP_MACHINES as KEEP_MACHINES
from workshop_sim.planners.placing.groups import place_groups
from workshop_sim.planners.placing.ranking import groups_by
from workshop_sim.planners.placing.timeline import (
    Timeline,
    clear,
    earliest_start,
    occupy,
    timeline_for,
)

EARLIEST_FINISH = 0.0
THRIFTY = 2.0  # a choice costs its end time plus twice its duration
MAX_CHOICES_TRIED = 64  # for one group, so that a long flexible chain stays cheap


class Decoder(NamedTuple):
    """Scratch space for first-fit."""

    timeline: Timeline
    sequence: Ints  # groups, each before its next group
    ready: Ints  # by operation
    lead: Ints  # how long before its group's root an operation starts
    buckets: Ints


def decoder_for(problem: Problem) -> Decoder:
    groups = int(problem.group[-1]) + 1
    ready, lead = np.zeros((2, len(problem)), np.int64)
    buckets = np.zeros(2 * groups + 2, np.int64)
    return Decoder(timeline_for(problem), np.arange(groups), ready, lead, buckets)


def first_fit(
    problem: Problem,
    priority: Floats | Ints,
    plan: Schedule | None = None,
    thrift: float = THRIFTY,
) -> Schedule:
    """Place operations by ascending priority, as far as the routes allow.

    Machines are chosen by `thrift`, or are those of `plan` with KEEP_MACHINES.
    """
    if problem.features:
        floor, planned = floor_of(problem, plan), plan_arrays(problem, plan)
        place_groups(floor, planned, groups_by(problem, priority), float(thrift))
        return schedule_on(floor, planned)
    work, decoder, planned = work_of(problem), decoder_for(problem), plan_arrays(problem, plan)
    key = np.minimum.reduceat(priority, work.first_member[:-1]).astype(np.float64)
    sort_groups(work, key, decoder)
    decode(work, decoder, planned, thrift)
    return schedule_of(work, planned)


@kernel
def sort_groups(work: Work, key: Floats, decoder: Decoder) -> None:
    """Sequence the groups by key, after lowering each key to that of its next group."""
    low, high = np.inf, -np.inf
    for group in range(len(key) - 1, -1, -1):
        if work.next_group[group] != NONE:
            key[group] = min(key[group], key[work.next_group[group]])
        low, high = min(low, key[group]), max(high, key[group])
    sequence, buckets = decoder.sequence, decoder.buckets
    scale = (len(buckets) - 2) / max(high - low, 1e-9)
    for bucket in range(len(buckets)):
        buckets[bucket] = 0
    for group in range(len(key)):
        buckets[int((key[group] - low) * scale) + 1] += 1
    for bucket in range(1, len(buckets)):
        buckets[bucket] += buckets[bucket - 1]
    for group in range(len(key)):
        bucket = int((key[group] - low) * scale)
        sequence[buckets[bucket]] = group
        buckets[bucket] += 1
    # The buckets leave the sequence nearly sorted. Both sorts are stable: ties keep tree order.
    for placed in range(1, len(key)):
        group, slot = sequence[placed], placed
        while slot > 0 and key[sequence[slot - 1]] > key[group]:
            sequence[slot] = sequence[slot - 1]
            slot -= 1
        sequence[slot] = group


@inline
def slide(work: Work, sequence: Ints, position: int, target: int) -> None:
    """Move a group towards another position, as far as the tree order allows."""
    direction = 1 if target > position else -1
    while position != target:
        moved, passed = sequence[position], sequence[position + direction]
        if work.next_group[moved] == passed or work.next_group[passed] == moved:
            break
        sequence[position], sequence[position + direction] = passed, moved
        position += direction


@inline
def set_leads(work: Work, option: Ints, group: int, lead: Ints) -> bool:
    """Work out the members' offsets on these machines. False if two of them collide."""
    first, root = work.first_member[group], work.first_member[group + 1] - 1
    lead[root] = 0
    for member in range(root - 1, first - 1, -1):
        lead[member] = lead[work.successor[member]] + work.option_duration[option[member]]
    if work.branches[group]:
        for one in range(first, root):
            for other in range(one + 1, root):
                if work.option_machine[option[one]] == work.option_machine[option[other]]:
                    ends = max(lead[work.successor[one]], lead[work.successor[other]])
                    if ends < min(lead[one], lead[other]):
                        return False
    return True


@inline
def _earliest_root_start(work: Work, decoder: Decoder, option: Ints, group: int) -> Tick:
    if not set_leads(work, option, group, decoder.lead):
        return NEVER
    first, stop = work.first_member[group], work.first_member[group + 1]
    root_start = -NEVER
    for member in range(first, stop):
        root_start = max(root_start, decoder.ready[member] + decoder.lead[member])
    member, fitting = first, 0
    while fitting < stop - first:
        chosen, wanted = option[member], root_start - decoder.lead[member]
        machine, duration = work.option_machine[chosen], work.option_duration[chosen]
        delay = earliest_start(decoder.timeline, machine, wanted, duration) - wanted
        root_start += delay
        fitting = 1 if delay else fitting + 1
        member = member + 1 if member + 1 < stop else first
    return root_start


@inline
def _fit_group(
    work: Work, decoder: Decoder, planned: PlanArrays, group: int, thrift: float
) -> Tick:
    """Choose machines one member at a time, since a group has too many choices to list."""
    option, root = planned.option, work.first_member[group + 1] - 1
    best = _earliest_root_start(work, decoder, option, group)
    tried = 0
    for member in range(work.first_member[group], root + 1):
        if thrift < 0 or tried > MAX_CHOICES_TRIED:
            break
        first_choice = option[member]
        for candidate in range(work.first_option[member], work.first_option[member + 1]):
            if candidate == first_choice:
                continue
            tried += 1
            kept, option[member] = option[member], candidate
            root_start = _earliest_root_start(work, decoder, option, group)
            longer = work.option_duration[candidate] - work.option_duration[kept]
            if root_start < NEVER and root_start - best + (thrift + (member == root)) * longer < 0:
                best = root_start
            else:
                option[member] = kept
    set_leads(work, option, group, decoder.lead)
    return best


@inline
def _fit_single(
    work: Work, decoder: Decoder, planned: PlanArrays, operation: int, thrift: float
) -> Tick:
    first, stop = work.first_option[operation], work.first_option[operation + 1]
    kept = planned.option[operation]
    if thrift < 0:
        first, stop = kept, kept + 1
    best_price, best_start = np.inf, 0
    for option in range(first, stop):
        machine, duration = work.option_machine[option], work.option_duration[option]
        start = earliest_start(decoder.timeline, machine, decoder.ready[operation], duration)
        price = start + (1 + thrift) * duration
        if price < best_price or (price == best_price and option == kept):
            best_price, best_start, planned.option[operation] = price, start, option
    decoder.lead[operation] = 0
    return best_start


@inline
def fit(work: Work, decoder: Decoder, planned: PlanArrays, group: int, thrift: float) -> Tick:
    """The earliest start of the group's root. Sets its members' options and leads."""
    first = work.first_member[group]
    if work.first_member[group + 1] == first + 1:
        return _fit_single(work, decoder, planned, first, thrift)
    return _fit_group(work, decoder, planned, group, thrift)


@inline
def put(work: Work, decoder: Decoder, planned: PlanArrays, group: int, root_start: Tick) -> None:
    """Occupy the machines with a group that fits."""
    root = work.first_member[group + 1] - 1
    for member in range(work.first_member[group], root + 1):
        start = planned.start[member] = root_start - decoder.lead[member]
        machine = work.option_machine[planned.option[member]]
        occupy(decoder.timeline, machine, start, start + duration_of(work, planned, member))
    end, successor = root_start + duration_of(work, planned, root), work.successor[root]
    if successor == NONE:
        planned.completion[work.order[root]] = max(planned.completion[work.order[root]], end)
    else:
        decoder.ready[successor] = max(decoder.ready[successor], end)


@step
def reset(work: Work, decoder: Decoder, planned: PlanArrays) -> None:
    clear(decoder.timeline)
    copy(work.release, decoder.ready)
    copy(work.committed_end, planned.completion)


@kernel
def decode(work: Work, decoder: Decoder, planned: PlanArrays, thrift: float) -> None:
    """Place the groups in the decoder's sequence."""
    reset(work, decoder, planned)
    for group in decoder.sequence:
        put(work, decoder, planned, group, fit(work, decoder, planned, group, thrift))
