"""What is settled before any plan is made."""

from typing import NamedTuple

from workshop_sim.core.problem import Schedule
from workshop_sim.core.ticks import Tick


class Outset(NamedTuple):
    """By operation. Work under way and pinned work have one machine each."""

    under_way: dict[int, Tick]  # operation -> end
    pins: dict[int, Tick]  # operation -> start
    crews: dict[int, list[int]]  # of those two kinds of work, where they need named people
    latest: dict[int, Tick]  # the last start that keeps a longest wait after finished work
    expedited: list[int]  # operations that go before all other work
    earlier: Schedule  # a plan to keep close to. It may be blank, and need not be valid
