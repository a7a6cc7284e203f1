"""The rules of pieces that are sent ahead, as `check` applies them."""

from collections.abc import Iterator, Mapping

from workshop_sim.core.ticks import to_units
from workshop_sim.instance.instance import Instance
from workshop_sim.reading.schedules import Row
from workshop_sim.study.checks.people_rules import PeopleRules
from workshop_sim.study.checks.shop_rules import ShopRules, name_of
from workshop_sim.study.checks.working_time import TOLERANCE, WorkingTime

MOST_TRANSFERS = 50  # of one lot, that are checked


class TransferRules:
    def __init__(
        self,
        instance: Instance,
        placed: Mapping[int, Row],
        rules: ShopRules,
        people: PeopleRules,
        first_disruption: float,
    ) -> None:
        self._instance, self._problem, self._placed = instance, instance.problem, placed
        self._rules, self._people, self._first_disruption = rules, people, first_disruption

    def _supplies(self, operation: int) -> Iterator[tuple[Row, float, float]]:
        """For each sender: its row, when its last pieces arrive, and the time that they need."""
        problem, machine = (
            self._problem,
            self._instance.facilities.machines[self._placed[operation].machine],
        )
        for sender in problem.predecessors[operation] if problem.transfers else []:
            if problem.sends[sender] and (row := self._placed.get(sender)):
                time = self._instance.last_transfer(sender, operation, machine)
                yield row, row.end + to_units(problem.min_wait[sender]), to_units(time)

    def may_be_starved(self, operation: int) -> bool:
        """Whether pieces may come too late: after a disruption, or for work under way."""
        end, is_running = self._placed[operation].end, operation in self._instance.outset.under_way
        has_sender = self._rules.nominal(operation) is not None and any(self._supplies(operation))
        return has_sender and (is_running or end > self._first_disruption)

    def awaits_pieces(self, operation: int, worked: WorkingTime) -> bool:
        end = worked(self._placed[operation].end)
        last = (worked(arrival) + time for _, arrival, time in self._supplies(operation))
        return self.may_be_starved(operation) and end <= max(last) + TOLERANCE

    def faults(self, operation: int, successor: int) -> Iterator[str]:
        """Each transfer must be there when the successor gets to it."""
        row, after, problem = self._placed[operation], self._placed[successor], self._problem
        if None in (self._rules.nominal(operation), self._rules.nominal(successor)):
            return
        routing = self._instance.orders[order := problem.order[operation]].routing
        own, other = (each - problem.first_operation[order] for each in (operation, successor))
        mine, theirs = (
            to_units(routing.run(index, self._instance.facilities.machines[each.machine]))
            for index, each in ((own, row), (other, after))
        )
        wait, (first, last) = to_units(problem.min_wait[operation]), routing.shares(own)
        made, used = self._people.worked(operation), self._people.worked(successor)
        is_late = after.start < row.end + wait - TOLERANCE
        if is_late and min(mine, theirs) >= 0:
            is_late = (
                after.end
                < row.end
                + wait
                + min(last * theirs, to_units(self._rules.nominal(successor) or 0))
                - TOLERANCE
            )
            count = round((1 - last) / first) + 1
            setup = to_units(self._rules.nominal(successor) or 0) - theirs
            for sent in _some_of(count) if not self.may_be_starved(successor) else []:
                left = made(row.end) - max(1 - (sent + 1) * first, 0) * mine
                there = made.reached(left - TOLERANCE / 10) + wait
                needed = max(setup + sent * first * theirs, 0) if sent else 0
                is_late |= used(there) - used(after.start) > needed + TOLERANCE
        if is_late:
            yield f"{name_of(row)} has not sent its pieces when {after.operation} needs them"


def _some_of(count: int) -> list[int]:
    """All numbers below `count`, or an even sample that has the first two and the last two."""
    every = range(0, count, -(-count // MOST_TRANSFERS))
    return sorted({*every, min(1, count - 1), max(count - 2, 0), count - 1})
