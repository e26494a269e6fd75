"""Phase II's equations (Alkema et al. 2011). They serve NumPy arrays and, compiled, scalars."""

from typing import Any

import numpy as np

CHANGE_OF_VARIANCE_YEAR = 1975


def logistic(x: Any) -> Any:
    """Return 1 / (1 + exp(-x)). Compiled code uses a quicker version, from `compiling`."""
    return 1 / (1 + np.exp(np.minimum(-x, 700.0)))


def decrement(
    tfr: Any, upper: Any, D1: Any, D3: Any, D4: Any, pace: Any, k1: float, k2: float
) -> Any:
    """Return the expected fall of TFR in one step, a double logistic function of TFR.

    `upper` is U, `pace` is d times the step, and k1 and k2 are log(p^2). There is no fall at a TFR
    of 1 or less.
    """
    ending = logistic(k2 / D3 * (tfr - D4 - D3 / 2))
    starting = logistic(k1 / D1 * (tfr - upper + D1 / 2))
    # The last factor stands for an `if`, which could not serve both arrays and scalars.
    return np.maximum(pace * (ending - starting), 0.0) * (tfr > 1)


def error_sd(tfr: Any, sigma0: Any, a: Any, b: Any, S: Any, floor: float) -> Any:
    """Return the sd of Phase II's error, which is never below `floor`.

    It is sigma0 at a TFR of S, and falls with the slope a above S and the slope b below it.
    """
    return np.maximum(sigma0 - a * np.maximum(tfr - S, 0.0) - b * np.maximum(S - tfr, 0.0), floor)
