"""The options of the BHM. None leaves the choice to the model."""

from dataclasses import dataclass

from subtfr.base.countries import as_code
from subtfr.base.errors import InputError
from subtfr.base.notes import flags
from subtfr.base.options import kinds
from subtfr.base.options.common import CHAINS, DEFAULT_SWEEPS
from subtfr.base.options.declaring import option
from subtfr.methods.options import MethodOptions

DEFAULT_CORRELATION = 8
# By their numbers in the paper's appendix.
CORRELATIONS = (
    "none",
    "mean",
    "median",
    "intraclass-mean",
    "intraclass-mode",
    "scaled-intraclass-mean",
    "scaled-intraclass-mode",
    "pooled",
    "shrunk",
    "shrunk-uncentred",
    "pairwise-uniform",
    "pairwise-arcsine",
)


def correlation_number(value: object, flag: object = flags.correlation) -> int:
    """Return the number of the estimator that the user gave by its name or number."""
    name = str(value).lower().replace("_", "-")
    number = as_code(value)
    if name in CORRELATIONS:
        return CORRELATIONS.index(name)
    if number is None or not 1 <= number < len(CORRELATIONS):
        raise InputError(
            f"{flag} must be 1 to 11 or one of {', '.join(CORRELATIONS)}, not '{value}'."
        )
    return number


@dataclass(frozen=True, kw_only=True)
class BHMOptions(MethodOptions):
    correlation: int | None = option(
        kinds.ValueKind("1..11|none", correlation_number),
        "The BHM's estimator of the correlation between regions, by number or name. The default "
        f"is {DEFAULT_CORRELATION}.",
    )
    chains: int | None = CHAINS.field()
    sweeps: int | None = option(
        kinds.whole_number(1, 1000),
        f"The BHM's sweeps for each draw that is kept. By default {DEFAULT_SWEEPS}, and more if "
        "they are needed.",
    )
