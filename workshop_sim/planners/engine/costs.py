"""What a plan costs. The *value* is the objective; the *guide* is what searches minimise.

The guide is the value, plus prices that favour plans which leave room for more work.
"""

from workshop_sim.planners.computing.kernels import inline, step
from workshop_sim.planners.engine.fitting import is_rider
from workshop_sim.planners.engine.layout import Graph
from workshop_sim.planners.engine.prices import expected_tardiness, late_cost
from workshop_sim.planners.engine.rings import keep


@step
def _fees(graph: Graph, number: int) -> float:
    """The fee for a change from the earlier plan: of machine, of sequence, or only of start."""
    place, earlier = graph.places[number], graph.operations[number].earlier
    option, before = graph.options[place.option], place.before
    if not option.stays:
        return float(option.fee)
    while before < graph.count and not graph.options[graph.places[before].option].stays:
        before = graph.places[before].before
    if before < graph.count and graph.operations[before].earlier > earlier:
        return float(graph.sequence_fee)
    return float(graph.slide_fee * (place.start != earlier))


@inline
def _cost(graph: Graph, number: int) -> tuple[float, float]:
    """The operation's part of the guide and of the value."""
    place = graph.places[number]
    if number < graph.count:
        option = graph.options[place.option]
        value = _fees(graph, number) if graph.replans else 0.0
        # Work that is put off will stand in the way of the orders that come meanwhile.
        middle = min(float(place.start - graph.now + (option.duration >> 1)), graph.reach)
        delay = option.delay * middle * (2 * graph.reach - middle)
        work = 0.0 if is_rider(graph, place) else option.price
        return value + work + graph.work_price * place.changeover + delay, value
    ahead = float(place.end - graph.now)
    if number == graph.nodes - 1:
        return ahead * graph.by_latest, ahead * graph.by_latest
    order = graph.orders[number - graph.count]
    value = late = order.weight * max(place.end - order.due, 0)
    if graph.late_price:
        value = order.weight * graph.late_price * (place.end > order.due)
        late = order.weight * late_cost(
            graph.now, graph.blur, graph.late_price, place.end, order.due
        )
    elif graph.looks_ahead:
        late = order.weight * expected_tardiness(
            graph.now, graph.blur, graph.discount, place.end, order.due
        )
    return late + graph.completion_price * ahead, value


@step
def rescore(graph: Graph) -> tuple[float, float]:
    """By how much the move has raised the guide and the value."""
    guide = value = 0.0
    for index in range(graph.touched_count):
        number = graph.touched[index]
        if number < graph.nodes:
            place, was = graph.places[number], graph.kept[number]
            place.price, place.value = _cost(graph, number)
            guide, value = guide + place.price - was.price, value + place.value - was.value
    return guide, value


@step
def accept(graph: Graph, guide: float, value: float) -> None:
    """Keep the move, add its changes to the guide and the value, and save a new best plan."""
    keep(graph)
    graph.guide += guide
    graph.value += value
    gain = 0.0 if graph.by_guide else graph.best_value - graph.value
    noise = 1e-7 * graph.typical  # rounding errors, since the sums are updated move by move
    if gain > noise or (gain > -noise and graph.guide < graph.best_guide):
        graph.best_guide, graph.best_value = graph.guide, graph.value
        for index in range(graph.unsaved_count):
            place = graph.unsaved[index]
            graph.best[place], graph.operations[place].unsaved = graph.places[place], 0
        graph.unsaved_count = 0
