"""How the time to read an ERP export grows with its size."""

import re
import tempfile
import timeit
import warnings
from functools import partial
from pathlib import Path

import pandas as pd

import workshop_sim as ws
from benchmarks.common import DATA, show

EXPORT = DATA / "examples/metal-shop-exports"
NOW = {"now": "2026-11-02 06:00"}
# The columns of names that each copy has for itself. Tables with none of them are not repeated.
ORDERS = {"Work Order", "Sales Order", "PO No"}
PARTS = ORDERS | {"Part No", "Parent Part", "Component", "Customer"}
SHOP = PARTS | {"Machine ID", "Work Centre", "Employee No", "Skill", "Skills"}


def exports(copies: int = 10) -> None:
    """The metal shop's export against copies of its orders, of its parts too, and of all of it."""
    rows = []
    with tempfile.TemporaryDirectory() as name:
        for copied, own in (("orders", ORDERS), ("orders and parts", PARTS), ("all", SHOP)):
            large = _copied(Path(name, copied), own, copies)
            once, often = _seconds_to_read(EXPORT), _seconds_to_read(large)
            rows.append({"copied": copied, "once": once, "copies": often, "ratio": often / once})
    show("exports", pd.DataFrame(rows))


def _copied(folder: Path, own: set[str], copies: int) -> Path:
    folder.mkdir()
    for file in EXPORT.glob("*.csv"):
        table = pd.read_csv(file, dtype=str, keep_default_na=False, encoding="utf-8-sig")
        if columns := [*own.intersection(table)]:
            table = pd.concat(_renamed(table, columns, copy) for copy in range(copies))
        table.to_csv(folder / file.name, index=False)
    return folder


def _renamed(table: pd.DataFrame, columns: list[str], copy: int) -> pd.DataFrame:
    suffixed = table[columns].replace(re.compile(r"([^;]+)"), rf"\1_{copy}", regex=True)
    return table.assign(**{column: suffixed[column] for column in columns})


def _seconds_to_read(folder: Path) -> float:
    with warnings.catch_warnings(action="ignore"):
        read = partial(ws.load, folder, changes=NOW)
        return min(timeit.repeat(read, setup="gc.enable()", number=1, repeat=5))
