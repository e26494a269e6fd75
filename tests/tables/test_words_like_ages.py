"""Labels that only look like ages, ages in unknown words, and what the user says about them."""

import pandas as pd
import pytest

import subtfr

from ..support import CASES, refused

SUMS = CASES / "sums"
WOMEN = SUMS / "women.csv"
GROUPS = [f"{age}-{age + 4}" for age in range(15, 45, 5)]


def case(name):
    return pd.read_csv(SUMS / f"{name}.csv")


def tfr_in(table, region=None, **options):
    """The distinct values of TFR that are read, of one region or of all."""
    frame = subtfr.read_regional(table, **options).to_frame()
    frame = frame[frame["name"] == region] if region else frame
    return set(frame["tfr"].round(6))


@pytest.mark.parametrize("value_column", [None, "tfr"])
@pytest.mark.parametrize(
    ("name", "right"), [("area-ids", 3.0), ("window-column", 3.0), ("count-named-age", 1.3)]
)
def test_codes_windows_and_counts_are_no_ages(name, right, value_column):
    assert tfr_in(SUMS / f"{name}.csv", "Aldmoor", value_column=value_column) == {right}


def test_codes_and_windows_are_no_ages_beside_values_of_any_name():
    for name in ("area-ids", "window-column"):
        table = case(name).rename(columns={"tfr": "value"})
        assert tfr_in(table, "Aldmoor") == {3.0}


def test_the_column_that_the_user_calls_tfr_is_never_one_of_rates_by_age():
    table = case("window-column").rename(columns={"tips": "age"}).assign(age="20-24")
    with refused("most ages are missing"):
        subtfr.read_regional(table)
    assert tfr_in(table, "Aldmoor", value_column="tfr") == {3.0}

    rates_beside = case("window-column").assign(**{f"tfr {group}": 0.09 for group in GROUPS})
    assert tfr_in(rates_beside, "Aldmoor", value_column="tfr") == {3.0}


@pytest.mark.parametrize(
    ("births", "women"),
    [("numbered-ages", "women"), ("births", "polish-open-age"), ("births", "female-in-capitals")],
)
def test_births_and_women_with_unusual_labels(births, women):
    assert tfr_in(SUMS / f"{births}.csv", population=SUMS / f"{women}.csv") == {1.6}


def test_the_sexes_may_be_written_in_both_cases():
    women = case("female-in-capitals")
    both = pd.concat([women, women.assign(sex="male", women=7)]).rename(columns={"women": "value"})
    assert tfr_in(SUMS / "births.csv", population=both) == {1.6}


@pytest.mark.parametrize("is_wide", [False, True])
@pytest.mark.parametrize(
    "labels",
    [
        ["Meno di 20", *GROUPS[1:-1], "40 e oltre"],
        ["19 lat i mniej", *GROUPS[1:-1], "40 lat i więcej"],
        ["alle 20", *GROUPS[1:-1], "yli 39"],
        ["20歳未満", *GROUPS[1:-1], "40歳以上"],
        [f"{number:02}_{group}" for number, group in enumerate(GROUPS, 1)],
        [f"{number}) {group} ετών" for number, group in enumerate(GROUPS, 1)],
        [group.replace("-", " έως ") for group in GROUPS],
        ["a" + group.replace("-", "") for group in GROUPS],
    ],
    ids=lambda labels: labels[0],
)
def test_groups_are_read_by_their_numbers_in_any_language(labels, is_wide):
    table = case("births").replace({"age": dict(zip(GROUPS, labels, strict=True))})
    if is_wide:
        table = table.pivot(index=["region", "year"], columns="age", values="births")[labels]
    else:
        table = table.rename(columns={"age": "x"})
    assert tfr_in(table, population=WOMEN) == {1.6}


def test_single_ages_that_are_all_worded_alike_are_read_with_their_open_ends():
    labels = ["15 év alatt", *(f"{age} éves" for age in range(15, 50)), "50 év felett"]
    table = pd.DataFrame({"name": "A", "year": 2020, "age": labels, "asfr": 0.05})
    wide = table.pivot(index=["name", "year"], columns="age", values="asfr")[labels]
    assert tfr_in(table) == tfr_in(wide) == {round(37 * 0.05, 6)}


def test_ages_inside_the_names_of_columns_are_read_once_the_women_are_named():
    with refused("If 'pop' counts the women, give --women-column 'pop'"):
        subtfr.read_regional(SUMS / "ages-in-names.csv")
    assert tfr_in(SUMS / "ages-in-names.csv", women_column="pop") == {1.6}


def test_the_group_20_to_24_in_a_name_is_not_the_year_2024():
    counts = case("births").merge(case("women")).replace({"age": {"-": ""}}, regex=True)
    table = counts.pivot(index=["region", "year"], columns="age")
    table.columns = [f"{measure}_{age}" for measure, age in table.columns]
    assert tfr_in(table) == {1.6}


def test_rates_per_hundred_women_are_not_taken_for_a_very_low_tfr():
    without_title = pd.read_csv(SUMS / "per-100.csv", skiprows=1)
    for table in (SUMS / "per-100.csv", without_title):
        with refused("Say with --per"):
            subtfr.read_regional(table)
        assert tfr_in(table, "Aldmoor", per=100) == {5.0}


def test_a_very_low_tfr_with_a_narrow_peak_is_read_unless_the_title_says_per_hundred(read):
    text = f"name,year,{','.join(GROUPS)}\nA,2023,1,3,15,55,35,7\n"
    assert read(f"Tasas por 1.000 mujeres\n{text}").to_frame()["tfr"].item() == 0.58
    with refused("Say with --per"):
        read(f"Tasas por 100 mujeres\n{text}")


def test_the_advice_on_crude_rates_by_group_claims_no_tfr_and_no_sum():
    with refused("Choose with --where 'Citizenship=VALUE'") as error:
        subtfr.read_regional(SUMS / "crude-by-group.csv")
    assert "TFR" not in str(error.value)
    assert "--sum-over" not in str(error.value)
    with refused("crude birth rate"):
        subtfr.read_regional(SUMS / "crude-by-group.csv", where="Citizenship=All mothers")


def test_years_and_codes_that_look_like_packed_ages_stay_what_they_are():
    codes = [2024, 2529, 3034, 3539, 4112]
    wide = pd.DataFrame(1.5, pd.Index(codes, name="code"), range(2000, 2041))
    long = wide.reset_index().melt("code", var_name="year", value_name="tfr")
    for table in (wide.reset_index(), long):
        read = subtfr.read_regional(table, through=2020).to_frame()
        assert read.groupby("reg_code").size().to_dict() == dict.fromkeys(codes, 21)
