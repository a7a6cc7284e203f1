"""HTML: the reports, which are single files that work offline, and notebook cells."""

import base64
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
from jinja2 import Environment, FileSystemBytecodeCache, PackageLoader, StrictUndefined
from jinja2.bccache import Bucket

from workshop_sim.core.caches import cache_folder, is_writable
from workshop_sim.core.words import number
from workshop_sim.reading.time_words import date_words
from workshop_sim.report.views.drawing import png_bytes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_ROWS = 300  # of a table; the CSV file has them all


def _image(figure: "Figure") -> str:
    return f"data:image/png;base64,{base64.b64encode(png_bytes(figure)).decode()}"


def cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, datetime):
        return date_words(value)
    return number(value) if isinstance(value, float) else str(value)


class _CompiledTemplates(FileSystemBytecodeCache):
    """A template cache that ignores its own errors, which only cost a recompilation."""

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(Exception):  # a damaged pickle can raise anything
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            if is_writable(Path(self.directory)):
                super().dump_bytecode(bucket)


PAGES = Environment(
    loader=PackageLoader("workshop_sim.report.views"),
    autoescape=True,
    undefined=StrictUndefined,
    bytecode_cache=_CompiledTemplates(str(cache_folder() / "pages")),
)
PAGES.filters |= {"image": _image, "cell": cell}
PAGES.globals |= {"most_rows": MOST_ROWS}
PAGES.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}


def render(template: str, **values: Any) -> str:
    return PAGES.get_template(template).render(**values)
