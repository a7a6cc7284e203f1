"""Places the work that planners may not move, since planners keep releases but not deadlines.

That is the work under way, the pins, what must soon follow work that has begun, expedited orders,
and all that these wait for.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from ortools.sat.python.cp_model import LinearExpr

from workshop_sim.core.chance import stream
from workshop_sim.core.links import with_all_linked
from workshop_sim.core.objectives import cost
from workshop_sim.core.outset import Outset
from workshop_sim.core.problem import NONE, Problem, Schedule, busy_intervals
from workshop_sim.core.ticks import NEVER, Flags, Ints, ints
from workshop_sim.core.validator import violations
from workshop_sim.planners.computing.budget import Budget
from workshop_sim.planners.cp_sat.building import full_model
from workshop_sim.planners.cp_sat.solving import solve
from workshop_sim.planners.placing.first_fit import first_fit
from workshop_sim.planners.placing.ranking import ranks
from workshop_sim.planners.replanning.keeping import keeping_plans, moved

SEARCH_SECONDS = 3.0  # counted in work, for when first-fit misses a deadline


class PinError(Exception):
    def __init__(self, pins: list[int], waiting: list[int]) -> None:
        """No way was found to keep these pins, or not without making this work wait too long."""
        super().__init__(pins, waiting)
        self.pins, self.waiting = pins, waiting


class FixedWork(NamedTuple):
    operations: Ints  # ascending
    plan: Schedule  # of the whole problem; other work is where the earlier plan has it
    latest: Ints  # likewise: the last start that keeps its pin and its waits, or NEVER

    @property
    def overdue(self) -> list[int]:
        """What has to wait longer than it may."""
        return list(np.flatnonzero(self.plan.start > self.latest).tolist())


def fixed_work(problem: Problem, outset: Outset) -> FixedWork:
    """Place the fixed work. Raises PinError with as few pins as still contradict each other."""
    found = _with_deadlines(problem, outset)
    wanted = with_all_linked(problem, outset.expedited, problem.predecessors)
    if not len(wanted := np.setdiff1d(wanted, found.operations)):
        return found
    part, pins = problem.around(wanted, found.operations, found.plan), ints(sorted(outset.pins))
    part = with_changeover_room(part, found.plan.part(pins), problem.arrival[problem.order[pins]])
    found.plan.write(wanted, first_fit(part, _urgency(part, found.latest[wanted])))
    return found._replace(operations=np.union1d(found.operations, wanted))


def _with_deadlines(problem: Problem, outset: Outset) -> FixedWork:
    if (found := _placed(problem, outset)) and not (found.overdue and outset.pins):
        return found
    unpinned = _placed(problem, outset._replace(pins={}))
    assert unpinned

    def are_kept(pins: dict[int, int]) -> bool:
        placed = _placed(problem, outset._replace(pins=pins))
        return bool(placed and len(placed.overdue) <= len(unpinned.overdue))

    if found and len(found.overdue) <= len(unpinned.overdue):
        return found
    pins = outset.pins
    for pin in outset.pins:
        if not are_kept(others := {each: at for each, at in pins.items() if each != pin}):
            pins = others
    found = _placed(problem, outset._replace(pins=pins))
    raise PinError(list(pins), found.overdue if found else [])


def with_changeover_room(
    problem: Problem, pins: Schedule, arrivals: Ints, standing: Schedule | None = None
) -> Problem:
    """Keeps the time before each pin free for a changeover from any family that may come first.

    Planners may not lengthen the changeover of fixed work, so they would leave the machine idle.
    The standing plan's work keeps its time. No changeover begins before its order's arrival.
    """
    fitted, busy = problem.fitted.copy(), problem.busy
    for machine, start, arrival in np.column_stack([pins.machine, pins.start, arrivals]).tolist():
        rows = np.flatnonzero((fitted[:, 0] == machine) & (fitted[:, 2] == start))
        families = problem.family[problem.option_owner[problem.option_machine == machine]]
        if not len(rows) or not len(families := families[families != NONE]):
            continue
        _, begin, _, family = fitted[rows[0]].tolist()
        longest = problem.resources.changeovers[machine][families, family].max()
        hours, taken = problem.resources.hours(machine), busy[busy[:, 0] == machine]
        if begin not in taken[:, 1]:  # other work or downtime comes directly before the changeover
            continue
        wanted = hours.moment(max(hours.worked(start) - longest, 0))
        ends = np.append(taken[:, 2], standing.end[standing.machine == machine] if standing else 0)
        free = ends[ends <= start].max(initial=problem.now)
        fitted[rows[0], 1] = min(begin, max(wanted, free, arrival))
    rooms = fitted[fitted[:, 1] < problem.fitted[:, 1], :3]
    return (
        replace(problem, fitted=fitted, busy=busy_intervals(busy, rooms)) if len(rooms) else problem
    )


def _placed(problem: Problem, outset: Outset) -> FixedWork | None:
    """None if no way was found to keep the pins."""
    plan, latest = outset.earlier.copy(), np.full(len(problem), NEVER)
    latest[list(outset.latest)] = list(outset.latest.values())
    if size := problem.resources.crew_size:
        crew = plan.crews(size)
        crew[[*outset.under_way]] = NONE
        for operation, people in outset.crews.items():
            crew[operation] = people
        plan = replace(plan, crew=crew)
    for operation, end in outset.under_way.items():
        (plan.machine[operation],) = problem.options(operation)
        plan.start[operation], plan.end[operation] = problem.now, end
        following = problem.successors[operation]
        latest[following] = np.minimum(latest[following], end + problem.max_wait[operation])
    latest[list(outset.pins)] = list(outset.pins.values())
    running, pins = ints(sorted(outset.under_way)), ints(sorted(outset.pins))
    bound = np.flatnonzero(latest < NEVER).tolist()
    needed = np.setdiff1d(with_all_linked(problem, bound, problem.predecessors), running)
    if len(needed):
        arrived = np.flatnonzero(problem.arrival[problem.order] <= problem.now)
        known = np.setdiff1d(np.union1d(needed, arrived), running)
        among = np.searchsorted(known, needed)
        rest = problem.around(known, running, plan)
        pinned = _at_release(rest, np.isin(known, pins), plan.part(known))
        placed = _as_earlier(
            rest.part(among), plan.part(needed), latest[needed], pinned.part(among)
        )
        if not (placed := placed or _by_deadlines(rest, among, latest[known], pinned)):
            return None
        plan.write(needed, placed)
    return FixedWork(np.union1d(needed, running), plan, latest)


def _as_earlier(
    problem: Problem, earlier: Schedule, latest: Ints, pinned: Schedule
) -> Schedule | None:
    """As close to the earlier plan as keeps the deadlines, if any such plan is found."""
    if (earlier.machine == NONE).all():
        return None
    earlier.write(is_pin := pinned.machine != NONE, pinned.part(is_pin))
    plans = (plan for plan in keeping_plans(problem, earlier) if _keeps(problem, plan, latest))
    return min(plans, key=lambda plan: moved(plan, earlier).sum(), default=None)


def _keeps(problem: Problem, plan: Schedule, latest: Ints) -> bool:
    return bool((plan.start <= latest).all()) and not violations(problem, plan)


def _at_release(problem: Problem, is_pin: Flags, crews: Schedule) -> Schedule:
    """A plan with only the pins placed, each with its crew."""
    plan, pins = Schedule.blank(len(problem)), np.flatnonzero(is_pin)
    if len(pins):
        own = problem.part(pins)
        plan.write(pins, own.timed(own.first_option[:-1], own.release, crews.part(pins).crew))
    return plan


def _by_deadlines(known: Problem, needed: Ints, latest: Ints, pinned: Schedule) -> Schedule | None:
    """Place the needed work. More urgent orders go first, unless that misses a deadline."""
    alone, rest = known.part(needed), np.setdiff1d(np.arange(len(known)), needed)
    plans = [
        _first_fit(known, latest, pinned).part(needed),
        _first_fit(alone, latest[needed], pinned.part(needed)),
    ]

    def cost_with_rest(plan: Schedule) -> tuple[float, float]:
        whole = Schedule.blank(len(known))
        whole.write(needed, plan)
        if len(rest):
            others = known.around(rest, needed, whole)
            whole.write(rest, first_fit(others, _urgency(others, latest[rest])))
        return cost(known, whole)

    if valid := [plan for plan in plans if _keeps(alone, plan, latest[needed])]:
        return min(valid[::-1], key=cost_with_rest)
    # CP-SAT keeps each crew to its shifts, so it may miss even this simple plan.
    undated = replace(alone, due=np.full_like(alone.due, NEVER))
    by_deadline = _first_fit(undated, latest[needed], pinned.part(needed))
    if _keeps(alone, by_deadline, latest[needed]):
        return by_deadline
    return _searched(alone, latest[needed], pinned.machine[needed] != NONE)


def _urgency(problem: Problem, latest: Ints) -> Ints:
    """Ranks by the last start that keeps the deadlines and due dates."""
    last = np.minimum(latest, problem.due[problem.order] - problem.shortest_paths)
    columns = problem.link_source, problem.link_target, problem.leads(problem.shortest)
    for source, target, lead in zip(*(each[::-1] for each in columns), strict=True):
        last[source] = min(last[source], last[target] - lead)
    return ranks(last)


def _first_fit(problem: Problem, latest: Ints, pinned: Schedule) -> Schedule:
    """First-fit around the pins that are in no larger group. The result may break their links."""
    plan = pinned.copy()
    lone = (pinned.machine != NONE) & (np.bincount(problem.group) == 1)[problem.group]
    if len(others := np.flatnonzero(~lone)):
        part = problem.around(others, np.flatnonzero(lone), plan)
        part = with_changeover_room(part, plan.part(lone), problem.arrival[problem.order[lone]])
        plan.write(others, first_fit(part, _urgency(problem, latest)[others]))
    return plan


def _searched(problem: Problem, latest: Ints, is_pin: Flags) -> Schedule | None:
    """CP-SAT keeps the pins, and makes the waits that are too long as short as it can."""
    hint, bound = first_fit(problem, _urgency(problem, latest)), np.flatnonzero(latest < NEVER)
    limits = np.maximum(latest[bound], problem.now)
    horizon = int(hint.end.max() + problem.option_duration.sum()) + problem.resources.period
    shop = full_model(problem, hint, horizon, limits - problem.now)
    hinted, excess = shop.scaled(hint.start), []
    for operation, limit in zip(bound.tolist(), shop.scaled(limits), strict=True):
        late = shop.starts[operation] - limit, hinted[operation] - limit
        excess.append(shop.at_least([late], 0, shop.horizon)[0])
        if is_pin[operation]:
            shop.model.add(excess[-1] == 0)
    shop.model.minimize(LinearExpr.sum(excess) * (len(problem) + 1) + LinearExpr.sum(shop.starts))
    solver, _ = solve(shop.model, Budget(SEARCH_SECONDS, stream(0, "fixed work")), SEARCH_SECONDS)
    if solver and not violations(problem, found := shop.schedule(solver)):
        return found
    return hint if (hint.start[is_pin] == latest[is_pin]).all() else None
