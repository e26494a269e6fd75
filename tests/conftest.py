import shutil

import matplotlib
import pytest
from hypothesis import HealthCheck, settings

from subtfr.base.options.languages import Language

from .support import ROOT, RUN, run


def pytest_configure(config):
    config.addinivalue_line("markers", "translated: sees messages in the caller's own language")
    config.addinivalue_line("filterwarnings", "error::RuntimeWarning")
    # A false alarm must show. A test names the warnings that it expects, by `warned` or `may_warn`.
    config.addinivalue_line("filterwarnings", "error::subtfr.SubtfrWarning")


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
def _messages_as_they_are_written(request, monkeypatch):
    """Tests see the command line's flags, unless they are marked `translated`.

    Every option that any test's message names must still have a spelling in the caller's language.
    """
    spelled = Language.spelled

    def only_checked(language, mention):
        assert isinstance(spelled(language, mention), str) or not mention.flag.startswith("--")
        return mention.as_typed()

    if not request.node.get_closest_marker("translated"):
        monkeypatch.setattr(Language, "spelled", only_checked)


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
