"""--assume sets the medians of some regions."""

import numpy as np
import pandas as pd
import pytest

import subtfr
from subtfr.pipeline.adjustments import reconciling

from ..counts.support import CLEAN, COUNTS, WOMEN, projected
from ..support import may_warn, refused, warned

ASSUMED = COUNTS / "assumptions.csv"


def medians(result, region="West"):
    return result.summary(region).set_index("year")["median"]


def one(tfr=1.9, year=2030, region="West"):
    return pd.DataFrame({"region": [region], "year": [year], "tfr": [tfr]})


def test_the_median_meets_it_by_a_shift_that_grows_and_fades():
    usual, assumed = (projected(women=WOMEN, end_year=2060, assume=x) for x in (None, ASSUMED))
    assert medians(assumed)[[2030, 2040]].tolist() == pytest.approx([1.9, 1.9])
    shifts = assumed.trajectories("West") - usual.trajectories("West")
    assert np.ptp(shifts.loc[:2040], axis=1).max() < 1e-12  # So the uncertainty stays.
    shift = shifts.median(axis=1)
    assert shift[[2024, 2027, 2050]].tolist() == pytest.approx(
        [0, shift[2030] / 2, shift[2040] / 2]
    )
    assert assumed.trajectories("North").equals(usual.trajectories("North"))
    births = [own.births("West").set_index("year")["median"][2030] for own in (assumed, usual)]
    assert births[0] / births[1] == pytest.approx(1.9 / medians(usual)[2030], 0.01)


@pytest.mark.parametrize("options", [{"women": WOMEN}, {"weights": CLEAN}])
@pytest.mark.parametrize("flows", [False, True])
@may_warn("weighted mean is")
def test_under_reconciling_the_other_regions_make_up_the_rest(
    options, flows, tmp_path, monkeypatch
):
    if flows:
        monkeypatch.setattr(reconciling, "SMALL_BYTES", 0)
        options = options | {"out": tmp_path}
    result = projected(assume=ASSUMED, reconcile=True, **options)
    assert medians(result)[[2030, 2040]].tolist() == pytest.approx([1.9, 1.9])
    nation = result.nation_trajectories().to_numpy()
    assert result.aggregate().values[0, 1:] == pytest.approx(nation[1:], 1e-6)


def test_any_form_of_table_and_five_year_periods():
    wide = pd.DataFrame({"name": ["west", "North"], "2030": [1.9, None], "2040": [1.9, None]})
    assert np.array_equal(projected(assume=wide).values, projected(assume=ASSUMED).values)
    with warned("only three or four years"):
        assert medians(projected(assume=one(), annual=False))[2028] == pytest.approx(1.9)


def test_bad_assumptions_get_a_clear_message(tmp_path):
    for table, message in [
        (one(region="Wset"), "has no projected region 'Wset'. It has City"),
        (one(year=2020), "in 2020, which is past. The projection starts in 2025"),
        (one(tfr=19), "TFR of 19 for West in 2030. It must be in children per woman"),
    ]:
        with refused(message):
            projected(assume=table, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()
    with warned("the assumed 3.90 for West in 2030 is far from its own median"):
        projected(assume=one(tfr=3.9))
    with warned("in 2070, which is not used"):
        projected(assume=pd.concat([one(), one(year=2070)]))


def test_the_stored_files_have_it_and_the_job_repeats_it(tmp_path):
    for path in (CLEAN, ASSUMED):
        (tmp_path / path.name).write_bytes(path.read_bytes())
    first = projected(tmp_path / CLEAN.name, assume=tmp_path / ASSUMED.name, out=tmp_path / "first")
    summary = pd.read_csv(tmp_path / "first/subnat/summary.csv").query(
        "name == 'West' and year == 2030"
    )
    assert summary["median"].item() == medians(first)[2030].round(9) == 1.9
    (tmp_path / "job.toml").write_text((tmp_path / "first/subnat/c246/job.toml").read_text())
    assert np.array_equal(subtfr.run(tmp_path / "job.toml")[246].values, first.values)


@may_warn("is far from its own median", "the lower bound of 0.5 lifts the median", "medians jump")
def test_an_assumption_that_leaves_too_little_for_the_others_is_named():
    with warned("the regions add up to more than the nation"):
        projected(assume=one(region="City", tfr=4.0), reconcile=True)
