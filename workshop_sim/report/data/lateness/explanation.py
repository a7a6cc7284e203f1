"""The tables that say why orders are late, in the user's names and unit."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd

from workshop_sim.core.ticks import all_to_units
from workshop_sim.reading.time_words import TimeWords
from workshop_sim.report.data.counted import counted_rows
from workshop_sim.report.data.lateness.empty_shop import earliest_completions
from workshop_sim.report.data.lateness.flow_times import PARTS, flow_times
from workshop_sim.report.data.lateness.sentences import waits_for, why_late, why_stopped
from workshop_sim.report.data.tables import named
from workshop_sim.simulation.run import Record

REASONS = ["unavoidable_tardiness", "why_late"]
_NO_DELAY = ("work", "min_wait", "before_now", "shop_closed")  # no plan can shorten these


class Explanation(NamedTuple):
    reasons: pd.DataFrame  # a row for each order
    flow_times: pd.DataFrame
    bottlenecks: pd.DataFrame


def explain(record: Record, orders: pd.DataFrame) -> Explanation:
    instance, (split, starved) = record.instance, flow_times(record)
    scenario, shop = instance.scenario, instance.facilities
    parts = pd.DataFrame(
        {
            "order": orders["order"].to_numpy(object)[split["order"]],
            "part": named(PARTS, split["part"].to_numpy()),
            "machine": named(scenario.machines, split["machine"].to_numpy()),
            "pool": named([*shop.pools, *shop.skills], split["pool"].to_numpy()),
        },
        dtype="str",
    ).assign(time=all_to_units(split["ticks"].to_numpy()))
    unavoidable = all_to_units(np.maximum(earliest_completions(instance) - record.due, 0))
    unavoidable = np.pad(unavoidable, (0, len(orders) - len(unavoidable)))
    orders = orders.assign(unavoidable_tardiness=unavoidable * (orders["status"] == "late"))
    words = TimeWords(instance.clock, scenario.time_unit)
    waits = {
        instance.names[e][0]: waits_for(record, e, child, words) for e, child in starved.tolist()
    }
    sentences = _sentences(orders, parts, waits, words) | why_stopped(instance.material)
    reasons = orders.assign(why_late=[sentences.get(each, "") for each in orders["order"]])
    return Explanation(
        reasons[REASONS].astype({"why_late": "str"}),
        parts,
        _bottlenecks(counted_rows(scenario, orders), parts),
    )


def unexplained(orders: pd.DataFrame) -> Explanation:
    """An empty explanation, for a result that was stored without one."""
    return Explanation(
        orders.assign(unavoidable_tardiness=np.nan, why_late="")[REASONS],
        parts := pd.DataFrame(columns=["order", "part", "machine", "pool", "time"]),
        _bottlenecks(orders, parts),
    )


def _sentences(
    orders: pd.DataFrame, parts: pd.DataFrame, waits: dict[str, str], words: TimeWords
) -> dict[str, str]:
    late, by_order = orders[orders["status"] == "late"], defaultdict(list)
    parts = parts[parts["order"].isin(late["order"])]
    for order, part, machine, pool, time in zip(*parts.to_dict("list").values(), strict=True):
        by_order[order].append((part, machine or pool, time))
    return {
        order.order: why_late(order, by_order[order.order], waits.get(order.order, ""), words)
        for order in late.itertuples()
    }


def shared_out(orders: pd.DataFrame, parts: pd.DataFrame) -> pd.DataFrame:
    """Each order's tardiness, up to the sum of its delays, is shared out in proportion to them."""
    late = orders.loc[orders["status"] == "late", ["order", "tardiness", "weight"]]
    delays = parts[~parts["part"].isin(_NO_DELAY)].merge(late, on="order")
    whole = delays.groupby("order")["time"].transform("sum")
    delays["tardiness"] = delays["time"] * (delays["tardiness"] / whole).clip(upper=1)
    return delays


def _bottlenecks(orders: pd.DataFrame, parts: pd.DataFrame) -> pd.DataFrame:
    delays = shared_out(orders, parts)
    delays["weighted_tardiness"] = delays["tardiness"] * delays["weight"]
    delays, keys = delays[delays["machine"] + delays["pool"] != ""], ["machine", "pool"]
    found = delays.groupby(keys).agg(
        tardiness=("tardiness", "sum"),
        weighted_tardiness=("weighted_tardiness", "sum"),
        late_orders=("order", "nunique"),
    )
    by_part = delays.groupby([*keys, "part"], as_index=False)["tardiness"].sum()
    found["mostly"] = by_part.sort_values("tardiness", kind="stable").groupby(keys)["part"].last()
    ranks = ["weighted_tardiness", "tardiness"]
    return found.round(9).sort_values(ranks, ascending=False, kind="stable").reset_index()
