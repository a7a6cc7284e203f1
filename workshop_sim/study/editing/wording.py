"""An edit in words."""

from datetime import datetime

from workshop_sim.core.words import number, step_words
from workshop_sim.reading.time_words import TimeWords, date_words
from workshop_sim.scenario.edit_model import Edit

_PHRASES = {
    "pin": "Pin {operation} of {order} to {machine}, {start}",
    "unpin": "Unpin {operation} of {order}",
    "interrupt": "Take {operation} of {order} off its machine",
    "due": "Make {order} due {due}",
    "weight": "Give {order} the weight {weight}",
    "expedite": "Expedite {order}",
    "hold": "Hold {order} until {until}",
    "down": "Take {name} down from {at} to {until}",
    "sick": "Mark {name} sick from {at} to {until}",
    "shift": "Add the shift {hours} for {name}",
}


def edit_words(edit: Edit, words: TimeWords) -> str:
    def text(key: str, value: str | float | datetime | None) -> str:
        if isinstance(value, datetime):
            return date_words(words.clock.due_date(value) if key == "due" else value)
        if isinstance(value, float):
            return number(value) if key == "weight" else words.moment(value)
        return step_words(value) if value and key == "operation" else value or "the whole shop"

    return _PHRASES[edit.kind].format(**{key: text(key, value) for key, value in edit})
