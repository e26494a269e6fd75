"""How the samplers are compiled, and the scalar functions that they share."""

import hashlib
import math
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit
from numba.extending import overload

from subtfr.transition import curve

Function = TypeVar("Function")
# Lets sums be reordered, so that the processor can work on several steps of a series at once.
_ANY_ORDER = {"fastmath": {"reassoc", "contract", "arcp", "nsz", "nnan"}, "error_model": "numpy"}
# Those of exp(y), from the highest power down.
_TAYLOR_COEFFICIENTS = tuple(1 / math.factorial(k) for k in range(7, -1, -1))


@cache
def _model_version() -> str:
    """Return a hash of all the source in this package."""
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]


def _compile(function: Any, **options: Any) -> Any:
    """Compile a function with Numba, and cache it on disk where that is possible.

    Numba renews its cache only when the function's file changes, and an upgrade leaves the cache
    behind. So the name under which it is stored includes a hash of all of the model's source.
    """
    function.__qualname__ += f"-{_model_version()}"
    try:
        return njit(cache=True, nogil=True, **options)(function)
    except RuntimeError:  # There is no folder that the cache can be written to.
        return njit(nogil=True, **options)(function)


def compiled(function: Function) -> Function:
    """Compile a function. As in NumPy, a division by 0 raises no error."""
    return cast(Function, _compile(function, error_model="numpy"))


def vectorised(function: Function) -> Function:
    """Compile an inner loop for the greatest speed. The function must never meet a NaN."""
    return cast(Function, _compile(function, forceinline=True, **_ANY_ORDER))


@overload(curve.logistic, jit_options={"forceinline": True, **_ANY_ORDER})  # type: ignore[untyped-decorator]
def _logistic(x: Any) -> Callable[[Any], Any]:
    """Give compiled code a `curve.logistic` that does not call exp, and so can be vectorised."""

    def without_a_call(x: Any) -> Any:
        """Square a series for exp(-x / 256) eight times. The error is under 1e-13."""
        y = min(max(x, -40.0), 40.0) / -256
        power = 0.0
        for coefficient in _TAYLOR_COEFFICIENTS:
            power = power * y + coefficient
        for _ in range(8):
            power *= power
        return 1 / (1 + power)

    return without_a_call


decrement = vectorised(curve.decrement)
error_sd = vectorised(curve.error_sd)


@compiled
def normal_cdf(z: float) -> float:
    return math.erfc(-z / math.sqrt(2)) / 2


@compiled
def truncated_normal(
    rng: np.random.Generator, mean: float, sd: float, low: float, high: float
) -> float:
    """Draw from N(mean, sd^2) between `low` and `high`, by rejection (Robert 1995)."""
    # Draw a standard normal z between a and b. An interval below 0 is mirrored.
    a = (low - mean) / sd
    b = (high - mean) / sd
    sign = 1.0
    if b <= 0:
        a, b = -b, -a
        sign = -1.0
    while True:
        if a > 0:  # In a tail, the proposal is exponential.
            rate = (a + math.sqrt(a * a + 4)) / 2
            z = a - math.log1p(rng.random() * math.expm1(-rate * (b - a))) / rate
            log_accept = ((min(rate, b) - rate) ** 2 - (z - rate) ** 2) / 2
        elif b - a < 2:  # In a short interval around 0, it is uniform.
            z = a + (b - a) * rng.random()
            log_accept = -z * z / 2
        else:
            z = rng.standard_normal()
            log_accept = 0.0 if a < z < b else -math.inf
        if -rng.standard_exponential() <= log_accept:
            return mean + sign * sd * z
