"""Reports in other languages, and a user's own file of phrases."""

import re
import shutil

import pytest
from babel.messages.pofile import read_po, write_po

import subtfr
from subtfr.reporting.language.catalogue import BUILT_IN, catalogue_for
from subtfr.reporting.language.template import all_phrases
from subtfr.reporting.language.wording import in_language, number, say_counted
from subtfr.reporting.plots import pages

from ..answers.results import OFFICE, with_given_women, with_variants
from ..comparison.test_causes import after_provisional_births
from ..support import BORDERS, alone, cli, contents, own_table, refused, warned
from .reading import read_excel, text_of

HEADER = 'msgid ""\nmsgstr ""\n"Language: fi\\n"\n"Content-Type: text/plain; charset=utf-8\\n"\n\n'


@pytest.mark.parametrize("language", BUILT_IN)
def test_a_catalogue_has_every_phrase_and_no_other(language):
    english = {phrase if isinstance(phrase, str) else phrase[0] for phrase in all_phrases()}
    assert set(catalogue_for(language).phrases) == english


@pytest.mark.parametrize("language", BUILT_IN)
def test_no_translation_has_a_number_that_another_country_would_misread(language):
    """Spain's 1.000 is one in Mexico, which has the same phrases."""
    texts = [text for forms in catalogue_for(language).phrases.values() for text in forms]
    assert not [text for text in texts if re.search(r"\d[.,]\d", text)]


@pytest.fixture(scope="module")
def in_cyrillic(tmp_path_factory):
    """A made-up language of one Cyrillic letter. So any Latin word was not translated."""
    path = tmp_path_factory.mktemp("phrases") / "mine.po"
    cli("phrases", "bg", "--out", path)
    with path.open("rb") as file:
        catalog = read_po(file)

    def translated(text):
        return re.sub(
            r"\{\w+\}|[A-Za-z]", lambda found: found[0] if found[0][0] == "{" else "ж", text
        )

    for message in list(catalog)[1:]:
        is_plain = isinstance(message.id, str)
        message.string = translated(message.id) if is_plain else tuple(map(translated, message.id))
    with path.open("wb") as file:
        write_po(file, catalog)
    return path


@pytest.mark.parametrize("kind", ["docx", "html"])
@pytest.mark.parametrize("subject", ["variants", "region", "comparison"])
def test_no_english_word_bypasses_the_catalogue(tmp_path, in_cyrillic, kind, subject):
    result = with_given_women()
    path, options = tmp_path / f"r.{kind}", {"language": in_cyrillic}
    if subject == "comparison":
        subtfr.compare(*after_provisional_births()).report(path, **options)
    elif subject == "region":
        result.report(path, regions="Inland", groups={"Inland": [103, 106], "Sea": 104}, **options)
    else:
        with_variants().report(path, sum_years="2026-2030", map=BORDERS, **options)
    # The technical note is last. It has the stored values, which stay in English as messages do.
    text, _, _ = text_of(path).partition("жжжжжжжжж жжжж: ")
    for one in (result, *after_provisional_births(), with_variants().variants["low"][9001]):
        for message in one.record["warnings"] + one.record["notes"]:
            text = text.replace(message, "")
    text = re.sub(r"Ševčíková.*?\)|the table and (future-women.csv|the data frame)", "", text)
    names = " ".join([*result.regions.values(), "Avalonia Inland low high through"])
    assert len(text) > 1500
    assert set(re.findall("[A-Za-z]+", text)) <= set(names.split())


@pytest.mark.parametrize(
    ("language", "written"),
    [("es", "−45.832,5"), ("de", "−45.832,5"), ("fr", "−45\u202f832,5"), ("es-MX", "−45,832.5")],
)
def test_numbers_are_written_as_the_language_does(language, written):
    with in_language(catalogue_for(language)):
        assert number(-45832.5, 1) == written
    assert number(45832.5, 1) == "45,832.5"


@pytest.mark.parametrize("kind", ["pdf", "docx"])
def test_a_spanish_document_has_the_numbers_of_the_csv_files(tmp_path, kind):
    result = with_variants()
    result.report(tmp_path / f"r.{kind}", language="es")
    text, swapped = text_of(tmp_path / f"r.{kind}"), str.maketrans(".,", ",.")
    for summary, digits in ((result.summary(), ".2f"), (result.births(), ",.0f")):
        for row in summary.query("year == 2030").itertuples():
            english = f"{row.median:{digits}} ({row.lower80:{digits}}–{row.upper80:{digits}})"
            assert english.translate(swapped) in text


def test_the_workbook_translates_its_labels_but_not_the_csv_headers(tmp_path):
    result = alone(own_table())
    result.report(tmp_path / "r.xlsx", language="de")
    sheets = read_excel(tmp_path / "r.xlsx", sheet_name=None)
    assert sheets["Median"]["Region"][0].startswith("Norwegen (")
    assert list(sheets["Tabelle"]) == list(result.summary())


def test_charts_are_translated_and_the_console_is_not(tmp_path, monkeypatch):
    texts = []

    def save(figure, byline, file):
        figure.draw_without_rendering()
        texts.extend(text.get_text() for text in figure.findobj(lambda x: hasattr(x, "get_text")))

    monkeypatch.setattr(pages, "save_png", save)
    with_given_women().report(charts=tmp_path, regions="Lakeland", language="es")
    assert {"Mediana", "Observado", "1,8", "10.000"} <= set(texts)
    assert not {"Median", "Observed", "Births a year", "1.8"} & set(texts)

    for name, result in zip(("old", "new"), after_provisional_births(), strict=True):
        result.write(tmp_path / name)
    done = cli("compare", "old", "new", "--out", "c.docx", "--language", "fr", cwd=tmp_path)
    assert "the old result starts from" in done.stdout
    assert "the old result starts from" not in text_of(tmp_path / "c.docx")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_missing_phrase_stays_in_english_with_one_warning(tmp_path, encoding):
    text = HEADER + 'msgid "Findings"\nmsgstr "Päätulokset #strong[<b>{0}{a.b}]"\n'
    text += '\n#, fuzzy\nmsgid "Contents"\nmsgstr "Epävarma"\n'
    (tmp_path / "fi.po").write_text(text.replace("\n", "\r\n"), encoding, newline="")
    for kind in ("pdf", "html"):
        with warned(r"fi.po has no translation for \d+ phrases") as caught:
            with_variants().report(tmp_path / f"r.{kind}", language=tmp_path / "fi.po")
        assert len(caught) == 1
        report = text_of(tmp_path / f"r.{kind}")
        assert "Päätulokset #strong[<b>{0}{a.b}]" in report
        assert "is 1,80 children per woman" in report
        assert "Epävarma" not in report


def test_a_language_with_three_plural_forms_gets_the_right_one(tmp_path):
    entry = 'msgid "{count} region"\nmsgid_plural "{count} regions"\n'
    entry += 'msgstr[0] "region"\nmsgstr[1] "{count} regiony"\nmsgstr[2] "{count} regionów"\n'
    (tmp_path / "pl.po").write_text(HEADER.replace("fi", "pl") + entry, "utf-8")
    with in_language(catalogue_for(tmp_path / "pl.po")):
        said = [say_counted("{count} region", "{count} regions", count) for count in (1, 22, 16)]
    assert said == ["region", "22 regiony", "16 regionów"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + 'msgid "Findings"\nmsgstr "Tulokset\n', "line 7 is no text in straight quotes"),
        (
            HEADER + 'msgid "Source: {source}"\nmsgstr "Lähde: {lahde}"\n',
            "line 6: .* {lahde}, {source}",
        ),
        (HEADER + 'msgid "Source: {source}"\nmsgstr "Lähde"\n', "differs in {source}"),
        ('msgid "Findings"\nmsgstr "Tulokset"\n', "does not name a known language"),
        (HEADER.replace("fi", "xx"), "does not name a known language"),
        (HEADER[:-1] + '"Plural-Forms: nplurals=2; plural=exit(1);\\n"\n', "not a valid .po file"),
        ("name,year\nA,2020\n", "not a valid .po file"),
    ],
)
def test_a_broken_file_is_refused_before_anything_is_written(tmp_path, text, message):
    (tmp_path / "fi.po").write_text(text, "utf-8")
    before = contents(tmp_path)
    with refused(message):
        with_given_women().report(tmp_path / "r.pdf", language=tmp_path / "fi.po")
    assert contents(tmp_path) == before


def test_an_unknown_language_says_how_to_add_it(tmp_path):
    with refused("must be en, es, fr, de or a .po file, not 'fi'. `subtfr phrases`"):
        with_given_women().report(tmp_path / "r.pdf", language="fi")


def test_a_job_takes_a_language_or_a_file_beside_it(tmp_path):
    shutil.copy(OFFICE, tmp_path)
    cli("phrases", "es", "--out", tmp_path / "ours.po")
    for language in ("es", "ours.po"):
        job = 'out = "out"\nend_year = 2030\ntable = "office.csv"\n[report]\nfiles = ["r.docx"]\n'
        (tmp_path / "job.toml").write_text(f'{job}language = "{language}"\n')
        subtfr.run(tmp_path / "job.toml", overwrite=True)
        assert "Principales resultados" in text_of(tmp_path / "r.docx")
