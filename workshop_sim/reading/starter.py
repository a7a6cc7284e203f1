"""The scenario that `init` writes, as commented YAML or as the sheets of a workbook."""

from datetime import datetime, timedelta
from pathlib import Path

from workshop_sim.reading.loading import load
from workshop_sim.reading.writing_tables import Sheets, setting, table_rows

__all__ = ["STARTER", "starter_sheets", "table_rows"]

STARTER = Path(__file__).with_name("starter.yaml")
_START = datetime(2027, 1, 4, 6)
_SETTINGS = {
    "time_unit": "h",
    "start": _START,
    "shifts": "06:00-14:00, 14:00-22:00",
    "weekend": "sat, sun",
    "holidays": "2027-01-06",
    "policy": "ha-cp",
    "window": 2,
}
# Rows of the guide sheet: a feature, its sheet, its columns, and a row that fits the starter.
GUIDE = (
    ("Several machines of a kind", "work centres", "work centre | count", "lathe | 2"),
    ("Outside work, or a drying rack", "work centres", "machine | unlimited", "oven | yes"),
    ("A machine's own hours", "work centres", "machine | shifts", "saw | 06:00-14:00"),
    ("Fewer people than machines", "operators", "pool | size | machines", "crew | 1 | saw, oven"),
    ("Products made of products", "components", "parent | component | qty", "winch | bracket | 2"),
    ("Changeovers", "changeovers", "machine | from | to | time", "paint | trolley | bracket | 1"),
    ("Work that is under way", "progress", "order | operation | remaining", "1001 | weld | 2"),
    ("Work that is fixed", "pins", "order | operation | machine", "1004 | weld | welder-2"),
)


def starter_sheets() -> Sheets:
    data = load(STARTER).as_data()
    for order in data["orders"]:
        order |= {key: _date(order[key]) for key in ("arrival", "due")}
    settings = [setting(key, value) for key, value in _SETTINGS.items()]
    headers = ("To plan with", "Add a sheet", "With the columns", "And rows such as")
    return table_rows(load(data | {"start": _START})) | {
        "downtime": [{"machine": "oven", "at": _date(24), "until": _date(28)}],
        "settings": [*settings, setting("sheet", "guide", "ignore")],
        "guide": [dict(zip(headers, row, strict=True)) for row in GUIDE],
    }


def _date(hours: float) -> datetime:
    return _START + timedelta(hours=hours)
