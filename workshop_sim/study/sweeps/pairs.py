"""What one change does to each order, from pairs of runs that differ in nothing else."""

from collections.abc import Callable, Sequence

import pandas as pd

from workshop_sim.reading.time_words import TimeWords
from workshop_sim.study.sweeps import statistics

MOST_NAMED = 8  # orders under one heading
NOTICEABLE = 0.25  # a change in the chance of being on time that is named even while in doubt
COLUMNS = ["order", "delay", "delay_low", "delay_high", "on_time_before", "on_time_after"]


def effects_on(
    orders: Sequence[str], before: Sequence[pd.DataFrame], after: Sequence[pd.DataFrame]
) -> pd.DataFrame:
    """The most delayed first. A run is a table of `completion` and `is_late` by order."""

    def by_run(runs: Sequence[pd.DataFrame], name: str) -> pd.DataFrame:
        return pd.DataFrame(
            [run[name].reindex(orders).to_numpy() for run in runs], columns=orders, dtype=float
        )

    delays = by_run(after, "completion") - by_run(before, "completion")
    on_time = [
        (by_run(runs, "is_late") == 0).where(delays.notna()).mean() for runs in (before, after)
    ]
    rows = [
        (order, *statistics.interval(delays[order]), *(float(each[order]) for each in on_time))
        for order in orders
        if delays[order].count()  # otherwise it is finished or cancelled
    ]
    table = pd.DataFrame(rows, columns=COLUMNS)
    return table.sort_values("delay", ascending=False, kind="stable", ignore_index=True)


def losers(effects: pd.DataFrame, words: TimeWords) -> list[str]:
    return _lines(effects[(effects["delay_low"] > 0) | made_late(effects)], words)


def made_late(effects: pd.DataFrame) -> pd.Series:
    return effects["on_time_before"] - effects["on_time_after"] >= NOTICEABLE


def gainers(effects: pd.DataFrame, words: TimeWords) -> list[str]:
    gain = effects["on_time_after"] - effects["on_time_before"]
    return _lines(effects[(effects["delay_high"] < 0) | (gain >= NOTICEABLE)][::-1], words)


def change_words(interval: Sequence[float], amount: Callable[[float], str], *ways: str) -> str:
    """Such as "3 h later (1 h to 5 h)". `ways` are the words for up and for down."""

    def one(value: float) -> str:
        return f"{amount(abs(value))} {ways[value < 0]}"

    mean, low, high = map(float, interval)
    if not low < high:
        return one(mean) if mean else "no change"
    if low * high <= 0:
        return f"no clear change ({one(low)} to {one(high)})"
    least, most = map(amount, sorted((abs(low), abs(high))))
    return one(mean) + f" ({least} to {most})" * (least != most)


def _lines(effects: pd.DataFrame, words: TimeWords) -> list[str]:
    lines = []
    for order, *delay, before, after in effects[:MOST_NAMED].itertuples(index=False):
        fate = f"on time in {after:.0%} of the runs, against {before:.0%} before"
        if before == after:
            unchanged = f"on time in {after:.0%} of the runs, as before"
            fate = {0: "late either way", 1: "on time either way"}.get(after, unchanged)
        change = change_words(delay, words.span, "later", "earlier")
        lines.append(f"  {order}: {change}; {fate}")
    hidden = len(effects) - MOST_NAMED
    return lines + [f"  and {hidden:,} more"] * (hidden > 0)
