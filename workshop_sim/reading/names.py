"""Names that differ only in letter case or leading zeros are one thing."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any
from unicodedata import normalize

from workshop_sim.core.errors import warn
from workshop_sim.reading.references import entries, listed, mapping

_LEADING_ZEROS = re.compile(r"(?<![\d.,])0+(?=\d)|(?<=\d)\.0$")  # or the .0 of a number
MOST_SHOWN = 8


@lru_cache(maxsize=4096)
def likeness(name: str) -> str:
    return _LEADING_ZEROS.sub("", " ".join(normalize("NFKC", name).casefold().split()))


class Names:
    """Gives each name the spelling that is known already, or else that came first."""

    def __init__(self, known: Iterable[str] = (), exact: bool = False) -> None:
        self._exact = exact
        self._spelling = {name: name for name in known}
        self._alike: dict[str, list[str]] = {}
        for name in self._spelling:
            self._alike.setdefault(likeness(name), []).append(name)
        self.respelled: dict[str, str] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._spelling or likeness(name) in self._alike

    def spelling(self, name: str) -> str:
        if name not in self._spelling:
            alike = [name] if self._exact else self._alike.setdefault(likeness(name), [name])
            self._spelling[name] = alike[0] if len(alike) == 1 else name
            if self._spelling[name] != name:
                self.respelled[name] = alike[0]
        return self._spelling[name]


def warn_of_respelled(place: str, kind: str, respelled: dict[str, str]) -> None:
    if respelled:
        pairs = listing(f"{name} is read as {first}" for name, first in respelled.items())
        cure = "If they are not the same, rename one, or set reading.exact_names to true."
        warn(f"{place}: the {kind} {pairs}. {cure}")


def listing(texts: Iterable[str], most: int = MOST_SHOWN) -> str:
    found = list(texts)
    return ", ".join(found[:most]) + f" and {len(found) - most:,} more" * (len(found) > most)


def with_machines(data: dict[str, Any], place: str) -> dict[str, Any]:
    """A scenario that lists no machines has those that its products name."""
    if data.get("machines") is not None:
        return data
    centres = {
        str(name): listed(mapping(data, "work_centres"), name)
        for name in mapping(data, "work_centres")
    }
    members = [str(machine) for machines in centres.values() for machine in machines]
    exact = str(mapping(data, "reading").get("exact_names")).lower() == "true"
    names = Names([*centres, *members], exact)
    named = [
        names.spelling(str(machine))
        for product in mapping(data, "products").values()
        for _, operation in entries(product, "operations")
        for machine in mapping(operation, "machines")
    ]
    machines = dict.fromkeys(str(on) for name in named for on in centres.get(name, [name]))
    machines |= dict.fromkeys(members)
    if names.respelled:
        warn_of_respelled(place, "machine", names.respelled)
        data = data | {"products": _respelled(data["products"], names.respelled)}
    return data | {"machines": list(machines)}


def _respelled(value: Any, spellings: dict[str, str], by_machine: bool = False) -> Any:
    if isinstance(value, list):
        return [_respelled(each, spellings) for each in value]
    if not isinstance(value, dict):
        return value
    if by_machine:
        found = {spellings.get(str(name), name): each for name, each in value.items()}
        return found if len(found) == len(value) else value  # both spellings: left to be reported
    return {
        key: _respelled(each, spellings, "id" in value and key in ("machines", "setup"))
        for key, each in value.items()
    }
