"""How the kernels work out a rule's value: by the steps of a formula, or by calling a function."""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from workshop_sim.core.ticks import Floats
from workshop_sim.planners.computing.kernels import inline
from workshop_sim.planners.rules.features import FEATURES, WAITING

ADD, SUBTRACT, MULTIPLY, DIVIDE, MIN, MAX, CHOOSE, LESS, AT_MOST, EQUAL = range(10)
NEGATE, ABS, POWER, EXP, LOG, SQRT = range(10, 16)
# A step reads up to three values by their numbers, and writes one.
STEP = np.dtype([(name, "u2") for name in ("kind", "a", "b", "c", "target")], align=True)


class Calculator(NamedTuple):
    """A rule as kernels evaluate it. It holds scratch space, so each thread needs its own."""

    address: int  # of a C function of one WAITING record, or 0 for a formula
    steps: NDArray[Any]
    reads: int  # a bit for each feature that the rule needs
    result: int  # the index of the formula's result in `values`
    values: Floats  # the features, then the formula's numbers and what its steps give
    waiting: NDArray[Any]  # the features again, as one WAITING record
    sums_loads: bool = False  # a batch machine compares whole loads, as in BATC


def calculator(address: int = 0, steps: Any = (), result: int = 0, values: Any = ()) -> Calculator:
    own = np.array(values or [0] * len(FEATURES), np.float64)
    waiting = own[: len(FEATURES)].view(WAITING)
    read = {result, *(each for step in steps for each in step[1:4])}
    reads = sum(1 << each for each in range(len(FEATURES)) if each in read or not values)
    return Calculator(address, np.array(list(steps), STEP), reads, result, own, waiting)


@inline
def priority(rule: Calculator) -> float:
    """The rule's value for the operation in `rule.waiting`. Only a failed function gives NaN."""
    if rule.address:
        return float(_call(rule.address, rule.waiting[0]))
    values = rule.values
    for number in range(len(rule.steps)):
        step = rule.steps[np.uint64(number)]
        values[step.target] = _result(step.kind, values[step.a], values[step.b], values, step.c)
    value = values[np.uint64(rule.result)]
    return np.inf if np.isnan(value) else float(value)


@inline
def _result(kind: int, a: float, b: float, values: Floats, c: int) -> float:
    if kind == ADD:
        return a + b
    if kind == SUBTRACT:
        return a - b
    if kind == MULTIPLY:
        return a * b
    if kind == DIVIDE:
        return a / b if b else 1.0
    if kind == MIN:
        return b if b < a else a
    if kind == MAX:
        return b if b > a else a
    if kind == CHOOSE:
        return a if values[c] else b
    if kind == LESS:
        return 1.0 if a < b else 0.0
    if kind == AT_MOST:
        return 1.0 if a <= b else 0.0
    if kind == EQUAL:
        return 1.0 if a == b else 0.0
    if kind == NEGATE:
        return -a
    if kind == ABS:
        return abs(a)
    if kind == POWER:
        return float(a**b)
    if kind == EXP:
        return float(np.exp(a))
    if kind == LOG:
        return float(np.log(abs(a))) if a else 0.0
    return float(np.sqrt(abs(a)))


@intrinsic
def _call(_: Any, address: Any, waiting: Any) -> Any:
    """Call a rule's function by its address, so that one cached kernel serves every function."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.DoubleType(), [arguments[1].type])
        return builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), arguments[1:])

    return types.float64(address, waiting), generate
