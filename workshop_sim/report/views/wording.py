"""A summary in words, the same on the terminal, in a notebook and in the report."""

from collections import Counter
from typing import TYPE_CHECKING

from workshop_sim.core.words import counted as counted
from workshop_sim.core.words import number as number

if TYPE_CHECKING:
    import pandas as pd

    from workshop_sim.report.data.stored import Tables

Line = tuple[str, str]  # a name, and its text
MOST_NAMED = 3
PART_NAMES = {
    "changeover": "changeovers",
    "queueing": "queueing",
    "operators": "nobody free",
    "closed": "closed hours",
    "breakdown": "breakdowns",
    "planned_downtime": "planned downtime",
}
_MOVES = {"machine": "changed machine", "sequence": "changed sequence", "time": "only slid in time"}


def headline(result: "Tables") -> str:
    summary, words = result.summary, result._words
    method = summary.get("algorithm") or summary["policy"]
    if summary.get("window"):  # a rule has none, and 0 means none
        method += f", W = {words.span(summary['window'])}"
    if summary["objective"] != "makespan":
        outcome = f"total tardiness {words.span(result.total_tardiness)}"
    elif result._clock.start:
        outcome = f"all done by {words.moment(result.makespan, ending=True)}"
    else:
        outcome = f"makespan {words.span(result.makespan)}"
    return f"{summary['scenario'][:60]}: {outcome} ({method}, seed {summary['seed']})"


def verdict(result: "Tables") -> str:
    """What is late, by how much, and the main cause. It covers the warm-up's orders too."""
    late, orders = result.late_orders, result.orders[result.orders["status"] != "cancelled"]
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
    for first in result.bottlenecks.head(1).itertuples():
        cause = f"{first.machine or first.pool} ({PART_NAMES[first.mostly]})"
        sentences.append(f"The largest cause of lateness is {cause}.")
    return " ".join(sentences)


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
        more = f" and {len(finished) - MOST_NAMED:,} more" * (len(finished) > MOST_NAMED)
        found.append(("Finished", f"{', '.join(finished[:MOST_NAMED])}{more}, before now"))
    if summary["weighted_tardiness"] != summary["total_tardiness"]:
        found.append(("Weighted", span(summary["weighted_tardiness"])))
    end = result._words.moment(result.makespan, ending=True)
    flow = f"mean {span(summary['mean_flow_time'])}, work in progress {number(summary['mean_wip'])}"
    return [
        *found,
        (
            "All done" if result._clock.start else "Makespan",
            f"{end} for {counted(summary['operations'], 'operation')}",
        ),
        ("Flow time", flow),
    ]


def _use_of_the_shop(result: "Tables") -> list[Line]:
    summary = result.summary
    whole, own = summary["mean_utilisation"], summary["mean_utilisation_to_last_end"]
    found = [("Utilisation", f"{whole:.0%} ({own:.0%} up to each machine's last end)")]
    if summary.get("changeover_time"):
        found.append(("Changeovers", result._words.span(summary["changeover_time"])))
    if pools := summary.get("operator_utilisation"):
        found.append(("Operators", ", ".join(f"{name} {each:.0%}" for name, each in pools.items())))
    return found


def _method(result: "Tables") -> list[Line]:
    summary, span = result.summary, result._words.span
    if "algorithm" not in summary and not summary.get("plan"):
        gain = summary["solver_gain"]
        gain = f"; the solver cut the plans' cost by {span(gain)}" * bool(gain)
        moving = f"each moving {summary['moved_per_decision']:.1f} operations"
        return [("Decisions", f"{summary['decisions']:,}, {moving}{gain}")]
    found, weighted = (
        [],
        "weighted " * (summary["weighted_tardiness"] != summary["total_tardiness"]),
    )
    figure = "a makespan" if summary["objective"] == "makespan" else f"a {weighted}tardiness"
    if rule := summary.get("best_rule"):
        found.append(
            ("Best rule", f"{rule} leaves {figure} of {span(summary['best_rule_figure'])}")
        )
    if summary.get("plan"):
        bound = summary.get("lower_bound")
        return [*found, ("Lower bound", f"{figure} of {span(bound)}")] if bound else found
    proof = "proven optimal" if summary["optimal"] else "not proven optimal"
    counts = (key for key in ("trials", "rollbacks") if key in summary)
    return [
        *found,
        ("Lower bound", f"{span(summary['lower_bound'])}, {proof}"),
        *((key.capitalize(), f"{summary[key]:,}") for key in counts),
        *([("Note", summary["note"])] if summary["note"] else []),
    ]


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
        found.append(("Changes", _changes(result.changes)))
    return found


def _changes(changes: "pd.DataFrame") -> str:
    """A result that was saved without the column `move` says only that work moved."""
    moves = changes.get("move", changes["change"])
    counts = Counter(moves.map(_MOVES).fillna(changes["change"]))
    kinds = [_MOVES["machine"], _MOVES["sequence"], *changes["change"].unique(), _MOVES["time"]]
    return ", ".join(f"{counts[kind]:,} {kind}" for kind in kinds if counts[kind]) or "none"
