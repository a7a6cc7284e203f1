"""What a wider window costs, against the notice that it gives the floor."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from workshop_sim.core.errors import InputError
from workshop_sim.core.words import number
from workshop_sim.study.sweeps import statistics

USUAL_COST = "5%"


def share_of(cost: object) -> float:
    try:
        share = float(str(cost).removesuffix("%")) / (100 if str(cost).endswith("%") else 1)
    except ValueError:
        share = -1
    if not 0 <= share < (np.inf if str(cost).endswith("%") else 1):
        raise InputError(f"max cost: must be a share, such as 5% or 0.05, not {cost}.")
    return share


def trade_off(
    values: pd.DataFrame,
    notice: pd.DataFrame,
    figure: str,
    rivals: list[list[int]],
    ladders: list[list[int]],
) -> pd.DataFrame:
    """A row for each setting. Both tables have a column for each, and a row for each replication.

    rivals: the settings that compete. ladders: those that differ in nothing but their window.
    """
    sign = statistics.sign_of(figure)
    table = pd.DataFrame({"mean": values.mean(), "mean_notice": notice.mean()}).round(9)
    table = table.assign(unbeaten=False, cost=np.nan, cost_high=np.nan)
    for settings in rivals:
        both = table.loc[settings, ["mean", "mean_notice"]].dropna() * [sign, -1]
        for setting, own in both.iterrows():
            beats = (both <= own).all(axis=1) & (both < own).any(axis=1)
            table.loc[setting, "unbeaten"] = not beats.any()
    for settings in ladders:
        if (means := table.loc[settings, "mean"].dropna()).empty:
            continue
        size, best = abs(means[best := (sign * means).idxmin()]), values[best]
        for setting in means.index:
            mean, _, high = statistics.skewed_interval(sign * (values[setting] - best), 1)
            costs = [each / size if size else np.inf if each else 0.0 for each in (mean, high)]
            table.loc[setting, ["cost", "cost_high"]] = np.round(costs, 6)
    return table


def widest(rows: pd.DataFrame, share: float) -> pd.Series:
    """The row with the widest window that costs at most `share`."""
    return rows.loc[rows.loc[rows["cost"] <= share, "window"].idxmax()]


def sentence(rows: pd.DataFrame, share: float, name: str, words: Mapping[str, str]) -> str:
    """words: the figure's name, and the unit of time."""
    row, unit = widest(rows, share), words["unit"]
    cost = f"is {row['cost']:.1%} worse than" if row["cost"] else "has"
    found = (
        f"For {name}, the widest W that costs at most {share * 100:g}% is {number(row['window'])} "
        f"{unit}. It {cost} the best {words['figure']}, and gives a mean notice of "
        f"{number(row['mean_notice'])} {unit}."
    )
    if row["cost_high"] > share:
        found += f" With these replications, its true cost may be up to {row['cost_high']:.0%}."
    return found
