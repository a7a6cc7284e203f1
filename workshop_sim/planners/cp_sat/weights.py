"""Weights as integers. CP-SAT would scale and round fractions, and then prove the wrong thing."""

from collections.abc import Sequence
from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple

LARGEST_OBJECTIVE = 2**53  # CP-SAT reports its objective and bound as doubles


class IntegerWeights(NamedTuple):
    """No `value * step` exceeds its true weight, so lower bounds hold for the true weights."""

    values: list[int]
    step: Fraction
    exact: bool


def integer_weights(weights: Sequence[float], spans: Sequence[int]) -> IntegerWeights:
    """Integer weights for a sum of terms that each run from 0 to their span."""
    ratios = [
        _ratio(weight) if span else Fraction() for weight, span in zip(weights, spans, strict=True)
    ]
    common = Fraction(
        gcd(*(each.numerator for each in ratios)) or 1, lcm(*(each.denominator for each in ratios))
    )
    largest = sum((ratio * span for ratio, span in zip(ratios, spans, strict=True)), Fraction())
    step = max(common, largest / LARGEST_OBJECTIVE)
    return IntegerWeights([ratio // step for ratio in ratios], step, step == common)


def _ratio(weight: float) -> Fraction:
    """The fraction that was meant, such as 1/3 or 1/1000, and not its binary neighbour."""
    simple = Fraction(weight).limit_denominator(10**6)
    return simple if float(simple) == weight else Fraction(repr(weight))
