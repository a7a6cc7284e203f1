"""Time is integer ticks inside, and the user's unit at the edges."""

from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

Tick = int
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
# In a kernel, this cast keeps a constant or an unsigned value from compiling a second version.
int64 = cast(Callable[[Any], int], np.int64)
# In a kernel, an unsigned index is not checked for wrapping around.
index = cast(Callable[[Any], int], np.uint64)

# Holds seven decimals exactly, and a second in any unit up to days. It is the same for every
# scenario, so an order that has yet to arrive cannot change how today's times are rounded.
TICKS_PER_UNIT = 270_000_000

MAX_TIME = 10**9  # in the user's unit, for any one time
MAX_HORIZON = 4 * 10**9  # for all of a scenario's work end to end
NEVER: Tick = 2**61  # later than any horizon, and safe to add to one in 64 bits


@lru_cache(maxsize=4096)
def to_ticks(time: float) -> Tick:
    return round(Decimal(repr(float(time))) * TICKS_PER_UNIT)


def to_units(ticks: Tick) -> float:
    return int(ticks) / TICKS_PER_UNIT


def all_to_units(ticks: Ints) -> Floats:
    if not len(ticks) or -(2**53) < ticks.min() <= ticks.max() < 2**53:
        return ticks / TICKS_PER_UNIT
    # Python's integer division rounds once; numpy's would round so many ticks first.
    units = [tick / TICKS_PER_UNIT for tick in ticks.ravel().tolist()]
    return np.array(units, dtype=np.float64).reshape(ticks.shape)


def ints(values: object) -> Ints:
    return np.array(values, dtype=np.int64)
