"""Reads and writes a list of edits."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from workshop_sim.core.errors import InputError
from workshop_sim.reading.loading import FilePath
from workshop_sim.reading.validation import faults_in
from workshop_sim.report.data.files import json_bytes, read_stored
from workshop_sim.report.data.saving import write_files
from workshop_sim.scenario.edit_model import Edit
from workshop_sim.scenario.fields import Model

FORMAT = 1
Edits = FilePath | Iterable[Edit | Mapping[str, Any]]


def edits_of(source: Edits) -> list[Edit]:
    if not isinstance(source, str | PathLike):
        return [edit_of(each, f"edit {number}") for number, each in enumerate(source, 1)]
    stored = read_stored(Path(source), "list of edits", FORMAT)
    if unknown := sorted(stored.keys() - {"kind", "format", "edits"}):
        raise InputError(f"{source}: {unknown[0]}: unknown key.")
    if not isinstance(listed := stored.get("edits"), list):
        raise InputError(f"{source}: edits: must be a list.")
    return [edit_of(each, f"{source}: edit {number}") for number, each in enumerate(listed, 1)]


def edit_of(data: Any, place: str = "") -> Edit:
    try:
        return _adapter().validate_python(data)
    except ValidationError as error:
        # The first key of a fault's place is the edit's kind.
        faults = ((place, *map(str, keys[1:]), cause) for keys, cause in faults_in(error, Model))
        raise InputError(*(": ".join(filter(None, each)) for each in faults)) from None


def write_edits(file: Path, edits: Sequence[Edit]) -> None:
    context = {"due_time": True}  # so that midnight is not written as a day with no time
    listed = [each.model_dump(mode="json", exclude_none=True, context=context) for each in edits]
    content = json_bytes({"kind": "list of edits", "format": FORMAT, "edits": listed})
    write_files(file.parent, {file.name: content})


@cache
def _adapter() -> TypeAdapter[Edit]:
    return TypeAdapter(Edit)
