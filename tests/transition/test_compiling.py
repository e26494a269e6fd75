import shutil
import sys
from pathlib import Path

import subtfr

from ..support import run


def test_the_samplers_compile_where_no_cache_can_be_written():
    # Each of Numba's places for a cache fails as it does on a read-only disk.
    code = """
import tempfile
def deny(*_, **__):
    raise PermissionError
tempfile.TemporaryFile = deny
from subtfr.transition.compiling import normal_cdf
print(normal_cdf(0.0), normal_cdf.stats.cache_path)
"""
    assert run(sys.executable, "-c", code).stdout.split() == ["0.5", "None"]


def test_a_changed_curve_takes_effect_though_its_callers_are_cached(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__", "worlds", "example", "tests", "r_fixtures")
    model = (
        shutil.copytree(Path(subtfr.__file__).parent, tmp_path / "subtfr", ignore=ignored)
        / "transition"
    )
    (model / "caller.py").write_text(
        "from subtfr.transition.compiling import compiled, decrement\n"
        "@compiled\n"
        "def fall():\n"
        "    return decrement(4.0, 6.0, 1.0, 1.0, 1.8, 0.5, 4.4, 4.4)\n"
    )
    code = "from subtfr.transition.caller import fall; print(fall(), len(fall.stats.cache_hits))"

    def fall_and_cache_hits():
        return [float(x) for x in run(sys.executable, "-c", code, cwd=tmp_path).stdout.split()]

    before, _ = fall_and_cache_hits()
    assert fall_and_cache_hits() == [before, 1]
    curve = model / "curve.py"
    curve.write_text(curve.read_text().replace("pace * (ending", "2 * pace * (ending"))
    assert fall_and_cache_hits() == [2 * before, 0]
