"""The small move: take an operation out, and put it between two others on a machine.

Latest starts tell what a place would cost, so that few moves need to be timed.
"""

import numpy as np

from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import Tick
from workshop_sim.planners.computing.kernels import below, inline, step, uniform
from workshop_sim.planners.engine.fitting import changeover, fit, least_wait, parts_ready
from workshop_sim.planners.engine.layout import Graph
from workshop_sim.planners.engine.rings import last_ended, link, take_out
from workshop_sim.planners.engine.timing import wake_moved

# The place to follow, the start there, and by how much the move would overrun the latest times.
Offer = tuple[int, Tick, float]

# In typical durations
NOISE = 0.2  # in the choice of a place
FURTHEST = 4  # a place this much worse than the best ends the search for earlier places
MOST_DISPLACED = 2.5  # the overrun of the other operation in an exchange
CHANGEOVER_WEIGHT = 1.5  # times the price of machine time


@step
def relocate(graph: Graph, number: int, option: int, before: int, start: Tick) -> None:
    """Move the operation after `before` on this option. `start` need only be a guess."""
    take_out(graph, number)
    put(graph, number, option, before, start)


@step
def put(graph: Graph, number: int, option: int, before: int, start: Tick) -> None:
    place, chosen = graph.places[number], graph.options[option]
    link(graph, number, chosen.resource, before)
    place.option, place.start, place.end, place.key = option, start, start + chosen.duration, start
    wake_moved(graph, number)


@inline
def _deadline(graph: Graph, number: int) -> Tick:
    end, operation = graph.horizon, graph.operations[number]
    for index in range(operation.first_next, operation.stop_next):
        following = graph.links[index]
        least = least_wait(graph, following, number, following.other)
        end = min(end, graph.operations[following.other].latest - least)
    return int(end)


@step
def room(graph: Graph, number: int) -> tuple[Tick, Tick]:
    """The operation's earliest start and latest end, as its links and its group allow."""
    own, place = graph.operations[number], graph.places[number]
    graph.work += 1
    if own.stop_member == own.first_member + 1 or not own.rigid:
        return parts_ready(graph, own, graph.options[place.option]), _deadline(graph, number)
    sooner = later = graph.horizon
    for member in range(own.first_member, own.stop_member):
        operation, other = graph.operations[member], graph.places[member]
        ready, end = graph.options[other.option].release, graph.horizon
        for index in range(operation.first_part, operation.stop_next):
            tie = graph.links[index]
            if tie.other < own.first_member:
                ready = max(ready, graph.places[tie.other].end + tie.least)
            elif tie.other >= own.stop_member:
                end = min(end, graph.operations[tie.other].latest - tie.least)
        if member != number:
            ready = max(ready, graph.places[other.before].end)
            end = min(end, graph.operations[other.after].latest)
        sooner, later = min(sooner, other.start - ready), min(later, end - other.end)
    return place.start - sooner, place.end + later


@inline
def _gap(graph: Graph, machine: int, left: int, after: int) -> Tick:
    """The changeover that the work at `after` would need from the family `left`."""
    return changeover(graph, machine, left, graph.options[graph.places[after].option].family)


@inline
def price_of_changeover(graph: Graph, time: Tick) -> float:
    return float(CHANGEOVER_WEIGHT * graph.work_price * time)


@inline
def _noise(graph: Graph) -> float:
    return float(NOISE * graph.typical * uniform(graph.random))


@step
def offer_elsewhere(graph: Graph, number: int, option: int) -> Offer:
    """The best place with another option, give or take some noise."""
    earliest, deadline = room(graph, number)
    chosen = graph.options[option]
    before = last_ended(graph, chosen.resource, earliest)
    best, least = (NONE, 0, np.inf), np.inf
    while True:
        graph.work += 1
        after = graph.places[before].after
        start, end, family, change = fit(graph, chosen, graph.places[before], earliest)
        gap = _gap(graph, chosen.machine, family, after)
        overrun = float(end - min(deadline, graph.operations[after].latest - gap))
        overrun += price_of_changeover(graph, change + gap - graph.places[after].changeover)
        score = overrun + _noise(graph)
        if score < least:
            best, least = (before, start, overrun), score
        if after >= graph.anchors or end - deadline > least:
            return best
        before = after


@step
def offer_earlier(graph: Graph, number: int) -> Offer:
    earliest, deadline = room(graph, number)
    place, operation = graph.places[number], graph.operations[number]
    option, after = graph.options[place.option], place.before
    best, least = (NONE, 0, np.inf), np.inf
    limit = graph.operations[place.after].latest
    limit -= _gap(graph, option.machine, graph.places[after].family, place.after)
    # A group may be held up on two machines at once, so its members look a little further.
    reach = earliest - graph.typical * (operation.stop_member > operation.first_member + 1)
    while after < graph.anchors and graph.places[after].end > reach:
        passed = graph.places[after]
        limit = min(limit, room(graph, after)[1]) - (passed.end - passed.start)
        start, end, family, change = fit(graph, option, graph.places[passed.before], earliest)
        gap = _gap(graph, option.machine, family, after)
        overrun = float(end - min(deadline, limit - gap))
        overrun += price_of_changeover(graph, change + gap - passed.changeover)
        score = overrun + _noise(graph)
        if score < least:
            best, least = (passed.before, start, overrun), score
        if overrun > least + FURTHEST * graph.typical:
            break
        after, limit = passed.before, limit - passed.changeover
    return best


@step
def offer_later(graph: Graph, number: int) -> Offer:
    earliest, deadline = room(graph, number)
    place = graph.places[number]
    option, before = graph.options[place.option], place.after
    best, least = (NONE, 0, np.inf), np.inf
    if graph.places[before].turn > place.end + graph.places[before].changeover:
        return best  # the operation holds nothing up
    free = graph.places[place.before].end
    gap = _gap(graph, option.machine, graph.places[place.before].family, before)
    while before < graph.anchors:
        passed = graph.places[before]
        free = max(free + gap, room(graph, before)[0]) + passed.end - passed.start
        change = changeover(graph, option.machine, passed.family, option.family)
        start = max(earliest, free + change)
        left = passed.family if option.family == NONE else option.family
        end, after = start + option.duration, graph.places[passed.after]
        gap = _gap(graph, option.machine, left, passed.after)
        overrun = float(end - min(deadline, graph.operations[passed.after].latest - gap))
        overrun += price_of_changeover(graph, change + gap - after.changeover)
        score = overrun + _noise(graph)
        if score < least:
            best, least = (before, start, overrun), score
        if end - deadline > least:
            break
        before, gap = passed.after, after.changeover
    return best


@step
def exchange(graph: Graph, number: int, option: int, before: int, start: Tick) -> bool:
    """As `relocate`, but the work in the way goes to another machine. False if it cannot.

    The displaced work prefers the machine that the operation leaves.
    """
    place, other = graph.places[number], graph.places[before].after
    if graph.places[before].end > room(graph, number)[0] and uniform(graph.random) < 0.5:
        other, before = before, graph.places[before].before
    if other >= graph.count or place.resource == NONE:
        return False
    operation = graph.operations[other]
    choices = operation.stop_option - operation.first_option
    chosen = operation.first_option + below(graph.random, choices)
    for index in range(operation.first_option, operation.stop_option):
        chosen = index if graph.options[index].resource == place.resource else chosen
    if graph.options[chosen].resource == graph.options[option].resource:
        return False
    if graph.options[chosen].resource == place.resource:
        earliest, deadline = room(graph, other)
        begins, end, _, _ = fit(graph, graph.options[chosen], graph.places[place.before], earliest)
        offer = (
            place.before,
            begins,
            float(end - min(deadline, graph.operations[place.after].latest)),
        )
    else:
        offer = offer_elsewhere(graph, other, chosen)
    if offer[2] > MOST_DISPLACED * graph.typical:
        return False
    start = fit(graph, graph.options[option], graph.places[before], room(graph, number)[0])[0]
    take_out(graph, number)
    relocate(graph, other, chosen, offer[0], offer[1])
    put(graph, number, option, before, start)
    return True
