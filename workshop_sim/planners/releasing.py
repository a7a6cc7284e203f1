"""Order release: arrived orders wait in a pool until the shop has room for them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from workshop_sim.core.problem import NONE, Problem
from workshop_sim.core.ticks import Ints
from workshop_sim.planners.computing.kernels import inline, kernel
from workshop_sim.planners.computing.structs import record

_COUNTS = record("waiting on_floor most_orders")


class Caps(NamedTuple):
    orders: int  # on the floor at once
    workload: Ints  # by machine: the most work that is released and not finished
    by_due: bool  # the pool is tried by due date, or else by arrival


class OrderPool(NamedTuple):
    """Only operations that take time count. Their work is shared equally among their machines."""

    is_capped: bool
    counts: NDArray[Any]  # one record
    # By order
    first_operation: Ints
    rank: Ints  # the order with the least rank is tried first
    unfinished: Ints  # the count of its unfinished operations, once it is released
    waiting: Ints  # the first `counts.waiting` are in the pool, by arrival
    # By operation
    first_option: Ints
    shortest: Ints
    # By option
    option_machine: Ints
    option_duration: Ints
    # By machine
    cap: Ints
    load: Ints
    own: Ints  # scratch: the load of one order


def pool_for(problem: Problem, caps: Caps | None, due: Ints | None = None) -> OrderPool:
    """due: used in place of the problem's due dates, and read again at each release."""
    counts, orders = np.zeros(1, _COUNTS), len(problem.due)
    if caps is None:
        return OrderPool(False, counts, *[np.zeros(0, np.int64)] * 11)
    counts["most_orders"] = caps.orders
    return OrderPool(
        True,
        counts,
        problem.first_operation,
        (problem.due.copy() if due is None else due) if caps.by_due else np.arange(orders),
        np.zeros(orders, np.int64),
        np.zeros(orders, np.int64),
        problem.first_option.copy(),
        problem.shortest.copy(),
        problem.option_machine.copy(),
        problem.option_duration.copy(),
        caps.workload,
        *np.zeros((2, problem.machine_count), np.int64),
    )


@inline
def empty_pool(pool: OrderPool) -> None:
    pool.counts[0].waiting = pool.counts[0].on_floor = 0
    pool.load[:] = 0


@kernel
def join_pool(pool: OrderPool, order: int) -> None:
    counts = pool.counts[0]
    pool.waiting[counts.waiting] = order
    counts.waiting += 1


@kernel
def leave_pool(pool: OrderPool, order: int) -> None:
    """Remove the order from the pool, if it is there."""
    counts, kept = pool.counts[0], 0
    for place in range(counts.waiting):
        pool.waiting[kept] = pool.waiting[place]
        kept += pool.waiting[place] != order
    counts.waiting = kept


@kernel
def release_next(pool: OrderPool) -> int:
    """Release the first order that fits under the caps, and give its number, or NONE."""
    counts, found = pool.counts[0], NONE
    for place in range(counts.waiting if counts.on_floor < counts.most_orders else 0):
        order = pool.waiting[place]
        if (found == NONE or pool.rank[order] < pool.rank[found]) and _fits(pool, order):
            found = order
    if found != NONE:
        leave_pool(pool, found)
        put_on_floor(pool, found)
    return found


@kernel
def put_on_floor(pool: OrderPool, order: int) -> None:
    """Release the order, whatever the caps say."""
    pool.unfinished[order] = 0
    for operation in range(pool.first_operation[order], pool.first_operation[order + 1]):
        pool.unfinished[order] += pool.shortest[operation] > 0
        _add_load(pool, pool.load, operation, 1)
    pool.counts[0].on_floor += pool.unfinished[order] > 0


@kernel
def count_off(pool: OrderPool, order: int, operation: int) -> None:
    """This operation of a released order has ended, or is cancelled."""
    if pool.shortest[operation]:
        _add_load(pool, pool.load, operation, -1)
        pool.unfinished[order] -= 1
        pool.counts[0].on_floor -= not pool.unfinished[order]


@inline
def _add_load(pool: OrderPool, load: Ints, operation: int, sign: int) -> None:
    first, stop = pool.first_option[operation], pool.first_option[operation + 1]
    for option in range(first, stop if pool.shortest[operation] else first):
        load[pool.option_machine[option]] += sign * (pool.option_duration[option] // (stop - first))


@inline
def _fits(pool: OrderPool, order: int) -> bool:
    """Whether the order keeps the caps. An unloaded machine takes any order, so none starves."""
    first, stop = pool.first_operation[order], pool.first_operation[order + 1]
    for operation in range(first, stop):
        _add_load(pool, pool.own, operation, 1)
    fits = True
    for option in range(pool.first_option[first], pool.first_option[stop]):
        machine = pool.option_machine[option]
        load, own = pool.load[machine], pool.own[machine]
        fits &= not (load and own and load + own > pool.cap[machine])
        pool.own[machine] = 0
    return fits
