"""The errors that users are meant to see."""

import re
import warnings
from collections.abc import Iterable
from difflib import get_close_matches
from itertools import islice

MAX_FAULTS_SHOWN = 200
# What differs between two messages on one matter: rows, values, names, and a guess at a name.
_PARTICULARS = re.compile(
    r"row \d+|Did you mean .*|See also .*|(?<=unknown )(\w+) [^.]+|[^:]* of order \S+"
    r"|could be [^.]+|(?<= )\S*\d\S*"
)


class InputError(ValueError):
    """Bad input. Each fault names the place and the cause."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        lines = list(self.faults[:MAX_FAULTS_SHOWN])
        if hidden := len(self.faults) - len(lines):
            lines.append(f"... and {hidden} more")
        return "\n".join(lines)


class PlannerError(RuntimeError):
    """A planner failed, or gave a plan that the shop cannot follow."""


class UnfitError(Exception):
    """An algorithm does not fit a problem. The message says why."""


class ScenarioWarning(UserWarning):
    """The input is valid, but may not say what its author means."""


class Note(ScenarioWarning):
    """Something is left out that cannot change the plan, so nobody need decide anything."""


class Assumption(Note):
    """A usual meaning is taken, which the user may change."""


def note(message: str, is_assumption: bool = False) -> None:
    warnings.warn(message, Assumption if is_assumption else Note, stacklevel=3)


def warn(message: str) -> None:
    warnings.warn(message, ScenarioWarning, stacklevel=3)


def matter_of(message: str) -> str:
    """A key that is the same for messages that differ only in rows, values and names."""
    return _PARTICULARS.sub(r"\1", message[:1000])


def with_repeats(message: str, others: int) -> str:
    return message + f" ({others:,} more like this)" * bool(others)


def condensed(messages: Iterable[str]) -> list[str]:
    """The first message on each matter, with a count of the others."""
    alike: dict[str, list[str]] = {}
    for each in messages:
        alike.setdefault(matter_of(each), []).append(each)
    return [with_repeats(first, len(others)) for first, *others in alike.values()]


def suggest(name: object, known: Iterable[str]) -> str:
    """A sentence that points from a wrong name to the nearest right one."""
    names = {choice.casefold(): choice for choice in islice(known, 2000)}
    wrong = str(name).casefold()[:100]
    dotted = [each for each in names if each.endswith(f".{wrong}")]
    if nearest := dotted or get_close_matches(wrong, names, n=1, cutoff=0.5):
        return f"Did you mean {names[nearest[0]]}?"
    if not names:
        return "There are none."
    more = ", ..." if len(names) > 16 else "."
    return f"Choose from {', '.join(islice(names.values(), 16))}{more}"
