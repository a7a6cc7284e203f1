"""NEH, plain iterated greedy, and the modified iterated greedy of Wang, Li, Ruiz and Sui.

Where their paper is silent or unclear:
- A neighbour may be inserted again at any place, as in Algorithm 3, although the prose says
  "backward slots". Ties go to the first place.
- The jobs inserted again are the neighbours in the sequence, as the prose and Algorithm 3 say.
  Algorithm 4 prints the list of removed jobs there.
- The descent ends when no neighbourhood gains, as the prose says. Algorithm 5's flag is garbled.
- Each iteration without a gain counts as stalling, accepted or not. From the 11th on, each removes
  one more job, up to r0 + delta_r.
- The search ends at the time limit, or at Taillard's lower bound.
- Insertion reuses a sequence's heads and tails, as Taillard's does; the paper's reuses only the
  heads. A swap is timed only if it shortens the longest path. Neither skips a better move.
- Plain iterated greedy has Ruiz and Stützle's settings: 4 jobs, temperature 0.4, and insertions.
- A job with a time of 0 still waits for its turn on that machine, as in the papers.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import exp

import numpy as np

from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import Floats, Ints
from workshop_sim.planners.computing.budget import CHUNK, Budget
from workshop_sim.planners.flow_shop.line import Line, makespan
from workshop_sim.planners.flow_shop.neighbourhoods import (
    best_swap,
    complete_insertion,
    greedy_insertion,
    insert_last,
)

VND = [
    ("CINS",),
    ("GINS",),
    ("CSNS", "CINS"),
    ("CINS", "CSNS"),
    ("CSNS", "CINS", "CPINS"),
    ("CSNS", "GINS", "GPINS", "CPSNS"),
    ("CSNS", "GINS", "CPSNS", "GPINS"),
]
PATIENCE = 10  # iterations without a gain, before more jobs are removed
IG_REMOVED, IG_TEMPERATURE = 4, 0.4  # as Ruiz and Stützle calibrated them
SECONDS_PER_CALL, SECONDS_PER_CELL = 5e-6, 5e-9  # a cell is one job on one stage


@dataclass(frozen=True)
class Mig:
    r0: int = 4
    delta_r: int = 2
    k: int = 8
    vnd: int = 5


def longest_first(times: Ints) -> Floats | Ints:
    return np.asarray(-times.sum(axis=1))


@dataclass(frozen=True)
class Ig:
    """What sets one plain iterated greedy apart. The defaults are Ruiz and Stützle's."""

    priority: Callable[[Ints], Floats | Ints] = longest_first  # of the jobs, for NEH
    reach: int = 0
    tabu: bool = False
    descent: tuple[str, ...] = ("GINS",)


def has_time(budget: Budget, seconds: float) -> bool:
    """For a step that cannot be stopped. Counted in work, any budget that is left will do."""
    return budget.left > (seconds if budget.by_clock else 0)


class Search:
    """Works on a sequence in place, and returns its makespan."""

    def __init__(self, line: Line, budget: Budget) -> None:
        self._line, self._budget, self._jobs = line, budget, len(line.times)
        scratch = {key: getattr(line.stages, key).copy() for key in ("head", "tail", "row")}
        self._stages = line.stages._replace(**scratch)
        self._entry = np.zeros(self._jobs + 1, np.int64)
        self._pass_seconds = SECONDS_PER_CELL * line.stages.total.size

    def construct(
        self, reach: int, priority: Callable[[Ints], Floats | Ints] = longest_first
    ) -> tuple[Ints, int]:
        """NEH, or with a reach MNEH."""
        sequence = np.argsort(priority(self._line.times), kind="stable")
        length = self._insert_from(sequence, reach, [NONE] * self._jobs)
        if self._budget.by_clock and not self._budget.left:
            self._budget.findings.notes.add("out of time while building a first sequence")
        return sequence, length

    def rebuilt(
        self, sequence: Ints, removed: int, reach: int, tabu: bool = False
    ) -> tuple[Ints, int]:
        """Destruction and reconstruction, on a copy. With `tabu`, no job follows the one it did."""
        chosen = self._budget.rng.permutation(self._jobs)[:removed]
        barred = [NONE] * len(chosen)
        if tabu:
            barred = np.where(chosen, sequence[chosen - 1], self._jobs).tolist()
        sequence = np.concatenate([np.delete(sequence, chosen), sequence[chosen]])
        return sequence, self._insert_from(sequence, reach, barred)

    def descend(self, sequence: Ints, length: int, neighbourhoods: tuple[str, ...]) -> int:
        index = 0
        seconds = self._pass_seconds * self._jobs
        while index < len(neighbourhoods) and has_time(self._budget, seconds):
            found = self.explore(sequence, length, neighbourhoods[index])
            index, length = (0, found) if found < length else (index + 1, length)
        return length

    def explore(self, sequence: Ints, length: int, neighbourhood: str) -> int:
        width = 2 if "P" in neighbourhood else 1
        self._budget.charge(SECONDS_PER_CALL + self._pass_seconds * self._jobs)
        if neighbourhood.endswith("SNS"):
            return self._swap(sequence, length, width)
        if neighbourhood.startswith("C"):
            return complete_insertion(self._stages, sequence, length, width)
        jobs = self._budget.rng.permutation(self._jobs)
        return greedy_insertion(self._stages, sequence, length, width, jobs)

    def _swap(self, sequence: Ints, length: int, width: int) -> int:
        row_seconds = self._pass_seconds * (self._jobs / 50 if len(self._stages.row) > 1 else 1)
        best, rows = (length, 0, 0), max(int(CHUNK / row_seconds), 1)
        for first in range(0, self._jobs, rows):
            if first and not self._budget.left:
                break
            stop = min(first + rows, self._jobs)
            best = min(
                best,
                best_swap(self._stages, sequence, best[0], width, first, stop, self._entry),
                key=lambda swap: swap[0],
            )
            self._budget.charge(row_seconds * (stop - first))
        length, one, other = best
        for a, b in zip(range(one, one + width), range(other, other + width), strict=True):
            if a != b:
                sequence[a], sequence[b] = sequence[b], sequence[a]
        return length

    def _insert_from(self, sequence: Ints, reach: int, barred: list[int]) -> int:
        """Insert the last jobs: one for each entry of `barred`."""
        for length, job in enumerate(barred, self._jobs - len(barred) + 1):
            if self._budget.by_clock and not self._budget.left:  # the rest stay at the end
                return makespan(self._stages, sequence, self._jobs)
            can_reach = has_time(self._budget, self._pass_seconds * (self._jobs - length))
            found = insert_last(self._stages, sequence, length, reach if can_reach else 0, job)
            self._budget.charge(SECONDS_PER_CALL + self._pass_seconds * (2 * reach + 1))
        return found


def ig(line: Line, budget: Budget, variant: Ig | None = None) -> Ints:
    """Ruiz and Stützle's iterated greedy, with its insertion search."""
    search, bound, variant = Search(line, budget), line.lower_bound(), variant or Ig()
    temperature = IG_TEMPERATURE * max(float(line.times.mean()), 1) / 10
    current, length = search.construct(variant.reach, variant.priority)
    length = search.descend(current, length, variant.descent)
    best, least = current, length
    while budget.left and least > bound:
        trial, found = search.rebuilt(current, IG_REMOVED, variant.reach, variant.tabu)
        found = search.descend(trial, found, variant.descent)
        if found < length or budget.rng.random() <= exp((length - found) / temperature):
            current, length = trial, found
        if found < least:
            best, least = trial, found
    return best


def mig(line: Line, budget: Budget, settings: Mig | None = None, start: Ints | None = None) -> Ints:
    search, bound, settings = Search(line, budget), line.lower_bound(), settings or Mig()
    if start is None:
        current, length = search.construct(settings.k)
    else:
        current, length = start.copy(), makespan(line.stages, start, len(start))
    length = search.descend(current, length, VND[settings.vnd])
    best, least, removed, stalled = current, length, settings.r0, 0
    while budget.left and least > bound:
        trial, found = search.rebuilt(current, removed, settings.k)
        found = search.descend(trial, found, VND[settings.vnd])
        if found < length:
            removed, stalled = settings.r0, 0
        elif (stalled := stalled + 1) > PATIENCE:
            removed = min(removed + 1, settings.r0 + settings.delta_r)
        if found < length or budget.rng.random() <= exp(100 * (length - found) / length):
            current, length = trial, found
        if found < least:
            best, least = trial, found
    return best
