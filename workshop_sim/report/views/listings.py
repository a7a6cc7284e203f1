"""A result's tables in words, for a page."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import pandas as pd

from workshop_sim.report.data.own_columns import own_columns
from workshop_sim.report.data.stored import Tables
from workshop_sim.report.views.pages import cell

_HEADINGS = {"end_date": "until", "due_date": "due", "completion_date": "complete"}


class Listing(NamedTuple):
    headings: list[str]
    rows: list[tuple[str, ...]]
    orders: int | None = None  # the column of order names, which link to the chart


def listing_of(
    result: Tables, table: pd.DataFrame, columns: Iterable[str], **words: Callable[[Any], str]
) -> Listing:
    own, columns = own_columns(result.scenario), list(columns)
    headings = [
        name if name in own else _HEADINGS.get(name, name.removesuffix("_date")).replace("_", " ")
        for name in columns
    ]
    cells = ([words.get(name, cell)(each) for each in table[name].tolist()] for name in columns)
    return Listing(headings, list(zip(*cells, strict=True)))


def dated(result: Tables, *names: str) -> list[str]:
    return [f"{name}_date" if result._clock.start else name for name in names]
