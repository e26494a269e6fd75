"""Probabilistic projections of the total fertility rate for the regions of a country.

Only the names in `__all__` are a promised interface.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from subtfr.base.version import __version__ as __version__

if TYPE_CHECKING:
    from subtfr.api.by_country import Projections
    from subtfr.api.fitting import fit_national
    from subtfr.api.inputs import National, RegionalTable
    from subtfr.api.projecting import project
    from subtfr.api.projection import Projection
    from subtfr.api.readers import read_national, read_projection
    from subtfr.api.table_reader import read_regional
    from subtfr.base.errors import InputError
    from subtfr.base.notes import SubtfrWarning
    from subtfr.comparison.comparing import Comparison, compare
    from subtfr.evidence.crosscheck.verdict import CrossCheck, crosscheck
    from subtfr.evidence.estimation import AR1Estimate, estimate_ar1
    from subtfr.evidence.validation.experiment import validate
    from subtfr.evidence.validation.results import Validation
    from subtfr.example import example_path
    from subtfr.jobs.running import run

# Imported on first use, so that `subtfr --help` need not wait for NumPy.
_NAMES = {
    "api.by_country": ("Projections",),
    "api.fitting": ("fit_national",),
    "api.inputs": ("National", "RegionalTable"),
    "api.projecting": ("project",),
    "api.projection": ("Projection",),
    "api.readers": ("read_national", "read_projection"),
    "api.table_reader": ("read_regional",),
    "base.errors": ("InputError",),
    "base.notes": ("SubtfrWarning",),
    "comparison.comparing": ("Comparison", "compare"),
    "evidence.crosscheck.verdict": ("CrossCheck", "crosscheck"),
    "evidence.estimation": ("AR1Estimate", "estimate_ar1"),
    "evidence.validation.experiment": ("validate",),
    "evidence.validation.results": ("Validation",),
    "example": ("example_path",),
    "jobs.running": ("run",),
}
__all__ = [
    "AR1Estimate", "Comparison", "CrossCheck", "InputError", "National", "Projection",
    "Projections", "RegionalTable", "SubtfrWarning", "Validation", "compare", "crosscheck",
    "estimate_ar1", "example_path", "fit_national", "project", "read_national", "read_projection",
    "read_regional", "run", "validate",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    for module, names in _NAMES.items():
        if name in names:
            return getattr(import_module(f"subtfr.{module}"), name)
    raise AttributeError(f"module 'subtfr' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
