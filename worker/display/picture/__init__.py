"""A time-space diagram as an SVG, PNG or PDF file, with names as real text."""

import os
import warnings
from collections.abc import Sequence
from io import BytesIO
from math import sqrt
from pathlib import Path

import matplotlib

from domain.outputs import Layout, Train
from worker.display.picture.drawing import draw
from worker.display.picture.lettering import font_families

__all__ = ["SUFFIXES", "save_picture"]

SUFFIXES = (".svg", ".png", ".pdf")

_DPI = 200
_MAX_PIXELS = 40e6
_NO_TIMESTAMP = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}, ".png": {}}


def save_picture(path: str | os.PathLike[str], layout: Layout, trains: Sequence[Train]) -> None:
    """Draw `trains` on the levels of `layout`, in the format that the path's suffix names.

    The same input gives the same bytes. Raises `ValueError` for a suffix outside `SUFFIXES`,
    and `OSError` if the file cannot be written.
    """
    target = Path(path)
    suffix = target.suffix.lower()
    if suffix not in SUFFIXES:
        raise ValueError(f"{target}: a picture's name must end in one of {', '.join(SUFFIXES)}")
    texts = {layout.region, *layout.levels}
    for train in trains:
        texts.update((train.label or train.train, train.line or ""))
        texts.update(event.name for event in train.events if event.name)
    picture = BytesIO()
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcParams["font.family"] = font_families(texts)
        matplotlib.rcParams["text.parse_math"] = False
        matplotlib.rcParams["text.usetex"] = False
        matplotlib.rcParams["svg.fonttype"] = "none"
        matplotlib.rcParams["svg.hashsalt"] = "stringline"
        matplotlib.rcParams["pdf.fonttype"] = 42
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        figure = draw(layout, trains)
        width, height = figure.get_size_inches()
        dpi = min(_DPI, sqrt(_MAX_PIXELS / (width * height)))
        figure.savefig(picture, format=suffix[1:], dpi=dpi, metadata=_NO_TIMESTAMP[suffix])
    target.write_bytes(picture.getvalue())
