"""The sums decide what a label among the ages means. All tables are made up."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import subtfr

from ..support import CASES, warned

SUMS = CASES / "sums"
KEYS = ["region", "year"]
GROUPS = [f"{age}-{age + 4}" for age in range(15, 45, 5)]
RATES = np.array([0.012, 0.05, 0.1, 0.1, 0.05, 0.012])
in_both_shapes = pytest.mark.parametrize("is_wide", [False, True], ids=["long", "wide"])


def made_up(seed=0):
    """Return births by age, births of unknown age and women, by region and year."""
    rng = np.random.default_rng(seed)
    rows = pd.MultiIndex.from_product([["Ald", "Bren", "Cor"], range(2021, 2025)], names=KEYS)
    sizes = np.repeat([3000, 8000, 20000], 4)[:, None] * rng.uniform(0.8, 1.2, len(GROUPS))
    women = pd.DataFrame(rng.poisson(sizes), rows, GROUPS)
    births = pd.DataFrame(rng.poisson(women * RATES), rows, GROUPS)
    unknown = rng.poisson(births.sum(axis=1) * rng.uniform(0.03, 0.2))
    return births, pd.Series(unknown, rows), women


BIRTHS, UNKNOWN, WOMEN = made_up()
KNOWN = BIRTHS.sum(axis=1)
TOTAL = KNOWN + UNKNOWN


def right_tfr(births=BIRTHS, unknown=UNKNOWN, women=WOMEN):
    return (5 * (births / women).sum(axis=1) * (1 + unknown / births.sum(axis=1))).to_numpy()


def shaped(table, measure, is_wide):
    if is_wide:
        return table.reset_index()
    return table.reset_index().melt(KEYS, var_name="age", value_name=measure).dropna()


def tfr_in(table, **options):
    return subtfr.read_regional(table, **options).to_frame().sort_values(["name", "period"])["tfr"]


def read(births, is_wide, women=WOMEN):
    population = shaped(women, "women", is_wide)
    return tfr_in(shaped(births, "births", is_wide), population=population).to_numpy()


def beside(table, columns):
    return table.join(pd.DataFrame(columns, table.index))


@pytest.mark.parametrize(
    ("name", "right"),
    [("unknown-age-column", 1.68), ("italian-ages", 1.68), ("finnish-total", 1.6)],
)
def test_the_cases_with_a_total_over_the_ages(name, right):
    tfr = tfr_in(SUMS / f"{name}.csv", population=SUMS / "women.csv", country="Finland")
    np.testing.assert_allclose(tfr, right)


@in_both_shapes
@pytest.mark.parametrize(
    ("unknown", "total"),
    [
        ("Ei tiedossa", "Kaikki"),
        ("Bilinmeyen", "Total"),
        ("Total", "Not stated"),
        ("9 n/c", "00 Sve"),
    ],
)
def test_the_total_and_the_unknown_age_are_found_whatever_they_are_called(unknown, total, is_wide):
    table = beside(BIRTHS, {unknown: UNKNOWN, total: TOTAL})
    np.testing.assert_allclose(read(table, is_wide), right_tfr())


@in_both_shapes
def test_several_labels_may_make_up_the_gap_beside_subtotals(is_wide):
    first, young = UNKNOWN // 3, BIRTHS["15-19"] + BIRTHS["20-24"]
    labels = {"Muu": first, "Tyhjä": UNKNOWN - first, "Young": young, "Known": KNOWN, "Sum": TOTAL}
    np.testing.assert_allclose(read(beside(BIRTHS, labels), is_wide), right_tfr())


@pytest.mark.parametrize(("unknown", "total"), [("98", "99"), ("999", "888")])
def test_codes_among_plain_ages_may_be_the_total_and_the_unknown_age(unknown, total):
    table = beside(BIRTHS.rename(columns=lambda group: group[:2]), {unknown: UNKNOWN, total: TOTAL})
    np.testing.assert_allclose(read(table, False), right_tfr())


@in_both_shapes
def test_the_sum_of_the_known_ages_may_stand_before_the_total(is_wide):
    table = beside(BIRTHS, {"15-44": KNOWN, "Muu": UNKNOWN, "Kaikki": TOTAL})
    np.testing.assert_allclose(read(table, is_wide), right_tfr())


@in_both_shapes
def test_a_total_may_slightly_exceed_the_ages(is_wide):
    table = beside(BIRTHS, {"Kaikki": KNOWN + KNOWN // 100})
    np.testing.assert_allclose(read(table, is_wide), right_tfr(unknown=0))


@in_both_shapes
def test_without_a_total_the_warning_names_the_label_and_its_advice_works(is_wide):
    with warned("'Bilinmeyen' is not known as an age.*call it 'unknown'"):
        tfr = read(beside(BIRTHS, {"Bilinmeyen": UNKNOWN}), is_wide)
    np.testing.assert_allclose(tfr, right_tfr(unknown=0))
    np.testing.assert_allclose(read(beside(BIRTHS, {"unknown": UNKNOWN}), is_wide), right_tfr())


@in_both_shapes
def test_a_word_alone_makes_no_total(is_wide):
    with warned("'Total abroad' is far from the sum of the ages"):
        tfr = read(beside(BIRTHS, {"Total abroad": UNKNOWN}), is_wide)
    np.testing.assert_allclose(tfr, right_tfr(unknown=0))


@in_both_shapes
@pytest.mark.parametrize(("total", "dropped_share"), [("Total", 0.2), ("Kaikki", 0.03)])
def test_a_total_shows_a_dropped_age(total, dropped_share, is_wide):
    with_dropped_age = (KNOWN / (1 - dropped_share)).round()
    with warned("births by age of Ald in 2021 add up to .* but their total is"):
        read(beside(BIRTHS, {total: with_dropped_age}), is_wide)


def test_other_columns_beside_the_ages_draw_no_warning():
    table = beside(BIRTHS, {"inhabitants": 9 * WOMEN.sum(axis=1), "mean age": 30.4}).reset_index()
    table.insert(0, "district no", np.repeat([11, 12, 13], 4))
    tfr = tfr_in(table, population=shaped(WOMEN, "women", False))
    np.testing.assert_allclose(tfr, right_tfr(unknown=0))


def test_a_column_of_small_counts_with_age_in_its_header_holds_no_ages():
    few = UNKNOWN // 100 + 20
    table = beside(BIRTHS, {"Edad desconocida": few, "Suma": KNOWN + few})
    np.testing.assert_allclose(read(table, True), right_tfr(unknown=few))


def test_only_the_total_may_have_a_mark_for_thousands(tmp_path):
    births = BIRTHS.loc[["Ald", "Bren"]].clip(upper=999)
    unknown = UNKNOWN[births.index]
    total = (births.sum(axis=1) + unknown).map("{:,}".format).str.replace(",", ".")
    beside(births, {"Otra": unknown, "Suma": total}).to_csv(tmp_path / "births.csv", sep=";")
    women = WOMEN.loc[births.index]
    tfr = tfr_in(tmp_path / "births.csv", population=shaped(women, "women", False))
    np.testing.assert_allclose(tfr, right_tfr(births, unknown, women))


@pytest.mark.parametrize("shape", ["long", "measures over ages", "years over ages"])
def test_tables_with_two_rows_of_headers_or_with_their_own_women(shape):
    births = beside(BIRTHS, {"Muu": UNKNOWN, "Kaikki": TOTAL})
    women = beside(WOMEN, {"Kaikki": WOMEN.sum(axis=1)})
    if shape == "long":
        table = shaped(births, "births", False).merge(shaped(women, "women", False), how="left")
        tfr = tfr_in(table)
    elif shape == "measures over ages":
        tfr = tfr_in(pd.concat({"births": births, "women": women}, axis=1))
    else:
        table = births.unstack().swaplevel(axis=1).sort_index(axis=1)
        tfr = tfr_in(table, population=shaped(WOMEN, "women", False))
    np.testing.assert_allclose(tfr, right_tfr())


@in_both_shapes
@pytest.mark.parametrize("times_the_sum", [1, 2.4])
def test_the_womens_total_may_have_any_name_and_hold_other_ages(times_the_sum, is_wide):
    women = beside(WOMEN, {"Kaikki": (times_the_sum * WOMEN.sum(axis=1)).round()})
    np.testing.assert_allclose(read(BIRTHS, is_wide, women), right_tfr(unknown=0))


@in_both_shapes
def test_the_womens_total_shows_a_slip_and_women_of_unknown_age(is_wide):
    women = beside(WOMEN, {"Kaikki": WOMEN.sum(axis=1)})
    women.loc[("Bren", 2022), "25-29"] += 2000
    with warned("totals that the women by age beside them do not add up to"):
        read(BIRTHS, is_wide, women)
    with warned("their age is not stated"):
        read(BIRTHS, is_wide, beside(WOMEN, {"Muu": 500, "Kaikki": WOMEN.sum(axis=1) + 500}))


def test_among_rates_an_unknown_label_is_left_out_and_named():
    rates = beside(BIRTHS / WOMEN, {"Kaikki": KNOWN / WOMEN.sum(axis=1)})
    with warned("'Kaikki' is not known as an age"):
        tfr = tfr_in(shaped(rates, "asfr", False))
    np.testing.assert_allclose(tfr, right_tfr(unknown=0))


def test_a_row_that_has_only_a_total_of_rates_is_left_out_in_plain_words():
    rates = beside(BIRTHS / WOMEN, {"Total": KNOWN / WOMEN.sum(axis=1)})
    rates.loc[("Ald", 2023), GROUPS] = np.nan
    with warned("Left out Ald in 2023, because its rates have no ages"):
        tfr_in(shaped(rates, "asfr", False))


def singles_beside_groups(table):
    """Brenwick has twice the births of Aldmoor, and as many women."""
    return tfr_in(table, population=SUMS / "singles-women.csv").to_numpy()


@pytest.mark.parametrize("total", ["Total", "Kaikki"])
def test_the_groups_are_taken_if_they_add_up_to_the_total_and_the_single_ages_do_not(total):
    table = pd.read_csv(SUMS / "singles-beside-groups.csv").replace("Total", total)
    np.testing.assert_allclose(singles_beside_groups(table), [1.6, 3.2])


def test_the_single_ages_are_taken_if_they_add_up_to_the_total_or_with_a_warning():
    table = pd.read_csv(SUMS / "singles-beside-groups.csv")
    only_singles = singles_beside_groups(table[table["age"].str.isdigit()])
    with warned("the finer ages within '15-19', '40-44' add up to another number"):
        without_total = singles_beside_groups(table.query("age != 'Total'"))
    table.loc[table["age"] == "Total", "births"] = [150, 300]
    np.testing.assert_allclose([without_total, singles_beside_groups(table)], [only_singles] * 2)


WORDS = st.one_of(
    st.sampled_from(
        ["Total", "All", "unknown", "Not stated", "Other", "Yhteensä", "不詳", "Итого"]
    ),
    st.text("abcdefghijklmnopqrstuvwxyzäéñøжшλ", min_size=3, max_size=12),
)


@settings(max_examples=150, derandomize=True)
@given(st.data())
def test_one_change_to_the_ages_gives_the_same_result_or_a_warning(data):
    births, unknown, women = made_up(data.draw(st.integers(0, 20)))
    right = right_tfr(births, unknown, women)
    has_total, is_wide = data.draw(st.booleans()), data.draw(st.booleans())
    total = {"Total": births.sum(axis=1) + unknown} if has_total else {}
    tables = {
        "births": beside(births, {"Not stated": unknown} | total),
        "women": beside(women, {"Total": women.sum(axis=1)} if has_total else {}),
    }
    changed = data.draw(st.sampled_from(list(tables)))
    table = tables[changed].astype(float)
    change = data.draw(st.sampled_from(["rename", "drop", "subtotals"]))
    if change == "rename":
        word = data.draw(WORDS.filter(lambda word: word not in table.columns))
        table = table.rename(columns={data.draw(st.sampled_from(["Total", "Not stated"])): word})
    elif change == "drop":
        row, age = data.draw(st.integers(0, len(table) - 1)), data.draw(st.integers(0, 5))
        table.iloc[row, age] = np.nan
    else:
        size, start = data.draw(st.integers(2, 3)), data.draw(st.integers(0, 1))
        for first in range(start, len(GROUPS) - size + 1, size):
            parts = GROUPS[first : first + size]
            table[f"{parts[0][:2]}-{parts[-1][3:]}"] = table[parts].sum(axis=1)
    tables[changed] = table

    with warnings.catch_warnings(record=True, action="always") as caught:
        tfr = read(tables["births"], is_wide, tables["women"])
    has_warning = any(warning.category is subtfr.SubtfrWarning for warning in caught)
    is_same = len(tfr) == len(right) and np.allclose(tfr, right)
    assert is_same or has_warning
    if change == "subtotals" or (change == "rename" and has_total):
        assert is_same
        assert not has_warning
