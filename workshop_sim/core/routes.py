"""Operations with their machines and links, whatever the state of the shop."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from workshop_sim.core.errors import PlannerError
from workshop_sim.core.rows import NONE, spans
from workshop_sim.core.ticks import NEVER, Flags, Ints, Tick, ints
from workshop_sim.core.transfers import Overlaps, Transfers, overlap


@dataclass(frozen=True, eq=False)
class Routes:
    """The work of several orders as flat arrays, in ticks.

    Operations are numbered so that each comes before its successors, those of one order are
    adjacent, and so are those of one group: the operations that longest waits tie together.
    A link may lead from an order's last operation into a later order, with no longest wait.
    """

    # By operation
    operation: Ints  # its number in the whole run, the same in every snapshot
    order: Ints
    min_wait: Ints  # from its end to the start of each successor
    max_wait: Ints  # likewise, or NEVER
    first_option: Ints  # its options are first_option[i] up to first_option[i + 1]
    first_link: Ints  # and so are its links

    # By option
    option_machine: Ints
    option_duration: Ints  # in working time

    # By link
    link_target: Ints

    transfers: Transfers | None = field(default=None, kw_only=True)  # if any work sends ahead

    def __len__(self) -> int:
        return len(self.operation)

    def options(self, operation: int) -> dict[int, Tick]:
        """The operation's duration on each machine that can run it."""
        span = slice(self.first_option.item(operation), self.first_option.item(operation + 1))
        machines, durations = self.option_machine[span], self.option_duration[span]
        return dict(zip(machines.tolist(), durations.tolist(), strict=True))

    @cached_property
    def option_owner(self) -> Ints:
        return np.arange(len(self)).repeat(self.first_option[1:] - self.first_option[:-1])

    @cached_property
    def shortest(self) -> Ints:
        """Each operation's duration on its fastest machine."""
        return np.minimum.reduceat(self.option_duration, self.first_option[:-1])

    @cached_property
    def typical_duration(self) -> float:
        """The scale of all that must not depend on the unit of time."""
        return max(float(self.shortest.sum(dtype=float)) / len(self), 1.0) if len(self) else 1.0

    @cached_property
    def link_source(self) -> Ints:
        return np.arange(len(self)).repeat(self._link_counts)

    @cached_property
    def joins(self) -> Flags:
        """By link: it leads into another order."""
        return np.not_equal(self.order[self.link_source], self.order[self.link_target])

    @cached_property
    def last_operations(self) -> Ints:
        """The operations that nothing follows in their own order."""
        is_last = np.ones(len(self), bool)
        is_last[self.link_source[~self.joins]] = False
        return np.flatnonzero(is_last)

    @cached_property
    def sends(self) -> Flags:
        """By operation: its successors may start on its first pieces."""
        return self.transfers.first < 1 if self.transfers else np.zeros(len(self), bool)

    @cached_property
    def overlaps(self) -> Overlaps:
        return self.overlaps_of(np.flatnonzero(self.sends[self.link_source]))

    def overlaps_of(self, links: Ints) -> Overlaps:
        """Sorted by link, then by the source's option, then by the target's."""
        first, mine = spans(self.first_option, self.link_source[links])
        link = links.repeat(np.diff(first))
        first, theirs = spans(self.first_option, self.link_target[link])
        link, mine = link.repeat(np.diff(first)), mine.repeat(np.diff(first))
        if not (own := self.transfers):
            return Overlaps(link, mine, theirs, np.zeros_like(link))
        source, durations = self.link_source[link], self.option_duration
        times = (durations[mine], durations[theirs]), (own.run[mine], own.run[theirs])
        time = overlap(own.first[source], own.last[source], *times)
        return Overlaps(link, mine, theirs, time - time % own.grain)

    def leads(self, durations: Ints) -> Ints:
        """By link: the least time from its source's start to its target's."""
        found: Ints = (durations + self.min_wait)[self.link_source]
        if self.transfers:
            link, option, _, time = self.overlaps
            lead = self.option_duration[option] - time + self.min_wait[self.link_source[link]]
            np.minimum.at(found, link, lead)
        return found

    @cached_property
    def _link_counts(self) -> Ints:
        return self.first_link[1:] - self.first_link[:-1]

    @cached_property
    def splits(self) -> bool:
        return bool(self._link_counts.max(initial=0) > 1)

    @cached_property
    def successor(self) -> Ints:
        """Each operation's one successor, or NONE."""
        if self.splits:
            raise PlannerError(
                "Problem.successor holds one successor for each operation, but routes split here. "
                "Read Problem.successors, or use the policy ha-cp."
            )
        found = np.full(len(self), NONE)
        found[self.link_source] = self.link_target
        found.setflags(write=False)
        return found

    @cached_property
    def successors(self) -> list[list[int]]:
        targets = self.link_target.tolist()
        return [targets[first:stop] for first, stop in pairwise(self.first_link.tolist())]

    @cached_property
    def predecessors(self) -> list[list[int]]:
        found: list[list[int]] = [[] for _ in range(len(self))]
        for source, target in zip(
            self.link_source.tolist(), self.link_target.tolist(), strict=True
        ):
            found[target].append(source)
        return found

    @cached_property
    def no_wait(self) -> Flags:
        """By operation: its successors start as it ends."""
        return np.equal(self.max_wait, 0)

    @cached_property
    def group(self) -> Ints:
        """Each operation's group. An operation without ties is a group of one."""
        reach, tied = np.arange(len(self)), self.max_wait[self.link_source] != NEVER
        np.maximum.at(reach, self.link_source[tied], self.link_target[tied])
        is_last = np.maximum.accumulate(reach) == np.arange(len(self))
        return ints(np.cumsum(is_last) - is_last)

    @cached_property
    def critical_share(self) -> float:
        """The share of the work on the orders' longest paths: 1 for chains, less for trees."""
        longest = np.zeros(self.order[-1] + 1)
        np.maximum.at(longest, self.order, self.shortest_paths)
        return min(max(longest.sum(), 1) / max(self.shortest.sum(dtype=float), 1), 1.0)

    @cached_property
    def tied_share(self) -> float:
        """The share of the operations that have a longest wait."""
        return float(np.mean(self.max_wait != NEVER))

    @cached_property
    def shortest_paths(self) -> Ints:
        """The `path_lengths` on the fastest machines."""
        return self.path_lengths(self.shortest)

    def path_lengths(self, durations: Ints) -> Ints:
        """The time from each operation's start to the end of its route, with no queueing."""
        lengths = durations.tolist()
        columns = self.link_source, self.link_target, self.leads(durations)
        for source, target, lead in zip(*(each[::-1].tolist() for each in columns), strict=True):
            if (length := lead + lengths[target]) > lengths[source]:
                lengths[source] = length
        return ints(lengths)
