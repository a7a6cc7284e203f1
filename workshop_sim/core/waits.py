"""Finds one way to run a group in an empty shop that keeps all its waits.

A planner that finds no better place can always repeat that way after all other work.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise, permutations
from math import gcd
from typing import NamedTuple

import numpy as np

from workshop_sim.core.crews import Hiring
from workshop_sim.core.hours import ALWAYS, Hours
from workshop_sim.core.no_wait import UndecidedError, choose_machines
from workshop_sim.core.problem import NONE
from workshop_sim.core.resources import Crew, Resources
from workshop_sim.core.ticks import NEVER, Tick

MOST_STEPS = 400_000  # for one group
FINER = 60  # if nothing fits on the coarsest grain, one this many times finer is tried


class Way(NamedTuple):
    machines: list[int]
    starts: list[Tick]
    crews: list[Crew]


class Choice(NamedTuple):
    machine: int
    crew: Crew = ()


class Member(NamedTuple):
    options: dict[int, Tick]
    following: list[int]  # inside the group, numbered from its first member
    min_wait: Tick
    max_wait: Tick
    family: int
    need: int


class Gap(NamedTuple):
    """One member starts so long after another ends."""

    before: int
    after: int
    least: Tick = 0
    most: Tick = NEVER
    changeover: Tick = 0


def safe_way(members: list[Member], resources: Resources) -> Way | None:
    """A way to run the group, or None. Raises UndecidedError if the search takes too long."""
    if _is_rigid_tree(members, resources):
        return _rigid_way(members)
    times = [time for each in members for time in (*each.options.values(), each.min_wait)]
    times += [each.max_wait for each in members if each.max_wait != NEVER]
    times += [int(np.gcd.reduce(each.shifts, axis=None)) for each in resources.own_hours]
    grain = gcd(*times) or 1
    way = _Search(members, resources, grain).run()
    if way is None and resources.period and grain > 1:
        way = _Search(members, resources, max(grain // FINER, 1)).run()
    if way is None and any(resources.need(each.need).roles for each in members):
        raise UndecidedError  # the search tries only some of the crews
    return way


def _is_rigid_tree(members: list[Member], resources: Resources) -> bool:
    special = resources.unlimited | resources.changeovers.keys() | resources.machine_hours.keys()
    return all(each.need == NONE and not special & each.options.keys() for each in members) and all(
        len(each.following) == 1 and each.min_wait == each.max_wait == 0 for each in members[:-1]
    )


def _rigid_way(members: list[Member]) -> Way | None:
    successor = [each.following[0] for each in members[:-1]] + [NONE]
    machines = choose_machines([each.options for each in members], successor)
    if machines is None:
        return None
    starts = [0] * len(members)
    for index in reversed(range(len(members) - 1)):
        starts[index] = starts[successor[index]] - members[index].options[machines[index]]
    first = min(starts)
    return Way(machines, [start - first for start in starts], [()] * len(members))


@dataclass
class _Search:
    """Depth first: add the members one by one, and settle each clash by putting one first."""

    members: list[Member]
    resources: Resources
    grain: Tick  # the least work that is left for after a pause
    steps: int = 0

    def run(self) -> Way | None:
        origin = max((each.repeats_from for each in self.resources.own_hours), default=0)
        links: list[list[Gap]] = [[] for _ in self.members]
        for index, member in enumerate(self.members):
            for after in member.following:
                links[after].append(Gap(index, after, member.min_wait, member.max_wait))
        stack: list[tuple[list[Choice], list[Tick], list[Gap]]] = [([], [], [])]
        while stack:
            choices, starts, gaps = stack.pop()
            if (ends := self._settle(choices, starts, gaps)) is None:
                continue
            if cures := self._cures(choices, starts, ends):
                stack += [(choices, starts[:], [*gaps, cure]) for cure in reversed(cures)]
            elif len(choices) == len(self.members):
                return Way([e.machine for e in choices], starts, [e.crew for e in choices])
            else:
                gaps, best_last = gaps + links[len(choices)], self._choices(choices)[::-1]
                stack += [([*choices, each], [*starts, origin], gaps) for each in best_last]
        return None

    def _choices(self, made: list[Choice]) -> list[Choice]:
        """For the next member: the fastest machine first, and people whom no other member has."""
        member, resources, found = self.members[len(made)], self.resources, []
        for machine in sorted(member.options, key=member.options.__getitem__):
            if not (member.options[machine] and resources.need(member.need).roles):
                found.append(Choice(machine))
                continue
            for taken in ({person for each in made for person in each.crew}, set()):
                hiring = Hiring(resources, machine, member.need, taken)
                for _, first in hiring.first_crews():
                    crews = map(resources.crew_of, (hiring.with_other_shifts(first), first))
                    found += [Choice(machine, tuple(crew)) for crew in crews]
        return [*dict.fromkeys(found)]

    def _settle(
        self, choices: list[Choice], starts: list[Tick], gaps: list[Gap]
    ) -> list[Tick] | None:
        """Raise the starts until all gaps hold. Gives the ends, or None if they never do."""
        chosen, machines = list(zip(self.members, choices, strict=False)), [e[0] for e in choices]
        durations = [member.options[machine] for member, (machine, _) in chosen]
        hours = [
            self.resources.hours_to_start(on, member.need, crew) if member.options[on] else ALWAYS
            for member, (on, crew) in chosen
        ]
        pauses = [not self.resources.need(member.need).unattended for member, _ in chosen]
        # Without pauses a push passes each member once. With them it may pass each shift too.
        shifts = sum(len(each.pattern) for each in set(hours) - {ALWAYS})
        for _ in range((len(machines) + 2) * (1 + 2 * shifts)):
            self.steps += len(gaps) + 1
            if self.steps > MOST_STEPS:
                raise UndecidedError
            before, ends = starts[:], []
            for index, (own, duration) in enumerate(zip(hours, durations, strict=True)):
                starts[index], end = _span(own, starts[index], duration, pauses[index])
                ends.append(end)
            for gap in gaps:
                ready = ends[gap.before] + gap.least
                if gap.changeover:
                    ready = _span(self.resources.hours(machines[gap.after]), ready, gap.changeover)[
                        1
                    ]
                if ready > starts[gap.after]:
                    starts[gap.after], ends[gap.after] = _span(
                        hours[gap.after], ready, durations[gap.after], pauses[gap.after]
                    )
            for one, other, _, most, _ in reversed(gaps):
                if (needed := starts[other] - most) > ends[one]:
                    own = hours[one] if pauses[one] else ALWAYS
                    starts[one] = _start_to_reach(own, needed, durations[one], self.grain)
            if starts == before:
                return ends
        return None

    def _cures(self, choices: list[Choice], starts: list[Tick], ends: list[Tick]) -> list[Gap]:
        """The gaps that would each resolve the first clash, if any. Members share no load."""
        machines = [each.machine for each in choices]
        working = [index for index in range(len(machines)) if ends[index] > starts[index]]
        working.sort(key=starts.__getitem__)
        for machine in sorted(set(machines) - self.resources.unlimited):
            queue, hours = (
                [i for i in working if machines[i] == machine],
                self.resources.hours(machine),
            )
            for one, other in pairwise(queue):
                change = self._changeover(machine, queue[: queue.index(other)], other)
                free = _span(hours, ends[one], change)[1] if change else ends[one]
                if starts[other] < free:
                    back = self._changeover(machine, [other], one)
                    return [Gap(one, other, changeover=change), Gap(other, one, changeover=back)]
        needs = (self.resources.need(each.need).pools for each in self.members)
        held = [[*pools, *each.crew] for pools, each in zip(needs, choices, strict=False)]
        for index in working:
            running = [each for each in working if starts[each] <= starts[index] < ends[each]]
            for pool in sorted({*held[index]} - {NONE}):
                crowd = [each for each in running for own in held[each] if own == pool]
                if len(crowd) > (size := self.resources.pool_sizes[pool]):
                    return [
                        Gap(*pair) for pair in permutations(dict.fromkeys(crowd[: size + 1]), 2)
                    ]
        return []

    def _changeover(self, machine: int, earlier: list[int], member: int) -> Tick:
        """The changeover before the member. If no earlier member sets the family, the longest."""
        table, family = self.resources.changeovers.get(machine), self.members[member].family
        if table is None or family == NONE:
            return 0
        known = [self.members[each].family for each in earlier if self.members[each].family != NONE]
        return int(table[known[-1], family] if known else table[:, family].max())


@lru_cache(maxsize=2**14)
def _start_to_reach(hours: Hours, end: Tick, duration: Tick, grain: Tick) -> Tick:
    """The first start from which the work ends at `end` or later."""
    if hours is ALWAYS:
        return end - duration
    worked = hours.worked(end)
    if worked == hours.worked(end - 1):
        worked += grain
    return int(hours.moment(worked - duration))


@lru_cache(maxsize=2**14)
def _span(hours: Hours, ready: Tick, duration: Tick, pauses: bool = True) -> tuple[Tick, Tick]:
    if hours is ALWAYS:
        return ready, ready + duration
    start = int(hours.next_open(ready))
    return start, int(hours.end(ready, duration)) if pauses else start + duration
