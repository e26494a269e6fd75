"""Births are the rates times the women that were given."""

import numpy as np
import pandas as pd
import pytest

from subtfr.base.notes import collected

from ..support import DATA, REGIONAL, may_warn, needs_data, notes, refused, warned
from .support import BIRTHS, FUTURE_WOMEN, OFFICE, by_age, example


def women_of(region, *years):
    return example(FUTURE_WOMEN).query("name == @region")[list(map(str, years))].to_numpy().T


def test_births_of_regions_and_their_sum_are_taken_trajectory_by_trajectory():
    result = by_age(women=FUTURE_WOMEN)
    births, total = result.births().query("year == 2032").set_index("name"), 0
    for name in result.regions.values():
        women = np.array([0.6, 0.4]) @ women_of(name, 2030, 2035)
        own = women @ result.rates(name).loc[2032]
        assert births.loc[name, "upper95"] == pytest.approx(own.quantile(0.975), rel=1e-6)
        total += own
    assert births.loc["All regions", "lower80"] == pytest.approx(total.quantile(0.1), rel=1e-6)
    assert set(births["conditional_on_women"]) == {"the table and future-women.csv"}
    assert "conditional on the women" in notes(result)
    pd.testing.assert_frame_equal(
        result.births("Lakeland"), result.births().query("reg_code == 103").reset_index(drop=True)
    )


def test_a_period_has_the_births_of_one_year():
    result = by_age(women=FUTURE_WOMEN, annual=False)
    women = np.array([0.4, 0.6]) @ women_of("Lakeland", 2030, 2035)  # the mean of 2031 to 2035
    expected = (women @ result.rates("Lakeland").loc[2033]).median()
    assert result.births("Lakeland")["median"].iloc[-1] == pytest.approx(expected, rel=1e-6)


@may_warn("values after .* are not used")
def test_the_tables_women_serve_for_the_years_that_it_has():
    births = by_age().births("Lakeland")
    observed = example().query("name == 'Lakeland' and year == 2020")["births"].sum()
    assert births["median"].tolist() == pytest.approx([observed])
    assert by_age(start_year=2016).births("Lakeland")["year"].tolist() == list(range(2015, 2021))
    future = example().query("year == 2020").assign(year=2025, births=np.nan)
    assert by_age(pd.concat([example(), future])).births()["year"].max() == 2025
    with refused("has no births. Project with --women"):
        by_age(OFFICE, ages=BIRTHS).births()


def only_rates():
    return example().eval("rate = births / women").drop(columns=["births", "women"])


def as_popf(women):
    """bayesPop's layout: codes, every single age, and thousands."""
    single = women.set_index(["name", "age"]).reindex(
        pd.MultiIndex.from_product(
            [women["name"].unique(), range(101)], names=["name", "single"]
        ).map(lambda key: (key[0], f"{key[1] // 5 * 5}-{key[1] // 5 * 5 + 4}"))
    )
    ages = [*map(str, range(100)), "100+"] * women["name"].nunique()
    return (single.fillna(9999) / 5000).reset_index(names=["name", "age"]).assign(age=ages)


def test_popf_in_thousands_gives_the_same_births_or_a_warning(tmp_path):
    as_popf(example(FUTURE_WOMEN)).to_csv(path := tmp_path / "popF.txt", sep="\t", index=False)
    result = by_age(women=path)
    assert "is in thousands" in notes(result)
    np.testing.assert_allclose(
        result.births()["median"], by_age(women=FUTURE_WOMEN).births()["median"], rtol=1e-6
    )
    assert "as the women of births.csv show" in notes(by_age(OFFICE, ages=BIRTHS, women=path))
    with warned("may be in thousands.*--women.per 1000"):
        thousands = by_age(OFFICE, ages=only_rates(), women=path)
    told = by_age(OFFICE, ages=only_rates(), women={"file": path, "per": 1000})
    assert told.record["warnings"] == []
    np.testing.assert_allclose(told.births()["mean"], 1000 * thousands.births()["mean"], rtol=1e-6)


def test_women_that_cannot_be_right_or_do_not_suffice():
    women = example(FUTURE_WOMEN)
    with warned(r"unlike those of the table in 2020, for Capital District \(2 times\)"):
        by_age(women=women.apply(lambda x: 2 * x if x.name.isdigit() else x))
    with refused("no women for Lakeland"):
        by_age(women=women.query("name != 'Lakeland'"))
    with refused("by year and by age"):
        by_age(women=women.groupby("name", as_index=False).sum(numeric_only=True))
    with refused("Open groups, such as 0-19"):
        by_age(women=women.replace({"15-19": "0-19"}))
    with refused("no projected period"):
        by_age(women=women[["name", "age", "2020"]])
    with warned("some years are missing for Lakeland"):
        ended = by_age(
            women=women.assign(
                **{x: women[x].where(women["name"] != "Lakeland") for x in women.columns[5:]}
            )
        )
    assert ended.births()["year"].max() == 2030


def test_all_older_women_are_not_taken_for_the_last_group():
    women = example(FUTURE_WOMEN).set_index(["name", "age"])
    women.loc[(slice(None), "45-49"), :] *= 8
    open_ended = women.rename({"45-49": "45+"}).reset_index()
    medians = [by_age(women=own).births()["median"] for own in (open_ended, FUTURE_WOMEN)]
    np.testing.assert_allclose(*medians, rtol=0.001)


@may_warn("values after .* are not used")
@needs_data
def test_washingtons_counties_from_their_tfr_the_national_ages_and_popf():
    ages = pd.read_csv(DATA / "by-age" / "usa.csv").query("name == 'WA'")[["year", "age", "asfr"]]
    options = {"start_year": 2020, "national_row": 53, "method": "adaptive", "single_ages": True}
    result = by_age(
        REGIONAL / "washington-counties.txt",
        ages=ages,
        women=DATA / "by-age" / "washington-popF.txt",
        **options,
    )
    counted = (
        pd.read_csv(DATA / "by-age" / "usa.csv")
        .query("name == 'WA' and year == 2019")["births"]
        .sum()
    )
    assert result.births()["median"].iloc[0] == pytest.approx(counted, rel=0.03)
    assert result.births()["year"].max() == 2023


@may_warn("are unlike those")
def test_women_that_are_matched_by_code_alone_are_not_matched_silently():
    names = example(FUTURE_WOMEN)["name"]
    women = example(FUTURE_WOMEN).assign(reg_code=names.factorize()[0][::-1] + 101)
    women["name"] = "Shire " + names.str[::-1]
    with warned("matched by code: 'Capital District' with 'Shire selsI retuO'"):
        by_age(OFFICE, ages=BIRTHS, women=women)
    with refused("has the women of Norway, and not just those of Avalonia"):
        by_age(women=example(FUTURE_WOMEN).assign(country="Norway"))


@pytest.mark.parametrize("sex", ["Total", "Males", "Males and females", "Mannen en vrouwen"])
def test_a_file_that_is_not_of_women_draws_a_warning(sex):
    with warned(f"is taken for women, but it says '{sex}'"):
        by_age(women=example(FUTURE_WOMEN).assign(sex=sex))
    with collected() as said:
        by_age(women=example(FUTURE_WOMEN).assign(sex="Females"))
    assert not any(note.warning for note in said)


def test_the_tables_women_in_thousands_give_its_own_births():
    table = example().eval("rate = births / women").eval("women = women / 1000")
    np.testing.assert_allclose(by_age(table).births()["mean"], by_age().births()["mean"], rtol=1e-6)


def test_one_name_that_agrees_does_not_vouch_for_the_codes():
    women = example(FUTURE_WOMEN)
    women["reg_code"] = women["name"].factorize()[0] + 101
    women.loc[women["reg_code"] > 101, "name"] = "Shire " + women["name"].str[::-1]
    with warned("matched by code: 'Northern Fells' with 'Shire"):
        by_age(OFFICE, ages=BIRTHS, women=women)


def test_a_zero_or_another_unit_among_the_women_draws_a_warning():
    women = example(FUTURE_WOMEN)
    with warned("Capital District aged 15-19 go from 123,314 in 2025 to 134 in 2030"):
        by_age(women=women.assign(**{"2030": women["2030"] / 1000}))
    women.loc[0, "2030"] = 0
    with warned("to 0 in 2030. The file has 2 such jumps"):
        by_age(women=women)


@may_warn("Confirm or change")
def test_the_total_population_is_not_silently_taken_for_women():
    with warned("'Total population' is taken for women"):
        by_age(example().rename(columns={"women": "Total population"}))


def test_a_later_year_of_one_small_region_does_not_move_the_others():
    earlier = example().query("year < 2020")
    with warned("only Outer Isles has ages after 2019"):
        result = by_age(OFFICE, ages=example().query("year < 2020 or name == 'Outer Isles'"))
    pd.testing.assert_frame_equal(result.mean_age(), by_age(OFFICE, ages=earlier).mean_age())


@may_warn("may contain other regions")
def test_percentages_of_unequal_groups_give_the_pattern_of_their_rates():
    labels = {"15-19": "15-24", "20-24": "15-24", "40-44": "40-49", "45-49": "40-49"}
    table = example().eval("rate = births / women").replace({"age": labels})
    groups = table.groupby(["name", "year", "age"])["rate"]
    percent = 100 * groups.sum() / groups.sum().groupby(["name", "year"]).transform("sum")
    found, expected = (
        by_age(OFFICE, ages=own.reset_index()).mean_age()["median"]
        for own in (percent.rename("percent"), groups.mean())
    )
    np.testing.assert_allclose(found, expected, atol=0.1)


def test_the_women_beside_the_ages_of_another_file_check_the_given_ones():
    women = example(FUTURE_WOMEN).apply(lambda x: 2 * x if x.name.isdigit() else x)
    with warned(r"unlike those of births.csv in 2020, for Capital District \(2 times\)"):
        by_age(OFFICE, ages=BIRTHS, women=women)


def test_the_thousands_of_the_largest_countries_draw_a_warning():
    women = example(FUTURE_WOMEN).set_index(["name", "age"])
    women *= 370_000 / women["2020"].sum()
    with warned("may be in thousands"):
        by_age(OFFICE, ages=only_rates(), women=women.reset_index())


def five_year_table(summed_by, women_called):
    table = example().query("year > 2000")
    first = (table["year"] - 1) // 5 * 5
    table = table.assign(year=first.astype(str) + "-" + (first + 5).astype(str))
    counts = table.groupby(["country", "name", "year", "age"])[["births", "women"]].agg(summed_by)
    return counts.reset_index().rename(columns={"women": women_called})


@pytest.mark.parametrize("called", ["person-years", "Exposure", "woman_years"])
def test_person_years_give_what_the_mean_numbers_of_women_give(called):
    summed, means = (
        by_age(five_year_table("sum", called)),
        by_age(five_year_table("mean", "mean women")),
    )
    yearly = example().query("name == 'Lakeland' and year > 2015")["births"].sum() / 5
    assert summed.births("Lakeland")["median"].tolist() == pytest.approx([yearly])
    pd.testing.assert_frame_equal(summed.births(), means.births())
    pd.testing.assert_frame_equal(summed.mean_age(), means.mean_age())


def test_five_year_women_that_may_be_person_years_draw_a_warning():
    with warned("women are taken as the mean number in each period. If they are person-years"):
        by_age(five_year_table("sum", "women"))


def test_five_year_rates_and_women_give_what_their_births_give():
    counts = five_year_table("mean", "mean women")
    rates = counts.assign(rate=counts["births"] / counts["mean women"]).drop(columns="births")
    result = by_age(rates.rename(columns={"mean women": "women"}))
    assert "women are taken as the mean number" in notes(result)
    pd.testing.assert_frame_equal(result.mean_age(), by_age(counts).mean_age())


def test_given_person_years_give_the_births_of_one_year():
    table = five_year_table("mean", "mean women")
    future = table.query("year == '2015-2020'").drop(columns="births").assign(year="2020-2025")
    summed = future.assign(exposure=5 * future["mean women"]).drop(columns="mean women")
    found, expected = (by_age(table, women=own).births()["median"] for own in (summed, future))
    np.testing.assert_allclose(found, expected, rtol=1e-6)


def test_women_that_differ_by_a_quarter_are_unlike_those_of_the_table():
    women = example(FUTURE_WOMEN).apply(lambda x: 1.25 * x if x.name.isdigit() else x)
    with warned(r"Capital District \(1.25 times\)"):
        by_age(women=women)
