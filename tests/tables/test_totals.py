"""Totals and subtotals among the regions."""

import shlex

import numpy as np
import pandas as pd
import pytest

import subtfr
from subtfr.base.notes import collected

from ..support import DATA, may_warn, needs_data
from .test_forms import values
from .test_shapes import workbook

YEARS = [str(year) for year in range(1996, 2021)]


def exclusions(table, **options):
    """What the warning says to type."""
    with collected() as said:
        subtfr.read_regional(table, **options)
    texts = [
        note.text.partition(", give ")[2].partition(". If")[0].rstrip(".")
        for note in said
        if "may contain" in note.text
    ]
    return shlex.split(" ".join(texts))[1::2]


def nested(groups=4, above=True):
    rng, rows = np.random.default_rng(0), []
    for group in range(groups):
        tfr = (
            1.7
            + rng.normal(0, 0.2, (3 + group, 1))
            + rng.normal(0, 0.04, (3 + group, 25)).cumsum(1)
        )
        women = rng.integers(5_000, 30_000, len(tfr))
        own = [
            [f"{group}{i}a", 100 * (group + 1) + i + 1, w, *x]
            for i, (w, x) in enumerate(zip(women, tfr, strict=True))
        ]
        whole = [
            [f"{'ABCDEFG'[group]} land", 100 * (group + 1), women.sum(), *np.average(tfr, 0, women)]
        ]
        rows += whole + own if above else own + whole
    return pd.DataFrame(rows, columns=["name", "code", "women", *YEARS]).round(2)


@pytest.mark.parametrize("above", [True, False])
@pytest.mark.parametrize(
    "evidence", [YEARS, ["code", "2020"], ["women", "2020"]], ids=["values", "codes", "counts"]
)
def test_subtotals_are_named_and_the_ready_option_leaves_them_out(evidence, above):
    table = nested(above=above)[["name", *evidence]]
    found = exclusions(table)
    assert found == ["A land", "B land", "C land", "D land"]
    assert exclusions(table, exclude=found) == []


def test_plain_regions_draw_no_warning():
    rng = np.random.default_rng(1)
    tfr = 1.7 + rng.normal(0, 0.2, (2000, 1)) + rng.normal(0, 0.03, (2000, 25)).cumsum(1)
    table = pd.DataFrame(tfr.round(2), columns=YEARS).assign(
        code=range(1, 2001), births=rng.integers(50, 900, 2000)
    )
    assert exclusions(table) == []


@needs_data
def test_real_subtotals_and_real_regions():
    assert exclusions(DATA / "offices/brazil.csv") == ["Região*"]
    assert {"Bretagne", "Rhône-Alpes"} <= set(exclusions(DATA / "offices/france.xlsx", sheet="*"))
    assert {"NORTH EAST", "Kent"} <= set(exclusions(DATA / "offices/england.csv", year=2014))
    assert exclusions(DATA / "offices/mexico.csv", value_column="TGF") == ["República Mexicana"]
    for path in (
        *DATA.glob("areas/*.csv"),
        *DATA.glob("regional/panel-*"),
        *DATA.glob("by-age/*.csv"),
    ):
        assert exclusions(path) == []


@may_warn("was read as a region")
@pytest.mark.parametrize(
    ("country", "name", "is_total"),
    [
        ("Sweden", "Sverige", True),
        ("Canada", "Canada, all mothers", True),
        ("Spain", "Total Nacional", True),
        ("Sweden", "00 Sweden 1)", True),
        ("Chile", "Total (a)", True),
        ("Mexico", "República Mexicana", True),
        ("Denmark", "Hele landet", True),
        ("Korea", "전국", True),
        ("Russia", "Российская Федерация", True),
        ("Switzerland", "Schweiz / Suisse / Svizzera", True),
        ("Finland", "SSS WHOLE COUNTRY", True),
        ("Bosnia and Herzegovina", "Federation of Bosnia and Herzegovina", False),
        ("Russia", "Republic of Karelia", False),
        ("Mexico", "Estado de México", False),
        ("Mexico", "México", False),
        ("Brazil", "Brasília", False),
        ("USA", "Georgia", False),
        ("Australia", "South Australia", False),
    ],
)
def test_only_a_plain_national_total_is_left_out(read, country, name, is_total):
    table = read(f'name,2018\nA,1.4\n"{name}",1.5\nB,1.6\n', country=country)
    assert ((name, "2018") not in values(table)) == is_total
    assert any("national total" in note for note in table.notes) == is_total


def test_subtotals_are_found_where_each_region_has_its_own_sheet(tmp_path):
    table = nested().set_index("name")[YEARS]
    sheets = {name: [["Year", "TFR"], *own.items()] for name, own in table.iterrows()}
    found = exclusions(workbook(tmp_path / "b.xlsx", sheets), sheet="*")
    assert found == ["A land", "B land", "C land", "D land"]


def test_subtotals_are_found_where_only_the_last_sheet_has_them_beside_their_parts(tmp_path):
    table = nested()
    early = table.sort_values("name")[["name", *YEARS[:12]]]
    late = table[["name", *YEARS[12:]]]
    sheets = {
        name: [list(part.columns), *part.to_numpy().tolist()]
        for name, part in (("early", early), ("late", late))
    }
    found = exclusions(workbook(tmp_path / "b.xlsx", sheets), sheet="*")
    assert found == ["A land", "B land", "C land", "D land"]


@pytest.mark.parametrize(
    ("header", "codes", "name", "is_total"),
    [
        ("id", "0 1 2", "Lakeland", False),
        ("id", "0 1 2", "Norway", True),
        ("id", "0 11 12", "Lakeland", True),
        ("code", "00 01 02", "Lakeland", True),
        ("reg_code", "0 1 2", "Lakeland", True),
        ("code", "00 01 02", "Unknown", False),
        ("code", "NO NO01 NO02", "Lakeland", True),
        ("code", "NO SU VE", "Nordland", False),
    ],
)
def test_a_code_alone_makes_the_nation_only_where_it_stands_apart(
    read, header, codes, name, is_total
):
    rows = zip(codes.split(), (name, "A", "B"), (1.5, 1.4, 1.6), strict=True)
    text = "\n".join([f"{header},name,2018", *(",".join(map(str, row)) for row in rows)])
    with collected() as said:
        assert ((name, "2018") not in values(read(text, country="Norway"))) == is_total
    assert any(f"--national-row '{name}'" in note.text for note in said) != is_total


def test_the_total_of_one_part_is_not_silently_taken_for_the_nation(read):
    header = "country,province,district,2019,2020\n"
    rows = "Norway,North,A,1.5,1.5\nNorway,North,B,1.7,1.7\nNorway,South,C,2.1,2.0\n"
    partial = f"{header}{rows}Norway,North,Total,1.6,1.6\n"
    assert "no row was taken" in read(partial).explain()
    with collected() as said:
        assert "no row was taken" in read(partial, exclude="Total").explain()
        for table in (
            read(partial, national_row="Total"),
            read(f"{header}{rows}Norway,,Total,1.8,1.7\n"),
            read(partial.replace("North", "***")),  # a footnote's mark
            read(f"{header}{rows}Norway,All,Total,1.8,1.7\n"),
        ):
            assert "the row 'Total'" in table.explain()
    assert not any(note.warning for note in said)
