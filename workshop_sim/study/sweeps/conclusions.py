"""What a comparison of settings shows, in sentences."""

from collections.abc import Mapping
from math import isfinite

import pandas as pd

from workshop_sim.report.views.headings import figure_name
from workshop_sim.report.views.wording import counted, number
from workshop_sim.study.sweeps.racing import Standing
from workshop_sim.study.sweeps.statistics import BEST, LEVEL, ONE_SAMPLE, TIED, UNKNOWN, WORSE

FEW_RUNS = 5
MOST_NAMED = 6  # settings in one sentence
ONE_SHOP = (
    "Nothing in the scenario is random, so the replications differ only in the chance of the "
    "searches. What they show holds for these orders alone."
)


def names_of(rows: pd.DataFrame, varied: list[str]) -> dict[int, str]:
    """A name for each setting, with only the varied keys that tell these settings apart."""
    keys = [key for key in varied if rows[key].nunique() > 1]
    has_window = rows.groupby("policy")["window"].any()  # a rule has none
    return {
        setting: row["policy"]
        + f" at W = {number(row['window'])}" * bool(has_window[row["policy"]])
        + "".join(f", {key} = {row[key]}" for key in keys)
        for setting, row in rows.iterrows()
    }


def listed(names: list[str]) -> str:
    hidden = len(names) - MOST_NAMED
    return "; ".join(names[:MOST_NAMED]) + f" and {hidden} more" * (hidden > 0)


def mean_of(figure: str) -> str:
    return "mean " + figure_name(figure).removeprefix("mean ")


def verdicts(rows: pd.DataFrame, names: Mapping[int, str], unit: str) -> list[str]:
    """`rows` are those of the summary that compete."""

    def named(verdict: str) -> str:
        return listed([names[each] for each in rows.index[rows["verdict"] == verdict]])

    figure, means = mean_of(rows["figure"].iloc[0]), rows["mean"].map(number) + unit
    if (rows["verdict"] == ONE_SAMPLE).all():
        found = listed([f"{names[each]} gives {mean}" for each, mean in means.items()])
        return [
            f"Every replication gave the same {figure.removeprefix('mean ')}: {found}.",
            "That is one sample, so there is no interval and no verdict.",
            "For more, give the scenario `arrivals` or `disruptions` that are drawn at random.",
        ]
    if not len(leaders := rows.index[rows["verdict"].isin([BEST, LEVEL])]):
        return ["No run has finished."]
    if len(rows) == 1:
        return [f"{named(BEST)} has a {figure} of {means[leaders[0]]}."]
    doubts = []
    if tied := named(TIED):
        doubts.append(f"{'It' if len(leaders) == 1 else 'They'} cannot be told apart from {tied}.")
    if unknown := named(UNKNOWN):
        doubts.append(f"There are too few runs to compare with {unknown}.")
    if alike := named(ONE_SAMPLE):
        doubts.append(f"Against {alike}, all replications were alike: one sample, and no verdict.")
    if len(leaders) == 1:
        lead = f"{named(BEST)} has the best {figure}, {means[leaders[0]]}."
    else:
        lead = f"These are level, with a {figure} of {means[leaders[0]]}: {named(LEVEL)}."
    return [lead, *(doubts or ["Every other setting is worse."] * (len(leaders) < len(rows)))]


def few_runs(rows: pd.DataFrame) -> list[str]:
    """So few replications often hold none of a setting's rare bad runs."""
    caution = (
        "With so few replications, a verdict of worse can be wrong more often than 1 time in 20. "
        "Use 30 or more for a result that you publish."
    )
    return [caution] * bool(((rows["verdict"] == WORSE) & (rows["runs"] <= FEW_RUNS)).any())


def close_call(rows: pd.DataFrame, names: Mapping[int, str]) -> list[str]:
    more = rows["more_replications"].dropna()
    if not len(more):
        return []
    needed = f"About {counted(int(more.min()), 'more replication')} would settle the call with"
    closest = f", and {int(more.max()):,} the one with {names[more.idxmax()]}"
    others = closest * bool(more.max() > more.min())
    return [f"{needed} {names[more.idxmin()]}{others}, if the differences stay as they are."]


def precision_reached(standing: Standing, unit: str) -> list[str]:
    if not isfinite(standing.shortfall):
        return []
    most = max(standing.replications.values())
    claim = "it is within {} of the true best"
    if len(standing.replications) == 1:
        claim = "its mean is known to within {}"
    elif not standing.shortfall:
        claim = "no other setting can be better"
    found = claim.format(number(standing.shortfall) + unit)
    sentences = [f"After {counted(most, 'replication')}, {found}, at 95% confidence."]
    if dropped := sum(each < most for each in standing.replications.values()):
        sentences.append(f"{counted(dropped, 'setting')} dropped out early, and had fewer runs.")
    if not standing.is_precise:
        sentences.append("That is short of the precision asked for: allow more replications.")
    return sentences
