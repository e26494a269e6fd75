"""The document as a PDF and as a Word file, opened by libraries that did not write them."""

import io
import sys
from xml.etree import ElementTree

import docx
import numpy as np
import pypdf
import pytest

from subtfr.reporting.document import drawing, parts

from ..answers.results import with_given_women, with_variants
from ..support import BORDERS, example_frame, may_warn, project, refused
from .reading import text_of

MARKUP = ["=1+1", '#read("x")', "<b>", "{0}", "{place}", "$a_b$ *c* @d", "</w:t>&amp;"]


def test_the_pdf_is_tagged_and_the_same_every_time(tmp_path):
    for name in ("a.pdf", "b.pdf"):
        with_given_women().report(tmp_path / name, map=BORDERS, language="de")
    assert (tmp_path / "a.pdf").read_bytes() == (tmp_path / "b.pdf").read_bytes()
    root = pypdf.PdfReader(tmp_path / "a.pdf").trailer["/Root"]
    assert (root["/MarkInfo"]["/Marked"], root["/Lang"]) == (True, "de")

    def tags(node):
        node = node.get_object()
        if isinstance(node, list):
            return [tag for child in node for tag in tags(child)]
        return [node, *tags(node["/K"])] if isinstance(node, dict) and "/K" in node else []

    found = tags(root["/StructTreeRoot"])
    assert {"/H1", "/P", "/Table", "/TH", "/TD", "/Figure"} <= {tag.get("/S") for tag in found}
    assert all(tag["/Alt"] for tag in found if tag.get("/S") == "/Figure")


def test_the_word_file_has_styles_real_tables_and_pictures(tmp_path):
    result = with_variants()
    result.report(tmp_path / "r.docx", map=BORDERS)
    document = docx.Document(tmp_path / "r.docx")
    headings = [p.text for p in document.paragraphs if p.style.name == "Heading 1"]
    assert headings[:3] == ["Findings", "Maps: Median TFR", "The TFR of the regions"]
    assert document.paragraphs[0].style.name == "Title"
    assert len(document.inline_shapes) == 2 + 5 + 9 * 4  # main charts, maps, each area
    links = document.element.xpath("//a:blip/@r:embed")
    assert len({document.part.related_parts[link].blob for link in links[7:]}) == 9 * 4
    assert len(set(document.element.xpath("//wp:docPr/@id"))) == len(links)
    assert not document.element.xpath("//w:body//w:sz | //w:body//w:rFonts")

    tfr, births, *_ = (table for table in document.tables if table.style.name == "Report Table")
    for table, summary, digits in (
        (tfr, result.summary(), ".2f"),
        (births, result.births(), ",.0f"),
    ):
        header, *rows = ([cell.text for cell in row.cells] for row in table.rows)
        cells = {(row[0], row[1]): row[header.index("2030")] for row in rows}
        for row in summary.query("year == 2030 and reg_code > 0").itertuples():
            expected = f"{row.median:{digits}} ({row.lower80:{digits}}–{row.upper80:{digits}})"
            assert cells[row.name, row.conditional_on_variant] == expected


def test_a_word_file_that_was_edited_or_is_the_users_own_is_kept(tmp_path):
    result, path = project(end_year=2030), tmp_path / "r.docx"
    result.report(path)
    for document in (docx.Document(path), docx.Document()):
        document.add_paragraph("Our own foreword")
        document.save(path)
        with refused("not an earlier report"):
            result.report(path)
        assert "Our own foreword" in text_of(path)


@pytest.mark.parametrize("kind", ["pdf", "docx", "html", "xlsx"])
@pytest.mark.parametrize("language", ["en", "fr"])
def test_names_and_titles_stay_text(tmp_path, kind, language):
    result = project(example_frame().head(len(MARKUP)).assign(name=MARKUP), end_year=2030)
    title = " ".join(MARKUP)
    result.report(tmp_path / f"r.{kind}", title=title, source=title, language=language)
    text = text_of(tmp_path / f"r.{kind}").replace('""', '"')
    assert title in text
    assert all(name in text.replace(title, "") for name in MARKUP)


@may_warn("No font on this computer")
def test_the_pdf_shows_other_scripts_or_says_that_it_cannot(tmp_path, recwarn):
    names = ["Київ", "Αττική", "თბილისი", "አዲስ", "서울"]
    project(example_frame().head(5).assign(name=names), end_year=2030).report(tmp_path / "r.pdf")
    lacking = " ".join(str(warning.message) for warning in recwarn)
    assert not any(name in lacking for name in names[:3])  # Our own font has these.
    text = text_of(tmp_path / "r.pdf")
    assert all(name in text or name in lacking for name in names)


def test_a_chart_puts_each_value_at_its_label():
    chart = drawing.Chart((300, 200), (2020, 2040), (1, 2))
    chart.line([2020, 2030, 2035, 2040], [1.2, 1.8, np.nan, 1.4], "red")
    marks = list(ElementTree.fromstring(chart.svg()).iter())
    labels = {mark.text: mark.attrib for mark in marks if mark.text}
    joined, lone = marks[-1].get("d")[1:].split("M")
    for point, year, level in zip(
        [*joined.split("L"), lone], ("2020", "2030", "2040"), ("1.2", "1.8", "1.4"), strict=True
    ):
        x, y = map(float, point.split())
        assert (x, y + 2.5) == pytest.approx(
            (float(labels[year]["x"]), float(labels[level]["y"])), abs=0.11
        )


def test_with_very_many_regions_the_rates_are_only_drawn(tmp_path, monkeypatch):
    monkeypatch.setattr(parts, "_MOST_ROWS_OF_RATES", 10)
    with_given_women().report(tmp_path / "r.pdf")
    text = text_of(tmp_path / "r.pdf")
    assert "The workbook has their numbers" in text
    assert "20-24" not in text


def test_long_work_shows_its_progress_in_a_terminal(tmp_path, monkeypatch):
    import tqdm

    labels, terminal = [], io.StringIO()
    terminal.isatty = lambda: True

    class Recorded(tqdm.tqdm):
        def __init__(self, *arguments, **options):
            super().__init__(*arguments, **options)
            labels.append(self.desc)

    result = with_given_women()
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setattr(tqdm, "tqdm", Recorded)
    for kind in ("pdf", "docx"):
        result.report(tmp_path / f"r.{kind}")
    assert {"Charts", "Typesetting", "Word file"} <= set(labels)
