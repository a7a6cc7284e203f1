"""All that the controller knows: the work that has arrived, and when each piece is expected."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from enum import IntEnum

import numpy as np

from workshop_sim.core.history import History
from workshop_sim.core.problem import NONE, Problem, Schedule, busy_intervals, history_of
from workshop_sim.core.rows import spans
from workshop_sim.core.ticks import NEVER, Ints, Tick, ints
from workshop_sim.planners.replanning.fixed_work import FixedWork, with_changeover_room


class Stage(IntEnum):
    UNKNOWN = 0
    OPEN = 1
    COMMITTED = 2
    RUNNING = 3
    DONE = 4
    CANCELLED = 5


class ShopState:
    """Indexed by each operation's number in the run. Snapshots show only what has arrived."""

    def __init__(self, work: Problem) -> None:
        self.work = work
        self.known = work  # `work` plus the current families and the known absences
        self.plan = Schedule.blank(len(work))
        self.stage = [Stage.UNKNOWN] * len(work)
        self._open, self._just_committed = ints([]), list[int]()
        self._upcoming: list[tuple[Tick, int]] | None = None  # open work, the next start last
        # Earliest starts, from arrival, material and predecessors.
        self._released = work.release.copy()
        # Earliest start by option, from pieces sent ahead.
        self._sent = np.zeros(len(work.option_machine), np.int64)
        self._history, self._arrived = history_of(work)._replace(arrival=work.arrival.copy()), 0
        self._incoming: list[int] = []  # orders on the floor that no plan has yet
        self.on_floor_since = np.maximum(work.arrival, work.now)  # by order
        self.pending: set[int] = set()  # committed or running
        self.promised = [0] * len(work)  # the start at commitment
        self.ended_early: dict[int, Tick] = {}  # since the last repair, with the expected end
        self.due, self.weight = work.due.copy(), work.weight.copy()
        self.down_until: dict[int, Tick] = {}  # by machine: when a repair is expected to end
        self.pins: set[int] = set()
        self.has_late_material = False
        self.latest = np.full(len(work), NEVER)  # the last start that keeps a pin or a wait
        # Each machine's current family.
        self.family: dict[int, int] = dict(work.fitted[:, [0, 3]].tolist())
        # By machine: the committed operation that it is changing over for, and since when.
        self.changing: dict[int, tuple[int, Tick]] = {}
        # By operation: the earlier one that sets its machine's family.
        self._after: dict[int, int] = {}
        self._mates: dict[int, list[int]] = {}  # by open operation: its load
        self._group: list[int] = [*work.group.tolist(), NONE]  # also read at -1
        self._first_operation = work.first_operation.tolist()

    @property
    def open(self) -> Ints:
        """The work that has arrived and is not committed, ascending."""
        if taken := self._just_committed:
            self._open = np.delete(self._open, np.searchsorted(self._open, taken))
            self._just_committed = []
        return self._open

    @property
    def waiting(self) -> Ints:
        """Committed work that has not started, ascending."""
        return ints(sorted(each for each in self.pending if self.stage[each] == Stage.COMMITTED))

    def operations_of(self, order: int) -> range:
        return range(*self._first_operation[order : order + 2])

    def fix(self, fixed: FixedWork, pins: Ints) -> None:
        """Commit this work before any order is added."""
        self.plan, self.pins = fixed.plan.copy(), set(pins.tolist())
        self.latest = fixed.latest
        self.commit(fixed.operations.tolist())
        self._just_committed = []

    def arrive(self, order: int, now: Tick) -> None:
        """Records an arrival. To the look-ahead, an order that is announced early arrives now."""
        self._arrived = order + 1
        self._history.arrival[order] = min(self.work.arrival.item(order), now)

    def admit(self, order: int, now: Tick) -> None:
        """The order is on the floor. It is planned from the next `take_in` on."""
        if now > self.on_floor_since.item(order):
            own, self.on_floor_since[order] = self.operations_of(order), now
            self._released[own.start : own.stop] = self._released[own.start : own.stop].clip(now)
        self._incoming.append(order)

    def take_in(self) -> None:
        self.foresee(self._incoming)
        self._incoming = []

    def foresee(self, orders: list[int]) -> None:
        """Have these orders planned, whether or not they have arrived."""
        operations = (each for order in orders for each in self.operations_of(order))
        if unknown := [each for each in operations if not self.stage[each]]:
            self._reopen(unknown)

    def cancel(self, order: int) -> list[int]:
        """Drop the order's work that has not started, and list it."""
        dropped = [each for each in self.operations_of(order) if self.stage[each] < Stage.RUNNING]
        self._mark(dropped, Stage.CANCELLED)
        self.pending.difference_update(dropped)
        self._open, self._upcoming = self.open[self.work.order[self.open] != order], None
        return dropped

    def follow(self, operations: Ints, plan: Schedule) -> None:
        self.plan.write(operations, plan)
        self._upcoming = None

    def next_start(self) -> Tick | None:
        """When the first open operation, or its changeover, is planned to begin."""
        upcoming = self._by_start()
        while upcoming and self.stage[upcoming[-1][1]] != Stage.OPEN:
            upcoming.pop()
        return upcoming[-1][0] if upcoming else None

    def commit(self, operations: list[int]) -> None:
        self._mark(operations, Stage.COMMITTED)
        for operation in operations:
            self.promised[operation] = self.plan.start.item(operation)
        self.pending.update(operations)
        self._just_committed += operations

    def release(self, operations: list[int]) -> None:
        self.pending.difference_update(operations)
        self._reopen(operations)

    def finish(self, operation: int, now: Tick) -> None:
        if now != (expected := self.plan.end.item(operation)):
            self.plan.end[operation] = now
            if now < expected:
                self.ended_early[operation] = expected
        work, ready = self.work, now + self.work.min_wait.item(operation)
        if work.transfers and work.sends[operation]:
            links = np.arange(*work.first_link[operation : operation + 2])
            rows, start = work.sent_starts(links, self.plan)
            np.maximum.at(self._sent, rows.target_option, start)
        else:
            for successor in work.successors[operation]:
                self._released[successor] = max(self._released.item(successor), ready)
        self.stage[operation] = Stage.DONE
        self.pending.remove(operation)

    def load_of(self, operation: int) -> list[int]:
        """This committed operation and those that are to run with it, ascending."""
        machine, start, end = self.plan.machine, self.plan.start, self.plan.end
        own = machine.item(operation), start.item(operation)
        if own[0] not in self.work.resources.capacities or end[operation] == own[1]:
            return [operation]
        mates = (e for e in self.pending if (machine.item(e), start.item(e)) == own)
        return sorted(each for each in mates if end[each] > own[1])

    def fit(self, machine: int, family: int) -> None:
        self.family[machine] = family
        rows = [(each, -1, -1, self.family[each]) for each in sorted(self.family)]
        self.known = replace(self.known, fitted=ints(rows))

    def lose_operator(self, pool: int, now: Tick, until: Tick) -> None:
        away = self.known.held[self.known.held[:, 2] > now]
        self.known = replace(self.known, held=np.vstack([away, ints([pool, now, until])]))

    def put_off(self, operations: list[int], until: Tick) -> None:
        """Delays these operations to `until`, because their material comes later than promised."""
        self._released[operations] = self._released[operations].clip(until)
        self.has_late_material = True

    def outages(self, now: Tick) -> Ints:
        """Planned downtime to come, and the repairs under way."""
        repairs = ints([(machine, now, end) for machine, end in self.down_until.items()])
        return np.concatenate([self.work.busy[self.work.busy[:, 2] > now], repairs.reshape(-1, 3)])

    def snapshot(self, now: Tick) -> Problem:
        """The uncommitted work, to be planned from `now` on."""
        problem = self.problem_of(self.open, ints(list(self.pending)), now)
        if not (self.pins and self.work.resources.changeovers):
            return problem
        pins = ints(sorted(self.pins & self.pending))
        arrivals, standing = self.work.arrival[self.work.order[pins]], self.plan.part(self.open)
        return with_changeover_room(problem, self.plan.part(pins), arrivals, standing)

    def problem_of(self, operations: Ints, fixed: Ints, now: Tick) -> Problem:
        problem = self.known.around(operations, fixed, self.plan)
        orders = np.unique(self.work.order[operations])
        busy = busy_intervals(problem.busy, self.outages(now)) if self.down_until else problem.busy
        if problem.transfers:
            sent = self._sent[spans(self.work.first_option, operations)[1]]
            np.maximum(problem.transfers.release, sent, out=problem.transfers.release)
        return replace(
            problem,
            now=now,
            busy=busy[busy[:, 2] > now],
            release=np.maximum(problem.release, self._released[operations]),
            history=self._history_for(operations) if self._arrived else None,
            due=self.due[orders],
            weight=self.weight[orders],
        )

    def _history_for(self, operations: Ints) -> History:
        """Planners look up the `progress` of their operations, also of those that are foreseen."""
        history = self._history.first(self._arrived)
        known = max(len(history.progress), operations.max(initial=-1) + 1)
        return history._replace(progress=self._history.progress[:known])

    def dispatched(self, until: Tick, whole_jobs: bool) -> list[int]:
        """The open work that begins before `until`, and all work that must be committed with it."""
        unvisited, found, between = self._beginning_before(until), set(), self._between()
        while unvisited:
            if self.stage[operation := unvisited.pop()] == Stage.OPEN and operation not in found:
                found.add(operation)
                unvisited += self._needed_with(operation, whole_jobs)
                if operation in self._after:
                    unvisited += between.pop(self.plan.machine.item(operation), [])
        return sorted(found)

    def _needed_with(self, operation: int, whole_jobs: bool) -> Iterator[int]:
        work = self.work
        yield from work.predecessors[operation]
        for neighbour in (operation - 1, operation + 1):  # a group's members are adjacent
            if self._group[neighbour] == self._group[operation]:
                yield neighbour
        yield from self._mates.get(operation, ())
        if (before := self._after.get(operation, NONE)) != NONE:
            yield before
        following = work.successors[operation]
        if whole_jobs and len(following) == 1 and len(work.predecessors[following[0]]) == 1:
            yield following[0]

    def _between(self) -> dict[int, list[int]]:
        """By machine: open work that sets the family for committed work.

        Such work keeps a committed changeover short, so it is committed with any other work that
        has a family on that machine.
        """
        found = defaultdict(list)
        for operation in self.pending if self._after else []:
            before = self._after.get(operation, NONE)
            if before != NONE and self.stage[before] == Stage.OPEN:
                found[self.plan.machine.item(operation)].append(before)
        return found

    def _beginning_before(self, until: Tick) -> list[int]:
        found = []
        for start, operation in reversed(self._by_start()):
            if start >= until:
                break
            if self.stage[operation] == Stage.OPEN:
                found.append(operation)
        return found

    def _beginnings(self, placed: Ints) -> Ints:
        """When each of these open operations begins, changeover included. Also notes loads."""
        if self.work.resources.capacities:
            loads = defaultdict(list)
            leaders = self.work.leaders(self.plan, placed).tolist()
            for operation, leader in zip(placed.tolist(), leaders, strict=True):
                loads[leader].append(operation)
            self._mates = {each: load for load in loads.values() if len(load) > 1 for each in load}
        if not self.work.resources.changeovers:
            return self.plan.start[placed]
        live = np.concatenate([placed, self.waiting])
        changeovers = self.known.changeovers(self.plan, live)
        has_family = self.work.family[live] != NONE
        pairs = live[has_family].tolist(), changeovers.after[has_family].tolist()
        self._after = dict(zip(*pairs, strict=True))
        return changeovers.start[: len(placed)]

    def _by_start(self) -> list[tuple[Tick, int]]:
        if self._upcoming is None:
            placed = self.open[self.plan.machine[self.open] != NONE]  # a rule places only some
            latest_first = np.argsort(-(starts := self._beginnings(placed)))
            pairs = starts[latest_first].tolist(), placed[latest_first].tolist()
            self._upcoming = list(zip(*pairs, strict=True))
        return self._upcoming

    def _reopen(self, operations: list[int]) -> None:
        self._mark(operations, Stage.OPEN)
        self._open, self._upcoming = np.sort(np.concatenate([self.open, ints(operations)])), None

    def _mark(self, operations: list[int], stage: Stage) -> None:
        for operation in operations:
            self.stage[operation] = stage
