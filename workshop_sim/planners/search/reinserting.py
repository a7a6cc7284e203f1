"""The large moves: take work out, and put it back in another order, each in the first gap."""

import numpy as np

from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import NEVER, Tick, int64
from workshop_sim.planners.computing.kernels import below, inline, step, uniform
from workshop_sim.planners.engine.fitting import changeover, fit, is_rider, load_after, parts_ready
from workshop_sim.planners.engine.hours import first_start
from workshop_sim.planners.engine.layout import Graph
from workshop_sim.planners.engine.rings import (
    last_ended,
    link,
    next_woken,
    take_out,
    touch,
    vacate,
    wake,
)
from workshop_sim.planners.engine.seats import best_crew, best_seat, seat_crew
from workshop_sim.planners.engine.timing import retime, wake_moved

LARGE_PATIENCE = 60  # changes of one operation in such a move
THRIFT = 2.0  # a choice of machine costs its end, plus this many times its time on the machine
MOST_TRIES = 400  # for each member of a group
NOISE = 6.0  # typical durations, in the order in which later work is put back
MOST_WHIM = 0.5  # the most chance of preferring a person at random, however versatile
MOST_ORDERS = 3  # taken out together by `reorder_some`
PUSH_SHARE, MOST_PUSH = 0.7, 5.0  # of `reorder_some` moves, those that push work; see `_choose`

# A hasty move leaves hardly any machine idle, which matters more with orders to come.
HASTY_SHARE = 0.3, 0.9  # of `reorder_rest` moves: with no orders to come, and with some
LEAST_HASTE, MOST_HASTE = 0.85, 0.98
HASTY_STIR = 0.3  # in a hasty move, scales the noise and how far the chosen order moves
MOST_SHORTNESS = 6.0  # an operation's preferred start is put off by up to so many durations


@step
def _put_back(graph: Graph, count: int, push: float, haste: float) -> bool:
    """Reinsert the first `count` movers by key. They must include their groups and successors.

    With `haste` near 1, the work that can start soonest goes next, as under a dispatching rule.
    """
    for index in range(count):
        graph.operations[graph.movers[index]].queued = 1  # out of the plan, so never to be timed
    for index in range(count):
        operation = graph.operations[graph.movers[index]]
        take_out(graph, graph.movers[index])
        operation.missing = 0
    closed_up = retime(graph, int64(LARGE_PATIENCE), int64(NEVER))
    for index in range(count):
        graph.operations[graph.movers[index]].queued = 0
    if not closed_up:
        return False
    for index in range(count):
        _count_parts(graph, graph.movers[index], int64(1))
    for index in range(count):
        operation = graph.operations[graph.movers[index]]
        if not graph.operations[operation.first_member].missing:
            wake(graph, operation.first_member)
    while graph.waiting:
        first = next_woken(graph)
        if haste and _yields(graph, first, haste):
            wake(graph, first)
            continue
        if not _put_group(graph, first, push):
            return False
        for member in range(first, graph.operations[first].stop_member):
            _count_parts(graph, member, int64(-1))
    for index in range(count):
        graph.places[graph.movers[index]].key = graph.places[graph.movers[index]].start
    for index in range(count):
        wake_moved(graph, graph.movers[index])
    return True


@inline
def _turn(start: Tick, wish: Tick, haste: float) -> Tick:
    return wish + int(haste * (start - wish))


@inline
def _yields(graph: Graph, first: int, haste: float) -> bool:
    """Whether the work put back so far has delayed the group's turn. If so, this sets its key."""
    operation, place, free = graph.operations[first], graph.places[first], NEVER
    for index in range(operation.first_option, operation.stop_option):
        resource = graph.options[index].resource
        last = graph.nowhere if resource == NONE else graph.places[graph.anchors + resource].before
        free = min(free, graph.places[last].end)
    ready = parts_ready(graph, operation, graph.options[place.option])
    key = _turn(max(free, ready), operation.wish, haste)
    graph.work += 1
    if key <= place.key:
        return False
    place.key = key
    return True


@step
def _count_parts(graph: Graph, number: int, change: int) -> None:
    """Add `change` to `missing` of the operation's successor groups. Wake any that reach 0."""
    operation = graph.operations[number]
    for index in range(operation.first_next, operation.stop_next):
        other = graph.links[index].other
        if operation.stop_member <= other < graph.count:
            first = graph.operations[other].first_member
            graph.operations[first].missing += change
            if not graph.operations[first].missing:
                wake(graph, first)


@inline
def _put_group(graph: Graph, first: int, push: float) -> bool:
    """Place a group member by member, going back whenever a longest wait would be broken."""
    head, member = graph.operations[first], first
    for each in range(first, head.stop_member):
        graph.operations[each].least = 0  # here, the first end that keeps the waits
    for _ in range(MOST_TRIES * (head.stop_member - first)):
        _choose(graph, member, push)
        if graph.places[member].end > graph.horizon:
            return False
        again = _push_parts(graph, member)
        if not head.in_line:  # members in line cannot collide, so they take their places last
            for each in range(again, member):
                vacate(graph, each)
            if again == member:
                _occupy(graph, member)
        member = again + (again == member)
        if member == head.stop_member:
            for each in range(first, member * head.in_line):
                _occupy(graph, each)
            return True
    return False


@inline
def _push_parts(graph: Graph, number: int) -> int:
    """Raise the least end of parts that would wait too long. Gives the first member to redo."""
    again = member = number
    while member >= again:
        operation, place = graph.operations[member], graph.places[member]
        start = place.start
        if operation.least > place.end and operation.stop_option == operation.first_option + 1:
            option = graph.options[place.option]
            start = first_start(graph, option.calendar, operation.least, option.duration)
        for index in range(operation.first_part, operation.first_next):
            tie = graph.links[index]
            if start - graph.places[tie.other].end > tie.most:
                graph.operations[tie.other].least, again = start - tie.most, min(again, tie.other)
        member -= 1
    return again


@step
def _occupy(graph: Graph, number: int) -> None:
    operation, place = graph.operations[number], graph.places[number]
    option = graph.options[place.option]
    edge = place.end if is_rider(graph, place) else place.start
    link(graph, number, option.resource, last_ended(graph, option.resource, edge))
    for seat in range(operation.first_seat, operation.first_role * (option.duration > 0)):
        resource, before, _ = best_seat(graph, seat, place.start, place.end, int64(NEVER))
        link(graph, seat, resource, before)
    if option.roles:
        start, length = place.start, place.length if option.size else option.duration
        whim = MOST_WHIM * uniform(graph.random) ** 2
        found = best_crew(graph, number, option, start, start + length, length, int64(NEVER), whim)
        if found[0] == start:
            seat_crew(graph, number, False)


@inline
def _choose(graph: Graph, number: int, push: float) -> None:
    """Set the operation's option and times. A gap may be too short by `push` times its length."""
    operation, place = graph.operations[number], graph.places[number]
    least, kept = np.inf, graph.kept[number].option
    parts = parts_ready(graph, operation, graph.options[operation.first_option])
    for index in range(operation.first_option, operation.stop_option):
        option = graph.options[index]
        ready = parts_ready(graph, operation, option) if graph.sends else parts
        if operation.least > ready:
            ready = max(
                ready, first_start(graph, option.calendar, operation.least, option.duration)
            )
        extra = option.fee * (not option.stays) - 0.5 * (index == kept)
        extra += THRIFT * option.duration * (option.size == 0)
        before = last_ended(graph, option.resource, ready)
        while True:
            graph.work += 1
            start, end, family, change = fit(graph, option, graph.places[before], ready)
            if end - graph.now + extra >= least or end > graph.horizon:
                break
            after = graph.places[graph.places[before].after]
            gap = changeover(graph, option.machine, family, graph.options[after.option].family)
            over = end + gap - after.start
            if over > 0 and (over > push * (end - start) or is_rider(graph, after)):
                before = after.owner
                continue
            ready, load = start, load_after(option, graph.places[before], start)
            if option.roles:
                ready, end = best_crew(
                    graph, number, option, start, end, load[1], int64(NEVER), 0.0
                )
            for seat in range(operation.first_seat, operation.first_role * (end > start)):
                ready = max(ready, best_seat(graph, seat, start, end, int64(NEVER))[2])
            if ready == start:
                price = end - graph.now + extra + THRIFT * (change + gap - after.changeover)
                if option.size and start >= graph.places[before].end:
                    price += THRIFT * option.duration
                if price < least:
                    least, place.option, place.room, place.length = price, index, load[0], load[1]
                    place.start, place.end, place.family = start, end, family
                break
    if least == np.inf:
        place.end = NEVER


@step
def reorder_rest(graph: Graph, number: int) -> bool:
    """Bring this operation's order forward or hold it back, and put back all that comes later."""
    random, own = graph.random, graph.operations[number]
    haste, stir, shortness = 0.0, 1.0, 0.0
    if uniform(random) < HASTY_SHARE[graph.looks_ahead]:
        haste = LEAST_HASTE + (MOST_HASTE - LEAST_HASTE) * uniform(random)
        stir, shortness = HASTY_STIR, MOST_SHORTNESS * uniform(random)
    span = stir * (graph.places[graph.sequence[graph.group_count - 1]].end - graph.now)
    distance = int(span * uniform(random) ** 1.5) * (2 * below(random, int64(2)) - 1)
    since = graph.places[own.first_member].start + min(distance, 0)
    noise, count = stir * NOISE * graph.typical * uniform(random), 0
    for member in range(graph.count):
        operation, place = graph.operations[member], graph.places[member]
        start = graph.places[operation.first_member].start
        if member == operation.first_member:
            is_out = start >= since or operation.order == own.order or _follows_mover(graph, member)
        else:
            is_out = graph.operations[member - 1].changes > 0
        if is_out:
            touch(graph, member)
            length = graph.options[place.option].duration - graph.typical
            operation.wish = start + int(noise * uniform(random) + shortness * length)
            operation.wish += distance * (operation.order == own.order)
            graph.movers[count], place.key = member, _turn(graph.now, operation.wish, haste)
            count += 1
    return _put_back(graph, count, 0.0, haste)


@inline
def _follows_mover(graph: Graph, first: int) -> bool:
    for member in range(first, graph.operations[first].stop_member):
        operation = graph.operations[member]
        for index in range(operation.first_part, operation.first_next):
            if graph.operations[graph.links[index].other].changes:
                return True
    return False


@step
def _add_order(graph: Graph, number: int, count: int) -> int:
    """Append this operation's order to the `count` movers. Gives their new count."""
    order = graph.orders[graph.operations[number].order]
    for member in range(order.first, order.stop):
        touch(graph, member)
        graph.movers[count + member - order.first] = member
    return int(count + order.stop - order.first)


@inline
def _add_family(graph: Graph, number: int, count: int) -> int:
    """As `_add_order`, and also add all orders that feed the order or that it feeds."""
    seen, count = count, _add_order(graph, number, count)
    while graph.joins and seen < count:
        operation, seen = graph.operations[graph.movers[seen]], seen + 1
        for index in range(operation.first_part, operation.stop_next):
            other = graph.links[index].other
            if other < graph.count and not graph.operations[other].changes:
                count = _add_order(graph, other, count)
    return count


@step
def reorder_some(graph: Graph, number: int) -> bool:
    """Take out this operation's order and a few in its way, and put the order back first."""
    random, count = graph.random, 0
    span = graph.places[graph.sequence[graph.group_count - 1]].end - graph.now
    orders = 1 + below(random, int64(MOST_ORDERS))
    for rank in range(orders):
        if not graph.operations[number].changes:
            first, count = count, _add_family(graph, number, count)
            for index in range(first, count):
                member = graph.movers[index]
                urgency = graph.operations[member].latest - graph.now
                graph.places[member].key = graph.now + (rank * span + urgency // 2) // orders
        number = graph.places[graph.movers[below(random, count)]].before
        while number < graph.count and uniform(random) < 0.5:
            number = graph.places[number].before
        if number >= graph.count:
            number = below(random, graph.count)
    push = MOST_PUSH * uniform(random) if uniform(random) < PUSH_SHARE else 0.0
    return _put_back(graph, count, push, 0.0)
