"""The field's dispatching rules, as formulas. The least goes first."""

# As in Vepsalainen and Morton, "Priority Rules for Job Shops with Weighted Tardiness Costs": 2 is
# the queueing to expect for each unit of work that is left. ATC looks 3 ahead, and COVERT 2.
# ATC is minus the logarithm of its index, which would otherwise underflow and tie.
_ATC = "log(time / weight) + max(slack - 2 * (work_left - time), 0) / (3 * mean_time)"
_URGENCY = "max(1 - max(slack, 0) / (4 * work_left), 0)"
_WEIGHTED = {
    "wedd": "due / weight",
    "wspt": "time / weight",
    "wmod": "max(operation_due - now, time) / weight",
    "wmdd": "max(due - now, work_left) / weight",
    "watc": _ATC,  # ATC has the weight in it already
    # The index of Lee, Bhaskaran and Pinedo, with fixed parameters and the slack of ATC.
    "atcs": f"{_ATC} + (changeover / (0.5 * mean_changeover) if changeover else 0)",
    "wpt+winq": "(time + next_queue) / weight",
    "w2pt+winq+npt": "(2 * time + next_queue + next_time) / weight",
    "w4pt+winq+npt": "(4 * time + next_queue + next_time) / weight",
}
# Division by 0 would give 1, but an order that has no weight goes last.
_WEIGHTED = {name: f"{formula} if weight else inf" for name, formula in _WEIGHTED.items()}

TEXTBOOK = {
    "fifo": "ready",
    "edd": "due",
    "spt": "time",
    "slack": "slack",
    "cr": "(due - now) / work_left",
    "mod": "max(operation_due, now + time)",
    "mdd": "max(due, now + work_left)",
    "atc": _WEIGHTED["watc"],
    "atcs": _WEIGHTED["atcs"],
    "same-family": "due + (1e11 if changeover else 0)",  # 1e11 is after any due date
    "covert": f"-{_URGENCY} / time",
    "winq": "next_queue",
    "pt+winq": "time + next_queue",
    "2pt+winq+npt": "2 * time + next_queue + next_time",
    "4pt+winq+npt": "4 * time + next_queue + next_time",
    **_WEIGHTED,
    "wcovert": f"-weight * {_URGENCY} / time",
    "pt+winq+sl": "time + next_queue + min(slack, 0)",
    "rr-winq": "(slack * exp(-utilisation) / work_left + exp(utilisation)) * time + next_queue",
}
