"""Splits each order's flow time along its critical chain.

The chain runs back from the order's last operation, always to the predecessor that was ready last.
Each of its operations has a required wait, then a wait for something in its way, then its run.
An operation that sends pieces ahead is on the chain only until its successor can start on them.
The chain begins at an operation that was ready before its material or a child order was, or
whose material came so late that the plan had no reason to hurry the steps before it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from workshop_sim.core.empty_shop import latest_starts
from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import NEVER, Ints, ints
from workshop_sim.report.data.lateness.obstacles import Obstacle, Obstacles
from workshop_sim.report.data.outcomes import outcomes_of
from workshop_sim.report.data.people import stints_of
from workshop_sim.simulation.run import Record

PARTS = (
    *("work", "changeover", "queueing", "operators", "parts", "min_wait", "closed"),
    *("breakdown", "planned_downtime", "held", "pinned", "before_now", "order_pool"),
    *("filling", "shop_closed", "material", "child_order", "on_hold"),
)
_PART_OF = {
    Obstacle.SHOP_CLOSED: "shop_closed",
    Obstacle.MACHINE_CLOSED: "closed",
    Obstacle.POOL_CLOSED: "closed",
    Obstacle.BREAKDOWN: "breakdown",
    Obstacle.PLANNED_DOWNTIME: "planned_downtime",
    Obstacle.CHANGEOVER: "changeover",
    Obstacle.MACHINE_BUSY: "queueing",
    Obstacle.POOL_BUSY: "operators",
}
_OF_POOLS = (Obstacle.POOL_CLOSED, Obstacle.POOL_BUSY)


class _Pieces(NamedTuple):
    """Times that belong to one of the PARTS. A scalar field applies to every row."""

    order: Ints
    part: int
    machine: Ints | int
    pool: Ints | int
    ticks: Ints


def flow_times(record: Record) -> tuple[pd.DataFrame, Ints]:
    """Rows of order, part, machine, pool and ticks, all as numbers, for the completed orders.

    Also rows of a chain's first operation, if it waited for a supply, and the last operation
    of the child order that it waited for, or NONE for material.
    """
    chains = _Chains(record)
    pieces = [*chains.beginnings(), *chains.waits(), *chains.runs()]
    rows = np.concatenate([np.column_stack(np.broadcast_arrays(*each)) for each in pieces])
    table = pd.DataFrame(rows[rows[:, -1] != 0], columns=_Pieces._fields)
    return table.groupby(list(_Pieces._fields[:-1]), as_index=False).sum(), chains.suppliers()


class _Chains:
    def __init__(self, record: Record) -> None:
        self._record, self._problem, self._done = record, record.instance.problem, record.done
        self._obstacles = Obstacles(record)
        problem, source = self._problem, self._problem.link_source
        self._passed_on = record.done.end[source] + problem.min_wait[source]  # by link
        if problem.transfers:
            rows, start = problem.sent_starts(np.flatnonzero(problem.sends[source]), record.done)
            target, least = problem.link_target[rows.link], problem.min_wait[source[rows.link]]
            start = np.minimum(start, record.done.start[target])  # its sender may have been delayed
            start = np.maximum(start, record.done.start[source[rows.link]] + least)
            chosen = problem.option_machine[rows.target_option] == record.done.machine[target]
            self._passed_on[rows.link[chosen]] = start[chosen]
        self._pooled = outcomes_of(record).pool_time[problem.order]
        came = np.maximum(record.instance.arrivals, problem.now)[problem.order] + self._pooled
        joins, target = problem.joins, problem.link_target
        # By operation: when its predecessors are ready, and when its material and child orders are.
        self._there, self._supplied = came.copy(), record.instance.supplied.copy()
        np.maximum.at(self._there, target[~joins], self._passed_on[~joins])
        np.maximum.at(self._supplied, target[joins], self._passed_on[joins])
        self._is_starved = self._supplied > came
        if self._is_starved.any():
            too_late = (self._supplied - latest_starts(problem)[1]).clip(0)
            self._is_starved &= self._there - self._supplied <= too_late
        self._after_supply = (self._there - self._supplied).clip(0) * self._is_starved
        ready = np.maximum.reduce([self._there, problem.earliest, self._supplied])
        self._there[self._is_starved] = came[self._is_starved]
        self._ready = np.minimum(ready, record.done.start)
        self._before = np.where(self._is_starved, NONE, self._critical_predecessors())
        self._chain = chain = self._operations()
        self._until = record.done.end.copy()  # by operation: when the chain leaves it
        is_on_chain = np.isin(problem.link_target, chain) & (
            self._before[problem.link_target] == source
        )
        self._until[source[is_on_chain]] = (self._passed_on - problem.min_wait[source])[is_on_chain]

    def beginnings(self) -> Iterator[_Pieces]:
        """The parts of the flow time before each operation is ready."""
        problem, chain, before = self._problem, self._chain, self._before[self._chain]
        arrival, pooled = self._record.instance.arrivals[problem.order], self._pooled
        first, later = chain[before == NONE], chain[before != NONE]
        there, end = np.minimum(self._there, self._ready), self._until
        yield self._plain("before_now", first, (there - pooled - arrival)[first])
        yield self._plain("order_pool", first, pooled[first])
        yield self._plain("min_wait", later, there[later] - end[self._before[later]])
        starved, child = self.suppliers().T
        supplied = np.where(self._is_starved, np.minimum(self._supplied, self._ready), there)
        yield self._plain("material", starved, (supplied - there)[starved] * (child == NONE))
        yield self._plain("child_order", starved, (supplied - there)[starved] * (child != NONE))
        others = np.minimum(self._after_supply, self._ready - supplied)
        yield self._plain("parts", starved, others[starved])
        # Any remaining wait is due to a pin, a hold, or a min_wait after finished work.
        rest, is_pinned = (
            (self._ready - supplied - others)[chain],
            np.isin(chain, self._record.instance.pinned),
        )
        yield self._plain("pinned", chain, rest * is_pinned)
        is_on_hold = np.isin(chain, [*self._record.instance.on_hold]) & ~is_pinned
        yield self._plain("on_hold", chain, rest * is_on_hold)
        yield self._plain("min_wait", chain, rest * ~(is_pinned | is_on_hold))

    def suppliers(self) -> Ints:
        problem, child = self._problem, np.full(len(self._problem), NONE)
        is_last = problem.joins & (self._passed_on == self._supplied[problem.link_target])
        child[problem.link_target[is_last]] = problem.link_source[is_last]
        starved = self._chain[self._is_starved[self._chain]]
        return np.column_stack([starved, child[starved]])

    def waits(self) -> Iterator[_Pieces]:
        chain = self._chain[self._ready[self._chain] < self._done.start[self._chain]]
        ready, start = self._ready[chain], self._done.start[chain]
        split, short = self._obstacles.split(chain, ready, start)
        for obstacle in _PART_OF:
            yield self._blamed(obstacle, chain, split[:, obstacle], short)
        idle = split[:, Obstacle.NOTHING]
        obstacle_of, member, short = self._group_obstacles()[:, self._problem.group[chain]]
        for obstacle in _PART_OF:
            these = obstacle_of == obstacle
            yield self._blamed(obstacle, member[these], idle[these], short[these])
        yield self._plain("parts", chain, idle * (obstacle_of == Obstacle.NOTHING))
        yield from self._idle_waits(chain[obstacle_of == NONE], idle[obstacle_of == NONE])

    def runs(self) -> Iterator[_Pieces]:
        chain = self._chain
        start, until = self._done.start[chain], self._until[chain]
        split, short = self._obstacles.split(chain, start, until, is_running=True)
        work = split[:, Obstacle.CHANGEOVER :].sum(axis=1)  # the operation itself is what is busy
        unmanned = np.minimum(self._unmanned(chain, split), work)
        work -= unmanned
        restarting = [any(each.restart for each in listed) for listed in self._record.outages]
        is_restarting = np.array(restarting, bool)[self._done.machine[chain]]
        lengths = self._lengths() if is_restarting.any() else work
        for row in np.flatnonzero(is_restarting).tolist():
            lost = max(work[row] - lengths[chain[row]], 0)
            work[row] -= lost
            split[row, Obstacle.BREAKDOWN] += lost
        yield self._plain("work", chain, work)
        yield self._blamed(Obstacle.POOL_BUSY, chain, unmanned, short)
        for obstacle in list(Obstacle)[: Obstacle.CHANGEOVER]:
            yield self._blamed(obstacle, chain, split[:, obstacle], short)

    def _lengths(self) -> Ints:
        """By operation: the true duration of its load."""
        problem, disruptions = self._problem, self._record.instance.disruptions
        options = np.flatnonzero(problem.option_machine == self._done.machine[problem.option_owner])
        owners, found = problem.option_owner[options], np.zeros(len(problem), np.int64)
        nominal = problem.option_duration[options].tolist()
        found[owners] = [*map(disruptions.true_duration, owners.tolist(), nominal)]
        return problem.load_lengths(self._done, found)

    def _unmanned(self, chain: Ints, split: Ints) -> Ints:
        """How long each operation paused while people were there, but none of its own crew."""
        resources, stints = self._problem.resources, stints_of(self._record)
        operation, need = stints[:, 0], self._problem.need[chain]
        lengths = (np.minimum(stints[:, 4], self._until[operation]) - stints[:, 3]).clip(0)
        manned = np.zeros(len(self._problem), np.int64)
        np.add.at(manned, operation, lengths)
        roles = resources.role_counts[need] * ~resources.is_unattended[need]
        is_open = split[:, Obstacle.BREAKDOWN :].sum(axis=1)
        return ints((is_open - manned[chain] // np.maximum(roles, 1)).clip(0) * (roles > 0))

    def _critical_predecessors(self) -> Ints:
        """The predecessor ready last. Ties prefer one with no max_wait, then the shorter wait."""
        problem, source, target = (
            self._problem,
            self._problem.link_source,
            self._problem.link_target,
        )
        is_free, waited = (
            problem.max_wait[source] == NEVER,
            (self._done.start - self._ready)[source],
        )
        links = np.lexsort((-waited, is_free, self._passed_on, target))
        links = links[~problem.joins[links]]
        links = links[np.diff(target[links], append=NONE) != 0]
        found = np.full(len(problem), NONE)
        found[target[links]] = source[links]
        return found

    def _operations(self) -> Ints:
        order, before, found = self._problem.order, self._before.tolist(), []
        by_end = np.lexsort((self._done.end, order))
        last = by_end[np.diff(order[by_end], append=NONE) != 0]
        for operation in last[outcomes_of(self._record).completion[order[last]] < NEVER].tolist():
            while operation != NONE:
                found.append(operation)
                operation = before[operation]
        return ints(found)

    def _group_obstacles(self) -> Ints:
        """By group: the obstacle (or NONE), the member it delayed, and the pool or skill lacked.

        Tied operations start together, so one waits at a free machine for another one's obstacle.
        NOTHING means that the group waited for a predecessor outside it.
        """
        problem, done, group = self._problem, self._done, self._problem.group
        source, target = problem.link_source, problem.link_target
        obstacle, member, short = found = np.full((3, len(problem)), NONE)
        is_tied = (np.bincount(group)[group] > 1) & (done.machine != NONE)
        is_inside, is_prompt = group[source] == group[target], self._passed_on == done.start[target]
        supplied = target[is_tied[target] & is_prompt & ~is_inside]
        obstacle[group[supplied]] = Obstacle.NOTHING
        shares = done.machine[source] == done.machine[target]
        shares |= (problem.need[source] == problem.need[target]) & (problem.need[source] != NONE)
        is_tied[target[is_inside & is_prompt & shares]] = False  # its own group was in its way
        changeovers = self._record.changeovers
        begins = np.where(changeovers.time, changeovers.start, done.start)
        tied = np.flatnonzero(is_tied & (begins > 0))
        split = self._obstacles.split(tied, begins[tied] - 1, begins[tied])
        just_before = split.times.argmax(axis=1)
        stopped = just_before != Obstacle.NOTHING
        groups, first = np.unique(group[tied[stopped]], return_index=True)
        obstacle[groups], member[groups] = just_before[stopped][first], tied[stopped][first]
        short[groups] = split.short[stopped][first]
        return found

    def _idle_waits(self, operations: Ints, idle: Ints) -> Iterator[_Pieces]:
        """Idle time counts as queueing if other work ran first, or else as held or filling."""
        operations, idle = operations[idle > 0], idle[idle > 0]
        since = np.maximum(self._machine_free_since()[operations], self._ready[operations])
        split, short = self._obstacles.split(operations, since, self._done.start[operations])
        held, leader = split[:, Obstacle.NOTHING], self._problem.leaders(self._done)
        is_shared = np.bincount(leader, minlength=1)[leader[operations]] > 1
        yield self._plain("held", operations, held * ~is_shared)
        filling = self._plain("filling", operations, held * is_shared)
        yield filling._replace(machine=self._done.machine[operations])
        yield self._blamed(Obstacle.MACHINE_BUSY, operations, idle - held, short)

    def _machine_free_since(self) -> Ints:
        """By operation: the end of the work before it on its machine."""
        done, found = self._done, np.zeros(len(self._problem), np.int64)
        is_unlimited = np.isin(done.machine, list(self._problem.resources.unlimited))
        leader = self._problem.leaders(done)
        ran = np.unique(leader[(done.end > done.start) & ~is_unlimited])
        ran = ran[np.lexsort((done.start[ran], done.machine[ran]))]
        found[ran[1:]] = done.end[ran[:-1]] * (np.diff(done.machine[ran]) == 0)
        return found[leader]

    def _plain(self, part: str, operations: Ints, ticks: Ints) -> _Pieces:
        return _Pieces(self._problem.order[operations], PARTS.index(part), NONE, NONE, ticks)

    def _blamed(self, obstacle: Obstacle, operations: Ints, ticks: Ints, short: Ints) -> _Pieces:
        pieces = self._plain(_PART_OF[obstacle], operations, ticks)
        if obstacle == Obstacle.SHOP_CLOSED:
            return pieces
        if obstacle in _OF_POOLS:
            return pieces._replace(pool=short)
        return pieces._replace(machine=self._done.machine[operations])
