"""Finds fonts for names that matplotlib's own cannot spell, as in Korean or Thai."""

import unicodedata
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress

import matplotlib
from matplotlib import font_manager

from subtfr.base.notes import Note, NoteKind, announce, quoted

_WRITES_RIGHT_TO_LEFT = (3, 11)  # from this version of matplotlib on


@contextmanager
def fonts_for(names: Iterable[str]) -> Iterator[None]:
    families = list(matplotlib.rcParams["font.family"])
    names = list(names)
    lacking = {ord(letter) for name in names for letter in name if letter.isprintable()}
    lacking -= _letters(font_manager.findfont(font_manager.FontProperties()))
    own = len(families)
    if lacking:
        _add_new_fonts()
    _warn_of_reversed_names(names)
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


def _add_new_fonts() -> None:
    """matplotlib keeps its list of fonts, which lacks any that were installed later."""
    listed = {font.fname for font in font_manager.fontManager.ttflist}
    for path in sorted(set(font_manager.findSystemFonts()) - listed):
        with suppress(OSError, RuntimeError, ValueError):
            font_manager.fontManager.addfont(path)


def _warn_of_reversed_names(names: Sequence[str]) -> None:
    backwards = [x for x in names if any(unicodedata.bidirectional(c) in ("R", "AL") for c in x)]
    if backwards and matplotlib.__version_info__[:2] < _WRITES_RIGHT_TO_LEFT:
        text = (
            f"This matplotlib draws {quoted(backwards, 3)} backwards, from left to right. Install "
            "matplotlib 3.11 or later, or use the HTML report."
        )
        announce([Note(text, NoteKind.WARNING)])


def _letters(path: str) -> set[int]:
    with suppress(OSError, RuntimeError):  # Such as a bitmap font, or one that was removed.
        return set(font_manager.get_font(path).get_charmap())
    return set()
