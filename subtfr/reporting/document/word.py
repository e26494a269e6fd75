"""Has python-docx write the document as a Word file.

All looks come from named styles, so that an office's own template can replace them.
"""

import io
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any
from xml.sax.saxutils import escape

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.image.image import Image
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.oxml.shape import CT_Inline
from docx.parts.image import ImagePart
from docx.shared import Mm, Pt, RGBColor

from subtfr.base.threads import with_progress
from subtfr.reporting.document import blocks
from subtfr.reporting.document.typesetting import as_png_files
from subtfr.reporting.own_files import mark_of_text

_AUTHOR = "subtfr"
_NO_DATE = datetime(1980, 1, 1, tzinfo=UTC)
_NOT_XML = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_TWIPS = 20  # in a point
_WORD = nsdecls("w")
# Each style of paragraph: its size in points, its colour, the space after it, and whether it stays
# with what follows.
_STYLES = {
    "Normal": (10, "000000", 6, False),
    "Title": (20, "000000", 10, True),
    "Heading 1": (13, "0072B2", 4, True),
    "Heading 2": (10, "000000", 2, True),
    "Caption": (8, "000000", 0, True),
    "Footer": (7.5, "595959", 0, False),
    "Lead": (9, "595959", 6, False),
    "Alert": (10, "B04A00", 6, False),
    "Explanation": (8, "595959", 4, True),
    "Table Text": (8, "000000", 0, False),
    "Table Number": (8, "000000", 0, False),
    "Last Line": (1, "000000", 0, False),  # too small to start an empty page
}
_STYLE_OF_PARAGRAPH = {
    "body": "Normal",
    "lead": "Lead",
    "alert": "Alert",
    "explanation": "Explanation",
}
_TABLE_STYLE = f"""
<w:style {_WORD} w:type="table" w:customStyle="1" w:styleId="ReportTable">
  <w:name w:val="Report Table"/><w:basedOn w:val="TableNormal"/>
  <w:tblPr><w:tblBorders><w:insideH w:val="single" w:sz="2" w:color="DDDDDD"/></w:tblBorders>
    <w:tblCellMar><w:left w:w="60" w:type="dxa"/><w:right w:w="60" w:type="dxa"/></w:tblCellMar>
  </w:tblPr>
  <w:tblStylePr w:type="firstRow"><w:rPr><w:b/></w:rPr>
    <w:tcPr><w:tcBorders><w:bottom w:val="single" w:sz="4"/></w:tcBorders></w:tcPr>
  </w:tblStylePr>
</w:style>"""


def as_word_file(document: blocks.Document) -> bytes:
    writer = _Writer(document)
    for block in with_progress(document.blocks, len(document.blocks), "Word file"):
        writer.add(block)
    return writer.saved()


def _clean(text: str) -> str:
    return _NOT_XML.sub(" ", text)


class _Writer:
    def __init__(self, document: blocks.Document) -> None:
        self._file: Any = docx.Document()
        self._title = _clean(document.title)
        figures = [block for block in document.blocks if isinstance(block, blocks.Figure)]
        self._png_files = as_png_files([picture for row in figures for picture in row.pictures])
        self._picture_count = 0
        self._set_styles(document.language)
        self._set_pages(document.footer)
        # Everything is put before this paragraph, which is much quicker than adding it at the end.
        self._end = self._file.add_paragraph(style="Last Line")
        self._paragraph(document.title, "Title")

    def add(self, block: blocks.Block) -> None:
        """A list of contents is left out. Word makes its own from the headings."""
        if isinstance(block, blocks.Heading):
            self._paragraph(block.text, f"Heading {block.level}")
        elif isinstance(block, blocks.Paragraph):
            self._paragraph(block.text, _STYLE_OF_PARAGRAPH[block.style])
        elif isinstance(block, blocks.Legend):
            self._legend(block)
        elif isinstance(block, blocks.Facts):
            rows = [
                _row([_cell(label, "TableText"), _cell(text, "TableText")])
                for label, text in block.rows
            ]
            self._table([104, blocks.TEXT_WIDTH - 104], rows, has_header=False)
        elif isinstance(block, blocks.Grid):
            self._grid(block)
        elif isinstance(block, blocks.Figure):
            self._figure(block)

    def saved(self) -> bytes:
        properties = self._file.core_properties
        properties.title = self._title[:255]
        properties.author = properties.last_modified_by = _AUTHOR
        properties.created = properties.modified = _NO_DATE
        properties.comments = ""
        properties.identifier = mark_of_text(self._file.part.blob)
        file = io.BytesIO()
        self._file.save(file)
        return file.getvalue()

    def _set_styles(self, language: str) -> None:
        styles = self._file.styles
        for name, (size, colour, space_after, stays_with_next) in _STYLES.items():
            if name not in styles:
                styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
            style = styles[name]
            style.font.size = Pt(size)
            style.font.color.rgb = RGBColor.from_string(colour)
            style.paragraph_format.space_after = Pt(space_after)
            style.paragraph_format.keep_with_next = stays_with_next
        styles["Normal"].font.name = "Calibri"
        styles["Normal"].paragraph_format.line_spacing = 1
        styles["Alert"].font.bold = True
        styles["Caption"].font.bold = False
        styles["Table Number"].paragraph_format.alignment = 2  # to the right
        styles.element.append(parse_xml(_TABLE_STYLE))
        for default in styles.element.iter(qn("w:lang")):
            default.set(qn("w:val"), language)
        self._style_ids = {name: styles[name].style_id for name in _STYLES}

    def _set_pages(self, footer: str) -> None:
        (section,) = self._file.sections
        section.page_width, section.page_height = Mm(210), Mm(297)
        section.left_margin = section.right_margin = section.top_margin = Pt(56)
        section.bottom_margin = Pt(62)
        (line,) = section.footer.paragraphs
        line.add_run(f"{_clean(footer)} · ")
        page_number = f'<w:fldSimple {_WORD} w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>'
        _element_of(line).append(parse_xml(page_number))

    def _paragraph(self, text: str, style: str) -> Any:
        paragraph = self._end.insert_paragraph_before(_clean(text))
        _element_of(paragraph).style = self._style_ids[style]
        return paragraph

    def _legend(self, legend: blocks.Legend) -> None:
        paragraph = self._paragraph("", "Explanation")
        for key in legend.keys:
            paragraph.add_run(key.symbol).font.color.rgb = RGBColor.from_string(key.colour[1:])
            paragraph.add_run(f"\u00a0{_clean(key.text)}\u2003")

    def _grid(self, grid: blocks.Grid) -> None:
        styles = ["TableText"] * grid.label_count
        styles += ["TableNumber"] * (len(grid.headings) - grid.label_count)
        rows = [_row(list(map(_cell, grid.headings, styles)), is_header=True)]
        name = ""
        for index, (first, *others) in enumerate(grid.rows):
            name = first or name  # Every row has it, since a user may sort or cut the table.
            texts = [name, *others]
            is_bold = index in grid.bold_rows
            rows.append(_row([_cell(*cell, is_bold) for cell in zip(texts, styles, strict=True)]))
        self._table(grid.widths, rows, has_header=True)
        self._paragraph("", "Table Text")  # Word would join two tables that touch.

    def _figure(self, figure: blocks.Figure) -> None:
        titles = _row([_cell(picture.title, "Caption") for picture in figure.pictures])
        empty = _row([_cell("", "TableText") for _ in figure.pictures])
        widths = [picture.width + 6 for picture in figure.pictures]
        table = self._table(widths, [titles, empty], has_header=False, style="TableNormal")
        paragraphs = list(table.iter(qn("w:p")))[len(widths) :]
        for picture, paragraph in zip(figure.pictures, paragraphs, strict=True):
            paragraph.add_r().add_drawing(self._inline(picture))

    def _inline(self, picture: blocks.Picture) -> Any:
        """The picture is linked here, since python-docx searches the whole file for each one."""
        self._picture_count += 1
        name = f"picture{self._picture_count}"
        image = Image.from_blob(next(self._png_files))
        part = ImagePart.from_image(image, PackURI(f"/word/media/{name}.png"))
        self._file.part.rels.add_relationship(RELATIONSHIP_TYPE.IMAGE, part, name)
        width, height = image.scaled_dimensions(Pt(picture.width - 6))
        inline = CT_Inline.new_pic_inline(self._picture_count, name, f"{name}.png", width, height)
        inline.attrib.update({"distL": "0", "distR": "0"})  # or LibreOffice cuts off the last year
        inline.docPr.set("descr", _clean(picture.description))
        return inline

    def _table(
        self,
        widths: Sequence[float],
        rows: Sequence[str],
        *,
        has_header: bool,
        style: str = "ReportTable",
    ) -> Any:
        """Its XML is written here, since python-docx takes minutes for thousands of rows."""
        look = "0620" if has_header else "0600"  # The 2 gives the first row its own style.
        columns = "".join(f'<w:gridCol w:w="{round(_TWIPS * width)}"/>' for width in widths)
        table = parse_xml(
            f'<w:tbl {_WORD}><w:tblPr><w:tblStyle w:val="{style}"/>'
            f'<w:tblW w:w="{round(_TWIPS * sum(widths))}" w:type="dxa"/>'
            '<w:tblLayout w:type="fixed"/>'
            f'<w:tblLook w:val="{look}" w:firstRow="{int(has_header)}"/></w:tblPr>'
            f"<w:tblGrid>{columns}</w:tblGrid>{''.join(rows)}</w:tbl>"
        )
        _element_of(self._end).addprevious(table)
        return table


def _element_of(paragraph: Any) -> Any:
    return paragraph._p  # noqa: SLF001 (python-docx has no public way to a paragraph's XML)


def _row(cells: Sequence[str], *, is_header: bool = False) -> str:
    """A header comes again on every page of its table."""
    header = "<w:tblHeader/>" if is_header else ""
    return f"<w:tr><w:trPr><w:cantSplit/>{header}</w:trPr>{''.join(cells)}</w:tr>"


def _cell(text: str, style: str, is_bold: bool = False) -> str:
    look = '<w:rPr><w:rStyle w:val="Strong"/></w:rPr>' if is_bold else ""
    run = f'<w:r>{look}<w:t xml:space="preserve">{escape(_clean(text))}</w:t></w:r>'
    return f'<w:tc><w:p><w:pPr><w:pStyle w:val="{style}"/></w:pPr>{run}</w:p></w:tc>'
