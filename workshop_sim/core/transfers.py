"""Pieces that are sent ahead: by how much an operation may overlap the one before it."""

from typing import NamedTuple, Self

import numpy as np

from workshop_sim.core.ticks import Floats, Ints, Tick


class Transfers(NamedTuple):
    # By operation: the shares of its lot that go on first and last. Both are 1 if all goes at once.
    first: Floats
    last: Floats
    # By option
    run: Ints  # the time of all the lot's pieces, with no setup. NONE on a batch machine
    release: Ints  # the first start that the pieces sent by work outside the problem allow
    grain: Tick = 1  # overlaps are rounded down to a multiple of this

    def part(self, kept: Ints | slice, options: Ints) -> Self:
        return type(self)(
            self.first[kept], self.last[kept], self.run[options], self.release[options], self.grain
        )


class Overlaps(NamedTuple):
    """A row for each link that sends ahead, with each option of its source and of its target."""

    link: Ints
    source_option: Ints
    target_option: Ints
    time: Ints  # the target may start so long before the source ends, apart from a min_wait


def overlap(
    first: Floats, last: Floats, durations: tuple[Ints, Ints], runs: tuple[Ints, Ints]
) -> Ints:
    """The longest overlap in which the target never waits for pieces. Pairs are (source, target).

    The tightest transfer is the first, the last or the one before the last.
    """
    mine, theirs = runs
    before_last = last * mine + durations[1] - (first + last) * theirs
    most = np.minimum.reduce([(1 - first) * mine, before_last, durations[1] - last * theirs])
    found: Ints = np.minimum(np.rint(most).astype(np.int64), durations[0]).clip(0)
    return np.where((mine < 0) | (theirs < 0), 0, found)
