"""A switch takes only a true or a false value."""

import inspect

import numpy as np
import pytest

import subtfr
from subtfr import from_r

from ..support import RUN, TABLE, contents, national, project, refused


@pytest.mark.parametrize("value", ["off", "on", "False", "", b"no", 2, np.nan, [], np.ones(2)])
def test_nothing_else_overwrites(tmp_path, value):
    project(trajectories=100).write(tmp_path)
    before = contents(tmp_path)
    with refused("neither true nor false"):
        project(out=tmp_path, overwrite=value, seed=2)
    answer = from_r.call(
        "project", {"regional": TABLE, "national": RUN, "out": tmp_path, "overwrite": value}
    )
    assert "neither true nor false" in answer["error"]
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("false", "true"),
    [(np.False_, np.True_), (0, 1), (0.0, 1.0), (np.int64(0), np.array(True)), (None, True)],
)
def test_numpys_values_and_one_and_zero_keep_their_meaning(tmp_path, false, true):
    result = project(trajectories=100)
    result.write(tmp_path)
    with refused("already has a result"):
        result.write(tmp_path, overwrite=false)
    result.write(tmp_path, overwrite=true)


def test_every_public_switch_is_checked(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    results = subtfr.project(TABLE, national(), countries=9001, seed=1)
    owners = (subtfr, results, results[9001], national(), subtfr.read_regional(TABLE))
    tried = 0
    for owner in owners:
        for name in (name for name in dir(owner) if not name.startswith("_")):
            if not inspect.isfunction(getattr(owner if owner is subtfr else type(owner), name, 0)):
                continue
            function = getattr(owner, name)
            parameters = inspect.signature(function).parameters.values()
            required = [x for x in parameters if x.default is x.empty and x.kind < x.VAR_POSITIONAL]
            arguments = [101 if x.name == "region" else "x" for x in required]
            for switch in parameters:
                if switch.annotation in (bool, "bool", "bool | None"):
                    tried += 1
                    with refused("neither true nor false"):
                        function(*arguments, **{switch.name: "off"})
    assert tried > 25
