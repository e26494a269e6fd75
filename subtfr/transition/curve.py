"""Phase II's equations (Alkema et al. 2011). They serve NumPy arrays and, compiled, scalars."""

from typing import Any

import numpy as np

CHANGE_OF_VARIANCE_YEAR = 1975


def logistic(x: Any) -> Any:
    """Compiled code has a quicker one of its own, in `compiling`."""
    return 1 / (1 + np.exp(np.minimum(-x, 700.0)))


def decrement(
    tfr: Any, upper: Any, D1: Any, D3: Any, D4: Any, pace: Any, k1: float, k2: float
) -> Any:
    """The double-logistic decline in one step. `pace` is d times the step, and k = log(p^2)."""
    ending = logistic(k2 / D3 * (tfr - D4 - D3 / 2))
    starting = logistic(k1 / D1 * (tfr - upper + D1 / 2))
    return np.maximum(pace * (ending - starting), 0.0) * (tfr > 1)


def error_sd(tfr: Any, sigma0: Any, a: Any, b: Any, S: Any, floor: float) -> Any:
    """Highest at a TFR of S, and falling with slope a above it and b below."""
    return np.maximum(sigma0 - a * np.maximum(tfr - S, 0.0) - b * np.maximum(S - tfr, 0.0), floor)
