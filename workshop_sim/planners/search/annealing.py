"""Annealing on the engine's graph, with most moves aimed at what holds up late orders."""

from functools import partial

import numpy as np

from workshop_sim.core.problem import NONE, Problem, Schedule
from workshop_sim.core.ticks import NEVER, int64
from workshop_sim.core.validator import violations
from workshop_sim.planners.computing.budget import Budget
from workshop_sim.planners.computing.kernels import below, inline, kernel, uniform
from workshop_sim.planners.computing.structs import Table, record
from workshop_sim.planners.engine.costs import accept, rescore
from workshop_sim.planners.engine.graph import Engine
from workshop_sim.planners.engine.layout import Graph, graph_at
from workshop_sim.planners.engine.prices import PLAIN, Prices, rating
from workshop_sim.planners.engine.rings import undo
from workshop_sim.planners.engine.survey import survey, survey_operation
from workshop_sim.planners.engine.timing import retime
from workshop_sim.planners.placing.standing import refit
from workshop_sim.planners.search.loading import reload
from workshop_sim.planners.search.reinserting import LARGE_PATIENCE, reorder_rest, reorder_some
from workshop_sim.planners.search.relocating import (
    exchange,
    offer_earlier,
    offer_elsewhere,
    offer_later,
    price_of_changeover,
    relocate,
)
from workshop_sim.planners.search.shifting import shift

SECONDS_PER_WORK = 6e-8  # for one step of work, such as timing an operation
SETUP_SECONDS, SETUP_SECONDS_PER_OPERATION = 6e-4, 1.5e-6
POLISHING = 0.15  # share of the time, in which the best plan is cooled further
SURVEY_WORK, ADJUSTING_WORK = 4, 20  # work per operation: between surveys, and between heat updates

# Shares of the small moves
UNCRITICAL_SHARE = 0.1  # moves of any operation, late or not, which make room
SHIFT_SHARE = 0.1
EXCHANGE_SHARE = 0.75  # of the moves to another machine that would overrun there
EARLY_BIAS = 0.4  # towards early operations: with orders to come, the far end will move anyway

# In typical durations
CRITICAL_HOPE, ANY_HOPE = 0.3, 0.1  # what a move may win back beyond its estimate
MOST_OVERRUN = 0.5  # beyond a latest start plus the move's allowance; timing then gives up
PATIENCE = 9  # changes of one operation in a small move

# Each kind of large move gets at least this share of work, relative to the small moves. Both get
# more as more operations have longest waits. REST gets more as orders are more like chains.
LEAST_SHARE, TIED_SHARE, CHAIN_SHARE = 0.01, 0.3, 1.0
SMALL, SOME, REST = range(3)
# A kind of move. Its share of the work follows how much its accepted moves change the cost.
KIND = record("", "share least change work turn")


def anneal(
    problem: Problem,
    plan: Schedule,
    budget: Budget,
    hot: float,
    cold: float,
    prices: Prices = PLAIN,
) -> Schedule:
    """Cool from `hot` to `cold`, in typical durations. The result is never worse than the plan.

    A plan that was cut out of a larger one may lack room for a changeover, or a load's longest
    operation. Such a plan is refitted first.
    """
    resources = problem.resources
    if (resources.changeovers or resources.capacities) and violations(problem, plan):
        plan = refit(problem, plan)
    engine = Engine(problem, plan, prices, budget.rng)
    budget.charge(SETUP_SECONDS + SETUP_SECONDS_PER_OPERATION * len(problem))
    if not engine.is_timed:
        return plan
    _cool(engine, budget.part(1 - POLISHING), hot, cold, chunks=12)
    engine.return_to_best()
    _cool(engine, budget, cold, cold / 5, chunks=2)
    return min(engine.best(), plan, key=partial(rating, problem, prices))


def _cool(engine: Engine, budget: Budget, hot: float, cold: float, chunks: int) -> None:
    """Anneal in at least `chunks` kernel calls, so that an event can interrupt between them."""
    kinds, total = np.zeros(3, KIND), budget.left / SECONDS_PER_WORK
    kinds["least"] = LEAST_SHARE + TIED_SHARE * engine.problem.tied_share**2
    kinds["least"][REST] += (
        CHAIN_SHARE * engine.numbers["looks_ahead"] * engine.problem.critical_share**2
    )
    kinds["share"] = 1, *kinds["least"][1:]
    for work, spent in budget.chunks(SECONDS_PER_WORK, chunks):
        _run(engine.address, kinds, work, hot * (cold / hot) ** spent, np.log(cold / hot) / total)


@inline
def _pick(graph: Graph) -> int:
    along = uniform(graph.random)
    along *= 1 - EARLY_BIAS * graph.looks_ahead * (1 - along)
    if graph.critical_count and uniform(graph.random) > UNCRITICAL_SHARE:
        return int(graph.critical[graph.critical_count - 1 - int(along * graph.critical_count)])
    first = graph.sequence[int(along * graph.group_count)]
    return int(first + below(graph.random, graph.operations[first].stop_member - first))


@inline
def _relocate(graph: Graph, number: int, allowance: float) -> bool:
    operation, place = graph.operations[number], graph.places[number]
    option = operation.first_option + below(
        graph.random, operation.stop_option - operation.first_option
    )
    chosen, kept = graph.options[option], graph.options[place.option]
    if chosen.size and (option == place.option or chosen.resource != kept.resource):
        return reload(graph, number, option)
    if option != place.option and chosen.resource == kept.resource:
        before, start, overrun = place.before, max(place.start, chosen.release), 0.0
    elif option != place.option:
        before, start, overrun = offer_elsewhere(graph, number, option)
    elif uniform(graph.random) < 0.5:
        before, start, overrun = offer_earlier(graph, number)
    else:
        before, start, overrun = offer_later(graph, number)
    estimate = overrun + chosen.price - kept.price - price_of_changeover(graph, place.changeover)
    if before == NONE:
        return False
    if chosen.resource != kept.resource and overrun > 0 and uniform(graph.random) < EXCHANGE_SHARE:
        return exchange(graph, number, option, before, start)
    if estimate > allowance + (CRITICAL_HOPE * operation.pressure + ANY_HOPE) * graph.typical:
        return False
    relocate(graph, number, option, before, start)
    return True


@inline
def _has_only_seats(graph: Graph, number: int) -> bool:
    """Whether the operation's seats are all that can change: it has one option, and no sequence."""
    own = graph.operations[number]
    is_alone = graph.places[number].resource == NONE and own.stop_option == own.first_option + 1
    return bool(is_alone and own.first_seat < own.stop_seat)


@inline
def _next_kind(graph: Graph, kinds: Table) -> int:
    kind = SMALL
    for other in (SOME, REST):
        if kinds[other].turn + graph.count / kinds[other].share < kinds[kind].turn:
            kind = other
    return kind


@inline
def _share_out(graph: Graph, kinds: Table) -> None:
    best = 1e-9
    for kind in kinds:
        best = max(best, kind.change / (kind.work + 1))
    for kind in kinds:
        if best > 1e-9:
            kind.share = max(kind.change / (kind.work + 1) / best, kind.least)
        kind.change, kind.work = 0.9 * kind.change, 0.9 * kind.work


@kernel
def _run(address: int, kinds: Table, work: int, heat: float, cooling: float) -> None:
    """`cooling` is the change in the heat's logarithm for each unit of work."""
    graph = graph_at(address)
    graph.allowed += work
    adjusted = graph.work
    while graph.work < graph.allowed:
        if graph.work - adjusted > ADJUSTING_WORK * graph.count:
            heat, adjusted = heat * np.exp(cooling * (graph.work - adjusted)), graph.work
            _share_out(graph, kinds)
        began, kind = graph.work, _next_kind(graph, kinds)
        graph.work += 2
        number, allowance = _pick(graph), -heat * graph.typical * np.log(1 - uniform(graph.random))
        patience, overrun = int64(LARGE_PATIENCE), NEVER
        if kind == REST:
            possible = reorder_rest(graph, number)
        elif kind == SOME:
            possible = reorder_some(graph, number)
        else:
            patience, overrun = int64(PATIENCE), int(allowance + MOST_OVERRUN * graph.typical)
            if uniform(graph.random) < SHIFT_SHARE or _has_only_seats(graph, number):
                possible = shift(graph, number)
            else:
                possible = _relocate(graph, number, allowance)
        guide = value = np.inf
        if possible and retime(graph, patience, overrun):
            guide, value = rescore(graph)
        if guide <= allowance:
            accept(graph, guide, value)
            kinds[kind].change += guide * guide
            if kind != SMALL or graph.work - graph.surveyed > SURVEY_WORK * graph.count:
                survey(graph)
            else:
                survey_operation(graph, number)
        elif graph.touched_count:
            undo(graph)
        kinds[kind].work += graph.work - began
        kinds[kind].turn += (graph.work - began) / kinds[kind].share
