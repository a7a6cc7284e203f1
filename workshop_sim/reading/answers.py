"""The answers file: settings that an export leaves open. Each line sets a key, as `--set` does."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from workshop_sim.reading.documents import Document
from workshop_sim.reading.text import decode, read_bytes

ANSWERS = "workshop-sim.yaml"
_HEADING = (
    "# Answers for the tables in this folder, or in the folders below it. All commands read them.\n"
    "# To give an answer, remove the # before its line. Any key of a scenario may go here.\n"
)
_PAIRS = {"column": "columns", "sheet": "sheets", "status": "statuses", "priority": "priorities"}
_FLAG = re.compile(
    rf'--({"|".join(_PAIRS)}) "([^"]+)=([^"=]+)"|--(date-order|decimal|time-zone) ([\w/]+)'
)
_BLANKS = ("HEADER", "TITLE", "NAME", "MEANING", "TABLE")  # placeholders in messages
_PLAIN = re.compile(r"[^\W\d][\w ./()%-]*[\w)%]|[\w.]+")


def answers_file(folder: Path) -> Path:
    """The folder's answers file, or the parent folder's if only that one exists."""
    above = folder.resolve().parent / ANSWERS
    return above if above.is_file() and not (folder / ANSWERS).exists() else folder / ANSWERS


def read_answers(folder: Path) -> list[Document]:
    """Those of the folder above, and then the folder's own, which count over them."""
    files = folder.resolve().parent / ANSWERS, folder / ANSWERS
    return [found for file in files if (found := _document(_text_of(file), file))]


def with_answers(file: Path, given: Mapping[str, Any], questions: Iterable[str]) -> str | None:
    """The file's text with these answers, and the choices that the questions offer as comments.

    None if nothing is new. No line is lost: an answer that is replaced becomes a comment.
    """
    old = _text_of(file)
    document, lines = _document(old, file), old.splitlines() or _HEADING.splitlines()
    known, size = document.data if document else {}, len(lines)
    for key, value in given.items():
        if known.get(key) != str(value):
            if document and key in known:
                row = int(document.locate((key,)).rpartition(":")[2]) - 1
                lines[row] = f"# {lines[row]}"
            lines += ["", _line(key, value)]
    for question in questions:
        choices = [_line(*each) for each in _choices(question) if each[0] not in {*known, *given}]
        if new := [f"# {each}" for each in dict.fromkeys(choices) if f"# {each}" not in lines]:
            lines += ["", f"# {' '.join(question.split())}", *new]
    return "\n".join(lines) + "\n" if len(lines) > size else None


def _text_of(file: Path) -> str:
    return decode(read_bytes(file), str(file)) if file.exists() else ""


def _document(text: str, file: Path) -> Document | None:
    has_answers = any(line.strip()[:1] not in ("", "#") for line in text.splitlines())
    return Document(text, str(file), is_json=False) if has_answers else None


def _choices(question: str) -> Iterator[tuple[str, str]]:
    for flag, name, meaning, setting, value in _FLAG.findall(question):
        if setting:
            yield f"reading.{setting.replace('-', '_')}", value
        elif name not in _BLANKS and meaning not in _BLANKS:
            yield f"reading.{_PAIRS[flag]}.{name}", meaning


def _line(key: str, value: Any) -> str:
    texts = (
        e if _PLAIN.fullmatch(e) else json.dumps(e, ensure_ascii=False) for e in (key, str(value))
    )
    return ": ".join(texts)
