"""Load against capacity, by day or week: what is planned, and what the due dates would need."""

from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from workshop_sim.core.empty_shop import latest_starts
from workshop_sim.core.errors import InputError
from workshop_sim.core.hours import ALWAYS, Hours
from workshop_sim.core.rows import NONE, busy_intervals
from workshop_sim.core.ticks import NEVER, TICKS_PER_UNIT, Floats, Ints, ints
from workshop_sim.instance.instance import Instance
from workshop_sim.report.data.listing import in_reading_order
from workshop_sim.report.data.people import presence_of

DAYS_IN = {"day": 1, "week": 7}
MOST_PERIODS = 1000
FIGURES = ["capacity", "planned", "needed"]


class _Work(NamedTuple):
    """By operation of the whole problem."""

    machine: Ints  # or NONE
    start: Ints
    end: Ints
    share: Floats  # of its machine, which is less than 1 in a load


def load_table(
    instance: Instance,
    schedule: pd.DataFrame,
    people: pd.DataFrame,
    downtime: pd.DataFrame,
    by: str,
) -> pd.DataFrame:
    if by not in DAYS_IN:
        raise InputError(f"by: must be day or week, not {by}.")
    load = _Load(instance, schedule, DAYS_IN[by])
    machines = {name: load.of_machine(name, downtime) for name in instance.scenario.machines}
    rows = [
        *(
            ("work centre", name, sum(machines[each] for each in own))
            for name, own in instance.scenario.work_centres.items()
        ),
        *(("machine", name, machines[name]) for name in in_reading_order([*machines])),
        *load.of_pools(),
        *load.of_skills(people),
    ]
    count = len(load.edges) - 1
    figures = np.hstack([np.zeros((3, 0)), *(each for _, _, each in rows)]) / TICKS_PER_UNIT
    table = pd.DataFrame(
        {
            "kind": pd.Series(np.repeat([row[0] for row in rows], count), dtype="str"),
            "name": pd.Series(np.repeat([row[1] for row in rows], count), dtype="str"),
            by: pd.Series(load.labels * len(rows)),
            **dict(zip(FIGURES, figures, strict=True)),
        }
    )
    behind = (figures[2] - figures[0]).reshape(-1, count).cumsum(axis=1).ravel()
    return table.assign(short=behind.clip(0)).round(dict.fromkeys([*FIGURES, "short"], 6))


class _Load:
    """Load arrays have a row for each of the FIGURES, and a column for each period."""

    def __init__(self, instance: Instance, schedule: pd.DataFrame, days: int) -> None:
        self._instance, self._problem = instance, instance.whole_problem
        self._resources = self._problem.resources
        self._planned, self._changeovers = self._as_planned(schedule)
        self._needed = self._as_late_as_possible()
        self.edges, self.labels = self._periods(days)

    def of_machine(self, name: str, downtime: pd.DataFrame) -> Floats:
        """Machines that take any number of operations have no capacity."""
        machine = self._instance.facilities.machines[name]
        hours, found = self._resources.machine_hours.get(machine, ALWAYS), []
        stops = _ticks(downtime.loc[downtime["machine"] == name, ["start", "end"]])
        planned = [each[:2] for each in self._instance.disruptions.scripted[machine]]
        stops = np.concatenate([stops, ints(planned).reshape(-1, 2)])  # also after the last work
        stops = busy_intervals(np.insert(stops, 0, 0, axis=1))[:, 1:]
        down = self._within(hours, stops)
        for work in (self._planned, self._needed):
            own = work.machine == machine
            spans = np.column_stack([work.start[own], work.end[own]])
            found.append(self._within(hours, spans, work.share[own]))
        own = np.flatnonzero(self._planned.machine == machine)
        for stop in stops:  # work pauses during a stop
            spans = np.column_stack([self._planned.start[own], self._planned.end[own]])
            found[0] -= self._within(hours, spans.clip(*stop), self._planned.share[own])
        changing = self._changeovers[self._changeovers[:, 0] == machine, 1:]
        capacity = np.diff(hours.worked(self.edges)) - down
        if machine in self._resources.unlimited:
            capacity = np.full(len(capacity), np.nan)
        return np.array([capacity, found[0] + self._within(hours, changing), found[1]])

    def of_pools(self) -> Iterator[tuple[str, str, Floats]]:
        for name, size in self._instance.scenario.operators.items():
            pool = self._instance.facilities.pools[name]
            capacity = size * np.diff(
                self._resources.pool_hours.get(pool, ALWAYS).worked(self.edges)
            )
            counts = [each.pools.count(pool) for each in self._resources.needs]
            held = (self._held(work, counts) for work in (self._planned, self._needed))
            yield "pool", name, np.array([capacity, *held])

    def of_skills(self, people: pd.DataFrame) -> Iterator[tuple[str, str, Floats]]:
        """A person's hours count for each of their skills."""
        resources = self._resources
        present = {each: presence_of(self._instance, each) for each in resources.people}
        for name, skill in self._instance.facilities.skills.items():
            capacity = sum(
                np.diff(present[each].worked(self.edges)) for each in resources.skills[skill]
            )
            stints = _ticks(people.loc[people["skill"] == name, ["start", "end"]])
            needed = self._held(self._needed, [each.roles.count(skill) for each in resources.needs])
            yield "skill", name, np.array([capacity, self._within(ALWAYS, stints), needed])

    def _held(self, work: _Work, counts: list[int]) -> Floats:
        """Working time held in each period. counts: the people that each need holds."""
        need = self._problem.need
        held, found = ints([*counts, 0])[need], np.zeros(len(self.edges) - 1)
        own = np.flatnonzero((held > 0) & (work.machine != NONE))
        for hours, users in self._resources.by_hours(work.machine[own], need[own], to_start=True):
            these = own[users]
            found += self._within(
                hours, np.column_stack([work.start, work.end])[these], held[these]
            )
        return found

    def _within(self, hours: Hours, spans: Ints, weights: Floats | Ints | None = None) -> Floats:
        """By period: the working time in these rows of start and end."""
        weights = np.ones(len(spans)) if weights is None else weights
        edges, total = hours.worked(self.edges), np.zeros(len(self.edges))
        for times, sign in zip(spans.T, (1, -1), strict=True):
            worked = hours.worked(times.clip(self.edges[0], self.edges[-1]))
            period = np.searchsorted(edges, worked, "right")
            rising, offset = (
                np.bincount(period, each, len(edges) + 1).cumsum()[:-1]
                for each in (weights, weights * (worked - edges[0]))
            )
            total += sign * (rising * (edges - edges[0]) - offset)
        return np.diff(total).clip(0)

    def _as_planned(self, schedule: pd.DataFrame) -> tuple[_Work, Ints]:
        """The planned work, and its changeovers as rows of machine, start and end."""
        orders, size = self._instance.whole_orders, len(self._problem)
        names = ((order.id, name) for order in orders for name in order.routing.names)
        numbers = {each: number for number, each in enumerate(names)}
        rows = ints(
            [numbers[each] for each in zip(schedule["order"], schedule["operation"], strict=True)]
        )
        start, end = np.zeros((2, size), np.int64)
        work = _Work(np.full(size, NONE), start, end, np.ones(size))
        machines = ints([self._instance.facilities.machines[each] for each in schedule["machine"]])
        work.machine[rows] = machines
        work.start[rows], work.end[rows] = _ticks(schedule[["start", "end"]]).T
        if "share" in schedule:
            work.share[rows] = (schedule["share"] / schedule["fill"]).fillna(1)
        if "changeover" not in schedule:
            return work, ints([]).reshape(0, 3)
        had_one = (schedule["changeover"] > 0).to_numpy()
        start, length = _ticks(schedule.loc[had_one, ["changeover_start", "changeover"]]).T
        machines, end = machines[had_one], start + length
        for machine, hours in self._resources.machine_hours.items():
            end[machines == machine] = hours.end(
                start[machines == machine], length[machines == machine]
            )
        return work, np.column_stack([machines, start, end])

    def _as_late_as_possible(self) -> _Work:
        """On the planned machines, in full loads. Work with no due date is not needed."""
        problem = self._problem
        option, start = latest_starts(problem)
        planned = np.flatnonzero(
            problem.option_machine == self._planned.machine[problem.option_owner]
        )
        option[problem.option_owner[planned]] = planned
        machine, is_due = problem.option_machine[option], start < NEVER
        share, start = np.ones(len(problem)), np.where(is_due, start, problem.now)
        for each, capacity in problem.resources.capacities.items():
            assert problem.size is not None
            fills = problem.size[machine == each] / capacity
            share[machine == each] = fills / np.ceil(fills)
        return _Work(np.where(is_due, machine, NONE), start, problem.ends(option, start), share)

    def _periods(self, days: int) -> tuple[Ints, list[datetime] | list[int]]:
        """From now until the plan and the needed work have ended. Weeks begin on Monday."""
        clock, now = self._instance.clock, self._instance.now
        last = max(
            int(work.end[work.machine != NONE].max(initial=now))
            for work in (self._planned, self._needed)
        )
        today, edges = clock.date(now), [now]
        first = today and datetime.combine(today, time()) - timedelta(today.weekday() % days)
        while len(edges) < 2 or (edges[-1] < last and len(edges) <= MOST_PERIODS):
            later = len(edges) * days
            edges.append(
                clock.ticks(first + timedelta(later)) if first else clock.days_later(now, later)
            )
        if first:
            return ints(edges), [first + timedelta(each * days) for each in range(len(edges) - 1)]
        return ints(edges), [*range(1, len(edges))]


def _ticks(table: pd.DataFrame) -> Ints:
    return np.rint(table.to_numpy(float) * TICKS_PER_UNIT).astype(np.int64)
