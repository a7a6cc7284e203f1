"""Reads the share of a lot that is lost, from a column of scrap or of yield."""

from workshop_sim.reading.tables.cells import has_no_value
from workshop_sim.reading.tables.table import Table


def settle_scrap(table: Table) -> None:
    """Turns scrap and yield cells into `scrap` as a share, such as 0.02. No loss gives no key."""
    for column in table.found.keys() & {"scrap", "yield"}:
        header = table.found[column].header
        numbers: dict[int, float] = {}
        marked = set()  # rows whose cell has its own % sign
        for row, values in table.rows.items():
            if not has_no_value(cell := values.pop(column, "")):
                with table.blaming(row, column):
                    numbers[row] = table.cells.number(cell.removesuffix("%").strip())
                marked |= {row} if "%" in cell else set()
        most = max((each for row, each in numbers.items() if row not in marked), default=0)
        is_percent = most > 1 or (column == "scrap" and most == 1)
        is_percent |= column == "scrap" and "percent" in header.name + header.inside
        for row, number in numbers.items():
            share = number / (100 if is_percent or row in marked else 1)
            if column == "yield":
                share = 1 - share if share else 0  # exports write 0 for none given
            if not 0 <= share <= 0.99:
                table.fault(
                    row, column, f"must leave from 1% to 100% of the pieces, not {number:g}."
                )
            elif share:
                table.rows[row]["lost"] = round(share, 9)
    for values in table.rows.values():
        if "lost" in values:
            values["scrap"] = values.pop("lost")
