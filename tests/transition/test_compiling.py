import sys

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
