"""When the operators, the tools or the people of a skill were off shift, or all taken."""

from functools import cache
from typing import NamedTuple

import numpy as np

from workshop_sim.core.hours import ALWAYS, Hours
from workshop_sim.core.rows import busy_intervals, coverage, covered
from workshop_sim.core.ticks import Flags, Ints, ints
from workshop_sim.report.data.people import presence_of
from workshop_sim.simulation.run import Record


class Shortage(NamedTuple):
    """The spans in which a pool or skill is off shift (`closed`) or all taken (`full`)."""

    name: int  # index into the pools, followed by the skills
    closed: Ints
    full: Ints


class Shortages:
    def __init__(self, record: Record) -> None:
        self._record, self._resources = record, record.instance.problem.resources
        self._end = int(record.done.end.max(initial=0))
        holder, pool = record.instance.problem.holdings(record.done).T
        own = np.column_stack([pool, record.done.start[holder], record.done.end[holder]])
        absences = ints(record.instance.disruptions.absences).reshape(-1, 3)
        self._taken = np.concatenate([own, absences])
        self._of_pool, self._of_skill = cache(self._pool), cache(self._skill)

    def of(self, need: int) -> list[Shortage]:
        pools, roles, _ = self._resources.need(need)
        found = [self._of_pool(each, pools.count(each)) for each in dict.fromkeys(pools)]
        return found + [self._of_skill(each, roles.count(each)) for each in dict.fromkeys(roles)]

    def closed(self, hours: Hours) -> Ints:
        edges = np.concatenate([[0], hours.between(0, self._end).ravel(), [self._end]])
        return merged([edges.clip(0, self._end)])

    def _pool(self, pool: int, count: int) -> Shortage:
        taken = self._taken[self._taken[:, 0] == pool, 1:]
        edges, size = np.unique(taken), self._resources.pool_sizes[pool]
        full = _spans(edges, coverage(taken, edges) + count > size)
        return Shortage(pool, self.closed(self._resources.pool_hours.get(pool, ALWAYS)), full)

    def _skill(self, skill: int, count: int) -> Shortage:
        """Leave and absences count as closed hours."""
        able = self._resources.skills[skill]
        gone = [self.closed(presence_of(self._record.instance, each)) for each in able]
        held = [self._taken[self._taken[:, 0] == each, 1:] for each in able]
        edges = np.unique(np.concatenate([*gone, *held]))
        is_there = ~np.array([covered(each, edges) for each in gone], bool)
        is_free = is_there & ~np.array([covered(each, edges) for each in held], bool)
        closed, full = (_spans(edges, each.sum(axis=0) < count) for each in (is_there, is_free))
        return Shortage(self._resources.people.start + skill, closed, full)


def _spans(edges: Ints, holds: Flags) -> Ints:
    return merged([np.column_stack([edges[:-1], edges[1:]])[holds[:-1]]])


def merged(blocks: list[Ints]) -> Ints:
    spans = np.concatenate([block.reshape(-1, 2) for block in blocks])
    return busy_intervals(np.insert(spans, 0, 0, axis=1))[:, 1:]
