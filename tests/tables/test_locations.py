"""bayesPop's locations file gives the regions their codes."""

import numpy as np
import pandas as pd
import pytest

import subtfr

from ..support import (
    DATA,
    REGIONAL,
    TABLE,
    alone,
    may_warn,
    national,
    needs_data,
    own_table,
    refused,
    warned,
)


def places(*rows):
    return pd.DataFrame(rows, columns=["reg_code", "name", "location_type"])


FOUR = [(11, "NORTH", 4), (12, "East", 4), (13, "South", 4), (14, "Wést", 4)]


def test_codes_come_by_name_and_the_whole_is_the_nation():
    table = own_table().replace({"name": {"Norway": "Uplands"}}).drop(columns="reg_code")
    result = alone(table, locations=places((1, "Uplands", 0), *FOUR))
    assert result.regions == {11: "North", 12: "East", 13: "South", 14: "West"}
    assert result.record["inputs"]["national_origin"]["area"] == "Uplands"
    assert result.record["warnings"] == []
    assert result.history()[13].iloc[-1] == own_table().iloc[2][2020]


def test_what_does_not_match_is_named_and_takes_no_other_regions_code():
    with warned("'South', 'West' only in the table; 'Sud' only in"):
        result = alone(
            own_table(), locations=places((2, "North", 4), (1, "East", 4), (3, "Sud", 4))
        )
    assert result.regions.items() >= {2: "North", 1: "East", 4: "West"}.items()
    assert 3 not in result.regions


def test_a_word_that_all_names_share_does_not_count():
    rows = [(code, f"{name} County", kind) for code, name, kind in FOUR]
    assert list(alone(own_table(), locations=places(*rows)).regions) == [11, 12, 13, 14]


@may_warn("has no national row")
def test_a_region_keeps_a_name_that_the_whole_has_too():
    result = alone(own_table(national_row=False), locations=places((10, "North", 0), *FOUR))
    assert result.regions[11] == "North"


def test_a_table_that_was_read_before_loses_its_groups_too():
    table = subtfr.read_regional(own_table())
    result = alone(table, locations=places(*FOUR[:3], (5, "West", 2)))
    assert list(result.regions) == [11, 12, 13]


@pytest.mark.parametrize(
    ("locations", "message"),
    [
        (pd.DataFrame({"code": [1], "name": ["North"]}), "needs the columns reg_code and name"),
        (places((1, "North", 4), (1, "East", 4)), "row 2.*1 comes twice"),
        (places(("N1", "North", 4)), "'N1' is not a code"),
        (places((1, "Nord", 4), (2, "Est", 4)), "no region of the table is in"),
    ],
)
def test_a_file_that_cannot_serve_is_refused(locations, message):
    with refused(message):
        alone(own_table(), locations=locations)


def test_it_is_for_one_country():
    with refused("one country"):
        subtfr.project(TABLE, national(), locations=places(*FOUR))


@may_warn("Reconciling moves every region", "intervals are too narrow")
@needs_data
def test_washingtons_counties_with_bayespops_own_files():
    table = pd.read_csv(REGIONAL / "washington-counties.txt", sep="\t")
    women = DATA / "by-age" / "washington-popF.txt"
    result = alone(
        table.drop(columns="reg_code"),
        locations=REGIONAL / "washington-locations.txt",
        weights=women,
        reconcile=True,
    )
    assert result.regions == dict(zip(table["reg_code"][1:], table["name"][1:], strict=True))
    assert "no projection" not in " ".join(result.record["warnings"])
    by_age = pd.read_csv(women, sep="\t", dtype={"age": str})
    fertile = by_age[by_age["age"].isin(map(str, range(15, 50)))].groupby("reg_code")["2020"].sum()
    np.testing.assert_allclose(result.tables["weights"][2020], fertile[list(result.regions)])


def test_the_bare_name_is_the_whole_where_its_namesake_is_a_county():
    table = own_table().drop(columns="reg_code")
    table["name"] = [*(f"{name} County" for name in table["name"][:4]), "North"]
    result = alone(table, locations=places((1, "North", 0), *FOUR))
    assert (result.regions[11], len(result.regions)) == ("North County", 4)


def test_weights_without_names_go_by_the_codes_that_fit_or_are_refused():
    def weights(codes, locations):
        women = pd.DataFrame({"reg_code": codes, "women": [10, 20, 30, 40]})
        result = alone(own_table(), locations=places(*locations), weights=women)
        return result.tables["weights"][2020].tolist()

    assert weights([1, 2, 3, 4], FOUR) == weights([11, 12, 13, 14], FOUR) == [10, 20, 30, 40]
    with refused("fit both"):
        weights([1, 2, 3, 4], [(15 - code, name, kind) for code, name, kind in FOUR])
