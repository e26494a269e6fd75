"""Finds fonts for names that matplotlib's own cannot spell, as in Korean or Thai."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

import matplotlib
from matplotlib import font_manager

from subtfr.base.notes import Note, NoteKind, announce, quoted


@contextmanager
def fonts_for(names: Iterable[str]) -> Iterator[None]:
    families = list(matplotlib.rcParams["font.family"])
    names = list(names)
    lacking = {ord(letter) for name in names for letter in name if letter.isprintable()}
    lacking -= _letters(font_manager.findfont(font_manager.FontProperties()))
    own = len(families)
    for font in sorted(
        font_manager.fontManager.ttflist, key=lambda font: ("Sans" not in font.name, font.name)
    ):
        is_plain = font.style == "normal" and font.weight == 400 and "Last Resort" not in font.name
        if lacking and is_plain and (found := lacking & _letters(font.fname)):
            families.append(font.name)
            lacking -= found
    if unspelt := [name for name in names if lacking & set(map(ord, name))]:
        text = (
            f"No font on this computer has the letters of {quoted(unspelt)}, so the charts show "
            "boxes for them. Install one, such as Noto Sans, or use the HTML report."
        )
        announce([Note(text, NoteKind.WARNING)])
    # Type 42 keeps a PDF's text searchable, but only suits TrueType fonts.
    style = {"font.family": families, "pdf.fonttype": 42 if len(families) == own else 3}
    with matplotlib.rc_context(style), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def _letters(path: str) -> set[int]:
    with suppress(OSError, RuntimeError):  # Such as a bitmap font, or one that was removed.
        return set(font_manager.get_font(path).get_charmap())
    return set()
