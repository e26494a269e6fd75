"""Every cell that holds a digit is accounted for, and `check` says how."""

import re

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import subtfr
from subtfr.base.notes import collected

from ..support import CASES, cli, may_warn, refused, warned
from .made_up import AGES, SHAPES, STYLES, TRIPLES, births, women
from .test_forms import CLEAN, values

TABLE = """Table 3 of 2022
name,sex,2018,2019,Births 2018
Total,all,1.7,1.7,900
North,all,1.53,1.6,500
Süd,all,2,,400
North,f,1.1,1.2,250
Abroad,all,1.1,1.2,3
Source: register of 2021
"""


def counts(table):
    """Cells by their fate, as `explain` prints them."""
    lines = re.findall(r"^  ([0-9,]+) cells? (.*)", table.explain(), re.M)
    return {fate: int(count.replace(",", "")) for count, fate in lines}


def test_the_ledger_of_a_small_table(read):
    assert counts(read(TABLE, where="sex=all", exclude="Abroad")) == {
        "left out, because they stand in a title": 1,
        "are labels": 3,
        "left out, because --where leaves them out": 4,
        "are used": 8,
        "left out, because --exclude leaves them out": 3,
    }


@settings(max_examples=60)
@given(st.sampled_from(list(SHAPES["tfr"].values())), st.sampled_from(STYLES))
def test_the_ledger_adds_up_to_the_cells_that_hold_a_digit(tmp_path, rows, style):
    with collected() as said:
        table = subtfr.read_regional(style.save(rows, tmp_path / "t.xlsx"))
    with_digit = sum(bool(re.search(r"\d", str(cell))) for row in rows for cell in row)
    assert sum(counts(table).values()) == with_digit
    assert not any(note.warning for note in said)


def test_a_cell_that_no_rule_claims_draws_a_warning(read, monkeypatch):
    monkeypatch.setattr("subtfr.tables.layout.steps.unused_columns", lambda *_, **__: ())
    with warned("row 2, column 'x': left out 1 cell, such as '77', because no rule"):
        read("name,2018,x\nA,1.5,77\n")


@may_warn("seldom happens to a nation")
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,2018,latest\nA,1.5,1.4\nB,1.6,1.5\n", "column 'latest': left out 2 cells"),
        ("name,2018,2019,Draft 2020\nA,1.5,1.4,1.3\n", "column 'Draft 2020'"),
        ("name,2018,2019,new\nA,1.5,1.4,1.3 (new)\n", "such as '1.3 \\(new\\)'"),
        ("name,year,tfr,tfr_revised\nA,2018,1.5,1.55\n", "'tfr_revised'.*--value-column"),
        ("name,year,tfr,note\nA,2018,1.5,\nA,2019,,1.6\nA,2020,1.4,\n", "row 3, column 'note'"),
        ("A,1.5,1.4\nname,2018,2019\nB,1.6,1.5\n", "row 1.*above the header"),
        ("name,2018,2019\nA,1.5,1.4\nB,about 2,\n", "row 3.*'about 2'.*seems to be a note"),
        ("name,2018,2019\nA,1.5,1.4\nB,1,6,\nC,1.7,1.6\n", "row 3: the row has more separators"),
        ("name,2018,2019\nA,1.5,1.4\nB,1.5\nC,1.7,1.6\n", "row 3: the row has fewer separators"),
        ("name,year,tfr\nA,2018,1.5\nA (new),2019,1.6\n", "share no period: 'A' and 'A \\(new\\)'"),
        ("name,TFR,,NRR\n,2018,2019,2020\nA,1.5,1.4,0.7\n", "column 'NRR 2020'"),
        ("name,year,tfr\nA,2019,1.5\nA,2020 Jan-Sep,1.1\n", "row 3.*read as a whole year"),
        ("name,year,Birth rate\nA,2019,8.1\n", "seems to be another rate"),
        ("name,year,15-24,25-34,35-44,47 i więcej\nA,2019,90,200,80,9\n", "not known as an age"),
        ("name,2018\nTotal,1.5\nNacional,1.2\nA,1.4\nB,1.6\n", "all seem to be the whole"),
        ("name,year,kids,gdp\nA,2018,1.5,31.5\n", "'kids', and not 'gdp'.*--value-column 'kids'"),
    ],
)
def test_what_could_have_been_data_draws_a_warning(read, text, message):
    with warned(message):
        read(text)


def test_a_label_with_a_remark_is_not_lost_to_where_unseen(read):
    with warned("row 3.*differs from that of --where only by a remark"):
        read("name,kind,year,value\nA,TFR,2018,1.5\nA,TFR (prov.),2019,1.6\n", where="kind=TFR")


def test_a_measure_that_was_chosen_among_several_is_named(read):
    for text in ("name,year,TFR,NRR\nA,2018,1.5,0.7\n", "name,TFR 2018,NRR 2018\nA,1.5,0.7\n"):
        assert re.search("from 'tfr', and not 'nrr'", " ".join(read(text).notes), re.I)


def test_a_rate_that_is_not_births_over_women_is_not_taken_for_the_rates():
    rows = [(*key, births(*key), women(*key), 0.04) for key in TRIPLES]
    frame = pd.DataFrame(rows, columns=["name", "year", "age", "births", "women", "jobless rate"])
    expected = values(subtfr.read_regional(frame.drop(columns="jobless rate")))
    assert values(subtfr.read_regional(frame)) == expected


def test_a_word_with_a_month_inside_it_is_no_date(read):
    assert values(read("name,2018,2019,Summary 2020\nNorth,1.53,1.6,3.1\nSüd,2,,2\n")) == CLEAN


def test_check_ends_with_a_diagnosis_and_explain_prints_only_that():
    table = (CASES / "subtotals.csv", "--exclude", "Região*")
    plain, explained = cli("check", *table), cli("check", *table, "--explain")
    assert plain.stdout.startswith("country_code,reg_code,name,period,tfr\n")
    diagnosis = plain.stderr.splitlines()[-4:]
    assert diagnosis[1:] == [
        "regions: 4 regions in 1 country, annual, 2009 to 2010",
        "nation: the row 'Total'",
        "left out: 4 cells, because --exclude leaves them out",
    ]
    assert diagnosis[0].startswith("layout: the header in row 1; regions in 'Região e UF'")
    assert explained.stdout.splitlines()[:4] == diagnosis
    assert "rows 2, 5, columns '2009', '2010', such as '2,20'" in explained.stdout
    assert "Pedralva" not in explained.stdout


def by_age_text(separator, births_format, women_format):
    def written(count, form):
        return f"{count:,}".replace(",", form)

    rows = [
        [*map(str, key), written(births(*key), births_format), written(women(*key), women_format)]
        for key in TRIPLES
    ]
    lines = [["name", "year", "age", "births", "women"], *rows]
    return "\n".join(separator.join(f'"{cell}"' for cell in line) for line in lines)


@pytest.mark.parametrize(
    ("separator", "mark"),
    [(";", "."), (",", ","), ("\t", ","), ("\t", "."), (";", " "), (",", "'")],
)
def test_thousands_marks_in_counts_are_read_where_the_table_shows_them(read, separator, mark):
    assert values(read(by_age_text(separator, mark, mark))) == values(
        read(by_age_text(",", "", ""))
    )


@pytest.mark.parametrize(("separator", "mark", "decimal_mark"), [(",", ".", ","), (";", ",", ".")])
def test_a_number_format_that_stays_in_doubt_is_refused(read, separator, mark, decimal_mark):
    text = by_age_text(separator, mark, mark)
    with refused(f"row 3, column 'births'.*For thousands, give --decimal-mark '{decimal_mark}'"):
        read(text)
    assert values(read(text, decimal_mark=decimal_mark)) == values(read(by_age_text(",", "", "")))


@may_warn("10.0 times as many")
def test_one_cell_decides_the_format_of_its_whole_column(read):
    rows = [
        f"A,2018,{age},{i + 2},{x}"
        for i, (age, x) in enumerate(zip(AGES, ["999.5", *["100.125"] * 5], strict=True))
    ]
    table = read("\n".join(["name,year,age,births,women", *rows]))
    assert table.by_age()["women"].tolist() == [999.5, *[100.125] * 5]
    with refused("--decimal-mark ',' does not fit the column 'women'"):
        read("\n".join(["name,year,age,births,women", *rows]), decimal_mark=",")


def counts_frame(**changes):
    rows = [(*key, births(*key), women(*key)) for key in TRIPLES]
    return pd.DataFrame(rows, columns=["name", "year", "age", "births", "women"]).assign(**changes)


def test_a_stored_number_keeps_its_decimals_and_an_odd_one_draws_a_warning():
    frame = counts_frame().astype({"births": float})
    frame.loc[0, "births"] = 1.125
    with warned("row 1, column 'births'.*--decimal-mark ','.*read as having decimals"):
        assert subtfr.read_regional(frame).by_age()["births"].min() == 1.125
    assert 1125 in subtfr.read_regional(frame, decimal_mark=",").by_age()["births"].tolist()


def test_women_in_thousands_give_the_same_tfr_and_the_same_women():
    whole, thousands = (
        subtfr.read_regional(counts_frame(women=lambda x, unit=unit: x["women"] / unit))
        for unit in (1, 1000)
    )
    assert values(thousands) == pytest.approx(values(whole))
    pd.testing.assert_frame_equal(thousands.by_age(), whole.by_age())


@may_warn("has no women at an age")
def test_missing_ages_are_never_zero_where_there_are_births():
    frame = counts_frame(women=lambda x: x["women"].mask(x.index == 2))
    assert len(values(subtfr.read_regional(frame, missing_ages="zero"))) == 8
    frame = counts_frame(births=lambda x: x["births"].mask(x.index == 2))
    with warned("between 20 and 39 as zero, the first for Northmere in 2019"):
        subtfr.read_regional(frame, missing_ages="zero")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"asfr": lambda x: x["births"] / x["women"] / 2}, "0.5 times its births over women"),
        (
            {"asfr": lambda x: (x["births"] / x["women"]).mask(x["year"] == 2021)},
            "no value for Northmere in 2021, though the figures by age",
        ),
    ],
)
def test_counts_that_contradict_the_rates_or_fill_their_gaps_draw_a_warning(changes, message):
    with warned(message):
        subtfr.read_regional(counts_frame(**changes))


def test_a_total_population_beside_another_count_is_not_taken_for_women_unseen():
    frame = counts_frame(population=lambda x: 2 * x["women"]).rename(columns={"women": "popn_f"})
    with warned("'population' was taken for the women"):
        subtfr.read_regional(frame)
