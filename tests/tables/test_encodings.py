"""Text in each encoding. The tables are made up."""

import pytest

from subtfr.base.notes import Notes
from subtfr.tables.formats.encoding import decode

from ..support import refused

NAMES = {
    "cp1252": "Baden-Württemberg, Thüringen, Kärnten, Niederösterreich, Zürich, Graubünden",
    "cp1250": "Dolnośląskie, Łódzkie, Małopolskie, Śląskie, Świętokrzyskie, Warmińsko-mazurskie",
    "cp1257": "Alytaus, Klaipėdos, Marijampolės, Panevėžio, Šiaulių, Tauragės, Telšių",
    "cp1251": "Московская область, Республика Татарстан, Пермский край",
    "koi8_r": "Московская область, Республика Татарстан, Пермский край",
    "cp1253": "Αττική, Κεντρική Μακεδονία, Θεσσαλία, Ήπειρος, Κρήτη",
    "cp1255": "ירושלים, הצפון, חיפה, המרכז, תל אביב, הדרום",
    "cp1256": "القاهرة, الإسكندرية, الجيزة, أسوان, بورسعيد",
    "cp932": "東京都, 北海道, さいたま市, 神奈川県, 大阪府",
    "gb18030": "北京市, 黑龙江省, 广东省, 内蒙古自治区, 新疆维吾尔自治区",
    "big5": "臺北市, 高雄市, 新竹縣, 花蓮縣, 桃園市",
    "cp949": "서울특별시, 부산광역시, 경기도, 강원도, 제주특별자치도",
}


def table_of(names):
    header = "name;" + ";".join(map(str, range(1990, 2020)))
    return "\r\n".join([header, *(name + ";1,53" * 30 for name in names.split(", "))])


def decoded(content, encoding=None):
    notes = Notes()
    return decode(content, encoding, "t.csv", notes), [note.text for note in notes]


@pytest.mark.parametrize("code_page", NAMES)
def test_a_code_page_is_guessed_with_a_warning_and_can_be_given(code_page):
    table = table_of(NAMES[code_page])
    text, (warning,) = decoded(table.encode(code_page))
    assert text == table
    assert "is not UTF-8" in warning
    assert decoded(table.encode(code_page), code_page) == (table, [])


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_is_no_guess(encoding):
    for names in (*NAMES.values(), "North, South"):
        assert decoded(table_of(names).encode(encoding)) == (table_of(names), [])


def test_the_only_accent_may_be_in_the_last_row_of_a_large_file():
    table = table_of("North, " * 5000 + "Québec")
    assert decoded(table.encode()) == (table, [])
    text, (warning,) = decoded(table.encode("cp1252"))
    assert text == table
    assert "'Québec'" in warning


@pytest.mark.parametrize("text", ["MZ01,Niassa,6.8\n", "BM,Pembroke é,1.4\n", "A,1.5\n\x0cB,1.6"])
def test_a_table_that_looks_like_another_kind_of_file_is_text(text):
    assert decoded(text.encode() + b"\x1a") == (text, [])


def test_a_guess_that_may_be_wrong_shows_the_names_and_can_be_overridden():
    """Turkish differs from Western text in six letters only, and chardet 7.8 misses them here."""
    table = table_of("İstanbul, Eskişehir, Muğla, Şanlıurfa, Diyarbakır, Tekirdağ, Çanakkale")
    text, (warning,) = decoded(table.encode("cp1254"))
    first_name = text.splitlines()[1].partition(";")[0]
    assert f"'{first_name}'" in warning
    assert decoded(table.encode("cp1254"), "cp1254") == (table, [])


def test_a_wrong_byte_in_the_given_encoding_is_refused_with_its_row():
    with refused("row 2: this is not utf-8"):
        decoded(b"name,2018\nQu\xe9bec,1.5\n", "utf-8")
