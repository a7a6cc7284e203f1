"""How often Python looks for garbage."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

# Importing the libraries makes a million lasting objects. At Python's own pace, looking for
# garbage among them takes a fifth of a small run.
OBJECTS_BETWEEN_COLLECTIONS = 500_000


@contextmanager
def seldom_collected() -> Iterator[None]:
    usual = gc.get_threshold()
    if not 0 < usual[0] < OBJECTS_BETWEEN_COLLECTIONS:  # as when another thread has raised it
        yield
        return
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
