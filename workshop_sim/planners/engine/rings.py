"""Changes to the sequences on the resources, which can be kept or undone."""

from numba.cpython.unsafe.numbers import trailing_zeros

from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import Tick
from workshop_sim.planners.computing.kernels import inline, step
from workshop_sim.planners.computing.structs import Record
from workshop_sim.planners.engine.layout import Graph


@inline
def touch(graph: Graph, place: int) -> None:
    """Call this for each place that changes."""
    operation = graph.operations[place]
    graph.touched[graph.touched_count] = place
    graph.touched_count += operation.changes == 0
    operation.changes = max(operation.changes, 1)


@inline
def timed(graph: Graph, place: int) -> Record:
    """The record with this place's times: its operation's place on the machine."""
    return graph.places[graph.places[place].owner]


@inline
def wake(graph: Graph, operation: int) -> None:
    """Queue the operation's group to be timed."""
    first = graph.operations[operation].first_member
    head = graph.operations[first]
    if not head.queued:
        bucket = int((graph.places[operation].key - graph.first_key) * graph.key_scale)
        bucket = min(max(bucket, 0), graph.bucket_count - 1)
        head.queued, head.behind, graph.buckets[bucket] = 1, graph.buckets[bucket], first
        graph.filled[bucket >> 6] |= 1 << (bucket & 63)
        graph.lowest = min(graph.lowest, bucket >> 6)
        graph.waiting += 1


@inline
def next_woken(graph: Graph) -> int:
    """Pop the first member of the group with about the least key. The queue must not be empty."""
    word = graph.lowest
    while not graph.filled[word]:
        word += 1
    bucket = (word << 6) + trailing_zeros(graph.filled[word])
    first = graph.buckets[bucket]
    head = graph.operations[first]
    head.queued, graph.buckets[bucket] = 0, head.behind
    graph.filled[word] ^= (head.behind == NONE) << (bucket & 63)
    graph.lowest, graph.waiting = word, graph.waiting - 1
    return int(first)


@step
def unlink(graph: Graph, place: int) -> None:
    own = graph.places[place]
    touch(graph, place)
    if own.resource != NONE:
        touch(graph, own.before)
        touch(graph, own.after)
        graph.places[own.before].after, graph.places[own.after].before = own.after, own.before
        own.resource, own.before, own.after = NONE, graph.nowhere, graph.nowhere


@step
def link(graph: Graph, place: int, resource: int, before: int) -> None:
    """Insert a place that this move has unlinked after `before`, unless the resource is NONE."""
    if resource != NONE:
        own, after = graph.places[place], graph.places[before].after
        touch(graph, before)
        touch(graph, after)
        own.resource, own.before, own.after = resource, before, after
        graph.places[before].after = graph.places[after].before = place


@step
def vacate(graph: Graph, operation: int) -> None:
    """Take the operation off its machine and its seats."""
    unlink(graph, operation)
    for seat in range(
        graph.operations[operation].first_seat, graph.operations[operation].stop_seat
    ):
        unlink(graph, seat)


@step
def take_out(graph: Graph, operation: int) -> None:
    """As `vacate`, and wake the work that came after the operation."""
    own = graph.operations[operation]
    wake(graph, graph.places[operation].after)
    for seat in range(own.first_seat, own.stop_seat):
        wake(graph, graph.places[graph.places[seat].after].owner)
    vacate(graph, operation)


@step
def last_ended(graph: Graph, resource: int, time: Tick) -> int:
    """The last place on the resource whose work has ended by then, or else its anchor."""
    if resource == NONE:
        return int(graph.nowhere)
    anchor, place = graph.anchors + resource, graph.resources[resource].cursor
    if graph.places[place].resource != resource:
        place = anchor
    while place != anchor and timed(graph, place).end > time:
        place = graph.places[place].before
    after = graph.places[place].after
    while after != anchor and timed(graph, after).end <= time:
        place, after = after, graph.places[after].after
    graph.resources[resource].cursor = place
    return int(place)


@step
def undo(graph: Graph) -> None:
    while graph.waiting:
        next_woken(graph)
    for index in range(graph.touched_count):
        place = graph.touched[index]
        graph.places[place], graph.operations[place].changes = graph.kept[place], 0
    graph.touched_count = 0


@step
def keep(graph: Graph) -> None:
    """Make the move permanent, so that `undo` returns to this state."""
    for index in range(graph.touched_count):
        place = graph.touched[index]
        own, operation = graph.places[place], graph.operations[place]
        own.key, operation.changes = own.start, 0
        graph.kept[place] = own
        graph.unsaved[graph.unsaved_count] = place
        graph.unsaved_count += 1 - operation.unsaved
        operation.unsaved = 1
    graph.touched_count = 0
