"""Holds this version to each release, as `snapshot` described it at the time."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import subtfr

from ..support import needs_checkout, needs_r
from .snapshot import (
    REQUIRED,
    STORED,
    command_line,
    folder_name,
    national_values,
    python_interface,
    r_interface,
    seeded_result,
)
from .test_corrections import CHANGED_CASES

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/seeded.npz"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
# The first release's stored result is in tests/storage/stored.
each_stored_release = pytest.mark.parametrize(
    "release", [path for path in RELEASES if (path / "stored").exists()], ids=lambda path: path.name
)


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
    assert {"b7299f4", "02a2b7a"} <= {release.name for release in RELEASES}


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


@each_release
def test_seeded_results_stay_as_they_were(release):
    with np.load(release / "seeded.npz") as results:
        for case, expected in results.items():
            if case in CHANGED_CASES.get(release.name, ()):
                assert not np.allclose(seeded_result(case), expected), f"{case} is no correction"
                continue
            # Last digits may differ between processors and versions of NumPy.
            np.testing.assert_allclose(seeded_result(case), expected, rtol=1e-10, err_msg=case)


@each_stored_release
@pytest.mark.parametrize("case", STORED)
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


@each_stored_release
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
