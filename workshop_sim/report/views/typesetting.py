"""Tables as Markdown or LaTeX, for a paper."""

import re
from math import floor, log10
from typing import Any, Literal

import numpy as np
import pandas as pd

from workshop_sim.core.errors import InputError, suggest

DIGITS, MOST_DECIMALS = 4, 6  # of a column's largest number
_LATEX = str.maketrans(
    {sign: f"\\{sign}" for sign in "&%$#_{}"}
    | {sign: f"{{{sign}}}" for sign in "[*"}  # or LaTeX reads them as part of the \\ before
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
)


def format_table(table: pd.DataFrame, format: Literal["markdown", "latex"] = "markdown") -> str:
    """Any table of a result or a sweep, as text. The LaTeX needs the package booktabs."""
    writers = {"markdown": _markdown, "latex": _latex}
    if format not in writers:
        raise InputError(f"unknown format {format}. {suggest(format, writers)}")
    if not isinstance(table, pd.DataFrame):
        raise InputError("format_table needs a pandas table, such as a sweep's `comparison`.")
    if any(table.index.names):  # as after a groupby or a pivot
        table = table.reset_index()
    table = in_words(table)
    columns = [[_text(name), *_cells(column)] for name, column in table.items()]
    is_number = [kind.kind in "iuf" for kind in table.dtypes]
    return "\n".join(writers[format](list(zip(*columns, strict=True)) or [()], is_number)) + "\n"


def in_words(table: pd.DataFrame) -> pd.DataFrame:
    """Replaces column keys with the headings, in words and units, that a sweep's tables carry."""
    shown, headings = table.copy(), table.attrs.get("headings", {})
    for key in (each for each in table if each in headings):
        if headings[key].endswith("(%)"):  # the table holds a share
            shown[key] = (100 * table[key]).round(1)
        elif table[key].dtype == bool:
            shown[key] = table[key].map({True: "yes", False: "no"})
    return shown.rename(columns=headings)


def _text(value: Any) -> str:
    return " ".join(" ".join(map(str, value if isinstance(value, tuple) else [value])).split())


def _cells(column: pd.Series) -> list[str]:
    """A column's numbers all get the same decimals, and no more than they need."""
    if column.dtype.kind != "f":
        return ["" if pd.isna(value) else _text(value) for value in column]
    finite = column[np.isfinite(column)]
    largest = finite.abs().max() if finite.any() else 1
    most = min(max(DIGITS - 1 - floor(log10(largest)), 0), MOST_DECIMALS)
    decimals = next((each for each in range(most) if finite.round(each).equals(finite)), most)
    return ["" if pd.isna(value) else f"{value:z.{decimals}f}" for value in column]


def _markdown(rows: list[tuple[str, ...]], is_number: list[bool]) -> list[str]:
    head, *body = ([re.sub(r"[\\|*`<\[$~&]|\b_|_\b", r"\\\g<0>", c) for c in row] for row in rows)
    rule = ["--:" if each else ":--" for each in is_number]
    return [f"| {' | '.join(row)} |" for row in (head, rule, *body)]


def _latex(rows: list[tuple[str, ...]], is_number: list[bool]) -> list[str]:
    def line(row: tuple[str, ...]) -> str:
        cells = (re.sub(r"^-(?=\d)", "$-$", cell.translate(_LATEX)) for cell in row)
        return " & ".join(cells) + r" \\"

    head, *body = map(line, rows)
    begin = rf"\begin{{tabular}}{{{''.join('r' if each else 'l' for each in is_number)}}}"
    return [begin, r"\toprule", head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}"]
