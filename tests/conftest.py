import re
import shutil
import warnings

import matplotlib
import pytest
from hypothesis import HealthCheck, settings

import subtfr
from subtfr.base.options.languages import Language

from .support import ROOT, RUN, run


def pytest_configure(config):
    config.addinivalue_line("markers", "translated: sees messages in the caller's own language")


matplotlib.use("Agg")
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _strict_about_numbers():
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        warnings.simplefilter("ignore", subtfr.SubtfrWarning)
        yield


@pytest.fixture(autouse=True)
def _messages_as_they_are_written(request, monkeypatch):
    """Tests see the command line's flags, unless they are marked `translated`.

    Every message that any test draws is still translated, and may not keep a flag.
    """
    translated = Language.translated

    def only_checked(language, text):
        assert not re.search(r"(?<![^\s(])--[a-z]", translated(language, text))
        return text

    if not request.node.get_closest_marker("translated"):
        monkeypatch.setattr(Language, "translated", only_checked)


@pytest.fixture
def run_copy(tmp_path):
    """The example's national run, moved, and free to be damaged."""
    return shutil.copytree(RUN, tmp_path / "moved run")


@pytest.fixture(scope="session")
def r_library(tmp_path_factory):
    """The environment of an R that has this project's R package."""
    library = tmp_path_factory.mktemp("library")
    run("R", "CMD", "INSTALL", "-l", library, ROOT / "bridge" / "rpackage")
    others = run("Rscript", "-e", "cat(.libPaths(), sep = .Platform$path.sep)").stdout
    return {"R_LIBS": f"{library}:{others}"}
