"""From a table and a national run to the countries and regions that are projected."""

import numpy as np
import pandas as pd

import subtfr

from ..support import (
    example_frame,
    may_warn,
    national,
    notes,
    project,
    refused,
    warned,
)


def test_a_country_missing_from_the_table_or_the_run_is_named():
    with refused("no rows for Dorvania"):
        project(country=9004)
    with refused("no trajectories for Avalonja.*it has Avalonia"):
        project(country="Avalonja")
    with warned("want of national trajectories: Atlantis"):
        frame = example_frame().replace(
            {"country_code": {9003: 77}, "country": {"Cimmeria": "Atlantis"}}
        )
        assert list(subtfr.project(frame, national())) == [9001, 9002]


def test_a_region_without_data_is_left_out_with_a_warning():
    frame = example_frame()
    frame.iloc[0, 4:-2] = np.nan
    with warned("want of values: Capital District"):
        assert 101 not in project(frame).regions


def test_a_hash_in_a_name_and_rs_headers_are_read(tmp_path):
    frame = example_frame().replace({"Lakeland": "Lake #2"})
    frame = frame.rename(columns=lambda c: "X" + c.replace("-", ".") if c[0].isdigit() else c)
    frame.to_csv(tmp_path / "r.txt", sep="\t", index=False)
    assert project(tmp_path / "r.txt").trajectories("Lake #2").equals(project().trajectories(103))


@may_warn("where the national run has")
def test_a_total_row_without_include_code_is_left_out():
    frame = example_frame().drop(columns=["include_code", "country"])
    total = frame.head(1).assign(reg_code=999, name="Avalonia")
    table = subtfr.read_regional(pd.concat([frame, total]))
    result = project(table)
    assert np.array_equal(result.values, project().values)
    assert "left out 'Avalonia' as the national total" in notes(result)
