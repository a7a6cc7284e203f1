"""What a dispatching rule knows about a waiting operation."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np


class Waiting(NamedTuple):
    """An operation that an idle machine could start. Times are in the scenario's unit."""

    now: float
    time: float  # on this machine
    next_time: float
    next_queue: float  # the work that waits or runs at its next operation's machine
    queue: float  # the work that waits at this machine, its own included
    mean_time: float  # of the operations that wait at this machine
    ready: float  # since when it could have started
    work_left: float  # on the longest path from its start to its order's end
    operations_left: float  # on that path
    arrival: float
    due: float
    operation_due: float  # the order's allowance, shared out in proportion to the work
    slack: float  # due - now - work_left
    weight: float
    changeover: float  # that this machine needs before it
    mean_changeover: float  # of the operations that this machine could start now
    queue_length: float  # the operations that wait at this machine, itself included
    next_queue_length: float  # likewise at the machine of next_queue
    utilisation: float  # the share of the time so far in which this machine has worked


Priority = Callable[[Waiting], float]
"""A rule as a function. The operation with the least value goes first."""

FEATURES = Waiting._fields
WAITING = np.dtype([(name, np.float64) for name in FEATURES], align=True)
