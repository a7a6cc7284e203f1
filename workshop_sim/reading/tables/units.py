"""Reads the unit among a header's words, such as `min/100 pcs`, and says which words it took."""

from dataclasses import dataclass, field, replace

from workshop_sim.reading.tables import words
from workshop_sim.scenario.dates import ZONES, DateOrder

_EITHER_OR = words.ASIDES | words.FILLERS | {"date", "time"}  # as in yes/no
_BEFORE_TO = words.DATE | words.CLOCK | {"down"}
WALL_CLOCK = frozenset(["calendar", "kalender", "elapsed"])


@dataclass(frozen=True)
class Unit:
    """What a header, or a cell of units, says of the values."""

    time: str | None = None
    measure: str | None = None  # what is counted, or what a time is for: pcs, kg, m
    pieces: int = 1  # how many pieces a value is for, as in min/100 pcs
    multiple: int = 1  # a quantity's multiplier, such as 12 for dozens
    is_rate: bool = False  # pieces in a unit of time
    per_lot: bool = False
    is_wall_clock: bool = False  # its days have 24 hours
    is_week: bool = False  # the week of a year
    is_date: bool = False
    zone: int | None = None  # hours ahead of UTC
    date_order: DateOrder | None = None

    @property
    def grows_with_the_lot(self) -> bool:
        return self.is_rate or self.pieces > 1 or self.measure is not None

    def __str__(self) -> str:
        counted = "pieces" if self.measure in (None, "pcs") else self.measure
        if self.is_rate:
            return f"{counted} per {self.time}"
        if self.pieces != 1:
            return f"{self.time} per {self.pieces} {counted}"
        if self.per_lot:
            return f"{self.time} per lot"
        return f"{self.time}" + f" per {counted}" * (counted != "pieces")


@dataclass
class UnitReader:
    """`parts` maps a word's position to its role in the unit, such as "time" or "per"."""

    every: list[str]
    outside: int  # so many of the words come before the brackets
    unit: Unit = field(default_factory=Unit)
    parts: dict[int, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if (at := self._position_of_time()) is not None:
            self._take("time", [at], time=words.TIME_UNITS[self.every[at]])
        for index in (index for index, word in enumerate(self.every) if word in words.PER):
            if index + 1 == at:
                self._per_time(index)
            else:
                self._per_piece(index)
        for index, word in enumerate(self.every):
            if word in words.WEEK_NUMBER and not self.unit.is_rate:
                self._take("week", [index] * (index != at), is_week=True)
            elif index not in self.parts:
                self._alone(index, word)

    def _take(self, part: str, positions: list[int] | range, **said: object) -> None:
        self.parts |= dict.fromkeys(positions, part)
        self.unit = replace(self.unit, **said)  # type: ignore[arg-type]

    def _word(self, index: int) -> str:
        return self.every[index] if 0 <= index < len(self.every) else ""

    def _per_time(self, per: int) -> None:
        """A rate, or only the custom of writing `Time / min`."""
        name = self.every[: self.outside]
        is_a_time = "per" in self.parts.values() or any(
            word in words.CLOCK and word not in words.TIME_UNITS for word in name
        )
        if self._word(per - 1) in words.MEASURES and not (is_a_time and per < self.outside):
            self._take(
                "per", [per - 1, per], is_rate=True, measure=words.MEASURES[self._word(per - 1)]
            )
        elif self.every[per] == "/" and per < self.outside and not words.RATES & set(name):
            self._take("time", [per])
        else:
            self._take("unclear", range(max(per - 1, self.outside), per + 2))
            self.parts[per] = "unclear"

    def _per_piece(self, per: int) -> None:
        has_count = self._word(per + 1).isdecimal()
        count, last = (int(self.every[per + 1][:9]) if has_count else 1), per + 1 + has_count
        if (word := self._word(last)) in words.LOTS and not has_count:
            self._take("lot", range(per, last + 1), per_lot=True)
        elif word in words.MEASURES and count:
            self._take("per", range(per, last + 1), pieces=count, measure=words.MEASURES[word])
        elif has_count and count and (not word or self.parts.get(last) == "time"):
            is_of_time = bool(word) and last != self.outside  # pcs/8 h, but "per 100 (min)"
            self._take("unclear" if is_of_time else "per", range(per, last), pieces=count)
        elif word and not {word, self._word(per - 1)} <= _EITHER_OR:
            self._take("unclear", range(per, last + 1))

    def _alone(self, index: int, word: str) -> None:
        if word in ZONES and (ZONES[word] == 0 or index >= self.outside) and word != "z":
            self._take("zone", [index], zone=ZONES[word])
        elif word in WALL_CLOCK and self.unit.time and index >= self.outside:
            self._take("time", [index], is_wall_clock=True)
        elif index >= self.outside and words.TIME_UNITS.get(word, "") == self.unit.time:
            self._take("time", [index])
        elif word in words.MULTIPLES and index >= self.outside:
            self._take("multiple", [index], multiple=words.MULTIPLES[word])
        elif word == "to" and (index + 1 < self.outside or self._word(index - 1) in _BEFORE_TO):
            pass  # not tonnes in "Qty to make" or "Date to"
        elif word in words.MEASURES and (index >= self.outside or (index and word in words.MASSES)):
            self._take("measure", [index], measure=self.unit.measure or words.MEASURES[word])

    def _position_of_time(self) -> int | None:
        """The time unit's index, preferring brackets. A letter or Std must be in a unit's spot."""
        outside, found = self.outside, []
        for index, word in enumerate(self.every):
            is_divided = self._word(index + 1) in words.PER
            is_short = word.isascii() and (len(word) == 1 or word in ("std", "ch"))
            is_least = (
                word == "min" and index + 1 < outside and self._word(index + 1) in words.WAITS
            )
            is_metres = word == "m" and is_divided and self._word(index + 2) in words.TIME_UNITS
            stands_apart = index >= outside - 1 or is_divided
            if word in words.TIME_UNITS and not (is_least or is_metres):
                found += [(index < outside, word == "std", index)] * (stands_apart or not is_short)
        return min(found)[2] if found else None
