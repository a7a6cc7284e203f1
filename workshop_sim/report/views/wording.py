"""A summary in words, the same on the terminal, in a notebook and in the report."""

from collections import Counter
from typing import TYPE_CHECKING

from workshop_sim.core.words import counted as counted
from workshop_sim.core.words import number as number
from workshop_sim.report.views.headings import figure_name

if TYPE_CHECKING:
    import pandas as pd

    from workshop_sim.report.data.stored import Tables

Line = tuple[str, str]  # a name, and its text
MOST_NAMED = 3
PART_NAMES = {
    "changeover": "changeovers",
    "queueing": "queueing",
    "operators": "nobody free",
    "filling": "filling its loads",
    "closed": "closed hours",
    "breakdown": "breakdowns",
    "planned_downtime": "planned downtime",
}
_WAITS = {  # the causes of lateness that have no machine
    "order_pool": "the wait for release",
    "on_hold": "a hold",
    "pinned": "a pin",
    "material": "the wait for material",
    "child_order": "the wait for child orders",
}
MOVES = {"machine": "changed machine", "sequence": "changed sequence", "time": "only slid in time"}


def headline(result: "Tables") -> str:
    summary, words = result.summary, result._words
    method = summary.get("algorithm") or summary["policy"]
    if summary.get("window"):  # a rule has none, and 0 means none
        method += f", W = {words.span(summary['window'])}"
    if (objective := summary["objective"]) not in ("tardiness", "makespan"):
        outcome = f"{_objective_name(result)} {amount_of(result, summary[objective])}"
    elif objective == "tardiness":
        outcome = f"total tardiness {words.span(result.total_tardiness)}"
    elif result._clock.start:
        outcome = f"all done by {words.moment(result.makespan, ending=True)}"
    else:
        outcome = f"makespan {words.span(result.makespan)}"
    return f"{summary['scenario'][:60]}: {outcome} ({method}, seed {summary['seed']})"


def verdict(result: "Tables") -> str:
    """What is late, by how much, and the main cause. It covers the warm-up's orders too."""
    late, orders = result.late_orders, result.orders[result.orders["status"] != "cancelled"]
    count = int((orders["status"] == "stopped").sum())
    stopped = [f"{counted(count, 'order')} cannot be completed, for lack of material."] * bool(
        count
    )
    if late.empty and stopped:
        return f"{stopped[0]} No other is late."
    if late.empty:
        return "No order is late." if orders["due"].notna().any() else "No order has a due date."
    worst, verb = late.iloc[0], "is" if len(late) == 1 else "are"
    by = result._words.lateness(worst["due"], worst["completion"])
    sentences = [
        f"{len(late):,} of {counted(len(orders), 'order')} {verb} late"
        + (
            f": {worst['order']}, by {by}."
            if len(late) == 1
            else f", {worst['order']} most, by {by}."
        )
    ]
    if hopeless := int((late["unavoidable_tardiness"] > 0).sum()):
        who = "It" if len(late) == 1 else f"{hopeless:,} of them"
        sentences.append(f"{who} would be late even in an empty shop.")
    causes = {_WAITS[part]: tardiness for part, tardiness in _waiting(result).items()}
    for first in result.bottlenecks.head(1).itertuples():
        name = f"{first.machine or first.pool} ({PART_NAMES[first.mostly]})"
        causes = {name: first.tardiness} | causes
    if causes:
        sentences.append(f"The largest cause of lateness is {max(causes, key=causes.__getitem__)}.")
    return " ".join([*sentences, *stopped])


def _waiting(result: "Tables") -> dict[str, float]:
    """The tardiness due to each of the _WAITS, shared out as for the bottlenecks."""
    from workshop_sim.report.data.lateness.explanation import shared_out  # --help loads this file

    if not result.flow_times["part"].isin([*_WAITS]).any():
        return {}
    by_part = shared_out(result.orders, result.flow_times).groupby("part")["tardiness"].sum()
    return {part: float(by_part[part]) for part in _WAITS if by_part.get(part)}


def lines(result: "Tables") -> list[Line]:
    return [*_outcome(result), *_use_of_the_shop(result), *_method(result), *_exceptions(result)]


def _outcome(result: "Tables") -> list[Line]:
    summary, span = result.summary, result._words.span
    orders = f"{summary['orders']:,}, {summary['on_time_share']:.0%} on time"
    orders += f", {summary['cancelled_orders']} cancelled" if summary["cancelled_orders"] else ""
    total, mean, worst = (span(summary[f"{key}_tardiness"]) for key in ("total", "mean", "max"))
    found = [("Now", result._words.moment(result._now))] if result.scenario.now is not None else []
    found += [("Orders", orders), ("Tardiness", f"{total} in all, mean {mean}, worst {worst}")]
    if finished := summary.get("finished_orders"):
        found.append(("Finished", f"{_some(finished)}, before now"))
    if stopped := summary.get("stopped_orders"):
        found.append(("Stopped", f"{_some(stopped)}: in none of these figures"))
    if summary.get("shortages"):
        parts = result.shortages.groupby("action", sort=False)["part"].unique()
        found.append(
            ("Material", "; ".join(f"{do} {_some([*each])}" for do, each in parts.items()))
        )
    if summary["weighted_tardiness"] != summary["total_tardiness"]:
        found.append(("Weighted", span(summary["weighted_tardiness"])))
    end = result._words.moment(result.makespan, ending=True)
    flow = f"mean {span(summary['mean_flow_time'])}, work in progress {number(summary['mean_wip'])}"
    if summary.get("mean_pool_time"):
        flow += f"; mean wait for release {span(summary['mean_pool_time'])}"
    return [
        *found,
        (
            "All done" if result._clock.start else "Makespan",
            f"{end} for {counted(summary['operations'], 'operation')}",
        ),
        ("Flow time", flow),
    ]


def _some(names: list[str], most: int = MOST_NAMED) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)


def orders_changed(result: "Tables", most: int = MOST_NAMED) -> list[Line]:
    """Orders added or gone since the previous plan. An ERP export seldom says why one went."""
    keys = {"New orders": "added_orders", "Done or gone": "gone_orders"}
    return [
        (e, _some(names, most)) for e, key in keys.items() if (names := result.summary.get(key))
    ]


def _use_of_the_shop(result: "Tables") -> list[Line]:
    summary = result.summary
    whole, own = summary["mean_utilisation"], summary["mean_utilisation_to_last_end"]
    found = [("Utilisation", f"{whole:.0%} ({own:.0%} up to each machine's last end)")]
    if summary.get("changeover_time"):
        found.append(("Changeovers", result._words.span(summary["changeover_time"])))
    for title, key in (("Operators", "operator_utilisation"), ("Tools", "tool_utilisation")):
        if pools := summary.get(key):
            found.append((title, ", ".join(f"{name} {each:.0%}" for name, each in pools.items())))
    if people := summary.get("people_utilisation"):
        mean, most = sum(people.values()) / len(people), max(people, key=people.get)
        found.append(("People", f"{mean:.0%} of their shifts, {most} most with {people[most]:.0%}"))
    if "load" in (work := result.schedule) and len(loads := work[work["load"] != ""]):
        fills = loads.groupby(["machine", "load"])["fill"].first()
        found.append(("Loads", f"{len(fills):,}, {fills.mean():.0%} full on average"))
    return found


def _method(result: "Tables") -> list[Line]:
    summary = result.summary
    if "algorithm" not in summary and not summary.get("plan"):
        gain = summary["solver_gain"]
        gain = f"; the solver cut the plans' cost by {amount_of(result, gain)}" * bool(gain)
        moving = f", each moving {summary['moved_per_decision']:.1f} operations"
        moving *= bool(summary["moved_per_decision"])
        decisions = [("Decisions", f"{summary['decisions']:,}{moving}{gain}")]
        if notice := summary.get("mean_notice"):
            decisions.append(("Notice", f"mean {result._words.span(notice)} before a start"))
        return decisions
    found, figure = [], f"a {_objective_name(result)}"
    if rule := summary.get("best_rule"):
        left = amount_of(result, summary["best_rule_figure"])
        found.append(("Best rule", f"{rule} leaves {figure} of {left}"))
    if summary.get("plan"):
        bound = summary.get("lower_bound")
        return (
            [*found, ("Lower bound", f"{figure} of {amount_of(result, bound)}")] if bound else found
        )
    proof = "proven optimal" if summary["optimal"] else "not proven optimal"
    counts = (key for key in ("trials", "rollbacks") if key in summary)
    return [
        *found,
        ("Lower bound", f"{amount_of(result, summary['lower_bound'])}, {proof}"),
        *((key.capitalize(), f"{summary[key]:,}") for key in counts),
        *([("Note", summary["note"])] if summary["note"] else []),
    ]


def _objective_name(result: "Tables") -> str:
    summary = result.summary
    if summary["objective"] != "tardiness":
        return figure_name(summary["objective"])
    return "weighted " * (summary["weighted_tardiness"] != summary["total_tardiness"]) + "tardiness"


def amount_of(result: "Tables", value: float, figure: str = "") -> str:
    """Formats a value of `figure`, or else of the objective, with its unit."""
    if (figure or result.summary["objective"]) == "weighted_late_orders":
        return number(value)
    return "-" * (value < 0) + result._words.span(abs(value))


def _exceptions(result: "Tables") -> list[Line]:
    summary, words, found = result.summary, result._words, []
    if summary["breakdowns"] or summary["breaches"]:
        breaches = (
            f"{counted(summary['breaches'], 'breach')} ({words.span(summary['breach_time'])})"
        )
        found.append(("Disruptions", f"{counted(summary['breakdowns'], 'breakdown')}, {breaches}"))
    if summary["warm_up"]:
        found.append(("Warm-up", f"the first {words.span(summary['warm_up'])} are left out"))
    if result.changes is not None:
        found += [("Changes", _changes(result.changes)), *orders_changed(result)]
    return found


def _changes(changes: "pd.DataFrame") -> str:
    """A result that was saved without the column `move` says only that work moved."""
    moves = changes.get("move", changes["change"])
    counts = Counter(moves.map(MOVES).fillna(changes["change"]))
    kinds = [MOVES["machine"], MOVES["sequence"], *changes["change"].unique(), MOVES["time"]]
    return ", ".join(f"{counts[kind]:,} {kind}" for kind in kinds if counts[kind]) or "none"
