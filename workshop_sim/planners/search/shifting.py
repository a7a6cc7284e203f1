"""The wider move: an operation passes its neighbours, and takes along what its links force.

Those are its group, and the predecessors that it would wait for or the successors it would delay.
"""

from workshop_sim.core.ticks import Tick, int64
from workshop_sim.planners.computing.kernels import below, inline, step, uniform
from workshop_sim.planners.engine.fitting import least_wait
from workshop_sim.planners.engine.layout import Graph
from workshop_sim.planners.engine.rings import last_ended, take_out, timed, touch
from workshop_sim.planners.search.relocating import put

MOST_MOVERS = 12
PASS_ANOTHER = 0.3  # the chance of passing one more neighbour


@step
def _enlist(graph: Graph, count: int, number: int, shift: Tick) -> int:
    """Add the operation's group to the movers, each keyed by its new start. Gives their count."""
    operation = graph.operations[number]
    if number < graph.count and not operation.changes:
        for member in range(operation.first_member, operation.stop_member):
            touch(graph, member)
            graph.movers[count], graph.places[member].key = (
                member,
                graph.places[member].start + shift,
            )
            count += 1
    return count


@inline
def _distance(graph: Graph, number: int, earlier: bool) -> Tick:
    """The shift in time that passes one or more neighbours, on the machine or a seat, or 0."""
    operation, own, place = graph.operations[number], graph.places[number], number
    if operation.first_seat < operation.stop_seat and uniform(graph.random) < 0.5:
        place = operation.first_seat + below(
            graph.random, operation.stop_seat - operation.first_seat
        )
    distance = 0
    while True:
        place = graph.places[place].before if earlier else graph.places[place].after
        if place >= graph.anchors:
            return distance
        other = timed(graph, place)
        distance = other.start - own.start - 1 if earlier else other.end - own.end
        if uniform(graph.random) > PASS_ANOTHER:
            return distance


@step
def shift(graph: Graph, number: int) -> bool:
    """Move the operation earlier or later, at random. False if there is no such move."""
    earlier = uniform(graph.random) < 0.5
    distance = _distance(graph, number, earlier)
    if not distance:
        return False
    count = _enlist(graph, int64(0), number, distance)
    index, most = 0, MOST_MOVERS + count
    while index < count:
        operation, place = graph.operations[graph.movers[index]], graph.places[graph.movers[index]]
        if count > most or place.key + graph.typical / 2 < graph.options[place.option].release:
            return False
        for at in range(operation.first_part, operation.first_next * earlier):
            link = graph.links[at]
            least = least_wait(graph, link, link.other, graph.movers[index])
            needed = place.key - least - graph.places[link.other].end
            if needed < 0:
                count = _enlist(graph, count, link.other, needed)
        for at in range(operation.first_next, operation.stop_next * (not earlier)):
            link, end = graph.links[at], place.key + place.end - place.start
            least = least_wait(graph, link, graph.movers[index], link.other)
            needed = end + least - graph.places[link.other].start
            if needed > 0:
                count = _enlist(graph, count, link.other, needed)
        index += 1
    graph.work += 4 * count
    for index in range(count):
        take_out(graph, graph.movers[index])
    for index in range(count):
        _put_at_key(graph, graph.movers[index], earlier)
    return True


@inline
def _put_at_key(graph: Graph, number: int, earlier: bool) -> None:
    """Put the operation at its key, past each neighbour whose middle it reaches."""
    place = graph.places[number]
    option = graph.options[place.option]
    edge = place.key if earlier else place.key + option.duration
    before = last_ended(graph, option.resource, edge)
    after = graph.places[graph.places[before].after]
    if after.start + (after.end - after.start) // 2 <= edge and after.owner < graph.count:
        before = after.owner
    put(graph, number, place.option, before, place.key)
