"""Splits a header such as `Run time (min/100 pcs)` into name, unit and unknown words."""

import re
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache

from workshop_sim.reading.tables import words
from workshop_sim.reading.tables.layout_model import Column, Layout
from workshop_sim.reading.tables.units import Unit, UnitReader
from workshop_sim.scenario.dates import DateOrder, folded

_BRACKETS = re.compile(r"[(\[{【]([^)\]}】]*)[)\]}】]")
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-zA-Z])")
_PLURAL = re.compile(r"(?<=hour|nute|cond)\(s\)|(?<=day|min|sec)\(s\)|(?<=hr|pc)\(s\)")
_CHINESE = re.compile(
    "(分钟|分鐘|小时|小時|公斤|千克|日期|时间|单位|周次|[秒天每]|(?<=[/每])[件个批])"
)
_TOKEN = re.compile(r"\d+|[^\W\d_]+|[/$€£¥‰°]")
_CLOCK_FORMAT = re.compile(r"\[?\b(hh?|mm?|min)\]?:(?:mm|ss|sec|min)(?::ss)?\b")
_DATE_FORMAT = re.compile(
    r"\b(?:(?P<dmy>(?:dd|tt|jj)\W?mm(?:\W?[yja]{2,4})?)|(?P<mdy>mm\W?dd(?:\W?y{2,4})?)"
    r"|(?P<ymd>[yja]{2,4}\W?mm\W?(?:dd|tt|jj)))\b"
)
_PER_LETTER = re.compile(r"(?:/|per) ?([MC])\b")  # a thousand or a metre, a hundred or a case
_PER_MULTIPLE = re.compile(rf"(?:/ ?|per )({'|'.join(words.MULTIPLES)})\b")
_SPELT_OUT = {
    re.compile(r"\(?industri\w+ ?min\w*\)?"): "(ch)",  # hundredths of an hour
    re.compile("%"): " percent ",
    re.compile("# of"): "no of",
    re.compile(r"(?<=\d)[,.' ](?=000)"): "",
    re.compile(r"\b(?:from|since|after) (?:start|time 0)\b"): "",
    re.compile(r"\bm2\b"): "sqm",
    re.compile(r"\bm3\b"): "cbm",
    re.compile(r"\bkalender(?=tag)"): "kalender ",
}
_ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
_TIMED = ("duration", "moment", "weight")  # kinds whose unit may stand outside the brackets
_SCALED = ("duration", "moment", "quantity", "count")  # kinds whose value depends on the unit
_TAKES = {  # by kind: the parts of a unit that mean something
    "duration": {"time", "week", "lot"},
    "moment": {"time", "week", "zone"},
    "quantity": {"measure", "multiple"},
    "weight": {"measure", "time"},
    "text": {"time"},
}
_OF_KIND = {  # by kind: further words that say nothing new
    "moment": words.DATE | words.CLOCK | words.QUALIFIERS,
    "weight": {*"$€£¥", *words.PER, *words.TIME_UNITS, "cost", "penalty", "factor", "importance"},
    "count": {"count", "machines", "people", "available", "parallel", "max", "total"},
}


@dataclass(frozen=True)
class Header:
    text: str
    unit: Unit
    name: tuple[str, ...]  # the words outside brackets
    inside: tuple[str, ...]  # the words inside brackets
    parts: tuple[str, ...]  # for each word of name + inside: its role in the unit, or ""

    def meaning(self, layout: Layout) -> tuple[Column, tuple[int, ...]] | None:
        """The column that this header means, and a rank that is lower for a closer match."""
        for distance, (key, kinds) in enumerate(self._keys):
            column, rank = layout.by_header.get(key, (None, 0))
            if not column or (kinds and column.kind not in kinds):
                continue
            is_unclear = bool(self.left_over(column))
            # "Machine (h)" is not a name, "Capacity (h/day)" not a count, "Planned end" not actual.
            if (
                (column.kind == "name" and self._is_timed)
                or (column.kind == "count" and is_unclear and (any(self.parts) or self._is_a_share))
                or (column.is_actual and words.PLANNED.intersection(self.name + self.inside))
                or (kinds == ("quantity",) and is_unclear)
            ):
                continue
            is_a_label = bool({"name", "nom", "nombre"} & set(self.name))
            return column, (is_unclear, rank, distance, is_a_label)
        return None

    def left_over(self, column: Column) -> list[str]:
        """The header's words that are not understood for this column, apart from its name."""
        synonyms, own = _vocabulary(column)
        if any(key in synonyms for key, _ in self._keys[:2] if self.inside):
            return []
        if column.kind == "quantity" and self.inside == ("m",):
            return []
        takes = _TAKES.get(column.kind, set()) | ({"per"} if column.per_piece else set())
        if column.kind == "count" and self.unit.measure == "pcs" and column.name != "capacity":
            takes = {"measure"}
        is_a_synonym = column.kind not in _TIMED and self._keys[2][0] in synonyms
        found = []
        for index, (word, part) in enumerate(zip(self.name + self.inside, self.parts, strict=True)):
            is_inside = index >= len(self.name)
            if part in takes or (not is_inside and (is_a_synonym or not part)):
                continue
            is_own = word in own or (word.isdecimal() and column.kind in ("flag", "weight", "text"))
            is_a_unit = part not in ("", "multiple") and column.kind in _SCALED
            is_an_aside = word in words.FILLERS or (word == "each" and column.per_piece)
            if not is_an_aside and (is_a_unit or not is_own):
                found.append(word)
        return found

    @cached_property
    def unknown(self) -> tuple[str, ...]:
        """The words in brackets that are no part of a unit."""
        parts = self.parts[len(self.name) :]
        pairs = zip(self.inside, parts, strict=True)
        return tuple(
            w for w, part in pairs if part == "unclear" or not (part or w in words.FILLERS)
        )

    @cached_property
    def stem(self) -> tuple[str, ...]:
        """The words of its name that are neither the unit nor fillers."""
        return tuple(
            word
            for word, part in zip(self.name, self.parts, strict=False)
            if not (
                (part and part != "unclear" and (part != "week" or len(self.name) > 1))
                or word in words.FILLERS | words.PER
                or (self.unit.is_rate and word in words.RATES)
            )
        )

    @cached_property
    def subject(self) -> str:
        """What "Due date", "Due time" and "Due unit" have in common."""
        aspects = words.DATE | words.CLOCK | words.UNIT
        return "".join(word for word in self.stem if word not in aspects)

    @property
    def _is_timed(self) -> bool:
        """Whether the brackets hold a time unit: true of "Machine (h)", but not of "Machine(s)"."""
        return bool(words.TIME_UNITS.keys() & set(self.inside) - {"s", "m", "j", "w"})

    @property
    def _is_a_share(self) -> bool:
        return "percent" in self.inside

    @cached_property
    def _keys(self) -> list[tuple[str, tuple[str, ...]]]:
        """Lookup keys from fullest to barest, each with the kinds of column it may match."""
        name = [word for word in self.name if word != "/"]
        stem = "".join(self.stem) or ("hours" if self.unit.time else "")
        undated = [word for word in self.stem if word not in words.DATE]
        return [
            ("".join([*name, *self.inside]), ("quantity", "text", "name")),  # Remaining (pcs)
            ("".join([*self.inside, *name]), ("name",)),  # Operation (next)
            ("".join(name), ()),
            ("".join(word for word in name if word not in words.FILLERS), ()),
            (stem, _TIMED),
            (stem, ("quantity",)),
            ("".join(undated), ("moment",)),
            ("".join(word for word in undated if word not in words.QUALIFIERS), ("moment",)),
            (f"{stem}time" if self.unit.time else "", ("duration",)),
        ]


@cache
def _vocabulary(column: Column) -> tuple[set[str], frozenset[str]]:
    """The column's known headers, and the words that may stand in their brackets."""
    headers = [column.name, *column.headers.split(",")]
    own = {word for each in headers for word in _TOKEN.findall(folded(each))}
    own |= _OF_KIND.get(column.kind, set()) | ({"total"} if column.name == "pieces_done" else set())
    return set(map(words.plain, headers)), words.FILLERS.union(words.ASIDES, own, "/")


@lru_cache(maxsize=4096)
def header_of(text: str) -> Header:
    tidy = _PLURAL.sub("", folded(_CAMEL.sub(" ", text[:200]).replace("º", " ")))
    tidy = _PER_MULTIPLE.sub(lambda match: f"/{words.MULTIPLES[match[1]]}", tidy)
    if letter := _PER_LETTER.search(text[:200]):  # keep M or C capital, so it stays an unknown word
        tidy = re.sub(rf"(?:/|per) ?{letter[1].lower()}\b", f"/{letter[1]}", tidy)
    for short, long in _SPELT_OUT.items():
        tidy = short.sub(long, tidy)
    date_format, clock_format = _DATE_FORMAT.search(tidy), _CLOCK_FORMAT.search(tidy)
    tidy = _CLOCK_FORMAT.sub(lambda match: " h " if match[1][0] == "h" else " min ", tidy)
    tidy = _CHINESE.sub(r" \1 ", _DATE_FORMAT.sub(" ", tidy) if date_format else tidy)
    name = [word for word in _TOKEN.findall(_BRACKETS.sub(" ", tidy)) if word != "°"]  # N°
    inside = _TOKEN.findall(" ".join(_BRACKETS.findall(tidy)))
    read = UnitReader(name + inside, len(name))
    unit = replace(
        read.unit,
        is_date=bool(date_format or {"date", "datum"} & set(inside)) and not clock_format,
        date_order=next((key for key in _ORDERS if date_format and date_format[key]), None),
    )
    parts = tuple(read.parts.get(index, "") for index in range(len(read.every)))
    return Header(text, unit, tuple(name), tuple(inside), parts)


def unit_in(cell: object) -> Unit | None:
    """The unit of time that is all a cell holds, such as `min` or `h/100 pcs`."""
    if not isinstance(cell, str) or len(cell) > 40 or cell.strip()[:1].isdecimal():
        return None
    header = header_of(f"({cell.strip().strip('()[]')})")
    is_known = not (header.unknown or header.name or {"measure", "multiple"} & set(header.parts))
    return header.unit if header.unit.time and is_known else None


def basis_in(cell: object) -> Unit | None:
    """What a time is for, in a cell such as `per lot` or `per 100 pcs`."""
    if not isinstance(cell, str) or len(cell) > 40:
        return None
    header = header_of(f"(per {cell.casefold().removeprefix('per ')})")
    is_a_basis = set(header.parts) <= {"per", "lot"} and not header.name
    return header.unit if is_a_basis and not cell.strip().isdecimal() else None
