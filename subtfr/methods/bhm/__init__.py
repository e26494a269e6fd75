"""The one-directional Bayesian hierarchical model. Numba is imported only through `model`."""

from subtfr.base.countries import as_code
from subtfr.base.errors import InputError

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


def correlation_number(value: object) -> int:
    name, number = str(value).lower().replace("_", "-"), as_code(value)
    if name in CORRELATIONS:
        return CORRELATIONS.index(name)
    if number is None or not 1 <= number < len(CORRELATIONS):
        raise InputError(
            f"--correlation must be 1 to 11 or one of {', '.join(CORRELATIONS)}, not '{value}'."
        )
    return number
