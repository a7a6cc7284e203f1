"""The pass back through a plan: how late each operation may start, and what it holds up."""

from workshop_sim.core.ticks import NEVER, Tick
from workshop_sim.planners.computing.kernels import inline, step
from workshop_sim.planners.engine.fitting import is_rider, least_wait
from workshop_sim.planners.engine.hours import last_start
from workshop_sim.planners.engine.layout import Graph
from workshop_sim.planners.engine.rings import timed


@step
def survey(graph: Graph) -> None:
    """Set latest starts and pressures. Moves make them stale, which only weakens the search."""
    _sort_groups(graph)
    _survey_orders(graph)
    graph.critical_count = 0
    for position in range(graph.group_count - 1, -1, -1):
        first = graph.sequence[position]
        stop, pressure = graph.operations[first].stop_member, 0.0
        for member in range(first + 1, stop):
            graph.operations[member].pressure = 0.0
        for member in range(stop - 1, first - 1, -1):
            pressure = max(pressure, survey_operation(graph, member))
        for member in range(first, stop):
            graph.operations[member].pressure = pressure
            graph.critical[graph.critical_count] = member
            graph.critical_count += pressure > 0
            if member > first:
                _bound_by_parts(graph, member)
    graph.work += graph.count
    graph.surveyed = graph.work


@inline
def _middle(graph: Graph, first: int) -> Tick:
    return int(
        graph.places[first].start + graph.places[graph.operations[first].stop_member - 1].start
    )


@inline
def _sort_groups(graph: Graph) -> None:
    """Sort the groups by time. Insertion sort suits: they were in order at the last survey."""
    sequence = graph.sequence
    for position in range(1, graph.group_count):
        first, slot = sequence[position], position
        middle = _middle(graph, first)
        while slot and (_middle(graph, sequence[slot - 1]), sequence[slot - 1]) > (middle, first):
            sequence[slot] = sequence[slot - 1]
            slot -= 1
        sequence[slot] = first


@inline
def _survey_orders(graph: Graph) -> None:
    last = graph.now
    for number in range(graph.count, graph.nodes - 1):
        tail = graph.orders[number - graph.count].tail
        last = max(last, graph.places[number].end + max(tail, 0))
    graph.operations[graph.nodes - 1].latest = last
    for number in range(graph.count, graph.nodes - 1):
        order, end = graph.orders[number - graph.count], graph.places[number].end
        own = graph.operations[number]
        own.latest = max(end, min(order.due, last - max(order.tail, 0)))
        own.pressure = (
            1.0 * (end + order.tail == last)
            if graph.by_latest
            else order.weight * (end > order.due)
        )


@step
def survey_operation(graph: Graph, number: int) -> float:
    """Set the operation's latest start, and give its pressure."""
    operation, place = graph.operations[number], graph.places[number]
    after, following = graph.places[place.after], graph.operations[place.after]
    end = following.latest - after.changeover
    option = graph.options[place.option]
    if option.size and is_rider(graph, after):
        end += place.end - place.start
    pressure = following.pressure * (place.end + after.changeover >= after.turn)
    for index in range(operation.first_next, operation.stop_next):
        link = graph.links[index]
        following, least = graph.operations[link.other], least_wait(graph, link, number, link.other)
        end = min(end, following.latest - least)
        if place.end + least >= graph.places[link.other].turn:
            pressure = max(pressure, following.pressure)
    for seat in range(operation.first_seat, operation.stop_seat):
        after = timed(graph, graph.places[seat].after)
        if place.end >= after.turn:  # otherwise that work can probably take another seat
            following = graph.operations[after.owner]
            end, pressure = min(end, following.latest), max(pressure, following.pressure)
    end = max(min(end, graph.horizon), place.end)
    operation.latest = last_start(
        graph, option.calendar, end, place.length if option.size else option.duration
    )
    return float(pressure)


@inline
def _bound_by_parts(graph: Graph, member: int) -> None:
    """Cap the member's latest start: a delay also delays predecessors that have a longest wait."""
    operation = graph.operations[member]
    for index in range(operation.first_part, operation.first_next):
        link = graph.links[index]
        if link.most != NEVER:
            part = graph.places[link.other]
            end = graph.operations[link.other].latest + part.end - part.start
            operation.latest = min(operation.latest, end + link.most)
