"""Rates by age, summed to TFR."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import subtfr

from ..support import alone, may_warn, refused, warned
from .test_forms import values

pytestmark = may_warn("seldom happens to a nation")

AGES = np.arange(15, 50)
SHARES = stats.norm(30, 5.5).pdf(AGES) / stats.norm(30, 5.5).pdf(AGES).sum()
LABELS = {
    1: ["{0}", "{0} years", "Y{0}", "{0} år"],
    5: ["{0}", "{0}-{1}", "{0}–{1} years", "Y{0}-{1}", "Y{0}T{1}", "De {0} a {1} años"],
}
TRUTH = {("North", "2018"): 1.5, ("North", "2019"): 1.6, ("Süd", "2018"): 2.1, ("Süd", "2019"): 0.9}


def schedule(width=5, form="{0}-{1}"):
    rates = SHARES.reshape(-1, width).mean(axis=1)
    rows = [
        (name, year, form.format(age, age + width - 1), tfr * rate)
        for (name, year), tfr in TRUTH.items()
        for age, rate in zip(AGES[::width], rates, strict=True)
    ]
    return pd.DataFrame(rows, columns=["name", "year", "age", "rate"])


@may_warn(".")  # Random values may draw any warning.
@settings(max_examples=100)
@given(st.data())
def test_rates_by_age_in_a_random_form_give_the_tfr(data):
    def choose(*choices):
        return data.draw(st.sampled_from(choices))

    width = choose(1, 5)
    frame, per = schedule(width, choose(*LABELS[width])), choose(1, 1000, 1_000_000)
    if choose(False, True):  # the rate of all ages, and groups beside the single years
        overall = (
            frame.groupby(["name", "year"], as_index=False)["rate"]
            .mean()
            .assign(age=choose("Total", "15-49"))
        )
        frame = pd.concat([frame, overall, *[schedule()] * (width == 1)])
    frame = frame.assign(rate=frame["rate"] * per)
    shapes = {
        "long": lambda: frame.sample(frac=1, random_state=0).reset_index(drop=True),
        "years in columns": lambda: frame.pivot(
            index=["name", "age"], columns="year", values="rate"
        ),
        "ages in columns": lambda: frame.pivot(
            index=["name", "year"], columns="age", values="rate"
        ),
        "births and women": lambda: frame.assign(births=frame["rate"] / per * 5e4, women=5e4).drop(
            columns="rate"
        ),
    }
    table = subtfr.read_regional(shapes[choose(*shapes)]())
    assert values(table) == pytest.approx(TRUTH)
    assert any("to TFR, over the ages 15 to 49" in note for note in table.notes)


def test_open_ended_groups_count_as_wide_as_the_others_and_only_once():
    frame = schedule().replace({"15-19": "Under 20", "45-49": "45 and over"})
    wider = frame.query("age == '40-44'").assign(age="40+")
    for table in (frame, pd.concat([frame, wider])):
        assert values(subtfr.read_regional(table)) == pytest.approx(TRUTH)


def test_a_total_that_is_the_tfr_is_taken_as_it_is():
    totals = pd.DataFrame(
        [(*key, "Total", x + 0.01) for key, x in TRUTH.items()], columns=schedule().columns
    )
    assert values(subtfr.read_regional(pd.concat([schedule(), totals])))["North", "2018"] == 1.51


def test_groups_that_were_multiplied_by_five_and_other_bases_must_be_said():
    for per in (5, 100):
        frame = schedule().assign(rate=schedule()["rate"] * per)
        with refused("--per"):
            subtfr.read_regional(frame)
        assert values(subtfr.read_regional(frame, per=per)) == pytest.approx(TRUTH)


def test_one_age_is_never_a_tfr():
    frame = schedule().assign(rate=schedule()["rate"] * 1000)
    wide = frame.pivot(index=["name", "year"], columns="age", values="rate")
    for table, options in (
        (frame, {"where": "age=45-49"}),
        (wide, {"value_column": "45-49"}),
        (frame.query("age != '30-34'"), {}),
    ):
        with refused("most ages are missing"):
            subtfr.read_regional(table, **options)


def test_a_schedule_that_lacks_a_main_age_is_left_out_with_a_warning():
    for row in (2, 5):
        with warned("Left out North in 2018, because it lacks an age from"):
            assert len(values(subtfr.read_regional(schedule().drop(index=row)))) == 3
    assert len(values(subtfr.read_regional(schedule().drop(index=6)))) == 4


def test_births_without_women_are_refused():
    frame = schedule().assign(rate=(schedule()["rate"] * 1000).round())
    with refused("births without women"):
        subtfr.read_regional(frame.rename(columns={"rate": "births"}))


def test_a_column_of_ages_under_any_header_can_be_named():
    frame = schedule(1, "{0}").rename(columns={"age": "x"})
    assert values(subtfr.read_regional(frame, age_column="x")) == pytest.approx(TRUTH)


def test_a_mean_age_and_the_ages_that_a_tfr_covers_are_no_dimension(read):
    for text in (
        "name,year,age,tfr\nA,2018,30,1.5\nB,2018,31,1.7\n",
        "name,year,age,value\nA,2018,15-49,1.5\nB,2018,15-49,1.7\n",
    ):
        assert values(read(text)) == {("A", "2018"): 1.5, ("B", "2018"): 1.7}


@may_warn("lower bound of .* lifts", "medians jump", "national series has only")
def test_women_of_all_ages_are_summed_from_15_to_49():
    rows = [
        (name, f"{age}-{age + 4}" if age < 100 else "100+", count)
        for name, count in (("North", 10), ("Süd", 30))
        for age in range(0, 105, 5)
    ]
    result = alone(schedule(), weights=pd.DataFrame(rows, columns=["name", "age", "2020"]))
    assert result.tables["weights"][2019].tolist() == [70, 210]


def test_ages_may_be_written_as_decimals():
    assert values(subtfr.read_regional(schedule(5, "{0}.0"))) == pytest.approx(TRUTH)


@pytest.mark.parametrize(
    "form",
    [
        "{0} bis unter {2} Jahre",
        "{0} to under {2}",
        "{0}-{2}",
        "{0} tot {2} jaar",
        "{0}～{1}歳",
        "[{0},{2})",
    ],
)
def test_groups_may_name_the_age_before_which_they_end(form):
    frame = schedule()
    labels = {f"{age}-{age + 4}": form.format(age, age + 4, age + 5) for age in AGES[::5]}
    assert values(subtfr.read_regional(frame.replace({"age": labels}))) == pytest.approx(TRUTH)


def test_a_total_is_tfr_only_where_the_rates_bear_that_out():
    frame = schedule()
    sums = frame.groupby(["name", "year"], as_index=False)["rate"].sum().assign(age="Total")
    crude = pd.concat([frame.assign(rate=frame["rate"] * 1000), sums.assign(rate=8.9)])
    assert values(subtfr.read_regional(crude)) == pytest.approx(TRUTH)
    for factor, per in ((2, 1), (5, 5)):
        table = pd.concat([frame, sums]).eval(f"rate = rate * {factor}")
        with warned("plain sums of five-year groups.*--per 1.*--per 5"):
            subtfr.read_regional(table)
        expected = {place: tfr * factor / per for place, tfr in TRUTH.items()}
        assert values(subtfr.read_regional(table, per=per)) == pytest.approx(expected)


def test_the_regions_may_stand_to_the_right_of_the_ages():
    frame = schedule().pivot(index=["year", "name"], columns="age", values="rate").reset_index()
    frame = frame[[*frame.columns.drop("name"), "name"]]
    assert values(subtfr.read_regional(frame)) == pytest.approx(TRUTH)


def with_counts():
    frame = schedule().assign(women=40_000.0)
    return frame.assign(births=frame["rate"] * frame["women"])


def shapes_with_counts():
    frame = with_counts().drop(columns="rate")
    return {
        "long": frame,
        "with rates": with_counts(),
        "measures in rows": frame.melt(["name", "year", "age"], var_name="measure"),
        "measures over years": frame.pivot(index=["name", "age"], columns="year"),
        "measures over ages": frame.pivot(index=["name", "year"], columns="age"),
    }


@pytest.mark.parametrize("shape", shapes_with_counts())
def test_the_table_offers_the_rates_births_and_women_of_each_age(shape, tmp_path):
    frame = shapes_with_counts()[shape]
    table, expected = subtfr.read_regional(frame), with_counts()
    assert values(table) == pytest.approx(TRUTH)
    found = table.by_age()
    assert found["age"].tolist() == [*range(15, 50, 5)] * 4
    assert set(found["age_width"]) == {5}
    assert (
        found[["name", "period"]].to_numpy().tolist()
        == expected[["name", "year"]].to_numpy().tolist()
    )
    np.testing.assert_allclose(
        found[["rate", "births", "women"]], expected[["rate", "births", "women"]]
    )


def test_births_and_women_under_any_header_can_be_named():
    frame = with_counts().drop(columns="rate").rename(columns={"births": "b", "women": "w"})
    assert values(
        subtfr.read_regional(frame, births_column="b", women_column="w")
    ) == pytest.approx(TRUTH)


def test_rates_beside_a_column_of_tfr_are_kept_and_the_nation_is_apart():
    frame = schedule().replace("Süd", "Total")
    wide = (1000 * frame.pivot(index=["name", "year"], columns="age", values="rate")).reset_index()
    table = subtfr.read_regional(wide.assign(TFR=[1.51, 1.61, 2.11, 0.91]))
    assert values(table) == {("North", "2018"): 1.51, ("North", "2019"): 1.61}
    np.testing.assert_allclose(table.by_age()["rate"], frame["rate"][:14])
    np.testing.assert_allclose(table.by_age(national=True)["rate"], frame["rate"][14:])
    assert subtfr.read_regional({"name": ["A"], "2018": [1.5]}).by_age().empty


def test_the_column_of_age_widths_is_named_as_read(read):
    rows = [f"A,2020,{age},5,0.05" for age in range(15, 50, 5)]
    table = read("\n".join(["name,year,age,age_width,asfr", *rows]), country="Norway")
    assert "their widths in 'age_width'" in table.explain()
