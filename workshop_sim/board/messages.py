"""What the board says after each action."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from workshop_sim.board.history import Step
from workshop_sim.core.words import counted
from workshop_sim.report.result import Result
from workshop_sim.report.views.headings import figure_name
from workshop_sim.report.views.wording import amount_of, orders_changed
from workshop_sim.study.editing.wording import edit_words

MOST_NAMED = 8


class Message(NamedTuple):
    title: str
    tone: Literal["plain", "better", "worse", "refused"] = "plain"
    lines: tuple[str, ...] = ()
    orders: tuple[tuple[str, list[str], int], ...] = ()  # a heading, some names, and how many more


def figure_of(result: Result) -> str:
    """The summary's key for what the search minimises."""
    objective: str = result.summary["objective"]
    return "weighted_tardiness" if objective == "tardiness" else objective


def value_of(result: Result) -> float:
    return round(float(result.summary[figure_of(result)] or 0), 6)


def outcome(title: str, before: Step, after: Step) -> Message:
    """What an action did to the plan. `after.result` must hold the changes since `before`."""
    old, new = before.result, after.result
    assert old and new and new.changes is not None
    changes, orders = new.changes, []
    for heading, change in (("Now late", "newly late"), ("Now on time", "now on time")):
        if names := changes.loc[changes["change"] == change, "order"].tolist():
            orders.append((heading, names[:MOST_NAMED], len(names[MOST_NAMED:])))
    moved = f"{counted(new.summary['moved_operations'], 'operation')} moved."
    gain = value_of(old) - value_of(new)
    lines = [" ".join([*_totals(old, new), moved, *["Improve may win some back."] * (gain < 0)])]
    lines += [f"{name}: {text}." for name, text in orders_changed(new, MOST_NAMED)]
    lapsed = [(edit, cause) for edit, cause in after.lapsed.items() if edit not in before.lapsed]
    lines += [f"No longer applies: {edit_words(e, new._words)}: {why}" for e, why in lapsed[:3]]
    lines += [f"{len(lapsed) - 3} more edits no longer apply."] * (len(lapsed) > 3)
    lines += [each for each in after.notes if each not in before.notes][:3]
    return Message(
        title, "better" if gain > 0 else "worse" if gain else "plain", (*lines,), (*orders,)
    )


def _totals(old: Result, new: Result) -> Iterator[str]:
    for key in dict.fromkeys(["total_tardiness", figure_of(new)]):
        was, now = (each.summary[key] or 0 for each in (old, new))
        if key == "weighted_tardiness" and (was, now) == (old.total_tardiness, new.total_tardiness):
            continue
        name, (size, before, after) = (
            figure_name(key).capitalize(),
            (amount_of(new, each, key) for each in (abs(now - was), was, now)),
        )
        if round(now - was, 6):
            yield f"{name} {'rises' if now > was else 'falls'} by {size}, from {before} to {after}."
        else:
            yield f"{name} stays at {after}."
