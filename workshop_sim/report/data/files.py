"""Our JSON files, and tables as CSV that reads back unchanged."""

import csv
import io
import json
from collections.abc import Collection
from pathlib import Path
from typing import Any

import pandas as pd

from workshop_sim.core.errors import InputError
from workshop_sim.core.escaping import escaped, unescaped


def json_bytes(data: object) -> bytes:
    return (json.dumps(data, indent=1, ensure_ascii=False, allow_nan=False) + "\n").encode()


def read_stored(path: Path, kind: str, newest: int) -> dict[str, Any]:
    """A JSON file of ours, which says what it is and in which format."""
    try:
        data = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError) as error:
        cause = getattr(error, "strerror", "it is not valid JSON")
        raise InputError(f"{path}: cannot be opened as a {kind}: {cause}.") from None
    if not isinstance(data, dict) or data.get("kind") != kind:
        raise InputError(f"{path}: is not part of a {kind} of workshop-sim.")
    if data.get("format") not in range(1, newest + 1):
        raise InputError(
            f"{path}: has format {data.get('format')}. Upgrade workshop-sim to open it."
        )
    return data


def csv_bytes(table: pd.DataFrame, delimiter: str = ",") -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    writer.writerow(escaped(str(name)) for name in table.columns)
    writer.writerows(zip(*(_cells(table[name]) for name in table.columns), strict=True))
    return text.getvalue().encode()


def _cells(column: pd.Series) -> list[str]:
    cells = {(type(value), value): "" for value in column.dropna().tolist()}
    for kind, value in cells:
        if isinstance(value, float):
            cells[kind, value] = repr(value).removesuffix(".0")
        else:
            cells[kind, value] = str(value).lower() if kind is bool else escaped(str(value))
    return [cells.get((type(value), value), "") for value in column.tolist()]


def read_table(path: Path, text: Collection[str], whole: Collection[str]) -> pd.DataFrame:
    """Columns are text, whole numbers, dates by their name, the flag no_wait, or else floats."""
    try:
        table = pd.read_csv(path, dtype="str", keep_default_na=False, encoding="utf-8-sig")
        table = table.rename(columns=unescaped)
        for name, column in table.items():
            if name in text or str(name).endswith("_machine"):
                table[name] = column.map(unescaped).astype("str")
            elif str(name).endswith("_date"):
                table[name] = pd.to_datetime(column, format="ISO8601").astype("datetime64[us]")
            elif name == "no_wait":
                table[name] = column.str.lower() == "true"
            else:
                numbers = [float(cell or "nan") for cell in column.tolist()]
                is_whole = name in whole and all(map(float.is_integer, numbers))
                table[name] = pd.Series(numbers, dtype=float).astype(int if is_whole else float)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}") from None
    return table
