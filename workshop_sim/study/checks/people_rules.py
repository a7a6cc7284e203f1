"""The rules of named people, as `check` applies them to the rows of people.csv."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

from workshop_sim.core.hours import ALWAYS, Hours
from workshop_sim.core.ticks import all_to_units, to_ticks, to_units
from workshop_sim.instance.instance import Instance
from workshop_sim.reading.schedules import Row, StintRow
from workshop_sim.study.checks.shop_rules import ShopRules, name_of
from workshop_sim.study.checks.working_time import TOLERANCE, Spans, WorkingTime


class PeopleRules:
    def __init__(
        self,
        instance: Instance,
        placed: Mapping[int, Row],
        rules: ShopRules,
        stints: list[StintRow],
    ) -> None:
        self._instance, self._placed, self._rules = instance, placed, rules
        self._shop, self._resources = instance.facilities, instance.problem.resources
        self._away: dict[int, Spans] = defaultdict(list)
        for person, (start, end) in zip(
            instance.away[:, 0].tolist(), all_to_units(instance.away[:, 1:]).tolist(), strict=True
        ):
            self._away[person].append((start, end))
        self._by_operation: dict[int, list[StintRow]] = defaultdict(list)
        self.faults: list[str] = []
        for stint in stints:
            if cause := self._fault_of(stint):
                self.faults.append(f"{stint.person} {cause}")
            else:
                self._by_operation[instance.numbers[stint.order, stint.operation]].append(stint)
        self.faults += self._in_two_places()

    def worked(self, operation: int) -> WorkingTime:
        """The time in which the operation can make progress, with all its people there."""
        row, need = self._placed[operation], self._instance.problem.need.item(operation)
        if not (own := self._resources.need(need)).roles or own.unattended:
            return self._rules.worked(row.machine, operation)
        hours = self._resources.hours(self._shop.machines[row.machine], need)
        present = [
            (e.skill, *span) for e in self._by_operation[operation] for span in self._spans(e)
        ]
        shifts, wanted = _clipped(hours, row.start, row.end), self._wanted(operation)
        edges = sorted(
            {time for span in (*(each[1:] for each in present), *shifts) for time in span}
        )
        spans = []
        for start, end in pairwise(edges):
            middle = (start + end) / 2
            there = Counter(skill for skill, since, until in present if since < middle < until)
            if there >= wanted and any(since < middle < until for since, until in shifts):
                spans.append((start, end))
        return WorkingTime(spans)

    def crew_faults(self, operation: int, is_excused: bool) -> Iterator[str]:
        """Work starts with a full crew, and each stays until it ends, pauses or they must go.

        is_excused: a disruption may have left the work without a crew while its load ran on.
        """
        row, stints = self._placed[operation], self._by_operation[operation]
        if operation not in self._instance.outset.under_way:
            first = Counter(each.skill for each in stints if each.start < row.start + TOLERANCE)
            for skill, count in self._wanted(operation).items():
                if first[skill] != count:
                    yield f"{name_of(row)} starts with {first[skill]} of {skill}, not {count}"
        hours = self._rules.worked(row.machine, operation)
        for time in sorted(
            {e.end for e in stints if e.end < row.end - TOLERANCE and not is_excused}
        ):
            ending = {e.person for e in stints if abs(e.end - time) < TOLERANCE}
            ending -= {e.person for e in stints if abs(e.start - time) < TOLERANCE}
            if ending and hours.is_open(time) and all(self._is_there(e, time) for e in ending):
                yield f"{min(ending)} leaves {name_of(row)} at {time:.10g}, while still on shift"

    def _wanted(self, operation: int) -> Counter[str]:
        names, need = [*self._shop.skills], self._instance.problem.need.item(operation)
        return Counter(names[each] for each in self._resources.need(need).roles)

    def _hours(self, name: str) -> Hours:
        return self._resources.pool_hours.get(self._shop.people[name], ALWAYS)

    def _spans(self, stint: StintRow) -> Spans:
        """The stint's spans, without the person's breaks."""
        return _clipped(self._hours(stint.person), stint.start, stint.end)

    def _is_there(self, name: str, time: float) -> bool:
        away = self._away[self._shop.people[name]]
        is_away = any(start < time + TOLERANCE < end for start, end in away)
        return self._rules.working_time(self._hours(name)).is_open(time) and not is_away

    def _fault_of(self, stint: StintRow) -> str | None:
        operation = self._instance.numbers.get((stint.order, stint.operation), -1)
        name, skill = name_of(stint), self._shop.skills.get(stint.skill)
        if (person := self._shop.people.get(stint.person)) is None:
            return "is not among the scenario's people"
        if (row := self._placed.get(operation)) is None or stint.skill not in self._wanted(
            operation
        ):
            return f"works on {name} as {stint.skill}, which is not needed"
        if skill is None or person not in self._resources.skills[skill]:
            return f"works on {name} without the skill {stint.skill}"
        if not row.start - TOLERANCE <= stint.start <= stint.end <= row.end + TOLERANCE:
            return f"works on {name} while that is not running"
        if stint.end - stint.start < 2 * TOLERANCE:
            return None
        for start, end in self._away[person]:
            if min(end, stint.end) - max(start, stint.start) > TOLERANCE:
                return f"works on {name} while away, at {max(start, stint.start):.10g}"
        worked = self._rules.working_time(self._hours(stint.person))
        if not (worked.is_open(stint.start) and worked.is_open(stint.end - TOLERANCE)):
            return f"works on {name} while off shift"
        return None

    def _in_two_places(self) -> Iterator[str]:
        stints = (each for own in self._by_operation.values() for each in own)
        spans = sorted((each.person, *span, each) for each in stints for span in self._spans(each))
        for (person, _, end, one), (other_person, start, _, other) in pairwise(spans):
            if person == other_person and start < end - TOLERANCE:
                yield f"{person} is on both {name_of(one)} and {name_of(other)} at {start:.10g}"


def _clipped(hours: Hours, start: float, end: float) -> Spans:
    shifts = hours.within(to_ticks(start), to_ticks(end))
    return [(to_units(opens), to_units(closes)) for opens, closes in shifts]
