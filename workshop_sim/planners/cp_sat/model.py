"""The constraint model: variables, constraints, objective, and a hint for every variable."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from math import gcd
from typing import Any, NamedTuple, cast

import numpy as np
from ortools.sat.python import cp_model

from workshop_sim.core.hours import ALWAYS
from workshop_sim.core.problem import NONE, Problem, Schedule
from workshop_sim.core.ticks import NEVER, TICKS_PER_UNIT, Ints, Tick, ints
from workshop_sim.planners.cp_sat.candidates import carriers, crews_to_vary, hinted_carriers
from workshop_sim.planners.cp_sat.pauses import Grid, lengths_from
from workshop_sim.planners.cp_sat.weights import IntegerWeights, integer_weights

Term = tuple[cp_model.LinearExprT, int]  # an expression, and its value under the hint


class Way(NamedTuple):
    """One way to run an operation: a machine, and a length with its pauses."""

    machine: int
    size: int
    flag: Any  # None if it is the only way
    hinted: bool
    rides: bool = False  # in another operation's load


class ShopModel:
    """Time is counted from `now` in the largest unit that divides all times.

    `full_model` adds the rules of changeovers, loads and named people.
    """

    def __init__(self, problem: Problem, hint: Schedule, horizon: Tick, also: Ints) -> None:
        """Nothing ends after `horizon`. `also` holds the objective's spans of time."""
        self.problem, self.model = problem, cp_model.CpModel()
        release = np.maximum(problem.release, problem.now)
        # A changeover may begin before its operation is released.
        first = problem.now if problem.resources.changeovers else release.min()
        busy = problem.busy[(problem.busy[:, 1] < horizon) & (problem.busy[:, 2] > first)]
        blocked = np.maximum(busy[:, 1:], problem.now)
        points = np.concatenate([release, blocked.ravel(), hint.start]) - problem.now
        spans = [points, problem.option_duration, also, *_real_shop_times(problem, horizon)]
        self.unit = gcd(*np.unique(np.concatenate(spans)).tolist()) or 1
        self.horizon = -(-(horizon - problem.now) // self.unit)
        self.grid = Grid(problem.now, self.unit, problem.now + self.horizon * self.unit)
        self.starts: list[cp_model.IntVar] = []
        self.ends: list[Term] = []
        self.choices: list[dict[int, cp_model.IntVar | None]] = []  # None where there is no choice
        self.machine_time: list[cp_model.LinearExprT] = []
        self.intervals: dict[int, list[cp_model.IntervalVar]] = defaultdict(list)  # by machine
        self.ways: list[list[Way]] = []
        # By operation and batch machine: whether the operation leads a load there, and, by the
        # carrier's duration, whether it rides in another operation's load.
        self.leads: dict[tuple[int, int], cp_model.IntVar] = {}
        self.rides: dict[tuple[int, int], dict[Tick, cp_model.IntVar]] = {}
        self.carriers, self.hinted_carrier = carriers(problem), hinted_carriers(problem, hint)
        self.crews = crews_to_vary(problem, hint)
        self.hired: list[tuple[int, list[int], dict[int, cp_model.IntVar]]] = []  # see `add_people`
        self._manned: dict[int, list[tuple[Any, int]]] = defaultdict(list)  # by pool, with counts

        earliest = self.scaled(problem.heads())
        latest = (self.horizon - problem.shortest_paths // self.unit).tolist()
        placed = zip(hint.machine.tolist(), self.scaled(hint.start), strict=True)
        for operation, (machine, start) in enumerate(placed):
            self._add_operation(operation, earliest[operation], latest[operation], machine, start)
        self._add_links()
        self._add_machines(busy[:, 0], blocked)
        for pool, intervals in self._manned.items():
            self.add_pool(pool, intervals)

    def scaled(self, times: Ints) -> list[int]:
        return list(((times - self.problem.now) // self.unit).tolist())

    def variable(self, low: int, high: int, hint: int) -> cp_model.IntVar:
        variable = self.model.new_int_var(low, high, "")
        self.model.add_hint(variable, hint)
        return variable

    def at_least(self, terms: Sequence[Term], low: int, high: int) -> Term:
        """A variable that is no less than any of the terms."""
        value = max([low, *(hinted for _, hinted in terms)])
        variable = self.variable(low, max(high, value), value)
        for expression, _ in terms:
            self.model.add(variable >= expression)
        return variable, value

    def objective(
        self, whole: Problem, completions: Sequence[Term], high: int
    ) -> tuple[Any, IntegerWeights]:
        """The objective's expression and weights, given each order's completion, at most `high`.

        The expression counts the objective in units of `weights.step`.
        """
        if whole.objective == "makespan":
            return self.at_least(completions, 0, high)[0], integer_weights([1], [1])
        orders = [
            ((end - due, hinted - due), high - due, weight)
            for (end, hinted), due, weight, is_due in zip(
                completions,
                self.scaled(whole.target),
                whole.stake.tolist(),
                whole.target != NEVER,
                strict=True,
            )
            if is_due and (due < high or whole.by_latest) and weight
        ]
        if whole.by_latest:
            most = max((most for _, most, _ in orders), default=0)
            latest = self.at_least([over for over, *_ in orders], most - high * bool(orders), most)
            return latest[0], integer_weights([1], [1])
        if whole.objective == "weighted_late_orders":
            weights = integer_weights([weight for *_, weight in orders], [1] * len(orders))
            flags = [self._is_above_0(over) for over, *_ in orders]
            step = weights.step * Fraction(TICKS_PER_UNIT, self.unit)
            return cp_model.LinearExpr.weighted_sum(flags, weights.values), weights._replace(
                step=step
            )
        # In a plan no worse than the hint, no order costs more than all of them do in the hint.
        total = sum(max(hinted, 0) * weight for (_, hinted), _, weight in orders) * (1 + 1e-9)
        spans = [int(min(most, total / weight)) for _, most, weight in orders]
        terms = [
            self.at_least([late], 0, span)[0]
            for (late, _, _), span in zip(orders, spans, strict=True)
        ]
        weights = integer_weights([weight for *_, weight in orders], spans)
        return cp_model.LinearExpr.weighted_sum(terms, weights.values), weights

    def _is_above_0(self, term: Term) -> cp_model.IntVar:
        flag = self.variable(0, 1, int(term[1] > 0))
        self.model.add(term[0] <= 0).only_enforce_if(~flag)
        return flag

    def schedule(self, solver: cp_model.CpSolver) -> Schedule:
        machines = [
            next(machine for machine, on in choice.items() if on is None or solver.value(on))
            for choice in self.choices
        ]
        start = ints([solver.value(start) for start in self.starts]) * self.unit + self.problem.now
        chosen = self.problem.option_machine == ints(machines)[self.problem.option_owner]
        crew = None if self.crews is None else np.full_like(self.crews, NONE)
        for operation, columns, flags in self.hired:
            assert crew is not None
            crew[operation, columns] = [e for e, on in flags.items() if solver.value(on)] or NONE
        return self.problem.timed(np.flatnonzero(chosen), start, crew)

    def leading(self, operation: int, machine: int) -> cp_model.IntVar | None:
        """The flag that the operation holds the machine. None if it is sure to."""
        return self.leads.get((operation, machine), self.choices[operation][machine])

    def _add_operation(self, operation: int, low: int, high: int, on: int, at: int) -> None:
        model, start = self.model, self.variable(low, high, at)
        options, need = self.problem.options(operation), self.problem.need.item(operation)
        choice = {
            machine: self.variable(0, 1, int(machine == on)) if len(options) > 1 else None
            for machine in options
        }
        if len(options) > 1:
            model.add_exactly_one(flag for flag in choice.values() if flag is not None)
        ways: list[Way] = []
        for machine, duration in options.items():
            way = Way(machine, duration // self.unit, choice[machine], machine == on)
            for each in self._in_loads(operation, way):
                ways += self._in_hours(operation, each, start, at)
        sizes, hinted = [way.size for way in ways], next(way.size for way in ways if way.hinted)
        end: cp_model.LinearExprT = start + hinted
        if len(set(sizes)) > 1:
            size = cp_model.LinearExpr.weighted_sum([way.flag for way in ways], sizes)
            end = self.variable(low + min(sizes), self.horizon, at + hinted)
            model.add(end == start + size)
        own = [way.size * (not way.rides) for way in ways]
        if len(set(own)) > 1:
            self.machine_time.append(cp_model.LinearExpr.weighted_sum([e.flag for e in ways], own))
        pools = Counter(self.problem.resources.need(need).pools)
        for way in ways:
            if way.size:  # one of no length inside another would be infeasible
                interval = (
                    model.new_fixed_size_interval_var(start, way.size, "")
                    if way.flag is None
                    else model.new_optional_fixed_size_interval_var(start, way.size, way.flag, "")
                )
                self.intervals[way.machine] += [] if way.rides else [interval]
                for pool, count in pools.items():
                    self._manned[pool].append((interval, count))
        self.ways.append(ways)
        self.starts.append(start)
        self.ends.append((end, at + hinted))
        self.choices.append(choice)

    def _in_loads(self, operation: int, way: Way) -> list[Way]:
        """Split a way: in the operation's own load, or riding with one that takes no less time."""
        if not (others := self.carriers.get((operation, way.machine))):
            return [way]
        hinted = others.get(self.hinted_carrier.item(operation), 0) * way.hinted
        flags = {each: self.variable(0, 1, int(each == hinted)) for each in {*others.values()}}
        own = self.variable(0, 1, int(way.hinted and not hinted))
        self.leads[operation, way.machine], self.rides[operation, way.machine] = own, flags
        self.model.add(own + sum(flags.values()) == (1 if way.flag is None else way.flag))
        riding = [
            Way(way.machine, e // self.unit, on, e == hinted, True) for e, on in flags.items()
        ]
        return [way._replace(flag=own, hinted=way.hinted and not hinted), *riding]

    def _in_hours(self, operation: int, way: Way, start: cp_model.IntVar, at: int) -> list[Way]:
        """Split a way into one for each length that pauses between shifts can give it."""
        resources, need = self.problem.resources, self.problem.need.item(operation)
        crew = () if self.crews is None else self.crews[operation].tolist()
        if not way.size or (hours := resources.hours_to_start(way.machine, need, crew)) is ALWAYS:
            return [way]
        if not hours.worked_per_period:
            lengths = {}
        elif resources.need(need).unattended:
            is_open = lengths_from(hours, self.unit, self.grid)
            lengths = {way.size: is_open[1]} if is_open else {}
        else:
            lengths = lengths_from(hours, way.size * self.unit, self.grid)
        ways = []
        for size, starts in lengths.items():
            hinted = way.hinted and starts.contains(at)
            flag = self.variable(0, 1, int(hinted))
            self.model.add_linear_expression_in_domain(start, starts).only_enforce_if(flag)
            ways.append(way._replace(size=size, flag=flag, hinted=hinted))
        self.model.add(sum(each.flag for each in ways) == (1 if way.flag is None else way.flag))
        return ways

    def _add_links(self) -> None:
        problem = self.problem
        waits = zip(problem.min_wait.tolist(), problem.max_wait.tolist(), strict=True)
        for (end, _), successors, (least, most), sends in zip(
            self.ends, problem.successors, waits, problem.sends.tolist(), strict=True
        ):
            for start in (self.starts[each] for each in successors):
                if most != NEVER:
                    low = -self.horizon if sends else least // self.unit
                    self.model.add_linear_constraint(start - cast(Any, end), low, most // self.unit)
                elif not sends:
                    self.model.add(start >= (end + least // self.unit if least else end))
        if problem.transfers:
            self._add_transfers(problem.transfers.release)

    def _add_transfers(self, release: Ints) -> None:
        """Overlaps count in clock time here, which is too strict for work that pauses."""
        problem = self.problem
        owner, machine = problem.option_owner.tolist(), problem.option_machine.tolist()

        def when(*options: int) -> list[Any]:
            flags = (self.choices[owner[each]][machine[each]] for each in options)
            return [each for each in flags if each is not None]

        for _, mine, theirs, time in np.column_stack(problem.overlaps).tolist():
            least = (problem.min_wait.item(owner[mine]) - time) // self.unit
            in_time = self.starts[owner[theirs]] >= self.ends[owner[mine]][0] + least
            self.model.add(in_time).only_enforce_if(when(mine, theirs))
        for option in np.flatnonzero(release > problem.now).tolist():
            (first,) = self.scaled(release[[option]])
            self.model.add(self.starts[owner[option]] >= first).only_enforce_if(when(option))

    def _add_machines(self, machines: Ints, blocked: Ints) -> None:
        taken = defaultdict(list)
        for machine, start, end in zip(
            machines.tolist(), *map(self.scaled, blocked.T), strict=True
        ):
            if self.intervals.get(machine):
                taken[machine].append(
                    self.model.new_fixed_size_interval_var(start, end - start, "")
                )
        for machine, intervals in self.intervals.items():
            if machine not in self.problem.resources.unlimited:
                intervals += taken[machine]
                self.model.add_no_overlap(intervals)
            elif taken[machine]:
                for interval in intervals:
                    self.model.add_no_overlap([interval, *taken[machine]])

    def add_pool(self, pool: int, users: list[tuple[Any, int]]) -> None:
        """users: intervals, each with how many of the pool it holds."""
        size, held = self.problem.resources.pool_sizes[pool], self.problem.held
        held = np.clip(held[held[:, 0] == pool, 1:], self.problem.now, self.grid.last)
        edges, (starts, ends) = np.unique(held), np.sort(held, axis=0).T
        away = np.searchsorted(starts, edges, "right") - np.searchsorted(ends, edges, "right")
        fixed = [
            self.model.new_fixed_size_interval_var(start, end - start, "")
            for start, end in pairwise(self.scaled(edges))
        ]
        demands = [count for _, count in users] + np.minimum(away[:-1], size).tolist()
        self.model.add_cumulative([interval for interval, _ in users] + fixed, demands, size)


def _real_shop_times(problem: Problem, horizon: Tick) -> list[Ints]:
    """The spans, beside durations, that the unit must divide."""
    if not problem.features:
        return []
    shifts = [each.between(problem.now, horizon + 1) for each in problem.resources.own_hours]
    points = [*shifts, problem.held[:, 1:], problem.fitted[:, 1], problem.arrival]
    points += [problem.transfers.release] if problem.transfers else []
    tables = [np.unique(table) for table in problem.resources.changeovers.values()]
    from_now = [np.maximum(each.ravel() - problem.now, 0) for each in points]
    return [problem.min_wait, problem.max_wait % NEVER, problem.overlaps.time, *tables, *from_now]


def objective_times(problem: Problem) -> Ints:
    """The spans from now that the objective measures against."""
    due = problem.target[problem.target != NEVER] if problem.objective != "makespan" else ints([])
    return np.concatenate([due, np.maximum(problem.committed_end, problem.now)]) - problem.now
