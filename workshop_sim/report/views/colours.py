"""The colours of the pictures and the report. No colour stands for two orders."""

from typing import NamedTuple

import numpy as np

from workshop_sim.report.data.stored import Tables

INK, GREY, LATE, ON_TIME = "#22272e", "#8b949e", "#cf222e", "#2f81b7"
_DISTINCT = [  # Paul Tol's muted scheme and three of his light one, for the colour-blind
    *("#332288", "#ddcc77", "#117733", "#88ccee", "#882255", "#44aa99", "#aa4499", "#cc6677"),
    *("#999933", "#ee8866", "#ffaabb", "#77aadd"),
]
_IN_TIME, _CANCELLED, _STOPPED = "#9dbfdb", "#c7ccd1", "#7d5ba6"
_LATER = ("#f6b73c", "#e2571e", "#8c1020")  # they darken, so they also read in greyscale


class Colouring(NamedTuple):
    of_orders: list[str]
    legend: list[tuple[str, str]]  # label and colour


def by_lateness(result: Tables) -> Colouring:
    """Late orders fall into thirds of the worst tardiness."""
    tardiness, status = result.orders["tardiness"].to_numpy(), result.orders["status"]
    limits = np.linspace(0, tardiness.max(initial=0), len(_LATER) + 1)
    others = [status == "cancelled", status == "stopped"]
    kinds = np.select(others, [len(limits), len(limits) + 1], np.searchsorted(limits, tardiness))
    colours = [_IN_TIME, *_LATER, _CANCELLED, _STOPPED]
    late = (f"up to {result._words.span(limit)} late" for limit in limits[1:])
    legend = list(zip(["on time", *late, "cancelled", "stopped"], colours, strict=True))
    return Colouring([colours[kind] for kind in kinds], [legend[kind] for kind in np.unique(kinds)])


def by_name(result: Tables, column: str) -> Colouring | None:
    """By order or by product. None if there are too many to tell apart."""
    names = result.orders[column].tolist()
    if len(set(names)) > len(_DISTINCT):
        return None
    colours = dict(zip(dict.fromkeys(names), _DISTINCT, strict=False))
    return Colouring([colours[name] for name in names], list(colours.items()))
