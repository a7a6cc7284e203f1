"""Turns a function of a waiting operation into a planner. Built-in rules and users' go alike."""

import ctypes
import warnings
from dataclasses import dataclass
from functools import lru_cache
from math import nan
from typing import Any, NamedTuple

import numba

from workshop_sim.core.errors import ScenarioWarning, suggest
from workshop_sim.core.problem import Problem, Schedule
from workshop_sim.planners.computing.budget import Budget
from workshop_sim.planners.computing.kernels import callback
from workshop_sim.planners.rules.dispatching import UnrankedError, dispatch
from workshop_sim.planners.rules.features import WAITING, Priority, Waiting
from workshop_sim.planners.rules.textbook import TEXTBOOK

_SIGNATURE = numba.float64(numba.from_dtype(WAITING))
_Values = ctypes.c_double * len(Waiting._fields)
_Callback = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.POINTER(_Values))


class _Entry(NamedTuple):
    address: int
    owner: Any  # keeps the code at that address alive


@dataclass(frozen=True)
class Rule:
    """A dispatching rule: an idle machine starts the operation with the least `priority`."""

    priority: Priority
    is_ours: bool = False  # it is compiled once for all runs, and dividing by 0 gives infinity

    @property
    def __name__(self) -> str:
        return getattr(self.priority, "__name__", "rule")

    def __call__(self, problem: Problem, standing: Schedule, budget: Budget) -> Schedule:
        entry = _entry(self)
        try:
            return dispatch(problem, entry.address)
        except UnrankedError as error:
            waiting = error.waiting
        value = self.priority(waiting)  # in Python, so that an error shows its cause and line
        raise ValueError(f"a rule must give a number, but gave {value!r} for {waiting}")


RULES = {f"rule-{name}": Rule(priority, is_ours=True) for name, priority in TEXTBOOK.items()}


def rule(priority: Priority) -> Rule:
    """Make a policy of a function that ranks a waiting operation. The least goes first.

    Its argument has now, time, next_time, next_queue, queue, mean_time, ready, work_left,
    operations_left, arrival, due, operation_due, slack, weight, changeover and mean_changeover.
    """
    return Rule(priority)


@lru_cache(maxsize=64)
def _entry(rule: Rule) -> _Entry:
    if rule.is_ours:
        function = callback(rule.priority, _SIGNATURE)
        return _Entry(function.address, function)
    try:
        return _compiled(rule.priority)
    except Exception:  # numba refuses in many ways; Python then shows any real fault
        _refuse_unknown_features(rule.priority)
        message = f"numba cannot compile the rule {rule.__name__}, so it runs slowly."
        warnings.warn(message, ScenarioWarning, stacklevel=2)
        return _interpreted(rule.priority)


def _refuse_unknown_features(priority: Priority) -> None:
    """A mistyped name also stops numba, and speed is then beside the point."""
    try:
        priority(Waiting(*[1.0] * len(Waiting._fields)))
    except Exception as error:  # any other may be due to these made-up values
        if isinstance(error, AttributeError) and isinstance(error.obj, Waiting):
            error.args = (
                f"an operation has no {error.name}. {suggest(error.name, Waiting._fields)}",
            )
            raise


def _compiled(priority: Priority) -> _Entry:
    inner = numba.njit(inline="always")(getattr(priority, "py_func", priority))

    def guarded(waiting: Waiting) -> float:
        try:
            return float(inner(waiting))
        except Exception:
            return nan

    function = numba.cfunc(_SIGNATURE)(guarded)
    return _Entry(function.address, function)


def _interpreted(priority: Priority) -> _Entry:
    def guarded(values: Any) -> float:
        try:
            return float(priority(Waiting(*values.contents)))
        except BaseException:  # nothing can pass through the kernel
            return nan

    function = _Callback(guarded)
    return _Entry(ctypes.cast(function, ctypes.c_void_p).value or 0, function)
