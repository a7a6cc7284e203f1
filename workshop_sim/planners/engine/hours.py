"""Work that pauses between shifts. The calendar NONE is always open."""

from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import Tick
from workshop_sim.planners.computing.kernels import inline, step
from workshop_sim.planners.engine.layout import INDEX_SIZE, Graph


@inline
def _shift_at(graph: Graph, calendar: int, time: Tick) -> int:
    """The row of the first shift that closes after the time."""
    stretch = min(max(time - graph.now, 0) >> graph.shift_bits, INDEX_SIZE - 1)
    row = graph.shift_index[calendar * INDEX_SIZE + stretch]
    while graph.shifts[row].closes <= time:
        row += 1
    return int(row)


@inline
def span(graph: Graph, calendar: int, ready: Tick, duration: Tick) -> tuple[Tick, Tick]:
    if calendar == NONE:
        return ready, ready + duration
    row = _shift_at(graph, calendar, ready)
    start = max(ready, graph.shifts[row].opens)
    end = start + duration
    while end > graph.shifts[row].closes:
        end += graph.shifts[row + 1].opens - graph.shifts[row].closes
        row += 1
    return start, end


@inline
def last_start(graph: Graph, calendar: int, end: Tick, duration: Tick) -> Tick:
    """The latest start from which the work ends by `end`."""
    if calendar == NONE:
        return end - duration
    row = _shift_at(graph, calendar, end)
    start = max(end, graph.shifts[row].opens) - duration
    while start < graph.shifts[row].opens:
        start -= graph.shifts[row].opens - graph.shifts[row - 1].closes
        row -= 1
    return start


@step
def first_start(graph: Graph, calendar: int, end: Tick, duration: Tick) -> Tick:
    """The first start from which work ends at `end` or later. After a pause, a grain is left."""
    if calendar != NONE:
        opens = graph.shifts[_shift_at(graph, calendar, end - 1)].opens
        end = opens + graph.grain if end <= opens else end
    return last_start(graph, calendar, end, duration)
