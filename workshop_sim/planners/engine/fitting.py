"""When one operation can run, given its neighbours: every rule of a machine or a seat is here."""

from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import NEVER, Tick
from workshop_sim.planners.computing.kernels import inline, step
from workshop_sim.planners.computing.structs import Record
from workshop_sim.planners.engine.hours import span
from workshop_sim.planners.engine.layout import Graph
from workshop_sim.planners.engine.rings import last_ended, timed

Fit = tuple[Tick, Tick, int, Tick]  # start, end, the machine's family afterwards, changeover


@inline
def parts_ready(graph: Graph, operation: Record) -> Tick:
    ready = graph.now
    for index in range(operation.first_part, operation.first_next):
        link = graph.links[index]
        ready = max(ready, graph.places[link.other].end + link.least)
    return int(ready)


@inline
def changeover(graph: Graph, machine: int, left: int, family: int) -> Tick:
    """From the family that the machine was left in."""
    if family == NONE:
        return 0
    return int(graph.tables[graph.resources[machine].table + left * graph.families + family])


@inline
def fit(graph: Graph, option: Record, before: Record, ready: Tick) -> Fit:
    """The earliest times on the option's machine, directly after the place `before`."""
    start = max(ready, option.release, before.end)
    if start >= option.clear:
        return start, start + option.duration, before.family, 0
    return _fit_around_stops(graph, option, before.end, before.family, start)


@step
def _fit_around_stops(graph: Graph, option: Record, free: Tick, left: int, ready: Tick) -> Fit:
    machine, family = graph.resources[option.machine], option.family
    row = machine.first_stop
    graph.work += option.calendar != NONE
    while graph.stops[row].end <= free:
        row += 1
    while True:
        start, change = max(ready, free), changeover(graph, option.machine, left, family)
        if change:
            start = max(start, span(graph, machine.calendar, max(free, option.known), change)[1])
        start, end = span(graph, option.calendar, start, option.duration)
        stop = graph.stops[row]
        if end <= stop.start and (
            family == NONE
            or changeover(graph, option.machine, family, stop.wanted) <= stop.allowance
        ):
            return start, end, left if family == NONE else family, change
        free, left, row = stop.end, left if stop.family == NONE else stop.family, row + 1


@inline
def seat_free(graph: Graph, resource: int, before: int, start: Tick, end: Tick) -> Tick:
    """The start if the seat is free until the end, or else the next time worth a try."""
    row, free = graph.resources[resource].first_stop, max(start, timed(graph, before).end)
    while graph.stops[row].start < free + end - start:
        free, row = max(free, graph.stops[row].end), row + 1
    return free


@step
def best_seat(graph: Graph, seat: int, start: Tick, end: Tick, key: Tick) -> tuple[int, int, Tick]:
    """A resource for this place, the place to follow there, and when that is free.

    It takes a gap if there is one. Failing that, it goes ahead of work with a higher key.
    """
    needs = graph.operations[seat]
    best, least = (needs.first_choice, graph.nowhere, 2 * NEVER), -NEVER
    for resource in range(needs.first_choice, needs.stop_choice):
        graph.work += 1
        before = last_ended(graph, resource, start)
        while True:
            free = seat_free(graph, resource, before, start, end)
            after = timed(graph, graph.places[before].after)
            room = after.start - (free + end - start)
            if room >= 0 or after.key > key:
                break
            before = graph.places[before].after
        if free == start and room >= 0:
            return resource, before, free
        if (free, least) < (best[2], room):
            best, least = (resource, before, free), room
    return best
