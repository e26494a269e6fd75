"""Tables of surveys, as they come."""

import io

import numpy as np
import pandas as pd
import pytest

import subtfr

from ..support import DATA, alone, cli, may_warn, needs_data, notes, refused, warned
from .made_up import SURVEYS, short_history, simulated, with_value

pytestmark = short_history
TABLE, _ = simulated()


def read(table, **options):
    frame = subtfr.read_regional(table, country="Ghana", **options).to_frame()
    return frame.set_index(["name", "period"])


def small(text):
    return pd.read_csv(io.StringIO(text.replace("|", "\n")), dtype=str)


@may_warn("single years stand for")
def test_three_surveys_in_one_period_do_not_push_out_the_others():
    frame = read(SURVEYS / "three-in-one-period.csv", annual=False).loc["Aldmoor"]
    assert len(frame) == 7
    assert frame.loc["2020-2025", "tfr"] == 2.8


def test_two_values_are_pooled_by_their_precision():
    frame = read(SURVEYS / "two-surveys.csv", se_column="se_tfr")
    assert frame.loc[("Aldmoor", "2010"), "tfr"] == pytest.approx(3.08)
    assert frame.loc[("Aldmoor", "2010"), "se"] == pytest.approx((25 + 6.25) ** -0.5)
    assert tuple(frame.loc[("Aldmoor", "2012"), ["tfr", "se"]]) == (3.4, 0.4)


def test_values_with_the_default_error_weigh_the_same():
    frame = read(SURVEYS / "two-surveys.csv", relative_se=0.1)
    assert tuple(frame.loc[("Aldmoor", "2010"), ["tfr", "se"]]) == pytest.approx(
        (3.2, 0.32 / 2**0.5)
    )


def test_a_repeated_row_counts_once_and_an_exact_value_wins():
    table = small("region,year,tfr,se|A,2010,4,0.2|A,2010,4,0.2|B,2010,5,0|B,2010,5.2,0.3")
    frame = read(table, se_column="se")
    assert frame[["tfr", "se"]].to_numpy().tolist() == [[4, 0.2], [5, 0]]
    with refused("B in 2010 is given twice"):
        read(table.replace({"0.3": "0"}), se_column="se")


def test_values_that_disagree_are_named():
    table = small("region,year,tfr,se|A,2010,3,0.1|A,2010,6,0.1|B,2010,5,0.2")
    with warned("A in 2010 differ by far more"):
        read(table, se_column="se")


def test_a_five_year_period_is_pooled_by_precision():
    table = small("region,year,tfr,se|A,2012,8.52,1.55|A,2014,6.07,0.29|A,2004,7,0.3")
    frame = read(table, se_column="se", annual=False).loc["A"]
    assert frame["tfr"].round(2).to_dict() == {"2000-2005": 7, "2010-2015": 6.15}


def test_labels_of_surveys_are_their_middle_years_and_bounds_give_the_error():
    frame = read(SURVEYS / "survey-labels.csv").loc["Aldmoor"]
    assert list(frame.index) == ["2003", "2009", "2015", "2021"]
    np.testing.assert_allclose(frame["se"], 0.204, atol=5e-4)


def test_years_that_follow_each_other_are_no_surveys():
    table = small("region,year,tfr|A,2018-19,4.1|A,2019-20,4.0|A,2020-21,3.9")
    with refused("neither a year.*--relative-se"):
        read(table)
    assert list(read(table, relative_se=0.05).loc["A"].index) == ["2018", "2019", "2020"]


@pytest.mark.parametrize(
    ("header", "options", "error"),
    [
        ("CILow,CIHigh", {"relative_se": 0.06}, 0.204),
        ("tfr_lower,tfr_upper", {"se_column": "tfr_lower"}, 0.204),
        ("a,b", {"se_column": ["b", "a"]}, 0.204),
        ("lower 80%,upper 80%", {"relative_se": 0.06}, 0.312),
    ],
)
def test_forms_of_bounds(header, options, error):
    table = small(f"region,year,estimate,{header}|A,2010,4.2,3.8,4.6|B,2010,5.2,4.8,5.6")
    np.testing.assert_allclose(read(table, **options)["se"], error, atol=5e-4)


def test_regions_called_lower_and_upper_are_no_bounds():
    table = small("year,Lower River,Central River,Upper River|2013,5.2,5.6,6|2019,4.4,5.1,5.7")
    assert read(table, relative_se=0.06).index.unique("name").size == 3


def test_bounds_that_repeat_the_name_of_the_values_are_not_taken_for_them():
    header = "Survey,Place,TFR 15-49,TFR 15-49 (CI low),TFR 15-49 (CI high)".replace(
        "TFR", "Total fertility rate"
    )
    table = small(f"{header}|2008-09 DHS,Coast,4.2,3.8,4.6|2008-09 DHS,Lakes,5.2,4.8,5.6")
    np.testing.assert_allclose(read(table)["se"], 0.204, atol=5e-4)


def test_a_wide_table_has_errors_for_each_survey():
    table = small("region,tfr 2003-04,se 2003-04,tfr 2010,se 2010|A,5.1,0.3,4.5,0.2|B,6.1,0.4,5.5,")
    frame = read(table, se_column="se")
    assert frame["se"].tolist() == pytest.approx([0.3, 0.2, 0.4, 0.33])
    assert list(frame.loc["A"].index) == ["2003", "2010"]


@may_warn("as with surveys")
@pytest.mark.parametrize(
    ("columns", "advice"),
    [
        ({"Std. Error": 0.2}, "--se-column 'Std. Error'"),
        ({"lower": 0.5, "upper": 9.5}, "--se-column 'lower' --se-column 'upper'"),
    ],
)
def test_unasked_errors_get_a_note_and_change_nothing(columns, advice):
    plain = TABLE.drop(columns="se")
    result = alone(plain.assign(**columns))
    assert advice in notes(result)
    assert np.array_equal(result.values, alone(plain).values)


def test_empty_cells_get_a_stated_default():
    table = with_value(TABLE, "Area 1", 2010, tfr=5, se=np.nan)
    regional = subtfr.read_regional(table, se_column="se")
    assert "no error is stated for 1 value. Each gets a standard error of 6%" in " ".join(
        regional.notes
    )
    assert read(table, se_column="se").loc[("Area 1", "2010"), "se"] == pytest.approx(0.3)
    assert read(table, se_column="se", relative_se=0.1).loc[("Area 1", "2010"), "se"] == 0.5


def test_errors_have_the_unit_of_the_values():
    per_1000 = TABLE.assign(tfr=1000 * TABLE["tfr"], se=1000 * TABLE["se"])
    frame = read(per_1000, se_column="se", per=1000)
    np.testing.assert_allclose(frame["se"], read(TABLE, se_column="se")["se"])


@pytest.mark.parametrize(("tfr", "se"), [(41.0, 3.0), (12.0, 7.0), (0.0, 0.0)])
def test_a_wild_value_is_left_out_and_the_file_is_read(tfr, se):
    with warned("left out 1 cell"):
        frame = read(with_value(TABLE, "Area 1", 2008, tfr=tfr, se=se), se_column="se")
    assert list(frame.loc["Area 1"].index) == ["1995", "2000", "2005", "2010"]


@pytest.mark.parametrize("cell", [-0.2, "large"])
def test_an_impossible_error_is_refused(cell):
    with refused("column 'se'.*never negative"):
        read(with_value(TABLE, "Area 1", 2008, se=cell), se_column="se")


def test_errors_in_per_cent_and_bounds_that_miss_are_refused():
    with refused("not per cents"):
        read(TABLE.assign(se=6), se_column="se")
    with refused("not between its bounds"):
        read(small("region,year,tfr,a,b|A,2010,4.2,4.8,5.6"), se_column=["a", "b"])


def test_merged_regions_have_the_error_of_their_weighted_mean():
    table = small("region,year,tfr,se|A,2010,4,0.4|B,2010,6,1.2|C,2010,5,0.3")
    frame = read(table, se_column="se", merge="AB=A,B", weights={"A": 3, "B": 1, "C": 1})
    assert tuple(frame.loc[("AB", "2010"), ["tfr", "se"]]) == pytest.approx((4.5, 0.3 * 2**0.5))


@may_warn("single years stand for")
def test_codes_that_change_with_each_survey_are_not_used():
    frame = read(SURVEYS / "code-per-survey.csv", annual=False, region_column="Location")
    assert frame.groupby("name").size().tolist() == [4, 4, 4]
    assert frame["reg_code"].nunique() == 3


def test_a_window_of_years_is_no_age():
    done = cli("check", SURVEYS.parent / "sums/window-column.csv", "--se-column", "se_tfr")
    assert ",Aldmoor,2014,3.0,0.21\n" in done.stdout


@pytest.mark.parametrize(
    ("later", "old"),
    [
        ("Hills,2015,4.1|Lakes,2015,4.2", "'North'"),  # It ends.
        ("North,2015,4.1|North East,2015,4.2", "'North'"),  # It goes on beside a part.
        ("North,2015,4.1|..Hills,2015,4.2|..Lakes,2015,4.0", "'North'"),
    ],
)
def test_an_old_region_beside_its_successors_is_named(later, old):
    table = small(f"region,year,tfr|South,2005,5.5|South,2015,5.1|North,2005,4.5|{later}")
    with warned(f"Ghana: {old} may be old regions"):
        read(table, relative_se=0.06)


SAMPLE = {"countries": "Ghana", "women_column": "pys", "by_age": True}


@may_warn("too narrow")
@pytest.mark.parametrize("errors", [{}, {"relative_se": 0.08}])
def test_a_sample_gives_no_nation_and_no_births(errors, tmp_path):
    weights = SURVEYS / "sample-weights.csv"
    result = alone(SURVEYS / "sample-counts.csv", weights=weights, **SAMPLE, **errors)
    assert result.nation_trajectories().loc[2015].median() == pytest.approx(4.92, abs=0.03)
    result.write(tmp_path)
    assert [path.name for path in tmp_path.rglob("*.csv") if "age" in path.name]
    assert not [path for path in tmp_path.rglob("*") if "births" in path.name]
    with warned("plain mean.*--weights"):
        alone(SURVEYS / "sample-counts.csv", **SAMPLE, **errors)


@may_warn("plain mean", "same number of women at every age")
def test_the_last_observed_births_come_from_the_given_women_and_not_from_the_sample():
    table = pd.read_csv(SURVEYS / "sample-counts.csv")
    years = pd.DataFrame({"year": range(2000, 2041), "women": 100_000})
    women = table[["region", "age_group"]].drop_duplicates().merge(years, how="cross")
    result = alone(table, women=women, relative_se=0.08, **SAMPLE)
    births = result.trajectories("Aldmoor", measure="births").loc[2015]
    tfr = result.trajectories("Aldmoor").loc[2015]
    women_of_one_age = 100_000 / 5
    np.testing.assert_allclose(births, tfr * women_of_one_age, rtol=1e-5)


@may_warn("too narrow")
def test_counts_that_do_not_look_like_a_sample_are_checked_against_the_weights():
    table = pd.read_csv(SURVEYS / "sample-counts.csv").round({"births": 0})
    with warned("national TFR of 3.7.*--weights gives 4.9.*--relative-se"):
        alone(table, weights=SURVEYS / "sample-weights.csv", **SAMPLE)


def test_the_errors_of_rates_by_age_are_not_taken_for_those_of_tfr():
    table = pd.read_csv(SURVEYS / "sample-counts.csv").assign(se=0.01)
    with refused("errors of TFR.*--relative-se"):
        read(table, women_column="pys", se_column="se")


@needs_data
@may_warn("national row ends", "lower bound")
@pytest.mark.parametrize("annual", [True, False])
def test_every_real_country_is_projected(annual):
    results = subtfr.project(DATA / "surveys/africa.csv", se_column="se", annual=annual, seed=1)
    assert len(results) == 6
    assert all(np.all(result.values[:, 0].std(axis=1) > 0.1) for result in results.values())
