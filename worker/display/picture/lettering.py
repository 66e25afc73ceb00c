"""Users' text on paper: fonts that have its letters, and room for it."""

import logging
import re
from collections.abc import Iterable

from matplotlib import font_manager
from matplotlib.textpath import text_to_path

log = logging.getLogger(__name__)

_BUNDLED = "DejaVu Sans"
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]")


def printable(text: str, limit: int = 60) -> str:
    """One line of at most `limit` characters, without those that XML forbids.

    >>> printable("Gent\\nSint-Pieters", limit=10)
    'Gent Sint…'
    """
    line = _UNPRINTABLE.sub(" ", text)
    return line if len(line) <= limit else line[: limit - 1] + "…"


def text_width(text: str, size: float, weight: str = "normal") -> float:
    """The width in points of a line of text in the current fonts."""
    font = font_manager.FontProperties(size=size, weight=weight)
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]


def font_families(texts: Iterable[str]) -> list[str]:
    """The bundled font, followed by installed ones for the letters that it lacks."""
    letters = {ord(letter) for text in texts for letter in _UNPRINTABLE.sub("", text)}
    missing = letters - _letters_of(font_manager.findfont(_BUNDLED))
    families = [_BUNDLED]
    for font in sorted(font_manager.fontManager.ttflist, key=lambda f: (f.name, f.fname)):
        if not missing:
            break
        plain = font.style == "normal" and font.weight in (400, "normal")
        if plain and "Last Resort" not in font.name and missing & _letters_of(font.fname):
            families.append(font.name)
            missing -= _letters_of(font.fname)
    if missing:
        sample = "".join(map(chr, sorted(missing)[:10]))
        log.warning("No installed font has %r; PNG and PDF pictures show boxes instead", sample)
    return [*families, "sans-serif"]


def _letters_of(font_file: str) -> set[int]:
    try:
        return set(font_manager.get_font(font_file).get_charmap())
    except (OSError, RuntimeError):
        return set()
