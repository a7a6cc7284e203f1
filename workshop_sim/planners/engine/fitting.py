"""When one operation can run, given its neighbours: every rule of a link or a machine is here."""

from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import Tick, int64
from workshop_sim.planners.computing.kernels import inline, step
from workshop_sim.planners.computing.structs import Record
from workshop_sim.planners.engine.hours import last_start, span
from workshop_sim.planners.engine.layout import Graph

Fit = tuple[Tick, Tick, int, Tick]  # start, end, the machine's family afterwards, changeover


@inline
def passed_on(graph: Graph, link: Record, source: int, option: Record) -> Tick:
    """The earliest start that a link allows its target on this option."""
    end = graph.places[source].end
    if link.overlap != NONE:
        end = _sent_ahead(graph, link, source, option)
    return int(end + link.least)


@step
def _sent_ahead(graph: Graph, link: Record, source: int, option: Record) -> Tick:
    part = graph.places[source]
    pair = graph.options[part.option].choice * option.choices + option.choice
    overlap = graph.overlaps[link.overlap + pair]
    return last_start(graph, overlap.calendar, part.end, overlap.time)


@inline
def least_wait(graph: Graph, link: Record, source: int, target: int) -> Tick:
    """The link's least wait on its current machines. Negative where pieces are sent ahead."""
    if link.overlap == NONE:
        return int(link.least)
    sent = _sent_ahead(graph, link, source, graph.options[graph.places[target].option])
    return int(sent + link.least - graph.places[source].end)


@inline
def parts_ready(graph: Graph, operation: Record, option: Record) -> Tick:
    ready = graph.now
    for index in range(operation.first_part, operation.first_next):
        link = graph.links[index]
        ready = max(ready, passed_on(graph, link, link.other, option))
    return int(ready)


@inline
def changeover(graph: Graph, machine: int, left: int, family: int) -> Tick:
    """The changeover time on the machine from the family `left` to `family`."""
    if family == NONE:
        return 0
    return int(graph.tables[graph.resources[machine].table + left * graph.families + family])


@inline
def fit(graph: Graph, option: Record, before: Record, ready: Tick) -> Fit:
    """The earliest times on the option's machine, directly after the place `before`."""
    start = max(ready, option.release, before.end)
    if start >= option.clear:
        return start, start + option.duration, before.family, 0
    if option.size and _joins(graph, option, before, max(ready, option.release)):
        return before.start, before.end, before.family, 0
    return _fit_around_stops(graph, option, before.end, before.family, start)


@step
def _joins(graph: Graph, option: Record, before: Record, ready: Tick) -> bool:
    """Whether the operation can join the load at `before` without delaying or lengthening it."""
    if option.size > before.room or ready > before.start or option.duration > before.length:
        return False
    own = graph.options[before.option]
    if own.kind != option.kind:
        return False
    is_alike = (own.calendar, own.gate, own.roles) == (option.calendar, option.gate, 0)
    return is_alike or _span(graph, option, before.start, before.length) == (
        before.start,
        before.end,
    )


@inline
def load_after(option: Record, before: Record, start: Tick) -> tuple[int, Tick]:
    """The room left in the operation's load once it is in, and the load's duration."""
    if start < before.end:
        return before.room - option.size, before.length
    return option.capacity - option.size, option.duration


@inline
def is_rider(graph: Graph, place: Record) -> bool:
    """Whether the operation at this place has joined the load before it."""
    option = graph.options[place.option]
    return bool(option.size and place.room + option.size < option.capacity)


@inline
def _span(graph: Graph, option: Record, ready: Tick, duration: Tick) -> tuple[Tick, Tick]:
    if option.gate != NONE:
        ready = span(graph, option.gate, ready, int64(1))[0]
    return span(graph, option.calendar, ready, duration)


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
        start, end = _span(graph, option, start, option.duration)
        stop = graph.stops[row]
        if end <= stop.start and (
            family == NONE
            or changeover(graph, option.machine, family, stop.wanted) <= stop.allowance
        ):
            return start, end, left if family == NONE else family, change
        free, left, row = stop.end, left if stop.family == NONE else stop.family, row + 1
