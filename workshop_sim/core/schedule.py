"""What a planner gives back."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from workshop_sim.core.rows import NONE
from workshop_sim.core.ticks import Flags, Ints


class Changeovers(NamedTuple):
    """By operation."""

    time: Ints  # working time of its machine, or 0
    start: Ints  # the operation's own start if it has none
    after: Ints  # the operation that set the family that it changes from, or NONE


@dataclass(frozen=True, eq=False)
class Schedule:
    """A machine, a start and an end for each operation of a problem.

    In a standing plan, an operation that has no place yet has the machine NONE.
    """

    machine: Ints
    start: Ints
    end: Ints
    crew: Ints | None = None  # where there are named people: a row of them for each operation

    @classmethod
    def blank(cls, size: int) -> Self:
        return cls(np.full(size, NONE), np.zeros(size, np.int64), np.zeros(size, np.int64))

    def part(self, kept: Ints | Flags) -> Self:
        crew = None if self.crew is None else self.crew[kept]
        return type(self)(self.machine[kept], self.start[kept], self.end[kept], crew)

    def copy(self) -> Self:
        crew = None if self.crew is None else self.crew.copy()
        return type(self)(self.machine.copy(), self.start.copy(), self.end.copy(), crew)

    def write(self, where: Ints | Flags, other: Self) -> None:
        self.machine[where] = other.machine
        self.start[where] = other.start
        self.end[where] = other.end
        if other.crew is not None and self.crew is None:
            object.__setattr__(self, "crew", self.crews(other.crew.shape[1]))
        if self.crew is not None:
            self.crew[where] = NONE if other.crew is None else other.crew

    def crews(self, size: int) -> Ints:
        """The crew table, or a table of `size` empty places for each operation if there is none."""
        return np.full((len(self.start), size), NONE) if self.crew is None else self.crew

    def crew_of(self, operation: int) -> list[int]:
        return [] if self.crew is None else list(self.crew[operation].tolist())

    def intervals(self) -> Ints:
        return np.column_stack([self.machine, self.start, self.end])
