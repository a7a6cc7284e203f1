"""Gives an operation its operators, tools and people."""

from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import NEVER, Tick
from workshop_sim.planners.computing.kernels import inline, step, uniform
from workshop_sim.planners.computing.structs import Record
from workshop_sim.planners.engine.fitting import Fit, fit
from workshop_sim.planners.engine.layout import Graph
from workshop_sim.planners.engine.rings import last_ended, link, timed, touch, unlink, wake
from workshop_sim.planners.staffing.crews import crew_span, hire
from workshop_sim.planners.staffing.rota import FREE, IN_THE_WAY, LIKED, rota_at


@inline
def _seat_free(graph: Graph, resource: int, before: int, start: Tick, end: Tick) -> Tick:
    """`start` if the seat is free until `end`, or else the next time worth a try."""
    row, free = graph.resources[resource].first_stop, max(start, timed(graph, before).end)
    while graph.stops[row].start < free + end - start:
        free, row = max(free, graph.stops[row].end), row + 1
    return free


@inline
def _next_stop(graph: Graph, resource: int, time: Tick) -> Record:
    row = graph.resources[resource].first_stop
    while graph.stops[row].end <= time:
        row += 1
    return graph.stops[row]


@inline
def _gap_on(
    graph: Graph, resource: int, start: Tick, end: Tick, key: Tick
) -> tuple[int, Tick, Tick]:
    """The place to follow, when the seat is free there, and the time to spare before the next.

    The work takes a gap if there is one. Otherwise it goes ahead of work with a higher key.
    """
    graph.work += 1
    before = last_ended(graph, resource, start)
    while True:
        free = _seat_free(graph, resource, before, start, end)
        after = timed(graph, graph.places[before].after)
        room = after.start - (free + end - start)
        if room >= 0 or after.key > key:
            return before, free, room
        before = graph.places[before].after


@step
def best_seat(graph: Graph, seat: int, start: Tick, end: Tick, key: Tick) -> tuple[int, int, Tick]:
    """The best resource for this place in a pool, the place to follow, and when it is free."""
    needs, operation = graph.operations[seat], graph.operations[graph.places[seat].owner]
    best, least = (needs.first_choice, graph.nowhere, 2 * NEVER), -NEVER
    for resource in range(needs.first_choice, needs.stop_choice):
        is_own = False
        for other in range(operation.first_seat, operation.first_role):
            is_own |= graph.places[other].resource == resource
        if not is_own:
            before, free, room = _gap_on(graph, resource, start, end, key)
            if free == start and room >= 0:
                return resource, before, free
            if (free, least) < (best[2], room):
                best, least = (resource, before, free), room
    return best


@step
def best_crew(
    graph: Graph,
    number: int,
    option: Record,
    start: Tick,
    end: Tick,
    length: Tick,
    key: Tick,
    whim: float,
) -> tuple[Tick, Tick]:
    """As `hire`, preferring the operation's current or last crew. `seat_crew` takes the result.

    whim: if above 0, each person is preferred with this chance instead.
    """
    rota, operation = rota_at(graph.rota), graph.operations[number]
    need = rota.needs[option.need]
    for index in range(need.first, need.stop):
        pool = rota.candidates[index].person
        person, resource, own = rota.people[pool], pool + graph.person_offset, NONE
        person.was_before, person.rank = NONE, FREE
        for seat in range(operation.first_role, operation.stop_seat):
            if graph.places[seat].resource == resource:
                own, person.was_before = seat, graph.places[seat].before
            if own != NONE or graph.kept[seat].resource == resource:
                person.rank = LIKED
        if whim:
            person.rank = LIKED if uniform(graph.random) < whim else FREE
        if own != NONE:
            unlink(graph, own)
        person.before, person.free, room = _gap_on(graph, resource, start, end, key)
        after = timed(graph, graph.places[person.before].after)
        person.until = min(_next_stop(graph, resource, start).start, 2 * NEVER)
        person.until = min(person.until, after.start if after.key <= key else 2 * NEVER)
        person.rank = IN_THE_WAY if room < 0 else person.rank
        if own != NONE:
            link(graph, own, resource, person.was_before)
    graph.work += need.roles * rota.relay**2
    return hire(rota, option.machine, option.need, start, length)


@step
def seat_crew(graph: Graph, number: int, wakes: bool) -> bool:
    """Seat the crew that `best_crew` has found. True if a person's sequence has changed."""
    rota, operation, changed = rota_at(graph.rota), graph.operations[number], False
    for seat in range(operation.first_role, operation.stop_seat):
        own = graph.places[seat]
        if own.resource != NONE:
            pool, stays = own.resource - graph.person_offset, False
            for column in range(rota.size):
                stays |= rota.crew[column] == pool and rota.people[pool].before == own.before
            if wakes and not stays:
                wake(graph, graph.places[own.after].owner)
            changed |= not stays
        unlink(graph, seat)
    for seat in range(operation.first_role, operation.stop_seat):
        pool = rota.crew[seat - operation.first_role]
        if pool != NONE:
            person = rota.people[pool]
            link(graph, seat, pool + graph.person_offset, person.before)
            if wakes and person.before != person.was_before:
                wake(graph, graph.places[graph.places[seat].after].owner)
            changed |= person.before != person.was_before
    return changed


@inline
def _count_change(graph: Graph, operation: Record) -> None:
    touch(graph, operation.first_member)
    graph.operations[operation.first_member].changes += 1


@inline
def _crew_free(graph: Graph, operation: Record, start: Tick, end: Tick) -> Tick:
    """As `_seat_free`, for the current crew, which is copied to the rota. NONE with no crew."""
    rota, free = rota_at(graph.rota), NONE
    for seat in range(operation.first_role, operation.stop_seat):
        own, pool = graph.places[seat], NONE
        if own.resource != NONE:
            pool = own.resource - graph.person_offset
            free = max(free, _seat_free(graph, own.resource, own.before, start, end))
        rota.crew[seat - operation.first_role] = pool
    return free


@step
def _take_crew(
    graph: Graph, number: int, start: Tick, end: Tick, may_reseat: bool
) -> tuple[Tick, Tick]:
    """Keep or replace the operation's crew. Gives the start and end, or a later start to try."""
    rota, operation, place = rota_at(graph.rota), graph.operations[number], graph.places[number]
    option, before = graph.options[place.option], graph.places[place.before]
    joins = option.size and start < before.end
    length = before.length if joins else option.duration
    free = _crew_free(graph, operation, start, end)
    # Where people work in shifts, another start may call for other people.
    is_right = free == start and (rota.relay == 1 or (start == place.start and not place.is_guess))
    keeps, ends = free != NONE and (is_right or not may_reseat), end
    if keeps and free == start:
        free, ends = crew_span(rota, option.machine, option.need, start, length)
        if free == start and ends > end:
            free = _crew_back(graph, operation, start, ends)
    if not keeps or (may_reseat and free > start and rota.relay > 1):
        free, ends = best_crew(graph, number, option, start, end, length, place.key, 0.0)
        if free == start and seat_crew(graph, number, True):
            _count_change(graph, operation)
    if free == start and ends != end:
        stop = _next_stop(graph, option.machine, start)
        free = start + 1 if joins else stop.end if stop.start < ends else start
    return free, ends


@inline
def _crew_back(graph: Graph, operation: Record, start: Tick, end: Tick) -> Tick:
    """The earliest end of a crew member's stop between `start` and `end`, or else `start`."""
    back = NEVER
    for seat in range(operation.first_role, operation.stop_seat):
        if graph.places[seat].resource != NONE:
            stop = _next_stop(graph, graph.places[seat].resource, start)
            back = min(back, stop.end if stop.start < end else NEVER)
    return start if back == NEVER else back


@step
def take_seats(graph: Graph, number: int, found: Fit, may_reseat: bool) -> Fit:
    """Delay `found` until the operation has its seats. It keeps a seat that causes no delay."""
    operation, place = graph.operations[number], graph.places[number]
    option = graph.options[place.option]
    while found[1] <= graph.horizon:
        start = free = found[0]
        end, seat = found[1], operation.first_seat
        if option.roles:
            free, end = _take_crew(graph, number, start, end, may_reseat)
        while free == start and seat < operation.first_role:
            own = graph.places[seat]
            if own.resource != NONE:
                free = _seat_free(graph, own.resource, own.before, start, end)
            if own.resource == NONE or (may_reseat and free > start):
                was_before, was_after = own.before, own.after
                unlink(graph, seat)
                resource, before, free = best_seat(graph, seat, start, end, place.key)
                link(graph, seat, resource, before)
                if before != was_before:
                    wake(graph, graph.places[was_after].owner)
                    wake(graph, graph.places[own.after].owner)
                    _count_change(graph, operation)
            seat += 1
        if free == start:
            return start, end, found[2], found[3]
        found = fit(graph, option, graph.places[place.before], free)
    return found
