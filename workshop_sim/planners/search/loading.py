"""The small moves on batch machines, where estimates from latest starts would mislead."""

from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import Tick
from workshop_sim.planners.computing.kernels import inline, step, uniform
from workshop_sim.planners.engine.fitting import is_rider
from workshop_sim.planners.engine.layout import Graph
from workshop_sim.planners.engine.rings import last_ended, take_out
from workshop_sim.planners.search.relocating import put, room

# Weights in the choice of a place: beside a load of the same family, inside one, or elsewhere
BESIDE, INSIDE, BETWEEN = 4.0, 1.0, 1.0
LOADS_BEYOND = 2  # loads that are still considered past the operation's start and deadline
WHOLE_SHARE, SWAP_SHARE = 0.25, 0.4  # of the moves: those that move a whole load; those that swap


@inline
def _place_for(graph: Graph, number: int, option: int, is_whole: bool) -> int:
    """A random place for the operation to follow on the option's machine, or NONE."""
    chosen, own = graph.options[option], graph.places[number]
    earliest, deadline = room(graph, number)
    before, found, total, beyond = last_ended(graph, chosen.resource, earliest), NONE, 0.0, 0
    while beyond < LOADS_BEYOND:
        after = graph.places[before].after
        is_inside = is_rider(graph, graph.places[after])
        is_beside = False
        for other in (before, after):
            its = graph.options[graph.places[other].option]
            is_beside |= its.size > 0 and its.kind == chosen.kind
        weight = BESIDE if is_beside else BETWEEN
        if is_inside:
            weight = INSIDE * (is_beside and not is_whole)
        weight *= number not in (before, after)
        total += weight
        if weight and uniform(graph.random) * total < weight:
            found = before
        if after >= graph.anchors:
            break
        beyond += not is_inside and graph.places[after].start > max(
            own.start, deadline - chosen.duration
        )
        before = after
    graph.work += 2
    return found


@step
def reload(graph: Graph, number: int, option: int) -> bool:
    """Move the operation to another place or load on a batch machine. False if there is none."""
    own, luck = graph.places[number], uniform(graph.random)
    is_whole = luck < WHOLE_SHARE and graph.options[own.option].size > 0
    before = _place_for(graph, number, option, is_whole)
    if before == NONE:
        return False
    if is_whole:
        return _move_load(graph, number, graph.options[option].resource, before)
    other, start = graph.places[before].after, _start_after(graph, before, option)
    back = _option_on(graph, other, own.resource) if luck > 1 - SWAP_SHARE else NONE
    was_before, was_start = own.before, own.start
    take_out(graph, number)
    if back != NONE and was_before != other:
        take_out(graph, other)
        put(graph, other, back, was_before, was_start)
    put(graph, number, option, before, start)
    return True


@inline
def _start_after(graph: Graph, before: int, option: int) -> Tick:
    """A guess at the start of an operation that is put after `before`."""
    place, chosen = graph.places[before], graph.options[option]
    joins = place.room >= chosen.size and graph.options[place.option].kind == chosen.kind
    return int(max(place.start if joins else place.end, graph.now))


@inline
def _option_on(graph: Graph, number: int, resource: int) -> int:
    operation, found = graph.operations[number], NONE
    for index in range(operation.first_option, operation.stop_option * (number < graph.count)):
        if found == NONE and graph.options[index].resource == resource != NONE:
            found = index
    return found


@inline
def _move_load(graph: Graph, number: int, resource: int, before: int) -> bool:
    """Move the operation's load after `before`, except members that cannot use that machine."""
    while is_rider(graph, graph.places[number]):
        number = graph.places[number].before
    count = 0
    while count == 0 or is_rider(graph, graph.places[number]):
        if number == before:
            return False
        graph.movers[count], count, number = number, count + 1, graph.places[number].after
    start = max(graph.places[before].end, graph.now)
    for index in range(count):
        member = graph.movers[index]
        option = _option_on(graph, member, resource)
        if option != NONE:
            take_out(graph, member)
            put(graph, member, option, before, start)
            before = member
    return True
