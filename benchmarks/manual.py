"""The examples of a page of the manual, as a reader would follow them."""

import re
import shlex
from collections.abc import Iterator
from pathlib import Path

BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def steps_of(page: Path, folder: Path) -> Iterator[list[str]]:
    """Python's arguments for each. A block that begins with a file's name is written there."""
    for language, text in BLOCK.findall(page.read_text("utf-8")):
        if named := re.match(r"# (\S+\.(?:py|yaml))\n", text):
            (folder / named[1]).write_text(text, "utf-8")
        elif language == "python":
            yield ["-c", text]
        elif language == "console":  # it needs the reader's own files, or never ends
            continue
        for line in re.findall(r"^workshop-sim (.*)", text.replace("\\\n", ""), re.MULTILINE):
            yield ["-m", "workshop_sim", *shlex.split(line, comments=True)]
