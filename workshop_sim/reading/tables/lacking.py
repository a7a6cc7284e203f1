"""Says why a table lacks a column that it needs, with a cure that fits its shape."""

import re

from workshop_sim.reading.names import listing
from workshop_sim.reading.tables.cells import readings
from workshop_sim.reading.tables.finding import Matches, text_of
from workshop_sim.reading.tables.layout_model import Layout
from workshop_sim.reading.tables.layouts import OPERATIONS
from workshop_sim.reading.tables.sheets import Sheet, is_blank

SAMPLED_ROWS = 200
ONE_ROW_EACH = (
    "Give each operation a row of its own, with the columns product, step, machine and duration. "
    "`workshop-sim init shop.xlsx` writes such a sheet."
)
_SEVERAL = re.compile(r"\w\W*?(?:[>\u2192,;|/\n]| - |(?<=[A-Za-z)])-(?=[A-Za-z]))\W*\w")


def why_lacking(sheet: Sheet, layout: Layout, top: int, found: Matches, absent: list[str]) -> str:
    header = sheet.rows[top] if sheet.rows else []
    headers = {index: text_of(cell) for index, cell in enumerate(header) if not is_blank(cell)}
    said = f"{sheet.place(top)}: no column is headed {' or '.join(absent)}. "
    if not headers:
        return f"{said}It is empty."
    said += f"The headers found are {listing(map(repr, headers.values()), 40)}."
    if layout is OPERATIONS and (shape := _shape(sheet, top, found, [*headers])):
        return f"{said} It seems to hold {shape}, which cannot be read. {ONE_ROW_EACH}"
    needed = (
        name for each in layout.columns if each.required for name in (each.name, *each.or_else)
    )
    if len(headers) - len(found.keys() & needed) < len(absent):
        return f"{said} Add a column for {' and one for '.join(absent)}."
    return (
        f'{said} If one of them is the {absent[0]}, say so with --column "HEADER={absent[0]}" '
        f"(reading.columns in a scenario). The columns are {', '.join(layout.by_name)}."
    )


def _shape(sheet: Sheet, top: int, found: Matches, headed: list[int]) -> str | None:
    """Describes an unreadable routing sheet that has one row for each product, or returns None."""
    first = found["product"][0][1] if "product" in found else headed[0]
    rows = [row for row in range(top + 1, len(sheet.rows))[:SAMPLED_ROWS] if any(sheet.rows[row])]
    if "step" in found or len({sheet.cell(row, first) for row in rows}) < len(rows):
        return None
    columns = [
        [text_of(cell) for row in rows if not is_blank(cell := sheet.cell(row, index))]
        for index in headed
        if index != first and not any(index == each[1] for each in found.get("description", []))
    ]
    texts = [cells for cells in columns if not all(map(readings, cells))]
    if any(_SEVERAL.search(cell) for cells in texts for cell in cells) and "machine" not in found:
        return "each route in one cell"
    if sum(bool(re.search(r"\d$", text_of(sheet.cell(top, index)))) for index in headed) > 3:
        return "each route in one row"
    is_a_matrix = len(columns) - len(texts) > 1 and not found.keys() & {"machine", "duration"}
    return (
        "a matrix of times, with a column for each machine"
        if is_a_matrix and not texts[1:]
        else None
    )
