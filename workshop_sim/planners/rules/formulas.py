"""Reads a rule's formula into steps. The text is parsed, and never run as code."""

import ast
import re
import warnings
from functools import reduce
from math import inf
from typing import NamedTuple

from workshop_sim.core import limits
from workshop_sim.core.errors import InputError, suggest
from workshop_sim.planners.rules import calculating as kinds
from workshop_sim.planners.rules.features import FEATURES

_ARITHMETIC = {
    ast.Add: kinds.ADD,
    ast.Sub: kinds.SUBTRACT,
    ast.Mult: kinds.MULTIPLY,
    ast.Div: kinds.DIVIDE,
    ast.Pow: kinds.POWER,
}
# Each with its number of arguments. Libraries that evolve rules print the operators as calls.
_FUNCTIONS = {
    "min": (kinds.MIN, 2),
    "max": (kinds.MAX, 2),
    "if_else": (kinds.CHOOSE, 3),
    "abs": (kinds.ABS, 1),
    "exp": (kinds.EXP, 1),
    "log": (kinds.LOG, 1),
    "sqrt": (kinds.SQRT, 1),
    "add": (kinds.ADD, 2),
    "sub": (kinds.SUBTRACT, 2),
    "mul": (kinds.MULTIPLY, 2),
    "div": (kinds.DIVIDE, 2),
    "neg": (kinds.NEGATE, 1),
}
_PLACES = {name: number for number, name in enumerate(FEATURES)}
_TOO_DEEP = f"it is nested deeper than the limit of {limits.FORMULA_DEPTH}. Make it flatter."
_SHOWN = 60  # characters of a formula, in an error


class Formula(NamedTuple):
    text: str
    steps: tuple[tuple[int, ...], ...]
    result: int
    values: tuple[float, ...]


def is_formula(text: str) -> bool:
    """Whether a policy that has no known name is meant as a formula, or is only mistyped."""
    if text.startswith("rule-") or re.search(r"\.py(:|$)|^[\w.]+:[\w.]+$", text):
        return False
    return bool(re.search(r"[\s(*/+<>^]|^-?[\d.]|^op\.", text)) or any(
        map(_PLACES.__contains__, text.split("-"))
    )


def formula_of(text: str) -> Formula:
    text = " ".join(text.split())
    try:
        if len(text) > limits.FORMULA_LENGTH:
            raise ValueError(
                f"it is longer than the limit of {limits.FORMULA_LENGTH:,} characters."
            )
        steps = _Steps(text)
        result = steps.value_of(_parsed(text), 0)
    except ValueError as error:
        shown = text if len(text) <= _SHOWN else f"{text[:_SHOWN]}..."
        raise InputError(f"the formula {shown!r}: {error}") from None
    return Formula(text, tuple(steps.steps), result, tuple(steps.values))


def _parsed(text: str) -> ast.expr:
    if not text.isprintable():
        raise ValueError("it holds a control character. Remove that.")
    if "#" in text:  # Python would skip the rest as a comment
        raise ValueError("# is not allowed. Remove it, and the comment after it.")
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(text, mode="eval").body
    except SyntaxError as error:
        if "nested" in error.msg:
            raise ValueError(_TOO_DEEP) from None
        place = f"at character {error.offset}" if error.offset else "at its end"
        example = "2 * time + max(slack, 0)"
        raise ValueError(f"it cannot be read {place}. Write it as in {example}.") from None
    except (RecursionError, MemoryError):
        raise ValueError(_TOO_DEEP) from None


class _Steps:
    """A formula's steps, which read values by number. A repeated part is worked out once."""

    def __init__(self, text: str) -> None:
        self._text = text
        self.steps: list[tuple[int, ...]] = []
        self.values = [0.0] * len(FEATURES)
        self._known: dict[object, int] = {}

    def value_of(self, node: ast.expr, depth: int) -> int:
        if depth > limits.FORMULA_DEPTH:
            raise ValueError(_TOO_DEEP)
        depth += 1
        match node:
            case ast.Name(name):
                return self._named(name)
            case ast.Constant(int(number) | float(number)):
                return self._number(float(number) if number < 1e308 else inf)
            case ast.BinOp(left, sign, right) if type(sign) in _ARITHMETIC:
                a, b = self.value_of(left, depth), self.value_of(right, depth)
                return self._step(_ARITHMETIC[type(sign)], a, b)
            case ast.Call(ast.Name(name), arguments, []):
                return self._call(name, [self.value_of(each, depth) for each in arguments])
            case ast.UnaryOp(ast.USub(), inner):
                return self._step(kinds.NEGATE, self.value_of(inner, depth))
            case ast.UnaryOp(ast.UAdd(), inner):
                return self.value_of(inner, depth)
            case ast.UnaryOp(ast.Not(), inner):
                return self._not(self.value_of(inner, depth))
            case ast.IfExp(test, then, otherwise):
                parts = (self.value_of(each, depth) for each in (then, otherwise, test))
                return self._step(kinds.CHOOSE, *parts)
            case ast.BoolOp(sign, operands):
                both = self._and if isinstance(sign, ast.And) else self._or
                return reduce(both, [self.value_of(each, depth) for each in operands])
            case ast.Compare(left, signs, others):
                sides = [self.value_of(each, depth) for each in (left, *others)]
                return reduce(self._and, map(self._compared, signs, sides, sides[1:]))
            case ast.BinOp(_, ast.BitXor(), _):
                raise ValueError("write ** for a power, not ^.")
            case ast.Attribute(_, name) if name in _PLACES:
                raise ValueError(f"write {name} alone, with nothing before it.")
        part = ast.get_source_segment(self._text, node) or self._text
        raise ValueError(
            f"{part[:_SHOWN]} is not allowed. Use features, numbers, + - * / **, comparisons, "
            f"A if TEST else B, and {', '.join(_FUNCTIONS)}."
        )

    def _named(self, name: str) -> int:
        if name in _PLACES:
            return _PLACES[name]
        if name == "inf":
            return self._number(inf)
        guess = suggest(name, FEATURES)
        raise ValueError(
            f"unknown feature {name[:_SHOWN]}. {f'{guess} ' * guess.endswith('?')}"
            f"The features are {', '.join(FEATURES)}."
        )

    def _call(self, name: str, arguments: list[int]) -> int:
        if name not in _FUNCTIONS:
            raise ValueError(
                f"unknown function {name[:_SHOWN]}. There are {', '.join(_FUNCTIONS)}."
            )
        kind, count = _FUNCTIONS[name]
        if name in ("min", "max") and len(arguments) > count:
            return reduce(lambda a, b: self._step(kind, a, b), arguments)
        if len(arguments) != count:
            wanted = f"{count} argument{'s' * (count > 1)}"
            raise ValueError(f"{name} takes {wanted}, but has {len(arguments)}.")
        if name == "if_else":
            arguments = [*arguments[1:], self._step(kinds.LESS, self._number(0.0), arguments[0])]
        return self._step(kind, *arguments)

    def _compared(self, sign: ast.cmpop, a: int, b: int) -> int:
        match sign:
            case ast.Lt() | ast.Gt():
                return self._step(kinds.LESS, *((a, b) if isinstance(sign, ast.Lt) else (b, a)))
            case ast.LtE() | ast.GtE():
                return self._step(kinds.AT_MOST, *((a, b) if isinstance(sign, ast.LtE) else (b, a)))
            case ast.Eq():
                return self._step(kinds.EQUAL, a, b)
            case ast.NotEq():
                return self._not(self._step(kinds.EQUAL, a, b))
        raise ValueError("compare with <, <=, >, >=, == or != only.")

    def _not(self, a: int) -> int:
        return self._step(kinds.EQUAL, a, self._number(0.0))

    def _and(self, a: int, b: int) -> int:
        return self._step(kinds.CHOOSE, b, a, a)

    def _or(self, a: int, b: int) -> int:
        return self._step(kinds.CHOOSE, a, b, a)

    def _number(self, number: float) -> int:
        if number not in self._known:
            self._known[number] = len(self.values)
            self.values.append(number)
        return self._known[number]

    def _step(self, kind: int, a: int, *others: int) -> int:
        if (step := (kind, a, *others, a, a)[:4]) not in self._known:
            self._known[step] = len(self.values)
            self.steps.append((*step, len(self.values)))
            self.values.append(0.0)
        return self._known[step]
