"""The rules of hours, changeovers, loads, operators and tools, as `check` applies them to rows."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property

from workshop_sim.core.hours import ALWAYS, Hours
from workshop_sim.core.problem import NONE
from workshop_sim.core.resources import Need
from workshop_sim.core.ticks import to_units
from workshop_sim.instance.instance import Instance
from workshop_sim.reading.schedules import Row, StintRow
from workshop_sim.study.checks.working_time import CLOCK, TOLERANCE, WorkingTime


def name_of(row: Row | StintRow) -> str:
    return f"{row.operation} of order {row.order}"


class ShopRules:
    def __init__(self, instance: Instance, placed: Mapping[int, Row]) -> None:
        self._instance, self._problem = instance, instance.problem
        self._resources, self._machines = instance.problem.resources, instance.facilities.machines
        self._placed = placed
        self._worked: dict[Hours, WorkingTime] = {ALWAYS: CLOCK}

    def nominal(self, operation: int) -> int | None:
        """The operation's duration on its row's machine, or None if it cannot run there."""
        return self._nominal[operation]

    @cached_property
    def _nominal(self) -> dict[int, int | None]:
        return {
            operation: self._problem.options(operation).get(self._machines.get(row.machine, NONE))
            for operation, row in self._placed.items()
        }

    def working_time(self, hours: Hours) -> WorkingTime:
        if hours not in self._worked:
            self._worked[hours] = WorkingTime.of(hours)
        return self._worked[hours]

    def worked(self, machine: str, operation: int | None = None) -> WorkingTime:
        """The machine's working time, or the part that it shares with an operation's pools."""
        need = NONE if operation is None else self._problem.need.item(operation)
        return self.working_time(self._resources.hours(self._machines[machine], need))

    @cached_property
    def loads(self) -> dict[int, list[int]]:
        """For each operation on a batch machine, all operations of its load."""
        last: dict[str, list[int]] = {}
        found = {}
        for operation, row in self.working if self._resources.capacities else []:
            if self._machines[row.machine] in self._resources.capacities:
                load = last.get(row.machine)
                if not load or row.start > self._placed[load[0]].start + TOLERANCE:
                    load = last[row.machine] = []
                load.append(operation)
                found[operation] = load
        return found

    def load_faults(self) -> Iterator[str]:
        problem = self._problem
        for first, load in self.loads.items():
            if first != load[0] or len(load) == 1 or problem.size is None:
                continue
            row, ends = self._placed[first], [self._placed[each].end for each in load]
            name = f"the load of {name_of(row)} on {row.machine}"
            size, capacity = (
                sum(problem.size[load].tolist()),
                self._resources.capacities[self._machines[row.machine]],
            )
            if (
                len(set(problem.family[load].tolist())) > 1
                and first not in self._instance.outset.under_way
            ):
                yield f"{name} mixes families"
            if size > capacity:
                yield f"{name} has a size of {to_units(size):.10g}, above its capacity"
            if max(ends) - min(ends) > TOLERANCE:
                yield f"{name} does not end at one time"

    def off_hours(self, may_end_late: Callable[[int], bool]) -> Iterator[str]:
        for operation, row in self.working if self._resources.own_hours else []:
            need, machine = self._problem.need.item(operation), self._machines[row.machine]
            worked = self.working_time(self._resources.hours_to_start(machine, need))
            edges = {} if operation in self._instance.outset.under_way else {"starts": row.start}
            if not (self._resources.need(need).unattended or may_end_late(operation)):
                edges["ends"] = row.end - TOLERANCE
            for verb in (verb for verb, moment in edges.items() if not worked.is_open(moment)):
                who = " or its operator" * bool(self._resources.need(need).pools)
                yield f"{name_of(row)} {verb} while {row.machine}{who} is off shift"

    def changeovers(self, up_since: Callable[[str, float], float]) -> Iterator[str]:
        """`up_since` gives the end of a machine's last stop before a moment."""
        now, names = to_units(self._instance.now), self._instance.scenario.machines
        free: dict[str, float] = defaultdict(lambda: now)
        fitted = {names[on]: family for on, family in self._instance.today.families.items()}
        for operation, row in self.working if self._resources.changeovers else []:
            if (load := self.loads.get(operation, [operation]))[0] != operation:
                continue
            table = self._resources.changeovers.get(self._machines[row.machine])
            if table is not None and (family := self._problem.family.item(operation)) != NONE:
                time = to_units(table[fitted.get(row.machine, NONE), family])
                arrival = to_units(self._problem.arrival[self._problem.order[load]].min())
                since = max(free[row.machine], arrival, up_since(row.machine, row.start))
                worked, fitted[row.machine] = self.worked(row.machine), family
                if time and worked(row.start) - worked(since) < time - TOLERANCE:
                    changeover = f"changeover of {time:.10g} on {row.machine}"
                    yield f"{name_of(row)} has no room for its {changeover}"
            free[row.machine] = max(free[row.machine], row.end)

    def operators(self) -> Iterator[str]:
        """Work under way may go on when a person is lost, so it is the starts that count."""
        under_way, need = self._instance.today.under_way, self._problem.need.tolist()
        for name, pool in self._instance.facilities.pools.items():
            counts = [each.pools.count(pool) for each in (*self._resources.needs, Need())]
            rows = [row for each, row in self.working for _ in range(counts[need[each]])]
            away = [each for each in self._instance.disruptions.absences if each.pool == pool]
            taken = [(row.start, row.end) for row in rows]
            taken += [(to_units(each.start), to_units(each.end)) for each in away]
            starts, ends = sorted(start for start, _ in taken), sorted(end for _, end in taken)
            for row in (e for e in dict.fromkeys(rows) if (e.order, e.operation) not in under_way):
                begun = bisect_right(starts, row.start)
                if (
                    begun - bisect_right(ends, row.start + TOLERANCE)
                    > self._resources.pool_sizes[pool]
                ):
                    yield f"{name_of(row)} starts at {row.start:.10g} with none of {name} free"

    @cached_property
    def working(self) -> list[tuple[int, Row]]:
        """The operations that take time on a known machine, by start."""
        rows = (each for each in self._placed.items() if each[1].machine in self._machines)
        working = [(operation, row) for operation, row in rows if row.end > row.start]
        return sorted(working, key=lambda each: each[1].start)
