"""What a planner is given: routes, and the state of the shop that must run them."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np

from workshop_sim.core.history import History
from workshop_sim.core.hours import ALWAYS, Hours
from workshop_sim.core.resources import PLAIN_SHOP, Resources
from workshop_sim.core.routes import Routes
from workshop_sim.core.rows import NO_ROWS, NONE, busy_intervals, positions, runs, spans
from workshop_sim.core.schedule import Changeovers, Schedule
from workshop_sim.core.ticks import NEVER, Flags, Floats, Ints, Tick, ints
from workshop_sim.core.transfers import Overlaps

Objective = Literal[
    "tardiness", "makespan", "mean_flow_time", "weighted_late_orders", "max_lateness"
]


@dataclass(frozen=True, eq=False)
class Problem(Routes):
    """An immutable snapshot of the work to plan, in ticks."""

    now: Tick
    machine_count: int
    objective: Objective
    busy: Ints  # rows of machine, start, end; sorted, and disjoint on each machine

    # By operation
    release: Ints
    family: Ints  # or NONE
    need: Ints  # its number among the resources' needs, or NONE
    safe_machine: Ints  # with safe_start, one way to run its group in an empty shop
    safe_start: Ints

    # By order
    arrival: Ints
    due: Ints  # or NEVER
    weight: Floats
    committed_end: Ints  # when the work outside this problem ends

    history: History | None = None  # in a run; a static problem has no orders to come
    resources: Resources = PLAIN_SHOP
    change_price: float = (
        0.0  # in ticks of the objective, for moving planned work to another machine
    )
    # Rows of pool, start, end. Each takes one unit of the pool, for other work or for an absence.
    held: Ints = field(default_factory=lambda: NO_ROWS)
    # Rows of machine, start of changeover, start, family, sorted: the work outside this problem
    # that sets a machine's family. Those that begin after now lie inside busy intervals.
    fitted: Ints = field(default_factory=lambda: NO_ROWS.reshape(0, 4))
    # By operation
    size: Ints | None = None  # where there are batch machines: the lot's size, in ticks
    safe_crew: Ints | None = None  # where there are named people

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)

    @cached_property
    def features(self) -> tuple[str, ...]:
        """What the problem has beyond trees with no-wait links, in the words of a scenario."""
        resources = self.resources
        used = {
            "changeovers": resources.changeovers,
            "unlimited machines": resources.unlimited,
            "calendars": resources.own_hours,
            "operators": len(resources.pool_sizes) - len(resources.tools) - len(resources.people),
            "tools": resources.tools,
            "people": resources.people,
            "unattended work": resources.is_unattended.any(),
            "batch machines": resources.capacities,
            "send_ahead": self.transfers,
            "min_wait": self.min_wait.any(),
            "max_wait": (self.max_wait % NEVER).any(),
            "routes that split": self.splits,
            "orders with a parent": self.joins.any(),
        }
        return tuple(name for name, is_used in used.items() if is_used)

    @cached_property
    def first_operation(self) -> Ints:
        """By order, with one more entry for the end."""
        return np.searchsorted(self.order, np.arange(len(self.due) + 1))

    @property
    def by_latest(self) -> bool:
        """The objective is the most by which an order passes its `target`, and not a sum."""
        return self.objective in ("makespan", "max_lateness")

    @cached_property
    def target(self) -> Ints:
        """By order: the time that the objective measures its completion against, or NEVER."""
        if self.objective == "makespan":
            return np.zeros_like(self.due)
        return self.arrival if self.objective == "mean_flow_time" else self.due

    @cached_property
    def route_due(self) -> Ints:
        """By order: the due date of its route's end, which may lie in an order that it feeds."""
        due = self.due.copy()
        for link in np.flatnonzero(self.joins)[::-1].tolist():
            child, parent = self.order[[self.link_source[link], self.link_target[link]]]
            onward = self.shortest_paths[self.link_target[link]]
            due[child] = min(self.due[child] + onward, due[parent])
        return due

    @cached_property
    def stake(self) -> Floats:
        """By order: its weight in the objective."""
        is_weighted = self.objective in ("tardiness", "weighted_late_orders")
        return self.weight if is_weighted else np.ones(len(self.weight))

    def heads(self) -> Ints:
        """Each operation's earliest start, with no queueing."""
        starts = self.earliest.tolist()
        columns = self.link_source, self.link_target, self.leads(self.shortest)
        for source, target, lead in zip(*map(np.ndarray.tolist, columns), strict=True):
            starts[target] = max(starts[target], starts[source] + lead)
        return ints(starts)

    @cached_property
    def earliest(self) -> Ints:
        return np.maximum(self.release, self.now)

    def ends(self, option: Ints, start: Ints, crew: Ints | None = None) -> Ints:
        """When operations end on these options, with their pauses, each in a load of its own."""
        return self._ends(option, start, self.option_duration[option], crew)

    def timed(self, option: Ints, start: Ints, crew: Ints | None = None) -> Schedule:
        """The plan with these starts, given for each operation. A load ends as one."""
        machine, duration = self.option_machine[option], self.option_duration[option]
        duration = self.load_lengths(Schedule(machine, start, start + duration), duration)
        return Schedule(machine, start, self._ends(option, start, duration, crew), crew)

    def _ends(self, option: Ints, start: Ints, duration: Ints, crew: Ints | None) -> Ints:
        end = start + duration
        if self.resources.own_hours:
            machine, need = self.option_machine[option], self.need[self.option_owner[option]]
            for hours, users in self.resources.by_hours(machine, need, crew):
                if hours.worked_per_period:
                    these = users & (duration > 0)
                    end[these] = hours.end(start[these], duration[these])
        return end

    def leaders(self, plan: Schedule, among: Ints | None = None) -> Ints:
        """For each of these operations, the index among them of its load's leader.

        A load is all that a batch machine starts at once. The order that arrived first leads it.
        """
        among = np.arange(len(self)) if among is None else among
        found = np.arange(len(among))
        if self.resources.capacities:
            machine, start = plan.machine[among], plan.start[among]
            is_batch = np.isin(machine, [*self.resources.capacities]) & (plan.end[among] > start)
            keys = among, self.arrival[self.order[among]], start, machine
            these = np.flatnonzero(is_batch)[np.lexsort([each[is_batch] for each in keys])]
            is_first = np.ones(len(these), bool)
            is_first[1:] = (np.diff(machine[these]) != 0) | (np.diff(start[these]) != 0)
            found[these] = these[is_first][is_first.cumsum() - 1]
        return found

    def load_lengths(self, plan: Schedule, durations: Ints) -> Ints:
        """By operation: the longest of the durations in its load."""
        if not self.resources.capacities:
            return durations
        leader, longest = self.leaders(plan), durations.copy()
        np.maximum.at(longest, leader, durations)
        return longest[leader]

    def holdings(self, plan: Schedule, among: Ints | None = None) -> Ints:
        """Rows of operation and pool: one for each operator, tool and person that it holds."""
        among = np.arange(len(self)) if among is None else among
        among = among[plan.end[among] > plan.start[among]]
        pools, first = self.resources.need_pools
        first, places = spans(first, self.need[among] % (len(first) - 1))
        rows = np.column_stack([among.repeat(np.diff(first)), pools[places]])
        if plan.crew is None:
            return rows
        at, column = np.nonzero(plan.crew[among] != NONE)
        return np.concatenate([rows, np.column_stack([among[at], plan.crew[among[at], column]])])

    def overlap_hours(self, rows: Overlaps) -> Iterator[tuple[Hours, Flags]]:
        """The hours in which overlaps count, each with its rows: the machines' hours, if shared.

        Otherwise clock time counts, which is safe whatever the pauses, but may start work later.
        """
        resources, source = self.resources, self.link_source[rows.link]
        unattended = resources.is_unattended[self.need[[source, self.link_target[rows.link]]]]
        by_clock = (self.min_wait[source] > 0) | unattended.any(axis=0) | (rows.time == 0)
        machines = self.option_machine[[rows.source_option, rows.target_option]]
        left = np.ones(len(source), bool)
        for hours in dict.fromkeys(resources.machine_hours.values()):
            own = [machine for machine, each in resources.machine_hours.items() if each is hours]
            left &= ~(these := np.isin(machines, own).all(axis=0) & ~by_clock)
            yield hours, these
        yield ALWAYS, left

    def overlap_table(self) -> tuple[Ints, Ints]:
        """For kernels: each link's first row or NONE, and the rows of overlap and calendar."""
        rows, first = self.overlaps, np.full(len(self.link_source), NONE)
        links, at = np.unique(rows.link, return_index=True)
        first[links], table = at, np.column_stack([rows.time, np.full(len(rows.time), NONE)])
        calendars = self.resources.calendars(self.machine_count)[0]
        for hours, these in self.overlap_hours(rows):
            table[these, 1] = NONE if hours is ALWAYS else calendars.index(hours)
        return first, table

    def sent_starts(self, links: Ints, plan: Schedule) -> tuple[Overlaps, Ints]:
        """With the links' sources as planned: the first start on each option of each target."""
        rows = self.overlaps_of(links)
        source = self.link_source[rows.link]
        chosen = self.option_machine[rows.source_option] == plan.machine[source]
        rows, source = Overlaps(*(each[chosen] for each in rows)), source[chosen]
        start = plan.end[source]
        for hours, these in self.overlap_hours(rows):
            start[these] = hours.before(start[these], rows.time[these])
        return rows, start + self.min_wait[source]

    def changeovers(self, plan: Schedule, among: Ints | None = None) -> Changeovers:
        """The plan's changeovers, or those of `among` as if no others ran. A load has one."""
        among = np.arange(len(self)) if among is None else among
        found = Changeovers(
            np.zeros(len(among), np.int64), plan.start[among], np.full(len(among), NONE)
        )
        has_family = (self.family[among] != NONE) & (plan.end[among] > found.start)
        has_family &= self.leaders(plan, among) == np.arange(len(among))
        machines, tables = plan.machine[among], self.resources.changeovers
        for machine in tables.keys() & set(machines[has_family].tolist()):
            these, table = np.flatnonzero(has_family & (machines == machine)), tables[machine]
            outside = self.fitted[self.fitted[:, 0] == machine]
            by_time = np.argsort(np.append(outside[:, 1], found.start[these]), kind="stable")
            who = np.append(np.full(len(outside), NONE), among[these])[by_time]
            family = np.append(outside[:, 3], self.family[among[these]])[by_time]
            these, ours = these[by_time[who != NONE] - len(outside)], np.flatnonzero(who != NONE)
            found.time[these] = table[np.append(NONE, family)[ours], family[ours]]
            found.after[these] = np.append(NONE, who)[ours]
            hours, these = self.resources.hours(machine), these[found.time[these] > 0]
            found.start[these] = hours.before(found.start[these], found.time[these])
        return found

    def part(self, kept: Ints) -> Self:
        """The problem of these operations alone (ascending, with groups whole)."""
        return replace(self, **self._part(kept)[0])

    def _part(self, kept: Ints) -> tuple[dict[str, Any], Ints]:
        """The fields of `part`, and the orders that are kept."""
        first_option, options = spans(self.first_option, kept)
        first_link, links = spans(self.first_link, kept)
        target = positions(self.link_target[links], among=kept)
        orders, order = runs(self.order[kept])
        columns = ((name, getattr(self, name)) for name in _BY_OPERATION)
        return {name: each[kept] for name, each in columns if each is not None} | {
            "transfers": self.transfers and self.transfers.part(kept, options),
            "order": order,
            "first_option": first_option,
            "first_link": np.concatenate([[0], (target != NONE).cumsum()])[first_link],
            "option_machine": self.option_machine[options],
            "option_duration": self.option_duration[options],
            "link_target": target[target != NONE],
            "arrival": self.arrival[orders],
            "due": self.due[orders],
            "weight": self.weight[orders],
            "committed_end": self.committed_end[orders],
        }, orders

    def around(self, kept: Ints, others: Ints, plan: Schedule) -> Self:
        """The problem of the kept operations, with some others fixed where the plan has them."""
        (part, orders), ends = self._part(kept), plan.end[others]
        first_link, links = spans(self.first_link, others)
        ready = (ends + self.min_wait[others]).repeat(first_link[1:] - first_link[:-1])
        release = np.append(part["release"], 0)  # NONE indexes the last
        target = positions(self.link_target[links], among=kept)
        if self.transfers:
            sends = self.sends[self.link_source[links]] & (target != NONE)
            rows, start = self.sent_starts(links[sends], plan)
            options, ready[sends] = spans(self.first_option, kept)[1], 0
            np.maximum.at(
                part["transfers"].release, options.searchsorted(rows.target_option), start
            )
        np.maximum.at(release, target, ready)
        committed_end = np.append(part["committed_end"], 0)
        np.maximum.at(committed_end, positions(self.order[others], among=orders), ends)
        part |= {"release": release[:-1], "committed_end": committed_end[:-1]}
        return replace(self, **part, **self._taken_by(others, plan))

    def _taken_by(self, others: Ints, plan: Schedule) -> dict[str, Any]:
        taken, found = plan.part(others).intervals(), {}
        working = taken[:, 2] > taken[:, 1]
        if self.resources.pool_sizes:
            holder, pool = self.holdings(plan, others).T
            rows = np.column_stack([pool, plan.start[holder], plan.end[holder]])
            found["held"] = np.concatenate([self.held, rows])
        if self.resources.changeovers:
            taken[:, 1] = self.changeovers(plan, others).start
            rows = np.column_stack([taken[:, :2], plan.start[others], self.family[others]])
            sets = (
                working & (rows[:, 3] != NONE) & np.isin(rows[:, 0], [*self.resources.changeovers])
            )
            sets &= self.leaders(plan, others) == np.arange(len(others))
            rows = np.concatenate([self.fitted, rows[sets]])
            found["fitted"] = rows[np.lexsort((rows[:, 1], rows[:, 0]))]
        if self.resources.unlimited:
            taken = taken[~np.isin(taken[:, 0], [*self.resources.unlimited])]
        return found | {"busy": busy_intervals(self.busy, taken)}


_BY_OPERATION = [
    "operation",
    "release",
    "min_wait",
    "max_wait",
    "family",
    "need",
    "size",
    "safe_crew",
    "safe_machine",
    "safe_start",
]


def history_of(work: Problem) -> History:
    """The history once all these orders have arrived."""
    longest = _longest_paths(work)[1]
    liking = 1 / np.maximum(work.option_duration, 1) ** 2.0  # plans favour the faster machines
    share = liking / np.bincount(work.option_owner, liking)[work.option_owner]
    return History(
        arrival=work.arrival,
        first_operation=work.first_operation,
        first_option=work.first_option[work.first_operation],
        critical_share=np.minimum(
            longest / np.maximum(np.bincount(work.order, work.shortest), 1), 1
        ),
        shortest=work.shortest,
        progress=progress_of(work),
        option_machine=work.option_machine,
        option_work=share * work.option_duration,
    )


def progress_of(work: Problem) -> Floats:
    """By operation: the share of its order's longest path that lies behind when it ends."""
    path, longest = _longest_paths(work)
    return 1 - (path - work.shortest) / longest[work.order]


def _longest_paths(work: Problem) -> tuple[Ints, Ints]:
    """The longest path from each operation's start, and the longest path of each order."""
    path, longest = work.shortest_paths, np.ones(len(work.due), np.int64)
    np.maximum.at(longest, work.order, path)
    return path, longest
