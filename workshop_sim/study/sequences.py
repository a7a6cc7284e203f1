"""Compares a machine's sequence with an earlier one."""

from collections.abc import Sequence

import numpy as np

from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import Tick, ints


def out_of_sequence(earlier_starts: Sequence[Tick], unmoved: Sequence[bool]) -> list[int]:
    """The fewest positions to take out so that the other starts ascend.

    Of equally few, those that leave the most unmoved operations in.
    """
    starts, count = ints(earlier_starts), len(earlier_starts)
    if (np.diff(starts) >= 0).all():
        return []
    # By position: the worth of the best ascending chain that ends there, and the link before it.
    worth, before = ints(unmoved) + count + 1, np.full(count, NONE)
    for index in range(1, count):
        fitting = worth[:index] * (starts[:index] <= starts[index])
        if fitting[best := fitting.argmax()]:
            worth[index], before[index] = worth[index] + fitting[best], best
    is_out, link = np.ones(count, bool), int(worth.argmax()) if count else NONE
    while link != NONE:
        is_out[link], link = False, before[link]
    return list(np.flatnonzero(is_out).tolist())
