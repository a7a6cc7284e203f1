"""Makes the graph of a problem and a plan."""

import numpy as np

from workshop_sim.core.problem import NONE, Problem, Schedule
from workshop_sim.core.ticks import NEVER, Ints, Tick
from workshop_sim.planners.computing.kernels import Random
from workshop_sim.planners.computing.structs import Struct, Table
from workshop_sim.planners.engine import layout
from workshop_sim.planners.engine.prices import Prices, late_price
from workshop_sim.planners.engine.resources import Calendars, Seating, resources_of, seating_of
from workshop_sim.planners.staffing.rota import rota_of

BUCKETS_PER_OPERATION = 6


def graph_of(problem: Problem, plan: Schedule, prices: Prices, random: Random) -> Struct:
    """The graph with the plan's machines and sequences. The plan's times need not be valid."""
    count, orders = len(problem), len(problem.due)
    nodes, seating = count + orders + 1, seating_of(problem, plan)
    anchors = nodes + len(seating.operation)
    size = anchors + int(seating.first_seat[-1]) + 1
    last = int(max(plan.end.max(), problem.earliest.max(), problem.committed_end.max(), 1))
    horizon = _horizon(problem, last)
    calendars = Calendars(problem, horizon)
    resources, stops, tables = resources_of(problem, seating, calendars)
    options, owner = _options(problem, prices, calendars, resources, stops)
    tails = _tails(problem, horizon)
    first_overlap, overlaps = np.full(len(problem.link_source), NONE), np.zeros((0, 2), np.int64)
    if problem.transfers:
        first_overlap, overlaps = problem.overlap_table()
    operations, links = _operations(problem, owner, seating, size, tails, first_overlap)
    places = _places(problem, plan, options, operations, seating, stops[resources["first_stop"]])
    if prices.earlier:
        operations["earlier"][:count] = prices.earlier.start
    order_table = np.zeros(orders, layout.ORDER)
    order_table["due"] = NEVER if problem.by_latest else problem.target
    order_table["tail"] = tails
    order_table["weight"] = problem.stake / (problem.stake.mean() or 1)
    order_table["first"] = np.searchsorted(problem.order, np.arange(orders))
    order_table["stop"] = np.searchsorted(problem.order, np.arange(orders), "right")
    heads = np.flatnonzero(np.diff(problem.group, prepend=NONE))
    buckets = BUCKETS_PER_OPERATION * nodes
    arrays = {
        "places": places,
        "kept": places.copy(),
        "best": places.copy(),
        "operations": operations,
        "options": options,
        "links": links,
        "overlaps": overlaps.view(layout.OVERLAP).ravel(),
        "resources": resources,
        "stops": stops,
        "orders": order_table,
        "shifts": calendars.shifts,
        "shift_index": calendars.index,
        "tables": tables,
        "buckets": np.full(buckets, NONE),
        "filled": np.zeros(buckets // 64 + 1, np.int64),
        "sequence": heads[np.argsort(plan.start[heads], kind="stable")],
        "random": random,
        "rota_memory": rota_of(problem),
    }
    lists = np.zeros((4, size + 1), np.int64)
    arrays |= zip(("touched", "unsaved", "critical", "movers"), lists, strict=True)
    times = np.concatenate([problem.option_duration, problem.min_wait, problem.max_wait % NEVER])
    return Struct(
        layout.LAYOUT,
        arrays,
        count=count,
        nodes=nodes,
        place_count=size,
        anchors=anchors,
        nowhere=size - 1,
        order_count=orders,
        group_count=len(heads),
        families=next((each.shape[1] for each in problem.resources.changeovers.values()), 0),
        now=problem.now,
        horizon=horizon,
        grain=int(np.gcd.reduce(times, initial=calendars.grain)) or 1,
        shift_bits=calendars.bits,
        person_offset=int(seating.first_seat[-1]) - len(problem.resources.pool_sizes),
        rota=arrays["rota_memory"].ctypes.data,
        by_latest=problem.by_latest,
        late_price=late_price(problem),
        looks_ahead=prices.delay is not None,
        by_guide=prices.room_counts,
        sends=problem.transfers is not None,
        joins=bool(problem.joins.any()),
        replans=prices.earlier is not None,
        bucket_count=buckets,
        first_key=problem.now - (last - problem.now) // 4,
        key_scale=0.65 * buckets / max(last - problem.now, 1),
        typical=problem.typical_duration,
        completion_price=prices.completion,
        work_price=prices.work,
        reach=prices.reach,
        discount=prices.discount,
        blur=prices.blur,
        slide_fee=prices.slide / prices.unit(problem),
        sequence_fee=prices.resequence / prices.unit(problem),
        best_guide=np.inf,
        best_value=np.inf,
    )


def _horizon(problem: Problem, last: Tick) -> Tick:
    """A time beyond which no search lets a plan end."""
    stops = np.append(problem.busy[:, 2], problem.held[:, 2])
    last = max(last, problem.now)
    span = last - problem.now + 4 * int(problem.option_duration.max() + problem.min_wait.max())
    span += max(
        (int(each.max(initial=0)) for each in problem.resources.changeovers.values()), default=0
    )
    last = int(stops[stops < last + 4 * span].max(initial=last))
    return min(last + span + 2 * problem.resources.period, NEVER // 2)


def _tails(problem: Problem, horizon: Tick) -> Ints:
    """By order: how long before the last target its own lies, for makespan or max lateness.

    NONE for an order that cannot be the one furthest past its target.
    """
    target = problem.target
    counts = (
        (target != NEVER) & (target - target.min() <= horizon - problem.now) & problem.by_latest
    )
    return np.where(counts, target[counts].max(initial=0) - target, NONE)


def _options(
    problem: Problem, prices: Prices, calendars: Calendars, resources: Table, stops: Table
) -> tuple[Table, Ints]:
    """The table of options, and each option's operation.

    Waiting for the operation's start in an earlier plan counts as one more option.
    """
    source, earlier, unit = (
        np.arange(len(problem.option_machine)),
        prices.earlier,
        prices.unit(problem),
    )
    if earlier:
        stays = problem.option_machine == earlier.machine[problem.option_owner]
        source = source.repeat(
            1 + (stays & (earlier.start > problem.earliest)[problem.option_owner])
        )
    owner, machine = problem.option_owner[source], problem.option_machine[source]
    duration, own = problem.option_duration[source], resources[machine]
    works, is_limited = duration > 0, np.ones(problem.machine_count, bool)
    is_limited[[*problem.resources.unlimited]] = False
    table = np.zeros(len(source) + len(problem.due) + 1, layout.OPTION)
    table["resource"] = table["calendar"] = table["family"] = table["gate"] = NONE
    table["release"][len(source) : -1] = problem.committed_end
    options = table[: len(source)]
    options["machine"], options["duration"] = machine, duration
    options["release"] = problem.earliest[owner]
    options["known"] = np.maximum(problem.arrival, problem.now)[problem.order[owner]]
    options["resource"] = np.where(works & is_limited[machine], machine, NONE)
    need = np.where(works, problem.need[owner], NONE)
    calendar, unattended = calendars.number[machine, need], problem.resources.is_unattended[need]
    options["calendar"] = np.where(works & ~unattended, calendar, NONE)
    options["gate"] = np.where(unattended, calendar, NONE)
    options["need"], options["roles"] = need, problem.resources.role_counts[need]
    if problem.size is not None:
        capacity = np.zeros(problem.machine_count, np.int64)
        capacity[[*problem.resources.capacities]] = [*problem.resources.capacities.values()]
        options["capacity"], options["kind"] = capacity[machine], problem.family[owner]
        options["size"] = np.minimum(problem.size[owner], capacity[machine]) * works
    if problem.transfers:
        options["release"] = np.maximum(options["release"], problem.transfers.release[source])
        options["choice"] = source - problem.first_option[owner]
        options["choices"] = np.diff(problem.first_option)[owner]
    options["family"] = np.where(works & (own["table"] != NONE), problem.family[owner], NONE)
    # A machine with changeovers is never clear: all its work inherits a family from earlier work.
    clear = np.where(own["stop_stop"] > own["first_stop"], stops["end"][own["stop_stop"] - 1], 0)
    clear[own["table"] != NONE] = NEVER
    is_simple = (options["calendar"] == NONE) & (options["gate"] == NONE) & (options["size"] == 0)
    options["clear"] = np.where(is_simple, clear * works, NEVER)
    options["price"] = prices.work * duration
    options["delay"] = prices.of_delay(machine, duration)
    if earlier:
        options["stays"] = stays[source]
        options["fee"] = prices.change / unit * (earlier.machine[owner] != NONE)
        waits = np.flatnonzero(np.diff(source) == 0) + 1
        options["release"][waits] = earlier.start[owner[waits]].clip(options["release"][waits])
    return table, np.append(owner, len(problem) + np.arange(len(problem.due) + 1))


def _operations(
    problem: Problem, owner: Ints, seating: Seating, size: int, tails: Ints, first_overlap: Ints
) -> tuple[Table, Table]:
    """The table of operations, and the table of their links."""
    count, orders = len(problem), len(problem.due)
    nodes, last = count + orders + 1, problem.last_operations
    # An order's completion is linked to the plan's end only if the order has a tail.
    ends = count + np.flatnonzero(tails != NONE)
    source = np.concatenate([problem.link_source, last, ends])
    target = np.concatenate(
        [problem.link_target, count + problem.order[last], 0 * ends + nodes - 1]
    )
    least, most = np.zeros(len(source), np.int64), np.full(len(source), NEVER)
    least[: len(problem.link_source)] = problem.min_wait[problem.link_source]
    most[: len(problem.link_source)] = problem.max_wait[problem.link_source]
    least[len(least) - len(ends) :] = tails[tails != NONE]
    side = np.concatenate([2 * target, 2 * source + 1])
    by_side, links = np.argsort(side, kind="stable"), np.zeros(len(side), layout.LINK)
    links["other"] = np.concatenate([source, target])[by_side]
    links["least"], links["most"] = least[by_side % len(least)], most[by_side % len(most)]
    overlap = np.append(first_overlap, np.full(len(source) - len(first_overlap), NONE))
    links["overlap"] = overlap[by_side % len(least)]
    edges = np.searchsorted(side[by_side], np.arange(2 * nodes + 1))

    table = np.zeros(size, layout.OPERATION)
    table["first_member"], table["stop_member"] = np.arange(size), np.arange(size) + 1
    table["queued"][nodes:], table["latest"] = 1, NEVER
    operations, real = table[:nodes], table[:count]
    operations["first_part"], operations["first_next"] = edges[:-1:2], edges[1::2]
    operations["stop_next"] = edges[2::2]
    first_option = np.searchsorted(owner, np.arange(nodes + 1))
    operations["first_option"], operations["stop_option"] = first_option[:-1], first_option[1:]
    first_seat = nodes + np.searchsorted(seating.operation, np.arange(count + 1))
    real["first_seat"], real["stop_seat"] = first_seat[:-1], first_seat[1:]
    in_pools = np.bincount(seating.operation[seating.pool != NONE], minlength=count)
    real["first_role"], group = first_seat[:-1] + in_pools, problem.group
    real["first_member"] = np.searchsorted(group, group)
    real["stop_member"] = np.searchsorted(group, group, "right")
    is_loose = (problem.max_wait != problem.min_wait) & (np.arange(count) + 1 < real["stop_member"])
    is_loose[problem.link_target[first_overlap != NONE]] = True
    real["rigid"], real["order"] = (np.bincount(group, is_loose) == 0)[group], problem.order
    is_followed = real["stop_member"] == np.arange(count) + 1
    is_followed[problem.link_source[problem.link_target == problem.link_source + 1]] = True
    real["in_line"] = (np.bincount(group, ~is_followed) == 0)[group]
    seats, pool = table[nodes : first_seat[-1]], seating.pool
    seats["first_choice"], seats["stop_choice"] = seating.first_seat[[pool, pool + 1]]
    return table, links


def _places(
    problem: Problem,
    plan: Schedule,
    options: Table,
    operations: Table,
    seating: Seating,
    first_stops: Table,
) -> Table:
    count, size, nodes = len(problem), len(operations), len(problem) + len(problem.due) + 1
    anchors = nodes + len(seating.operation)
    places = np.zeros(size, layout.PLACE)
    owner = np.arange(nodes).repeat(
        (operations["stop_option"] - operations["first_option"])[:nodes]
    )
    real = owner[owner < count]
    fits = options["machine"][: len(real)] == plan.machine[real]
    fits &= options["release"][: len(real)] <= np.maximum(plan.start, problem.earliest)[real]
    places["option"] = len(options) - 1
    places["option"][:nodes] = operations["first_option"][:nodes]
    np.maximum.at(places["option"], real[fits], np.flatnonzero(fits))
    places["owner"], places["family"], places["resource"] = np.arange(size), NONE, NONE
    places["owner"][nodes:anchors] = seating.operation
    places["resource"][:count] = options["resource"][places["option"][:count]]
    places["resource"][nodes:-1] = np.append(seating.resource, np.arange(len(first_stops)))
    places["start"][:count], places["end"][:count] = plan.start, plan.end
    np.maximum.at(places["start"], count + problem.order, plan.end)
    places["start"][nodes - 1], places["start"][anchors:] = plan.end.max(), 2 * NEVER
    places["is_guess"] = 1
    places["key"] = places["turn"] = places["start"]

    heads, under_way = places[anchors:-1], first_stops["start"] <= problem.now
    heads["end"] = np.where(under_way, first_stops["end"], 0)
    past = problem.fitted[problem.fitted[:, 1] <= problem.now]
    heads["family"][past[:, 0]] = past[:, 3]  # each machine's last row wins
    sets = under_way & (first_stops["family"] != NONE)
    heads["family"][sets] = first_stops["family"][sets]

    linked = np.flatnonzero(places["resource"] != NONE)
    resource = places["resource"][linked]
    keys = [places["start"][places["owner"][linked]], resource]
    if problem.resources.capacities:
        keys[:0] = _turns_in_loads(problem, plan, options[places["option"]], linked)
    ring = linked[np.lexsort(keys)]
    places["before"] = places["after"] = size - 1
    following = np.append(ring[1:], NONE)
    is_anchor = ring >= anchors  # an anchor sorts last in its ring, and leads to the first place
    following[is_anchor] = ring[np.append(0, np.flatnonzero(is_anchor)[:-1] + 1)]
    places["after"][ring], places["before"][following] = following, ring
    return places


def _turns_in_loads(problem: Problem, plan: Schedule, options: Table, places: Ints) -> list[Ints]:
    """Sort keys that begin each load with its longest operation; on a tie, the last ready."""
    ready, source = options["release"].copy(), problem.link_source
    np.maximum.at(ready, problem.link_target, plan.end[source] + problem.min_wait[source])
    return [-ready[places], -options["duration"][places]]
