"""Figures, keys and columns in words, with their units, for axes and the headings of tables."""

from workshop_sim.report.data.figure_names import TIMES

_FIGURES = {
    "max_tardiness": "greatest tardiness",
    "max_lateness": "greatest lateness",
    "on_time_share": "share of orders on time",
    "weighted_late_orders": "weighted number of late orders",
    "mean_wip": "mean work in progress",
    "mean_pool_time": "mean time in the pool",
    "mean_floor_time": "mean time on the floor",
    "mean_shift": "mean shift of a moved start",
    "moved_per_decision": "operations moved per decision",
    "shift_per_operation": "shift of starts per operation",
}
# By the last steps of a scenario's key. {} stands for the unit of time.
_KEYS = {
    "window": "window W ({})",
    "arrivals.load": "bottleneck load",
    "arrivals.rate": "arrival rate (orders per {})",
    "arrivals.count": "number of orders",
    "arrivals.pattern": "arrival pattern",
    "arrivals.cv": "variability of arrivals (cv)",
    "arrivals.horizon": "end of arrivals ({})",
    "due.after": "time allowed ({})",
    "due.work": "due-date factor on the work",
    "due.path": "due-date factor on the critical path",
    "rush.share": "share of rush orders",
    "trees.no_wait": "share of no-wait links",
    "breakdowns.mtbf": "mean time between failures ({})",
    "breakdowns.mttr": "mean time to repair ({})",
    "durations.spread": "spread of durations",
    "controller.period": "period between plans ({})",
    "controller.change_price": "price of a change",
    "controller.max_orders": "most orders on the floor",
    "controller.max_workload": "most workload on a machine ({})",
    "controller.trigger_on": "events that trigger",
    "warm_up": "warm-up ({})",
}
_SECTIONS = ("controller", "arrivals", "disruptions")  # a key's own name says enough without them
_TIME_COLUMNS = (
    *("start", "end", "arrival", "due", "completion", "tardiness", "time", "busy", "wait", "shift"),
    *("changeover", "changeover_start", "cancelled_at", "notice", "pool_time"),
    "unavoidable_tardiness",
)
_QUANTILES = {f"completion_{each}": f"completion, {each}% quantile ({{}})" for each in (5, 50, 95)}


def figure_name(figure: str) -> str:
    return _FIGURES.get(figure, figure.replace("_", " "))


def heading(name: str, unit: str) -> str:
    """The heading for a figure, a scenario's dotted key, or a column."""
    steps = [each for each in name.split(".") if not each.isdecimal()]
    if known := _KEYS.get(".".join(steps[-2:])) or _QUANTILES.get(name):
        return known.format(unit)
    if len(steps) > 1:
        return " ".join(each for each in steps if each not in _SECTIONS).replace("_", " ")
    figure, _, bound = name.rpartition("_")
    if bound in ("low", "high") and figure:
        return f"{heading(figure, unit)}, {bound}"
    return figure_name(name) + f" ({unit})" * (name in TIMES or name in _TIME_COLUMNS)
