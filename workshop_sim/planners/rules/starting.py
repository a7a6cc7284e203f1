"""What dispatching asks of the shop. Plain problems pass a decoder, and others a floor.

The other argument is None, so numba compiles only the side that is needed.
"""

from typing import Any

from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import NEVER, Ints, Tick, index, int64
from workshop_sim.planners.computing.kernels import inline
from workshop_sim.planners.placing.arrays import PlanArrays, Work
from workshop_sim.planners.placing.first_fit import THRIFTY, fit, put, reset, set_leads
from workshop_sim.planners.placing.floor import OWN
from workshop_sim.planners.placing.groups import KEEP_MACHINES, place_group, ready_on, ready_time
from workshop_sim.planners.placing.hours import moment, worked_by
from workshop_sim.planners.placing.slots import clear_floor, earliest, free_from, slot_after
from workshop_sim.planners.placing.timeline import earliest_start
from workshop_sim.planners.rules.queues import OFFERS, Queues


@inline
def clear_shop(
    work: Work, decoder: Any, floor: Any, planned: PlanArrays, arrival: Ints, now: Tick
) -> None:
    if decoder is not None:
        reset(work, decoder, planned)
    if floor is not None:
        clear_floor(floor)
        floor.crews[OWN] = NONE  # or the last pass's people would be asked first
        for number in range(len(floor.operations)):
            operation = floor.operations[number]
            operation.release = work.release[number]
            operation.known = max(arrival[operation.order], now)


@inline
def hold_until(work: Work, decoder: Any, floor: Any, group: int, time: Tick) -> None:
    """Neither the group nor a changeover for it may begin before this time."""
    for member in range(work.first_member[group], work.first_member[group + 1]):
        if decoder is not None:
            decoder.ready[member] = max(decoder.ready[member], time)
        if floor is not None:
            operation = floor.operations[member]
            operation.release = max(operation.release, time)
            operation.known = max(operation.known, time)


@inline
def occupy_changeovers(floor: Any, now: Tick) -> None:
    """Let each changeover that is under way count as work on its machine."""
    if floor is not None:
        for number in range(len(floor.machines)):
            slot = floor.slots[slot_after(floor, floor.machines[number], now)]
            slot.start = min(slot.start, slot.known)


@inline
def end_of(work: Work, decoder: Any, floor: Any, planned: PlanArrays, operation: int) -> Tick:
    end = planned.start[operation] + work.option_duration[planned.option[operation]]
    if floor is not None:
        end = floor.operations[operation].end
    return int(end)


@inline
def head_of(
    work: Work, decoder: Any, floor: Any, planned: PlanArrays, group: int
) -> tuple[int, Tick]:
    """The group's first member, and when that could start if machines were free."""
    first, stop = work.first_member[group], work.first_member[group + 1]
    head, ready = first, -NEVER
    if decoder is not None:
        set_leads(work, planned.option, group, decoder.lead)
        for member in range(first, stop):
            ready = max(ready, decoder.ready[member] + decoder.lead[member])
            if decoder.lead[member] > decoder.lead[head]:
                head = member
        ready -= decoder.lead[head]
    if floor is not None:
        head = int64(floor.sequence[first])
        for member in range(first, stop):
            lag = floor.operations[member].safe_start - floor.operations[head].safe_start
            ready = max(ready, ready_time(floor, planned, member) - lag)
    return head, ready


@inline
def soonest_on(
    work: Work, decoder: Any, floor: Any, planned: PlanArrays, queues: Queues, option: int
) -> tuple[Tick, Tick]:
    """When the option's machine could start the work, and the changeover that comes first."""
    start, changeover = queues.tally[0].now, 0
    if decoder is not None:
        machine, duration = work.option_machine[index(option)], work.option_duration[index(option)]
        start = earliest_start(decoder.timeline, machine, start, duration)
    if floor is not None:
        own = floor.options[index(option)]
        if queues.has_transfers and floor.operations[own.owner].receives:
            start = max(start, ready_on(floor, planned, int64(own.owner), option))
        start, changeover = _offer(floor, queues, own, start)
    return start, changeover


@inline
def _offer(floor: Any, queues: Queues, option: Any, ready: Tick) -> tuple[Tick, Tick]:
    """The machine's soonest start and changeover. Cached, since a backlog asks the same often."""
    asked = int64(option.machine), option.family, option.need
    if not option.duration:
        return ready, 0
    kept = queues.offers[index(asked[0] + 41 * asked[1] + 577 * asked[2]) % index(OFFERS)]
    is_usual = ready == queues.tally[0].now and not (option.size or option.roles)
    is_same = kept.look == queues.tally[0].looks and (kept.machine, kept.family, kept.need) == asked
    if is_usual and is_same and kept.shortest <= option.duration <= kept.longest:
        return kept.start, kept.changeover
    start, _, taken = earliest(floor, option, ready, ready, False)
    changeover = max(taken - option.duration, 0)
    calendar = floor.machines[option.machine].calendar
    if changeover and calendar >= 0:
        worked = worked_by(floor.calendars, calendar, start)
        start = moment(floor.calendars, calendar, worked - changeover)
    else:
        start -= changeover
    if is_usual and is_same and (kept.start, kept.changeover) == (start, changeover):
        kept.shortest = min(kept.shortest, option.duration)
        kept.longest = max(kept.longest, option.duration)
    elif is_usual and not is_same:
        kept.machine, kept.family, kept.need = asked
        kept.look, kept.start, kept.changeover = queues.tally[0].looks, start, changeover
        kept.shortest = kept.longest = option.duration
    return start, changeover


@inline
def free_for(work: Work, floor: Any, option: int, now: Tick) -> Tick:
    """A quick lower bound on `soonest_on`."""
    if floor is not None:  # noqa: SIM102 - numba prunes only a separate test for None
        if work.option_duration[index(option)] and not floor.options[index(option)].size:
            now = free_from(floor, floor.machines[index(work.option_machine[index(option)])], now)
    return now


@inline
def work_ahead(decoder: Any, floor: Any, machine: int, queued: Tick, now: Tick) -> Tick:
    """What waits for the machine, and what is left of its running work."""
    if decoder is not None:
        queued += earliest_start(decoder.timeline, machine, now, 1) - now
    if floor is not None:
        own = floor.machines[machine]
        queued = (0 if own.unlimited else queued) + free_from(floor, own, now) - now
    return queued


@inline
def start_group(
    work: Work, decoder: Any, floor: Any, planned: PlanArrays, group: int, option: int, now: Tick
) -> None:
    """Place a single operation on this option, or a larger group wherever it first fits."""
    first, stop, thrift = work.first_member[group], work.first_member[group + 1], THRIFTY
    if stop == first + 1:
        planned.option[first], thrift = option, KEEP_MACHINES
    hold_until(work, decoder, floor, group, now)
    if decoder is not None:
        put(work, decoder, planned, group, fit(work, decoder, planned, group, thrift))
    if floor is not None:
        place_group(floor, planned, group, thrift)
