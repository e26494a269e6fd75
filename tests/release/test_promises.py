"""Holds this version to each release, as `snapshot` described it at the time."""

import json
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import subtfr

from ..support import RUN, may_warn, needs_checkout, needs_r
from .snapshot import (
    REQUIRED,
    STORED,
    STORED_WITH_AGES,
    age_tables,
    command_line,
    folder_name,
    forget_results,
    keywords,
    national_values,
    python_interface,
    r_interface,
    seeded_ages,
    seeded_result,
)
from .test_corrections import CHANGED_CASES, with_narrow_national_ages

pytestmark = may_warn(
    "Reconciling moves every region",
    "draws at random",
    "forbids any TFR",
    "intervals are too narrow",
    "lower bound of .* lifts",
    "miss the figures",
    "stray from the nation",
)


def each_release_with(name):
    """Later releases have more to lock. The first one's stored result is in tests/storage."""
    releases = sorted(path.parent for path in Path(__file__).parent.glob(f"*/{name}"))
    assert releases
    return pytest.mark.parametrize("release", releases, ids=lambda path: path.name)


each_release = each_release_with("seeded.npz")


def each_stored(cases, having="subnat"):
    """Each of these results, from each release that stored it with this file or folder."""
    found = [
        pytest.param(folder.parents[1], case, id=f"{folder.parents[1].name}, {case}")
        for case in cases
        for folder in sorted(Path(__file__).parent.glob(f"*/stored/{folder_name(case)}"))
        if (folder / having).exists()
    ]
    return pytest.mark.parametrize(("release", "case"), found)


def is_corrected(release, name):
    """`name` is a seeded case, or one of its tables, as in "projected women: births"."""
    return name in CHANGED_CASES.get(release.name, ())


def stored(release, part):
    return json.loads((release / f"{part.__name__}.json").read_text())


def broken_calls(old, new):
    """What a program that was written against `old` could trip over."""
    faults = [f"{name} is gone" for name in old if name not in new]
    for name in old.keys() & new.keys():
        if (old[name] is None) != (new[name] is None):
            faults.append(f"{name} has changed between attribute and function")
        elif old[name] is not None:
            faults += [f"{name}: {fault}" for fault in _broken_arguments(old[name], new[name])]
    return faults


def _broken_arguments(old, new):
    now = {name: (position, kind, default) for position, (name, kind, default) in enumerate(new)}
    for position, (name, kind, default) in enumerate(old):
        if kind == "VAR_KEYWORD":  # No caller can type its name.
            yield from [f"{name} is gone"] * (kind not in {own for _, own, _ in new})
        elif name not in now:
            yield f"{name} is gone"
        elif kind == "POSITIONAL_OR_KEYWORD" and now[name][:2] != (position, kind):
            yield f"{name} has moved"
        elif default not in (REQUIRED, now[name][2]):
            yield f"{name} has another default"
    for name in now.keys() - {name for name, _, _ in old}:
        if now[name][2] == REQUIRED and not now[name][1].startswith("VAR"):
            yield f"{name} is new and required"


def broken_commands(old, new):
    faults = []
    for command, options in old.items():
        now = new.get(command, {})
        faults += [f"{command} {name} is gone" for name in options if name not in now]
        for name, option in now.items():
            before = options.get(name, option | {"required": False})
            kept = (
                option["required"] <= before["required"]
                and option["repeatable"] >= before["repeatable"]
                and set(option["choices"]) >= set(before["choices"])
                and (option["flag"], option["type"]) == (before["flag"], before["type"])
                and option["default"] == before["default"]
            )
            faults += [] if kept else [f"{command} {name} has changed"]
    return faults


def test_there_is_a_release_to_be_held_to():
    releases = {path.name for path in each_release.args[1]}
    assert {"b7299f4", "02a2b7a", "5011ef3", "c508168"} <= releases
    assert len(each_stored(STORED).args[1]) >= 14


@each_release
def test_python_keeps_every_name_argument_and_default(release):
    assert broken_calls(stored(release, python_interface), python_interface()) == []


@each_release
def test_the_command_line_keeps_every_option(release):
    assert broken_commands(stored(release, command_line), command_line()) == []


@needs_r
@needs_checkout
@each_release
def test_r_keeps_every_function_argument_and_default(release):
    assert broken_calls(stored(release, r_interface), r_interface()) == []


@each_release_with("keywords.json")
def test_python_r_and_job_files_keep_every_keyword(release):
    now = keywords()
    for owner, names in stored(release, keywords).items():
        assert set(names) <= set(now[owner]), owner


@each_release_with("seeded_ages.npz")
def test_seeded_ages_and_births_stay_as_they_were(release, monkeypatch):
    if release.name == "5011ef3":
        with_narrow_national_ages(monkeypatch)
    forget_results()  # They may have been made with or without the narrow ages.
    with np.load(release / "seeded_ages.npz") as tables:
        for name, expected in tables.items():
            if is_corrected(release, name):
                assert not np.allclose(seeded_ages(name), expected), f"{name} is no correction"
                continue
            # These summaries are computed in single precision.
            np.testing.assert_allclose(seeded_ages(name), expected, rtol=1e-5, err_msg=name)
    forget_results()


def last_digits(case):
    """They may differ between processors and versions of NumPy, even with the release's own code.

    The weights that reconcile by births are computed in single precision, and all else in double.
    """
    is_reconciled_by_births = case in ("projected women, reconciled", "given women, reconciled")
    return 2 * np.finfo(np.float32).eps if is_reconciled_by_births else 1e-10


@each_release
def test_seeded_results_stay_as_they_were(release):
    with np.load(release / "seeded.npz") as results:
        for case, expected in results.items():
            if is_corrected(release, case):
                assert not np.allclose(seeded_result(case), expected), f"{case} is no correction"
                continue
            np.testing.assert_allclose(
                seeded_result(case), expected, rtol=last_digits(case), err_msg=case
            )


@each_stored(STORED)
def test_stored_regional_results_open_whole(release, case, tmp_path):
    folder = release / "stored" / folder_name(case)
    (result,) = subtfr.read_projection(folder).values()
    with np.load(release / "seeded.npz") as results:
        np.testing.assert_array_equal(result.values, results[case])
    summary = pd.read_csv(folder / "subnat" / "summary.csv", dtype={"period": str})
    pd.testing.assert_frame_equal(result.summary(), summary, rtol=1e-9)
    record = json.loads(next(folder.glob("subnat/*/subtfr.json")).read_text(encoding="utf-8"))
    assert result.record["inputs"] == record["inputs"]
    result.report(tmp_path / "report.html")
    assert result.country in (tmp_path / "report.html").read_text(encoding="utf-8")


@each_stored(STORED_WITH_AGES)
def test_stored_ages_births_and_women_open_whole(release, case):
    folder = release / "stored" / folder_name(case) / "subnat"
    record = json.loads((folder / "c9001" / "subtfr.json").read_bytes())
    is_format_2 = release.name == "5011ef3"
    assert record["format_version"] == (2 if is_format_2 else 3)
    result = subtfr.read_projection(folder)[9001]
    for table in ("by_age", "mean_age", "births") if is_format_2 else age_tables(case):
        written = pd.read_csv(folder / f"{table}.csv", dtype={"period": str})
        pd.testing.assert_frame_equal(getattr(result, table)(), written, rtol=1e-5, atol=1e-8)


@pytest.fixture
def inputs(tmp_path):
    """A folder with the example's tables."""
    return shutil.copytree(RUN.parent, tmp_path / "job", ignore=shutil.ignore_patterns("national*"))


@each_stored(STORED, having="subnat/c9001/job.toml")
def test_the_job_of_a_stored_result_repeats_it(release, case, inputs):
    job = release / "stored" / folder_name(case) / "subnat" / "c9001" / "job.toml"
    (result,) = subtfr.run(shutil.copy(job, inputs)).values()
    with np.load(release / "seeded.npz") as results:
        expected = seeded_result(case) if is_corrected(release, case) else results[case]
    np.testing.assert_allclose(result.values, expected, rtol=last_digits(case))


@each_release_with("job.toml")
def test_the_job_of_a_released_demo_runs(release, inputs):
    job = tomllib.loads((release / "job.toml").read_text(encoding="utf-8"))
    result = subtfr.run(shutil.copy(release / "job.toml", inputs))
    assert list(result.variants) == (["low", "medium", "high"] if "national" in job else [])
    assert (inputs / job["out"] / "results.xlsx").exists()


@each_release_with("stored")
def test_a_stored_national_projection_opens_whole_and_serves_the_regions(release):
    national = subtfr.read_national(release / "stored" / "national-fit")
    with np.load(release / "seeded.npz") as results:
        np.testing.assert_array_equal(national_values(national), results["national fit"])
    for method in ("scale-ar1", "bhm"):
        table = subtfr.example_path("office.csv")
        (result,) = subtfr.project(table, national, method=method, seed=1).values()
        assert np.isfinite(result.values).all()


def test_each_kind_of_break_is_seen():
    a, b = ["a", "POSITIONAL_OR_KEYWORD", REQUIRED], ["b", "POSITIONAL_OR_KEYWORD", "1"]
    optional, required = (["c", "KEYWORD_ONLY", default] for default in ("None", REQUIRED))
    assert not broken_calls({"f": [a, b]}, {"f": [a, b, optional], "g": None})
    for arguments in ([a], [b, a], [a, [*b[:2], "2"]], [a, b, required], None):
        assert broken_calls({"f": [a, b]}, {"f": arguments})
    assert broken_calls({"f": None}, {})
    assert broken_calls({"f": [a, ["options", "VAR_KEYWORD", REQUIRED]]}, {"f": [a]})

    options = command_line()["project"]
    for change in ({"default": "scale"}, {"required": True}, {"choices": ["scale"]}):
        changed = options | {"--method": options["--method"] | change}
        assert broken_commands({"project": options}, {"project": changed})
    assert broken_commands({"project": options}, {})
