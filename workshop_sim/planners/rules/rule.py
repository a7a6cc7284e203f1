"""A dispatching rule as a planner. It is a formula, or a function of a waiting operation."""

import ctypes
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import nan
from typing import Any, NamedTuple

import numba

from workshop_sim.core.errors import InputError, ScenarioWarning, suggest
from workshop_sim.core.problem import Problem, Schedule
from workshop_sim.planners.computing.budget import Budget
from workshop_sim.planners.computing.support import IS_JIT_UNWANTED
from workshop_sim.planners.rules.calculating import Calculator, calculator
from workshop_sim.planners.rules.dispatcher import Dispatcher, UnrankedError
from workshop_sim.planners.rules.features import WAITING, Priority, Waiting
from workshop_sim.planners.rules.formulas import Formula, formula_of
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

    priority: Priority | Formula
    sums_loads: bool = False  # a batch machine takes the load with the most exp(-priority)

    @property
    def __name__(self) -> str:
        if not isinstance(self.priority, Formula):
            return getattr(self.priority, "__name__", "rule")
        text = self.priority.text
        return "(slack)" if text == "slack" else text  # alone, that is a list plan's name

    def __repr__(self) -> str:
        return f"rule({self.__name__!r})"

    def __call__(self, problem: Problem, standing: Schedule, budget: Budget) -> Schedule:
        with self.explaining():
            (dispatcher := Dispatcher(problem)).advance(self.calculator())
        return dispatcher.schedule()

    def prepare(self) -> None:
        """Compile the rule's function now."""
        if not isinstance(self.priority, Formula):
            self.calculator()

    def calculator(self) -> Calculator:
        if isinstance(formula := self.priority, Formula):
            found = calculator(0, formula.steps, formula.result, formula.values)
            return found._replace(sums_loads=True) if self.sums_loads else found
        return calculator(self._entry.address)

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """If the function fails in a kernel, call it in Python, so that the error has a line."""
        try:
            yield
            return
        except UnrankedError as error:
            waiting = error.waiting
        assert callable(self.priority), "a formula always gives a number"
        value = self.priority(waiting)
        raise ValueError(f"a rule must give a number, but gave {value!r} for {waiting}")

    def __reduce__(self) -> tuple[Any, ...]:
        return Rule, (
            self.priority,
            self.sums_loads,
        )  # compiled code does not go to another process

    @cached_property
    def _entry(self) -> _Entry:
        """Kept on the rule, or the shared cache could free code that a calculator still calls."""
        assert callable(self.priority)
        return _entry_of(self.priority)


def rule(priority: Priority | str) -> Rule:
    """Make a policy of a formula, or of a function of a waiting operation. The least goes first.

    Both can read now, time, next_time, next_queue, next_queue_length, queue, queue_length,
    mean_time, utilisation, ready, work_left, operations_left, arrival, due, operation_due, slack,
    weight, changeover and mean_changeover.
    """
    if not (isinstance(priority, str) or callable(priority)):
        raise InputError(f"a rule is a formula such as '2 * time', or a function, not {priority}.")
    return Rule(formula_of(priority) if isinstance(priority, str) else priority)


RULES = {f"rule-{name}": rule(formula) for name, formula in TEXTBOOK.items()}
# Balasubramanian, Mönch, Fowler and Pfund, "Genetic algorithm based scheduling of parallel batch
# machines with incompatible job families to minimize total weighted tardiness".
RULES["rule-batc"] = Rule(RULES["rule-atc"].priority, sums_loads=True)


@lru_cache(maxsize=64)
def _entry_of(priority: Priority) -> _Entry:
    if IS_JIT_UNWANTED:
        return _interpreted(priority)
    try:
        return _compiled(priority)
    except Exception:  # numba refuses in many ways; Python then shows any real fault
        _refuse_unknown_features(priority)
        message = f"numba cannot compile the rule {Rule(priority).__name__}, so it runs slowly."
        warnings.warn(message, ScenarioWarning, stacklevel=2)
        return _interpreted(priority)


def _refuse_unknown_features(priority: Priority) -> None:
    """A mistyped name also stops numba, and speed is then beside the point."""
    try:
        priority(Waiting(*[1.0] * len(Waiting._fields)))
    except Exception as error:  # any other error may be due to these made-up values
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
        except BaseException:  # no exception can pass through the kernel
            return nan

    function = _Callback(guarded)
    return _Entry(ctypes.cast(function, ctypes.c_void_p).value or 0, function)
