"""The general placement of a sequence: each operation as early as it can go, within its waits."""

import numpy as np

from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import NEVER, Ints, Tick, int64
from workshop_sim.planners.computing.kernels import copy, inline, kernel, step
from workshop_sim.planners.placing.arrays import PlanArrays
from workshop_sim.planners.placing.floor import OWN, SAFE, Floor
from workshop_sim.planners.placing.hours import moment, start_to_reach, worked_by
from workshop_sim.planners.placing.pools import keep_found_crew
from workshop_sim.planners.placing.slots import clear_floor, earliest, occupy, vacate

KEEP_MACHINES = -1.0  # as a thrift: do not choose machines
SPARE_PUSHES = 12  # tries for a group, beside one for each slot that a member may have to pass
MOST_PLACINGS = 300  # for each operation of a sequence that has given a valid plan before
UNSHIFTED = -NEVER


@inline
def ready_on(floor: Floor, planned: PlanArrays, member: int, option: int) -> Tick:
    """The member's earliest start on the option, as its release and placed predecessors allow."""
    operation = floor.operations[member]
    ready = max(operation.release, floor.options[np.uint64(option)].release)
    for link in range(operation.first_part, operation.stop_part):
        part = floor.operations[floor.parts[link].operation]
        end = part.end
        if floor.parts[link].overlap != NONE:
            end = _first_pieces(floor, planned, member, option, int64(link))
        ready = max(ready, end + part.min_wait)
    return int(ready)


@step
def _first_pieces(floor: Floor, planned: PlanArrays, member: int, option: int, link: int) -> Tick:
    """When the part has sent enough ahead for this option."""
    operation, number = floor.operations[member], floor.parts[link].operation
    part, first = floor.operations[number], int64(operation.first_option)
    row = floor.parts[link].overlap + option - first
    row += (planned.option[number] - int64(part.first_option)) * (operation.stop_option - first)
    time, calendar = floor.overlaps[row, 0], floor.overlaps[row, 1]
    if calendar == NONE:
        return int(part.end - time)
    return moment(floor.calendars, calendar, worked_by(floor.calendars, calendar, part.end) - time)


@inline
def ready_time(floor: Floor, planned: PlanArrays, member: int) -> Tick:
    """The least `ready_on` over the member's options."""
    operation = floor.operations[member]
    first, ready = int64(operation.first_option), NEVER
    for option in range(first, int64(operation.stop_option) if operation.receives else first + 1):
        ready = min(ready, ready_on(floor, planned, member, option))
    return ready


@inline
def _mates_ready(floor: Floor, planned: PlanArrays, member: int) -> Tick:
    """When the unplaced operations of the member's load are ready, if their parts are placed."""
    ready, own = -NEVER, floor.operations[member]
    mate = own.mate
    while mate != member:
        other, has_parts = floor.operations[mate], True
        for link in range(other.first_part, other.stop_part):
            has_parts &= floor.operations[floor.parts[link].operation].rank < own.rank
        if has_parts and other.rank > own.rank:
            ready = max(ready, ready_on(floor, planned, mate, planned.option[mate]))
        mate = other.mate
    return ready


@inline
def _choose(
    floor: Floor, planned: PlanArrays, member: int, ready: Tick, thrift: float, is_safe: bool
) -> None:
    """Set the member's option and times. A choice costs its end plus `thrift` x machine time."""
    operation, kept = floor.operations[member], planned.option[member]
    first, stop = int64(operation.first_option), int64(operation.stop_option)
    if thrift < 0:
        first, stop = kept, kept + 1
    least = np.inf
    for number in range(first, stop):
        option = floor.options[np.uint64(number)]
        start = max(ready, ready_on(floor, planned, member, number))
        if operation.least_end > start:
            reaching = start_to_reach(
                floor.calendars, option.calendar, operation.least_end, option.duration, floor.grain
            )
            start = max(start, reaching)
        start, end, taken = earliest(floor, option, start, operation.known, is_safe)
        price = end + thrift * taken
        if price < least or (price == least and number == kept):
            least, planned.option[member] = price, number
            planned.start[member], operation.end = start, end
            keep_found_crew(floor, option)


@inline
def _push_parts(floor: Floor, member: int, start: Tick) -> int:
    """Make the parts that would wait too long end later. Gives the first rank to place again."""
    operation = floor.operations[member]
    rank = operation.rank
    for link in range(operation.first_part, operation.stop_part):
        part = floor.operations[floor.parts[link].operation]
        if start - part.end > part.max_wait:
            part.least_end, rank = start - part.max_wait, min(rank, part.rank)
    return int(int64(rank))


@inline
def lift(floor: Floor, planned: PlanArrays, first: int, stop: int) -> None:
    """Take back these ranks, which were the last to be placed."""
    for rank in range(stop - 1, first - 1, -1):
        member = floor.sequence[np.uint64(rank)]
        option = floor.options[np.uint64(planned.option[member])]
        vacate(floor, option, planned.start[member], floor.operations[member].end)


@kernel
def place(
    floor: Floor, planned: PlanArrays, first: int, stop: int, thrift: float, most: int, shift: Tick
) -> int:
    """Place these ranks in turn, and go back whenever a longest wait would be broken.

    No operation starts before its safe start plus `shift`. Gives the number of placings. If that
    passes `most`, it is negated and the ranks are taken back.
    """
    for rank in range(first, stop):
        floor.operations[floor.sequence[np.uint64(rank)]].least_end = -NEVER
    rank, tried = first, 0
    while rank < stop:
        member = int64(floor.sequence[np.uint64(rank)])
        operation, tried = floor.operations[member], tried + 1
        ready = operation.safe_start + shift
        if shift == UNSHIFTED:
            ready = _mates_ready(floor, planned, member)
        else:
            copy(floor.crews[SAFE, member], floor.crews[OWN, member])
        _choose(floor, planned, member, ready, thrift, shift != UNSHIFTED)
        again = _push_parts(floor, member, planned.start[member])
        if again == rank:
            option = floor.options[np.uint64(planned.option[member])]
            occupy(floor, option, planned.start[member], operation.end, operation.known)
            rank += 1
        else:
            lift(floor, planned, first if tried > most else again, rank)
            if tried > most:
                return -tried
            rank = again
    return tried


@step
def place_group(floor: Floor, planned: PlanArrays, group: int, thrift: float) -> None:
    """Try the chosen machines, then the safe ones. Last, delay the safe way until it fits.

    The floor's sequence must still be as `floor_of` made it.
    """
    first, stop, pushes = floor.first_member[group], floor.first_member[group + 1], SPARE_PUSHES
    for member in range(first, stop):
        machine = floor.machines[floor.options[planned.option[member]].machine]
        pushes += int64(machine.last) - int64(machine.first)
    most, shift, stride = (
        2 * (stop - first) * pushes,
        int64(UNSHIFTED),
        max(floor.period, floor.grain),
    )
    failures = 0
    while place(floor, planned, first, stop, thrift, most, shift) < 0:
        for member in range(first, stop):
            planned.option[member] = floor.operations[member].safe_option
        thrift, failures = KEEP_MACHINES, failures + 1
        if failures == 2:
            head = int64(floor.sequence[first])
            wanted = ready_time(floor, planned, head) - floor.operations[head].safe_start
            most, shift = 0, wanted // stride * stride
        elif failures > 2:
            shift, stride = shift + stride, stride if floor.period else 2 * stride


@kernel
def place_groups(floor: Floor, planned: PlanArrays, groups: Ints, thrift: float) -> None:
    """Clear the floor and place the groups, which must each come after their predecessors."""
    restart(floor, planned, int64(0))
    for group in groups:
        place_group(floor, planned, group, thrift)


@kernel
def restart(floor: Floor, planned: PlanArrays, kept: int) -> None:
    """Clear the floor of all but the first `kept` ranks, which stay where they were placed."""
    clear_floor(floor)
    for rank in range(len(floor.sequence)):
        member = floor.sequence[rank]
        operation = floor.operations[member]
        operation.rank, operation.least_end = rank, -NEVER
        if rank < kept:
            option = floor.options[np.uint64(planned.option[member])]
            occupy(floor, option, planned.start[member], operation.end, operation.known)
