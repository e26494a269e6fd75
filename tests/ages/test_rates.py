"""Rates by age: they sum to the TFR, keep what was observed, and borrow where data are thin."""

import numpy as np
import pandas as pd
import pytest

import subtfr

from ..support import DATA, RUN, may_warn, needs_data, notes, refused, warned, warnings_of
from .support import AGES, BIRTHS, OFFICE, by_age, central_shares, example, made_up, true_shares

# The made-up nations are far larger than the few regions that stand beside them.
pytestmark = may_warn("intervals are too narrow", "fewer births than the total row")

RUNS = {
    "scale-ar1": {},
    "adaptive": {"method": "adaptive"},
    "bhm": {"method": "bhm", "trajectories": 20},
    "persistence": {"method": "persistence"},
    "five-year": {"annual": False},
    "single ages": {"single_ages": True},
    "a five-year run": {"national": RUN},
    "an earlier start": {"start_year": 2012},
    "a later start": {"start_year": 2025},
    "a variant": {"national": subtfr.example_path("variants.csv"), "variant": "low"},
    "reconciled": {"weights": BIRTHS, "reconcile": True},
}


@may_warn("values after .* are not used")
@pytest.mark.parametrize("case", RUNS)
def test_the_tfr_is_unchanged_and_every_trajectory_sums_to_it(case):
    result = by_age(**RUNS[case])
    plain = by_age(**RUNS[case] | {"by_age": False, "single_ages": False})
    np.testing.assert_array_equal(result.values, plain.values)
    summary, width = result.by_age(), 1 if case == "single ages" else 5
    for region in result.regions:
        rates = result.rates(region)
        assert (rates >= 0).all(axis=None)
        sums = width * rates.groupby("year").sum()
        np.testing.assert_allclose(sums, result.trajectories(region), rtol=1e-12)
        own = summary[summary["reg_code"] == region]
        np.testing.assert_allclose(own["upper80"], rates.quantile(0.9, axis=1), rtol=2e-6)
    central = width * summary.groupby(["reg_code", "year"])["central"].sum()
    np.testing.assert_allclose(central, result.summary()["median"], rtol=1e-12)


def test_the_present_is_what_was_observed_and_the_mean_age_is_that_of_the_rates():
    result, rows = by_age(), example().query("name == 'Lakeland' and year == 2020")
    rates = result.rates("Lakeland")
    np.testing.assert_allclose(rates.loc[2020, 7], rows["births"] / rows["women"], rtol=1e-9)
    mean_ages = rates.loc[2030].mul(AGES + 2.5, axis=0).sum() / rates.loc[2030].sum()
    summary = result.mean_age("Lakeland").set_index("year").loc[2030]
    assert summary["lower95"] == pytest.approx(mean_ages.quantile(0.025), abs=1e-4)


def test_five_year_periods_are_the_means_of_the_years():
    rows = example().query("name == 'Lakeland' and year > 2015")
    observed = (rows["births"] / rows["women"]).groupby(rows["age"]).mean()
    periods, years = by_age(annual=False), by_age()
    np.testing.assert_allclose(periods.rates("Lakeland").loc[2018, 1], observed, rtol=1e-9)
    np.testing.assert_allclose(
        *(central_shares(x, 103, 2033) for x in (periods, years)), atol=0.005
    )


@may_warn("national series has only")
def test_a_small_area_borrows_from_the_nation_and_a_large_one_does_not():
    table = made_up({"Large": (27, 20_000), "Tiny": (27, 4), "Usual": (30, 20_000)}, [2019, 2020])
    result = by_age(table, method="persistence")
    ages = {name: central_shares(result, name, 2021) @ (AGES + 2.5) for name in table["name"][14:]}
    assert ages["Usual"] - ages["Large"] == pytest.approx(3, abs=0.25)
    assert abs(ages["Usual"] - ages["Tiny"]) < 1.5


@pytest.mark.parametrize("has_counts", [True, False])
def test_noisy_areas_come_nearer_to_their_true_schedule_than_their_last_year(has_counts):
    table = made_up({f"Area {n}": (28 + n / 10, 60) for n in range(40)})
    rates = table.assign(rate=table["births"] / table["women"]).drop(columns=["births", "women"])
    result = by_age(table if has_counts else rates, method="adaptive", trajectories=20)
    errors = [
        [
            np.abs(central_shares(result, f"Area {n}", year) - true_shares(28 + n / 10)).sum()
            for year in (2020, 2021)
        ]
        for n in range(40)
    ]
    last_year, projected = np.mean(errors, axis=0)
    assert projected < 0.5 * last_year


def test_part_of_the_uncertainty_is_common_and_a_small_area_has_more_of_its_own():
    result = by_age(
        made_up({"A": (30, 20_000), "B": (30, 20_000), "Small": (30, 100)}), trajectories=1000
    )
    rates = {name: result.rates(name).loc[2035] for name in ("A", "B", "Small")}
    ages = pd.DataFrame({name: own.T @ AGES / own.sum() for name, own in rates.items()})
    assert 0.4 < ages.corr().loc["A", "B"] < 0.95
    assert ages["Small"].std() > 1.3 * ages["A"].std()


@may_warn("sigma is capped", "the UN puts")
def test_only_low_fertility_is_pulled_to_later_ages():
    def rise(tfr):
        table = made_up({"A": (30, 1e6), "B": (30, 1e6)}).assign(
            women=lambda x: x["women"] * 1.6 / tfr
        )
        path = pd.DataFrame({"year": [2021, 2060], "known": tfr})
        medians = by_age(table, path, variant="known", end_year=2060, per=1).mean_age("A")["median"]
        return medians.iloc[-1] - medians.iloc[0]

    assert abs(rise(5)) < 0.2 < 1 < rise(1.4)


def test_the_order_of_rows_the_threads_and_the_end_year_change_nothing():
    expected = by_age(threads=1).rates("Lakeland")
    other = by_age(example().sample(frac=1, random_state=0), threads=2, end_year=2030)
    pd.testing.assert_frame_equal(other.rates("Lakeland"), expected.loc[:2030])


@may_warn("values after .* are not used")
def test_years_after_the_start_are_not_seen():
    table = example()
    table.loc[(table["year"] > 2011) & (table["age"] == "20-24"), "births"] //= 2
    options = {"start_year": 2012, "national": RUN}
    pd.testing.assert_frame_equal(by_age(table, **options).by_age(), by_age(**options).by_age())


def with_zeros(table):
    return table.assign(births=table["births"].where(table["age"] != "45-49", 0))


def suppressed(table):
    return table.assign(births=table["births"].where(table["births"] >= 10))


def open_ended(table):
    return table.assign(age=table["age"].replace({"15-19": "under 20", "45-49": "45 and over"}))


def regrouped_earlier(table):
    return table[(table["year"] > 2008) | (table["age"] != "45-49")]


def without_the_nation(table):
    return table[table["reg_code"] > 0]


def nation_ends_early(table):
    return table[(table["reg_code"] > 0) | (table["year"] < 2015)]


def region_ends_early(table):
    return table[(table["reg_code"] != 103) | (table["year"] < 2018)]


@may_warn("has no national row", "national row ends in")
@pytest.mark.parametrize(
    "change",
    [
        with_zeros,
        suppressed,
        open_ended,
        regrouped_earlier,
        without_the_nation,
        nation_ends_early,
        region_ends_early,
    ],
)
@pytest.mark.parametrize("single_ages", [False, True])
@may_warn("stops before 2020")
def test_imperfect_tables_give_nearly_the_same_pattern(change, single_ages):
    clean, result = (by_age(own, single_ages=single_ages) for own in (example(), change(example())))
    assert result.by_age().notna().all(axis=None)
    for region in (103, 108):
        shares = [central_shares(own, region, 2030) for own in (clean, result)]
        assert 50 * np.abs(np.subtract(*shares)).sum() < 2


@may_warn("far too smooth", "may be in thousands")
def test_counts_in_thousands_are_not_taken_for_tiny_areas():
    table = (
        example().eval("rate = births / women").eval("women = women / 1000").drop(columns="births")
    )
    result = by_age(table)
    assert "seem to be in thousands" in warnings_of(result)
    np.testing.assert_allclose(
        *(central_shares(x, 101, 2030) for x in (result, by_age())), atol=0.01
    )


def test_a_table_with_ages_gets_a_note_and_one_without_is_refused():
    plain = by_age(by_age=False)
    assert "give --by-age" in notes(plain)
    with refused("has no ages. Project with --by-age"):
        plain.mean_age()
    with refused("no rates by age. Give them in another file, as --ages"):
        by_age(OFFICE)


@pytest.mark.parametrize("years", [[2020], [2010, 2015], [2018, 2019, 2020]])
def test_ages_from_another_table_with_a_few_years(years):
    result = by_age(OFFICE, ages=example().query("year in @years").drop(columns="reg_code"))
    np.testing.assert_array_equal(result.values, by_age(OFFICE, by_age=False).values)
    for region in (101, 107):
        shares = [central_shares(own, region, 2025) for own in (result, by_age())]
        assert 50 * np.abs(np.subtract(*shares)).sum() < 4


@pytest.mark.parametrize("columns", [["year", "age", "births", "women"], slice(None)])
def test_ages_of_the_nation_alone_serve_all_regions(columns):
    result = by_age(OFFICE, ages=example().query("reg_code == 0")[columns])
    assert "all regions get its pattern" in notes(result)
    np.testing.assert_allclose(*(central_shares(result, x, 2030) for x in (101, 107)))
    assert result.record["warnings"] == []


def test_regions_that_the_other_table_lacks_are_named():
    with warned("has no ages for Lakeland, so they get the nation's pattern"):
        by_age(OFFICE, ages=example().query("name != 'Lakeland'"))
    with refused("has no region of Avalonia"):
        by_age(OFFICE, ages=made_up({"A": (30, 500), "B": (30, 500)}).drop(columns="country"))
    with refused("has no ages for Avalonia. It has Norway"):
        by_age(OFFICE, ages=made_up({"A": (30, 500), "B": (30, 500)}))
    with refused("has no rates by age"):
        by_age(OFFICE, ages=OFFICE)


def test_single_ages_keep_each_groups_sum():
    groups, single = (by_age(single_ages=own).rates("Outer Isles") for own in (False, True))
    years, ages = (single.index.get_level_values(level) for level in (0, 1))
    np.testing.assert_allclose(single.groupby([years, ages // 5]).mean(), groups, rtol=1e-12)


@needs_data
@pytest.mark.parametrize("country", ["australia", "sweden"])
def test_real_single_ages_are_found_again_from_their_groups(country):
    rows = pd.read_csv(DATA / "by-age" / f"{country}.csv").query("year <= 2015 and reg_code <= 1")
    keys = ["country_code", "reg_code", "name", "year", rows["age"] // 5 * 5]
    result = by_age(rows.groupby(keys)["asfr"].mean().reset_index(), single_ages=True)
    truth = rows.query("year == 2015 and reg_code == 1")["asfr"].to_numpy()
    split = central_shares(result, 1, 2015)
    assert 50 * np.abs(split - truth / truth.sum()).sum() < 2  # An even split gives 9.
    assert np.count_nonzero(np.diff(np.sign(np.diff(central_shares(result, 1, 2030))))) == 1


@needs_data
def test_the_district_of_columbia_stays_later_than_utah():
    result = by_age(DATA / "by-age" / "usa.csv")
    late, early = (central_shares(result, name, 2025)[4] for name in ("DC", "UT"))
    assert late > 1.6 * early


def test_validation_scores_the_pattern_beside_the_frozen_one():
    options = {"given_national": True, "methods": "adaptive", "cuts": 2010, "seed": 1}
    scores = subtfr.validate(BIRTHS, by_age=True, **options)
    rates = example().query("name == 'Lakeland'").eval("rate = births / women")
    shares = rates.pivot(index="year", columns="age", values="rate").apply(
        lambda x: x / x.sum(), axis=1
    )
    row = scores.age_forecasts.query("name == 'Lakeland' and horizon == 10").iloc[0]
    assert row["wrong_age_frozen"] == pytest.approx(
        50 * (shares.loc[2020] - shares.loc[2010]).abs().sum()
    )
    table = scores.by_age().iloc[0]
    assert (table["n"], table["wrong_age"] < 0.6 * table["wrong_age_frozen"]) == (80, True)
    pd.testing.assert_frame_equal(scores.table(), subtfr.validate(BIRTHS, **options).table())
    with refused("needs regions with rates by age"):
        subtfr.validate(OFFICE, by_age=True, **options)


@may_warn("has ages after")
def test_a_year_that_only_one_region_has_does_not_make_it_the_nation():
    rows = example().query("year < 2020 or reg_code == 101")
    ages = [by_age(OFFICE, ages=own).mean_age(107)["median"].iloc[-1] for own in (rows, example())]
    assert ages[0] == pytest.approx(ages[1], abs=0.25)


@may_warn("mean age at childbearing of Lakeland leaps")
def test_rates_that_do_not_fit_the_tfr_or_the_groups_draw_a_warning():
    rates = (
        example()
        .eval("rate = births / women")
        .pivot(index=["name", "year"], columns="age", values="rate")
    )
    rates["tfr"] = 5 * rates.sum(axis=1)
    rates.loc[("Lakeland", 2020), "20-24"] *= 10
    with warned("Those of Lakeland in 2020 sum to 2.* times it"):
        by_age(rates.reset_index(), countries="Avalonia")
    table = example()
    table.loc[table["name"] == "Lakeland", "age"] = table["age"].replace(
        {"20-24": "20-29", "25-29": "20-29"}
    )
    table = table.groupby(["country", "reg_code", "name", "year", "age"], as_index=False)[
        ["births", "women"]
    ].sum()
    with warned("21 rates of Lakeland are not used for the age pattern"):
        by_age(table)


LABELS = [
    {"15-19": "bis 19 Jahre", "45-49": "ab 45 Jahre"},
    {"15-19": "younger than 20 years", "45-49": "over 44 years"},
    {"15-19": "~19歳", "45-49": "45歳~"},
    {f"{age}-{age + 4}": age + 2 for age in AGES},
]


@pytest.mark.parametrize("labels", LABELS)
def test_open_groups_in_any_words_and_middles_are_the_same_groups(labels):
    found = subtfr.read_regional(
        example().assign(age=example()["age"].map(lambda x: labels.get(x, x)))
    )
    pd.testing.assert_frame_equal(found.by_age(), subtfr.read_regional(BIRTHS).by_age())


def test_stated_widths_and_the_wider_of_two_open_groups_count():
    rates = pd.DataFrame({"name": "A", "year": 2020, "age": [15, 20, 25, 30, 35, 40]})
    rates = rates.assign(age_width=[5, 5, 5, 5, 5, 10], rate=[0.01, 0.05, 0.1, 0.1, 0.05, 0.01])
    assert subtfr.read_regional(rates).to_frame()["tfr"].item() == pytest.approx(1.65)
    labelled = rates.assign(age=[*(f"{x}-{x + 4}" for x in AGES[:5]), "40 and over"]).drop(
        columns="age_width"
    )
    both = pd.concat([labelled, labelled.tail(1).assign(age="45 and over", rate=0.001)])
    assert subtfr.read_regional(both).to_frame()["tfr"].item() == pytest.approx(1.6)


def test_without_counts_the_weights_say_how_much_a_region_counts_in_the_nations_ages():
    table = made_up({"Young": (27, 1e6), "Old": (33, 1e6)}).query("name != 'Norway'")
    rates = table.eval("rate = births / women").drop(columns=["births", "women"])
    result = by_age(rates, weights={"Young": 9, "Old": 1}, method="scale")
    expected = 0.9 * true_shares(27) + 0.1 * true_shares(33)
    np.testing.assert_allclose(result._data.ages.national_past[-1], expected, atol=0.003)
