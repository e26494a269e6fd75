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
    """Within this context, matplotlib has fonts for the names. A warning tells of any it lacks."""
    names = list(names)
    _warn_of_reversed_names(names)
    further_families = further_fonts(names, font_manager.findfont(font_manager.FontProperties()))
    families = [*matplotlib.rcParams["font.family"], *further_families]
    with matplotlib.rc_context({"font.family": families}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def further_fonts(names: Sequence[str], usual_font: str) -> dict[str, str]:
    """Return by family the files of the fonts that the names need, beside the usual one."""
    needed = {ord(letter) for name in names for letter in name if letter.isprintable()}
    files, lacking = _families_with(needed - _letters(usual_font))
    unspelt = [name for name in names if lacking & set(map(ord, name))]
    if unspelt:
        text = (
            f"No font on this computer has the letters of {quoted(unspelt)}, so boxes are shown "
            "for them. Install one, such as Noto Sans, or use the HTML report."
        )
        announce([Note(text, NoteKind.WARNING)])
    return files


def _families_with(letters: set[int]) -> tuple[dict[str, str], set[int]]:
    """Return by family the files of fonts with these letters, and the letters that none has."""
    if not letters:
        return {}, set()
    _add_new_fonts()
    fonts = font_manager.fontManager.ttflist
    sans_first = sorted(fonts, key=lambda font: ("Sans" not in font.name, font.name))
    families, lacking = {}, set(letters)
    for font in sans_first:
        is_plain = font.style == "normal" and font.weight == 400 and "Last Resort" not in font.name
        found = lacking & _letters(font.fname) if lacking and is_plain else set()
        if found:
            families[font.name] = font.fname
            lacking -= found
    return families, lacking


def _add_new_fonts() -> None:
    """matplotlib keeps its list of fonts, which lacks any that were installed later."""
    listed = {font.fname for font in font_manager.fontManager.ttflist}
    for path in sorted(set(font_manager.findSystemFonts()) - listed):
        with suppress(OSError, RuntimeError, ValueError):
            font_manager.fontManager.addfont(path)


def _warn_of_reversed_names(names: Sequence[str]) -> None:
    backwards = [name for name in names if _runs_from_the_right(name)]
    if backwards and matplotlib.__version_info__[:2] < _WRITES_RIGHT_TO_LEFT:
        text = (
            f"This matplotlib draws {quoted(backwards, 3)} backwards, from left to right. Install "
            "matplotlib 3.11 or later, or use the HTML report."
        )
        announce([Note(text, NoteKind.WARNING)])


def _runs_from_the_right(name: str) -> bool:
    return any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in name)


def _letters(path: str) -> set[int]:
    with suppress(OSError, RuntimeError):  # Such as a bitmap font, or one that was removed.
        return set(font_manager.get_font(path).get_charmap())
    return set()
