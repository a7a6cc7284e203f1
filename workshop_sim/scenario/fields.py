"""The kinds of value in a scenario. YAML hands each over as text, so `001` and `NO` survive."""

import re
from datetime import date, datetime, time, timedelta
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo, available_timezones

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    SerializationInfo,
    ValidationInfo,
    WithJsonSchema,
)

from workshop_sim.core import limits
from workshop_sim.core.errors import suggest
from workshop_sim.core.ticks import MAX_TIME, TICKS_PER_UNIT
from workshop_sim.scenario.dates import Midnight, at_time, parse_date, plausible, time_of_day

TimeUnit = Literal["s", "min", "h", "d"]
SECONDS_IN: dict[str, int] = {"s": 1, "min": 60, "h": 3600, "d": 86400}
MOST_EFFICIENCY = 5  # a higher number is a percentage

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class Model(BaseModel):
    # A key's docstring is its description in the schema.
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def as_name(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        value = str(value)
    if not isinstance(value, str):
        raise ValueError("must be a name. Put it in quotes.")
    if not value or value.isspace():
        raise ValueError("must not be empty.")
    if len(value) > limits.NAME_LENGTH:
        raise ValueError(f"is longer than the limit of {limits.NAME_LENGTH} characters.")
    if _UNPRINTABLE.search(value):
        raise ValueError(f"{value!a} holds a control character. Remove it.")
    return value


def _as_text(value: object) -> str:
    """On one line."""
    if not isinstance(value, str | int | float | date):
        raise ValueError(f"must be text, not {shown(value)}.")
    text = " ".join(_UNPRINTABLE.sub(" ", str(value)).split())
    if len(text) > limits.TEXT_LENGTH:
        raise ValueError(f"is longer than the limit of {limits.TEXT_LENGTH:,} characters.")
    return text


def _as_policy(value: object) -> str:
    """A formula may be longer than a name, and run over several lines."""
    is_formula = isinstance(value, str) and (len(value) > limits.NAME_LENGTH or "\n" in value)
    return _as_text(value) if is_formula else as_name(value)


def as_time(value: object) -> float:
    try:
        if isinstance(value, bool):
            raise TypeError
        number = float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise ValueError(f"must be a number such as 2.5, not {shown(value)}.") from None
    except OverflowError:
        number = float("inf")
    if number < 0:
        raise ValueError(f"must not be negative, but is {number:g}.")
    if not number <= MAX_TIME:
        raise ValueError(f"must be a finite time of at most {MAX_TIME:,}, but is {number:g}.")
    if 0 < number * TICKS_PER_UNIT < 1:
        raise ValueError(f"{number:g} is too short to count. Write 0, or use a smaller time_unit.")
    return number


def _as_setup(value: object) -> float | dict[str, float]:
    if isinstance(value, dict):
        return {as_name(machine): as_time(time) for machine, time in value.items()}
    return as_time(value)


def _as_names(value: object) -> str | list[str]:
    return [as_name(each) for each in value] if isinstance(value, list) else as_name(value)


def _whole_if_it_is(value: float) -> float:
    return int(value) if value.is_integer() else value


def as_date(value: object, info: ValidationInfo) -> datetime:
    moment, zone = _as_written(value, info), (info.context or {}).get("time_zone")
    if not (zone and moment.tzinfo):
        return moment
    local = moment.astimezone(ZoneInfo(zone))
    return at_time(local, local - local.replace(hour=0, minute=0, second=0, microsecond=0))


def is_time_zone(name: object) -> bool:
    try:
        return bool(ZoneInfo(str(name)))
    except (LookupError, ValueError, OSError):
        return False


def _known_zone(name: str) -> str:
    if not is_time_zone(name):
        raise ValueError(
            f"unknown time zone {name}. {suggest(name, sorted(available_timezones()))}"
        )
    return name


def _as_written(value: object, info: ValidationInfo) -> datetime:
    if isinstance(value, datetime):
        return plausible(value)
    if isinstance(value, date):
        return plausible(datetime.combine(value, time()))
    if not isinstance(value, str):
        raise ValueError(f"must be a date such as 2026-03-04 14:30, not {shown(value)}.")
    moment = parse_date(value, (info.context or {}).get("date_order"))
    # Stored scenarios write a date that has no time as 2026-03-04T00:00:00.
    return datetime.combine(moment, moment.timetz()) if "T00:00:00" in value else moment


def _moment_as_text(value: Any, info: SerializationInfo) -> Any:
    if isinstance(value, Midnight) and (info.context or {}).get("due_time"):
        return value.isoformat(" ", "minutes")
    return value


def _as_time_of_day(value: object) -> object:
    """pydantic would take 16 for seconds."""
    if isinstance(value, time):
        return value
    text = f"{value:g}" if isinstance(value, float) else str(value).strip()
    if re.fullmatch(r"\d\d:\d\d[:.\d]*(Z|[-+]\d\d:?\d\d)", text):
        return text
    if match := re.fullmatch(r"(\d\d?)(\d\d)?", text.zfill(4) if len(text) == 3 else text):
        text = ":".join(match.groups("00"))
    clock = time_of_day(text[:40])
    if clock is None or clock >= timedelta(1):
        raise ValueError(f"must be a time of day from 00:00 to 23:59, not {shown(value)}.")
    return (datetime.min + clock).time()


def as_moment(value: object, info: ValidationInfo) -> float | datetime:
    if isinstance(value, str):
        try:
            float(value)
        except ValueError:
            return as_date(value, info)
    return as_date(value, info) if isinstance(value, date) else as_time(value)


def shown(value: object) -> str:
    if isinstance(value, dict | list):
        return "a list" if isinstance(value, list) else "keys and values"
    return "nothing" if value is None else ascii(value)[:60]


def _not_a_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"must be a number, not {str(value).lower()}.")
    return value


def _as_factor(value: float) -> float:
    if not 0.01 <= value <= MOST_EFFICIENCY:
        raise ValueError(
            f"must be from 0.01 to {MOST_EFFICIENCY}, such as 0.8 for 80%, not {value:g}."
        )
    return value


def _above_zero(value: float) -> float:
    if value == 0:
        raise ValueError("must be above 0.")
    return value


_NUMBER = {"type": "number", "minimum": 0, "maximum": MAX_TIME}
_DATE = {"type": "string", "examples": ["2026-03-04 14:30"]}
_NAME = {"type": ["string", "number"]}

Name = Annotated[str, BeforeValidator(as_name), WithJsonSchema(_NAME)]
Text = Annotated[str, BeforeValidator(_as_text), WithJsonSchema(_NAME)]
PolicyText = Annotated[str, BeforeValidator(_as_policy), WithJsonSchema(_NAME)]
NameOrNames = Annotated[
    str | list[str],
    PlainValidator(_as_names),
    WithJsonSchema({"anyOf": [_NAME, {"type": "array", "items": _NAME}]}),
]
Time = Annotated[float, BeforeValidator(as_time), WithJsonSchema(_NUMBER)]
PositiveTime = Annotated[Time, AfterValidator(_above_zero)]
Setup = Annotated[
    float | dict[str, float],
    PlainValidator(_as_setup),
    WithJsonSchema({"anyOf": [_NUMBER, {"type": "object", "additionalProperties": _NUMBER}]}),
]
Date = Annotated[datetime, BeforeValidator(as_date), WithJsonSchema(_DATE)]
Moment = Annotated[
    float | datetime,
    PlainValidator(as_moment),
    PlainSerializer(_moment_as_text, when_used="json"),
    WithJsonSchema({"anyOf": [_NUMBER, _DATE]}),
]
TimeOfDay = Annotated[
    time, BeforeValidator(_as_time_of_day), WithJsonSchema({"type": ["string", "integer"]})
]
TimeZone = Annotated[str, AfterValidator(_known_zone)]
Amount = Annotated[float, Field(ge=0, le=1e6), BeforeValidator(_not_a_flag)]
Positive = Annotated[float, Field(ge=1e-9, le=1e6), BeforeValidator(_not_a_flag)]
Share = Annotated[float, Field(ge=0, le=1), BeforeValidator(_not_a_flag)]
Count = Annotated[int, Field(ge=1, le=10**6), BeforeValidator(_not_a_flag)]
Whole = Annotated[int, Field(ge=0, le=10**6), BeforeValidator(_not_a_flag)]
Quantity = Annotated[
    float, Field(gt=0, le=1e6), BeforeValidator(_not_a_flag), AfterValidator(_whole_if_it_is)
]
Pieces = Annotated[float, Field(ge=0, le=1e12), BeforeValidator(_not_a_flag)]
Efficiency = Annotated[float, BeforeValidator(_not_a_flag), AfterValidator(_as_factor)]
Seed = Annotated[int, Field(ge=0, lt=2**63), BeforeValidator(_not_a_flag)]


def require_one(model: BaseModel, *keys: str) -> None:
    if sum(getattr(model, key) is not None for key in keys) != 1:
        raise ValueError(f"needs exactly one of {', '.join(keys)}.")
