"""Opens a scenario's own file, whatever its kind, as raw data."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

from workshop_sim.core.errors import InputError
from workshop_sim.reading.answers import read_answers
from workshop_sim.reading.documents import Document
from workshop_sim.reading.literature import looks_like_literature, read_literature
from workshop_sim.reading.tables.books import Book
from workshop_sim.reading.tables.finding import Meanings
from workshop_sim.reading.tables.folders import Folder
from workshop_sim.reading.tables.layouts import SETTINGS
from workshop_sim.reading.tables.settings_sheet import read_settings
from workshop_sim.reading.tables.workbooks import Workbook, is_workbook
from workshop_sim.reading.text import decode, read_bytes
from workshop_sim.reading.validation import Locate
from workshop_sim.scenario.fields import as_name
from workshop_sim.scenario.model import Location, Scenario

FilePath = str | PathLike[str]
Source = Scenario | Mapping[str, Any] | FilePath


@dataclass
class Opened:
    """Raw data in which tables are still paths, or the sheets of `book`."""

    name: str
    data: dict[str, Any]
    folder: Path = field(default_factory=Path)
    locate: Locate | None = None
    faults: list[str] = field(default_factory=list)
    book: Book | None = None
    answers: dict[str, Any] = field(default_factory=dict)  # changes that are kept in a file


def opened(
    source: Source, changes: Mapping[str, Any], kind: str | None, instance: int | str | None
) -> Opened:
    if isinstance(source, Scenario):
        found = Opened(source.name, source.as_data())
    elif isinstance(source, Mapping):
        found = Opened("scenario", dict(source))
    elif not isinstance(source, str | PathLike):
        several = " For several, call this once for each." * isinstance(source, list | tuple)
        raise InputError(
            "scenario: must be a file's path, a dict or a Scenario, "
            f"not {type(source).__name__}.{several}"
        )
    else:
        path = Path(source)
        if not (is_folder := is_export(path)) and os.path.isdir(path):  # noqa: PTH112
            path /= "scenario.json"
        found = _folder(path, changes) if is_folder else _file(path, changes, kind, instance)
        found.folder = path if is_folder else path.parent
        try:
            found.data.setdefault("name", as_name(path.resolve().name if is_folder else path.stem))
        except ValueError:
            found.data.setdefault("name", "scenario")
    found.data.pop("$schema", None)  # for editors
    if not found.book and not found.data.keys() - {"name", "format"}:
        raise InputError(
            f"{found.name}: holds no products. `workshop-sim init` writes a scenario to start from."
        )
    return found


def is_export(path: Path) -> bool:
    """Whether the path is a folder of tables, not a result folder with its scenario.json."""
    # Path's own methods raise for a name that is too long.
    return os.path.isdir(path) and not os.path.isfile(path / "scenario.json")  # noqa: PTH112, PTH113


def _file(
    path: Path, changes: Mapping[str, Any], kind: str | None, instance: int | str | None
) -> Opened:
    content, name, suffix = read_bytes(path), str(path), path.suffix.lower()
    if is_workbook(content, name):
        return _workbook(Workbook(content, name), changes)
    text = decode(content, name, changes.get("reading.encoding"))
    is_document = suffix in (".yaml", ".yml", ".json") or not looks_like_literature(text)
    if kind not in (None, "scenario") or not (kind or is_document) or suffix in (".fsp", ".fjs"):
        return Opened(name, read_literature(text, path, kind, instance))
    if suffix in (".csv", ".tsv", ".xls"):
        raise InputError(
            f"{path}: one table is not a whole scenario. Give it to --orders, "
            "or name it as `products` or `orders` in a scenario."
        )
    document = Document(text, name, is_json=suffix == ".json")
    document.drop_holders_of_anchors(kept=Scenario.model_fields)
    return Opened(name, document.data, locate=document.locate, faults=document.faults)


def _folder(path: Path, changes: Mapping[str, Any]) -> Opened:
    documents = read_answers(path)
    sources = {key: document for document in documents for key in document.data}
    answers = {key: document.data[key] for key, document in sources.items()}
    encoding = (answers | dict(changes)).get("reading.encoding")
    found = _workbook(Folder(path, encoding), changes)
    if not documents:
        return found

    def locate(place: Location, in_settings: Locate | None = found.locate) -> str:
        dotted = ".".join(map(str, place)) + "."
        key = next((each for each in answers if dotted.startswith(f"{each}.")), None)
        if key:
            return sources[key].locate((key,))
        return in_settings(place) if in_settings else str(path)

    return replace(
        found, answers=answers, locate=locate, faults=[e for each in documents for e in each.faults]
    )


def _workbook(book: Book, changes: Mapping[str, Any]) -> Opened:
    prefix = "reading.sheets."
    said = {
        key.removeprefix(prefix): str(changes[key]) for key in changes if key.startswith(prefix)
    }
    title = book.title_for(SETTINGS, said, Meanings({}))
    data, cells = read_settings(book.sheet(title)) if title else ({}, {})
    return Opened(
        book.name,
        data,
        locate=lambda place: cells.get(place[:2]) or cells.get(place[:1]) or book.name,
        book=book,
    )
