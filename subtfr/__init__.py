"""Probabilistic projections of the total fertility rate for the regions of a country.

Only the names in `__all__` are a promised interface.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "1.0.0"

if TYPE_CHECKING:
    from subtfr.cross_checking import CrossCheck, crosscheck
    from subtfr.errors import InputError
    from subtfr.estimation import AR1Estimate, estimate_ar1
    from subtfr.example import example_path
    from subtfr.national import National, read_national
    from subtfr.notes import SubtfrWarning
    from subtfr.pipeline import project
    from subtfr.projection import Projection
    from subtfr.projections import Projections, read_projection
    from subtfr.tables.reader import read_regional
    from subtfr.tables.regional import RegionalTable
    from subtfr.validation.experiment import validate
    from subtfr.validation.results import Validation

# Imported on first use, so that `subtfr --help` need not wait for NumPy.
_MODULES = {
    "AR1Estimate": "estimation",
    "CrossCheck": "cross_checking",
    "InputError": "errors",
    "National": "national",
    "Projection": "projection",
    "Projections": "projections",
    "RegionalTable": "tables.regional",
    "SubtfrWarning": "notes",
    "Validation": "validation.results",
    "crosscheck": "cross_checking",
    "estimate_ar1": "estimation",
    "example_path": "example",
    "project": "pipeline",
    "read_national": "national",
    "read_projection": "projections",
    "read_regional": "tables.reader",
    "validate": "validation.experiment",
}
__all__ = [
    "AR1Estimate", "CrossCheck", "InputError", "National", "Projection", "Projections",
    "RegionalTable", "SubtfrWarning", "Validation", "crosscheck", "estimate_ar1", "example_path",
    "project", "read_national", "read_projection", "read_regional", "validate",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'subtfr' has no attribute '{name}'")
    return getattr(import_module(f"subtfr.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
