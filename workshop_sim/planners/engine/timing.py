"""Starts all work as early as its links and sequences allow, and times only what a move affects.

Groups are timed from a queue, by their starts before the move. A group that changes *wakes*
(queues) its followers. A longest wait points backwards, so a group may be timed more than once. A
move that leaves no valid plan shows as work that keeps changing.
"""

from workshop_sim.core.ticks import NEVER, Tick, int64
from workshop_sim.planners.computing.kernels import inline, step
from workshop_sim.planners.computing.structs import Record
from workshop_sim.planners.engine.fitting import fit, load_after, parts_ready
from workshop_sim.planners.engine.hours import first_start
from workshop_sim.planners.engine.layout import Graph
from workshop_sim.planners.engine.rings import next_woken, timed, touch, wake
from workshop_sim.planners.engine.seats import take_seats


@step
def retime(graph: Graph, patience: int, overrun: Tick) -> bool:
    """Time all woken groups. False if an operation changes more than `patience` times.

    False too if an operation would start more than `overrun` after its latest start.
    """
    limit = graph.work + 4 * patience * graph.place_count
    while graph.waiting:
        first = next_woken(graph)
        operation, place = graph.operations[first], graph.places[first]
        if operation.stop_member == first + 1:
            end, family = place.end, place.family
            if _time(graph, first, int64(0), not graph.keeps_seats):
                operation.changes += 1
                wake_followers(
                    graph, first, max(end, place.end) if family == place.family else NEVER
                )
        elif not _slide_group(graph, first):
            operation.queued = 1  # so that the group does not wake itself
            is_timed = _time_group(graph, first, patience)
            operation.queued = 0
            if not is_timed:
                return False
        is_beyond = place.end > graph.horizon and first != graph.nodes - 1
        if operation.changes > patience or is_beyond or graph.work > limit:
            return False
        was = graph.kept[first].start  # a move changes the key, and voids the latest start
        if place.start - max(operation.latest, was) > overrun and place.key == was:
            return False
    return True


@inline
def _time(graph: Graph, number: int, least: Tick, may_reseat: bool) -> bool:
    """Time one operation, no sooner than `least`. True if its times, family or load changed."""
    operation, place = graph.operations[number], graph.places[number]
    option, before = graph.options[place.option], graph.places[place.before]
    ready = max(parts_ready(graph, operation, option), option.release, least)
    start, end, family, change = fit(graph, option, before, ready)
    turn = max(ready, before.end + change)
    if operation.first_seat < operation.stop_seat and option.duration:
        seated = take_seats(graph, number, (start, end, family, change), may_reseat)
        turn = max(seated[0] if seated[0] > start else ready, before.end + seated[3])
        start, end, family, change = seated
    graph.work += 1
    is_same = start == place.start and end == place.end and family == place.family
    if option.size:
        turn, load = ready, load_after(option, before, start)  # any change may make it join a load
        if load != (place.room, place.length):
            touch(graph, number)
            place.room, place.length, is_same = load[0], load[1], False
    if is_same:
        if turn != place.turn or change != place.changeover or place.is_guess:
            touch(graph, number)
            place.turn, place.changeover, place.is_guess = turn, change, 0
        return False
    touch(graph, number)
    place.start, place.end, place.family, place.changeover = start, end, family, change
    place.turn, place.is_guess = turn, 0
    return True


@inline
def wake_followers(graph: Graph, number: int, end: Tick) -> None:
    """Wake the work that `end` would hold up. Pass the later of the old and the new end."""
    operation, after = graph.operations[number], graph.places[graph.places[number].after]
    if (end >= after.turn) | (after.changeover > 0):
        wake(graph, after.owner)
    for index in range(operation.first_next, operation.stop_next):
        following = graph.links[index]
        if end + following.least >= graph.places[following.other].turn:
            wake(graph, following.other)
    for seat in range(operation.first_seat, operation.stop_seat):
        after = timed(graph, graph.places[seat].after)
        if end >= after.turn:
            wake(graph, after.owner)


@step
def wake_moved(graph: Graph, number: int) -> None:
    """Call this once a move has put the operation somewhere."""
    graph.places[number].is_guess = 1
    wake(graph, number)
    wake_followers(graph, number, int64(NEVER))


@inline
def _slide_group(graph: Graph, first: int) -> bool:
    """A short cut: shift a rigid group as one. False if a move has changed it or it may collide."""
    head, shift, floor = graph.operations[first], -NEVER, -NEVER
    if not head.rigid:
        return False
    for member in range(first, head.stop_member):
        operation, place = graph.operations[member], graph.places[member]
        option = graph.options[place.option]
        ready = max(
            option.release,
            graph.places[place.before].end * (not first <= place.before < head.stop_member),
        )
        for index in range(operation.first_part, operation.first_next):
            part = graph.links[index]
            ready = max(ready, (graph.places[part.other].end + part.least) * (part.other < first))
        clear = option.clear + NEVER * (
            place.is_guess | (operation.first_seat < operation.stop_seat)
        )
        shift, floor = max(shift, ready - place.start), max(floor, clear - place.start)
    graph.work += head.stop_member - first
    if min(shift, 0) < floor:
        return False
    if shift:
        head.queued = 1
        for member in range(first, head.stop_member):
            place = graph.places[member]
            touch(graph, member)
            place.start, place.end = place.start + shift, place.end + shift
            place.turn = place.start
            wake_followers(graph, member, place.end - min(shift, 0))
        head.queued, head.changes = 0, head.changes + 1
    return True


@inline
def least_end(graph: Graph, operation: Record) -> Tick:
    """The earliest end that keeps the operation's successors within their longest waits."""
    end = -NEVER
    for index in range(operation.first_next, operation.stop_next):
        following = graph.links[index]
        end = max(end, graph.places[following.other].start - following.most)
    return end


@step
def _time_member(graph: Graph, member: int, may_reseat: bool) -> bool:
    """Time a member. True if that may have disturbed another member on a shared resource."""
    operation = graph.operations[member]
    changed = _time(graph, member, operation.least, may_reseat)
    shares = operation.first_member <= graph.places[member].after < operation.stop_member
    return changed and (shares or operation.first_seat < operation.stop_seat)


@step
def _time_group(graph: Graph, first: int, patience: int) -> bool:
    """Forwards for the least waits and backwards for the longest, until both hold."""
    head = graph.operations[first]
    for member in range(first, head.stop_member):
        operation, place = graph.operations[member], graph.places[member]
        operation.least, operation.was_family = 0, place.family
        operation.was_start, operation.was_end = place.start, place.end
        operation.was_room, operation.was_length = place.room, place.length
    rounds, again, moved = 0, True, False
    while again:
        rounds, again = rounds + 1, False
        changes = head.changes  # a change of seat adds to this count
        may_reseat = rounds <= 2 and changes <= 3 and not graph.keeps_seats
        for member in range(first, head.stop_member):
            again |= _time_member(graph, member, may_reseat)
        for member in range(head.stop_member - 2, first - 1, -1):
            operation, place = graph.operations[member], graph.places[member]
            needed = least_end(graph, operation)
            if needed > place.end:
                option = graph.options[place.option]
                operation.least = first_start(graph, option.calendar, needed, option.duration)
                again |= _time_member(graph, member, may_reseat) or place.end != needed
                again |= operation.stop_next > operation.first_next + 1
        again |= head.changes > max(changes, 1)
        if rounds > 2 * patience or graph.places[head.stop_member - 1].end > graph.horizon:
            return False
    for member in range(first, head.stop_member):
        operation, place = graph.operations[member], graph.places[member]
        was = operation.was_start, operation.was_end, operation.was_family
        is_other_load = (place.room, place.length) != (operation.was_room, operation.was_length)
        if (place.start, place.end, place.family) != was or is_other_load:
            end = max(place.end, operation.was_end)
            wake_followers(graph, member, end if place.family == operation.was_family else NEVER)
            moved = True
    if moved:
        touch(graph, first)
        head.changes += 1
    return True
