"""Finds fonts for names in any script, and says so once if there are none."""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from workshop_sim.core.errors import ScenarioWarning

_PREFERRED = (
    "DejaVu Sans",
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "Hiragino Sans",
    "Malgun Gothic",
    "Nirmala UI",
    "Arial Unicode MS",
)


@cache
def usual_families() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return [name for name in _PREFERRED if name in installed]


def cover_names(figure: Figure) -> None:
    """Add whichever installed fonts the figure's texts need."""
    texts = [text for text in figure.findobj(Text) if not text.get_text().isascii()]
    letters = {letter for text in texts for letter in text.get_text() if letter.isprintable()}
    families, missing = _families_for(frozenset(letters))
    for text in texts:
        text.set_fontfamily(families)
    if missing:
        _warn_of_boxes()


@cache
def _families_for(letters: frozenset[str]) -> tuple[list[str], frozenset[str]]:
    """Font families that cover the letters, and the letters that no font has."""
    families = list(usual_families())
    for path in _font_files() if letters else []:
        with suppress(OSError, RuntimeError):  # a damaged file, or a font of bitmaps
            font = FT2Font(path)
            found = {letter for letter in letters if font.get_char_index(ord(letter))}
            # A font of last resort claims every letter, and draws a box for it.
            if found and font.scalable and "lastresort" not in font.postscript_name.lower():
                if font.family_name not in families:
                    font_manager.fontManager.addfont(path)
                    families.append(font.family_name)
                letters -= found
        if not letters:
            break
    return families, letters


def _font_files() -> Iterator[str]:
    yield from (str(font_manager.findfont(name)) for name in usual_families())
    # matplotlib's own list is stored, and misses a font that was installed since.
    yield from sorted(
        font_manager.findSystemFonts(), key=lambda path: ("Regular" not in path, path)
    )


@cache
def _warn_of_boxes() -> None:
    message = (
        "no installed font has the letters of some names, so they are boxes in gantt.png and the "
        "other pictures. Install a font for their script, such as Noto Sans or Noto Sans CJK, and "
        "run again. The tables and the interactive chart in report.html are not affected."
    )
    warnings.warn(message, ScenarioWarning, stacklevel=2)
