"""Numbers, counts and days as people read them."""

from datetime import date


def number(value: float) -> str:
    digits = 0 if abs(value) >= 10_000 else 2 if abs(value) >= 0.1 else 5
    text = f"{value:,.{digits}f}"
    return text.rstrip("0").rstrip(".") if digits else text


def day_words(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b %Y}"


def counted(count: int, thing: str) -> str:
    several = "people" if thing == "person" else thing + ("es" if thing.endswith("h") else "s")
    return f"{count:,} {thing if count == 1 else several}"


def step_words(operation: str) -> str:
    """An operation whose name is only a number is called, for example, "step 30"."""
    return f"step {operation}" if operation.isdecimal() else operation
