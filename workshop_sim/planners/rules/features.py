"""What a dispatching rule knows about a waiting operation, and how kernels call the rule."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic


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


Priority = Callable[[Waiting], float]
"""The least goes first."""

WAITING = np.dtype([(name, np.float64) for name in Waiting._fields], align=True)


@intrinsic
def call_rule(_: Any, address: Any, waiting: Any) -> Any:
    """Calls a C function of one WAITING record. By its address, one cached kernel serves all."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.DoubleType(), [arguments[1].type])
        return builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), arguments[1:])

    return types.float64(address, waiting), generate
