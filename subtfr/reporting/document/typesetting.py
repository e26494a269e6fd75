"""Has Typst make the tagged PDF, and the pictures of the Word file. It needs no network."""

import json
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import typst

from subtfr.base.threads import while_waiting, with_progress
from subtfr.reporting.document.blocks import Block, Document, Figure, Picture
from subtfr.reporting.document.drawing import FONT
from subtfr.reporting.own_files import PDF_KEYWORD

# Typst holds all that it has drawn until a file is done. So the figures are drawn a few at a time
# into small files, and the document takes them from there.
_FIGURES_IN_A_FILE = 15
_PIXELS_PER_INCH = 220
_END_OF_LATIN = "\u0250"  # The usual font has all the letters before it.
_OUR_SYMBOLS = set("–−→●■━─╌┄’“”„«»\u202f")


def as_pdf(document: Document) -> bytes:
    figures = [block.pictures for block in document.blocks if isinstance(block, Figure)]
    figure_numbers = count()
    blocks = [_as_data(block, figure_numbers) for block in document.blocks]
    titles = [picture.title for pictures in figures for picture in pictures]
    further_fonts = _further_fonts([document.title, document.footer, *titles, *_texts_in(blocks)])
    text = {"language": document.language.partition("-")[0], "fonts": [FONT, *further_fonts]}
    fonts = _fonts(*further_fonts.values())

    with TemporaryDirectory() as folder:
        starts = range(0, len(figures), _FIGURES_IN_A_FILE)
        for number, start in enumerate(with_progress(starts, len(starts), "Pictures")):
            rows = _rows(figures[start : start + _FIGURES_IN_A_FILE])
            drawing = _compiler("figures", {"rows": rows, "has_titles": True, **text}, fonts)
            drawing.compile(output=Path(folder, f"{number}.pdf"), pdf_tags=False)
        labels = {"title": document.title, "footer": document.footer, "keyword": PDF_KEYWORD}
        typesetter = _compiler("document", {"blocks": blocks, **labels, **text}, fonts, folder)
        pdf = while_waiting(lambda: typesetter.compile(format="pdf"), "Typesetting")
    assert isinstance(pdf, bytes)
    return pdf


def as_png_files(pictures: Sequence[Picture]) -> Iterator[bytes]:
    """Yield each picture, without its title."""
    text = {"language": "en", "fonts": [FONT], "has_titles": False}
    for start in range(0, len(pictures), _FIGURES_IN_A_FILE):
        rows = _rows([[picture] for picture in pictures[start : start + _FIGURES_IN_A_FILE]])
        drawing = _compiler("figures", {"rows": rows, **text}, _fonts())
        files = drawing.compile(format="png", ppi=_PIXELS_PER_INCH)
        assert files is not None
        yield from files if isinstance(files, list) else [files]


def _rows(figures: Sequence[Sequence[Picture]]) -> list[list[tuple[str, str, float]]]:
    return [[(picture.svg, picture.title, picture.width) for picture in row] for row in figures]


def _compiler(
    template: str, data: dict[str, Any], fonts: typst.Fonts, folder: str | None = None
) -> typst.Compiler:
    """The template gets the `data` as JSON, and can read the files of the `folder`."""
    source = Path(__file__).with_name(f"{template}.typ").read_bytes()
    as_json = json.dumps(data, ensure_ascii=False).encode(errors="replace").decode()
    return typst.Compiler(source, folder, font_paths=fonts, sys_inputs={template: as_json})


@cache
def _fonts(*further_files: str) -> typst.Fonts:
    """The system's fonts are used only for other scripts, so all computers make the same pages."""
    folders = dict.fromkeys([_font_folder(), *(Path(file).parent for file in further_files)])
    return typst.Fonts(
        include_system_fonts=False, include_embedded_fonts=False, font_paths=[*folders]
    )


def _font_folder() -> Path:
    """Return the folder of the fonts that come with matplotlib, which is slow to import."""
    package = find_spec("matplotlib")
    assert package is not None
    return Path(str(package.origin)).parent / "mpl-data" / "fonts" / "ttf"


def _further_fonts(texts: Sequence[str]) -> dict[str, str]:
    """Return by family the files of the fonts that other scripts need."""
    unusual = [text for text in texts if max(set(text) - _OUR_SYMBOLS, default="") >= _END_OF_LATIN]
    if not unusual:
        return {}
    from subtfr.reporting.plots.fonts import further_fonts

    shortest_first = sorted(set(unusual), key=lambda text: (len(text), text))
    return further_fonts(shortest_first, str(_font_folder() / "DejaVuSans.ttf"))


def _as_data(block: Block, figure_numbers: Iterator[int]) -> dict[str, Any]:
    """Return a block as `document.typ` reads it."""
    if not isinstance(block, Figure):
        return {"kind": type(block).__name__, **vars(block)}
    file, page = divmod(next(figure_numbers), _FIGURES_IN_A_FILE)
    return {
        "kind": "Figure",
        "file": f"{file}.pdf",
        "page": page + 1,
        "description": "; ".join(picture.description for picture in block.pictures),
    }


def _texts_in(data: object) -> Iterator[str]:
    if isinstance(data, str):
        if not data.isascii():
            yield data
    elif isinstance(data, dict):
        yield from _texts_in(list(data.values()))
    elif isinstance(data, list | tuple):
        for item in data:
            yield from _texts_in(item)
